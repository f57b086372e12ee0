package snapshot_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/big"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"pgregory.net/rapid"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/edition"
)

func TestMain(m *testing.M) {
	// Flags on the command line are read later, and win.
	for name, setting := range map[string]string{"rapid.seed": "1", "rapid.checks": "300", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, setting); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// members lists pieces of source for each dialect. In them, $ is a name, % a value, and & more members.
func members(dialect edition.ID) []string {
	common := []string{
		"$: %", "$: %", "$: { & }", "$: { & }", "$: [{ & }, %, [{ & }]]", "$: new { x: %, y: new {} }", "$: self.$", "$: self",
		"#[note(%)] $: %", "#[private] #[readonly] $: %", "#[check((v: int): bool => v > 1)] $: %", "#[check((v: int): int => v)] $: { & }",
		"fn $() {}", "#[a-b(%)] fn $(x: int = 2) -> int { return x\n + 1; }", "async fn $() {}", "#[async] #[z] fn $() {}",
		"#[init] fn $() { self.runs = (self.runs ?? 0) + 1; }", "$: (x: int): int => x * 2;", "$: [(): int => { return\n1; }]",
		"$: { x: 1 } as P", "Q $: { x: 2, tag: 'q' }", "$: new Q { x: 3 }", "$: [{ x: 4 } as Q]",
	}
	if dialect.Choices().PrototypeObjects {
		return append(common, "const $: 5", "int! $: 1", "const (int, str!) | null $: (1, 'a')", "ms $: 3s", "P $: {}", "deg $: 400",
			"#[type] $: { & }", "#[type('T')] $: { float y: 1, sub: { z: 1 } }", "#[type] #[extends('P')] $: { & }",
			"#[extends(<P>)] $: {}", "#[no-field] $: { & }", "root $ { & }", "$: { (id$) & }", "#[if(1)] $: 2", "#[any([0, 1])] $: 2",
			"#[unself] fn $() {}", "$: prompt('a', 'b', 'c', prompt('d'))", "$: ({1, 'a'})", "$: ({'k': [1], 2: {3}})", "#[test] $: {}",
			"$: ((x: int): int => x\n - 1)", "$: 3KiB", "$: |0, 255|", "#[type('U')] $: { s: {} }\n U $: { s: {} }")
	}
	return append(common, "ref self.$;", "ref super.$;", "root $: { & }", "$: box(%)", "$: map(('k', [1]), (2, box(3)))", "$: set(1, 'a')",
		"type $ { a: int = 1; b?: str; #[private] c: vec = [self.a]; fn m(): int { return self.a; } }", "#[private] type $ {}",
		"type $ extends P { x: float = 2; d: (int, str) | Box<int> = (1, 'a'); }", "type $ extends Q { #[k([1])] e: s = 3s; }",
		"#[field] fn $() {}", "#[export(false)] $: %", "#[decorator(root.twice)] fn $(): int { return 1; }", "$: 1.*.*")
}

func prelude(dialect edition.ID) string {
	if dialect.Choices().PrototypeObjects {
		return "// stof: " + dialect.String() + "\n#[type] P: { #[unit] x: 0, fn get() -> int { self.x } }\n#[type] #[extends('P')] Q: { str tag: 'none' }\n"
	}
	return "// stof: classic\ntype P { #[unit] x: int; fn get(): int { return self.x; } }\ntype Q extends P { tag: str = 'none'; }\n" +
		"fn twice(f: fn): fn { return (): int => f.call() * 2; }\n"
}

func drawMembers(t *rapid.T, dialect edition.ID, depth int) string {
	var text strings.Builder
	for range rapid.IntRange(0, max(6-2*depth, 0)).Draw(t, "members") {
		for _, c := range rapid.SampledFrom(members(dialect)).Draw(t, "member") {
			switch c {
			case '$':
				text.WriteString(rapid.SampledFrom(strings.Fields("a b c d e f g h")).Draw(t, "name"))
			case '%':
				text.WriteString(rapid.SampledFrom([]string{"1", "'x'", "2.5km", "null", "[1, [2]]", "(1, 'b')", "1.2.3-rc", "[]"}).Draw(t, "value"))
			case '&':
				text.WriteString("\n" + drawMembers(t, dialect, depth+1))
			default:
				text.WriteRune(c)
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// mutator changes a loaded document in the ways that libraries and hosts can.
type mutator struct {
	t       *rapid.T
	h       *value.Heap
	objects []*value.Object
	entries []*value.Entry
	held    []value.Value // collections and boxes, to share
}

func (g *mutator) pick(n int) int { return rapid.IntRange(0, n-1).Draw(g.t, "choice") }

func (g *mutator) object() *value.Object { return g.objects[g.pick(len(g.objects))] }

func (g *mutator) name() string {
	odd := []string{"a", "b", "z", "fn", "type", "import", "root", "as", "const", "self", "super", "data", "a.b", "a-b", "", "é", "1", "null", "let", "ref", "async"}
	return rapid.OneOf(rapid.SampledFrom(odd), rapid.StringN(0, 4, -1)).Draw(g.t, "name")
}

func (g *mutator) scalar() value.Value {
	f := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, math.Copysign(0, -1), 1e21, 400, math.NaN(), math.Inf(1), math.Inf(-1)}))
	switch g.pick(12) {
	case 10:
		return value.Decimal(apd.New(rapid.Int64().Draw(g.t, "digits"), rapid.Int32Range(-30, 3).Draw(g.t, "exponent")))
	case 0:
		return value.Bool(g.pick(2) == 0)
	case 1:
		return value.Int(rapid.Int64().Draw(g.t, "int"))
	case 2:
		return value.Float(f.Draw(g.t, "float"))
	case 3:
		return value.Int32(rapid.Int32().Draw(g.t, "i32"))
	case 4:
		return value.Float32(float32(f.Draw(g.t, "f32")))
	case 5:
		return value.Measure(f.Draw(g.t, "size"), unit.Unit(g.pick(int(unit.Count))))
	case 6:
		return value.BigInt(new(big.Int).Lsh(big.NewInt(rapid.Int64().Draw(g.t, "big")), 70))
	case 7:
		return value.Rational(big.NewRat(3*int64(rapid.Int32().Draw(g.t, "thirds"))+1, 3))
	case 8:
		return value.Blob(string(rapid.SliceOfN(rapid.Byte(), 0, 20).Draw(g.t, "blob")))
	case 9:
		return value.Version{Major: int64(g.pick(3)) - 1, Patch: 7, Release: g.name(), Build: g.name()}.Value()
	}
	return value.Str(rapid.String().Draw(g.t, "text"))
}

func (g *mutator) value(depth int) (v value.Value) {
	switch choice := g.pick(14); {
	case choice == 0:
		return g.object().Value()
	case choice == 1 && len(g.entries) > 0:
		e := g.entries[g.pick(len(g.entries))]
		if e.Func() != nil && g.pick(2) == 0 {
			return e.Func().Value()
		}
		return e.Data()
	case choice == 2 && len(g.held) > 0:
		return g.held[g.pick(len(g.held))]
	case choice < 3 || choice > 7 || depth > 2:
		return g.scalar()
	case choice == 3:
		v = g.h.NewCell(g.h.Content(g.value(depth + 1))).Box()
	case choice <= 5:
		pairs := g.h.NewMap()
		for range g.pick(3) {
			key := []value.Value{value.Str(g.name()), value.Int(int64(g.pick(3))), g.object().Value(), g.h.ListOf(value.Null()).Value()}[g.pick(4)]
			if choice == 4 {
				pairs.Add(g.h, key)
			} else {
				pairs.Put(g.h, key, g.value(depth+1))
			}
		}
		v = []value.Value{pairs.Set(), pairs.Value()}[choice-4]
	default:
		list := g.h.NewList(0)
		for range g.pick(4) {
			list.Push(g.h, g.value(depth+1))
		}
		v = []value.Value{list.Value(), list.Tuple()}[choice-6]
	}
	g.held = append(g.held, v)
	return v
}

func (g *mutator) change() {
	h, o := g.h, g.object()
	if o.Dead() {
		return
	}
	names := o.Names(h)
	switch choice := g.pick(20); {
	case choice == 0 && o != h.Main():
		o.MoveTo(h, g.object())
	case choice == 1 && !h.Main().Within(h, o):
		[]func(*value.Heap){o.Drop, o.Erase}[g.pick(2)](h)
	case choice == 2:
		o.SetPrototype(h, g.object())
	case choice == 3:
		o.SetID(h, g.name())
	case choice == 4:
		g.objects = append(g.objects, o.NewChild(h))
	case choice == 5 && len(names) > 0:
		g.entries = append(g.entries, o.FieldEntry(h, names[g.pick(len(names))]))
	case choice == 6 && len(names) > 0:
		o.Remove(h, names[g.pick(len(names))])
	case choice == 7:
		e := h.NewOpaque(seal("wax"))
		e.Attach(h, o)
		g.entries = append(g.entries, e)
	case choice == 8 && !o.IsRoot():
		o.SetName(h, g.name())
	case choice == 9 && o.Class() == nil:
		h.Define(o, &value.Class{Name: []string{"P", "N"}[g.pick(2)], Scope: o})
	case choice == 10 && len(g.held) > 0:
		if list := g.held[g.pick(len(g.held))]; list.IsList() {
			list.List().Push(h, g.held[g.pick(len(g.held))]) // which may close a cycle
		}
	case choice <= 13 && len(g.entries) > 0:
		switch e := g.entries[g.pick(len(g.entries))]; g.pick(6) {
		case 0:
			e.Delete(h)
		case 1:
			e.ID(h)
		case 2:
			e.Invalidate(h, g.name())
		default:
			e.Attach(h, o)
		}
	default:
		o.Put(h, g.name(), g.value(0))
	}
}

func drawDocument(t *rapid.T, options *engine.Options, dialect edition.ID) *engine.Document {
	name := map[bool]string{false: "drawn.stof", true: "drawn.ase"}[dialect == edition.Ase]
	doc, err := tryLoad(options, file(name, prelude(dialect)+drawMembers(t, dialect, 0)))
	if err != nil {
		t.Skip(err) // some members do not go together
	}
	g := &mutator{t: t, h: &doc.Machine.Heap}
	for _, root := range g.h.Roots() {
		g.objects = slices.AppendSeq(g.objects, root.Subtree(g.h))
	}
	for i := 0; i < len(g.objects); i++ {
		g.objects = append(g.objects, g.objects[i].DeclaredTypes()...)
		for _, f := range g.objects[i].Funcs() {
			g.entries = append(g.entries, &f.Entry)
		}
	}
	for range g.pick(12) {
		g.change()
	}
	return doc
}

func forEachDialect(t *testing.T, check func(t *rapid.T, options *engine.Options, doc *engine.Document)) {
	options := newOptions()
	for _, dialect := range []edition.ID{edition.Classic, edition.V09, edition.Ase, edition.V011} {
		t.Run(dialect.String(), rapid.MakeCheck(func(t *rapid.T) { check(t, options, drawDocument(t, options, dialect)) }))
	}
}

func TestAnyDocumentSurvivesTheBinaryForm(t *testing.T) {
	forEachDialect(t, func(t *rapid.T, options *engine.Options, doc *engine.Document) {
		before, saved := describe(t, doc, false), export(t, doc, "weft")
		expectSame(t, describe(t, doc, false), before, "saving changed the document")
		loaded := load(t, options, file("saved.weft", saved))
		if again := export(t, loaded, "weft"); again != saved {
			t.Fatalf("saved again, it is\n%q, not\n%q", again, saved)
		}
		expectSame(t, describe(t, loaded, false), before, before)
	})
}

func TestAnyDocumentSurvivesSourceText(t *testing.T) {
	forEachDialect(t, func(t *rapid.T, options *engine.Options, doc *engine.Document) {
		format := map[bool]string{false: "stof", true: "ase"}[doc.Dialect().Edition == edition.Ase]
		before, text := describe(t, doc, true), export(t, doc, strings.Replace(format, "stof", "stof:graph", 1))
		loaded, err := tryLoad(options, file("saved."+format, text))
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		expectSame(t, describe(t, loaded, true), before, fmt.Sprintf("%s\n%s", text, before))
	})
}

// The readable export keeps less than the others, so it is judged by its data and by being written the same again.
func TestTheReadableExportLoadsBack(t *testing.T) {
	options := newOptions()
	rapid.Check(t, func(t *rapid.T) {
		doc := drawDocument(t, options, edition.V011)
		text := export(t, doc, "stof")
		if strings.Contains(text, "import weft 'data:") || strings.Contains(text, "#[init]") {
			return // it is the graph export, or changes itself as it loads
		}
		loaded, err := tryLoad(options, file("saved.stof", text))
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		again := export(t, loaded, "stof")
		expectSame(t, export(t, load(t, options, file("again.stof", again)), "stof"), again, text)
		if data, err := tryExport(doc, "json"); err == nil {
			var want, got any
			if json.Unmarshal([]byte(data), &want) != nil || json.Unmarshal([]byte(export(t, loaded, "json")), &got) != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("the data is %v, want %v\n%s", got, want, text)
			}
		}
	})
}
