package values

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

func stringNames() names { return names{"String", "Str", "val: str"} }

func stringFunctions() []library.Function {
	n := stringNames()
	functions := []library.Function{
		n.method("len", "len char_len", library.Function{Result: "int", Fn: strLen, Effect: pure, Doc: "Counts the characters (code points)."}),
		n.method("at", "", library.Function{Params: "index: int", Result: "str", Fn: strAtOrNull, Effect: pure, Doc: "Gives the character at an index, or null."}),
		n.method("first", "", library.Function{Result: "str", Fn: emptyToNull(strFirst), Effect: pure, Doc: "Gives the first character, or null."}),
		n.method("last", "", library.Function{Result: "str", Fn: emptyToNull(strLast), Effect: pure, Doc: "Gives the last character, or null."}),
		n.method("", "at", library.Function{Params: "index: int", Result: "str", Fn: strAtOrLast,
			Effect: pure, Doc: "Gives the character at an index, or the last one if that is out of range."}),
		n.method("", "first", library.Function{Result: "str", Fn: strFirst, Effect: pure, Doc: "Gives the first character, or the empty string."}),
		n.method("", "last", library.Function{Result: "str", Fn: strLast, Effect: pure, Doc: "Gives the last character, or the empty string."}),
		n.method("push", "", library.Function{Params: "values..", Mutates: true, Fn: strPush, Effect: changes, Doc: "Appends the texts of the values in place."}),
		n.method("", "push", library.Function{Params: "other: str", Mutates: true, Fn: strPush, Effect: changes, Doc: "Appends a string in place."}),
		inAse(n.method("push", "", library.Function{Params: "values..", Result: "str", Mutates: true, Fn: strExtend,
			Effect: changes, Doc: "Appends the texts of the values in place, and gives the longer string."})),
		n.method("replace", "", library.Function{Params: "from: text, to: text", Result: "str", Fn: strReplace,
			Effect: pure, Doc: "Gives the string with every occurrence of one text replaced by another."}),
		n.method("", "replace", library.Function{Params: "find: str, replace: str = ''", Result: "str", Fn: strReplace,
			Effect: pure, Doc: "Gives the string with every occurrence of one text replaced by another."}),
		n.method("split", "", library.Function{Params: "sep: text", Result: "list", Fn: strSplit,
			Effect: pure, Doc: "Cuts at each separator and keeps empty pieces; an empty separator gives the characters."}),
		n.method("", "split", library.Function{Params: "sep: str = ' '", Result: "list", Fn: strSplit,
			Effect: pure, Doc: "Cuts at each separator and keeps empty pieces; an empty separator gives the characters."}),
		n.method("substring", "", library.Function{Params: "start: int, end?: int", Result: "str", Fn: strSubstringStrict,
			Effect: pure, Doc: "Gives the characters from start up to, but without, end; both must be in range."}),
		n.method("", "substring char_substring", library.Function{Params: "start: int = 0, end: int = -1", Result: "str", Fn: strSubstring,
			Effect: pure, Doc: "Gives the characters from start up to, but without, end; both are clamped, and a negative end is the length. In strict a negative start counts from the end."}),
		n.method("toUpper", "upper", library.Function{Result: "str", Fn: changeCase('a', addUpper), Effect: pure, Doc: "Gives the string in upper case."}),
		n.method("toLower", "lower", library.Function{Result: "str", Fn: changeCase('A', addLower), Effect: pure, Doc: "Gives the string in lower case."}),
		n.method("trim", "trim", library.Function{Result: "str", Fn: trimmed(strings.TrimFunc),
			Effect: pure, Doc: "Gives the string without white space at either end."}),
		n.method("trimStart", "trim_start", library.Function{Result: "str", Fn: trimmed(strings.TrimLeftFunc),
			Effect: pure, Doc: "Gives the string without white space at its start."}),
		n.method("trimEnd", "trim_end", library.Function{Result: "str", Fn: trimmed(strings.TrimRightFunc),
			Effect: pure, Doc: "Gives the string without white space at its end."}),
	}
	// The classic edition searches for the text of any value, where the current one casts it.
	search := func(classic, current string, f library.Function) {
		f.Params = "seq: text"
		functions = append(functions, n.method(classic, "", f))
		f.Params = "seq: str"
		functions = append(functions, n.method("", current, f))
	}
	search("contains", "contains", library.Function{Result: "bool", Fn: strContains, Effect: pure, Doc: "Tells whether the text occurs in the string."})
	search("startsWith", "starts_with", library.Function{Result: "bool", Fn: strStartsWith, Effect: pure, Doc: "Tells whether the string starts with the text."})
	search("endsWith", "ends_with", library.Function{Result: "bool", Fn: strEndsWith, Effect: pure, Doc: "Tells whether the string ends with the text."})
	search("indexOf", "index_of char_index_of", library.Function{Result: "int", Fn: strIndexOf, Effect: pure, Doc: "Gives the index at which the text first occurs, or -1."})
	return functions
}

func strLen(m *vm.Machine, args []value.Value) (value.Value, error) {
	return integer(m.CharCount(args[0].Str())), nil
}

func strAtOrNull(m *vm.Machine, args []value.Value) (value.Value, error) {
	if c, ok := m.CharAt(args[0].Str(), args[1].Int()); ok {
		return c, nil
	}
	return value.Null(), nil
}

func strAtOrLast(m *vm.Machine, args []value.Value) (value.Value, error) {
	if c, ok := m.CharAt(args[0].Str(), args[1].Int()); ok {
		return c, nil
	}
	if !rules.Of(m).MissingIsError {
		return strLast(m, args)
	}
	if c, ok := charFromEitherEnd(m, args[0].Str(), args[1].Int()); ok {
		return c, nil
	}
	return outOfRange(args[1].Int(), m.CharCount(args[0].Str()))
}

func strFirst(m *vm.Machine, args []value.Value) (value.Value, error) {
	s := args[0].Str()
	_, size := utf8.DecodeRuneInString(s)
	return m.NewStr(s[:size]), nil
}

func strLast(m *vm.Machine, args []value.Value) (value.Value, error) {
	s := args[0].Str()
	_, size := utf8.DecodeLastRuneInString(s)
	return m.NewStr(s[len(s)-size:]), nil
}

func emptyToNull(f vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		v, err := f(m, args)
		return strOrNull(v.Str()), err
	}
}

func strExtend(m *vm.Machine, args []value.Value) (value.Value, error) {
	for _, v := range args[1:] {
		tail := v.Str()
		if !v.IsStr() {
			tail = rules.Of(m).Display(&m.Heap, v)
		}
		args[0] = m.Append(args[0], tail)
	}
	return args[0], nil
}

func strPush(m *vm.Machine, args []value.Value) (value.Value, error) {
	_, err := strExtend(m, args)
	return value.Void(), err
}

func strContains(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(rules.Index(&m.Heap, args[0].Str(), args[1].Str()) >= 0), nil
}

func strIndexOf(m *vm.Machine, args []value.Value) (value.Value, error) {
	s := args[0].Str()
	at := rules.Index(&m.Heap, s, args[1].Str())
	if at > 0 {
		at = utf8.RuneCountInString(s[:at])
	}
	return integer(at), nil
}

func strStartsWith(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Scan(len(args[1].Str()))
	return value.Bool(strings.HasPrefix(args[0].Str(), args[1].Str())), nil
}

func strEndsWith(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Scan(len(args[1].Str()))
	return value.Bool(strings.HasSuffix(args[0].Str(), args[1].Str())), nil
}

func strReplace(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Str(rules.Replace(&m.Heap, args[0].Str(), args[1].Str(), args[2].Str())), nil
}

func strSplit(m *vm.Machine, args []value.Value) (value.Value, error) {
	return rules.Split(&m.Heap, args[0].Str(), args[1].Str()).Value(), nil
}

// part gives a piece of the string whole.
func part(m *vm.Machine, whole value.Value, piece string) value.Value {
	if len(piece) == len(whole.Str()) {
		return whole
	}
	m.Scan(len(piece))
	return m.NewStr(piece)
}

// substring takes indexes of characters, with start <= end <= length.
func substring(m *vm.Machine, whole value.Value, start, end, length int) value.Value {
	s := whole.Str()
	if length != len(s) {
		start = m.CharOffset(s, start)
		end = m.CharOffset(s, end)
	}
	return part(m, whole, s[start:end])
}

func strSubstring(m *vm.Machine, args []value.Value) (value.Value, error) {
	length := m.CharCount(args[0].Str())
	end := length
	if args[2].Int() >= 0 {
		end = clamp(args[2].Int(), length)
	}
	start := args[1].Int()
	if start < 0 && rules.Of(m).IndexesByKey {
		start = fromEnd(start, length)
	}
	return substring(m, args[0], clamp(start, end), end, length), nil
}

func strSubstringStrict(m *vm.Machine, args []value.Value) (value.Value, error) {
	length := m.CharCount(args[0].Str())
	start, end := args[1].Int(), int64(length)
	if !args[2].IsVoid() {
		end = args[2].Int()
	}
	switch {
	case !within(start, length+1):
		return outOfRange(start, length)
	case !within(end, length+1):
		return outOfRange(end, length)
	case start > end:
		return fail("the substring starts at %d, after its end at %d", start, end)
	}
	return substring(m, args[0], int(start), int(end), length), nil
}

func trimmed(trim func(string, func(rune) bool) string) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		s := args[0].Str()
		rest := trim(s, unicode.IsSpace)
		m.Step((len(s) - len(rest)) / 8)
		return part(m, args[0], rest), nil
	}
}
