package unparse

import (
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// readable writes one readable export, in a single pass over the members. An object is declared where it is first met
// in its parent, and named by a path from then on.
type readable struct {
	*rules.Dialect
	m    *vm.Machine
	h    *value.Heap
	tops []*value.Object // the exported object, or the roots
	out  value.Buffer

	// places holds the objects that the text has begun to declare.
	places map[*value.Object]place
	funcs  map[*value.Func]bool // the named functions that it has declared
	// needNames holds the objects that are referred to, and so must not be written inside an expression. A pass that
	// adds to it is made again.
	needNames map[*value.Object]bool
	again     bool
	failed    bool // plain source cannot say it
	generated int  // names so far
}

// place is where an object is declared. A top has no holder, and an object inside an expression no name.
type place struct {
	holder  *value.Object
	name    string
	inline  bool
	private bool
	closed  bool // its declaration has ended
}

// block is an object whose members are being written.
type block struct {
	object *value.Object
	indent int
	start  int // of its members, in the text
	// templates holds the parts of closed types that give the object's fields their types and attributes.
	templates []*value.Object
	inType    bool
}

// writeReadable appends the readable export of o, or of the whole document if that is nil. It appends nothing, and
// reports false, if that text would not load back with the same values, types, attributes and functions.
func writeReadable(m *vm.Machine, out *value.Buffer, d *rules.Dialect, o *value.Object) bool {
	if o == nil && host.Of(m).Bare {
		return false
	}
	r := &readable{Dialect: d, m: m, h: &m.Heap, tops: []*value.Object{o}, needNames: make(map[*value.Object]bool)}
	if o == nil {
		m.Main()
		r.tops = m.Roots()
	}
	for r.pass(); r.again && !r.failed; {
		r.pass()
	}
	if r.failed {
		return false
	}
	if m.Rules() == nil || d.NamesEditionInExport {
		out.Add(editionLine(d))
	}
	out.Add(value.StringView(r.out.Data))
	return true
}

func (r *readable) pass() {
	r.out = value.Buffer{Heap: r.h, Data: r.out.Data[:0]}
	r.places, r.funcs = make(map[*value.Object]place), make(map[*value.Func]bool)
	r.again, r.generated = false, 0
	top := &block{object: r.tops[0]}
	r.places[top.object] = place{}
	r.members(top)
	for _, root := range r.tops[1:] {
		name, named := root.KnownName()
		r.require(named && isIdentifier(name) && name != "root" && r.m.Root(name) == root && root.Prototype() == nil)
		r.blankLine(top)
		r.attributes(top, root.Attrs())
		r.out.Add("root " + name + " ")
		r.places[root] = place{}
		r.braces(&block{object: root, indent: 1})
		r.out.AddByte('\n')
	}
}

// require gives up unless plain source can say what it has to.
func (r *readable) require(possible bool) bool {
	r.failed = r.failed || !possible
	return !r.failed
}

func (r *readable) startLine(indent int) {
	for range indent {
		r.out.Add(indentation)
	}
}

func (r *readable) blankLine(b *block) {
	if len(r.out.Data) > b.start {
		r.out.AddByte('\n')
	}
}

// braces writes the members of an object between braces.
func (r *readable) braces(b *block) {
	const levelsEach = 8 // of the parser's nesting
	if !r.require(b.indent < r.h.Limits.Nesting/levelsEach) {
		return
	}
	r.out.Add("{\n")
	b.start = len(r.out.Data)
	r.members(b)
	if len(r.out.Data) == b.start {
		r.out.Data = r.out.Data[:b.start-1]
	} else {
		r.startLine(b.indent - 1)
	}
	r.out.AddByte('}')
	at := r.places[b.object]
	at.closed = true
	r.places[b.object] = at
}

func (r *readable) members(b *block) {
	o := b.object
	r.require(len(o.OpaqueEntries()) == 0 && len(o.DeclaredTypes()) == 0)
	var types, others []value.Member
	for member := range o.Members {
		r.h.Step(1)
		r.h.Charge(64)
		switch child := member.Value.Object(); {
		case Withholds(member.Meta) || child != nil && (child.Dead() || child.Attrs().Has("no-export")):
		case member.Value.Entry() != nil && member.Value.Entry().Dead():
		case child != nil && child.Parent() == o && r.holdsType(child):
			types = append(types, member)
		default:
			others = append(others, member)
		}
	}
	r.fieldlessChildren(b, r.holdsType)
	for _, member := range append(types, others...) {
		switch {
		case r.failed:
			return
		case member.Func != nil:
			r.function(b, member.Func)
		default:
			r.field(b, member)
		}
	}
	r.fieldlessChildren(b, func(*value.Object) bool { return true })
}

// holdsType tells whether o is a type, or one lies below it.
func (r *readable) holdsType(o *value.Object) bool {
	for at := range o.Subtree(r.h) {
		if at.Class() != nil {
			return true
		}
	}
	return false
}

// fieldlessChildren writes those children that were declared without a field, and that are wanted.
func (r *readable) fieldlessChildren(b *block, wanted func(*value.Object) bool) {
	for child := range b.object.Children {
		r.h.Step(1)
		if _, written := r.places[child]; !written && child.Attrs().Has("no-field") && !child.Attrs().Has("no-export") && wanted(child) {
			r.fieldless(b, child)
		}
	}
}

// fieldless declares a child without a field, under its own name if that can be used.
func (r *readable) fieldless(b *block, child *value.Object) {
	name, named := child.KnownName()
	taken := func() bool {
		_, isField := b.object.Get(name)
		namesake := b.object.Child(r.h, name)
		return isField || b.object.Func(name) != nil || namesake != nil && namesake != child
	}
	for usable := named && name != child.KnownID() && isIdentifier(name); !usable || taken(); usable = true {
		r.generated++
		name = "item" + strconv.Itoa(r.generated)
	}
	// A closed type would refuse or copy it.
	r.require(!b.inType && (b.object.Prototype() == nil || !r.ClosedTypes))
	r.declare(b, value.Member{Name: name, Value: child.Value(), Meta: &value.Meta{Attrs: value.Attrs{{Name: "no-field", Value: value.Null()}}}})
}

func (r *readable) field(b *block, field value.Member) {
	if slices.ContainsFunc(b.templates, func(template *value.Object) bool { return hasField(template, field.Name) }) {
		field.Meta = nil // the type gives it again
	}
	child := field.Value.Object()
	if child != nil && r.mayDeclare(b.object, child) {
		r.declare(b, field)
		return
	}
	text := r.fieldValue(b, field) // which may first declare some children
	if child != nil && child.Parent() == b.object {
		r.blankLine(b)
	}
	r.attributes(b, field.Meta.Attributes())
	r.head(b, field, "")
	if field.Meta == nil || !field.Meta.Required {
		r.out.Add(": ")
		r.out.Add(text)
	}
	r.out.AddByte('\n')
}

func hasField(o *value.Object, name string) bool {
	_, has := o.Get(name)
	return has
}

func (r *readable) fieldValue(b *block, field value.Member) string {
	if !field.Meta.Abstract() {
		return r.expression(b, b.object, field.Value, b.indent)
	}
	if !r.require(b.inType) || field.Meta.Required {
		return ""
	}
	text := vm.TextOf(r.h, field.Value.Func())
	r.require(text.Rules == r.Rules && len(text.Captures) == 0)
	return text.Text
}

// head writes a field up to its colon. Its type is typeName unless it declares one.
func (r *readable) head(b *block, field value.Member, typeName string) {
	r.startLine(b.indent)
	if meta := field.Meta; meta != nil {
		if meta.Const {
			r.out.Add("const ")
		}
		if meta.Type != nil {
			var spelt bool
			typeName, spelt = r.Spell(r.h, meta.Type)
			r.require(spelt && r.typesAreDeclared(meta.Type, b) && (b.inType || mayPass(field.Value, meta.Type)))
		}
	}
	if typeName != "" {
		r.out.Add(typeName + " ")
	}
	r.out.Add(r.key(field.Name))
}

// mayDeclare tells whether the text of holder is the place for o: o is not written yet, and is holder's child or
// has no place in the document.
func (r *readable) mayDeclare(holder, o *value.Object) bool {
	if _, written := r.places[o]; written || o.Dead() {
		return false
	}
	if o.Parent() == holder {
		return true
	}
	top, _ := o.Top(r.h)
	return top.Detached() && !r.inExport(o)
}

func (r *readable) inExport(o *value.Object) bool {
	return slices.ContainsFunc(r.tops, func(top *value.Object) bool { return o.Within(r.h, top) })
}

// declare writes a field whose value is an object with its members.
func (r *readable) declare(b *block, field value.Member) {
	child := field.Value.Object()
	attrs := r.objectAttributes(child, field.Meta.Attributes())
	typeName := ""
	if extends, ok := attrs.Get("extends"); ok {
		base := extends.Object()
		if extends.IsStr() {
			base = r.FindType(r.m, rules.Segments(r.h, extends.Str()), b.object)
		}
		r.require(base != nil && base == child.Prototype() && !base.Dead() && r.isDeclared(base) && (r.ClosedTypes || r.survivesCast(child)))
	} else {
		typeName = r.typeName(b.object, child)
	}
	r.h.Charge(96)
	r.places[child] = place{holder: b.object, name: field.Name, private: field.Meta != nil && field.Meta.Private}
	r.blankLine(b)
	r.attributes(b, attrs)
	r.head(b, field, typeName)
	r.out.Add(": ")
	class := child.Class()
	r.require(class == nil || class.Closed == r.ClosedTypes && !class.Declared)
	r.braces(&block{
		object: child, indent: b.indent + 1, templates: r.templates(b.templates, field.Name, child), inType: b.inType || class != nil && class.Closed,
	})
	if field.Meta != nil && field.Meta.Type != nil && typeName != "" && typeName != strings.TrimSuffix(field.Meta.Type.Text, "!") {
		r.out.Add(" as " + typeName)
	}
	r.out.AddByte('\n')
}

// objectAttributes returns the attributes of a declaration: the field's, the object's, and one that makes it a type.
func (r *readable) objectAttributes(o *value.Object, ofField value.Attrs) value.Attrs {
	attrs := slices.Clone(ofField)
	r.h.Step(len(ofField) * len(o.Attrs()) / 8)
	for _, a := range o.Attrs() {
		if !ofField.Has(a.Name) && a.Name != "no-field" {
			attrs = append(attrs, a)
		}
	}
	if class := o.Class(); class != nil && !attrs.Has("type") {
		attrs = append(attrs, value.Attr{Name: "type", Value: value.Str(class.Name)})
	}
	r.require(o.Class() != nil || !attrs.Has("type"))
	return attrs
}

// attributes writes one attribute a line, sorted by name.
func (r *readable) attributes(b *block, attrs value.Attrs) {
	r.h.Step(len(attrs))
	for _, a := range slices.SortedStableFunc(slices.Values(attrs), func(x, y value.Attr) int { return strings.Compare(x.Name, y.Name) }) {
		leavesOut := (a.Name == "if" || a.Name == "not") && r.Truthy(r.h, a.Value) != (a.Name == "if")
		r.require(isName(a.Name, true) && !leavesOut)
		r.startLine(b.indent)
		r.out.Add("#[" + a.Name)
		if !a.Value.IsNull() {
			r.out.Add("(" + r.expression(b, nil, a.Value, b.indent) + ")")
		}
		r.out.Add("]\n")
	}
}

func (r *readable) function(b *block, f *value.Func) {
	text, attrs := vm.TextOf(r.h, f), f.Attrs()
	keyword := !strings.HasPrefix(text.Text, "fn")
	r.require(text.Name == f.Name() && r.isSource(f, text) && text.Async == (keyword || attrs.Has("async")) && !hasField(b.object, f.Name()))
	if keyword {
		attrs = slices.DeleteFunc(slices.Clone(attrs), func(a value.Attr) bool { return a.Name == "async" && a.Value.IsNull() })
	}
	r.blankLine(b)
	r.attributes(b, attrs)
	r.startLine(b.indent)
	r.out.Add(text.Text)
	r.out.AddByte('\n')
	r.h.Charge(32)
	r.funcs[f] = true
}

// isSource tells whether the text of a function gives it again. Captured variables are not exported, and so only
// stand in the way where an unknown name fails the load.
func (r *readable) isSource(f *value.Func, text vm.FuncText) bool {
	return text.Rules == r.Rules && text.Text != "" && len(f.Bound) == 0 && (len(text.Captures) == 0 || !r.LexicalNames)
}

func isIdentifier(text string) bool { return isName(text, false) && !strings.Contains(text, "@") }

func (r *readable) key(name string) string {
	if isIdentifier(name) {
		return name
	}
	return r.quoted(name)
}
