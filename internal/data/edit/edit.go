// Package edit sets and removes values in the text of a file, and changes no byte outside them.
//
// Nothing is printed again from a tree. A Syntax reads the text into a Layout, which says where each value stands.
// Apply follows a path through it, and asks the layout's Writer for the few splices that make the change in the style
// of the text around it. Then it reads the new text, and checks that the path has the new value and that everything else
// is as it was. So a writer need not foresee every odd file: where it is wrong, the edit is refused.
//
// A syntax sees only UTF-8 with LF line ends. The splices are carried over to the file's own line ends and encoding in
// file.go. YAML, JSON and TOML are here; a language supplies its own Syntax.
package edit

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/path"
)

// Op is what a Change does.
type Op uint8

// The operations.
const (
	// SetText sets a string if it replaces one, and otherwise JSON if the text is that, or else a string.
	SetText Op = iota
	// SetJSON sets the value that the text is in JSON.
	SetJSON
	// Unset removes a field or an item.
	Unset
)

// Change is one edit.
type Change struct {
	Path path.Path
	Op   Op
	Text string
}

// ParseChange reads PATH=VALUE or PATH:=JSON.
func ParseChange(argument string) (Change, error) {
	at, text, err := path.Cut(argument)
	before, isJSON := strings.CutSuffix(strings.TrimSuffix(argument, "="+text), ":")
	if err != nil {
		// After a bracket, the colon is not read as the end of a name.
		return parseBracketedChange(argument, err)
	}
	if !isJSON {
		return Change{Path: at, Op: SetText, Text: text}, nil
	}
	return jsonChange(before, text)
}

// parseBracketedChange finds the := that follows the last bracket of a path, or else returns fault.
func parseBracketedChange(argument string, fault error) (Change, error) {
	const mostTries = 16 // each reads the path again
	end := 0
	for range mostTries {
		length := strings.Index(argument[end:], "]:=")
		if length < 0 {
			break
		}
		end += length + len("]")
		if _, err := path.Parse(argument[:end]); err == nil {
			return jsonChange(argument[:end], argument[end+len(":="):])
		}
	}
	return Change{}, fault
}

func jsonChange(pathText, text string) (Change, error) {
	at, err := path.Parse(pathText)
	if err != nil {
		return Change{}, err
	}
	if len(at) == 0 {
		return Change{}, emptyPath()
	}
	err = value.Guard(func() error {
		mustBeJSON(value.NewHeap(value.Limits{}), at, text)
		return nil
	})
	return Change{Path: at, Op: SetJSON, Text: text}, err
}

func emptyPath() *source.Error {
	return source.Errorf(source.Runtime, "the path is empty").WithHint("name a field or an item, as in server.port or hosts[0]")
}

// ForFormat returns the syntax of the format with a name, or nil if its files cannot be edited.
func ForFormat(name string) Syntax {
	switch name {
	case "yaml", "yaml-stream":
		return readYAML
	case "json":
		return readJSON
	case "toml":
		return readTOML
	}
	return nil
}

// OnlyDocument is the document to give Apply when none has been chosen. A stream is then an error.
const OnlyDocument = -1

// Apply makes the changes in order, and returns the new bytes. Document counts the documents of a YAML stream from 0.
func Apply(h *value.Heap, syntax Syntax, in format.Input, document int, changes []Change) (data []byte, err error) {
	defer value.Recover(&err)
	e := editor{h: h, syntax: syntax, file: openFile(h, in), document: max(document, 0)}
	e.read()
	e.checkDocument(document)
	for _, change := range changes {
		switch {
		case len(change.Path) == 0:
			return nil, emptyPath()
		case len(change.Path) > h.Limits.Nesting:
			return nil, value.Exceeded(source.NestingLimit, "nesting limit exceeded: the path has more than %d steps", h.Limits.Nesting)
		case change.Op == Unset:
			e.unset(change.Path)
		default:
			e.set(change.Path, e.valueOf(change))
		}
	}
	return e.file.bytes(), nil
}
