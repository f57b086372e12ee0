package lower

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// A pipeline such as xs.filter(f).map(g).sum() is first tried as one loop, with the bodies of its arrows in line and no
// list between its stages. That is done only for arrows that have no effect. So at an error, or at anything else that
// the loop is not sure of, it can give up and have the calls made after all, which then report as they always do.

// stage is one call of a pipeline.
type stage struct {
	call   *syntax.Call
	method *syntax.Member
	arrow  *syntax.Arrow // nil for sum()
}

func (s stage) name() string { return s.method.Name.Name }

// Bounds on what is lowered twice.
const (
	mostStages     = 8
	mostArrowNodes = 100
)

// pipeline returns the stages that end with x, first to last, or nil if x is none.
func (l *Lowerer) pipeline(x *syntax.Call, c *chain) (stages []stage) {
	selfDiffers := l.fn.callersSelf || l.fn.building != nil && !l.ArrowsKeepSelf
	if l.Options.Plain || l.Marks != nil || !l.Captures || selfDiffers || c.tolerant || c.flags&vm.WantsRef != 0 {
		return nil
	}
	for x != nil && len(stages) < mostStages {
		s, ok := l.stage(x, len(stages) == 0)
		if !ok {
			break
		}
		stages = append(stages, s)
		x, _ = s.method.X.(*syntax.Call)
	}
	slices.Reverse(stages)
	if len(stages) == 0 || stages[0].arrow == nil {
		return nil
	}
	if base := stages[0].method.X; nameOf(base) != "" && l.lookup(base) == nil {
		return nil // it may be a library
	}
	return stages
}

func (l *Lowerer) stage(x *syntax.Call, last bool) (s stage, ok bool) {
	s.call = x
	s.method, ok = x.Fun.(*syntax.Member)
	if !ok || s.method.Optional || x.Qualifier != nil || len(x.Args) > 1 {
		return s, false
	}
	givesList := s.name() == "map" || s.name() == "filter"
	if !givesList && (!last || s.name() != "sum" && s.name() != "count") || !l.isStandard("List", s.name()) {
		return s, false
	}
	if len(x.Args) == 0 {
		return s, s.name() == "sum"
	}
	s.arrow, ok = x.Args[0].Value.(*syntax.Arrow)
	return s, ok && x.Args[0].Name == nil && l.canInline(s.arrow)
}

// canInline tells whether an arrow is one small expression of one plain parameter, without any effect.
func (l *Lowerer) canInline(a *syntax.Arrow) bool {
	if a.Async || a.Value == nil || len(a.Params) != 1 {
		return false
	}
	if p := a.Params[0]; p.Pattern != nil || p.Optional || p.Default != nil {
		return false
	}
	nodes, pure := 0, true
	syntax.Inspect(a, func(node syntax.Node) bool {
		nodes++
		pure = pure && nodes <= mostArrowNodes && (node == a || l.isPure(node))
		return pure
	})
	l.heap.Step(nodes)
	return pure
}

// isPure tells whether a node itself has no effect, given that no receiver inside it has code.
func (l *Lowerer) isPure(node syntax.Node) bool {
	switch n := node.(type) {
	case *syntax.Ident:
		return n.Name != "this" && (l.resolved.FreeName(n) == nil || l.LexicalNames)
	case *syntax.Unary:
		return n.Op != syntax.Await
	case *syntax.Type:
		return n.Kind == syntax.TypeName && l.Type(n).Form == value.FormKind && l.Type(n).Kind != value.KindVoid && l.Type(n).Kind != value.KindDecimal
	case *syntax.Call:
		return l.isPureCall(n)
	case *syntax.New:
		return l.FreeObjects && n.Type == nil && n.On == nil && !n.Root
	case *syntax.NewField:
		return len(n.Attrs) == 0
	case *syntax.Param, *syntax.Null, *syntax.Bool, *syntax.NumberLit, *syntax.String, *syntax.Template, *syntax.Paren,
		*syntax.Member, *syntax.Index, *syntax.Binary, *syntax.Cond, *syntax.Cast, *syntax.List, *syntax.Tuple:
		return true
	}
	return false
}

// isPureCall tells whether each library function that a call may mean is pure, and takes no function.
func (l *Lowerer) isPureCall(x *syntax.Call) bool {
	pure := func(b *library.Builtin) bool {
		return b.Effect == library.Pure && !slices.ContainsFunc(b.Native().Params, func(p vm.NativeParam) bool {
			return p.Accepts.Has(value.KindFunc) && !p.Accepts.Has(value.KindInt)
		})
	}
	if x.Qualifier != nil || x.Library != nil {
		return false
	}
	method, ok := x.Fun.(*syntax.Member)
	if !ok {
		fun, _ := x.Fun.(*syntax.Ident)
		builtin := l.libraries.Find(l.Vocabulary, naming.Standard(l.Vocabulary), nameOf(x.Fun))
		return l.resolved.FreeName(fun) != nil && builtin != nil && pure(builtin)
	}
	if ident, _ := syntax.Unparen(method.X).(*syntax.Ident); l.resolved.FreeName(ident) != nil {
		return false
	}
	for kind := range value.KindObject {
		if builtin := l.libraries.Find(l.Vocabulary, naming.OfKind(l.Vocabulary, kind), method.Name.Name); builtin != nil && !pure(builtin) {
			return false
		}
	}
	return true
}

// withoutCode gives a receiver, but gives up on one that may have methods of the document.
func (l *Lowerer) withoutCode(receiver ir.Expr) ir.Expr {
	const mayHaveCode = object | 1<<value.KindFunc | 1<<value.KindData
	prepare, receiver := once(receiver)
	return &ir.Do{Body: append(prepare, l.giveUpIf(&ir.IsKind{X: receiver, Kinds: mayHaveCode})), Result: receiver}
}

func (l *Lowerer) giveUpIf(cond ir.Expr) ir.Stmt {
	return &ir.If{Branches: []ir.Branch{{Cond: cond, Body: []ir.Stmt{&ir.Break{Label: l.fn.giveUp}}}}}
}

// fuse lowers a pipeline as the loop, and then the calls.
func (l *Lowerer) fuse(stages []stage, c *chain) ir.Expr {
	declareBase, base := temporary(&ir.Share{X: l.link(stages[0].method.X, c, false)})
	declareResult, result := temporary(nil)
	l.fn.giveUp = new(ir.Label)
	attempt := &ir.Block{Label: l.fn.giveUp, Body: []ir.Stmt{
		l.giveUpIf(&ir.Not{X: &ir.IsKind{X: base, Kinds: value.Sequences}}),
		&ir.Try{Body: l.fusedLoop(stages, base, result.Var)},
	}}
	l.fn.giveUp = nil
	var calls ir.Expr = base
	for _, s := range stages {
		call := &ir.Call{At: s.method.Name.To(s.call.Span), Receiver: calls, Site: vm.Site{Name: s.name()}, Flags: c.flags | vm.NeedsValue}
		l.arguments(call, s.call.Args)
		calls = call
	}
	return &ir.Do{Body: []ir.Stmt{declareBase, declareResult, attempt}, Result: orElse(result, calls)}
}

// fusedLoop lowers the loop, which sets result if it reaches its end.
func (l *Lowerer) fusedLoop(stages []stage, base ir.Expr, result *ir.Var) []ir.Stmt {
	last := stages[len(stages)-1]
	loop := &ir.ForEach{At: last.method.Name.Span, Label: new(ir.Label), Subject: base, Item: new(ir.Var), Uninterrupted: true}
	item, filters := ir.Read(loop.Item), false
	for _, s := range stages {
		switch {
		case s.arrow == nil:
		case s.name() == "filter" || s.name() == "count":
			filters = true
			fails := &ir.Not{At: s.arrow.Span, X: l.inline(loop, s.arrow, item)}
			loop.Body = append(loop.Body, ir.When(s.arrow.Span, fails, &ir.Continue{Label: loop.Label}))
		default:
			declare, mapped := temporary(l.inline(loop, s.arrow, item))
			loop.Body, item = append(loop.Body, declare), mapped
		}
	}
	start, total := temporary(integer(0))
	add := func(x ir.Expr) ir.Stmt {
		return &ir.Assign{Var: total.Var, Value: &ir.Binary{Op: vm.Add, X: total, Y: x}}
	}
	switch last.name() {
	case "count":
		loop.Body = append(loop.Body, add(integer(1)))
	case "sum":
		loop.Body = append(loop.Body, l.giveUpIf(&ir.Not{X: &ir.IsKind{X: item, Kinds: 1<<value.KindInt | 1<<value.KindFloat}}), add(item))
	default:
		start.Value = new(ir.List)
		if !filters {
			start.Value = ir.CallNative(loop.At, l.helpers.roomFor, base)
		}
		push := &ir.Call{Native: l.helpers.push, Args: []ir.Expr{total, item}, Intrinsic: ir.Push, Direct: l.helpers.directs.push}
		loop.Body = append(loop.Body, &ir.Eval{X: push})
	}
	body := []ir.Stmt{start, loop}
	if last.name() == "sum" { // starting from 0 loses the sign of -0.0
		isZero := &ir.Binary{Op: vm.Equal, X: total, Y: integer(0)}
		body = append(body, l.giveUpIf(&ir.Logical{X: &ir.IsKind{X: total, Kinds: 1 << value.KindFloat}, Y: isZero}))
	}
	return append(body, &ir.Assign{Var: result, Value: total})
}

// inline lowers the body of an arrow, for an item of the loop.
func (l *Lowerer) inline(loop *ir.ForEach, a *syntax.Arrow, item *ir.Local) ir.Expr {
	p := a.Params[0]
	if p.Type != nil {
		var declare *ir.Declare
		declare, item = temporary(&ir.Cast{At: p.Span, X: item, Type: l.Type(p.Type)})
		loop.Body = append(loop.Body, declare)
	}
	l.variables[l.resolved.Binding(&p.Name)] = &variable{Var: item.Var, fn: l.fn}
	body := l.stored(a.Value)
	if a.Result != nil {
		return &ir.Cast{At: a.Span, X: body, Type: l.Type(a.Result)}
	}
	return body
}
