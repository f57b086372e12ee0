package types

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/asda/syntax"
)

func (c *checker) statements(body []syntax.Stmt) {
	for _, s := range body {
		c.statement(s)
	}
}

func (c *checker) statement(s syntax.Stmt) {
	c.at = s.Range()
	c.heap.Step(1)
	switch s := s.(type) {
	case *syntax.Import:
		c.importFile(s)
	case *syntax.Let:
		c.export(s.Export, c.define(s.Name, &Symbol{Role: Variable, Type: c.value(s.Value), Definition: s}))
	case *syntax.Assign:
		c.assign(s)
	case *syntax.Eval:
		if _, call := syntax.Unparen(s.X).(*syntax.Call); c.expr(s.X).Kind != Invalid && !call {
			e := c.errorf(s, "%s does nothing: only a call can stand as a statement", c.quote(s))
			if c.Types[s.X].Kind == Func {
				e.Hint = "call it, with `(` and `)`"
			}
		}
	case *syntax.Return:
		c.returns(s)
	case *syntax.Yield:
		c.yields(s)
	case *syntax.If:
		c.branches(s)
	case *syntax.Loop:
		c.loop(s)
	case *syntax.Func:
		c.definition(s)
	}
}

func (c *checker) export(exported bool, s *Symbol) {
	if in := c.Interface; exported {
		in.index[s.Name], in.Symbols = len(in.Symbols), append(in.Symbols, s)
	}
}

func (c *checker) importFile(s *syntax.Import) {
	symbol := &Symbol{Role: Data, Type: c.basic[Invalid], Definition: s}
	defer c.define(s.Name, symbol)
	path, plain := s.Path.Plain()
	switch {
	case !plain || s.Name.Text == "":
		return
	case strings.Contains(path, `\`):
		c.errorf(s.Path, "the path of an import uses `/`, not a backslash")
		return
	}
	module, data, err := c.importer(s, path)
	switch {
	case err != nil:
		for _, e := range source.Flatten(err) {
			c.Record(e)
		}
	case module != nil:
		symbol.Role, symbol.Module = Module, module
	default:
		symbol.Type, symbol.Value = c.describe(data, 0), data
	}
}

func (c *checker) assign(s *syntax.Assign) {
	target := c.lookup(s.Name)
	switch {
	case target == nil:
		if last := len(c.Errors) - 1; last >= 0 && c.Errors[last].At == c.file.At(s.Name.Span) && c.Errors[last].Hint == "" {
			c.Errors[last].Hint = "a new variable needs `let`"
		}
	case target.Role == Data || target.Role == Module:
		c.errorf(s.Name, "cannot assign to %s: it is an import", c.quote(s.Name))
	case target.Role == TypeParameter:
		c.errorf(s.Name, "cannot assign to %s: it is a type", c.quote(s.Name))
	case target.TypeParams != nil:
		c.errorf(s.Name, "cannot assign to %s: it is a generic function", c.quote(s.Name))
	default:
		e := c.expect(s.Value, target.Type, func() string { return "a value for " + c.quote(s.Name) })
		if e != nil && target.Role != Builtin {
			e.WithNote(target.At, "its type is set here")
		}
		target.Assigned = true
		c.reach(target)
		c.settle(target)
		return
	}
	c.value(s.Value)
}

func (c *checker) returns(s *syntax.Return) {
	switch {
	case c.fn == nil:
		c.errorf(s, "`return` is allowed only inside a function")
	case c.fn.Yield != nil && c.result.Kind == Generator:
		if s.Value != nil {
			c.errorf(s, "%s yields, so it cannot `return` a value", c.quote(c.fn.Name)).WithNote(c.file.At(c.fn.Yield.Span), "it yields here")
		}
	case s.Value == nil:
		if differ(c.result, c.basic[Void]) {
			c.errorf(s, "`return` needs a value: %s returns %s, not void", c.quote(c.fn.Name), c.result)
		}
	case c.result.Kind == Void:
		c.errorf(s, "%s returns void, so it cannot `return` a value, but this is %s", c.quote(c.fn.Name), c.expr(s.Value))
		return
	default:
		c.outcome(s.Value, c.result, "return")
		return
	}
	if s.Value != nil {
		c.expr(s.Value)
	}
}

// outcome checks what a function returns or yields.
func (c *checker) outcome(x syntax.Expr, want *Type, keyword string) {
	if e := c.expect(x, want, func() string { return "the value to `" + keyword + "` from " + c.quote(c.fn.Name) }); e != nil {
		e.WithNote(c.file.At(c.fn.Result.Span), "the return type is declared here")
	}
}

func (c *checker) yields(s *syntax.Yield) {
	if c.fn != nil && c.result.Kind == Generator {
		c.outcome(s.Value, c.result.Elem, "yield")
		return
	}
	switch item := c.value(s.Value); {
	case c.fn == nil:
		c.errorf(s, "`yield` is allowed only inside a function that returns a Generator")
	case c.result.Kind != Invalid:
		c.errorf(s, "`yield` needs a function that returns Generator[%s], but %s returns %s", item, c.quote(c.fn.Name), c.result)
	}
}

func (c *checker) condition(x syntax.Expr) {
	c.expect(x, c.basic[Bool], func() string { return "a condition" })
}

// settle notes that s certainly has a value from here on. Nothing unsets a variable, so that holds in functions
// defined from here on too.
func (c *checker) settle(s *Symbol) {
	if !s.set {
		s.set, c.settled = true, append(c.settled, s)
	}
}

// perhaps checks code that may not run, and returns the variables that it would set.
func (c *checker) perhaps(body ...syntax.Stmt) []*Symbol {
	mark := len(c.settled)
	c.statements(body)
	set := slices.Clone(c.settled[mark:])
	c.heap.Step(len(set) / 4)
	for _, s := range set {
		s.set = false
	}
	c.settled = c.settled[:mark]
	return set
}

// branches counts a variable as set afterwards if every way through that does not return sets it.
func (c *checker) branches(s *syntax.If) {
	exhaustive := s.Clauses[len(s.Clauses)-1].Cond == nil
	ways, setBy := 0, make(map[*Symbol]int)
	for _, clause := range s.Clauses {
		if clause.Cond != nil {
			c.condition(clause.Cond)
		}
		if set := c.perhaps(clause.Body...); exhaustive && !slices.ContainsFunc(clause.Body, isReturn) {
			ways++
			for _, variable := range set {
				setBy[variable]++
			}
		}
	}
	for variable, n := range setBy {
		if n == ways {
			c.settle(variable)
		}
	}
}

func isReturn(s syntax.Stmt) bool {
	_, ok := s.(*syntax.Return)
	return ok
}

func (c *checker) loop(s *syntax.Loop) {
	if s.Init != nil {
		c.statement(s.Init)
	}
	c.condition(s.Cond)
	if s.Step != nil {
		c.perhaps(s.Step)
	}
	c.perhaps(s.Body...)
}

func (c *checker) definition(fn *syntax.Func) {
	self := c.define(fn.Name, &Symbol{Role: Function, Type: c.basic[Invalid], Definition: fn})
	c.export(fn.Export, self)
	outer := c.scope
	c.scope, self.open = scope{fn: fn, level: outer.level + 1, self: self, result: c.basic[Void], end: fn.End}, true
	for _, name := range fn.TypeParams {
		param := c.fresh(Type{Kind: Param, Names: []string{name.Text}})
		self.TypeParams = append(self.TypeParams, param)
		c.define(name, &Symbol{Role: TypeParameter, Type: param})
	}
	params := make([]*Type, len(fn.Params))
	for i, p := range fn.Params {
		params[i], self.Params = c.resolve(p.Type), append(self.Params, p.Name.Text)
		c.define(p.Name, &Symbol{Role: Argument, Type: params[i]})
	}
	if fn.Result != nil {
		c.result = c.resolve(fn.Result)
	}
	self.Type = c.function(c.result, params...)
	c.Types[fn.Name] = self.Type
	c.perhaps(fn.Body...)
	for _, s := range slices.Backward(c.locals) {
		c.visible[s.Name] = s.hides
	}
	c.scope, self.open = outer, false
}
