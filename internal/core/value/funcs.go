package value

import (
	"math"
	"slices"
)

// Funcs returns the object's own named functions, in order. The slice must not be changed.
func (o *Object) Funcs() []*Func {
	if o.extra == nil {
		return nil
	}
	if o.extra.lender != nil {
		o.extra.ownFuncs()
	}
	return o.extra.funcs
}

// HasMarkedFunc tells whether one of the object's own functions has metadata.
func (o *Object) HasMarkedFunc(h *Heap) bool {
	funcs := o.Funcs()
	h.Step(1 + len(funcs)/8)
	for _, f := range funcs {
		if f.meta != nil {
			return true
		}
	}
	return false
}

const fewFuncs = 32

func (o *Object) funcIndex(name string) int {
	if o.extra == nil {
		return -1
	}
	if len(o.extra.funcs) > fewFuncs {
		if o.extra.funcIndex == nil {
			o.extra.indexFuncs()
		}
		return o.extra.funcIndex[name] - 1
	}
	return slices.IndexFunc(o.extra.funcs, func(f *Func) bool { return f.name == name })
}

// Func returns the object's own function of that name, or nil.
func (o *Object) Func(name string) *Func {
	i := o.funcIndex(name)
	switch {
	case i < 0:
		return nil
	case o.extra.lender != nil:
		return o.extra.lender.function(o.extra.funcs[i])
	}
	return o.extra.funcs[i]
}

func (o *Object) listFunc(h *Heap, f *Func) {
	h.Charge(dictionaryCost)
	extra, funcs := o.extend(h), o.Funcs()
	h.Epoch++
	o.record(h)
	if o.methods != o {
		extra.prototype, o.methods = o.methods, o
	}
	if i := o.funcIndex(f.name); i >= 0 {
		f.takePlace(o, int(funcs[i].place))
		funcs[i].disown(h, o)
		if h.recording() { // the journal has the old slice
			h.Fuel -= int64(len(funcs) / 16)
			extra.funcs = slices.Clone(funcs)
		}
		extra.funcs[i] = f
		return
	}
	f.takePlace(o, o.slots.len())
	extra.funcs = append(funcs, f)
	if extra.funcIndex != nil {
		extra.indexChanges++
		extra.funcIndex[f.name] = len(extra.funcs)
	}
}

func (o *Object) unlistFunc(h *Heap, f *Func) {
	if f.name != "" && o.Func(f.name) == f {
		h.Step(len(o.extra.funcs))
		h.Epoch++
		o.record(h)
		o.extra.funcs, o.extra.funcIndex = without(o.Funcs(), f), nil
	}
}

func (extra *objectExtra) indexFuncs() {
	extra.funcIndex = make(map[string]int, len(extra.funcs))
	for i, f := range extra.funcs {
		extra.funcIndex[f.name] = i + 1
	}
}

func (f *Func) takePlace(o *Object, place int) {
	if f.owner == o {
		f.place = uint16(min(place, math.MaxUint16))
	}
}

// moveFuncs keeps the functions in their places among the fields when slots go.
func (o *Object) moveFuncs(h *Heap, newPlace func(old int) int) {
	h.Fuel -= int64(len(o.Funcs()) / 8)
	for _, f := range o.Funcs() {
		if place := newPlace(int(f.place)); place != int(f.place) {
			f.record(h)
			f.takePlace(o, place)
		}
	}
}

// Member is a field or a named function.
type Member struct {
	Name  string
	Value Value // of a field, or the function
	Meta  *Meta
	Func  *Func // nil for a field
}

// Members yields the fields and the named functions together, in the order in which they were added. One that has
// been declared again keeps its place. The loop must not add or remove any.
func (o *Object) Members(yield func(Member) bool) {
	if d := o.shape.dict; d != nil && d.holes > 0 {
		o.compact()
	}
	funcs := o.Funcs()
	for i := 0; i <= o.Len(); i++ {
		for ; len(funcs) > 0 && (i == o.Len() || funcs[0].FieldsBefore() <= i); funcs = funcs[1:] {
			if f := funcs[0]; !yield(Member{f.name, f.Value(), f.meta, f}) {
				return
			}
		}
		if i == o.Len() {
			return
		}
		if name, v, meta := o.At(i); !v.IsErased() && !yield(Member{name, v, meta, nil}) {
			return
		}
	}
}

// FieldsBefore returns how many fields precede the named function f in Members, if no field has been removed since
// that ran. A function with several owners has no place of its own, and follows the function before it.
func (f *Func) FieldsBefore() int {
	if f.extra != nil && len(f.extra.others) > 0 {
		return 0
	}
	return int(f.place)
}

// SetFieldsBefore gives a new function, which has its name, its place in Members.
func (f *Func) SetFieldsBefore(n int) { f.takePlace(f.owner, n) }
