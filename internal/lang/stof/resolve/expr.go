package resolve

import "example.com/weft/internal/lang/stof/syntax"

func (r *resolver) exprs(xs []syntax.Expr) {
	for _, x := range xs {
		r.expr(x)
	}
}

// operand walks x, which has the role if it is a name.
func (r *resolver) operand(x syntax.Expr, role Role) {
	if ident, isName := syntax.Unparen(x).(*syntax.Ident); isName {
		r.use(ident, role)
	} else {
		r.expr(x)
	}
}

// expr walks an expression, which may be nil.
func (r *resolver) expr(x syntax.Expr) {
	switch x := x.(type) {
	case *syntax.Ident:
		r.use(x, Read)
	case *syntax.Member:
		r.member(x)
	case *syntax.Call:
		r.TakesFieldHandles = r.TakesFieldHandles || r.choices.ObjectsHaveIDs && callsDataField(x)
		if x.Library == nil && (x.Qualifier == nil || !isIdent(x.Fun)) {
			r.operand(x.Fun, Call)
		}
		r.arguments(x.Args)
	case *syntax.Index:
		r.operand(x.X, Head)
		r.arguments(x.Args)
	case *syntax.Paren:
		r.expr(x.X)
	case *syntax.Maybe:
		r.expr(x.X)
	case *syntax.Borrow:
		r.expr(x.X)
	case *syntax.Unary:
		r.expr(x.X)
	case *syntax.Cast:
		r.expr(x.X)
	case *syntax.Spread:
		r.expr(x.X)
	case *syntax.UsingExpr:
		r.expr(x.X)
	case *syntax.Binary:
		r.expr(x.X)
		r.expr(x.Y)
	case *syntax.Cond:
		r.expr(x.Cond)
		r.expr(x.Then)
		r.expr(x.Else)
	case *syntax.BlockExpr:
		r.stmt(x.Block, true)
	case *syntax.SwitchExpr:
		r.stmt(x.Switch, true)
	case *syntax.AsyncExpr:
		r.task(x, func() { r.expr(x.X) })
	default:
		r.literal(x)
	}
}

func (r *resolver) literal(x syntax.Expr) {
	switch x := x.(type) {
	case *syntax.Object:
		r.members(x.Members)
	case *syntax.Array:
		r.exprs(x.Items)
	case *syntax.Template:
		r.exprs(x.Holes)
	case *syntax.Tuple:
		r.exprs(x.Items)
	case *syntax.List:
		r.exprs(x.Items)
	case *syntax.Set:
		r.exprs(x.Items)
	case *syntax.Map:
		for _, entry := range x.Entries {
			r.expr(entry.Key)
			r.expr(entry.Value)
		}
	case *syntax.Arrow:
		r.arrow(x)
	case *syntax.New:
		r.newObject(x)
	}
}

func callsDataField(x *syntax.Call) bool {
	library, name := x.Library, x.Fun
	if method, ok := x.Fun.(*syntax.Member); ok {
		library, _ = syntax.Unparen(method.X).(*syntax.Ident)
		name = &method.Name
	}
	function, _ := name.(*syntax.Ident)
	return library != nil && library.Name == "Data" && function != nil && function.Name == "field"
}

func isIdent(x syntax.Expr) bool {
	_, ok := x.(*syntax.Ident)
	return ok
}

func (r *resolver) arguments(args []syntax.Arg) {
	for _, arg := range args {
		r.expr(arg.Value)
	}
}

func (r *resolver) member(x *syntax.Member) {
	r.operand(x.X, Head)
	if x.Name.Name == "super" && r.choices.StepsGoDown && !endsInRelative(x.X) {
		r.faults = append(r.faults, fault{kind: misplacedSuper, at: x.Name.Span})
	}
}

// endsInRelative tells whether the last name of x is `super`, or x is `self`.
func endsInRelative(x syntax.Expr) bool {
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Ident:
		return x.Name == "self" || x.Name == "super"
	case *syntax.Member:
		return x.Name.Name == "super"
	}
	return false
}

func (r *resolver) newObject(x *syntax.New) {
	r.expr(x.On)
	var keys keySet
	for _, field := range x.Fields {
		r.attributes(field.Attrs)
		r.expr(field.Key.Computed)
		if field.Value == nil {
			r.use(&field.Key.Name, Shorthand)
		}
		r.expr(field.Value)
		if _, spread := field.Value.(*syntax.Spread); !spread && field.Key.Computed == nil {
			r.unique(&keys, field.Key.Name.Name, field.Key.Span, field.Attrs)
		}
	}
}
