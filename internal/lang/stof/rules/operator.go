package rules

import (
	"math"
	"strconv"
	"strings"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Binary applies an arithmetic or bit operator. It never changes its operands.
func (d *Dialect) Binary(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, error) {
	switch {
	case a.IsNumber() && b.IsNumber():
		return arithmetic(op, a, b)
	case op == vm.Add && a.IsStr() && b.IsStr():
		return m.Append(a, b.Str()), nil
	case op == vm.Add && a.IsStr() && b.IsNumber():
		return d.join(&m.Heap, a, b), nil
	case op <= vm.Mod:
		if v, ok, err := d.operate(d, m, op, a, b); ok {
			return m.Share(v), err
		}
	}
	e := vm.Failf("NotImplemented", "cannot apply %s to %s and %s", op, d.Describe(&m.Heap, a), d.Describe(&m.Heap, b))
	if a.IsNull() || b.IsNull() {
		e = e.WithHint("a name or path that leads nowhere gives null; check its spelling")
	}
	return a, e
}

func arithmetic(op vm.Operator, a, b value.Value) (value.Value, error) {
	ua, ub := a.Unit(), b.Unit()
	if op > vm.Mod {
		if op >= vm.ShiftLeft && uint64(b.ToInt()) > 63 {
			return a, vm.Failf("ShiftRange", "cannot shift by %d: it must be from 0 to 63", b.ToInt())
		}
		bits := vm.BitOperation(op, a.ToInt(), b.ToInt())
		switch {
		case ua != unit.None:
			return value.Measure(float64(bits), ua), nil
		case a.Kind() == value.KindInt32 && b.Kind() == value.KindInt32:
			return value.Int32(int32(bits)), nil
		}
		return value.Int(bits), nil
	}
	if a.In(value.Integers) && b.In(value.Integers) {
		return integerArithmetic(op, a, b)
	}
	x, y, u := a.ToFloat(), b.ToFloat(), max(ua, ub)
	switch {
	case ua == unit.None || ub == unit.None:
	case ua.Dimension() == ub.Dimension():
		u = unit.Common(ua, ub)
		x, y = unit.Convert(x, ua, u), unit.Convert(y, ub, u)
	default:
		u = unit.None
	}
	if op == vm.Mod {
		x = math.Mod(x, y)
	} else {
		x = vm.FloatOperation(op, x, y)
	}
	if narrow := value.Integers | 1<<value.KindFloat32; a.In(narrow) && b.In(narrow) {
		return value.Float32(float32(x)), nil
	}
	return value.Measure(u.Normalize(x), u), nil
}

func integerArithmetic(op vm.Operator, a, b value.Value) (value.Value, error) {
	i, ok := vm.IntOperation(op, a.Int(), b.Int())
	switch {
	case !ok && b.Int() == 0:
		return a, vm.Failf("DivideByZero", "division by zero")
	case !ok:
		return a, vm.Failf("Overflow", "integer overflow: %d %s %d does not fit in 64 bits", a.Int(), op, b.Int()).
			WithHint("make one side a float to get an approximate result")
	case a.IsInt() || b.IsInt():
		return value.Int(i), nil
	}
	return value.Int32(int32(i)), nil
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

func (d *Dialect) classicOperation(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, bool, error) {
	h := &m.Heap
	switch kind := a.Kind(); {
	case a.IsEmpty():
		return b, op != vm.Sub, nil
	case b.IsEmpty() && (a.In(scalars) || kind == value.KindList && op == vm.Add):
		return a, true, nil
	case a.IsNumber() && b.IsStr():
		if n, ok := d.ParseNumber(h, b.Str()); ok {
			return result(arithmetic(op, a, value.Measure(n.ToFloat(), n.Unit())))
		}
	case a.IsNumber() && b.In(boolean) && op == vm.Sub:
		return result(arithmetic(op, a, value.Int(int64(bit(b)))))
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

func (d *Dialect) currentOperation(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, bool, error) {
	h := &m.Heap
	switch kind := a.Kind(); {
	case a.IsEmpty():
		return b.OrNull(), true, nil
	case b.IsEmpty():
		return a, true, nil
	case a.IsNumber() && b.IsStr():
		if n, ok := d.ParseNumber(h, b.Str()); ok {
			return result(arithmetic(op, a, n))
		}
		return d.join(h, a, b), op == vm.Add, nil
	case a.IsNumber() && b.In(boolean) && op <= vm.Mul:
		return result(arithmetic(op, a, value.Int(int64(bit(b)))))
	case a.In(boolean) && b.In(boolean):
		return logic(op, a, b), true, nil
	case a.In(boolean) && b.IsNumber() && op <= vm.Sub:
		return result(arithmetic(op, value.Int(int64(bit(a))), b))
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
	if a.In(value.Sequences|value.Sorted|1<<value.KindPrompt) && op <= vm.Mod && !b.IsEmpty() && changeShared(&m.Heap, op, a, b) {
		return a, nil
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
		if h.ChargeEach(count, len(a.Str())); a.Str() == "" {
			return a, true, nil
		}
		return value.Str(strings.Repeat(a.Str(), int(count))), true, nil
	case op != vm.Mul && b.IsStr():
		return Split(h, a.Str(), b.Str()).Value(), true, nil
	}
	return a, false, nil
}
