package rules

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// NoSuchMember is the code of the errors for reading a field, key or item that is not there.
const NoSuchMember = "FieldDne"

// member reads `of.name` where that is no plain, visible field.
func (d *Dialect) member(m *vm.Machine, of value.Value, site *vm.Site) (value.Value, error) {
	if !d.MissingIsError {
		return d.Get(m, of.Object(), site.Name), nil
	}
	optional := site.Mode == Optional
	switch o := of.Object(); {
	case o != nil:
		return d.objectMember(m, o, site.Name, optional)
	case of.Kind() == value.KindMap:
		return d.mapItem(m, of.Map(), value.Str(site.Name), optional)
	case of.IsEmpty() && optional:
		return value.Void(), nil
	case of.IsEmpty():
		return of, readFromNull("`" + site.Name + "`")
	}
	e := vm.Failf(NoSuchMember, "cannot read `%s` of %s: it is not an object", site.Name, d.Describe(&m.Heap, of))
	switch {
	case slices.Contains([]string{"length", "size", "count"}, site.Name) && d.kindMethod(m, of, "len") != nil:
		e = e.WithHint("write `.len()`")
	case d.kindMethod(m, of, site.Name) != nil:
		e = e.WithHint("`%s` is a function: write `.%s()`", site.Name, site.Name)
	case of.List() != nil:
		e = e.WithHint("read it from one item, as in `[0].%s`, or from each with `.map(x => x.%s)`", site.Name, site.Name)
	}
	return of, e
}

func readFromNull(what string) error {
	return vm.Failf(NoSuchMember, "cannot read %s of null", what).
		WithHint("if null is expected here, write `?.`, or end the path with `?? default`")
}

// objectMember reads a field, a child or a function. One that is missing gives void if it is optional.
func (d *Dialect) objectMember(m *vm.Machine, o *value.Object, name string, optional bool) (value.Value, error) {
	if v, found, err := d.Lookup(m, o, name); found || err != nil {
		return v, err
	}
	if child := o.Child(&m.Heap, name); child != nil {
		return child.Value(), nil
	}
	if f := o.Func(name); f != nil {
		return f.Value(), nil
	}
	if optional && !isClosed(o) {
		return value.Void(), nil
	}
	return value.Void(), d.NoField(m, o, name)
}

// Lookup reads the field of exactly that name. A private one is missing to other objects, or else an error.
func (d *Dialect) Lookup(m *vm.Machine, o *value.Object, name string) (v value.Value, found bool, err error) {
	m.Scan(len(name))
	if !m.Sees(o) {
		return value.Void(), false, nil
	}
	v, meta, found := o.Field(name)
	if !found {
		v, meta, found, err = lateField(m, o, name)
	}
	switch {
	case !found || err != nil:
		return value.Void(), false, err
	case meta.Abstract():
		return value.Void(), false, vm.Failf(NoSuchMember, "the type itself has no value for `%s`: each instance gets its own", name).
			WithHint("read it from an instance, which `new` makes")
	case visible(m, o, name, meta):
		return m.Lend(o, v), true, nil
	case d.MissingIsError:
		return value.Void(), false, vm.Failf(NoSuchMember, "the field `%s` is private", source.Clip(name, 60)).
			WithHint("only the object's own functions can read it")
	}
	return value.Void(), false, nil
}

// NoField is the error for a field that o lacks.
func (d *Dialect) NoField(m *vm.Machine, o *value.Object, name string) error {
	short := source.Clip(name, 60)
	if o.Dead() {
		return vm.Failf(NoSuchMember, "cannot read `%s`: the object has been dropped", short)
	}
	e := vm.Failf(NoSuchMember, "%s has no field `%s`", d.objectName(&m.Heap, o), short)
	names := fieldNames(m, o)
	inherited, _ := d.FindMethod(m, o, o, name)
	switch {
	case name == "super":
		return e.WithHint("`super` may follow only `self` or `super`")
	case o == m.Self() && o.Parent() != nil && hasField(o.Parent(), name):
		return e.WithHint("the object around it has one: write `super.%s`", short)
	case inherited != nil:
		return e.WithHint("`%s` is a function: write `.%s(…)`", short, short)
	}
	e = e.Suggest(name, m.Candidates(slices.Values(names)))
	switch {
	case e.Hint != "":
		return e
	case d.kindMethod(m, o.Value(), name) != nil && o != m.Self() && len(names) == 0:
		return e.WithHint("`%s` is a function: write `.%s()`", short, short)
	case o == m.Self() && isLoading(m):
		return e.WithHint("a field can read only those that are declared above it")
	case isClosed(o):
		return e.WithHint("its fields are %s", listNames(names))
	case len(names) > 0:
		return e.WithHint("it has %s; write `?.%s` or `?? default` if the field is optional", listNames(names), short)
	}
	return e.WithHint("write `?.%s` or `?? default` if the field is optional", short)
}

func hasField(o *value.Object, name string) bool {
	_, ok := o.Get(name)
	return ok
}

// isLoading tells whether the running code is the members of an object, and not a function.
func isLoading(m *vm.Machine) bool {
	f := m.Func()
	return f != nil && vm.CodeOf(f).Body && vm.CodeOf(f).Name == ""
}

// fieldNames returns the names of o's first fields, for a message. It includes those that have no value yet.
func fieldNames(m *vm.Machine, o *value.Object) []string {
	const most = 2000
	names := make([]string, min(o.Len(), most))
	m.Step(len(names))
	for i := range names {
		names[i], _, _ = o.At(i)
	}
	return names
}

// listNames joins the first few names for a message.
func listNames(names []string) string {
	const most = 8
	text := ""
	for i, name := range names[:min(len(names), most)] {
		switch {
		case i == 0:
		case i == len(names)-1:
			text += " and "
		default:
			text += ", "
		}
		text += "`" + source.Clip(name, 40) + "`"
	}
	if len(names) > most {
		text += " and " + source.Count(len(names)-most, "other")
	}
	return text
}

// objectName says which object a message is about.
func (d *Dialect) objectName(h *value.Heap, o *value.Object) string {
	if o.Class() != nil {
		return "the type " + source.Clip(o.Class().Name, 60)
	}
	if proto := o.Prototype(); proto != nil && proto.Class() != nil {
		return source.Clip(d.PrototypeName(h, proto), 60)
	}
	name, named := o.KnownName()
	switch {
	case o == h.Main():
		return "the document"
	case named && name != o.KnownID():
		return "`" + source.Clip(name, 60) + "`"
	}
	return "this object"
}

// Super returns what `super` means from o. To the code of a closed type, an instance stands where the type does.
func (d *Dialect) Super(m *vm.Machine, o *value.Object) (value.Value, error) {
	var parent *value.Object
	if o != nil {
		parent = o.Parent()
		if proto := declaringType(m, o); proto != nil {
			parent = proto.Parent()
		}
	}
	if parent == nil && d.MissingIsError {
		return value.Null(), vm.Failf(NoSuchMember, "there is no `super` here: no object is around this one").
			WithHint("write `self` for the object that has this code")
	}
	return m.Reveal(parent.Value()), nil
}
