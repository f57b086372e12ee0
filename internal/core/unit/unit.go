// Package unit defines the units of measure, their spellings and their conversions.
package unit

import (
	"iter"
	"maps"
	"math"
	"strings"
	"sync"
)

// Unit is a unit of measure, or None.
type Unit uint8

// Dimension is what a unit measures.
type Dimension uint8

// The dimensions, each with its base unit.
const (
	Plain       Dimension = iota
	Length                // mm
	Time                  // ms
	Temperature           // C
	Mass                  // g
	Angle                 // rad
	Memory                // GiB
)

// Spelling selects one of the two sets of unit names.
type Spelling uint8

// The sets of names.
const (
	Classic Spelling = iota
	Current
)

var byName = sync.OnceValue(func() (index [2]map[string]Unit) {
	for s := range index {
		index[s] = make(map[string]Unit, 2*Count)
		for u := range Count {
			for name := range strings.FieldsSeq(table[u].spellings[s]) {
				index[s][name] = u
			}
		}
	}
	return index
})

// Lookup returns the unit with that name, or None.
func (s Spelling) Lookup(name string) Unit { return byName()[s][name] }

// Names yields every name of the set, in no order.
func (s Spelling) Names() iter.Seq[string] { return maps.Keys(byName()[s]) }

// Symbol returns the name under which u prints. A unit that the set lacks takes its name from the other.
func (s Spelling) Symbol(u Unit) string {
	names := table[u].spellings[s]
	if names == "" {
		names = table[u].spellings[Current]
	}
	symbol, _, _ := strings.Cut(names, " ")
	return symbol
}

// Dimension returns what u measures.
func (u Unit) Dimension() Dimension { return table[u].dimension }

// ToBase converts x from u to the base unit of its dimension.
func (u Unit) ToBase(x float64) float64 {
	// The float64 conversions forbid fused multiply-add, so every platform gets the same bits.
	for _, s := range table[u].toBase {
		switch s.op {
		case '*':
			x = float64(x * s.by)
		case '/':
			x = float64(x / s.by)
		case '-':
			x = float64(x - s.by)
		case fiveNinths:
			x = float64(x * (5.0 / 9.0))
		}
	}
	return x
}

func (u Unit) fromBase(x float64) float64 {
	for i := len(table[u].toBase) - 1; i >= 0; i-- {
		switch s := table[u].toBase[i]; s.op {
		case '*':
			x = float64(x / s.by)
		case '/':
			x = float64(x * s.by)
		case '-':
			x = float64(x + s.by)
		case fiveNinths:
			x = float64(x * (9.0 / 5.0))
		}
	}
	return x
}

// Convert changes x from one unit to another of the same dimension. It does not normalise angles.
func Convert(x float64, from, to Unit) float64 {
	if from == to || from.IsDegrees() && to.IsDegrees() {
		return x
	}
	return to.fromBase(from.ToBase(x))
}

// IsDegrees tells whether u is deg or pdeg.
func (u Unit) IsDegrees() bool { return u == Degree || u == PositiveDegree }

func (u Unit) isPositive() bool { return u == PositiveDegree || u == PositiveRadian }

// Common returns the unit in which two units of one dimension are combined.
func Common(a, b Unit) Unit {
	switch dimension := a.Dimension(); {
	case a == b:
		return a
	case dimension == Angle && a.IsDegrees() && b.IsDegrees():
		return PositiveDegree
	case dimension == Angle && (a.isPositive() || b.isPositive()):
		return PositiveRadian
	case dimension == Angle:
		return Radian
	case table[a].imperial == table[b].imperial:
		return min(a, b)
	case dimension == Length:
		return Meter
	default:
		return Kilogram
	}
}

// Normalize brings an angle within one turn and rounds it to six decimals. Other units leave x as it is.
func (u Unit) Normalize(x float64) float64 {
	if u.Dimension() != Angle {
		return x
	}
	turn := 2 * math.Pi
	if u.IsDegrees() {
		turn = 360
	}
	round := func(x float64) float64 { return math.Round(float64(x*1e6)) / 1e6 }
	reduced := math.Mod(x, turn)
	switch {
	case u.isPositive() && reduced < 0:
		reduced += turn
	case !u.isPositive() && reduced == 0 && x != 0:
		reduced = math.Copysign(turn, x)
	}
	reduced = round(reduced)
	if reduced == 0 || u.isPositive() && reduced >= round(turn) {
		return 0
	}
	return reduced
}

// Comparable returns the figure by which x in u is ordered against others of its dimension.
func (u Unit) Comparable(x float64) float64 {
	if u.Dimension() == Angle {
		return PositiveRadian.Normalize(u.ToBase(x))
	}
	return u.ToBase(x)
}
