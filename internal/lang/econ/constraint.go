package econ

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/econ/syntax"
)

// rule is one constraint or error macro. Its closure gives the third part for a value that meets the condition,
// and otherwise void.
type rule struct {
	kind  value.Kind
	fatal bool
	at    source.Location
}

// ruleSet is the rules in force at some point, in the order in which they test a value. Compiled code keeps it.
type ruleSet struct {
	rules []rule
	kinds value.Kinds // that some rule tests
}

// constraints is a ruleSet while it is being lowered.
type constraints struct {
	ruleSet
	closures []ir.Expr  // one for each rule
	list     ir.Expr    // reads the closures as one list
	helper   *vm.Native // takes a value and that list
}

const containers = value.Kinds(1<<value.KindList | 1<<value.KindObject)

func kindOfType(name string) value.Kind {
	switch name {
	case "number":
		return value.KindFloat
	case "bool":
		return value.KindBool
	case "string":
		return value.KindStr
	}
	return value.KindNull
}

// constraint declares c in o, and returns what is in force after it: o's own rules, then the inherited ones.
func (l *lowering) constraint(o *literal, c *syntax.Constraint, inForce, inherited *constraints) *constraints {
	l.makeEarly(o)
	added := rule{kindOfType(c.Type), c.Fatal, l.blamed(c.Place)}
	o.deferred = true
	closure := l.closure("the constraint", c.Place, []string{c.Var}, func() []ir.Stmt {
		met := l.condition(c.Cond, "the condition of a constraint", added.kind == value.KindNull)
		return []ir.Stmt{ir.When(source.Span{}, met, &ir.Return{Value: l.expr(c.Result)})}
	})
	o.deferred = false

	var next constraints
	if inForce != nil {
		next = *inForce
	}
	own := len(next.rules)
	if inherited != nil {
		own -= len(inherited.rules)
	}
	l.heap.Step(len(next.rules))
	l.heap.ChargeEach(int64(len(next.rules)), bytesPerToken)
	next.rules = slices.Insert(slices.Clip(next.rules), own, added)
	next.closures = slices.Insert(slices.Clip(next.closures), own, l.declare(&o.Body, "", closure).read)
	next.kinds |= 1 << added.kind
	next.list = l.declare(&o.Body, "", &ir.List{At: o.at, Items: next.closures}).read
	next.helper = vm.Helper("constrain", next.apply)
	return &next
}

func (l *lowering) constrain(x ir.Expr, at syntax.Place, inForce *constraints) ir.Expr {
	if v, known := ir.Known(x); inForce == nil || known && !v.In(inForce.kinds|containers) {
		return x
	}
	return ir.CallNative(l.at(at), inForce.helper, x, inForce.list)
}

func (s ruleSet) apply(m *vm.Machine, args []value.Value) (value.Value, error) {
	v, closures := args[0], args[1].List()
	if v.In(containers) {
		// The copy stays among the arguments, so that the memory measure sees what the rules put into it.
		v = m.Instantiate(v)
		args[0] = v
		m.Settle()
	}
	var err error
	v = m.Rewrite(v, func(atom value.Value) value.Value {
		if err == nil && atom.In(s.kinds) {
			atom, err = s.test(m, atom, closures)
		}
		return atom
	})
	return v, err
}

func (s ruleSet) test(m *vm.Machine, v value.Value, closures *value.List) (value.Value, error) {
	m.Step(len(s.rules) / 8)
	for i, r := range s.rules {
		if v.Kind() != r.kind {
			continue
		}
		switch result, err := m.Call(closures.At(i).Func(), value.Null(), v); {
		case err != nil:
			return v, err
		case result.IsVoid():
		case r.fatal:
			e := source.Errorf(source.Thrown, "%s", textOf(&m.Heap, result))
			e.Cause = &vm.Thrown{Value: result}
			return v, e.WithNote(r.at, "the value %s meets the condition of this error macro", preview(v))
		default:
			v = result
		}
	}
	return v, nil
}
