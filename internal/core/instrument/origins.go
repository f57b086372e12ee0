package instrument

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Origins is the Tool that reports each definition of a field, and each read of one, to a machine's observer that is an
// OriginObserver.
type Origins struct{}

// OriginObserver hears of definitions as they are evaluated. An error or a jump may leave one unfinished.
type OriginObserver interface {
	// Open starts a definition, and Evaluated gives its value.
	Open(m *vm.Machine, d *Definition)
	Evaluated(m *vm.Machine, d *Definition, v value.Value)
	// Close ends a definition, once v is stored. Holder and name are void where its kind has none.
	Close(m *vm.Machine, d *Definition, holder, name, v value.Value)
	// Read tells that holder[key] has given v.
	Read(m *vm.Machine, holder, key, v value.Value)
	// ReadVariable tells that a variable which stands for a field holds v.
	ReadVariable(m *vm.Machine, variable *Variable, v value.Value)
}

// DefinitionKind says where the value of a definition goes.
type DefinitionKind uint8

// The kinds.
const (
	Declared DefinitionKind = iota // into a field of the holder
	Assigned                       // likewise, from a statement
	Spread                         // field by field into the holder
	Default                        // into a field of the holder, which is an instance
	Part                           // into a field of the Literal around it
	Literal                        // nowhere: it is the object that its parts make
	Item                           // into the list that is the value of the definition around it
	Global                         // into a variable that the file may export
	Result                         // nowhere: it is the value of the file
	Function                       // nowhere: it is a call, which is never closed
)

// Definition is a piece of code that gives a field its value.
type Definition struct {
	Kind DefinitionKind
	// At is the name and Text the value, as they are written.
	At, Text source.Location
	// Computed is set unless the value is written as data, or as an object with members.
	Computed bool
	// IsList is set if the value is written as a list. Each item that is computed is then an Item, whose name is its index.
	IsList bool
	// Template is the value as it is written, if that is plain data.
	Template value.Value
	// Variable is where code finds the value, or nil.
	Variable *Variable
	// UsesVariables is set if the value reads a variable that stands for no field.
	UsesVariables bool
	// Level counts the definitions that are around this one, as the file nests them.
	Level int
}

// Variable is one that stands for a field. Its identity is the pointer.
type Variable struct{ _ byte }

type originRewriter struct {
	*Marks
	top       *ir.Func
	open      []*Definition
	variables map[*ir.Var]*Variable
	statement source.Span // the latest that the text has
}

func (Origins) rewriter(marks *Marks, top *ir.Func) rewriter {
	return &originRewriter{Marks: marks, top: top, variables: make(map[*ir.Var]*Variable)}
}

func (r *originRewriter) test(x ir.Expr, _ source.Span) ir.Expr { return r.expr(x) }

func (r *originRewriter) body(fn *ir.Func) []ir.Stmt {
	if fn == r.top && fn.Signature.Body && len(fn.Body) > 0 {
		last := len(fn.Body) - 1
		if result, ok := fn.Body[last].(*ir.Return); ok && result.Value != nil {
			out := statements(r, fn.Body[:last])
			d := r.definition(Result, fn.At.Span, fn.At.Span, result.Value)
			return append(out, &ir.Return{At: result.At, Value: r.define(d, void(), void(), result.Value)})
		}
	}
	if fn.Signature.Body {
		return statements(r, fn.Body)
	}
	out := []ir.Stmt{r.begin(r.definition(Function, fn.At.Span, source.Span{}, nil))}
	out = append(out, statements(r, fn.Body)...)
	r.end()
	return out
}

func void() ir.Expr { return ir.Constant(value.Void()) }

func (r *originRewriter) definition(kind DefinitionKind, at, text source.Span, x ir.Expr) *Definition {
	template, known := ir.Known(x)
	file := r.top.At.File
	return &Definition{Kind: kind, At: file.At(at), Text: file.At(text), Template: template, Computed: !known && !r.objects[x]}
}

// begin returns the probe that opens d. What is rewritten until end lies inside it.
func (r *originRewriter) begin(d *Definition) ir.Stmt {
	d.Level = len(r.open)
	r.open = append(r.open, d)
	return report(func(o OriginObserver, m *vm.Machine, _ []value.Value) { o.Open(m, d) })
}

func (r *originRewriter) end() { r.open = r.open[:len(r.open)-1] }

func evaluated(d *Definition, v ir.Expr) ir.Stmt {
	return report(func(o OriginObserver, m *vm.Machine, args []value.Value) { o.Evaluated(m, d, args[0]) }, v)
}

func closed(d *Definition, holder, name, v ir.Expr) ir.Stmt {
	return report(func(o OriginObserver, m *vm.Machine, args []value.Value) {
		o.Close(m, d, args[0], args[1], args[2])
	}, holder, name, v)
}

// define rewrites x, which is the value of d.
func (r *originRewriter) define(d *Definition, holder, name, x ir.Expr) ir.Expr {
	before := []ir.Stmt{r.begin(d)}
	defer r.end()
	if d.Kind == Literal {
		x = expressionParts(r, x, r.expr)
	} else {
		x = r.value(d, x)
	}
	return around(before, x, func(v ir.Expr) ir.Stmt { return closed(d, holder, name, v) })
}

// value rewrites the whole value of d, so that each item of a list has reads of its own.
func (r *originRewriter) value(d *Definition, x ir.Expr) ir.Expr {
	if choice, ok := x.(*ir.Cond); ok && choice.At == (source.Span{}) { // the front end asks whether it is overridden
		return changed(choice, func(choice *ir.Cond) { choice.Cond, choice.Else = r.expr(choice.Cond), r.value(d, choice.Else) })
	}
	list, ok := x.(*ir.List)
	if !ok {
		return r.expr(x)
	}
	d.IsList = true
	index := int64(-1)
	return expressionParts(r, list, func(item ir.Expr) ir.Expr {
		index++
		if _, known := ir.Known(item); known {
			return item
		}
		text, marked := r.textOf(item)
		if nested, isList := item.(*ir.List); isList {
			text.Span, marked = nested.At, nested.At.Start >= 0
		}
		if !marked || r.objects[item] {
			return r.expr(item)
		}
		return r.define(r.definition(Item, text.Span, text.Span, item), void(), ir.Constant(value.Int(index)), item)
	})
}

func (r *originRewriter) stmt(s ir.Stmt) []ir.Stmt {
	if at, marked := r.statements[s]; marked {
		r.statement = at
	}
	switch s := s.(type) {
	case *ir.Declare:
		if r.fields[s.Value] != nil {
			return []ir.Stmt{&ir.Declare{Var: s.Var, Value: r.field(s.Value, s.Var)}}
		}
	case *ir.Assign:
		if r.fields[s.Value] != nil {
			return []ir.Stmt{changed(s, func(s *ir.Assign) { s.Value = r.field(s.Value, s.Var) })}
		}
	case *ir.SetMember:
		return []ir.Stmt{r.assignment(s)}
	case *ir.Eval:
		if call, ok := s.X.(*ir.Call); ok && r.declarations[s] != nil {
			return []ir.Stmt{r.declaration(call, r.declarations[s])}
		}
	}
	return []ir.Stmt{statementParts(r, s)}
}

// field rewrites what Marks.Field returned. Its value goes into v, which may be nil.
func (r *originRewriter) field(marked ir.Expr, v *ir.Var) ir.Expr {
	field, holder := r.fields[marked], void()
	wrapper, _ := marked.(*ir.Do)
	d := r.definition(Part, field.At, field.Text, wrapper.Result)
	switch {
	case field.OfSelf:
		d.Kind, d.Computed, holder = Default, true, new(ir.Self)
	case field.Global:
		d.Kind = Global
	}
	if v != nil {
		if r.variables[v] == nil {
			r.variables[v] = new(Variable)
		}
		d.Variable = r.variables[v]
	}
	return r.define(d, holder, field.Name, wrapper.Result)
}

func (r *originRewriter) assignment(s *ir.SetMember) ir.Stmt {
	d := r.definition(Assigned, s.At, r.statement, nil)
	if !within(s.At, r.statement) { // the step of a loop is no statement of its own
		d.Text = d.At
	}
	body := []ir.Stmt{r.begin(d)}
	defer r.end()
	set := *s
	set.Value = hold(&body, r.expr(s.Value))
	body = append(body, evaluated(d, set.Value))
	set.Of = hold(&body, r.link(s.Of))
	return &ir.Block{Body: append(body, &set, closed(d, set.Of, ir.Constant(value.Str(s.Site.Name)), set.Value))}
}

func (r *originRewriter) declaration(original *ir.Call, declared *Declaration) ir.Stmt {
	d := r.definition(Declared, declared.At, declared.Text, original.Args[declared.Value])
	d.Computed = declared.Computed
	body := []ir.Stmt{r.begin(d)}
	defer r.end()
	call := *original
	call.Args = make([]ir.Expr, len(original.Args))
	for i, arg := range original.Args {
		if i == declared.Value {
			arg = r.value(d, arg)
		} else {
			arg = r.expr(arg)
		}
		call.Args[i] = hold(&body, arg)
	}
	holder, name, v := call.Args[declared.Holder], call.Args[declared.Name], call.Args[declared.Value]
	if declared.Spread {
		d.Kind, holder, name = Spread, new(ir.Self), void()
	}
	return &ir.Block{Body: append(body, evaluated(d, v), &ir.Eval{X: &call}, closed(d, holder, name, v))}
}

func (r *originRewriter) expr(x ir.Expr) ir.Expr {
	if r.fields[x] != nil {
		return r.field(x, nil)
	}
	if r.objects[x] {
		return r.define(r.definition(Literal, source.Span{}, source.Span{}, x), void(), void(), x)
	}
	switch x := x.(type) {
	case *ir.Local:
		return r.variable(x)
	case *ir.Member:
		var body []ir.Stmt
		read := changed(x, func(read *ir.Member) { read.Of = hold(&body, r.link(x.Of)) })
		return readOf(body, read, read.Of, ir.Constant(value.Str(x.Site.Name)))
	case *ir.Call:
		if x.Intrinsic == ir.Item && x.Native != nil {
			return r.item(x)
		}
	}
	return expressionParts(r, x, r.expr)
}

func readOf(before []ir.Stmt, read, holder, key ir.Expr) ir.Expr {
	return around(before, read, func(v ir.Expr) ir.Stmt {
		return report(func(o OriginObserver, m *vm.Machine, args []value.Value) {
			o.Read(m, args[0], args[1], args[2])
		}, holder, key, v)
	})
}

// link rewrites what stands before a dot. Only the last step of a path counts as read. That also keeps the steps of
// confined code together, as the machine needs them.
func (r *originRewriter) link(x ir.Expr) ir.Expr {
	if step, ok := x.(*ir.Member); ok && !r.startsAtField(step) {
		return expressionParts(r, step, r.link)
	}
	return r.expr(x)
}

// startsAtField tells whether a path starts at a variable that stands for a field. Its objects have no parents to name
// them by, so each of its steps is reported.
func (r *originRewriter) startsAtField(x ir.Expr) bool {
	switch x := x.(type) {
	case *ir.Member:
		return r.startsAtField(x.Of)
	case *ir.Local:
		return r.variables[x.Var] != nil
	}
	return false
}

// item rewrites of[key].
func (r *originRewriter) item(x *ir.Call) ir.Expr {
	var body []ir.Stmt
	of := r.expr(x.Args[0])
	if _, variable := of.(*ir.Local); variable {
		of = &ir.Share{X: of} // the key may assign it
	}
	of = hold(&body, of)
	key := hold(&body, r.expr(x.Args[1]))
	return readOf(body, changed(x, func(x *ir.Call) { x.Args = []ir.Expr{of, key} }), of, key)
}

func (r *originRewriter) variable(x *ir.Local) ir.Expr {
	_, marked := r.expressions[x]
	variable := r.variables[x.Var]
	if marked && variable != nil {
		return around(nil, x, func(v ir.Expr) ir.Stmt {
			return report(func(o OriginObserver, m *vm.Machine, args []value.Value) { o.ReadVariable(m, variable, args[0]) }, v)
		})
	}
	for i := len(r.open) - 1; i >= 0 && (marked || x.Var.Name != "") && !r.open[i].UsesVariables; i-- {
		r.open[i].UsesVariables = true
	}
	return x
}
