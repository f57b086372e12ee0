package vm

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func TestAnOperationWithoutACaseIsAnInternalError(t *testing.T) {
	code := &Code{
		Signature: Signature{Rules: new(Rules), At: source.NewFile("test", " ").At(source.Span{})},
		Instrs:    []Instr{{Op: OpSite, Next: 1}, {Op: lastOp - 1, Next: 2}}, Spans: make([]source.Span, 2),
		BodyStart: firstInstr, Detours: 2, Registers: 1,
	}
	err := New(value.Limits{}).Do(t.Context(), func(m *Machine) error {
		_, err := m.Run(code, nil)
		return err
	})
	if err == nil || !strings.Contains(err.Error(), "internal error") {
		t.Errorf("got %v", err)
	}
}

func TestEveryOperationHasItsOwnName(t *testing.T) {
	seen := make(map[string]bool)
	for op := range opCount {
		if name := op.String(); strings.HasPrefix(name, "op") || seen[name] {
			t.Errorf("operation %d is called %s", op, name)
		}
		seen[op.String()] = true
	}
}

func TestFloatRemainderIsExact(t *testing.T) {
	h := &New(value.Limits{}).Heap
	rapid.Check(t, func(t *rapid.T) {
		y := rapid.Float64().Draw(t, "y")
		multiple := float64(rapid.Int64Range(-1<<54, 1<<54).Draw(t, "times")) * y
		for _, x := range []float64{rapid.Float64().Draw(t, "x"), multiple, math.Nextafter(multiple, 0), math.Nextafter(multiple, 2*multiple)} {
			got, want := FloatRemainder(h, x, y), math.Mod(x, y)
			if math.Float64bits(got) != math.Float64bits(want) && !(math.IsNaN(got) && math.IsNaN(want)) {
				t.Fatalf("%v %% %v is %v, want %v", x, y, got, want)
			}
		}
	})
}
