// Package printer formats ASC.
//
// It writes out the very symbols and comments that it read, and chooses only the white space between them. A
// notation that the file declares is the author's own, so its terminals touch their neighbours wherever they did.
package printer

import (
	"cmp"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asc"
	"example.com/weft/internal/lang/asc/syntax"
	"example.com/weft/internal/lang/layout"
)

// Format returns the file's text in the standard style. It fails if the text has syntax errors, and rather than
// return a text that would read differently.
func Format(c *lang.Context, file *source.File) (string, error) {
	before, err := read(c.Heap, file)
	if err != nil {
		return "", err
	}
	text := layout.Render(c.Heap, file.Text, append(before.cells, layout.End(file)), before.Comments)
	if text == file.Text {
		return text, nil
	}
	if err := verify(c.Heap, before, source.NewFile(file.Name, text)); err != nil {
		return "", err
	}
	return text, nil
}

// verify compares the symbols as the parser split them. A sign is one with its constant, so the same symbols give
// the same tree.
func verify(h *value.Heap, before *reading, output *source.File) error {
	at, same := source.Span{}, false
	if after, err := read(h, output); err == nil {
		at, same = layout.Compare(before.text(), after.text())
	}
	if !same {
		return layout.Refusal(before.Source, at)
	}
	return nil
}

// reading is a text that parsed, as the symbols that the parser took from it.
type reading struct {
	*syntax.File
	cells    []layout.Cell
	next     layout.Role // what the last symbol asks of the next
	declared []string    // the symbols in signatures
	inert    []int       // the cells that are the file's own symbols
}

func read(h *value.Heap, file *source.File) (*reading, error) {
	tree, errs := syntax.Parse(h.Watch(file), asc.ParseLimits(h))
	if errs != nil {
		return nil, errs
	}
	r := &reading{File: tree, cells: make([]layout.Cell, 0, len(tree.Tokens)*5/4)}
	r.definitions(tree.Body)
	r.keepTouching()
	r.keepApart()
	return r, nil
}

func (r *reading) text() layout.Text {
	spans := make([]source.Span, len(r.cells))
	for i, c := range r.cells {
		spans[i] = c.Span
	}
	return layout.Text{File: r.Source, Tokens: spans, Comments: r.Comments}
}

func (r *reading) add(at source.Span, role layout.Role) {
	r.cells, r.next = append(r.cells, layout.Cell{Span: at, Role: role | r.next}), 0
}

func firstByte(s source.Span) source.Span { return source.Span{Start: s.Start, End: s.Start + 1} }
func lastByte(s source.Span) source.Span  { return source.Span{Start: s.End - 1, End: s.End} }

// tokensBetween returns the tokens that start in a stretch of text.
func (r *reading) tokensBetween(from, to source.Pos) []syntax.Token {
	index := func(pos source.Pos) int {
		i, _ := slices.BinarySearchFunc(r.Tokens, pos, func(t syntax.Token, pos source.Pos) int { return cmp.Compare(t.Start, pos) })
		return i
	}
	return r.Tokens[index(from):index(to)]
}

func (r *reading) definitions(object *syntax.Object) {
	for _, definition := range object.Definitions {
		switch d := definition.(type) {
		case *syntax.Field:
			r.add(d.Name.Span, layout.Item)
			r.body(d.Equals, d.Value)
		case *syntax.Pattern:
			r.header(d)
			r.body(d.Equals, d.Body)
		}
		r.add(lastByte(definition.Range()), 0)
	}
}

func (r *reading) header(p *syntax.Pattern) {
	r.add(r.tokensBetween(p.Start, p.Signature.Start)[0].Span, layout.Item)
	r.add(firstByte(p.Signature), layout.Joined)
	for _, part := range p.Parts {
		r.add(part.Span, layout.Spaced)
		if part.Kind == syntax.Quoted {
			r.declared = append(r.declared, part.Value)
		}
	}
	r.add(lastByte(p.Signature), layout.Spaced)
	for _, t := range r.tokensBetween(p.Signature.End, p.Equals.Start) {
		r.add(t.Span, layout.Joined)
	}
}

func (r *reading) body(equals source.Span, x syntax.Expr) {
	r.add(equals, 0)
	switch x.(type) {
	case *syntax.List, *syntax.Object:
		r.next = layout.Joined
	}
	r.expr(x)
}

func (r *reading) expr(x syntax.Expr) {
	switch x := x.(type) {
	case *syntax.Atom:
		r.add(x.Span, 0)
	case *syntax.Member:
		r.expr(x.X)
		r.add(x.Dot, 0)
		r.add(x.Name.Span, 0)
	case *syntax.List:
		r.add(firstByte(x.Span), 0)
		for i, item := range x.Items {
			r.expr(item)
			if i < len(x.Commas) {
				r.add(x.Commas[i], 0)
			}
		}
		r.add(lastByte(x.Span), 0)
	case *syntax.Object:
		r.add(firstByte(x.Span), 0)
		r.definitions(x)
		r.add(lastByte(x.Span), 0)
	case *syntax.Use:
		r.use(x)
	}
}

func (r *reading) use(x *syntax.Use) {
	symbols, args := x.Symbols, x.Args
	for i, part := range x.Pattern.Parts {
		if part.Kind != syntax.Quoted {
			r.expr(args[0])
			args = args[1:]
			continue
		}
		switch at := symbols[0]; x.Pattern.Op {
		case syntax.Declared:
			r.inert = append(r.inert, len(r.cells))
			r.add(at, layout.Inert)
		case syntax.Index:
			r.add(at, layout.Tight)
		case syntax.Negate:
			// A sign that touched a constant would become part of it.
			r.add(at, 0)
			if !strings.ContainsAny(r.Source.Slice(firstByte(args[0].Range())), "-0123456789") {
				r.next = layout.Tight
			}
		case syntax.Group, syntax.True, syntax.False, syntax.Null:
			r.add(at, 0)
		default:
			if i > 0 {
				r.next = layout.Spaced
			}
			r.add(at, 0)
			r.next = layout.Spaced
		}
		symbols = symbols[1:]
	}
}

// keepTouching leaves the file's own symbols against whatever they were against.
func (r *reading) keepTouching() {
	for _, own := range r.inert {
		for i := own; i <= own+1; i++ {
			if r.cells[i-1].End == r.cells[i].Start && r.Source.Slice(r.cells[i-1].Span) != "=" {
				r.cells[i].Role |= layout.Tight
			}
		}
	}
}

// keepApart puts a space between symbols that would otherwise read as one: after a quoted terminal, which takes a
// whole run, and wherever the two would begin a terminal that the file declares.
func (r *reading) keepApart() {
	slices.Sort(r.declared)
	for i := 1; i < len(r.cells); i++ {
		before, c := r.cells[i-1], &r.cells[i]
		if before.End == c.Start {
			continue
		}
		text := r.Source.Slice(before.Span)
		if !syntax.IsTerminal(text) {
			continue
		}
		glued := text + r.Source.Slice(firstByte(c.Span))
		k, _ := slices.BinarySearch(r.declared, glued)
		if text[0] == '\'' || k < len(r.declared) && strings.HasPrefix(r.declared[k], glued) {
			c.Role |= layout.Spaced
		}
	}
}
