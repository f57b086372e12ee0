package snapshot

import (
	"math"
	"slices"
	"strconv"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
)

// decoder builds what a file holds beside the document, and changes nothing in the document until commit. So a
// damaged file leaves it as it was.
type decoder struct {
	reader
	m      *vm.Machine
	h      *value.Heap
	target *value.Object
	fresh  bool // the target is the main root of a document that has nothing yet
	// merged gives the objects of the document that objects of the file are combined with, by number.
	merged map[int]*value.Object

	Head
	whole                          bool
	holds, flagBits, only, program int

	room        int  // how many more items the file could hold
	current     int  // the object that references count from
	mayCoincide bool // some objects or entries are found in the document

	strings, blobs texts
	names          [64]struct {
		number int
		name   *string
	}
	types   []*value.Type
	codes   []vm.Deferred
	metas   []value.Meta
	shapes  []shape
	objects []object
	entries []entry
	shared  []value.Value
	cells   []value.Value // captured variables
	modules []storedModule
	exports []storedExport

	// landing lists the objects that the document has already, in the order of their content.
	landing  []int
	moves    []move
	adopters []*value.Object // which start adopting once all is in place
	// later holds the changes that the document can see, and last those that must follow all others.
	later, last []func()
}

// Head is what a file says of the document that it was saved from.
type Head struct {
	Dialect edition.ID
	HasCode bool // it has functions of Stof or Ase
}

type shape struct {
	keys  []string
	metas []*value.Meta
	model *value.Object // the first object that has it
}

// object is one object of the file. References to it lead to is, and its content goes into body. They differ for
// an object that the document has already, whose content is merged at the end.
type object struct {
	is, body *value.Object
	origin   uint8
	filled   bool
}

type entry struct {
	*value.Entry
	sort int
}

func quoted(text string) string { return strconv.Quote(source.Clip(text, 60)) }

func decode(m *vm.Machine, in format.Input, target *value.Object, merged map[int]*value.Object) *decoder {
	d := &decoder{m: m, h: &m.Heap, target: target, fresh: m.Rules() == nil && target.Len() == 0, merged: merged, room: len(in.Data)}
	sections := unframe(d.h, in.Name, in.Data)
	d.strings = sections[sectionStrings].pool(d.h, true, in.Pinned)
	d.blobs = sections[sectionBlobs].pool(d.h, false, in.Pinned)
	d.types, d.codes = table[*value.Type](d, &sections[sectionTypes], 8), table[vm.Deferred](d, &sections[sectionCode], 128)
	d.metas, d.shapes = table[value.Meta](d, &sections[sectionMetas], 64), table[shape](d, &sections[sectionShapes], 64)
	d.objects, d.entries = table[object](d, &sections[sectionObjects], 24), table[entry](d, &sections[sectionEntries], 16)
	if sections[sectionHead].rows != 1 || sections[sectionEntryContents].rows != len(d.entries) {
		sections[sectionHead].fail("a section is missing")
	}
	compile := compiler(host.Of(m).Config, m.Limits)
	rows := [sectionsKnown]func(i int){
		sectionHead: d.head, sectionTypes: d.typeRow, sectionShapes: d.shapeRow, sectionObjects: d.objectRow,
		sectionCode:    func(i int) { d.codes[i].Compile = compile; d.codeRow(&d.codes[i]) },
		sectionEntries: d.entryRow, sectionMetas: d.metaRow, sectionEntryContents: d.entryContent,
		sectionObjectContents: d.objectContent, sectionClasses: d.classRow, sectionModules: d.moduleRow, sectionPlaces: d.placeRow,
	}
	for id := sectionStrings; id < sectionsKnown; id++ {
		d.reader, d.current = sections[id], 0
		for i := 0; id >= sectionHead && i < d.rows; i++ {
			d.h.Step(1)
			rows[id](i)
		}
		if d.at != len(d.data) {
			d.fail("a section has bytes left over")
		}
	}
	d.check()
	return d
}

// table makes room for the rows of a section.
func table[Row any](d *decoder, section *reader, size int) []Row {
	d.h.ChargeEach(int64(section.rows), size)
	return make([]Row, section.rows)
}

func (d *decoder) check() {
	tops := 0
	for i := range d.objects {
		if o := &d.objects[i]; o.body != nil && !o.filled {
			d.fail("an object has no content")
		} else if o.origin == originTop {
			tops++
		}
	}
	if tops != 1 {
		d.fail("it does not have one top")
	}
	for _, e := range d.entries {
		if e.sort <= sortOpaque && e.Owner() == nil && !anonymous(e.Entry) {
			d.fail("an entry is attached to nothing")
		}
	}
	if d.holds == holdsEntry && d.entries[d.only].sort > sortOpaque {
		d.fail("its one entry is not in it")
	}
}

func (d *decoder) dialect() edition.ID {
	name := d.text()
	for _, dialect := range dialects() {
		if dialect.String() == name {
			return dialect
		}
	}
	d.unknown("a language", quoted(name))
	return 0
}

func (d *decoder) head(int) {
	d.holds, d.flagBits, d.Dialect = d.flags(holdsEntry+1), d.flags(headEnd), d.dialect()
	d.whole = d.holds == holdsDocument
	d.HasCode = len(d.codes) > 0
	if d.holds == holdsEntry {
		d.only = d.below(len(d.entries))
	}
	if d.flagBits&headProgram != 0 {
		d.program = d.below(math.MaxInt32)
	}
}

// typeRow reads a type as its language would, so that it can accept only what its text says.
func (d *decoder) typeRow(i int) {
	dialect, text := rules.For(d.dialect()), d.text()
	d.h.Step(len(text))
	var err error
	d.types[i], err = dialect.ParseType(d.h, text)
	if err != nil {
		d.fail(quoted(text) + " is not a type")
	}
}

func (d *decoder) optionalType() *value.Type {
	if n := d.below(len(d.types) + 1); n > 0 {
		return d.types[n-1]
	}
	return nil
}

func (d *decoder) codeRow(code *vm.Deferred) {
	code.Rules = rules.For(d.dialect()).Rules
	bits := d.flags(formCaptures + formAsyncArrow + 1)
	form := bits &^ formCaptures
	if form > formAsyncArrow {
		d.unknown("a form of function", form)
	}
	code.Async = form >= formAsyncDeclaration
	switch form {
	case formExpression:
		code.Name = lower.DefaultName
	case formDeclaration, formAsyncDeclaration:
		code.Name = d.text()
	}
	code.File, code.Line, code.Column, code.Text = d.text(), d.below(math.MaxInt32), d.below(math.MaxInt32), d.text()
	if bits&formCaptures != 0 {
		for range d.claim(d.count()) {
			d.h.Charge(64)
			code.Captures = append(code.Captures, vm.Captured{Name: d.text(), Const: d.flags(metaConst+1) != 0, Type: d.optionalType()})
		}
	}
	// Compiling is paid for now, as it would be for source text.
	d.h.Step(16 + len(code.Text)/4)
	d.h.Charge(code.Size())
}

// compiler returns what compiles a stored function. It works on a heap of its own, since documents share code.
func compiler(config *host.Config, limits value.Limits) func(*vm.FuncText) (*vm.Code, error) {
	libraries, probes := config.Libraries, config.Probes
	return func(text *vm.FuncText) (_ *vm.Code, err error) {
		defer value.Recover(&err)
		h := value.NewHeap(limits)
		h.ChargeEach(int64(len(text.Text)), lang.TreeCost)
		file := source.NewExcerpt(text.File, text.Text, text.Line, text.Column)
		lowerer := lower.New(h, file, rules.ByRules(text.Rules).Edition, libraries)
		lowerer.Marks = instrument.NewMarks(probes)
		return lowerer.Recompile(text)
	}
}

func (d *decoder) optionalMeta() *value.Meta {
	if n := d.below(len(d.metas) + 1); n > 0 {
		return &d.metas[n-1]
	}
	return nil
}

func (d *decoder) metaRow(i int) {
	bits := d.flags(metaEnd)
	d.metas[i] = value.Meta{
		Const: bits&metaConst != 0, Readonly: bits&metaReadonly != 0, Private: bits&metaPrivate != 0,
		KeepsSelf: bits&metaKeepsSelf != 0, Hidden: bits&metaHidden != 0, NotNull: bits&metaNotNull != 0,
		Checked: bits&metaChecked != 0, Required: bits&metaRequired != 0, Computed: bits&metaComputed != 0,
		Type: d.optionalType(), Attrs: d.attrs(true),
	}
}

func (d *decoder) shapeRow(i int) {
	n := d.claim(d.count())
	d.h.ChargeEach(int64(n), 24)
	s := shape{keys: make([]string, n), metas: make([]*value.Meta, n)}
	for k := range n {
		s.keys[k], s.metas[k] = d.text(), d.optionalMeta()
	}
	d.shapes[i] = s
}

// shaped makes an object with the fields of a shape, whose values are still void.
func (d *decoder) shaped(number uint64) *value.Object {
	if number == 0 {
		return d.h.NewObject()
	}
	if number > uint64(len(d.shapes)) {
		d.fail("an object has no shape")
	}
	s := &d.shapes[number-1]
	d.claim(len(s.keys))
	if s.model != nil {
		return d.h.NewShaped(s.model.Shape(), nil, 0)
	}
	s.model = d.h.NewShaped(value.NewShape(nil, nil), nil, len(s.keys))
	for k, key := range s.keys {
		s.model.Declare(d.h, key, value.Void(), s.metas[k])
		if s.model.Len() != k+1 {
			d.fail("an object has the field " + quoted(key) + " twice")
		}
	}
	return s.model
}

func (d *decoder) optionalText() (string, bool) {
	if n := d.below(d.strings.len() + 1); n > 0 {
		return d.strings.at(n - 1), true
	}
	return "", false
}

func (d *decoder) objectRow(i int) {
	n, o := d.uint(), &d.objects[i]
	o.origin = uint8(n % (1 << originBits))
	switch o.origin {
	case originOwn:
		if d.merged != nil {
			o.is = d.merged[i]
		}
	case originTop:
		o.is = d.target
	case originRoot:
		if name, named := d.optionalText(); named {
			o.is = d.h.Root(name)
		}
	case originDropped, originErased:
		o.is = d.dropped(o.origin == originErased)
		return
	case originOutside:
		o.is, d.mayCoincide = d.outsideObject(), true
		return
	case originHeld, originDeclared, originChild:
		o.is = d.writtenObject(i)
	default:
		d.unknown("a kind of object", o.origin)
	}
	o.body = d.shaped(n >> originBits)
	if o.is == nil {
		o.is = o.body
	} else if o.origin != originTop {
		d.mayCoincide = true
	}
}

// dropped makes an object that lives until the end of the load, since it may be the scope of a type.
func (d *decoder) dropped(erased bool) *value.Object {
	o, id := d.h.NewObject(), d.text()
	if name, named := d.optionalText(); named {
		o.InitName(&name)
	}
	d.last = append(d.last, func() {
		if id != "" {
			o.SetID(d.h, id)
		}
		if erased {
			o.Erase(d.h)
		} else {
			o.Drop(d.h)
		}
	})
	return o
}

// outsideObject finds an object by id. A prototype that is not there is the type of its name, if there is one.
func (d *decoder) outsideObject() *value.Object {
	o := d.h.ObjectByID(d.text())
	if name, isType := d.optionalText(); isType && o.Dead() {
		if proto := rules.For(d.Dialect).FindType(d.m, []string{name}, d.target); proto != nil {
			return proto
		}
	}
	return o
}

// writtenObject finds an object that the text before the file has declared.
func (d *decoder) writtenObject(i int) *value.Object {
	holder, name := d.objects[d.below(i)].is, d.text()
	var v value.Value
	switch d.objects[i].origin {
	case originDeclared:
		for _, proto := range d.h.Types(name) {
			d.h.Step(1)
			if scopeOf(proto) == holder {
				v = proto.Value()
			}
		}
	case originChild:
		for child := range holder.Children {
			d.h.Step(1)
			if child.HasName(name) {
				v = child.Value()
			}
		}
	default:
		v, _ = holder.Get(name)
		for range d.count() {
			if index := d.uint(); v.List() != nil && index < uint64(v.List().Len()) {
				v = v.List().At(int(index))
			} else {
				v = value.Void()
			}
		}
	}
	if v.Object() == nil || v.Object().Dead() {
		d.missing(name)
	}
	return v.Object()
}

func (d *decoder) missing(name string) {
	value.Abort(d.refuse("it completes %s, which the text before it does not declare as it did when it was exported", quoted(name)).
		WithHint("load the text, unchanged, into an object that has no members of the same names"))
}

func (d *decoder) entry() *value.Entry { return d.entries[d.below(len(d.entries))].Entry }

func (d *decoder) entryRow(i int) {
	e := &d.entries[i]
	e.sort = d.flags(sortDeclared + 1)
	switch e.sort {
	case sortFunction:
		e.Entry = &d.h.NewFunc(&d.codes[d.below(len(d.codes))], nil, nil).Entry
		e.Rename(d.h, d.text())
	case sortExport:
		f := d.h.NewFunc(d.noCode(), nil, nil)
		d.exports = append(d.exports, storedExport{f, export{d.below(math.MaxInt32), d.text()}})
		e.Entry = &f.Entry
		e.Rename(d.h, d.text())
	case sortField:
		e.Entry = d.h.NewField(d.text())
	case sortOpaque:
		e.Entry = d.h.NewOpaque(d.opaque())
		d.text()
	case sortDeclared:
		owner, name := d.objects[d.below(len(d.objects))].is, d.text()
		if f := owner.Func(name); f != nil {
			e.Entry = &f.Entry
		} else { // the profile has left it out
			e.sort, e.Entry = sortDroppedFunction, d.gone(true, "", name)
		}
	default:
		id, name := d.text(), d.text()
		isFunc := e.sort == sortDroppedFunction || e.sort == sortOutsideFunction
		if e.sort >= sortOutsideFunction {
			e.Entry, d.mayCoincide = d.h.EntryByID(id), true
		}
		if e.Entry == nil || isFunc && e.Func() == nil {
			e.Entry = d.gone(isFunc, id, name)
		}
	}
}

// noCode stands in for the code of a function that cannot be called.
func (d *decoder) noCode() *vm.Deferred {
	code := &vm.Deferred{
		FuncText: vm.FuncText{Rules: rules.For(d.Dialect).Rules, Line: 1, Column: 1, Text: "() => {}"},
		Compile:  compiler(host.Of(d.m).Config, d.m.Limits),
	}
	d.h.Charge(code.Size())
	return code
}

// gone makes an entry that has been dropped.
func (d *decoder) gone(isFunc bool, id, name string) (e *value.Entry) {
	e = d.h.NewField(name)
	if isFunc {
		e = &d.h.NewFunc(d.noCode(), nil, nil).Entry
		e.Rename(d.h, name)
	}
	if id != "" {
		e.SetID(d.h, id)
	}
	e.Delete(d.h)
	return e
}

func (d *decoder) opaque() value.Opaque {
	tag, data := d.text(), d.blob()
	for _, codec := range slices.Backward(host.Of(d.m).Codecs) {
		if codec.Tag == tag && codec.Restore != nil {
			d.h.Scan(len(data))
			opaque, err := codec.Restore(d.h, value.Bytes(data))
			if err != nil && vm.Catchable(source.Flatten(err)[0]) {
				d.fail(source.Flatten(err)[0].Message)
			} else if err != nil {
				value.Abort(source.Flatten(err)[0])
			}
			return opaque
		}
	}
	value.Abort(d.refuse("it holds data of the library %s, which is not available", quoted(tag)))
	return nil
}
