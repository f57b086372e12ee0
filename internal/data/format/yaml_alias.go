package format

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/yaml"
)

// yamlAliases is what a decoder keeps for aliases. While the text is read, an alias only shares its anchor's value, and
// the cost of a copy is added up. The copies are made at the end, so a few lines that would expand beyond the budget are
// refused before any memory goes to them.
type yamlAliases struct {
	anchors []yamlAnchor // of this document, by number
	owed    int64        // the bytes that the copies will take
	sharing []int        // the indexes in yamlDecoder.values that hold shared collections
	shared  []sharedEntry
}

// yamlAnchor is an anchored node. It is zero until the node has ended.
type yamlAnchor struct {
	scalar yaml.Event  // if the node is one
	value  value.Value // void for a key that no alias has used as a value
	yamlExtent
}

const yamlAnchorSize = 112

// yamlExtent is the size of a value with its aliases expanded.
type yamlExtent struct {
	bytes  int64 // at least
	height int   // the levels of collections
}

func scalarExtent(e *yaml.Event) yamlExtent {
	return yamlExtent{bytes: int64(value.Size + len(e.Text))}
}

// sharedEntry is an item or a field that still needs its own copy.
type sharedEntry struct {
	holder value.Value
	index  int
}

const sharedEntrySize = value.Size + 8

func (d *yamlDecoder) anchor(number int) *yamlAnchor {
	for len(d.anchors) < number {
		d.anchors = append(grown(d.h, d.anchors, yamlAnchorSize), yamlAnchor{})
	}
	return &d.anchors[number-1]
}

// target returns the anchor of an alias.
func (d *yamlDecoder) target(alias *yaml.Event) *yamlAnchor {
	a := d.anchor(alias.Target)
	if a.scalar.Kind != yaml.Scalar && a.value.IsVoid() {
		value.Abort(d.errorOver(alias.Span, "the alias *%s stands inside the value that it refers to", source.Clip(alias.Text, 40)))
	}
	return a
}

func (d *yamlDecoder) aliasedKey(alias *yaml.Event) string {
	a := d.target(alias)
	if a.scalar.Kind != yaml.Scalar {
		value.Abort(d.errorOver(alias.Span, "a key must be text, and this is a list or a mapping"))
	}
	d.h.Scan(len(a.scalar.Text))
	return a.scalar.Text
}

func (d *yamlDecoder) alias(e *yaml.Event) {
	a := d.target(e)
	if a.value.IsVoid() {
		a.value = d.scalar(&a.scalar)
	}
	if a.scalar.Kind == yaml.Scalar {
		a.yamlExtent = scalarExtent(&a.scalar)
	}
	d.descend(len(d.open)+a.height-1, int(e.Start))
	d.owed += a.bytes
	if room := d.h.Available(); d.owed > room {
		fault := value.Exceeded(source.MemoryLimit, "memory limit exceeded: with its aliases expanded, the data needs over %d bytes", room)
		fault.At = d.file.At(e.Span)
		value.Abort(fault)
	}
	d.add(a.value, a.yamlExtent, a.height > 0)
}

// share notes that an entry of the innermost collection needs a copy.
func (d *yamlDecoder) share(index int) { d.sharing = append(grown(d.h, d.sharing, 8), index) }

// noteShared turns the notes on the entries from firstValue on into notes on the collection that now holds them.
func (d *yamlDecoder) noteShared(holder value.Value, firstValue int) {
	for len(d.sharing) > 0 && d.sharing[len(d.sharing)-1] >= firstValue {
		last := len(d.sharing) - 1
		d.shared = append(grown(d.h, d.shared, sharedEntrySize), sharedEntry{holder, d.sharing[last] - firstValue})
		d.sharing = d.sharing[:last]
	}
}

// copyAliased gives each shared entry a copy of its own.
func (d *yamlDecoder) copyAliased() {
	for _, entry := range d.shared {
		if list := entry.holder.List(); list != nil {
			list.Set(d.h, entry.index, d.copyOf(list.At(entry.index)))
			continue
		}
		object := entry.holder.Object()
		name, v, _ := object.At(entry.index)
		object.Put(d.h, name, d.copyOf(v))
	}
	d.h.Release(cap(d.shared)*sharedEntrySize + cap(d.sharing)*8)
}

// copyOf copies the collections in v, whose height has been checked.
func (d *yamlDecoder) copyOf(v value.Value) value.Value {
	d.h.Step(1)
	if v.IsList() {
		list := d.h.NewList(v.List().Len())
		for _, item := range v.List().Items() {
			list.Push(d.h, d.copyOf(item))
		}
		return list.Value()
	}
	if v.Object() == nil {
		return v
	}
	first, shaper := len(d.values), value.Shaper{Heap: d.h}
	for name, field := range v.Object().Fields {
		shaper.Add(name)
		d.push(d.copyOf(field), false)
	}
	object := shaper.Object(d.values[first:])
	d.values = d.values[:first]
	return object.Value()
}
