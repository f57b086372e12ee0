package lower

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// mostExplained bounds the unknown names that get a suggestion, since each costs a search.
const mostExplained = 100

// use takes the resolver's result for the tree that is about to be lowered, and reports the faults that it found.
func (l *Lowerer) use(resolved *resolve.Result) error {
	l.resolved, l.unknown = resolved, make(map[string]*source.Error)
	faults := resolved.Faults(l.file)
	for _, free := range resolved.Unknown(resolve.Globals{Libraries: l.libraries}) {
		name := free.Ident.Name
		switch certain := free.Role == resolve.Call || free.Role == resolve.Assign; {
		case certain && len(faults) < source.MaxErrors:
			faults = append(faults, resolved.Explain(l.file, free, l.libraries))
		case certain || l.unknown[name] != nil:
		case len(l.unknown) < mostExplained:
			l.unknown[name] = resolved.Explain(l.file, free, l.libraries)
		default:
			l.unknown[name] = l.file.Errorf(free.Ident.Span, "there is no variable `%s`", source.Clip(name, 60))
		}
	}
	faults.Sort()
	return faults[:min(len(faults), source.MaxErrors)].Err()
}

// checkUnknownNames lowers the check that other files have declared the unknown names of this one. It runs when the
// whole load ends, before this file's #[init] functions.
func (l *Lowerer) checkUnknownNames(at source.Span) []ir.Stmt {
	if len(l.unknown) == 0 {
		return nil
	}
	check := l.body(at, func() (out []ir.Stmt) {
		inOrder := func(a, b string) int { return cmp.Compare(l.unknown[a].At.Start, l.unknown[b].At.Start) }
		for _, name := range slices.SortedFunc(maps.Keys(l.unknown), inOrder) {
			fault := l.unknown[name]
			out = append(out, act(fault.At.Span, func(m *vm.Machine, _ []value.Value) error {
				if m.Root(name) != nil || len(m.Types(name)) > 0 {
					return nil
				}
				return new(*fault) // the machine adds to an error
			}))
		}
		return out
	})
	return []ir.Stmt{act(at, func(m *vm.Machine, args []value.Value) error {
		world := host.Of(m)
		world.Inits = append(world.Inits, args[0].Func())
		return nil
	}, &ir.Closure{Func: check})}
}

func (l *Lowerer) self(at source.Span) ir.Expr {
	if l.fn.callersSelf {
		return ir.CallNative(at, l.helpers.callerSelf)
	}
	return new(ir.Self)
}

// head lowers what stands before a dot.
func (l *Lowerer) head(x syntax.Expr) ir.Expr {
	if ident, ok := x.(*syntax.Ident); ok {
		return l.name(ident, rules.Head)
	}
	return l.expr(x)
}

func (l *Lowerer) name(x *syntax.Ident, mode uint8) ir.Expr {
	switch v := l.lookup(x); {
	case v != nil && v.derived != nil:
		return v.derived
	case v != nil && (!l.ThisKeyword || x.Name != "self" && x.Name != "super"):
		return ir.Read(v.Var)
	case x.Name == "self":
		return l.self(x.Span)
	case x.Name == "super":
		return ir.CallNative(x.Span, l.helpers.parent, l.self(x.Span))
	case x.Name == "this" && l.ThisKeyword && l.resolved.Binding(x) == nil:
		return new(ir.This)
	case mode == rules.VariableOnly:
	case resolve.IsFloatName(l.Choices, x.Name):
		return l.floatName(x)
	case l.LexicalNames:
		return l.global(x)
	}
	return &ir.Name{At: x.Span, Site: vm.Site{Name: x.Name, Mode: mode}}
}

// floatName lowers `Infinity` or `NaN`, unless a caller has a variable so named.
func (l *Lowerer) floatName(x *syntax.Ident) ir.Expr {
	number := ir.Constant(value.Float(math.NaN()))
	if x.Name == "Infinity" {
		number = ir.Constant(value.Float(math.Inf(1)))
	}
	if !l.fn.seesCallers {
		return number
	}
	return orElse(&ir.Name{At: x.Span, Site: vm.Site{Name: x.Name, Mode: rules.VariableOnly}}, number)
}

// orElse gives x, unless that is null or void.
func orElse(x, fallback ir.Expr) ir.Expr { return &ir.Coalesce{X: x, Y: fallback} }

// global lowers a name that has to be a root or a type. If the text shows why it may be neither, the error says so.
func (l *Lowerer) global(x *syntax.Ident) ir.Expr {
	name, fault := x.Name, l.unknown[x.Name]
	var read ir.Expr = &ir.Name{At: x.Span, Site: vm.Site{Name: name}}
	refuse := fail(x.Span, func() error { return new(*fault) }) // the machine adds to an error
	switch {
	case fault != nil:
		fault = new(*fault)
		fault.At = l.file.At(x.Span)
	case l.libraries.Has(l.Vocabulary, name): // which reads as null
		fault = vm.Failf(resolve.UnknownName, "`%s` is a library, not a value", name).WithHint("call one of its functions: `%s.name(…)`", name)
		return orElse(read, refuse)
	case l.libraries.Find(l.Vocabulary, naming.Standard(l.Vocabulary), name) != nil:
		fault = vm.Failf(resolve.UnknownName, "`%s` is a library function, not a value", name).
			WithHint("call it as `%s(…)`, pass it as `x => %s(x)`, or write `self.%s` for a field", name, name, name)
	default:
		return read
	}
	declare, found := temporary(nil)
	attempt := &ir.Try{Body: []ir.Stmt{&ir.Assign{Var: found.Var, Value: read}}, Catch: []ir.Stmt{&ir.Eval{X: refuse}}}
	return &ir.Do{Body: []ir.Stmt{declare, attempt}, Result: found}
}
