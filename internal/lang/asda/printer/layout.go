package printer

import (
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/asda/syntax"
)

const (
	indentWidth   = 4
	commentGap    = 2
	widestAligned = 80 // a comment after longer code does not push its neighbours out
)

// line is a line of the output. It has code, a comment or both.
type line struct {
	start         source.Pos // in the input
	depth         int
	code, comment string
}

// lineStart returns the start of the input line that holds pos.
func lineStart(file *source.File, pos source.Pos) source.Pos {
	return source.Pos(strings.LastIndexByte(file.Text[:pos], '\n') + 1)
}

// addComments merges the comments into the lines of code. One on a line of its own goes with the code that follows,
// unless the author indented it as part of a block that ends before that code.
func addComments(program *syntax.Program, code []line) []line {
	file, comments := program.File, program.Comments
	lines := make([]line, 0, len(code)+len(comments))
	var margins []source.Pos // the input's indentation of each open block
	for _, next := range append(code, line{start: source.Pos(len(file.Text))}) {
		for ; len(comments) > 0 && comments[0].Start < next.start; comments = comments[1:] {
			start, text := comments[0].Start, commentText(file, comments[0])
			head := lineStart(file, start)
			if last := len(lines) - 1; last >= 0 && lines[last].start >= head {
				lines[last].comment = text
				continue
			}
			for len(margins) > next.depth+1 && margins[len(margins)-1] > start-head {
				margins = margins[:len(margins)-1]
			}
			lines = append(lines, line{start: start, depth: max(next.depth, len(margins)-1), comment: text})
		}
		if next.code != "" {
			margins = append(margins[:next.depth], next.start-lineStart(file, next.start))
			lines = append(lines, next)
		}
	}
	return lines
}

// tooLarge tells whether indentation alone would make the output vastly larger than the input.
func tooLarge(lines []line, input int) bool {
	const growth, allowance = 16, 4 << 20
	size := 0
	for _, l := range lines {
		size += l.depth * indentWidth
	}
	return size > growth*input+allowance
}

// layOut writes the lines. A run of blank lines becomes one, and none starts the file or a block.
func layOut(file *source.File, lines []line) string {
	var out strings.Builder
	out.Grow(len(file.Text) + len(file.Text)/8)
	width, alignedUntil := 0, 0
	for i, l := range lines {
		if i > 0 && l.depth <= lines[i-1].depth && blankBetween(file, lines[i-1], l) {
			out.WriteByte('\n')
		}
		out.WriteString(strings.Repeat(" ", l.depth*indentWidth))
		out.WriteString(l.code)
		if l.code != "" && l.comment != "" {
			if i >= alignedUntil {
				var count int
				width, count = alignment(file, lines[i:])
				alignedUntil = i + count
			}
			out.WriteString(strings.Repeat(" ", max(width-utf8.RuneCountInString(l.code), 0)+commentGap))
		}
		out.WriteString(l.comment)
		out.WriteByte('\n')
	}
	return out.String()
}

func blankBetween(file *source.File, above, below line) bool {
	return strings.Count(file.Text[above.start:below.start], "\n") > 1
}

// alignment measures the run of adjacent lines, at one depth, that all have a comment after their code.
func alignment(file *source.File, lines []line) (width, count int) {
	for i, l := range lines {
		if l.code == "" || l.comment == "" || i > 0 && (l.depth != lines[0].depth || blankBetween(file, lines[i-1], l)) {
			return width, i
		}
		if n := utf8.RuneCountInString(l.code); n <= widestAligned {
			width = max(width, n)
		}
	}
	return width, len(lines)
}
