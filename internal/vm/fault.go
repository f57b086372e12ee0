package vm

import (
	"errors"
	"slices"

	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
)

// fault is the latest error that was raised.
type fault struct {
	err   *source.Error
	funcs []*value.Func // running where it arose, outermost first
}

func (f *fault) cause() error {
	if f.err == nil {
		return nil
	}
	return f.err.Cause
}

// Caught returns the error that the running handler caught, and the functions that were running where it arose.
func (m *Machine) Caught() (*source.Error, []*value.Func) { return m.fault.err, m.fault.funcs }

// unwind pops frames until one has a handler for err, and sends it there. If none above floor does, it returns err.
func (m *Machine) unwind(err error, floor int) error {
	catchable := false
	if !errors.Is(err, errExit) {
		list := source.Flatten(err)
		if m.locate(list[0]); len(list) == 1 {
			err = list[0]
		}
		catchable = list[0].Catchable()
	}
	for ; len(m.frames) > floor; m.frames = m.frames[:len(m.frames)-1] {
		f := m.frame()
		for _, h := range f.routine.Handlers {
			if catchable && h.Start < f.pc && f.pc <= h.End {
				f.pc = h.Target
				return nil
			}
		}
		if f.flags&frameResumed != 0 {
			generatorOf(m.stack[f.base]).state = exhausted
		}
	}
	return err
}

// locate gives a new error the place of the running instruction, unless it has one, and the call stack.
func (m *Machine) locate(e *source.Error) {
	if m.fault.err == e {
		return
	}
	m.fault = fault{e, m.Stack()}
	if e.At.File == nil && len(m.frames) > 0 {
		at, notes := m.frame().blame()
		e.At, e.Notes = at, append(notes, e.Notes...)
		for i := len(m.frames) - 1; i > 0 && m.frames[i].routine.Adapter; i-- {
			e.At = m.frames[i-1].location()
		}
	}
	if e.Stack != nil {
		return // it comes from another task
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
