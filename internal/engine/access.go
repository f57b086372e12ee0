package engine

import (
	"errors"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// ErrNotFound is the cause of the error for a path of the host's that leads nowhere.
var ErrNotFound = errors.New("not found")

func notFound(format string, args ...any) *source.Error {
	e := source.Errorf(source.Runtime, format, args...)
	e.Cause = ErrNotFound
	return e
}

// ParsePath reads a path that the host gave.
func ParsePath(text string) (value.Path, error) {
	path, ok := value.ParsePath(text)
	if !ok {
		return nil, source.Errorf(source.Runtime, "%q is not a path", source.Clip(text, 200)).
			WithHint(`write it like db.hosts[0] or labels["a.b"]`)
	}
	return path, nil
}

// Get returns the value at a path from the document's data, or from another root. It runs inside Do.
func (d *Document) Get(m *vm.Machine, path value.Path) (value.Value, error) {
	return d.descend(m, d.Value(), path)
}

func (d *Document) descend(m *vm.Machine, v value.Value, path value.Path) (value.Value, error) {
	for i := range path {
		var err error
		if v, err = d.member(m, v, path[:i+1]); err != nil {
			return v, err
		}
	}
	return v, nil
}

// member takes the last step of path from v.
func (d *Document) member(m *vm.Machine, v value.Value, path value.Path) (value.Value, error) {
	m.Step(1)
	step, found := path[len(path)-1], false
	switch v = m.Content(v); {
	case v.List() != nil && step.IsInt():
		if step.Int() >= int64(v.List().Len()) {
			return v, notFound("there is no %s: the length of the list is %d", path, v.List().Len())
		}
		return m.Content(v.List().At(int(step.Int()))), nil
	case v.Kind() == value.KindMap:
		v, found = v.Map().Get(&m.Heap, step)
	case v.Object() != nil && step.IsStr():
		o := v.Object()
		if v, found = o.Get(step.Str()); !found {
			next := o.Child(&m.Heap, step.Str())
			if next == nil && len(path) == 1 {
				next = m.Root(step.Str())
			}
			if next == nil {
				return v, notFound("there is no %s", path).Suggest(step.Str(), slices.Values(o.Names(&m.Heap)))
			}
			return next.Value(), nil
		}
	default:
		return v, notFound("there is no %s: %s is %s", path, path[:len(path)-1], d.dialect.Describe(&m.Heap, v))
	}
	if !found {
		return v, notFound("there is no %s", path)
	}
	return m.Content(v), nil
}

// Set puts detached data at a path, which is not empty, and makes the objects on the way. It runs inside Do.
func (d *Document) Set(m *vm.Machine, path value.Path, v value.Value) error {
	if len(path) > m.Limits.Nesting {
		return value.Exceeded(source.NestingLimit, "nesting limit exceeded: the path has more than %d steps", m.Limits.Nesting)
	}
	if d.World.Bare && path[0].IsInt() {
		path = slices.Concat(value.Path{value.Str(host.BareField)}, path)
	}
	_, err := d.assign(m, m.Main(), m.Main().Value(), path, 1, v)
	return err
}

// assign sets the rest of path, from step number n on, in holder, which a field of owner holds. It returns what
// is to replace holder, or void if that was changed in place.
func (d *Document) assign(m *vm.Machine, owner *value.Object, holder value.Value, path value.Path, n int, v value.Value) (value.Value, error) {
	h, step, o := &m.Heap, path[n-1], holder.Object()
	old, err := d.member(m, holder, path[:n])
	if err != nil {
		if holder.Kind() != value.KindMap && (o == nil || o.Dead() || !step.IsStr()) {
			return value.Void(), err
		}
		old = value.Void()
	}
	if o != nil {
		owner = o
	}
	if n < len(path) {
		if v, err = d.assignWithin(m, owner, old, path, n, v); err != nil || v.IsVoid() {
			return v, err
		}
	}
	var name *string
	switch {
	case o != nil:
		if done, err := d.dialect.Set(m, o, step.Str(), v); err != nil {
			return value.Void(), err
		} else if !done {
			return value.Void(), vm.Failf("FieldReadOnlySet", "cannot assign `%s`: the field is read-only", path[:n])
		}
		holder, name = value.Void(), new(step.Str())
	case holder.List() != nil:
		list := holder.List().Fork(h)
		list.Set(h, int(step.Int()), v)
		holder = list.As(holder)
	default:
		pairs := holder.Map().Fork(h)
		pairs.Put(h, step, v)
		holder = pairs.Value()
	}
	if n == len(path) {
		disown(h, owner, old, name, 0)
	}
	owner.AdoptAll(h, v, name)
	return holder, nil
}

// assignWithin is assign for the step after number n, in old or, if that is empty, in a new object.
func (d *Document) assignWithin(m *vm.Machine, owner *value.Object, old value.Value, path value.Path, n int, v value.Value) (value.Value, error) {
	if !old.IsEmpty() {
		return d.assign(m, owner, old, path, n+1, v)
	}
	for _, step := range slices.Backward(path[n:]) {
		if !step.IsStr() {
			return v, notFound("there is no %s: there is no list there", path)
		}
		o := m.NewObject()
		o.Put(&m.Heap, step.Str(), v)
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
