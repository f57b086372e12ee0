package values

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
)

func versionFunctions() []library.Function {
	return slices.Concat(
		numberPart("major", "Major", func(v *value.Version) *int64 { return &v.Major }),
		numberPart("minor", "Minor", func(v *value.Version) *int64 { return &v.Minor }),
		numberPart("patch", "Patch", func(v *value.Version) *int64 { return &v.Patch }),
		textPart("release", "Release", func(v *value.Version) *string { return &v.Release }),
		textPart("build", "Build", func(v *value.Version) *string { return &v.Build }),
	)
}

func versionNames() names { return names{"SemVer", "Ver", "ver: ver"} }

// editVersion replaces the receiver by a copy, which the caller then changes.
func editVersion(m *vm.Machine, args []value.Value) *value.Version {
	m.Charge(64)
	args[0] = args[0].Version().Value()
	return args[0].Version()
}

func numberPart(name, title string, part func(*value.Version) *int64) []library.Function {
	n := versionNames()
	return []library.Function{
		n.method(name, name, library.Function{Result: "int", Effect: pure, Doc: "Gives the " + name + " number, or -1 for *.",
			Fn: func(_ *vm.Machine, args []value.Value) (value.Value, error) {
				return value.Int(*part(args[0].Version())), nil
			}}),
		n.method("set"+title, "set_"+name, library.Function{Params: "val: int", Mutates: true, Effect: changes, Doc: "Sets the " + name + " number in place.",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				number := args[1].Int()
				if number < 0 && (number != value.Wildcard || !rules.Of(m).Grammar.Has(edition.WildVersions)) {
					return fail("the %s number of a version cannot be %d", name, number)
				}
				*part(editVersion(m, args)) = number
				return value.Void(), nil
			}}),
	}
}

func textPart(name, title string, part func(*value.Version) *string) []library.Function {
	n := versionNames()
	return []library.Function{
		n.method(name, name, library.Function{Result: "str", Effect: pure, Doc: "Gives the " + name + ", or null.",
			Fn: func(_ *vm.Machine, args []value.Value) (value.Value, error) {
				return strOrNull(*part(args[0].Version())), nil
			}}),
		n.method("set"+title, "set_"+name, library.Function{Params: "val: str|int", Mutates: true,
			Effect: changes, Doc: "Sets the " + name + " in place; an empty string clears it.",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				text := rules.Of(m).Display(&m.Heap, args[1])
				*part(editVersion(m, args)) = text
				return value.Void(), nil
			}}),
		n.method("clear"+title, "clear_"+name, library.Function{Mutates: true, Effect: changes, Doc: "Removes the " + name + " in place.",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				*part(editVersion(m, args)) = ""
				return value.Void(), nil
			}}),
	}
}
