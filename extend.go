package weft

import (
	"bytes"
	"maps"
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
)

// WithFunc lets Stof and Ase documents call a Go function by a bare name. It replaces a standard function of that
// name.
//
// The function may take a [context.Context] first, which is that of the running call, and may be variadic. Its
// other parameters are filled as by [Value.Decode], except that null is an error for a number, a boolean or a
// string. It may return a value, an error, or both. The document can catch its error, or its panic; if it does not,
// that is the Cause of the call's [Error]. The limits do not reach inside the function.
func WithFunc(name string, fn any) Option {
	return hostFunctions("std", "Std", map[string]any{name: fn})
}

// WithLibrary lets Stof and Ase documents call Go functions as library.name(…). Each is as for [WithFunc].
func WithLibrary(library string, functions map[string]any) Option {
	return hostFunctions(library, library, functions)
}

func hostFunctions(classic, current string, functions map[string]any) Option {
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
			Classic: classic + "." + name, Current: current + "." + name, Params: function.Params(), Static: true,
			Doc: "A function of the host.", Fn: native(function),
		})
	}
	table := func() []library.Function { return entries }
	return func(o *engine.Options) { o.Extend(table) }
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
	return func(m *vm.Machine, args []value.Value) (_ value.Value, err error) {
		doc := engine.Of(m)
		for i, arg := range args {
			if args[i], err = doc.CopyOut(m, arg); err != nil {
				return value.Void(), err
			}
		}
		return function.Call(&m.Heap, args, doc.Options().KnownFields)
	}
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
	return func(o *engine.Options) {
		if o.Codec(f.Name) != nil {
			o.Invalid = source.Errorf(source.Runtime, "weft.WithFormat: %s holds code, and cannot be replaced", f.Name)
		}
		o.Formats = format.NewSet(o.Formats.All()...)
		o.Formats.Add(f)
	}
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
