package unparse

import "example.com/weft/internal/core/value"

// Survey is the binary form's view of an export. Its methods abort where a budget is spent.
type Survey interface {
	// Holds tells whether o and its content are in the export.
	Holds(o *value.Object) bool
	// Entries returns the entries that the export holds or refers to.
	Entries() []*value.Entry
	// Uses returns how many places hold a collection, a box, a prompt or an entry.
	Uses(v value.Value) int
	// IsKey tells whether the age of an object or an entry decides the order of some set or map.
	IsKey(v value.Value) bool
	// SavePatch appends what the text that p describes has left out, and tells whether there is anything.
	SavePatch(out *value.Buffer, p *Patch) bool
}

// Patch is what source text has said of an export. Its binary form holds the rest, and completes that text when it
// is loaded straight after it.
type Patch struct {
	// Objects holds the objects that the text declares. Order lists them as it does.
	Objects map[*value.Object]*Written
	Order   []*value.Object
	// Funcs holds the named functions that it declares: true for one whose attributes or id it could not say.
	Funcs map[*value.Entry]bool
	// Bare is set if the document stands for one value.
	Bare bool
}

// Written is an object that source text declares.
type Written struct {
	// Holder is the object whose text holds it, or nil for the top and for a root.
	Holder *value.Object
	// Path is the holder's field and then indexes into lists. It is empty for a type declaration and for
	// a child without a field.
	Path value.Path

	// Fields holds the fields that the text does not give exactly. Each flag is set for a part that it does not.
	Fields                            map[string]bool
	Name, ID, Attrs, Prototype, Class bool
	// Children is set if the children are not in the order of the text, followed by those that it leaves out.
	Children bool
	// More is set if the object has entries or children that the text leaves out or does not give exactly.
	More bool
}

// Complete tells whether the text says all about the object.
func (w *Written) Complete() bool {
	return len(w.Fields) == 0 && !w.Name && !w.ID && !w.Attrs && !w.Prototype && !w.Class && !w.Children && !w.More
}
