package format

import (
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
)

// jsonDecoder builds values straight from the text. Its methods take the offset at which to read and return the
// offset after what they read, which keeps it in a register.
type jsonDecoder struct {
	reader
	probing bool // only standard JSON will do, and nobody wants to know what is wrong
	inLine  bool // text ends where the current line of JSON Lines does

	stack   []value.Value // the items and field values of the open containers
	scratch []byte        // the latest string that had escapes
	// shapes holds shapes met before, by a hash of depth and first key. Records mostly repeat their keys, which
	// can then be compared in place. No key of these shapes needs an escape.
	shapes [64]*value.Shape
	recent *recentStrings // nil for a short text
}

// notJSON is the panic with which a probe gives up.
type notJSON struct{}

func (d *jsonDecoder) fail(start, end int, format string, args ...any) {
	if d.probing {
		panic(notJSON{})
	}
	d.failAt(start, end, format, args...)
}

// unexpected reports what stands at i in place of what was wanted.
func (d *jsonDecoder) unexpected(i int, wanted string) {
	if d.probing {
		panic(notJSON{})
	}
	if i >= len(d.text) && d.inLine {
		value.Abort(d.errorAt(i, i, "expected %s, but the line ends", wanted).
			WithHint("in JSON Lines each value stands on one line; if this is one JSON text, read it as json"))
	}
	e := d.expectation(i, wanted)
	r, _ := utf8.DecodeRuneInString(d.text[min(i, len(d.text)):])
	switch found := e.At.File.Slice(e.At.Span); {
	case r == '\'' || r == '“' || r == '”' || r == '‘' || r == '’':
		e.Hint = `JSON puts strings in straight double quotes (")`
	case found == "NaN" || found == "Infinity":
		e.Hint = "JSON has only finite numbers"
	case wanted == theEnd && !d.inLine && (r == '{' || r == '['):
		e.Hint = "if the file has one value on each line, read it as ndjson"
	}
	value.Abort(e)
}

const theEnd = "nothing more after the value"

// whole reads the one value that the text holds from i on.
func (d *jsonDecoder) whole(i, depth int) value.Value {
	d.h.Step(1)
	if d.recent == nil && len(d.text) > chunk {
		d.recent = new(recentStrings)
	}
	v, i := d.value(i, depth)
	d.finish(i)
	return v
}

// finish checks that only white space and comments stand from i on.
func (d *jsonDecoder) finish(i int) {
	if rest := d.skip(i); rest < len(d.text) {
		d.unexpected(rest, theEnd)
	}
}

// peek returns the byte at i, or 0 at the end.
func (d *jsonDecoder) peek(i int) byte {
	if uint(i) < uint(len(d.text)) {
		return d.text[i]
	}
	return 0
}

// skip passes white space and comments.
func (d *jsonDecoder) skip(i int) int {
	for text := d.text; i < len(text); i++ {
		switch text[i] {
		case ' ', '\n', '\t', '\r':
			if i%chunk == 0 {
				d.h.Scan(chunk)
			}
		case '/':
			i = d.comment(i) - 1
		default:
			return i
		}
	}
	return i
}

func (d *jsonDecoder) comment(i int) int {
	switch rest := d.text[i:]; {
	case d.probing:
		panic(notJSON{})
	case strings.HasPrefix(rest, "/*"):
		return d.after(i, "/*", "*/", "comment")
	case !strings.HasPrefix(rest, "//"):
		d.failAt(i, i+1, "a comment starts with // or /*")
	}
	return d.lineEnd(i)
}

func (d *jsonDecoder) value(i, depth int) (value.Value, int) {
	switch c := d.peek(i); c {
	case '"':
		return d.stringValue(i)
	case '{':
		return d.object(i, depth)
	case '[':
		return d.array(i, depth)
	case '-', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		return d.number(i)
	case 't':
		if strings.HasPrefix(d.text[i:], "true") {
			return value.Bool(true), i + 4
		}
	case 'f':
		if strings.HasPrefix(d.text[i:], "false") {
			return value.Bool(false), i + 5
		}
	case 'n':
		if strings.HasPrefix(d.text[i:], "null") {
			return value.Null(), i + 4
		}
	case ' ', '\n', '\t', '\r', '/':
		return d.value(d.skip(i), depth)
	}
	d.unexpected(i, "a value")
	return value.Value{}, i
}

func (d *jsonDecoder) enter(i, depth int) int {
	if depth >= d.h.Limits.Nesting {
		if d.probing {
			panic(notJSON{})
		}
		d.descend(depth, i)
	}
	i++
	if d.peek(i) > '/' || d.peek(i) == '"' {
		return i
	}
	return d.skip(i)
}

// next reads what follows an item, up to the start of the next one or past the end of the container.
func (d *jsonDecoder) next(i int, closer byte) (after int, more bool) {
	d.h.Step(1)
	c := d.peek(i)
	if c != ',' && c != closer {
		end := i
		i = d.skip(i)
		c = d.peek(i)
		if c != ',' && c != closer {
			d.missingComma(end, i, closer)
		}
	}
	i++
	if c == closer {
		return i, false
	}
	c = d.peek(i)
	if c == ' ' {
		i++
		c = d.peek(i)
	}
	if c <= ' ' || c == '/' {
		i = d.skip(i)
		c = d.peek(i)
	}
	if c == closer && !d.probing {
		return i + 1, false
	}
	return i, true
}

// missingComma reports the place where the comma belongs, if another item starts on a later line.
func (d *jsonDecoder) missingComma(end, found int, closer byte) {
	if !d.probing && strings.Contains(d.text[end:found], "\n") && strings.IndexByte(`"{[-0123456789tfn`, d.peek(found)) >= 0 {
		value.Abort(d.errorAt(end, end, "expected `,` or `%c` after this value", closer).
			WithNote(d.location(found, found+1), "the next item starts here"))
	}
	d.unexpected(found, "`,` or `"+string(closer)+"`")
}

func (d *jsonDecoder) push(v value.Value) {
	if len(d.stack) == cap(d.stack) {
		d.stack = grown(d.h, d.stack, value.Size)
	}
	d.stack = append(d.stack, v)
}

func (d *jsonDecoder) array(i, depth int) (value.Value, int) {
	i = d.enter(i, depth)
	if d.peek(i) == ']' {
		return d.h.NewList(0).Value(), i + 1
	}
	base := len(d.stack)
	for more := true; more; {
		var item value.Value
		item, i = d.value(i, depth+1)
		d.push(item)
		i, more = d.next(i, ']')
	}
	list := d.h.ListOf(d.stack[base:]...)
	d.stack = d.stack[:base]
	return list.Value(), i
}

// object reads for as long as the keys are those of a known shape, and leaves the rest to newObject.
func (d *jsonDecoder) object(i, depth int) (value.Value, int) {
	i = d.enter(i, depth)
	if d.peek(i) == '}' {
		return d.h.NewObject().Value(), i + 1
	}
	text, base, more := d.text, len(d.stack), true
	slot := d.shapeSlot(i, depth)
	shape := d.shapes[slot]
	var keys []string
	if shape != nil {
		keys = shape.Keys()
	}
	matched := 0
	for ; more && matched < len(keys); matched++ {
		key := keys[matched]
		end := i + 1 + len(key)
		if end >= len(text) || text[i] != '"' || text[end] != '"' || text[i+1:end] != key {
			break
		}
		var v value.Value
		v, i = d.value(d.colon(end+1), depth+1)
		d.push(v)
		i, more = d.next(i, '}')
	}
	var o *value.Object
	if more || matched < len(keys) {
		o, i = d.newObject(i, depth, keys[:matched], more, slot)
	} else {
		o = d.h.NewShaped(shape, d.stack[base:], 0)
	}
	d.stack = d.stack[:base]
	return o.Value(), i
}

// shapeSlot hashes the depth and the start of the key at i.
func (d *jsonDecoder) shapeSlot(i, depth int) int {
	hash := uint32(depth)
	for end := min(i+8, len(d.text)) - 1; i < end && d.text[i+1] != '"'; i++ {
		hash = hash*31 + uint32(d.text[i+1])
	}
	return int(hash * 0x9E3779B1 >> 26)
}

// newObject finishes an object whose first keys are known, and have their values on top of the stack.
func (d *jsonDecoder) newObject(i, depth int, known []string, more bool, slot int) (*value.Object, int) {
	base, shaper, escapes := len(d.stack)-len(known), value.Shaper{Heap: d.h}, false
	for _, key := range known {
		shaper.Add(key)
	}
	for more {
		start := i
		key, end, escaped := d.key(i)
		if expected, ok := shaper.Expected(); ok && expected == key {
			key = expected
		} else if escaped || !d.pinned {
			key = d.h.NewStr(key).Str()
		}
		escapes = escapes || escaped
		index, fresh := shaper.Add(key)
		var v value.Value
		v, i = d.value(d.colon(end), depth+1)
		if fresh {
			d.push(v)
		} else {
			d.stack[base+index] = v
			d.duplicate(key, start, end)
		}
		i, more = d.next(i, '}')
	}
	o := shaper.Object(d.stack[base:])
	if !escapes && o.Shape().Shared() {
		d.shapes[slot] = o.Shape()
	}
	return o, i
}

// key is string for the key of a field.
func (d *jsonDecoder) key(i int) (s string, after int, escaped bool) {
	if d.peek(i) != '"' {
		d.unexpected(i, "a key in double quotes")
	}
	return d.string(i)
}

// colon reads the colon after a key, and one space.
func (d *jsonDecoder) colon(i int) int {
	if d.peek(i) != ':' {
		i = d.skip(i)
		if d.peek(i) != ':' {
			d.unexpected(i, "`:` after the key")
		}
	}
	if d.peek(i+1) == ' ' {
		return i + 2
	}
	return i + 1
}
