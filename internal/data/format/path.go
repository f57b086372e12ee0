package format

import (
	"fmt"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// PathError is the cause of an error or a warning about one part of an exported value.
type PathError struct{ Path value.Path }

func (e *PathError) Error() string { return "at " + e.Path.String() }

// trail is the way from the top of a value to the part that is being written.
type trail struct{ path value.Path }

func (t *trail) enterKey(name string) { t.path = append(t.path, value.Str(name)) }

func (t *trail) enterIndex(i int) { t.path = append(t.path, value.Int(int64(i))) }

func (t *trail) leave() { t.path = t.path[:len(t.path)-1] }

// refusal makes the error for a part that cannot be written.
func (t *trail) refusal(format string, args ...any) *source.Error {
	return t.locate(source.Errorf(source.Runtime, "cannot export %s: %s", t.path, fmt.Sprintf(format, args...)))
}

func (t *trail) refuse(format string, args ...any) { value.Abort(t.refusal(format, args...)) }

func (t *trail) locate(e *source.Error) *source.Error {
	e.Cause = &PathError{slices.Clone(t.path)}
	return e
}

// describe names what v is, with its article.
func describe(v value.Value) string {
	switch name := v.Kind().String(); v.Kind() {
	case value.KindNull, value.KindVoid, value.KindData:
		return name
	case value.KindObject, value.KindInt, value.KindInt32, value.KindBigInt:
		return "an " + name
	default:
		return "a " + name
	}
}
