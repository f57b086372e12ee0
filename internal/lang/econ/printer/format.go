// Package printer formats Econ.
//
// It writes out the very tokens and comments that it read, and chooses only the white space between them, so JSON
// stays JSON. It works from the tokens and not the tree, since the body of a macro need not be an expression.
package printer

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/econ"
	"example.com/weft/internal/lang/econ/syntax"
	"example.com/weft/internal/lang/layout"
)

// Format returns the file's text in the standard style. It fails if the text has syntax errors, and rather than
// return a text that would read differently.
func Format(c *lang.Context, file *source.File) (string, error) {
	limits := econ.ParseLimits(c.Heap)
	before, errs := syntax.Parse(c.Heap.Watch(file), limits)
	if errs != nil {
		return "", errs
	}
	text := layout.Render(c.Heap, file.Text, mark(before), before.Comments)
	if text == file.Text {
		return text, nil
	}
	if err := verify(before, c.Heap.Watch(source.NewFile(file.Name, text)), limits); err != nil {
		return "", err
	}
	return text, nil
}

// verify checks the tokens, and that each macro has the same body, which is all that line ends decide.
func verify(before *syntax.File, output *source.File, limits syntax.Limits) error {
	after, errs := syntax.Parse(output, limits)
	at, same := layout.Compare(textOf(before), textOf(after))
	sameBody := func(a, b *syntax.Macro) bool { return len(a.Body) == len(b.Body) }
	if errs != nil || !same || !slices.EqualFunc(before.Macros, after.Macros, sameBody) {
		return layout.Refusal(before.Source, at)
	}
	return nil
}

func textOf(file *syntax.File) layout.Text {
	spans := make([]source.Span, len(file.Tokens)-1)
	for i := range spans {
		spans[i] = file.Tokens[i].Span
	}
	return layout.Text{File: file.Source, Tokens: spans, Comments: file.Comments}
}

// bracket is an open bracket, or the start of the file or of a definition.
type bracket struct {
	token     int
	kind      syntax.Kind
	questions int  // each waits for its colon
	inPipes   bool // between the bars of a lambda
}

// marker gives roles to a run of tokens: the file outside its definitions, or one definition.
type marker struct {
	tokens []syntax.Token
	cells  []layout.Cell
	open   []bracket

	last        syntax.Kind
	endsOperand bool
	next        layout.Role // what the last token asks of the next
}

func mark(file *syntax.File) []layout.Cell {
	n := len(file.Tokens) - 1
	cells := append(make([]layout.Cell, n, n+1), layout.End(file.Source))
	m := marker{tokens: file.Tokens, cells: cells, open: make([]bracket, 1), next: layout.Item}
	ends := make(map[source.Pos]source.Pos, len(file.Macros))
	for _, macro := range file.Macros {
		ends[macro.Start] = macro.End
	}
	for i := 0; i < n; {
		if t := file.Tokens[i]; t.Kind == syntax.MacroName && ends[t.Start] != 0 {
			i = m.definition(i, ends[t.Start])
		} else {
			m.token(i)
			i++
		}
	}
	// Macros can supply the other half of a bracket.
	for _, unclosed := range m.open[1:] {
		cells[unclosed.token].Role |= layout.Inert
	}
	return cells
}

// definition marks the tokens from first up to end, and returns the next. Its lines stay as they are.
func (m *marker) definition(first int, end source.Pos) int {
	inner := marker{tokens: m.tokens, cells: m.cells, open: make([]bracket, 1)}
	i, inHeader := first, true
	for ; m.tokens[i].Start < end; i++ {
		inset, kind := len(inner.open)-1, m.tokens[i].Kind
		spaced := inner.spacing(kind)
		inner.token(i)
		c := &m.cells[i]
		c.Role, c.Anchor = c.Role&(layout.Tight|layout.Spaced)|spaced|layout.Inert|layout.Body, int32(first)
		c.Inset = int32(min(inset, len(inner.open)-1))
		if kind == syntax.Backslash && m.tokens[i+1].StartsLine {
			c.Role |= layout.Spaced
		}
		if inHeader && kind == syntax.RightParen {
			inHeader, inner.endsOperand, inner.next = false, false, layout.Spaced
		}
	}
	m.cells[first].Role = layout.Item
	m.next, m.endsOperand = layout.Item, false
	return i
}

// spacing stands in for what the writer knows of brackets and separators, for tokens that are inert.
func (m *marker) spacing(kind syntax.Kind) layout.Role {
	switch {
	case m.last == syntax.LeftParen, m.last == syntax.LeftBracket, m.last == syntax.Dot,
		m.last == syntax.LeftBrace && kind == syntax.RightBrace,
		kind == syntax.Comma, kind == syntax.Colon, kind == syntax.Dot, kind == syntax.RightParen, kind == syntax.RightBracket:
		return layout.Tight
	}
	return 0
}

func (m *marker) token(i int) {
	t, top := m.tokens[i], &m.open[len(m.open)-1]
	role, next := m.next, layout.Role(0)
	endsOperand := t.Kind >= syntax.Number && t.Kind <= syntax.Inf || t.Kind == syntax.Function || t.Kind.Closes()
	switch kind := t.Kind; {
	case m.last == syntax.Dot && kind >= syntax.Word && kind <= syntax.Function:
		endsOperand = true
	case kind.Opens():
		role, next = m.opener(i, role)
	case kind.Closes():
		role, next = m.closer(role)
	case kind == syntax.Comma && top.kind == syntax.LeftBrace:
		role, next = role&^layout.Item, layout.Item
	case kind == syntax.Question:
		top.questions++
	case kind == syntax.Colon && top.questions > 0:
		top.questions--
		role |= layout.Spaced
	case kind == syntax.Pipe && top.inPipes:
		top.inPipes, role = false, role|layout.Tight
	case kind == syntax.Pipe:
		top.inPipes, next = true, layout.Tight
	case kind == syntax.Hash, kind == syntax.Minus && !m.endsOperand, kind == syntax.Not && t.End-t.Start == 1:
		next = layout.Tight
	case kind == syntax.Dot && m.last == syntax.Number && m.tokens[i-1].End < t.Start:
		role |= layout.Spaced // without the space, the dot would be part of the number
	}
	m.cells[i] = layout.Cell{Span: t.Span, Role: role}
	m.last, m.endsOperand, m.next = t.Kind, endsOperand, next
}

func (m *marker) opener(i int, role layout.Role) (own, next layout.Role) {
	kind := m.tokens[i].Kind
	m.open = append(m.open, bracket{token: i, kind: kind})
	switch {
	case kind >= syntax.OpenConstraint:
		return role, layout.Tight
	case m.endsOperand && kind != syntax.LeftBrace:
		role |= layout.Tight
	case m.last == syntax.Colon && kind != syntax.LeftParen && m.cells[i-1].Role&layout.Spaced == 0:
		role |= layout.Joined
	}
	if kind == syntax.LeftBrace {
		next = layout.Item
	}
	return role, next
}

func (m *marker) closer(role layout.Role) (own, next layout.Role) {
	role &^= layout.Item
	if len(m.open) == 1 {
		return role | layout.Inert, 0
	}
	opener := m.open[len(m.open)-1]
	m.open = m.open[:len(m.open)-1]
	if opener.kind >= syntax.OpenConstraint {
		return role | layout.Tight, layout.Item
	}
	return role, 0
}
