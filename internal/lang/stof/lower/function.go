package lower

import (
	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/syntax"
)

// Function compiles a file that is the text of one function. Name is that of the code: empty for an arrow, and
// DefaultName for an expression. Async stands for an attribute, which is no part of the text.
func (l *Lowerer) Function(name string, async bool) (*vm.Code, error) {
	if name == "" || name == DefaultName {
		x, errs := syntax.ParseExpr(l.heap.Watch(l.file), l.Edition, l.heap.Limits.Nesting)
		switch arrow, isArrow := x.(*syntax.Arrow); {
		case errs != nil:
			return nil, errs
		case name != "":
			return compile.Func(l.thunk(x))
		case isArrow:
			arrow.Async = arrow.Async || async
			return compile.Func(l.arrow(arrow))
		}
	} else {
		tree, errs := syntax.Parse(l.heap.Watch(l.file), l.Edition, l.heap.Limits.Nesting)
		if errs != nil {
			return nil, errs
		}
		if len(tree.Members) == 1 {
			if f, ok := tree.Members[0].(*syntax.Func); ok {
				f.Async = f.Async || async
				return compile.Func(l.declared(f))
			}
		}
	}
	return nil, l.file.Errorf(source.Span{}, "this is not the text of one function")
}
