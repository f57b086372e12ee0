package format

import (
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"example.com/weft/internal/core/value"
)

// Stand-ins, one character each so that columns stay true, hide from the library what it would misread: the
// backslashes of an escaped surrogate pair, and three characters that ended a line in YAML 1.1.
const (
	hiddenBackslash = '\U0010FFF0'
	firstHiddenEnd  = hiddenBackslash + 1
	standInPrefix   = "\xF4\x8F\xBF" // of their UTF-8
)

var oldLineEnds = [...]rune{'\u0085', '\u2028', '\u2029'}

// disguise returns the text for the library to read. It refuses the characters that YAML does not allow.
func (d *yamlDecoder) disguise() string {
	out, copied, clash := value.Buffer{Heap: d.h}, 0, -1
	replace := func(at, length int, with rune) {
		out.Add(d.text[copied:at])
		out.Add(string(with))
		copied, d.disguised = at+length, d.disguised || with >= hiddenBackslash
	}
	prologue := true // directives may stand here
	for i, size := 0, 0; i < len(d.text); i += size {
		rest := d.text[i:]
		if i == 0 || d.text[i-1] == '\n' {
			if prologue && strings.HasPrefix(rest, "%YAML 1.2") {
				replace(i+len("%YAML 1."), 1, '1')
			}
			prologue = prologue && isDirectiveOrComment(rest) || strings.HasPrefix(rest, "...")
		}
		if size = plainYAMLRun(rest); size > 0 {
			d.h.Scan(size + 32)
			continue
		}
		d.h.Step(1)
		var r rune
		switch r, size = utf8.DecodeRuneInString(rest); {
		case strings.HasPrefix(rest, `\\`):
			size = 2
		case r == '\\' && surrogatePair(rest) != utf8.RuneError:
			replace(i, 1, hiddenBackslash)
			replace(i+6, 1, hiddenBackslash)
			size = 12
		case strings.HasPrefix(rest, standInPrefix) || strings.EqualFold(rest[:min(len(rest), 9)], `\U0010FFF`):
			clash = i
		case r == oldLineEnds[0]:
			replace(i, size, firstHiddenEnd)
		case r == oldLineEnds[1] || r == oldLineEnds[2]:
			replace(i, size, firstHiddenEnd+1+r-oldLineEnds[1])
		case r != '\t' && r != '\n' && r != '\r' && r != '\uFEFF' && needsYAMLEscape(r):
			d.failAt(i, i+size, "YAML cannot hold the character %U; in double quotes, write it as \\u%04x", r, r)
		}
	}
	if d.disguised && clash >= 0 {
		d.failAt(clash, clash+1, "this private-use character cannot be read beside escaped surrogate pairs or Unicode line separators")
	}
	if copied == 0 {
		return d.text
	}
	out.Add(d.text[copied:])
	return out.Take()
}

func isDirectiveOrComment(line string) bool {
	content := strings.TrimLeft(line, " \t")
	return line[0] == '%' || content == "" || content[0] == '#' || content[0] == '\n'
}

// plainYAMLRun counts the bytes at the start of s that are printable ASCII and no backslash.
func plainYAMLRun(s string) int {
	n := 0
	for n < min(len(s), chunk) && s[n]-' ' < 0x7F-' ' && s[n] != '\\' {
		n++
	}
	return n
}

// surrogatePair reads two \u escapes that make one character, or gives utf8.RuneError.
func surrogatePair(s string) rune {
	high, ok := unicodeEscape(s)
	if !ok {
		return utf8.RuneError
	}
	low, _ := unicodeEscape(s[6:])
	return utf16.DecodeRune(high, low)
}

// content returns a scalar's text without stand-ins.
func (d *yamlDecoder) content(n *yaml.Node) string {
	d.h.Charge(len(n.Value))
	if !d.disguised || !strings.Contains(n.Value, standInPrefix) {
		return n.Value
	}
	const hiddenEscape = len(string(hiddenBackslash) + "uD83D")
	out := make([]byte, 0, len(n.Value))
	for rest := n.Value; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		switch d.h.Step(1); {
		case r == hiddenBackslash && n.Style&yaml.DoubleQuotedStyle != 0:
			r = surrogatePair(strings.ReplaceAll(rest[:2*hiddenEscape], string(hiddenBackslash), `\`))
			size = 2 * hiddenEscape
		case r == hiddenBackslash:
			r = '\\'
		case r >= firstHiddenEnd && int(r-firstHiddenEnd) < len(oldLineEnds):
			r = oldLineEnds[r-firstHiddenEnd]
		}
		out, rest = utf8.AppendRune(out, r), rest[size:]
	}
	return value.StringView(out)
}
