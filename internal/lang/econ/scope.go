package econ

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/econ/syntax"
)

// level is an object literal that is being evaluated, or the file.
type level struct {
	outer   *level
	lambdas []*binding // innermost last
	// members holds the finished members whose keys are known, in order, and index finds them in a long list.
	members []*binding
	index   map[string]*binding
	// object is set once the literal is built at run time, key by key. It holds the members finished so far.
	object *binding
	// computed is set once object may hold a key that members lacks.
	computed bool
	// deferred is set within a constraint, which runs later and so must find every member in object.
	deferred bool
}

// binding is something that a reference can name.
type binding struct {
	name  string
	read  ir.Expr  // a Const or a Local
	owner *ir.Func // where the variable lives
	uses  int
	entry *binding    // for a loop variable, its entry form; read is then the entry's value
	key   syntax.Expr // for a member
}

func (l *lowering) bind(name string, read ir.Expr) *binding {
	return &binding{name: name, read: read, owner: l.fn}
}

// with runs lower while lambda variables are members of the current level.
func (l *lowering) with(bindings []*binding, lower func()) {
	outer := len(l.level.lambdas)
	l.level.lambdas = append(l.level.lambdas, bindings...)
	lower()
	l.level.lambdas = l.level.lambdas[:outer]
}

func (l *lowering) use(b *binding) ir.Expr {
	b.uses++
	if local, ok := b.read.(*ir.Local); ok && b.owner != l.fn {
		local.Var.Shared = true
	}
	return b.read
}

const fewMembers = 8

func (lv *level) add(b *binding) {
	lv.members = append(lv.members, b)
	if lv.index != nil {
		lv.index[b.name] = b
	} else if len(lv.members) > fewMembers {
		lv.index = make(map[string]*binding)
		for _, member := range lv.members {
			lv.index[member.name] = member
		}
	}
}

func (lv *level) member(name string) *binding {
	if lv.index != nil {
		return lv.index[name]
	}
	return latest(lv.members, name)
}

func latest(bindings []*binding, name string) *binding {
	for _, b := range slices.Backward(bindings) {
		if b.name == name {
			return b
		}
	}
	return nil
}

func (l *lowering) reference(ref *syntax.Ref, asOperand bool) ir.Expr {
	lv := l.level
	for up := ref.Up; up > 0 && lv != nil; up-- {
		lv = lv.outer
	}
	var searched []ir.Expr // the objects that may have the key, innermost first
	found := null()
	for ; lv != nil; lv = lv.outer {
		l.heap.Step(1 + len(lv.lambdas)/8)
		b := latest(lv.lambdas, ref.Name)
		if b == nil && !lv.deferred {
			b = lv.member(ref.Name)
		}
		if b != nil {
			if b.entry != nil && !asOperand {
				b = b.entry
			}
			found = l.use(b)
			break
		}
		if lv.computed || lv.deferred {
			l.heap.Charge(4 * value.Size)
			searched = append(searched, l.use(lv.object))
		}
		if !ref.Search {
			break
		}
	}
	if searched == nil {
		return found
	}
	return ir.CallNative(l.at(ref.Place), l.search, append([]ir.Expr{text(ref.Name), found}, searched...)...)
}
