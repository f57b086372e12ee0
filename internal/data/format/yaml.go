package format

import (
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// The library parses, and nothing more: types, aliases and merges are settled in yaml_decode.go. It was chosen
// over goccy/go-yaml, whose time is quadratic in the keys of a mapping. yaml_disguise.go brings its YAML 1.1 syntax
// up to 1.2, and yaml_limits.go keeps it within the budgets.

func yamlFormat() *Format {
	return &Format{
		Name: "yaml", Aliases: []string{"yml", "text/yaml", "application/x-yaml"}, Extensions: []string{".yaml", ".yml"},
		MediaType: "application/yaml", Blobs: true, Decode: decodeYAML, Encode: encodeYAML,
	}
}

func decodeYAML(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	d := &yamlDecoder{reader: open(h, in, c)}
	limits := &yamlLimits{h: h, longestPrefix: d.longestTagPrefix()}
	d.input = meter{h: h, rest: d.disguise(), cost: limits.cost}
	loader, err := yaml.NewLoader(&d.input, yaml.WithPlugin(limits))
	if err != nil {
		return value.Value{}, err
	}
	documents := h.NewList(1)
	for {
		var document yaml.Node
		switch err := loader.Load(&document); {
		case errors.Is(err, io.EOF):
			h.Release(d.input.held + limits.longestQueue)
			return oneOrAll(documents), nil
		case err != nil:
			return value.Value{}, d.parserError(err, limits.passed)
		case c.OneDocument && documents.Len() > 0:
			d.fail(&document, "a second document starts here, and only one can be read")
		}
		documents.Push(h, d.document(document.Content[0]))
	}
}

func oneOrAll(documents *value.List) value.Value {
	switch documents.Len() {
	case 0:
		return value.Null()
	case 1:
		return documents.At(0)
	}
	return documents.Value()
}

func (d *yamlDecoder) place(line, column int) source.Location {
	file := d.location(0, 0).File
	start := file.Offset(line, column)
	if line > strings.Count(d.text, "\n")+1 {
		start = source.Pos(len(d.text))
	}
	return d.location(int(start), int(start)+1)
}

func (d *yamlDecoder) parserError(err error, tooDeep bool) *source.Error {
	fault, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		fault = &yaml.LoadError{Message: err.Error()}
	}
	e := source.Errorf(source.Syntax, "%s", fault.Message)
	if tooDeep {
		e = nestingError(d.h)
	}
	e.At = d.place(fault.Mark.Line, fault.Mark.Column)
	if opened := fault.ContextMark; !tooDeep && opened.Line > 0 && opened != fault.Mark {
		// The scanner finds out only later that a key has no colon or a string no end.
		if at := d.place(opened.Line, opened.Column); fault.Stage == yaml.ScannerStage && opened.Line < fault.Mark.Line &&
			(strings.Contains(e.Message, "expected ':'") || strings.Contains(e.Message, "end of stream")) {
			e.At = at
		} else {
			e.WithNote(at, "%s that starts here", fault.ContextMsg)
		}
	}
	switch rest := d.text[e.At.Start:]; {
	case strings.HasPrefix(rest, "\t"):
		e.Hint = "YAML is indented with spaces, not tabs"
	case strings.HasPrefix(e.Message, "mapping values are not allowed"):
		e.Hint = "check the indentation, and quote any value that has `: ` in it"
	case strings.Contains(e.Message, "Unicode character escape"):
		e.Hint = "half of a surrogate pair is no character by itself"
	}
	return e
}
