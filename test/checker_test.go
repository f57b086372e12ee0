package system_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/weft"
)

var checkerRounds = flag.Int("checker.rounds", 1500, "how many documents TestCheckerAgreesWithTheEngine makes for each edition")

// checkedDocument has a place for an expression in a field, or else in a function, each of which always runs.
const checkedDocument = `// stof: %s
#[type] Port: { int number: 80, s wait: 2s, label: 'p' }
count: 3, zero: 0, ratio: 1.5, text: '12', flag: true, nothing: null, mass: 2kg, price: 1.50dec, items: [1, 2]
float loose: 5kg
plain: { number: '7' }
Port port: { number: 1 }
field: %s
fn f(n: int, x: float, word: str, time: ms, cost: dec, p: Port, xs: list, anything: unknown) -> unknown {
    const pair = (1, 'a');
    let changed = 1;
    changed = 'b';
    return %s;
}
#[main] fn main() { self.f(2, 3kg, 'true', 4s, 2, new { number: 2 }, ['a'], 1.0.0); }
`

type expressionMaker struct {
	*rand.Rand
	operands []string
}

func (m expressionMaker) pick(choices string) string {
	all := strings.Split(choices, " ¦ ")
	return all[m.IntN(len(all))]
}

// expression makes one in which nothing is skipped.
func (m expressionMaker) expression(depth int) string {
	if depth == 0 {
		return m.operands[m.IntN(len(m.operands))]
	}
	form := m.pick("(@ + @) ¦ (@ - @) ¦ (@ * @) ¦ (@ / @) ¦ (@ % @) ¦ (@ == @) ¦ (@ < @) ¦ (@ & @) ¦ (- @) ¦ (!@) ¦ (@ ?? 1) ¦ (@ ? 1 : 2.5) ¦ " +
		"(@ as T) ¦ (@ as T) ¦ ((v: T) => v)(@) ¦ `${@}` ¦ [@, @] ¦ [...@] ¦ (@)[@] ¦ (@).M ¦ (@).M ¦ (@).M ¦ (@)?.number ¦ " +
		"new Port { number: @ } ¦ new Port { wait: @, label: @ } ¦ new { number: @ } ¦ new { ...@ } ¦ [@].map(v => v + @) ¦ [@].filter(v => v)")
	form = strings.Replace(form, "T", m.pick("int ¦ float ¦ str ¦ bool ¦ dec ¦ s ¦ kg ¦ list ¦ set ¦ ver ¦ obj ¦ Port ¦ (int, str) ¦ int | str ¦ int!"), 1)
	form = strings.Replace(form, "M", m.pick("number ¦ wait ¦ label ¦ len() ¦ abs() ¦ round() ¦ round(1) ¦ floor() ¦ div(2) ¦ sum() ¦ mean() ¦ min() ¦ "+
		"first() ¦ keys() ¦ values() ¦ upper() ¦ sorted() ¦ pick('number') ¦ clamp(1, 2) ¦ fixed(1) ¦ sqrt() ¦ pow(2) ¦ count(v => true)"), 1)
	var text strings.Builder
	for i, part := range strings.Split(form, "@") {
		if i > 0 {
			text.WriteString(m.expression(m.IntN(depth)))
		}
		text.WriteString(part)
	}
	return text.String()
}

// The checker may miss a fault, but in code that runs to its end it must find no error.
func TestCheckerAgreesWithTheEngine(t *testing.T) {
	const (
		everywhere = "0 2 1.5 'a' '3' true null 2kg 3s 1dec [1] 1.2.3 self.count self.zero self.ratio self.text self.flag " +
			"self.nothing self.mass self.price self.items self.loose self.plain self.port"
		inFunction = " n x word time cost p xs anything pair changed"
	)
	for _, edition := range []string{"strict", "0.11"} {
		random, sound, faulty, found := rand.New(rand.NewPCG(1, 2)), 0, 0, 0
		for round := range *checkerRounds {
			inField, inBody := "1", "1"
			if round%2 == 0 {
				inField = expressionMaker{random, strings.Fields(everywhere)}.expression(1 + round%3)
			} else {
				inBody = expressionMaker{random, strings.Fields(everywhere + inFunction)}.expression(1 + round%3)
			}
			text := fmt.Appendf(nil, checkedDocument, edition, inField, inBody)
			var finding *weft.Error
			for _, e := range weft.Check(t.Context(), []weft.File{{Name: "t.stof", Data: text}}) {
				// Mixing units is an error to the checker, though 0.11 lets it run.
				if e.Kind != weft.Warning && !strings.Contains(e.Hint, "units are lost") {
					finding = e
				}
			}
			switch err := runMain(t, text); {
			case err == nil && finding != nil:
				t.Errorf("%s runs %s, %s, but the checker says: %v", edition, inField, inBody, finding)
			case err == nil:
				sound++
			case finding != nil:
				faulty, found = faulty+1, found+1
			default:
				faulty++
				t.Logf("%s: %s, %s: missed %v", edition, inField, inBody, err)
			}
		}
		t.Logf("%s: %d sound documents, and %d of %d faults found", edition, sound, found, faulty)
		if sound < *checkerRounds/10 || found < faulty/2 {
			t.Errorf("%s: only %d documents were sound, and %d of %d faults were found", edition, sound, found, faulty)
		}
	}
}

func runMain(t *testing.T, text []byte) error {
	program, err := weft.Compile("t.stof", text)
	if err != nil {
		return err
	}
	doc, err := program.Load(t.Context())
	if err != nil {
		return err
	}
	_, err = doc.Call(t.Context(), "main")
	return err
}
