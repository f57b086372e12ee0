// Package rules is what Stof and Ase mean at run time: operators, casts, paths, calls and declarations. The VM asks
// it for whatever its fast paths leave open, and the libraries build on it. A Dialect is a table of choices; there
// is one implementation of each behaviour.
package rules

import (
	"sync"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/syntax"
)

// Dialect is the meaning of classic Stof, current Stof or Ase. It is immutable.
type Dialect struct {
	Syntax syntax.Dialect
	Rules  *vm.Rules
	Units  unit.Spelling
	// Conventions is how the dialect's own import, parse and stringify treat the data formats. Its Warn is nil.
	Conventions *format.Conventions
	// Redeclare says what declaring a field again does.
	Redeclare Redeclaration
	// Shares is set if collections are shared and not copied. The choices that come with the current edition hang
	// on Modern.
	Shares bool
	// Modern selects, together: one name space for fields and functions; prototypes that are ordinary objects;
	// fields that keep their types; errors as plain values; and the nearest object or type of a name, anywhere.
	Modern bool

	kindNames [value.KindRef]string
	typeNames map[string]value.Kind
	// looseTypeof makes typeof give a unit's symbol, and one word for every tuple.
	looseTypeof bool
	operate     func(d *Dialect, m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, bool, error)
	equality    value.Equality
	implied     [value.KindRef]*value.Type
}

// Redeclaration is what happens to a field that is declared again.
type Redeclaration uint8

// The choices.
const (
	MergeValues   Redeclaration = iota
	ReopenObjects               // and replace anything else
	ReplaceValues
)

var dialects = sync.OnceValue(func() *[3]*Dialect {
	return &[3]*Dialect{syntax.Classic: newDialect(syntax.Classic), syntax.Current: newDialect(syntax.Current), syntax.Ase: newDialect(syntax.Ase)}
})

// For returns the meaning of a dialect.
func For(d syntax.Dialect) *Dialect { return dialects()[d] }

// Of returns the dialect of the running code, or the classic one if that is in another language.
func Of(m *vm.Machine) *Dialect {
	if d := ByRules(m.Rules()); d != nil {
		return d
	}
	return For(syntax.Classic)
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

func newDialect(s syntax.Dialect) *Dialect {
	d := &Dialect{Syntax: s, Units: s.Units(), Conventions: format.Classic(), operate: (*Dialect).classicOperation}
	d.kindNames = [...]string{
		"void", "null", "bool", "int", "float", "int", "float", "float", "float", "float", "str", "blob", "semver", "prompt",
		"vec", "tuple", "set", "map", "obj", "fn", "data", "Promise", "generator", "Box",
	}
	named := []value.Kind{
		value.KindVoid, value.KindNull, value.KindBool, value.KindInt, value.KindFloat, value.KindStr, value.KindBlob,
		value.KindVersion, value.KindList, value.KindSet, value.KindMap, value.KindObject, value.KindFunc, value.KindData,
	}
	d.typeNames = make(map[string]value.Kind, 2*len(named))
	switch s {
	case syntax.Current:
		d.Conventions, d.Redeclare, d.Shares, d.Modern = format.Current(), ReplaceValues, true, true
		d.operate, d.equality.InCommonUnit = (*Dialect).currentOperation, true
		d.kindNames[value.KindList], d.kindNames[value.KindVersion] = "list", "ver"
		named = append(named, value.KindPrompt)
	case syntax.Ase:
		for _, kind := range named {
			d.typeNames[d.kindNames[kind]] = kind // the classic names stay, as synonyms
		}
		d.Redeclare, d.looseTypeof = ReopenObjects, true
		copy(d.kindNames[value.KindInt:], []string{"i64", "f64", "i32", "f32", "f64", "f64", "f64", "string"})
		d.kindNames[value.KindList], d.kindNames[value.KindObject] = "array", "object"
		named = append(named, value.KindInt32, value.KindFloat32, value.KindTuple)
	case syntax.Classic:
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
		Language: d.Syntax.String(),
		Binary:   d.Binary, Compare: d.Compare, Text: d.hole,
		Truthy: func(m *vm.Machine, v value.Value) (bool, error) { return d.Truthy(&m.Heap, v), nil },
		Cast:   d.Cast, Recipe: d.recipe, Assign: d.assign, Return: d.checkResult, NoValue: d.noValue, Argument: d.argument,
		Member: d.member, Reach: d.reach, SetMember: d.setMember, Name: d.name, Method: d.method, Promise: d.Promise,

		EmptyIsFalse: true, SkipVoidArguments: !d.Modern, LatestOwnerIsSelf: !d.Modern,
		DynamicScope: d.Modern, Preemptive: d.Modern, RefParameters: d.Modern, MeasuredLoops: d.Modern,
		FieldsAreMethods: d.Modern,
	}
	if d.Shares {
		rules.Update = d.update
	}
	return rules
}
