package source

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

const (
	excerptMargin = 70 // bytes of a long line shown on each side of the fault
	stackEnds     = 8  // frames shown at each end of a long stack
)

// Render writes every diagnostic in err for a person: the message, the line with a caret, notes, a hint and the
// call stack. The text ends with a line end.
func Render(err error, colour bool) string {
	r := renderer{colour: colour}
	for _, e := range Flatten(err) {
		r.diagnostic(e)
	}
	return r.String()
}

type renderer struct {
	strings.Builder
	colour bool
}

func (r *renderer) printf(format string, args ...any) { fmt.Fprintf(&r.Builder, format, args...) }

// ANSI styles.
const (
	bold   = "1"
	red    = "1;31"
	yellow = "1;33"
	blue   = "1;34"
)

func (r *renderer) paint(style, text string) string {
	if !r.colour {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

func (r *renderer) diagnostic(e *Error) {
	accent := red
	if e.Kind == Warning {
		accent = yellow
	}
	first, rest, _ := strings.Cut(printable(e.Error()), "\n")
	r.printf("%s\n", r.paint(bold, first))
	r.excerpt(e.At, accent)
	for line := range strings.Lines(rest) {
		r.printf("  %s\n", strings.TrimSuffix(line, "\n"))
	}
	for _, note := range e.Notes {
		place := ""
		if note.At.File != nil {
			place = printable(note.At.String()) + ": "
		}
		r.printf("  %s %s%s\n", r.paint(blue, "note:"), place, printable(note.Message))
		r.excerpt(note.At, blue)
	}
	if e.Hint != "" {
		r.printf("  %s %s\n", r.paint(blue, "help:"), printable(e.Hint))
	}
	for i, frame := range e.Stack {
		switch {
		case i < stackEnds || i >= len(e.Stack)-stackEnds:
			r.printf("  in %s, at %s", printable(frame.Function), printable(frame.At.String()))
			if frame.Repeats > 0 {
				r.printf(" (%d times)", frame.Repeats+1)
			}
			r.WriteByte('\n')
		case i == stackEnds:
			r.printf("  … %d more calls\n", len(e.Stack)-2*stackEnds)
		}
	}
}

func (r *renderer) excerpt(at Location, accent string) {
	if at.File == nil {
		return
	}
	number, _ := at.File.LineColumn(at.Start)
	line, text := at.File.Line(number), at.File.Text
	start := min(max(at.Start, line.Start), line.End)
	end := min(max(at.End, start), line.End)
	from, to := max(line.Start, start-excerptMargin), min(line.End, start+2*excerptMargin)
	for from > line.Start && !utf8.RuneStart(text[from]) {
		from--
	}
	for to < line.End && !utf8.RuneStart(text[to]) {
		to++
	}
	end = min(end, to)
	show := func(a, b Pos) string { return printable(strings.ReplaceAll(text[a:b], "\t", "    ")) }
	before, whole := show(from, start), show(from, to)
	if from > line.Start {
		before, whole = "…"+before, "…"+whole
	}
	if to < line.End {
		whole += "…"
	}
	label := strconv.Itoa(number)
	carets := strings.Repeat("^", max(columns(show(start, end)), 1))
	r.printf("  %s %s\n", r.paint(blue, label+" |"), whole)
	r.printf("  %s %s%s\n", r.paint(blue, strings.Repeat(" ", len(label))+" |"),
		strings.Repeat(" ", columns(before)), r.paint(accent, carets))
}

// printable keeps a document's control characters from reaching the terminal.
func printable(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) && c != '\n' && c != '\t' {
			return utf8.RuneError
		}
		return c
	}, text)
}

// columns gives the width of text on a terminal.
func columns(text string) int {
	n := 0
	for _, c := range text {
		switch kind := width.LookupRune(c).Kind(); {
		case unicode.Is(unicode.Mn, c):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// Clip shortens text to about limit bytes, for quoting in a message.
func Clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	for limit > 0 && !utf8.RuneStart(text[limit]) {
		limit--
	}
	return text[:limit] + "…"
}

// Count gives a number with its noun, whose plural ends in s, for a message.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
