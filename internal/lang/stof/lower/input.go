package lower

import (
	"maps"
	"slices"

	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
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
	f := &ir.Func{Signature: l.signature("", block.Span)}
	f.Signature.Body = true
	l.within(block, func() {
		for _, name := range slices.Sorted(maps.Keys(kept)) {
			f.Body = append(f.Body, l.recall(name, kept[name]))
		}
		for _, s := range block.Stmts {
			switch s := s.(type) {
			case *syntax.Let:
				l.fn.scope = &scope{outer: l.fn.scope}
				l.fn.uses.lending[s.Name.Name] = true
				f.Body = append(f.Body, l.let(s), l.keep(s.Name.Span, s.Name.Name, kept))
			case *syntax.Assign:
				f.Body = append(f.Body, l.assign(s))
				undo, _ := syntax.Unparen(s.Value).(*syntax.Unary)
				if name := nameOf(s.Target); l.lookup(name) != nil && (isReference(s.Value) || undo != nil && undo.Op == syntax.Deref) {
					f.Body = append(f.Body, l.keep(s.Span, name, kept)) // it may stand for another cell now
				}
			case *syntax.Drop:
				f.Body = append(append(f.Body, l.drop(s)...), act(s.Span, forget(s, kept)))
			default:
				f.Body = append(f.Body, l.stmt(s)...)
			}
		}
		if l.fn.block != nil {
			f.Body = []ir.Stmt{&ir.Block{Label: l.fn.block, Body: f.Body}}
		}
	})
	return compile.Func(f)
}

func (l *Lowerer) recall(name string, k *KeptVariable) ir.Stmt {
	k.shared = k.shared || l.fn.uses.aliases[name]
	l.fn.uses.aliases[name] = k.shared
	v := l.define(name, k.declared, k.constant)
	v.MayAlias, v.lends, v.unset = true, true, l.heap.Deref(k.Ref).IsVoid()
	cell := vm.Helper("variable", func(*vm.Machine, []value.Value) (value.Value, error) { return k.Ref, nil })
	return &ir.Declare{Var: v.Var, Value: ir.CallNative(source.Span{}, cell)}
}

// keep turns a variable into an alias, and records its cell.
func (l *Lowerer) keep(at source.Span, name string, kept Kept) ir.Stmt {
	v := l.lookup(name)
	v.MayAlias = true
	before, plain := temporary(ir.Read(v.Var))
	declared, constant := v.Type, v.Const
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
