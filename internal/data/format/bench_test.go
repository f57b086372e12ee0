package format

import (
	"fmt"
	"testing"

	"example.com/weft/internal/core/value"
)

// records makes about size bytes of text in a format.
func records(format string, size int) []byte {
	layout := map[string]string{
		"json": `{"id":%d,"name":"user %[1]d","email":"u%[1]d@example.com","active":true,"score":%d.25},`,
		"yaml": "- id: %d\n  name: user %[1]d\n  email: u%[1]d@example.com\n  active: true\n  score: %d.25\n",
		"csv":  "%d,user %[1]d,u%[1]d@example.com,true,%d.25\n",
	}[format]
	data := []byte(map[string]string{"json": "[", "csv": "id,name,email,active,score\n"}[format])
	for i := 0; len(data) < size; i++ {
		data = fmt.Appendf(data, layout, i, i%100)
	}
	if format == "json" {
		data[len(data)-1] = ']'
	}
	return data
}

func benchmarkBothWays(b *testing.B, f *Format, data []byte) {
	load := func(b *testing.B) value.Value {
		v, err := Import(value.NewHeap(value.Limits{Memory: 2 << 30}), f, Input{Data: data, Pinned: true}, Host())
		if err != nil {
			b.Fatal(err)
		}
		return v
	}
	b.Run("read", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		b.ReportAllocs()
		for b.Loop() {
			load(b)
		}
	})
	b.Run("write", func(b *testing.B) {
		b.SetBytes(int64(len(data)))
		b.ReportAllocs()
		for v := load(b); b.Loop(); {
			if err := Export(&value.Buffer{Heap: newHeap()}, f, v, Host()); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkRecords(b *testing.B) {
	for _, format := range []string{"json", "yaml", "csv"} {
		for _, megabytes := range []int{5, 50} {
			b.Run(fmt.Sprintf("%s/%dMB", format, megabytes), func(b *testing.B) {
				benchmarkBothWays(b, named(format), records(format, megabytes*1e6))
			})
		}
	}
}

func BenchmarkKeys(b *testing.B) {
	for _, format := range []string{"json", "yaml", "toml"} {
		for _, keys := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", format, keys), func(b *testing.B) {
				h := newHeap()
				o := h.NewObject()
				for i := range keys {
					o.Put(h, fmt.Sprintf("key%07d", i), value.Int(1))
				}
				text, err := write(h, format, o.Value(), Host())
				if err != nil {
					b.Fatal(err)
				}
				benchmarkBothWays(b, named(format), []byte(text))
			})
		}
	}
}

// BenchmarkLine is the work that a stream does for each of its lines.
func BenchmarkLine(b *testing.B) {
	h, c := newHeap(), Host()
	out := value.Buffer{Heap: h}
	b.ReportAllocs()
	for b.Loop() {
		v, err := ParseJSON(h, "", `{"id":7,"name":"user 7","email":"u7@example.com","active":true,"score":7.25}`)
		out.Data = out.Data[:0]
		if err != nil || AppendJSON(&out, v, c) != nil {
			b.Fatal(err)
		}
	}
}
