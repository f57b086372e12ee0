package asda

import (
	"io"
	"strings"
	"sync"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/asda/types"
)

// library is what compiled asda calls on. It is immutable.
type library struct {
	rules        *vm.Rules
	print, unset *vm.Native
	methods      [types.Operations]implementation
}

// implementation is how a method runs: as the intrinsic where there is one and it succeeds, and otherwise natively.
type implementation struct {
	native    *vm.Native
	intrinsic ir.Intrinsic
}

var sharedLibrary = sync.OnceValue(func() *library {
	return &library{
		rules: &vm.Rules{Language: "asda", Binary: arithmetic, Compare: compare, Text: text, Member: field, Return: missingReturn},
		print: vm.Helper("print", printLine),
		unset: vm.Helper("unset", unset),
		methods: [...]implementation{
			types.ToString:        {native: vm.Helper("to_string", toJSON)}, // only an Object needs a call
			types.Uppercase:       {native: vm.Helper("uppercase", changeCase(strings.ToUpper))},
			types.Lowercase:       {native: vm.Helper("lowercase", changeCase(strings.ToLower))},
			types.CountCharacters: {native: vm.Helper("get_length", countCharacters)},
			types.CountItems:      {vm.Helper("get_length", countItems), ir.Length},
			types.Push:            {vm.Helper("push", push), ir.Push},
			types.Pop:             {native: vm.Helper("pop", pop)},
			types.Get:             {vm.Helper("get", get), ir.Item},
			types.Set:             {vm.Helper("set", set), ir.SetItem},
		},
	}
})

// Codes of run-time errors, for a caller in a language that can catch them.
const (
	codeIndex    = "IndexOutOfRange"
	codeUnset    = "UnsetVariable"
	codeNoReturn = "MissingReturn"
	codeNoField  = "MissingField"
)

func arithmetic(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, error) {
	switch op {
	case vm.Add:
		return exact.Add(&m.Heap, a, b), nil
	case vm.Sub:
		return exact.Sub(&m.Heap, a, b), nil
	case vm.Mul:
		return exact.Mul(&m.Heap, a, b), nil
	case vm.Div:
		return exact.FloorDiv(&m.Heap, a, b)
	default:
		return exact.Mod(&m.Heap, a, b)
	}
}

func compare(m *vm.Machine, op vm.Operator, a, b value.Value) (bool, error) {
	return op.Holds(m.Compare(a, b)), nil
}

func text(out *value.Buffer, v value.Value) {
	switch {
	case v.IsTrue():
		out.Add("TRUE")
	case v.IsFalse():
		out.Add("FALSE")
	default:
		out.AddNumber(v)
	}
}

// field reads a record's field when the machine's cache cannot.
func field(_ *vm.Machine, of value.Value, site *vm.Site) (value.Value, error) {
	if record := of.Object(); record != nil {
		if v, ok := record.Get(site.Name); ok {
			return v, nil
		}
	}
	return value.Value{}, vm.Failf(codeNoField, "the record no longer has the field `%s`", site.Name)
}

func missingReturn(_ *vm.Machine, code *vm.Code, _ value.Value) (value.Value, error) {
	return value.Value{}, vm.Failf(codeNoReturn, "`%s` reached its end without a `return`, but must return %s", code.Name, code.Result.Text)
}

func unset(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Value{}, vm.Failf(codeUnset, "the variable `%s` has not been set", args[0].Str()).
		WithHint("its definition is in a branch or loop that did not run")
}

func printLine(m *vm.Machine, args []value.Value) (value.Value, error) {
	host, ok := m.Host.(interface{ Output() io.Writer })
	if !ok {
		return value.Void(), nil
	}
	// One write keeps the line whole when several documents share an output.
	size := len(args[0].Str()) + 1
	m.Charge(size)
	m.Scan(size)
	_, err := host.Output().Write(value.Bytes(args[0].Str() + "\n"))
	m.Release(size)
	return value.Void(), err
}

func toJSON(m *vm.Machine, args []value.Value) (value.Value, error) {
	out := value.Buffer{Heap: &m.Heap}
	if err := format.AppendJSON(&out, args[0], format.Host()); err != nil {
		return value.Value{}, err
	}
	return value.Str(out.Take()), nil
}

func changeCase(change func(string) string) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		size := len(args[0].Str())
		m.Charge(size + size/2) // a letter of two bytes may become one of three
		m.Scan(size)
		return value.Str(change(args[0].Str())), nil
	}
}

func countCharacters(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Int(int64(m.CharCount(args[0].Str()))), nil
}

func countItems(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Int(int64(args[0].List().Len())), nil
}

func push(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].List().Push(&m.Heap, args[1])
	return value.Void(), nil
}

func pop(m *vm.Machine, args []value.Value) (value.Value, error) {
	array := args[0].List()
	if array.Len() == 0 {
		return value.Value{}, vm.Failf(codeIndex, "cannot pop from an empty array")
	}
	return array.Remove(&m.Heap, array.Len()-1), nil
}

func get(_ *vm.Machine, args []value.Value) (value.Value, error) {
	if err := checkIndex(args[0].List(), args[1]); err != nil {
		return value.Value{}, err
	}
	return args[0].List().At(int(args[1].Int())), nil
}

func set(m *vm.Machine, args []value.Value) (value.Value, error) {
	err := checkIndex(args[0].List(), args[1])
	if err == nil {
		args[0].List().Set(&m.Heap, int(args[1].Int()), args[2])
	}
	return value.Void(), err
}

func checkIndex(array *value.List, index value.Value) error {
	switch {
	case !index.IsInt():
		return vm.Failf(codeIndex, "the index is far out of range: the array's length is %d", array.Len())
	case uint64(index.Int()) >= uint64(array.Len()):
		return vm.Failf(codeIndex, "index %d is out of range: the array's length is %d", index.Int(), array.Len())
	}
	return nil
}
