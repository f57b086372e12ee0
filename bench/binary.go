package main

import (
	"context"
	"fmt"

	"example.com/weft"
)

func binaryForm(b *bench) (*report, error) {
	callRun := func(result any) (string, error) {
		value, err := result.(*weft.Document).Call(context.Background(), "run", seats)
		return value.String(), err
	}
	r, t := &report{}, table{{"Document", "Text", "Binary", "Loading the text", "Loading the binary"}}
	for _, d := range []struct {
		name, file string
		text       []byte
		repeats    int
		answer     func(any) (string, error)
	}{
		{"JSON records", "records.json", records(b.size(8_000_000, 20_000)), 3, documentAnswer},
		{"200-line program", "plans.stof", []byte(plans(".stof")), b.size(300, 1), callRun},
		{"10,000 functions", "rules.stof", []byte(functions(b.size(10_000, 20), "classic")), 2, callRun},
	} {
		binary, err := toBinary(d.file, d.text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d.name, err)
		}
		f, err := b.measure(contest{name: d.name, repeats: d.repeats, contenders: []contender{
			{name: "text", do: func() (any, error) { return load(d.file, d.text) }, answer: d.answer},
			{name: "binary", do: func() (any, error) { return load("document.weft", binary) }, answer: d.answer},
		}})
		if err != nil {
			return nil, err
		}
		fromText, fromBinary := f.of("text").cpu, f.of("binary").cpu
		t.add(d.name, byteSize(float64(len(d.text))), byteSize(float64(len(binary))), seconds(fromText), seconds(fromBinary))
		r.figure(d.name+": speed over the text", times(fromText/fromBinary))
	}
	r.tables = []table{t}
	return r, nil
}

func toBinary(file string, text []byte) ([]byte, error) {
	doc, err := load(file, text)
	if err != nil {
		return nil, err
	}
	return doc.Export("weft")
}
