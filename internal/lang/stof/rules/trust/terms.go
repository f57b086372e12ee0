// Package trust confines the parts of a document.
//
// Package value keeps a sealed part from being changed. A seal may also have terms: what the part's code may read,
// which libraries, hosts and gates it may use, and for how long it may run. The terms are kept with the part, as a
// value. The machine asks the keeper about every call, and one that enters a part gets a guard, which holds those terms
// as they stand at that moment, on top of the caller's. The machine and the heap then ask the guard about every read,
// change and library call.
package trust

import (
	"math"
	"slices"
	"strings"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Options is the arguments of a seal. A term that is null or void restricts nothing.
type Options struct {
	Fields, Removable               bool
	Reads, Hosts, Libs, Time, Calls value.Value
}

// The terms of a confinement are a tuple of these. Each is null if it is absent.
const (
	readsTerm = iota // paths, as they were given
	hostsTerm        // sorted
	libsTerm         // sorted
	timeTerm         // in ms
	callsTerm        // functions
)

// Seal seals o, with a confinement if there are any terms. It changes nothing if one of them is malformed.
func Seal(m *vm.Machine, o *value.Object, options Options) (err error) {
	defer value.Recover(&err)
	h := &m.Heap
	if o == nil || o.Dead() {
		return value.Refusal("only an object that exists can be sealed")
	}
	terms := h.ListOf(
		listTerm(h, "reads", options.Reads, func(v value.Value) value.Value { return readPath(h, v) }),
		sorted(h, listTerm(h, "hosts", options.Hosts, func(v value.Value) value.Value { return hostName(h, v) })),
		sorted(h, listTerm(h, "libs", options.Libs, textOnly)),
		duration(h.Content(options.Time)),
		listTerm(h, "calls", options.Calls, func(v value.Value) value.Value { return gate(m, o, v) }),
	)
	o.Seal(h, options.Fields, options.Removable)
	if slices.ContainsFunc(terms.Items(), func(term value.Value) bool { return !term.IsNull() }) {
		m.SetKeeper(keeper{})
		o.AddConfinement(h, terms.Tuple())
	}
	return nil
}

// listTerm reads each item of a term. Read gives void for one that is malformed.
func listTerm(h *value.Heap, name string, given value.Value, read func(value.Value) value.Value) value.Value {
	given = h.Content(given)
	items := given.List()
	switch {
	case given.IsEmpty():
		return value.Null()
	case given.Kind() == value.KindSet:
		items = given.Map().Keys(h)
	case items == nil:
		value.Abort(value.Refusal("`%s` must be a list, and this is %s", name, given.Kind()))
	}
	list := h.NewList(items.Len())
	for i, item := range items.Items() {
		h.Step(1)
		v := read(h.Content(item))
		if v.IsVoid() {
			what := map[string]string{"reads": "object or path", "hosts": "name or name:port", "libs": "name", "calls": "function, or path of one"}
			value.Abort(value.Refusal("item %d of `%s` is no %s", i, name, what[name]))
		}
		list.Push(h, v)
	}
	return list.Value()
}

func textOnly(v value.Value) value.Value {
	if !v.IsStr() || v.Str() == "" {
		return value.Void()
	}
	return v
}

func readPath(h *value.Heap, v value.Value) value.Value {
	if o := v.Object(); o != nil && !o.Dead() {
		return value.Str(o.Path(h))
	}
	return textOnly(v)
}

func hostName(h *value.Heap, v value.Value) value.Value {
	h.Scan(len(v.Str()))
	if _, err := grant.ParseHost(v.Str()); err != nil || !v.IsStr() || strings.ContainsAny(v.Str(), "*/") {
		return value.Void()
	}
	return h.NewStr(strings.ToLower(v.Str()))
}

func duration(v value.Value) value.Value {
	if v.IsEmpty() {
		return value.Null()
	}
	ms := v.ToFloat()
	if v.Unit().Dimension() == unit.Time {
		ms = unit.Exact.Convert(ms, v.Unit(), unit.Millisecond)
	}
	if v.Unit() != unit.None && v.Unit().Dimension() != unit.Time || !(ms > 0) || math.IsInf(ms, 0) {
		value.Abort(value.Refusal("`time` must be a positive duration, such as 50ms"))
	}
	return value.Measure(ms, unit.Millisecond)
}

// gate resolves an item of calls, for the seal of part.
func gate(m *vm.Machine, part *value.Object, v value.Value) value.Value {
	if v.IsStr() {
		v = findFunction(m, v.Str())
	}
	f := v.Func()
	if f == nil || f.Dead() {
		return value.Void()
	}
	if slices.ContainsFunc(f.Owners(), func(owner *value.Object) bool { return within(&m.Heap, owner, part) }) {
		value.Abort(value.Refusal("the gate %s lies inside the part", source.Clip(functionPath(&m.Heap, f), 100)))
	}
	return v
}

// sorted returns a list, which may be null, in order and without repeats.
func sorted(h *value.Heap, list value.Value) value.Value {
	if list.IsNull() {
		return list
	}
	set := h.NewMap()
	for _, item := range list.List().Items() {
		set.Add(h, item)
	}
	return set.Keys(h).Value()
}

func functionPath(h *value.Heap, f *value.Func) string {
	name := f.Name()
	if name == "" {
		name = f.ID(h)
	}
	if f.Owner() == nil {
		return name
	}
	h.Charge(len(name))
	return f.Owner().Path(h) + "." + name
}

// Describe returns null for an object that is not sealed, and otherwise a map that says how it is.
func Describe(m *vm.Machine, o *value.Object) value.Value {
	if o == nil || !o.Sealed() {
		return value.Null()
	}
	h := &m.Heap
	confined, part := h.NewList(0), ""
	for at := o; at != nil; at = above(at) {
		h.Step(1)
		if part == "" && at.IsPart() {
			part = at.Path(h)
		}
		for _, terms := range at.Confinements() {
			confined.Push(h, describeTerms(h, terms.List()))
		}
	}
	return mapOf(h, []string{"part", "fields", "removable", "confined"},
		value.Str(part), value.Bool(o.Frozen()), value.Bool(o.Removable(h)), confined.Value())
}

func describeTerms(h *value.Heap, terms *value.List) value.Value {
	shown := slices.Clone(h.CopyCollections(terms.Value()).List().Items())
	if gates := shown[callsTerm].List(); gates != nil {
		for i, f := range gates.Items() {
			gates.Set(h, i, value.Str(functionPath(h, f.Func())))
		}
		shown[callsTerm] = sorted(h, gates.Value())
	}
	return mapOf(h, []string{readsTerm: "reads", hostsTerm: "hosts", libsTerm: "libs", timeTerm: "time", callsTerm: "calls"}, shown...)
}

func mapOf(h *value.Heap, keys []string, values ...value.Value) value.Value {
	made := h.NewMap()
	for i, key := range keys {
		made.Put(h, value.Str(key), values[i])
	}
	return made.Value()
}

// findObject returns the object at a path from the main root or another, or the type that `<Name>` means; or nil.
func findObject(m *vm.Machine, path string) *value.Object {
	m.Step(1 + len(path)/8)
	if name, isType := strings.CutPrefix(path, "<"); isType {
		return findType(m, strings.TrimSuffix(name, ">"))
	}
	first, rest, _ := strings.Cut(path, ".")
	o := m.Root(first)
	if o == nil {
		o, rest = m.Main(), path
	}
	for rest != "" && o != nil {
		first, rest, _ = strings.Cut(rest, ".")
		if held, _ := o.Get(first); held.Object() != nil {
			o = held.Object()
		} else {
			o = o.Child(&m.Heap, first)
		}
	}
	return o
}

// findType returns the oldest type whose path ends in a dotted name, so that a later one cannot take its place.
func findType(m *vm.Machine, dotted string) *value.Object {
	for _, proto := range m.Types(dotted[strings.LastIndexByte(dotted, '.')+1:]) {
		if !strings.Contains(dotted, ".") || strings.HasSuffix("."+proto.Path(&m.Heap), "."+dotted) {
			return proto
		}
	}
	return nil
}

// findFunction returns the function at a path, or void if there is none that the running code can see.
func findFunction(m *vm.Machine, path string) value.Value {
	holder, dot := m.Main(), strings.LastIndexByte(path, '.')
	if dot >= 0 {
		holder = findObject(m, path[:dot])
	}
	if holder == nil || !m.Sees(holder) {
		return value.Void()
	}
	if f := holder.Func(path[dot+1:]); f != nil {
		return f.Value()
	}
	held, _ := holder.Get(path[dot+1:])
	return held
}

// above returns the object around o: its parent, or where a type that stands outside the tree was declared.
func above(o *value.Object) *value.Object {
	if class := o.Class(); class != nil && class.Declared {
		return class.Scope
	}
	return o.Parent()
}

// within tells whether o, which may be nil, is ancestor or lies in it. It never aborts.
func within(h *value.Heap, o, ancestor *value.Object) bool {
	for ; o != nil && o != ancestor; o = above(o) {
		h.Fuel--
	}
	return o != nil
}
