package check

import (
	"maps"
	"slices"
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/query"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

const (
	sharedKeywords = "self super true false null let const return if else while for in switch case default try catch break continue new on as typeof typename await async"
	memberKeywords = "fn async import root type const"
)

// queried tells whether an editor is asking about this text.
func (c *checker) queried(src *sourceFile, at source.Span) bool {
	return c.query.Touches(at) && src.file == c.entry
}

// guessing tells whether an editor asks for help, and so does better with a good guess than with what is sure.
func (c *checker) guessing() bool { return c.query != nil && c.search == nil }

// keywords returns the words of an edition that not all have.
func keywords(choices *edition.Choices) (words string) {
	for _, rule := range []struct {
		grammar edition.Grammar
		words   string
	}{{edition.DropStmts, " drop"}, {edition.RefWords, " ref deref"}, {edition.Labels, " loop"}, {edition.Patterns, " using"}} {
		if choices.Grammar.Has(rule.grammar) {
			words += rule.words
		}
	}
	if choices.ThisKeyword {
		words += " this"
	}
	return words
}

func isKeyword(name string) bool {
	return slices.Contains(strings.Fields(sharedKeywords+" drop loop using this fn Infinity NaN"), name)
}

// Units returns the units of a dialect as candidates.
func Units(d edition.ID) (all []query.Symbol) {
	src := &sourceFile{Dialect: rules.For(d)}
	for _, name := range slices.Sorted(d.Choices().Units.Names()) {
		all = append(all, builtinType(src, name))
	}
	return all
}

func builtinType(src *sourceFile, name string) query.Symbol {
	measure := src.Units.Lookup(name)
	if measure == unit.None {
		return query.Symbol{Name: name, Kind: query.Type, Detail: name, Doc: "A built-in type."}
	}
	dimensions := [...]string{
		unit.Length: "length", unit.Time: "time", unit.Temperature: "temperature", unit.Mass: "mass",
		unit.Angle: "angle", unit.Memory: "memory",
	}
	return query.Symbol{Name: name, Kind: query.Unit, Detail: src.Units.Symbol(measure), Doc: "A unit of " + dimensions[measure.Dimension()] + "."}
}

// signature spells a library function, without its first parameter if it is called as a method.
func signature(entry *library.Builtin, asMethod bool) string {
	params := entry.Params
	if asMethod && !strings.HasSuffix(strings.SplitN(params, ", ", 2)[0], "..") {
		_, params, _ = strings.Cut(params, ", ")
	}
	text := entry.Native().Name + "(" + params + ")"
	if entry.Result != "" {
		text += " -> " + entry.Result
	}
	return text
}

func librarySymbol(entry *library.Builtin, asMethod bool) query.Symbol {
	return query.Symbol{Name: entry.Name, Kind: query.Function, Detail: signature(entry, asMethod), Doc: entry.Doc}
}

func typed(name, typeName string) string {
	if typeName == "" {
		return name
	}
	return name + ": " + typeName
}

func (w *walker) variableSymbol(v *variable) query.Symbol {
	f := v.fact
	if !f.known() && f.declared == nil {
		f = v.initial
	}
	at := source.Span{Start: v.Decl.Range().Start, End: v.Decl.Range().Start}
	if v.Ident != nil {
		at = v.Ident.Span
	}
	s := query.Symbol{Name: v.Name, Kind: query.Variable, Detail: typed("let "+v.Name, w.typeName(f)), At: w.src.file.At(at)}
	if v.Const {
		s.Kind, s.Detail = query.Constant, "const"+strings.TrimPrefix(s.Detail, "let")
	}
	return s
}

// funcHead returns the text of a function's declaration up to its body, on one line.
func funcHead(src *sourceFile, d *syntax.Func) string {
	head := src.file.Text[d.Code.Start:max(d.Code.Start, d.Body.Start)]
	return source.Clip(strings.Join(strings.Fields(head), " "), 300)
}

func (w *walker) memberSymbol(m *member) query.Symbol {
	s := query.Symbol{Name: m.name.Name, Kind: query.Field, Detail: typed(m.name.Name, w.typeName(m.fact)), At: m.at()}
	if _, inExpression := m.decl.(*syntax.NewField); m.decl != nil && !inExpression && !m.src.broken {
		s.Doc = m.src.tree.Doc(m.decl)
	}
	switch d := m.decl.(type) {
	case *syntax.Func:
		s.Kind, s.Detail = query.Function, funcHead(m.src, d)
	case *syntax.TypeField:
		s.Detail = query.Excerpt(m.src.file, d.Param.Span)
	case *syntax.Field:
		if m.object == nil && d.Value != nil {
			s.Detail += " = " + query.Excerpt(m.src.file, d.Value.Range())
		}
	}
	switch o := m.object; {
	case o != nil && o.isType:
		s.Kind, s.Detail = query.Type, "type "+s.Name
		if o.base != nil {
			s.Detail += " extends " + o.base.name
		}
	case o != nil:
		s.Kind, s.Detail = query.Object, typed(s.Name, w.typeName(theObject(o)))
	}
	return s
}

// answerName describes a name that stands alone or starts a path, and offers what else could stand there.
func (w *walker) answerName(x *syntax.Ident, f fact, m *member) {
	q, table := w.query, w.options.Libraries
	b := w.src.names.Binding(x)
	if free := w.src.names.FreeName(x); free != nil {
		b = free.Around
	}
	switch {
	case b != nil:
		q.Answer(x.Span, w.variableSymbol(w.variableOf(b)))
	case m != nil:
		q.Answer(x.Span, w.memberSymbol(m))
	case f.object != nil && f.object.declared != nil:
		q.Answer(x.Span, w.memberSymbol(f.object.declared))
	case f.known():
		q.Answer(x.Span, query.Symbol{Name: x.Name, Detail: typed(x.Name, w.typeName(f))})
	case w.namesLibrary(x):
		q.Answer(x.Span, query.Symbol{Name: x.Name, Kind: query.Library, Detail: "library " + x.Name, Doc: strings.Join(table.Names(w.src.Vocabulary, x.Name), ", ")})
	}
	for _, visible := range w.src.names.Visible(x.Start) {
		q.Offer(w.variableSymbol(w.variableOf(visible)))
	}
	for _, name := range slices.Sorted(w.objectNames(w.src, w.home)) {
		q.Offer(query.Symbol{Name: name, Kind: query.Object})
	}
	w.offerLibrary(naming.Standard(w.src.Vocabulary), false)
	for _, name := range table.Libraries(w.src.Vocabulary) {
		q.Offer(query.Symbol{Name: name, Kind: query.Library})
	}
	q.OfferKeywords(sharedKeywords)
	q.OfferKeywords(keywords(w.src.Choices))
}

func (w *walker) offerLibrary(name string, asMethods bool) {
	for function := range w.libraryNames(name) {
		if entry := w.options.Libraries.Find(w.src.Vocabulary, name, function); !asMethods || !entry.Static {
			w.query.Offer(librarySymbol(entry, asMethods))
		}
	}
}

func (w *walker) answerLibrary(libraryName string, name *syntax.Ident) {
	if entry := w.options.Libraries.Find(w.src.Vocabulary, libraryName, name.Name); entry != nil {
		w.query.Answer(name.Span, librarySymbol(entry, false))
	}
	w.offerLibrary(libraryName, false)
}

// answerMember describes a name after a dot, and offers the other members of the value.
func (w *walker) answerMember(of fact, name *syntax.Ident, called bool) {
	q := w.query
	if len(q.Candidates) > 0 && !of.known() {
		return // it is a library's
	}
	if of.object != nil {
		of.kind = value.KindObject
		for o := range of.object.chain {
			for _, members := range []map[string]*member{o.fields, o.funcs} {
				for _, key := range slices.Sorted(maps.Keys(members)) {
					w.machine.Step(8)
					if syntax.IsName(key, w.src.Edition) {
						q.Offer(w.memberSymbol(members[key]))
					}
				}
			}
		}
		field, function := of.object.field(name.Name), of.object.function(name.Name)
		if function != nil && (called || field == nil) {
			q.Answer(name.Span, w.memberSymbol(function))
		} else if field != nil {
			q.Answer(name.Span, w.memberSymbol(field))
		}
	}
	mark := len(q.Candidates)
	for _, libraryName := range w.options.Libraries.Libraries(w.src.Vocabulary) {
		if of.known() && libraryName == naming.OfKind(w.src.Vocabulary, of.kind) || !of.known() && naming.IsKindLibrary(libraryName) {
			w.offerLibrary(libraryName, true)
		}
	}
	// Of a value whose kind is unknown, each method of that name may be meant.
	var details, docs []string
	for _, method := range q.Candidates[mark:] {
		if method.Name == name.Name {
			details, docs = append(details, method.Detail), append(docs, method.Doc)
		}
	}
	if q.Subject == nil && details != nil {
		q.Answer(name.Span, query.Symbol{Name: name.Name, Kind: query.Function, Detail: strings.Join(details, "\n"), Doc: strings.Join(slices.Compact(docs), "\n\n")})
	}
}

func (w *walker) offerTypes() {
	for _, name := range slices.Sorted(maps.Keys(w.types)) {
		s := w.memberSymbol(w.findType(name, w.home).declared)
		s.Name = name
		w.query.Offer(s)
	}
	for _, name := range slices.Sorted(w.src.BuiltinTypeNames) {
		w.query.Offer(builtinType(w.src, name))
	}
}

// offerMemberStart offers what can begin a member, if the place is in one that did not parse.
func (c *checker) offerMemberStart(src *sourceFile, self *object, bad *syntax.Bad) {
	if c.queried(src, bad.Span) {
		c.values = append(c.values, func() {
			c.query.OfferKeywords(memberKeywords)
			c.walker(src, self).offerTypes()
		})
	}
}

func outline(src *sourceFile, decls []syntax.Decl) (all []query.Symbol) {
	add := func(name syntax.Ident, kind query.Kind, extent source.Span, detail string, children []query.Symbol) {
		all = append(all, query.Symbol{Name: name.Name, Kind: kind, Detail: detail, At: src.file.At(name.Span), Extent: extent, Children: children})
	}
	for _, decl := range decls {
		switch d := decl.(type) {
		case *syntax.Field:
			name := d.Key.Name
			if len(d.Key.Parents) > 0 || d.Key.Computed != nil {
				name = syntax.Ident{Span: d.Key.Span, Name: src.file.Slice(d.Key.Span)}
			}
			switch body, _ := literalObject(d.Value, nil); {
			case body == nil:
				add(name, query.Field, d.Span, "", nil)
			case src.PrototypeObjects && syntax.FindAttr(d.Attrs, "type") != nil:
				add(name, query.Type, d.Span, "", outline(src, body.Members))
			default:
				add(name, query.Object, d.Span, "", outline(src, body.Members))
			}
		case *syntax.Func:
			add(d.Name, query.Function, d.Span, funcHead(src, d), nil)
		case *syntax.TypeDecl:
			var children []query.Symbol
			for _, field := range d.Fields {
				name := field.Param.Name
				children = append(children, query.Symbol{Name: name.Name, Kind: query.Field, At: src.file.At(name.Span), Extent: field.Span})
			}
			for _, method := range d.Funcs {
				children = append(children, outline(src, []syntax.Decl{method})...)
			}
			add(d.Name, query.Type, d.Span, "", children)
		case *syntax.RootDecl:
			if d.Key != nil {
				add(d.Key.Name, query.Object, d.Span, "root", outline(src, d.Body.Members))
			}
		case *syntax.Group:
			all = append(all, outline(src, d.Members)...)
		}
	}
	return all
}
