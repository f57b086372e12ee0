package syntax

import (
	"math"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/lang/stof/edition"
)

func TestParseNumber(t *testing.T) {
	integer := func(n int64) Number { return Number{Kind: Int, Int: n, Float: float64(n)} }
	float := func(f float64, u unit.Unit) Number { return Number{Kind: Float, Float: f, Unit: u} }
	for _, c := range []struct {
		dialect edition.ID
		text    string
		want    Number
	}{
		{edition.Classic, "+1_000_", integer(1000)},
		{edition.Classic, "-9223372036854775808", integer(math.MinInt64)},
		{edition.Classic, "0x_fF", integer(255)},
		{edition.Classic, "-0o17", integer(-15)},
		{edition.Classic, "0b101", integer(5)},
		{edition.Classic, "2.5_0e_3", float(2500, unit.None)},
		{edition.Classic, "1e3", float(1000, unit.None)},
		{edition.V09, "1e3", integer(1000)},
		{edition.V09, "1200e-2", integer(12)},
		{edition.V09, "0e99", integer(0)},
		{edition.V09, "15e-1", float(1.5, unit.None)},
		{edition.V09, "1E19", float(1e19, unit.None)},
		{edition.V09, "5.", float(5, unit.None)},
		{edition.V09, "0bytes", float(0, unit.Byte)},
		{edition.V09, "2EB", float(2, unit.Exabyte)},
		{edition.Classic, "0oz", float(0, unit.Ounce)},
		{edition.Ase, "-400deg", float(-400, unit.Degree)},
		{edition.Classic, "-09_223372036854775809", Number{Kind: BigInt, Float: -(1 << 63), Digits: "-9223372036854775809"}},
		{edition.V09, "18446744073709551616", Number{Kind: BigInt, Float: 1 << 64, Digits: "18446744073709551616"}},
	} {
		if got, ok := ParseNumber(c.text, c.dialect); !ok || got != c.want {
			t.Errorf("%s %s: got %+v, %t", c.dialect, c.text, got, ok)
		}
	}
	for _, text := range []string{"", "-", " 1", "1 ", "_1", ".5", "5.", "1e", "0x", "0b2", "0x1kg", "1KiB", "1.2.3", "1e999", "0x8000000000000000"} {
		if got, ok := ParseNumber(text, edition.Classic); ok {
			t.Errorf("%q was read as %+v", text, got)
		}
	}
	if got, _ := ParseNumber("-0", edition.V09); got.Kind != Float || !math.Signbit(got.Float) {
		t.Errorf("-0 was read as %+v", got)
	}
}

func TestParseVersion(t *testing.T) {
	for text, want := range map[string]Version{
		"1.20.3":          {1, 20, 3, "", ""},
		"*.4.*":           {-1, 4, -1, "", ""},
		"2.0.1-rc-1.x+7-": {2, 0, 1, "rc-1.x", "7-"},
		"0.0.0+a-b":       {0, 0, 0, "", "a-b"},
	} {
		if got, ok := ParseVersion(text); !ok || got != want {
			t.Errorf("%s: got %+v, %t", text, got, ok)
		}
	}
	for _, text := range []string{"", "1.2", "1.2.3.4", "1.2.3-", "1.2.3+a.b", "v1.2.3", "1.2.99999999999999999999"} {
		if got, ok := ParseVersion(text); ok {
			t.Errorf("%q was read as %+v", text, got)
		}
	}
}

func TestDecimalsKeepTheirDigits(t *testing.T) {
	for text, want := range map[string]string{"19.90dec": "19.90", "-1_000dec": "-1000", "1e400dec": "1e400"} {
		x, errs := ParseExpr(source.NewFile("t", text), edition.Strict, 0)
		if n, ok := x.(*NumberLit); errs != nil || !ok || n.Value.Kind != Decimal || n.Value.Digits != want {
			t.Errorf("%s: got %+v, %v", text, x, errs)
		}
		if _, ok := ParseNumber(text, edition.Strict); ok {
			t.Errorf("%s passed for the text of a number", text)
		}
	}
}

func TestParseTypeAndIsName(t *testing.T) {
	if got, err := ParseType("Promise<(a.B,Data<Pdf>)>|km!", edition.V09); err != nil || got.String() != "(Promise<(a.B, Data<Pdf>)> | km)!" {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"", "int str", "Box<int", "(int)", "str!"} {
		if got, err := ParseType(text, edition.Classic); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
	for text, want := range map[string][2]bool{"@a_1": {true, true}, "a-b": {false, true}, "a-": {}, "1a": {}, " a": {}, "": {}} {
		if got := [2]bool{IsName(text, edition.Classic), IsName(text, edition.V09)}; got != want {
			t.Errorf("IsName(%q) is %v", text, got)
		}
	}
}

func BenchmarkParseNumber(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		ParseNumber("-12.75km", edition.V09)
	}
}
