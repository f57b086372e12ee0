package weft_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"testing/fstest"
	"time"

	"example.com/weft"
)

func ExampleUnmarshal() {
	var config struct {
		URL     string        `json:"url"`
		Timeout time.Duration `json:"timeout"`
	}
	src := "port: 8080\nurl: `http://localhost:${self.port}`\ntimeout: 1min + 30s"
	if err := weft.Unmarshal(context.Background(), []byte(src), &config); err != nil {
		log.Fatal(err)
	}
	fmt.Println(config.URL, config.Timeout)
	// Output: http://localhost:8080 1m30s
}

func ExampleUnmarshalFile() {
	files := fstest.MapFS{
		"app.stof":  {Data: []byte("import 'base.yaml';\nworkers: self.cores * 2")},
		"base.yaml": {Data: []byte("cores: 4")},
	}
	var config struct{ Cores, Workers int }
	if err := weft.UnmarshalFile(context.Background(), "app.stof", &config, weft.WithFS(files)); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", config)
	// Output: {Cores:4 Workers:8}
}

func ExampleMarshal() {
	type service struct {
		Name  string `json:"name"`
		Ports []int  `json:"ports,omitempty"`
	}
	text, err := weft.Marshal(context.Background(), service{"api", []int{80, 443}}, "toml")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(text))
	// Output:
	// name = "api"
	// ports = [80, 443]
}

// mustLoad keeps the examples short.
func mustLoad(src string, options ...weft.Option) *weft.Document {
	program, err := weft.Compile("rules.stof", []byte(src), options...)
	if err != nil {
		log.Fatal(err)
	}
	doc, err := program.Load(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	return doc
}

func ExampleCompile() {
	ctx := context.Background()
	program, err := weft.Compile("rules.stof", []byte(`
		limit: 500
		fn allow(order: obj): bool { return order.amount <= self.limit; }`))
	if err != nil {
		log.Fatal(err)
	}
	doc, err := program.Load(ctx)
	if err != nil {
		log.Fatal(err)
	}
	v, err := doc.Call(ctx, "allow", map[string]any{"amount": 120})
	if err != nil {
		log.Fatal(err)
	}
	var allowed bool
	if err := v.Decode(&allowed); err != nil {
		log.Fatal(err)
	}
	fmt.Println(allowed)
	// Output: true
}

func ExampleDocument_Set() {
	doc := mustLoad("limit: 500")
	if err := errors.Join(doc.Set("limit", 900), doc.Set("owner.team", "billing")); err != nil {
		log.Fatal(err)
	}
	text, err := doc.Export("json")
	fmt.Println(string(text), err)
	// Output: {"limit":900,"owner":{"team":"billing"}} <nil>
}

func ExampleDocument_Test() {
	doc := mustLoad(`
		#[test] fn adds() { assertEq(1m + 50cm, 150cm); }
		#[test] fn rounds() { assertEq(7 / 2, 4); }`, weft.WithTests())
	for result := range doc.Test(context.Background(), nil) {
		fmt.Println(result.Name, result.Err == nil)
	}
	// Output:
	// root.adds true
	// root.rounds false
}

func ExampleValue_Fields() {
	parcel, err := mustLoad("parcel: {weight: 2kg + 500g, fragile: true}").Get("parcel")
	if err != nil {
		log.Fatal(err)
	}
	for name, v := range parcel.Fields() {
		fmt.Println(name, v.Kind(), v)
	}
	// Output:
	// weight float 2.5kg
	// fragile bool true
}

func ExampleWithFunc() {
	rate := func(_ context.Context, currency string) (float64, error) {
		if currency != "EUR" {
			return 0, fmt.Errorf("no rate for %s", currency)
		}
		return 1.25, nil
	}
	doc := mustLoad("fn price(currency: str): float { return 10 * rate(currency); }", weft.WithFunc("rate", rate))
	fmt.Println(doc.Call(context.Background(), "price", "EUR"))
	fmt.Println(doc.Call(context.Background(), "price", "CHF"))
	// Output:
	// 12.5 <nil>
	// null rules.stof:1:46: rate: no rate for CHF
}

func ExampleWithLibrary() {
	mustLoad("#[init] fn greet() { pln(Text.repeat('ha', 3)); }",
		weft.WithLibrary("Text", map[string]any{"repeat": strings.Repeat}), weft.WithOutput(os.Stdout))
	// Output: hahaha
}

func ExampleWithFormat() {
	env := weft.Format{Name: "env", Encode: func(v weft.Value) (text []byte, _ error) {
		for name, field := range v.Fields() {
			text = fmt.Appendf(text, "%s=%q\n", strings.ToUpper(name), field)
		}
		return text, nil
	}}
	text, err := mustLoad("host: 'db', port: 5000 + 432", weft.WithFormat(env)).Export("env")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(text))
	// Output:
	// HOST="db"
	// PORT="5432"
}

func ExampleWithLimits() {
	doc := mustLoad("fn spin() { while (true) {} }", weft.WithLimits(weft.Limits{Steps: 10_000}))
	_, err := doc.Call(context.Background(), "spin")
	fmt.Println(errors.Is(err, weft.ErrLimit))
	// Output: true
}

func ExampleWithValue() {
	doc := mustLoad("replicas: 1\nconnections: self.replicas * 20", weft.WithValue("replicas", 3))
	fmt.Println(doc.Get("connections"))
	// Output: 60 <nil>
}

func ExampleError_Diagnostic() {
	_, err := mustLoad("fn shout(word: str): str { return word.toUper(); }").Call(context.Background(), "shout", "hi")
	if e, ok := errors.AsType[*weft.Error](err); ok {
		fmt.Print(e.Diagnostic(false))
	}
	// Output:
	// rules.stof:1:40: str has no function `toUper`
	//   1 | fn shout(word: str): str { return word.toUper(); }
	//     |                                        ^^^^^^^^
	//   help: did you mean `toUpper`?
	//   in shout, at rules.stof:1:40
}

func ExampleCheck() {
	upload := weft.File{Name: "rule.stof", Data: []byte("// stof: strict\nlimit: 500\nfn allow(total: int) -> bool { total <= self.limt }")}
	for _, finding := range weft.Check(context.Background(), []weft.File{upload}) {
		fmt.Println(finding.Pos, finding.Hint)
	}
	// Output: rule.stof:3:46 did you mean `limit`?
}

func ExampleDocument_Atomically() {
	doc := mustLoad("// stof: strict\nstock: 3\nfn take(n: int) { self.stock -= n; assert(self.stock >= 0); }")
	for _, n := range []int{2, 2} {
		err := doc.Atomically(func() error {
			_, err := doc.Call(context.Background(), "take", n)
			return err
		})
		stock, _ := doc.Get("stock")
		fmt.Println(stock, errors.Is(err, weft.ErrThrown))
	}
	// Output:
	// 1 false
	// 1 true
}

func ExampleDocument_Reload() {
	doc := mustLoad("// stof: strict\nwaited: 90s\nfn report() -> str { `${self.waited}` }")
	next, _ := weft.Compile("next.stof", []byte("// stof: strict\nwaited: 0s\nfn report() -> str { `${self.waited as min}` }"))
	if err := doc.Reload(context.Background(), next, "waited"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(doc.Call(context.Background(), "report"))
	// Output: 1.5min <nil>
}

func ExampleQuery() {
	pods := weft.File{Name: "pods.yaml", Data: []byte("- {name: api, restarts: 0}\n- {name: mail, restarts: 7}")}
	result, err := weft.Query(context.Background(), "it.filter(p => p.restarts > most).map(p => p.name)", map[string]any{"it": pods, "most": 3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Get(""))
	// Output: ["mail"] <nil>
}

func ExampleEdit() {
	values := weft.File{Name: "values.yaml", Data: []byte("image:\n  tag: '1.9' # pinned\n")}
	edited, err := weft.Edit(context.Background(), values, []weft.Change{{Path: "image.tag", Value: "1.10"}, {Path: "replicas", Value: 2}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(edited))
	// Output:
	// image:
	//   tag: '1.10' # pinned
	// replicas: 2
}
