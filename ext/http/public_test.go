package http

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/weft"
	"example.com/weft/ext/internal/exttest"
)

// pretendNetwork has names of its own. It records each address that is dialled, and connects to the test's server instead.
type pretendNetwork struct {
	server  *httptest.Server
	mutex   sync.Mutex
	dialled []string
}

func (p *pretendNetwork) network() network {
	names := map[string][]netip.Addr{
		"mixed.test":  {netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("::ffff:127.0.0.1"), netip.MustParseAddr("203.0.113.9")},
		"inside.test": {netip.MustParseAddr("192.168.0.1")},
	}
	return network{
		resolve: func(_ context.Context, _, name string) ([]netip.Addr, error) { return names[name], nil },
		dial: func(ctx context.Context, kind, address string) (net.Conn, error) {
			p.mutex.Lock()
			defer p.mutex.Unlock()
			p.dialled = append(p.dialled, address)
			return new(net.Dialer).DialContext(ctx, kind, p.server.Listener.Addr().String())
		},
	}
}

// redirectingServer answers with the host that it was asked as, or redirects to the parameter "to".
func redirectingServer(t *testing.T) *httptest.Server {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if to := r.FormValue("to"); to != "" {
			http.Redirect(w, r, to, http.StatusFound)
		}
		_, _ = io.WriteString(w, "reached "+r.Host)
	}))
	t.Cleanup(server.Close)
	return server
}

func TestThePublicGrant(t *testing.T) {
	server := redirectingServer(t)
	const public = "203.0.113.9:80"
	for _, c := range []struct {
		address, want string
		dialled       []string
	}{
		{"http://mixed.test/", "reached mixed.test", []string{public}},
		{"http://inside.test/", "has no public address", nil},
		{"http://named.internal/", "reached named.internal", []string{"named.internal:80"}},
		{"http://0x7f.1/", "raised", nil},
		{"http://db.internal/", "raised", nil},
		{"http://mixed.test/?to=http://inside.test/", "has no public address", []string{public}},
		{"http://mixed.test/?to=http://10.0.0.1/", "the redirect is refused", []string{public}},
	} {
		pretend := &pretendNetwork{server: server}
		got := exttest.Text(t, `try { const r = await Http.fetch('`+c.address+`'); return r.get('error') ?? r.get('text'); } catch { return 'raised'; }`,
			pretend.network().library(), weft.AllowNet("named.internal"), weft.AllowPublicNet())
		if !strings.Contains(got, c.want) || !slices.Equal(pretend.dialled, c.dialled) {
			t.Errorf("%s gave %q after dialling %v, want %q after %v", c.address, got, pretend.dialled, c.want, c.dialled)
		}
	}
}

func TestAConfinementHoldsAcrossRedirects(t *testing.T) {
	server := redirectingServer(t)
	for _, c := range []struct {
		address, want string
		dialled       []string
	}{
		{"http://listed.test/", "reached listed.test", []string{"listed.test:80"}},
		{"http://other.test/", "raised", nil},
		{"http://listed.test/?to=http://other.test/", "the redirect is refused", []string{"listed.test:80"}},
	} {
		pretend := &pretendNetwork{server: server}
		got := exttest.Text(t, `const part = new {};
			parse("fn ask(url: str) -> str { const r = await Http.fetch(url); return r.get('error') ?? r.get('text'); }", part, 'stof');
			seal(part, hosts = ['listed.test']);
			try { return part.ask('`+c.address+`'); } catch { return 'raised'; }`,
			pretend.network().library(), weft.AllowNet("listed.test", "other.test"))
		if !strings.Contains(got, c.want) || !slices.Equal(pretend.dialled, c.dialled) {
			t.Errorf("%s gave %q after dialling %v, want %q after %v", c.address, got, pretend.dialled, c.want, c.dialled)
		}
	}
}
