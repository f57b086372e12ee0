package lower

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// mostReads bounds the names that are listed for one object.
const mostReads = 64

// readFinder works out vm.Param.Reads for one function.
type readFinder struct {
	*Lowerer
	reads map[*resolve.Binding]*vm.Fields // of the parameters that may still qualify
	// runsCode is set if other code of the document may run, which in some editions finds the parameters by name.
	runsCode bool
}

// noteReads tells each parameter that the function only reads fields of which ones those are.
func (l *Lowerer) noteReads(f *ir.Func, decl *syntax.Func) {
	r := &readFinder{Lowerer: l, reads: make(map[*resolve.Binding]*vm.Fields)}
	for i, p := range decl.Params {
		t := f.Params[i].Type
		if b := l.resolved.Binding(&p.Name); b != nil && !b.Captured && t != nil && t.Accepts&object != 0 {
			r.reads[b] = new(vm.Fields)
		}
	}
	if len(r.reads) == 0 || f.Async {
		return
	}
	for _, p := range decl.Params {
		if p.Type != nil {
			syntax.Inspect(p.Type, r.visit)
		}
		syntax.Inspect(p.Default, r.visit)
	}
	if decl.Result != nil {
		syntax.Inspect(decl.Result, r.visit)
	}
	syntax.Inspect(decl.Body, r.visit)
	if r.runsCode && !l.LexicalNames {
		return
	}
	for i, p := range decl.Params {
		f.Params[i].Reads = r.reads[l.resolved.Binding(&p.Name)]
	}
}

func (r *readFinder) visit(node syntax.Node) bool {
	r.heap.Step(1)
	switch n := node.(type) {
	case *syntax.Ident:
		delete(r.reads, r.resolved.Binding(n))
	case *syntax.Member:
		b, path := r.path(n)
		if r.reads[b] == nil {
			return true
		}
		if !addPath(r.reads[b], path) {
			delete(r.reads, b)
		}
		return false
	case *syntax.Call:
		r.call(n)
		return false
	case *syntax.Assign:
		r.escapes(n.Target)
		r.runsCode = r.runsCode || nameOf(n.Target) == "" // a field may have a type with code
	case *syntax.Borrow, *syntax.Drop:
		r.escapes(n)
	case *syntax.Index:
		r.runsCode = r.runsCode || !r.isData(n.X)
	case *syntax.ForIn:
		r.runsCode = r.runsCode || !r.isData(n.Subject)
	case *syntax.Type:
		r.runsCode = r.runsCode || n.Kind == syntax.TypeName && r.Type(n).Form == value.FormNamed
	case *syntax.Let:
		r.runsCode = r.runsCode || n.Using
	case *syntax.Unary:
		if n.Op == syntax.Ref {
			r.escapes(n)
		}
	case *syntax.AsyncExpr, *syntax.AsyncStmt, *syntax.UsingExpr:
		r.runsCode = true
	}
	return true
}

// escapes rules out the parameters that node mentions.
func (r *readFinder) escapes(node syntax.Node) {
	syntax.Inspect(node, func(node syntax.Node) bool {
		r.heap.Step(1)
		if ident, ok := node.(*syntax.Ident); ok {
			delete(r.reads, r.resolved.Binding(ident))
		}
		return true
	})
}

func (r *readFinder) call(n *syntax.Call) {
	if method, ok := n.Fun.(*syntax.Member); ok {
		r.runsCode = r.runsCode || !r.isData(method.X)
		syntax.Inspect(method.X, r.visit)
	} else {
		fun, _ := n.Fun.(*syntax.Ident)
		builtin := r.libraries.Find(r.Vocabulary, naming.Standard(r.Vocabulary), nameOf(n.Fun))
		r.runsCode = r.runsCode || r.resolved.Binding(fun) != nil || builtin == nil || builtin.Effect != library.Pure || n.Qualifier != nil
		syntax.Inspect(n.Fun, r.visit)
	}
	for _, arg := range n.Args {
		r.runsCode = r.runsCode || !r.isData(arg.Value)
		syntax.Inspect(arg.Value, r.visit)
	}
}

// isData tells whether x is a literal or part of an argument, and so neither is nor has a function.
func (r *readFinder) isData(x syntax.Expr) bool {
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Member:
		b, _ := r.path(x)
		return r.reads[b] != nil
	case *syntax.Null, *syntax.Bool, *syntax.NumberLit, *syntax.String, *syntax.Template:
		return true
	}
	return false
}

// path returns the variable that a dotted path starts from, or nil, and the names after it.
func (r *readFinder) path(x *syntax.Member) (*resolve.Binding, []string) {
	var names []string
	for {
		r.heap.Step(1)
		names = append(names, x.Name.Name)
		inner, more := x.X.(*syntax.Member)
		if !more {
			break
		}
		x = inner
	}
	slices.Reverse(names)
	ident, _ := x.X.(*syntax.Ident)
	return r.resolved.Binding(ident), names
}

// addPath notes that the value at a path is used. It reports false if the tree cannot say so.
func addPath(tree *vm.Fields, path []string) bool {
	if slices.Contains(path, "self") || slices.Contains(path, "super") {
		return false
	}
	for depth := 0; tree != nil; depth++ {
		i := slices.Index(tree.Names, path[depth])
		if i < 0 {
			i = len(tree.Names)
			tree.Names, tree.Below = append(tree.Names, path[depth]), append(tree.Below, new(vm.Fields))
		}
		if i >= mostReads {
			return false
		}
		if depth == len(path)-1 {
			tree.Below[i] = nil
		}
		tree = tree.Below[i]
	}
	return true
}
