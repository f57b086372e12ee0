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
	for _, arg := range written.Args {
		t.Args = append(t.Args, d.Type(arg))
	}
	switch written.Kind {
	case syntax.TypeBox:
		if t.Args[0].Form == value.FormBox {
			return t.Args[0]
		}
		t.Form, t.Accepts = value.FormBox, 0
	case syntax.TypeData:
		t.Form, t.Path, t.Text = value.FormData, []string{written.Path[0].Name}, "Data<"+written.Path[0].Name+">"
	case syntax.TypePromise:
		t.Form, t.Accepts = value.FormPromise, t.Args[0].Accepts&^(1<<value.KindPromise)
	case syntax.TypeTuple:
		t.Form = value.FormTuple
	case syntax.TypeList:
		t.Form = value.FormList
	case syntax.TypeFunc:
		t.Form = value.FormSignature
		if written.Result != nil {
			t.Result = d.Type(written.Result)
		}
	case syntax.TypeUnion:
		t.Form, t.Accepts = value.FormUnion, 0
		for _, member := range t.Args {
			t.Accepts |= member.Accepts
			if !member.NotNull {
				t.Accepts |= null
			}
		}
	default:
		return d.notNull(t.Args[0])
	}
	t.Text = strings.Clone(source.Clip(d.compose(t, textOf), longestTypeText))
	return t
}

func textOf(t *value.Type) string { return t.Text }

func (d *Dialect) notNull(nullable *value.Type) *value.Type {
	t := *nullable
	t.NotNull, t.Accepts = true, t.Accepts&^null
	if d.SignatureTypeNames && !nullable.NotNull {
		t.Text = d.markNotNull(nullable, t.Text)
	}
	return &t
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
			return d.unknown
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
	v = h.Deref(v)
	if !v.In(1<<value.KindBox | 1<<value.KindTuple | 1<<value.KindPromise | 1<<value.KindMeasure) {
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
	case kind == value.KindMeasure && d.SizedNumbers:
		out.Add(d.Units.Symbol(v.Unit()))
	case kind == value.KindTuple && !d.SizedNumbers:
		out.Heap.Descend(top, depth)
		out.AddByte('(')
		for i, item := range v.List().Items() {
			out.Heap.Step(1)
			if i > 0 {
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
	if f := v.Func(); f != nil && d.SignatureTypeNames {
		text := d.compose(d.signatureOf(h, vm.CodeOf(f)), textOf)
		h.Charge(len(text))
		return text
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
	self := m.Self()
	// An instance of a closed type may stand anywhere or nowhere, so its code looks from where it was written.
	if !d.TypesFromSelf || d.ClosedTypes && (self.Parent() == nil || self.Prototype() != nil) {
		return m.Home()
	}
	return self
}

// FindType returns the prototype that a dotted name means from scope, or nil.
func (d *Dialect) FindType(m *vm.Machine, path []string, scope *value.Object) *value.Object {
	last := len(path) - 1
	m.Scan(len(path[last]))
	candidates := m.Types(path[last])
	if m.Guard() != nil {
		m.Step(len(candidates))
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(proto *value.Object) bool { return !m.Sees(proto) })
	}
	if last > 0 && len(candidates) > 0 {
		if within := d.typesUnder(m, path[:last], candidates); len(within) > 0 {
			candidates = within
		} else {
			scope = d.Start(m, scope, path[0])
			for _, name := range path[1:last] {
				scope = d.Step(m, scope, name)
			}
		}
		if scope == nil {
			return nil
		}
	}
	switch {
	case len(candidates) == 0:
		return nil
	case len(candidates) == 1:
		return candidates[0]
	case d.TypesByPathSuffix:
		return nearestByPath(&m.Heap, scope, candidates)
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

// typesUnder returns the candidates whose parent's path ends in suffix, where a dotted type name means that.
func (d *Dialect) typesUnder(m *vm.Machine, suffix []string, candidates []*value.Object) (within []*value.Object) {
	if !d.TypesByPathSuffix || suffix[0] == "self" || suffix[0] == "super" {
		return nil
	}
	for _, proto := range candidates {
		m.Step(len(suffix))
		o, left := proto.Class().Scope, len(suffix)
		if o == proto {
			o = o.Parent()
		}
		for left > 0 && o != nil && o.HasName(suffix[left-1]) {
			o, left = o.Parent(), left-1
		}
		if left == 0 {
			within = append(within, proto)
		}
	}
	return within
}

// nearestByPath returns the type that is closest to from, and of several the least by path.
func nearestByPath(h *value.Heap, from *value.Object, candidates []*value.Object) (best *value.Object) {
	least := 0
	h.Step(len(candidates))
	for _, proto := range candidates {
		place := proto.Class().Scope
		distance := from.Distance(h, place)
		if best == nil || distance < least || distance == least && place.Path(h) < best.Class().Scope.Path(h) {
			best, least = proto, distance
		}
	}
	return best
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
	v = h.Content(v)
	switch v.Kind() {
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
