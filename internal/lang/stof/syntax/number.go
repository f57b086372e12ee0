package syntax

import (
	"math"
	"strconv"
	"strings"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/lang/stof/edition"
)

// numeral is the layout of an unsigned number literal: text[digits:exponent] is the mantissa, text[exponent:suffix]
// the exponent with its `e`, and text[suffix:end] the unit.
type numeral struct {
	digits, exponent, suffix, end int
	radix                         int
	fraction                      bool
}

func digitValue(c byte) int {
	switch {
	case isDigit(c):
		return int(c - '0')
	case isLetter(c):
		return int(c|0x20-'a') + 10
	}
	return math.MaxInt
}

func (s *scanner) digitsEnd(i, radix int) int {
	for i < len(s.text) && (digitValue(s.text[i]) < radix || s.text[i] == '_') {
		i++
	}
	return i
}

func (s *scanner) underscoresEnd(i int) int { return s.digitsEnd(i, 0) }

// number lays out the literal whose first digit is at i.
func (s *scanner) number(i int) numeral {
	n := numeral{digits: i, radix: 10}
	if s.text[i] == '0' {
		// A prefix counts only before a digit, since `0oz` and `0bytes` are unit numbers.
		if radix := radixOf(s.byteAt(i + 1)); radix > 0 && digitValue(s.byteAt(s.underscoresEnd(i+2))) < radix {
			n.digits, n.radix = i+2, radix
		}
	}
	i = s.digitsEnd(n.digits, n.radix)
	if n.radix == 10 && s.byteAt(i) == '.' {
		if next := s.byteAt(i + 1); isDigit(next) {
			n.fraction, i = true, s.digitsEnd(i+1, 10)
		} else if s.has(edition.LooseNumbers) && !isNameStart(next) && next != '.' {
			n.fraction, i = true, i+1
		}
	}
	n.exponent = i
	if n.radix == 10 && s.byteAt(i)|0x20 == 'e' {
		j := s.underscoresEnd(i + 1)
		if c := s.byteAt(j); c == '+' || c == '-' {
			j = s.underscoresEnd(j + 1)
		}
		if isDigit(s.byteAt(j)) {
			i = s.digitsEnd(j, 10)
		}
	}
	n.suffix, n.end = i, s.digitsEnd(i, 36)
	return n
}

func radixOf(prefix byte) int {
	switch prefix {
	case 'x':
		return 16
	case 'o':
		return 8
	case 'b':
		return 2
	}
	return 0
}

type numberFault uint8

const (
	numberOK numberFault = iota
	badSuffix
	outOfRange
)

func (s *scanner) numberValue(n numeral, negative bool, units unit.Spelling) (Number, numberFault) {
	if n.radix == 10 && s.text[n.suffix:n.end] == decimalSuffix && s.has(edition.Decimals) {
		return s.decimal(n, negative)
	}
	var u unit.Unit
	if n.suffix < n.end {
		u = units.Lookup(s.text[n.suffix:n.end])
		if u == unit.None || n.radix != 10 {
			return Number{}, badSuffix
		}
	}
	whole := !n.fraction && u == unit.None
	if whole && (n.exponent == n.suffix || s.has(edition.LooseNumbers)) {
		if v, ok := s.integer(n, negative); ok && (v != 0 || !negative || n.radix != 10) {
			return Number{Kind: Int, Int: v, Float: float64(v)}, numberOK
		}
	}
	if n.radix != 10 {
		return Number{}, outOfRange
	}
	digits := strings.ReplaceAll(s.text[n.digits:n.suffix], "_", "")
	f, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return Number{}, outOfRange
	}
	value := Number{Kind: Float, Unit: u, Float: f}
	if whole && n.exponent == n.suffix && f != 0 {
		value.Kind, value.Digits = BigInt, strings.TrimLeft(digits, "0")
	}
	if negative {
		value.Float = -f
		if value.Kind == BigInt {
			value.Digits = "-" + value.Digits
		}
	}
	return value, numberOK
}

const decimalSuffix = "dec"

func (s *scanner) decimal(n numeral, negative bool) (Number, numberFault) {
	digits := strings.ReplaceAll(s.text[n.digits:n.suffix], "_", "")
	if negative {
		digits = "-" + digits
	}
	nearest, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		nearest = math.Copysign(math.MaxFloat64, nearest) // a decimal reaches further than a float
	}
	return Number{Kind: Decimal, Float: nearest, Digits: digits}, numberOK
}

// integer gives the exact value of a numeral without a fraction, if that is whole and fits.
func (s *scanner) integer(n numeral, negative bool) (int64, bool) {
	digits, scale := s.text[n.digits:n.exponent], 0
	if n.exponent < n.suffix {
		exponent, err := strconv.ParseInt(strings.ReplaceAll(s.text[n.exponent+1:n.suffix], "_", ""), 10, 16)
		if err != nil {
			return 0, false
		}
		digits = strings.ReplaceAll(digits, "_", "")
		for scale = int(exponent); scale < 0 && strings.HasSuffix(digits, "0"); scale++ {
			digits = digits[:len(digits)-1]
		}
	}
	limit, radix := uint64(math.MaxInt64), uint64(n.radix)
	if negative {
		limit++
	}
	var v uint64
	for i := range len(digits) {
		if digits[i] == '_' {
			continue
		}
		d := uint64(digitValue(digits[i]))
		if v >= 1<<58 && v > (limit-d)/radix {
			return 0, false
		}
		v = v*radix + d
	}
	for ; v != 0 && scale != 0; scale-- {
		if scale < 0 || v > limit/10 {
			return 0, false
		}
		v *= 10
	}
	if negative {
		v = -v
	}
	return int64(v), true
}

// ParseNumber reads a text that is exactly one number literal of d, with any sign, radix or unit. The suffix `dec`
// belongs to source code, and is refused.
func ParseNumber(text string, d edition.ID) (Number, bool) {
	s, start := scanner{text, d.Choices().Grammar &^ edition.Decimals}, 0
	sign := s.byteAt(0)
	if sign == '+' || sign == '-' {
		start++
	}
	if !isDigit(s.byteAt(start)) {
		return Number{}, false
	}
	n := s.number(start)
	if n.end != len(text) {
		return Number{}, false
	}
	value, fault := s.numberValue(n, sign == '-', d.Choices().Units)
	return value, fault == numberOK
}

// versionEnd returns the end of the version literal at start, or start if there is none.
func (s *scanner) versionEnd(start int) int {
	i := start
	for part := range 3 {
		if part > 0 {
			if s.byteAt(i) != '.' {
				return start
			}
			i++
		}
		from := i
		for isDigit(s.byteAt(i)) {
			i++
		}
		if i == from {
			if s.byteAt(i) != '*' || !s.has(edition.WildVersions) {
				return start
			}
			i++
		}
	}
	for lead := byte('-'); s.byteAt(i) == lead && s.runEnd(i+1) > i+1; lead = '.' {
		i = s.runEnd(i + 1)
	}
	if s.byteAt(i) == '+' && s.runEnd(i+1) > i+1 {
		i = s.runEnd(i + 1)
	}
	return i
}

// runEnd skips one run of a release or build.
func (s *scanner) runEnd(i int) int {
	for c := s.byteAt(i); isLetter(c) || isDigit(c) || c == '-'; c = s.byteAt(i) {
		i++
	}
	return i
}

// ParseVersion reads a text that is exactly one version literal. A part may be `*`.
func ParseVersion(text string) (Version, bool) {
	s := scanner{text, edition.WildVersions}
	if text == "" || s.versionEnd(0) != len(text) {
		return Version{}, false
	}
	var v Version
	text, v.Build, _ = strings.Cut(text, "+")
	text, v.Release, _ = strings.Cut(text, "-")
	var parts [3]int64
	for i := range parts {
		var digits string
		digits, text, _ = strings.Cut(text, ".")
		if digits == "*" {
			parts[i] = -1
			continue
		}
		n, err := strconv.ParseInt(digits, 10, 64)
		if err != nil {
			return Version{}, false
		}
		parts[i] = n
	}
	v.Major, v.Minor, v.Patch = parts[0], parts[1], parts[2]
	return v, true
}
