package library

import (
	"slices"
	"testing"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

func table(base *Table, functions ...Function) *Table {
	group := func() []Function { return functions }
	if base == nil {
		return NewLanguage(Naming{Bare: func(Vocabulary) string { return "Std" }, HasMethods: func(name string) bool { return name != "Own" }}, group)
	}
	return NewTable(base, group)
}

func TestEachDialectHasItsNames(t *testing.T) {
	base := table(nil,
		Function{Ase: "Array.add", Params: "l: list", Doc: "ase"},
		Function{Classic: "Array.add Array.put", Current: "List.add_one", Params: "l: list", Mutates: true, Doc: "shared"},
	)
	over := table(base, Function{Classic: "Array.put Own.f", Params: "l: list", Doc: "host"})
	for _, c := range []struct {
		vocabulary          Vocabulary
		library, name, want string
	}{
		{Classic, "Array", "add", "shared"}, {Ase, "Array", "add", "ase"}, {Ase, "Array", "put", "host"},
		{Current, "List", "add_one", "shared"}, {Current, "Array", "add", ""},
	} {
		if e := over.Find(c.vocabulary, c.library, c.name); (e == nil) != (c.want == "") || e != nil && e.Doc != c.want {
			t.Errorf("%+v finds %+v", c, e)
		}
	}
	if names := over.Names(Classic, "Array"); !slices.Equal(names, []string{"add", "put"}) {
		t.Errorf("the names are %v", names)
	}
	if names := over.Libraries(Classic); !slices.Equal(names, []string{"Array", "Own"}) || base.Has(Classic, "Own") {
		t.Errorf("the libraries are %v", names)
	}
	if !over.Mutates(Classic, "add") || over.Mutates(Current, "add_one") {
		t.Error("only a vocabulary that copies lists has to write a changed one back")
	}
	if code := over.Find(Current, "List", "add_one").Native().Code; code != "ListAddOne" {
		t.Errorf("the code of its errors is %s", code)
	}
}

func TestParams(t *testing.T) {
	params, variadic := parseParams("a, b: str | blob, c: int = -1, v: str = ' ', e?: raw, rest..")
	if len(params) != 5 || !variadic {
		t.Fatalf("got %v parameters, variadic %v", len(params), variadic)
	}
	for i, holds := range []bool{
		!params[0].Optional && params[0].Accepts.Has(value.KindNull) && !params[0].Accepts.Has(value.KindBox),
		params[1].Accepts == value.KindsOf(value.KindStr, value.KindBlob) && params[1].Type.Kind == value.KindStr,
		params[2].Optional && params[2].Default == value.Int(-1),
		params[3].Default.Str() == " ",
		params[4].Name == "e" && params[4].Optional && params[4].Default.IsVoid() && params[4].Accepts.Has(value.KindVoid),
	} {
		if !holds {
			t.Errorf("parameter %v is %+v", i, params[i])
		}
	}
}

func TestARowIsImpureUnlessItSaysOtherwise(t *testing.T) {
	nothing := func(*vm.Machine, []value.Value) (value.Value, error) { return value.Void(), nil }
	rows := table(nil,
		Function{Current: "Own.silent", Fn: nothing},
		Function{Current: "Own.changes", Fn: nothing, Effect: Changes},
		Function{Current: "Own.pure", Fn: nothing, Effect: Pure},
	)
	for name, want := range map[string]struct{ impure, reads bool }{"silent": {impure: true}, "changes": {}, "pure": {reads: true}} {
		m, native := vm.New(value.Limits{}), rows.Find(Current, "Own", name).Native()
		if _, err := native.Fn(m, nil); err != nil || m.Impure != want.impure || native.Reads != want.reads {
			t.Errorf("%s: impure %v, reads %v, error %v", name, m.Impure, native.Reads, err)
		}
	}
}
