package weft

import (
	"bytes"
	"context"
	"maps"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
	"example.com/weft/internal/lang/stof/rules"
)

// WithFunc lets Stof and Ase documents call a Go function by a bare name. It replaces a standard function of that
// name.
//
// The function may take a [context.Context] first, which is that of the running call, and may be variadic. Its
// other parameters are filled as by [Value.Decode], except that null is an error for a number, a boolean or a
// string. It may return a value, an error, or both. The document can catch its error, or its panic; if it does not,
// that is the Cause of the call's [Error]. The limits do not reach inside the function.
//
// It applies wherever a document is compiled, loaded or checked.
func WithFunc(name string, fn any) Option {
	return hostFunctions("std", "Std", map[string]any{name: fn}, native).named("WithFunc", running)
}

// WithAsyncFunc is [WithFunc] for a function that waits, such as for a database. A document calls it in the same way,
// but it runs on a goroutine, and the document's other tasks go on meanwhile. At most 64 run at once for one document.
//
// Its context ends when the call's does, or when the call fails. No goroutine outlives the call, so the function must
// then return soon.
func WithAsyncFunc(name string, fn any) Option {
	return hostFunctions("std", "Std", map[string]any{name: fn}, asynchronous).named("WithAsyncFunc", running)
}

// WithLibrary lets Stof and Ase documents call Go functions as library.name(…). Each is as for [WithFunc].
func WithLibrary(library string, functions map[string]any) Option {
	return hostFunctions(library, library, functions, native).named("WithLibrary", running)
}

func hostFunctions(classic, current string, functions map[string]any, adapt func(*govalue.Function) vm.NativeFunc) Option {
	var entries []library.Function
	for _, name := range slices.Sorted(maps.Keys(functions)) {
		shown := strings.TrimPrefix(classic+"."+name, "std.")
		if !isName(classic) || !isName(name) {
			return invalid(source.Errorf(source.Runtime, "a document could not call %q: a name has only letters, digits and underscores", shown))
		}
		function, err := govalue.NewFunction(shown, functions[name])
		if err != nil {
			return invalid(err)
		}
		entries = append(entries, library.Function{
			Classic: classic + "." + name, Current: current + "." + name, Params: function.Params(), Takes: function.Takes(), Static: true,
			Doc: "A function of the host: `" + function.Type() + "`.", Fn: adapt(function),
		})
	}
	table := func() []library.Function { return entries }
	return func(o *engine.Options) {
		o.Extend(table)
		o.HasHostFuncs = true
	}
}

func isName(text string) bool {
	for i, c := range text {
		if c != '_' && !unicode.IsLetter(c) && (i == 0 || !unicode.IsDigit(c)) {
			return false
		}
	}
	return text != ""
}

func native(function *govalue.Function) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		in, err := bind(m, function, args)
		if err != nil {
			return value.Void(), err
		}
		result, err := function.Invoke(m.Context(), in)
		return function.Finish(&govalue.Importer{Heap: &m.Heap, Strict: rules.Of(m).MissingIsError}, result, err)
	}
}

func asynchronous(function *govalue.Function) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return m.Await(func() (*vm.Task, error) {
			in, err := bind(m, function, args)
			if err != nil {
				return nil, err
			}
			turns, at := engine.Of(m).Turns(), m.Location()
			importer := &govalue.Importer{Heap: &m.Heap, Strict: rules.Of(m).MissingIsError}
			return m.Go(func(ctx context.Context) func(*vm.Machine) (value.Value, error) {
				result, failure := inTurn(ctx, turns, func() (any, error) { return function.Invoke(ctx, in) })
				return func(*vm.Machine) (value.Value, error) {
					v, err := function.Finish(importer, result, failure)
					if err != nil {
						source.Flatten(err)[0].At = at
					}
					return v, err
				}
			}), nil
		})
	}
}

// inTurn does some work once a semaphore lets it.
func inTurn(ctx context.Context, turns chan struct{}, work func() (any, error)) (any, error) {
	select {
	case turns <- struct{}{}:
		defer func() { <-turns }()
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return work()
}

// bind copies the arguments of a host function out of the document.
func bind(m *vm.Machine, function *govalue.Function, args []value.Value) (_ []reflect.Value, err error) {
	doc := engine.Of(m)
	for i, arg := range args {
		args[i], err = doc.CopyOut(m, arg)
		if err != nil {
			return nil, err
		}
	}
	return function.Bind(&m.Heap, args, doc.Options().KnownFields)
}

// Format is a data format of the host's own. It serves wherever a built-in one does: for files, imports and exports,
// and for a document's parse and stringify.
type Format struct {
	Name       string
	Extensions []string // such as ".ini"
	MediaType  string   // may be empty
	// Decode returns a Go value. It is nil if the format cannot be read.
	Decode func(data []byte) (any, error)
	// Encode gets data whose numbers have no units. It is nil if the format cannot be written.
	Encode func(v Value) ([]byte, error)
}

// WithFormat adds a format, or replaces the data format of that name. The limits do not reach inside its functions.
// It applies wherever a file is read or written; given to [Document.Export], it may only add a format.
func WithFormat(custom Format) Option {
	if custom.Name == "" || custom.Decode == nil && custom.Encode == nil {
		return invalid(source.Errorf(source.Runtime, "weft.WithFormat: a format needs a Name, and Decode or Encode"))
	}
	f := &format.Format{Name: strings.ToLower(custom.Name), MediaType: custom.MediaType, Blobs: true}
	for _, extension := range custom.Extensions {
		f.Extensions = append(f.Extensions, "."+strings.ToLower(strings.TrimPrefix(extension, ".")))
	}
	if custom.Decode != nil {
		f.Decode = custom.decode
	}
	if custom.Encode != nil {
		f.Encode = custom.encode
	}
	return option("WithFormat", reading|exporting, func(o *settings) {
		if o.Codec(f.Name) != nil {
			o.Invalid = source.Errorf(source.Runtime, "weft.WithFormat: %s holds code, and cannot be replaced", f.Name)
		}
		o.Formats = format.NewSet(o.Formats.All()...)
		o.Formats.Add(f)
	})
}

func (f Format) decode(h *value.Heap, in format.Input, _ *format.Conventions) (value.Value, error) {
	h.Charge(len(in.Data))
	h.Scan(len(in.Data))
	h.Impure = true
	decoded, err := govalue.Shielded(func() (any, error) { return f.Decode(bytes.Clone(in.Data)) })
	if err != nil {
		return value.Void(), govalue.Failed(h, "cannot read "+in.Name+" as "+f.Name, err)
	}
	importer := govalue.Importer{Heap: h}
	return importer.Import(decoded, in.Name)
}

func (f Format) encode(out *value.Buffer, plain value.Value, _ *format.Conventions) error {
	v := wrap(out.Heap.CopyOut(plain))
	data, err := govalue.Shielded(func() ([]byte, error) { return f.Encode(v) })
	if err != nil {
		return govalue.Failed(out.Heap, "cannot export as "+f.Name, err)
	}
	_, err = out.Write(data)
	return err
}
