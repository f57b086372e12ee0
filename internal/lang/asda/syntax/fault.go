package syntax

import (
	"iter"

	"example.com/weft/internal/core/source"
)

// Faults collects the errors of one pass over a file.
type Faults struct{ Errors source.Errors }

// Full tells whether further errors are dropped, so that no work need go into them.
func (f *Faults) Full() bool { return len(f.Errors) >= source.MaxErrors }

// Record adds an error, unless there are enough.
func (f *Faults) Record(e *source.Error) *Fault {
	if !f.Full() {
		f.Errors = append(f.Errors, e)
	}
	return (*Fault)(e)
}

// Fault is an error that has been dealt with, but may still be given detail. It is no Go error, so that a caller
// may drop it.
type Fault source.Error

// WithHint sets the suggestion and returns f.
func (f *Fault) WithHint(format string, args ...any) *Fault {
	return (*Fault)((*source.Error)(f).WithHint(format, args...))
}

// WithNote adds a second place and returns f.
func (f *Fault) WithNote(at source.Location, message string) *Fault {
	return (*Fault)((*source.Error)(f).WithNote(at, "%s", message))
}

// Suggest adds "did you mean" if a candidate is close to name, and returns f.
func (f *Fault) Suggest(name string, candidates iter.Seq[string]) *Fault {
	return (*Fault)((*source.Error)(f).Suggest(name, candidates))
}
