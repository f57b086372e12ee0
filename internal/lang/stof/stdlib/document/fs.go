package document

import (
	"unicode/utf8"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// fileFunctions read and write the files that the host has granted.
func fileFunctions() []library.Function {
	return []library.Function{
		{Classic: "fs.read", Current: "fs.read_string", Params: "path: str", Result: "str", Fn: readText,
			Doc: "The text of a file, which must be UTF-8. The host has to allow reading it."},
		{Classic: "fs.read_blob", Current: "fs.read", Params: "path: str", Result: "blob", Fn: readBlob,
			Doc: "The bytes of a file. The host has to allow reading it."},
		{Classic: "fs.write", Params: "path: str, content: str", Fn: writing(true),
			Doc: "Replaces a file with a text, making its folders. The host has to allow writing it."},
		{Classic: "fs.write_blob", Params: "path: str, content: blob", Fn: writing(true),
			Doc: "Replaces a file with bytes, making its folders. The host has to allow writing it."},
		{Current: "fs.write", Params: "path: str, content: str | blob", Fn: writing(false),
			Doc: "Creates or replaces a file in a folder that exists. The host has to allow writing it."},
	}
}

func readBlob(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Step(200)
	m.Scan(len(args[0].Str()))
	data, err := host.Of(m).Grants.ReadFile(&m.Heap, args[0].Str())
	return value.Blob(value.StringView(data)), err
}

func readText(m *vm.Machine, args []value.Value) (value.Value, error) {
	data, err := readBlob(m, args)
	m.Scan(len(data.Str()))
	if err == nil && !utf8.ValidString(data.Str()) {
		return data, vm.Failf("", "cannot read %s as text: it is not UTF-8", source.Clip(args[0].Str(), 200)).WithHint("read it as a blob")
	}
	return value.Str(data.Str()), err
}

func writing(makeFolders bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		m.Scan(len(args[0].Str()))
		return value.Void(), host.Of(m).Grants.WriteFile(&m.Heap, args[0].Str(), value.Bytes(args[1].Str()), makeFolders)
	}
}
