//go:build js && wasm

package main

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"strconv"
	"syscall/js"

	"example.com/weft"
)

const (
	// mostRoom keeps an encoded value well within the longest string of any JavaScript engine.
	mostRoom = 256 << 20
	// maxSafeInteger is the greatest integer that a JavaScript number tells from its neighbours.
	maxSafeInteger = 1<<53 - 1
)

// take reads the Encoded of src/values.ts. It is text because a Go map would lose the order of its keys.
func (r request) take(encoded js.Value) (any, error) {
	text := encoded.Get("text").String()
	if !encoded.Get("yaml").Bool() {
		return json.RawMessage(text), nil
	}
	var list weft.Value
	err := weft.Unmarshal(r.ctx, []byte("["+text+"]"), &list, weft.WithLanguage("yaml"), weft.WithLimits(r.limits))
	v, _ := list.Index(0)
	return v, err
}

func (r request) takeAll(list js.Value) ([]any, error) {
	var values []any
	for encoded := range items(list) {
		v, err := r.take(encoded)
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

func (h *host) give(v weft.Value, err error) (reply, error) {
	if err != nil {
		return nil, err
	}
	encoded, err := encode(h.room, v)
	return reply{"value": encoded}, err
}

// encode returns a JSON array of the values, for decode in src/values.ts. Null, booleans, strings and most numbers
// are themselves, and anything else is an array that starts with a tag.
func encode(room int, values ...weft.Value) (js.Value, error) {
	e := encoder{text: []byte(`["list"`), room: room}
	for _, v := range values {
		e.item(v)
	}
	if e.full {
		// A list can hold one long string many times at little cost, but its text cannot.
		message := fmt.Sprintf("memory limit exceeded: the value needs more than %d bytes to pass to JavaScript", room)
		return js.Undefined(), &weft.Error{Kind: weft.ErrLimit, Code: "MemoryLimit", Message: message}
	}
	return bytesOut(append(e.text, ']')), nil
}

type encoder struct {
	text []byte
	room int
	full bool
}

func (e *encoder) fits(n int) bool {
	e.full = e.full || len(e.text)+n > e.room
	return !e.full
}

func (e *encoder) write(text string) {
	if e.fits(len(text)) {
		e.text = append(e.text, text...)
	}
}

// item writes a comma and v. The engine has already bounded the depth of v.
func (e *encoder) item(v weft.Value) {
	e.write(",")
	if e.full {
		return
	}
	switch v.Kind() {
	case weft.Null:
		e.write("null")
	case weft.Bool:
		b, _ := v.Bool()
		e.write(strconv.FormatBool(b))
	case weft.Int:
		if n, ok := v.Int(); ok && -maxSafeInteger <= n && n <= maxSafeInteger {
			e.write(strconv.FormatInt(n, 10))
		} else {
			e.write(`["bigint","` + v.String() + `"]`)
		}
	case weft.Float:
		e.float(v)
	case weft.String:
		e.quote(v.String())
	case weft.Bytes:
		data, _ := v.Bytes()
		e.write(`["bytes","` + base64.StdEncoding.EncodeToString(data) + `"]`)
	case weft.List:
		e.write(`["list"`)
		for _, item := range v.Items() {
			e.item(item)
		}
		e.write("]")
	case weft.Object:
		e.write(`["object"`)
		for name, field := range v.Fields() {
			e.write(",")
			e.quote(name)
			e.item(field)
		}
		e.write("]")
	}
}

func (e *encoder) float(v weft.Value) {
	f, _ := v.Float()
	digits := strconv.FormatFloat(f, 'g', -1, 64)
	switch decimal, isDecimal := v.Decimal(); {
	case isDecimal:
		e.quote(decimal)
	case math.IsNaN(f) || math.IsInf(f, 0):
		e.write(`["float","` + digits + `"]`)
	default:
		e.write(digits)
	}
}

func (e *encoder) quote(text string) {
	const hex = "0123456789abcdef"
	e.write(`"`)
	for i := 0; i < len(text) && e.fits(len(text)-i); i++ {
		if c := text[i]; c < ' ' || c == '"' || c == '\\' {
			e.text = append(e.text, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		} else {
			e.text = append(e.text, c)
		}
	}
	e.write(`"`)
}

func items(list js.Value) iter.Seq[js.Value] {
	return func(yield func(js.Value) bool) {
		for i := range list.Length() {
			if !yield(list.Index(i)) {
				return
			}
		}
	}
}

// texts returns nil for undefined, and for no other list.
func texts(list js.Value) []string {
	if list.IsUndefined() {
		return nil
	}
	result := []string{}
	for text := range items(list) {
		result = append(result, text.String())
	}
	return result
}

func files(list js.Value) []weft.File {
	var result []weft.File
	for file := range items(list) {
		result = append(result, fileIn(file))
	}
	return result
}

func fileIn(file js.Value) weft.File {
	return weft.File{Name: file.Get("name").String(), Data: bytesIn(file.Get("data")), Language: file.Get("language").String()}
}

func bytesIn(array js.Value) []byte {
	data := make([]byte, array.Length())
	js.CopyBytesToGo(data, array)
	return data
}

func bytesOut(data []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	return array
}
