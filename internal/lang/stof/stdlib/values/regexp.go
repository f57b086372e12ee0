package values

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

func regexpFunctions() []library.Function {
	n := stringNames()
	return []library.Function{
		n.method("", "matches", library.Function{Params: "regex: str", Result: "bool", Fn: strMatches,
			Effect: pure, Doc: "Tells whether a regular expression, in RE2 syntax, matches anywhere in the string."}),
		n.method("", "find_matches", library.Function{Params: "regex: str", Result: "list", Fn: strFindMatches,
			Effect: pure, Doc: "Gives a (text, start, end) tuple for each match of a regular expression; they do not overlap."}),
		n.extension("captures", library.Function{Params: "regex: str", Result: "list", Fn: strCaptures,
			Effect: pure, Doc: "Gives the first match and each of its groups, with null for one that took no part; or null if there is no match."}),
		n.extension("replace_regex", library.Function{Params: "regex: str, with: str", Result: "str", Fn: strReplaceRegex,
			Effect: pure, Doc: "Replaces every match. In the replacement, $1 and ${name} stand for groups, and $$ for a dollar sign."}),
		n.extension("split_regex", library.Function{Params: "regex: str", Result: "list", Fn: strSplitRegex,
			Effect: pure, Doc: "Cuts the string at each match, and keeps empty pieces."}),
	}
}

// Compiling cannot be interrupted, so these bounds keep it short.
const (
	longestPattern   = 8 << 10 // bytes
	largestProgram   = 20_000  // instructions, with repetitions written out
	mostFoldedRanges = 16      // see foldedRanges
)

// pattern is a compiled regular expression.
type pattern struct {
	text         string
	instructions int
	bytes        int
	whole        *regexp.Regexp
	// resumed is any character followed by the pattern. A search from the middle of a text starts one character
	// early with it, so that ^ and \b see what came before. It is compiled when first needed.
	resumed *regexp.Regexp
}

// patternCache holds a document's latest patterns.
type patternCache struct {
	patterns [16]*pattern
	next     int
}

// Trace implements value.Traceable. It empties the cache, since memory is measured only when it is short.
func (c *patternCache) Trace(*value.Tracer) { clear(c.patterns[:]) }

func badPattern(text, format string, args ...any) error {
	return vm.Failf("StrRegexFail", "the regular expression %s %s", quoted(text), fmt.Sprintf(format, args...))
}

func patternFor(m *vm.Machine, text string) (*pattern, error) {
	world := host.Of(m)
	cache, ok := world.Patterns.(*patternCache)
	if !ok {
		cache = new(patternCache)
		world.Patterns = cache
	}
	m.Scan(len(text))
	for _, p := range &cache.patterns {
		if p != nil && p.text == text {
			return p, nil
		}
	}
	p, err := measurePattern(m, text)
	if err != nil {
		return nil, err
	}
	p.whole, err = p.compile(m, text)
	if err != nil {
		return nil, err
	}
	cache.patterns[cache.next] = p
	cache.next = (cache.next + 1) % len(cache.patterns)
	return p, nil
}

// measurePattern checks a pattern's syntax and size.
func measurePattern(m *vm.Machine, text string) (*pattern, error) {
	if len(text) > longestPattern {
		return nil, badPattern(text, "is longer than %d bytes", longestPattern)
	}
	folded := foldedRanges(text)
	if folded > mostFoldedRanges {
		return nil, badPattern(text, "ignores case in more than %d wide ranges", mostFoldedRanges)
	}
	tables := strings.Count(text, `\p`) + strings.Count(text, `\P`)
	p := &pattern{text: text, bytes: 1024 + 128*len(text) + tables<<14}
	m.Charge(p.bytes)
	m.Step(p.bytes/16 + folded<<18)
	tree, err := syntax.Parse(text, syntax.Perl)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, badPattern(text, "is malformed: %s at %s", fault.Code, quoted(fault.Expr))
	} else if err != nil {
		return nil, err
	}
	p.instructions = instructions(tree)
	if p.instructions > largestProgram {
		return nil, badPattern(text, "is too large once its repetitions are written out")
	}
	p.bytes += 256 * p.instructions
	return p, nil
}

// foldedRanges counts the ranges that may reach far into Unicode, if the pattern may ignore case. The parser folds
// such a range one character at a time.
func foldedRanges(text string) (count int) {
	folds := false
	for _, group := range strings.Split(text, "(?")[1:] {
		folds = folds || strings.HasPrefix(strings.TrimLeft(group, "msU-"), "i")
	}
	if !folds {
		return 0
	}
	for _, end := range strings.Split(text, "-")[1:] {
		if c, _ := utf8.DecodeRuneInString(end); end != "" && c >= 0x800 || strings.HasPrefix(end, `\x{`) {
			count++
		}
	}
	return count
}

// instructions estimates the size of a program from above. The parser has bounded the depth of the tree.
func instructions(tree *syntax.Regexp) int {
	size := 2
	if tree.Op == syntax.OpLiteral {
		size = len(tree.Rune)
	}
	for _, sub := range tree.Sub {
		size += instructions(sub)
	}
	if tree.Op == syntax.OpRepeat {
		size *= max(tree.Min, tree.Max, 1)
	}
	return min(size, largestProgram+1)
}

func (p *pattern) compile(m *vm.Machine, text string) (*regexp.Regexp, error) {
	m.Charge(p.bytes)
	m.Step(p.bytes / 16)
	compiled, err := regexp.Compile(text)
	if err != nil {
		return nil, badPattern(p.text, "is too complex")
	}
	return compiled, nil
}
