package values

import (
	"encoding/base64"
	"slices"
	"unicode/utf8"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

func blobFunctions() []library.Function {
	n := names{"Blob", "Blob", "bytes: blob"}
	decoder := func(classic, current string, decode vm.NativeFunc, doc string) library.Function {
		return library.Function{Classic: "Blob." + classic, Current: "Blob." + current, Params: "val: str", Result: "blob", Static: true, Fn: decode, Effect: pure, Doc: doc}
	}
	return []library.Function{
		n.method("len size", "len", library.Function{Result: "int", Fn: blobLen, Effect: pure, Doc: "Counts the bytes."}),
		n.method("", "size", library.Function{Result: "bytes", Fn: blobSize, Effect: pure, Doc: "Gives the size, with the unit bytes."}),
		n.method("at", "at", library.Function{Params: "index: int", Result: "int", Fn: blobAt, Effect: pure, Doc: "Gives the byte at an index, which must exist."}),
		n.method("utf8", "utf8", library.Function{Result: "str", Fn: blobUTF8, Effect: pure, Doc: "Reads the bytes as UTF-8 text, which they must be."}),
		n.method("base64", "base64", library.Function{Result: "str", Fn: toBase64(base64.StdEncoding), Effect: pure, Doc: "Encodes the bytes as padded Base64."}),
		n.method("urlSafeBase64", "url_base64", library.Function{Result: "str", Fn: toBase64(base64.URLEncoding),
			Effect: pure, Doc: "Encodes the bytes as padded Base64 in the alphabet for URLs."}),
		decoder("fromUtf8", "from_utf8", blobFromUTF8, "Gives the bytes of a string in UTF-8."),
		decoder("fromBase64", "from_base64", fromBase64(base64.StdEncoding), "Decodes padded Base64."),
		decoder("fromUrlSafeBase64", "from_url_base64", fromBase64(base64.URLEncoding), "Decodes padded Base64 in the alphabet for URLs."),
	}
}

func blobLen(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return integer(len(args[0].Str())), nil
}

func blobSize(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Measure(float64(len(args[0].Str())), unit.Byte), nil
}

func blobAt(_ *vm.Machine, args []value.Value) (value.Value, error) {
	bytes, index := args[0].Str(), args[1].Int()
	if !within(index, len(bytes)) {
		return outOfRange(index, len(bytes))
	}
	return value.Int(int64(bytes[index])), nil
}

func blobUTF8(m *vm.Machine, args []value.Value) (value.Value, error) {
	bytes := args[0].Str()
	m.Scan(len(bytes))
	if !utf8.ValidString(bytes) {
		return fail("the blob is not UTF-8 text")
	}
	return value.Str(bytes), nil
}

func blobFromUTF8(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Blob(args[0].Str()), nil
}

func toBase64(encoding *base64.Encoding) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		bytes := value.Bytes(args[0].Str())
		m.Charge(encoding.EncodedLen(len(bytes)))
		m.Scan(len(bytes))
		return value.Str(value.StringView(encoding.AppendEncode(nil, bytes))), nil
	}
}

func fromBase64(encoding *base64.Encoding) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		text := value.Bytes(args[0].Str())
		m.Charge(encoding.DecodedLen(len(text)))
		m.Scan(len(text))
		bytes := make([]byte, encoding.DecodedLen(len(text)))
		n, err := encoding.Decode(bytes, text)
		if err != nil {
			return fail("cannot decode %s: %v", quoted(args[0].Str()), err)
		}
		if n < len(bytes)/2 { // line ends were skipped, and the room for them would stay alive unseen
			bytes = slices.Clone(bytes[:n])
		}
		return value.Blob(value.StringView(bytes[:n])), nil
	}
}
