package snapshot

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
)

// Save appends the binary form of an object, or of the whole document if that is nil. With withhold, it leaves out
// what is marked #[no-export].
func Save(m *vm.Machine, out *value.Buffer, o *value.Object, withhold bool) (err error) {
	defer value.Recover(&err)
	m.Sweep()
	defer m.ReadInPlace()()
	NewSurvey(m, o, withhold).save(out)
	return nil
}

// saveEntry appends the binary form of one entry that exists.
func saveEntry(m *vm.Machine, out *value.Buffer, e *value.Entry) {
	defer m.ReadInPlace()()
	s := newSurvey(m, cmp.Or(e.Owner(), m.NewObject()))
	s.only = e
	s.entry(e)
	s.run()
	s.save(out)
}

// encoder writes what a survey found. Nothing that it writes depends on an address or on the order of a Go map.
type encoder struct {
	*Survey
	h        *value.Heap
	sections [sectionsKnown]writer

	strings, blobs pool
	objectNumbers  map[*value.Object]int
	entryNumbers   map[*value.Entry]int
	shared         map[value.Value]int
	metas          map[*value.Meta]int
	types          map[*value.Type]int
	plainShapes    map[*value.Shape]int
	rows           [sectionsKnown]map[string]int // the number of each distinct row

	cells   map[*value.Cell]int // of captured variables
	version int                 // the earliest that has all that has been written
	current int                 // the object that references count from
	scratch []field
}

func (s *Survey) save(out *value.Buffer) {
	s.modules.capture(s)
	s.drain()
	e := &encoder{
		Survey: s, h: &s.m.Heap, objectNumbers: make(map[*value.Object]int, len(s.objects)),
		entryNumbers: make(map[*value.Entry]int), shared: make(map[value.Value]int), metas: make(map[*value.Meta]int),
		types: make(map[*value.Type]int), plainShapes: make(map[*value.Shape]int), cells: make(map[*value.Cell]int), version: 1,
	}
	for id := range e.sections {
		e.sections[id].Heap = e.h
	}
	objects, entries := e.number()
	e.head()
	// A shared value is written where it is first read, so all metas come before any content.
	for _, o := range objects {
		e.objectRow(o)
	}
	for _, entry := range entries {
		e.entryRow(entry)
	}
	for _, entry := range entries {
		e.entryContentRow(entry)
	}
	e.objectContents(objects)
	e.current = 0
	e.classes(objects)
	e.moduleRows()
	for _, text := range e.strings.items {
		if !utf8.ValidString(text) {
			value.Abort(vm.Failf(CannotStore, "cannot store the text %q: it is not UTF-8", source.Clip(text, 60)))
		}
	}
	e.strings.write(&e.sections[sectionStrings])
	e.blobs.write(&e.sections[sectionBlobs])
	frame(out, &e.sections, e.version)
}

// number puts objects and entries in order of age, which sets and the search for the nearest object can see. The
// objects that source text declares come first, each after its holder.
func (e *encoder) number() (objects []*value.Object, entries []*value.Entry) {
	objects, entries = slices.Clone(e.objects), slices.Clone(e.entries)
	slices.SortFunc(objects, func(a, b *value.Object) int { return e.h.Compare(a.Value(), b.Value()) })
	slices.SortFunc(entries, func(a, b *value.Entry) int { return e.h.Compare(a.Data(), b.Data()) })
	if e.patch != nil {
		written := slices.DeleteFunc(slices.Clone(e.patch.Order), func(o *value.Object) bool { return !e.Holds(o) })
		objects = append(written, slices.DeleteFunc(objects, func(o *value.Object) bool { return e.written(o) != nil })...)
	}
	for i, o := range objects {
		e.objectNumbers[o] = i
	}
	for i, entry := range entries {
		e.entryNumbers[entry] = i
	}
	return objects, entries
}

// row starts a row of a section.
func (e *encoder) row(section int) *writer {
	e.h.Step(1)
	e.sections[section].rows++
	return &e.sections[section]
}

// distinctRow adds the row that write makes, unless the section has it already, and returns its number.
func (e *encoder) distinctRow(section int, write func(w *writer)) int {
	w := &e.sections[section]
	start := len(w.Data)
	write(w)
	if n, known := e.rows[section][string(w.Data[start:])]; known {
		w.Data = w.Data[:start]
		return n
	}
	if e.rows[section] == nil {
		e.rows[section] = make(map[string]int)
	}
	e.h.Charge(64 + len(w.Data) - start)
	e.rows[section][string(w.Data[start:])] = w.rows
	return e.row(section).rows - 1
}

func (e *encoder) text(w *writer, s string) { w.uint(e.strings.number(e.h, s)) }

// since2 notes the use of something that version 1 lacks, if on is set, and is otherwise flag.
func (e *encoder) since2(on bool, bit int) int {
	if on {
		e.version = 2
	}
	return flag(on, bit)
}

func (e *encoder) dialect(w *writer, name string) {
	all := dialects()
	e.since2(!slices.ContainsFunc(all[:firstDialects], func(id edition.ID) bool { return id.String() == name }), 0)
	e.text(w, name)
}

func (e *encoder) reference(w *writer, o *value.Object) { w.int(int64(e.objectNumbers[o] - e.current)) }

func (e *encoder) head() {
	w, world := e.row(sectionHead), host.Of(e.m)
	switch {
	case e.only != nil:
		w.uint(holdsEntry)
	case e.Whole:
		w.uint(holdsDocument)
	default:
		w.uint(holdsObject)
	}
	w.uint(flag(e.Whole && world.Bare, headBare) | flag(e.patch != nil, headPatch) | flag(e.modules.program > 0, headProgram) |
		e.since2(e.Whole && e.patch == nil && e.h.MarksAssignments(), headMarks))
	e.dialect(w, world.Loader.Edition().String())
	if e.only != nil {
		w.uint(e.entryNumbers[e.only])
	}
	if e.modules.program > 0 {
		w.uint(e.modules.program - 1)
	}
}

func (e *encoder) objectRow(o *value.Object) {
	origin, shape := int(e.origins[o]), 0
	if e.Holds(o) {
		shape = e.shape(o)
		if class := e.class(o); class != nil {
			for _, field := range class.Fields {
				e.meta(field.Meta)
			}
		}
	}
	w := e.row(sectionObjects)
	w.uint(shape<<originBits | origin)
	name, named := o.KnownName()
	switch origin {
	case originRoot:
		e.optionalText(w, name, named)
	case originDropped, originErased:
		e.text(w, o.KnownID())
		e.optionalText(w, name, named)
	case originOutside:
		e.text(w, o.ID(e.h))
		if class := o.Class(); class != nil {
			name = class.Name
		}
		e.optionalText(w, name, o.Class() != nil)
	case originDeclared:
		w.uint(e.objectNumbers[e.written(o).Holder])
		e.text(w, o.Class().Name)
	case originChild:
		w.uint(e.objectNumbers[e.written(o).Holder])
		e.text(w, name)
	case originHeld:
		written := e.written(o)
		w.uint(e.objectNumbers[written.Holder])
		e.text(w, written.Path[0].Str())
		w.uint(len(written.Path) - 1)
		for _, index := range written.Path[1:] {
			w.uint(int(index.Int()))
		}
	}
}

func (e *encoder) optionalText(w *writer, s string, present bool) {
	if present {
		w.uint(e.strings.number(e.h, s) + 1)
	} else {
		w.uint(0)
	}
}

// shape returns the number of o's shape, counted from 1, or 0 if it has no fields.
func (e *encoder) shape(o *value.Object) int {
	e.scratch = e.fields(o, e.scratch[:0])
	if len(e.scratch) == 0 {
		return 0
	}
	_, _, plain := o.Plain()
	plain = plain && len(e.scratch) == o.Len()
	if n, known := e.plainShapes[o.Shape()]; known && plain {
		return n
	}
	n := 1 + e.distinctRow(sectionShapes, func(w *writer) {
		w.uint(len(e.scratch))
		for _, f := range e.scratch {
			e.text(w, f.name)
			w.uint(e.meta(f.meta))
		}
	})
	if plain {
		e.plainShapes[o.Shape()] = n
	}
	return n
}

// meta returns the number of a meta, counted from 1, or 0 for none.
func (e *encoder) meta(meta *value.Meta) int {
	if n, known := e.metas[meta]; known || meta == nil {
		return n
	}
	write := func(w *writer) {
		w.uint(flag(meta.Const, metaConst) | flag(meta.Readonly, metaReadonly) | flag(meta.Private, metaPrivate) |
			flag(meta.KeepsSelf, metaKeepsSelf) | flag(meta.Hidden, metaHidden) | e.since2(meta.NotNull, metaNotNull) |
			e.since2(meta.Checked, metaChecked) | e.since2(meta.Required, metaRequired) | e.since2(meta.Computed, metaComputed))
		w.uint(e.typeNumber(meta.Type))
		e.attrList(w, meta.Attrs)
	}
	e.h.Charge(48)
	if slices.ContainsFunc(meta.Attrs, func(a value.Attr) bool { return a.Value.In(shareable) }) {
		// Two that look the same hold different collections.
		write(e.row(sectionMetas))
		e.metas[meta] = e.sections[sectionMetas].rows
	} else {
		e.metas[meta] = 1 + e.distinctRow(sectionMetas, write)
	}
	return e.metas[meta]
}

func (e *encoder) attrList(w *writer, attrs value.Attrs) {
	w.uint(len(attrs))
	for _, a := range attrs {
		e.text(w, a.Name)
		e.write(w, a.Value, 0)
	}
}

// typeNumber returns the number of a type, counted from 1, or 0 for none.
func (e *encoder) typeNumber(t *value.Type) int {
	if n, known := e.types[t]; known || t == nil {
		return n
	}
	dialect, text := e.spell(t)
	e.since2(isLater(t), 0)
	e.types[t] = 1 + e.distinctRow(sectionTypes, func(w *writer) {
		e.dialect(w, dialect.Name)
		e.text(w, text)
	})
	return e.types[t]
}

// spell finds the first dialect that can write t. One that also prints it as t is printed comes before the others.
func (e *encoder) spell(t *value.Type) (found *rules.Dialect, spelling string) {
	for _, id := range dialects() {
		d := rules.For(id)
		text, ok := d.Spell(e.h, t)
		if !ok {
			continue
		}
		if read, err := d.ParseType(e.h, text); err == nil && read.Text == t.Text {
			return d, text
		}
		if found == nil {
			found, spelling = d, text
		}
	}
	if found == nil {
		value.Abort(vm.Failf(CannotStore, "cannot store the type %s: no dialect can write it", t.Text))
	}
	return found, spelling
}

// isLater tells whether a reader of version 1 would refuse the text of t, or take it for another type.
func isLater(t *value.Type) bool {
	excludesNull := func(member *value.Type) bool { return member.NotNull }
	return t.Form == value.FormSignature || t.Form == value.FormList || t.Kind == value.KindDecimal ||
		t.Form == value.FormUnion && slices.ContainsFunc(t.Args, excludesNull) || slices.ContainsFunc(t.Args, isLater)
}

func (e *encoder) code(f *value.Func) int {
	text, form := e.textOf(f), formDeclaration
	types := make([]int, len(text.Captures))
	for i, c := range text.Captures {
		types[i] = e.typeNumber(c.Type)
	}
	switch {
	case text.Name == lower.DefaultName:
		form = formExpression
	case text.Name == "" && text.Async:
		form = formAsyncArrow
	case text.Name == "":
		form = formArrow
	case text.Async:
		form = formAsyncDeclaration
	}
	return e.distinctRow(sectionCode, func(w *writer) {
		e.dialect(w, text.Rules.Language)
		w.uint(form | e.since2(len(text.Captures) > 0, formCaptures))
		if form == formDeclaration || form == formAsyncDeclaration {
			e.text(w, text.Name)
		}
		e.text(w, fileName(text.File))
		w.uint(text.Line)
		w.uint(text.Column)
		e.text(w, text.Text)
		if len(text.Captures) > 0 {
			w.uint(len(text.Captures))
		}
		for i, c := range text.Captures {
			e.text(w, c.Name)
			w.uint(flag(c.Const, metaConst))
			w.uint(types[i])
		}
	})
}

func fileName(name string) string { return strings.ToValidUTF8(name, "\uFFFD") }

func (e *encoder) entryRow(entry *value.Entry) {
	w, f := e.row(sectionEntries), entry.Func()
	amended, written := e.writtenFunc(entry)
	switch {
	case entry.Dead():
		w.uint(cmp.Or(flag(f != nil, sortDroppedFunction), sortDroppedData))
		e.text(w, entry.KnownID())
	case e.outside(entry):
		w.uint(cmp.Or(flag(f != nil, sortOutsideFunction), sortOutsideData))
		e.text(w, entry.ID(e.h))
	case written:
		w.uint(sortDeclared)
		w.uint(e.objectNumbers[entry.Owner()])
	case f != nil && e.modules.exports[f] != nil:
		w.uint(sortExport)
		w.uint(e.modules.exports[f].module)
		e.text(w, e.modules.exports[f].name)
	case f != nil:
		w.uint(sortFunction)
		w.uint(e.code(f))
	case entry.Role() == value.RoleField:
		w.uint(sortField)
	default:
		data, err := entry.Opaque().Marshal(e.h)
		if err != nil {
			value.Abort(source.Flatten(err)[0])
		}
		w.uint(sortOpaque)
		e.text(w, entry.Opaque().Tag())
		w.uint(e.blobs.number(e.h, value.StringView(data)))
	}
	e.text(w, entry.Name())
	if !entry.Dead() && !e.outside(entry) && (amended || !written) {
		e.meta(entry.Meta())
	}
}

func (e *encoder) entryContentRow(entry *value.Entry) {
	w := e.row(sectionEntryContents)
	amended, written := e.writtenFunc(entry)
	if entry.Dead() || e.outside(entry) || written && !amended {
		w.uint(0)
		return
	}
	f, owners := entry.Func(), e.entryOwners(entry)
	parts := flag(entry.Meta() != nil, entryMeta) | flag(entry.KnownID() != "", entryID) |
		flag(len(owners) > 1 || len(owners) == 1 && anonymous(entry), entryOwners) |
		flag(entry.Dirty() != nil && entry.Dirty().Len() > 0, entryMarks) | flag(entry.Role() == value.RoleField, entryValue)
	if f != nil && !written {
		parts |= flag(f.Home != nil, entryHome) | flag(len(f.Bound) > 0, entryBound) | flag(len(e.captures(f)) > 0, entryCaptures)
	}
	w.uint(parts)
	if parts&entryMeta != 0 {
		w.uint(e.meta(entry.Meta()))
	}
	if parts&entryID != 0 {
		e.text(w, entry.KnownID())
	}
	if parts&entryOwners != 0 {
		w.uint(len(owners))
		for _, o := range owners {
			e.reference(w, o)
		}
	}
	if parts&entryMarks != 0 {
		w.uint(entry.Dirty().Len())
		for mark := range entry.Dirty().All(e.h) {
			e.text(w, mark.Str())
		}
	}
	if parts&entryHome != 0 {
		e.reference(w, f.Home)
	}
	if parts&entryBound != 0 {
		e.attrList(w, f.Bound)
	}
	if parts&entryValue != 0 {
		e.write(w, entry.FieldValue().OrNull(), 0)
	}
	if parts&entryCaptures != 0 {
		e.writeCells(w, f.Captures)
	}
}

// writeCells writes the variables that a function has captured. Each has its value where it first occurs.
func (e *encoder) writeCells(w *writer, captures []value.Value) {
	for _, ref := range captures {
		n, known := e.cells[ref.Cell()]
		if known {
			w.uint(n)
			continue
		}
		w.uint(len(e.cells))
		e.cells[ref.Cell()] = len(e.cells)
		e.write(w, e.h.Deref(ref), 0)
	}
}

// places writes where o's functions stand among its fields, unless that is after the stored ones.
func (e *encoder) places(o *value.Object, attached []*value.Entry, stored int) {
	if len(attached) == 0 {
		return
	}
	before := make(map[*value.Func]int)
	fields := 0
	for member := range o.Members {
		e.h.Step(1)
		if member.Func != nil {
			before[member.Func] = fields
		} else if !e.Omits(member.Meta) && e.only == nil {
			fields++
		}
	}
	for _, entry := range attached {
		if f := entry.Func(); f != nil && before[f] != stored && len(f.Owners()) == 1 {
			w := e.row(sectionPlaces)
			w.uint(e.entryNumbers[entry])
			w.uint(before[f])
		}
	}
}

// objectContents writes each object after its parent and its elder siblings: the top, the roots, and then the rest.
func (e *encoder) objectContents(objects []*value.Object) {
	tops := []*value.Object{e.Top}
	if e.Whole {
		tops = append(tops, e.m.Roots()[1:]...)
	}
	for _, o := range objects {
		if o != e.Top && !o.IsRoot() && !e.Holds(o.Parent()) {
			tops = append(tops, o)
		}
	}
	pending := slices.DeleteFunc(tops, func(o *value.Object) bool { return !e.Holds(o) })
	slices.Reverse(pending)
	for len(pending) > 0 {
		last := len(pending) - 1
		o := pending[last]
		pending = pending[:last]
		e.objectContentRow(o)
		for child := range o.Children {
			e.h.Step(1)
			if child != e.Top && e.Holds(child) {
				pending = append(pending, child)
			}
		}
		slices.Reverse(pending[last:])
	}
}

func (e *encoder) objectContentRow(o *value.Object) {
	w, attached := e.row(sectionObjectContents), e.attached(o)
	e.reference(w, o)
	e.current = e.objectNumbers[o]
	parts := e.parts(o) | flag(len(attached) > 0, hasEntries)
	e.since2(parts&(hasAdoption|hasAdopter) != 0, 0)
	w.uint(parts)
	if parts&hasParent != 0 {
		e.reference(w, o.Parent())
	}
	if name, _ := o.KnownName(); parts&hasName != 0 {
		e.text(w, name)
	}
	if parts&hasPrototype != 0 {
		e.reference(w, o.Prototype())
	}
	if parts&hasID != 0 {
		e.text(w, o.KnownID())
	}
	if parts&hasAttributes != 0 {
		e.attrList(w, o.Attrs())
	}
	if parts&hasEntries != 0 {
		w.uint(len(attached))
		for _, entry := range attached {
			w.uint(e.entryNumbers[entry])
		}
	}
	e.scratch = e.fields(o, e.scratch[:0])
	e.places(o, attached, len(e.scratch))
	for _, f := range e.scratch {
		if f.entry != nil {
			w.AddByte(tagAttached)
			w.uint(e.entryNumbers[f.entry])
		} else {
			e.write(w, f.value, 0)
		}
	}
}

// classes writes the types by name and, within a name, in the order that they were registered in.
func (e *encoder) classes(objects []*value.Object) {
	protos := slices.DeleteFunc(slices.Clone(objects), func(o *value.Object) bool { return !e.Holds(o) || e.class(o) == nil })
	rank := make(map[*value.Object]int)
	for name := range e.h.TypeNames {
		for i, proto := range e.h.Types(name) {
			e.h.Step(1)
			rank[proto] = i
		}
	}
	slices.SortStableFunc(protos, func(a, b *value.Object) int {
		return cmp.Or(strings.Compare(a.Class().Name, b.Class().Name), cmp.Compare(rank[a], rank[b]))
	})
	for _, proto := range protos {
		w, class := e.row(sectionClasses), proto.Class()
		e.reference(w, proto)
		e.text(w, class.Name)
		w.uint(flag(class.Declared, classDeclared) | flag(class.Private, classPrivate) | e.since2(class.Closed, classClosed))
		if !class.Declared {
			continue
		}
		e.reference(w, class.Scope)
		w.uint(len(class.Fields))
		for _, field := range class.Fields {
			e.text(w, field.Name)
			w.uint(flag(field.Optional, fieldOptional) | flag(field.Computed, fieldComputed))
			w.uint(e.typeNumber(field.Type))
			w.uint(e.meta(field.Meta))
			e.write(w, field.Default, 0)
		}
	}
}
