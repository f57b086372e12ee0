package value

import "slices"

// Recipe repeats a cast that made an object an instance of a type, without looking anything up. It holds while the
// heap's Epoch does.
type Recipe struct {
	From, To  *Shape // To has the fields of From first
	Prototype *Object
	// Fields says what each field of From may hold.
	Fields []RecipeField
	// Defaults is the values of the other fields of To. They hold nothing mutable.
	Defaults []Value
	// Model is what the prototype's fields held, where the cast depends on that.
	Model []Value
}

// RecipeField is what a cast leaves alone in one field, or converts without fail.
type RecipeField struct {
	Accepts  Kinds
	Widens   bool    // an int becomes a float
	Instance *Object // objects that have this prototype, and no functions of their own
}

// Apply casts o, which may be nil, and reports false if the recipe does not cover it.
func (r *Recipe) Apply(h *Heap, o *Object) bool {
	const harmless = flagBorrowsName | flagAdopts | flagAdopted | flagTransient
	if o == nil || o.shape != r.From || o.methods != nil || o.flags&^harmless != 0 || !o.Writable(h) {
		return false
	}
	if r.Model != nil && !slices.Equal(r.Model, r.Prototype.slots.all()) {
		return false
	}
	for i := range r.Fields {
		switch field, v := &r.Fields[i], o.slots.at(i); {
		case field.Widens && v.IsInt():
			*v = Float(float64(v.Int())) // as the full cast would, if a later field is not covered
		case v.In(field.Accepts):
		case field.Instance == nil || v.Object() == nil || v.Object().methods != field.Instance:
			return false
		}
	}
	if len(r.To.keys) > o.slots.cap() {
		o.growSlots(h, len(r.To.keys))
	}
	o.slots.length = uint32(len(r.To.keys))
	for i, v := range r.Defaults { // for so few, a bulk copy costs more
		*o.slots.at(len(r.Fields) + i) = v
	}
	o.shape, o.methods = r.To, r.Prototype
	return true
}
