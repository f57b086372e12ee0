package engine

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// QueryField is the field of the main root that holds the function of a query.
const QueryField = "(query)"

// DeclareQuery makes an empty document strict, and gives it a function in QueryField that takes some variables and gives
// the value of an expression. It runs inside Do.
func (d *Document) DeclareQuery(m *vm.Machine, expression string, variables []string) error {
	d.dialect, d.hasStof, d.onlyData = rules.For(edition.Strict), true, false
	for _, name := range variables {
		if !syntax.IsName(name, edition.Strict) {
			return source.Errorf(source.Syntax, "%q cannot be the name of a variable", source.Clip(name, 60))
		}
	}
	file := source.NewFile("(expression)", expression)
	var module *lang.Module
	err := scratch(&m.Heap, file, func(h *value.Heap) (err error) {
		h.Charge(lang.TreeCost * len(expression))
		defer h.Release(lang.TreeCost * len(expression))
		x, errs := syntax.ParseExpr(h.Watch(file), edition.Strict, h.Limits.Nesting)
		if errs != nil {
			return errs
		}
		arrow := &syntax.Arrow{Span: x.Range(), Short: true, Value: x}
		for _, name := range variables {
			arrow.Params = append(arrow.Params, &syntax.Param{Name: syntax.Ident{Name: name}})
		}
		field := &syntax.Field{Span: x.Range(), Key: syntax.Key{Name: syntax.Ident{Name: QueryField}}, Value: arrow}
		tree := &syntax.Document{Span: x.Range(), File: file, Edition: edition.Strict, Members: []syntax.Decl{field}}
		module, err = lower.New(h, file, edition.Strict, d.options.Libraries).Document(tree)
		return err
	})
	if err != nil {
		return err
	}
	// Strict code would make the root adopt all the data, which costs a pass over it.
	self := m.NewObject()
	if _, err := m.Run(module.Code, self); err != nil {
		return err
	}
	function, _ := self.Remove(&m.Heap, QueryField)
	vm.CodeOf(function.Func()).Body = true // it is no function of the user's, to be shown in a call stack
	d.Keep(m, QueryField, function)
	return nil
}

// Keep holds a value for the host, where no export finds it. It runs inside Do.
func (d *Document) Keep(m *vm.Machine, name string, v value.Value) {
	m.Main().Declare(&m.Heap, name, v, &value.Meta{Hidden: true})
}

// Become makes a value the document's data, in place of all that it had. It runs inside Do.
func (d *Document) Become(m *vm.Machine, v value.Value) {
	h, root := &m.Heap, m.Main()
	for _, name := range root.Names(h) {
		root.Remove(h, name)
	}
	root.Put(h, host.BareField, m.Content(v).OrNull())
	d.World.Bare = true
}

// noValue returns the error for an expression that gives nothing, which null would hide.
func noValue(expression *vm.Code) error {
	e := source.Errorf(source.Runtime, "the expression gives no value").
		WithHint("`sort`, `reverse` and `push_back` change a list in place; `sorted`, `reversed` and `+` give a new one")
	e.At = expression.At
	return e
}
