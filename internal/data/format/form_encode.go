package format

import (
	"strings"

	"example.com/weft/internal/core/value"
)

type formEncoder struct {
	trail
	out   *value.Buffer
	c     *Conventions
	start int // of the output in out
}

func encodeForm(out *value.Buffer, plain value.Value, c *Conventions) error {
	e := formEncoder{out: out, c: c, start: len(out.Data)}
	if plain.Object() == nil {
		return e.refusal("it is %s, and a form is made from an object", describe(plain))
	}
	e.value(plain)
	if c.Indent {
		out.AddByte('\n')
	}
	return nil
}

func (e *formEncoder) value(v value.Value) {
	e.out.Heap.Step(1 + len(e.path))
	if !v.In(compoundKinds) {
		e.pair(v)
		return
	}
	empty := true
	if o := v.Object(); o != nil {
		for name, held := range o.Fields {
			e.enterKey(name)
			e.checkKey(name, held)
			e.value(held)
			e.leave()
			empty = false
		}
	} else {
		for i, item := range v.List().Items() {
			e.enterIndex(i)
			e.value(item)
			e.leave()
			empty = false
		}
	}
	if empty && len(e.path) > 0 && !e.c.Lossy {
		e.refuse("it is %s with nothing in it, which a form cannot hold", describe(v))
	}
}

// checkKey refuses a key that would be read back as another path.
func (e *formEncoder) checkKey(name string, held value.Value) {
	_, steps := splitFormKey(name)
	alone := len(e.path) == 1 && !held.In(compoundKinds)
	mistaken := strings.ContainsAny(name, "[]") || name == "" || len(e.path) > 1 && isDigits(name)
	if !e.c.Lossy && (steps != "" || mistaken && !alone) {
		e.refuse("in a form, the key %s would be taken for a path or an index", quoted(name))
	}
}

func (e *formEncoder) pair(v value.Value) {
	out := e.out
	if len(out.Data) > e.start {
		out.AddByte('&')
	}
	e.escaped(e.path[0].Str())
	for _, step := range e.path[1:] {
		out.Add("%5B")
		if step.IsInt() {
			out.AddNumber(step)
		}
		e.escaped(step.Str())
		out.Add("%5D")
	}
	out.AddByte('=')
	if v.IsStr() || v.IsNull() && !e.c.PrintFormValues {
		e.escaped(v.Str())
		return
	}
	text := value.Buffer{Heap: out.Heap}
	if e.c.PrintFormValues {
		e.c.print(&text, v)
	} else {
		addScalar(&text, v)
	}
	e.escaped(value.StringView(text.Data))
	out.Heap.Release(cap(text.Data))
}

func (e *formEncoder) escaped(s string) {
	for i := range len(s) {
		if i%32 == 0 {
			e.out.Heap.Step(1)
		}
		e.out.Reserve(3)
		if c := s[i]; isASCIIAlphanumeric(rune(c)) || strings.IndexByte("-_.~", c) >= 0 {
			e.out.Data = append(e.out.Data, c)
		} else {
			e.out.Data = append(e.out.Data, '%', upperHex[c>>4], upperHex[c&15])
		}
	}
}
