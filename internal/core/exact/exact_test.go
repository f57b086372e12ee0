package exact_test

import (
	"flag"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/value"
)

func number(t *rapid.T) *big.Rat {
	part := rapid.OneOf(rapid.Int64(), rapid.SampledFrom([]int64{0, 1, -1, 2, -7, math.MaxInt64, math.MinInt64}))
	r := new(big.Rat).SetInt64(part.Draw(t, "whole"))
	other := new(big.Rat).SetInt64(part.Draw(t, "other"))
	switch form := rapid.IntRange(0, 3).Draw(t, "form"); {
	case form == 2:
		r.Mul(r, other)
	case form == 3 && other.Sign() != 0:
		r.Quo(r, other)
	}
	return r
}

func TestAgreesWithFractions(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		_ = seed.Value.Set("1")
	}
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			agree(t, rapid.Custom(number).Draw(t, "x"), rapid.Custom(number).Draw(t, "y"))
		}
	})
}

func agree(t *rapid.T, x, y *big.Rat) {
	h, a, b := value.NewHeap(value.Limits{}), value.Rational(x), value.Rational(y)
	check := func(op string, got value.Value, want *big.Rat) {
		if got.ToRational().Cmp(want) != 0 || got.Kind() != value.Rational(want).Kind() {
			t.Fatalf("%v %s %v = %v, want %v", x, op, y, got.ToRational(), want)
		}
	}
	check("+", exact.Add(h, a, b), new(big.Rat).Add(x, y))
	check("-", exact.Sub(h, a, b), new(big.Rat).Sub(x, y))
	check("*", exact.Mul(h, a, b), new(big.Rat).Mul(x, y))
	check("negated, beside", exact.Neg(h, a), new(big.Rat).Neg(x))
	if got := exact.Compare(h, a, b); got != x.Cmp(y) {
		t.Fatalf("Compare(%v, %v) = %d", x, y, got)
	}
	ratio, errDiv := exact.Div(h, a, b)
	quotient, errFloor := exact.FloorDiv(h, a, b)
	remainder, errMod := exact.Mod(h, a, b)
	for _, err := range []error{errDiv, errFloor, errMod} {
		if (err != nil) != (y.Sign() == 0) {
			t.Fatalf("dividing %v by %v: error %v", x, y, err)
		}
	}
	if y.Sign() != 0 {
		want := new(big.Rat).Quo(x, y)
		floor := new(big.Rat).SetInt(new(big.Int).Div(want.Num(), want.Denom()))
		check("/", ratio, want)
		check("//", quotient, floor)
		check("%", remainder, new(big.Rat).Sub(x, new(big.Rat).Mul(floor, y)))
	}
}

func TestGrowthEndsAtALimit(t *testing.T) {
	for _, n := range []value.Value{value.Int(3), value.Rational(big.NewRat(1, 3))} {
		h := value.NewHeap(value.Limits{})
		err := value.Guard(func() error {
			for {
				n = exact.Mul(h, n, n)
			}
		})
		if err == nil || !strings.Contains(err.Error(), "number limit exceeded") {
			t.Errorf("got %v", err)
		}
	}
}
