package source

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Kind says what sort of fault an Error reports.
type Kind uint8

// The kinds of Error.
const (
	Runtime  Kind = iota // an operation failed while the document ran, or a value could not be exported
	Syntax               // the text is malformed, or fails a check made before it runs
	Thrown               // the document raised it
	Refused              // the host did not grant the access
	Limit                // a budget ran out; documents cannot catch it
	Canceled             // the context ended; documents cannot catch it
	Warning              // not a failure
)

// Error is the one diagnostic type of the engine.
type Error struct {
	Kind    Kind
	Code    string // the name under which a document catches it, such as "FuncArgs"
	Message string
	At      Location // left zero by library code; the VM fills in the running instruction
	Hint    string   // a suggestion, shown after "help:"
	Notes   []Note   // other places that matter
	Stack   []Frame  // innermost first
	Cause   error
	// Replacement is the hint as a change to the text, or nil. See Edit.
	Replacement *Replacement
}

// Note is a second place in a diagnostic.
type Note struct {
	Message string
	At      Location
}

// Frame is one call in a stack. Repeats counts further identical frames that were folded into it.
type Frame struct {
	Function string
	At       Location
	Repeats  int
}

// Errorf makes an Error that has no place yet.
func Errorf(kind Kind, format string, args ...any) *Error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// Errorf makes a Syntax error at a span of f.
func (f *File) Errorf(at Span, format string, args ...any) *Error {
	return &Error{Kind: Syntax, Message: fmt.Sprintf(format, args...), At: f.At(at)}
}

// WithHint sets the suggestion, in place of any earlier one and its Replacement, and returns e.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	e.Replacement = nil
	return e
}

// WithNote adds a second place and returns e.
func (e *Error) WithNote(at Location, format string, args ...any) *Error {
	e.Notes = append(e.Notes, Note{fmt.Sprintf(format, args...), at})
	return e
}

// Catchable tells whether a document's own handler may see e.
func (e *Error) Catchable() bool { return e.Kind != Limit && e.Kind != Canceled }

// Error gives the first line of the diagnostic; Render gives all of it.
func (e *Error) Error() string {
	text := e.Message
	if e.Kind == Warning {
		text = "warning: " + text
	}
	if e.At.File == nil {
		return text
	}
	return e.At.String() + ": " + text
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// MaxErrors is how many errors a parser reports before it gives up on a file.
const MaxErrors = 20

// Errors is several diagnostics from one pass over a file, in source order.
type Errors []*Error

// Err returns nil for an empty list, and otherwise the list.
func (list Errors) Err() error {
	if len(list) == 0 {
		return nil
	}
	return list
}

// Sort puts the errors of one file in source order.
func (list Errors) Sort() {
	slices.SortStableFunc(list, func(a, b *Error) int { return cmp.Compare(a.At.Start, b.At.Start) })
}

func (list Errors) Error() string {
	lines := make([]string, len(list))
	for i, e := range list {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

// Unwrap lets errors.As find the first diagnostic.
func (list Errors) Unwrap() []error {
	all := make([]error, len(list))
	for i, e := range list {
		all[i] = e
	}
	return all
}

// Flatten returns the diagnostics in err, which must not be nil. A foreign error becomes the cause of a Runtime one.
func Flatten(err error) Errors {
	if list, ok := errors.AsType[Errors](err); ok {
		return list
	}
	if e, ok := errors.AsType[*Error](err); ok {
		return Errors{e}
	}
	return Errors{{Kind: Runtime, Message: err.Error(), Cause: err}}
}

// The codes of the errors of kind Limit.
const (
	StepLimit    = "StepLimit"
	MemoryLimit  = "MemoryLimit"
	DepthLimit   = "CallStackOverflow"
	NestingLimit = "NestingLimit"
)
