package document

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/rules/trust"
)

// reflectionFunctions tell a document about itself and its libraries.
func reflectionFunctions() []library.Function {
	return []library.Function{
		{Classic: "std.callstack", Current: "Std.callstack", Result: "list", Fn: callStack,
			Effect: pure, Doc: "The running functions, outermost first."},
		{Classic: "std.getFunctions", Params: "attribute?: str | obj, within?: obj | str", Result: "vec", Fn: functionsWithin,
			Effect: pure, Doc: "The functions that have an attribute, or all, in an object and below it, or in the whole document."},
		{Current: "Std.funcs", Params: "attributes = null", Result: "list", Fn: allFunctions,
			Effect: pure, Doc: "The document's functions: all, or those with an attribute, or with any of several."},
		{Classic: "std.libraries std.libs", Result: "vec", Fn: libraryNames,
			Effect: pure, Doc: "The names of the available libraries."},
		{Current: "Std.libs", Result: "set", Fn: asSet(libraryNames),
			Effect: pure, Doc: "The names of the available libraries."},
		{Classic: "std.hasLibrary std.hasLib", Current: "Std.lib", Params: "lib: str, func?: str", Result: "bool", Fn: hasLibrary,
			Effect: pure, Doc: "Whether a library, and if one is named a function of it, is available."},
		{Classic: "std.docId std.graphId", Current: "Std.graph_id", Result: "str", Fn: documentID,
			Doc: "The document's random id."},
		{Current: "Std.prof", Params: "name: str", Result: "bool", Fn: hasProfile,
			Effect: pure, Doc: "Whether the latest load was done with this profile, 'prod' or 'test'."},
	}
}

// asSet turns a function that gives a list into one that gives a set.
func asSet(list vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		items, err := list(m, args)
		if err != nil {
			return items, err
		}
		return rules.SetOf(&m.Heap, items).Set(), nil
	}
}

func callStack(m *vm.Machine, _ []value.Value) (value.Value, error) {
	return listOf(&m.Heap, m.Stack(), (*value.Func).Value), nil
}

// functionSearch collects functions by their attributes, each once.
type functionSearch struct {
	h   *value.Heap
	all bool
	// skipsConfined is set for a search of the whole document, which must not hand out what a confined part offers.
	skipsConfined bool
	wanted        []string
	shared        map[*value.Func]bool
	list          *value.List
}

// newFunctionSearch takes an empty value for all functions, the name of an attribute, or several names.
func newFunctionSearch(m *vm.Machine, attributes value.Value) (*functionSearch, error) {
	s := &functionSearch{h: &m.Heap, all: attributes.IsEmpty(), shared: make(map[*value.Func]bool), list: m.NewList(0)}
	for _, name := range spread(s.h, []value.Value{attributes}, series) {
		if !s.all && !name.IsStr() {
			return nil, vm.Failf("", "the name of an attribute must be a str, not %s", rules.Of(m).Describe(s.h, name))
		}
		s.wanted = append(s.wanted, name.Str())
	}
	return s, nil
}

func (s *functionSearch) visit(o *value.Object) {
	for _, f := range o.Funcs() {
		s.h.Step(1 + len(s.wanted)*len(f.Attrs())/4)
		if s.shared[f] || !s.all && !slices.ContainsFunc(s.wanted, f.Attrs().Has) || s.skipsConfined && trust.IsConfined(s.h, f) {
			continue
		}
		s.list.Push(s.h, f.Value())
		if f.Owner() != f.LatestOwner() {
			s.shared[f] = true
		}
	}
}

// functionsBelow searches an object and its descendants or, if that is nil, the whole document.
func functionsBelow(m *vm.Machine, attributes value.Value, within *value.Object) (value.Value, error) {
	found, err := newFunctionSearch(m, attributes)
	if err != nil {
		return value.Void(), err
	}
	tops := []*value.Object{within}
	if within == nil {
		tops, found.skipsConfined = m.Roots(), m.HasSeals()
	}
	for _, top := range tops {
		for o := range top.Subtree(&m.Heap) {
			found.visit(o)
		}
	}
	return found.list.Value(), nil
}

func allFunctions(m *vm.Machine, args []value.Value) (value.Value, error) {
	return functionsBelow(m, args[0], nil)
}

func functionsWithin(m *vm.Machine, args []value.Value) (value.Value, error) {
	attribute, within := args[0], args[1]
	if attribute.Object() != nil || within.IsStr() {
		attribute, within = within, attribute
	}
	if within.IsStr() {
		return within, vm.Failf(vm.BadArguments, "getFunctions takes one attribute and one object")
	}
	return functionsBelow(m, attribute, within.Object())
}

func libraryNames(m *vm.Machine, _ []value.Value) (value.Value, error) {
	return listOf(&m.Heap, host.Of(m).Libraries.Libraries(rules.Of(m).Vocabulary), value.Str), nil
}

func hasLibrary(m *vm.Machine, args []value.Value) (value.Value, error) {
	table, vocabulary := host.Of(m).Libraries, rules.Of(m).Vocabulary
	m.Scan(len(args[0].Str()) + len(args[1].Str()))
	if args[1].IsVoid() {
		return value.Bool(table.Has(vocabulary, args[0].Str())), nil
	}
	return value.Bool(table.Find(vocabulary, args[0].Str(), args[1].Str()) != nil), nil
}

func documentID(m *vm.Machine, _ []value.Value) (value.Value, error) {
	w := host.Of(m)
	if w.ID == "" {
		w.ID = m.NewID()
	}
	return value.Str(w.ID), nil
}

func hasProfile(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(host.Of(m).Profile == args[0].Str()), nil
}
