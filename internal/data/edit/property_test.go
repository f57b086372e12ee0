package edit

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/path"
)

// TestMain fixes rapid's seed; -rapid.seed=0 on the command line makes it random again.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// samples returns a file of each format, with the styles that people use.
func samples(t testing.TB) map[string]string {
	texts := make(map[string]string)
	for name, file := range map[string]string{"yaml": "values.yaml", "json": "settings.json", "toml": "project.toml"} {
		data, err := os.ReadFile(filepath.Join("testdata", file))
		if err != nil {
			t.Fatal(err)
		}
		texts[name] = string(data)
	}
	return texts
}

// load reads a text as its users will, with none of the editor's code.
func load(h *value.Heap, name, text string) (value.Value, error) {
	c := format.Host()
	c.Warn = func(*source.Error) {}
	return format.Import(h, named(name), format.Input{Data: []byte(text)}, c)
}

// visit calls f with the path and the value of each part of data below at.
func visit(data value.Value, at path.Path, f func(path.Path, value.Value)) {
	enter := func(step path.Step, part value.Value) {
		to := append(slices.Clip(at), step)
		f(to, part)
		visit(part, to, f)
	}
	if data.IsList() {
		for i, item := range data.List().Items() {
			enter(path.Step{Index: i, IsIndex: true}, item)
		}
	} else if data.Object() != nil {
		for name, field := range data.Object().Fields {
			enter(path.Step{Name: name, IsName: true}, field)
		}
	}
}

// places returns the paths that data has, and a new one for each of its collections.
func places(data value.Value) (present, missing []path.Path) {
	note := func(at path.Path, part value.Value) {
		if part.IsList() {
			missing = append(missing, append(slices.Clip(at), path.Step{Index: part.List().Len(), IsIndex: true}))
		} else if part.Object() != nil {
			name := "new"
			for !partOf(part, value.Str(name)).IsVoid() {
				name += "er"
			}
			missing = append(missing, append(slices.Clip(at), path.Step{Name: name, IsName: true}))
		}
	}
	note(nil, data)
	visit(data, nil, func(at path.Path, part value.Value) {
		present = append(present, at)
		note(at, part)
	})
	return present, missing
}

// changed returns data after a change with JSON, or a removal. It alters data.
func changed(h *value.Heap, data value.Value, c Change) value.Value {
	if len(c.Path) == 0 {
		return mustBeJSON(h, nil, c.Text)
	}
	step, rest := c.Path[0], Change{Path: c.Path[1:], Op: c.Op, Text: c.Text}
	removes := c.Op == Unset && len(rest.Path) == 0
	switch {
	case step.IsName && data.Object() == nil:
		return changed(h, h.NewObject().Value(), c)
	case step.IsName && removes:
		data.Object().Remove(h, step.Name)
	case step.IsName:
		field, _ := data.Object().Get(step.Name)
		data.Object().Put(h, step.Name, changed(h, field, rest))
	case removes:
		data.List().Remove(h, step.Index)
	case step.Index == data.List().Len():
		data.List().Push(h, changed(h, value.Void(), rest))
	default:
		data.List().Set(h, step.Index, changed(h, data.List().At(step.Index), rest))
	}
	return data
}

// checkData fails unless got is text with the change made to its data.
func checkData(t interface{ Fatalf(string, ...any) }, name, text, got string, c Change) {
	h := newHeap()
	before, _ := load(h, name, text)
	after, err := load(h, name, got)
	if err != nil || !equal(h, changed(h, before, c), after, false) {
		t.Fatalf("%s with %+v became %s (error %v)", text, c, got, err)
	}
}

func drawJSON(t *rapid.T, depth int) string {
	texts := rapid.OneOf(rapid.SampledFrom([]string{"a", "no", "1.10", "", "a: b", "x\ny\n", "it's", "a,b", " #", "\"", "\\", "- "}), rapid.StringN(0, 4, -1))
	quoted := func() string { return QuoteJSON(newHeap(), texts.Draw(t, "text")) }
	kind := rapid.IntRange(0, min(1+2*depth, 3)).Draw(t, "kind")
	if kind == 0 {
		return rapid.SampledFrom([]string{"7", "-1.50", "true", "2e3"}).Draw(t, "scalar")
	}
	if kind == 1 {
		return quoted()
	}
	parts := make([]string, rapid.IntRange(0, 2).Draw(t, "length"))
	for i := range parts {
		parts[i] = drawJSON(t, depth-1)
		if kind == 3 {
			parts[i] = quoted() + ":" + parts[i]
		}
	}
	if kind == 3 {
		return "{" + strings.Join(parts, ",") + "}"
	}
	return "[" + strings.Join(parts, ",") + "]"
}

func drawChange(t *rapid.T, data value.Value) Change {
	present, missing := places(data)
	switch choice := rapid.IntRange(0, 3).Draw(t, "operation"); {
	case choice == 0 && len(present) > 0:
		return Change{Path: rapid.SampledFrom(present).Draw(t, "path"), Op: Unset}
	case choice == 1 && len(present) > 0:
		return Change{Path: rapid.SampledFrom(present).Draw(t, "path"), Op: SetJSON, Text: drawJSON(t, 2)}
	case choice == 2:
		deeper := append(rapid.SampledFrom(missing).Draw(t, "path"), path.Step{Name: "deeper", IsName: true})
		return Change{Path: deeper, Op: SetJSON, Text: drawJSON(t, 1)}
	}
	return Change{Path: rapid.SampledFrom(missing).Draw(t, "path"), Op: SetJSON, Text: drawJSON(t, 2)}
}

func TestEditsGiveTheExpectedData(t *testing.T) {
	for name, sample := range samples(t) {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			text := sample
			if rapid.Bool().Draw(t, "CRLF") {
				text = strings.ReplaceAll(text, "\n", "\r\n")
			}
			for range 6 {
				data, _ := load(newHeap(), name, text)
				c := drawChange(t, data)
				got, err := apply(name, text, c)
				if err != nil && name == "toml" && strings.Contains(err.Error(), "object") {
					continue // an array of tables holds nothing else
				}
				if err != nil && name == "yaml" && c.Op == Unset && strings.Contains(text, "|+") && strings.Contains(err.Error(), "other values") {
					continue // the empty lines after the field would join a block scalar that keeps them
				}
				if err != nil {
					t.Fatalf("%s with %+v: %v", text, c, err)
				}
				checkData(t, name, text, got, c)
				text = got
			}
		}))
	}
}

func TestSettingAValueToItselfChangesNothing(t *testing.T) {
	for name, text := range samples(t) {
		h := newHeap()
		data, _ := load(h, name, text)
		visit(data, nil, func(at path.Path, part value.Value) {
			changes := []Change{{Path: at, Op: SetJSON, Text: printed(h, part)}}
			if part.IsStr() {
				changes = append(changes, Change{Path: at, Text: part.Str()})
			}
			if got, err := apply(name, text, changes...); got != text {
				t.Errorf("%s %s: got %s, %v", name, at, got, err)
			}
		})
	}
}

// isSubsequence tells whether taking bytes out of long can give short.
func isSubsequence(short, long string) bool {
	for i := 0; i < len(long) && short != ""; i++ {
		short = strings.TrimPrefix(short, long[i:i+1])
	}
	return short == ""
}

func TestAnEditTouchesOnlyItsOwnRange(t *testing.T) {
	for name, text := range samples(t) {
		h := newHeap()
		data, _ := load(h, name, text)
		tree, err := format.Places(h, named(name), format.Input{Data: []byte(text)}, format.Host())
		if err != nil {
			t.Fatal(err)
		}
		visit(data, nil, func(at path.Path, part value.Value) {
			node := tree.Root
			for _, step := range at {
				node = node.Child(step.In(step.IsIndex))
			}
			if part.IsList() || part.Object() != nil {
				return
			}
			// The empty lines after a block scalar that keeps them are its own.
			before, after := text[:node.Span.Start], strings.TrimLeft(text[node.Span.End:], "\n")
			if got, err := apply(name, text, Change{Path: at, Text: "z"}); !strings.HasPrefix(got, before) || !strings.HasSuffix(got, after) {
				t.Errorf("%s, setting %s: got %s, %v", name, at, got, err)
			}
			got, err := apply(name, text, Change{Path: at, Op: Unset})
			first, last := strings.LastIndexByte(before, '\n')+1, int(Text(text).lineEnd(node.Span.End))
			if node.Key.End > 0 {
				first = int(Text(text).lineStart(node.Key.Start))
			}
			bare := strings.NewReplacer("{}", "", "[]", "", ",", "", " ", "", "\n", "")
			if err != nil || !isSubsequence(bare.Replace(text[:first]+text[last:]), bare.Replace(got)) || !isSubsequence(bare.Replace(got), bare.Replace(text)) {
				t.Errorf("%s, unsetting %s: got %s, %v", name, at, got, err)
			}
		})
		_, missing := places(data)
		for _, at := range missing {
			// Only an empty collection gives up anything, its brackets, when it gets an entry.
			kept := strings.NewReplacer(" {}", "", " []", "").Replace(text)
			if got, err := apply(name, text, Change{Path: at, Op: SetJSON, Text: `{"k": 1}`}); !isSubsequence(kept, got) {
				t.Errorf("%s, adding %s: got %s, %v", name, at, got, err)
			}
		}
	}
}

// FuzzApply checks that a change to any text is either refused or right.
func FuzzApply(f *testing.F) {
	names := []string{"yaml", "json", "toml"}
	for i, name := range names {
		for choice := range uint8(3) {
			f.Add(samples(f)[name], uint8(i), choice, uint8(7), `{"a": ["x\ny", 1]}`)
		}
	}
	f.Add("- &a {b, c: [d: 1]}\n- ? e\n- *a\n- <<: *a\n", uint8(0), uint8(1), uint8(2), `"x"`)
	f.Add("[1, {\"a\": 2} /* c */,\r\n]", uint8(1), uint8(0), uint8(1), "1")
	f.Add("a = {b.c = 1}\n[[d.e]]\n", uint8(2), uint8(0), uint8(1), "[]")
	f.Fuzz(func(t *testing.T, text string, which, operation, where uint8, json string) {
		name, h := names[which%3], value.NewHeap(value.Limits{Memory: 1 << 20, Nesting: 20})
		data, err := load(h, name, text)
		present, missing := places(data)
		c, choices := Change{Op: SetJSON, Text: json}, present
		switch operation % 3 {
		case 0:
			c.Op = Unset
		case 1:
			choices = missing
		}
		c.Path = path.Path{{Name: "a", IsName: true}}
		if len(choices) > 0 {
			c.Path = choices[int(where)%len(choices)]
		}
		got, refusal := Apply(h, ForFormat(name), format.Input{Data: []byte(text)}, OnlyDocument, []Change{c})
		if err != nil && refusal == nil {
			t.Fatalf("%q was edited, but does not load: %v", text, err)
		}
		// Aliases and merge keys follow a change, which the model does not know.
		if refusal == nil && (name != "yaml" || !strings.ContainsAny(text, "*<!")) {
			checkData(t, name, text, string(got), c)
		}
	})
}
