package http

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

const (
	mostHeaderBytes = 256 << 10
	requestSteps    = 5000
)

func (n network) fetch(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Step(requestSteps)
	w := host.Of(m)
	allowed := &access{network: n, grants: &w.Grants, confinement: w.HostCheck()}
	r, err := newRequest(m, allowed, args)
	if err != nil {
		return value.Void(), err
	}
	t, at := transfersOf(w).start(r.size), m.Location()
	t.task = m.Go(func(ctx context.Context) func(*vm.Machine) (value.Value, error) {
		answer, err := t.run(ctx, r, allowed)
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
func (t *transfer) run(ctx context.Context, r *request, allowed *access) (*response, error) {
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
	answer, err := t.exchange(allowed.newClient(ctx), r.WithContext(ctx), r.longest)
	if _, ours := errors.AsType[*source.Error](err); err != nil && !ours && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = fmt.Errorf("timed out after %v", r.timeout)
	}
	return answer, err
}

func (t *transfer) exchange(client *http.Client, r *http.Request, longest int64) (*response, error) {
	answer, err := client.Do(r)
	if err != nil {
		return nil, err
	}
	defer answer.Body.Close() //nolint:errcheck // read only
	if err := t.draw(int64(headerSize(answer.Header))); err != nil {
		return nil, err
	}
	body, err := t.read(answer.Body, longest)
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
func (t *transfer) read(from io.Reader, longest int64) ([][]byte, error) {
	if longest < 0 {
		longest = math.MaxInt64 - 1
	}
	var pieces [][]byte
	for size, done := int64(0), false; !done; {
		room := min(max(size/4, 1<<10), t.all.mostEach+1-size, longest+1-size)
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
		pieces = append(pieces, piece)
		size += int64(len(piece))
		if size > longest {
			return nil, fmt.Errorf("the response is larger than max, %s", value.ByteSize(longest))
		}
		if size > t.all.mostEach {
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
	if sent := r.header["Set-Cookie"]; sent != nil {
		cookies := h.NewList(len(sent))
		for _, cookie := range sent {
			cookies.Push(h, h.NewStr(strings.ToValidUTF8(cookie, string(utf8.RuneError))))
		}
		fields.Put(h, value.Str("cookies"), cookies.Value())
	}
	fields.Put(h, value.Str(bytesKey), value.Blob(body))
	if text, ok := textOf(h, body, r.header.Get("Content-Type")); ok {
		fields.Put(h, value.Str("text"), value.Str(text))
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
