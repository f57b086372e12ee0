package engine

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/lang/stof/rules"
)

// CallTarget is a function as the host names it. It remembers what it found last.
type CallTarget struct {
	Name string
	path path.Path

	self  *value.Object
	shape *value.Shape
	epoch uint64
	fn    *value.Func

	rules    *vm.Rules // of the function that IsStrict was last asked about
	isStrict bool

	// Quiet is set if the latest call certainly changed nothing in the document, and kept none of its arguments.
	Quiet bool
}

// Find returns the function and its self. It runs inside Do.
func (e *CallTarget) Find(m *vm.Machine, d *Document) (_ *value.Func, self value.Value, err error) {
	if e.path == nil {
		e.path, err = ParsePath(e.Name)
		if err != nil {
			return nil, self, err
		}
	}
	last := len(e.path) - 1
	self = m.Main().Value()
	if last > 0 {
		self, err = d.descend(m, self, e.path[:last])
		if err != nil {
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
	name := e.path[last].Name
	if fn, stable := d.dialect.FindMethod(m, o, o, name); fn != nil && fn.Name() == name {
		if stable {
			e.self, e.shape, e.epoch, e.fn = o, o.Shape(), m.Epoch, fn
		}
		return fn, self, nil
	}
	if held, meta, _ := o.Field(name); m.Content(held).Func() != nil && !meta.Abstract() {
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

// IsStrict tells whether a missing field is an error in a function's code.
func (e *CallTarget) IsStrict(fn *value.Func) bool {
	if own := vm.CodeOf(fn).Rules; own != e.rules {
		dialect := rules.ByRules(own)
		e.rules, e.isStrict = own, dialect != nil && dialect.MissingIsError
	}
	return e.isStrict
}

// Call calls the function and, if it gives a promise, waits for that. It runs inside Do.
func (e *CallTarget) Call(m *vm.Machine, d *Document, args []value.Value) (value.Value, error) {
	e.Quiet = false
	fn, self, err := e.Find(m, d)
	if err != nil {
		return value.Void(), err
	}
	return e.CallFound(m, d, fn, self, args)
}

// CallFound is Call for what Find has just given.
func (e *CallTarget) CallFound(m *vm.Machine, d *Document, fn *value.Func, self value.Value, args []value.Value) (value.Value, error) {
	e.Quiet = false
	result, quiet, err := m.CallWatched(fn, self, args...)
	if err == nil && result.Kind() == value.KindPromise {
		return d.dialect.Await(m, result)
	}
	if err == nil && result.IsVoid() && e.Name == QueryField {
		return result, noValue(vm.CodeOf(fn))
	}
	e.Quiet = quiet
	return result, err
}

// mostAtOnce is how many of the host's asynchronous functions run at once for one document.
const mostAtOnce = 64

// Turns returns a semaphore that bounds the host's functions that run on goroutines.
func (d *Document) Turns() chan struct{} {
	if d.turns == nil {
		d.turns = make(chan struct{}, mostAtOnce)
	}
	return d.turns
}
