package rules

import (
	"math"
	"strconv"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
)

// Display returns the display text of v, charged for.
func (d *Dialect) Display(h *value.Heap, v value.Value) string {
	v = h.Content(v)
	if v.IsStr() {
		return v.Str()
	}
	out := value.Buffer{Heap: h}
	d.Text(&out, v)
	return out.Take()
}

// Text appends the display text of v. It aborts on a value that holds itself.
func (d *Dialect) Text(out *value.Buffer, v value.Value) { d.text(out, v, v, 0) }

// hole is Text for a template.
func (d *Dialect) hole(out *value.Buffer, v value.Value) {
	switch isNull := out.Heap.Content(v).IsEmpty(); {
	case isNull && d.NullHolesFail:
		value.Abort(vm.Failf("NullTemplate", "a part of this template is null").
			WithHint("say what to write for it, as in `${x ?? 'none'}`"))
	case !isNull || !d.SkipsNullHoles:
		d.Text(out, v)
	}
}

func (d *Dialect) text(out *value.Buffer, v, top value.Value, depth int) {
	h := out.Heap
	h.Step(1)
	v = h.Content(v)
	switch v.Kind() {
	case value.KindVoid, value.KindNull:
		out.Add(d.kindNames[v.Kind()])
	case value.KindBool:
		out.Add(strconv.FormatBool(v.IsTrue()))
	case value.KindStr:
		if depth == 0 {
			out.Add(v.Str())
		} else {
			out.AddByte('"')
			out.Add(v.Str())
			out.AddByte('"')
		}
	case value.KindList, value.KindTuple, value.KindSet, value.KindMap:
		h.Descend(top, depth)
		d.collectionText(out, v, top, depth+1)
	case value.KindPrompt:
		promptText(out, v.Prompt(), depth)
	case value.KindObject:
		d.objectText(out, v, depth)
	case value.KindVersion:
		out.Add(v.Version().String())
	case value.KindBlob:
		out.Add("blob(" + strconv.Itoa(len(v.Str())))
		if !d.PrintsDataIDs {
			out.AddByte(' ')
		}
		out.Add("bytes)")
	case value.KindFunc:
		out.Add("fn(" + v.Entry().ID(h) + ")")
	case value.KindData, value.KindPromise, value.KindGenerator:
		if e := v.Entry(); e != nil && d.PrintsDataIDs {
			out.Add(`data("` + e.ID(h) + `")`)
		} else {
			out.Add(d.TypeName(h, v))
		}
	default:
		d.magnitudeText(out, v)
		out.Add(d.Units.Symbol(v.Unit()))
	}
}

func (d *Dialect) magnitudeText(out *value.Buffer, v value.Value) {
	switch spelled := d.SpellsInfinity && v.In(value.Floats); {
	case spelled && math.IsInf(v.Float(), 1):
		out.Add("Infinity")
	case spelled && math.IsInf(v.Float(), -1):
		out.Add("-Infinity")
	default:
		out.AddNumber(v)
	}
}

func (d *Dialect) objectText(out *value.Buffer, v value.Value, depth int) {
	// A map's keys are printed, and a key may be an object, which starts a new count of depth.
	defer out.Heap.NestBy(v, depth+1)()
	if err := format.AppendJSON(out, v, d.Conventions); err != nil {
		value.Abort(source.Flatten(err)[0])
	}
}

func (d *Dialect) collectionText(out *value.Buffer, v, top value.Value, depth int) {
	brackets := [...]string{"[]", "()", "{}", "{}"}[v.Kind()-value.KindList]
	out.AddByte(brackets[0])
	if list := v.List(); list != nil {
		for i, item := range list.Items() {
			if i > 0 {
				out.Add(", ")
			}
			d.text(out, item, top, depth)
		}
	} else {
		separator := ""
		for key, item := range v.Map().All(out.Heap) {
			out.Add(separator)
			separator = ", "
			if v.Kind() == value.KindSet {
				d.text(out, key, top, depth)
				continue
			}
			out.AddByte('(')
			d.text(out, key, top, depth)
			out.Add(" -> ")
			d.text(out, item, top, depth)
			out.AddByte(')')
		}
	}
	out.AddByte(brackets[1])
}

func promptText(out *value.Buffer, p *value.Prompt, depth int) {
	out.Heap.Descend(p.Value(), depth)
	out.Heap.Step(1)
	tag := func(open string) {
		if p.Tag != "" {
			out.Add(open)
			out.Add(p.Tag)
			out.AddByte('>')
		}
	}
	tag("<")
	out.Add(p.Text)
	for _, child := range p.Children.Items() {
		promptText(out, child.Prompt(), depth+1)
	}
	tag("</")
}

// Literal returns v much as it would be written, for showing to a person. It is cut to about limit bytes.
func (d *Dialect) Literal(h *value.Heap, v value.Value, limit int) string {
	v = h.Content(v)
	if v.IsStr() {
		return strconv.Quote(source.Clip(v.Str(), limit))
	}
	var text string
	if err := value.Guard(func() error { text = d.Display(h, v); return nil }); err != nil {
		if e := source.Flatten(err)[0]; !e.Catchable() && e.Code != source.NestingLimit {
			value.Abort(e)
		}
		return "…"
	}
	return source.Clip(text, limit)
}

// Describe names v's type for a message, with the value itself if it is a scalar.
func (d *Dialect) Describe(h *value.Heap, v value.Value) string {
	v = h.Content(v)
	switch {
	case v.IsEmpty():
		return d.kindNames[v.Kind()]
	case v.Kind() == value.KindMeasure:
		return d.Literal(h, v, 40)
	case v.In(value.Numbers | 1<<value.KindBool | 1<<value.KindStr | 1<<value.KindVersion):
		return d.kindNames[v.Kind()] + " " + d.Literal(h, v, 40)
	}
	return source.Clip(d.TypeName(h, v), 80)
}
