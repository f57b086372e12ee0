package explain

import (
	"cmp"
	"slices"
	"strings"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// Call is the observer that explains one call.
type Call struct {
	dialect *rules.Dialect
	root    *event
	open    nesting[*event]
	events  int // that are kept, or open
}

// event is one evaluation of a condition or a call, with the conditions that were evaluated for it.
type event struct {
	step     *instrument.Step
	operands []string // "" for one that was not reached
	value    string   // "" if it was left by an error
	holds    bool
	inside   []*event
	count    int // of the events that it stands for
	omitted  int // conditions inside it that are not kept
	size     int // it, and all that it keeps
}

// Bounds on the record. The latest events are the likeliest to have decided a result, so the earliest give way.
const (
	deepestEvent = 16
	mostEvents   = 200 // in any one event
	mostRepeats  = 3   // beyond which the latest stands for all
	eventSize    = 512
)

// NewCall returns an observer that shows values as a dialect does.
func NewCall(dialect *rules.Dialect) *Call {
	c := &Call{dialect: dialect, root: &event{size: 1}}
	c.open.abandon = c.finish
	return c
}

// Trace implements value.Traceable.
func (c *Call) Trace(t *value.Tracer) { t.Bytes(c.events * eventSize) }

// Begin implements instrument.ConditionObserver.
func (c *Call) Begin(m *vm.Machine, step *instrument.Step) {
	open := c.open.unwind(m, step.Level)
	if len(open) == deepestEvent {
		if step.IsCondition {
			open[len(open)-1].thing.omitted++
		}
		return
	}
	m.Charge(eventSize)
	c.events++
	c.open.push(m, step.Level, &event{step: step, operands: make([]string, len(step.Operands)), count: 1, size: 1})
}

// Operand implements instrument.ConditionObserver.
func (c *Call) Operand(m *vm.Machine, step *instrument.Step, i int, v value.Value) {
	const mostOperands = 6
	if e, found := c.open.at(m, step.Level); found && e.step == step && i < mostOperands {
		e.operands[i] = show(&m.Heap, c.dialect, v, shortValue)
	}
}

// End implements instrument.ConditionObserver.
func (c *Call) End(m *vm.Machine, step *instrument.Step, v value.Value) {
	e, found := c.open.at(m, step.Level)
	if !found || e.step != step {
		return
	}
	v = m.Content(v)
	if step.IsCondition || len(e.inside)+e.omitted > 0 {
		e.value, e.holds = show(&m.Heap, c.dialect, v, shortValue), !v.IsFalse() && !v.IsEmpty()
	}
	c.finish(c.open.pop(m.Task()))
}

// finish adds an event to the one around it, or to the root. A call that decided nothing is of no interest.
func (c *Call) finish(e, outer *event) {
	if !e.step.IsCondition && len(e.inside)+e.omitted == 0 {
		c.events--
		return
	}
	outer = cmp.Or(outer, c.root)
	before := outer.size + e.size
	outer.add(e)
	outer.shrink()
	c.events -= before - outer.size
}

// add appends an event, which takes the place of earlier ones with the same outcome once there are many.
func (e *event) add(next *event) {
	alike := func(other *event) bool { return other.step == next.step && other.holds == next.holds }
	earlier, size := 0, 0
	for _, other := range e.inside {
		if alike(other) {
			earlier += other.count
			size += other.size
		}
	}
	if earlier >= mostRepeats {
		e.inside = slices.DeleteFunc(e.inside, alike)
		e.size -= size
		next.count += earlier
	}
	e.inside = append(e.inside, next)
	e.size += next.size
}

// shrink drops the details of the earliest events, and then those events, until e is small enough.
func (e *event) shrink() {
	for i := 0; e.size > mostEvents && i < len(e.inside)-1; i++ {
		early := e.inside[i]
		e.size -= early.size - 1
		early.omitted, early.inside, early.size = early.conditionsInside(), nil, 1
	}
	for e.size > mostEvents && len(e.inside) > 1 {
		e.omitted += e.inside[0].conditions()
		e.size -= e.inside[0].size
		e.inside = slices.Delete(e.inside, 0, 1)
	}
}

func (e *event) conditions() int {
	if e.step.IsCondition {
		return e.count + e.conditionsInside()
	}
	return e.conditionsInside()
}

func (e *event) conditionsInside() int {
	n := e.omitted
	for _, inner := range e.inside {
		n += inner.conditions()
	}
	return n
}

// Start returns the root of the explanation, for a call that is about to be made.
func (c *Call) Start(h *value.Heap, name string, fn *value.Func, args []value.Value) *Reason {
	shown := make([]string, len(args))
	for i, arg := range args {
		shown[i] = show(h, c.dialect, arg, longValue/len(args))
	}
	return &Reason{Kind: KindCall, Name: name, Text: name + "(" + strings.Join(shown, ", ") + ")", At: vm.CodeOf(fn).At}
}

// Result gives the root the result of the call.
func (c *Call) Result(h *value.Heap, root *Reason, result value.Value) {
	root.Value = show(h, c.dialect, result, longValue)
}

// Finish gives the root its reasons, however the call has ended.
func (c *Call) Finish(root *Reason) {
	for len(c.open.tasks[nil]) > 0 {
		c.finish(c.open.pop(nil))
	}
	root.Reasons, root.Omitted = reasonsOf(c.root.inside), c.root.omitted
}

func reasonsOf(events []*event) (reasons []*Reason) {
	for _, e := range events {
		r := &Reason{
			Kind: KindCall, At: e.step.At, Text: Excerpt(e.step.At), Operands: e.withValues(), Value: e.value,
			Omitted: e.omitted, Reasons: reasonsOf(e.inside),
		}
		if e.step.IsCondition {
			r.Kind = KindCondition
		}
		if e.step.Match != "" {
			r.Text = oneLine(e.step.Match)
		}
		if e.count > 1 {
			r.Count = e.count
		}
		if r.Operands == r.Text {
			r.Operands = ""
		}
		reasons = append(reasons, r)
	}
	return reasons
}

// withValues returns the text of the event with the values of its operands in their places.
func (e *event) withValues() string {
	if e.step.Match != "" {
		return strings.Join(e.operands, " == ")
	}
	var text strings.Builder
	file, rest := e.step.At.File, e.step.At.Span
	for i, operand := range e.step.Operands {
		if e.operands[i] != "" {
			text.WriteString(file.Slice(source.Span{Start: rest.Start, End: operand.Start}) + e.operands[i])
			rest.Start = operand.End
		}
	}
	return oneLine(text.String() + file.Slice(rest))
}
