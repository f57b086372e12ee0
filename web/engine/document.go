//go:build js && wasm

package main

import (
	"maps"
	"slices"
	"strings"
	"syscall/js"
	"time"

	"example.com/weft"
)

type document struct {
	*weft.Document
	host        *host
	checkpoints []checkpoint // the open ones, innermost last
}

func (s *server) useDocument(r request, doc *document, operation string, args []js.Value) (reply, error) {
	switch operation {
	case "clone":
		clone, err := doc.Clone(r.ctx)
		return s.keep(clone, doc.host, err)
	case "merge":
		return reply{}, doc.Merge(r.ctx, files(args[0])...)
	case "reload":
		return reply{}, doc.reload(r, files(args[0]), args[1], texts(args[2]))
	case "begin":
		doc.beginCheckpoint()
		return reply{}, nil
	case "end":
		return reply{}, doc.endCheckpoint(args[0].Bool())
	case "get":
		return r.give(doc.Get(args[0].String()))
	case "eval":
		return r.give(doc.Eval(r.ctx, args[0].String()))
	case "set":
		v, err := r.take(args[1])
		if err != nil {
			return nil, err
		}
		return reply{}, doc.Set(args[0].String(), v)
	case "remove":
		return reply{}, doc.Remove(args[0].String())
	case "call":
		return doc.call(r, args[0].String(), args[1])
	case "explainCall":
		return doc.explainCall(r, args[0].String(), args[1])
	case "run":
		count, err := doc.Run(r.ctx, args[0].String())
		return reply{"result": count}, err
	case "test":
		return doc.test(r, args[0].String(), args[1], args[2]), nil
	case "export":
		return doc.export(r, args[0].String(), args[1].Bool(), args[2].Bool())
	case "validate":
		return reply{}, doc.Validate(r.ctx, args[0].String(), files(args[1])[0])
	case "functions":
		return doc.functions(r)
	case "stats":
		stats := doc.Stats()
		return reply{"result": map[string]any{"steps": stats.Steps, "memory": stats.Memory}}, nil
	case "edition":
		return reply{"result": doc.Console().Dialect()}, nil
	}
	return doc.useTrust(r, operation, args)
}

func (d *document) call(r request, function string, encoded js.Value) (reply, error) {
	args, err := r.takeAll(encoded)
	if err != nil {
		return nil, err
	}
	return r.give(d.Call(r.ctx, function, args...))
}

// reload compiles with the document's own settings, and with other files to import unless those are undefined.
func (d *document) reload(r request, sources []weft.File, imports js.Value, keep []string) error {
	var more []weft.Option
	if !imports.IsUndefined() {
		more = append(more, withImports(imports))
	}
	program, err := r.compile(sources, more...)
	if err != nil {
		return err
	}
	return d.Reload(r.ctx, program, keep...)
}

// test calls onStart with the name of each test, and onResult with its outcome.
func (d *document) test(r request, part string, onStart, onResult js.Value) reply {
	start := func(name string) bool {
		if !strings.Contains(name, part) {
			return false
		}
		onStart.Invoke(name)
		return true
	}
	for test := range d.Test(r.ctx, start) {
		onResult.Invoke(map[string]any{
			"name": test.Name, "position": position(test.Pos), "error": describe(test.Err, r.room),
			"milliseconds": float64(test.Duration) / float64(time.Millisecond),
		})
	}
	return reply{}
}

func (d *document) export(r request, format string, indent, rawCSV bool) (reply, error) {
	var options []weft.Option
	if indent {
		options = append(options, weft.WithIndent())
	}
	if rawCSV {
		options = append(options, weft.WithRawCSV())
	}
	data, err := d.ExportContext(r.ctx, format, options...)
	return reply{"result": bytesOut(data)}, err
}

func (d *document) functions(r request) (reply, error) {
	var described []any
	for _, f := range d.Functions() {
		var params, names []any
		for _, p := range f.Params {
			params = append(params, map[string]any{"name": p.Name, "type": p.Type, "optional": p.Optional})
		}
		var values []weft.Value
		for _, name := range slices.Sorted(maps.Keys(f.Attributes)) {
			names = append(names, name)
			values = append(values, f.Attributes[name])
		}
		encoded, err := encode(r.room, values...)
		if err != nil {
			return nil, err
		}
		described = append(described, map[string]any{
			"path": f.Path, "params": params, "result": f.Result, "doc": f.Doc, "position": position(f.Pos),
			"attributeNames": names, "attributeValues": encoded,
		})
	}
	return reply{"result": described}, nil
}
