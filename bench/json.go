package main

import (
	"bytes"
	"context"
	"encoding/json"

	"github.com/bytedance/sonic"
	goccy "github.com/goccy/go-json"

	"example.com/weft"
)

// A codec is a JSON library that reads into an `any`.
type codec struct {
	name      string
	unmarshal func([]byte, any) error
	marshal   func(any) ([]byte, error)
}

// codecs returns the peers. Those that can skip it neither sort keys nor escape HTML.
func codecs() []codec {
	return []codec{
		{"encoding/json", json.Unmarshal, json.Marshal},
		{"goccy/go-json", goccy.Unmarshal, func(data any) ([]byte, error) {
			return goccy.MarshalWithOption(data, goccy.UnorderedMap(), goccy.DisableHTMLEscape())
		}},
		{"sonic", sonic.Unmarshal, sonic.Marshal},
	}
}

func jsonRecords(b *bench) (*report, error) {
	text := records(b.size(8_000_000, 20_000))
	// Each load has its own copy of the text, so that a library which keeps the text is seen to hold it.
	loadWeft := func() (any, error) {
		ctx := context.Background()
		program, err := weft.CompileFiles(ctx, []weft.File{{Name: "records.json", Data: bytes.Clone(text)}})
		if err != nil {
			return nil, err
		}
		return program.Load(ctx)
	}
	loading := contest{name: "load", repeats: 3, contenders: []contender{{name: "Weft", do: loadWeft, answer: documentAnswer}}}
	var peers []string
	for _, c := range codecs() {
		peers = append(peers, c.name)
		loading.contenders = append(loading.contenders, contender{name: c.name, answer: dataAnswer, do: func() (data any, err error) {
			err = c.unmarshal(bytes.Clone(text), &data)
			return data, err
		}})
	}
	loads, err := b.measure(loading)
	if err != nil {
		return nil, err
	}
	writes, err := writeRecords(b, text)
	if err != nil {
		return nil, err
	}

	t := table{{byteSize(float64(len(text))) + " of records", "Load", "Load speed", "Held", "Allocated", "Write", "Write speed"}}
	speed := func(f figure) string { return number(float64(len(text))/f.cpu/1e6, " MB/s") }
	for _, who := range loading.contenders {
		in, out := loads.of(who.name), writes.of(who.name)
		t.add(who.name, seconds(in.cpu), speed(in), byteSize(in.held), byteSize(in.allocated), seconds(out.cpu), speed(out))
	}
	r, own, rival := &report{tables: []table{t}}, loads.of("Weft"), loads.fastest(peers...)
	if sonic.APIKind != sonic.UseSonicJSON {
		r.programs = []string{"**sonic falls back to encoding/json here**"}
	}
	r.headline("Load speed over the fastest peer", times(rival.cpu/own.cpu))
	r.figure("Memory held, over that peer's", times(own.held/rival.held))
	r.headline("Write speed over the fastest peer", times(writes.fastest(peers...).cpu/writes.of("Weft").cpu))
	return r, nil
}

// writeRecords has each library write out what it read itself. Only one library's data is alive at a time, so that
// none pays for the collector's walk over another's.
func writeRecords(b *bench, text []byte) (figures, error) {
	var data any
	writing := contest{name: "write", repeats: 5, contenders: []contender{{
		name:    "Weft",
		prepare: func() (err error) { data, err = load("records.json", text); return err },
		do:      func() (any, error) { return data.(*weft.Document).Export("json") },
		answer:  jsonAnswer,
	}}}
	for _, c := range codecs() {
		writing.contenders = append(writing.contenders, contender{
			name:    c.name,
			prepare: func() error { data = nil; return c.unmarshal(text, &data) },
			do:      func() (any, error) { return c.marshal(data) },
			answer:  jsonAnswer,
		})
	}
	return b.measure(writing)
}

// documentAnswer is the answer of a contender that returns a Weft document: its data.
func documentAnswer(result any) (string, error) {
	text, err := result.(*weft.Document).Export("json")
	if err != nil {
		return "", err
	}
	return jsonAnswer(text)
}
