package source

import (
	"iter"
	"math/bits"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Bounds that keep a suggestion cheap, whatever the document holds.
const (
	LongestSuggested = 64 // bytes in a name
	mostCandidates   = 2000
)

// Replacement is a correction that an editor can make: New in place of Old.
type Replacement struct {
	Old, New string
	// At is where Old stands. If it is nowhere, Old is looked for at the error's place, which may be set later.
	At Location
}

// Suggest adds "did you mean" to e if a candidate is close to name, and returns e.
func (e *Error) Suggest(name string, candidates iter.Seq[string]) *Error {
	if best := Nearest(name, candidates); best != "" {
		return e.DidYouMean(name, best)
	}
	return e
}

// DidYouMean suggests meant in place of written, as a hint and as a Replacement, and returns e.
func (e *Error) DidYouMean(written, meant string) *Error {
	e.Hint = "did you mean `" + meant + "`?"
	e.Replacement = &Replacement{Old: written, New: meant}
	return e
}

// WithReplacement offers text in place of what stands at a location, and returns e. It follows WithHint.
func (e *Error) WithReplacement(at Location, text string) *Error {
	e.Replacement = &Replacement{Old: at.File.Slice(at.Span), New: text, At: at}
	return e
}

// Edit returns the place that e's Replacement changes, and the new text. It reports false if there is none, or if the
// old text does not stand exactly once, as a whole word, at the error's place.
func (e *Error) Edit() (at Location, text string, ok bool) {
	r := e.Replacement
	switch {
	case r != nil && r.At.File != nil:
		return r.At, r.New, true
	case r == nil || r.Old == "" || e.At.File == nil || e.At.Start > e.At.End || int(e.At.End) > len(e.At.File.Text):
		return Location{}, "", false
	}
	inWord := func(c rune, _ int) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) }
	marked, found := e.At.File.Slice(e.At.Span), 0
	for end := 0; ; {
		i := strings.Index(marked[end:], r.Old)
		if i < 0 {
			return at, r.New, found == 1
		}
		start := end + i
		end = start + len(r.Old)
		before, size := utf8.DecodeLastRuneInString(marked[:start])
		// A unit follows its number at once.
		if (!inWord(before, size) || unicode.IsDigit(before)) && !inWord(utf8.DecodeRuneInString(marked[end:])) {
			at = e.At.File.At(Span{e.At.Start + Pos(start), e.At.Start + Pos(end)})
			found++
		}
	}
}

// Nearest returns the candidate that name most likely misspells, or "". Case and underscores do not count. It looks at
// a bounded number of candidates and dismisses most at a glance, so many suggestions take linear time.
func Nearest(name string, candidates iter.Seq[string]) string {
	if len(name) > LongestSuggested {
		return ""
	}
	var want, other spelling
	want.set(name)
	best, limit, seen := "", (want.length+1)/3, 0
	for candidate := range candidates {
		seen++
		if seen > mostCandidates {
			break
		}
		if candidate == name || len(candidate) > LongestSuggested {
			continue
		}
		other.set(candidate)
		if want.leastDistance(&other) > limit {
			continue
		}
		d := editDistance(want.text[:want.length], other.text[:other.length], limit)
		if d < limit || d == limit && (best == "" || candidate < best) {
			best, limit = candidate, d
		}
	}
	return best
}

// spelling is a name in lower case and without underscores.
type spelling struct {
	text    [LongestSuggested]byte
	length  int
	letters uint64 // a bit for each byte that occurs; some bytes share one
}

func (s *spelling) set(name string) {
	length, letters := 0, uint64(0)
	for i := 0; i < len(name) && length < len(s.text); i++ {
		c := name[i]
		if c >= utf8.RuneSelf && (i == 0 || name[i-1] < utf8.RuneSelf) {
			name = name[:i] + strings.ToLower(name[i:])
			c = name[i]
		}
		if 'A' <= c && c <= 'Z' {
			c += 'a' - 'A'
		}
		if c != '_' {
			s.text[length] = c
			letters |= 1 << ((c + c>>6*32) % 64)
			length++
		}
	}
	s.length, s.letters = length, letters
}

// leastDistance is a lower bound on the edit distance: one edit adds at most one letter, and removes at most one.
func (s *spelling) leastDistance(other *spelling) int {
	return max(s.length-other.length, other.length-s.length,
		bits.OnesCount64(s.letters&^other.letters), bits.OnesCount64(other.letters&^s.letters))
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours. Past limit, it stops counting.
func editDistance(a, b []byte, limit int) int {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	var rows [3][LongestSuggested + 1]uint8
	older, previous, row := &rows[0], &rows[1], &rows[2]
	for j := range len(b) + 1 {
		previous[j] = uint8(j)
	}
	for i := 1; i <= len(a); i++ {
		row[0] = uint8(i)
		least := row[0]
		for j := 1; j <= len(b); j++ {
			cost := uint8(1)
			if a[i-1] == b[j-1] {
				cost = 0
			}
			row[j] = min(previous[j]+1, row[j-1]+1, previous[j-1]+cost)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
			least = min(least, row[j])
		}
		if int(least) > limit {
			return limit + 1
		}
		older, previous, row = previous, row, older
	}
	return int(previous[len(b)])
}
