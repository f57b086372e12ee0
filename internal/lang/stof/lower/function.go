package lower

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// function is the state of the function being lowered.
type function struct {
	uses   *uses
	result *value.Type
	blocks []*block // that are open, outermost first
	loops  []loop
	// yields is the block expression that return gives its value to, if there is one.
	yields *yield
	// building is the object whose fields are being evaluated.
	building *ir.Var
	// giveUp, if it is set, is where a fused pipeline goes in place of running code of the document.
	giveUp *ir.Label
	// callersSelf is set where self means the caller's.
	callersSelf bool
	// seesCallers and callersFirst are as in resolve.Function.
	seesCallers, callersFirst bool
}

// within lowers the parts of another function. Node is nil for the members of an object.
func (l *Lowerer) within(node syntax.Node, lower func()) {
	outer := l.fn
	l.fn = &function{uses: l.scan(node), seesCallers: l.SeesCallers}
	lower()
	l.fn = outer
}

// nested is within for a node that has a resolve.Function.
func (l *Lowerer) nested(f *ir.Func, node syntax.Node, lower func()) {
	resolved := l.resolved.Function(node)
	f.SeesCallers, f.CallersFirst = resolved.SeesCallers, resolved.CallersFirst
	l.within(node, func() {
		l.fn.seesCallers, l.fn.callersFirst = resolved.SeesCallers, resolved.CallersFirst
		lower()
	})
}

// thunk makes the code that computes an expression later.
func (l *Lowerer) thunk(x syntax.Expr) *ir.Func {
	f := &ir.Func{Signature: l.signature(DefaultName, x.Range())}
	l.within(x, func() { f.Body = l.result(x) })
	return f
}

// result lowers an expression that is the whole body of a function.
func (l *Lowerer) result(x syntax.Expr) []ir.Stmt {
	return l.block(func() []ir.Stmt { return []ir.Stmt{l.returns(x.Range(), x)} })
}

func hasAttr(attrs []*syntax.Attr, name string) bool { return syntax.FindAttr(attrs, name) != nil }

func (l *Lowerer) declared(decl *syntax.Func) *ir.Func {
	f := &ir.Func{Signature: l.signature(decl.Name.Name, decl.Code)}
	f.Async = decl.Async || hasAttr(decl.Attrs, "async")
	l.nested(f, decl, func() {
		l.header(f, decl.Params, decl.Result, false)
		l.functionBody(f, decl.Body)
	})
	l.noteReads(f, decl)
	return f
}

func (l *Lowerer) arrow(a *syntax.Arrow) *ir.Func {
	f := &ir.Func{Signature: l.signature("", a.Span)}
	f.Async = a.Async
	for _, b := range l.resolved.Function(a).Captures {
		l.heap.Charge(64) // each of many nested arrows may hand on each of many variables
		f.Captures = append(f.Captures, l.variables[b].Var)
	}
	l.nested(f, a, func() {
		l.header(f, a.Params, a.Result, l.ArrowsReturnAnything)
		if a.Body != nil {
			l.functionBody(f, a.Body)
		} else {
			f.Body = append(f.Body, l.result(a.Value)...)
		}
	})
	return f
}

func (l *Lowerer) functionBody(f *ir.Func, body *syntax.Block) {
	f.Body = append(f.Body, l.branch(body)...)
	f.End = source.Span{Start: body.End - 1, End: body.End}
}

// task starts lower's statements as a task. The variables around them are its parameters, so it gets copies.
func (l *Lowerer) task(node syntax.Node, lower func() []ir.Stmt) ir.Expr {
	f := &ir.Func{Signature: l.signature("(async)", node.Range())}
	args := []ir.Expr{&ir.Closure{Func: f}}
	captures := l.resolved.Function(node).Captures
	originals := make([]*variable, len(captures))
	for i, b := range captures {
		l.heap.Charge(128)
		originals[i] = l.variables[b]
		args = append(args, l.snapshot(node.Range(), originals[i]))
	}
	l.nested(f, node, func() {
		for i, b := range captures {
			v := l.define(b, originals[i].Type)
			v.lends, v.MayHoldCell = true, true
			f.Params, f.Vars = append(f.Params, vm.Param{Name: b.Name}), append(f.Vars, v.Var)
		}
		f.Body = lower()
	})
	for i, b := range captures {
		l.variables[b] = originals[i]
	}
	return ir.CallNative(node.Range(), l.helpers.spawn, args...)
}

// snapshot lowers what a task's copy of a variable starts with. An alias stays one.
func (l *Lowerer) snapshot(at source.Span, v *variable) ir.Expr {
	switch {
	case !l.reaches(v):
		return &ir.Name{At: at, Site: vm.Site{Name: v.Name, Mode: rules.VariableOnly}}
	case v.derived != nil:
		return v.derived
	}
	return ir.Read(v.Var)
}

// header lowers the parameters and the result. With anyResult, a function that declares none may return anything.
func (l *Lowerer) header(f *ir.Func, params []*syntax.Param, result *syntax.Type, anyResult bool) {
	// A default may use the variables of a pattern or a cell, which exist only in the body.
	hasDefault := slices.ContainsFunc(params, func(p *syntax.Param) bool { return p.Default != nil })
	early := &f.Prologue
	if hasDefault && slices.ContainsFunc(params, l.isIndirect) {
		early = &f.Body
	}
	for _, p := range params {
		l.parameter(f, p, early)
	}
	if result != nil {
		f.Result = l.Type(result)
	}
	switch t := f.Result; {
	case t == nil && (anyResult || f.Async && l.Promises):
	case t == nil || t.Form == value.FormKind && t.Kind == value.KindVoid:
		f.Returns = void
	case t.Form == value.FormNamed && (!f.Async || !l.Promises):
		f.Returns, l.fn.result = t.Accepts|object, t
	default:
		f.Returns = t.Accepts&^void | nothing
	}
}

// isIndirect tells whether the body of a function does not use a parameter in the register that it arrives in.
func (l *Lowerer) isIndirect(p *syntax.Param) bool {
	return p.Pattern != nil || l.resolved.Binding(&p.Name).Captured
}

// parameter lowers one parameter. Early receives what is needless if the argument is given, and of the right kind.
func (l *Lowerer) parameter(f *ir.Func, p *syntax.Param, early *[]ir.Stmt) {
	param := vm.Param{Name: p.Name.Name, Type: l.optionalType(p.Type), Optional: p.Optional || p.Default != nil}
	v := &variable{Var: new(ir.Var)}
	if !l.isIndirect(p) {
		v = l.define(l.resolved.Binding(&p.Name), l.lasting(param.Type))
	}
	set := func(x ir.Expr) ir.Stmt { return &ir.Assign{Var: v.Var, Value: x, Raw: true} }
	if param.Optional {
		fallback := l.fallback(p)
		if k, constant := fallback.(*ir.Const); constant {
			param.Default = k.Value.Portable()
		}
		*early = append(*early, ir.When(p.Span, &ir.IsKind{X: ir.Read(v.Var), Kinds: void}, set(fallback)))
	}
	if t := param.Type; t != nil {
		param.Accepts = t.Accepts&^void | nothing
		// A cast to a named type has an inline cache, so it is cheaper than a trip through the prologue.
		cast := set(&ir.Cast{At: p.Span, X: ir.Read(v.Var), Type: t})
		if t.Form == value.FormNamed {
			param.Accepts |= object
			f.Body = append(f.Body, cast)
		} else {
			*early = append(*early, cast)
		}
		// The caller lends a collection, so the parameter must not change it or pass it on as its own.
		collection := t.Form != value.FormKind && t.Form != value.FormNamed || t.Accepts&(value.Sequences|value.Sorted) != 0
		if v.lends && collection && !l.Shares {
			f.Body = append(f.Body, set(&ir.Share{X: ir.Read(v.Var)}))
		}
		v.lends = v.lends || collection
	}
	v.lends, v.MayHoldCell = v.lends || l.Rules.RefParameters, l.Rules.RefParameters
	switch {
	case p.Pattern != nil:
		param.Name = l.file.Slice(p.Pattern.Span)
		f.Body = append(f.Body, l.pattern(p.Pattern, &ir.Share{X: ir.Read(v.Var)})...)
	case l.isIndirect(p):
		f.Body = append(f.Body, l.declare(&p.Name, l.lasting(param.Type), ir.Read(v.Var)))
	}
	f.Params, f.Vars = append(f.Params, param), append(f.Vars, v.Var)
}

// fallback lowers the value of an optional parameter that is left out.
func (l *Lowerer) fallback(p *syntax.Param) ir.Expr {
	if p.Default == nil {
		return ir.Constant(value.Null())
	}
	l.fn.callersSelf = l.DefaultsUseCallersSelf
	defer func() { l.fn.callersSelf = false }()
	return l.needed(p.Default)
}

// optionalType is Type for a type that may be left out.
func (l *Lowerer) optionalType(t *syntax.Type) *value.Type {
	if t == nil {
		return nil
	}
	return l.Type(t)
}

// lasting returns the type that a parameter or loop variable keeps for later assignments.
func (l *Lowerer) lasting(t *value.Type) *value.Type {
	if l.KeepsTypes {
		return t
	}
	return nil
}

// closure lowers an arrow. If isField is set, it is the whole value of a field of the object being built.
func (l *Lowerer) closure(x *syntax.Arrow, isField bool) ir.Expr {
	closure := &ir.Closure{Func: l.arrow(x)}
	switch {
	case !l.ArrowsJoinObjects:
		closure.Owner = ir.CallNative(x.Span, l.helpers.home)
	case l.fn.building != nil && (isField || !l.ArrowsKeepSelf):
		closure.Owner = ir.Read(l.fn.building)
	}
	return closure
}
