//go:build js && wasm

// Command engine is the Go half of the npm package: it serves the requests of src/engine.ts with the public API.
// The JavaScript half checks the types of whatever it sends.
package main

import (
	"context"
	"fmt"
	"strings"
	"syscall/js"
	"time"

	"example.com/weft"
)

// server holds the documents that JavaScript refers to by number.
type server struct {
	documents map[int]*document
	last      int
}

type document struct {
	*weft.Document
	*host
}

// reply is what a request returns: a "result", an encoded "value", an "error", or nothing.
type reply = map[string]any

func main() {
	s := &server{documents: map[int]*document{}}
	// This global object is the package's own, and not the page's.
	js.Global().Set("serve", js.FuncOf(s.serve))
	select {}
}

// serve takes the name of an operation, the number of a document, and the operation's arguments.
func (s *server) serve(_ js.Value, args []js.Value) (answer any) {
	defer func() {
		if r := recover(); r != nil {
			answer = reply{"error": describe(fmt.Errorf("internal error: %v", r), 0)}
		}
	}()
	operation, id, args := args[0].String(), args[1].Int(), args[2:]
	if operation == "free" {
		delete(s.documents, id)
		return reply{}
	}
	doc := s.documents[id]
	if operation == "load" {
		doc = &document{host: newHost(args[1])}
	}
	ctx, cancel := doc.context()
	defer cancel()
	done, err := s.perform(ctx, doc, operation, args)
	if err != nil {
		return reply{"error": describe(err, doc.room)}
	}
	return done
}

func (s *server) perform(ctx context.Context, doc *document, operation string, args []js.Value) (reply, error) {
	switch operation {
	case "load":
		loaded, err := doc.load(ctx, files(args[0]))
		return s.keep(loaded, doc.host, err)
	case "clone":
		clone, err := doc.Clone(ctx)
		return s.keep(clone, doc.host, err)
	case "merge":
		return reply{}, doc.Merge(ctx, files(args[0])...)
	case "get":
		return doc.give(doc.Get(args[0].String()))
	case "eval":
		return doc.give(doc.Eval(ctx, args[0].String()))
	case "set":
		v, err := doc.take(ctx, args[1])
		if err != nil {
			return nil, err
		}
		return reply{}, doc.Set(args[0].String(), v)
	case "call":
		return doc.call(ctx, args[0].String(), args[1])
	case "run":
		count, err := doc.Run(ctx, args[0].String())
		return reply{"result": count}, err
	case "test":
		return doc.test(ctx, args[0].String()), nil
	case "export":
		return doc.export(ctx, args[0].String(), args[1].Bool(), args[2].Bool())
	}
	return nil, fmt.Errorf("internal error: there is no operation %q", operation)
}

func (s *server) keep(doc *weft.Document, h *host, err error) (reply, error) {
	if err != nil {
		return nil, err
	}
	s.last++
	s.documents[s.last] = &document{doc, h}
	return reply{"result": s.last}, nil
}

func (d *document) call(ctx context.Context, function string, encoded js.Value) (reply, error) {
	var args []any
	for arg := range items(encoded) {
		v, err := d.take(ctx, arg)
		if err != nil {
			return nil, err
		}
		args = append(args, v)
	}
	return d.give(d.Call(ctx, function, args...))
}

func (d *document) test(ctx context.Context, part string) reply {
	results := []any{}
	for test := range d.Test(ctx, func(name string) bool { return strings.Contains(name, part) }) {
		results = append(results, map[string]any{
			"name": test.Name, "position": position(test.Pos), "error": describe(test.Err, d.room),
			"milliseconds": float64(test.Duration) / float64(time.Millisecond),
		})
	}
	return reply{"result": results}
}

func (d *document) export(ctx context.Context, format string, indent, rawCSV bool) (reply, error) {
	var options []weft.Option
	if indent {
		options = append(options, weft.WithIndent())
	}
	if rawCSV {
		options = append(options, weft.WithRawCSV())
	}
	data, err := d.ExportContext(ctx, format, options...)
	return reply{"result": bytesOut(data)}, err
}
