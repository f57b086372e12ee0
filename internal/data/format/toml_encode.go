package format

import (
	"math"

	"example.com/weft/internal/core/value"
)

// tomlEncoder writes the tables at the end of a table as sections. A section would swallow the values after it,
// so a table that stands before one is written with dotted keys, and the order of the keys survives.
type tomlEncoder struct {
	trail
	out   *value.Buffer
	c     *Conventions
	start int // of the output in out
}

func encodeTOML(out *value.Buffer, plain value.Value, c *Conventions) error {
	e := tomlEncoder{out: out, c: c, start: len(out.Data)}
	if plain.Object() == nil {
		return e.refusal("it is %s, and a TOML document is a table", describe(plain)).
			WithHint("put it in a field of an object")
	}
	e.table(plain.Object(), false)
	return nil
}

// isSection tells whether v can be written as [table] or [[table]].
func (e *tomlEncoder) isSection(v value.Value) bool {
	if !v.IsList() {
		return v.Object() != nil
	}
	for _, item := range v.List().Items() {
		e.out.Heap.Step(1)
		if item.Object() == nil {
			return false
		}
	}
	return v.List().Len() > 0
}

func (e *tomlEncoder) skips(v value.Value) bool { return v.IsNull() && e.c.Lossy }

// table writes the table at the current path, which is an item of an array if inArray is set.
func (e *tomlEncoder) table(o *value.Object, inArray bool) {
	names, values, _ := o.Plain()
	tail := len(values) // from here on, all are sections
	for tail > 0 && e.isSection(values[tail-1]) {
		tail--
	}
	if inArray {
		e.header("[[", "]]\n")
	} else if len(e.path) > 0 && (tail > 0 || len(values) == 0) {
		e.header("[", "]\n")
	}
	here := len(e.path)
	for i, v := range values[:tail] {
		if !e.c.TablesLast || !e.isSection(v) {
			e.assignment(names[i], v, here)
		}
	}
	for i, v := range values {
		if i >= tail || e.c.TablesLast && e.isSection(v) {
			e.enterKey(names[i])
			e.section(v)
			e.leave()
		}
	}
}

func (e *tomlEncoder) section(v value.Value) {
	if o := v.Object(); o != nil {
		e.table(o, false)
		return
	}
	for i, item := range v.List().Items() {
		e.enterIndex(i)
		e.table(item.Object(), true)
		e.leave()
	}
}

func (e *tomlEncoder) header(opener, closer string) {
	if len(e.out.Data) > e.start {
		e.out.AddByte('\n')
	}
	e.out.Add(opener)
	e.dottedKey(e.path)
	e.out.Add(closer)
}

// dottedKey writes the names in path, which starts with one.
func (e *tomlEncoder) dottedKey(path value.Path) {
	e.out.Heap.Step(len(path))
	for i, step := range path {
		if step.IsStr() {
			if i > 0 {
				e.out.AddByte('.')
			}
			e.key(step.Str())
		}
	}
}

// assignment writes the lines for one field of the section whose path has the given length.
func (e *tomlEncoder) assignment(name string, v value.Value, section int) {
	e.enterKey(name)
	if o := v.Object(); o != nil && o.Len() > 0 {
		for name, v := range o.Fields {
			e.assignment(name, v, section)
		}
	} else if !e.skips(v) {
		e.dottedKey(e.path[section:])
		e.out.Add(" = ")
		e.value(v)
		e.out.AddByte('\n')
	}
	e.leave()
}

func (e *tomlEncoder) key(name string) {
	needsQuotes := func(r rune) bool { return !isASCIIAlphanumeric(r) && r != '_' && r != '-' }
	if name == "" || indexRune(e.out.Heap, name, needsQuotes) < len(name) {
		addEscaped(e.out, name, needsTOMLEscape)
	} else {
		e.out.Add(name)
	}
}

func needsTOMLEscape(r rune) bool { return r < ' ' || r == 0x7F }

func (e *tomlEncoder) value(v value.Value) {
	e.out.Heap.Step(1)
	switch {
	case v.IsNull():
		e.refuse("it is null, and TOML has no null")
	case v.BigInt() != nil:
		e.refuse("it is an integer past 64 bits, which TOML cannot hold")
	case v.IsDecimal() && v.Decimal().Exponent >= 0 && math.Abs(v.ToFloat()) >= math.MaxInt64:
		e.out.AddNumber(v)
		e.out.Add(".0") // too large for TOML's integers
	case v.IsTemporal() && isTOMLTime(v.Str()):
		e.out.Add(v.Str())
	case v.IsStr():
		addEscaped(e.out, v.Str(), needsTOMLEscape)
	case v.IsFloat() && math.IsNaN(v.Float()):
		e.out.Add("nan")
	case v.IsList():
		e.array(v.List().Items())
	case v.Object() != nil:
		e.inlineTable(v.Object())
	default:
		addScalar(e.out, v)
	}
}

func (e *tomlEncoder) array(items []value.Value) {
	e.out.AddByte('[')
	separator := ""
	for i, item := range items {
		if !e.skips(item) {
			e.out.Add(separator)
			e.enterIndex(i)
			e.value(item)
			e.leave()
			separator = ", "
		}
	}
	e.out.AddByte(']')
}

func (e *tomlEncoder) inlineTable(o *value.Object) {
	separator := "{ "
	for name, v := range o.Fields {
		if !e.skips(v) {
			e.out.Add(separator)
			e.key(name)
			e.out.Add(" = ")
			e.enterKey(name)
			e.value(v)
			e.leave()
			separator = ", "
		}
	}
	if separator == "{ " {
		e.out.Add("{}")
	} else {
		e.out.Add(" }")
	}
}
