package value

import (
	"strconv"
	"strings"
	"unicode"

	"example.com/weft/internal/source"
)

// Path is the way to a value inside another, for messages. Each step is a string or an int.
type Path []Value

// String gives a path such as db.tags[1] or hosts["eu west"].
func (p Path) String() string {
	if len(p) == 0 {
		return "the top level"
	}
	odd := func(c rune) bool { return c != '_' && c != '-' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }
	var text strings.Builder
	for i, step := range p {
		switch name := source.Clip(step.Str(), 60); {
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
	return source.Clip(text.String(), 300)
}
