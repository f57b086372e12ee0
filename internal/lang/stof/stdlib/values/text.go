package values

import (
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// textFunctions take a string apart, or make a longer one of it.
func textFunctions() []library.Function {
	n := stringNames()
	return []library.Function{
		n.method("", "chars", library.Function{Result: "list", Fn: strChars,
			Effect: pure, Doc: "Gives the characters (code points), each as a string."}),
		n.method("", "char_at", library.Function{Params: "index: int", Result: "str", Fn: strCharAt,
			Effect: pure, Doc: "Gives the character at an index, from the end if that is negative, or the empty string."}),
		n.extension("lines", library.Function{Result: "list", Fn: strLines,
			Effect: pure, Doc: "Gives the lines, without their LF or CRLF. A last line end starts no further line."}),
		n.extension("pad_start", library.Function{Params: "n: int, with: str = ' '", Result: "str", Fn: padding(true),
			Effect: pure, Doc: "Fills the string up to n characters, at its start."}),
		n.extension("pad_end", library.Function{Params: "n: int, with: str = ' '", Result: "str", Fn: padding(false),
			Effect: pure, Doc: "Fills the string up to n characters, at its end."}),
		n.extension("repeat", library.Function{Params: "n: int", Result: "str", Fn: strRepeat,
			Effect: pure, Doc: "Gives the string n times over."}),
	}
}

func strChars(m *vm.Machine, args []value.Value) (value.Value, error) {
	return rules.Split(&m.Heap, args[0].Str(), "").Value(), nil
}

// charFromEitherEnd is Heap.CharAt, where a negative index counts from the end.
func charFromEitherEnd(m *vm.Machine, s string, index int64) (value.Value, bool) {
	if index < 0 {
		index += int64(m.CharCount(s))
	}
	return m.CharAt(s, index)
}

func strCharAt(m *vm.Machine, args []value.Value) (value.Value, error) {
	if c, ok := charFromEitherEnd(m, args[0].Str(), args[1].Int()); ok {
		return c, nil
	}
	return value.Str(""), nil
}

func strLines(m *vm.Machine, args []value.Value) (value.Value, error) {
	lines := m.NewList(0)
	for line := range strings.Lines(args[0].Str()) {
		m.Step(1)
		m.Scan(len(line))
		if text, ended := strings.CutSuffix(line, "\n"); ended {
			line = strings.TrimSuffix(text, "\r")
		}
		lines.Push(&m.Heap, part(m, args[0], line))
	}
	return lines.Value(), nil
}

// repeated is strings.Repeat, charged for. The count is not negative.
func repeated(m *vm.Machine, s string, count int64) string {
	if s == "" {
		return ""
	}
	m.ChargeEach(count, len(s))
	m.Scan(int(count) * len(s))
	return strings.Repeat(s, int(count))
}

func strRepeat(m *vm.Machine, args []value.Value) (value.Value, error) {
	if args[1].Int() < 0 {
		return value.Void(), vm.Failf("", "cannot repeat a string %d times", args[1].Int()).WithHint("write `max(n, 0)` if no copies will do")
	}
	return value.Str(repeated(m, args[0].Str(), args[1].Int())), nil
}

// padding makes the function that fills a string. A filler of several characters is cut where the width is reached.
func padding(atStart bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		s, width, filler := args[0].Str(), args[1].Int(), args[2].Str()
		length := int64(m.CharCount(s))
		switch {
		case filler == "":
			return value.Void(), vm.Failf("", "cannot pad with the empty string").WithHint("give a character, such as '0'")
		case width <= length:
			return args[0], nil
		}
		m.Scan(len(filler) + len(s))
		missing, each := width-length, int64(utf8.RuneCountInString(filler))
		whole, last := repeated(m, filler, missing/each), filler[:m.CharOffset(filler, int(missing%each))]
		m.Charge(len(s) + len(whole) + len(last))
		if atStart {
			return value.Str(whole + last + s), nil
		}
		return value.Str(s + whole + last), nil
	}
}
