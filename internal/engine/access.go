package engine

import (
	"context"
	"errors"
	"slices"

	"example.com/weft/internal/format"
	"example.com/weft/internal/host"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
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
	return d.follow(m, d.Value(), path)
}

func (d *Document) follow(m *vm.Machine, v value.Value, path value.Path) (value.Value, error) {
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
		return value.Exceeded(value.NestingLimit, "nesting limit exceeded: the path has more than %d steps", m.Limits.Nesting)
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

// Entry is a function as the host names it. It remembers what it found last.
type Entry struct {
	Name string
	path value.Path

	self  *value.Object
	shape *value.Shape
	epoch uint64
	fn    *value.Func

	// Quiet is set if the latest call certainly changed nothing in the document, and kept none of its arguments.
	Quiet bool
}

// Find returns the function and its self. It runs inside Do.
func (e *Entry) Find(m *vm.Machine, d *Document) (_ *value.Func, self value.Value, err error) {
	if e.path == nil {
		if e.path, err = ParsePath(e.Name); err != nil {
			return nil, self, err
		}
	}
	last := len(e.path) - 1
	if self = m.Main().Value(); last > 0 {
		if self, err = d.follow(m, self, e.path[:last]); err != nil {
			return nil, self, err
		}
	}
	o := self.Object()
	if o != nil && o == e.self && o.Shape() == e.shape && m.Epoch == e.epoch {
		return e.fn, self, nil
	}
	missing := func() *source.Error { return notFound("there is no function %q", source.Clip(e.Name, 200)) }
	if o == nil || last < 0 {
		return nil, self, missing()
	}
	name := e.path[last].Str()
	if fn, stable := d.dialect.FindMethod(m, o, o, name); fn != nil && fn.Name() == name {
		if stable {
			e.self, e.shape, e.epoch, e.fn = o, o.Shape(), m.Epoch, fn
		}
		return fn, self, nil
	}
	if held, _ := o.Get(name); m.Content(held).Func() != nil {
		fn := m.Content(held).Func()
		return fn, fn.Owner().Value(), nil
	}
	return nil, self, missing().Suggest(name, func(yield func(string) bool) {
		for _, fn := range o.Funcs() {
			if !yield(fn.Name()) {
				return
			}
		}
	})
}

// Call calls the function and, if it gives a promise, waits for that. It runs inside Do.
func (e *Entry) Call(m *vm.Machine, d *Document, args []value.Value) (value.Value, error) {
	e.Quiet = false
	fn, self, err := e.Find(m, d)
	if err != nil {
		return value.Void(), err
	}
	result, quiet, err := m.CallWatched(fn, self, args...)
	if err == nil && result.Kind() == value.KindPromise {
		return d.dialect.Await(m, result)
	}
	e.Quiet = quiet
	return result, err
}

// Freeze returns v as the host gets it: data, with its units, that shares nothing changeable with the document. It
// runs inside Do.
func (d *Document) Freeze(m *vm.Machine, v value.Value) (value.Value, error) {
	const asTheyAre = 1<<value.KindVoid | 1<<value.KindNull | 1<<value.KindBool | 1<<value.KindInt | 1<<value.KindFloat |
		1<<value.KindMeasure | 1<<value.KindStr | 1<<value.KindBlob
	if v.In(asTheyAre) {
		return v.Portable(), nil
	}
	c := d.conventions()
	c.KeepNumbers = true
	plain, err := format.Plain(&m.Heap, v, c)
	if err != nil {
		return value.Void(), err
	}
	return m.Freeze(plain), nil
}

// Options returns the options that the document was loaded under.
func (d *Document) Options() *Options { return d.options }

// Absorb merges a detached object into the main root. It runs inside Do.
func (d *Document) Absorb(m *vm.Machine, data *value.Object) error {
	return d.dialect.Absorb(m, m.Main(), data, rules.ReopenObjects)
}

// Of returns the document that a machine runs.
func Of(m *vm.Machine) *Document {
	d, _ := host.Of(m).Loader.(*Document)
	return d
}

// freezeThrown gives the host its copy of the value that err carries, unless that is no data or is too large.
func (d *Document) freezeThrown(ctx context.Context, err error) {
	if thrown, ok := source.Flatten(err)[0].Cause.(*vm.Thrown); ok { //nolint:errorlint // it is never wrapped
		_ = d.Machine.Do(ctx, func(m *vm.Machine) (err error) {
			thrown.Frozen, err = d.Freeze(m, thrown.Value)
			return err
		})
	}
}
