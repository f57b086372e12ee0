package format

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/yaml"
)

// yamlDecoder builds values from the parser's events. The entries of all the open collections lie on one stack, so that
// each collection is made in one allocation when it ends.
type yamlDecoder struct {
	reader
	single    bool // a second document is an error
	skipEmpty bool // an empty document gives no value

	open   []yamlCollection
	values []value.Value // the finished documents, and then the entries of each of open
	keys   []source.Pos  // where the key of each field of the open mappings starts, or mergedIn
	yamlAliases
}

// mergedIn is the place of a key that came with <<, and that a key of the mapping's own may still replace.
const mergedIn = -1

// yamlCollection is a sequence or a mapping that has not ended.
type yamlCollection struct {
	isMapping          bool
	start              source.Pos
	anchor             int
	firstValue, keysAt int // its place in yamlDecoder.values and keys
	yamlExtent             // so far

	shaper value.Shaper
	// field is the index in the mapping for the value that comes next, or else awaitsKey or awaitsMerge.
	field    int
	mergeKey source.Span // empty if it has had none
}

const (
	awaitsKey   = -1
	awaitsMerge = -2

	yamlCollectionSize = 96
)

// documents reads the whole stream.
func (d *yamlDecoder) documents() []value.Value {
	yaml.Parse(d.h, d.file, d.event)
	d.copyAliased()
	d.h.Release(cap(d.values)*value.Size + cap(d.keys)*4 + cap(d.open)*yamlCollectionSize + cap(d.anchors)*yamlAnchorSize)
	return d.values
}

func (d *yamlDecoder) event(e *yaml.Event) {
	isKey := len(d.open) > 0 && d.innermost().isMapping && d.innermost().field == awaitsKey
	switch {
	case e.Kind == yaml.Document:
		if d.single && len(d.values) > 0 {
			value.Abort(d.errorOver(e.Span, "a second document starts here, and only one can be read").
				WithHint("the format yaml-stream reads the documents as a list"))
		}
		d.anchors = d.anchors[:0]
	case e.Kind == yaml.End:
		d.end()
	case isKey:
		d.key(e)
	case e.Kind == yaml.Alias:
		d.alias(e)
	case e.Kind != yaml.Scalar:
		d.start(e)
	case len(d.open) > 0 || !d.skipEmpty || !e.IsEmpty():
		v := d.scalar(e)
		if e.Anchor != 0 {
			*d.anchor(e.Anchor) = yamlAnchor{scalar: *e, value: v}
		}
		d.add(v, scalarExtent(e), false)
	}
}

func (d *yamlDecoder) innermost() *yamlCollection { return &d.open[len(d.open)-1] }

func (d *yamlDecoder) errorOver(at source.Span, format string, args ...any) *source.Error {
	return d.errorAt(int(at.Start), int(at.End), format, args...)
}

func (d *yamlDecoder) start(e *yaml.Event) {
	switch e.Tag {
	case "", "!", "!!seq", "!!map", "!!set", "!!omap", "!!pairs":
	default:
		d.dropTag(e)
	}
	d.open = append(grown(d.h, d.open, yamlCollectionSize), yamlCollection{
		isMapping: e.Kind == yaml.Mapping, start: e.Start, anchor: e.Anchor, firstValue: len(d.values), keysAt: len(d.keys),
		yamlExtent: yamlExtent{bytes: 4 * value.Size, height: 1}, shaper: value.Shaper{Heap: d.h}, field: awaitsKey,
	})
}

func (d *yamlDecoder) end() {
	c := d.innermost()
	var v value.Value
	if entries := d.values[c.firstValue:]; c.isMapping {
		v = c.shaper.Object(entries).Value()
	} else {
		v = d.h.ListOf(entries...).Value()
	}
	d.noteShared(v, c.firstValue)
	if c.anchor != 0 {
		*d.anchor(c.anchor) = yamlAnchor{value: v, yamlExtent: c.yamlExtent}
	}
	d.values, d.keys, d.open = d.values[:c.firstValue], d.keys[:c.keysAt], d.open[:len(d.open)-1]
	d.add(v, c.yamlExtent, false)
}

// add gives a value to the innermost collection. Shared says that it is a collection which stands elsewhere too.
func (d *yamlDecoder) add(v value.Value, extent yamlExtent, shared bool) {
	if len(d.open) == 0 {
		d.push(v, shared)
		return
	}
	c := d.innermost()
	c.bytes += extent.bytes
	c.height = max(c.height, extent.height+1)
	switch {
	case !c.isMapping:
		d.push(v, shared)
	case c.field == awaitsMerge:
		d.merge(c, v)
	default:
		d.values[c.firstValue+c.field] = v
		if shared {
			d.share(c.firstValue + c.field)
		}
	}
	c.field = awaitsKey
}

func (d *yamlDecoder) push(v value.Value, shared bool) {
	if shared {
		d.share(len(d.values))
	}
	d.values = append(grown(d.h, d.values, value.Size), v)
}

// key starts a field. A key is its text, whatever type it would have as a value.
func (d *yamlDecoder) key(e *yaml.Event) {
	c, name, at := d.innermost(), e.Text, e.Whole()
	if e.Anchor != 0 {
		*d.anchor(e.Anchor) = yamlAnchor{scalar: *e}
	}
	if e.IsMergeKey() {
		if c.mergeKey.End > 0 {
			d.repeated("<<", at, c.mergeKey.Start)
		}
		c.field, c.mergeKey = awaitsMerge, at
		return
	}
	if e.Kind == yaml.Alias {
		name = d.aliasedKey(e)
	}
	// Most keys repeat those of an earlier object, and need no copy.
	if known, ok := c.shaper.Expected(); ok && known == name {
		name = known
	} else {
		d.h.Charge(len(name))
		name = strings.Clone(name)
	}
	index, fresh := c.shaper.Add(name)
	if fresh {
		d.addField(value.Value{}, false)
	} else if earlier := d.keys[c.keysAt+index]; earlier != mergedIn {
		d.repeated(name, at, earlier)
	}
	c.field, d.keys[c.keysAt+index] = index, at.Start
}

func (d *yamlDecoder) addField(v value.Value, shared bool) {
	d.push(v, shared)
	d.keys = append(grown(d.h, d.keys, 4), mergedIn)
}

func (d *yamlDecoder) repeated(name string, key source.Span, earlier source.Pos) {
	value.Abort(repeatedKey(name, d.file.At(key), d.location(int(earlier), int(earlier)+1)))
}

// merge adds to c the fields of one mapping, or of a list of them, that are not there yet.
func (d *yamlDecoder) merge(c *yamlCollection, from value.Value) {
	sources := []value.Value{from}
	if from.IsList() {
		sources = from.List().Items()
	}
	for _, mapping := range sources {
		if mapping.Object() == nil {
			value.Abort(d.errorOver(c.mergeKey, "only mappings can be merged with <<, and this is %s", describe(mapping)))
		}
		for name, v := range mapping.Object().Fields {
			d.h.Step(1)
			if _, fresh := c.shaper.Add(name); fresh {
				d.addField(v, v.IsList() || v.Object() != nil)
			}
		}
	}
}
