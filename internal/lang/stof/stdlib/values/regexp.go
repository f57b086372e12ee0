package values

import (
	"errors"
	"fmt"
	"io"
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
	}
}

// Compiling cannot be interrupted, so these bounds keep it short.
const (
	longestPattern   = 8 << 10 // bytes
	largestProgram   = 20_000  // instructions, with repetitions written out
	mostFoldedRanges = 16      // see foldedRanges
)

// longestUnmetered is the most work, in bytes times instructions, that a match may do without a look at the budget.
const longestUnmetered = 1 << 18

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
	if p.whole, err = p.compile(m, text); err != nil {
		return nil, err
	}
	cache.patterns[cache.next], cache.next = p, (cache.next+1)%len(cache.patterns)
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
	if p.instructions = instructions(tree); p.instructions > largestProgram {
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

// meteredText charges for each character that a match reads, which is how a long one is stopped.
type meteredText struct {
	heap *value.Heap
	rest string
	cost int
}

func (t *meteredText) ReadRune() (c rune, size int, err error) {
	if t.rest == "" {
		return 0, 0, io.EOF
	}
	t.heap.Step(t.cost)
	c, size = utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return c, size, nil
}

func (p *pattern) reader(m *vm.Machine, s string) *meteredText {
	m.Step(4 + p.instructions/8)
	return &meteredText{&m.Heap, s, 1 + p.instructions/8}
}

// next returns the offsets of the first match that starts at or after from, or nil.
func (p *pattern) next(m *vm.Machine, s string, from int) (span []int, err error) {
	if from == 0 {
		return p.whole.FindReaderIndex(p.reader(m, s)), nil
	}
	// The second ending closes a \Q that the pattern left open.
	for _, ending := range [...]string{`)`, `\E)`} {
		if p.resumed == nil {
			p.resumed, err = p.compile(m, `(?s:.)(?:`+p.text+ending)
		}
	}
	if err != nil {
		return nil, err
	}
	_, before := utf8.DecodeLastRuneInString(s[:from])
	from -= before
	if span = p.resumed.FindReaderIndex(p.reader(m, s[from:])); span != nil {
		_, skipped := utf8.DecodeRuneInString(s[from+span[0]:])
		span[0], span[1] = from+span[0]+skipped, from+span[1]
	}
	return span, nil
}

func strMatches(m *vm.Machine, args []value.Value) (value.Value, error) {
	s := args[0].Str()
	p, err := patternFor(m, args[1].Str())
	if err != nil {
		return value.Void(), err
	}
	if work := int64(len(s)+1) * int64(p.instructions); work <= longestUnmetered {
		m.Step(int(work / 8))
		return value.Bool(p.whole.MatchString(s)), nil
	}
	return value.Bool(p.whole.MatchReader(p.reader(m, s))), nil
}

func strFindMatches(m *vm.Machine, args []value.Value) (value.Value, error) {
	s, matches := args[0].Str(), m.NewList(0)
	p, err := patternFor(m, args[1].Str())
	if err != nil {
		return value.Void(), err
	}
	end, characters := 0, 0 // of the latest match
	for from := 0; from <= len(s); {
		span, err := p.next(m, s, from)
		if span == nil {
			return matches.Value(), err
		}
		// An empty match that touches the one before does not count.
		if text := s[span[0]:span[1]]; span[1] > end || matches.Len() == 0 {
			start := characters + utf8.RuneCountInString(s[end:span[0]])
			end, characters = span[1], start+utf8.RuneCountInString(text)
			matches.Push(&m.Heap, m.ListOf(m.NewStr(text), integer(start), integer(characters)).Tuple())
		}
		if from = span[1]; span[0] == span[1] {
			_, size := utf8.DecodeRuneInString(s[from:])
			from += max(size, 1)
		}
	}
	return matches.Value(), nil
}
