package explain

import (
	"cmp"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/host"
)

// Bounds on the tree that explains a value.
const (
	mostReasons   = 200
	deepestReason = 24
	mostReplaced  = 8
)

// Subject is a value to be explained: what lies at Rest in a field of Holder. Without a Holder it is a root.
type Subject struct {
	Holder *value.Object
	Field  string
	Rest   value.Path
	// Name is its whole path.
	Name  string
	Value value.Value
	// Around is the value that the path has passed before, or nil.
	Around *Subject
}

// tree turns origins into reasons.
type tree struct {
	*Load
	heap *value.Heap
	// earlier returns the overrides of a path that a later one has replaced, the latest first.
	earlier func(value.Path) []*Reason
	shown   map[*origin]bool
	room    int
}

// Explain returns the reason for a value of the loaded document. For earlier, see tree.
func (l *Load) Explain(h *value.Heap, subject Subject, earlier func(value.Path) []*Reason) *Reason {
	t := &tree{Load: l, heap: h, earlier: earlier, shown: make(map[*origin]bool), room: mostReasons}
	r := t.subject(subject, 0)
	r.Value = show(h, l.dialect(), subject.Value, longValue)
	for around := subject.Around; around != nil; around = around.Around {
		if choice := t.choice(around); choice != nil {
			r.Reasons = append(r.Reasons, choice)
		}
	}
	return r
}

// choice explains an object on the way to the subject, if an expression has picked it from those that were there.
func (t *tree) choice(s *Subject) *Reason {
	o := s.Value.Object()
	if o == nil || s.Holder == nil || len(s.Rest) > 0 {
		return nil
	}
	from := t.origins[fieldOf(s.Holder, s.Field)]
	if from == nil || !from.computed || !slices.ContainsFunc(from.reads, func(r *read) bool { return r.object.Value() == o }) {
		return nil
	}
	return t.reason(s.Name, t.summarize(t.heap, s.Value), from, 1)
}

// subject explains a value. An object that was not computed is explained by its fields.
func (t *tree) subject(s Subject, depth int) *Reason {
	h := t.heap
	shown := t.summarize(h, s.Value)
	var from *origin
	if s.Holder != nil {
		held, _ := s.Holder.Get(s.Field)
		from = t.find(h, s.Holder, s.Field, t.summarize(h, held), 0)
	}
	if from != nil && len(s.Rest) > 0 {
		from = from.part(s.Rest, shown)
	}
	r := t.reason(s.Name, shown, from, depth)
	o := h.Content(s.Value).Object()
	if o == nil || from != nil && (from.computed || from.override != nil) {
		return r
	}
	r.Reasons, r.Omitted = nil, 0
	for i := range o.Len() {
		h.Step(1)
		name, v, meta := o.At(i)
		switch {
		case !isExported(v, meta) || h.Content(v).Func() != nil:
		case t.room <= 0 || depth == deepestReason:
			r.Omitted++
		default:
			r.Reasons = append(r.Reasons, t.subject(Subject{Holder: o, Field: name, Name: within(s.Name, name), Value: v}, depth+1))
		}
	}
	return r
}

// reason describes a field that held v, from its origin, which may be nil. What it has read is shown only once.
func (t *tree) reason(name string, v summary, from *origin, depth int) *Reason {
	t.room--
	if from == nil {
		return &Reason{Kind: KindField, Name: name, Value: v.text}
	}
	r := t.place(from)
	r.Name, r.Value, r.Changed = name, v.text, v.changedFrom(from.value)
	if t.shown[from] {
		return r
	}
	t.shown[from] = true
	if from.override != nil && from.source.Label != withLabel {
		r.Replaced = t.earlier(from.path)
	}
	for old := from.replaces; old != nil && len(r.Replaced) < mostReplaced; old = old.replaces {
		if isRequired := old.text.File != nil && old.text.End == 0; !isRequired {
			r.Replaced = append(r.Replaced, t.replaced(old))
		}
	}
	var reads []*read
	switch {
	case from.whole != nil:
		reads = []*read{{origin: from.whole, value: from.whole.value}}
	case from.computed:
		reads, r.Omitted = from.reads, from.omitted
	}
	names := make([]string, len(reads))
	for i, read := range reads {
		names[i] = t.nameOf(read)
	}
	for i, read := range reads {
		switch {
		case saysNothing(i, reads, names):
		case t.room <= 0 || depth == deepestReason:
			r.Omitted++
		default:
			r.Reasons = append(r.Reasons, t.reason(names[i], read.value, read.origin, depth+1))
		}
	}
	return r
}

// withLabel is the label of the overrides that an import gives.
const withLabel = "`with`"

// saysNothing tells whether one of some reads was only the way to another, or is plain data in a list that another shows.
func saysNothing(i int, reads []*read, names []string) bool {
	inside := func(part, whole string) bool {
		return strings.HasPrefix(part, whole+".") || strings.HasPrefix(part, whole+"[")
	}
	from := reads[i].origin
	plain := !from.computed && from.override == nil && from.replaces == nil
	for j, other := range reads {
		ledThere := other.via != nil && other.via.repeats(reads[i])
		isWay := reads[i].value.class == objectClass && inside(names[j], names[i]) && (ledThere || !from.computed)
		if isWay || plain && other.value.class == collectionClass && inside(names[i], names[j]) {
			return true
		}
	}
	return false
}

// nameOf returns the path of what was read, or else of the field that it is a copy of.
func (t *tree) nameOf(r *read) string {
	name, held := t.pathTo(r.field)
	if held {
		return name
	}
	if r.via != nil {
		return within(t.nameOf(r.via), name)
	}
	original, _ := t.pathTo(r.origin.field)
	return cmp.Or(original, name)
}

// within returns the path of a field of the object at a path.
func within(path, name string) string {
	step := value.Path{value.Str(name)}.Whole()
	if path == "" || strings.HasPrefix(step, "[") {
		return path + step
	}
	return path + "." + step
}

func (t *tree) replaced(old *origin) *Reason {
	r := t.place(old)
	if old.text.File == nil {
		r.Value = old.value.text
	}
	return r
}

// place starts a reason with where an origin stands.
func (t *tree) place(from *origin) *Reason {
	r := &Reason{Kind: KindField, At: from.at, Text: Excerpt(from.text)}
	if from.text.File == nil {
		path := from.path
		if len(path) > 0 && path[0].IsStr() && path[0].Str() == host.BareField && from.at.File == nil {
			path = path[1:]
		}
		r.At = cmp.Or(from.source.At(path), from.at)
	}
	switch {
	case from.override != nil && from.source.Locate == nil:
		r.Override = from.source.Label
	case r.At.File == nil && from.source.Label != "": // a format without places
		r.At = source.Location{File: source.NewFile(from.source.Label, ""), Span: source.Span{Start: -1}}
	}
	if !from.computed && from.value.class == objectClass {
		r.Text = ""
	}
	return r
}

// pathTo returns the path of a field from its root. If the document does not hold it, that is only its name.
func (t *tree) pathTo(f field) (path string, held bool) {
	h := t.heap
	steps := value.Path{value.Str(f.name)}
	o := f.holder.Value()
	for ; o != nil && !o.IsRoot() && len(steps) < h.Limits.Nesting; o = o.Parent() {
		outer := host.StepsTo(h, o)
		if outer == nil {
			break
		}
		steps = slices.Concat(outer, steps)
	}
	switch {
	case o == nil || !o.IsRoot():
		return f.name, false
	case o != h.Main():
		steps = slices.Insert(steps, 0, value.Str(o.Name(h)))
	case steps[0].Str() == host.BareField && host.Of(t.machine).Bare:
		steps = steps[1:]
	}
	return steps.Whole(), true
}
