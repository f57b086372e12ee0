package value

import (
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
	if o.methods != o {
		extra.prototype, o.methods = o.methods, o
	}
	if i := o.funcIndex(f.name); i >= 0 {
		funcs[i].disown(h, o)
		funcs[i] = f
		return
	}
	if extra.funcs = append(funcs, f); extra.funcIndex != nil {
		extra.funcIndex[f.name] = len(extra.funcs)
	}
}

func (o *Object) unlistFunc(h *Heap, f *Func) {
	if f.name != "" && o.Func(f.name) == f {
		h.Step(len(o.extra.funcs))
		h.Epoch++
		o.extra.funcs, o.extra.funcIndex = without(o.Funcs(), f), nil
	}
}

func (extra *objectExtra) indexFuncs() {
	extra.funcIndex = make(map[string]int, len(extra.funcs))
	for i, f := range extra.funcs {
		extra.funcIndex[f.name] = i + 1
	}
}
