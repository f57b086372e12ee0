package econ

import (
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/econ/syntax"
)

// stored lowers the whole expression of a member or an element, under the constraints in force, which may be nil.
func (l *lowering) stored(x syntax.Expr, inForce *constraints) ir.Expr {
	switch x := x.(type) {
	case *syntax.Array:
		return l.array(x, inForce)
	case *syntax.Object:
		return l.object(x, inForce)
	}
	return l.constrain(l.expr(x), x.Where(), inForce)
}

func (l *lowering) array(x *syntax.Array, inForce *constraints) ir.Expr {
	items := make([]ir.Expr, len(x.Items))
	for i, item := range x.Items {
		items[i] = l.stored(item, inForce)
	}
	return ir.ListLiteral(l.heap, l.at(x.Place), items)
}

// literal is an object literal that is being lowered. For as long as its keys are known and distinct, its members
// are variables, and the object is made at the end. From the first that is not, it is made and then added to.
type literal struct {
	level
	ir.Record
	at source.Span
}

func (l *lowering) object(x *syntax.Object, inForce *constraints) ir.Expr {
	o := &literal{level: level{outer: l.level}, at: l.at(x.Place)}
	l.level = &o.level
	inherited := inForce
	for _, member := range x.Members {
		if member.Constraint != nil {
			inForce = l.constraint(o, member.Constraint, inForce, inherited)
		} else {
			l.member(o, member, inForce)
		}
	}
	l.level = o.outer
	if o.object == nil {
		return l.marks.Object(o.Object(l.heap, o.at))
	}
	return l.marks.Object(&ir.Do{Body: o.Body, Result: o.object.read})
}

// declare computes x into a new variable.
func (l *lowering) declare(body *[]ir.Stmt, name string, x ir.Expr) *binding {
	v := new(ir.Var)
	*body = append(*body, &ir.Declare{Var: v, Value: x})
	return l.bind(name, ir.Read(v))
}

func (l *lowering) makeEarly(o *literal) {
	if o.object == nil {
		o.object = l.declare(&o.Body, "", o.Snapshot(o.at))
	}
}

func (l *lowering) member(o *literal, member syntax.Member, inForce *constraints) {
	key := l.expr(member.Key)
	known, _ := ir.Known(key)
	name := known.Str()
	earlier := o.member(name)
	if known.IsStr() && earlier == nil && o.object == nil {
		b := l.bind(name, o.Add(name, l.memberValue(member, key, inForce)))
		b.key = member.Key
		o.add(b)
		return
	}
	l.makeEarly(o)
	at := l.at(member.Key.Where())
	switch {
	case !known.IsStr() || earlier == nil:
		key = l.declare(&o.Body, "", ir.CallNative(at, l.newKey, o.object.read, key)).read
	case !isQuoted(earlier.key) || !isQuoted(member.Key):
		o.Body = append(o.Body, &ir.Eval{X: ir.CallNative(at, repeatedKey(l.blamed(earlier.key.Where())), key)})
	}
	b := l.declare(&o.Body, name, l.memberValue(member, key, inForce))
	o.Body = append(o.Body, &ir.Eval{X: ir.CallNative(at, l.put, o.object.read, key, b.read)})
	b.key = member.Key
	if known.IsStr() {
		o.add(b)
	} else {
		o.computed = true
	}
}

// memberValue lowers the value of a member, whose key is a Const or a Local.
func (l *lowering) memberValue(member syntax.Member, key ir.Expr, inForce *constraints) ir.Expr {
	field := instrument.Field{Name: key, At: member.Key.Where().Outermost(), Text: written(member.Value)}
	return l.marks.Field(l.stored(member.Value, inForce), field)
}

func isQuoted(x syntax.Expr) bool {
	s, ok := x.(*syntax.StringLit)
	return ok && s.Quoted
}

func duplicate(key string) *source.Error {
	return vm.Failf(badKey, "Duplicate key `%s`", source.Clip(key, 60))
}

// repeatedKey fails, but only if its object is ever evaluated.
func repeatedKey(first source.Location) *vm.Native {
	return vm.Helper("key", func(_ *vm.Machine, args []value.Value) (value.Value, error) {
		return value.Value{}, duplicate(args[0].Str()).WithNote(first, "it is first given here").
			WithHint("to replace members, merge two objects with `+`")
	})
}

// newKey checks that its second argument is a key that the first, which may be nil, lacks.
func newKey(m *vm.Machine, args []value.Value) (value.Value, error) {
	key := args[1]
	if !key.IsStr() {
		return key, vm.Failf(badKey, "a key must be a string, but this is %s", describe(key))
	}
	m.Scan(len(key.Str()))
	if o := args[0].Object(); o != nil {
		if _, taken := o.Get(key.Str()); taken {
			return key, duplicate(key.Str())
		}
	}
	return key, nil
}

func put(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].Object().Put(&m.Heap, args[1].Str(), args[2])
	return value.Null(), nil
}

// search takes a key, a fallback and objects, and gives the member of the first that has the key.
func search(m *vm.Machine, args []value.Value) (value.Value, error) {
	for _, o := range args[2:] {
		m.Step(1)
		if v, found := o.Object().Get(args[0].Str()); found {
			return v, nil
		}
	}
	return args[1], nil
}
