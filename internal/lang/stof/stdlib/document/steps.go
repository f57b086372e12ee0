package document

import (
	"cmp"
	"maps"
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// step is everything that an object and its prototypes say about one name with #[run]. A level is one of those
// objects, counted from the base type.
type step struct {
	job              // of the most derived definition, with the order of the most derived that gives one
	level, place int // of the first definition
	// field is the name of the field that the most derived definition is, or "" for a function.
	field string
	// own is set if the object that is run holds the step itself.
	own bool
}

// stepOptions says which steps run. Each option is empty if nothing gives it.
type stepOptions struct{ prototype, steps value.Value }

// option reads a key of the map in a #[run] attribute, or gives void.
func option(h *value.Heap, attrs value.Attrs, key string) value.Value {
	options, _ := attrs.Get("run")
	options = h.Content(options)
	if options.Kind() != value.KindMap {
		return value.Void()
	}
	v, _ := options.Map().Get(h, value.Str(key))
	return h.Content(v)
}

// bySteps runs each step of o and its prototypes once, under o's own options.
func (r runner) bySteps(o *value.Object) error { return r.steps(o, stepOptions{}) }

func (r runner) steps(o *value.Object, options stepOptions) error {
	h := &r.m.Heap
	if options.prototype.IsEmpty() {
		options.prototype = option(h, o.Attrs(), "prototype")
	}
	if options.steps.IsEmpty() {
		options.steps = option(h, o.Attrs(), "steps")
	}
	levels := slices.AppendSeq([]*value.Object{o}, rules.Of(r.m).Chain(h, o))
	slices.Reverse(levels)
	byName := r.gather(levels)
	chosen, err := r.inMode(byName, options.prototype, len(levels)-1)
	if err == nil && !options.steps.IsEmpty() {
		chosen, err = r.named(byName, options.steps)
	}
	if err != nil {
		return err
	}
	for _, s := range chosen {
		if held, isField := o.Get(s.field); isField && s.field != "" {
			s.what = held // the instance's copy
		}
		if err := r.value(s.job, o); err != nil {
			return err
		}
	}
	return nil
}

// gather finds the steps of the levels, of which the last is the object that is run.
func (r runner) gather(levels []*value.Object) map[string]*step {
	h, byName := &r.m.Heap, make(map[string]*step)
	fields := make(map[string]value.Attrs) // the latest attributes of each field that is a step
	for level, holder := range levels {
		own := level == len(levels)-1
		for def := range holder.Members {
			attrs, isField := def.Meta.Attributes(), def.Func == nil
			j, isStep := r.job(job{what: def.Value, method: !isField || !own}, attrs)
			if !isStep {
				continue
			}
			name := def.Name
			if given := option(h, attrs, "name"); given.IsStr() {
				name = given.Str()
			}
			h.Scan(len(name))
			s := byName[name]
			if s == nil {
				h.Charge(160)
				s = &step{level: level, place: len(byName)}
				byName[name] = s
			} else if isField && slices.Equal(fields[def.Name], attrs) {
				// A field that was copied from a type says nothing new, and replaces nothing that replaced its original.
				s.own = own && s.field == def.Name
				continue
			}
			if !j.ordered {
				j.order = s.order
			}
			s.job, s.own, s.field = j, own, ""
			if isField {
				s.field, fields[def.Name] = def.Name, attrs
			}
		}
	}
	return byName
}

// inMode chooses and orders the steps by the option prototype. Top is the level of the object that is run.
func (r runner) inMode(byName map[string]*step, mode value.Value, top int) ([]*step, error) {
	r.m.Step(4 * len(byName))
	steps, direction := slices.Collect(maps.Values(byName)), 1
	switch name := mode.Str(); {
	case mode.IsEmpty() || name == "first":
	case name == "last":
		direction = -1
	case name == "none":
		steps = slices.DeleteFunc(steps, func(s *step) bool { return !s.own })
	case name == "only":
		steps = slices.DeleteFunc(steps, func(s *step) bool { return s.level == top })
	default:
		return nil, vm.Failf("", "the option `prototype` cannot be %s", rules.Of(r.m).Describe(&r.m.Heap, mode)).
			WithHint("write 'first', 'last', 'none' or 'only'")
	}
	slices.SortFunc(steps, func(a, b *step) int {
		return cmp.Or(cmp.Compare(a.order, b.order), direction*cmp.Compare(a.level, b.level), cmp.Compare(a.place, b.place))
	})
	return steps, nil
}

// named chooses the steps by the option steps.
func (r runner) named(byName map[string]*step, names value.Value) (steps []*step, _ error) {
	h := &r.m.Heap
	for _, name := range spread(h, []value.Value{names}, series) {
		h.Scan(len(name.Str()))
		s := byName[name.Str()]
		if s == nil || !name.IsStr() {
			known := slices.Sorted(maps.Keys(byName))
			return nil, vm.Failf("", "there is no step %s", rules.Of(r.m).Literal(h, name, 60)).
				WithHint("a step is a field or a function with #[run]").Suggest(name.Str(), h.Candidates(slices.Values(known)))
		}
		steps = append(steps, s)
	}
	return steps, nil
}
