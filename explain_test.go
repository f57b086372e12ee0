package weft_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

func ExampleProgram_Explain() {
	program, err := weft.Compile("app.stof", []byte("replicas: 2\nconnections: self.replicas * 20"))
	if err != nil {
		log.Fatal(err)
	}
	_, reason, err := program.Explain(context.Background(), "connections", weft.WithValue("replicas", 5))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(reason)
	// Output:
	// connections = 100
	//   from app.stof:2: self.replicas * 20
	//   replicas = 5
	//     from the value for replicas
	//     replaces app.stof:1: 2
}

func ExampleDocument_ExplainCall() {
	const rules = "// stof: strict\nlimit: 500\nfn allow(r: obj) -> bool { r.amount <= self.limit }"
	program, err := weft.Compile("rules.stof", []byte(rules), weft.WithExplanations())
	if err != nil {
		log.Fatal(err)
	}
	doc, err := program.Load(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	allowed, reason, err := doc.ExplainCall(context.Background(), "allow", map[string]int{"amount": 731})
	if err != nil {
		log.Fatal(err)
	}
	last := reason.Reasons[len(reason.Reasons)-1]
	fmt.Println(allowed, "because", last.Operands, "is", last.Value)
	// Output: false because 731 <= 500 is false
}

const counter = `// stof: strict
calls: 0
account: { name: 'a', #[private] pin: 1234 }
fn next() -> bool { self.calls += 1; self.account != null && self.calls > 1 }`

func TestExplainCallSeesAndChangesWhatCallDoes(t *testing.T) {
	program, err := weft.Compile("a.stof", []byte(counter))
	wefttest.Check(t, err)
	plain, err := program.Load(t.Context())
	wefttest.Check(t, err)
	_, _, err = plain.ExplainCall(t.Context(), "next")
	wefttest.WantError(t, err, weft.ErrRuntime, "WithExplanations")

	doc, err := program.Load(t.Context(), weft.WithExplanations())
	wefttest.Check(t, err)
	wefttest.WantText(t, wefttest.Call(t, doc, "next"), "false")
	v, reason, err := doc.ExplainCall(t.Context(), "next")
	wefttest.Check(t, err)
	wefttest.WantText(t, v, "true")
	wefttest.WantJSON(t, doc, `{"calls":2,"account":{"name":"a","pin":1234}}`)
	if text := reason.String(); !strings.Contains(text, `{name: "a"} != null`) || !strings.Contains(text, "2 > 1") {
		t.Errorf("got:\n%s", text)
	}
}

func TestTheRecordOfALoadIsUnderTheMemoryLimit(t *testing.T) {
	var text strings.Builder
	for i := range 4000 {
		fmt.Fprintf(&text, "a%d: %[1]d\n", i)
	}
	program, err := weft.Compile("a.yaml", []byte(text.String()), weft.WithLimits(weft.Limits{Memory: 1 << 20}))
	wefttest.Check(t, err)
	_, err = program.Load(t.Context())
	wefttest.Check(t, err)
	_, _, err = program.Explain(t.Context(), "a7")
	wefttest.WantError(t, err, weft.ErrLimit, "memory limit")
}

func TestALoopThatMakesObjectsDoesNotFillTheRecord(t *testing.T) {
	const text = `// stof: strict
step: 2
fn sum() -> int { let sum = 0; for (const i in 20000) { const o = { n: i * self.step }; sum += o.n; } sum }
total: self.sum()`
	program, err := weft.Compile("a.stof", []byte(text), weft.WithLimits(weft.Limits{Memory: 4 << 20}))
	wefttest.Check(t, err)
	v, reason, err := program.Explain(t.Context(), "total")
	wefttest.Check(t, err)
	wefttest.WantText(t, v, "399980000")
	if len(reason.Reasons) != 1 || reason.Reasons[0].Name != "step" {
		t.Errorf("got:\n%s", reason)
	}
}
