package check

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/syntax"
)

// The checker has no rules of its own for operators: it tries the edition's on samples of the operands.

func (w *walker) unary(x *syntax.Unary) fact {
	switch x.Op {
	case syntax.Not:
		if holds, known := w.condition(x.X); known {
			return exactly(value.Bool(!holds))
		}
		return fact{kind: value.KindBool}
	case syntax.Neg:
		f := w.expr(x.X)
		switch {
		case w.src.CheckedOperands && f.known() && !f.is(value.Numbers), w.src.NullArithmetic && f.kind == value.KindNull:
			w.fail(w.errorf(x, "cannot apply - to %s", w.describe(f)))
		case !f.is(1<<value.KindStr | 1<<value.KindBool | 1<<value.KindNull):
			return w.operate(x.Span, syntax.Mul, exactly(value.Int(-1)), f)
		}
	case syntax.Typeof, syntax.Typename:
		w.probe(x.X)
		return fact{kind: value.KindStr}
	default:
		w.expr(x.X)
	}
	return fact{}
}

func (w *walker) binary(x *syntax.Binary) fact {
	switch x.Op {
	case syntax.And, syntax.Or:
		holds, known := w.condition(x.X)
		decided := known && holds == (x.Op == syntax.Or)
		w.expecting(decided, func() { w.condition(x.Y) })
		if decided {
			return exactly(value.Bool(holds))
		}
		return fact{kind: value.KindBool}
	case syntax.Coalesce:
		left := w.optional(x.X)
		var right fact
		w.expecting(!left.exact.IsEmpty(), func() { right = w.probe(x.Y) })
		return either(left, right)
	case syntax.Eq, syntax.Ne:
		if _, isNull := x.Y.(*syntax.Null); isNull {
			w.allowNull(x.X)
		}
	default:
	}
	left := w.expr(x.X)
	return w.operate(x.OpSpan, x.Op, left, w.expr(x.Y))
}

// condition checks an expression that is used for its truth, and tells that if it is known.
func (w *walker) condition(x syntax.Expr) (holds, known bool) {
	f := w.probe(x)
	if !w.requireBool(x, f) || f.exact.IsVoid() {
		return false, false
	}
	return w.src.Truthy(&w.machine.Heap, f.exact), true
}

// requireBool tells whether a value can be a condition, and reports it if not.
func (w *walker) requireBool(at syntax.Node, f fact) bool {
	if !w.src.BoolConditions || !f.known() || f.is(1<<value.KindBool|1<<value.KindPromise) {
		return true
	}
	e := w.errorf(at, "a condition must be true or false, but this is %s", w.describe(f))
	if samples := w.samplesOf(f); len(samples) > 0 {
		_, err := w.src.Condition(w.machine, samples[0])
		e.Hint = source.Flatten(err)[0].Hint
	}
	w.fail(e)
	return false
}

// mixedUnits reports an operation that runs, but only by ignoring its units. A test may well be about just that.
func (w *walker) mixedUnits(e *source.Error) {
	e.Hint = "this runs on the bare numbers, and the units are lost"
	if w.testing {
		w.doubt(e)
	} else {
		w.fail(e)
	}
}

func measureUnlikeThings(a, b unit.Unit) bool {
	return a != unit.None && b != unit.None && a.Dimension() != b.Dimension()
}

// operands returns the samples for one side of an operator, given the other.
func (w *walker) operands(f, other fact) []value.Value {
	switch {
	case !f.exact.IsVoid():
	case f.kind == value.KindInt && other.kind == value.KindMeasure && f.plain, f.kind == value.KindFloat && f.plain:
		return w.samplesOf(f)[:1] // not the zero, which goes with any unit
	case f.kind == value.KindFloat && other.kind == value.KindMeasure && w.src.CheckedOperands:
		return []value.Value{value.Float(1), value.Measure(1, other.unit)} // a float may have any unit
	}
	return w.samplesOf(f)
}

// operate checks a binary operator, and returns what it gives.
func (w *walker) operate(at source.Span, op syntax.Op, x, y fact) fact {
	compares := op >= syntax.Eq
	additive := op == syntax.Add || op == syntax.Sub || op == syntax.Rem
	if !w.src.CheckedOperands && measureUnlikeThings(x.unit, y.unit) && (additive || compares) {
		w.mixedUnits(w.errorf(at, "cannot apply %s to %s and %s: they measure different things", op, w.describe(x), w.describe(y)))
	}
	right := y
	if x.kind == value.KindStr && y.is(value.Numbers) && !compares {
		right = y.vague() // a repeat could be long
	}
	result, failure := w.trySamples(op, x, right)
	exact := !x.exact.IsVoid() && !right.exact.IsVoid()
	switch {
	case failure != nil:
		w.fail(w.refusal(at, op, x, y, failure))
	case result.IsVoid():
	case exact:
		return exactly(result)
	case !compares:
		return w.vagueResult(op, x, y, result)
	}
	if compares {
		return fact{kind: value.KindBool}
	}
	return fact{}
}

// trySamples returns a result if all that succeed agree on its kind, and an error if all fail.
func (w *walker) trySamples(op syntax.Op, x, y fact) (result value.Value, failure *source.Error) {
	for _, a := range w.operands(x, y) {
		for _, b := range w.operands(y, x) {
			v, err := w.apply(op, a, b)
			switch {
			case err != nil:
				failure = cmp.Or(failure, source.Flatten(err)[0])
			case result.IsVoid():
				result = v
			case result.Kind() != v.Kind():
				return value.Void(), nil
			}
		}
	}
	if !result.IsVoid() {
		return result, nil
	}
	return result, failure
}

func (w *walker) apply(op syntax.Op, a, b value.Value) (value.Value, error) {
	if op < syntax.Eq {
		return w.src.Binary(w.machine, vm.Add+vm.Operator(op-syntax.Add), a, b)
	}
	comparison := [...]vm.Operator{
		syntax.Eq: vm.Equal, syntax.Ne: vm.Equal, syntax.Lt: vm.Less, syntax.Le: vm.LessEqual, syntax.Gt: vm.Greater, syntax.Ge: vm.GreaterEqual,
	}[op]
	holds, err := w.src.Compare(w.machine, comparison, a, b)
	return value.Bool(holds != (op == syntax.Ne)), err
}

// vagueResult returns what the result for samples shows of the result for any such operands.
func (w *walker) vagueResult(op syntax.Op, x, y fact, result value.Value) fact {
	anyNumber := func(f fact) bool { return f.kind == value.KindFloat && f.exact.IsVoid() && !f.plain }
	if result.IsNumber() && (anyNumber(x) || anyNumber(y) || result.IsInt() && op == syntax.Div && w.src.ExactDivision) {
		return fact{kind: value.KindFloat}
	}
	f := kindOf(result)
	if result.Kind() == value.KindList && y.kind == value.KindList && x.item != nil && y.item != nil {
		f.item = new(either(*x.item, *y.item))
	}
	return f
}

// refusal words the failure of an operator on samples as one on the operands themselves.
func (w *walker) refusal(at source.Span, op syntax.Op, x, y fact, failure *source.Error) *source.Error {
	e := w.errorf(at, "%s", failure.Message)
	e.Code, e.Hint = failure.Code, failure.Hint
	if !strings.HasPrefix(e.Message, "cannot ") || !x.exact.IsVoid() && !y.exact.IsVoid() {
		return e
	}
	e.Message = fmt.Sprintf("cannot apply %s to %s and %s", op, w.describe(x), w.describe(y))
	if _, reason, ok := strings.Cut(failure.Message, ": "); ok && x.is(value.Numbers) && y.is(value.Numbers) {
		e.Message += ": " + reason
	}
	return e
}
