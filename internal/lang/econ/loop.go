package econ

import (
	"example.com/weft/internal/ir"
	"example.com/weft/internal/lang/econ/syntax"
	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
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

func (l *lowering) startLoop(x *syntax.Call) *loop {
	lp := &loop{entry: new(ir.Var), each: &ir.ForEach{At: l.at(x.Place), Item: new(ir.Var)}}
	lp.subject = l.declare(&lp.setup, "", l.expr(x.Args[0])).read
	lp.items = l.declare(&lp.setup, "", ir.CallNative(lp.each.At, l.items, lp.subject, text(x.Name))).read
	lp.each.Subject, lp.each.State[2] = lp.items, new(ir.Var)
	lp.element = l.bind(x.Vars[0], ir.Read(lp.each.Item))
	lp.element.entry = l.bind(x.Vars[0], ir.Read(lp.entry))
	return lp
}

// choose gives forObject if the loop is over an object, and otherwise forArray.
func (lp *loop) choose(forObject, forArray ir.Expr) ir.Expr {
	return &ir.Cond{Cond: isKind(lp.subject, value.KindObject), Then: forObject, Else: forArray}
}

func (lp *loop) position() ir.Expr { return ir.Read(lp.each.State[2]) }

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
			lp.setup = append(lp.setup, &ir.Assign{Var: variable(out), Value: ir.CallNative(at, l.roomFor, lp.items)})
			step = push(l.expr(x.Body))
		} else {
			finish = l.onlyAt
			step = ir.When(at, l.test(x.Body, "the body of `filter`", false), push(lp.choose(lp.position(), lp.element.read)))
		}
	})
	return l.finishLoop(lp, []ir.Stmt{step}, lp.choose(ir.CallNative(at, finish, lp.subject, out), out))
}

func variable(read ir.Expr) *ir.Var {
	if local, ok := read.(*ir.Local); ok {
		return local.Var
	}
	return nil
}

func (l *lowering) fold(x *syntax.Call) ir.Expr {
	lp := l.startLoop(x)
	total := l.declare(&lp.setup, x.Vars[1], null())
	var next ir.Expr
	l.with([]*binding{lp.element, total}, func() { next = l.expr(x.Body) })
	body := []ir.Stmt{&ir.Assign{Var: variable(total.read), Value: next}}
	// Adding to the accumulator is how an object is built from a list. If nothing else in the body can see the
	// accumulator, it grows in place, and the fold is linear.
	if sum, ok := next.(*ir.Binary); ok && sum.Op == vm.Add && sum.X == total.read && total.uses == 1 {
		var first []ir.Stmt
		sum.Y = l.declare(&first, "", sum.Y).read
		grow := &ir.Assign{Var: variable(total.read), Value: ir.CallNative(sum.At, l.absorb, sum.X, sum.Y)}
		choice := ir.When(source.Span{}, isKind(sum.Y, value.KindObject), grow)
		choice.Else = body
		body = append(first, ir.Stmt(choice))
	}
	return l.finishLoop(lp, body, total.read)
}

func (l *lowering) sort(x *syntax.Call) ir.Expr {
	subject := ir.CallNative(l.at(x.Place), l.sortable, l.expr(x.Args[0]))
	if order, ok := x.Body.(*syntax.Binary); ok && x.Vars[0] != x.Vars[1] && order.Op.Kind >= syntax.Less && order.Op.Kind <= syntax.GreaterEqual {
		forward := names(order.X, x.Vars[0]) && names(order.Y, x.Vars[1])
		if forward || names(order.X, x.Vars[1]) && names(order.Y, x.Vars[0]) {
			ascending := forward == (order.Op.Kind <= syntax.LessEqual)
			return ir.CallNative(l.at(order.Op.Place), l.sortPlainly, subject, ir.Constant(value.Bool(ascending)))
		}
	}
	before := l.closure("the body of sort", x.Place, x.Vars, func() []ir.Stmt {
		return []ir.Stmt{&ir.Return{Value: l.test(x.Body, "the body of `sort`", false)}}
	})
	return ir.CallNative(l.at(x.Place), l.sortBy, subject, before)
}

// names tells whether x is a reference to a variable of the innermost lambda.
func names(x syntax.Expr, name string) bool {
	ref, ok := x.(*syntax.Ref)
	return ok && ref.Up == 0 && ref.Name == name
}
