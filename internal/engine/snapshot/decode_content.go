package snapshot

import (
	"math"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

func (d *decoder) postpone(change func()) {
	d.h.Charge(64)
	d.later = append(d.later, change)
}

// selfFrom returns the object that a function belongs to: the target, in place of one that was left behind.
func (d *decoder) selfFrom(n int) *value.Object {
	if o := d.objects[n]; o.origin != originOutside || !o.is.Dead() {
		return o.is
	}
	return d.target
}

func (d *decoder) entryContent(i int) {
	e, parts := d.entries[i], d.flags(entryEnd)
	allowed := entryMeta | entryID | entryMarks
	switch e.sort {
	case sortFunction:
		allowed |= entryOwners | entryHome | entryBound | entryCaptures
	case sortExport:
		allowed |= entryOwners | entryHome | entryBound
	case sortField:
		allowed |= entryOwners | entryValue
	case sortOpaque:
		allowed |= entryOwners
	}
	if parts&^allowed != 0 || parts != 0 && (e.sort == sortOutsideFunction || e.sort == sortOutsideData) {
		d.fail("an entry has a part that its sort cannot have")
	}
	if parts&entryMeta != 0 {
		if meta := d.optionalMeta(); e.sort == sortDeclared {
			d.postpone(func() { e.Annotate(d.h, meta) })
		} else {
			e.SetMeta(meta)
		}
	}
	if parts&entryID != 0 {
		id := d.text()
		d.postpone(func() {
			if e.KnownID() == "" {
				e.SetID(d.h, id)
			}
		})
	}
	if parts&entryOwners != 0 {
		d.owners(e.Entry)
	}
	if parts&entryMarks != 0 {
		for range d.claim(d.count()) {
			mark := d.text()
			d.postpone(func() { e.Invalidate(d.h, mark) })
		}
	}
	if parts&entryHome != 0 {
		e.Func().Home = d.selfFrom(d.objectNumber())
	}
	if parts&entryBound != 0 {
		e.Func().Bound = d.attrs(false)
	}
	if parts&entryValue != 0 {
		e.SetFieldValue(d.fieldValue(e.Meta()))
	}
	if e.sort == sortFunction {
		d.captures(e.Func(), parts&entryCaptures != 0)
	}
}

// captures reads the variables that the code of f expects.
func (d *decoder) captures(f *value.Func, present bool) {
	expected := vm.TextOf(d.h, f).Captures
	if present != (len(expected) > 0) {
		d.fail("a function does not have the variables of its code")
	}
	d.h.ChargeEach(int64(d.claim(len(expected))), 2*value.Size)
	for _, variable := range expected {
		n := d.below(len(d.cells) + 1)
		if n == len(d.cells) {
			d.cells = append(d.cells, d.h.NewCell(d.value(0)).Ref())
		}
		if !mayHold(variable.Type, d.h.Content(d.cells[n])) {
			d.fail("a captured variable does not have its type")
		}
		f.Captures = append(f.Captures, d.cells[n])
	}
}

// mayHold tells whether a variable of the type t, which may be nil, can hold a value of v's kind.
func mayHold(t *value.Type, v value.Value) bool {
	return t == nil || t.Form != value.FormKind || v.IsEmpty() || v.In(t.Accepts) || v.Kind() == t.Kind || v.Handle() != nil
}

func (d *decoder) placeRow(int) {
	e, fields := d.entries[d.below(len(d.entries))], d.below(math.MaxInt32)
	if e.sort == sortFunction || e.sort == sortExport {
		e.Func().SetFieldsBefore(fields)
	}
}

// owners attaches an anonymous function. Other entries are attached by their owners, and only take the order.
func (d *decoder) owners(e *value.Entry) {
	n := d.claim(d.count())
	d.h.ChargeEach(int64(n), 8)
	owners := make([]*value.Object, n)
	for k := range owners {
		owners[k] = d.selfFrom(d.objectNumber())
		if anonymous(e) {
			e.Attach(d.h, owners[k])
		}
	}
	if n > 1 {
		d.last = append(d.last, func() { e.OrderOwners(d.h, owners) })
	}
}

func (d *decoder) fieldValue(meta *value.Meta) value.Value {
	v := d.value(0)
	if v.IsVoid() {
		d.fail("a field has no value")
	}
	if meta != nil && meta.Computed && v.Func() == nil {
		d.fail("a computed default is no function")
	}
	return v
}

// name reads the name of an object. Those that come often are shared.
func (d *decoder) name() *string {
	n := d.below(d.strings.len())
	recent := &d.names[n%len(d.names)]
	if recent.name == nil || recent.number != n {
		d.h.Charge(value.Size)
		recent.number, recent.name = n, new(d.strings.at(n))
	}
	return recent.name
}

func (d *decoder) objectContent(int) {
	d.current = d.objectNumber()
	o, parts := &d.objects[d.current], d.flags(hasEnd)
	if o.body == nil || o.filled {
		d.fail("an object has content that it cannot have")
	}
	if o.is != o.body {
		d.landing = append(d.landing, d.current)
	}
	if parts&hasParent != 0 {
		d.place(o, &d.objects[d.objectNumber()])
	}
	o.filled = true
	if parts&hasName != 0 {
		d.rename(o, d.name())
	}
	if parts&^(hasParent|hasName) != 0 || o.origin == originRoot {
		d.rareParts(o, parts)
	}
	for i, n := 0, o.body.Len(); i < n; i++ {
		if d.at < len(d.data) && d.data[d.at] == tagAttached {
			d.at++
			name, _, _ := o.body.At(i)
			if e := d.entries[d.below(len(d.entries))]; e.sort != sortField || e.Name() != name || !e.Attach(d.h, o.body) {
				d.fail("a field is some other entry")
			}
		} else {
			*o.body.Slot(int32(i)) = d.fieldValue(o.body.MetaAt(i))
		}
	}
}

// place gives an object its parent. That has its content already, so no object can come to lie below itself.
func (d *decoder) place(o, parent *object) {
	child := o.is
	switch {
	case o.origin == originTop || o.origin == originRoot || !parent.filled && parent.origin != originOutside:
		d.fail("an object has a parent that it cannot have")
	case parent.origin == originOutside:
		// Only a type can extend one that is not in the file.
		d.last = append(d.last, func() {
			if scopeOf(child) != nil && scopeOf(parent.is) != nil {
				child.MoveTo(d.h, parent.is)
			}
		})
	case o.origin == originOwn && child != o.body: // it stays where the document has it
	case child != o.body || parent.is != parent.body && d.flagBits&headPatch != 0:
		d.moves = append(d.moves, move{child, parent.is})
	default:
		parent.body.Adopt(child)
	}
}

// move is a change of parent that waits for the commit.
type move struct{ child, parent *value.Object }

func (d *decoder) rename(o *object, name *string) {
	switch target := o.is; {
	case target == o.body:
		target.InitName(name)
	case o.origin >= originHeld,
		o.origin == originTop && d.whole && target == d.h.Main() && (d.fresh || d.flagBits&headPatch != 0):
		d.postpone(func() { target.ShareName(d.h, name) })
	}
}

func (d *decoder) rareParts(o *object, parts int) {
	h, target := d.h, o.is
	if o.origin == originRoot && target == o.body {
		d.postpone(func() { h.MakeRoot(target, "") })
	}
	if parts&hasAdopter != 0 && target == o.body && target.Parent() != nil {
		target.InitAdopted()
	}
	if parts&hasAdoption != 0 {
		d.adopters = append(d.adopters, target)
	}
	if parts&hasNoName != 0 {
		d.rename(o, nil)
	}
	if parts&hasPrototype != 0 {
		proto := &d.objects[d.objectNumber()]
		if target != o.body || proto.is != proto.body {
			d.postpone(func() { target.SetPrototype(h, proto.is) })
		} else if !target.SetPrototype(h, proto.is) {
			d.fail("an object is its own prototype")
		}
	}
	if parts&hasID != 0 {
		id := d.text()
		d.postpone(func() {
			if target.KnownID() == "" {
				target.SetID(h, id)
			}
		})
	}
	if parts&hasAttributes != 0 {
		if attrs := d.attrs(true); d.flagBits&headPatch != 0 {
			d.postpone(func() { target.SetAttrs(h, attrs) })
		} else {
			o.body.SetAttrs(h, attrs)
		}
	}
	if parts&hasEntries != 0 {
		for range d.claim(d.count()) {
			switch e := d.entries[d.below(len(d.entries))]; {
			case e.sort == sortDeclared || e.sort == sortDroppedFunction:
			case e.sort > sortOpaque || e.sort == sortField || anonymous(e.Entry) || o.body.Func(e.Name()) != nil || !e.Attach(h, o.body):
				d.fail("an object has an entry that it cannot have")
			}
		}
	}
}

// constants is what the default of a type's field can be without being computed.
const constants = value.Numbers | 1<<value.KindVoid | 1<<value.KindNull | 1<<value.KindBool | 1<<value.KindStr |
	1<<value.KindBlob | 1<<value.KindVersion

func (d *decoder) classRow(int) {
	proto := d.objects[d.objectNumber()]
	class := &value.Class{Name: d.text(), Scope: proto.is}
	bits := d.flags(classEnd)
	class.Declared, class.Private, class.Closed = bits&classDeclared != 0, bits&classPrivate != 0, bits&classClosed != 0
	if class.Closed && class.Declared {
		d.fail("a type is of two sorts")
	}
	if proto.body == nil {
		d.fail("a type has no prototype")
	}
	if class.Declared {
		scope := d.objectNumber()
		class.Scope = d.selfFrom(scope)
		if class.Scope == proto.is || proto.origin != originOwn && proto.origin != originDeclared {
			d.fail("a type is declared where it cannot be")
		}
		n := d.claim(d.count())
		d.h.ChargeEach(int64(n), 80)
		class.Fields = make([]value.ClassField, n)
		for i := range class.Fields {
			class.Fields[i] = d.classField()
		}
	}
	d.postpone(func() { d.h.Define(proto.is, class) })
}

func (d *decoder) classField() value.ClassField {
	name, bits := d.text(), d.flags(fieldEnd)
	field := value.ClassField{
		Name: name, Optional: bits&fieldOptional != 0, Computed: bits&fieldComputed != 0,
		Type: d.optionalType(), Meta: d.optionalMeta(), Default: d.value(0),
	}
	if field.Type == nil || field.Computed && field.Default.Func() == nil || !field.Computed && !field.Default.In(constants) {
		d.fail("a field of a type has no type, or a default that it cannot have")
	}
	return field
}

// setBare makes the document stand for its one value, if the file says so and that is there.
func (d *decoder) setBare() {
	_, held := d.target.Get(host.BareField)
	host.Of(d.m).Bare = d.flagBits&headBare != 0 && held
}
