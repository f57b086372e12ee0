//go:build js && wasm

package main

import (
	"syscall/js"

	"example.com/weft"
)

// useTool serves the requests that are on no document.
func (s *server) useTool(r request, operation string, args []js.Value) (reply, error) {
	switch operation {
	case "load":
		program, err := r.compile(files(args[0]))
		if err != nil {
			return nil, err
		}
		doc, err := program.Load(r.ctx)
		return s.keep(doc, r.host, err)
	case "query":
		doc, err := r.query(args[0].String(), args[1])
		return s.keep(doc, r.host, err)
	case "explain":
		return r.explain(files(args[0]), args[1].String())
	case "check":
		return r.check(files(args[0]))
	case "edit":
		return r.edit(files(args[0])[0], args[1], args[2])
	}
	return useKey(operation, args)
}

func (r request) compile(sources []weft.File, more ...weft.Option) (*weft.Program, error) {
	options, err := r.options()
	if err != nil {
		return nil, err
	}
	return weft.CompileFiles(r.ctx, sources, append(options, more...)...)
}

// query takes variables that each have a "name", and a "file" or an encoded "value".
func (r request) query(expression string, variables js.Value) (*weft.Document, error) {
	options, err := r.options()
	if err != nil {
		return nil, err
	}
	bound := map[string]any{}
	for variable := range items(variables) {
		name := variable.Get("name").String()
		if file := variable.Get("file"); !file.IsUndefined() {
			bound[name] = fileIn(file)
			continue
		}
		bound[name], err = r.take(variable.Get("value"))
		if err != nil {
			return nil, err
		}
	}
	return weft.Query(r.ctx, expression, bound, options...)
}

func (r request) check(sources []weft.File) (reply, error) {
	options, err := r.options()
	if err != nil {
		return nil, err
	}
	var faults []any
	for _, finding := range weft.Check(r.ctx, sources, options...) {
		faults = append(faults, describe(finding, r.room))
	}
	return reply{"result": faults}, nil
}

// edit takes changes that each have a "path", and an encoded "value" unless they remove.
func (r request) edit(file weft.File, list, streamDocument js.Value) (reply, error) {
	var changes []weft.Change
	for item := range items(list) {
		change := weft.Change{Path: item.Get("path").String(), Remove: item.Get("value").IsUndefined()}
		if !change.Remove {
			v, err := r.take(item.Get("value"))
			if err != nil {
				return nil, err
			}
			change.Value = v
		}
		changes = append(changes, change)
	}
	options := r.readingOptions()
	if !streamDocument.IsUndefined() {
		options = append(options, weft.WithStreamDocument(streamDocument.Int()))
	}
	edited, err := weft.Edit(r.ctx, file, changes, options...)
	return reply{"result": bytesOut(edited)}, err
}
