package asc

import (
	"maps"
	"strings"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/asc/syntax"
)

// lowering resolves the names of one file and turns its tree into the intermediate form.
type lowering struct {
	*runtime
	heap   *value.Heap
	file   *source.File
	errors source.Errors
	marks  *instrument.Marks

	fn       *ir.Func            // being lowered
	names    map[string]*binding // by folded name
	patterns map[*syntax.Pattern]*closure
	objects  []*syntax.Object // open, innermost last
}

// binding is a field or a parameter.
type binding struct {
	read   ir.Expr  // a Const or a Local
	owner  *ir.Func // where the variable lives
	at     source.Span
	object *syntax.Object // nil for a parameter
	hidden *binding       // what the name meant before
	param  *binding       // the nearest parameter of this name, which wins over any field
}

// closure is a pattern as code.
type closure struct {
	binding
	fn *ir.Func
}

func (l *lowering) report(e *source.Error) {
	if len(l.errors) < source.MaxErrors {
		l.errors = append(l.errors, e)
	}
}

func (l *lowering) bind(name syntax.Token, read ir.Expr, object *syntax.Object) {
	b := &binding{read: read, owner: l.fn, at: name.Span, object: object, hidden: l.names[name.Value]}
	if object == nil {
		b.param = b
	} else if b.hidden != nil {
		b.param = b.hidden.param
	}
	l.names[name.Value] = b
}

func (l *lowering) unbind(name syntax.Token) {
	l.names[name.Value] = l.names[name.Value].hidden
	if l.names[name.Value] == nil {
		delete(l.names, name.Value)
	}
}

func (l *lowering) read(b *binding) ir.Expr {
	if local, ok := b.read.(*ir.Local); ok && b.owner != l.fn {
		local.Var.Shared = true
	}
	return b.read
}

func (l *lowering) object(x *syntax.Object) ir.Expr {
	var record ir.Record
	var fields []syntax.Token
	l.objects = append(l.objects, x)
	for _, definition := range x.Definitions {
		switch d := definition.(type) {
		case *syntax.Pattern:
			record.Body = append(record.Body, l.pattern(d)...)
		case *syntax.Field:
			name, lowered := l.file.Slice(d.Name.Span), l.expr(d.Value)
			if first := l.names[d.Name.Value]; first != nil && first.object == x {
				l.report(l.file.Errorf(d.Name.Span, "`%s` is already defined in this object", name).
					WithNote(l.file.At(first.at), "it is first defined here"))
				continue
			}
			field := instrument.Field{Name: ir.Constant(value.Str(name)), At: d.Name.Span, Text: d.Value.Range()}
			lowered = l.marks.Field(lowered, field)
			l.bind(d.Name, record.Add(name, lowered), x)
			fields = append(fields, d.Name)
		}
	}
	for _, name := range fields {
		l.unbind(name)
	}
	l.objects = l.objects[:len(l.objects)-1]
	return l.marks.Object(record.Object(l.heap, x.Span))
}

// pattern declares the variable before the closure is made, since a pattern inside the body may use it.
func (l *lowering) pattern(p *syntax.Pattern) []ir.Stmt {
	outer, v := l.fn, new(ir.Var)
	fn := &ir.Func{Signature: vm.Signature{Name: "the pattern " + p.String(), At: l.file.At(p.Span), Rules: &l.rules}}
	l.patterns[p], l.fn = &closure{binding{read: ir.Read(v), owner: outer}, fn}, fn
	for _, part := range p.Parts {
		if part.Kind == syntax.Name {
			param := new(ir.Var)
			fn.Params, fn.Vars = append(fn.Params, vm.Param{Name: part.Value}), append(fn.Vars, param)
			l.bind(part, ir.Read(param), nil)
		}
	}
	fn.Body = l.result(p.Body)
	for _, part := range p.Parts {
		if part.Kind == syntax.Name {
			l.unbind(part)
		}
	}
	l.fn = outer
	return []ir.Stmt{&ir.Declare{Var: v}, &ir.Assign{Var: v, Value: &ir.Closure{Func: fn}}}
}

// result returns x from the function. Each branch of an `if` returns by itself, which saves a move and a jump.
func (l *lowering) result(x syntax.Expr) []ir.Stmt {
	if use, ok := x.(*syntax.Use); ok && use.Pattern.Op == syntax.If {
		then := ir.When(use.Args[0].Range(), l.expr(use.Args[0]), l.result(use.Args[1])...)
		then.Else = l.result(use.Args[2])
		return []ir.Stmt{then}
	}
	return []ir.Stmt{&ir.Return{Value: l.expr(x)}}
}

func (l *lowering) exprs(xs []syntax.Expr) []ir.Expr {
	lowered := make([]ir.Expr, len(xs))
	for i, x := range xs {
		lowered[i] = l.expr(x)
	}
	return lowered
}

func (l *lowering) expr(x syntax.Expr) ir.Expr { return l.marks.Expr(l.byKind(x), x.Range()) }

func (l *lowering) byKind(x syntax.Expr) ir.Expr {
	l.heap.Step(1)
	switch x := x.(type) {
	case *syntax.Atom:
		return l.atom(x)
	case *syntax.Use:
		return l.use(x)
	case *syntax.Member:
		return &ir.Member{At: x.Name.Span, Of: l.expr(x.X), Site: vm.Site{Name: l.file.Slice(x.Name.Span)}}
	case *syntax.List:
		return ir.ListLiteral(l.heap, x.Span, l.exprs(x.Items))
	case *syntax.Object:
		return l.object(x)
	default:
		return ir.Constant(value.Null())
	}
}

func (l *lowering) atom(x *syntax.Atom) ir.Expr {
	switch x.Kind {
	case syntax.Text:
		return ir.Constant(value.Str(x.Value))
	case syntax.Quoted:
		return ir.Constant(value.Blob(x.Value))
	case syntax.Name:
		return l.reference(x.Token)
	default:
		return ir.Constant(l.number(x))
	}
}

func (l *lowering) number(x *syntax.Atom) (v value.Value) {
	err := value.Guard(func() (err error) {
		if digits, isHexadecimal := strings.CutPrefix(x.Value, "0x"); isHexadecimal {
			v, _ = l.heap.ParseInteger(digits, 16)
		} else if whole, fraction, hasRadix := strings.Cut(x.Value, "."); hasRadix {
			scale, _ := l.heap.ParseInteger("1"+strings.Repeat("0", len(fraction)), 10)
			v, _ = l.heap.ParseInteger(whole+fraction, 10)
			v, err = exact.Div(l.heap, v, scale)
		} else {
			v, _ = l.heap.ParseInteger(whole, 10)
		}
		if x.Negative {
			v = exact.Neg(l.heap, v)
		}
		return err
	})
	if err != nil {
		e := source.Flatten(err)[0]
		e.At = l.file.At(x.Span)
		value.Abort(e)
	}
	return v
}

func (l *lowering) reference(name syntax.Token) ir.Expr {
	switch b := l.names[name.Value]; {
	case b != nil && b.param != nil:
		return l.read(b.param)
	case b != nil:
		return l.read(b)
	case len(l.errors) < source.MaxErrors:
		l.report(l.undefined(name))
	}
	return ir.Constant(value.Null())
}

func (l *lowering) undefined(name syntax.Token) *source.Error {
	written := source.Clip(l.file.Slice(name.Span), 60)
	e := l.file.Errorf(name.Span, "`%s` is not defined", written)
	for _, object := range l.objects {
		for _, definition := range object.Definitions {
			if field, ok := definition.(*syntax.Field); ok && field.Name.Value == name.Value {
				return e.WithNote(l.file.At(field.Name.Span), "this field is seen only by what follows its definition")
			}
		}
	}
	number := strings.TrimLeft(written, "0123456789")
	switch {
	case strings.HasPrefix(name.Value, "0x") && strings.Trim(name.Value[2:], "0123456789abcdef") == "":
		e.Hint = "a hexadecimal constant is `0x` and digits in upper case"
	case strings.Contains(written, "-"):
		e = e.WithHint("a dash between letters or digits is part of a name; to subtract, use spaces: `%s`", strings.ReplaceAll(written, "-", " - "))
	case number != written:
		e = e.WithHint("letters that touch digits make a name; did you mean `%s %s`?", strings.TrimSuffix(written, number), number)
	default:
		e = e.WithHint("for the symbol itself, write `'%s`", written)
	}
	if written[0] > '9' && !l.isDifference(name.Value) {
		e = e.Suggest(name.Value, maps.Keys(l.names))
	}
	return e
}

// isDifference tells whether a name begins with a defined one and a dash.
func (l *lowering) isDifference(name string) bool {
	first, _, dashed := strings.Cut(name, "-")
	return dashed && l.names[first] != nil
}

func (l *lowering) use(x *syntax.Use) ir.Expr {
	at, args := x.Symbols[0], l.exprs(x.Args)
	switch op := x.Pattern.Op; op {
	case syntax.Declared:
		var callee ir.Expr = &ir.This{}
		if pattern := l.patterns[x.Pattern]; pattern.fn != l.fn {
			callee = l.read(&pattern.binding)
		}
		return &ir.Call{At: at, Callee: callee, Args: args}
	case syntax.If:
		return &ir.Cond{At: x.Args[0].Range(), Cond: args[0], Then: args[1], Else: args[2]}
	case syntax.Or, syntax.And:
		return &ir.Logical{At: at, Or: op == syntax.Or, X: args[0], Y: args[1]}
	case syntax.Not:
		return &ir.Not{At: at, X: args[0]}
	case syntax.Negate:
		return &ir.Negate{At: at, X: args[0]}
	case syntax.Divide: // the machine's own division truncates
		return ir.CallNative(at, l.divide, args...)
	case syntax.Join:
		return ir.CallNative(at, l.join, args...)
	case syntax.Index:
		return &ir.Call{At: at.To(x.Span), Native: l.index, Args: args, Intrinsic: ir.Item}
	case syntax.Group:
		return args[0]
	case syntax.True, syntax.False:
		return ir.Constant(value.Bool(op == syntax.True))
	case syntax.Null:
		return ir.Constant(value.Null())
	default:
		return &ir.Binary{At: at, Op: operatorOf(op), X: args[0], Y: args[1]}
	}
}

func operatorOf(op syntax.Op) vm.Operator {
	return [...]vm.Operator{
		syntax.Equal: vm.Equal, syntax.NotEqual: vm.NotEqual, syntax.Less: vm.Less, syntax.LessEqual: vm.LessEqual,
		syntax.Greater: vm.Greater, syntax.GreaterEqual: vm.GreaterEqual,
		syntax.Add: vm.Add, syntax.Subtract: vm.Sub, syntax.Multiply: vm.Mul, syntax.Remainder: vm.Mod,
	}[op]
}
