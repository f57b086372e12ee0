package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// schemaFunctions check an object against the #[schema] rules on another's fields.
func schemaFunctions() []library.Function {
	return []library.Function{
		{Classic: "Object.schemafy", Result: "bool", Fn: validating((*validator).everyField, (*validator).callToEdit),
			Params: "schema: obj, target: obj, removeInvalid: bool = true, removeUndefined: bool = false",
			Effect: changes, Doc: "Applies the rule of each #[schema] field to the target's field of that name, and tells whether all were valid."},
		{Current: "Obj.schemafy", Result: "bool", Fn: validating((*validator).untilFailure, (*validator).callToCheck),
			Params: "schema: obj, target: obj, remove_invalid: bool = false, remove_undefined: bool = false",
			Effect: changes, Doc: "Checks the target against each #[schema] field. False at the first failure, unless invalid fields are removed."},
	}
}

// validator is one call of schemafy. The editions share the kinds of rule, and differ in how they go through an
// object and how they call a rule that is a function.
type validator struct {
	m                              *vm.Machine
	removeInvalid, removeUndefined bool

	object objectCheck
	call   ruleCall
}

type (
	objectCheck func(v *validator, schema, target *value.Object) (valid bool, err error)
	ruleCall    func(v *validator, rule *value.Func, c *check) (valid bool, err error)
)

// check is one field being validated. A rule may rename the target's.
type check struct {
	schema, target member
}

func validating(object objectCheck, call ruleCall) vm.NativeFunc {
	return onLiving(func(m *vm.Machine, schema *value.Object, args []value.Value) (value.Value, error) {
		if args[0].Object().Dead() {
			return value.Void(), errDropped()
		}
		v := &validator{m: m, removeInvalid: args[1].IsTrue(), removeUndefined: args[2].IsTrue(), object: object, call: call}
		valid, err := object(v, schema, args[0].Object())
		return value.Bool(valid), err
	})
}

func ruleOf(field member) (rule value.Value, ok bool) {
	_, meta, _ := field.field()
	return meta.Attributes().Get("schema")
}

// content returns a field's value, read through a box, or null.
func (v *validator) content(field member) value.Value {
	held, _, _ := field.field()
	return v.m.Share(v.m.Content(held)).OrNull()
}

func (v *validator) apply(rule value.Value, c *check) (valid bool, err error) {
	h := &v.m.Heap
	h.Step(1)
	rule = h.Content(rule)
	if rule.Func() != nil {
		return v.call(v, rule.Func(), c)
	}
	defer h.Nest(c.schema.holder.Value())()
	switch {
	case rule.IsEmpty():
		schema, target := v.content(c.schema).Object(), v.content(c.target).Object()
		if schema == nil || target == nil {
			return true, nil
		}
		return v.object(v, schema, target)
	case rule.Object() != nil:
		lent := check{member{rule.Object(), c.schema.name}, c.target}
		rule, valid = ruleOf(lent.schema)
		if valid {
			valid, err = v.apply(rule, &lent)
			c.target = lent.target
		}
		return valid, err
	case rule.In(series):
		for _, item := range itemsOf(h, rule) {
			valid, err = v.apply(item, c)
			if !valid || err != nil {
				return false, err
			}
		}
		return true, nil
	}
	return false, nil
}

// discard removes a field of the target, and with drop deletes the object that it holds, if that is the target's own.
func (v *validator) discard(field member, drop func(*value.Object, *value.Heap)) {
	h, held := &v.m.Heap, v.content(field).Object()
	field.remove(h, false)
	if held != nil && held.Parent().Within(h, field.holder) {
		drop(held, h)
	}
}

// undefined lists the target's fields that the schema lacks, if they are to be removed.
func (v *validator) undefined(schema, target *value.Object) (fields []member) {
	if !v.removeUndefined {
		return nil
	}
	for _, name := range target.Names(&v.m.Heap) {
		if _, defined := schema.Get(name); !defined {
			fields = append(fields, member{target, name})
		}
	}
	return fields
}

// everyField goes on after a failure, and removes undefined fields last.
func (v *validator) everyField(schema, target *value.Object) (bool, error) {
	all := true
	discard := func(field member) {
		if _, meta, _ := field.field(); !isReadonly(meta) {
			v.discard(field, (*value.Object).Drop)
		}
	}
	for _, name := range schema.Names(&v.m.Heap) {
		c := check{member{schema, name}, member{target, name}}
		rule, ok := ruleOf(c.schema)
		if !ok {
			continue
		}
		valid, err := v.apply(rule, &c)
		if err != nil {
			return false, err
		}
		all = all && valid
		if !valid && v.removeInvalid {
			discard(c.target)
		}
	}
	for _, field := range v.undefined(schema, target) {
		discard(field)
	}
	return all, nil
}

// untilFailure removes undefined fields first, and counts a field that it has removed as no failure.
func (v *validator) untilFailure(schema, target *value.Object) (bool, error) {
	for _, field := range v.undefined(schema, target) {
		v.discard(field, (*value.Object).Erase)
	}
	for _, name := range schema.Names(&v.m.Heap) {
		c := check{member{schema, name}, member{target, name}}
		_, meta, _ := c.schema.field()
		rule, ok := ruleOf(c.schema)
		if !ok || meta.Attrs.Has("schema_optional") && v.content(c.target).IsNull() {
			continue
		}
		switch valid, err := v.apply(rule, &c); {
		case err != nil || !valid && !v.removeInvalid:
			return false, err
		case !valid:
			v.discard(c.target, (*value.Object).Erase)
		}
	}
	return true, nil
}
