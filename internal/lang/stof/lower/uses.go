package lower

import (
	"example.com/weft/internal/lang/stof/syntax"
)

// uses is what one function does with its variables, by name. Knowing it in advance lets the variables that are
// never changed through a method or a reference be read without any bookkeeping.
type uses struct {
	lending  map[string]bool // may come to own a collection, or to hold a reference
	aliases  map[string]bool // may come to hold a reference
	assigned map[string]bool
	boxed    map[string]bool // may be assigned a box, which classic code can give to any edition
}

func (l *Lowerer) scan(node syntax.Node) *uses {
	u := &uses{lending: make(map[string]bool), aliases: make(map[string]bool), assigned: make(map[string]bool), boxed: make(map[string]bool)}
	if node != nil {
		l.scanInto(u, node)
	}
	return u
}

func (l *Lowerer) scanInto(u *uses, top syntax.Node) {
	alias := func(name string) { u.lending[name], u.aliases[name], u.assigned[name] = true, true, true }
	syntax.Inspect(top, func(node syntax.Node) bool {
		l.heap.Step(1)
		switch n := node.(type) {
		case *syntax.Arrow:
			if node != top && l.References {
				l.borrowedIn(n, alias)
			}
			return node == top
		case *syntax.Call:
			method, ok := n.Fun.(*syntax.Member)
			if ok {
				u.lending[nameOf(l.changedItemBase(method.X, method.Name.Name))] = true
			}
			if ok && l.mutates(method.Name.Name) {
				u.lending[nameOf(method.X)], u.assigned[nameOf(method.X)] = true, true
			} else if nameOf(n.Fun) == "swap" || ok && method.Name.Name == "swap" {
				for _, arg := range n.Args {
					alias(nameOf(arg.Value))
				}
			}
		case *syntax.Borrow:
			alias(nameOf(n.X))
		case *syntax.Unary:
			if n.Op == syntax.Ref {
				alias(nameOf(n.X))
			}
		case *syntax.Let:
			if base := nameOf(l.itemBase(n.Value)); base != "" {
				u.lending[base] = true
				alias(n.Name.Name)
			} else if isReference(n.Value) || l.CopiesKeepAliases && nameOf(n.Value) != "" {
				alias(n.Name.Name)
			}
		case *syntax.Assign:
			u.assigned[nameOf(n.Target)] = true
			if n.Op == syntax.NoOp && !makesValue(n.Value) {
				u.boxed[nameOf(n.Target)] = true
			}
			if isReference(n.Value) {
				alias(nameOf(n.Target))
			}
		case *syntax.ForIn:
			if isReference(n.Subject) {
				alias(n.Name.Name)
			}
		case *syntax.Drop:
			for _, target := range n.Targets {
				u.assigned[nameOf(target)] = true
			}
		}
		return true
	})
}

// scanSpreads scans the spreads among the items of an array, whose other items are scanned as they are lowered.
func (l *Lowerer) scanSpreads(items []syntax.Expr) {
	for _, item := range items {
		if spread, ok := item.(*syntax.Spread); ok {
			l.scanInto(l.fn.uses, spread)
		}
	}
}

// borrowedIn finds the names that an arrow takes references to, which may be variables of the function around it.
func (l *Lowerer) borrowedIn(arrow *syntax.Arrow, found func(name string)) {
	syntax.Inspect(arrow, func(node syntax.Node) bool {
		l.heap.Step(1)
		if borrow, ok := node.(*syntax.Borrow); ok {
			found(nameOf(borrow.X))
		}
		return true
	})
}

func (l *Lowerer) mutates(method string) bool {
	mutates, known := l.mutating[method]
	if !known {
		mutates = l.libraries.Mutates(l.Vocabulary, method)
		l.mutating[method] = mutates
	}
	return mutates
}

// nameOf returns the name that x is, or "".
func nameOf(x syntax.Expr) string {
	if ident, ok := syntax.Unparen(x).(*syntax.Ident); ok {
		return ident.Name
	}
	return ""
}

// makesValue tells whether x makes a new value, and so passes on no box.
func makesValue(x syntax.Expr) bool {
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Null, *syntax.Bool, *syntax.NumberLit, *syntax.String, *syntax.Template, *syntax.List:
		return true
	case *syntax.Binary:
		return x.Op != syntax.And && x.Op != syntax.Or && x.Op != syntax.Coalesce
	}
	return false
}

func isReference(x syntax.Expr) bool {
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Borrow:
		return true
	case *syntax.Maybe:
		return isReference(x.X)
	case *syntax.Unary:
		return x.Op == syntax.Ref
	}
	return false
}

// changedItemBase is the itemBase of a receiver, if the method would change it through a ref.
func (l *Lowerer) changedItemBase(receiver syntax.Expr, method string) syntax.Expr {
	if !l.CopiesKeepAliases || method != "reverse" && !l.mutates(method) {
		return nil
	}
	return l.itemBase(receiver)
}

// itemBase returns the name at the bottom of a chain such as grid[0].last(), in the dialect where that is a ref.
func (l *Lowerer) itemBase(x syntax.Expr) syntax.Expr {
	if !l.CopiesKeepAliases {
		return nil
	}
	var inner syntax.Expr
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Index:
		inner = x.X
	case *syntax.Call:
		if m, ok := x.Fun.(*syntax.Member); ok && !m.Optional && (m.Name.Name == "at" || m.Name.Name == "first" || m.Name.Name == "last") {
			inner = m.X
		}
	}
	if inner == nil {
		return nil
	}
	if name := nameOf(inner); name != "" && name != "self" && name != "super" {
		return inner
	}
	return l.itemBase(inner)
}
