package format

import (
	"strings"

	"example.com/weft/internal/core/value"
)

// JSON returns the JSON format. It also reads comments and trailing commas.
func JSON() *Format {
	return &Format{
		Name: "json", Aliases: []string{"jsonc"}, Extensions: []string{".json", ".jsonc"}, MediaType: "application/json",
		Finite: true, CopyStrings: true, Decode: decodeJSON, Places: placesBy(open, placeJSON), Encode: encodeJSON, direct: directJSON,
	}
}

func jsonLines() *Format {
	return &Format{
		Name: "ndjson", Aliases: []string{"jsonl", "application/jsonl"}, Extensions: []string{".ndjson", ".jsonl"},
		MediaType: "application/x-ndjson", Lines: true, Finite: true, CopyStrings: true,
		Decode: decodeJSONLines, Places: placesBy(open, placeJSONLines), Encode: encodeJSONLines,
	}
}

// ParseJSON decodes one JSON text, which must be UTF-8, as Import does. The result holds no part of text.
func ParseJSON(h *value.Heap, name, text string) (v value.Value, err error) {
	defer value.Recover(&err)
	var c Conventions
	if !isCleanUTF8(h, text) || strings.HasPrefix(text, "\uFEFF") {
		return decodeJSON(h, Input{Name: name, Data: value.Bytes(text)}, &c)
	}
	d := jsonDecoder{reader: reader{h: h, c: &c, name: name, text: text}}
	return d.whole(0, 0), nil
}

// ProbeJSON decodes text, which must be valid UTF-8, if it is exactly standard JSON within the nesting limit, and
// otherwise reports false and leaves nothing charged. Pinned is as for Input. A spent budget aborts.
func ProbeJSON(h *value.Heap, text string, pinned bool) (v value.Value, ok bool) {
	before := h.Available()
	defer func() {
		switch r := recover().(type) {
		case nil:
		case notJSON:
			h.Release(int(max(before-h.Available(), 0)))
		default:
			panic(r)
		}
	}()
	d := jsonDecoder{reader: reader{h: h, c: new(Conventions), text: text, pinned: pinned}, probing: true}
	return d.whole(0, 0), true
}

// AppendJSON appends any value as compact JSON, whatever c.Indent says. It is otherwise Export.
func AppendJSON(out *value.Buffer, v value.Value, c *Conventions) error {
	compact := Format{Name: "json", Finite: true, Encode: encodeCompactJSON, direct: directCompactJSON}
	return Export(out, &compact, v, c)
}

func decodeJSON(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	d := jsonDecoder{reader: open(h, in, c)}
	return d.whole(0, 0), nil
}

func encodeJSON(out *value.Buffer, plain value.Value, c *Conventions) error {
	return notPlain(writeJSON(out, plain, c.Indent))
}

func encodeCompactJSON(out *value.Buffer, plain value.Value, _ *Conventions) error {
	return notPlain(writeJSON(out, plain, false))
}

func directJSON(out *value.Buffer, v value.Value, c *Conventions) bool {
	return c.keepsPlain() && tryJSON(out, v, c.Indent)
}

func directCompactJSON(out *value.Buffer, v value.Value, c *Conventions) bool {
	return c.keepsPlain() && tryJSON(out, v, false)
}

// notPlain gives the error for a caller of Encode that did not lower its value.
func notPlain(written bool) error {
	if written {
		return nil
	}
	return new(trail).refusal("it holds something that JSON cannot")
}

func decodeJSONLines(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	d := jsonDecoder{reader: open(h, in, c), inLine: true}
	records := h.NewList(0)
	for first := range d.lines {
		record := d.whole(first, 1)
		if c.CombineLines && record.Object() == nil {
			d.failAt(first, len(d.text), "each line must be an object, and this is %s", describe(record))
		}
		records.Push(h, record)
	}
	return records.Value(), nil
}

// lines yields the offset of the value on each line that has one, with the text cut off at the end of that line.
func (d *jsonDecoder) lines(yield func(first int) bool) {
	whole := d.text
	for start := 0; start < len(whole); start = len(d.text) + 1 {
		d.h.Step(1)
		line, _, _ := strings.Cut(whole[start:], "\n")
		d.text = whole[:start+len(line)]
		first := d.skip(start)
		if first == len(d.text) {
			continue
		}
		d.descend(0, first)
		if !yield(first) {
			return
		}
	}
}

func encodeJSONLines(out *value.Buffer, plain value.Value, c *Conventions) error {
	if c.CombineLines {
		return encodeCompactJSON(out, plain, c)
	}
	records := []value.Value{plain}
	if plain.IsList() {
		records = plain.List().Items()
	}
	for _, record := range records {
		if err := encodeCompactJSON(out, record, c); err != nil {
			return err
		}
		out.AddByte('\n')
	}
	return nil
}
