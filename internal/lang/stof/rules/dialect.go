// Package rules is what Stof and Ase mean at run time: operators, casts, paths, calls, declarations, instances and
// overrides.
//
// The machine finishes the cases on which all languages agree, and asks the vm.Rules of the running function for the
// rest. A Dialect makes that table from one edition's row of choices. Each behaviour is written once, as a method
// that asks for the choices it depends on, and the lowering and the libraries call the same methods.
package rules

import (
	"slices"
	"sync"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/edition"
)

// Dialect is an edition at run time: its choices, and the tables that follow from them. It is immutable.
type Dialect struct {
	Edition edition.ID
	*edition.Choices
	Rules *vm.Rules
	// Conventions is how the dialect's own import, parse and stringify treat the data formats. Its Warn is nil.
	Conventions *format.Conventions

	kindNames [value.KindRef]string
	typeNames map[string]value.Kind
	unknown   *value.Type
	// closed converts the fields of a closed type's instance, whoever makes it. typed converts a field that keeps its
	// type, for a dialect whose own fields do not.
	closed, typed *Dialect
	equality      value.Equality
	implied       [value.KindRef]*value.Type
}

var dialects = sync.OnceValue(func() *[edition.Count]*Dialect {
	all := new([edition.Count]*Dialect)
	for id := range all {
		all[id] = newDialect(edition.ID(id))
	}
	closed := all[slices.IndexFunc(all[:], func(d *Dialect) bool { return d.ClosedTypes })]
	typed := all[slices.IndexFunc(all[:], func(d *Dialect) bool { return d.KeepsTypes })]
	for _, d := range all {
		d.closed, d.typed = closed, typed
	}
	return all
})

// For returns the meaning of a dialect.
func For(d edition.ID) *Dialect { return dialects()[d] }

// Of returns the dialect of the running code, or the classic one if that is in another language.
func Of(m *vm.Machine) *Dialect {
	if d := ByRules(m.Rules()); d != nil {
		return d
	}
	return For(edition.Classic)
}

// ByRules returns the dialect that has these rules, or nil.
func ByRules(rules *vm.Rules) *Dialect {
	for _, d := range dialects() {
		if d.Rules == rules {
			return d
		}
	}
	return nil
}

func newDialect(id edition.ID) *Dialect {
	d := &Dialect{Edition: id, Choices: id.Choices()}
	d.nameTypes()
	d.equality = value.Equality{InCommonUnit: d.CommonUnitEquality, DeepObjects: d.EqualsByContent, UnitsMustAgree: d.CheckedOperands, Other: d.equalOthers}
	switch {
	case d.ExactPoundsAndYobi:
		d.equality.Ratios = unit.Exact
	case d.ExactRatios:
		d.equality.Ratios = unit.MostlyExact
	}
	d.Conventions = d.newConventions()
	d.Rules = d.newRules()
	return d
}

// nameTypes fills in the names of the kinds, and the types that those names stand for.
func (d *Dialect) nameTypes() {
	d.kindNames = [...]string{
		"void", "null", "bool", "int", "float", "int", "float", "float", "float", "float", "dec",
		"str", "blob", "semver", "prompt", "vec", "tuple", "set", "map", "obj", "fn", "data", "Promise", "generator", "Box",
	}
	named := []value.Kind{
		value.KindVoid, value.KindNull, value.KindBool, value.KindInt, value.KindFloat, value.KindStr, value.KindBlob,
		value.KindVersion, value.KindList, value.KindSet, value.KindMap, value.KindObject, value.KindFunc, value.KindData,
	}
	d.typeNames = make(map[string]value.Kind, 2*len(named))
	if d.ListAndVer {
		d.kindNames[value.KindList], d.kindNames[value.KindVersion] = "list", "ver"
		named = append(named, value.KindPrompt)
	}
	if d.Grammar.Has(edition.Decimals) {
		named = append(named, value.KindDecimal)
	}
	if d.SizedNumbers {
		for _, kind := range named {
			d.typeNames[d.kindNames[kind]] = kind // the other names stay, as synonyms
		}
		copy(d.kindNames[value.KindInt:], []string{"i64", "f64", "i32", "f32", "f64", "f64", "f64"})
		d.kindNames[value.KindStr], d.kindNames[value.KindList], d.kindNames[value.KindObject] = "string", "array", "object"
		named = append(named, value.KindInt32, value.KindFloat32, value.KindTuple)
	}
	for _, kind := range named {
		d.typeNames[d.kindNames[kind]] = kind
		d.implied[kind] = d.KindType(kind, unit.None)
	}
	d.unknown = &value.Type{Form: value.FormAny, Accepts: value.Anything, Text: "unknown"}
}

func (d *Dialect) newRules() *vm.Rules {
	rules := &vm.Rules{
		Language: d.Edition.String(),
		Binary:   d.Binary, Compare: d.Compare, Text: d.hole,
		Truthy: d.Condition,
		Cast:   d.Cast, Recipe: d.recipe, Assign: d.assign, Return: d.checkResult, NoValue: d.noValue, Argument: d.argument,
		Member: d.member, Reach: d.reach, SetMember: d.setMember, Name: d.name, Method: d.method, Promise: d.Promise,

		SkipVoidArguments: !d.VoidIsNull, LatestOwnerIsSelf: !d.FirstOwnerIsSelf,
		DynamicScope: d.SeesCallers, Preemptive: d.Preemptive, RefParameters: d.References, MeasuredLoops: d.MeasuredLoops,
		FieldsAreMethods: d.OneNameSpace, HidesCallers: d.HidesCallers, PrivateVariables: d.LexicalNames,
		Truthiness: !d.BoolConditions, JoinsText: true, Measures: true, BareMeasures: !d.CheckedOperands, Ratios: d.Ratios(),
		StarterRunsOn: d.StarterRunsOn, ExactDivision: d.ExactDivision,
	}
	if d.LosslessCasts {
		rules.Convert = d.As
	}
	if d.Shares {
		rules.Update = d.update
	}
	return rules
}
