package host

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/path"
)

// Source is where some data came from, for messages.
type Source struct {
	// Label is the name of a file, or an argument such as `--set a=1`.
	Label string
	// Locate finds the text of a part of the data, or of the nearest part around it. It may be nil, or give the zero
	// Location, and is called only for a message.
	Locate func(value.Path) source.Location
}

// At returns the place of a part of the data, or the zero Location.
func (s Source) At(p value.Path) source.Location {
	if s.Locate == nil {
		return source.Location{}
	}
	return s.Locate(p)
}

// Override is a tree of values that win over a document's own. A leaf replaces a field, and a branch leads into one.
// The zero Override is an empty tree. Loading changes a tree, so it serves one load.
type Override struct {
	Step path.Step
	// Value is detached data, or void for a branch. A leaf may have Children too, which apply to its Value.
	Value value.Value
	// Text is the value as it was typed, for a declared type to read; or "".
	Text string
	// Whole is set for a branch that stands for an object, which replaces whatever is no object. Otherwise the
	// branch is a step of a path, and needs something to step into.
	Whole bool
	// Source and Path say where the override was written.
	Source Source
	Path   value.Path

	Children []*Override
	// Placed is set while the field exists only because of the override, and Declared once a file has met it.
	Placed, Declared bool

	byStep map[stepKey]*Override
}

// stepKey tells steps apart. `a.0` may be a name, so it is not the same step as `a[0]`.
type stepKey struct {
	name  string
	index int
}

func keyOf(step path.Step) stepKey {
	if step.IsName {
		return stepKey{name: step.Name, index: -1}
	}
	return stepKey{index: step.Index}
}

const overrideSize = 256

// IsLeaf tells whether o, which may be nil, has a value.
func (o *Override) IsLeaf() bool { return o != nil && !o.Value.IsVoid() }

// Field returns the child of that name, or nil. O may be nil.
func (o *Override) Field(name string) *Override {
	if o == nil {
		return nil
	}
	return o.byStep[stepKey{name: name, index: -1}]
}

// Item returns the child that leads to an item of a list, or nil. O may be nil.
func (o *Override) Item(index int) *Override {
	if o == nil {
		return nil
	}
	i := slices.IndexFunc(o.Children, func(child *Override) bool { return child.Step.IsIndex && child.Step.Index == index })
	if i < 0 {
		return nil
	}
	return o.Children[i]
}

// Add makes child the last child of o, which has none with its step.
func (o *Override) Add(child *Override) {
	if o.byStep == nil {
		o.byStep = make(map[stepKey]*Override)
	}
	o.byStep[keyOf(child.Step)] = child
	o.Children = append(o.Children, child)
}

// descend returns the child for a step, which it makes if need be, as it was last written.
func (o *Override) descend(h *value.Heap, step path.Step, from Source, at value.Path) *Override {
	h.Charge(overrideSize + value.Size*len(at))
	child := o.byStep[keyOf(step)]
	if child == nil {
		child = &Override{Step: step}
		o.Add(child)
	}
	if !child.IsLeaf() {
		child.Source, child.Path = from, slices.Clone(at)
	}
	return child
}

func (o *Override) replace(v value.Value, text string, from Source, at value.Path) {
	*o = Override{Step: o.Step, Value: v, Text: text, Source: from, Path: slices.Clone(at)}
}

// Set makes v the value at a path, in place of whatever the tree has there. Text is v as it was typed, or "".
func (o *Override) Set(h *value.Heap, p path.Path, v value.Value, text string, from Source) error {
	if len(p) == 0 {
		return source.Errorf(source.Runtime, "an override needs the path of a field")
	}
	h.Descend(v, len(p))
	var at value.Path
	for _, step := range p {
		if o.IsLeaf() && o.Value.List() == nil && o.Value.Object() == nil {
			*o = Override{Step: o.Step, Whole: true, Source: from, Path: slices.Clone(at)}
		}
		at = append(at, step.In(!step.IsName))
		o = o.descend(h, step, from, at)
	}
	o.replace(v.OrNull(), text, from, at)
	return nil
}

// Merge adds every field of data. Objects merge at every depth, and anything else replaces what the tree has.
func (o *Override) Merge(h *value.Heap, data *value.Object, from Source) { o.merge(h, data, from, nil) }

func (o *Override) merge(h *value.Heap, data *value.Object, from Source, at value.Path) {
	h.Descend(data.Value(), len(at))
	for name, v := range data.Fields {
		h.Step(1)
		at := append(at, value.Str(name))
		child := o.descend(h, path.Step{Name: name, IsName: true}, from, at)
		if v.Object() == nil {
			child.replace(v, "", from, at)
			continue
		}
		if child.IsLeaf() {
			child.replace(value.Void(), "", from, at)
		}
		child.Whole = true
		child.merge(h, v.Object(), from, at)
	}
}

// trace counts a tree, which is no deeper than the nesting limit.
func (o *Override) trace(t *value.Tracer) {
	t.Bytes(overrideSize)
	t.Value(o.Value)
	for _, child := range o.Children {
		child.trace(t)
	}
}
