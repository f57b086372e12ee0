package rules

import (
	"iter"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// assign is the guard of a variable.
func (d *Dialect) assign(m *vm.Machine, old, v value.Value, t *value.Type) (_ value.Value, err error) {
	if v.IsVoid() {
		v, err = d.noValue(m)
		if err != nil {
			return old, err
		}
	}
	if v.IsRef() {
		return v, nil
	}
	box := m.Deref(old)
	intoBox := box.IsBox() && !v.IsBox()
	if t != nil && intoBox && t.Form == value.FormBox {
		t = t.Args[0]
	}
	if t != nil {
		v, err = d.Cast(m, v, t)
		if err != nil {
			return old, err
		}
	}
	switch {
	case intoBox:
		box.Cell().Set(&m.Heap, m.Content(v))
	case !old.IsRef():
		return v, nil
	default:
		if o, name := old.Cell().Field(); o != nil {
			_, err = d.Set(m, o, name, v)
		} else {
			old.Cell().Set(&m.Heap, v)
		}
	}
	return old, err
}

// reach finds the object on the way to an assignment, and makes it if the dialect does.
func (d *Dialect) reach(m *vm.Machine, of value.Value, site *vm.Site) (value.Value, error) {
	if d.AssignmentsMakeNoWay {
		return d.member(m, of, site)
	}
	if err := d.needObject(m, of, site.Name); err != nil {
		return of, err
	}
	if _, meta, ok := of.Object().Field(site.Name); ok && !d.AssignsPrivateFields && !visible(m, of.Object(), site.Name, meta) {
		return m.NewObject().Value(), nil // the write goes nowhere
	}
	o, err := d.Make(m, of.Object(), []string{site.Name})
	return o.Value(), err
}

func (d *Dialect) needObject(m *vm.Machine, of value.Value, name string) error {
	switch o := of.Object(); {
	case o == nil:
		return vm.Failf("AssignNonObj", "cannot set `%s` on %s: it is not an object", name, d.Describe(&m.Heap, of))
	case o.Dead():
		return vm.Failf("AssignNonObj", "cannot set `%s`: the object has been dropped", name)
	}
	return nil
}

func (d *Dialect) setMember(m *vm.Machine, of value.Value, site *vm.Site, v value.Value, compound bool) (err error) {
	if of.Kind() == value.KindMap && d.IndexesByKey {
		return d.SetIndex(m, of, value.Str(site.Name), v, compound)
	}
	if err = d.needObject(m, of, site.Name); err != nil {
		return err
	}
	if v.IsVoid() {
		v, err = d.noValue(m)
		if err != nil {
			return err
		}
	}
	o := of.Object()
	old, meta, _ := o.Field(site.Name)
	switch {
	case !d.AssignsPrivateFields && !visible(m, o, site.Name, meta):
	case compound && d.ChangedInPlace(old, v) && !needsChecking(meta):
	case compound && d.ClosedTypes && old.List() != nil && value.Same(old, v):
		err = d.setExtended(m, o, site.Name, v)
	case compound && old.IsBox() && (meta == nil || !meta.Readonly):
		old.Cell().Set(&m.Heap, v)
	default:
		_, err = d.Set(m, o, site.Name, m.Share(v))
	}
	return err
}

// setExtended assigns a field the list that `+=` has just extended in place. If the field refuses it, the new items go.
func (d *Dialect) setExtended(m *vm.Machine, o *value.Object, name string, list value.Value) error {
	before := instancesOf(m).lengthBefore
	_, err := d.Set(m, o, name, list)
	for items := list.List(); err != nil && items.Len() > before; {
		items.Remove(&m.Heap, items.Len()-1)
	}
	return err
}

// needsChecking tells whether a collection in a field can stop fitting the field when it is changed in place.
func needsChecking(meta *value.Meta) bool {
	return meta != nil && !meta.Const && (meta.Checked || meta.Type != nil && meta.Type.Form == value.FormList)
}

// Set assigns a field, whether or not it is private. It reports false for a read-only one that ignores the write.
func (d *Dialect) Set(m *vm.Machine, o *value.Object, name string, v value.Value) (done bool, err error) {
	if guard := m.Guard(); guard != nil && !guard.MayChange(o) { // before any error can tell something about o
		return false, value.Refusal("cannot assign `%s`: the object lies outside the confined part", source.Clip(name, 60))
	}
	_, meta, exists := o.Field(name)
	if !exists && o.Prototype() != nil {
		_, meta, exists, err = lateField(m, o, name)
	}
	switch {
	case err != nil:
	case !exists && isClosed(o):
		err = d.notDeclared(m, o, name)
	case meta == nil:
	case meta.Readonly && !d.ReadonlyRaises:
		return false, nil
	case meta.Readonly:
		err = vm.Failf("FieldReadOnlySet", "cannot assign `%s`: the field is read-only", source.Clip(name, 60))
	case meta.Const:
		err = vm.Failf("AssignConst", "cannot assign `%s`: the field is const", source.Clip(name, 60))
	case meta.Abstract():
		err = vm.Failf("AssignConst", "cannot assign `%s` in the type: each instance gets its own", source.Clip(name, 60))
	case meta.Checked || meta.NotNull || meta.Type != nil && d.ClosedTypes:
		check := validation{d: d.closed, m: m}
		v, err = check.fit(o, v, meta.Type, meta, &trail{step: value.Str(name)}, false)
	case meta.Type != nil:
		v, err = d.cast(m, v, meta.Type, casting{scope: o})
	}
	if err != nil {
		return false, err
	}
	if !exists {
		d.displaceFunc(&m.Heap, o, name)
	}
	d.adopting(&m.Heap, o)
	o.Put(&m.Heap, name, v)
	if exists {
		o.MarkAssigned(&m.Heap, name)
	}
	if m.Guard() != nil {
		o.AdoptAll(&m.Heap, v, new(name)) // so that the part's next call finds it in reach
	}
	return true, nil
}

// displaceFunc removes the function that a new field would share a name with, where they share a name space.
func (d *Dialect) displaceFunc(h *value.Heap, o *value.Object, name string) {
	if d.OneNameSpace {
		if f := o.Func(name); f != nil {
			f.Detach(h, o)
		}
	}
}

// AssignName assigns a name that is no variable of the running function: a caller's variable, or else a root.
func (d *Dialect) AssignName(m *vm.Machine, name string, v value.Value) error {
	if b, ok := m.Variable(name); ok {
		if b.Const && !d.ChangedInPlace(*b.Slot, v) {
			return ConstError(name)
		}
		v, err := d.assign(m, *b.Slot, v, b.Type)
		b, _ = m.Variable(name)
		if err == nil {
			*b.Slot = v
		}
		return err
	}
	o, taken := m.Content(v).Object(), m.Root(name)
	switch {
	case name == "self" || name == "super":
		return vm.Failf("AssignS"+name[1:], "cannot assign to %s", name)
	case o == nil || o.Dead() || d.AssignmentsMakeNoWay:
		e := vm.Failf("AssignRootNonObj", "there is no variable `%s`", name).
			WithHint("declare it with `let %s = …`, or write `self.%s` for a field", name, name)
		return e.Suggest(name, variableNames(m))
	case taken != nil && taken != o && d.RootsKeepNames:
		return vm.Failf("AssignExistingRoot", "there is a root `%s` already", name)
	case taken != nil && taken != o:
		taken.SetName(&m.Heap, taken.ID(&m.Heap))
	}
	m.MakeRoot(o, name)
	return nil
}

func variableNames(m *vm.Machine) iter.Seq[string] {
	return m.Candidates(func(yield func(string) bool) {
		m.Visible(true, func(b vm.Binding) bool { return yield(b.Name) })
	})
}

// ChangedInPlace tells whether v, the result of op= on old, is the same shared collection. A const allows that.
func (d *Dialect) ChangedInPlace(old, v value.Value) bool {
	return d.Shares && value.Same(old, v) && v.In(value.Sequences|value.Sorted|1<<value.KindPrompt)
}

// ConstError is the error for assigning a const variable.
func ConstError(name string) error {
	return vm.Failf("AssignConst", "cannot assign `%s`: it is const", name).WithHint("declare it with `let` if it has to change")
}
