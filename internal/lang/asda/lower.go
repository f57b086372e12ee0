package asda

import (
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda/syntax"
	"example.com/weft/internal/lang/asda/types"
)

// lowerer turns a program without errors into the intermediate form.
type lowerer struct {
	*Analysis
	*library
	frame
	heap  *value.Heap
	marks *instrument.Marks
	vars  map[*types.Symbol]*ir.Var
	at    source.Span // of the statement being lowered, for a limit's error
}

// frame is the state of the function being lowered, or of the file.
type frame struct {
	self   *types.Symbol
	nested int // how many branches and loops are open
	// hoisted declares the variables that are defined inside them, since those outlive their block.
	hoisted []ir.Stmt
}

// lower returns the file's top level, whose result is described at exports, and the modules that it takes.
func lower(a *Analysis, heap *value.Heap, marks *instrument.Marks) (top *ir.Func, needs []*lang.Module, err error) {
	l := &lowerer{Analysis: a, library: sharedLibrary(), heap: heap, marks: marks, vars: make(map[*types.Symbol]*ir.Var)}
	top = &ir.Func{Signature: l.signature("", source.Span{End: source.Pos(len(a.Program.File.Text))})}
	top.Signature.Body = true
	for _, s := range a.Info.Interface.Symbols {
		// A function is captured by its entry point.
		s.Captured = s.Captured || s.Type.Kind == types.Func
	}
	err = value.Guard(func() error {
		for _, s := range a.Info.Defined {
			imported, _ := s.Definition.(*syntax.Import)
			switch {
			case s.Role == types.Builtin && s.Assigned:
				top.Body = append(top.Body, &ir.Declare{Var: l.variable(s), Value: l.builtin(s.Name, source.Span{})})
			case s.Role == types.Module:
				needs = append(needs, a.modules[imported])
				top.Vars, top.Params = append(top.Vars, l.variable(s)), append(top.Params, vm.Param{Name: s.Name})
			case s.Role == types.Data:
				l.at = imported.Span
				template, wrong := admit(heap, s.Value, s.Type)
				if wrong != nil {
					return source.Errorf(source.Syntax, "cannot import this file: %s", wrong.describe(s.Name))
				}
				top.Body = append(top.Body, &ir.Declare{Var: l.variable(s), Value: &ir.Data{At: l.at, Template: template}})
			}
		}
		top.Body = append(append(top.Body, l.statements(a.Program.Body)...), &ir.Return{Value: l.exports()})
		return nil
	})
	if err != nil {
		source.Flatten(err)[0].At = a.Program.File.At(l.at)
	}
	return top, needs, err
}

func (l *lowerer) signature(name string, at source.Span) vm.Signature {
	return vm.Signature{Name: name, At: l.Program.File.At(at), Rules: l.rules}
}

// variable returns the variable of a symbol. It has no name, so that no other language can find it and break its type.
func (l *lowerer) variable(s *types.Symbol) *ir.Var {
	if l.vars[s] == nil {
		l.vars[s] = &ir.Var{Shared: s.Captured || s.Recursive && s.Assigned}
	}
	return l.vars[s]
}

func (l *lowerer) statements(body []syntax.Stmt) []ir.Stmt {
	out := make([]ir.Stmt, 0, len(body))
	for _, s := range body {
		out = l.addStatement(out, s)
	}
	return out
}

// addStatement adds what s, which may be nil, lowers to.
func (l *lowerer) addStatement(out []ir.Stmt, s syntax.Stmt) []ir.Stmt {
	if loop, ok := s.(*syntax.Loop); ok {
		out = l.addStatement(out, loop.Init)
	}
	lowered := l.statement(s)
	if l.nested == 0 {
		out, l.hoisted = append(out, l.hoisted...), nil
	}
	if lowered != nil {
		out = append(out, lowered)
		if _, function := s.(*syntax.Func); !function {
			l.marks.Stmt(s.Range(), lowered)
		}
	}
	return out
}

func (l *lowerer) statement(s syntax.Stmt) ir.Stmt {
	if s != nil {
		l.at = s.Range()
	}
	switch s := s.(type) {
	case *syntax.Let:
		return l.define(l.Info.Symbols[s.Name], l.assigned(l.Info.Symbols[s.Name], s.Value))
	case *syntax.Func:
		return l.define(l.Info.Symbols[s.Name], l.function(s))
	case *syntax.Assign:
		return &ir.Assign{Var: l.variable(l.Info.Symbols[s.Name]), Value: l.assigned(l.Info.Symbols[s.Name], s.Value)}
	case *syntax.Eval:
		return &ir.Eval{X: l.expr(s.X)}
	case *syntax.Return:
		if s.Value == nil {
			return &ir.Return{At: s.Span}
		}
		return &ir.Return{At: s.Span, Value: l.expr(s.Value)}
	case *syntax.Yield:
		return &ir.Yield{Value: l.expr(s.Value)}
	case *syntax.If:
		return l.branches(s)
	case *syntax.Loop:
		return l.loop(s)
	}
	return nil
}

// assigned lowers the new value of a variable. One at the top level may become a field.
func (l *lowerer) assigned(s *types.Symbol, x syntax.Expr) ir.Expr {
	if !s.Global() {
		return l.expr(x)
	}
	field := instrument.Field{Name: ir.Constant(value.Str(s.Name)), At: l.at, Text: x.Range(), Global: true}
	return l.marks.Field(l.expr(x), field)
}

func (l *lowerer) define(s *types.Symbol, x ir.Expr) ir.Stmt {
	v := l.variable(s)
	if capturesItself := s.Role == types.Function && v.Shared; l.nested == 0 && !capturesItself {
		return &ir.Declare{Var: v, Value: x}
	}
	l.hoisted = append(l.hoisted, &ir.Declare{Var: v})
	return &ir.Assign{Var: v, Value: x}
}

func (l *lowerer) branches(s *syntax.If) ir.Stmt {
	chain := new(ir.If)
	l.nested++
	for _, clause := range s.Clauses {
		if clause.Cond == nil {
			chain.Else = l.statements(clause.Body)
		} else {
			chain.Branches = append(chain.Branches, ir.Branch{At: clause.Cond.Range(), Cond: l.expr(clause.Cond), Body: l.statements(clause.Body)})
		}
	}
	l.nested--
	return chain
}

func (l *lowerer) loop(s *syntax.Loop) ir.Stmt {
	l.nested++
	loop := &ir.Loop{At: s.Span, Cond: l.expr(s.Cond), Step: l.addStatement(nil, s.Step), Body: l.statements(s.Body)}
	l.nested--
	// Nothing can skip a body's last statement, so it may serve as the step, where the compiler looks for a counter.
	if last := len(loop.Body) - 1; loop.Step == nil && last >= 0 {
		loop.Body, loop.Step = loop.Body[:last], loop.Body[last:]
	}
	return loop
}

func (l *lowerer) function(s *syntax.Func) ir.Expr {
	outer := l.frame
	l.frame = frame{self: l.Info.Symbols[s.Name]}
	fn := &ir.Func{Signature: l.signature(s.Name.Text, s.Span), End: source.Span{Start: s.Start, End: s.Name.End}}
	for _, p := range s.Params {
		fn.Vars, fn.Params = append(fn.Vars, l.variable(l.Info.Symbols[p.Name])), append(fn.Params, vm.Param{Name: p.Name.Text})
	}
	fn.Generator = s.Yield != nil
	if !fn.Generator && s.Result != nil {
		fn.Returns, fn.Result = value.Anything&^(1<<value.KindVoid), declared(l.self.Type.Elem)
	}
	fn.Body = l.statements(s.Body)
	l.frame = outer
	return &ir.Closure{Func: fn}
}

// declared gives a type as the engine shows it. It converts nothing.
func declared(t *types.Type) *value.Type {
	return &value.Type{Form: value.FormAny, Accepts: value.Anything, Text: t.String()}
}

// adapter makes a function of that many arguments, which returns what body makes of them.
func (l *lowerer) adapter(name string, at source.Span, arity int, body func(args []ir.Expr) ir.Expr) *ir.Closure {
	const bytesPerArgument = 512 // one short line can export a function that has any number
	l.heap.Charge(arity * bytesPerArgument)
	fn := &ir.Func{Signature: l.signature(name, at), Vars: make([]*ir.Var, arity)}
	fn.Adapter, fn.Params = true, make([]vm.Param, arity)
	args := make([]ir.Expr, arity)
	for i := range arity {
		fn.Vars[i] = new(ir.Var)
		args[i] = ir.Read(fn.Vars[i])
	}
	fn.Body = []ir.Stmt{&ir.Return{At: at, Value: body(args)}}
	return &ir.Closure{Func: fn}
}
