package instrument

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Conditions is the Tool that reports each condition and each call, with the values of its operands, to a machine's
// observer that is a ConditionObserver.
type Conditions struct{}

// ConditionObserver hears of steps as they are evaluated. An error or a jump may leave one without its End.
type ConditionObserver interface {
	Begin(m *vm.Machine, step *Step)
	// Operand gives the value of step.Operands[i].
	Operand(m *vm.Machine, step *Step, i int, v value.Value)
	End(m *vm.Machine, step *Step, v value.Value)
}

// Step is a condition or a call in the text.
type Step struct {
	At source.Location
	// Match is set for a label of a switch. It is the text of the comparison, whose operands are not in order at At.
	Match       string
	IsCondition bool
	// Operands holds the text of each operand whose value is reported, from left to right.
	Operands []source.Span
	// Level counts the steps that are around this one, as the file nests them.
	Level int
}

type conditionRewriter struct {
	*Marks
	file  *source.File
	level int
}

func (Conditions) rewriter(marks *Marks, top *ir.Func) rewriter {
	return &conditionRewriter{Marks: marks, file: top.At.File}
}

func (r *conditionRewriter) body(fn *ir.Func) []ir.Stmt { return statements(r, fn.Body) }

func (r *conditionRewriter) stmt(s ir.Stmt) []ir.Stmt { return []ir.Stmt{statementParts(r, s)} }

func (r *conditionRewriter) expr(x ir.Expr) ir.Expr {
	text, marked := r.expressions[x]
	switch x := x.(type) {
	case *ir.Logical:
		return r.test(x, x.At)
	case *ir.Not, *ir.IsKind:
		if marked {
			return r.test(x, text.Span)
		}
	case *ir.Binary:
		if marked && x.Op >= vm.Equal {
			return r.step(x, text, true)
		}
	case *ir.Call:
		if _, loadsMembers := x.Callee.(*ir.Closure); x.Native != nil || x.Intrinsic != ir.NoIntrinsic || loadsMembers {
			break
		}
		if !marked {
			text.Span = x.At
		}
		if text.Start >= 0 {
			return r.step(x, text, false)
		}
	}
	return expressionParts(r, x, r.expr)
}

// test reports the conditions that && and || join one by one, and those that are skipped not at all.
func (r *conditionRewriter) test(x ir.Expr, at source.Span) ir.Expr {
	text, marked := r.textOf(x)
	switch unnegated(x).(type) {
	case *ir.Logical:
		return expressionParts(r, x, func(part ir.Expr) ir.Expr { return r.test(part, at) })
	case *ir.Const:
		return x
	}
	if !marked {
		return expressionParts(r, x, r.expr)
	}
	return r.step(x, text, true)
}

func unnegated(x ir.Expr) ir.Expr {
	for {
		not, negated := x.(*ir.Not)
		if !negated {
			return x
		}
		x = not.X
	}
}

func (r *conditionRewriter) step(x ir.Expr, text written, isCondition bool) ir.Expr {
	step := &Step{At: r.file.At(text.Span), Match: text.text, IsCondition: isCondition, Level: r.level}
	before := []ir.Stmt{report(func(o ConditionObserver, m *vm.Machine, _ []value.Value) { o.Begin(m, step) })}
	r.level++
	x = r.operands(x, step, &before)
	r.level--
	return around(before, x, func(v ir.Expr) ir.Stmt {
		return report(func(o ConditionObserver, m *vm.Machine, args []value.Value) { o.End(m, step, args[0]) }, v)
	})
}

// operands rewrites the expression of a step. A variable must stay where it is, since a method may change it, so it is
// reported before the step is evaluated.
func (r *conditionRewriter) operands(x ir.Expr, step *Step, before *[]ir.Stmt) ir.Expr {
	var called ir.Expr // a function or a library, which is best known by its name
	switch x := x.(type) {
	case *ir.Not:
		return expressionParts(r, x, func(inner ir.Expr) ir.Expr { return r.operands(inner, step, before) })
	case *ir.Call:
		called = x.Callee
		if name, free := x.Receiver.(*ir.Name); free {
			called = name
		}
	case *ir.Binary, *ir.IsKind:
	default:
		return expressionParts(r, x, r.expr)
	}
	return expressionParts(r, x, func(operand ir.Expr) ir.Expr {
		text, shown := r.shows(step, operand)
		if !shown || operand == called {
			return r.expr(operand)
		}
		i := len(step.Operands)
		step.Operands = append(step.Operands, text)
		tell := func(v ir.Expr) ir.Stmt {
			return report(func(o ConditionObserver, m *vm.Machine, args []value.Value) { o.Operand(m, step, i, args[0]) }, v)
		}
		if _, variable := operand.(*ir.Local); variable {
			*before = append(*before, tell(operand))
			return operand
		}
		return around(nil, r.expr(operand), tell)
	})
}

// shows tells whether the value of the next operand of a step says more than its text, which it returns.
func (r *conditionRewriter) shows(step *Step, operand ir.Expr) (source.Span, bool) {
	text, marked := r.textOf(operand)
	if step.Match != "" {
		return text.Span, true
	}
	switch operand.(type) {
	case *ir.Const, *ir.Closure, *ir.Cell:
		return text.Span, false
	}
	rest := step.At.Span
	if n := len(step.Operands); n > 0 {
		rest.Start = step.Operands[n-1].End
	}
	return text.Span, marked && within(text.Span, rest) && text.Span != step.At.Span
}
