package format

import (
	"encoding/base64"
	"math"
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
)

// yamlEncoder writes block style. Each of its methods starts where the caller left off, and ends inside a line.
type yamlEncoder struct {
	out *value.Buffer
	c   *Conventions
}

// longestBareKey keeps a key, even with every byte escaped, within the 1024 characters that YAML allows before a colon.
const longestBareKey = 160

func encodeYAML(out *value.Buffer, plain value.Value, c *Conventions) error {
	e := yamlEncoder{out, c}
	e.value(plain, 0)
	out.AddByte('\n')
	return nil
}

// encodeYAMLStream writes a document for each item of a list. Any other value is one document.
func encodeYAMLStream(out *value.Buffer, plain value.Value, c *Conventions) error {
	if !plain.IsList() {
		return encodeYAML(out, plain, c)
	}
	e := yamlEncoder{out, c}
	for i, item := range plain.List().Items() {
		if i > 0 {
			out.Add("---\n")
		}
		e.value(item, 0)
		out.AddByte('\n')
	}
	return nil
}

// value writes v, with any further lines at depth.
func (e *yamlEncoder) value(v value.Value, depth int) {
	e.out.Heap.Step(1)
	switch v.Kind() {
	case value.KindObject:
		e.mapping(v.Object(), depth)
	case value.KindList:
		e.sequence(v.List().Items(), depth)
	case value.KindStr:
		if depth > 0 && e.fitsLiteralBlock(v.Str()) {
			e.literalBlock(v.Str(), depth)
		} else {
			e.text(v.Str())
		}
	case value.KindBlob:
		e.out.Add("!!binary '")
		e.out.Reserve(base64.StdEncoding.EncodedLen(len(v.Str())))
		e.out.Data = base64.StdEncoding.AppendEncode(e.out.Data, value.Bytes(v.Str()))
		e.out.AddByte('\'')
	case value.KindFloat:
		e.float(v.Float())
	default:
		addScalar(e.out, v)
	}
}

func (e *yamlEncoder) sequence(items []value.Value, depth int) {
	if len(items) == 0 {
		e.out.Add("[]")
	}
	for i, item := range items {
		if i > 0 {
			addIndent(e.out, depth)
		}
		e.out.Add("- ")
		e.value(item, depth+1)
	}
}

func (e *yamlEncoder) mapping(o *value.Object, depth int) {
	names, values, _ := o.Plain()
	if len(names) == 0 {
		e.out.Add("{}")
	}
	for i, name := range names {
		if i > 0 {
			addIndent(e.out, depth)
		}
		if len(name) > longestBareKey {
			e.out.Add("? ")
			e.text(name)
			addIndent(e.out, depth)
		} else {
			e.text(name)
		}
		e.out.AddByte(':')
		v, inner := values[i], depth+1
		switch {
		case v.IsList() && v.List().Len() > 0:
			inner = depth
			addIndent(e.out, inner)
		case v.Object() != nil && v.Object().Len() > 0:
			addIndent(e.out, inner)
		default:
			e.out.AddByte(' ')
		}
		e.value(v, inner)
	}
}

func (e *yamlEncoder) float(f float64) {
	switch {
	case math.IsNaN(f):
		e.out.Add(".nan")
	case math.IsInf(f, 1):
		e.out.Add(".inf")
	case math.IsInf(f, -1):
		e.out.Add("-.inf")
	default:
		var room [longestNumber]byte
		digits := appendFloat(room[:0], f)
		if !slices.Contains(digits, '.') {
			digits = slices.Insert(digits, slices.Index(digits, 'e'), '.', '0') // YAML 1.1 needs the point
		}
		e.out.Reserve(len(digits))
		e.out.Data = append(e.out.Data, digits...)
	}
}

// needsYAMLEscape tells whether r can stand on a line only as an escape.
func needsYAMLEscape(r rune) bool {
	return r < ' ' || r >= 0x7F && (r < 0xA0 || r == '\u2028' || r == '\u2029' || r == '\uFEFF' || r == 0xFFFE || r == 0xFFFF)
}

func (e *yamlEncoder) text(s string) {
	switch {
	case indexRune(e.out.Heap, s, needsYAMLEscape) < len(s):
		addEscaped(e.out, s, needsYAMLEscape)
	case breaksBareYAML(s) || e.readsAsOtherType(s):
		addQuoted(e.out, s, '\'')
	default:
		e.out.Add(s)
	}
}

// breaksBareYAML tells whether s, which has no control characters, would be taken for syntax.
func breaksBareYAML(s string) bool {
	if s == "" || strings.IndexByte(" ,[]{}#&*!|>'\"%@`", s[0]) >= 0 || s[len(s)-1] == ' ' || s[len(s)-1] == ':' {
		return true
	}
	indicator := strings.IndexByte("-?:", s[0]) >= 0 && (len(s) == 1 || s[1] == ' ')
	return indicator || strings.HasPrefix(s, "---") || strings.HasPrefix(s, "...") ||
		strings.Contains(s, ": ") || strings.Contains(s, " #")
}

// readsAsOtherType tells whether a reader of YAML 1.1 or 1.2 might take a bare s for something other than text.
func (e *yamlEncoder) readsAsOtherType(s string) bool {
	if len(s) <= len("-.inf") {
		switch strings.ToLower(s) {
		case "~", "null", "true", "false", "yes", "no", "on", "off", "=", "<<", ".nan", ".inf", "+.inf", "-.inf":
			return true
		case "y", "n":
			return !e.c.BareLetters
		}
	}
	number := unsigned(s)
	if number == "" || number[0]-'0' > 9 && number[0] != '.' && number[0] != '_' {
		return false
	}
	if len(number) > 2 && number[0] == '0' && strings.IndexByte("xob", number[1]|0x20) >= 0 {
		return strings.Trim(number[2:], lowerHex+"ABCDEF_+-") == ""
	}
	if len(s) >= len("2000-1-1") && isDigits(s[:4]) && s[4] == '-' {
		return strings.Trim(s, "0123456789-:.+ TtZ") == ""
	}
	rest := strings.TrimLeft(number, "0123456789_.:,")
	return rest == "" || rest[0]|0x20 == 'e' && len(rest) > 1 && strings.Trim(rest[1:], "0123456789_+-") == ""
}

// fitsLiteralBlock tells whether s has several lines that survive as a block, even in an editor that trims them.
func (e *yamlEncoder) fitsLiteralBlock(s string) bool {
	if !strings.Contains(s, "\n") || s[0] <= ' ' || strings.HasSuffix(s, "\n\n") || strings.HasSuffix(s, " ") {
		return false
	}
	escaped := func(r rune) bool { return r != '\n' && needsYAMLEscape(r) }
	return indexRune(e.out.Heap, s, escaped) == len(s) && !strings.Contains(s, " \n")
}

func (e *yamlEncoder) literalBlock(s string, depth int) {
	body, endsLine := strings.CutSuffix(s, "\n")
	e.out.AddByte('|')
	if !endsLine {
		e.out.AddByte('-')
	}
	for line := range strings.SplitSeq(body, "\n") {
		e.out.Heap.Step(1)
		if line == "" {
			e.out.AddByte('\n')
			continue
		}
		addIndent(e.out, depth)
		e.out.Add(line)
	}
}
