package lower

import (
	"maps"
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/syntax"
)

// Kept is the variables that last from one input at a prompt to the next, by name.
type Kept map[string]*KeptVariable

// KeptVariable is such a variable. Each input sees it as an alias of its cell, so what is assigned stays even if the
// input then fails or is interrupted.
type KeptVariable struct {
	Ref value.Value

	declared *value.Type
	constant bool
	// shared is set if the program itself made it a reference, which in Ase passes to a variable that it initializes.
	shared bool
}

// Input compiles statements whose outermost variables live in kept. One of those may be declared again.
func (l *Lowerer) Input(block *syntax.Block, kept Kept) (*vm.Code, error) {
	var earlier []*resolve.Binding
	for _, name := range slices.Sorted(maps.Keys(kept)) {
		earlier = append(earlier, &resolve.Binding{Name: name, Const: kept[name].constant})
	}
	if err := l.use(resolve.Input(block, l.Edition, earlier...)); err != nil {
		return nil, err
	}
	f := &ir.Func{Signature: l.signature("", block.Span)}
	f.Signature.Body = true
	l.within(block, func() {
		f.Body = l.block(func() (out []ir.Stmt) {
			for _, b := range earlier {
				out = append(out, l.recall(b, kept[b.Name]))
			}
			for _, s := range block.Stmts {
				out = append(out, l.outermost(s, kept)...)
			}
			return out
		})
	})
	return l.Options.Func(f)
}

// outermost lowers a statement of an input, and records what it does to the variables that are kept.
func (l *Lowerer) outermost(s syntax.Stmt, kept Kept) []ir.Stmt {
	switch s := s.(type) {
	case *syntax.Let:
		declared := l.declaredBy(s)
		for _, name := range declared {
			l.fn.uses.lending[name.Name] = true
		}
		out := l.let(s)
		for _, name := range declared {
			out = append(out, l.keep(name.Span, l.lookup(name), kept))
		}
		return out
	case *syntax.Assign:
		out := []ir.Stmt{l.assign(s)}
		undo, _ := syntax.Unparen(s.Value).(*syntax.Unary)
		if v := l.lookup(s.Target); v != nil && (isReference(s.Value) || undo != nil && undo.Op == syntax.Deref) {
			out = append(out, l.keep(s.Span, v, kept)) // it may stand for another cell now
		}
		return out
	case *syntax.Drop:
		return append(l.drop(s), act(s.Span, forget(s, kept)))
	}
	return l.stmt(s)
}

// declaredBy returns the names that s declares.
func (l *Lowerer) declaredBy(s *syntax.Let) (names []*syntax.Ident) {
	syntax.Inspect(s, func(node syntax.Node) bool {
		ident, _ := node.(*syntax.Ident)
		if b := l.resolved.Binding(ident); b != nil && b.Decl == s && b.Ident == ident {
			names = append(names, ident)
		}
		return true
	})
	return names
}

func (l *Lowerer) recall(b *resolve.Binding, k *KeptVariable) ir.Stmt {
	name := b.Name
	k.shared = k.shared || l.fn.uses.aliases[name]
	l.fn.uses.aliases[name] = k.shared
	v := l.define(b, k.declared)
	v.MayAlias, v.lends, v.unset = true, true, l.heap.Deref(k.Ref).IsVoid()
	cell := vm.Helper("variable", func(*vm.Machine, []value.Value) (value.Value, error) { return k.Ref, nil })
	return &ir.Declare{Var: v.Var, Value: ir.CallNative(source.Span{}, cell)}
}

// keep turns a variable into an alias, and records its cell.
func (l *Lowerer) keep(at source.Span, v *variable, kept Kept) ir.Stmt {
	v.MayAlias, v.Guarded = true, true
	before, plain := temporary(ir.Read(v.Var))
	name, declared, constant := v.Name, v.Type, v.Const
	return &ir.Block{Body: []ir.Stmt{before, act(at, func(_ *vm.Machine, args []value.Value) error {
		kept[name] = &KeptVariable{Ref: args[1], declared: declared, constant: constant, shared: args[0].IsRef()}
		return nil
	}, plain, l.refer(at, v))}}
}

func forget(s *syntax.Drop, kept Kept) func(*vm.Machine, []value.Value) error {
	return func(*vm.Machine, []value.Value) error {
		for _, target := range s.Targets {
			delete(kept, nameOf(target))
		}
		return nil
	}
}
