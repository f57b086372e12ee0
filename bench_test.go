package weft_test

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"example.com/weft"
)

const rule = `
ceiling: 900
fn permit(order: obj): bool {
	if (order.plan == 'staff') return true;
	return order.country == 'nl' && order.total <= self.ceiling && order.items.len() > 0;
}`

type order struct {
	Plan    string   `json:"plan"`
	Country string   `json:"country"`
	Total   int      `json:"total"`
	Items   []string `json:"items"`
}

func orderMap() map[string]any {
	return map[string]any{"plan": "basic", "country": "nl", "total": 420, "items": []any{"tea", "cup"}}
}

func BenchmarkCall(b *testing.B) {
	wide := orderMap()
	for i := range 100 {
		wide[fmt.Sprint("unread", i)] = "text"
	}
	for name, request := range map[string]any{"map": orderMap(), "wide map": wide, "struct": &order{"basic", "nl", 420, []string{"tea", "cup"}}} {
		b.Run(name, func(b *testing.B) {
			doc, ctx := mustLoad(rule), context.Background()
			b.ReportAllocs()
			for b.Loop() {
				v, err := doc.Call(ctx, "permit", request)
				if permitted, _ := v.Bool(); !permitted {
					b.Fatal(v, err)
				}
			}
		})
	}
}

func BenchmarkLoad(b *testing.B) {
	var src strings.Builder
	for i := range 40 {
		fmt.Fprintf(&src, "tier%d: {\n  rate: %d * 3\n  fn price(n: int): int { return n * self.rate; }\n  tags: ['a', 'b']\n}\n", i, i)
	}
	program, err := weft.Compile("tiers.stof", []byte(src.String()))
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := program.Load(context.Background()); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkStream(b *testing.B) {
	doc := mustLoad("rate: 21\nfn tax(row: obj): obj { return new { id: row.id, tax: row.total * self.rate / 100 }; }")
	in := strings.NewReader(strings.Repeat(`{"id":1234,"name":"a customer","total":4200,"tags":["a","b"]}`+"\n", b.N))
	b.ReportAllocs()
	b.ResetTimer()
	if err := doc.Stream(context.Background(), "tax", weft.Stream{In: in, Out: io.Discard, Workers: 1}); err != nil {
		b.Fatal(err)
	}
}
