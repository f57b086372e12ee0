package format

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// The formats env, ini and properties are lines of settings. Every value in them is a string, and nothing is expanded.

// blanks is the white space within a line.
const blanks = " \t\f\r"

// padding is that around a name or before a value, where text that was copied from a web page has no-break spaces.
const padding = blanks + "\u00A0"

// settingsFormat makes one of these formats, whose extension is its name.
func settingsFormat(name string, open opener, parse parse, encode func(*settingsEncoder, *value.Object)) *Format {
	f := &Format{Name: name, Extensions: []string{"." + name}, MediaType: "text/x-" + name, Untyped: true, Informal: true}
	f.Encode = func(out *value.Buffer, plain value.Value, _ *Conventions) error {
		e := settingsEncoder{out: out, format: name}
		if plain.Object() == nil {
			return e.refusal("it is %s, and the format %s is made from an object", describe(plain), name)
		}
		encode(&e, plain.Object())
		return nil
	}
	return f.readBy(open, parse)
}

// settings is an object that is being read, and its place.
type settings struct {
	object *value.Object
	node   *place.Node
}

func (r *reader) newSettings(start, end int) settings {
	return settings{r.h.NewObject(), r.node(place.Object, start, end)}
}

// set adds a setting whose value stands from start to end.
func (r *reader) set(to settings, name string, key source.Span, v value.Value, start, end int) {
	r.put(to.object, name, key, v)
	placeField(to.node, name, key, r.node(place.Scalar, start, end))
}

// skipAll returns the offset of the first character from i on that is not one of set.
func (r *reader) skipAll(i int, set string) int {
	return i + indexRune(r.h, r.text[i:], func(c rune) bool { return !strings.ContainsRune(set, c) })
}

// skipPadding passes white space within a line.
func (r *reader) skipPadding(i int) int { return r.skipAll(i, padding) }

// lineStart returns the offset of the first character that counts on the line at i. Files that were joined have a
// byte-order mark where each began.
func (r *reader) lineStart(i int) int {
	if strings.HasPrefix(r.text[i:], "\uFEFF") {
		i += len("\uFEFF")
	}
	return r.skipPadding(i)
}

// beforeComment returns the length of text without a comment, which starts with one of markers after white space, and
// without the white space before that.
func beforeComment(text, markers string) int {
	end := len(text)
	for i := 1; i < end; i++ {
		if strings.IndexByte(markers, text[i]) >= 0 && strings.IndexByte(blanks, text[i-1]) >= 0 {
			end = i
		}
	}
	return len(strings.TrimRight(text[:end], blanks))
}

// settingsEncoder is what the three encoders share.
type settingsEncoder struct {
	trail
	out    *value.Buffer
	format string
}

// setting calls write with the text of a field's value, which must be a scalar. Null is the empty text.
func (e *settingsEncoder) setting(name string, v value.Value, write func(name, text string)) {
	e.out.Heap.Step(1)
	e.enterKey(name)
	text := v.Str()
	switch {
	case v.In(compoundKinds):
		e.refuse("it is %s, and a value in the format %s is text, a number or a boolean", describe(v), e.format)
	case !v.IsStr() && !v.IsNull():
		spelled := value.Buffer{Heap: e.out.Heap}
		addScalar(&spelled, v)
		text = value.StringView(spelled.Data)
		defer e.out.Heap.Release(cap(spelled.Data))
	}
	write(name, text)
	e.out.AddByte('\n')
	e.leave()
}

// has tells whether some character of text matches.
func (e *settingsEncoder) has(text string, matches func(rune) bool) bool {
	return indexRune(e.out.Heap, text, matches) < len(text)
}
