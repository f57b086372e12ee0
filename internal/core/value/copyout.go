package value

import "slices"

// CopyOut copies plain data, as deep as its maker allowed, into a template that refers to nothing of the document's.
// Any number of goroutines may read the copy while the document runs on.
func (h *Heap) CopyOut(plain Value) Value {
	f := freezer{h: h}
	return f.freeze(plain)
}

type freezer struct {
	h           *Heap
	latest, its *Shape // the shape last met, and its copy
	shapes      map[*Shape]*Shape
}

func (f *freezer) freeze(v Value) Value {
	var items []Value
	if l := v.List(); l != nil {
		list := f.h.ListOf(l.Items()...)
		v, items = list.Value(), list.Items()
	} else if o := v.Object(); o != nil {
		object := f.h.newObject(f.shape(o.shape), o.values(), o.slots.len())
		v, items = object.Value(), object.slots.all()
	} else {
		return v.Portable()
	}
	f.h.Step(1 + len(items)/4)
	for i, item := range items {
		if !item.tagged() {
			items[i] = f.freeze(item)
		}
	}
	return v
}

func (f *freezer) shape(s *Shape) *Shape {
	if s.owner == nil {
		return s
	}
	if s == f.latest {
		return f.its
	}
	frozen := f.shapes[s]
	if frozen == nil {
		f.h.Charge(shapeSize + Size*len(s.keys))
		if s.dict != nil {
			f.h.ChargeEach(int64(len(s.keys)), dictionaryCost)
		}
		frozen = NewShape(slices.Clone(s.keys), nil)
	}
	if f.latest != nil {
		if f.shapes == nil {
			f.shapes = make(map[*Shape]*Shape)
		}
		f.shapes[f.latest] = f.its
	}
	f.latest, f.its = s, frozen
	return frozen
}

// Disown takes o out of the tree, and its name with it. Unlike Drop, it leaves o whole for whatever else holds it.
func (o *Object) Disown(h *Heap) {
	o.allowMove(h, "remove")
	o.rename(h, nil)
	o.unlink(h)
	h.Names++
	h.Epoch++
}
