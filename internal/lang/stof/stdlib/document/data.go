package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// dataFunctions work on fields, functions and opaque data as things with an identity.
func dataFunctions() []library.Function {
	return []library.Function{
		{Classic: "Data.from std.data", Params: "path: str", Result: "data", Static: true, Fn: dataAt,
			Effect: changes, Doc: "The handle of the field, or else the function, at a path; null if it is absent, invisible or read-only."},
		{Current: "Data.field", Params: "path: str", Result: "data", Static: true, Fn: fieldData,
			Effect: changes, Doc: "The handle of the field at a path, or null. A single name is a field of self."},
		{Classic: "Data.fromId", Current: "Data.from_id", Params: "id: str", Result: "data", Static: true, Fn: entryByID,
			Effect: changes, Doc: "The handle with an id, whether or not such data exists."},
		{Classic: "Data.id", Current: "Data.id", Params: "data: data", Result: "str", Fn: entryID,
			Doc: "The data's id, which is unique in the document."},
		{Classic: "Data.exists", Current: "Data.exists", Params: "data: data", Result: "bool", Fn: entryExists,
			Effect: pure, Doc: "False once the data has been dropped."},
		{Classic: "Data.objects", Current: "Data.objs", Params: "data: data", Result: "list", Fn: owners,
			Effect: pure, Doc: "The objects that the data is attached to."},
		{Current: "Data.libname", Params: "data: data", Result: "str", Fn: libraryName,
			Effect: pure, Doc: "What the data is: 'Field', 'Fn', or the name of its library. Null once it has been dropped."},
		{Classic: "Data.attach", Current: "Data.attach", Params: "data: data, obj: obj", Result: "bool", Fn: attachEntry,
			Effect: changes, Doc: "Attaches the data to one more object, under its own name. Tells whether it did."},
		{Classic: "Data.drop", Params: "data: data, obj?: obj", Result: "bool", Fn: dropEntry,
			Effect: changes, Doc: "Detaches the data from an object or, without one, from all. Tells whether it did."},
		{Current: "Data.drop", Params: "data: data", Result: "bool", Fn: dropEntry,
			Effect: changes, Doc: "Removes the data from every object. Tells whether it existed."},
		{Current: "Data.drop_from", Params: "data: data, obj: obj", Result: "bool", Fn: dropEntry,
			Effect: changes, Doc: "Detaches the data from an object. Tells whether it was there."},
		{Classic: "Data.move", Current: "Data.move", Params: "data: data, from: obj, to: obj", Result: "bool", Fn: undivided(moveEntry),
			Effect: changes, Doc: "Attaches the data to one object and detaches it from another. Tells whether it did."},
		{Current: "Data.invalidate", Params: "data: data, symbol: str = 'value'", Result: "bool", Fn: marking(invalidate),
			Effect: changes, Doc: "Adds a dirty mark, and tells whether it is new."},
		{Current: "Data.validate", Params: "data: data, symbol?: str", Result: "bool", Fn: marking(validate),
			Effect: changes, Doc: "Removes a dirty mark, or all of them, and tells whether any was there."},
	}
}

// placesOf lists where a path in the running code could lead, in the order that it tries them.
func placesOf(m *vm.Machine, path string) (places []member) {
	d, segments := rules.Of(m), rules.Segments(&m.Heap, path)
	last := len(segments) - 1
	if last == 0 {
		for _, root := range m.Roots() {
			m.Step(1 + len(path)/32)
			places = append(places, member{root, path})
		}
		return places
	}
	start := d.Start(m, m.Self(), segments[0])
	m.Visible(true, func(b vm.Binding) bool {
		if b.Name == segments[0] {
			start = m.Content(*b.Slot).Object()
		}
		return b.Name != segments[0]
	})
	return []member{{d.Walk(m, start, segments[1:last]), segments[last]}}
}

func dataAt(m *vm.Machine, args []value.Value) (value.Value, error) {
	var found *value.Entry
	for _, at := range placesOf(m, args[0].Str()) {
		if _, _, isField := at.field(); isField {
			found = at.holder.FieldEntry(&m.Heap, at.name)
			break
		}
		if f := at.function(); f != nil && found == nil {
			found = &f.Entry
		}
	}
	if found == nil || isReadonly(found.Meta()) || found.Meta() != nil && found.Meta().Private && !found.AttachedTo(&m.Heap, m.Self()) {
		return value.Null(), nil
	}
	return found.Data(), nil
}

func fieldData(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.MarkAssignments()
	var at member
	at.holder, at.name = rules.Of(m).Locate(m, args[0].Str())
	if at.name == args[0].Str() {
		at.holder = m.Self()
	}
	if _, _, ok := at.field(); !ok {
		return value.Null(), nil
	}
	return at.holder.FieldEntry(&m.Heap, at.name).Data(), nil
}

func entryByID(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Scan(len(args[0].Str()))
	return m.EntryByID(args[0].Str()).Data(), nil
}

func entryID(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Str(args[0].Entry().ID(&m.Heap)), nil
}

func entryExists(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(!args[0].Entry().Dead()), nil
}

func owners(m *vm.Machine, args []value.Value) (value.Value, error) {
	return listOf(&m.Heap, args[0].Entry().Owners(), (*value.Object).Value), nil
}

func libraryName(_ *vm.Machine, args []value.Value) (value.Value, error) {
	switch e := args[0].Entry(); {
	case e.Dead():
		return value.Null(), nil
	case e.Role() == value.RoleField:
		return value.Str("Field"), nil
	case e.Role() == value.RoleFunc:
		return value.Str("Fn"), nil
	default:
		return value.Str(e.Opaque().Tag()), nil
	}
}

// attach is Entry.Attach that keeps fields and functions in one name space, where the dialect has only one.
func attach(m *vm.Machine, e *value.Entry, o *value.Object) bool {
	if !e.Attach(&m.Heap, o) {
		return false
	}
	switch f := o.Func(e.Name()); {
	case f == nil || !rules.Of(m).OneNameSpace:
	case e.Role() == value.RoleFunc:
		o.Remove(&m.Heap, e.Name())
	default:
		f.Detach(&m.Heap, o)
	}
	return true
}

func attachEntry(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(attach(m, args[0].Entry(), args[1].Object())), nil
}

func dropEntry(m *vm.Machine, args []value.Value) (value.Value, error) {
	if len(args) > 1 && !args[1].IsVoid() {
		return value.Bool(args[0].Entry().Detach(&m.Heap, args[1].Object())), nil
	}
	return value.Bool(args[0].Entry().Delete(&m.Heap)), nil
}

func moveEntry(m *vm.Machine, args []value.Value) (value.Value, error) {
	e, from, to := args[0].Entry(), args[1].Object(), args[2].Object()
	attached := attach(m, e, to)
	detached := from != to && e.AttachedTo(&m.Heap, to) && e.Detach(&m.Heap, from)
	return value.Bool(attached || detached), nil
}

func marking(change func(h *value.Heap, e *value.Entry, symbol value.Value) bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if args[0].Entry().Dead() {
			return value.Void(), vm.Failf("", "the data has been dropped")
		}
		return value.Bool(change(&m.Heap, args[0].Entry(), args[1])), nil
	}
}

func invalidate(h *value.Heap, e *value.Entry, symbol value.Value) bool {
	return e.Invalidate(h, symbol.Str())
}

func validate(h *value.Heap, e *value.Entry, symbol value.Value) bool {
	marks := e.Dirty()
	if marks == nil || marks.Len() == 0 {
		return false
	}
	if symbol.IsVoid() {
		marks.Empty(h)
		return true
	}
	_, _, was := marks.Delete(h, symbol)
	return was
}
