package resolve

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// resolver is the state of the walk.
type resolver struct {
	*Result
	visible map[string]*Binding // the innermost variable of each name
	block   *block
	current *Function
	object  *object
}

// block is a scope.
type block struct {
	outer    *block
	end      source.Pos
	bindings []*Binding
}

func newResolver(root syntax.Node, id edition.ID, outer []*Binding) *resolver {
	r := &resolver{visible: make(map[string]*Binding), Result: &Result{
		choices:   id.Choices(),
		bindings:  make(map[*syntax.Ident]*Binding),
		free:      make(map[*syntax.Ident]*Free),
		functions: make(map[syntax.Node]*Function),
		loops:     make(map[*syntax.ForIn][]*Binding),
		declared:  make(map[string]bool),
	}}
	r.current = &Function{Node: root, SeesCallers: r.choices.SeesCallers}
	r.open(root.Range().End)
	for _, b := range outer {
		b.Kind = Outer
		r.add(b, root.Range().Start)
	}
	return r
}

func (r *resolver) open(end source.Pos) { r.block = &block{outer: r.block, end: end} }

func (r *resolver) close() {
	for i := len(r.block.bindings) - 1; i >= 0; i-- {
		r.forget(r.block.bindings[i])
	}
	r.block = r.block.outer
}

// forget takes b out of scope, unless it is already.
func (r *resolver) forget(b *Binding) {
	switch {
	case r.visible[b.Name] != b:
	case b.hides != nil:
		r.visible[b.Name] = b.hides
	default:
		delete(r.visible, b.Name)
	}
}

// add brings a variable into scope, from an offset to the end of the block.
func (r *resolver) add(b *Binding, from source.Pos) {
	b.Scope = source.Span{Start: from, End: r.block.end}
	b.Function, b.block, b.hides = r.current, r.block, r.visible[b.Name]
	r.visible[b.Name] = b
	r.block.bindings = append(r.block.bindings, b)
	r.Bindings = append(r.Bindings, b)
}

// declare adds the variable that ident names, with the other properties of model. It returns nil if it adds none.
func (r *resolver) declare(ident *syntax.Ident, model Binding, from source.Pos) *Binding {
	if ident.Name == "" {
		return nil
	}
	if earlier := r.visible[ident.Name]; earlier != nil && earlier.block == r.block && model.Kind == Local {
		r.bind(earlier, ident, Redeclare)
		return nil
	}
	b := &model
	b.Name, b.Ident = ident.Name, ident
	r.bindings[ident] = b
	r.add(b, from)
	return b
}

// pattern declares the names of a pattern from left to right, so that a default sees those before it.
func (r *resolver) pattern(p *syntax.Pattern, model Binding) {
	for _, part := range p.Parts {
		r.expr(part.Default)
		switch {
		case part.Nested != nil:
			r.pattern(part.Nested, model)
		case part.Name.Name != "_":
			named := model
			named.Shorthand = p.ByName && part.Key.Span == part.Name.Span
			r.declare(&part.Name, named, part.End)
		}
	}
}

// use records a mention of a name.
func (r *resolver) use(ident *syntax.Ident, role Role) {
	isRelative := ident.Name == "self" || ident.Name == "super"
	b := r.visible[ident.Name]
	if isRelative && r.choices.ThisKeyword && role != Assign || role == Call && !r.choices.CallsVariables {
		b = nil
	}
	switch {
	case b != nil && (b.Function == r.current || r.choices.Captures):
		r.capture(b)
		r.bind(b, ident, role)
	case ident.Name != "" && !isRelative && !r.isKeyword(ident.Name):
		free := &Free{Use: Use{Ident: ident, Role: role, Function: r.current}, Around: b, object: r.object}
		r.Free = append(r.Free, free)
		r.free[ident] = free
	}
}

func (r *resolver) isKeyword(name string) bool {
	return name == "this" && r.choices.ThisKeyword || IsFloatName(r.choices, name)
}

// IsFloatName tells whether name stands for a float wherever no variable has it.
func IsFloatName(choices *edition.Choices, name string) bool {
	return (name == "Infinity" || name == "NaN") && choices.Vocabulary == library.Current
}

func (r *resolver) bind(b *Binding, ident *syntax.Ident, role Role) {
	r.bindings[ident] = b
	b.Uses = append(b.Uses, Use{Ident: ident, Role: role, Function: r.current})
	b.Assigned = b.Assigned || role == Assign || role == Drop
}

// capture hands b down through the functions between its own and the current one.
func (r *resolver) capture(b *Binding) {
	for f := r.current; f != b.Function && !f.captured[b]; f = f.Outer {
		if f.captured == nil {
			f.captured = make(map[*Binding]bool)
		}
		f.captured[b] = true
		f.Captures = append(f.Captures, b)
		if _, isArrow := f.Node.(*syntax.Arrow); isArrow {
			b.Captured = true
		}
	}
}

// within walks the parts of another function.
func (r *resolver) within(f *Function, walk func()) {
	f.Outer = r.current
	r.current = f
	r.functions[f.Node] = f
	r.open(f.Node.Range().End)
	walk()
	r.close()
	r.current = f.Outer
}

func (r *resolver) function(decl *syntax.Func) {
	r.within(&Function{Node: decl, SeesCallers: r.choices.SeesCallers}, func() {
		r.parameters(decl.Params)
		if decl.Body != nil {
			r.stmt(decl.Body, true)
		}
	})
}

func (r *resolver) arrow(a *syntax.Arrow) {
	f := &Function{Node: a, SeesCallers: r.choices.Captures && !r.choices.LexicalNames}
	f.CallersFirst = f.SeesCallers && !r.choices.CapturesFirst && !a.Short
	r.within(f, func() {
		r.parameters(a.Params)
		if a.Body != nil {
			r.stmt(a.Body, true)
		}
		r.expr(a.Value)
	})
}

// task walks the code of an `async`, which sees what the code that starts it sees.
func (r *resolver) task(node syntax.Node, walk func()) {
	r.within(&Function{Node: node, SeesCallers: !r.choices.LexicalNames}, walk)
}

func (r *resolver) parameters(params []*syntax.Param) {
	for _, p := range params {
		r.expr(p.Default)
		if p.Pattern != nil {
			r.pattern(p.Pattern, Binding{Kind: Parameter, Decl: p})
		} else {
			r.declare(&p.Name, Binding{Kind: Parameter, Decl: p, Type: p.Type}, p.End)
		}
	}
}
