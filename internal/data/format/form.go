package format

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
)

func formFormat() *Format {
	return &Format{
		Name: "urlencoded", Aliases: []string{"www-form"}, Extensions: []string{".urlencoded"},
		MediaType: "application/x-www-form-urlencoded", Untyped: true, Decode: decodeForm, Encode: encodeForm,
	}
}

// formDecoder reads key=value pairs, in which a[b] is a field and a[0] or a[] an item.
type formDecoder struct {
	reader
	start int // of the current pair
	// numbered remembers which item each index stands for, since indexes need not follow each other.
	numbered map[formIndex]value.Value
}

type formIndex struct {
	list  *value.List
	index string
}

func decodeForm(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	d := formDecoder{reader: open(h, in, c), numbered: make(map[formIndex]value.Value)}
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
	root := h.NewObject().Value()
	for _, p := range pairs {
		d.start = int(p.value.Int())
		pair, _, _ := strings.Cut(d.text[d.start:], "&")
		_, text, _ := strings.Cut(pair, "=")
		d.store(root, p.name, d.typed(d.unescape(text)))
	}
	h.Release(cap(pairs) * fieldSize)
	return root, nil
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
		if d.h.Release(cap(spelled.Data)); string(spelled.Data) != s {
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

func (d *formDecoder) store(container value.Value, key string, v value.Value) {
	step, rest := splitFormKey(key)
	for depth := 1; rest != ""; depth++ {
		d.h.Step(1)
		d.descend(depth, d.start)
		next, after, _ := strings.Cut(rest[1:], "]")
		inner, exists := d.get(container, step)
		switch {
		case !exists && isFormIndex(next):
			inner = d.h.NewList(0).Value()
		case !exists:
			inner = d.h.NewObject().Value()
		case !inner.In(compoundKinds) || inner.IsList() != isFormIndex(next):
			d.clash(key, inner)
		}
		if !exists {
			d.put(container, step, inner)
		}
		container, step, rest = inner, next, after
	}
	switch earlier, exists := d.get(container, step); {
	case !exists || d.c.LooseForms:
		d.put(container, step, v)
	case container.IsList() || earlier.Object() != nil:
		d.clash(key, earlier)
	case earlier.IsList():
		earlier.List().Push(d.h, v)
	default:
		d.put(container, step, d.h.ListOf(earlier, v).Value())
	}
}

func (d *formDecoder) clash(key string, earlier value.Value) {
	d.failAt(d.start, d.start+1, "the key %s does not fit an earlier one, which put %s there", quoted(key), describe(earlier))
}

func (d *formDecoder) get(container value.Value, step string) (value.Value, bool) {
	if o := container.Object(); o != nil {
		return o.Get(step)
	}
	v, exists := d.numbered[formIndex{container.List(), step}]
	return v, exists
}

func (d *formDecoder) put(container value.Value, step string, v value.Value) {
	if o := container.Object(); o != nil {
		o.Put(d.h, step, v)
		return
	}
	list := container.List()
	if step != "" {
		if !d.c.Lossy && step != strconv.Itoa(list.Len()) {
			d.failAt(d.start, d.start+1, "the index %s is out of order: the next item is number %d", quoted(step), list.Len())
		}
		d.h.Charge(96)
		d.numbered[formIndex{list, step}] = v
	}
	list.Push(d.h, v)
}
