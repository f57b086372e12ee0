// Package path reads the paths by which a host names a part of a document, such as spec.containers[0].image or
// labels["app.io/name"]. One parser serves the flags, the commands, Go and JavaScript.
//
// A parsed path is not yet tied to a value: `ports.0` indexes a list if one is there, and otherwise names a field. So a
// Step can have both readings, and whoever walks the data picks one.
package path

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Step is one part of a Path: a name, an index, or a number after a dot, which is both.
type Step struct {
	Name            string
	Index           int
	IsName, IsIndex bool
}

// Path is the way from the top of a document to a part of it. The empty path is the top.
type Path []Step

// Parse reads a whole text as a path.
func Parse(text string) (Path, error) {
	p, rest, ok := parse(text, ".[")
	if !ok || rest != "" {
		return nil, malformed(text)
	}
	return p, nil
}

// Cut reads the path that starts `PATH=VALUE`, and returns the text after the equals sign. A quoted name may hold one.
func Cut(text string) (p Path, rest string, err error) {
	p, rest, ok := parse(text, ".[=")
	rest, assigns := strings.CutPrefix(rest, "=")
	if before, _, hasValue := strings.Cut(text, "="); hasValue && before != "" && (!ok || !assigns) {
		return nil, "", malformed(before)
	}
	if !ok || !assigns || len(p) == 0 {
		return nil, "", source.Errorf(source.Runtime, "%q is not PATH=VALUE", source.Clip(text, 80)).WithHint(examples)
	}
	return p, rest, nil
}

const examples = `a path is written as in server.port, hosts[0].name or labels["app.io/name"]`

func malformed(text string) error {
	return source.Errorf(source.Runtime, "%q is not a path", source.Clip(text, 80)).WithHint(examples)
}

// parse reads steps for as long as there are any. A plain name ends at one of stops.
func parse(text, stops string) (p Path, rest string, ok bool) {
	for rest = text; rest != ""; {
		var step Step
		switch {
		case rest[0] == '[':
			step, rest, ok = bracketed(rest[1:])
		case len(p) == 0:
			step, rest, ok = plain(rest, stops)
		case rest[0] == '.':
			step, rest, ok = plain(rest[1:], stops)
		default:
			return p, rest, true
		}
		if !ok || !utf8.ValidString(step.Name) {
			return nil, "", false
		}
		p = append(p, step)
	}
	return p, "", true
}

func plain(text, stops string) (step Step, rest string, ok bool) {
	var name strings.Builder
	for rest = text; rest != "" && strings.IndexByte(stops, rest[0]) < 0; rest = rest[1:] {
		if strings.HasPrefix(rest, `\.`) {
			rest = rest[1:]
		}
		name.WriteByte(rest[0])
	}
	step = Step{Name: name.String(), IsName: true}
	step.Index, step.IsIndex = index(step.Name)
	return step, rest, step.Name != ""
}

// bracketed reads what follows an opening bracket.
func bracketed(text string) (step Step, rest string, ok bool) {
	if quoted, err := strconv.QuotedPrefix(text); err == nil {
		name, _ := strconv.Unquote(quoted)
		rest, ok = strings.CutPrefix(text[len(quoted):], "]")
		return Step{Name: name, IsName: true}, rest, ok
	}
	if quoted, isQuoted := strings.CutPrefix(text, "'"); isQuoted {
		step.IsName = true
		step.Name, rest, ok = strings.Cut(quoted, "']")
		return step, rest, ok
	}
	inside, rest, closed := strings.Cut(text, "]")
	step.Index, step.IsIndex = index(inside)
	return step, rest, closed && step.IsIndex
}

func index(digits string) (int, bool) {
	i, err := strconv.ParseUint(digits, 10, 31)
	if err != nil {
		return 0, false
	}
	return int(i), true
}

// In returns the step as it reads in a list, or else in an object: an int or a string. It is void if the step has no
// such reading.
func (s Step) In(list bool) value.Value {
	switch {
	case list && s.IsIndex:
		return value.Int(int64(s.Index))
	case !list && s.IsName:
		return value.Str(s.Name)
	}
	return value.Void()
}

// String spells the path for a message.
func (p Path) String() string {
	steps := make(value.Path, len(p))
	for i, step := range p {
		steps[i] = step.In(!step.IsName)
	}
	return steps.String()
}
