package format

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

func tomlFormat() *Format {
	f := &Format{
		Name: "toml", Aliases: []string{"application/toml"}, Extensions: []string{".toml"}, MediaType: "text/toml", Encode: encodeTOML,
	}
	return f.readBy(open, parseTOML)
}

// tomlDecoder builds tables from the library's syntax tree, since its own decoder forgets the order of keys.
type tomlDecoder struct {
	reader
	defined map[tomlKey]tomlDefinition
}

type tomlKey struct {
	table *value.Object
	name  string
}

// tomlDefinition is where and how a key was defined, which decides what may still be added to it.
type tomlDefinition struct {
	at   unstable.Range
	how  tomlOrigin
	node *place.Node
}

type tomlOrigin uint8

const (
	byValue       tomlOrigin = iota // key = value: complete
	byDottedKey                     // the a of a.b = value
	byLongHeader                    // the a of [a.b], which may yet get a header of its own
	byHeader                        // [a]
	byArrayHeader                   // [[a]]
)

const (
	tomlNodeSize       = 56
	tomlDefinitionSize = 96 // with the slack of a map
)

// tomlTable is a table and the number of containers around its values.
type tomlTable struct {
	*value.Object
	depth int
	node  *place.Node
}

func parseTOML(r reader) (value.Value, *place.Node) {
	h := r.h
	d := tomlDecoder{reader: r, defined: make(map[tomlKey]tomlDefinition)}
	// The library holds one expression at a time, in an array that it doubles, and copies strings with escapes.
	nodes, length := d.survey()
	scratch := 3*tomlNodeSize<<bits.Len(uint(nodes))/2 + length
	h.Charge(scratch)
	var parser unstable.Parser
	parser.Reset(value.Bytes(d.text))
	root := tomlTable{h.NewObject(), 1, d.node(place.Object, 0, len(d.text))}
	for table := root; parser.NextExpression(); {
		if n := parser.Expression(); n.Kind == unstable.KeyValue {
			d.assign(table, n)
		} else {
			table = d.header(root, n)
		}
	}
	if fault, ok := errors.AsType[*unstable.ParserError](parser.Error()); ok {
		start := len(d.text) - cap(fault.Highlight)
		// The library names a character by its first byte.
		r, _ := utf8.DecodeRuneInString(d.text[start:])
		message := strings.Replace(fault.Message, fmt.Sprintf("%#U", string(r)[0]), fmt.Sprintf("%#U", r), 1)
		d.failAt(start, start+len(fault.Highlight), "%s", message)
	} else if parser.Error() != nil {
		d.failAt(0, 0, "%v", parser.Error())
	}
	h.Release(scratch + len(d.defined)*tomlDefinitionSize)
	return root.Value(), root.node
}

// survey bounds the nodes and the bytes of the largest expression, and checks the nesting of brackets, since
// the library cannot be stopped inside an expression.
func (d *tomlDecoder) survey() (mostNodes, longest int) {
	depth, nodes, start := 0, 0, 0
	for i := 0; i < len(d.text); i++ {
		if i%1024 == 0 {
			d.h.Scan(1024)
		}
		switch c := d.text[i]; c {
		case '[', '{':
			depth++
			d.descend(depth-1, i)
			nodes += 2
		case ']', '}':
			depth = max(depth-1, 0)
		case '=':
			nodes += 3
		case ',', '.':
			nodes++
		case '#':
			comment, _, _ := strings.Cut(d.text[i:], "\n")
			d.h.Scan(len(comment) + 32)
			i += len(comment) - 1
		case '"', '\'':
			i = d.stringEnd(i) - 1
		case '\n':
			if depth == 0 {
				mostNodes, longest, nodes, start = max(mostNodes, nodes), max(longest, i-start), 0, i
			}
		}
	}
	return max(mostNodes, nodes), max(longest, len(d.text)-start)
}

// stringEnd returns the offset after the string that starts at i.
func (d *tomlDecoder) stringEnd(i int) int {
	quote, closer := d.text[i], d.text[i:i+1]
	if strings.HasPrefix(d.text[i:], `"""`) || strings.HasPrefix(d.text[i:], `'''`) {
		closer = d.text[i : i+3]
	}
	for i += len(closer); i < len(d.text); i++ {
		if i%64 == 0 {
			d.h.Scan(64)
		}
		switch c := d.text[i]; {
		case c == '\\' && quote == '"':
			i++
		case c == quote && len(closer) == 1:
			return i + 1
		case c == quote && strings.HasPrefix(d.text[i:], closer):
			return len(d.text) - len(strings.TrimLeft(d.text[i:], closer))
		}
	}
	return len(d.text)
}

func tomlSpan(n *unstable.Node) source.Span {
	return source.NewSpan(int(n.Raw.Offset), int(n.Raw.Offset+n.Raw.Length))
}

func (d *tomlDecoder) define(table tomlTable, key *unstable.Node, how tomlOrigin, v value.Value, node *place.Node) {
	name := d.h.NewStr(value.StringView(key.Data)).Str()
	d.h.Step(1)
	d.h.Charge(tomlDefinitionSize)
	d.defined[tomlKey{table.Object, name}] = tomlDefinition{key.Raw, how, node}
	table.Put(d.h, name, v)
	placeField(table.node, name, tomlSpan(key), node)
}

func (d *tomlDecoder) redefined(key *unstable.Node, earlier tomlDefinition) {
	at, first := key.Raw, earlier.at
	value.Abort(repeatedKey(string(key.Data),
		d.location(int(at.Offset), int(at.Offset+at.Length)), d.location(int(first.Offset), int(first.Offset+first.Length))))
}

// newTable makes a table whose place is the key that names it.
func (d *tomlDecoder) newTable(depth int, key *unstable.Node) tomlTable {
	at := tomlSpan(key)
	d.descend(depth, int(at.Start))
	return tomlTable{d.h.NewObject(), depth + 1, d.node(place.Object, int(at.Start), int(at.End))}
}

// enter returns the table that key names in table, making it if need be.
func (d *tomlDecoder) enter(table tomlTable, key *unstable.Node, how tomlOrigin) tomlTable {
	d.h.Step(1)
	name := value.StringView(key.Data)
	earlier, exists := d.defined[tomlKey{table.Object, name}]
	held, _ := table.Get(name)
	switch {
	case !exists && how == byArrayHeader:
		at := tomlSpan(key)
		d.define(table, key, how, d.h.NewList(1).Value(), d.node(place.List, int(at.Start), int(at.End)))
		return d.enter(table, key, how)
	case !exists:
		inner := d.newTable(table.depth, key)
		d.define(table, key, how, inner.Value(), inner.node)
		return inner
	case earlier.how == byArrayHeader && how == byArrayHeader:
		inner := d.newTable(table.depth+1, key)
		held.List().Push(d.h, inner.Value())
		placeItem(earlier.node, inner.node)
		return inner
	case earlier.how == byArrayHeader && how == byLongHeader:
		last := held.List().Len() - 1
		inner := tomlTable{Object: held.List().At(last).Object(), depth: table.depth + 2}
		if d.placing {
			inner.node = earlier.node.Children[last]
		}
		return inner
	case earlier.how == byLongHeader && (how == byHeader || how == byDottedKey):
		d.defined[tomlKey{table.Object, name}] = tomlDefinition{key.Raw, how, earlier.node}
		if d.placing {
			earlier.node.Key, earlier.node.Span = tomlSpan(key), tomlSpan(key)
		}
	case earlier.how == byDottedKey && how == byDottedKey, earlier.how != byValue && how == byLongHeader:
	default:
		d.redefined(key, earlier)
	}
	return tomlTable{held.Object(), table.depth + 1, earlier.node}
}

func (d *tomlDecoder) header(table tomlTable, n *unstable.Node) tomlTable {
	for keys := n.Key(); keys.Next(); {
		how := byLongHeader
		if keys.IsLast() && n.Kind == unstable.ArrayTable {
			how = byArrayHeader
		} else if keys.IsLast() {
			how = byHeader
		}
		table = d.enter(table, keys.Node(), how)
	}
	return table
}

// assign reads key = value, and returns the offset after it.
func (d *tomlDecoder) assign(table tomlTable, n *unstable.Node) (end int) {
	keys := n.Key()
	for keys.Next() && !keys.IsLast() {
		table = d.enter(table, keys.Node(), byDottedKey)
	}
	key := keys.Node()
	if earlier, exists := d.defined[tomlKey{table.Object, value.StringView(key.Data)}]; exists {
		d.redefined(key, earlier)
	}
	v, node, end := d.value(n.Value(), d.skipPunctuation(int(tomlSpan(key).End)), table.depth)
	d.define(table, key, byValue, v, node)
	return end
}

// skipPunctuation passes what can stand between a key or a value and the next value or closing bracket. The library
// has checked it, but does not say where an array starts and ends.
func (d *tomlDecoder) skipPunctuation(i int) int {
	for ; ; i++ {
		switch d.text[i] {
		case ' ', '\t', '\r', '\n', '=', ',':
		case '#':
			i = d.lineEnd(i)
		default:
			return i
		}
	}
}

// value converts n, which stands at start and inside depth containers.
func (d *tomlDecoder) value(n *unstable.Node, start, depth int) (v value.Value, node *place.Node, end int) {
	d.h.Step(1)
	end = start + 1
	switch n.Kind {
	case unstable.Array:
		d.descend(depth, start)
		list := d.h.NewList(0)
		v, node = list.Value(), d.node(place.List, start, end)
		for items := n.Children(); items.Next(); {
			item, itemNode, itemEnd := d.value(items.Node(), d.skipPunctuation(end), depth+1)
			list.Push(d.h, item)
			placeItem(node, itemNode)
			end = itemEnd
		}
	case unstable.InlineTable:
		table := d.newTable(depth, n)
		v, node = table.Value(), table.node
		for pairs := n.Children(); pairs.Next(); {
			end = d.assign(table, pairs.Node())
		}
	default:
		end = int(tomlSpan(n).End)
		return d.scalar(n, start, end), d.node(place.Scalar, start, end), end
	}
	end = d.skipPunctuation(end) + 1
	placeEnd(node, end)
	return v, node, end
}

func (d *tomlDecoder) scalar(n *unstable.Node, start, end int) value.Value {
	text := value.StringView(n.Data)
	switch n.Kind {
	case unstable.String:
		return d.h.NewStr(text)
	case unstable.Bool:
		return value.Bool(text == "true")
	case unstable.Integer:
		digits, base := strings.ReplaceAll(text, "_", ""), 10
		if prefix := strings.IndexByte("box", digits[min(1, len(digits)-1)]); prefix >= 0 {
			digits, base = digits[2:], [...]int{2, 8, 16}[prefix]
		}
		return d.integer(digits, base, start)
	case unstable.Float:
		switch unsigned(text) {
		case "nan":
			return value.Float(math.NaN())
		case "inf":
			f, _ := strconv.ParseFloat(text, 64)
			return value.Float(f)
		}
		return d.decimal(strings.ReplaceAll(text, "_", ""), start, end)
	}
	if !isTOMLTime(text) {
		d.failAt(start, end, "%s is not a valid date or time", quoted(text))
	}
	return value.Temporal(d.h.NewStr(text).Str())
}

// isTOMLTime tells whether s is a date, a time of day, or both with an optional offset.
func isTOMLTime(s string) bool {
	const date, minutes = len(time.DateOnly), len("15:04")
	if len(s) >= date && s[4] == '-' {
		if _, err := time.Parse(time.DateOnly, s[:date]); err != nil || len(s) == date {
			return err == nil
		}
		if strings.IndexByte("Tt ", s[date]) < 0 {
			return false
		}
		s = s[date+1:]
		if zone := strings.IndexAny(s, "Zz+-"); zone >= 0 {
			if !strings.EqualFold(s[zone:], "z") && (s[zone] > '-' || !isClock(s[zone+1:])) {
				return false
			}
			s = s[:zone]
		}
	}
	if len(s) <= minutes {
		return isClock(s)
	}
	seconds, fraction, hasFraction := strings.Cut(s[minutes+1:], ".")
	return isClock(s[:minutes]) && s[minutes] == ':' && len(seconds) == 2 && isDigits(seconds) && seconds <= "60" &&
		(!hasFraction || isDigits(fraction))
}

func isClock(s string) bool {
	return len(s) == len("15:04") && isDigits(s[:2]) && s[:2] < "24" && s[2] == ':' && isDigits(s[3:]) && s[3:] < "60"
}
