//go:build js && wasm

package main

import (
	"context"
	"log/slog"
	"path"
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

func (h *host) context() (context.Context, context.CancelFunc) {
	if h.timeout > 0 {
		return context.WithTimeout(context.Background(), h.timeout)
	}
	return context.Background(), func() {}
}

func (h *host) load(ctx context.Context, sources []weft.File) (*weft.Document, error) {
	options := append(h.listeners(), weft.WithLimits(h.limits), weft.WithClock(&skippingClock{}))
	imports := fstest.MapFS{}
	for _, file := range files(h.settings.Get("files")) {
		imports[path.Clean(file.Name)] = &fstest.MapFile{Data: file.Data}
	}
	options = append(options, weft.WithFS(imports))
	if edition := h.settings.Get("edition"); edition.Truthy() {
		options = append(options, weft.WithEdition(weft.Edition(edition.String())))
	}
	if h.settings.Get("tests").Truthy() {
		options = append(options, weft.WithTests())
	}
	for entry := range items(h.settings.Get("values")) {
		v, err := h.take(ctx, entry.Get("value"))
		if err != nil {
			return nil, err
		}
		options = append(options, weft.WithValue(entry.Get("path").String(), v))
	}
	for entry := range items(h.settings.Get("functions")) {
		name, fn := entry.Get("name").String(), h.function(entry.Get("call"))
		if library := entry.Get("library"); library.IsUndefined() {
			options = append(options, weft.WithFunc(name, fn))
		} else {
			options = append(options, weft.WithLibrary(library.String(), map[string]any{name: fn}))
		}
	}
	program, err := weft.CompileFiles(ctx, sources, options...)
	if err != nil {
		return nil, err
	}
	return program.Load(ctx)
}

func (h *host) listeners() []weft.Option {
	var options []weft.Option
	if call := h.settings.Get("print"); call.Truthy() {
		options = append(options, weft.WithOutput(printer{call, "output"}), weft.WithErrorOutput(printer{call, "error"}))
	}
	if call := h.settings.Get("log"); call.Truthy() {
		options = append(options, weft.WithLogger(slog.New(logger{call})))
	}
	if call := h.settings.Get("warn"); call.Truthy() {
		options = append(options, weft.WithWarnings(func(e *weft.Error) { call.Invoke(describe(e, h.room)) }))
	}
	return options
}

// function adapts a JavaScript function that never throws: it returns a "value", or a "message" and its "cause".
func (h *host) function(call js.Value) func(context.Context, ...weft.Value) (any, error) {
	return func(ctx context.Context, args ...weft.Value) (any, error) {
		encoded, err := encode(h.room, args...)
		if err != nil {
			return nil, err
		}
		outcome := call.Invoke(encoded)
		if message := outcome.Get("message"); !message.IsUndefined() {
			return nil, &exception{message.String(), outcome.Get("cause")}
		}
		return h.take(ctx, outcome.Get("value"))
	}
}

func files(list js.Value) []weft.File {
	var result []weft.File
	for file := range items(list) {
		result = append(result, weft.File{Name: file.Get("name").String(), Data: bytesIn(file.Get("data")), Language: file.Get("language").String()})
	}
	return result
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
