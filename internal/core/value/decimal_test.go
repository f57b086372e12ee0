package value

import (
	"math"
	"testing"
)

func decimal(t *testing.T, text string) Value {
	t.Helper()
	v, ok := DecimalLiteral(text)
	if !ok {
		t.Fatalf("%s is refused", text)
	}
	return v
}

func TestDecimalsPrintAllTheirDigits(t *testing.T) {
	h := NewHeap(Limits{})
	for text, want := range map[string]string{
		"19.90": "19.90", "-0.00": "0.00", "1e3": "1000", "0e3": "0", "+1.5E-7": "0.00000015", ".5": "0.5", "-7.": "-7",
		"1234567890123456789012345678901234567890.10": "1234567890123456789012345678901234567890.10",
	} {
		b := Buffer{Heap: h}
		b.AddNumber(decimal(t, text))
		if got := b.Take(); got != want {
			t.Errorf("%s prints as %s, want %s", text, got, want)
		}
	}
	for _, text := range []string{"", ".", "-", "NaN", "Infinity", "1e", "1e999999", "1.2.3", "1_0", " 1", "--1", ".-1"} {
		if _, ok := h.ParseDecimal(text); ok {
			t.Errorf("%q is read as a decimal", text)
		}
	}
}

func TestEqualNumbersAreOneKey(t *testing.T) {
	h := NewHeap(Limits{})
	ascending := [][]Value{
		{Float(math.Inf(-1))},
		{decimal(t, "-1e400")},
		{decimal(t, "-0.0"), Int(0)},
		{decimal(t, "1.10"), decimal(t, "1.1"), Float(1.1)},
		{decimal(t, "1.10000000000000000001")},
		{decimal(t, "2e2"), decimal(t, "200.00"), Int(200), Float(200)},
		{decimal(t, "9007199254740993.0"), Int(9007199254740993)},
	}
	set := h.NewMap()
	for i, equal := range ascending {
		for _, v := range equal {
			set.Add(h, v)
		}
		if last, _ := set.At(h, set.Len()-1); set.Len() != i+1 || last != equal[0] {
			t.Fatalf("after row %d there are %d keys, and the last is %v", i, set.Len(), last.ToFloat())
		}
	}
	if _, ordered := CompareNumbers(decimal(t, "1"), Float(math.NaN()), false); ordered {
		t.Error("NaN has an order")
	}
}

func TestDecimalsTruncateExactly(t *testing.T) {
	for text, want := range map[string]int64{
		"-2.9": -2, "0.99999999999999999999": 0, "9007199254740993.5": 9007199254740993, "1e19": math.MaxInt64, "-1e99": math.MinInt64,
	} {
		if got := decimal(t, text).ToInt(); got != want {
			t.Errorf("%s truncates to %d, want %d", text, got, want)
		}
	}
}
