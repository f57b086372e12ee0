// Package values holds the standard libraries that work on values.
//
// A function that calls back into the document must expect its receiver to have been changed or copied meanwhile:
// it checks indexes again, and calls reclaim before it writes.
package values

import (
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// The effects that a row may state.
const (
	pure    = library.Pure
	changes = library.Changes
)

// Functions returns every function of the package's libraries.
func Functions() []library.Function {
	z := new(zones)
	return slices.Concat(
		printFunctions(), assertFunctions(), kindFunctions(), stdFunctions(),
		listFunctions(), classicListFunctions(), currentListFunctions(), tupleFunctions(), uniformFunctions(),
		mapFunctions(), setFunctions(), stringFunctions(), regexpFunctions(),
		numberFunctions(), mathFunctions(), unitFunctions(),
		blobFunctions(), versionFunctions(), promptFunctions(), timeFunctions(), calendarFunctions(z), layoutFunctions(z),
		transformFunctions(), lentFunctions(), groupFunctions(), orderFunctions(), fieldFunctions(), textFunctions(), encodingFunctions(), precisionFunctions(),
	)
}

// names holds a kind's library in each edition, and its receiver as a parameter. A library may be empty.
type names struct{ classic, current, receiver string }

// method names f in both editions, and puts the receiver before its parameters. Each edition's names are separated
// by spaces, and may be empty.
func (n names) method(classic, current string, f library.Function) library.Function {
	f.Classic, f.Current = qualify(n.classic, classic), qualify(n.current, current)
	if f.Params == "" {
		f.Params = n.receiver
	} else {
		f.Params = n.receiver + ", " + f.Params
	}
	return f
}

// extension is method for a function that is Weft's own, which only the later editions have.
func (n names) extension(name string, f library.Function) library.Function {
	f.Extension = true
	return n.method("", name, f)
}

func qualify(libraryName, functions string) string {
	if libraryName == "" || functions == "" {
		return ""
	}
	return libraryName + "." + strings.ReplaceAll(functions, " ", " "+libraryName+".")
}

// inAse makes f, which has classic names, replace the classic function of those names in Ase alone.
func inAse(f library.Function) library.Function {
	f.Ase, f.Classic = f.Classic, ""
	return f
}

// sized gives len, empty and any for a collection of things, from the function that counts them. Where the later
// editions give any a callback, it is another row.
func (n names) sized(things string, count vm.NativeFunc) []library.Function {
	some := func(m *vm.Machine, args []value.Value) (value.Value, error) {
		length, err := count(m, args)
		return value.Bool(length.Int() > 0), err
	}
	currentAny := "any"
	if n == listNames() || n == setNames() {
		currentAny = ""
	}
	return []library.Function{
		n.method("len", "len", library.Function{Result: "int", Fn: count, Effect: pure, Doc: "Counts the " + things + "."}),
		n.method("empty", "empty", library.Function{Result: "bool", Fn: isEmpty(count), Effect: pure, Doc: "Tells whether there are no " + things + "."}),
		n.method("any", currentAny, library.Function{Result: "bool", Fn: some, Effect: pure, Doc: "Tells whether there are any " + things + "."}),
	}
}

func isEmpty(count vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		length, err := count(m, args)
		return value.Bool(length.Int() == 0), err
	}
}

// fail makes an error whose code is the name of the running function.
func fail(format string, args ...any) (value.Value, error) {
	return value.Void(), vm.Failf("", format, args...)
}

func wrongKind(m *vm.Machine, want string, got value.Value) (value.Value, error) {
	return fail("expected %s, but was given %s", want, rules.Of(m).Describe(&m.Heap, got))
}

func outOfRange(index int64, length int) (value.Value, error) {
	return fail("index %d is out of range: the length is %d", index, length)
}

func within(index int64, length int) bool { return uint64(index) < uint64(length) }

// clamp brings an index into 0 to most.
func clamp(index int64, most int) int { return int(max(min(index, int64(most)), 0)) }

func integer(i int) value.Value { return value.Int(int64(i)) }

func strOrNull(s string) value.Value {
	if s == "" {
		return value.Null()
	}
	return value.Str(s)
}

// quoted shows a text in a message.
func quoted(s string) string { return strconv.Quote(source.Clip(s, 60)) }

// reclaim makes the receiver safe to change again after a callback, which may have taken a copy of it.
func reclaim(m *vm.Machine, args []value.Value) value.Value {
	if !rules.Of(m).Shares {
		args[0] = m.Own(args[0])
	}
	return args[0]
}

// keeps asks a callback of retain about an item. An error that the document could catch counts as no.
func keeps(m *vm.Machine, f *value.Func, args ...value.Value) (bool, error) {
	verdict, err := m.CallBack(f, args...)
	if err != nil {
		return false, uncatchable(err)
	}
	return verdict.IsTrue() || rules.Of(m).Truthy(&m.Heap, verdict), nil
}

// uncatchable returns err if it has to end the call, and otherwise nil.
func uncatchable(err error) error {
	if vm.Catchable(err) {
		return nil
	}
	return err
}

// draining is the classic append: the other collection may be boxed, and is then left empty.
func draining(add vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		box := args[1].Cell()
		args[1] = m.Share(m.Content(args[1]))
		if args[1].Kind() != args[0].Kind() {
			return wrongKind(m, rules.Of(m).TypeOf(&m.Heap, args[0]), args[1])
		}
		result, err := add(m, args)
		switch {
		case box == nil:
		case args[0].IsList():
			box.Set(&m.Heap, m.NewList(0).Value())
		default:
			box.Set(&m.Heap, m.NewMap().As(args[0]))
		}
		return result, err
	}
}
