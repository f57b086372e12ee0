package engine

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// ErrNotFound is the cause of the error for a path of the host's that leads nowhere.
var ErrNotFound = errors.New("not found")

func notFound(format string, args ...any) *source.Error {
	e := source.Errorf(source.Runtime, format, args...)
	e.Cause = ErrNotFound
	return e
}

// ParsePath reads a path that the host gave. A first step <T> may name a type.
func ParsePath(text string) (path.Path, error) {
	end := strings.IndexByte(text, '>')
	if !strings.HasPrefix(text, "<") || end < 0 {
		return path.Parse(text)
	}
	return path.Parse(strings.ReplaceAll(text[:end], ".", `\.`) + text[end:])
}

// Get returns the value at a path from the document's data, or from another root. It runs inside Do.
func (d *Document) Get(m *vm.Machine, steps path.Path) (value.Value, error) {
	return d.descend(m, d.Value(), steps)
}

func (d *Document) descend(m *vm.Machine, v value.Value, steps path.Path) (value.Value, error) {
	for i := range steps {
		var err error
		v, err = d.member(m, v, steps[:i+1])
		if err != nil {
			return v, err
		}
	}
	return v, nil
}

// member takes the last of some steps from v.
func (d *Document) member(m *vm.Machine, v value.Value, steps path.Path) (value.Value, error) {
	m.Step(1)
	step := steps[len(steps)-1]
	v = m.Content(v)
	switch {
	case v.List() != nil && step.IsIndex:
		if step.Index >= v.List().Len() {
			return v, notFound("there is no %s: the length of the list is %d", steps, v.List().Len())
		}
		return m.Content(v.List().At(step.Index)), nil
	case v.Kind() == value.KindMap:
		held, found := v.Map().Get(&m.Heap, keyIn(&m.Heap, v.Map(), step))
		if !found {
			return held, notFound("there is no %s", steps)
		}
		return m.Content(held), nil
	case v.Object() != nil && step.IsName:
		return d.fieldOrChild(m, v.Object(), steps)
	}
	return v, notFound("there is no %s: %s is %s", steps, steps[:len(steps)-1], d.dialect.Describe(&m.Heap, v))
}

// keyIn returns the key that a step means in a map: its name, unless only its number is there.
func keyIn(h *value.Heap, pairs *value.Map, step path.Step) value.Value {
	return step.In(!step.IsName || step.IsIndex && !pairs.Has(h, step.In(false)) && pairs.Has(h, step.In(true)))
}

// fieldOrChild takes the last of some steps from an object. The first step may also name a root or a type.
func (d *Document) fieldOrChild(m *vm.Machine, o *value.Object, steps path.Path) (value.Value, error) {
	name := steps[len(steps)-1].Name
	if v, meta, found := o.Field(name); found && !meta.Abstract() {
		return m.Content(v), nil
	}
	next := o.Child(&m.Heap, name)
	if next == nil && len(steps) == 1 {
		next = cmp.Or(m.Root(name), d.typeNamed(m, name))
	}
	if next == nil {
		return value.Void(), notFound("there is no %s", steps).Suggest(name, slices.Values(o.Names(&m.Heap)))
	}
	return next.Value(), nil
}

// typeNamed returns the prototype that a step <T> means, or nil.
func (d *Document) typeNamed(m *vm.Machine, step string) *value.Object {
	if len(step) < 3 || step[0] != '<' || step[len(step)-1] != '>' {
		return nil
	}
	return d.dialect.FindType(m, rules.Segments(&m.Heap, step[1:len(step)-1]), m.Main())
}

// Set puts detached data at a path, which is not empty, and makes the objects on the way. It runs inside Do.
func (d *Document) Set(m *vm.Machine, steps path.Path, v value.Value) error {
	if len(steps) > m.Limits.Nesting {
		return value.Exceeded(source.NestingLimit, "nesting limit exceeded: the path has more than %d steps", m.Limits.Nesting)
	}
	_, err := d.assign(m, m.Main(), m.Main().Value(), d.fromRoot(steps), 1, v)
	return err
}

// fromRoot turns a path from the document's data into one from its main root.
func (d *Document) fromRoot(steps path.Path) path.Path {
	data := d.Value()
	if d.World.Bare && (!steps[0].IsName || steps[0].IsIndex && data.List() != nil || data.Object() != nil) {
		return slices.Concat(path.Path{{Name: host.BareField, IsName: true}}, steps)
	}
	return steps
}

// Remove deletes what is at a path, which is not empty: a field, a function, an item of a list or a key of a map. An
// object goes with the field that owns it. It runs inside Do.
func (d *Document) Remove(m *vm.Machine, steps path.Path) error {
	h, last := &m.Heap, steps[len(steps)-1]
	holder, err := d.Get(m, steps[:len(steps)-1])
	if err != nil {
		return err
	}
	old, err := d.member(m, holder, steps)
	o := holder.Object()
	switch {
	case err != nil && o != nil && last.IsName && o.Func(last.Name) != nil:
		o.Func(last.Name).Delete(h)
		return nil
	case err != nil:
		return err
	case o != nil:
		return d.removeField(m, o, steps, old)
	case holder.List() != nil:
		items := holder.List().Items()
		holder = h.ListOf(slices.Concat(items[:last.Index], items[last.Index+1:])...).As(holder)
	default:
		pairs := holder.Map().Fork(h)
		pairs.Delete(h, keyIn(h, pairs, last))
		holder = pairs.Value()
	}
	if len(steps) == 1 {
		return d.Set(m, path.Path{{Name: host.BareField, IsName: true}}, holder)
	}
	return d.Set(m, steps[:len(steps)-1], holder)
}

func (d *Document) removeField(m *vm.Machine, o *value.Object, steps path.Path, old value.Value) error {
	h, name := &m.Heap, steps[len(steps)-1].Name
	_, meta, isField := o.Field(name)
	switch {
	case meta != nil && (meta.Readonly || meta.Const):
		return vm.Failf("FieldReadOnlySet", "cannot remove `%s`: the field is read-only", steps)
	case isField && o.Prototype() != nil && o.Prototype().Class() != nil && o.Prototype().Class().Closed:
		if _, _, declared := o.Prototype().Field(name); declared {
			return source.Errorf(source.Runtime, "cannot remove `%s`: the type %s declares it", steps, o.Prototype().Class().Name)
		}
	}
	// The object goes first, so that a seal which refuses that leaves the field too.
	if child := old.Object(); child != nil && (!isField || child.Parent() == o && child.HasName(name)) {
		if child == m.Main() {
			return source.Errorf(source.Runtime, "cannot remove the main root")
		}
		child.Drop(h)
	}
	o.Remove(h, name)
	disown(h, o, old, &name, 0)
	return nil
}

// assign sets the rest of steps, from step number n on, in holder, which a field of owner holds. It returns what
// is to replace holder, or void if that was changed in place.
func (d *Document) assign(m *vm.Machine, owner *value.Object, holder value.Value, steps path.Path, n int, v value.Value) (value.Value, error) {
	h, step, o := &m.Heap, steps[n-1], holder.Object()
	old, err := d.member(m, holder, steps[:n])
	if err != nil {
		if holder.Kind() != value.KindMap && (o == nil || o.Dead() || !step.IsName) {
			return value.Void(), err
		}
		old = value.Void()
	}
	if o != nil {
		owner = o
	}
	if n < len(steps) {
		v, err = d.assignWithin(m, owner, old, steps, n, v)
		if err != nil || v.IsVoid() {
			return v, err
		}
	}
	var name *string
	switch {
	case o != nil:
		if done, err := d.dialect.Set(m, o, step.Name, v); err != nil {
			return value.Void(), err
		} else if !done {
			return value.Void(), vm.Failf("FieldReadOnlySet", "cannot assign `%s`: the field is read-only", steps[:n])
		}
		holder, name = value.Void(), new(step.Name)
	case holder.List() != nil:
		list := holder.List().Fork(h)
		list.Set(h, step.Index, v)
		holder = list.As(holder)
	default:
		pairs := holder.Map().Fork(h)
		pairs.Put(h, keyIn(h, pairs, step), v)
		holder = pairs.Value()
	}
	if n == len(steps) {
		disown(h, owner, old, name, 0)
	}
	owner.AdoptAll(h, v, name)
	return holder, nil
}

// assignWithin is assign for the step after number n, in old or, if that is empty, in a new object.
func (d *Document) assignWithin(m *vm.Machine, owner *value.Object, old value.Value, steps path.Path, n int, v value.Value) (value.Value, error) {
	if !old.IsEmpty() {
		return d.assign(m, owner, old, steps, n+1, v)
	}
	for _, step := range slices.Backward(steps[n:]) {
		if !step.IsName {
			return v, notFound("there is no %s: there is no list there", steps)
		}
		o := m.NewObject()
		o.Put(&m.Heap, step.Name, v)
		v = o.Value()
	}
	return v, nil
}

// disown frees the children of owner that a replaced value brought, so that setting a path again and again does
// not fill the tree.
func disown(h *value.Heap, owner *value.Object, old value.Value, name *string, depth int) {
	h.Step(1)
	if o := old.Object(); o != nil && o.Parent() == owner {
		if known, named := o.KnownName(); !named || known == o.KnownID() || name != nil && known == *name {
			o.Disown(h)
		}
	} else if list := old.List(); list != nil {
		h.Descend(old, depth)
		for _, item := range list.Items() {
			disown(h, owner, item, nil, depth+1)
		}
	}
}
