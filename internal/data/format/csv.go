package format

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func csvFormat() *Format { return tableFormat("csv", "text/csv", ",;\t|") }

func tsvFormat() *Format { return tableFormat("tsv", "text/tab-separated-values", "\t,;") }

// tableFormat makes a format that reads any of the separators, and writes the first.
func tableFormat(name, mediaType, separators string) *Format {
	return &Format{
		Name: name, Extensions: []string{"." + name}, MediaType: mediaType, Untyped: true,
		Decode: func(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
			d := csvDecoder{reader: open(h, in, c)}
			return d.table(separators), nil
		},
		Encode: func(out *value.Buffer, plain value.Value, c *Conventions) error {
			e := csvEncoder{out: out, c: c, separators: separators}
			e.table(plain)
			return nil
		},
	}
}

// csvDecoder reads a table row by row.
type csvDecoder struct {
	reader
	separator byte
	spaced    bool      // spaces after a separator are layout
	at        int       // the start of the next row
	cells     []csvCell // of the latest row
	faulty    bool      // the last of cells has a quote that is not closed where it should be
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
			d.cells = append(grown(d.h, d.cells, csvCellSize), c)
			blank = blank && strings.TrimLeft(d.text[c.start:c.end], " \t") == ""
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
		if closed && (end == len(text) || text[end] == separator || text[end] == '\n') {
			return csvCell{int32(start), int32(end), true}
		}
		// Many writers of tab-separated text never quote, so there a stray quote is just a character.
		if d.faulty = separator != '\t'; d.faulty {
			return csvCell{int32(start), int32(end), closed}
		}
	}
	end := start
	for end < len(text) && text[end] != separator && text[end] != '\n' {
		end++
	}
	return csvCell{int32(start), int32(end), false}
}

// closingQuote returns the offset after the quote that matches the one at start.
func (d *csvDecoder) closingQuote(start int) (end int, closed bool) {
	for end = start + 1; ; end++ {
		length := strings.IndexByte(d.text[end:], '"')
		if length < 0 {
			return len(d.text), false
		}
		d.h.Scan(length + 32)
		if end += length + 1; end == len(d.text) || d.text[end] != '"' {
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

func (d *csvDecoder) content(c csvCell) value.Value {
	if !c.quoted {
		return d.keep(d.text[c.start:c.end])
	}
	inner := d.text[c.start+1 : c.end-1]
	if !strings.Contains(inner, `"`) {
		return d.keep(inner)
	}
	d.h.Charge(len(inner))
	return value.Str(strings.ReplaceAll(inner, `""`, `"`))
}

func (d *csvDecoder) table(separators string) value.Value {
	d.settleLayout(separators)
	records := d.h.NewList(0)
	if !d.soundRow() {
		return records.Value()
	}
	header := d.cells
	d.cells = nil
	shape, needed := d.shape(header)
	d.h.ChargeEach(int64(len(header)), value.Size)
	values := make([]value.Value, 0, len(header))
	for d.soundRow() {
		if len(d.cells) < needed {
			d.ragged(header, d.cells[len(d.cells)-1].end)
		}
		values = values[:0]
		for i, c := range d.cells {
			switch {
			case i < len(header) && !header[i].empty():
				values = append(values, d.content(c))
			case c.empty():
			case i >= len(header):
				d.ragged(header, c.start)
			default:
				value.Abort(d.errorOn(header[i], "column %d has no name in the header", i+1).
					WithNote(d.location(int(c.start), int(c.end)), "it holds this value").
					WithHint("name the column; if this line is a title, remove it"))
			}
		}
		records.Push(d.h, d.h.NewShaped(shape, values, 0).Value())
	}
	return records.Value()
}

// shape makes the keys of the records, and counts the cells up to the last column that has a name.
func (d *csvDecoder) shape(header []csvCell) (shape *value.Shape, needed int) {
	d.h.ChargeEach(int64(len(header)), 160)
	columns := make(map[string]int)
	keys := make([]string, 0, len(header))
	for i, c := range header {
		if d.h.Step(1); c.empty() {
			continue
		}
		name := d.content(c).Str()
		if !c.quoted {
			name = strings.Trim(name, " ")
		}
		if earlier, repeated := columns[name]; repeated {
			value.Abort(d.errorOn(c, "the header has the name %s twice, in columns %d and %d", quoted(name), earlier+1, i+1).
				WithHint("give each column a name of its own"))
		}
		columns[name], keys, needed = i, append(keys, name), i+1
	}
	return value.NewShape(keys, nil), needed
}

func (d *csvDecoder) ragged(header []csvCell, at int32) {
	e := d.errorOn(csvCell{start: at, end: at}, "this row has %s, but the header has %d", source.Count(len(d.cells), "cell"), len(header)).
		WithNote(d.location(int(header[0].start), int(header[len(header)-1].end)), "this was read as the header")
	if len(d.cells) > len(header) {
		e.WithHint("put quotes around a cell that has %s in it; if a title stands above the header, remove it", separatorName(d.separator))
	} else {
		e.WithHint("give every row a cell for each column, even an empty one; if this line is a note, remove it")
	}
	value.Abort(e)
}
