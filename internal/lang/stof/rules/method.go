package rules

import (
	"slices"
	"strconv"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/stdlib/naming"
)

// method finds what a call means: a function of the document, a method of the receiver's kind, or a function of
// the library that the receiver names.
func (d *Dialect) method(m *vm.Machine, receiver value.Value, site *vm.Site) (vm.Callee, error) {
	if site.Qualifier != "" {
		return d.qualified(m, receiver, site)
	}
	o, table := receiver.Object(), host.Of(m).Libraries
	if f := receiver.Func(); f != nil && site.Mode == Bare {
		return vm.Callee{Func: f, Self: f.Owner().Value()}, nil
	}
	stable := receiver.Kind() != value.KindData && (o == nil || o.Prototype() == nil && o.Func(site.Name) == nil)
	if o != nil && site.Mode != Bare {
		f, lasts := d.FindMethod(m, o, o, site.Name)
		if f != nil {
			return vm.Callee{Func: f, Self: d.selfOf(f, o, site.Name), Stable: lasts}, nil
		}
		stable = stable || lasts
	}
	var own, named *library.Builtin
	if site.Mode != Bare {
		own = d.kindMethod(m, receiver, site.Name)
	}
	if site.Library != "" {
		named = table.Find(d.Vocabulary, site.Library, site.Name)
	}
	switch {
	case named != nil && (own == nil || receiver.IsEmpty() || d.LibraryBeforeObject && o != nil):
		return vm.Callee{Native: named.Native(), Static: true, Stable: stable}, nil
	case own != nil:
		return vm.Callee{Native: own.Native(), Stable: stable}, nil
	}
	return vm.Callee{}, d.noMethod(m, receiver, site)
}

// selfOf gives the self of a call. A function that an object's own field holds stays with its owner.
func (d *Dialect) selfOf(f *value.Func, o *value.Object, name string) value.Value {
	if d.OneNameSpace && f.Owner() != nil {
		if held, _ := o.Get(name); held.Func() == f {
			return f.Owner().Value()
		}
	}
	return o.Value()
}

func (d *Dialect) kindMethod(m *vm.Machine, receiver value.Value, name string) *library.Builtin {
	table := host.Of(m).Libraries
	if e := receiver.Entry(); e != nil && e.Opaque() != nil {
		if found := table.Find(d.Vocabulary, e.Opaque().Tag(), name); found != nil {
			return found
		}
	}
	kind := receiver.Kind()
	if receiver.IsEmpty() {
		kind = value.KindBool // whose methods are those that every kind has
	}
	return table.Find(d.Vocabulary, naming.OfKind(d.Vocabulary, kind), name)
}

// FindMethod searches start, which is o or one of its prototypes, and the prototypes after it. Stable is as for a
// vm.Callee, whether or not there is one.
func (d *Dialect) FindMethod(m *vm.Machine, o, start *value.Object, name string) (_ *value.Func, stable bool) {
	stable = true
	for at, n := start, 0; at != nil && n < m.Limits.Depth; n++ {
		if f := at.Func(name); f != nil && d.callable(m, f, o) {
			return f, stable && (f.Meta() == nil || !f.Meta().Private)
		} else if f != nil {
			stable = false
		}
		if d.OneNameSpace {
			v, meta, isField := at.Field(name)
			if f := v.Func(); f != nil && visible(m, o, name, meta) {
				return f, false
			}
			stable = stable && !isField && (at != o || o.Shape().Shared())
		}
		m.Step(1 + len(name)/32)
		if at == o {
			at = o.Prototype()
		} else {
			at = d.Base(at)
		}
	}
	return nil, stable
}

// qualified finds a method of a named type in the receiver's chain or, failing that, a static one.
func (d *Dialect) qualified(m *vm.Machine, receiver value.Value, site *vm.Site) (vm.Callee, error) {
	o, self := receiver.Object(), receiver
	if o == nil {
		return vm.Callee{}, d.noMethod(m, receiver, site)
	}
	var start *value.Object
	switch owner := m.Func().Owner(); {
	case site.Qualifier == "super" && (site.Mode == OnSelf || site.Mode == Bare) && owner != nil && owner.Class() != nil:
		start = d.Base(owner)
	case site.Qualifier == "super" && o.Prototype() != nil:
		start = d.Base(o.Prototype())
	case site.Mode == Bare:
		start = d.FindType(m, []string{site.Qualifier}, m.Home())
	default:
		for proto := range d.Chain(&m.Heap, o) {
			if d.PrototypeName(&m.Heap, proto) == site.Qualifier {
				start = proto
				break
			}
		}
		if start == nil && d.PrototypeObjects && o.Class() != nil && o.Class().Name == site.Qualifier {
			start = o
		} else if start == nil && !d.PrototypeObjects {
			start, self = d.FindType(m, []string{site.Qualifier}, o), m.Self().Value()
		}
	}
	if start == nil {
		return vm.Callee{}, vm.Failf(vm.NoSuchFunction, "cannot call %s: there is no type %s here", site.Name, site.Qualifier).
			Suggest(site.Qualifier, m.Candidates(m.TypeNames))
	}
	if f, _ := d.FindMethod(m, self.Object(), start, site.Name); f != nil {
		return vm.Callee{Func: f, Self: self}, nil
	}
	return vm.Callee{}, vm.Failf(vm.NoSuchFunction, "the type %s has no function `%s`", d.PrototypeName(&m.Heap, start), site.Name)
}

func (d *Dialect) noMethod(m *vm.Machine, receiver value.Value, site *vm.Site) error {
	m.Step(64 + (len(site.Name)+len(site.Library))/4) // a lenient call never raises this
	table, o := host.Of(m).Libraries, receiver.Object()
	libraryName := naming.OfKind(d.Vocabulary, receiver.Kind())
	e := vm.Failf(vm.NoSuchFunction, "%s has no function `%s`", source.Clip(d.TypeName(&m.Heap, receiver), longestTypeText), site.Name)
	switch {
	case site.Mode == Bare:
		libraryName, o, e.Message = site.Library, nil, "there is no function `"+site.Name+"`"
	case (receiver.IsEmpty() || o != nil) && table.Has(d.Vocabulary, site.Library):
		libraryName, e.Message = site.Library, "the library "+site.Library+" has no function `"+site.Name+"`"
	case receiver.IsEmpty() && site.Library != "":
		e.Message = "cannot call `" + site.Name + "`: there is no variable, object or library `" + site.Library + "`"
		e = e.Suggest(site.Library, m.Candidates(slices.Values(table.Libraries(d.Vocabulary))))
		e = e.Suggest(site.Library, variableNames(m))
		if _, isField := m.Self().Get(site.Library); isField {
			e = e.WithHint("write `self.%s` for the field", site.Library)
		}
		libraryName = site.Library
	case receiver.IsEmpty() && d.MissingIsError:
		e.Message = "cannot call `" + site.Name + "` on null"
		e = e.WithHint("if null is expected here, write `?.%s(…)`", site.Name)
	case receiver.IsEmpty():
		e.Message = "cannot call `" + site.Name + "` on " + d.kindNames[receiver.Kind()]
		e = e.WithHint("a path that leads nowhere gives null; check its spelling, or use `?.` if that is expected")
	case o != nil && o.Dead():
		e.Message = "cannot call `" + site.Name + "`: the object has been dropped"
	case o != nil && o.Prototype() == nil:
		if name, named := o.KnownName(); named {
			e.Message = "the object " + source.Clip(name, 60) + " has no function `" + site.Name + "`"
		}
	}
	e.Cause = detail(strconv.Quote(libraryName + "." + site.Name))
	if site.Mode != Bare && e.Hint == "" {
		e.Hint = naming.Translation(d.Vocabulary, receiver.Kind(), site.Name)
		if e.Hint != "" && o == nil { // an object may have a function of its own that is nearer
			return e
		}
	}
	return d.suggestMethod(m, e, o, libraryName, site)
}

func (d *Dialect) suggestMethod(m *vm.Machine, e *source.Error, o *value.Object, libraryName string, site *vm.Site) error {
	table := host.Of(m).Libraries
	names := table.Names(d.Vocabulary, libraryName)
	if o != nil {
		for _, at := range append(slices.Collect(d.Chain(&m.Heap, o)), o) {
			for _, f := range at.Funcs()[:min(len(at.Funcs()), max(1000-len(names), 0))] {
				names = append(names, f.Name())
			}
		}
	}
	e = e.Suggest(site.Name, m.Candidates(slices.Values(names)))
	if own, _ := d.FindMethod(m, m.Self(), m.Self(), site.Name); site.Mode == Bare && own != nil {
		e = e.WithHint("write `self.%s(…)` to call a function of the document", site.Name)
	}
	if o != nil {
		if held, _ := o.Get(site.Name); held.Func() != nil && !d.OneNameSpace {
			e = e.WithHint("`%s` is a field that holds a function; run it with `.%s.call(…)`", site.Name, site.Name)
		}
	}
	if e.Hint == "" && !d.NeedsMarker && !d.SizedNumbers && site.Mode == Bare && table.Find(library.Current, "Std", site.Name) != nil {
		e = e.WithHint("it belongs to the current edition; start the file with `// stof: current`")
	}
	return e
}
