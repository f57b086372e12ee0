package format

import (
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// propertiesFormat follows java.util.Properties. A file that is not UTF-8 is in Latin-1 by definition.
func propertiesFormat() *Format {
	return settingsFormat("properties", openLatin1, parseProperties, encodeProperties)
}

// The characters that have an escape of one letter, and those letters.
const (
	propertyControls = "\t\n\f\r"
	propertyLetters  = "tnfr"
)

type propertiesDecoder struct {
	reader
	at int
}

func parseProperties(r reader) (value.Value, *place.Node) {
	d := propertiesDecoder{reader: r}
	all := d.newSettings(0, len(d.text))
	for ; d.at < len(d.text); d.at++ {
		d.at = d.lineStart(d.at)
		d.skipSpace()
		switch {
		case d.at == len(d.text) || d.text[d.at] == '\n':
		case d.text[d.at] == '#' || d.text[d.at] == '!':
			d.at = d.lineEnd(d.at)
		default:
			d.property(all)
		}
	}
	return all.object.Value(), all.node
}

// skipSpace passes white space, and line ends that a backslash hides.
func (d *propertiesDecoder) skipSpace() {
	d.at = d.skipAll(d.at, blanks)
	for strings.HasPrefix(d.text[d.at:], "\\\n") {
		d.at = d.skipAll(d.at+2, blanks)
	}
}

func (d *propertiesDecoder) property(to settings) {
	start := d.at
	name := d.upTo("=:\n" + blanks)
	key := source.NewSpan(start, d.at)
	d.skipSpace()
	if d.at < len(d.text) && (d.text[d.at] == '=' || d.text[d.at] == ':') {
		d.at++
		d.skipSpace()
	}
	start = d.at
	text := d.upTo("\n")
	d.set(to, name, key, value.Str(text), start, d.at)
}

// upTo reads text until one of stops that has no backslash before it.
func (d *propertiesDecoder) upTo(stops string) string {
	out := value.Buffer{Heap: d.h}
	special := func(r rune) bool { return r == '\\' || strings.ContainsRune(stops, r) }
	for {
		end := d.at + indexRune(d.h, d.text[d.at:], special)
		out.Add(d.text[d.at:end])
		d.at = end
		if end == len(d.text) || d.text[end] != '\\' {
			return out.Take()
		}
		d.escape(&out)
	}
}

func (d *propertiesDecoder) escape(out *value.Buffer) {
	start := d.at
	r, size := utf8.DecodeRuneInString(d.text[start+1:])
	d.at += 1 + size
	switch letter := strings.IndexRune(propertyLetters, r); {
	case size == 0 || r == '\n':
		d.at = d.skipAll(d.at, blanks)
		return
	case letter >= 0:
		r = rune(propertyControls[letter])
	case r == 'u':
		r, size = d.unicodeEscape(start)
		d.at = start + size
	}
	addRune(out, r)
}

func encodeProperties(e *settingsEncoder, o *value.Object) {
	for name, v := range o.Fields {
		e.setting(name, v, func(name, text string) {
			e.propertyText(name, " =:#!")
			e.out.AddByte('=')
			if strings.HasPrefix(text, " ") {
				e.out.AddByte('\\')
			}
			e.propertyText(text, "")
		})
	}
}

// propertyText writes only ASCII, which reads the same whichever encoding a program expects.
func (e *settingsEncoder) propertyText(text, special string) {
	out := e.out
	for _, r := range text {
		out.Heap.Step(1)
		out.Reserve(2 * len(`\u0000`))
		switch control := strings.IndexRune(propertyControls, r); {
		case control >= 0:
			out.Data = append(out.Data, '\\', propertyLetters[control])
		case r == '\\' || strings.ContainsRune(special, r):
			out.Data = append(out.Data, '\\', byte(r))
		case r > 0xFFFF:
			high, low := utf16.EncodeRune(r)
			out.Data = appendUnicodeEscape(appendUnicodeEscape(out.Data, high), low)
		case r < ' ' || r > '~':
			out.Data = appendUnicodeEscape(out.Data, r)
		default:
			out.Data = append(out.Data, byte(r))
		}
	}
}
