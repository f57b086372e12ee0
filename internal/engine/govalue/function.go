package govalue

import (
	"context"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Shielded runs the host's code, and turns a panic in it into an error.
func Shielded[T any](run func() (T, error)) (result T, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case error:
			err = fmt.Errorf("panic: %w", r)
		default:
			err = fmt.Errorf("panic: %v", r)
		}
	}()
	return run()
}

// Failed makes the error for the host's code that gave err. The end of the call's context stays what it is, so
// that the document cannot catch it.
func Failed(h *value.Heap, what string, err error) *source.Error {
	if ended := h.Context().Err(); ended != nil {
		return value.Interrupted(ended)
	}
	return &source.Error{Kind: source.Runtime, Message: strings.ToValidUTF8(what+": "+err.Error(), "\uFFFD"), Cause: err}
}

// Function is a Go function as a document calls it.
type Function struct {
	name                 string
	fn                   reflect.Value
	params               []reflect.Type // without the context; the last is that of each further argument if variadic
	context, gives, errs bool
}

// NewFunction checks that a document could call fn.
func NewFunction(name string, fn any) (*Function, error) {
	f := &Function{name: name, fn: reflect.ValueOf(fn)}
	if f.fn.Kind() != reflect.Func || f.fn.IsNil() {
		return nil, source.Errorf(source.Runtime, "the host function %s must be a func that is not nil, and is %T", name, fn)
	}
	t := f.fn.Type()
	for i := range t.NumIn() {
		switch param := t.In(i); {
		case i == 0 && param == reflect.TypeFor[context.Context]():
			f.context = true
		case i == t.NumIn()-1 && t.IsVariadic():
			f.params = append(f.params, param.Elem())
		default:
			f.params = append(f.params, param)
		}
	}
	results := t.NumOut()
	if f.errs = results > 0 && t.Out(results-1) == reflect.TypeFor[error](); f.errs {
		results--
	}
	if f.gives = results == 1; results > 1 {
		return nil, source.Errorf(source.Runtime, "the host function %s may return one value and an error at most, and is %T", name, fn)
	}
	return f, nil
}

// Params returns the parameter list, as a library.Function has it.
func (f *Function) Params() string {
	names := make([]string, len(f.params))
	for i := range names {
		names[i] = "arg" + strconv.Itoa(i+1)
	}
	if f.fn.Type().IsVariadic() {
		names[len(names)-1] += ".."
	}
	return strings.Join(names, ", ")
}

// Call calls the function with frozen arguments.
func (f *Function) Call(h *value.Heap, args []value.Value, knownFields bool) (value.Value, error) {
	const cost = 20
	h.Step(cost)
	in := make([]reflect.Value, 0, 1+len(args))
	if f.context {
		in = append(in, reflect.ValueOf(h.Context()))
	}
	var wrong *source.Error
	result, err := Shielded(func() (any, error) {
		for i, arg := range args {
			in = append(in, reflect.New(f.params[min(i, len(f.params)-1)]).Elem())
			if fault := (decoder{knownFields}).argument(arg, in[len(in)-1]); fault != nil {
				wrong = fault.report("pass", "argument "+strconv.Itoa(i+1)+" to "+f.name)
				return nil, nil
			}
		}
		return f.results(f.fn.Call(in))
	})
	h.Refuel() // it may have taken any time
	switch {
	case wrong != nil:
		wrong.Code = vm.BadArguments
		return value.Void(), wrong
	case err != nil:
		return value.Void(), Failed(h, f.name, err)
	case !f.gives:
		return value.Void(), nil
	}
	importer := Importer{Heap: h}
	return importer.Import(result, "the result of "+f.name)
}

// argument is decode, except that null does not pass for a zero, since it usually comes from a misspelt path.
func (d decoder) argument(v value.Value, to reflect.Value) *fault {
	if v.IsEmpty() && (to.Kind() <= reflect.Float64 || to.Kind() == reflect.String) {
		return failf("it is null, and the Go type is %s", to.Type())
	}
	return d.decode(v, to)
}

func (f *Function) results(out []reflect.Value) (result any, err error) {
	if f.errs {
		err, _ = reflect.TypeAssert[error](out[len(out)-1])
	}
	if f.gives {
		result = out[0].Interface()
	}
	return result, err
}
