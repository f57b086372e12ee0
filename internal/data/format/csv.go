package format

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

func csvFormat() *Format { return tableFormat("csv", "text/csv", ",;\t|") }

func tsvFormat() *Format { return tableFormat("tsv", "text/tab-separated-values", "\t,;") }

// tableFormat makes a format that reads any of the separators, and writes the first.
func tableFormat(name, mediaType, separators string) *Format {
	f := &Format{Name: name, Extensions: []string{"." + name}, MediaType: mediaType, Untyped: true}
	f.Encode = func(out *value.Buffer, plain value.Value, c *Conventions) error {
		e := csvEncoder{out: out, c: c, separators: separators}
		e.table(plain)
		return nil
	}
	return f.readBy(open, func(r reader) (value.Value, *place.Node) {
		// Old programs end a file with Ctrl-Z.
		r.text = strings.TrimSuffix(r.text, "\x1a")
		d := csvDecoder{reader: r}
		d.settleLayout(separators)
		return d.table()
	})
}

// csvDecoder reads a table row by row.
type csvDecoder struct {
	reader
	separator byte
	spaced    bool           // spaces after a separator are layout
	at        int            // the start of the next row
	cells     []csvCell      // of the latest row
	recent    *recentStrings // nil for a short text
	numbers   *jsonDecoder   // reads the cells of a column of numbers
	faulty    bool           // the last of cells has a quote that is not closed where it should be
}

// csvCell is the span of a cell in the text, with its quotes if it has them.
type csvCell struct {
	start, end int32
	quoted     bool
}

const csvCellSize = 12

func (c csvCell) empty() bool { return c.start == c.end }

// row reads the next row that is not empty into cells, and tells whether it passed any that are.
func (d *csvDecoder) row() (found, afterGap bool) {
	for ; d.at < len(d.text); afterGap = true {
		d.cells, d.faulty = d.cells[:0], false
		blank := true
		for more := true; more && !d.faulty; {
			c := d.cell(d.at)
			d.h.Scan(int(c.end-c.start) + 32)
			if len(d.cells) == cap(d.cells) {
				d.cells = grown(d.h, d.cells, csvCellSize)
			}
			d.cells = append(d.cells, c)
			blank = blank && (c.empty() || d.text[c.start] <= ' ' && strings.TrimLeft(d.text[c.start:c.end], " \t") == "")
			d.at = int(c.end) + 1
			more = d.at <= len(d.text) && d.text[c.end] == d.separator
			if more && d.spaced {
				d.at = len(d.text) - len(strings.TrimLeft(d.text[d.at:], " "))
			}
		}
		if !blank {
			return true, afterGap
		}
	}
	return false, afterGap
}

func (d *csvDecoder) cell(start int) csvCell {
	text, separator := d.text, d.separator
	if start < len(text) && text[start] == '"' {
		end, closed := d.closingQuote(start)
		if closed && (end == len(text) || endsCell(text[end], separator)) {
			return csvCell{int32(start), int32(end), true}
		}
		// Many writers of tab-separated text never quote, so there a stray quote is just a character.
		d.faulty = separator != '\t'
		if d.faulty {
			return csvCell{int32(start), int32(end), closed}
		}
	}
	end := start
	for end < len(text) && !endsCell(text[end], separator) {
		end++
	}
	return csvCell{int32(start), int32(end), false}
}

// endsCell counts a carriage return as a line end, as in a file that has line feeds only inside its cells.
func endsCell(c, separator byte) bool { return c == separator || c == '\n' || c == '\r' }

// closingQuote returns the offset after the quote that matches the one at start.
func (d *csvDecoder) closingQuote(start int) (end int, closed bool) {
	for end = start + 1; ; end++ {
		length := strings.IndexByte(d.text[end:], '"')
		if length < 0 {
			return len(d.text), false
		}
		d.h.Scan(length + 32)
		end += length + 1
		if end == len(d.text) || d.text[end] != '"' {
			return end, true
		}
	}
}

// soundRow is row for the table itself, in which a stray quote is an error.
func (d *csvDecoder) soundRow() bool {
	found, _ := d.row()
	if !d.faulty {
		return found
	}
	c := d.cells[len(d.cells)-1]
	start, end := int(c.start), int(c.end)
	if !c.quoted {
		d.failAt(start, start+1, "this quote is never closed")
	}
	value.Abort(d.errorAt(end, end+1, "expected %s or the end of the line after the closing quote", separatorName(d.separator)).
		WithNote(d.location(start, start+1), "the cell starts here").
		WithHint(`inside quotes, a quote is written twice: ""`))
	return false
}

// inner returns the text of a cell without the quotes around it.
func (d *csvDecoder) inner(c csvCell) string {
	if c.quoted {
		return d.text[c.start+1 : c.end-1]
	}
	return d.text[c.start:c.end]
}

func (d *csvDecoder) content(c csvCell) value.Value {
	inner := d.inner(c)
	switch {
	case c.quoted && strings.Contains(inner, `"`):
		d.h.Charge(len(inner))
		return value.Str(strings.ReplaceAll(inner, `""`, `"`))
	case d.pinned:
		return value.Str(inner)
	}
	return d.recent.keepOnce(d.h, inner)
}

func (d *csvDecoder) errorOn(c csvCell, format string, args ...any) *source.Error {
	return d.errorAt(int(c.start), int(c.end), format, args...)
}
