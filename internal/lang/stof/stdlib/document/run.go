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
		{Classic: "Object.exec", Params: "obj: obj", Fn: onLiving(execute),
			Effect: changes, Doc: "Runs the #[run] fields and functions, inherited functions included, in order of the attribute's number."},
		{Current: "Obj.run", Params: "obj: obj, prototype: str = null, steps: list = null", Fn: onLiving(runObject), Effect: changes,
			Doc: "Runs the #[run] members of the object and its prototypes, in order of the attribute's number. " +
				"The prototype's go 'first' or 'last', or 'none' or 'only' they run; steps names exactly those to run."},
	}
}

// runner runs objects, and the objects that their fields hold, all in one way.
type runner struct {
	m      *vm.Machine
	object func(r runner, o *value.Object) error
}

// job is one member to run.
type job struct {
	what value.Value
	args []value.Value
	// order is a default unless ordered is set.
	order   float64
	ordered bool
	// method is set if a function runs with the instance as self, and not with its owner.
	method bool
}

// The orders of members whose attribute gives none.
const fieldOrder, functionOrder = -2, -1

func execute(m *vm.Machine, o *value.Object, _ []value.Value) (value.Value, error) {
	return value.Void(), runner{m, runner.merged}.value(job{what: o.Value()}, nil)
}

func runObject(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	options := stepOptions{prototype: args[0], steps: args[1]}
	if !rules.Of(m).InheritedSteps && options.prototype.IsEmpty() && options.steps.IsEmpty() {
		return value.Void(), runner{m, runner.inLayers}.value(job{what: o.Value()}, nil)
	}
	defer m.Nest(o.Value())()
	return value.Void(), runner{m, runner.bySteps}.steps(o, options)
}

// job completes j from the attributes of its member, and tells whether #[run] is among them.
func (r runner) job(j job, attrs value.Attrs) (job, bool) {
	h := &r.m.Heap
	h.Step(1 + len(attrs)/4)
	order, marked := attrs.Get("run")
	if !marked {
		return j, false
	}
	order = h.Content(order)
	if order.Kind() == value.KindMap && rules.Of(r.m).RunArguments {
		if args := option(h, attrs, "args"); !args.IsVoid() {
			j.args = spread(h, []value.Value{args}, series)
		}
		order = option(h, attrs, "order")
	}
	if order.IsNumber() {
		j.order, j.ordered = order.ToFloat(), true
	}
	h.Charge(64)
	return j, true
}

// add appends the job, if its member has the attribute.
func (r runner) add(jobs []job, j job, attrs value.Attrs) []job {
	if j, marked := r.job(j, attrs); marked {
		return append(jobs, j)
	}
	return jobs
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
			r.m.Step(1)
			if !hidden[f.Name()] {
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
		mode := option(h, layer.Attrs(), "prototype").Str()
		if mode == "first" {
			late = append(late, layer)
		} else {
			early = append(early, layer)
		}
		if mode == "none" {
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
			if err := r.value(j, instance); err != nil {
				return err
			}
		}
	}
	return err
}
