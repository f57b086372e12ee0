// Package extension holds what the opt-in libraries share: their handling of opaque data, and the fences that keep a
// dependency within a document's limits.
package extension

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// Attach gives an object opaque data, whose size has been charged, and returns its handle.
func Attach(h *value.Heap, data value.Opaque, to *value.Object) (value.Value, error) {
	e := h.NewOpaque(data)
	if to == nil || !e.Attach(h, to) {
		return value.Void(), vm.Failf("", "there is no object to hold the %s data", data.Tag())
	}
	return e.Data(), nil
}

// Data returns the opaque data behind a handle. Tag names the wanted type, for the error.
func Data[T value.Opaque](m *vm.Machine, v value.Value, tag string) (T, error) {
	var data T
	if e := v.Entry(); e != nil {
		if e.Dead() {
			return data, vm.Failf("", "the data has been dropped")
		}
		if data, ok := e.Opaque().(T); ok {
			return data, nil
		}
	}
	return data, vm.Failf("", "expected Data<%s>, but this is %s", tag, rules.Of(m).TypeName(&m.Heap, v))
}

// FileFormat is a format whose content is one piece of opaque data, held in a field.
type FileFormat[T value.Opaque] struct {
	Tag, Field string
	// Decode may keep the file, which has been charged for.
	Decode func(h *value.Heap, file string) (T, error)
	Encode func(out *value.Buffer, data T) error
}

// Codec completes a codec that has only its names.
func (f FileFormat[T]) Codec(named host.Codec) *host.Codec {
	named.Binary, named.Base64, named.Tag = true, true, f.Tag
	named.Load, named.Save, named.Restore = f.load, f.save, f.restore
	return &named
}

func (f FileFormat[T]) restore(h *value.Heap, file []byte) (value.Opaque, error) {
	h.Charge(len(file))
	data, err := f.Decode(h, string(file))
	if err != nil {
		return nil, err
	}
	return data, nil
}

func (f FileFormat[T]) load(m *vm.Machine, in format.Input, into *value.Object) error {
	if len(in.Data) == 0 {
		return nil
	}
	data, err := f.restore(&m.Heap, in.Data)
	if err != nil {
		return Unreadable(in.Name, err)
	}
	handle, err := Attach(&m.Heap, data, into)
	if err != nil {
		return err
	}
	return rules.Of(m).DeclareField(m, into, &rules.Field{Name: f.Field, Replace: true}, handle)
}

func (f FileFormat[T]) save(m *vm.Machine, out *value.Buffer, o *value.Object) error {
	if o == nil {
		o = m.Main()
	}
	held, meta, ok := o.Field(f.Field)
	if !ok || meta != nil && meta.Hidden {
		return vm.Failf("", "this format writes the Data<%s> in the field `%s`, and there is none", f.Tag, f.Field)
	}
	data, err := Data[T](m, m.Content(held), f.Tag)
	if err != nil {
		return vm.Failf("", "cannot write the field `%s`: %v", f.Field, err)
	}
	return f.Encode(out, data)
}

// Unreadable adds the name of a file to the reason why it cannot be decoded.
func Unreadable(name string, reason error) error {
	if !vm.Catchable(reason) {
		return reason
	}
	e := vm.Failf("", "cannot read %s: %v", name, reason)
	e.Hint = source.Flatten(reason)[0].Hint
	return e
}

// Contain runs a decoder or encoder. Its error, abort or panic comes back as a *source.Error.
func Contain(work func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			e := vm.Failf("", "the data is damaged (%v)", r)
			e.Cause, _ = r.(error)
			err = e
		}
	}()
	if err := value.Guard(work); err != nil {
		return source.Flatten(err)[0]
	}
	return nil
}
