package resolve

import "example.com/weft/internal/lang/stof/syntax"

// branch walks the body of a branch or loop, which is a scope even without braces.
func (r *resolver) branch(s syntax.Stmt, last bool) {
	if s != nil {
		r.open(s.Range().End)
		r.stmt(s, last)
		r.close()
	}
}

// stmt walks a statement. Last is set if its function, or block expression, does nothing after it.
func (r *resolver) stmt(s syntax.Stmt, last bool) {
	switch s := s.(type) {
	case *syntax.Block:
		r.blockStmt(s, last)
	case *syntax.Let:
		r.let(s)
	case *syntax.Assign:
		r.assign(s)
	case *syntax.ExprStmt:
		r.expr(s.X)
		if !s.Semicolon && !last && r.choices.TailOnlyLast {
			r.faults = append(r.faults, fault{kind: earlyResult, at: s.Span})
		}
	case *syntax.Drop:
		r.drop(s)
	case *syntax.Return:
		r.expr(s.Value)
	case *syntax.If:
		for _, b := range s.Branches {
			r.expr(b.Cond)
			r.branch(b.Body, last)
		}
		r.branch(s.Else, last)
	case *syntax.While:
		r.expr(s.Cond)
		r.branch(s.Body, false)
	case *syntax.For:
		r.forStmt(s)
	case *syntax.ForIn:
		r.forIn(s)
	case *syntax.Switch:
		r.expr(s.Subject)
		for _, c := range s.Cases {
			r.exprs(c.Labels)
			r.branch(c.Body, last)
		}
		r.branch(s.Default, last)
	case *syntax.Try:
		r.try(s, last)
	case *syntax.AsyncStmt:
		r.task(s, func() { r.stmt(s.Body, true) })
	}
}

func (r *resolver) blockStmt(b *syntax.Block, last bool) {
	final := 0
	for i, s := range b.Stmts {
		if _, empty := s.(*syntax.Empty); !empty {
			final = i
		}
	}
	r.open(b.End)
	for i, s := range b.Stmts {
		r.stmt(s, last && i == final)
	}
	r.close()
}

func (r *resolver) let(s *syntax.Let) {
	model := Binding{Kind: Local, Decl: s, Const: s.Const, Type: s.Type}
	_, isArrow := s.Value.(*syntax.Arrow)
	switch {
	case s.Pattern != nil:
		r.expr(s.Value)
		r.pattern(s.Pattern, model)
	case isArrow && r.choices.LexicalNames && r.visible[s.Name.Name] == nil:
		// Elsewhere an arrow finds its own name among its caller's variables.
		b := r.declare(&s.Name, model, s.Name.End)
		r.expr(s.Value)
		if b != nil {
			b.Recursive = b.Captured
		}
	default:
		r.expr(s.Value)
		r.declare(&s.Name, model, s.End)
	}
}

func (r *resolver) assign(s *syntax.Assign) {
	r.operand(s.Target, Assign)
	r.expr(s.Value)
}

// drop ends the scope of a variable of the same block. One from further out only becomes null.
func (r *resolver) drop(s *syntax.Drop) {
	for _, target := range s.Targets {
		r.operand(target, Drop)
		ident, _ := target.(*syntax.Ident)
		if b := r.bindings[ident]; b != nil && b.block == r.block {
			b.Scope.End = s.End
			r.forget(b)
		}
	}
}

func (r *resolver) forStmt(s *syntax.For) {
	r.open(s.End)
	if s.Init != nil {
		r.let(s.Init)
	}
	r.expr(s.Cond)
	r.branch(s.Body, false)
	if s.Step != nil {
		r.assign(s.Step)
	}
	r.close()
}

func (r *resolver) forIn(s *syntax.ForIn) {
	r.expr(s.Subject)
	from := s.Subject.Range().End
	r.open(s.End)
	names := LoopNames()
	state := make([]*Binding, len(names))
	for i, name := range names {
		if i > 0 || r.choices.IterableVariable {
			state[i] = &Binding{Name: name, Kind: LoopState, Decl: s}
			r.add(state[i], from)
		}
	}
	r.loops[s] = state
	model := Binding{Kind: LoopItem, Decl: s, Const: s.Const, Type: s.Type}
	if s.Pattern != nil {
		r.pattern(s.Pattern, model)
	} else {
		r.declare(&s.Name, model, from)
	}
	r.branch(s.Body, false)
	r.close()
}

func (r *resolver) try(s *syntax.Try, last bool) {
	r.branch(s.Body, last)
	r.open(s.End)
	if s.Name != nil {
		r.declare(s.Name, Binding{Kind: Caught, Decl: s, Const: r.choices.CatchesValues, Type: s.Type}, s.Name.End)
	}
	if s.Text != nil {
		r.declare(s.Text, Binding{Kind: Caught, Decl: s, Const: true}, s.Text.End)
	}
	r.branch(s.Catch, last)
	r.close()
}
