package econ

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/econ/syntax"
)

func (l *lowering) call(x *syntax.Call) ir.Expr {
	switch x.Name {
	case "map", "filter":
		return l.collect(x)
	case "fold":
		return l.fold(x)
	case "sort":
		return l.sort(x)
	}
	args := make([]ir.Expr, len(x.Args))
	for i, arg := range x.Args {
		args[i] = l.expr(arg)
	}
	return ir.CallNative(l.at(x.Place), l.functions[x.Name], args...)
}

// loop is the part that map, filter and fold have in common. It runs over an array's elements or an object's values,
// and makes an entry only if the body needs one.
type loop struct {
	setup          []ir.Stmt
	each           *ir.ForEach
	subject, items ir.Expr
	element        *binding
	entry          *ir.Var
}

// indexState is where ir.ForEach.State has the index.
const indexState = 2

func (l *lowering) startLoop(x *syntax.Call) *loop {
	lp := &loop{entry: new(ir.Var), each: &ir.ForEach{At: l.at(x.Place), Item: new(ir.Var)}}
	lp.subject = l.declare(&lp.setup, "", l.expr(x.Args[0])).read
	lp.items = l.declare(&lp.setup, "", ir.CallNative(lp.each.At, l.items, lp.subject, text(x.Name))).read
	lp.each.Subject, lp.each.State[indexState] = lp.items, new(ir.Var)
	lp.element = l.bind(x.Vars[0], ir.Read(lp.each.Item))
	lp.element.entry = l.bind(x.Vars[0], ir.Read(lp.entry))
	return lp
}

// choose gives forObject if the loop is over an object, and otherwise forArray.
func (lp *loop) choose(forObject, forArray ir.Expr) ir.Expr {
	return &ir.Cond{Cond: isKind(lp.subject, value.KindObject), Then: forObject, Else: forArray}
}

func (lp *loop) position() ir.Expr { return ir.Read(lp.each.State[indexState]) }

func (l *lowering) finishLoop(lp *loop, body []ir.Stmt, result ir.Expr) ir.Expr {
	if lp.element.entry.uses > 0 {
		entry := ir.CallNative(lp.each.At, l.entry, lp.subject, lp.position())
		lp.each.Body = []ir.Stmt{&ir.Declare{Var: lp.entry, Value: lp.choose(entry, lp.element.read)}}
	}
	lp.each.Body = append(lp.each.Body, body...)
	return &ir.Do{Body: append(lp.setup, lp.each), Result: result}
}

// collect lowers map and filter. Over an object, map collects the new values and filter the positions to keep.
func (l *lowering) collect(x *syntax.Call) ir.Expr {
	lp := l.startLoop(x)
	at, finish := lp.each.At, l.withValues
	out := l.declare(&lp.setup, "", &ir.List{At: at}).read
	push := func(item ir.Expr) ir.Stmt {
		return &ir.Eval{X: &ir.Call{At: at, Native: l.push, Args: []ir.Expr{out, item}, Intrinsic: ir.Push}}
	}
	var step ir.Stmt
	l.with([]*binding{lp.element}, func() {
		if x.Name == "map" {
			lp.setup = append(lp.setup, assign(out, ir.CallNative(at, l.roomFor, lp.items)))
			step = push(l.expr(x.Body))
		} else {
			finish = l.onlyAt
			step = ir.When(at, l.condition(x.Body, "the body of `filter`", false), push(lp.choose(lp.position(), lp.element.read)))
		}
	})
	return l.finishLoop(lp, []ir.Stmt{step}, lp.choose(ir.CallNative(at, finish, lp.subject, out), out))
}

// assign sets the variable that read reads.
func assign(read, x ir.Expr) ir.Stmt {
	local, _ := read.(*ir.Local)
	return &ir.Assign{Var: local.Var, Value: x}
}

func (l *lowering) fold(x *syntax.Call) ir.Expr {
	lp := l.startLoop(x)
	total := l.declare(&lp.setup, x.Vars[1], null())
	var body []ir.Stmt
	l.with([]*binding{lp.element, total}, func() {
		if sum, ok := x.Body.(*syntax.Binary); ok && sum.Op.Kind == syntax.Plus && refersTo(sum.X, total.name) {
			body = l.accumulate(sum, total)
		} else {
			body = []ir.Stmt{assign(total.read, l.expr(x.Body))}
		}
	})
	return l.finishLoop(lp, body, total.read)
}

// accumulate lowers a fold's body that adds to the accumulator, which is how an object is built from an array. If
// the addend cannot see the accumulator, that grows in place, and the fold is linear.
func (l *lowering) accumulate(sum *syntax.Binary, total *binding) (body []ir.Stmt) {
	at := l.at(sum.Op.Place)
	if o, ok := sum.Y.(*syntax.Object); ok && len(o.Members) == 1 && o.Members[0].Key != nil {
		// An object of one member is not worth making.
		member := o.Members[0]
		l.level = &level{outer: l.level}
		key := ir.CallNative(l.at(member.Key.Where()), l.newKey, null(), l.expr(member.Key))
		v := l.expr(member.Value)
		l.level = l.level.outer
		return []ir.Stmt{assign(total.read, ir.CallNative(at, l.absorbOne, total.read, key, v, ir.Constant(value.Bool(total.uses == 0))))}
	}
	addend := l.declare(&body, "", l.operand(sum.Y)).read
	add := assign(total.read, &ir.Binary{At: at, Op: vm.Add, X: total.read, Y: addend})
	if total.uses > 0 {
		return append(body, add)
	}
	grow := ir.When(at, isKind(addend, value.KindObject), assign(total.read, ir.CallNative(at, l.absorb, total.read, addend)))
	grow.Else = []ir.Stmt{add}
	return append(body, grow)
}

func (l *lowering) sort(x *syntax.Call) ir.Expr {
	subject := ir.CallNative(l.at(x.Place), l.sortable, l.expr(x.Args[0]))
	if order, ok := x.Body.(*syntax.Binary); ok && x.Vars[0] != x.Vars[1] && order.Op.Kind >= syntax.Less && order.Op.Kind <= syntax.GreaterEqual {
		forward := refersTo(order.X, x.Vars[0]) && refersTo(order.Y, x.Vars[1])
		if forward || refersTo(order.X, x.Vars[1]) && refersTo(order.Y, x.Vars[0]) {
			ascending := forward == (order.Op.Kind <= syntax.LessEqual)
			return ir.CallNative(l.at(order.Op.Place), l.sortPlainly, subject, ir.Constant(value.Bool(ascending)))
		}
	}
	before := l.closure("the body of sort", x.Place, x.Vars, func() []ir.Stmt {
		return []ir.Stmt{&ir.Return{Value: l.condition(x.Body, "the body of `sort`", false)}}
	})
	return ir.CallNative(l.at(x.Place), l.sortBy, subject, before)
}

// refersTo tells whether x is a reference to a variable of the innermost lambda.
func refersTo(x syntax.Expr, name string) bool {
	ref, ok := x.(*syntax.Ref)
	return ok && ref.Up == 0 && ref.Name == name
}
