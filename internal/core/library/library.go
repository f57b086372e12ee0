// Package library is the table of library functions. Each function is one row, a Function: its names in every
// vocabulary, its parameters, its effects and one line of description. Calls, the checker, the language server, the
// caches of the engine and the manual all read that row, so nothing about a function is listed anywhere else.
//
// A Table indexes the rows of one vocabulary when that is first asked for, and turns a row into the vm.Native that the
// machine calls when a document first calls it. A host's functions are a further Table over the standard one.
package library

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Vocabulary is a set of names for the functions. Each edition has one, and several may share it.
type Vocabulary uint8

// The vocabularies.
const (
	Classic Vocabulary = iota
	Current
	Ase
)

// Effect is the most that a call of a function does, apart from what the functions of the document that it calls do.
type Effect uint8

// The effects.
const (
	// Impure is the effect of a row that states none. The function may see or touch what lies outside the document,
	// such as the clock, chance, output, files or the host, so a load that calls it is never reused.
	Impure Effect = iota
	// Changes is for a function that may change the document or keep its arguments there, and does the same in every
	// copy of it. One that happens to need a new id need not be Impure for that: the heap notes its own use of chance.
	Changes
	// Pure is for a function that only gives a result. The host may use the document, and the memory of the
	// arguments, again as if there had been no call.
	Pure
)

// Function describes one library function.
type Function struct {
	// Classic and Current list the function's names in each edition, such as "Array.has Array.contains", and are
	// empty where it has none. Ase has the classic names, except those that some function claims under Ase.
	Classic, Current, Ase string
	// Params is the parameter list, receiver first: "list: list, index: int, sep: str = ' ', end?: int, value, ..".
	// A last ".." takes any number of further arguments, which keep their boxes. An optional parameter without a
	// default is void when it is left out or null. See parameterKinds for the types; no type means any.
	Params string
	// Takes is for a function that converts its own arguments: the kinds that each can work with, or 0 for any. The last
	// stands for all further ones. Only the checker reads it, and most rows leave it nil.
	Takes []value.Kinds
	// Result is the type of the result, for people. It is empty if there is none.
	Result string
	Doc    string
	Effect Effect
	// Extension is set if the function is Weft's own, and no part of the language as others implement it.
	Extension bool
	// SameAs names the function of another library that this one repeats for its own kind, such as "List.map".
	SameAs string

	Fn  vm.NativeFunc
	Ref vm.NativeFunc // see vm.Native
	// Mutates is set if the function changes its receiver; see vm.Native. It has no effect in a vocabulary that
	// shares the receiver's kind.
	Mutates  bool
	Forwards bool
	// Static is set if the first parameter is no receiver, in a library whose other functions are methods.
	Static bool
}

// Builtin is a Function as one vocabulary has it under one name.
type Builtin struct {
	Library, Name string
	*Function

	vocabulary Vocabulary
	naming     *Naming
	native     atomic.Pointer[vm.Native]
}

// Native returns what the machine calls. It is made on first use, since a document calls few of the functions.
func (e *Builtin) Native() *vm.Native {
	if e.native.Load() == nil {
		e.native.CompareAndSwap(nil, e.newNative())
	}
	return e.native.Load()
}

// Table finds library functions. It is safe for concurrent use, and indexes a vocabulary when that is first asked for.
type Table struct {
	base         *Table
	naming       *Naming
	vocabularies [3]func() index
}

type index map[string]map[string]*Builtin

// Naming is how a language speaks of its libraries.
type Naming struct {
	// Bare returns the library whose functions need no prefix.
	Bare func(Vocabulary) string
	// HasMethods tells whether a library's functions are the methods of a kind.
	HasMethods func(library string) bool
	// Advice, if it is set, is each function's vm.Native.Advise.
	Advice func(row *Builtin, p *vm.NativeParam, given value.Value) string
}

// NewLanguage makes the table of a language's own functions. It calls each group when it first has to.
func NewLanguage(naming Naming, groups ...func() []Function) *Table {
	return newTable(nil, &naming, groups)
}

// NewTable makes a table of further functions, which win over those of base. It too calls its groups late.
func NewTable(base *Table, groups ...func() []Function) *Table {
	return newTable(base, base.naming, groups)
}

func newTable(base *Table, naming *Naming, groups []func() []Function) *Table {
	t := &Table{base: base, naming: naming}
	all := sync.OnceValue(func() (all []*Function) {
		for _, group := range groups {
			functions := group()
			for i := range functions {
				all = append(all, &functions[i])
			}
		}
		return all
	})
	for v := range t.vocabularies {
		t.vocabularies[v] = sync.OnceValue(func() index { return t.build(all(), Vocabulary(v)) })
	}
	return t
}

func (t *Table) build(functions []*Function, v Vocabulary) index {
	byLibrary := make(index)
	add := func(f *Function, names string) {
		for full := range strings.FieldsSeq(names) {
			library, name, _ := strings.Cut(full, ".")
			if byLibrary[library] == nil {
				byLibrary[library] = make(map[string]*Builtin)
			}
			byLibrary[library][name] = &Builtin{Library: library, Name: name, Function: f, vocabulary: v, naming: t.naming}
		}
	}
	for _, f := range functions {
		if v == Current {
			add(f, f.Current)
		} else {
			add(f, f.Classic)
		}
	}
	if v == Ase {
		for _, f := range functions {
			add(f, f.Ase)
		}
	}
	return byLibrary
}

func (e *Builtin) newNative() *vm.Native {
	n := &vm.Native{Name: e.Library + "." + e.Name, Library: e.Library, Fn: e.Fn, Ref: e.Ref, Mutates: e.Mutates, Forwards: e.Forwards, Reads: e.Effect == Pure}
	if e.Effect == Impure {
		n.Fn, n.Ref = markingImpure(e.Fn), markingImpure(e.Ref)
	}
	n.Code = camel(e.Library + "_" + e.Name)
	if advice := e.naming.Advice; advice != nil {
		n.Advise = func(p *vm.NativeParam, given value.Value) string { return advice(e, p, given) }
	}
	n.Params, n.Variadic = parseParams(e.Params)
	if e.Library == e.naming.Bare(e.vocabulary) {
		n.Name = e.Name
	} else if e.IsMethod() && n.Params[0].Type != nil {
		// A receiver of the wrong kind is not converted.
		n.Params[0].Type = &value.Type{Form: value.FormAny, Text: n.Params[0].Type.Text}
	}
	const shared = value.Sequences | value.Sorted | 1<<value.KindPrompt
	if e.vocabulary == Current && e.Mutates && n.Params[0].Accepts&shared != 0 {
		n.Mutates = false
	}
	return n
}

// IsMethod tells whether the first parameter is a receiver.
func (e *Builtin) IsMethod() bool {
	first, _, _ := strings.Cut(e.Params, ", ")
	return first != "" && !strings.HasSuffix(first, "..") && !e.Static && e.naming.HasMethods(e.Library)
}

// markingImpure makes fn, which may be nil, mark the heap of each document that calls it.
func markingImpure(fn vm.NativeFunc) vm.NativeFunc {
	if fn == nil {
		return nil
	}
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		m.Impure = true
		return fn(m, args)
	}
}

func camel(name string) string {
	var out strings.Builder
	for word := range strings.FieldsFuncSeq(name, func(c rune) bool { return c == '_' }) {
		out.WriteString(strings.ToUpper(word[:1]))
		out.WriteString(word[1:])
	}
	return out.String()
}

// Find returns a function, or nil.
func (t *Table) Find(v Vocabulary, library, name string) *Builtin {
	for ; t != nil; t = t.base {
		if e := t.vocabularies[v]()[library][name]; e != nil {
			return e
		}
	}
	return nil
}

// Has tells whether there is a library of that name.
func (t *Table) Has(v Vocabulary, library string) bool {
	return t != nil && (t.vocabularies[v]()[library] != nil || t.base.Has(v, library))
}

// Libraries returns the names of the libraries, sorted.
func (t *Table) Libraries(v Vocabulary) []string {
	var names []string
	for ; t != nil; t = t.base {
		names = slices.AppendSeq(names, maps.Keys(t.vocabularies[v]()))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Names returns the names of a library's functions, sorted.
func (t *Table) Names(v Vocabulary, library string) []string {
	var names []string
	for ; t != nil; t = t.base {
		names = slices.AppendSeq(names, maps.Keys(t.vocabularies[v]()[library]))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Mutates tells whether a method of that name, on some kind, may change the variable that it is called on.
func (t *Table) Mutates(v Vocabulary, method string) bool {
	return slices.ContainsFunc(t.Libraries(v), func(library string) bool {
		e := t.Find(v, library, method)
		return e != nil && e.Mutates && e.Native().Mutates
	})
}
