// Package check answers an editor's questions about ASC. Its faults are found by evaluating the file.
package check

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asc"
	"example.com/weft/internal/lang/asc/syntax"
	"example.com/weft/internal/lang/query"
)

// Check answers q, if that is not nil.
func Check(c *lang.Context, file *source.File, q *query.Query) (imports []string, err error) {
	if q != nil {
		answer(c.Heap, file, q)
	}
	return nil, nil
}

func answer(h *value.Heap, file *source.File, q *query.Query) {
	tree, _ := syntax.Parse(file, asc.ParseLimits(h))
	w := &walker{heap: h, file: file, query: q}
	q.Outline = w.outline(tree.Body)
	w.expr(tree.Body)
	if q.Candidates != nil {
		return
	}
	// A definition that does not parse is left out of the tree, so offer what the top level has before it.
	for _, definition := range tree.Body.Definitions {
		if definition.Range().End <= q.Pos {
			w.declare(definition)
		}
	}
	w.offer()
}

// walker follows the way to the place that is asked about.
type walker struct {
	heap     *value.Heap
	file     *source.File
	query    *query.Query
	names    []binding // in scope, innermost last
	patterns []*syntax.Pattern
}

type binding struct {
	syntax.Token
	field *syntax.Field // nil for a parameter
	// scope is how many names were in scope at its definition.
	scope int
}

func (w *walker) symbol(n binding) query.Symbol {
	s := query.Symbol{Name: w.file.Slice(n.Span), Kind: query.Variable, Detail: w.file.Slice(n.Span), At: w.file.At(n.Span)}
	if n.field != nil {
		s.Kind, s.Detail, s.Extent = query.Field, query.Excerpt(w.file, n.field.Span), n.field.Span
		s.Doc = query.CommentAbove(w.file, n.Start, "``")
	}
	return s
}

func (w *walker) patternSymbol(p *syntax.Pattern) query.Symbol {
	if p.Op != syntax.Declared {
		return query.Symbol{Name: p.String(), Kind: query.Keyword, Detail: "pattern " + p.String(), Doc: "A built-in form."}
	}
	return query.Symbol{
		Name: p.String(), Kind: query.Function, Detail: query.Excerpt(w.file, p.Span),
		Doc: query.CommentAbove(w.file, p.Start, "``"), At: w.file.At(p.Signature), Extent: p.Span,
	}
}

func (w *walker) declare(definition syntax.Definition) {
	switch d := definition.(type) {
	case *syntax.Field:
		w.names = append(w.names, binding{d.Name, d, len(w.names)})
	case *syntax.Pattern:
		w.patterns = append(w.patterns, d)
	}
}

func (w *walker) offer() {
	for _, n := range slices.Backward(w.names) {
		w.heap.Step(16)
		w.query.Offer(w.symbol(n))
	}
	for _, p := range slices.Backward(w.patterns) {
		for _, part := range p.Parts {
			if s := w.patternSymbol(p); part.Kind == syntax.Quoted && !syntax.IsTerminal(part.Value) {
				s.Name = part.Value
				w.query.Offer(s)
			}
		}
	}
	w.query.OfferKeywords("pattern right if then else and or not true false null")
}

// find looks for a name among the first scope of them. A parameter wins over any field.
func (w *walker) find(name string, scope int) (found binding, ok bool) {
	w.heap.Step(scope / 8)
	for _, n := range w.names[:scope] {
		if n.Value == name && (!ok || found.field != nil || n.field == nil) {
			found, ok = n, true
		}
	}
	return found, ok
}

// fieldsOf returns the fields of the object that x names or spells out.
func (w *walker) fieldsOf(x syntax.Expr, scope, depth int) (fields []binding) {
	var holder binding
	switch x := x.(type) {
	case *syntax.Object:
		for _, definition := range x.Definitions {
			if field, ok := definition.(*syntax.Field); ok {
				fields = append(fields, binding{field.Name, field, 0})
			}
		}
	case *syntax.Atom:
		if x.Kind == syntax.Name {
			holder, _ = w.find(x.Value, scope)
		}
	case *syntax.Member:
		for _, n := range w.fieldsOf(x.X, scope, depth+1) {
			if n.Value == x.Name.Value {
				holder = n
			}
		}
	}
	w.heap.Step(1 + len(fields))
	if holder.field != nil && depth < w.heap.Limits.Nesting {
		return w.fieldsOf(holder.field.Value, holder.scope, depth+1)
	}
	return fields
}

func (w *walker) expr(x syntax.Expr) {
	q := w.query
	if x == nil || !q.Touches(x.Range()) {
		return
	}
	var parts []syntax.Expr
	switch x := x.(type) {
	case *syntax.Atom:
		if x.Kind != syntax.Name {
			break
		}
		if n, ok := w.find(x.Value, len(w.names)); ok {
			q.Answer(x.Span, w.symbol(n))
		}
		w.offer()
	case *syntax.Member:
		parts = []syntax.Expr{x.X}
		if !q.Touches(x.Name.Span) {
			break
		}
		q.Candidates = []query.Symbol{}
		for _, n := range w.fieldsOf(x.X, len(w.names), 0) {
			q.Offer(w.symbol(n))
			if n.Value == x.Name.Value {
				q.Answer(x.Name.Span, w.symbol(n))
			}
		}
	case *syntax.Use:
		if i := slices.IndexFunc(x.Symbols, q.Touches); i >= 0 {
			q.Answer(x.Symbols[i], w.patternSymbol(x.Pattern))
		}
		parts = x.Args
	case *syntax.List:
		parts = x.Items
	case *syntax.Object:
		w.object(x)
	}
	for _, part := range parts {
		w.expr(part)
	}
}

func (w *walker) object(x *syntax.Object) {
	names, patterns := len(w.names), len(w.patterns)
	for _, definition := range x.Definitions {
		switch d := definition.(type) {
		case *syntax.Field:
			w.expr(d.Value)
			if w.query.Touches(d.Name.Span) {
				w.query.Answer(d.Name.Span, w.symbol(binding{Token: d.Name, field: d}))
			}
			w.declare(d)
		case *syntax.Pattern:
			w.declare(d)
			outer := len(w.names)
			for _, part := range d.Parts {
				if part.Kind == syntax.Name {
					w.names = append(w.names, binding{Token: part})
				}
			}
			w.expr(d.Body)
			w.names = w.names[:outer]
		}
	}
	w.names, w.patterns = w.names[:names], w.patterns[:patterns]
}

func (w *walker) outline(x *syntax.Object) (all []query.Symbol) {
	for _, definition := range x.Definitions {
		switch d := definition.(type) {
		case *syntax.Field:
			s := query.Symbol{Name: w.file.Slice(d.Name.Span), At: w.file.At(d.Name.Span), Extent: d.Span}
			if object, ok := d.Value.(*syntax.Object); ok {
				s.Kind, s.Children = query.Object, w.outline(object)
			}
			all = append(all, s)
		case *syntax.Pattern:
			all = append(all, query.Symbol{Name: d.String(), Kind: query.Function, At: w.file.At(d.Signature), Extent: d.Span})
		}
	}
	return all
}
