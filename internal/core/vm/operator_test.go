package vm_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
)

func edgeValues() (all []value.Value) {
	for _, i := range []int64{0, 1, -1, 2, -7, 63, 64, math.MaxInt32, -math.MaxInt32, math.MinInt32, 1 << 32, 3037000500, 1<<52 - 1, -1 << 52, 1<<53 + 1, math.MaxInt64, math.MinInt64} {
		all = append(all, value.Int(i))
	}
	for _, f := range []float64{0, math.Copysign(0, -1), 1, -2.5, 1 << 53, -1 << 63, 1 << 63, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()} {
		all = append(all, value.Float(f))
	}
	return append(all, value.Int32(3), value.Float32(1), value.Measure(1, unit.Meter), value.Null(), value.Bool(true), value.Str(""), value.Str("1"), value.Str("12"), value.Str("13"),
		value.Str("23"), value.Str(strings.Repeat("long", 8)), value.Str(strings.Repeat("lung", 8)))
}

// outcome tells apart all that a document could.
func outcome(v value.Value, err error) string {
	switch {
	case err != nil:
		return "error " + source.Flatten(err)[0].Code
	case v.In(value.Floats):
		return fmt.Sprint("float ", uint8(v.Kind()), v.Float(), v.Unit())
	case v.In(value.Integers):
		return fmt.Sprint("int ", uint8(v.Kind()), v.Int())
	}
	return fmt.Sprintf("%s %q %v", v.Kind(), v.Str(), v.IsTrue())
}

// run returns the value of an expression over two parameters.
func run(t *testing.T, m *vm.Machine, r *vm.Rules, a, b value.Value, build func(x, y ir.Expr) ir.Expr) string {
	x, y := new(ir.Var), new(ir.Var)
	code, err := compile.Func(&ir.Func{
		Signature: vm.Signature{Rules: r, At: source.NewFile("test", " ").At(source.Span{}), Params: make([]vm.Param, 2)},
		Vars:      []*ir.Var{x, y},
		Body:      []ir.Stmt{&ir.Return{Value: build(ir.Read(x), ir.Read(y))}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return ask(t, m, func() (value.Value, error) { return m.Call(m.NewFunc(code, nil, nil), value.Null(), a, b) })
}

func ask(t *testing.T, m *vm.Machine, body func() (value.Value, error)) string {
	var v value.Value
	err := m.Do(t.Context(), func(*vm.Machine) (err error) { v, err = body(); return err })
	return outcome(v, err)
}

func byTheRules(m *vm.Machine, r *vm.Rules, op vm.Operator, a, b value.Value) (value.Value, error) {
	switch {
	case op < vm.Equal:
		return r.Binary(m, op, a, b)
	case op == vm.NotEqual:
		holds, err := r.Compare(m, vm.Equal, a, b)
		return value.Bool(!holds), err
	}
	holds, err := r.Compare(m, op, a, b)
	return value.Bool(holds), err
}

func TestFastPathsAgreeWithTheRules(t *testing.T) {
	for _, dialect := range []edition.ID{edition.Classic, edition.V09, edition.V011, edition.Strict} {
		r, m := rules.For(dialect).Rules, vm.New(value.Limits{Memory: 1 << 20})
		for _, a := range edgeValues() {
			want := ask(t, m, func() (value.Value, error) { return r.Binary(m, vm.Mul, value.Int(-1), a) })
			if got := run(t, m, r, a, a, func(x, _ ir.Expr) ir.Expr { return &ir.Negate{X: x} }); got != want {
				t.Errorf("%s: -(%s) gives %s, want %s", dialect, outcome(a, nil), got, want)
			}
			for _, kind := range []value.Kind{value.KindInt, value.KindFloat} {
				to := rules.For(dialect).KindType(kind, unit.None)
				want := ask(t, m, func() (value.Value, error) { return r.Cast(m, a, to) })
				if got := run(t, m, r, a, a, func(x, _ ir.Expr) ir.Expr { return &ir.Cast{X: x, Type: to} }); got != want {
					t.Errorf("%s: (%s) as %s gives %s, want %s", dialect, outcome(a, nil), to.Text, got, want)
				}
			}
			for _, b := range edgeValues() {
				for op := vm.Add; op <= vm.GreaterEqual; op++ {
					checkOperator(t, m, r, op, a, b)
				}
			}
		}
	}
}

func checkOperator(t *testing.T, m *vm.Machine, r *vm.Rules, op vm.Operator, a, b value.Value) {
	want := ask(t, m, func() (value.Value, error) { return byTheRules(m, r, op, a, b) })
	forms := map[string]func(x, y ir.Expr) ir.Expr{
		"registers":               func(x, y ir.Expr) ir.Expr { return &ir.Binary{Op: op, X: x, Y: y} },
		"a constant on the right": func(x, _ ir.Expr) ir.Expr { return &ir.Binary{Op: op, X: x, Y: ir.Constant(b)} },
		"a constant on the left":  func(_, y ir.Expr) ir.Expr { return &ir.Binary{Op: op, X: ir.Constant(a), Y: y} },
	}
	if op >= vm.Equal {
		forms["the opposite jump"] = func(x, _ ir.Expr) ir.Expr {
			return &ir.Logical{Or: true, X: &ir.Binary{Op: op, X: x, Y: ir.Constant(b)}, Y: ir.Constant(value.Bool(false))}
		}
	}
	for form, build := range forms {
		if got := run(t, m, r, a, b, build); got != want {
			t.Errorf("%s, with %s: (%s) %s (%s) gives %s, want %s", r.Language, form, outcome(a, nil), op, outcome(b, nil), got, want)
		}
	}
}
