// Package source holds what every language and format shares about text: files, encodings, positions and
// diagnostics. Trees and bytecode keep only byte offsets; lines and columns are worked out on failure.
package source

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// MaxNesting is the default bound on how deeply source text and values may nest.
const MaxNesting = 1000

// Pos is a byte offset into a File's text.
type Pos int32

// Span is the half-open range of text from Start to End.
type Span struct{ Start, End Pos }

// NewSpan makes a span of two offsets.
func NewSpan(start, end int) Span { return Span{Pos(start), Pos(end)} }

// Range returns s. Syntax nodes embed a Span, and so have this method.
func (s Span) Range() Span { return s }

// To returns the span from the start of s to the end of last.
func (s Span) To(last Span) Span { return Span{s.Start, last.End} }

// File is a named UTF-8 text. It is immutable, and safe for concurrent use.
type File struct {
	Name string
	Text string

	// linesBefore and columnsBefore are set if Text is only a part of the file that Name means.
	linesBefore, columnsBefore int

	indexOnce  sync.Once
	lineStarts []Pos
	runeCounts []int32 // before each block, so that a column on a very long line is found quickly

	original *File // see Polled
	poll     func()
}

// block is how many bytes of text each of runeCounts stands for.
const block = 1024

// Polled returns a stand-in for f, to give to a parser, whose Poll calls poll. That may panic to end the parse.
// Locations refer to f itself.
func (f *File) Polled(poll func()) *File {
	return &File{Name: f.Name, Text: f.Text, linesBefore: f.linesBefore, columnsBefore: f.columnsBefore, original: f, poll: poll}
}

// Poll is called by a parser for each token.
func (f *File) Poll() {
	if f.poll != nil {
		f.poll()
	}
}

// NewFile wraps text that is already clean. Bytes from outside go through Read.
func NewFile(name, text string) *File { return &File{Name: name, Text: text} }

// NewExcerpt is NewFile for a part of a file, which starts at a line and column.
func NewExcerpt(name, text string, line, column int) *File {
	return &File{Name: name, Text: text, linesBefore: line - 1, columnsBefore: column - 1}
}

// Slice returns the text under s.
func (f *File) Slice(s Span) string { return f.Text[s.Start:s.End] }

// At returns the location of s in f.
func (f *File) At(s Span) Location {
	if f != nil && f.original != nil {
		f = f.original
	}
	return Location{File: f, Span: s}
}

func (f *File) lines() []Pos {
	f.indexOnce.Do(func() {
		f.runeCounts = make([]int32, len(f.Text)/block+1)
		for i := 1; i < len(f.runeCounts); i++ {
			f.runeCounts[i] = f.runeCounts[i-1] + countRuneStarts(f.Text[(i-1)*block:i*block])
		}
		f.lineStarts = make([]Pos, 1, strings.Count(f.Text, "\n")+1)
		for at := 0; ; {
			i := strings.IndexByte(f.Text[at:], '\n')
			if i < 0 {
				return
			}
			at += i + 1
			f.lineStarts = append(f.lineStarts, Pos(at))
		}
	})
	return f.lineStarts
}

// LineColumn returns the line and column of p, both from 1. Columns count code points.
func (f *File) LineColumn(p Pos) (line, column int) {
	p = min(max(p, 0), Pos(len(f.Text)))
	starts := f.lines()
	i, exact := slices.BinarySearch(starts, p)
	if !exact {
		i--
	}
	column = int(f.runesBefore(p)-f.runesBefore(starts[i])) + 1
	if i == 0 {
		column += f.columnsBefore
	}
	return f.linesBefore + i + 1, column
}

// Line returns the span of a line, without its line end. The number is clamped to the file.
func (f *File) Line(line int) Span {
	starts := f.lines()
	line = min(max(line-f.linesBefore, 1), len(starts))
	if line == len(starts) {
		return Span{starts[line-1], Pos(len(f.Text))}
	}
	return Span{starts[line-1], starts[line] - 1}
}

// Offset is the inverse of LineColumn. It clamps to the line.
func (f *File) Offset(line, column int) Pos {
	span := f.Line(line)
	if span.Start == 0 {
		column -= f.columnsBefore
	}
	for i := range f.Slice(span) {
		column--
		if column <= 0 {
			return span.Start + Pos(i)
		}
	}
	return span.End
}

// Location is a span in a file. The zero Location is nowhere.
type Location struct {
	File *File
	Span
}

// String gives file:line:column.
func (l Location) String() string {
	if l.File == nil {
		return ""
	}
	line, column := l.File.LineColumn(l.Start)
	return fmt.Sprintf("%s:%d:%d", l.File.Name, line, column)
}

func (f *File) runesBefore(p Pos) int32 {
	return f.runeCounts[p/block] + countRuneStarts(f.Text[p/block*block:p])
}

func countRuneStarts(text string) (n int32) {
	for i := range len(text) {
		if utf8.RuneStart(text[i]) {
			n++
		}
	}
	return n
}
