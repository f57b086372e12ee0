package document

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// role is what a parameter of a schema's rule is given.
type role uint8

const (
	targetValue role = iota
	schemaValue
	targetObject
	schemaObject
	fieldName
)

func isOfKind(t *value.Type, kind value.Kind) bool {
	return t != nil && t.Form == value.FormKind && t.Kind == kind
}

func isBoxType(t *value.Type) bool { return t != nil && t.Form == value.FormBox }

// assignRoles finds the parameters that take the two objects and the field's name, among those that isValue does
// not claim. Objects that no parameter asks for by name are handed out in the order given.
func assignRoles(params []vm.Param, isValue func(name string) bool, objects ...role) []role {
	roles, byName := make([]role, len(params)), map[string]role{"target": targetObject, "schema": schemaObject}
	var unnamed []int
	for i, p := range params {
		t := p.Type
		if isBoxType(t) {
			t = t.Args[0]
		}
		switch isObject := isOfKind(t, value.KindObject) || t != nil && t.Form == value.FormNamed; {
		case isValue(p.Name):
		case isObject && byName[p.Name] != targetValue:
			roles[i] = byName[p.Name]
		case isObject:
			unnamed = append(unnamed, i)
		case isOfKind(t, value.KindStr) && !slices.Contains(roles, fieldName):
			roles[i] = fieldName
		}
	}
	for _, object := range objects {
		if len(unnamed) > 0 && !slices.Contains(roles, object) {
			roles[unnamed[0]], unnamed = object, unnamed[1:]
		}
	}
	return roles
}

func (v *validator) arguments(roles []role, c *check) []value.Value {
	v.m.Step(len(roles))
	given := [...]value.Value{
		targetValue: v.content(c.target), schemaValue: v.content(c.schema), fieldName: value.Str(c.target.name),
		targetObject: c.target.holder.Value(), schemaObject: c.schema.holder.Value(),
	}
	args := make([]value.Value, len(roles))
	for i, r := range roles {
		args[i] = given[r]
	}
	return args
}

// callToCheck calls a rule that only gives a verdict. Its errors are the caller's.
func (v *validator) callToCheck(rule *value.Func, c *check) (bool, error) {
	params := vm.CodeOf(rule).Params
	roles := assignRoles(params, func(name string) bool { return strings.Contains(name, "val") }, schemaObject, targetObject)
	// A lone parameter is the target's value, unless its name asks for something else.
	if len(params) == 1 && params[0].Name != "target" && params[0].Name != "field" && !strings.Contains(params[0].Name, "schema") {
		return v.verdict(rule, []role{targetValue}, c)
	}
	first := true
	for i, p := range params {
		switch {
		case roles[i] != targetValue:
		case strings.Contains(p.Name, "schema"):
			roles[i] = schemaValue
		case !strings.Contains(p.Name, "target") && first:
			roles[i], first = schemaValue, false
		}
	}
	return v.verdict(rule, roles, c)
}

// verdict calls a rule. Where conditions must be bools, a rule fails by giving false or a message.
func (v *validator) verdict(rule *value.Func, roles []role, c *check) (bool, error) {
	d := rules.Of(v.m)
	result, err := v.m.CallBack(rule, v.arguments(roles, c)...)
	switch {
	case err != nil || result.IsStr() && d.BoolConditions:
		return false, err
	case result.IsVoid():
		return true, nil
	}
	return d.Condition(v.m, result)
}

// callToEdit calls a rule that may change the field, by its result or through a box. An error in it is a verdict.
func (v *validator) callToEdit(rule *value.Func, c *check) (bool, error) {
	valid, err := v.edit(rule, c)
	if vm.Catchable(err) {
		return false, nil
	}
	return valid, err
}

func (v *validator) edit(rule *value.Func, c *check) (valid bool, err error) {
	m, d, code := v.m, rules.Of(v.m), vm.CodeOf(rule)
	roles := assignRoles(code.Params, func(name string) bool { return name == "value" }, targetObject, schemaObject)
	args := v.arguments(roles, c)
	// The boxes are made here, and not by the call, so that what is written into them can be seen.
	before := make([]value.Value, len(args))
	for i, p := range code.Params {
		if isBoxType(p.Type) {
			args[i], err = d.Cast(m, args[i], p.Type)
			if err != nil {
				return false, err
			}
			before[i] = m.Share(m.Content(args[i]))
		}
	}
	result, err := m.CallBack(rule, args...)
	if err != nil {
		return false, err
	}
	for i, arg := range args {
		if after := m.Share(m.Content(arg)); arg.IsBox() && !value.Same(after, before[i]) {
			if err := v.writeBack(c, roles[i], after); err != nil {
				return false, err
			}
		}
	}
	if isOfKind(code.Result, value.KindBool) {
		return result.IsTrue(), nil
	}
	if !m.Content(result).IsEmpty() {
		_, err = d.Set(m, c.target.holder, c.target.name, m.Share(result))
	}
	return true, err
}

// writeBack applies what a rule wrote into a boxed argument to the target's field, if there is one.
func (v *validator) writeBack(c *check, r role, written value.Value) (err error) {
	m := v.m
	old, meta, present := c.target.field()
	switch {
	case !present || isReadonly(meta):
	case r == targetValue && old.IsBox():
		old.Cell().Set(&m.Heap, written)
	case r == targetValue:
		_, err = rules.Of(m).Set(m, c.target.holder, c.target.name, written)
	case r == fieldName && written.IsStr() && written.Str() != c.target.name:
		renamed, moved := member{c.target.holder, written.Str()}, false
		moved, err = moveAndMerge(m, c.target, renamed)
		if moved {
			c.target = renamed
		}
	}
	return err
}
