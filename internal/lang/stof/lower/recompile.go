package lower

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// Function compiles a file that is the text of one function which captures nothing. See vm.FuncText for name and async.
func (l *Lowerer) Function(name string, async bool) (*vm.Code, error) {
	return l.Recompile(&vm.FuncText{Name: name, Async: async})
}

// Recompile compiles a file that is the text of one function. The name of its code says which kind: it is empty for
// an arrow, and in parentheses, like DefaultName, for an expression.
func (l *Lowerer) Recompile(text *vm.FuncText) (*vm.Code, error) {
	node, err := l.parseFunction(text.Name)
	if err != nil {
		return nil, err
	}
	outer, cells := make([]*resolve.Binding, len(text.Captures)), make([]*ir.Var, len(text.Captures))
	for i, c := range text.Captures {
		outer[i] = &resolve.Binding{Name: c.Name, Const: c.Const}
		cells[i] = &ir.Var{Name: c.Name, Shared: true, Guarded: true, Type: c.Type, Const: c.Const}
		l.variables[outer[i]] = &variable{Var: cells[i]}
	}
	if err := l.use(resolve.Tree(node, l.Edition, outer...)); err != nil {
		return nil, err
	}
	var f *ir.Func
	switch node := node.(type) {
	case *syntax.Func:
		f = l.declared(asyncIf(text.Async, node))
	case syntax.Expr:
		if arrow, ok := node.(*syntax.Arrow); ok && text.Name == "" {
			arrow.Async = arrow.Async || text.Async
			f = l.arrow(arrow)
		} else if text.Name == rules.FieldName {
			f = l.fieldThunk(node, nil)
		} else {
			f = l.thunk(node)
			f.Name = text.Name
		}
	}
	f.Captures, f.Body = cells, append(l.marking(node), f.Body...)
	return l.Options.Func(l.Marks.Apply(f))
}

func asyncIf(async bool, f *syntax.Func) *syntax.Func {
	f.Async = f.Async || async
	return f
}

// parseFunction returns the *syntax.Func, the *syntax.Arrow or the expression that code of some name is made from.
func (l *Lowerer) parseFunction(name string) (syntax.Node, error) {
	file, nesting := l.heap.Watch(l.file), l.heap.Limits.Nesting
	if name == rules.FieldName {
		x, errs := syntax.ParseValue(file, l.Edition, nesting)
		return x, errs.Err()
	}
	if name == "" || name[0] == '(' {
		x, errs := syntax.ParseExpr(file, l.Edition, nesting)
		if _, isArrow := x.(*syntax.Arrow); errs != nil || isArrow || name != "" {
			return x, errs.Err()
		}
	} else {
		tree, errs := syntax.Parse(file, l.Edition, nesting)
		if errs != nil {
			return nil, errs
		}
		if len(tree.Members) == 1 {
			if f, ok := tree.Members[0].(*syntax.Func); ok {
				return f, nil
			}
		}
	}
	return nil, l.file.Errorf(source.Span{}, "this is not the text of one function")
}

// ParseFunction returns the tree that Recompile would compile, for the text and the name of a vm.FuncText.
func ParseFunction(h *value.Heap, file *source.File, id edition.ID, name string) (syntax.Node, error) {
	return New(h, file, id, nil).parseFunction(name)
}
