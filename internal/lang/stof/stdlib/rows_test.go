package stdlib_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/edition"
)

// These tests call every row of the table, in every edition, with arguments that lead into one object. So a new row is
// held to its stated effect, to seals and to confinement without anyone's remembering to.

var effort = flag.Int("effort", 1, "how many times over to try each row")

// samples are the arguments, by the kind that a parameter takes. The names are the parameters of attempt.
func samples() map[value.Kind][]string {
	return map[value.Kind][]string{
		value.KindObject: {"part", "part", "kid", "other"}, value.KindFunc: {"method"}, value.KindData: {"field", "method"},
		value.KindList: {"items"}, value.KindMap: {"pairs"}, value.KindSet: {"members"}, value.KindTuple: {"(items, part)"},
		value.KindPrompt: {"note"}, value.KindBool: {"true", "false"}, value.KindInt: {"0", "1"}, value.KindVersion: {"1.2.3"},
		value.KindStr: {
			"'n'", "'word'", "'kid'", "'f'", "'fresh'", "'kid.n'", "'mark'", "'Outer'", "'Inner'", "'root.part'", "'root.part.word'",
			"'root.part.f'", "'json'", "'stof'", "'n: 9'",
		},
	}
}

// attempt writes a function that calls a row with arguments that its parameters take.
func attempt(random *rand.Rand, id edition.ID, row *library.Builtin) string {
	kinds := make([]value.Kinds, 0, 8)
	for _, p := range row.Native().Params {
		if p.Optional && random.IntN(4) == 0 {
			break
		}
		kinds = append(kinds, p.Accepts)
	}
	if row.Native().Variadic {
		kinds = append(kinds, value.Anything)
	}
	var args []string
	byKind := samples()
	for _, accepts := range kinds {
		var choices []string
		for kind := range value.KindRef {
			if accepts.Has(kind) {
				choices = append(choices, byKind[kind]...)
			}
		}
		if len(choices) == 0 {
			choices = []string{"items"}
		}
		args = append(args, choices[random.IntN(len(choices))])
	}
	call := row.Library + "." + row.Name + "(" + strings.Join(args, ", ") + ")"
	if row.IsMethod() && random.IntN(2) == 0 {
		call = "(" + args[0] + ")." + row.Name + "(" + strings.Join(args[1:], ", ") + ")"
	}
	result, body := ": unknown", "return "+call+";"
	if id.Choices().Vocabulary == library.Current {
		result = " -> unknown"
	}
	if row.Result == "" {
		result, body = "", call+";"
	}
	return fmt.Sprintf("fn attempt(%s)%s { %s }", attemptParams(), result, body)
}

func attemptParams() string {
	return strings.Join(strings.Fields("part kid other method field items pairs members note"), ": unknown, ") + ": unknown"
}

// forEachRow runs trials of the rows that are wanted under a guard, and reports the complaints.
func forEachRow(t *testing.T, guard string, wanted func(*library.Builtin) bool) {
	options := engine.NewOptions()
	var printed strings.Builder
	options.Limits.Steps, options.Stdout, options.Stderr = 1_000_000, &printed, &printed
	original := subject(t, options)
	random := rand.New(rand.NewPCG(1, 2))
	for id := range edition.ID(edition.Count) {
		vocabulary := id.Choices().Vocabulary
		for _, name := range options.Libraries.Libraries(vocabulary) {
			for _, function := range options.Libraries.Names(vocabulary, name) {
				row := options.Libraries.Find(vocabulary, name, function)
				if !wanted(row) || strings.HasPrefix(function, "sleep") || function == "exit" {
					continue
				}
				// A row that may change something gets more trials, since few arguments make it do so.
				trials := *effort
				if row.Effect != library.Pure {
					trials *= 4
				}
				for range trials {
					text := attempt(random, id, row)
					printed.Reset()
					complaint := trial(t, original, id, text, guard)
					if guard == "confined" && strings.Contains(printed.String(), "classified") {
						complaint = "it printed " + printed.String()
					}
					if complaint != "" {
						t.Errorf("%s, in %s: %s", text[strings.Index(text, "{"):], id, complaint)
					}
				}
			}
		}
	}
}

func subject(t *testing.T, options *engine.Options) *engine.Document {
	data, err := os.ReadFile("testdata/subject.stof")
	if err != nil {
		t.Fatal(err)
	}
	program, err := engine.Compile(t.Context(), options, engine.Source{Name: "subject.stof", Data: data})
	if err != nil {
		t.Fatal(err)
	}
	doc, err := program.Load(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func trial(t *testing.T, original *engine.Document, id edition.ID, text, guard string) (complaint string) {
	doc, err := original.Clone(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	format := "ase"
	if id != edition.Ase {
		format, text = "stof", "// stof: "+id.String()+"\n"+text
	}
	err = doc.Do(t.Context(), func(m *vm.Machine) error {
		result, err := m.Call(m.Main().Func("trial"), m.Main().Value(), value.Str(text), value.Str(format), value.Str(guard))
		complaint = result.Str()
		return err
	})
	if err != nil {
		return err.Error()
	}
	return complaint
}

func everyRow(*library.Builtin) bool { return true }

func TestAPureRowChangesNothing(t *testing.T) {
	forEachRow(t, "", func(row *library.Builtin) bool { return row.Effect == library.Pure })
}

func TestNoRowChangesASealedPart(t *testing.T) { forEachRow(t, "sealed", everyRow) }

func TestNoRowReachesOutOfAConfinement(t *testing.T) { forEachRow(t, "confined", everyRow) }

func TestATrialNoticesAFault(t *testing.T) {
	original := subject(t, engine.NewOptions())
	for call, want := range map[string]string{"part.set('n', 2)": "it changed the part", "part.kid.values()": "it saw"} {
		text := "fn attempt(" + attemptParams() + ") -> unknown { " + call + " ?? 0 }"
		if complaint := trial(t, original, edition.V011, text, "watched"); !strings.HasPrefix(complaint, want) {
			t.Errorf("for %s the complaint is %q", call, complaint)
		}
	}
}

func TestAWrongArgumentSaysWhatToWrite(t *testing.T) {
	doc := subject(t, engine.NewOptions())
	for call, want := range map[string]string{
		"[1].sorted('name')":        "write `x => x.name`",
		"[1].fold(0)":               "it is called as `fold(start, func: fn)`",
		"'a'.repeat(1.5)":           "make `n` whole",
		"'7'.pad_start(3, 0)":       "put `with` in quotes",
		"Time.hour('2031-01-01')":   "Time.parse",
		"[1].sorted((a, b) => a-b)": "a key is a function of one item",
		"[1].fold(0, x => x)":       "write `(so_far, x) => …`",
		"[1].reduce(x => x)":        "write `.fold(",
	} {
		err := doc.Do(t.Context(), func(m *vm.Machine) error {
			return doc.Parse(m, edition.Strict, "stof", value.Str("x: "+call), m.Main().NewChild(&m.Heap), "prod")
		})
		if err == nil || !strings.Contains(source.Flatten(err)[0].Hint, want) {
			t.Errorf("%s gives %v", call, err)
		}
	}
}
