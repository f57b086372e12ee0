package http

import (
	"cmp"
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/document"
)

func (n network) functions() []library.Function {
	return []library.Function{
		{Current: "Http.fetch", Result: "Promise<map>", Fn: n.fetch,
			Params: "url: str, method: str = 'get', body: blob | str = null, headers: map = null, timeout: number = null, " +
				"query: map = null, bearer: str = null, max: number = null",
			Doc: "Starts a request to a host that has been allowed. The response has status, ok, headers, content_type, cookies, bytes and text, or else only error."},
		{Current: "Http.success", Params: "response: map", Result: "bool", Fn: statusIn(200), Effect: library.Pure,
			Doc: "Whether the status is from 200 to 299."},
		{Current: "Http.client_error", Params: "response: map", Result: "bool", Fn: statusIn(400), Effect: library.Pure,
			Doc: "Whether the status is from 400 to 499."},
		{Current: "Http.server_error", Params: "response: map", Result: "bool", Fn: statusIn(500), Effect: library.Pure,
			Doc: "Whether the status is from 500 to 599."},
		{Current: "Http.blob", Params: "response: map", Result: "blob", Fn: bodyOf, Effect: library.Pure,
			Doc: "The body of a response."},
		{Current: "Http.text", Params: "response: map", Result: "str", Fn: bodyText, Effect: library.Pure,
			Doc: "The body of a response as text, in the charset of its content type or else UTF-8; null if it is neither."},
		{Current: "Http.size", Params: "response: map", Result: "bytes", Fn: bodySize, Effect: library.Pure,
			Doc: "The size of a response's body."},
		{Current: "Http.parse", Params: "response: map, context = self", Result: "obj", Fn: parseBody, Effect: library.Changes,
			Doc: "Loads the body into an object, in the format of its content type, and gives that object."},
	}
}

// The keys of a response.
const (
	statusKey      = "status"
	contentTypeKey = "content_type"
	bytesKey       = "bytes"
	errorKey       = "error"
)

func item(m *vm.Machine, response value.Value, key string) value.Value {
	v, _ := response.Map().Get(&m.Heap, value.Str(key))
	return m.Content(v)
}

func statusIn(class int64) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		status := item(m, args[0], statusKey)
		return value.Bool(status.IsNumber() && class <= status.ToInt() && status.ToInt() < class+100), nil
	}
}

func bodyOf(m *vm.Machine, args []value.Value) (value.Value, error) {
	if body := item(m, args[0], bytesKey); body.Kind() == value.KindBlob {
		return body, nil
	}
	if failure := item(m, args[0], errorKey); failure.IsStr() {
		return value.Void(), vm.Failf("", "the response has no body, since the request failed: %s", failure.Str())
	}
	return value.Void(), vm.Failf("", "the response has no body: it needs a blob under `bytes`")
}

func bodyText(m *vm.Machine, args []value.Value) (value.Value, error) {
	body, err := bodyOf(m, args)
	text, ok := textOf(&m.Heap, body.Str(), item(m, args[0], contentTypeKey).Str())
	if !ok {
		return value.Null(), err
	}
	return value.Str(text), err
}

func bodySize(m *vm.Machine, args []value.Value) (value.Value, error) {
	body, err := bodyOf(m, args)
	return value.Measure(float64(len(body.Str())), unit.Byte), err
}

func parseBody(m *vm.Machine, args []value.Value) (value.Value, error) {
	body, err := bodyOf(m, args)
	if err != nil {
		return value.Void(), err
	}
	into, err := document.NeededContext(m, args[1])
	if err != nil {
		return value.Void(), err
	}
	format := cmp.Or(item(m, args[0], contentTypeKey).Str(), "stof")
	m.Scan(len(format))
	// XML names its encoding itself, which a reader would apply a second time.
	if text, ok := textOf(&m.Heap, body.Str(), format); ok && !strings.HasPrefix(body.Str(), "<?xml") {
		body = value.Blob(text)
	}
	return into.Value(), host.Of(m).Loader.Parse(m, rules.Of(m).Edition, format, body, into, "prod")
}
