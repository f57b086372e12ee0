package values

import (
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// longestUnmetered is the most work, in bytes times instructions, that a match may do without a look at the budget.
const longestUnmetered = 1 << 18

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

// matcher finds the matches of a pattern in one text. A match is a span: its two offsets, and then those of each group
// if they are wanted.
type matcher struct {
	*pattern
	m      *vm.Machine
	s      string
	groups bool
	// weight is the work for one byte, in instructions.
	weight int
}

// newMatcher takes the text and the pattern from the first two arguments.
func newMatcher(m *vm.Machine, args []value.Value, groups bool) (*matcher, error) {
	p, err := patternFor(m, args[1].Str())
	if err != nil {
		return nil, err
	}
	weight := p.instructions
	if groups {
		// Each thread of the match carries the offsets of every group.
		m.ChargeEach(int64(p.instructions), 16*p.whole.NumSubexp())
		weight *= 1 + p.whole.NumSubexp()/16
	}
	return &matcher{p, m, args[0].Str(), groups, weight}, nil
}

func (x *matcher) reader(s string) *meteredText {
	x.m.Step(4 + x.weight/8)
	return &meteredText{&x.m.Heap, s, 1 + x.weight/8}
}

// search returns the first match in s, or nil.
func (x *matcher) search(re *regexp.Regexp, s string) []int {
	// A search in a string is much quicker than one in a reader, but has to be paid for to the string's end.
	const longestPrepaid = 256
	prepaid := len(s) <= longestPrepaid && (len(s)+1)*x.weight <= longestUnmetered
	if prepaid {
		x.m.Step(4 + (len(s)+1)*x.weight/8)
	}
	switch {
	case prepaid && x.groups:
		return re.FindStringSubmatchIndex(s)
	case prepaid:
		return re.FindStringIndex(s)
	case x.groups:
		return re.FindReaderSubmatchIndex(x.reader(s))
	}
	return re.FindReaderIndex(x.reader(s))
}

// next returns the first match that starts at or after from, or nil.
func (x *matcher) next(from int) (span []int, err error) {
	if from == 0 {
		return x.search(x.whole, x.s), nil
	}
	// The second ending closes a \Q that the pattern left open.
	for _, ending := range [...]string{`)`, `\E)`} {
		if x.resumed == nil {
			x.resumed, err = x.compile(x.m, `(?s:.)(?:`+x.text+ending)
		}
	}
	if err != nil {
		return nil, err
	}
	_, before := utf8.DecodeLastRuneInString(x.s[:from])
	from -= before
	span = x.search(x.resumed, x.s[from:])
	if span == nil {
		return nil, nil
	}
	for i, offset := range span {
		if offset >= 0 {
			span[i] += from
		}
	}
	_, skipped := utf8.DecodeRuneInString(x.s[span[0]:])
	span[0] += skipped
	return span, nil
}

// each visits the matches in order. An empty one that touches the one before does not count.
func (x *matcher) each(visit func(span []int)) error {
	for from, end := 0, -1; from <= len(x.s); {
		span, err := x.next(from)
		if span == nil {
			return err
		}
		if span[1] > end {
			visit(span)
		}
		from, end = span[1], span[1]
		if span[0] == span[1] {
			_, size := utf8.DecodeRuneInString(x.s[from:])
			from += max(size, 1)
		}
	}
	return nil
}

func strMatches(m *vm.Machine, args []value.Value) (value.Value, error) {
	x, err := newMatcher(m, args, false)
	if err != nil {
		return value.Void(), err
	}
	if work := int64(len(x.s)+1) * int64(x.weight); work <= longestUnmetered {
		m.Step(int(work / 8))
		return value.Bool(x.whole.MatchString(x.s)), nil
	}
	return value.Bool(x.whole.MatchReader(x.reader(x.s))), nil
}

func strFindMatches(m *vm.Machine, args []value.Value) (value.Value, error) {
	x, err := newMatcher(m, args, false)
	if err != nil {
		return value.Void(), err
	}
	matches := m.NewList(0)
	end, characters := 0, 0 // of the latest match
	err = x.each(func(span []int) {
		text := x.s[span[0]:span[1]]
		start := characters + utf8.RuneCountInString(x.s[end:span[0]])
		end, characters = span[1], start+utf8.RuneCountInString(text)
		matches.Push(&m.Heap, m.ListOf(m.NewStr(text), integer(start), integer(characters)).Tuple())
	})
	return matches.Value(), err
}

func strCaptures(m *vm.Machine, args []value.Value) (value.Value, error) {
	x, err := newMatcher(m, args, true)
	if err != nil {
		return value.Void(), err
	}
	span := x.search(x.whole, x.s)
	if span == nil {
		return value.Null(), nil
	}
	groups := m.NewList(len(span) / 2)
	for i := 0; i < len(span); i += 2 {
		group := value.Null()
		if span[i] >= 0 {
			group = part(m, args[0], x.s[span[i]:span[i+1]])
		}
		groups.Push(&m.Heap, group)
	}
	return groups.Value(), nil
}

func strReplaceRegex(m *vm.Machine, args []value.Value) (value.Value, error) {
	template := args[2].Str()
	m.Scan(len(template))
	references := strings.Count(template, "$")
	x, err := newMatcher(m, args, references > 0)
	if err != nil {
		return value.Void(), err
	}
	out, end := value.Buffer{Heap: &m.Heap}, 0
	err = x.each(func(span []int) {
		out.Add(x.s[end:span[0]])
		end = span[1]
		// No group is longer than the match, and a named one is searched for among them all.
		most := len(template) + references*(span[1]-span[0])
		out.Reserve(most)
		m.Scan(most + references*(8+len(span)))
		out.Data = x.whole.ExpandString(out.Data, template, x.s, span)
	})
	out.Add(x.s[end:])
	return value.Str(out.Take()), err
}

// strSplitRegex cuts as Go's regexp does: an empty match at either end makes no empty piece.
func strSplitRegex(m *vm.Machine, args []value.Value) (value.Value, error) {
	x, err := newMatcher(m, args, false)
	if err != nil {
		return value.Void(), err
	}
	pieces, end := m.NewList(0), 0
	err = x.each(func(span []int) {
		if span[1] > 0 && span[0] < len(x.s) {
			pieces.Push(&m.Heap, part(m, args[0], x.s[end:span[0]]))
			end = span[1]
		}
	})
	pieces.Push(&m.Heap, part(m, args[0], x.s[end:]))
	return pieces.Value(), err
}
