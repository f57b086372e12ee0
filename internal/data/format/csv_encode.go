package format

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

type csvEncoder struct {
	trail
	out        *value.Buffer
	c          *Conventions
	separators string // the one to write, then those that a reader might take for it
	misleading string // those of them that need quotes
	guarded    bool   // a cell has been kept from being a formula
}

// table writes a list of objects, an object whose one field is such a list, or an object as one row.
func (e *csvEncoder) table(plain value.Value) {
	if o := plain.Object(); o != nil && o.Len() == 1 {
		if name, only, _ := o.At(0); only.IsList() {
			e.enterKey(name)
			plain = only
		}
	}
	rows := []value.Value{plain}
	if plain.IsList() {
		rows = plain.List().Items()
	}
	each := func(visit func(*value.Object)) {
		depth := len(e.path)
		for i, row := range rows {
			if plain.IsList() {
				e.enterIndex(i)
			}
			if row.Object() == nil {
				e.refuse("it is %s, and each row of a table must be an object", describe(row))
			}
			visit(row.Object())
			e.path = e.path[:depth]
		}
	}
	header := e.out.Heap.NewObject() // the columns, as its fields
	each(func(row *value.Object) { e.addColumns(header, row) })
	if len(rows) == 0 && e.c.EmptyHeader != nil {
		for _, name := range *e.c.EmptyHeader {
			header.Put(e.out.Heap, name, value.Str(name))
		}
	}
	columns, names, _ := header.Plain()
	if len(columns) == 0 {
		if len(rows) > 0 {
			e.refuse("there are no fields to make columns of")
		}
		return
	}
	if e.separators[0] != '\t' || len(columns) == 1 {
		e.misleading = e.separators
	}
	e.header(columns, names, len(rows) > 0 && !hasNumber(rows[0].Object()))
	e.out.Heap.ChargeEach(int64(len(columns)), value.Size)
	spread := make([]value.Value, len(columns))
	each(func(row *value.Object) {
		keys, cells, _ := row.Plain()
		if !slices.Equal(keys, columns) {
			for i, name := range columns {
				spread[i], _ = row.Get(name)
			}
			cells = spread
		}
		e.row(columns, cells, false)
	})
}

// header writes the names. Above a row without numbers, one that starts with # needs quotes or it may pass for a comment.
func (e *csvEncoder) header(columns []string, names []value.Value, aboveText bool) {
	start, misleading := len(e.out.Data), e.misleading
	if aboveText && strings.HasPrefix(columns[0], "#") && (columns[0] != "#" || len(columns) == 1) {
		e.misleading += "#"
	}
	e.row(columns, names, true)
	e.misleading = misleading
	if _, length := declaredSeparator(value.StringView(e.out.Data[start:])); length > 0 {
		e.enterKey(columns[0])
		e.refuse("as the header, this name would be read as a choice of separator")
	}
}

func hasNumber(row *value.Object) bool {
	_, cells, _ := row.Plain()
	return slices.ContainsFunc(cells, func(v value.Value) bool { return v.IsInt() || isDecimal(v.Str()) })
}

func (e *csvEncoder) addColumns(header, row *value.Object) {
	keys, _, _ := row.Plain()
	e.out.Heap.Step(1)
	if columns, _, _ := header.Plain(); slices.Equal(keys, columns) {
		return
	}
	for _, key := range keys {
		e.out.Heap.Step(1)
		header.Put(e.out.Heap, key, value.Str(key))
	}
}

func (e *csvEncoder) row(columns []string, cells []value.Value, isHeader bool) {
	for i, v := range cells {
		e.out.Heap.Step(1)
		if i > 0 {
			e.out.AddByte(e.separators[0])
		}
		e.enterKey(columns[i])
		switch {
		case v.In(compoundKinds):
			value.Abort(e.refusal("it is %s, and a cell holds only text, a number or a boolean", describe(v)).
				WithHint("a table is made from a list of flat objects"))
		case isHeader && v.Str() == "", i == 0 && isBlank(v) && !slices.ContainsFunc(cells, isFilled):
			// Without the quotes, the column would have no name or the row would count as empty.
			addQuoted(e.out, v.Str(), '"')
		case v.IsStr():
			e.text(v.Str(), isHeader)
		case !v.IsEmpty():
			addScalar(e.out, v)
		}
		e.leave()
	}
	e.out.AddByte('\n')
}

func isBlank(v value.Value) bool {
	return v.IsEmpty() || v.IsStr() && strings.TrimLeft(v.Str(), " \t") == ""
}

func isFilled(v value.Value) bool { return !isBlank(v) }

func (e *csvEncoder) text(s string, isHeader bool) {
	if !e.c.RawCSV && isFormula(s) {
		e.out.Heap.Charge(len(s) + 1)
		defer e.out.Heap.Release(len(s) + 1)
		s = "'" + s
		e.noteGuard()
	}
	special := func(r rune) bool {
		return r < ' ' || r == '"' || r == '\uFEFF' || r <= '|' && strings.IndexByte(e.misleading, byte(r)) >= 0
	}
	padded := strings.HasPrefix(s, " ") || isHeader && strings.HasSuffix(s, " ")
	if padded || indexRune(e.out.Heap, s, special) < len(s) {
		addQuoted(e.out, s, '"')
	} else {
		e.out.Add(s)
	}
}

func (e *csvEncoder) noteGuard() {
	if !e.guarded {
		e.guarded = true
		e.c.warn(e.locate(source.Errorf(source.Warning,
			"a spreadsheet would run %s as a formula, so it and all such cells were written with ' in front", e.path).
			WithHint("--raw-csv writes them as they are")))
	}
}

// isFormula tells whether a spreadsheet might evaluate s. A signed number, in any country's spelling, is safe.
func isFormula(s string) bool {
	rest := strings.TrimLeft(s, " \t\r\n")
	switch {
	case rest == "" || s == "-Infinity":
		return false
	case s[0] == '\t' || s[0] == '\r' || rest[0] == '=' || rest[0] == '@':
		return true
	}
	return (rest[0] == '+' || rest[0] == '-') && !isDecimal(rest) && strings.Trim(rest[1:], "0123456789.,%") != ""
}
