package vm

import "example.com/weft/internal/core/source"

// What the probes of instrumented code ask of the machine.

// Depth returns how many frames the running task has.
func (m *Machine) Depth() int { return len(m.frames) }

// FrameAt returns the code of a frame of the running task, counted from the outermost, and the text that it has reached.
func (m *Machine) FrameAt(i int) (*Code, source.Location) {
	f := &m.frames[i]
	return f.routine.Code, f.location()
}

// Task returns the running task, or nil while the host's own call runs.
func (m *Machine) Task() *Task {
	if m.current == m.main {
		return nil
	}
	return m.current
}
