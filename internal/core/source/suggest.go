package source

import (
	"iter"
	"strings"
)

// Bounds that keep a suggestion cheap, whatever the document holds.
const (
	LongestSuggested = 64 // bytes in a name
	mostCandidates   = 2000
)

// Suggest adds "did you mean" to e if a candidate is close to name, and returns e.
func (e *Error) Suggest(name string, candidates iter.Seq[string]) *Error {
	if best := Nearest(name, candidates); best != "" {
		e.Hint = "did you mean `" + best + "`?"
	}
	return e
}

// Nearest returns the candidate that name most likely misspells, or "". Case and underscores do not count.
func Nearest(name string, candidates iter.Seq[string]) string {
	if len(name) > LongestSuggested {
		return ""
	}
	fold := func(s string) string { return strings.ToLower(strings.ReplaceAll(s, "_", "")) }
	want := fold(name)
	best, bestDistance, seen := "", (len(want)+1)/3+1, 0
	for candidate := range candidates {
		if seen++; seen > mostCandidates {
			break
		}
		if candidate == name || len(candidate) > LongestSuggested {
			continue
		}
		folded := fold(candidate)
		if max(len(folded)-len(want), len(want)-len(folded)) > bestDistance {
			continue
		}
		d := editDistance(want, folded)
		if d < bestDistance || d == bestDistance && best != "" && candidate < best {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			cost := 1
			if a[i-1] == b[j-1] {
				cost = 0
			}
			row[j] = min(previous[j]+1, row[j-1]+1, previous[j-1]+cost)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, previous, row = previous, row, older
	}
	return previous[len(b)]
}
