// Package markup writes objects as HTML and XML, and reads XML, by the attributes #[tag], #[attr] and #[text].
//
// An object is an element, and each of its members an attribute, text or a child element. One walk serves both
// languages: it settles what a member is, calls those that are computed, and leaves spelling and checks to a syntax.
// All text is escaped, so a value can never become markup; HTML also leaves out whatever could run a script.
package markup

import (
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// The attributes that say what a member is.
const (
	tagMark  = "tag"
	attrMark = "attr"
	textMark = "text"
)

// syntax is that in which HTML and XML differ.
type syntax interface {
	// untagged returns the name for an object without a tag that stands at the top or in text, or "" to write only its
	// content. Fallback is for an object that has no name of its own.
	untagged(o *value.Object, fallback string) string
	// admits tells whether an element of that name is written.
	admits(name string) (bool, error)
	// attribute writes an attribute, or leaves it out. Given is the names of those before it, in the syntax's own form.
	attribute(out *value.Buffer, name string, v value.Value, text string, given map[string]bool) error
	// finish ends a start tag, has content write what is inside, and ends the element.
	finish(out *value.Buffer, name string, content func() error) error
	// escape returns the spelling of a character of text, and false if it is written as it is.
	escape(r rune) (string, bool)
}

// entry is a member that gives something to write.
type entry struct {
	name  string
	value value.Value
	// The values of its marks, each void if it is absent.
	tag, attr, text value.Value
}

// export is one run of WriteHTML or WriteXML.
type export struct {
	syntax
	m   *vm.Machine
	d   *rules.Dialect
	out *value.Buffer

	open     map[*value.Object]bool // the objects that are being written
	computed map[computedKey]value.Value
	results  *value.List // the values of computed, where a measure of memory finds them
}

type computedKey struct {
	object *value.Object
	name   string
}

func write(m *vm.Machine, d *rules.Dialect, s syntax, out *value.Buffer, o *value.Object) error {
	e := export{
		syntax: s, m: m, d: d, out: out,
		open: make(map[*value.Object]bool), computed: make(map[computedKey]value.Value), results: m.NewList(0),
	}
	world := host.Of(m)
	world.Exports = append(world.Exports, e.results.Value())
	defer func() { world.Exports = slices.Delete(world.Exports, len(world.Exports)-1, len(world.Exports)) }()
	return e.object(o, entry{name: "root", text: value.Null()})
}

// object writes o, which in holds.
func (e *export) object(o *value.Object, in entry) error {
	if e.open[o] || o.Dead() {
		return nil
	}
	name, tagged := e.tagOf(o, in)
	if !tagged && !in.text.IsVoid() {
		name = e.untagged(o, in.name)
	}
	bare := name == "" && !tagged && !in.text.IsVoid()
	if !bare {
		if admitted, err := e.admits(name); !admitted {
			return err
		}
	}
	e.open[o] = true
	defer delete(e.open, o)
	entries, err := e.entries(o)
	if err != nil {
		return err
	}
	defer e.m.Release(cap(entries) * entrySize)
	if bare {
		return e.content(entries)
	}
	e.out.AddByte('<')
	e.out.Add(name)
	if err := e.attributes(entries); err != nil {
		return err
	}
	return e.finish(e.out, name, func() error { return e.content(entries) })
}

// tagOf returns the name that a tag gives to o, or else the name of its field.
func (e *export) tagOf(o *value.Object, in entry) (name string, tagged bool) {
	tag := in.tag
	if tag.IsEmpty() {
		tag, _ = o.Attrs().Get(tagMark)
	}
	for prototype := range e.d.Chain(&e.m.Heap, o) {
		if !tag.IsEmpty() {
			break
		}
		tag, _ = prototype.Attrs().Get(tagMark)
	}
	return e.nameIn(tag, in.name), !tag.IsEmpty()
}

// nameIn returns the name that a mark gives, or else the member's own.
func (e *export) nameIn(mark value.Value, own string) string {
	if !mark.IsEmpty() {
		own = e.d.Display(&e.m.Heap, mark)
	}
	e.m.Step(1 + len(own)/8)
	return own
}

const entrySize = 80

// entries returns o's members in order, and then the functions that it inherits, with the computed ones called.
func (e *export) entries(o *value.Object) ([]entry, error) {
	var entries []entry
	add := func(member value.Member) {
		e.m.Step(1)
		if member.Meta != nil && member.Meta.Hidden {
			return
		}
		if len(entries) == cap(entries) {
			e.m.ChargeEach(int64(len(entries)+4), entrySize) // what the capacity grows by
			entries = append(make([]entry, 0, 2*len(entries)+4), entries...)
		}
		entries = append(entries, e.entryOf(o, member))
	}
	for member := range o.Members {
		add(member)
	}
	for f := range e.inherited(o) {
		add(value.Member{Name: f.Name(), Value: f.Value(), Meta: f.Meta(), Func: f})
	}
	for i, entry := range entries {
		f := e.m.Content(entry.value).Func()
		if f == nil || entry.attr.IsVoid() && entry.text.IsVoid() {
			continue
		}
		result, err := e.compute(o, entry.name, f)
		if err != nil {
			return nil, err
		}
		entries[i].value = result
	}
	return entries, nil
}

func (e *export) entryOf(o *value.Object, member value.Member) entry {
	// A field that an instance gives for itself has the marks of its type's.
	mark := func(name string) value.Value {
		v, found := member.Meta.Attributes().Get(name)
		for prototype := range e.d.Chain(&e.m.Heap, o) {
			if found || member.Func != nil {
				break
			}
			_, meta, _ := prototype.Field(member.Name)
			v, found = meta.Attributes().Get(name)
		}
		if !found {
			return value.Void()
		}
		return v.OrNull()
	}
	return entry{member.Name, member.Value, mark(tagMark), mark(attrMark), mark(textMark)}
}

// inherited yields the functions of o's prototypes that nothing nearer overrides.
func (e *export) inherited(o *value.Object) iter.Seq[*value.Func] {
	return func(yield func(*value.Func) bool) {
		met := make(map[string]bool)
		for prototype := range e.d.Chain(&e.m.Heap, o) {
			for _, f := range prototype.Funcs() {
				e.m.Step(1)
				_, isField := o.Get(f.Name())
				overridden := met[f.Name()] || isField || o.Func(f.Name()) != nil
				met[f.Name()] = true
				if !overridden && !yield(f) {
					return
				}
			}
		}
	}
}

// compute calls the function of o's member, unless this export has done so. An async one is run to its end.
func (e *export) compute(o *value.Object, name string, f *value.Func) (value.Value, error) {
	key := computedKey{o, name}
	if result, done := e.computed[key]; done {
		return result, nil
	}
	self := o
	if _, isField := o.Get(name); isField && f.Owner() != nil {
		self = f.Owner()
	}
	e.m.Charge(96)
	held := e.m.Hold()
	result, err := func() (value.Value, error) {
		defer e.m.Unhold(held)
		return e.m.Call(f, self.Value())
	}()
	if err != nil {
		return result, err
	}
	result = e.m.Share(result)
	e.results.Push(&e.m.Heap, result)
	e.computed[key] = result
	return result, nil
}

// writesNothing is the kinds of value that have no form in markup.
const writesNothing value.Kinds = 1<<value.KindVoid | 1<<value.KindNull | 1<<value.KindPromise | 1<<value.KindFunc

func (e *export) attributes(entries []entry) error {
	given := make(map[string]bool)
	for _, entry := range entries {
		v := e.m.Content(entry.value)
		if entry.attr.IsVoid() || v.In(writesNothing) {
			continue
		}
		err := e.withText(v, func(text string) error { return e.attribute(e.out, e.nameIn(entry.attr, entry.name), v, text, given) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *export) content(entries []entry) error {
	for _, entry := range entries {
		if !entry.attr.IsVoid() {
			continue
		}
		if err := e.item(entry.value, entry); err != nil {
			return err
		}
	}
	return nil
}

// item writes v, which is the value of in or an item of it.
func (e *export) item(v value.Value, in entry) error {
	e.m.Step(1)
	v = e.m.Content(v)
	switch {
	case v.In(writesNothing):
		return nil
	case v.Object() != nil:
		defer e.m.Nest(v)()
		if v.Object().Attrs().Has("no-export") {
			return nil
		}
		return e.object(v.Object(), in)
	case v.Kind() == value.KindSet:
		return e.items(v.Map().Keys(&e.m.Heap), in)
	case v.In(value.Sequences):
		return e.items(v.List(), in)
	case !in.text.IsVoid():
		return e.text(v)
	}
	name := e.nameIn(in.tag, in.name)
	if admitted, err := e.admits(name); !admitted {
		return err
	}
	e.out.AddByte('<')
	e.out.Add(name)
	return e.finish(e.out, name, func() error { return e.text(v) })
}

func (e *export) items(list *value.List, in entry) error {
	defer e.m.Nest(list.Value())()
	// A computed value may change the list meanwhile.
	for i := 0; i < list.Len(); i++ {
		if err := e.item(list.At(i), in); err != nil {
			return err
		}
	}
	return nil
}

func (e *export) text(v value.Value) error {
	return e.withText(v, func(text string) error {
		addEscaped(e.out, text, e.escape)
		return nil
	})
}

// withText calls use with v as it prints, or as JSON if it holds other values or bytes.
func (e *export) withText(v value.Value, use func(text string) error) error {
	if v.IsStr() {
		return use(v.Str())
	}
	text := value.Buffer{Heap: &e.m.Heap}
	defer func() { e.m.Release(cap(text.Data)) }()
	if !v.In(value.Sequences | value.Sorted | 1<<value.KindObject | 1<<value.KindBlob) {
		e.d.Text(&text, v)
	} else if err := format.AppendJSON(&text, v, e.d.Conventions); err != nil {
		return err
	}
	return use(value.StringView(text.Data))
}

func addEscaped(out *value.Buffer, text string, escape func(rune) (string, bool)) {
	written := 0
	for i, r := range text {
		if i%16 == 0 {
			out.Heap.Step(1)
		}
		if spelling, special := escape(r); special {
			out.Add(text[written:i])
			out.Add(spelling)
			written = i + utf8.RuneLen(r)
		}
	}
	out.Add(text[written:])
}

// escapeMarkup spells the characters that could start or end markup.
func escapeMarkup(r rune) (string, bool) {
	switch r {
	case '&':
		return "&amp;", true
	case '<':
		return "&lt;", true
	case '>':
		return "&gt;", true
	}
	return "", false
}

// addAttribute writes an attribute in double quotes.
func addAttribute(out *value.Buffer, name, text string, escape func(rune) (string, bool)) {
	out.AddByte(' ')
	out.Add(name)
	out.Add(`="`)
	addEscaped(out, text, func(r rune) (string, bool) {
		if r == '"' {
			return "&quot;", true
		}
		return escape(r)
	})
	out.AddByte('"')
}

func addEndTag(out *value.Buffer, name string) {
	out.Add("</")
	out.Add(name)
	out.AddByte('>')
}

// isName tells whether name is a letter or _, and then letters, digits and -_.:
func isName(name string) bool {
	for i, r := range name {
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || !unicode.IsDigit(r) && !strings.ContainsRune("-.:", r)) {
			return false
		}
	}
	return name != ""
}
