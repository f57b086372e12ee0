package document

import (
	"cmp"
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// runFunctions run the members of an object that have #[run].
func runFunctions() []library.Function {
	return []library.Function{
		{Classic: "Object.exec", Params: "obj: obj", Fn: running(runner.merged),
			Effect: changes, Doc: "Runs the #[run] fields and functions, inherited functions included, in order of the attribute's number."},
		{Current: "Obj.run", Params: "obj: obj", Fn: running(runner.inLayers),
			Effect: changes, Doc: "Runs the #[run] members in order of the attribute's number, and then those of each prototype."},
	}
}

// runner runs objects, and the objects that their fields hold, all in one way.
type runner struct {
	m      *vm.Machine
	object func(r runner, o *value.Object) error
}

// job is one member to run.
type job struct {
	what  value.Value
	order float64
	args  []value.Value
	// method is set if a function runs with the instance as self, and not with its owner.
	method bool
}

// The orders of members whose attribute gives none.
const fieldOrder, functionOrder = -2, -1

func running(object func(r runner, o *value.Object) error) vm.NativeFunc {
	return onLiving(func(m *vm.Machine, o *value.Object, _ []value.Value) (value.Value, error) {
		return value.Void(), runner{m, object}.value(job{what: o.Value()}, nil)
	})
}

// add appends the job, if its member has the attribute.
func (r runner) add(jobs []job, j job, attrs value.Attrs) []job {
	h := &r.m.Heap
	h.Step(1)
	option, ok := attrs.Get("run")
	if !ok {
		return jobs
	}
	if option = h.Content(option); option.Kind() == value.KindMap && rules.Of(r.m).RunArguments {
		if args, given := option.Map().Get(h, value.Str("args")); given {
			j.args = spread(h, []value.Value{args}, series)
		}
		option, _ = option.Map().Get(h, value.Str("order"))
	}
	if option.IsNumber() {
		j.order = option.ToFloat()
	}
	h.Charge(64)
	return append(jobs, j)
}

func (r runner) fieldJobs(o *value.Object, inherited bool) (jobs []job) {
	o.Purge(&r.m.Heap)
	for i := range o.Len() {
		_, v, meta := o.At(i)
		jobs = r.add(jobs, job{what: v, order: fieldOrder, method: inherited}, meta.Attributes())
	}
	return jobs
}

func (r runner) addFunction(jobs []job, f *value.Func) []job {
	return r.add(jobs, job{what: f.Value(), order: functionOrder, method: true}, f.Attrs())
}

// merged runs o's members and the functions that it inherits as one list.
func (r runner) merged(o *value.Object) error {
	jobs, hidden := r.fieldJobs(o, false), make(map[string]bool)
	for _, from := range slices.AppendSeq([]*value.Object{o}, rules.Of(r.m).Chain(&r.m.Heap, o)) {
		for _, f := range from.Funcs() {
			if r.m.Step(1); !hidden[f.Name()] {
				hidden[f.Name()], jobs = true, r.addFunction(jobs, f)
			}
		}
	}
	return r.all(jobs, o)
}

// inLayers runs the members of o and of each prototype apart. Each layer's attribute says whether the layers above
// it run before it, after it or not at all.
func (r runner) inLayers(o *value.Object) error {
	h := &r.m.Heap
	var early, late []*value.Object
	for _, layer := range slices.AppendSeq([]*value.Object{o}, rules.Of(r.m).Chain(h, o)) {
		var mode value.Value
		if option, _ := layer.Attrs().Get("run"); option.Kind() == value.KindMap {
			mode, _ = option.Map().Get(h, value.Str("prototype"))
		}
		if mode.Str() == "first" {
			late = append(late, layer)
		} else if early = append(early, layer); mode.Str() == "none" {
			break
		}
	}
	slices.Reverse(late)
	for _, layer := range append(early, late...) {
		jobs := r.fieldJobs(layer, layer != o)
		for _, f := range layer.Funcs() {
			jobs = r.addFunction(jobs, f)
		}
		if err := r.all(jobs, o); err != nil {
			return err
		}
	}
	return nil
}

func (r runner) all(jobs []job, instance *value.Object) error {
	slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(a.order, b.order) })
	for _, j := range jobs {
		if err := r.value(j, instance); err != nil {
			return err
		}
	}
	return nil
}

func (r runner) value(j job, instance *value.Object) (err error) {
	m := r.m
	m.Step(1)
	v := m.Content(j.what)
	switch f := v.Func(); {
	case f != nil && f.Dead(): // an earlier member has dropped it
	case f != nil && j.method:
		_, err = m.Call(f, instance.Value(), j.args...)
	case f != nil:
		_, err = m.CallBack(f, j.args...)
	case v.Object() != nil:
		defer m.Nest(v)()
		err = r.object(r, v.Object())
	case v.In(value.Sequences | value.Sorted):
		defer m.Nest(v)()
		for _, j.what = range itemsOf(&m.Heap, v) {
			if err = r.value(j, instance); err != nil {
				break
			}
		}
	}
	return err
}
