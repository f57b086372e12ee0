package value

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
)

// Path is the way to a value inside another, for messages. Each step is a string or an int.
type Path []Value

// String gives a path such as db.tags[1] or hosts["eu west"], clipped to suit a message.
func (p Path) String() string {
	if len(p) == 0 {
		return "the top level"
	}
	return source.Clip(p.spell(func(name string) string { return source.Clip(name, 60) }), 300)
}

// Whole is String for a result, from which a program may take the path: nothing is clipped, and the top level is "".
func (p Path) Whole() string { return p.spell(func(name string) string { return name }) }

func (p Path) spell(clip func(name string) string) string {
	odd := func(c rune) bool { return c != '_' && c != '-' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }
	var text strings.Builder
	for i, step := range p {
		switch name := clip(step.Str()); {
		case step.IsInt():
			text.WriteString("[" + strconv.FormatInt(step.Int(), 10) + "]")
		case name == "" || strings.ContainsFunc(name, odd):
			text.WriteString("[" + strconv.Quote(name) + "]")
		case i > 0:
			text.WriteString("." + name)
		default:
			text.WriteString(name)
		}
	}
	return text.String()
}

// ParsePath is the inverse of String, except that the empty text is the top level. It reports false for a
// malformed path.
func ParsePath(text string) (path Path, ok bool) {
	for rest := text; rest != ""; {
		var step Value
		if rest[0] == '[' {
			step, rest = parseIndex(rest[1:])
		} else {
			if len(path) > 0 {
				rest, ok = strings.CutPrefix(rest, ".")
				if !ok {
					return nil, false
				}
			}
			end := strings.IndexAny(rest, ".[")
			if end < 0 {
				end = len(rest)
			}
			if end > 0 {
				step, rest = Str(rest[:end]), rest[end:]
			}
		}
		if step.IsVoid() || !utf8.ValidString(step.Str()) {
			return nil, false
		}
		path = append(path, step)
	}
	return path, true
}

// parseIndex reads what follows a bracket. The step is void if that is malformed.
func parseIndex(text string) (step Value, rest string) {
	if quoted, err := strconv.QuotedPrefix(text); err == nil {
		name, _ := strconv.Unquote(quoted)
		if rest, closed := strings.CutPrefix(text[len(quoted):], "]"); closed {
			return Str(name), rest
		}
	}
	digits, rest, closed := strings.Cut(text, "]")
	if i, err := strconv.ParseUint(digits, 10, 31); err == nil && closed {
		return Int(int64(i)), rest
	}
	return Void(), ""
}
