package system_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft"
)

// grammar makes random well-formed programs. In a form, $X stands for one of the forms of rule X. A form that starts
// with a dialect's letters and a bar belongs to those alone: c for classic, n for the current edition, a for Ase.
func grammar() map[string][]string {
	return map[string][]string{
		"V": {"a", "b", "l", "m", "o", "p"},
		"F": {"x", "y", "z"},
		"O": {"self", "o", "p", "self.x", "o.y"},
		"P": {"$O.$F"},
		"I": {"0", "1", "2", "-1"},
		"T": {"int", "str", "float", "set", "obj", "A", "B", "(int, str)", "unknown", "int | A", "ca|vec", "ca|Box<unknown>", "ca|Box<vec>", "n|list"},
		"E": {
			"$V", "$V", "$I", "$P", "null", "'x'", "2.5", "true", "3m", "1.2.3", "$O", "('y' * 3000)", "[]",
			"[$E, $E]", "($E, $E)", "set($E)", "map(($E, $E))", "($E + $E)", "($E - $E)", "($E * $E)", "($E == $E)", "($E < $E)",
			"$V[$I]", "$V.len()", "`${$V}${$P}`", "($E as $T)", "(typeof $E)", "new { $F: $E }", "new A { $F: $E }", "new B {}",
			"self.f($E)", "self.g(v = $E)", "$O.who()", "self.task($E)", "(await $E)", "(await self.task($E))", "(() => { $S })", "self.f", "$O.children()", "$O.parent()",
			"ca|box($E)", "ca|unbox($E)", "ca|$V.pop()", "ca|$V.call()", "ca|$O.keys()", "ca|$O.at($I)", "ca|data('self.$F')", "ca|stringify($O, 'json')",
			"n|copy($E)", "n|$V.pop_front()", "n|$O.fields()", "n|(async $E)", "n|(?$V())", "n|Data.field('self.$F')", "n|stringify('yaml', $O)", "n|prompt('p', 't', $E)",
		},
		"R": {"$E", "n|&$V", "n|&$V[$I]", "n|&$P", "n|&$V.get($E)", "n|&$V.first()", "a|ref $V", "a|$V[$I]", "a|$V.last()"},
		"S": {
			"$V = $E;", "$V = $R;", "$V += $E;", "$P = $E;", "$P += $E;", "self.log += `${$V}`;", "$V.insert($E, $E);", "$V.insert($E);", "$V.remove($E);",
			"$V.clear();", "$V.reverse();", "$V.sort();", "$V.append($E);", "$O as $T;", "self.f($R);", "parse('$F: [1] fn who() {}', $W);", "self.churn();",
			"{ let $V = $R; $S $S }", "{ let $V: $T = $E; $S }", "if ($E) { $S } else { $S }", "n|try { $S throw($E); } catch (e) { $V = e; $S }",
			"ca|try { $S throw($E); } catch (e: map) { $V = e; $S }",
			"$V.attach($O);", "$V.move($O, $O);",
			"ca|$V.push($E);", "ca|$V.set($I, $E);", "ca|for (b in $E) { $S }", "ca|for (i in 3) { $S $S }", "ca|drop $P;", "ca|{ let d = $E; drop d; }", "ca|$V.iter((v: unknown): unknown => { $S return $E; });",
			"ca|$V.retain((v: unknown): bool => { $S return $E; });", "ca|$V.sort((v: unknown, w: unknown): int => { $S return $I; });", "ca|$O.moveTo($O);", "ca|$O.setPrototype($O);",
			"ca|$O.moveField('$F', '$F.$F');", "ca|$O.shallowCopy($O);", "ca|$O.deepCopyFields($O);", "ca|$O.reference($O, '$F');", "ca|$O.removeField('$F');", "ca|$O.box('$F');",
			"ca|Async.abort($V);", "ca|Async.sleep(1);", "ca|$O.drop();", "a|$V[$I].push($E);",
			"n|$V.push_back($E);", "n|$V.push_front($E);", "n|$V.replace($I, $E);", "n|for (let b in $E) { $S }", "n|for (let b in &$V) { $S }", "n|for (const i in 3) { $S $S }", "n|drop($E);",
			"n|$V.sort_by((v: unknown, w: unknown): int => { $S $I });", "n|swap($R, $R);", "n|async { $S $S }", "n|sleep(1);", "n|exit($V);", "n|$O.move($O);", "n|$O.set_prototype($O);",
			"n|$O.move_field('$F', '$F');", "n|$O.remove('$F');", "n|$O.create_type('A');", "n|$O.diff($O);", "n|Extra = $O;", "n|$V.bind($O);",
		},
		"W": {"n|$O", "ca|'stof', $O"},
	}
}

type generator struct {
	t       *rapid.T
	dialect string
	forms   map[string][]string
}

func newGenerator(t *rapid.T, dialect string) *generator {
	g := &generator{t: t, dialect: dialect, forms: grammar()}
	for rule, all := range g.forms {
		var own []string
		for _, form := range all {
			if dialects, rest, marked := strings.Cut(form, "|"); !marked || strings.Trim(dialects, "cna") != "" {
				own = append(own, form)
			} else if strings.Contains(dialects, dialect) {
				own = append(own, rest)
			}
		}
		g.forms[rule] = own
	}
	return g
}

func (g *generator) expand(form string, depth int) string {
	var out strings.Builder
	for i := 0; i < len(form); i++ {
		if form[i] != '$' || form[i+1] == '{' {
			out.WriteByte(form[i])
			continue
		}
		i++
		forms := g.forms[form[i:i+1]]
		if depth > 2 && (form[i] == 'E' || form[i] == 'S') {
			forms = forms[:8] // those that soon end
		}
		// Rapid favours small numbers, which would leave most forms unused.
		text := g.expand(forms[rapid.Uint32().Draw(g.t, "")*2654435761>>8%uint32(len(forms))], depth+1)
		if form[i] == 'S' {
			text = "try { " + text + " } catch { root.failures += 1; }\n" // most random statements fail
		}
		out.WriteString(text)
	}
	return out.String()
}

func (g *generator) program() string {
	const locals = "let a = 1; let b = 'b'; let l = [1, [2], 3]; let m = map((1, [1])); let o = new { y: new {} }; let p = new A {};\n"
	head := "type A { x: int = 1; y?: unknown; fn who(): str { return 'A'; } } type B extends A { z: vec = [1]; }\n"
	if g.dialect == "n" {
		head = "#[type] A: { x: 1, fn who() -> str { 'A' } } #[type] #[extends('A')] B: { z: [1] }\n"
	}
	text := head + `log: '' failures: 0 x: { y: [1] }
		fn churn() { for (let i = 0; i < 40; i += 1) { let s = 'c' * 8000; } }
		fn f(l: unknown) RESULT { let a = 1; let b = l; let m = 1; let o = self; let p = self.x; $S return l; }
		fn g(u: int = 1, v: unknown = 2) RESULT { return [u, v]; }
		async fn task(l: unknown) RESULT { let a = 1; let b = l; let m = 1; let o = self; let p = self.x; $S return l; }
		fn main() RESULT { ` + locals + strings.Repeat("$S", rapid.IntRange(1, 16).Draw(g.t, "statements")) + "return `${self.failures} ${self.log} ${[a, b, l, m]}`; }"
	result := map[bool]string{true: "-> unknown", false: ": unknown"}[g.dialect == "n"]
	return g.expand(strings.ReplaceAll(text, "RESULT", result), 0)
}

// A program must never make the engine fail. It must also do the same in a copy of its document as in the original,
// and whether or not memory is measured along the way, which empties every cache and separates every copied collection.
func checkRandomProgram(t *rapid.T) {
	dialect := rapid.SampledFrom([]string{"c", "n", "a"}).Draw(t, "dialect")
	name := map[string]string{"c": "a.classic.stof", "n": "a.current.stof", "a": "a.ase"}[dialect]
	file := hostile{name: name, text: newGenerator(t, dialect).program()}.file()
	t.Logf("%s", file.Data)
	history := func(memory int64, cloning bool) (events []string, limited bool) {
		ctx := t.Context()
		program, err := weft.CompileFiles(ctx, []weft.File{file}, repeatable(weft.Limits{Steps: 200_000, Memory: weft.NoLimit, Depth: 30, Nesting: 50})...)
		if err != nil {
			t.Fatalf("%v", err)
		}
		doc, err := program.Load(ctx, weft.WithLimits(weft.Limits{Steps: 200_000, Memory: memory, Depth: 30, Nesting: 50}))
		if err != nil {
			t.Fatalf("%v", err)
		}
		for range 3 {
			v, err := doc.Call(ctx, "main")
			checkSound(t, err)
			limited = limited || errors.Is(err, weft.ErrLimit)
			events = append(events, fmt.Sprint(v, err))
			for _, format := range []string{"json", "stof", "weft"} {
				_, err = doc.Export(format)
				checkSound(t, err)
			}
			for original, n := doc, 0; cloning && n < 2; n++ { // the second replays the first
				if doc, err = original.Clone(ctx); err != nil {
					checkSound(t, err)
					return nil, true
				}
			}
		}
		return events, limited
	}
	want, limited := history(weft.NoLimit, false)
	for _, cloning := range []bool{false, true} {
		got, stopped := history(300<<10, cloning)
		if !limited && !stopped && strings.Join(got, "\n") != strings.Join(want, "\n") {
			t.Fatalf("with measures, and cloning %v:\n%.600q\nwithout:\n%.600q", cloning, got, want)
		}
	}
}

func TestRandomPrograms(t *testing.T) { rapid.Check(t, checkRandomProgram) }
