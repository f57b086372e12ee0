package stofedit

import (
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/edit"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// apply makes changes that are joined by " & ". One that starts with a minus sign is a path to unset.
func apply(id edition.ID, text, script string) (string, error) {
	var changes []edit.Change
	for argument := range strings.SplitSeq(script, " & ") {
		change, err := edit.ParseChange(argument)
		if at, unsets := strings.CutPrefix(argument, "-"); unsets {
			change.Op = edit.Unset
			change.Path, err = path.Parse(at)
		}
		if err != nil {
			return "", err
		}
		changes = append(changes, change)
	}
	h := value.NewHeap(value.Limits{Memory: 16 << 20})
	data, err := edit.Apply(h, Syntax(id), format.Input{Name: "in", Data: []byte(text)}, edit.OnlyDocument, changes)
	return string(data), err
}

// examples has texts, their changes and the results. A result that starts with "!" is the start of an error.
func examples() map[edition.ID][][3]string {
	return map[edition.ID][][3]string{
		edition.Strict: {
			{"#[a] int n: 2 // c\nm: self.n * 2\n", "n=5 & m=x", "#[a] int n: 5 // c\nm: 'x'\n"},
			{"a: 'x', b: \"x\", c: `x`, d: r#\"x\"#", `a=it's & b=1 & c=p & d=\"`, "a: 'it\\'s', b: \"1\", c: `p`, d: r#\"\\\"\"#"},
			{"t: 30s\nv: 1.2.3\np: 1.50dec\n", "t=2min & v=1.3.0 & p=2.10dec & w=1.3.0", "t: 2min\nv: 1.3.0\np: 2.10dec\nw: '1.3.0'\n"},
			{"a: 0xFF\nb: 1_000\n", "a=255 & b=1_000", "a: 0xFF\nb: 1_000\n"},
			{"a: 1\n\nfn f() {}\n", "b.c=x & b.d:=[1]", "a: 1\nb: {\n    c: 'x'\n    d: [1]\n}\n\nfn f() {}\n"},
			{"a: {\n  b: 1,\n  c: [\"x\"],\n}\n", "a.d e=1 & a.c[1]=y", "a: {\n  b: 1,\n  c: [\"x\", \"y\"],\n  'd e': 1,\n}\n"},
			{"a: { b: 1 }; c: {};", "a.d=2 & c.e=3 & f=4", "a: { b: 1, d: 2 }; c: { e: 3 }; f: 4;"},
			{"{\n  \"a\": 1\n}\n", "b=x & -a", "{\n  \"b\": \"x\"\n}\n"},
			{"[1, {a: 2}]", "[1].a=3 & -[0]", "[{a: 3}]"},
			{"// c\n", "a=1", "// c\na: 1\n"},
			{"a: { b: 1 } as T\n", "a.b=2", "a: { b: 2 } as T\n"},
			{"/// doc\n#[x]\na: 1 // c\nb: { c: 1 }\n", "-a & -b.c", "/// doc\nb: {}\n"},
			{"a: self.f()\n", "a.b=1", "!in:1:4: cannot set a.b: a is computed"},
			{"a: [...self.b, 1]\n", "a[1]=2", "!in:1:4: cannot set a[1]: a has computed items"},
			{"a: { b: 1, ...self.c }\n", "a.b=2", "!in:1:12: cannot set a.b: this computed member comes later"},
			{"a: { ...self.c }\n", "a.b.d=2", "!in:1:6: cannot set a.b.d: the path may lead through"},
			{"a: { ...self.c }\n", "a.b=2", "a: { ...self.c, b: 2 }\n"},
			{"int a: 1\n", "a=x", "!in:1:1: cannot set a: it is declared as int"},
			{"a: {\n", "a=1", "!in:"},
		},
		edition.Classic: {
			{"a.b: 1\na.c: 2\n", "a.b=3 & a.d=4 & -a.c", "a.b: 3\na.d: 4\n"},
			{strings.Repeat("a.", 2000) + "a: 1", "b=1", "!nesting limit exceeded"},
			{"a.b: 1\n", "-a.b", "a: {}\n"},
			{"a.b: 1\nc: 2\na.d.e: 3\n", "-a", "c: 2\n"},
			{"a.b: 1\nc: 2\n", "a=5", "c: 2\na: 5\n"},
			{"a: 1\na: 2\n", "a=3", "!in:2:1: cannot set a: it is declared more than once"},
		},
	}
}

func TestEdits(t *testing.T) {
	for id, list := range examples() {
		for _, e := range list {
			got, err := apply(id, e[0], e[1])
			if message, fails := strings.CutPrefix(e[2], "!"); fails {
				if err == nil || !strings.HasPrefix(err.Error(), message) {
					t.Errorf("%q with %q:\n got %q, %v\nwant the error %s", e[0], e[1], got, err, message)
				}
			} else if err != nil || got != e[2] {
				t.Errorf("%q with %q:\n got %q, %v\nwant %q", e[0], e[1], got, err, e[2])
			}
		}
	}
}

// FuzzEdit checks that an edit that is not refused gives a text that parses, and that setting the same again is no change.
func FuzzEdit(f *testing.F) {
	for id, list := range examples() {
		for _, e := range list {
			f.Add(uint8(id), e[0], e[1])
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, text, script string) {
		id := edition.ID(int(choice) % edition.Count)
		got, err := apply(id, text, script)
		if err != nil {
			return
		}
		file, err := source.Read("", []byte(got), func(*source.Error) {})
		if err != nil {
			t.Fatal(err)
		}
		if _, faults := syntax.Parse(file, id, 0); len(faults) > 0 {
			t.Fatalf("%q: %v", got, faults)
		}
		if strings.Contains(script, " & ") || script[0] == '-' || !strings.Contains(script, ":=") {
			return
		}
		if again, err := apply(id, got, script); again != got {
			t.Fatalf("%q became %q, %v", got, again, err)
		}
	})
}
