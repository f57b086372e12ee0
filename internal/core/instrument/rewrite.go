package instrument

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
)

// rewriter puts one tool's probes into a tree. It never changes a node, since the marks know nodes by their addresses
// and some stand in several places. What it has no probe for, it hands to statementParts or expressionParts.
type rewriter interface {
	// body rewrites the statements of a function.
	body(fn *ir.Func) []ir.Stmt
	stmt(s ir.Stmt) []ir.Stmt
	expr(x ir.Expr) ir.Expr
	// test rewrites the condition of a branch or a loop. A value that is no condition is reported at the span.
	test(x ir.Expr, at source.Span) ir.Expr
}

func function(r rewriter, fn *ir.Func) *ir.Func {
	if fn.Adapter {
		return fn
	}
	made := *fn
	made.Prologue = statements(r, fn.Prologue)
	made.Body = r.body(fn)
	return &made
}

func statements(r rewriter, body []ir.Stmt) (out []ir.Stmt) {
	for _, s := range body {
		out = append(out, r.stmt(s)...)
	}
	return out
}

// changed returns a copy of a node, after a change.
func changed[T any](node *T, change func(*T)) *T {
	made := *node
	change(&made)
	return &made
}

// orNil lets rewrite be given a part that is absent.
func orNil(rewrite func(ir.Expr) ir.Expr) func(ir.Expr) ir.Expr {
	return func(x ir.Expr) ir.Expr {
		if x == nil {
			return nil
		}
		return rewrite(x)
	}
}

// statementParts returns s with its parts rewritten.
func statementParts(r rewriter, s ir.Stmt) ir.Stmt {
	part := orNil(r.expr)
	switch s := s.(type) {
	case *ir.Declare:
		return changed(s, func(s *ir.Declare) { s.Value = part(s.Value) })
	case *ir.Assign:
		return changed(s, func(s *ir.Assign) { s.Value = part(s.Value) })
	case *ir.SetMember:
		return changed(s, func(s *ir.SetMember) { s.Value, s.Of = part(s.Value), part(s.Of) })
	case *ir.Eval:
		return &ir.Eval{X: part(s.X)}
	case *ir.Return:
		return changed(s, func(s *ir.Return) { s.Value = part(s.Value) })
	case *ir.Yield:
		return &ir.Yield{Value: part(s.Value)}
	case *ir.Block:
		return changed(s, func(s *ir.Block) { s.Body = statements(r, s.Body) })
	case *ir.Try:
		return changed(s, func(s *ir.Try) { s.Body, s.Catch = statements(r, s.Body), statements(r, s.Catch) })
	case *ir.ForEach:
		return changed(s, func(s *ir.ForEach) { s.Subject, s.Body = part(s.Subject), statements(r, s.Body) })
	case *ir.Loop:
		return loopParts(r, *s)
	case *ir.If:
		branches := slices.Clone(s.Branches)
		for i, b := range branches {
			branches[i].Cond, branches[i].Body = r.test(b.Cond, b.At), statements(r, b.Body)
		}
		return &ir.If{Branches: branches, Else: statements(r, s.Else)}
	}
	return s
}

func loopParts(r rewriter, loop ir.Loop) ir.Stmt {
	if loop.CondAt == (source.Span{}) {
		loop.CondAt = loop.At
	}
	if loop.Cond != nil {
		loop.Cond = r.test(loop.Cond, loop.CondAt)
	}
	loop.Body, loop.Step = statements(r, loop.Body), statements(r, loop.Step)
	return &loop
}

// expressionParts returns x with each operand replaced by what rewrite makes of it, and its other parts rewritten by r.
func expressionParts(r rewriter, x ir.Expr, rewrite func(ir.Expr) ir.Expr) ir.Expr {
	part := orNil(rewrite)
	all := func(xs []ir.Expr) []ir.Expr {
		made := make([]ir.Expr, len(xs))
		for i, x := range xs {
			made[i] = part(x)
		}
		return made
	}
	switch x := x.(type) {
	case *ir.Share:
		return &ir.Share{X: part(x.X)}
	case *ir.Cast:
		return changed(x, func(x *ir.Cast) { x.X = part(x.X) })
	case *ir.Binary:
		return changed(x, func(x *ir.Binary) { x.X, x.Y = part(x.X), part(x.Y) })
	case *ir.Negate:
		return changed(x, func(x *ir.Negate) { x.X = part(x.X) })
	case *ir.Not:
		return changed(x, func(x *ir.Not) { x.X = part(x.X) })
	case *ir.Logical:
		return changed(x, func(x *ir.Logical) { x.X, x.Y = part(x.X), part(x.Y) })
	case *ir.IsKind:
		return changed(x, func(x *ir.IsKind) { x.X = part(x.X) })
	case *ir.Cond:
		return changed(x, func(x *ir.Cond) { x.Cond, x.Then, x.Else = r.test(x.Cond, x.At), part(x.Then), part(x.Else) })
	case *ir.Coalesce:
		return &ir.Coalesce{X: part(x.X), Y: part(x.Y)}
	case *ir.Do:
		return &ir.Do{Body: statements(r, x.Body), Result: part(x.Result)}
	case *ir.Member:
		return changed(x, func(x *ir.Member) { x.Of = part(x.Of) })
	case *ir.List:
		return changed(x, func(x *ir.List) { x.Items = all(x.Items) })
	case *ir.Object:
		return changed(x, func(x *ir.Object) { x.Parent, x.Values = part(x.Parent), all(x.Values) })
	case *ir.Concat:
		return changed(x, func(x *ir.Concat) { x.Parts = all(x.Parts) })
	case *ir.Closure:
		return &ir.Closure{Owner: part(x.Owner), Func: function(r, x.Func)}
	case *ir.Call:
		return changed(x, func(x *ir.Call) { x.Receiver, x.Callee, x.Args = part(x.Receiver), part(x.Callee), all(x.Args) })
	case *ir.Next:
		return changed(x, func(x *ir.Next) { x.Generator = part(x.Generator) })
	}
	return x
}
