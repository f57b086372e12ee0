package check

import (
	"cmp"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/query"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/syntax"
)

// A search for one name rides on the walk, which tells for each mention the member that it means. Afterwards every
// other place that spells the name is a doubt: it might mean any member, so none of that name can be renamed safely.

type search struct {
	*query.Search
	mentions []mention
	// settled holds the places that are known to mean a member, a variable or something built in.
	settled map[source.Location]bool
	// spellings holds what goes around a new name where one word is a key and a variable.
	spellings map[source.Location][2]string
	// same leads from a member to another that stands for the same thing, such as the field that it overrides.
	same     map[*member]*member
	computed []computedName
}

type mention struct {
	at       source.Location
	member   *member
	declares bool
}

// computedName is a place that reads or writes a member whose name it computes. The object is nil if it is unknown.
type computedName struct {
	at     source.Location
	object *object
}

func newSearch(q *query.Query) *search {
	if q == nil || q.Search == nil {
		return nil
	}
	return &search{
		Search: q.Search, settled: make(map[source.Location]bool), spellings: make(map[source.Location][2]string),
		same: make(map[*member]*member),
	}
}

func (c *checker) seeks(name string) bool { return c.search != nil && c.search.Name == name }

func (s *search) add(at source.Location, m *member, declares bool) {
	s.settled[at] = true
	s.mentions = append(s.mentions, mention{at, m, declares})
}

// mentionDeclaration records the name in a member's declaration.
func (c *checker) mentionDeclaration(m *member) {
	if c.seeks(m.name.Name) {
		c.search.add(m.src.file.At(m.src.unquoted(m.name)), m, true)
	}
}

// mentionName records a bare name, and the member that it means if it means one.
func (w *walker) mentionName(x *syntax.Ident, m *member) {
	if w.seeks(x.Name) && m != nil {
		w.search.add(w.src.file.At(x.Span), m, false)
	}
}

func (w *walker) mentionType(x *syntax.Ident, t *object) {
	if t != nil && w.seeks(x.Name) && t.declared.name.Name == x.Name {
		w.search.add(w.src.file.At(w.src.unquoted(*x)), t.declared, false)
	}
}

// mentionMember records a name after a dot.
func (w *walker) mentionMember(x *syntax.Ident, of fact, called bool) {
	if !w.seeks(x.Name) {
		return
	}
	at := w.src.file.At(x.Span)
	if of.object == nil {
		w.search.settled[at] = w.search.settled[at] || of.known() && of.kind != value.KindObject
		return
	}
	field, function := of.object.field(x.Name), of.object.function(x.Name)
	switch {
	case !of.known(): // the model is only a guess at the value
	case function != nil && (called || field == nil):
		w.search.add(at, function, false)
	case field != nil:
		w.search.add(at, field, false)
	case called && w.method(of, x.Name) != nil:
		w.search.settled[at] = true
	}
}

// mentionComputed records an index or a call that may name any member of a value.
func (w *walker) mentionComputed(at syntax.Node, of, key fact) {
	if w.search != nil && (!of.known() || of.kind == value.KindObject) && (!key.known() || key.kind == value.KindStr) {
		w.search.computed = append(w.search.computed, computedName{w.src.file.At(at.Range()), of.object})
	}
}

// spelled records what has to surround the new name of a key that is also a variable, if shorthand is set.
func (w *walker) spelled(key *syntax.Ident, shorthand bool, before, after string) {
	if shorthand && w.seeks(key.Name) {
		w.search.spellings[w.src.file.At(key.Span)] = [2]string{before, after}
	}
}

// link records that two members stand for one thing.
func (c *checker) link(m, other *member) {
	if !c.seeks(m.name.Name) {
		return
	}
	if a, b := c.search.leader(m), c.search.leader(other); a != b {
		c.search.same[a] = b
	}
}

func (s *search) leader(m *member) *member {
	for s.same[m] != nil {
		m = s.same[m]
	}
	return m
}

// unquoted returns the span of a name without its quotes, if it has any.
func (src *sourceFile) unquoted(name syntax.Ident) source.Span {
	if i := strings.Index(src.file.Slice(name.Span), name.Name); i > 0 {
		return source.NewSpan(int(name.Start)+i, int(name.Start)+i+len(name.Name))
	}
	return name.Span
}

// finishSearch sorts the mentions by what they mean, and judges whether each of those things can be renamed.
func (c *checker) finishSearch() {
	s := c.search
	s.Done, s.Files = true, c.imports
	for _, m := range s.mentions {
		for at := range m.member.owner.chain {
			if inherited := cmp.Or(at.fields[s.Name], at.funcs[s.Name]); inherited != nil && m.member.decl != nil {
				c.link(m.member, inherited)
			}
		}
	}
	general := c.faultyText()
	for _, src := range c.parsed {
		for _, b := range src.names.Bindings {
			if b.Name == s.Name {
				s.Found = append(s.Found, c.variableReferent(src, b, general))
			}
		}
	}
	general = cmp.Or(general, c.firstDoubt())
	groups := make(map[*member][]mention)
	var leaders []*member
	for _, m := range s.mentions {
		leader := s.leader(m.member)
		if groups[leader] == nil {
			leaders = append(leaders, leader)
		}
		groups[leader] = append(groups[leader], m)
	}
	for _, leader := range leaders {
		c.machine.Step(len(s.mentions) + len(s.computed))
		referent := query.Referent{Obstacle: cmp.Or(general, c.memberObstacle(groups[leader]))}
		for _, m := range groups[leader] {
			around := s.spellings[m.at]
			referent.Mentions = append(referent.Mentions, query.Mention{At: m.at, Declares: m.declares, Before: around[0], After: around[1]})
		}
		s.Found = append(s.Found, referent)
	}
}

// faultyText returns why nothing in the program can be renamed, or nil.
func (c *checker) faultyText() *source.Error {
	for _, src := range c.parsed {
		if src.broken {
			return src.file.Errorf(source.Span{}, "this file has syntax errors")
		}
		if name := c.search.NewName; name != "" && (!syntax.IsName(name, src.Edition) || isKeyword(name)) {
			return source.Errorf(source.Syntax, "`%s` cannot be a name", source.Clip(name, 60))
		}
	}
	return nil
}

func (c *checker) variableReferent(src *sourceFile, b *resolve.Binding, obstacle *source.Error) query.Referent {
	referent := query.Referent{IsVariable: true}
	add := func(x *syntax.Ident, declares, shorthand bool) {
		m := query.Mention{At: src.file.At(x.Span), Declares: declares}
		if shorthand {
			m.Before = b.Name + ": "
		} else {
			c.search.settled[m.At] = true
		}
		referent.Mentions = append(referent.Mentions, m)
	}
	if b.Ident != nil {
		add(b.Ident, true, b.Shorthand)
	}
	for _, use := range b.Uses {
		add(use.Ident, false, use.Role == resolve.Shorthand)
	}
	for _, arg := range c.namedArguments {
		if arg.parameter == b.Decl {
			referent.Mentions = append(referent.Mentions, query.Mention{At: arg.at})
		}
	}
	if obstacle == nil && referent.Mentions != nil {
		obstacle = c.variableObstacle(src, b)
	}
	referent.Obstacle = obstacle
	return referent
}

// namedArgument is the sought name as that of an argument. The parameter is nil if the function is not known.
type namedArgument struct {
	at        source.Location
	parameter syntax.Node
}

func (c *checker) variableObstacle(src *sourceFile, b *resolve.Binding) *source.Error {
	if b.Ident == nil {
		return src.file.Errorf(b.Decl.Range(), "`%s` is given by this loop", b.Name)
	}
	newName := c.search.NewName
	inScope := func(x *syntax.Ident) bool { return b.Ident.Start <= x.Start && x.End <= b.Scope.End }
	for _, other := range src.names.Bindings {
		c.machine.Step(1)
		if other.Name == newName && other.Scope.Start < b.Scope.End && b.Ident.Start < other.Scope.End {
			return src.file.Errorf(cmp.Or(other.Ident, b.Ident).Span, "a variable `%s` is in scope already", newName)
		}
	}
	for _, other := range c.parsed {
		for _, free := range other.names.Free {
			c.machine.Step(1)
			name := free.Ident.Name
			dynamic := free.Function.SeesCallers || free.Around != nil || !other.Captures && c.survey.lendsVariables
			if (name == b.Name || name == newName) && dynamic {
				return other.file.Errorf(free.Ident.Span, "this `%s` may mean a variable of the caller", name)
			}
			if name == newName && other == src && inScope(free.Ident) {
				return other.file.Errorf(free.Ident.Span, "this `%s` would then mean the variable", name)
			}
		}
	}
	for _, arg := range c.namedArguments {
		if arg.parameter == nil && b.Kind == resolve.Parameter {
			return arg.at.File.Errorf(arg.at.Span, "this argument may be for that parameter")
		}
	}
	return nil
}

// firstDoubt returns a place that spells the name and might mean any member, or nil.
func (c *checker) firstDoubt() (doubt *source.Error) {
	s := c.search
	if c.survey.incomplete {
		return source.Errorf(source.Syntax, "the program loads text that cannot be searched")
	}
	for _, arg := range c.namedArguments {
		s.settled[arg.at] = true
	}
	for _, src := range c.parsed {
		syntax.Inspect(src.tree, func(node syntax.Node) bool {
			c.machine.Step(1)
			doubt = cmp.Or(doubt, s.doubtAt(src, node))
			if d, isImport := node.(*syntax.Import); isImport {
				s.settled[src.file.At(src.unquoted(syntax.Ident{Span: d.Path.Span, Name: s.Name}))] = true
			}
			return doubt == nil
		})
	}
	return doubt
}

func (s *search) doubtAt(src *sourceFile, node syntax.Node) *source.Error {
	switch n := node.(type) {
	case *syntax.Ident:
		if n.Name == s.Name && !s.settled[src.file.At(src.unquoted(*n))] {
			return src.file.Errorf(n.Span, "the text does not show what this `%s` belongs to", s.Name)
		}
	case *syntax.String:
		// Library functions take names and paths as text.
		isPath := slices.Contains(strings.Split(n.Value, "."), s.Name) && !strings.ContainsAny(n.Value, " /")
		if isPath && !s.settled[src.file.At(src.unquoted(syntax.Ident{Span: n.Span, Name: s.Name}))] {
			return src.file.Errorf(n.Span, "this string may name it")
		}
	}
	return nil
}

// memberObstacle returns why the members that some mentions mean cannot be renamed by themselves, or nil.
func (c *checker) memberObstacle(group []mention) *source.Error {
	s := c.search
	for _, mention := range group {
		m := mention.member
		if !mention.declares {
			continue
		}
		if m.decl == nil {
			return m.src.file.Errorf(m.name.Span, "it is declared by data or by the target of an import")
		}
		if clash := c.clash(m); clash != nil {
			return clash.src.file.Errorf(clash.name.Span, "there is a member `%s` already", s.NewName)
		}
		for _, computed := range s.computed {
			if computed.object == nil && m.owner.mayEscape() || computed.object != nil && computed.object.field(s.Name) == m {
				return computed.at.File.Errorf(computed.at.Span, "this computes a name, which may be `%s`", s.Name)
			}
		}
		if rival := s.rival(m); rival != nil {
			return rival.src.file.Errorf(rival.name.Span, "a value may pass between this `%s` and that one", s.Name)
		}
	}
	if c.usesNewName() {
		return source.Errorf(source.Syntax, "`%s` already has a meaning that the new name could take over", s.NewName)
	}
	return nil
}

// clash returns a member that has the new name and would stand beside m, or nil.
func (c *checker) clash(m *member) *member {
	name := c.search.NewName
	if m.object != nil && m.object.isType && len(c.types[name]) > 0 {
		return c.types[name][0].declared
	}
	for _, o := range append([]*object{m.owner}, m.owner.subtypes...) {
		if other := cmp.Or(o.field(name), o.function(name)); other != nil {
			return other
		}
	}
	return nil
}

// usesNewName tells whether the new name is free somewhere, or is built in as a type.
func (c *checker) usesNewName() bool {
	name := c.search.NewName
	for _, src := range c.parsed {
		isType := len(c.types[c.search.Name]) > 0 && src.Type(&syntax.Type{Path: []syntax.Ident{{Name: name}}}).Form != value.FormNamed
		if name != "" && isType || slices.ContainsFunc(src.names.Free, func(free *resolve.Free) bool { return free.Ident.Name == name }) {
			return true
		}
	}
	return false
}

// rival returns another member of the same name whose object a cast or a spread might connect with m's, or nil.
func (s *search) rival(m *member) *member {
	for _, other := range s.mentions {
		o := other.member.owner
		if other.declares && s.leader(other.member) != s.leader(m) && o.mayEscape() && m.owner.mayEscape() && (!o.isType || !m.owner.isType) {
			return other.member
		}
	}
	return nil
}
