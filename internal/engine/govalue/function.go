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
	f.errs = results > 0 && t.Out(results-1) == reflect.TypeFor[error]()
	if f.errs {
		results--
	}
	f.gives = results == 1
	if results > 1 {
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

// Takes returns, for each parameter, the kinds of argument that can fill it, or zero for all.
func (f *Function) Takes() []value.Kinds {
	takes := make([]value.Kinds, len(f.params))
	for i, t := range f.params {
		takes[i] = kindsFor(t)
	}
	return takes
}

func kindsFor(t reflect.Type) value.Kinds {
	const (
		null  = 1 << value.KindNull
		texts = 1<<value.KindStr | 1<<value.KindVersion | 1<<value.KindPrompt
		lists = 1<<value.KindList | 1<<value.KindTuple | 1<<value.KindSet
	)
	zero := reflect.Zero(t)
	switch kind := t.Kind(); {
	case reflect.PointerTo(t).NumMethod() > 0: // it may read anything
	case kind == reflect.Bool:
		return 1 << value.KindBool
	case kind == reflect.String:
		return texts | 1<<value.KindDecimal
	case zero.CanInt() || zero.CanUint() || zero.CanFloat():
		return value.Numbers
	case kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return null | lists | texts | 1<<value.KindBlob
	case kind == reflect.Slice || kind == reflect.Array:
		return null | lists
	case kind == reflect.Map || kind == reflect.Struct:
		return null | 1<<value.KindObject | 1<<value.KindMap
	}
	return 0
}

// Type returns the Go type of the function, as text.
func (f *Function) Type() string { return f.fn.Type().String() }

// Bind converts frozen arguments for Invoke.
func (f *Function) Bind(h *value.Heap, args []value.Value, knownFields bool) ([]reflect.Value, error) {
	const cost = 20
	h.Step(cost)
	in := make([]reflect.Value, 0, 1+len(args))
	if f.context {
		in = append(in, reflect.Value{})
	}
	wrong, err := Shielded(func() (*source.Error, error) {
		for i, arg := range args {
			in = append(in, reflect.New(f.params[min(i, len(f.params)-1)]).Elem())
			if fault := (decoder{knownFields}).argument(arg, in[len(in)-1]); fault != nil {
				return fault.report("pass", "argument "+strconv.Itoa(i+1)+" to "+f.name), nil
			}
		}
		return nil, nil
	})
	switch {
	case wrong != nil:
		wrong.Code = vm.BadArguments
		return nil, wrong
	case err != nil:
		return nil, Failed(h, f.name, err)
	}
	return in, nil
}

// Invoke calls the function. It touches no document, so any goroutine may do it.
func (f *Function) Invoke(ctx context.Context, in []reflect.Value) (any, error) {
	if f.context {
		in[0] = reflect.ValueOf(ctx)
	}
	return Shielded(func() (any, error) { return f.results(f.fn.Call(in)) })
}

// Finish converts what Invoke gave.
func (f *Function) Finish(importer *Importer, result any, err error) (value.Value, error) {
	importer.Heap.Refuel() // it may have taken any time
	switch {
	case err != nil:
		return value.Void(), Failed(importer.Heap, f.name, err)
	case !f.gives:
		return value.Void(), nil
	}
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
