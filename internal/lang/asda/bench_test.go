package asda_test

import (
	"fmt"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda"
)

func benchmarkProgram(b *testing.B, text, want string) {
	for b.Loop() {
		h := newHarness(nil, value.Limits{})
		if _, err := h.load("bench.asda", text); err != nil || h.printed.String() != want+"\n" {
			b.Fatalf("printed %q, error %v", h.printed.String(), err)
		}
	}
}

func BenchmarkFib(b *testing.B) {
	benchmarkProgram(b, `
func fib(Int n) -> Int:
    if n < 2:
        return n
    return fib(n - 1) + fib(n - 2)
print("{fib(33)}")`, "3524578")
}

func BenchmarkGenerator(b *testing.B) {
	benchmarkProgram(b, `
func naturals() -> Generator[Int]:
    for let n = 0; TRUE; n = n + 1:
        yield n
let numbers = naturals()
let sum = 0
for let i = 0; i < 5000000; i = i + 1:
    sum = sum + next[Int](numbers)
print("{sum}")`, "12499997500000")
}

func BenchmarkSieve(b *testing.B) {
	benchmarkProgram(b, `
let prime = new Array[Bool]()
for let i = 0; i < 2000000; i = i + 1:
    prime.push(TRUE)
let count = 0
for let n = 2; n < prime.get_length(); n = n + 1:
    if prime.get(n):
        count = count + 1
        for let k = n * n; k < 2000000; k = k + n:
            prime.set(k, FALSE)
print("{count}")`, "148933")
}

func fiveThousandLines() string {
	var text strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&text, `export func f%d[T](Array[Int] a, Int n, T unused) -> Str:
    for let i = 0; i < a.get_length(); i = i + 1:
        if a.get(i) %% 2 == 0 and n > 3:
            n = n + f%d[Bool](a, n - 1, TRUE).get_length()
    return "{n} of {a.get_length()}"
`, i, i/2)
	}
	return text.String()
}

func BenchmarkCheck5000Lines(b *testing.B) {
	text := fiveThousandLines()
	for b.Loop() {
		if _, err := asda.Analyze(&lang.Context{Heap: value.NewHeap(value.Limits{})}, source.NewFile("big.asda", text)); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkCompile5000Lines(b *testing.B) {
	text := fiveThousandLines()
	for b.Loop() {
		if _, err := newHarness(nil, value.Limits{}).compile(source.NewFile("big.asda", text)); err != nil {
			b.Fatal(err)
		}
	}
}
