package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// formatFunctions bring text and data into the document, and write objects out.
func formatFunctions() []library.Function {
	const parseDoc = "Loads a str or blob at a location, making the objects on the way. False for any other kind of source."
	return []library.Function{
		{Classic: "std.parse", Params: "source, format: str = 'stof', where: str | obj = 'self'", Result: "bool", Fn: parseAt,
			Effect: changes, Doc: parseDoc},
		{Ase: "std.parse", Params: "source, format: str = 'ase', where: str | obj = 'self'", Result: "bool", Fn: parseAt,
			Effect: changes, Doc: parseDoc},
		{Current: "Std.parse", Params: "source: str | blob, context = self, format: str = 'stof', profile: str = 'prod'",
			Result: "bool", Fn: parseInto,
			Effect: changes, Doc: "Loads a str or blob into an object, given as a value or a path. False if there is no such object."},
		{Classic: "std.stringify", Params: "value, format: str, pretty: bool = false", Result: "str", Fn: exportValue(value.KindStr),
			Effect: changes, Doc: "An object as text in a format. Any other value is cast to str."},
		{Classic: "std.blobify", Params: "value, format: str", Result: "blob", Fn: exportValue(value.KindBlob),
			Effect: changes, Doc: "An object as bytes in a format. Any other value is cast to blob."},
		{Current: "Std.stringify", Params: "format: str = 'json', context = null", Result: "str", Fn: exportContext(false),
			Effect: changes, Doc: "An object, or else the document, as text in a format."},
		{Current: "Std.blobify", Params: "format: str = 'json', context = null", Result: "blob", Fn: exportContext(true),
			Effect: changes, Doc: "An object, or else the document, as bytes in a format."},
		{Classic: "std.formats", Result: "vec", Fn: formatNames,
			Effect: pure, Doc: "The names of the available formats."},
		{Current: "Std.formats", Result: "set", Fn: asSet(formatNames),
			Effect: pure, Doc: "The names of the available formats."},
		{Classic: "std.hasFormat", Current: "Std.format", Params: "format: str", Result: "bool", Fn: hasFormat,
			Effect: pure, Doc: "Whether a format of that name or media type is available."},
		{Classic: "std.formatContentType", Params: "format: str", Result: "str", Fn: mediaType(value.Str("text/plain")),
			Effect: pure, Doc: "The media type of a format, or 'text/plain' if it is unknown."},
		{Current: "Std.format_content_type", Params: "format: str", Result: "str", Fn: mediaType(value.Null()),
			Effect: pure, Doc: "The media type of a format, or null if it is unknown."},
	}
}

func parseAt(m *vm.Machine, args []value.Value) (_ value.Value, err error) {
	d, w, into := rules.Of(m), host.Of(m), args[2].Object()
	if !args[0].In(1<<value.KindStr | 1<<value.KindBlob) {
		return value.Bool(false), nil
	}
	if into == nil {
		into, err = d.Location(m, rules.Segments(&m.Heap, args[2].Str()))
		if err != nil {
			return value.Void(), err
		}
	}
	if into.Dead() {
		return value.Void(), errDropped()
	}
	return value.Bool(true), w.Loader.Parse(m, d.Edition, args[1].Str(), args[0], into, w.Profile)
}

func parseInto(m *vm.Machine, args []value.Value) (value.Value, error) {
	into, err := Context(m, args[1])
	if into == nil {
		return value.Bool(false), err
	}
	w, format := host.Of(m), args[2].Str()
	if _, known := lookUpFormat(m, format); !known && args[0].IsStr() {
		format = "text"
	} else if !known {
		format = "bytes"
	}
	return value.Bool(true), w.Loader.Parse(m, rules.Of(m).Edition, format, args[0], into, args[3].Str())
}

func exportValue(kind value.Kind) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		d, o := rules.Of(m), args[0].Object()
		switch {
		case o == nil:
			return d.Cast(m, args[0], d.KindType(kind, unit.None))
		case o.Dead():
			return value.Void(), errDropped()
		}
		pretty := len(args) > 2 && args[2].IsTrue()
		return host.Of(m).Loader.Export(m, d.Edition, args[1].Str(), o, kind == value.KindBlob, pretty)
	}
}

func exportContext(asBlob bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (_ value.Value, err error) {
		var o *value.Object
		if !args[1].IsNull() {
			o, err = Context(m, args[1])
			if err == nil && o == nil {
				err = vm.Failf("", "there is nothing to export: the context is no object, or has been dropped")
			}
		}
		if err != nil {
			return value.Void(), err
		}
		return host.Of(m).Loader.Export(m, rules.Of(m).Edition, args[0].Str(), o, asBlob, false)
	}
}

func formatNames(m *vm.Machine, _ []value.Value) (value.Value, error) {
	return listOf(&m.Heap, host.Of(m).FormatNames(), value.Str), nil
}

// lookUpFormat returns the media type of a format.
func lookUpFormat(m *vm.Machine, format string) (string, bool) {
	m.Step(10 + len(format)/4)
	return host.Of(m).MediaType(format)
}

func hasFormat(m *vm.Machine, args []value.Value) (value.Value, error) {
	_, known := lookUpFormat(m, args[0].Str())
	return value.Bool(known), nil
}

func mediaType(unknown value.Value) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if name, known := lookUpFormat(m, args[0].Str()); known {
			return value.Str(name), nil
		}
		return unknown, nil
	}
}
