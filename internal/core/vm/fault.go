package vm

import (
	"errors"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// fault is the latest error that was raised.
type fault struct {
	err   *source.Error
	funcs []*value.Func // running where it arose, outermost first
}

func (f *fault) trace(t *value.Tracer) {
	if f.err != nil {
		traceError(t, f.err)
	}
	for _, fn := range f.funcs {
		t.Value(fn.Value())
	}
}

func traceError(t *value.Tracer, e *source.Error) {
	t.Bytes(160 + 48*cap(e.Stack))
	t.Text(e.Code)
	t.Text(e.Message)
	t.Text(e.Hint)
	place := func(at source.Location) {
		if at.File != nil {
			t.Text(at.File.Text)
		}
	}
	place(e.At)
	for _, frame := range e.Stack {
		place(frame.At)
	}
	for _, note := range e.Notes {
		t.Text(note.Message)
		place(note.At)
	}
	if thrown, ok := errors.AsType[*Thrown](e.Cause); ok {
		t.Value(thrown.Value)
	} else if e.Cause != nil {
		t.Bytes(len(e.Message)) // about what a cause keeps of its own
	}
}

// errorSteps is the cost of making an error and finding its handler.
const errorSteps = 32

// Caught returns the error that the running handler caught, and the functions that were running where it arose.
// Those are good until the next error.
func (m *Machine) Caught() (*source.Error, []*value.Func) { return m.fault.err, m.fault.funcs }

// unwind pops frames until one has a handler for err, and sends it there. If none above floor does, it returns err.
func (m *Machine) unwind(err error, floor int) error {
	catchable := false
	if e, plain := err.(*source.Error); plain { //nolint:errorlint // the usual case, without a search
		catchable = m.mayHandle(e)
		m.locate(e, !catchable || !m.catchesAtOnce(floor))
	} else if !errors.Is(err, errExit) {
		list := source.Flatten(err)
		m.locate(list[0], true)
		if len(list) == 1 {
			err = list[0]
		}
		catchable = m.mayHandle(list[0])
	}
	for ; len(m.frames) > floor; m.frames = m.frames[:len(m.frames)-1] {
		f := m.frame()
		m.Fuel -= int64(len(f.routine.Handlers) / 16)
		for _, h := range f.routine.Handlers {
			if !h.covers(f) {
				continue
			}
			if catchable && h.Abandon != nil {
				catchable = m.mayCatch()
			}
			if catchable {
				f.pc = h.Target
				return nil
			}
			m.abandon(h)
		}
		if f.flags&frameResumed != 0 {
			generatorOf(m.stack[f.base]).state = exhausted
		}
	}
	return err
}

// mayHandle tells whether the running code may catch e. Confined code catches nothing once its time is up.
func (m *Machine) mayHandle(e *source.Error) bool { return e.Catchable() && m.checkTime() == nil }

func (h Handler) covers(f *frame) bool {
	at := f.position()
	return h.Start < at && at <= h.End
}

// catchesAtOnce tells whether the first handler for an error is above floor, and will not raise it again.
func (m *Machine) catchesAtOnce(floor int) bool {
	for i := len(m.frames) - 1; i >= floor; i-- {
		f := &m.frames[i]
		for _, h := range f.routine.Handlers {
			if h.covers(f) {
				return h.Abandon == nil
			}
		}
	}
	return false
}

// mayCatch tells whether a handler that does more than clean up waits for an error. In a task it may be an awaiter's.
func (m *Machine) mayCatch() bool {
	for i := range slices.Backward(m.frames) {
		f := &m.frames[i]
		m.Fuel -= int64(1 + len(f.routine.Handlers)/16)
		if slices.ContainsFunc(f.routine.Handlers, func(h Handler) bool { return h.Abandon == nil && h.covers(f) }) {
			return true
		}
	}
	return m.current != m.main
}

// abandon cleans up after a handler of the top frame that will not run.
func (m *Machine) abandon(h Handler) {
	if h.Abandon != nil {
		// A spent budget may cut this short. The error that is on its way out is the one to report.
		_ = value.Guard(func() error {
			_, err := h.Abandon.Fn(m, m.registers(h.Held, 1))
			return err
		})
	}
}

// locate gives a new error the place of the running instruction, unless it has one, and if it may be shown the call stack.
func (m *Machine) locate(e *source.Error, shown bool) {
	if m.fault.err == e {
		return
	}
	m.fault = fault{e, m.appendStack(m.fault.funcs[:0])}
	m.Fuel -= int64(errorSteps + (len(e.Message)+len(e.Hint))/8) // the next step finds it out
	if e.At.File == nil && len(m.frames) > 0 {
		at, notes := m.frame().blame()
		e.At, e.Notes = at, append(notes, e.Notes...)
		for i := len(m.frames) - 1; i > 0 && m.frames[i].routine.Adapter; i-- {
			e.At = m.frames[i-1].location()
		}
	}
	if !shown || e.Stack != nil { // it has one if it comes from another task
		return
	}
	for _, f := range slices.Backward(m.frames) {
		at, last := f.location(), len(e.Stack)-1
		switch {
		case f.routine.Adapter:
		case f.routine.Body && (last < 0 && at.File == e.At.File || last >= 0 && e.Stack[last].Function == topLevel && e.Stack[last].At.File == at.File):
			// The place is shown already, or an object's members are only nested in another's.
			if last < 0 {
				e.Stack = []source.Frame{}
			}
		case last >= 0 && e.Stack[last].At == at:
			e.Stack[last].Repeats++
		case f.routine.Body:
			e.Stack = append(e.Stack, source.Frame{Function: topLevel, At: at})
		default:
			e.Stack = append(e.Stack, source.Frame{Function: describe(f.fn), At: at})
		}
	}
}

const topLevel = "the document"
