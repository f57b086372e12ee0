package format

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// A table does not say which separator it uses or where its header is, so both are worked out from its first
// rows. Whatever is only likely is reported as a guess.

const (
	sampledRows   = 40
	mostTitleRows = 6
	mostRemarks   = 1000 // rows of comments above the header
	bestRank      = 5
)

// csvLayout is how the first rows look under one separator.
type csvLayout struct {
	separator byte
	spaced    bool // the header has a space after each separator
	header    int  // its offset
	titles    int  // the rows above it
	width     int  // of the header
	stray     bool // some cell has a quote but does not start with one
	regular   bool // every row from the header on has that width, and sound quotes
}

// csvSample is what matters about one of the first rows.
type csvSample struct {
	start, width, filled            int
	afterGap, faulty, spaced, stray bool
	remark, numeric, indexed        bool // it starts with #; some cell is a number; only its first cell is empty
}

// settleLayout sets the separator, and moves to the header.
func (d *csvDecoder) settleLayout(separators string) {
	if separator, length := declaredSeparator(d.text); length > 0 {
		d.at, separators = length, string(separator)
	}
	start := d.at
	var layouts []csvLayout
	for _, separator := range []byte(separators) {
		layout := d.try(separator, true, start)
		if !layout.spaced {
			layout = d.try(separator, false, start)
		}
		// Commas are everyday text in a tab-separated file, so they count only if all else speaks for them.
		if separators[0] != '\t' || len(layouts) == 0 || layouts[0].width == 1 && layout.rank() == bestRank {
			layouts = append(layouts, layout)
		}
	}
	slices.SortStableFunc(layouts, func(a, b csvLayout) int {
		if a.rank() != b.rank() {
			return b.rank() - a.rank()
		}
		return b.width - a.width
	})
	best := layouts[0]
	if len(layouts) > 1 && best.regular && best.width > 1 && layouts[1].rank() == best.rank() {
		d.guess(d.errorAt(best.header, best.header, "the cells could be separated by %s or by %s, and the first was taken",
			separatorName(best.separator), separatorName(layouts[1].separator)).
			WithHint("say which with a first line such as `sep=;`"))
	}
	if separators[0] == '\t' && best.separator != '\t' {
		d.guess(d.errorAt(best.header, best.header, "the header has no tabs, so %s was taken for the separator", separatorName(best.separator)).
			WithHint("read the file as csv"))
	}
	if best.titles > 0 {
		first := len(d.text) - len(strings.TrimLeft(d.text[start:], "\n"))
		title, _, _ := strings.Cut(d.text[first:], "\n")
		d.guess(d.errorAt(first, first+len(title), "this looks like a title above the header, and is not part of the table").
			WithNote(d.location(best.header, best.header+1), "the header seems to be here").
			WithHint("remove the title; if it is the header, it needs a name for each column"))
	}
	d.separator, d.spaced, d.at, d.faulty = best.separator, best.spaced, best.header, false
}

// declaredSeparator reads the line that spreadsheets use to name the separator, and returns its length.
func declaredSeparator(text string) (separator byte, length int) {
	line, _, _ := strings.Cut(text, "\n")
	declaration, inQuotes := strings.CutPrefix(line, `"`)
	if len(declaration) < len("sep=;") || !strings.EqualFold(declaration[:4], "sep=") {
		return 0, 0
	}
	separator, padding := declaration[4], declaration[5:]
	if inQuotes {
		padding = strings.TrimPrefix(padding, `"`)
	}
	if separator == '"' || separator > '~' || isASCIIAlphanumeric(rune(separator)) || strings.Trim(padding, string(separator)) != "" {
		return 0, 0
	}
	return separator, min(len(line)+1, len(text))
}

// rank orders layouts by how well they explain the text.
func (l csvLayout) rank() int {
	switch {
	case l.width > 1 && l.regular && l.titles == 0 && !l.stray:
		return bestRank
	case l.width > 1 && l.regular && l.titles == 0:
		return 4
	case l.width > 1 && l.regular:
		return 3
	case l.width > 1:
		return 2
	}
	return 1
}

func (d *csvDecoder) try(separator byte, spaced bool, start int) csvLayout {
	d.separator, d.spaced, d.at, d.faulty = separator, spaced, start, false
	rows := d.sample()
	layout := csvLayout{separator: separator, header: start, regular: true}
	if len(rows) == 0 {
		return layout
	}
	// Bars are common in text, so only a first row that has them shows that they are separators.
	if separator != '|' {
		layout.titles = countTitles(rows)
	}
	header := rows[layout.titles]
	layout.header, layout.width, layout.spaced = header.start, header.width, header.spaced
	for _, row := range rows[layout.titles:] {
		layout.regular = layout.regular && row.width == header.width && !row.faulty
		layout.stray = layout.stray || row.stray
	}
	return layout
}

func (d *csvDecoder) sample() []csvSample {
	var rows []csvSample
	remarks := 0
	for len(rows) < remarks+sampledRows && !d.faulty {
		found, afterGap := d.row()
		if !found {
			break
		}
		row := csvSample{start: int(d.cells[0].start), width: len(d.cells), afterGap: afterGap, faulty: d.faulty}
		row.spaced = row.width > 1
		for i, c := range d.cells {
			if !c.empty() {
				row.filled++
			}
			row.stray = row.stray || !c.quoted && strings.Contains(d.text[c.start:c.end], `"`)
			row.spaced = row.spaced && (i == 0 || c.start > d.cells[i-1].end+1)
		}
		row.remark = d.isRemark()
		row.numeric = slices.ContainsFunc(d.cells, d.isNumeric)
		row.indexed = d.cells[0].empty() && row.filled == row.width-1
		if row.remark && remarks == len(rows) && remarks < mostRemarks {
			remarks++
		}
		rows = append(rows, row)
	}
	return rows
}

// isRemark tells whether the latest row starts as a comment would. Before other cells, a bare # names a row's number.
func (d *csvDecoder) isRemark() bool {
	first := d.cells[0]
	return (first.end-first.start > 1 || len(d.cells) == 1) && d.text[first.start] == '#'
}

func (d *csvDecoder) isNumeric(c csvCell) bool {
	return (!c.quoted || !d.faulty) && isDecimal(strings.Trim(d.inner(c), " "))
}

// countRemarks counts the rows at the top that are comments. The last row that starts with # is the header after all,
// unless the row below it has no number and differs from it in shape, or from the rows further down in that.
func countRemarks(rows []csvSample) int {
	n := slices.IndexFunc(rows, func(row csvSample) bool { return !row.remark })
	if n <= 0 {
		return 0
	}
	last, next := rows[n-1], rows[n]
	numbersFollow := slices.ContainsFunc(rows[n+1:], func(row csvSample) bool { return row.numeric })
	switch {
	case !next.numeric && (last.width != next.width || last.spaced != next.spaced || next.width > 1 && numbersFollow):
		return n
	case rows[0].width != next.width && last.width == next.width:
		return n - 1
	}
	return 0
}

// countTitles finds the first row that is named in full and as wide as the row below it. The rows above are
// titles if each has one cell filled, or if an empty row sets them apart and they could not be the table's start.
func countTitles(rows []csvSample) int {
	if remarks := countRemarks(rows); remarks > 0 {
		return remarks
	}
	if len(rows) > 1 && rows[0].indexed && rows[1].numeric && rows[0].width == rows[1].width {
		return 0
	}
	single := true
	for i := 1; i < len(rows)-1 && i <= mostTitleRows; i++ {
		single = single && rows[i-1].filled == 1
		row := rows[i]
		if row.filled < 2 || row.width != rows[i+1].width {
			continue
		}
		if single && row.filled == row.width || row.afterGap && rows[0].filled < row.filled && rows[0].filled <= 2 {
			return i
		}
		if rows[0].width == row.width {
			break
		}
	}
	return 0
}

// guess reports a reading that may be wrong. With nobody to tell, it is refused.
func (d *csvDecoder) guess(e *source.Error) {
	if d.c.Warn == nil {
		value.Abort(e)
	}
	d.c.warn(e)
}

func separatorName(separator byte) string {
	switch separator {
	case ',':
		return "a comma"
	case ';':
		return "a semicolon"
	case '\t':
		return "a tab"
	}
	return quoted(string(separator))
}
