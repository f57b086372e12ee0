package format

import (
	"encoding/base64"
	"math"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// yamlDecoder turns the library's nodes into values, by the core schema of YAML 1.2.
type yamlDecoder struct {
	reader
	input     meter
	disguised bool // the library was given stand-ins
	anchored  int  // how many of the open nodes have anchors

	weights map[*yaml.Node]int64 // of anchored nodes, and 0 for those that are being weighed
	values  []value.Value        // of the open mappings
	keys    []*yaml.Node         // the key of each of values, or nil if it was merged in
}

func (d *yamlDecoder) at(n *yaml.Node) source.Location { return d.place(n.Line, n.Column) }

// abortAt places at n an error that has no place yet, and unwinds with it.
func (d *yamlDecoder) abortAt(n *yaml.Node, e *source.Error) {
	e.At = d.at(n)
	value.Abort(e)
}

func (d *yamlDecoder) errorOn(n *yaml.Node, format string, args ...any) *source.Error {
	e := source.Errorf(source.Syntax, format, args...)
	e.At = d.at(n)
	return e
}

func (d *yamlDecoder) fail(n *yaml.Node, format string, args ...any) {
	value.Abort(d.errorOn(n, format, args...))
}

func (d *yamlDecoder) document(root *yaml.Node) value.Value {
	d.weights = nil
	d.weigh(root)
	return d.node(root, 0)
}

// weigh returns a lower bound on the bytes that n takes with its aliases expanded. It refuses an alias that
// stands inside its own anchor, and one that cannot fit, before any memory goes to expanding it.
func (d *yamlDecoder) weigh(n *yaml.Node) int64 {
	d.h.Step(1)
	if n.Kind == yaml.AliasNode {
		weight := d.weights[n.Alias]
		if weight == 0 {
			d.fail(n, "the alias *%s stands inside the value that it refers to", n.Value)
		}
		return weight
	}
	weight := int64(value.Size + len(n.Value))
	if n.Kind != yaml.ScalarNode {
		weight += 3 * value.Size
	}
	room := d.h.Available() + int64(d.input.held)
	for i, child := range n.Content {
		childWeight := d.weigh(child)
		if n.Kind == yaml.MappingNode && i%2 == 0 {
			continue // objects share their keys
		}
		if weight += childWeight; weight > room {
			d.abortAt(n, value.Exceeded(source.MemoryLimit, "memory limit exceeded: with its aliases expanded, this value needs over %d bytes", room))
		}
	}
	if n.Anchor != "" {
		if d.weights == nil {
			d.weights = make(map[*yaml.Node]int64)
		}
		d.weights[n] = weight
	}
	return weight
}

func (d *yamlDecoder) node(n *yaml.Node, depth int) (v value.Value) {
	d.h.Step(1)
	if d.anchored == 0 && n.Anchor == "" {
		d.input.release(yamlNodeSize + 2*len(n.Value))
	}
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	if n.Kind == yaml.ScalarNode {
		return d.scalar(n)
	}
	if depth >= d.h.Limits.Nesting {
		d.abortAt(n, nestingError(d.h))
	}
	switch n.Tag {
	case "!", "!!seq", "!!map", "!!set", "!!omap", "!!pairs":
	default:
		d.dropTag(n)
	}
	outer := d.anchored
	if n.Anchor != "" {
		d.anchored++
	}
	if n.Kind == yaml.MappingNode {
		v = d.mapping(n, depth)
	} else {
		list := d.h.NewList(len(n.Content))
		for i := range n.Content {
			list.Push(d.h, d.child(n, i, depth))
		}
		v = list.Value()
	}
	d.anchored = outer
	return v
}

// child converts a child of n and, unless an alias may need it again, lets it go: the nodes take many times the
// memory of the values.
func (d *yamlDecoder) child(n *yaml.Node, i, depth int) value.Value {
	child := n.Content[i]
	if d.anchored == 0 {
		n.Content[i] = nil
	}
	return d.node(child, depth+1)
}

func (d *yamlDecoder) dropTag(n *yaml.Node) {
	if d.mayWarn() {
		d.c.warn(d.errorOn(n, "the tag %s means nothing here, so its value was read without it", quoted(n.Tag)))
	}
}

func (d *yamlDecoder) mapping(n *yaml.Node, depth int) value.Value {
	base, shaper := len(d.values), value.Shaper{Heap: d.h}
	var merged *yaml.Node
	for i := 0; i < len(n.Content); i += 2 {
		key := n.Content[i]
		if key.Tag == "!!merge" {
			if merged != nil {
				d.repeated("<<", key, merged)
			}
			merged = key
			d.merge(&shaper, key, d.child(n, i+1, depth))
			continue
		}
		name := d.keyName(key)
		index, fresh := shaper.Add(name)
		if fresh {
			d.addField(value.Value{})
		} else if earlier := d.keys[base+index]; earlier != nil {
			d.repeated(name, key, earlier)
		}
		v := d.child(n, i+1, depth)
		d.values[base+index], d.keys[base+index] = v, key
	}
	o := shaper.Object(d.values[base:])
	d.values, d.keys = d.values[:base], d.keys[:base]
	if d.anchored == 0 {
		d.input.release(len(n.Content) / 2 * yamlNodeSize)
	}
	return o.Value()
}

func (d *yamlDecoder) addField(v value.Value) {
	d.values = append(grown(d.h, d.values, value.Size), v)
	d.keys = append(grown(d.h, d.keys, 8), nil)
}

func (d *yamlDecoder) repeated(name string, key, earlier *yaml.Node) {
	value.Abort(repeatedKey(name, d.at(key), d.at(earlier)))
}

// keyName gives a key as it is written, whatever type it would have as a value.
func (d *yamlDecoder) keyName(key *yaml.Node) string {
	n := key
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	if n.Kind != yaml.ScalarNode {
		value.Abort(d.errorOn(key, "a key must be text, and this is a list or a mapping").
			WithHint("put quotes around a value that starts with `{{`"))
	}
	return d.content(n)
}

// merge adds the fields of one mapping, or of a list of them, that are not there yet.
func (d *yamlDecoder) merge(shaper *value.Shaper, key *yaml.Node, from value.Value) {
	sources := []value.Value{from}
	if from.IsList() {
		sources = from.List().Items()
	}
	for _, mapping := range sources {
		if mapping.Object() == nil {
			d.fail(key, "only mappings can be merged with <<, and this is %s", describe(mapping))
		}
		for name, v := range mapping.Object().Fields {
			d.h.Step(1)
			if _, fresh := shaper.Add(name); fresh {
				d.addField(v)
			}
		}
	}
}

func (d *yamlDecoder) scalar(n *yaml.Node) value.Value {
	if n.Style&yaml.TaggedStyle != 0 {
		return d.tagged(n)
	}
	if n.Style != 0 || n.Tag == "!" {
		return value.Str(d.content(n))
	}
	return d.resolve(n)
}

func (d *yamlDecoder) tagged(n *yaml.Node) value.Value {
	var v value.Value
	var fits bool
	switch n.Tag {
	case "!!str", "!!timestamp":
		return value.Str(d.content(n))
	case "!!binary":
		d.h.Charge(3 * len(n.Value))
		data, err := base64.StdEncoding.DecodeString(strings.ReplaceAll(n.Value, " ", ""))
		v, fits = value.Blob(value.StringView(data)), err == nil
	case "!!null":
		v = d.resolve(n)
		fits = v.IsNull()
	case "!!bool":
		v = d.resolve(n)
		fits = v.Kind() == value.KindBool
	case "!!int":
		v = d.resolve(n)
		fits = v.IsNumber() && !v.IsFloat()
	case "!!float":
		number := d.resolve(n)
		v, fits = value.Float(number.ToFloat()), number.IsFloat() || number.IsNumber() && isFinite(number.ToFloat())
	default:
		if d.dropTag(n); n.Style != yaml.TaggedStyle {
			return value.Str(d.content(n))
		}
		return d.resolve(n)
	}
	if !fits {
		d.fail(n, "%s is not a valid %s", quoted(n.Value), n.Tag)
	}
	return v
}

// resolve gives a bare scalar its type.
func (d *yamlDecoder) resolve(n *yaml.Node) value.Value {
	s := n.Value
	switch s {
	case "", "~", "null", "Null", "NULL":
		return value.Null()
	case "true", "True", "TRUE", "false", "False", "FALSE":
		return value.Bool(len(s) == len("true"))
	case ".inf", ".Inf", ".INF", "+.inf", "+.Inf", "+.INF":
		return value.Float(math.Inf(1))
	case "-.inf", "-.Inf", "-.INF":
		return value.Float(math.Inf(-1))
	case ".nan", ".NaN", ".NAN":
		return value.Float(math.NaN())
	}
	digits, base := s, 10
	switch {
	case isDigits(unsigned(s)):
	case len(s) > 2 && s[:2] == "0x" && strings.Trim(s[2:], lowerHex+"ABCDEF") == "":
		digits, base = s[2:], 16
	case len(s) > 2 && s[:2] == "0o" && strings.Trim(s[2:], "01234567") == "":
		digits, base = s[2:], 8
	case isDecimal(s):
		f, err := strconv.ParseFloat(s, 64)
		if err != nil {
			value.Abort(d.errorOn(n, floatTooLarge, quoted(s)).WithHint("if it is text, put it in quotes"))
		}
		return value.Float(f)
	default:
		return value.Str(d.content(n))
	}
	v, err := parseInteger(d.h, digits, base)
	if err != nil {
		d.abortAt(n, err)
	}
	return v
}
