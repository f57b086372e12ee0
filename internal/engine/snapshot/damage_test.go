package snapshot_test

import (
	"encoding/binary"
	"hash/crc32"
	"maps"
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
)

const headerSize = 18

// sealed puts a right header and checksum around some sections.
func sealed(sections []byte) engine.Source {
	data := binary.LittleEndian.AppendUint64([]byte("\x89WEFT\r\n\x1a\x01\x00"), uint64(headerSize+len(sections)+4))
	data = append(data, sections...)
	return engine.Source{Name: "crafted.weft", Data: binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))}
}

func TestDamageIsExplained(t *testing.T) {
	good := string(saved(t, "ledger.stof", ledger).Data)
	for data, want := range map[string]string{
		"":                                 "cannot read a.weft: it is empty",
		"a: 1":                             "not in Weft's binary form",
		good[:5]:                           "cut short",
		good[:len(good)/2]:                 "cut short",
		good + "\n":                        "but should have",
		good[:8] + "\x03" + good[9:]:       "version 3 of the binary form, which is newer",
		good[:40] + "\xff" + good[41:]:     "checksum does not match",
		strings.Replace(good, "\r", "", 1): "changed as if it were text",
	} {
		_, err := tryLoad(newOptions(), file("a.weft", data))
		expectError(t, err, want)
	}
	for i := range len(good) {
		flipped := []byte(good)
		flipped[i] ^= 1 << (i % 8)
		for _, data := range []string{good[:i], string(flipped)} {
			_, err := tryLoad(newOptions(), file("a.weft", data))
			expectError(t, err, "cannot read a.weft")
		}
	}
}

// sections is a file by hand, as docs/binary.md describes it: each section's count of rows, and then its rows.
type sections map[byte][]byte

// crafted changes a document whose one field, a, is 1. Its strings are "classic", "a", "fn a( {" and "int".
func crafted(changes sections) engine.Source {
	all := sections{1: []byte("\x04\x07\x01\x07\x03classicafn a( {int"), 3: {1, 0, 0, 0}, 6: {1, 1, 1, 0}, 7: {1, 0x11}, 11: {1, 0, 0, 129}}
	maps.Copy(all, changes)
	var data []byte
	for _, id := range slices.Sorted(maps.Keys(all)) {
		data = append(binary.AppendUvarint(append(data, id), uint64(len(all[id]))), all[id]...)
	}
	return sealed(data)
}

// holding makes the field's value.
func holding(v ...byte) sections { return sections{11: append([]byte{1, 0, 0}, v...)} }

func TestCraftedFilesAreRefused(t *testing.T) {
	expect(t, load(t, newOptions(), crafted(nil)), "self", `{"a":1}`)
	expect(t, load(t, newOptions(), crafted(sections{64: {9, 9}})), "self", `{"a":1}`)
	three := []byte{3, 0x11, 0, 0}
	for _, c := range []struct {
		changes sections
		want    string
	}{
		{sections{63: {0}}, "a section (63) that this release of Weft does not know"},
		{holding(100), "a kind of value (100)"},
		{holding(8, 0, 0, 0, 0, 0, 0, 0, 0, 1), `a unit ("a")`},
		{sections{1: []byte("\x02\x07\x01classic\xff")}, "not UTF-8"},
		{sections{1: []byte("\x03\x07\x01\x01classicé")}, "not UTF-8"},
		{sections{6: {1, 2, 1, 0, 1, 0}, 11: {1, 0, 0, 129, 129}}, `the field "a" twice`},
		{holding(18, 2, 129, 129), "a key twice"},
		{holding(0), "a field has no value"},
		{holding(20, 20, 129), "a box holds a box"},
		{holding(24, 20, 25, 0), "a box holds a box"},
		{holding(24, 15, 1, 1, 1, 25, 0), "a prompt holds itself"},
		{holding(15, 1, 1, 1, 129), "is no prompt"},
		{holding(16, 0xff, 0xff, 0xff, 0xff, 0x0f), "out of range"},
		{holding(slices.Concat(slices.Repeat([]byte{16, 100}, 50), slices.Repeat([]byte{1}, 120))...), "add up to more"},
		{holding(slices.Concat(slices.Repeat([]byte{16, 1}, 2000), []byte{1})...), "nesting limit"},
		{holding(21, 2), "leads to no object"},
		{holding(129, 129), "left over"},
		{sections{2: {1, 0}, 11: {1, 0, 0, 10, 0, 0}}, "denominator"},
		{sections{7: three, 11: {3, 0, 0, 129, 2, 1, 2, 2, 1, 1}}, "a parent that it cannot have"},
		{sections{7: three, 11: {3, 0, 0, 129, 2, 4, 2, 2, 4, 1}}, "its own prototype"},
		{sections{7: three}, "has no content"},
		{sections{7: {2, 0x11, 1}, 11: {2, 0, 0, 129, 2, 0}}, "one top"},
		{sections{4: {1, 0, 2}}, "is not a type"},
		{sections{9: {1, 0, 0, 2, 1, 1, 1, 1}}, "an attribute is there twice"},
		{sections{7: {2, 0x11, 0}, 11: {2, 0, 0, 129, 2, 0}, 4: {1, 0, 3}, 12: {1, 2, 1, 1, 0, 1, 1, 2, 1, 0, 129}}, "a default that it cannot have"},
		{sections{8: {1, 2, 1}, 10: {1, 0}, 11: {1, 0, 0, 22, 0}}, "a function is some other entry"},
		{sections{8: {1, 2, 1}, 10: {1, 0}}, "attached to nothing"},
		{sections{2: {1, 0}, 8: {1, 3, 1, 0, 1}, 10: {1, 0}}, `the library "a", which is not available`},
		{sections{8: {1, 1, 0, 1, 1}, 10: {1, 0}, 11: {1, 0, 32, 1, 0, 129}}, "exports no function"},
	} {
		doc := load(t, newOptions(), file("a.stof", "b: 1"))
		before := describe(t, doc, false)
		expectError(t, doc.Merge(t.Context(), crafted(c.changes)), c.want)
		expectSame(t, describe(t, doc, false), before, c.want)
	}
}

func TestAFaultyFunctionFailsWhenItIsCalled(t *testing.T) {
	doc := load(t, newOptions(), crafted(sections{5: {1, 0, 0, 1, 1, 9, 4, 2}, 8: {1, 0, 0, 1}, 10: {1, 0}, 11: {1, 0, 32, 1, 0, 129}}))
	for range 2 {
		_, err := tryEval(doc, "self.a()")
		expectError(t, err, "a:9:10: ")
	}
	expect(t, doc, "{ try self.a(); catch return self.a; }", "1")
}

func FuzzLoad(f *testing.F) {
	seeds := []engine.Source{read(f, "testdata/v1/sample.weft"), read(f, "testdata/v2/sample.weft"),
		saved(f, "ledger.stof", ledger), crafted(nil),
		saved(f, "a.stof", "type A { n: int = 1; }\ntype B extends A {}\nB a: { b: box([set(1), map((1, 2))]) }\nroot R: { ref root.a; }"),
		crafted(sections{3: {1, 0, 2, 0}, 7: {2, 1, 0x16, 0, 1, 0}, 11: {2, 0, 0, 2, 3, 1, 3, 129}}),
	}
	for _, seed := range seeds {
		f.Add(seed.Data[headerSize:len(seed.Data)-4], false)
		f.Add(seed.Data[headerSize:len(seed.Data)-4], true)
	}
	options := newOptions()
	options.Limits = value.Limits{Steps: 200_000, Memory: 16 << 20}
	f.Fuzz(func(t *testing.T, data []byte, overAnother bool) {
		sound := func(err error) bool {
			if err != nil && strings.Contains(err.Error(), "internal error") {
				t.Fatal(source.Render(err, false))
			}
			return err == nil
		}
		sources := []engine.Source{sealed(data)}
		if overAnother {
			sources = slices.Insert(sources, 0, file("a.json", `{"a": {"b": [{}]}, "square": {}, "Entry": {}}`))
		}
		doc, err := tryLoad(options, sources...)
		if !sound(err) {
			return
		}
		// Whatever loads is a sound document: it can be measured, copied, used and saved.
		doc.Machine.Live()
		_, err = doc.Clone(t.Context())
		sound(err)
		_, err = tryEval(doc, "{ for (let f in getFunctions()) { try f.call(); catch {} } return self; }")
		sound(err)
		for _, format := range []string{"weft", "stof"} {
			if saved, err := tryExport(doc, format); sound(err) {
				if _, err := tryLoad(options, file("again."+format, saved)); !sound(err) && format == "weft" && source.Flatten(err)[0].Kind != source.Limit {
					t.Fatalf("saved again, it does not load: %v", err)
				}
			}
		}
	})
}
