package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"text/template"
)

// Every generated input is the same in each run.
func fixedRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func pick(random *rand.Rand, words ...string) string { return words[random.IntN(len(words))] }

// records returns a JSON list of customers, of about size bytes. Some strings have escapes or are not ASCII, and some
// records have a field that the others lack.
func records(size int) []byte {
	random, text := fixedRandom(), bytes.NewBufferString("[")
	for id := 1; text.Len() < size; id++ {
		if id > 1 {
			text.WriteByte(',')
		}
		name := pick(random, "alder", "birch", "cedar", "hazel", "larch", "maple", "rowan", "willow")
		fmt.Fprintf(text, `{"id":%d,"login":"%s%d","email":"%[2]s.%[4]x@mail.example","active":%t,"balance":%.2f,`,
			id, name, random.IntN(10_000), random.Uint32(), random.IntN(4) > 0, random.Float64()*5000)
		fmt.Fprintf(text, `"joined":"20%02d-%02d-%02d","tags":[%s],`, 10+random.IntN(16), 1+random.IntN(12), 1+random.IntN(28),
			pick(random, ``, `"trial"`, `"paid","annual"`, `"paid","monthly","newsletter"`))
		fmt.Fprintf(text, `"address":{"street":"%d %s Road","city":"%s","position":[%.5f,%.5f]},`, 1+random.IntN(300), name,
			pick(random, "Lisbon", "Oslo", "Zürich", "Toronto", "Osaka", "Nairobi"), random.Float64()*90, random.Float64()*180)
		if random.IntN(10) == 0 {
			fmt.Fprintf(text, `"referrer":%d,`, random.IntN(id))
		}
		fmt.Fprintf(text, `"note":%s}`, pick(random, `null`, `null`, `"Prefers to be reached by mail in the morning."`,
			`"Asked for \"priority\" shipping.\nFollow up."`))
	}
	text.WriteByte(']')
	return text.Bytes()
}

// events returns the lines of a web server's log, as JSON.
func events(lines int) []byte {
	random := fixedRandom()
	var text bytes.Buffer
	for id := range lines {
		fmt.Fprintf(&text, `{"id":%d,"method":"%s","path":"/%s/%d","status":%s,"millis":%d,"bytes":{"in":%d,"out":%d}}`+"\n",
			id, pick(random, "GET", "GET", "POST"), pick(random, "items", "carts", "users"), random.IntN(100_000),
			pick(random, "200", "200", "200", "200", "200", "304", "404", "500"), random.IntN(1000),
			random.IntN(2000), random.IntN(90_000))
	}
	return text.Bytes()
}

// functions returns a Stof document of n functions, in an edition, and a run(n) that calls each once.
func functions(n int, edition string) string {
	returns := ": int"
	if edition == "current" {
		returns = " -> int"
	}
	var text strings.Builder
	fmt.Fprintf(&text, "// stof: %s\nfloor: 10\n", edition)
	for i := range n {
		fmt.Fprintf(&text, "fn rule%d(amount: int)%s {\n    if (amount < self.floor) return %[1]d;\n"+
			"    return amount * %[3]d + %[1]d;\n}\n", i, returns, i%17)
	}
	fmt.Fprintf(&text, "fn run(n: int)%s {\n    let total = 0;\n", returns)
	for i := range n {
		fmt.Fprintf(&text, "    total += self.rule%d(n);\n", i)
	}
	text.WriteString("    return total;\n}\n")
	return text.String()
}

// plans returns a price list in the language of an extension. In each, its 14 plans make 200 lines.
func plans(extension string) string {
	numbers := make([]int, 14)
	for i := range numbers {
		numbers[i] = i + 1
	}
	var text strings.Builder
	layout := template.Must(template.New("plans").Parse(workload("private/plans" + extension + ".tmpl")))
	if err := layout.Execute(&text, numbers); err != nil {
		panic(err)
	}
	return text.String()
}

// sales returns a table of orders as CSV.
func sales(rows int) []byte {
	random, text := fixedRandom(), bytes.NewBufferString("id,city,product,units,price\n")
	for id := range rows {
		fmt.Fprintf(text, "%d,%s,item-%d,%d,%.2f\n", id, pick(random, "Lisbon", "Oslo", "Toronto", "Osaka", "Nairobi"),
			random.IntN(5000), 1+random.IntN(20), random.Float64()*300)
	}
	return text.Bytes()
}
