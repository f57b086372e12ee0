package snapshot_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// failer is what testing.TB and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// seal is opaque data, as a library would make it.
type seal string

func (seal) Tag() string                           { return "Seal" }
func (s seal) Size() int                           { return len(s) }
func (s seal) Marshal(*value.Heap) ([]byte, error) { return []byte(s), nil }

func newOptions() *engine.Options {
	options := engine.NewOptions()
	options.Testing, options.Limits = true, value.Limits{Steps: 50_000_000, Memory: 256 << 20}
	options.Extend(nil, &host.Codec{Tag: "Seal", Restore: func(_ *value.Heap, data []byte) (value.Opaque, error) {
		if len(data) == 0 {
			return nil, errors.New("a seal cannot be empty")
		}
		return seal(data), nil
	}})
	return options
}

func file(name, text string) engine.Source { return engine.Source{Name: name, Data: []byte(text)} }

func tryLoad(options *engine.Options, sources ...engine.Source) (*engine.Document, error) {
	program, err := engine.Compile(context.Background(), options, sources...)
	if err != nil {
		return nil, err
	}
	return program.Load(context.Background(), options)
}

func load(t failer, options *engine.Options, sources ...engine.Source) *engine.Document {
	t.Helper()
	doc, err := tryLoad(options, sources...)
	if err != nil {
		t.Fatalf("%s", source.Render(err, false))
	}
	return doc
}

func do(t failer, doc *engine.Document, body func(m *vm.Machine) error) {
	t.Helper()
	if err := doc.Do(context.Background(), body); err != nil {
		t.Fatalf("%s", source.Render(err, false))
	}
}

func tryExport(doc *engine.Document, format string) (data string, err error) {
	err = doc.Do(context.Background(), func(m *vm.Machine) error {
		out := &value.Buffer{Heap: &m.Heap}
		defer func() { data = string(out.Data) }()
		return doc.Write(m, out, format, value.Void(), engine.Layout{})
	})
	return data, err
}

func export(t failer, doc *engine.Document, format string) string {
	t.Helper()
	data, err := tryExport(doc, format)
	if err != nil {
		t.Fatalf("%s", source.Render(err, false))
	}
	return data
}

// through saves a document in a format and loads it again.
func through(t failer, options *engine.Options, doc *engine.Document, format string) *engine.Document {
	t.Helper()
	return load(t, options, file("saved."+format, export(t, doc, format)))
}

func tryEval(doc *engine.Document, expression string) (text string, err error) {
	err = doc.Do(context.Background(), func(m *vm.Machine) error {
		v, err := doc.Eval(m, "expression", expression)
		if err == nil {
			out := &value.Buffer{Heap: &m.Heap}
			doc.Dialect().Text(out, v)
			text = string(out.Data)
		}
		return err
	})
	return text, err
}

func expect(t failer, doc *engine.Document, expression, want string) {
	t.Helper()
	if got, err := tryEval(doc, expression); err != nil || got != want {
		t.Fatalf("%s = %s (%v), want %s", expression, got, err, want)
	}
}

func expectError(t failer, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(source.Render(err, false), want) {
		t.Fatalf("got the error %v, want one with %q", err, want)
	}
}

func expectSame(t failer, got, want, context string) {
	t.Helper()
	gotLines, wantLines := strings.Split(got+"\n(end)", "\n"), strings.Split(want+"\n(end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("line %d differs, after %s\n got: %s\nwant: %s\n%s", i+1, gotLines[max(i-1, 0)], gotLines[i], wantLines[i], context)
		}
	}
}

// describer lists all that code could find out about a document. It shares nothing with the encoder.
type describer struct {
	strings.Builder
	h *value.Heap
	// asText leaves out what source text does not keep: ages, the places of functions, and sharing that no code
	// could see.
	asText, sharing bool
	numbers         map[value.Value]int
	queue           []value.Value
}

func describe(t failer, doc *engine.Document, asText bool) string {
	d := &describer{h: &doc.Machine.Heap, asText: asText, sharing: !asText || doc.Dialect().Shares, numbers: make(map[value.Value]int)}
	do(t, doc, func(m *vm.Machine) error {
		d.printf("dialect %s, bare %v, roots", doc.Dialect().Edition, doc.World.Bare)
		for _, root := range m.Roots() {
			d.value(root.Value())
		}
		for _, name := range slices.Sorted(m.TypeNames) {
			d.printf("\ntypes %q", name)
			d.objects(m.Types(name))
		}
		for i := 0; i < len(d.queue); i++ {
			d.printf("\n#%d", i)
			if o := d.queue[i].Object(); o != nil {
				d.object(o)
			} else if e := d.queue[i].Entry(); e != nil {
				d.entry(e)
			} else {
				d.content(d.queue[i])
			}
		}
		if !asText {
			aged := slices.DeleteFunc(slices.Clone(d.queue), func(v value.Value) bool { return v.Object() == nil && v.Entry() == nil || v.Object() == m.Main() })
			slices.SortFunc(aged, m.Compare)
			d.WriteString("\nby age")
			for _, v := range aged {
				d.reference(v)
			}
		}
		return nil
	})
	return d.String() + "\n"
}

func (d *describer) printf(format string, args ...any) { fmt.Fprintf(&d.Builder, format, args...) }

func (d *describer) reference(v value.Value) {
	if _, met := d.numbers[v]; !met {
		d.numbers[v], d.queue = len(d.queue), append(d.queue, v)
	}
	d.printf(" #%d", d.numbers[v])
}

func (d *describer) objects(list []*value.Object) {
	for _, o := range list {
		d.value(o.Value())
	}
}

// inert tells whether v is a small value that holds nothing with an identity.
func (d *describer) inert(v value.Value, depth int) bool {
	if depth > 8 || v.Object() != nil || v.Entry() != nil || v.IsBox() || v.Prompt() != nil {
		return false
	}
	if v.Map() != nil {
		for key, item := range v.Map().All(d.h) {
			if !d.inert(key, depth+1) || !d.inert(item, depth+1) {
				return false
			}
		}
	}
	return v.List() == nil || !slices.ContainsFunc(v.List().Items(), func(item value.Value) bool { return !d.inert(item, depth+1) })
}

func (d *describer) value(v value.Value) {
	switch kind := v.Kind(); {
	case v.Entry() != nil:
		d.printf(" %s", kind)
		d.reference(v.Entry().Data())
	case !d.sharing && v.In(value.Sequences|value.Sorted) && d.inert(v, 0):
		d.content(v)
	case v.In(value.Sequences | value.Sorted | 1<<value.KindBox | 1<<value.KindPrompt | 1<<value.KindObject):
		d.reference(v)
	case v.IsTemporal() && !d.asText:
		d.printf(" date%q", v.Str())
	case kind == value.KindStr || kind == value.KindBlob:
		d.printf(" %s%q", kind, v.Str())
	case kind == value.KindVersion:
		d.printf(" version%v", *v.Version())
	case v.IsDecimal():
		d.printf(" decimal(%s)", v.Decimal())
	case kind == value.KindBigInt || kind == value.KindRational:
		d.printf(" exact(%s)", v.ToRational().RatString())
	case v.In(value.Integers):
		d.printf(" int%d(%d)", map[bool]int{true: 64, false: 32}[v.IsInt()], v.Int())
	case v.In(value.Floats):
		d.printf(" float%d(%v%s)", map[bool]int{true: 32, false: 64}[kind == value.KindFloat32], v.Float(), unit.Current.Symbol(v.Unit()))
	case kind == value.KindBool:
		d.printf(" %v", v.IsTrue())
	default:
		d.printf(" %s", kind)
	}
}

func (d *describer) content(v value.Value) {
	d.printf(" %s(", v.Kind())
	switch {
	case v.IsBox():
		d.value(d.h.Content(v))
	case v.Prompt() != nil:
		d.printf("%q %q", v.Prompt().Tag, v.Prompt().Text)
		for _, child := range v.Prompt().Children.Items() {
			d.value(child)
		}
	case v.Map() != nil:
		for key, item := range v.Map().All(d.h) {
			if d.value(key); v.Kind() == value.KindMap {
				d.value(item)
			}
		}
	default:
		for _, item := range v.List().Items() {
			d.value(item)
		}
	}
	d.WriteString(" )")
}

func (d *describer) attrs(attrs value.Attrs) {
	for _, a := range attrs {
		d.printf(" [%s", a.Name)
		d.value(a.Value)
		d.WriteString("]")
	}
}

func (d *describer) flags(names string, on ...bool) {
	for i, name := range strings.Fields(names) {
		if on[i] {
			d.WriteString(" " + name)
		}
	}
}

func (d *describer) typ(t *value.Type) {
	if t != nil {
		for id := range edition.ID(edition.Count) {
			if text, ok := rules.For(id).Spell(d.h, t); ok {
				d.printf(" <%s>", text)
				return
			}
		}
		d.WriteString(" <forged>")
	}
}

func (d *describer) meta(meta *value.Meta) {
	if meta != nil {
		d.flags("const readonly private unself hidden", meta.Const, meta.Readonly, meta.Private, meta.KeepsSelf, meta.Hidden)
		d.flags("not-null checked required computed", meta.NotNull, meta.Checked, meta.Required, meta.Computed)
		d.typ(meta.Type)
		d.attrs(meta.Attrs)
	}
}

func (d *describer) object(o *value.Object) {
	d.WriteString(" object")
	if name, named := o.KnownName(); named && (name != o.KnownID() || !d.asText) {
		d.printf(" %q", name)
	}
	if id := o.KnownID(); id != "" {
		d.printf(" id %q, found %v", id, d.h.ObjectByID(id) == o)
	}
	d.flags("root dropped erased", o.IsRoot(), o.Dead(), o.Value().IsErased())
	if !d.asText {
		d.flags("adopting adopted", o.Adopts(), o.Adopted())
	}
	d.WriteString(" parent")
	d.value(o.Parent().Value())
	d.WriteString(" prototype")
	d.value(o.Prototype().Value())
	d.attrs(o.Attrs())
	d.WriteString(" children")
	d.objects(slices.Collect(o.Children))
	for name, v := range o.Fields {
		d.printf("\n  field %q", name)
		if e := o.KnownFieldEntry(name); e != nil {
			d.reference(e.Data())
			continue
		}
		_, meta, _ := o.Field(name)
		d.value(v)
		d.meta(meta)
	}
	for _, f := range o.Funcs() {
		d.printf("\n  function %q", f.Name())
		d.reference(f.Data())
	}
	for _, e := range o.OpaqueEntries() {
		d.WriteString("\n  data")
		d.reference(e.Data())
	}
	if class := o.Class(); class != nil {
		d.class(class)
	}
}

func (d *describer) class(class *value.Class) {
	d.printf("\n  type %q in", class.Name)
	d.value(class.Scope.Value())
	d.flags("declared private closed", class.Declared, class.Private, class.Closed)
	for _, field := range class.Fields {
		d.printf("\n    %q", field.Name)
		d.flags("optional computed", field.Optional, field.Computed)
		d.typ(field.Type)
		if d.meta(field.Meta); field.Computed {
			d.function(field.Default.Func()) // no code can hold it, so it has no identity
		} else {
			d.value(field.Default)
		}
	}
}

func (d *describer) entry(e *value.Entry) {
	if d.printf(" entry %q id %q", e.Name(), e.KnownID()); e.Dead() {
		d.WriteString(" dropped")
		return
	}
	d.meta(e.Meta())
	d.WriteString(" owners")
	d.objects(e.Owners())
	if marks := e.Dirty(); marks != nil && marks.Len() > 0 {
		d.content(marks.Set())
	}
	switch {
	case e.Func() != nil:
		d.function(e.Func())
	case e.Opaque() != nil:
		d.printf(" %s%q", e.Opaque().Tag(), e.Opaque())
	default:
		d.WriteString(" holds")
		d.value(e.FieldValue())
	}
}

func (d *describer) function(f *value.Func) {
	code := vm.CodeOf(f)
	d.WriteString(" home")
	d.value(f.Home.Value())
	d.attrs(f.Bound)
	for i := 0; i < len(code.Captures) && !d.asText && rules.ByRules(code.Rules) != nil; i++ {
		d.printf(" captures %s", code.Captures[i].Name)
		d.flags("const", code.Captures[i].Const)
		d.typ(code.Captures[i].Type)
		d.reference(f.Captures[i].Cell().Box())
	}
	d.flags("async", code.Async)
	if d.printf(" %s %q/%d %q", code.Rules.Language, code.Name, len(code.Params), code.At.File.Slice(code.At.Span)); !d.asText {
		d.printf(" at %s", code.At)
	}
}
