package format

import (
	"encoding/json"
	"flag"
	"math"
	"math/big"
	"os"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/value"
)

// TestMain fixes rapid's seed; -rapid.seed=0 on the command line makes it random again.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// awkwardText draws strings made of pieces that mean something in some format.
func awkwardText() *rapid.Generator[string] {
	pieces := strings.Split("a|b|no|null|~|0|1|e|x|.|-|+|_|:|?|#|,|;|=|&|*|!|%|<|>|[|]|{|}|'|\"|\\|/| |  |\n|\t|\r|"+
		"---|...|<<|sep=|2030-01-02|\\ud83d\\ude00|\x00|\x7f|\u0085|\u00a0|\u2028|\uFEFF|\uFFFF|é|😀|"+strings.Repeat("k", 1100), "|")
	return rapid.OneOf(rapid.String(), rapid.Custom(func(t *rapid.T) string {
		return strings.Join(rapid.SliceOfN(rapid.SampledFrom(append(pieces, "|")), 0, 6).Draw(t, "pieces"), "")
	}))
}

// drawPlain draws a value of one of kinds.
func drawPlain(t *rapid.T, h *value.Heap, kinds []value.Kind, depth int) value.Value {
	size := func() int { return rapid.IntRange(0, max(4-depth, 0)).Draw(t, "size") }
	switch rapid.SampledFrom(kinds).Draw(t, "kind") {
	case value.KindBool:
		return value.Bool(rapid.Bool().Draw(t, "bool"))
	case value.KindInt:
		return value.Int(rapid.Int64().Draw(t, "int"))
	case value.KindBigInt:
		return value.BigInt(new(big.Int).Lsh(big.NewInt(rapid.Int64().Draw(t, "int")), 70))
	case value.KindFloat:
		return value.Float(anyFloat().Draw(t, "float"))
	case value.KindStr:
		return value.Str(awkwardText().Draw(t, "text"))
	case value.KindBlob:
		return value.Blob(string(rapid.SliceOf(rapid.Byte()).Draw(t, "blob")))
	case value.KindList:
		list := h.NewList(0)
		for range size() {
			list.Push(h, drawPlain(t, h, kinds, depth+1))
		}
		return list.Value()
	case value.KindObject:
		o := h.NewObject()
		for range size() {
			o.Put(h, awkwardText().Draw(t, "key"), drawPlain(t, h, kinds, depth+1))
		}
		return o.Value()
	default:
		return value.Null()
	}
}

func anyFloat() *rapid.Generator[float64] {
	return rapid.OneOf(rapid.Float64(), rapid.Custom(func(t *rapid.T) float64 {
		return float64(rapid.Int64().Draw(t, "digits")) / math.Pow10(rapid.IntRange(0, 8).Draw(t, "places"))
	}))
}

func checkSurvives(t *rapid.T, h *value.Heap, format string, v value.Value, c *Conventions) string {
	text, err := write(h, format, v, c)
	if err != nil {
		t.Fatal(err)
	}
	if back, err := read(h, format, text, c); err != nil || !identical(v, back) {
		t.Fatalf("%q came back changed (error %v)", text, err)
	}
	return text
}

func commonKinds(more ...value.Kind) []value.Kind {
	return append([]value.Kind{value.KindObject, value.KindList, value.KindStr, value.KindFloat, value.KindInt, value.KindBool}, more...)
}

func TestPlainDataSurvivesJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h, c := newHeap(), Host()
		c.Indent = rapid.Bool().Draw(t, "indent")
		text := checkSurvives(t, h, "json", drawPlain(t, h, commonKinds(value.KindNull, value.KindBigInt), 0), c)
		if !json.Valid([]byte(text)) {
			t.Fatalf("%q is not JSON", text)
		}
	})
}

func TestPlainDataSurvivesYAML(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := newHeap()
		checkSurvives(t, h, "yaml", drawPlain(t, h, commonKinds(value.KindNull, value.KindBigInt, value.KindBlob), 0), Host())
	})
}

func TestPlainDataSurvivesTOML(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := newHeap()
		checkSurvives(t, h, "toml", objectOf(h, field{"top", drawPlain(t, h, commonKinds(), 0)}).Value(), Host())
	})
}

func TestTablesOfTextSurviveCSV(t *testing.T) {
	// Reading mends line ends, and takes zero bytes near the start for UTF-16.
	text := awkwardText().Filter(func(s string) bool { return !strings.ContainsAny(s, "\r\x00") })
	rapid.Check(t, func(t *rapid.T) {
		h, c := newHeap(), Host()
		c.RawCSV = true
		name := text.Filter(func(s string) bool { return !strings.HasPrefix(s, "sep=") })
		rows, columns := h.NewList(0), rapid.SliceOfNDistinct(name, 1, 3, rapid.ID).Draw(t, "columns")
		for range rapid.IntRange(1, 4).Draw(t, "rows") {
			row := h.NewObject()
			for _, name := range columns {
				row.Put(h, name, value.Str(text.Draw(t, "cell")))
			}
			rows.Push(h, row.Value())
		}
		checkSurvives(t, h, rapid.SampledFrom([]string{"csv", "tsv"}).Draw(t, "format"), rows.Value(), c)
	})
}

func TestTextSurvivesXMLOrIsRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h, s := newHeap(), value.Str(awkwardText().Draw(t, "text"))
		attributes := objectOf(h, field{"k", s}).Value()
		v := objectOf(h, field{"a", objectOf(h, field{xmlAttributes, attributes}, field{"b", s}).Value()}).Value()
		if _, err := write(h, "xml", v, Host()); pathOf(err) != "a.attributes.k" {
			checkSurvives(t, h, "xml", v, Host())
		}
	})
}

func TestFloatsHaveTheShortestDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := anyFloat().Draw(t, "float")
		got := string(appendFloat(nil, f))
		if want := strconv.FormatFloat(f, 'f', -1, 64); !strings.Contains(got, "e") && got != want && got != want+".0" {
			t.Fatalf("got %s, want %s", got, want)
		}
	})
}

func TestSettingsSurviveOrAreRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h, format := newHeap(), rapid.SampledFrom([]string{"env", "ini", "properties"}).Draw(t, "format")
		o := h.NewObject()
		for range rapid.IntRange(1, 3).Draw(t, "settings") {
			o.Put(h, rapid.OneOf(rapid.StringMatching("[a-c]"), awkwardText()).Draw(t, "key"), value.Str(awkwardText().Draw(t, "text")))
		}
		if _, err := write(h, format, o.Value(), Host()); pathOf(err) == "" || format == "properties" {
			checkSurvives(t, h, format, o.Value(), Host())
		}
	})
}
