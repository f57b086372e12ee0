package format

import (
	"strings"
	"unicode"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

func envFormat() *Format {
	f := settingsFormat("env", open, parseEnv, encodeEnv)
	f.Aliases = []string{"dotenv"}
	return f
}

// The characters that follow a backslash between double quotes, and those that they stand for.
const (
	envEscapes = "nrt\"\\$`"
	envEscaped = "\n\r\t\"\\$`"
)

func endsEnvName(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.' && r != '-'
}

type envDecoder struct{ reader }

func parseEnv(r reader) (value.Value, *place.Node) {
	d := envDecoder{r}
	all := d.newSettings(0, len(d.text))
	for at := 0; at < len(d.text); at = d.lineEnd(at) + 1 {
		at = d.lineStart(at)
		if at < len(d.text) && d.text[at] != '\n' && d.text[at] != '#' {
			at = d.assignment(all, at)
		}
	}
	return all.object.Value(), all.node
}

// assignment reads NAME=value, and returns the offset after the value.
func (d *envDecoder) assignment(to settings, start int) int {
	if rest := d.text[start:]; strings.HasPrefix(rest, "export ") || strings.HasPrefix(rest, "export\t") {
		if name := d.skipPadding(start + len("export")); !strings.HasPrefix(d.text[name:], "=") {
			start = name
		}
	}
	end := start + indexRune(d.h, d.text[start:], endsEnvName)
	equals := d.skipPadding(end)
	if end == start || !strings.HasPrefix(d.text[equals:], "=") {
		value.Abort(d.errorAt(start, d.lineEnd(start), "expected NAME=value").
			WithHint("a name has letters, digits and `_.-`; a value of several lines needs quotes, and a comment starts with #"))
	}
	v, valueStart, valueEnd := d.value(equals + 1)
	d.set(to, d.keep(d.text[start:end]).Str(), source.NewSpan(start, end), v, valueStart, valueEnd)
	return valueEnd
}

// value reads what follows an equals sign.
func (d *envDecoder) value(after int) (v value.Value, start, end int) {
	start = d.skipPadding(after)
	switch {
	case strings.HasPrefix(d.text[start:], "'"):
		v, end = d.singleQuoted(start)
	case strings.HasPrefix(d.text[start:], `"`):
		v, end = d.doubleQuoted(start)
	default:
		end = after + beforeComment(d.text[after:d.lineEnd(after)], "#")
		start = min(start, end)
		return d.keep(d.text[start:end]), start, end
	}
	if extra := beforeComment(d.text[end:d.lineEnd(end)], "#"); extra > 0 {
		value.Abort(d.errorAt(end, end+extra, "expected the end of the line after the closing quote").
			WithNote(d.location(start, start+1), "the value starts here").
			WithHint(`put the whole value between double quotes, and write \" for one inside it`))
	}
	return v, start, end
}

// singleQuoted reads a literal value. A backslash hides a quote only if the value could not end there.
func (d *envDecoder) singleQuoted(start int) (value.Value, int) {
	out := value.Buffer{Heap: d.h}
	for from := start + 1; ; {
		end := from + indexRune(d.h, d.text[from:], func(r rune) bool { return r == '\'' })
		if end == len(d.text) {
			d.failAt(start, start+1, "this quote is never closed")
		}
		next := d.skipAll(end+1, blanks)
		if d.text[end-1] != '\\' || next == len(d.text) || d.text[next] == '\n' || d.text[next] == '#' && next > end+1 {
			out.Add(d.text[from:end])
			return value.Str(out.Take()), end + 1
		}
		out.Add(d.text[from : end-1])
		out.AddByte('\'')
		from = end + 1
	}
}

// doubleQuoted reads a value with escapes. A backslash that starts none stands for itself.
func (d *envDecoder) doubleQuoted(start int) (value.Value, int) {
	out := value.Buffer{Heap: d.h}
	for at := start + 1; ; {
		end := at + indexRune(d.h, d.text[at:], func(r rune) bool { return r == '"' || r == '\\' })
		out.Add(d.text[at:end])
		if strings.HasPrefix(d.text[end:], `"`) {
			return value.Str(out.Take()), end + 1
		}
		if end+1 >= len(d.text) {
			d.failAt(start, start+1, "this quote is never closed")
		}
		if escape := strings.IndexByte(envEscapes, d.text[end+1]); escape >= 0 {
			out.AddByte(envEscaped[escape])
			at = end + 2
		} else {
			out.AddByte('\\')
			at = end + 1
		}
	}
}

func encodeEnv(e *settingsEncoder, o *value.Object) {
	for name, v := range o.Fields {
		e.setting(name, v, e.variable)
	}
}

// variable prefers the spellings that a shell reads in the same way: bare, and then in single quotes.
func (e *settingsEncoder) variable(name, text string) {
	if name == "" || e.has(name, endsEnvName) {
		e.refuse("%s cannot be the name of a variable", quoted(name))
	}
	if strings.IndexByte(text, 0) >= 0 {
		e.refuse("it has the character U+0000, which a variable cannot hold")
	}
	e.out.Add(name)
	e.out.AddByte('=')
	switch {
	case !e.has(text, func(r rune) bool { return endsEnvName(r) && !strings.ContainsRune("/:,@%+=", r) }):
		e.out.Add(text)
	case !e.has(text, func(r rune) bool { return r == '\'' || r == '\n' || r == '\r' }):
		addQuoted(e.out, text, '\'')
	default:
		e.out.AddByte('"')
		for _, r := range text {
			e.out.Heap.Step(1)
			if escape := strings.IndexRune(envEscaped, r); escape >= 0 {
				e.out.AddByte('\\')
				r = rune(envEscapes[escape])
			}
			addRune(e.out, r)
		}
		e.out.AddByte('"')
	}
}
