package snapshot_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"example.com/weft/internal/engine"
)

func benchmarkDocuments() []engine.Source {
	var json, stof, functions strings.Builder
	quotedKey := regexp.MustCompile(`"(\w+)":`)
	for i := range 20_000 {
		const record = `{"id": %d, "name": "customer %d", "active": %v, "score": %v, "tags": ["retail", "zone-%d"], "address": {"city": "City %d", "zip": "%05d"}},` + "\n"
		line := fmt.Sprintf(record, i, i, i%3 == 0, float64(i)*0.37, i%9, i%200, i%1000)
		json.WriteString(line)
		stof.WriteString(quotedKey.ReplaceAllString(line, "$1:"))
	}
	for i := range 2_000 {
		fmt.Fprintf(&functions, "fn rule%d(order: obj, limit: float = %d): bool {\n    let total = 0;\n"+
			"    for (let item in order.items) total += item.price * item.count;\n    return total < limit && order.zone != 'z%d';\n}\n", i, i, i)
	}
	return []engine.Source{
		file("records.json", `{"records": [`+json.String()+"{}]}"), file("records.stof", "records: ["+stof.String()+"]"),
		file("functions.stof", functions.String()),
	}
}

func BenchmarkLoad(b *testing.B) {
	options := newOptions()
	for _, text := range benchmarkDocuments() {
		for _, form := range []engine.Source{text, saved(b, text.Name, string(text.Data))} {
			b.Run(form.Name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					load(b, options, form)
				}
				b.ReportMetric(float64(len(form.Data)), "file-bytes")
			})
		}
	}
}

func BenchmarkSave(b *testing.B) {
	for _, text := range benchmarkDocuments()[1:] {
		doc := load(b, newOptions(), text)
		for _, format := range []string{"weft", "stof"} {
			b.Run(text.Name+"/"+format, func(b *testing.B) {
				for b.Loop() {
					export(b, doc, format)
				}
			})
		}
	}
}
