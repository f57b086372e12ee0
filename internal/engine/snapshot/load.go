package snapshot

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// Load adds what a file holds to an object, and any further roots to the document. A field that is there already is
// treated as host.Layer says, and otherwise as the importer treats imported data. The importer is nil for a file
// that the host gives.
func Load(m *vm.Machine, in format.Input, into *value.Object, importer *rules.Dialect) (_ Head, err error) {
	defer value.Recover(&err)
	d := decode(m, in, into, nil)
	// Every reference to an object that merges must lead to the one that it merges with, so the file is read again.
	if merged := d.merger(importer).plan(); len(merged) > 0 {
		d = decode(m, in, into, merged)
	}
	d.merger(importer).commit()
	return d.Head, nil
}

func (d *decoder) merger(importer *rules.Dialect) *merger {
	g := &merger{decoder: d, layer: host.Of(d.m).Layer, importer: importer, how: edition.ReopenObjects, exact: d.flagBits&headPatch != 0}
	if g.exact || d.holds == holdsEntry {
		g.how = edition.ReplaceValues
	} else if importer != nil {
		g.how = importer.Redeclare
	}
	return g
}

// merger brings what a decoder has built into the document.
type merger struct {
	*decoder
	layer    *host.Layer
	importer *rules.Dialect
	how      edition.Redeclaration
	exact    bool // each field takes the place of the one that source text has given
}

// plan finds the objects of the file that are combined with objects of the document.
func (g *merger) plan() map[int]*value.Object {
	var pending []move // an object of the file, and the document's
	for _, n := range g.landing {
		if o := g.objects[n]; o.is.Len() > 0 && !g.exact {
			pending = append(pending, move{o.body, o.is})
		}
	}
	merged := make(map[int]*value.Object)
	var numbers map[*value.Object]int
	for i := 0; i < len(pending); i++ {
		body, target := pending[i].child, pending[i].parent
		for name, v := range body.Fields {
			g.h.Step(1)
			old, meta, _ := target.Field(name)
			if origin := g.layer.Peek(target, name); v.Object() == nil || old.Object() == nil || old.Object().Dead() || origin == host.Fixed ||
				origin == host.Own && (g.how == edition.ReplaceValues || meta.Attributes().Has("merge")) {
				continue
			}
			if numbers == nil {
				numbers = g.ownNumbers()
			}
			if n, own := numbers[v.Object()]; own && merged[n] == nil {
				merged[n], pending = old.Object(), append(pending, move{v.Object(), old.Object()})
			}
		}
	}
	return merged
}

func (d *decoder) ownNumbers() map[*value.Object]int {
	d.h.ChargeEach(int64(len(d.objects)), 48)
	d.h.Step(len(d.objects))
	numbers := make(map[*value.Object]int, len(d.objects))
	for n, o := range d.objects {
		if o.origin == originOwn {
			numbers[o.is] = n
		}
	}
	return numbers
}

func (g *merger) commit() {
	g.runModules()
	for _, n := range g.landing {
		g.objects[n].is.TakeChildren(g.h, g.objects[n].body)
	}
	g.h.Announce(func(yield func(*value.Object) bool) {
		for _, o := range g.objects {
			if o.is == o.body && !yield(o.is) {
				return
			}
		}
	})
	for _, move := range g.moves {
		move.child.MoveTo(g.h, move.parent)
	}
	for _, change := range g.later {
		g.h.Step(1)
		change()
	}
	for _, n := range g.landing {
		g.land(g.objects[n].body, g.objects[n].is)
	}
	for _, change := range g.last {
		g.h.Step(1)
		change()
	}
	for _, o := range g.adopters {
		g.h.StartAdopting(o.Value())
	}
	if g.flagBits&headMarks != 0 {
		g.h.MarkAssignments()
	}
	if g.importer == nil || g.exact && g.whole && g.target == g.h.Main() {
		g.setBare()
	}
	if w := host.Of(g.m); g.importer == nil && g.flagBits&headProgram != 0 {
		w.Program, w.ProgramPending = g.modules[g.program].module, true
	}
}

// land moves the content of body into target.
func (g *merger) land(body, target *value.Object) {
	h := g.h
	oneNameSpace := !g.exact && (g.importer != nil && g.importer.OneNameSpace || g.importer == nil && rules.For(g.Dialect).OneNameSpace)
	for _, f := range body.Funcs() {
		if _, own := body.Get(f.Name()); oneNameSpace && !own {
			target.Remove(h, f.Name())
		}
		if !g.exact {
			f.SetFieldsBefore(target.Len() + f.FieldsBefore())
		}
		f.Attach(h, target)
	}
	for _, e := range body.OpaqueEntries() {
		e.Attach(h, target)
	}
	for i := range body.Len() {
		h.Step(1)
		name, v, meta := body.At(i)
		if f := target.Func(name); f != nil && oneNameSpace && body.Func(name) == nil {
			f.Detach(h, target)
		}
		v, meta = g.settle(target, name, v, meta)
		if e := body.KnownFieldEntry(name); e != nil {
			e.SetFieldValue(v)
			e.SetMeta(meta)
			e.Attach(h, target)
		} else {
			target.Declare(h, name, v, meta)
		}
	}
	if attrs := body.Attrs(); len(attrs) > 0 {
		h.Step(len(attrs) * len(target.Attrs()) / 8)
		kept := slices.DeleteFunc(slices.Clone(target.Attrs()), func(a value.Attr) bool { return attrs.Has(a.Name) })
		target.SetAttrs(h, append(kept, attrs...))
	}
	body.Drop(h)
}

// settle returns what a field of target is to be, given what the file says.
func (g *merger) settle(target *value.Object, name string, v value.Value, meta *value.Meta) (value.Value, *value.Meta) {
	h, dialect := g.h, rules.For(g.Dialect)
	origin := g.layer.Claim(h, target, name)
	old, oldMeta, exists := target.Field(name)
	switch {
	case !exists:
		return v, meta
	case origin == host.Fixed:
		target.Remove(h, name) // so that it takes the place of the file's field
		return g.cast(old, meta), meta
	case g.exact:
		return v, meta
	case origin == host.Own && g.how == edition.MergeValues:
		if !g.importer.Equal(h, old, v) {
			must(g.importer.DeclareField(g.m, target, &rules.Field{Name: name, Attrs: meta.Attributes()}, v))
		}
		v, meta, _ = target.Field(name)
		return v, meta
	}
	if child := old.Object(); child != nil && child != v.Object() && child.Parent() == target && child.HasName(name) {
		child.ShareName(h, nil)
	}
	if origin != host.Earlier || oldMeta == nil {
		return v, meta
	}
	if meta == nil {
		return g.cast(v, oldMeta), oldMeta
	}
	return v, dialect.Inherit(h, meta, oldMeta)
}

// cast fits a value to a type that was declared elsewhere than it was.
func (g *merger) cast(v value.Value, meta *value.Meta) value.Value {
	if meta == nil || meta.Type == nil {
		return v
	}
	// Only the current edition keeps a type on a field.
	v, err := rules.For(edition.V09).Cast(g.m, v, meta.Type)
	must(err)
	return v
}

func must(err error) {
	if err != nil {
		value.Abort(source.Flatten(err)[0])
	}
}
