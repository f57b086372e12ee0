package format

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

func formFormat() *Format {
	f := &Format{
		Name: "urlencoded", Aliases: []string{"www-form"}, Extensions: []string{".urlencoded"},
		MediaType: "application/x-www-form-urlencoded", Untyped: true, Encode: encodeForm,
	}
	return f.readBy(open, parseForm)
}

// formDecoder reads key=value pairs, in which a[b] is a field and a[0] or a[] an item.
type formDecoder struct {
	reader
	start, keyEnd, end int // of the current pair
	// slots holds each field and numbered item, since indexes need not follow each other.
	slots map[formStep]formSlot
}

// formStep is a name in an object, or an index in a list.
type formStep struct {
	container value.Value
	step      string
}

// formSlot is a value and its place.
type formSlot struct {
	value.Value
	node *place.Node
}

const formSlotSize = 128 // with its key and the slack of a map

func parseForm(r reader) (value.Value, *place.Node) {
	h, c := r.h, r.c
	d := formDecoder{reader: r, slots: make(map[formStep]formSlot)}
	var pairs []field // each key, with the offset of its pair
	d.text = strings.TrimRight(d.text, " \t\n")
	for pair := range strings.SplitSeq(d.text, "&") {
		h.Step(1)
		if at := strings.IndexByte(pair, '\n'); at >= 0 && !c.Lossy {
			d.failAt(d.start+at, d.start+at, "a form is one line; write a line end in a value as %%0A")
		}
		if key, _, _ := strings.Cut(pair, "="); pair != "" && (!c.LooseForms || strings.Count(pair, "=") == 1) {
			pairs = append(grown(h, pairs, fieldSize), field{d.unescape(key), value.Int(int64(d.start))})
		}
		d.start += len(pair) + 1
	}
	if c.LooseForms {
		sortFields(h, pairs)
	}
	root := formSlot{h.NewObject().Value(), d.node(place.Object, 0, len(d.text))}
	for _, p := range pairs {
		d.start = int(p.value.Int())
		pair, _, _ := strings.Cut(d.text[d.start:], "&")
		key, text, _ := strings.Cut(pair, "=")
		d.keyEnd, d.end = d.start+len(key), d.start+len(pair)
		d.store(root, p.name, formSlot{d.typed(d.unescape(text)), d.node(place.Scalar, d.end-len(text), d.end)})
	}
	h.Release(cap(pairs)*fieldSize + len(d.slots)*formSlotSize)
	return root.Value, root.node
}

// unescape returns a charged copy of s. A percent sign that starts no escape stands for itself.
func (d *formDecoder) unescape(s string) string {
	d.h.Charge(len(s))
	out := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if len(out)%32 == 0 {
			d.h.Step(1)
		}
		switch c := s[i]; {
		case c == '%' && i+2 < len(s) && hexDigit(s[i+1]) >= 0 && hexDigit(s[i+2]) >= 0:
			out = append(out, byte(hexDigit(s[i+1])<<4|hexDigit(s[i+2])))
			i += 2
		case c == '+' && !d.c.LooseForms:
			out = append(out, ' ')
		default:
			out = append(out, c)
		}
	}
	if !utf8.Valid(out) {
		d.failAt(d.start, d.start+1, "the escapes in %s do not spell UTF-8 text", quoted(s))
	}
	return value.StringView(out)
}

func (d *formDecoder) typed(s string) value.Value {
	var number value.Value
	switch {
	case d.c.KeepText:
		return value.Str(s)
	case s == "true" || s == "false":
		return value.Bool(s == "true")
	case isDigits(unsigned(s)):
		number = d.integer(s, 10, d.start)
	case isDecimal(s):
		f, err := strconv.ParseFloat(s, 64)
		if err != nil {
			return value.Str(s)
		}
		number = value.Float(f)
	default:
		return value.Str(s)
	}
	if !d.c.GuessFormTypes {
		spelled := value.Buffer{Heap: d.h}
		addScalar(&spelled, number)
		d.h.Release(cap(spelled.Data))
		if string(spelled.Data) != s {
			return value.Str(s)
		}
	}
	return number
}

// splitFormKey parts a[b][c] into a and [b][c]. A key with any other use of brackets is just a name.
func splitFormKey(key string) (name, steps string) {
	first := strings.IndexByte(key, '[')
	if first <= 0 || key[first-1] == ']' || !strings.HasSuffix(key, "]") {
		return key, ""
	}
	joints := strings.Count(key, "][")
	if strings.Count(key, "[") != joints+1 || strings.Count(key, "]") != joints+1 {
		return key, ""
	}
	return key[:first], key[first:]
}

func isFormIndex(step string) bool { return step == "" || isDigits(step) }

func (d *formDecoder) store(container formSlot, key string, v formSlot) {
	step, rest := splitFormKey(key)
	for depth := 1; rest != ""; depth++ {
		d.h.Step(1)
		d.descend(depth, d.start)
		next, after, _ := strings.Cut(rest[1:], "]")
		inner, exists := d.slots[formStep{container.Value, step}]
		switch {
		case !exists && isFormIndex(next):
			inner = formSlot{d.h.NewList(0).Value(), d.node(place.List, d.start, d.end)}
		case !exists:
			inner = formSlot{d.h.NewObject().Value(), d.node(place.Object, d.start, d.end)}
		case !inner.In(compoundKinds) || inner.IsList() != isFormIndex(next):
			d.clash(key, inner.Value)
		}
		if !exists {
			d.add(container, step, inner)
		}
		container, step, rest = inner, next, after
	}
	switch earlier, exists := d.slots[formStep{container.Value, step}]; {
	case !exists || d.c.LooseForms:
		d.add(container, step, v)
	case container.IsList() || earlier.Object() != nil:
		d.clash(key, earlier.Value)
	default:
		d.repeat(container, step, earlier, v)
	}
}

func (d *formDecoder) clash(key string, earlier value.Value) {
	d.failAt(d.start, d.start+1, "the key %s does not fit an earlier one, which put %s there", quoted(key), describe(earlier))
}

// add sets a field or appends an item.
func (d *formDecoder) add(container formSlot, step string, v formSlot) {
	if o := container.Object(); o != nil {
		o.Put(d.h, step, v.Value)
		placeField(container.node, step, source.NewSpan(d.start, d.keyEnd), v.node)
	} else {
		list := container.List()
		if step != "" && !d.c.Lossy && step != strconv.Itoa(list.Len()) {
			d.failAt(d.start, d.start+1, "the index %s is out of order: the next item is number %d", quoted(step), list.Len())
		}
		list.Push(d.h, v.Value)
		placeItem(container.node, v.node)
	}
	if step != "" || container.Object() != nil {
		d.h.Charge(formSlotSize)
		d.slots[formStep{container.Value, step}] = v
	}
}

// repeat adds to a field that has come before, which so becomes a list if it is none.
func (d *formDecoder) repeat(object formSlot, name string, earlier, v formSlot) {
	if !earlier.IsList() {
		earlier.Value = d.h.ListOf(earlier.Value).Value()
		object.Object().Put(d.h, name, earlier.Value)
		d.slots[formStep{object.Value, name}] = earlier
	}
	earlier.List().Push(d.h, v.Value)
	if d.placing {
		d.placeRepeat(earlier.node, v.node)
	}
}
