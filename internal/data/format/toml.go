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

	"example.com/weft/internal/core/value"
)

func tomlFormat() *Format {
	return &Format{
		Name: "toml", Aliases: []string{"application/toml"}, Extensions: []string{".toml"}, MediaType: "text/toml",
		Decode: decodeTOML, Encode: encodeTOML,
	}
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
	at  unstable.Range
	how tomlOrigin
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
}

func decodeTOML(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	d := tomlDecoder{reader: open(h, in, c), defined: make(map[tomlKey]tomlDefinition)}
	// The library holds one expression at a time, in an array that it doubles, and copies strings with escapes.
	nodes, length := d.survey()
	scratch := 3*tomlNodeSize<<bits.Len(uint(nodes))/2 + length
	h.Charge(scratch)
	var parser unstable.Parser
	parser.Reset(value.Bytes(d.text))
	root := tomlTable{h.NewObject(), 1}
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
		return value.Value{}, d.errorAt(start, start+len(fault.Highlight), "%s", message)
	}
	h.Release(scratch + len(d.defined)*tomlDefinitionSize)
	return root.Value(), parser.Error()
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

func (d *tomlDecoder) fail(n *unstable.Node, format string, args ...any) {
	d.failAt(int(n.Raw.Offset), int(n.Raw.Offset+n.Raw.Length), format, args...)
}

func (d *tomlDecoder) define(table tomlTable, key *unstable.Node, how tomlOrigin, v value.Value) {
	name := d.h.NewStr(value.StringView(key.Data)).Str()
	d.h.Step(1)
	d.h.Charge(tomlDefinitionSize)
	d.defined[tomlKey{table.Object, name}] = tomlDefinition{key.Raw, how}
	table.Put(d.h, name, v)
}

func (d *tomlDecoder) redefined(key *unstable.Node, earlier tomlDefinition) {
	at, first := key.Raw, earlier.at
	value.Abort(repeatedKey(string(key.Data),
		d.location(int(at.Offset), int(at.Offset+at.Length)), d.location(int(first.Offset), int(first.Offset+first.Length))))
}

func (d *tomlDecoder) newTable(depth int, key *unstable.Node) tomlTable {
	d.descend(depth, int(key.Raw.Offset))
	return tomlTable{d.h.NewObject(), depth + 1}
}

// enter returns the table that key names in table, making it if need be.
func (d *tomlDecoder) enter(table tomlTable, key *unstable.Node, how tomlOrigin) tomlTable {
	d.h.Step(1)
	name := value.StringView(key.Data)
	earlier, exists := d.defined[tomlKey{table.Object, name}]
	held, _ := table.Get(name)
	switch {
	case !exists && how == byArrayHeader:
		inner := d.newTable(table.depth+1, key)
		d.define(table, key, how, d.h.ListOf(inner.Value()).Value())
		return inner
	case !exists:
		inner := d.newTable(table.depth, key)
		d.define(table, key, how, inner.Value())
		return inner
	case earlier.how == byArrayHeader && (how == byArrayHeader || how == byLongHeader):
		tables := held.List()
		if how == byArrayHeader {
			tables.Push(d.h, d.h.NewObject().Value())
		}
		return tomlTable{tables.At(tables.Len() - 1).Object(), table.depth + 2}
	case earlier.how == byLongHeader && (how == byHeader || how == byDottedKey):
		d.defined[tomlKey{table.Object, name}] = tomlDefinition{key.Raw, how}
	case earlier.how == byDottedKey && how == byDottedKey, earlier.how != byValue && how == byLongHeader:
	default:
		d.redefined(key, earlier)
	}
	return tomlTable{held.Object(), table.depth + 1}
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

func (d *tomlDecoder) assign(table tomlTable, n *unstable.Node) {
	keys := n.Key()
	for keys.Next() && !keys.IsLast() {
		table = d.enter(table, keys.Node(), byDottedKey)
	}
	key := keys.Node()
	if earlier, exists := d.defined[tomlKey{table.Object, value.StringView(key.Data)}]; exists {
		d.redefined(key, earlier)
	}
	d.define(table, key, byValue, d.value(n.Value(), key, table.depth))
}

// value converts n, which stands under key and inside depth containers.
func (d *tomlDecoder) value(n, key *unstable.Node, depth int) value.Value {
	d.h.Step(1)
	text := value.StringView(n.Data)
	switch n.Kind {
	case unstable.String:
		return d.h.NewStr(text)
	case unstable.Bool:
		return value.Bool(text == "true")
	case unstable.Integer, unstable.Float:
		return d.number(n, strings.ReplaceAll(text, "_", ""))
	case unstable.Array:
		d.descend(depth, int(key.Raw.Offset))
		list := d.h.NewList(0)
		for items := n.Children(); items.Next(); {
			list.Push(d.h, d.value(items.Node(), key, depth+1))
		}
		return list.Value()
	case unstable.InlineTable:
		table := d.newTable(depth, n)
		for pairs := n.Children(); pairs.Next(); {
			d.assign(table, pairs.Node())
		}
		return table.Value()
	default:
		if !isTOMLTime(text) {
			d.fail(n, "%s is not a valid date or time", quoted(text))
		}
		return value.Temporal(d.h.NewStr(text).Str())
	}
}

func (d *tomlDecoder) number(n *unstable.Node, text string) value.Value {
	if n.Kind == unstable.Integer {
		base := 10
		if prefix := strings.IndexByte("box", text[min(1, len(text)-1)]); prefix >= 0 {
			text, base = text[2:], [...]int{2, 8, 16}[prefix]
		}
		return d.integer(text, base, int(n.Raw.Offset))
	}
	if unsigned(text) == "nan" {
		return value.Float(math.NaN())
	}
	if unsigned(text) == "inf" {
		f, _ := strconv.ParseFloat(text, 64)
		return value.Float(f)
	}
	v, ok := ParseDecimal(d.h, text, d.c)
	if !ok {
		d.fail(n, floatTooLarge, quoted(text))
	}
	return v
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
