package lower_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib"
	"example.com/weft/internal/lang/stof/syntax"
)

// These tests run each program twice: as it always runs, and plain, without intrinsics, fused instructions or
// shortcuts. The two must give the same value, or the same error at the same place.

type fataler interface {
	Fatalf(format string, args ...any)
}

// document is a machine with one file loaded.
type document struct {
	*vm.Machine
	dialect *rules.Dialect
}

func compileText(t fataler, h *value.Heap, id edition.ID, text string, plain bool) *vm.Code {
	file := source.NewFile("test.stof", text)
	tree, errs := syntax.Parse(file, id, 100)
	if errs != nil {
		t.Fatalf("%s: %v", id, errs)
	}
	l := lower.New(h, file, id, stdlib.Standard())
	l.Options.Plain = plain
	module, err := l.Document(tree)
	if err != nil {
		t.Fatalf("%s: %v", id, err)
	}
	return module.Code
}

func load(t fataler, id edition.ID, text string, plain bool) document {
	m := vm.New(value.Limits{Memory: 16 << 20, Depth: 50, Nesting: 100})
	m.Plain = plain
	m.Host = &host.World{Config: &host.Config{Libraries: stdlib.Standard()}, Machine: m}
	err := m.Do(context.Background(), func(m *vm.Machine) error {
		_, err := m.Run(compileText(t, &m.Heap, id, text, plain), m.Main())
		return err
	})
	if err != nil {
		t.Fatalf("%s: %v", id, err)
	}
	return document{m, rules.For(id)}
}

// call describes all that a caller could learn from a call.
func (d document) call(name string, args func(m *vm.Machine) []value.Value) (outcome string) {
	err := d.Do(context.Background(), func(m *vm.Machine) error {
		v, err := m.Call(m.Main().Func(name), m.Main().Value(), args(m)...)
		if err == nil {
			outcome = d.dialect.TypeName(&m.Heap, v) + " " + d.dialect.Literal(&m.Heap, v, 10000)
		}
		return err
	})
	if e, ok := errors.AsType[*source.Error](err); ok && e.Kind == source.Limit {
		return e.Code
	} else if ok {
		return fmt.Sprint(e.Code, " ", e, " ", len(e.Stack))
	}
	return outcome
}

func editions() []edition.ID {
	return []edition.ID{edition.Classic, edition.V09, edition.V011, edition.Strict}
}

func function(id edition.ID, name, params, body string) string {
	if id == edition.Classic {
		return fmt.Sprintf("fn %s(%s): unknown { %s }\n", name, params, body)
	}
	return fmt.Sprintf("fn %s(%s) -> unknown { %s }\n", name, params, body)
}

// sameOnOperands checks statements over the parameters a and b, for each pair of operands.
func sameOnOperands(t *testing.T, id edition.ID, operands, bodies []string) {
	text := function(id, "pair", "a: unknown, b: unknown = 2", "return [a, b];") + function(id, "real", "a: float, b?: km", "return [a, b];")
	for i, operand := range operands {
		text += function(id, fmt.Sprint("operand", i), "", "return "+operand+";")
	}
	for i, body := range bodies {
		text += function(id, fmt.Sprint("body", i), "a: unknown, b: unknown", body)
	}
	tuned, plain := load(t, id, text, false), load(t, id, text, true)
	for i, body := range bodies {
		for pair := range len(operands) * len(operands) {
			chosen := []int{pair / len(operands), pair % len(operands)}
			args := func(m *vm.Machine) (values []value.Value) {
				for _, k := range chosen {
					v, _ := m.Call(m.Main().Func(fmt.Sprint("operand", k)), m.Main().Value())
					values = append(values, v)
				}
				return values
			}
			name := fmt.Sprint("body", i)
			if got, want := tuned.call(name, args), plain.call(name, args); got != want {
				t.Errorf("%s: %s with a = %s, b = %s\ntuned: %s\nplain: %s", id, body, operands[chosen[0]], operands[chosen[1]], got, want)
				break
			}
		}
	}
}

func TestShortcutsAgreeWithTheRules(t *testing.T) {
	operands := []string{
		"0", "3", "-7", "9223372036854775807", "9007199254740993", "9007199254740992.0", "0.0", "-0.0", "0.1", "-7.5", "1.0e308",
		"2km", "-3m", "1ft", "12in", "0m", "5s", "2kg", "1lb", "20C", "400deg", "''", "'a'", "'12'", "true", "null", "[]",
	}
	var bodies []string
	for _, op := range []string{"+", "-", "*", "/", "%", "<", "<=", ">", "==", "!="} {
		bodies = append(bodies, "return a "+op+" b;")
	}
	bodies = append(bodies, "let x: int = 1; x += a; x = b; return x;", "let x: km = 1km; x += a; x -= b; return x;",
		"let x: str = 's'; x += a; return [x, b % 2.5, b / 2, 3 - b];", "if (a) return 1; while (b) return 2; return 3;",
		"return self.pair(a);", "return self.real(a);", "return self.real(a, b);", "return (a, b) as (m, int);")
	for _, id := range editions() {
		all := operands
		if id != edition.Classic {
			all = append(slices.Clone(operands), "Infinity", "NaN", "1.5dec", "3GiB")
		}
		sameOnOperands(t, id, all, bodies)
	}
}

func TestTwinsAgreeWithTheLibrary(t *testing.T) {
	operands := []string{
		"0", "1", "-1", "4", "1.0", "2.5", "-0.0", "2m", "'a'", "'a.b'", "'héllo'", "'1'", "null", "true", "[]", "[5, [6], 'a']", "(1, 2)",
		"set(1, 'a')", "map(('a', [1]), (1, 2), ('a.b', null))", "new { a: 1, 'a.b': 'x' }", "new { a: new { b: 1 }, get: 1 }",
	}
	shared := []string{
		"return a.len();", "return a[b];", "return a[1];", "return a[b + 1];", "return a[b - 1];", "return a.contains(b);",
		"return a.get(b);", "return a.sqrt();", "return min(a, b);", "return max(a, b);", "return min(a, b, 1);",
		"return max(1.0, a, b);", "let max = a; return max(b, 1);", "return [a.insert(b, 7), a];", "return a.nothing ?? b;",
	}
	for _, id := range editions() {
		bodies := append(slices.Clone(shared), "let c = map(); c.insert(a, b); let d = c; c.insert(a, 1); return [c, d];")
		if id == edition.Classic {
			bodies = append(bodies, "a.push(b); a.set(0, b); return a;")
		} else {
			bodies = append(bodies, "a.push_back(b); return a;", "a.replace(b, [1]); return a;", "return [a.back(), a.pop_back(), a];",
				"a[b] = [2]; return a;", "a[b] += 2; return a;", "return a[b] ?? 'none';", "return a?.a.b;",
				"return a.map(x => [x, b]);", "return [a, b].filter(x => x != null).map(x => x * 2).sum();", "return [a, b].sum(x => x.len());",
				"return [a, b].count((x: int): bool => x > 0);", "return [a, b].filter(x => x).map(x => x[0]);",
				"let s = []; for (const i in range(a, 5, b)) s.push_back(i); return s;")
		}
		sameOnOperands(t, id, operands, bodies)
	}
}

// forms is a grammar of programs, in which $X stands for one of the forms of X. The first four of each soon end.
func forms() map[byte][]string {
	return map[byte][]string{
		'V': {"a", "b", "c", "n"},
		'I': {"$V", "$V", "2", "-3", "($I + $I)", "($I - 1)", "($I * $I)", "($I / $I)", "($I % 7)", "($I & 12)", "($I >> 1)", "xs[$V - 1]", "xs[1]",
			"xs.len()", "min($I, $I)", "self.step($I)", "self.step($I, $I)", "o.p", "(o.q ?? $I)", "(m.get($I) ?? 0)", "1.5", "4611686018427387904"},
		'B': {"$V < $V", "$V >= 2", "$V == 1", "true", "$I <= $I", "$I != $I", "($B && $B)", "($B || $B)", "!($B)", "m.contains($I)", "s < `${$I}`"},
		'S': {"$V += 1;", "$V = $I;", "o.p = $I;", "s += `${$V}`;", "$V -= $I;", "m.insert($I, $I);", "if ($B) { $S } else { $S }",
			"for (let i = 0; i < $I; i += 1) { $S if ($B) continue; $S }", "for (let i = 5; i >= 0 && $B; i -= 2) { $S }",
			"while ($B) { $S n += 1; if (n > 40) break; }", "try { $S $S } catch { c = 0; }", "o = new { p: $I, r: $I };", "xs = [$I, $I, $I];"},
	}
}

func expand(t *rapid.T, form string, depth int) string {
	var out strings.Builder
	for i := 0; i < len(form); i++ {
		if form[i] != '$' || form[i+1] == '{' {
			out.WriteByte(form[i])
			continue
		}
		i++
		choices := forms()[form[i]]
		if depth > 3 {
			choices = choices[:4]
		}
		// Rapid favours small numbers, which would leave most forms unused.
		out.WriteString(expand(t, choices[rapid.Uint32().Draw(t, "")*2654435761>>8%uint32(len(choices))], depth+1))
	}
	return out.String()
}

func TestRandomProgramsAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		id := rapid.SampledFrom(editions()).Draw(t, "edition")
		body := expand(t, strings.Repeat("$S\n", rapid.IntRange(1, 8).Draw(t, "statements")), 0)
		text := function(id, "step", "x: int, by: int = 1", "return x + by;") + function(id, "main", "",
			"let a = 1; let b: int = 2; let c = 3; let n = 0; let s = ''; let xs = [4, 0, 2]; let m = map(); let o = new { p: 1 };\n"+
				body+"return [a, b, c, n, s, xs, m, o.p];")
		run := func(plain bool, steps int64) string {
			d := load(t, id, text, plain)
			d.Limits.Steps = steps
			return d.call("main", func(*vm.Machine) []value.Value { return nil })
		}
		// A shortcut may spare steps, and never costs any more than a few. So tuned code ends wherever plain code does
		// with a margin, and is stopped wherever that runs far beyond the limit.
		const steps = 2000
		got, want := run(false, steps), run(true, steps)
		switch {
		case got == want:
		case got == source.StepLimit && run(true, steps/2) == source.StepLimit:
		case want == source.StepLimit && got == run(true, 100*steps):
		default:
			t.Fatalf("%s\ntuned: %s\nplain: %s", text, got, want)
		}
	})
}

func TestEachLoopPaysTheSameForItsTurns(t *testing.T) {
	for _, loop := range []string{
		"for (let i = 0; i < 5000; i += 1) {}", "for (let i = 5000; i > 0; i -= 1) {}", "let x = 0.5; while (x < 5000.0) x += 1;",
		"let s = 0m; while (s < 5km) s += 1m;", "for (const i in range(7, 5007)) {}", "let i = 0; while (i < 5000 && true) i += 1;",
	} {
		for _, plain := range []bool{false, true} {
			for steps, want := range map[int64]string{4900: source.StepLimit, 5600: "int 1"} {
				d := load(t, edition.V011, function(edition.V011, "main", "", loop+" return 1;"), plain)
				d.Limits.Steps = steps
				if got := d.call("main", func(*vm.Machine) []value.Value { return nil }); got != want {
					t.Errorf("%s, plain %v, with %d steps: got %s, want %s", loop, plain, steps, got, want)
				}
			}
		}
	}
}
