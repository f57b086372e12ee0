// Package rules is what Stof and Ase mean at run time: operators, casts, paths, calls and declarations. The VM asks
// it for whatever its fast paths leave open, and the libraries build on it. A Dialect is a table of choices; there
// is one implementation of each behaviour.
package rules

import (
	"sync"

	"example.com/weft/internal/core/library"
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
	// looseTypeof makes typeof give a unit's symbol, and one word for every tuple.
	looseTypeof bool
	operate     func(d *Dialect, m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, bool, error)
	equality    value.Equality
	implied     [value.KindRef]*value.Type
}

var dialects = sync.OnceValue(func() *[edition.Count]*Dialect {
	all := new([edition.Count]*Dialect)
	for id := range all {
		all[id] = newDialect(edition.ID(id))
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

func newDialect(s edition.ID) *Dialect {
	d := &Dialect{Edition: s, Choices: s.Choices(), Conventions: format.Classic(), operate: (*Dialect).classicOperation}
	d.kindNames = [value.KindRef]string{
		"void", "null", "bool", "int", "float", "int", "float", "float", "float", "float",
		value.KindStr: "str", "blob", "semver", "prompt", "vec", "tuple", "set", "map", "obj", "fn", "data", "Promise", "generator", "Box",
	}
	named := []value.Kind{
		value.KindVoid, value.KindNull, value.KindBool, value.KindInt, value.KindFloat, value.KindStr, value.KindBlob,
		value.KindVersion, value.KindList, value.KindSet, value.KindMap, value.KindObject, value.KindFunc, value.KindData,
	}
	d.typeNames = make(map[string]value.Kind, 2*len(named))
	switch {
	case d.Vocabulary == library.Current:
		d.Conventions = format.Current()
		d.operate, d.equality.InCommonUnit = (*Dialect).currentOperation, true
		d.kindNames[value.KindList], d.kindNames[value.KindVersion] = "list", "ver"
		named = append(named, value.KindPrompt)
	case d.SizedNumbers:
		for _, kind := range named {
			d.typeNames[d.kindNames[kind]] = kind // the classic names stay, as synonyms
		}
		d.looseTypeof = true
		copy(d.kindNames[value.KindInt:], []string{"i64", "f64", "i32", "f32", "f64", "f64", "f64"})
		d.kindNames[value.KindStr] = "string"
		d.kindNames[value.KindList], d.kindNames[value.KindObject] = "array", "object"
		named = append(named, value.KindInt32, value.KindFloat32, value.KindTuple)
	}
	for _, kind := range named {
		d.typeNames[d.kindNames[kind]] = kind
		d.implied[kind] = d.KindType(kind, unit.None)
	}
	d.Conventions.Text, d.equality.Other = d.Text, d.equalOthers
	d.Rules = d.newRules()
	return d
}

func (d *Dialect) newRules() *vm.Rules {
	rules := &vm.Rules{
		Language: d.Edition.String(),
		Binary:   d.Binary, Compare: d.Compare, Text: d.hole,
		Truthy: func(m *vm.Machine, v value.Value) (bool, error) { return d.Truthy(&m.Heap, v), nil },
		Cast:   d.Cast, Recipe: d.recipe, Assign: d.assign, Return: d.checkResult, NoValue: d.noValue, Argument: d.argument,
		Member: d.member, Reach: d.reach, SetMember: d.setMember, Name: d.name, Method: d.method, Promise: d.Promise,

		EmptyIsFalse: true, SkipVoidArguments: !d.VoidIsNull, LatestOwnerIsSelf: !d.FirstOwnerIsSelf,
		DynamicScope: d.SeesCallers, Preemptive: d.Preemptive, RefParameters: d.References, MeasuredLoops: d.MeasuredLoops,
		FieldsAreMethods: d.OneNameSpace,
	}
	if d.Shares {
		rules.Update = d.update
	}
	return rules
}
