//go:build js && wasm

package main

import (
	"errors"
	"syscall/js"

	"example.com/weft"
)

// exception is what a host function threw.
type exception struct {
	message string
	cause   js.Value
}

func (e *exception) Error() string { return e.message }

// describe returns the Fault of src/error.ts, or nil for no error. Room bounds a thrown value.
func describe(err error, room int) any {
	if err == nil {
		return nil
	}
	e, ok := errors.AsType[*weft.Error](err)
	if !ok {
		e = &weft.Error{Kind: weft.ErrRuntime, Message: err.Error()}
	}
	var calls, more []any
	for _, frame := range e.Stack {
		calls = append(calls, map[string]any{"function": frame.Function, "position": position(frame.Pos), "repeats": frame.Repeats})
	}
	for _, other := range e.More {
		more = append(more, describe(other, room))
	}
	fault := map[string]any{
		"kind": kind(e.Kind), "code": e.Code, "reason": e.Message, "hint": e.Hint, "path": e.Path,
		"position": position(e.Pos), "end": position(e.End), "calls": calls, "more": more, "diagnostic": e.Diagnostic(false),
	}
	if e.Kind == weft.ErrThrown {
		fault["thrown"], _ = encode(room, e.Thrown) // one that is too large is left out
	}
	if thrown, ok := errors.AsType[*exception](e); ok {
		fault["cause"] = thrown.cause
	}
	return fault
}

func kind(k weft.ErrorKind) string {
	switch k {
	case weft.ErrSyntax:
		return "syntax"
	case weft.ErrThrown:
		return "thrown"
	case weft.ErrRefused:
		return "refused"
	case weft.ErrLimit:
		return "limit"
	case weft.ErrCanceled:
		return "timeout"
	case weft.ErrNotFound:
		return "not-found"
	case weft.Warning:
		return "warning"
	default:
		return "runtime"
	}
}

func position(p weft.Position) any {
	if p.Line == 0 {
		return js.Undefined()
	}
	return map[string]any{"file": p.File, "line": p.Line, "column": p.Column}
}
