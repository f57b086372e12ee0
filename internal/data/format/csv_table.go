package format

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// csvColumn is a cell of the header, and what is known of the cells below it.
type csvColumn struct {
	csvCell
	name  string
	named bool
	kinds csvKinds
}

// csvKinds is the kinds other than text that all the cells of a column could be.
type csvKinds uint8

const (
	csvNumbers csvKinds = 1 << iota
	csvBooleans
)

// table reads the header, at which the decoder stands, and makes a record of each row below it.
func (d *csvDecoder) table() (value.Value, *place.Node) {
	records, node := d.h.NewList(0), d.node(place.List, min(d.at, len(d.text)), len(d.text))
	if !d.soundRow() {
		return records.Value(), node
	}
	if len(d.text) > chunk {
		d.recent = new(recentStrings)
	}
	columns, shape := d.header()
	if d.c.InferColumns {
		d.infer(columns)
	}
	needed := len(columns) // the cells up to the last column that has a name
	for !columns[needed-1].named {
		needed--
	}
	values := make([]value.Value, 0, len(columns))
	for d.soundRow() {
		if len(d.cells) < needed {
			d.ragged(columns, d.cells[len(d.cells)-1].end)
		}
		d.checkRow(columns)
		values = d.appendValues(values[:0], columns)
		records.Push(d.h, d.h.NewShaped(shape, values, 0).Value())
		if d.placing {
			placeItem(node, d.placeRow(columns))
		}
	}
	if records.Len() == 0 && d.c.EmptyHeader != nil {
		*d.c.EmptyHeader = shape.Keys()
	}
	return records.Value(), node
}

// header makes the columns, and the shape of the records, from the latest row.
func (d *csvDecoder) header() ([]csvColumn, *value.Shape) {
	d.h.ChargeEach(int64(len(d.cells)), 224)
	columns := make([]csvColumn, len(d.cells))
	for i, c := range d.cells {
		columns[i] = csvColumn{csvCell: c, name: d.content(c).Str(), named: !c.empty()}
		if !c.quoted {
			columns[i].name = strings.Trim(columns[i].name, " ")
		}
	}
	d.checkHeader()
	// A data frame writes its index in a first column without a name.
	columns[0].named = columns[0].named || d.fillsFirstColumn()
	positions := make(map[string]int)
	keys := make([]string, 0, len(columns))
	for i, column := range columns {
		d.h.Step(1)
		if !column.named {
			continue
		}
		if earlier, repeated := positions[column.name]; repeated {
			value.Abort(d.errorOn(column.csvCell, "the header has the name %s twice, in columns %d and %d", quoted(column.name), earlier+1, i+1).
				WithHint("give each column a name of its own"))
		}
		positions[column.name] = i
		keys = append(keys, column.name)
	}
	return columns, value.NewShape(keys, nil)
}

// checkHeader warns if the latest row, which is taken for the header, may be something else.
func (d *csvDecoder) checkHeader() {
	start, end := d.rowSpan()
	if !slices.ContainsFunc(d.cells, func(c csvCell) bool { return c.quoted || !d.isNumeric(c) }) {
		d.warnAt(start, end, "this row has only numbers, but was read as the header; if it is data, put a row of names above it")
	}
	if !strings.HasPrefix(d.text[start:], "# ") {
		return
	}
	for range d.rowsAhead {
		if !slices.ContainsFunc(d.cells, d.isNumeric) {
			d.warnAt(start, end, "this line was read as the header; if it is a comment, remove it")
		}
		break
	}
}

// rowsAhead yields with each further row in cells, up to one that is faulty, and then goes back to the first of them.
func (d *csvDecoder) rowsAhead(yield func() bool) {
	start := d.at
	for {
		found, _ := d.row()
		if !found || d.faulty || !yield() {
			break
		}
	}
	d.at, d.faulty = start, false
}

func (d *csvDecoder) fillsFirstColumn() bool {
	for range d.rowsAhead {
		if !d.cells[0].empty() {
			return true
		}
	}
	return false
}

func (d *csvDecoder) rowSpan() (start, end int) {
	return int(d.cells[0].start), int(d.cells[len(d.cells)-1].end)
}

// checkRow warns if the latest row, though well formed, is probably not the one record that it is read as.
func (d *csvDecoder) checkRow(columns []csvColumn) {
	start, end := d.rowSpan()
	row := d.text[start:end]
	if header := d.text[columns[0].start:columns[len(columns)-1].end]; len(columns) > 1 && strings.TrimPrefix(row, "\uFEFF") == header {
		d.warnAt(start, end, "this row repeats the header, as when files are joined, and was read as a record")
	}
	if d.separator != '\t' || !strings.Contains(row, "\n") {
		return
	}
	// Many writers of tab-separated text never quote, and then two stray quotes join the rows between them.
	for line := range strings.SplitSeq(row, "\n") {
		d.h.Step(1)
		if line != "" && strings.Count(line, "\t") != len(columns)-1 {
			return
		}
	}
	d.warnAt(start, end, "quotes join these lines into one record, though each could be a row; if they are rows, double the quotes and put quotes around the cell")
}

// appendValues appends the values of the latest row's cells, for the columns that have a name.
func (d *csvDecoder) appendValues(values []value.Value, columns []csvColumn) []value.Value {
	for i, c := range d.cells {
		switch {
		case i < len(columns) && columns[i].named && columns[i].kinds == 0:
			values = append(values, d.content(c))
		case i < len(columns) && columns[i].named:
			values = append(values, d.inferred(c))
		case c.empty():
		case i >= len(columns):
			d.ragged(columns, c.start)
		default:
			value.Abort(d.errorOn(columns[i].csvCell, "column %d has no name in the header", i+1).
				WithNote(d.location(int(c.start), int(c.end)), "it holds this value").
				WithHint("name the column; if this line is a title, remove it"))
		}
	}
	return values
}

// placeRow gives each cell the key that stands in the header.
func (d *csvDecoder) placeRow(columns []csvColumn) *place.Node {
	start, end := d.rowSpan()
	row := d.node(place.Object, start, end)
	for i, column := range columns {
		if column.named {
			cell := d.node(place.Scalar, int(d.cells[i].start), int(d.cells[i].end))
			placeField(row, column.name, source.NewSpan(int(column.start), int(column.end)), cell)
		}
	}
	return row
}

func (d *csvDecoder) ragged(columns []csvColumn, at int32) {
	e := d.errorOn(csvCell{start: at, end: at}, "this row has %s, but the header has %d", source.Count(len(d.cells), "cell"), len(columns)).
		WithNote(d.location(int(columns[0].start), int(columns[len(columns)-1].end)), "this was read as the header")
	if len(d.cells) > len(columns) {
		e.WithHint("put quotes around a cell that has %s in it; if a title stands above the header, remove it", separatorName(d.separator))
	} else {
		e.WithHint("give every row a cell for each column, even an empty one; if this line is a note, remove it")
	}
	value.Abort(e)
}

// infer reads ahead to settle the kind of each column.
func (d *csvDecoder) infer(columns []csvColumn) {
	for i := range columns {
		columns[i].kinds = csvNumbers | csvBooleans
	}
	undecided := len(columns)
	for range d.rowsAhead {
		for i, c := range d.cells[:min(len(d.cells), len(columns))] {
			column := &columns[i]
			if column.kinds == 0 {
				continue
			}
			column.kinds &= kindsOf(d.inner(c))
			if column.kinds == 0 {
				undecided--
			}
		}
		if undecided == 0 {
			break
		}
	}
}

func kindsOf(cell string) csvKinds {
	switch {
	case cell == "":
		return csvNumbers | csvBooleans
	case isJSONNumber(cell):
		return csvNumbers
	case cell == "true" || cell == "false":
		return csvBooleans
	}
	return 0
}

// inferred reads a cell of a column that is not text.
func (d *csvDecoder) inferred(c csvCell) value.Value {
	text := d.inner(c)
	switch {
	case text == "":
		return value.Null()
	case text[0] == 't' || text[0] == 'f':
		return value.Bool(text[0] == 't')
	}
	start := int(c.start)
	if c.quoted {
		start++
	}
	if d.numbers == nil {
		d.numbers = &jsonDecoder{reader: d.reader}
	}
	d.numbers.text = d.text[:start+len(text)]
	v, _ := d.numbers.number(start)
	return v
}
