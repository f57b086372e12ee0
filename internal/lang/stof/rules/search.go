package rules

import (
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
)

// Split cuts text at each separator, or into characters if that is empty.
func Split(h *value.Heap, text, separator string) *value.List {
	if len(separator) > longestPlainSearch {
		pieces := h.NewList(0)
		for at := Index(h, text, separator); at >= 0; at = Index(h, text, separator) {
			pieces.Push(h, h.NewStr(text[:at]))
			text = text[at+len(separator):]
		}
		pieces.Push(h, h.NewStr(text))
		return pieces
	}
	h.Scan(len(text))
	count := strings.Count(text, separator) + 1
	if separator == "" {
		count = utf8.RuneCountInString(text)
	}
	pieces := h.NewList(count)
	for piece := range strings.SplitSeq(text, separator) {
		h.Step(1)
		pieces.Push(h, h.NewStr(piece))
	}
	return pieces
}

// Replace replaces every occurrence of old.
func Replace(h *value.Heap, text, old, replacement string) string {
	if len(old) > longestPlainSearch {
		out := value.Buffer{Heap: h}
		for i, piece := range Split(h, text, old).Items() {
			if i > 0 {
				out.Add(replacement)
			}
			out.Add(piece.Str())
		}
		return out.Take()
	}
	h.Scan(len(text))
	count := strings.Count(text, old)
	h.Step(count)
	h.Charge(len(text))
	h.ChargeEach(int64(count), max(len(replacement)-len(old), 0))
	return strings.ReplaceAll(text, old, replacement)
}

// longestPlainSearch is the longest text that package strings may search for. With chosen texts its work is the
// product of the two lengths, and it cannot be interrupted.
const longestPlainSearch = 128

// Index returns the byte offset of the first occurrence of part in text, or -1, in linear time.
func Index(h *value.Heap, text, part string) int {
	if len(part) <= longestPlainSearch || len(part) >= len(text) {
		at := strings.Index(text, part)
		if at >= 0 {
			text = text[:at+len(part)]
		}
		h.Scan(len(text))
		return at
	}
	// This is the Knuth-Morris-Pratt search. borders[i] is the length of the longest start of part that also ends
	// part[1:i+1].
	h.ChargeEach(int64(len(part)), 8)
	defer h.Release(8 * len(part))
	borders := make([]int, len(part))
	advance := func(matched int, c byte, offset int) int {
		if offset%8 == 0 {
			h.Step(1)
		}
		for matched > 0 && part[matched] != c {
			matched = borders[matched-1]
		}
		if part[matched] == c {
			matched++
		}
		return matched
	}
	for i := 1; i < len(part); i++ {
		borders[i] = advance(borders[i-1], part[i], i)
	}
	for i, matched := 0, 0; i < len(text); i++ {
		matched = advance(matched, text[i], i)
		if matched == len(part) {
			return i + 1 - matched
		}
	}
	return -1
}
