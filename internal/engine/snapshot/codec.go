package snapshot

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/document"
)

// The names of the binary form. Each reads what the others write.
const (
	Name        = "weft"
	classicName = "bstof"
	currentName = "bstf"
)

// IsName tells whether a canonical format name is one of the binary form's.
func IsName(name string) bool { return name == Name || name == classicName || name == currentName }

// Codecs returns the binary form under its names. Under its own it keeps everything. Under Stof's it is an export
// like any other, which leaves out what is marked #[no-export].
func Codecs() (codecs []*host.Codec) {
	for _, name := range []string{Name, classicName, currentName} {
		codecs = append(codecs, &host.Codec{
			Name: name, Extensions: []string{"." + name}, MediaType: "application/" + name, Binary: true,
			Save: func(m *vm.Machine, out *value.Buffer, o *value.Object) error { return Save(m, out, o, name != Name) },
			Load: func(m *vm.Machine, in format.Input, into *value.Object) error {
				if len(in.Data) == 0 && rules.Of(m).ImportsEmptyInput {
					return nil // there, empty input imports nothing
				}
				_, err := Load(m, in, into, rules.Of(m))
				return err
			},
		})
	}
	return codecs
}

// Functions returns the library functions that save and load one entry.
func Functions() []library.Function {
	return []library.Function{
		{Current: "Data.blob", Params: "data: data", Result: "blob", Fn: entryBlob,
			Doc: "The entry in Weft's binary form, with its name, its attributes and its value or source."},
		{Current: "Data.load_blob", Params: "bytes: blob, context = self", Result: "data", Static: true, Fn: loadBlob,
			Doc: "Attaches an entry made by Data.blob to an object, given as a value or a path, and gives its handle."},
	}
}

func entryBlob(m *vm.Machine, args []value.Value) (_ value.Value, err error) {
	defer value.Recover(&err)
	if args[0].Entry().Dead() {
		return value.Void(), vm.Failf("", "the data has been dropped")
	}
	out := &value.Buffer{Heap: &m.Heap}
	saveEntry(m, out, args[0].Entry())
	return value.Blob(out.Take()), nil
}

func loadBlob(m *vm.Machine, args []value.Value) (_ value.Value, err error) {
	into, err := document.NeededContext(m, args[1])
	if err != nil {
		return value.Void(), err
	}
	var d *decoder
	err = value.Guard(func() error {
		d = decode(m, format.Input{Name: "the blob", Data: value.Bytes(args[0].Str())}, into, nil)
		if d.holds != holdsEntry {
			return d.refuse("it holds an object, and not one entry").WithHint("load it with parse")
		}
		d.merger(rules.Of(m)).commit()
		return nil
	})
	if err != nil {
		if e := source.Flatten(err)[0]; e.Code == Damaged {
			e.Code = "DataFromBlob"
		}
		return value.Void(), err
	}
	return d.entries[d.only].Data(), nil
}
