package rules

import (
	"strconv"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Binary applies an arithmetic or bit operator. It never changes its operands.
func (d *Dialect) Binary(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, error) {
	switch {
	case a.IsNumber() && b.IsNumber():
		return d.arithmetic(&m.Heap, op, a, b)
	case op == vm.Add && a.IsStr() && b.IsStr():
		return m.Append(a, b.Str()), nil
	case op == vm.Add && a.IsStr() && b.IsNumber() && !d.CheckedOperands:
		return d.join(&m.Heap, a, b), nil
	case op > vm.Mod || d.refuses(op, a, b):
		return a, d.cannotApply(&m.Heap, op, a, b)
	}
	if a.IsStr() { // the other side may be printed
		if err := m.CheckContent(b); err != nil {
			return a, err
		}
	}
	operate := d.copyingOperation
	if d.Shares {
		operate = d.sharingOperation
	}
	v, defined, err := operate(m, op, a, b)
	if !defined {
		return a, d.cannotApply(&m.Heap, op, a, b)
	}
	return m.Share(v), err
}

// refuses tells whether the dialect's checks forbid arithmetic on a and b, which are not both numbers or strings.
func (d *Dialect) refuses(op vm.Operator, a, b value.Value) bool {
	switch {
	case a.IsEmpty() || b.IsEmpty():
		return d.NullArithmetic
	case a.Kind() == value.KindList:
		return d.CheckedOperands && (op != vm.Add || b.Kind() != value.KindList)
	}
	return d.CheckedOperands && a.In(scalars)
}

func (d *Dialect) cannotApply(h *value.Heap, op vm.Operator, a, b value.Value) error {
	e := vm.Failf("NotImplemented", "cannot apply %s to %s and %s", op, d.Describe(h, a), d.Describe(h, b))
	hasNull := a.IsEmpty() || b.IsEmpty()
	if hasNull && d.NullArithmetic && op <= vm.Mod {
		e.Code = "NullArithmetic"
	}
	switch {
	case hasNull && d.MissingIsError:
		return e.WithHint("say what null stands for, as in `(x ?? 0)`")
	case hasNull:
		return e.WithHint("a name or path that leads nowhere gives null; check its spelling")
	case !d.CheckedOperands:
	case a.In(boolean) || b.In(boolean):
		return e.WithHint("a bool is no number: combine bools with && and ||, or write `(x ? 1 : 0)`")
	case a.Kind() == value.KindList && op == vm.Add:
		return e.WithHint("a list joins only a list: write `[…]` around the item")
	case a.Object() != nil && b.Object() != nil:
		return e.WithHint("`a.merge(b)` and `{ ...a, ...b }` combine objects")
	case a.IsStr() && b.IsNumber() && op == vm.Mul:
		return e.WithHint("`.repeat(n)` repeats text, and `as int` or `as float` reads a number from it")
	case a.IsStr() != b.IsStr() && op == vm.Add:
		return e.WithHint("join text in a template, as in `${a}${b}`, or read a number from it with `as int` or `as float`")
	case a.IsStr() || b.IsStr():
		return e.WithHint("`as int` or `as float` reads a number from text")
	}
	return e
}

const (
	boolean = value.Kinds(1) << value.KindBool
	textual = value.Kinds(1) << value.KindStr
	scalars = value.Numbers | boolean | textual
	members = value.Kinds(1)<<value.KindList | 1<<value.KindSet
)

func (d *Dialect) join(h *value.Heap, a, b value.Value) value.Value {
	if !a.IsStr() {
		a = value.Str(d.Display(h, a))
	}
	if b.IsInt() {
		var digits [20]byte
		return h.Append(a, value.StringView(strconv.AppendInt(digits[:0], b.Int(), 10)))
	}
	return h.Append(a, d.Display(h, b))
}

func result(v value.Value, err error) (value.Value, bool, error) { return v, true, err }

// copyingOperation is the operators on operands other than two numbers, where collections are copied. It tells
// whether there is such an operation.
func (d *Dialect) copyingOperation(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, bool, error) {
	h := &m.Heap
	switch kind := a.Kind(); {
	case a.IsEmpty():
		return b, op != vm.Sub, nil
	case b.IsEmpty() && (a.In(scalars) || kind == value.KindList && op == vm.Add):
		return a, true, nil
	case a.IsNumber() && b.IsStr():
		if n, ok := d.ParseNumber(h, b.Str()); ok {
			return result(d.arithmetic(h, op, a, value.Measure(n.ToFloat(), n.Unit())))
		}
	case a.IsNumber() && b.In(boolean) && op == vm.Sub:
		return result(d.arithmetic(h, op, a, value.Int(int64(bit(b)))))
	case a.In(boolean) && b.In(boolean):
		return logic(op, a, b), true, nil
	case a.In(value.Numbers|boolean) && b.In(scalars) && op == vm.Add:
		return d.join(h, a, b), true, nil
	case kind == value.KindStr:
		const joinable = scalars | value.Sequences | 1<<value.KindFunc | 1<<value.KindData
		if op == vm.Mul && b.In(boolean|textual) {
			op = vm.Add
		}
		if b.In(scalars) || op == vm.Add && b.In(joinable) {
			return d.textOperation(h, op, a, b)
		}
	case kind == value.KindList && op == vm.Add && b.Kind() == value.KindBlob:
		left, ok := toBlob(h, a)
		return h.Append(left, b.Str()), ok, nil
	case kind == value.KindList && op == vm.Add && b.In(scalars|members|1<<value.KindTuple|1<<value.KindFunc|1<<value.KindData):
		return extend(h, a.List().Fork(h), b).Value(), true, nil
	case kind == value.KindBlob && b.Kind() == value.KindBlob && op == vm.Add:
		return h.Append(a, b.Str()), true, nil
	case kind == value.KindSet && op != vm.Div && (op <= vm.Sub || b.In(members)):
		return combine(h, op, a.Map().Fork(h), asSet(h, b, members), nil).Set(), true, nil
	case kind == value.KindMap && op != vm.Div && (op == vm.Sub || b.Kind() == value.KindMap || op == vm.Mul && b.In(members)):
		merge := func(old, added value.Value) value.Value { return d.Merge(h, old, added) }
		return combine(h, op, a.Map().Fork(h), asSet(h, b, members|1<<value.KindMap), merge).Value(), true, nil
	}
	return a, false, nil
}

// sharingOperation is copyingOperation where collections are shared.
func (d *Dialect) sharingOperation(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, bool, error) {
	h := &m.Heap
	switch kind := a.Kind(); {
	case a.IsEmpty():
		return b.OrNull(), true, nil
	case b.IsEmpty():
		return a, true, nil
	case a.IsNumber() && b.IsStr():
		if n, ok := d.ParseNumber(h, b.Str()); ok {
			return result(d.arithmetic(h, op, a, n))
		}
		return d.join(h, a, b), op == vm.Add, nil
	case a.IsNumber() && b.In(boolean) && op <= vm.Mul:
		return result(d.arithmetic(h, op, a, value.Int(int64(bit(b)))))
	case a.In(boolean) && b.In(boolean):
		return logic(op, a, b), true, nil
	case a.In(boolean) && b.IsNumber() && op <= vm.Sub:
		return result(d.arithmetic(h, op, value.Int(int64(bit(a))), b))
	case a.In(boolean) && b.IsStr():
		return d.join(h, a, b), op == vm.Add, nil
	case kind == value.KindStr:
		return d.textOperation(h, op, a, b)
	case kind == value.KindBlob && b.Kind() == value.KindBlob && op == vm.Add:
		return h.Append(a, b.Str()), true, nil
	case kind == value.KindList && op >= vm.Mul && b.In(members):
		return combine(h, op, SetOf(h, a), asSet(h, b, members), nil).Set(), true, nil
	case kind == value.KindList:
		a = a.List().Fork(h).Value()
	case kind == value.KindPrompt:
		a = Copy(h, a, nil)
	case a.Map() != nil:
		a = a.Map().Fork(h).As(a)
	}
	return a, changeShared(h, op, a, b), nil
}

// update is op=, which changes a shared collection in place.
func (d *Dialect) update(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, error) {
	if a.In(value.Sequences|value.Sorted|1<<value.KindPrompt) && op <= vm.Mod && !b.IsEmpty() && !d.refuses(op, a, b) {
		if d.ClosedTypes && a.List() != nil {
			instancesOf(m).lengthBefore = a.List().Len()
		}
		changed := changeShared(&m.Heap, op, a, b)
		if changed {
			return a, nil
		}
	}
	return d.Binary(m, op, a, b)
}

// changeShared applies an operator to a in place, and tells whether there is such an operation.
func changeShared(h *value.Heap, op vm.Operator, a, b value.Value) bool {
	switch kind := a.Kind(); {
	case kind == value.KindList && op == vm.Add:
		extend(h, a.List(), b)
	case kind == value.KindSet && (op <= vm.Sub || b.In(members)):
		combine(h, op, a.Map(), asSet(h, b, members), nil)
	case kind == value.KindMap && b.Kind() == value.KindMap:
		combine(h, op, a.Map(), b.Map(), nil)
	case kind == value.KindPrompt && op == vm.Add && b.IsStr():
		a.Prompt().Children.Push(h, h.NewPrompt(b.Str(), "").Value())
	case kind == value.KindPrompt && op == vm.Add && b.Kind() == value.KindPrompt:
		a.Prompt().Children.Push(h, Copy(h, b, nil))
	default:
		return false
	}
	return true
}

func logic(op vm.Operator, a, b value.Value) value.Value {
	switch op {
	case vm.Sub:
		return value.Bool(a.IsTrue() != b.IsTrue())
	case vm.Mul:
		return value.Bool(a.IsTrue() || b.IsTrue())
	default:
		return value.Bool(a.IsTrue() && b.IsTrue())
	}
}

func (d *Dialect) textOperation(h *value.Heap, op vm.Operator, a, b value.Value) (value.Value, bool, error) {
	switch {
	case op == vm.Add:
		return d.join(h, a, b), true, nil
	case op == vm.Sub:
		return value.Str(Replace(h, a.Str(), d.Display(h, b), "")), true, nil
	case op == vm.Mul && b.IsNumber():
		count := max(b.ToInt(), 0)
		h.ChargeEach(count, len(a.Str()))
		if a.Str() == "" {
			return a, true, nil
		}
		return value.Str(strings.Repeat(a.Str(), int(count))), true, nil
	case op != vm.Mul && b.IsStr():
		return Split(h, a.Str(), b.Str()).Value(), true, nil
	}
	return a, false, nil
}
