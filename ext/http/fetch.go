package http

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

const (
	mostRedirects   = 10
	mostHeaderBytes = 256 << 10
	requestSteps    = 5000
)

func fetch(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Step(requestSteps)
	w := host.Of(m)
	r, err := newRequest(m, &w.Grants, args)
	if err != nil {
		return value.Void(), err
	}
	t, at := transfersOf(w).start(r.size), m.Location()
	t.task = m.Go(func(ctx context.Context) func(*vm.Machine) (value.Value, error) {
		answer, err := t.run(ctx, r, &w.Grants)
		return func(m *vm.Machine) (value.Value, error) {
			t.close()
			if e, ours := errors.AsType[*source.Error](err); ours {
				e.At = at
				return value.Void(), e
			}
			if err != nil {
				return failure(&m.Heap, r, err), nil
			}
			return answer.toMap(&m.Heap), nil
		}
	})
	t.all.open[t] = struct{}{}
	return m.NewHandle(value.KindPromise, t.task, rules.Of(m).KindType(value.KindMap, unit.None)), nil
}

// response is an answer that has been read whole.
type response struct {
	status int
	header http.Header
	body   [][]byte
}

// run makes the request, on a goroutine of its own.
func (t *transfer) run(ctx context.Context, r *request, grants *grant.Grants) (*response, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(t.unwanted, cancel)()
	select {
	case t.all.turns <- struct{}{}:
		defer func() { <-t.all.turns }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	ctx, endTimer := context.WithTimeout(ctx, r.timeout)
	defer endTimer()
	answer, err := t.exchange(newClient(ctx, grants), r.WithContext(ctx))
	if _, ours := errors.AsType[*source.Error](err); err != nil && !ours && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = fmt.Errorf("timed out after %v", r.timeout)
	}
	return answer, err
}

// newClient makes a client for one request. It uses no proxy, and its connections end with ctx.
func newClient(ctx context.Context, grants *grant.Grants) *http.Client {
	// The transport would let a dial go on after its request has ended, so the context that it offers is ignored.
	dial := func(_ context.Context, network, address string) (net.Conn, error) {
		connection, err := new(net.Dialer).DialContext(ctx, network, address)
		if err == nil {
			context.AfterFunc(ctx, func() { _ = connection.Close() })
		}
		return connection, err
	}
	return &http.Client{
		Transport: &http.Transport{DialContext: dial, DisableKeepAlives: true, MaxResponseHeaderBytes: mostHeaderBytes},
		CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
			switch {
			case len(earlier) > mostRedirects:
				return fmt.Errorf("more than %d redirects", mostRedirects)
			case !isWeb(next.URL):
				return errors.New("the redirect is not to an HTTP address")
			}
			// The client itself keeps credentials for another port, a subdomain, or plain HTTP after HTTPS.
			if first := earlier[0].URL; next.URL.Scheme != first.Scheme || next.URL.Host != first.Host {
				for _, name := range []string{"Authorization", "Cookie", "Referer"} {
					next.Header.Del(name)
				}
			}
			return grants.CheckURL(next.URL)
		},
	}
}

func (t *transfer) exchange(client *http.Client, r *http.Request) (*response, error) {
	answer, err := client.Do(r)
	if err != nil {
		return nil, err
	}
	defer answer.Body.Close() //nolint:errcheck // read only
	if err := t.draw(int64(headerSize(answer.Header))); err != nil {
		return nil, err
	}
	body, err := t.read(answer.Body)
	return &response{answer.StatusCode, answer.Header, body}, err
}

func headerSize(header http.Header) (size int) {
	for name, texts := range header {
		for _, text := range texts {
			size += 64 + len(name) + len(text)
		}
	}
	return size
}

// read takes a body in pieces, each drawn before it is made. It trusts no announced length.
func (t *transfer) read(from io.Reader) ([][]byte, error) {
	var pieces [][]byte
	for size, done := int64(0), false; !done; {
		room := min(max(size/4, 1<<10), t.all.mostEach+1-size)
		if err := t.draw(room); err != nil {
			return nil, err
		}
		piece := make([]byte, 0, room)
		for !done && len(piece) < cap(piece) {
			n, err := from.Read(piece[len(piece):cap(piece)])
			piece, done = piece[:len(piece)+n], err == io.EOF
			if err != nil && !done {
				return nil, err
			}
		}
		if pieces, size = append(pieces, piece), size+int64(len(piece)); size > t.all.mostEach {
			return nil, value.Exceeded(source.MemoryLimit, "memory limit exceeded: the response is larger than %s", value.ByteSize(t.all.mostEach))
		}
	}
	return pieces, nil
}

func (r *response) toMap(h *value.Heap) value.Value {
	h.Charge(headerSize(r.header))
	headers := h.NewMap()
	for name, texts := range r.header {
		text := strings.ToValidUTF8(strings.Join(texts, ", "), string(utf8.RuneError))
		headers.Put(h, value.Str(strings.ToLower(name)), value.Str(text))
	}
	size := 0
	for _, piece := range r.body {
		size += len(piece)
	}
	h.Charge(size)
	body := value.StringView(bytes.Join(r.body, nil))

	fields := h.NewMap()
	fields.Put(h, value.Str(statusKey), value.Int(int64(r.status)))
	fields.Put(h, value.Str("ok"), value.Bool(r.status/100 == 2))
	fields.Put(h, value.Str("headers"), headers.Value())
	if contentType, sent := headers.Get(h, value.Str("content-type")); sent {
		fields.Put(h, value.Str(contentTypeKey), contentType)
	}
	fields.Put(h, value.Str(bytesKey), value.Blob(body))
	if h.Scan(size); utf8.ValidString(body) {
		fields.Put(h, value.Str("text"), value.Str(body))
	}
	return fields.Value()
}

// failure is the response to a request that got no answer. It leaves out the path and query, which may hold secrets.
func failure(h *value.Heap, r *request, reason error) value.Value {
	if wrapped, ok := errors.AsType[*url.Error](reason); ok {
		reason = wrapped.Err
	}
	text := "the request to " + r.URL.Host + " failed: " + reason.Error()
	fields := h.NewMap()
	fields.Put(h, value.Str(errorKey), h.NewStr(strings.ToValidUTF8(text, string(utf8.RuneError))))
	return fields.Value()
}
