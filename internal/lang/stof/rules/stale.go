package rules

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/syntax"
)

// A later file replaces a field without computing anything again, which leaves what was computed from it stale.
// Loading only lists the computed and the replaced fields. If both lists have something, the expressions are read
// again for the paths in them, so a load that replaces nothing pays almost nothing.

// noteComputed records the expression that gave a field its value.
func (d *Dialect) noteComputed(m *vm.Machine, o *value.Object, name string, expr source.Location) {
	if layer := host.Of(m).Layer; layer != nil && expr.File != nil {
		m.Charge(host.RecordSize)
		layer.Computed = append(layer.Computed, host.ComputedField{FieldKey: host.FieldKey{Object: o, Name: name}, Expr: expr, Edition: d.Edition})
	}
}

// noteReplaced records that a field is about to be given v, if that changes it.
func (d *Dialect) noteReplaced(m *vm.Machine, field host.ReplacedField, v value.Value) {
	layer := host.Of(m).Layer
	if layer == nil || len(layer.Computed) == 0 {
		return
	}
	m.Charge(host.RecordSize)
	field.After = len(layer.Computed)
	if old, exists := field.Object.Get(field.Name); exists && !old.In(value.Sequences|1<<value.KindObject) && d.Equal(&m.Heap, old, v) {
		field.At = nil // it makes nothing stale, and is not stale itself
	}
	layer.Replaced = append(layer.Replaced, field)
}

// mostStale bounds the warnings for one file.
const mostStale = 20

// EndFile reports the fields that one of the host's files has left stale.
func (d *Dialect) EndFile(m *vm.Machine) error {
	w := host.Of(m)
	if w.Layer == nil || len(w.Layer.Replaced) == 0 {
		return nil
	}
	changes := w.Layer.Replaced
	w.Layer.Replaced = nil
	latest := make(map[host.FieldKey]*host.ReplacedField, len(changes))
	for i := range changes {
		latest[changes[i].FieldKey] = &changes[i]
	}
	reported := 0
	for i, field := range w.Layer.Computed {
		if own := latest[field.FieldKey]; own != nil && own.After > i {
			w.Layer.Computed[i].Edition = noLongerComputed
		}
		if w.Layer.Computed[i].Edition == noLongerComputed || !isHeld(&m.Heap, field.Object) || i >= changes[len(changes)-1].After {
			continue
		}
		r := reader{d: For(field.Edition), m: m, field: field, position: i, changes: changes, latest: latest}
		r.readText(field.Expr, field.Object)
		if r.found == nil {
			continue
		}
		e := staleError(&m.Heap, field, r.found)
		if d.KnownOverrides {
			return e
		}
		w.Warning(e)
		reported++
		if reported == mostStale {
			break
		}
	}
	return nil
}

// noLongerComputed stands for the edition of a computed field that has been replaced itself.
const noLongerComputed = edition.ID(edition.Count)

// isHeld tells whether fields lead from a root to o.
func isHeld(h *value.Heap, o *value.Object) bool {
	for ; o.Parent() != nil; o = o.Parent() {
		h.Step(1)
		if name, named := o.KnownName(); named && name != o.KnownID() && !hasField(o.Parent(), name) {
			return false
		}
	}
	return o.IsRoot()
}

func staleError(h *value.Heap, field host.ComputedField, change *host.ReplacedField) *source.Error {
	e := vm.Failf("Stale", "this replaces `%s`, but `%s` was computed from the old value and is not computed again",
		pathOf(h, change.FieldKey), pathOf(h, field.FieldKey))
	e.At = change.At()
	e = e.WithNote(field.Expr, "it is computed here")
	if change.ByHost {
		return e.WithHint("give the file with `--values FILE`, so that its values are in place first")
	}
	return e.WithHint("give it to the import, as in `import '…' with { %s: … }`, so that it is in place first", source.Clip(change.Name, 60))
}

// pathOf returns the path of a field from its root.
func pathOf(h *value.Heap, field host.FieldKey) value.Path {
	p := value.Path{value.Str(field.Name)}
	for o := field.Object; o.Parent() != nil && len(p) < h.Limits.Nesting; o = o.Parent() {
		p = slices.Concat(host.StepsTo(h, o), p)
	}
	return p
}

// reader looks for a replaced field among those that an expression reads, itself or through the functions it calls.
type reader struct {
	d        *Dialect
	m        *vm.Machine
	field    host.ComputedField
	position int // of field among the computed ones
	changes  []host.ReplacedField
	latest   map[host.FieldKey]*host.ReplacedField
	followed []*value.Func
	found    *host.ReplacedField
}

// consider notes a change, which may be nil, if it came after the field was computed and from another file.
func (r *reader) consider(change *host.ReplacedField) {
	if r.found == nil && change != nil && change.At != nil && change.After > r.position && change.File != r.field.Expr.File {
		r.found = change
	}
}

func (r *reader) excerpt(at source.Location) *source.File {
	return r.m.Watch(source.NewFile("", at.File.Slice(at.Span)))
}

func (r *reader) readText(expr source.Location, self *value.Object) {
	if x, faults := syntax.ParseValue(r.excerpt(expr), r.d.Edition, r.m.Limits.Nesting); faults == nil {
		r.read(x, self)
	}
}

func (r *reader) follow(f *value.Func, self *value.Object) {
	const mostFollowed = 64
	code := vm.CodeOf(f)
	d := ByRules(code.Rules)
	if d == nil || code.At.File == nil || len(r.followed) == mostFollowed || slices.Contains(r.followed, f) {
		return
	}
	r.followed = append(r.followed, f)
	if code.Name == "" {
		r.readText(code.At, self)
	} else if tree, faults := syntax.Parse(r.excerpt(code.At), d.Edition, r.m.Limits.Nesting); faults == nil {
		r.read(tree, self)
	}
}

func (r *reader) read(top syntax.Node, self *value.Object) {
	syntax.Inspect(top, func(node syntax.Node) bool {
		switch x := node.(type) {
		case *syntax.Object:
			return false // its members are listed as they load
		case *syntax.Call:
			if method, ok := x.Fun.(*syntax.Member); ok {
				r.readCall(r.resolve(method.X, self), method.Name.Name)
				r.readArguments(x.Args, self)
				return false
			}
		case *syntax.Member:
			r.readWhole(r.resolve(x, self))
			return false
		case *syntax.Index:
			r.readWhole(r.resolve(x, self))
			return false
		}
		return r.found == nil
	})
}

func (r *reader) readArguments(args []syntax.Arg, self *value.Object) {
	for _, arg := range args {
		r.read(arg.Value, self)
	}
}

func (r *reader) readCall(receiver *value.Object, name string) {
	if receiver == nil {
		return
	}
	if f, _ := r.d.FindMethod(r.m, receiver, receiver, name); f != nil {
		r.follow(f, receiver)
	} else if receiver != r.field.Object {
		r.readWhole(receiver)
	}
}

// readWhole notes that any field in o, which may be nil, may have been read. A field that holds o itself stays true.
func (r *reader) readWhole(o *value.Object) {
	if held, _ := r.field.Object.Get(r.field.Name); o == nil || held.Object() == o {
		return
	}
	for i := range r.changes {
		r.m.Step(1)
		if r.changes[i].Object.Within(&r.m.Heap, o) {
			r.consider(&r.changes[i])
		}
	}
}

// resolve notes the fields on a path, and returns the object that it leads to, or nil.
func (r *reader) resolve(x syntax.Expr, self *value.Object) *value.Object {
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Ident:
		return r.d.Start(r.m, self, x.Name)
	case *syntax.Member:
		return r.step(r.resolve(x.X, self), x.Name.Name)
	case *syntax.Index:
		of := r.resolve(x.X, self)
		if name, ok := x.Args[0].Value.(*syntax.String); ok {
			return r.step(of, name.Value)
		}
		r.readWhole(of)
		r.readArguments(x.Args, self)
	default:
		r.read(x, self)
	}
	return nil
}

func (r *reader) step(o *value.Object, name string) *value.Object {
	switch {
	case o == nil:
		return nil
	case name == "super":
		return o.Parent()
	}
	r.consider(r.latest[host.FieldKey{Object: o, Name: name}])
	return r.d.Step(r.m, o, name)
}
