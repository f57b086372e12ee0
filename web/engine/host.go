//go:build js && wasm

package main

import (
	"context"
	"fmt"
	"log/slog"
	"path"
	"slices"
	"syscall/js"
	"testing/fstest"
	"time"

	"example.com/weft"
)

// host is what JavaScript has granted to a document and its clones.
type host struct {
	settings js.Value // made by Host in src/host.ts
	limits   weft.Limits
	timeout  time.Duration
	room     int // the most bytes that one encoded value may take
}

func newHost(settings js.Value) *host {
	limit := func(name string) float64 { return settings.Get("limits").Get(name).Float() }
	h := &host{
		settings: settings,
		limits:   weft.Limits{Steps: int64(limit("steps")), Memory: int64(limit("memory")), Depth: int(limit("depth")), Nesting: int(limit("nesting"))},
		timeout:  time.Duration(limit("timeout") * float64(time.Millisecond)),
		room:     mostRoom,
	}
	if h.limits.Memory > 0 {
		h.room = min(int(h.limits.Memory), mostRoom)
	}
	return h
}

// request is a host while it serves one request.
type request struct {
	*host
	ctx context.Context
}

// answer does some work within the host's timeout, and turns any failure into a reply.
func (h *host) answer(work func(request) (reply, error)) (done reply) {
	defer func() {
		if r := recover(); r != nil {
			done = reply{"error": describe(fmt.Errorf("internal error: %v", r), 0)}
		}
	}()
	ctx := context.Background()
	if h.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, h.timeout)
		defer cancel()
	}
	done, err := work(request{h, ctx})
	if err != nil {
		return reply{"error": describe(err, h.room)}
	}
	return done
}

// readingOptions returns the options that apply wherever a file is read.
func (h *host) readingOptions() []weft.Option {
	options := []weft.Option{weft.WithLimits(h.limits), withImports(h.settings.Get("files"))}
	if edition := h.settings.Get("edition"); edition.Truthy() {
		options = append(options, weft.WithEdition(weft.Edition(edition.String())))
	}
	if h.settings.Get("infer").Truthy() {
		options = append(options, weft.WithInferredColumns())
	}
	if call := h.settings.Get("warn"); call.Truthy() {
		options = append(options, weft.WithWarnings(func(e *weft.Error) { call.Invoke(describe(e, h.room)) }))
	}
	return options
}

func withImports(list js.Value) weft.Option {
	imports := fstest.MapFS{}
	for _, file := range files(list) {
		imports[path.Clean(file.Name)] = &fstest.MapFile{Data: file.Data}
	}
	return weft.WithFS(imports)
}

// options returns all that a document is compiled with.
func (r request) options() ([]weft.Option, error) {
	options := slices.Concat(r.readingOptions(), r.listeners(), r.functions())
	options = append(options, weft.WithClock(&skippingClock{}))
	if r.settings.Get("tests").Truthy() {
		options = append(options, weft.WithTests())
	}
	if r.settings.Get("sweep").Truthy() {
		options = append(options, weft.WithSweep())
	}
	if r.settings.Get("explanations").Truthy() {
		options = append(options, weft.WithExplanations())
	}
	if html := r.settings.Get("html"); html.Truthy() {
		options = append(options, weft.WithHTML(texts(html.Get("elements")), texts(html.Get("attributes"))...))
	}
	if layers := files(r.settings.Get("valueFiles")); len(layers) > 0 {
		options = append(options, weft.WithValues(layers...))
	}
	for entry := range items(r.settings.Get("values")) {
		v, err := r.take(entry.Get("value"))
		if err != nil {
			return nil, err
		}
		options = append(options, weft.WithValue(entry.Get("path").String(), v))
	}
	return options, nil
}

func (h *host) listeners() []weft.Option {
	var options []weft.Option
	if call := h.settings.Get("print"); call.Truthy() {
		options = append(options, weft.WithOutput(printer{call, "output"}), weft.WithErrorOutput(printer{call, "error"}))
	}
	if call := h.settings.Get("log"); call.Truthy() {
		options = append(options, weft.WithLogger(slog.New(logger{call})))
	}
	return options
}

func (h *host) functions() []weft.Option {
	var options []weft.Option
	for entry := range items(h.settings.Get("functions")) {
		name, fn := entry.Get("name").String(), h.function(entry.Get("call"))
		switch library := entry.Get("library"); {
		case !library.IsUndefined():
			options = append(options, weft.WithLibrary(library.String(), map[string]any{name: fn}))
		case entry.Get("isAsync").Bool():
			options = append(options, weft.WithAsyncFunc(name, fn))
		default:
			options = append(options, weft.WithFunc(name, fn))
		}
	}
	return options
}

// function adapts a JavaScript function that never throws: it returns a "value", a "message" and its "cause", or a
// "promise" of one of those.
func (h *host) function(call js.Value) func(context.Context, ...weft.Value) (any, error) {
	return func(ctx context.Context, args ...weft.Value) (any, error) {
		encoded, err := encode(h.room, args...)
		if err != nil {
			return nil, err
		}
		outcome := call.Invoke(encoded)
		if promise := outcome.Get("promise"); !promise.IsUndefined() {
			outcome, err = await(ctx, promise)
			if err != nil {
				return nil, err
			}
		}
		if message := outcome.Get("message"); !message.IsUndefined() {
			return nil, &exception{message.String(), outcome.Get("cause")}
		}
		return request{h, ctx}.take(outcome.Get("value"))
	}
}

type printer struct {
	call   js.Value
	stream string
}

func (p printer) Write(text []byte) (int, error) {
	p.call.Invoke(bytesOut(text), p.stream)
	return len(text), nil
}

// logger passes on a message and its level, which is all that a document logs.
type logger struct{ call js.Value }

func (logger) Enabled(context.Context, slog.Level) bool { return true }
func (l logger) WithAttrs([]slog.Attr) slog.Handler     { return l }
func (l logger) WithGroup(string) slog.Handler          { return l }

func (l logger) Handle(_ context.Context, record slog.Record) error {
	level := "trace"
	if record.Level >= slog.LevelDebug {
		level = record.Level.String()
	}
	l.call.Invoke(record.Message, level)
	return nil
}

// skippingClock ends a sleep at once, by moving on to its end and staying there until real time catches up.
// JavaScript is waiting for the call on the only thread, so a real sleep would freeze it, or never end.
type skippingClock struct{ reached time.Time }

func (c *skippingClock) Now() time.Time {
	// Round drops the monotonic reading. It is finer than JavaScript's wall clock, by which a sleep would end early.
	if now := time.Now().Round(0); now.After(c.reached) {
		return now
	}
	return c.reached
}

func (c *skippingClock) After(d time.Duration) <-chan time.Time {
	c.reached = c.Now().Add(max(d, 0))
	alarm := make(chan time.Time, 1)
	alarm <- c.reached
	return alarm
}
