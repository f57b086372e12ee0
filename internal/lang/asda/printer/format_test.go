package printer_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda/printer"
	"example.com/weft/internal/lang/asda/syntax"
)

var styles = []struct{ name, in, want string }{
	{"empty", "\n\n", ""},
	{"spacing", "let   a=f ( 1,-2 ) . b [ \"k\" ]+g[ Int,Array[ T ] ]( )", "let a = f(1, -2).b[\"k\"] + g[Int, Array[T]]()\n"},
	{"minus", "f(n -1,- 5.to_string(),--5,- n,- -n)\n", "f(n - 1, - 5.to_string(), - -5, -n, - -n)\n"},
	{"not as an operator", "f(not(a)and(b))\n", "f(not (a) and (b))\n"},
	{"not as a function", "let not=f\nf(not (a))\n", "let not = f\nf(not(a))\n"},
	{"strings", `f("a  \{ } { x+1 }\n",new  Array[Str] ( ))`, `f("a  \{ } {x + 1}\n", new Array[Str]())` + "\n"},
	{"imports", "import\"a.json\"as  a\nexport  let b=a\n", "import \"a.json\" as a\nexport let b = a\n"},
	{
		"blocks",
		"export func f [A,B]( A a,B b )->Generator[A] :\r\n\r\n for void;a;return :\r\n         yield a\r\n\r\n\r\n while b :\r\n  return a",
		"export func f[A, B](A a, B b) -> Generator[A]:\n    for void; a; return:\n        yield a\n\n    while b:\n        return a\n",
	},
	{
		"comments stay with their block",
		"  # top\nif a:# why\n# first\n  b()\n  # last\n# otherwise\n  # still\nelif c:\n  void\nelse:\n  d()\n\n      # end  \n#!",
		"# top\nif a:  # why\n    # first\n    b()\n    # last\n# otherwise\n# still\nelif c:\n    void\nelse:\n    d()\n\n    # end\n#!\n",
	},
	{"aligned comments", "a() #1\nlonger() #2\n\nb()     #3\n", "a()       #1\nlonger()  #2\n\nb()  #3\n"},
}

func TestStyle(t *testing.T) {
	for _, c := range styles {
		if got := stable(t, c.name, c.in); got != c.want {
			t.Errorf("%s: got\n%s\nwant\n%s", c.name, got, c.want)
		}
	}
}

// stable formats a text, and checks that only a malformed one is refused and that a second pass changes nothing.
func stable(t *testing.T, name, text string) string {
	t.Helper()
	file := source.NewFile(name, text)
	once, err := format(file)
	if _, malformed := syntax.Parse(file, source.MaxNesting); (err != nil) != (len(malformed) > 0) {
		t.Fatalf("%s: Format gave %v, and Parse %v", name, err, malformed)
	}
	if err != nil {
		return ""
	}
	if twice, err := format(source.NewFile(name, once)); err != nil || twice != once {
		t.Fatalf("%s: a second pass made %q of %q (%v)", name, twice, once, err)
	}
	if strings.Count(once, "#") != strings.Count(text, "#") {
		t.Fatalf("%s: a comment was lost or doubled in %q", name, once)
	}
	return once
}

func TestFiles(t *testing.T) {
	const root = "../../../../"
	for _, pattern := range []string{"examples/*.asda", "../shared/conformance/asda/*.asda", "../shared/conformance/asda/lib/*.asda"} {
		names, _ := filepath.Glob(root + pattern)
		for _, name := range names {
			text, err := os.ReadFile(name)
			if err != nil {
				t.Fatal(err)
			}
			if got := stable(t, name, string(text)); strings.HasPrefix(pattern, "examples") && got != string(text) {
				t.Errorf("%s is not in the standard style", name)
			}
		}
	}
}

func TestRefusesVastGrowth(t *testing.T) {
	var text strings.Builder
	for depth := range 500 {
		text.WriteString(strings.Repeat(" ", depth) + "if a:\n")
	}
	text.WriteString(strings.Repeat("#\n", 20_000) + strings.Repeat(" ", 500) + "void\n")
	if _, err := format(source.NewFile("deep.asda", text.String())); err == nil || !strings.Contains(err.Error(), "so deep") {
		t.Errorf("got %v", err)
	}
}

func FuzzFormat(f *testing.F) {
	for _, c := range styles {
		f.Add(c.in)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if utf8.ValidString(text) {
			stable(t, "fuzz.asda", text)
		}
	})
}

func BenchmarkFormat5000Lines(b *testing.B) {
	var text strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&text, "func f%d(Array[Int] a,Int n)->Str: # sums\n  for let i=0;i<a.get_length();i=i+1:\n"+
			"    if a.get(i)%%2==0 and n>3:\n      n=n+a.get(i)*2\n  return \"{n} of {a.get_length()}\"\n", i)
	}
	for b.Loop() {
		if _, err := format(source.NewFile("big.asda", text.String())); err != nil {
			b.Fatal(err)
		}
	}
}

func format(file *source.File) (string, error) {
	return printer.Format(&lang.Context{Heap: value.NewHeap(value.Limits{})}, file)
}
