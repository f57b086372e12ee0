package format

import (
	"encoding/json"
	"slices"
	"testing"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// fuzzDecoder checks that any input gives an error with a place, or plain data that can be written again.
func fuzzDecoder(f *testing.F, format string, seeds ...string) {
	for _, seed := range append(seeds, samples()[format]) {
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		checkDecoder(t, format, text, choice)
	})
}

// checkDecoder reads text under the conventions that choice picks.
func checkDecoder(t *testing.T, format, text string, choice uint8) {
	h := value.NewHeap(value.Limits{Memory: 16 << 20, Nesting: 50})
	c := []*Conventions{Host(), Classic(), Current()}[choice%3]
	c.InferColumns = choice&4 != 0
	warned(c)
	v, err := read(h, format, text, c)
	if err != nil {
		if e := source.Flatten(err)[0]; e.Kind != source.Limit && (e.Kind != source.Syntax || e.At.File == nil) {
			t.Fatalf("an error without a place: %v", err)
		}
		return
	}
	checkDetachedTree(t, v, map[value.Value]bool{})
	if format != "yaml" {
		tree, err := Places(newHeap(), named(format), Input{Data: []byte(text)}, c)
		if err != nil {
			t.Fatal(err)
		}
		checkShape(t, tree, tree.Root, v)
	}
	out, err := write(h, format, v, Host())
	if err != nil {
		if pathOf(err) == "" && codeOf(err) != source.MemoryLimit {
			t.Fatalf("an error without a path: %v", err)
		}
		return
	}
	if slices.Contains([]string{"json", "ndjson", "yaml", "toml", "env", "ini", "properties"}, format) && choice%3 == 0 {
		if back, err := read(newHeap(), format, out, Host()); err != nil || !identical(v, back) {
			t.Fatalf("%q came back changed (error %v)", out, err)
		}
	}
}

// FuzzEveryReader gives each text to the reader that it came with, or to another.
func FuzzEveryReader(f *testing.F) {
	formats := []string{"json", "ndjson", "json5", "toml", "xml", "csv", "tsv", "urlencoded", "env", "ini", "properties"}
	for i, format := range formats {
		f.Add(samples()[format], uint8(i), uint8(0))
		for _, test := range placeCases() {
			if test.format == format {
				f.Add(test.text, uint8(i), uint8(6))
			}
		}
	}
	f.Fuzz(func(t *testing.T, text string, format, choice uint8) {
		checkDecoder(t, formats[int(format)%len(formats)], text, choice)
	})
}

func FuzzJSON(f *testing.F) {
	fuzzDecoder(f, "json", `[{"a":-1e3,"b":"\ud83d\ude00\n"},{"a":true,},] /**/`)
}

func FuzzJSONLines(f *testing.F) { fuzzDecoder(f, "ndjson") }

func FuzzYAML(f *testing.F) {
	fuzzDecoder(f, "yaml", "%YAML 1.2\n---\n? a\n: !!binary aGk=\n--- >\n x\u2028\n...\n", `- "\ud83d\ude00" # c`+"\n- [0x1, .5, 'a']")
}

func FuzzTOML(f *testing.F) {
	fuzzDecoder(f, "toml", "a.b = {c = [0x1, -nan, '''x''', \"\\u00e9\"]}\n[t]\nd = 2030-01-02T03:04:05.6+07:00 # c\n")
}

func FuzzXML(f *testing.F) {
	fuzzDecoder(f, "xml", "<?xml version='1.0' encoding='latin1'?><!DOCTYPE a><p:a><!--c--><?p i?> &#32;<![CDATA[x]]>&amp;</p:a>")
}

func FuzzCSV(f *testing.F) { fuzzDecoder(f, "csv", "sep=;\nTitle;\n\na;b;\n\"x\"\"\";2\n;\n3;4") }

func FuzzTSV(f *testing.F) { fuzzDecoder(f, "tsv", "a\tb\n\"x\" y\t\"z\"\n") }

func FuzzForm(f *testing.F) { fuzzDecoder(f, "urlencoded", "a[]=1.5&a[1]=%C3%A9+&b=true&b=007") }

func FuzzText(f *testing.F) { fuzzDecoder(f, "text", "\xff\xfea\x00\r\x00") }

// FuzzProbeJSON checks the probe against encoding/json. They differ only on what would be changed by reading it.
func FuzzProbeJSON(f *testing.F) {
	f.Add(`[{"a": -1.5e3, "b": "\u00e9"}, {"a": null}, 0.25]`)
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) {
			return
		}
		v, ok := ProbeJSON(newHeap(), text, true)
		if valid := json.Valid([]byte(text)); ok && !valid {
			t.Fatal("the probe accepts what is not JSON")
		} else if _, err := ParseJSON(newHeap(), "", text); valid && ok != (err == nil) {
			t.Fatalf("the probe says %v, and the decoder %v", ok, err)
		}
		var want float64
		if ok && v.IsFloat() && (json.Unmarshal([]byte(text), &want) != nil || v.Float() != want) {
			t.Fatalf("got %v, want %v", v.Float(), want)
		}
	})
}
