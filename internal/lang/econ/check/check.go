// Package check warns of references and keys in Econ that are unlikely to be meant, and answers an editor's questions.
// It follows references as far as the keys are written out. Errors are found by evaluating the file.
package check

import (
	"maps"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/econ/syntax"
	"example.com/weft/internal/lang/query"
)

// functions has the signature and the description of each function of Econ, a line each.
const functions = `filter(items, x => keep)|Keeps the elements or members for which the body is true.
map(items, x => value)|Replaces each element, or each member's value, by the body.
fold(items, |x, sum| => value)|Combines the elements or members, starting from nil.
sort(array, |a, b| => before)|Sorts stably; the body tells whether a comes before b.
zip(first, second)|Pairs the elements of two arrays, and pads the shorter with nil.
keys(object)|Gives the keys as an array.
values(object)|Gives the values as an array.
chars(string)|Splits a string into its code points.
to_string(value)|Joins the texts of all the atoms in a value.`

func functionSymbols() (all []query.Symbol) {
	for line := range strings.SplitSeq(functions, "\n") {
		name, _, _ := strings.Cut(line, "(")
		end := strings.LastIndexByte(line, '|')
		all = append(all, query.Symbol{Name: name, Kind: query.Function, Detail: line[:end], Doc: line[end+1:]})
	}
	return all
}

// Check answers q or, if that is nil, gives its warnings.
func Check(c *lang.Context, file *source.File, q *query.Query) (imports []string, err error) {
	const mostExpansion = 1 << 18 // tokens; beyond that, only evaluation looks at the file
	if q != nil {
		file = withBracketsClosed(file)
	}
	h := c.Heap
	tree, errs := syntax.Parse(file, syntax.Limits{Nesting: h.Limits.Nesting, Expansion: mostExpansion, Charge: h.Step})
	w := &walker{heap: h, file: file, query: q, level: new(scope)}
	w.expr(tree.Value)
	switch {
	case q != nil:
		q.Outline = w.outline(tree.Value)
		w.macros(tree)
	case errs == nil:
		for _, warning := range w.found {
			c.Warn(warning)
		}
	}
	return nil, nil
}

// withBracketsClosed ends what is still open at the end of a file, since the parser drops a literal that has no end.
func withBracketsClosed(file *source.File) *source.File {
	tokens, _, _ := syntax.Scan(file)
	var closers []byte
	for _, token := range tokens {
		switch {
		case token.Kind.Opens():
			closers = append(closers, ")]}}}"[token.Kind-syntax.LeftParen])
		case token.Kind.Closes() && len(closers) > 0:
			closers = closers[:len(closers)-1]
		}
	}
	slices.Reverse(closers)
	return source.NewFile(file.Name, file.Text+"\n"+string(closers))
}

// walker resolves references as far as the keys are written out.
type walker struct {
	heap  *value.Heap
	file  *source.File
	query *query.Query
	level *scope
	found source.Errors
}

// scope is an object literal, or the file.
type scope struct {
	outer *scope
	// names holds the finished members, and the variables of the lambdas being read.
	names map[string]*binding
	// open is set if it may have members that names lacks.
	open bool
}

type binding struct {
	name    string
	at      source.Span
	value   syntax.Expr // nil for a lambda's variable
	literal *scope      // the object that it holds, if that is written out
}

func (w *walker) symbol(n *binding) query.Symbol {
	s := query.Symbol{Name: n.name, Kind: query.Variable, Detail: n.name, At: w.file.At(n.at)}
	if n.value != nil {
		s.Kind, s.Detail = query.Field, n.name+": "+query.Excerpt(w.file, n.value.Where().Outermost())
		s.Doc = query.CommentAbove(w.file, n.at.Start, "//")
	}
	return s
}

func (w *walker) touches(p syntax.Place) bool {
	return w.query.Touches(p.Span) && w.query.Subject == nil
}

func (w *walker) offer(level *scope) {
	for _, name := range slices.Sorted(maps.Keys(level.names)) {
		w.heap.Step(16)
		w.query.Offer(w.symbol(level.names[name]))
	}
}

// expr walks x, which may be nil, and returns the object literal that is its value, if that is known.
func (w *walker) expr(x syntax.Expr) *scope {
	w.heap.Step(1)
	var parts []syntax.Expr
	switch x := x.(type) {
	case *syntax.Ref:
		return w.reference(x)
	case *syntax.Paren:
		return w.expr(x.X)
	case *syntax.Object:
		return w.object(x)
	case *syntax.Access:
		return w.access(x)
	case *syntax.StringLit:
		if !x.Quoted && w.touches(x.Place) {
			w.query.Offer(functionSymbols()...)
			w.query.OfferKeywords("true false nil null inf and or not")
		}
	case *syntax.Call:
		w.call(x)
	case *syntax.Unary:
		parts = []syntax.Expr{x.X}
	case *syntax.Binary:
		parts = []syntax.Expr{x.X, x.Y}
	case *syntax.Cond:
		parts = []syntax.Expr{x.If, x.Then, x.Else}
	case *syntax.Array:
		parts = x.Items
	}
	for _, part := range parts {
		w.expr(part)
	}
	return nil
}

func (w *walker) call(x *syntax.Call) {
	if name := (source.Span{Start: x.Start, End: x.Start + source.Pos(len(x.Name))}); w.query.Touches(name) {
		for _, function := range functionSymbols() {
			if function.Name == x.Name {
				w.query.Answer(name, function)
			}
		}
	}
	for _, arg := range x.Args {
		w.expr(arg)
	}
	w.lambda(x.Span, x.Vars, x.Body)
}

// lambda walks bodies in which vars are members of the current level.
func (w *walker) lambda(at source.Span, vars []string, bodies ...syntax.Expr) {
	hidden := make([]*binding, len(vars))
	for i, name := range vars {
		hidden[i] = w.level.names[name]
		w.level.add(&binding{name: name, at: source.Span{Start: at.Start, End: at.Start}})
	}
	for _, body := range bodies {
		w.expr(body)
	}
	for i, name := range slices.Backward(vars) {
		delete(w.level.names, name)
		if hidden[i] != nil {
			w.level.add(hidden[i])
		}
	}
}

func (level *scope) add(n *binding) {
	if level.names == nil {
		level.names = make(map[string]*binding)
	}
	level.names[n.name] = n
}

func (w *walker) object(x *syntax.Object) *scope {
	level := &scope{outer: w.level}
	w.level = level
	for _, m := range x.Members {
		if c := m.Constraint; c != nil {
			wasOpen := level.open
			level.open = true // it runs later, and sees the members that are finished by then
			w.lambda(c.Span, []string{c.Var}, c.Cond, c.Result)
			level.open = wasOpen
			continue
		}
		key, written := m.Key.(*syntax.StringLit)
		if !written {
			w.expr(m.Key)
			w.expr(m.Value)
			level.open = true
			continue
		}
		n := &binding{name: key.Value, at: key.Outermost(), value: m.Value, literal: w.expr(m.Value)}
		if earlier := level.names[n.name]; earlier != nil && key.Quoted && w.file.Text[earlier.at.Start] == '"' {
			e := w.warn(n.at, "the key `"+n.name+"` is repeated, so its earlier value is dropped")
			e.Notes = []source.Note{{Message: "it is first given here", At: w.file.At(earlier.at)}}
		}
		level.add(n)
		if w.touches(key.Place) {
			w.query.Answer(key.Span, w.symbol(n))
		}
	}
	w.level = level.outer
	return level
}

func (w *walker) warn(at source.Span, message string) *source.Error {
	e := &source.Error{Kind: source.Warning, Message: message, At: w.file.At(at)}
	w.found = append(w.found, e)
	return e
}

func (w *walker) reference(x *syntax.Ref) *scope {
	level := w.level
	for up := x.Up; up > 0 && level != nil; up-- {
		level = level.outer
	}
	asked, open := w.touches(x.Place), false
	var found *binding
	var searched []*scope
	for ; level != nil && found == nil; level = level.outer {
		w.heap.Step(1)
		found, open, searched = level.names[x.Name], open || level.open, append(searched, level)
		if asked {
			w.offer(level)
		}
		if !x.Search {
			break
		}
	}
	switch {
	case found != nil && asked:
		w.query.Answer(x.Span, w.symbol(found))
	case found != nil:
		return found.literal
	case !open && x.From == nil && len(w.found) < mostWarnings:
		w.unknown(x, searched)
	}
	return nil
}

const mostWarnings = 1000

func (w *walker) unknown(x *syntax.Ref, searched []*scope) {
	e := w.warn(x.Span, "no member `"+x.Name+"` is finished here, so this is nil")
	for _, level := range slices.Backward(searched) {
		e = e.Suggest(x.Name, maps.Keys(level.names))
	}
	for level := w.level; level != nil; level = level.outer {
		if level.names[x.Name] != nil {
			e.Hint = "it is in another object around this one; write `!" + x.Name + "` to search outwards"
		}
	}
}

func (w *walker) access(x *syntax.Access) *scope {
	of := w.expr(x.X)
	key, written := x.Key.(*syntax.StringLit)
	if !written {
		w.expr(x.Key)
	}
	if !written || of == nil {
		return nil
	}
	n := of.names[key.Value]
	if w.touches(key.Place) {
		w.offer(of)
		if n != nil {
			w.query.Answer(key.Span, w.symbol(n))
		}
	}
	if n == nil {
		return nil
	}
	return n.literal
}

func (w *walker) outline(x syntax.Expr) (all []query.Symbol) {
	object, ok := x.(*syntax.Object)
	if !ok {
		return nil
	}
	for _, m := range object.Members {
		if key, written := m.Key.(*syntax.StringLit); written && key.From == nil && m.Value != nil {
			s := query.Symbol{Name: key.Value, At: w.file.At(key.Span), Extent: key.To(m.Value.Where().Outermost())}
			if _, nested := m.Value.(*syntax.Object); nested && m.Value.Where().From == nil {
				s.Kind, s.Children = query.Object, w.outline(m.Value)
			}
			all = append(all, s)
		}
	}
	return all
}

// macros answers for the macros, which the tree no longer shows.
func (w *walker) macros(tree *syntax.File) {
	var asked *syntax.Token
	for i, token := range tree.Tokens {
		if token.Kind == syntax.MacroName && w.query.Touches(token.Span) {
			asked, w.query.Candidates = &tree.Tokens[i], nil
		}
	}
	for _, macro := range tree.Macros {
		name := source.Span{Start: macro.Start, End: macro.Start + source.Pos(len(macro.Name))}
		s := query.Symbol{
			Name: macro.Name, Kind: query.Function, Detail: query.Excerpt(w.file, macro.Span),
			Doc: query.CommentAbove(w.file, macro.Start, "//"), At: w.file.At(name), Extent: macro.Span,
		}
		w.query.Outline = append(w.query.Outline, s)
		if asked == nil || macro.Start > asked.Start {
			continue
		}
		w.query.Offer(s)
		if w.file.Slice(asked.Span) == macro.Name {
			w.query.Answer(asked.Span, s)
		}
	}
}
