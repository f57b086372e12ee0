// Package explain says why a call gave its result, and where a value came from.
//
// It listens to code that package instrument has put probes into. A Call hears of conditions, and keeps them as a tree
// that it summarizes as it grows. A Load hears of definitions, and keeps for each field of each object the definition
// that gave it its value, with the fields which that has read. Neither keeps a value alive: they hold its text, and
// objects only weakly. Each counts toward the document's memory for as long as it listens.
package explain

import (
	"strings"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/source"
)

// The kinds of Reason.
const (
	KindField     = "field"
	KindCall      = "call"
	KindCondition = "condition"
)

// Reason is a node of an explanation. The public type of the same name describes its fields.
type Reason struct {
	Kind, Name, Text, Operands, Value, Override string

	At                source.Location
	Changed           bool
	Count, Omitted    int
	Replaced, Reasons []*Reason
}

// Excerpt returns the start of some text, as one line.
func Excerpt(at source.Location) string {
	if at.File == nil || at.Start < 0 || at.End < at.Start {
		return ""
	}
	return oneLine(at.File.Slice(at.Span))
}

func oneLine(text string) string {
	var joined []string
	for line := range strings.Lines(source.Clip(text, 4*instrument.LongestText)) {
		joined = append(joined, strings.TrimSpace(line))
	}
	return source.Clip(strings.TrimSuffix(strings.Join(joined, " "), ";"), instrument.LongestText)
}
