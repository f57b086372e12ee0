package schema

import (
	"fmt"
	"io"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/dlclark/regexp2/v2"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// pattern is a regular expression of ECMA-262. Nearly all can be translated for Go's engine, whose time is linear and
// can be charged exactly. One with look-around or a back-reference goes to regexp2, which backtracks and can only be
// given a time limit.
type pattern struct {
	text         string
	linear       *regexp.Regexp
	instructions int
	backtracking *regexp2.Regexp
	lenient      error // why the pattern is none of ECMA-262 in Unicode mode, though it can be used
}

const (
	longestPattern = 1 << 16 // bytes
	// longestMatch bounds one match by backtracking.
	longestMatch = time.Second
	// longestUnmetered is the work, in instructions times bytes, that a match may do without a look at the budget.
	longestUnmetered = 1 << 18
)

func compilePattern(h *value.Heap, text string) (*pattern, error) {
	if len(text) > longestPattern {
		return nil, fmt.Errorf("it is longer than %d bytes", longestPattern)
	}
	// A Unicode property brings its table along.
	memory := 2048 + 256*len(text) + strings.Count(strings.ToLower(text), `\p`)<<14
	h.Charge(memory)
	h.Step(memory / 16)
	p := &pattern{text: text}
	if translated, ok := translate(text); ok {
		if tree, err := syntax.Parse(translated, syntax.Perl); err == nil {
			p.instructions = programSize(tree)
			h.ChargeEach(int64(p.instructions), 128)
			h.Step(4 * p.instructions)
			p.linear, err = regexp.Compile(translated)
			return p, err
		}
	}
	var err error
	p.backtracking, err = regexp2.Compile(text, regexp2.ECMAScript|regexp2.Unicode)
	if err != nil {
		// Many patterns in use have escapes such as \- that only the mode without Unicode allows.
		if lenient, again := regexp2.Compile(text, regexp2.ECMAScript); again == nil {
			p.backtracking, p.lenient, err = lenient, err, nil
		}
	}
	if err != nil {
		return nil, err
	}
	p.backtracking.MatchTimeout = longestMatch
	return p, nil
}

// programSize estimates the instructions of a pattern, whose repetitions the parser has bounded.
func programSize(tree *syntax.Regexp) int {
	size := 1
	if tree.Op == syntax.OpLiteral {
		size = len(tree.Rune)
	}
	for _, part := range tree.Sub {
		size += programSize(part)
	}
	return size * max(tree.Min, tree.Max, 1)
}

func (p *pattern) String() string { return p.text }

// MatchString implements jsonschema.Regexp, for the library's check of a schema against a meta-schema of the host's.
func (p *pattern) MatchString(text string) bool {
	if p.linear != nil {
		return p.linear.MatchString(text)
	}
	matched, _ := p.backtracking.MatchString(text)
	return matched
}

// matches tells whether some part of text matches.
func (c *check) matches(expression jsonschema.Regexp, text string) bool {
	p, ok := expression.(*pattern)
	switch {
	case !ok:
		return expression.MatchString(text)
	case p.linear == nil:
		return c.backtrack(p, text)
	case p.instructions*len(text) > longestUnmetered:
		return p.linear.MatchReader(&meteredRunes{c.h, strings.NewReader(text), 1 + p.instructions/8})
	}
	c.h.Step(4 + p.instructions*len(text)/32)
	return p.linear.MatchString(text)
}

// backtrack charges a slow match by the time that it took, since nothing else shows its work.
func (c *check) backtrack(p *pattern, text string) bool {
	const timePerStep, slow = 20 * time.Nanosecond, 20 * time.Millisecond
	c.h.Charge(4 * len(text))
	defer c.h.Release(4 * len(text))
	c.h.Step(64 + len(text))
	start := time.Now()
	matched, err := p.backtracking.MatchString(text)
	if err != nil {
		value.Abort(value.Exceeded(source.StepLimit, "step limit exceeded: at %s, the pattern %s has too many ways to try", c.path, shownPattern{p}).
			WithHint("a pattern without look-around and back-references is matched in linear time"))
	}
	if took := time.Since(start); took > slow {
		c.h.Step(int(took / timePerStep))
	}
	c.h.Refuel()
	return matched
}

// meteredRunes charges for each character that a long match reads.
type meteredRunes struct {
	h     *value.Heap
	runes io.RuneReader
	cost  int
}

func (m *meteredRunes) ReadRune() (rune, int, error) {
	m.h.Step(m.cost)
	return m.runes.ReadRune()
}

// What ECMA-262 means by \s, by \S and by all characters, as the insides of a class.
const (
	spaces    = `\t-\r \x{A0}\x{1680}\x{2000}-\x{200A}\x{2028}\x{2029}\x{202F}\x{205F}\x{3000}\x{FEFF}`
	nonSpaces = `\x00-\x08\x0E-\x1F!-\x{9F}\x{A1}-\x{167F}\x{1681}-\x{1FFF}\x{200B}-\x{2027}\x{202A}-\x{202E}\x{2030}-\x{205E}` +
		`\x{2060}-\x{2FFF}\x{3001}-\x{FEFE}\x{FF00}-\x{10FFFF}`
	everything = `\x00-\x{10FFFF}`
)

// translate rewrites a pattern in Go's syntax. It reports false if the pattern has something that Go lacks or would read
// differently.
func translate(text string) (string, bool) {
	var out strings.Builder
	for inClass := false; text != ""; {
		piece, length := text[:1], 1
		switch {
		case text[0] == '\\':
			piece, length = translateEscape(text, inClass)
		case inClass && text[0] == '[':
			piece = `\[`
		case inClass:
			inClass = text[0] != ']'
		case strings.HasPrefix(text, "[]"):
			piece, length = "[^"+everything+"]", 2
		case strings.HasPrefix(text, "[^]"):
			piece, length = "["+everything+"]", 3
		case text[0] == '[':
			inClass = true
		case text[0] == '.':
			piece = `[^\n\r\x{2028}\x{2029}]`
		case strings.HasPrefix(text, "(?") && !strings.HasPrefix(text, "(?:") && !strings.HasPrefix(text, "(?<"):
			length = 0 // Go itself refuses the look-behind that starts like a named group
		}
		if length == 0 {
			return "", false
		}
		out.WriteString(piece)
		text = text[length:]
	}
	return out.String(), true
}

// translateEscape rewrites the escape that text starts with, and returns its length, which is 0 if that cannot be done.
func translateEscape(text string, inClass bool) (piece string, length int) {
	class := func(inside string) string {
		if inClass {
			return inside
		}
		return "[" + inside + "]"
	}
	letter, size := utf8.DecodeRuneInString(text[1:])
	rest := text[1+size:]
	switch {
	case size == 0:
		return "", 0
	case letter == 's':
		return class(spaces), 2
	case letter == 'S':
		return class(nonSpaces), 2
	case letter == 'b' && inClass:
		return `\x08`, 2
	case letter == 'c' && rest != "" && rest[0]|0x20-'a' < 26:
		return codePoint(rune(rest[0] % 32)), 3
	case letter == '0' && (rest == "" || rest[0]-'0' > 9):
		return `\x00`, 2
	case letter == 'u':
		return translateUnicode(text)
	case letter|0x20 == 'p' && strings.HasPrefix(rest, "{") && strings.Contains(rest, "}"):
		property, _, _ := strings.Cut(rest[1:], "}")
		name := property
		for _, prefix := range []string{"General_Category=", "gc=", "Script=", "sc="} {
			name = strings.TrimPrefix(name, prefix)
		}
		return text[:3] + name + "}", len(`\p{}`) + len(property)
	case strings.ContainsRune("dDwWbBfnrtv", letter), letter == 'x' && !strings.HasPrefix(rest, "{"):
		return text[:2], 2
	case letter-'0' <= 9 && letter >= '0' || letter < utf8.RuneSelf && byte(letter)|0x20-'a' < 26:
		return "", 0
	}
	return codePoint(letter), 1 + size
}

// translateUnicode reads \u{…}, \uXXXX, or two of those that are the halves of a pair.
func translateUnicode(text string) (piece string, length int) {
	if digits, _, closed := strings.Cut(text[2:], "}"); closed && strings.HasPrefix(digits, "{") {
		return `\x` + digits + "}", len(`\u}`) + len(digits)
	}
	unit := func(text string) rune {
		if len(text) < 6 || !strings.HasPrefix(text, `\u`) {
			return -1
		}
		n, err := strconv.ParseUint(text[2:6], 16, 16)
		if err != nil {
			return -1
		}
		return rune(n)
	}
	first := unit(text)
	if first < 0 {
		return "", 0
	}
	if pair := utf16.DecodeRune(first, unit(text[6:])); pair != utf8.RuneError {
		return codePoint(pair), 12
	}
	return codePoint(first), 6
}

func codePoint(r rune) string { return fmt.Sprintf(`\x{%X}`, r) }
