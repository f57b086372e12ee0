package weft

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
)

// ErrorKind is the sort of fault that an [Error] reports. Each is also a target for [errors.Is].
type ErrorKind string

// The kinds of [Error].
const (
	ErrSyntax   ErrorKind = "syntax error"   // the text is malformed, or fails a check made before it runs
	ErrRuntime  ErrorKind = "run-time error" // an operation, a host function or a conversion failed
	ErrThrown   ErrorKind = "thrown"         // the document raised it, or one of its assertions failed
	ErrRefused  ErrorKind = "access refused" // the host has not granted the access
	ErrLimit    ErrorKind = "limit exceeded" // one of the Limits was passed
	ErrCanceled ErrorKind = "canceled"       // the context ended; its error is the cause
	ErrNotFound ErrorKind = "not found"      // the path that the host gave leads nowhere
	Warning     ErrorKind = "warning"        // no failure; see WithWarnings
)

// Error returns the kind's text.
func (k ErrorKind) Error() string { return string(k) }

// Error is a fault, with its place. [errors.Is] matches its Kind, and looks into its Cause.
type Error struct {
	Kind ErrorKind
	// Code is the name under which a document would catch the error. For [ErrLimit] it is "StepLimit",
	// "MemoryLimit", "OutputLimit", "CallStackOverflow" or "NestingLimit".
	Code    string
	Message string
	Hint    string   // a suggestion, or ""
	Pos     Position // zero if the fault is in no file
	End     Position // just after the text at fault; zero if Pos is
	Path    string   // the part of a value that could not be exported, converted or decoded, or ""
	Stack   []Frame  // innermost first
	Thrown  Value    // for [ErrThrown], the value that was thrown, if it is data
	Cause   error    // the error of a host function, a context or a file, or nil
	More    []*Error // the further faults of the same file

	notes []source.Note
	at    source.Location
	stack []source.Frame
}

// Position is a place in a file. Lines and columns count from 1, and columns count code points.
type Position struct {
	File         string
	Line, Column int
}

// String returns file:line:column, or "" for the zero Position.
func (p Position) String() string {
	if p.Line == 0 {
		return ""
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Frame is one call in a stack.
type Frame struct {
	Function string
	Pos      Position
	Repeats  int // how many further identical calls it stands for
}

// Error returns the position and the message, on a line of its own for each of More.
func (e *Error) Error() string {
	lines := []string{e.diagnostic().Error()}
	for _, more := range e.More {
		lines = append(lines, more.Error())
	}
	return strings.Join(lines, "\n")
}

// Diagnostic returns the error as the weft command shows it: the message, the line with a caret, notes, the hint
// and the call stack, and then each of More. With colour, it has ANSI escapes. It ends with a line end.
func (e *Error) Diagnostic(colour bool) string {
	var text strings.Builder
	text.WriteString(source.Render(e.diagnostic(), colour))
	for _, more := range e.More {
		text.WriteString(more.Diagnostic(colour))
	}
	return text.String()
}

func (e *Error) diagnostic() *source.Error {
	d := &source.Error{Message: e.Message, Hint: e.Hint, At: e.at, Notes: e.notes, Stack: e.stack}
	if e.Kind == Warning {
		d.Kind = source.Warning
	}
	return d
}

// Is reports whether target is the error's Kind.
func (e *Error) Is(target error) bool { return target == error(e.Kind) }

// Unwrap returns the Cause.
func (e *Error) Unwrap() error { return e.Cause }

// errorPath is the whole path. The top level is named, since an empty Path means that there is none.
func errorPath(path value.Path) string { return cmp.Or(path.Whole(), path.String()) }

func position(at source.Location) Position {
	if at.File == nil {
		return Position{}
	}
	line, column := at.File.LineColumn(at.Start)
	return Position{at.File.Name, line, column}
}

// newError converts an error of the engine's. It must be called before the document runs again.
func newError(err error) *Error {
	list := source.Flatten(err)
	first := convertError(list[0])
	for _, more := range list[1:] {
		first.More = append(first.More, convertError(more))
	}
	return first
}

func convertError(from *source.Error) *Error {
	kinds := [...]ErrorKind{
		source.Runtime: ErrRuntime, source.Syntax: ErrSyntax, source.Thrown: ErrThrown, source.Refused: ErrRefused,
		source.Limit: ErrLimit, source.Canceled: ErrCanceled, source.Warning: Warning,
	}
	e := &Error{
		Kind: kinds[from.Kind], Code: from.Code, Message: from.Message, Hint: from.Hint, Pos: position(from.At),
		notes: from.Notes, at: from.At, stack: from.Stack,
	}
	if from.At.File != nil {
		e.End = position(from.At.File.At(source.Span{Start: max(from.At.Start, from.At.End), End: from.At.End}))
	}
	for _, frame := range from.Stack {
		e.Stack = append(e.Stack, Frame{frame.Function, position(frame.At), frame.Repeats})
	}
	switch cause := from.Cause.(type) { //nolint:errorlint // the engine's own causes are never wrapped
	case *vm.Thrown:
		e.Thrown = wrap(cause.Copy)
	case *format.PathError:
		e.Path = errorPath(cause.Path)
	case *govalue.PathError:
		e.Path, e.Cause = errorPath(cause.Path), cause.Cause
	default:
		if errors.Is(cause, engine.ErrNotFound) {
			e.Kind = ErrNotFound
		} else {
			e.Cause = cause
		}
	}
	return e
}
