// Package yaml parses YAML 1.2 into events that carry exact byte ranges.
//
// The parser is one recursive descent over the text. It builds no tree and has no token queue: each node goes to the
// caller as soon as it has been read, so a reader of values needs memory only for its values. Types, aliases and merge
// keys mean nothing here; the format package gives them their meaning, and the editor uses the ranges.
//
// The one place where YAML needs to look back is a key, which only the colon after it reveals. Data can only have text
// for keys, so the parser holds back a single scalar until it has seen what follows, and refuses a collection as a key.
//
// It is written here, and not taken from a library, because those build a whole tree first, at some thirty times the
// size of the text, cannot be stopped or charged while they do, and do not say where a node ends.
//
// Common readers allow a few things that the specification does not, and files depend on them. So does this one:
//   - the later lines of a quoted scalar or a flow collection may have any indentation;
//   - a block scalar's header may stand at the indentation of its key, and its empty lines may be indented more than
//     a comment after them;
//   - the colon may touch an alias that is a key, as in `*name: 1`;
//   - a key may be of any length;
//   - a byte-order mark may start any line between nodes, as it does when files have been joined.
package yaml

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Kind is what an Event reports.
type Kind uint8

// The kinds. A document holds one node. A node is a Scalar, an Alias, or a Sequence or Mapping with its nodes and an
// End. The nodes of a Mapping are keys and values in turn, and each key is a Scalar or an Alias.
const (
	Document Kind = iota
	Scalar
	Alias
	Sequence
	Mapping
	End
)

// Style is how a node is written.
type Style uint8

// The styles of scalars, and then those of collections.
const (
	Plain Style = iota
	SingleQuoted
	DoubleQuoted
	Literal // |
	Folded  // >
	Block
	Flow // in brackets or braces
	Pair // a mapping of one field without braces, as in [a: 1]
)

// Event is one step through the text.
type Event struct {
	Kind  Kind
	Style Style
	// Span is the text of a scalar or an alias, with its quotes or header, and without its properties or last line end.
	// For a node that is left out, it is empty and stands where the node would. A Document, a Sequence and a Mapping
	// have only their start, and an End has only its end.
	source.Span
	// Indicator is the offset of the `-`, `?` or `:` that introduces the node, or -1.
	Indicator source.Pos
	Properties
	// Text is a scalar's content, or an alias's name. Verbatim says that it is a part of the parsed text; otherwise it
	// is a string of its own, which has been charged for.
	Text     string
	Verbatim bool
	// Target is the Anchor that an alias refers to. That node has started, but may not have ended.
	Target int
}

// Properties is the anchor and the tag of a node.
type Properties struct {
	// At is the text of both, and is empty if the node has neither.
	At source.Span
	// Anchor numbers the anchors of a document in order, from 1. It is 0 for a node without one.
	Anchor int
	// Tag has its handle resolved, except that the standard tags are spelled as in !!int.
	Tag string
}

// IsEmpty tells whether e is a node of which nothing at all is written.
func (e *Event) IsEmpty() bool { return e.Kind == Scalar && e.Start == e.End && !e.hasProperties() }

// IsMergeKey tells whether e, as a key, is the << of YAML 1.1, which brings in the fields of other mappings.
func (e *Event) IsMergeKey() bool {
	return e.Tag == "!!merge" || e.Text == "<<" && e.Kind == Scalar && e.Style == Plain && e.Tag == ""
}

// Whole returns the Span with the properties before it.
func (e *Event) Whole() source.Span {
	if e.hasProperties() {
		return e.At.To(e.Span)
	}
	return e.Span
}

func (p *Properties) hasProperties() bool { return p.At.End > p.At.Start }

// Parse hands each event of a stream to emit, which must copy what it keeps of one. The text has no CR LF pairs, as
// after source.Read. A fault or a spent budget unwinds with value.Abort.
func Parse(h *value.Heap, file *source.File, emit func(*Event)) {
	p := parser{h: h, file: file, text: file.Text, emit: emit, scratch: value.Buffer{Heap: h}}
	p.checkCharacters()
	p.stream()
	p.refuseQuotedOnlyBefore(len(p.text))
	h.Release(cap(p.scratch.Data))
}
