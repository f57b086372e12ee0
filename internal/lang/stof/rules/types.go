package rules

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/syntax"
)

const null = value.Kinds(1) << value.KindNull

// KindType returns the type of one kind, or of one unit.
func (d *Dialect) KindType(kind value.Kind, u unit.Unit) *value.Type {
	t := &value.Type{Kind: kind, Unit: u, Accepts: 1<<kind | null, Text: d.kindNames[kind]}
	switch {
	case u != unit.None:
		t.Kind, t.Accepts, t.Text = value.KindMeasure, null, d.Units.Symbol(u)
	case kind == value.KindFloat:
		t.Accepts |= 1<<value.KindMeasure | 1<<value.KindBigInt
	}
	return t
}

// Type resolves the built-in names in a type as it is written. Other names are looked up at each cast.
func (d *Dialect) Type(written *syntax.Type) *value.Type {
	if written.Kind == syntax.TypeName {
		return d.namedType(written.Path)
	}
	t := &value.Type{Accepts: null}
	var texts []string
	for _, arg := range written.Args {
		t.Args = append(t.Args, d.Type(arg))
		texts = append(texts, t.Args[len(t.Args)-1].Text)
	}
	switch written.Kind {
	case syntax.TypeBox:
		if t.Args[0].Form == value.FormBox {
			return t.Args[0]
		}
		t.Form, t.Accepts, t.Text = value.FormBox, 0, "Box<"+texts[0]+">"
	case syntax.TypeData:
		t.Form, t.Path, t.Text = value.FormData, []string{written.Path[0].Name}, "Data<"+written.Path[0].Name+">"
	case syntax.TypePromise:
		t.Form, t.Accepts, t.Text = value.FormPromise, t.Args[0].Accepts&^(1<<value.KindPromise), "Promise<"+texts[0]+">"
	case syntax.TypeTuple:
		t.Form, t.Text = value.FormTuple, "("+strings.Join(texts, ", ")+")"
	case syntax.TypeUnion:
		t.Form, t.Text = value.FormUnion, strings.Join(texts, " | ")
		for _, member := range t.Args {
			t.Accepts |= member.Accepts
		}
	default:
		strict := *t.Args[0]
		strict.NotNull, strict.Accepts = true, strict.Accepts&^null
		return &strict
	}
	t.Text = strings.Clone(source.Clip(t.Text, longestTypeText))
	return t
}

// longestTypeText bounds the text of a type, which each level of a nested one would otherwise repeat in full.
const longestTypeText = 400

func (d *Dialect) namedType(path []syntax.Ident) *value.Type {
	if name := path[0].Name; len(path) == 1 {
		if kind, ok := d.typeNames[name]; ok {
			return d.implied[kind]
		}
		if u := d.Units.Lookup(name); u != unit.None {
			return d.KindType(value.KindMeasure, u)
		}
		if name == "unknown" {
			return &value.Type{Form: value.FormAny, Accepts: value.Anything, Text: name}
		}
	}
	t := &value.Type{Form: value.FormNamed, Accepts: null, Text: syntax.JoinPath(path)}
	for _, segment := range path {
		t.Path = append(t.Path, segment.Name)
	}
	return t
}

// ParseType reads a type from text at run time.
func (d *Dialect) ParseType(h *value.Heap, text string) (*value.Type, error) {
	h.ChargeEach(int64(len(text)), 128)
	written, err := syntax.ParseType(text, d.Edition)
	if err != nil {
		return nil, vm.Failf("", "%q is not a type", source.Clip(text, 60))
	}
	return d.Type(written), nil
}

// BuiltinTypeNames yields the names of the built-in types and units, in no order.
func (d *Dialect) BuiltinTypeNames(yield func(string) bool) {
	for name := range d.typeNames {
		if !yield(name) {
			return
		}
	}
	if yield("unknown") {
		d.Units.Names()(yield)
	}
}

// TypeOf returns what typeof gives.
func (d *Dialect) TypeOf(h *value.Heap, v value.Value) string {
	if v = h.Deref(v); !v.In(1<<value.KindBox | 1<<value.KindTuple | 1<<value.KindPromise | 1<<value.KindMeasure) {
		return d.kindNames[v.Kind()]
	}
	out := value.Buffer{Heap: h}
	d.typeOf(&out, v, v, 0)
	return out.Take()
}

func (d *Dialect) typeOf(out *value.Buffer, v, top value.Value, depth int) {
	switch kind := v.Kind(); {
	case kind == value.KindBox:
		out.Add("Box<")
		d.typeOf(out, out.Heap.Content(v), top, depth)
		out.AddByte('>')
	case kind == value.KindPromise && v.Handle().Type != nil:
		out.Add("Promise<" + v.Handle().Type.Text + ">")
	case kind == value.KindPromise:
		out.Add("Promise<void>")
	case kind == value.KindMeasure && d.looseTypeof:
		out.Add(d.Units.Symbol(v.Unit()))
	case kind == value.KindTuple && !d.looseTypeof:
		out.Heap.Descend(top, depth)
		out.AddByte('(')
		for i, item := range v.List().Items() {
			if out.Heap.Step(1); i > 0 {
				out.Add(", ")
			}
			d.typeOf(out, item, top, depth+1)
		}
		out.AddByte(')')
	default:
		out.Add(d.kindNames[kind])
	}
}

// TypeName returns what typename gives.
func (d *Dialect) TypeName(h *value.Heap, v value.Value) string {
	v = h.Content(v)
	if u := v.Unit(); u != unit.None {
		return d.Units.Symbol(u)
	}
	if o := v.Object(); o != nil && o.Prototype() != nil {
		if name := d.PrototypeName(h, o.Prototype()); name != "" {
			return name
		}
	}
	if e := v.Entry(); e != nil && e.Opaque() != nil {
		return "Data<" + e.Opaque().Tag() + ">"
	}
	return d.TypeOf(h, v)
}

// PrototypeName returns the name of the type that proto stands for, or "".
func (d *Dialect) PrototypeName(h *value.Heap, proto *value.Object) string {
	if name, _ := proto.Get("typename"); !d.PrototypeObjects && h.Content(name).IsStr() {
		return h.Content(name).Str()
	}
	if class := proto.Class(); class != nil {
		return class.Name
	}
	if d.PrototypeObjects && !proto.Dead() {
		return proto.Name(h)
	}
	return ""
}

// Base returns the prototype after proto in a chain, or nil. A declared type's base is its parent in the tree.
func (d *Dialect) Base(proto *value.Object) *value.Object {
	if class := proto.Class(); class != nil && class.Declared || class == nil && !d.PrototypeObjects {
		return proto.Parent()
	}
	return proto.Prototype()
}

// Chain returns o's prototypes, nearest first.
func (d *Dialect) Chain(h *value.Heap, o *value.Object) func(yield func(*value.Object) bool) {
	return func(yield func(*value.Object) bool) {
		// A chain that mixes the two kinds of link could close on itself.
		for proto, n := o.Prototype(), 0; proto != nil && n < h.Limits.Depth && yield(proto); proto, n = d.Base(proto), n+1 {
			h.Step(1)
		}
	}
}

// InstanceOf tells whether proto is in o's chain or, for a prototype that is an ordinary object, is o itself.
func (d *Dialect) InstanceOf(h *value.Heap, o, proto *value.Object) bool {
	for p := range d.Chain(h, o) {
		if p == proto {
			return true
		}
	}
	return d.PrototypeObjects && o == proto
}

// Scope returns the object from which the running code looks for types.
func (d *Dialect) Scope(m *vm.Machine) *value.Object {
	if d.TypesFromSelf {
		return m.Self()
	}
	return m.Home()
}

// FindType returns the prototype that a dotted name means from scope, or nil.
func (d *Dialect) FindType(m *vm.Machine, path []string, scope *value.Object) *value.Object {
	last := len(path) - 1
	m.Scan(len(path[last]))
	candidates := m.Types(path[last])
	if last > 0 && len(candidates) > 0 {
		if scope = d.Walk(m, d.Start(m, scope, path[0]), path[1:last]); scope == nil {
			return nil
		}
	}
	switch {
	case len(candidates) == 0:
		return nil
	case len(candidates) == 1:
		return candidates[0]
	case d.NearestType:
		return nearest(&m.Heap, scope, candidates, func(proto *value.Object) *value.Object { return proto.Class().Scope })
	}
	for ; scope != nil; scope = scope.Parent() {
		m.Step(len(candidates))
		for _, proto := range slices.Backward(candidates) {
			if proto.Class().Scope == scope {
				return proto
			}
		}
	}
	return candidates[len(candidates)-1]
}

// nearest returns the candidate whose place is closest to from, the first on a tie.
func nearest(h *value.Heap, from *value.Object, candidates []*value.Object, place func(*value.Object) *value.Object) (best *value.Object) {
	least := 0
	h.Step(len(candidates))
	for _, candidate := range candidates {
		if distance := from.Distance(h, place(candidate)); best == nil || distance < least {
			best, least = candidate, distance
		}
	}
	return best
}

// ExactType returns the type that typename names for v, or nil for null and for an object without a prototype.
func (d *Dialect) ExactType(h *value.Heap, v value.Value) *value.Type {
	switch v = h.Content(v); v.Kind() {
	case value.KindVoid, value.KindNull:
		return nil
	case value.KindMeasure:
		return d.KindType(value.KindMeasure, v.Unit())
	case value.KindBigInt, value.KindRational:
		return d.implied[value.KindFloat]
	case value.KindTuple:
		if t, err := d.ParseType(h, d.TypeOf(h, v)); err == nil {
			return t
		}
	default:
	}
	return d.implied[v.Kind()]
}
