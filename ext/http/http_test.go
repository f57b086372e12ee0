package http_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/weft"
	wefthttp "example.com/weft/ext/http"
	"example.com/weft/ext/internal/exttest"
)

// server is a loopback server that counts its connections.
type server struct {
	*httptest.Server
	*http.ServeMux
	opened, open atomic.Int64
}

func serve(t *testing.T) *server {
	s := &server{ServeMux: http.NewServeMux()}
	s.HandleFunc("/send", func(w http.ResponseWriter, r *http.Request) {
		w.Header()["Content-Type"], w.Header()["X-Twice"] = r.URL.Query()["type"], []string{"a", "b"}
		if status, err := strconv.Atoi(r.FormValue("status")); err == nil {
			w.WriteHeader(status)
		}
		size, _ := strconv.Atoi(r.FormValue("size"))
		_, _ = io.WriteString(w, r.FormValue("body")+strings.Repeat("x", size))
	})
	s.HandleFunc("/echo", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(map[string]string{
			"method": r.Method, "body": string(body), "query": r.URL.RawQuery,
			"count": r.Header.Get("X-Count"), "authorization": strings.Join(r.Header["Authorization"], "+"),
		})
	})
	s.HandleFunc("/redirect", func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.FormValue("to"), http.StatusFound) })
	s.HandleFunc("/loop", func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/loop", http.StatusFound) })
	s.HandleFunc("/cut", func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "7000000000") })
	s.HandleFunc("/hang", func(w http.ResponseWriter, r *http.Request) {
		if size, err := strconv.Atoi(r.FormValue("size")); err == nil {
			_, _ = w.Write(make([]byte, size))
			_ = http.NewResponseController(w).Flush()
		}
		<-r.Context().Done()
	})
	s.Server = httptest.NewUnstartedServer(s.ServeMux)
	s.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			s.opened.Add(1)
			s.open.Add(1)
		case http.StateClosed:
			s.open.Add(-1)
		default:
		}
	}
	s.Start()
	t.Cleanup(s.Close)
	return s
}

func (s *server) host() string { return s.Listener.Addr().String() }

// granted lets a document reach s, whose address is in self.base.
func (s *server) granted(more ...weft.Option) []weft.Option {
	return append(more, wefthttp.Library(), weft.AllowNet(s.host()), weft.WithValue("base", s.URL))
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(10 * time.Second); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

func TestDocument(t *testing.T) { exttest.Document(t, "testdata/http.stof", serve(t).granted()...) }

func TestBadArguments(t *testing.T) {
	s := serve(t)
	for call, words := range map[string]string{
		`Http.fetch('/relative')`:                            "not an HTTP address",
		`Http.fetch(self.base.replace('http', 'ftp'))`:       "not an HTTP address",
		`Http.fetch(self.base, 'psot')`:                      "no HTTP method",
		`Http.fetch(self.base, timeout = 3kg)`:               "must be a time",
		`Http.fetch(self.base, timeout = 0)`:                 "above zero",
		`Http.fetch(self.base, headers = {'a b': 1})`:        "name of a header",
		`Http.fetch(self.base, headers = {'a': 'x\r\nb:y'})`: "line break",
		`Http.blob(map())`:                                   "no body",
		`Http.size(map())`:                                   "no body",
		`Http.parse({'bytes': |49|}, 'self.nowhere')`:        "no object",
	} {
		exttest.Fails(t, call, weft.ErrRuntime, words, s.granted()...)
	}
	if s.opened.Load() != 0 {
		t.Error("a bad request was sent")
	}
}

func TestRefusal(t *testing.T) {
	s, other := serve(t), serve(t)
	options := s.granted(weft.WithValue("other", other.URL), weft.WithValue("host", other.host()))
	for _, call := range []string{
		`Http.fetch(self.other)`,
		`Http.fetch(self.base + '/redirect', query = {'to': self.other})`,
		`Http.fetch(self.base + '@' + self.host)`,
		`Http.fetch(self.base, headers = {'host': self.host})`,
	} {
		exttest.Fails(t, "await "+call, weft.ErrRefused, `weft.AllowNet("`+other.host()+`")`, options...)
	}
	exttest.Fails(t, "await Http.fetch('"+other.URL+"')", weft.ErrRefused, "AllowNet", wefthttp.Library())
	if n := other.opened.Load() + s.opened.Load(); n != 1 {
		t.Errorf("%d connections, want only the one that redirects", n)
	}
}

func TestRedirectDropsCredentials(t *testing.T) {
	s, other := serve(t), serve(t)
	got := exttest.Text(t, `Http.parse(await Http.fetch(self.base + '/redirect', query = {'to': '`+other.URL+`/echo'}, bearer = 'x')).authorization`,
		append(s.granted(), weft.AllowNet(other.host()))...)
	if got != "" {
		t.Errorf("the other origin got %q", got)
	}
}

func TestUntrustedCertificate(t *testing.T) {
	s := httptest.NewUnstartedServer(http.NotFoundHandler())
	s.Config.ErrorLog = log.New(io.Discard, "", 0)
	s.StartTLS()
	defer s.Close()
	got := exttest.Text(t, `(await Http.fetch('`+s.URL+`')).get('error')`, wefthttp.Library(), weft.AllowNet(s.Listener.Addr().String()))
	if !strings.Contains(got, "certificate") {
		t.Errorf("got %q", got)
	}
}

// The server answers none until all have arrived, and the last is sent by another task while the main one waits.
func TestParallel(t *testing.T) {
	s, all := serve(t), make(chan struct{})
	var arrived atomic.Int64
	s.HandleFunc("/meet", func(_ http.ResponseWriter, r *http.Request) {
		if arrived.Add(1) == 4 {
			close(all)
		}
		select {
		case <-all:
		case <-r.Context().Done():
		}
	})
	exttest.Must(t, `const url = self.base + '/meet';
		const first = [Http.fetch(url), Http.fetch(url), Http.fetch(url)];
		async { sleep(5ms); await Http.fetch(url); }
		for (const r in await first) assert(r.get('ok'));
		true`, s.granted()...)
}

func TestCancellationLeavesNothing(t *testing.T) {
	s := serve(t)
	before := runtime.NumGoroutine()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error)
	go func() {
		_, err := exttest.Run(ctx, `const all = [];
			for (const i in 100) all.push_back(Http.fetch(self.base + '/hang' + (i % 2 == 0 ? '?size=10' : ''), timeout = 1hr));
			await all`, s.granted()...)
		done <- err
	}()
	eventually(t, "the requests arrive", func() bool { return s.open.Load() >= 64 })
	if n := s.opened.Load(); n != 64 {
		t.Errorf("%d connections at once, want 64", n)
	}
	cancel()
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	eventually(t, "nothing is left", func() bool { return s.open.Load() == 0 && runtime.NumGoroutine() <= before })
}

func TestMemory(t *testing.T) {
	s := serve(t)
	var bomb bytes.Buffer
	packer := gzip.NewWriter(&bomb)
	_, _ = packer.Write(make([]byte, 8<<20))
	_ = packer.Close()
	s.HandleFunc("/bomb", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		_, _ = w.Write(bomb.Bytes())
	})
	options := s.granted(weft.WithLimits(weft.Limits{Memory: 4 << 20}))
	const hanging = `Http.fetch(self.base + '/hang?size=700000', timeout = 1s)`
	for body, words := range map[string]string{
		`try { await Http.fetch(self.base + '/send?size=1048577'); } catch {} 1`:                                    "larger than 1MiB",
		`await Http.fetch(self.base + '/bomb')`:                                                                     "larger than 1MiB",
		`await [` + strings.Repeat(hanging+",", 4) + `]`:                                                            "under way need more than 2MiB",
		`const kept = []; for (const i in 12) kept.push_back(await Http.fetch(self.base + '/send?size=700000')); 1`: "more than 4MiB",
		`for (const i in 2000) Http.fetch(self.base + '/hang'); 1`:                                                  "more than 4MiB",
	} {
		exttest.Fails(t, body, weft.ErrLimit, words, options...)
	}
	// Neither a response that has been dropped nor a request that has been ended stays on the books.
	exttest.Must(t, `for (const i in 8) {
			const unwanted = `+hanging+`;
			assert_eq(Http.size(await Http.fetch(self.base + '/send?size=700000')), 700000bytes);
			exit(unwanted);
		} 1`, options...)
}
