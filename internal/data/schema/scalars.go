package schema

import (
	"cmp"
	"encoding/json"
	"math"
	"math/big"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// isText counts a blob as a string, as YAML writes it.
func isText(v value.Value) bool { return v.IsStr() || v.Kind() == value.KindBlob }

// typeOf returns the set of one type.
func typeOf(name string) (set jsonschema.Types) {
	set.Add(name)
	return set
}

// kind checks the keyword type.
func (c *check) kind(s *jsonschema.Schema, v value.Value) bool {
	if s.Types == nil {
		return true
	}
	allows := func(name string) bool { return *s.Types&typeOf(name) != 0 }
	var fits bool
	switch {
	case isText(v):
		fits = allows("string")
	case v.Object() != nil:
		fits = allows("object")
	case v.IsList():
		fits = allows("array")
	case v.IsNumber():
		fits = allows("number") || allows("integer") && c.isWhole(v)
	case v.IsNull():
		fits = allows("null")
	default:
		fits = allows("boolean")
	}
	return fits || c.fail(func() Fault { return Fault{kind: unexpected, wanted: typeNames(*s.Types), found: v} })
}

func typeNames(set jsonschema.Types) (names []string) {
	for _, known := range [...][2]string{
		{"string", "a string"}, {"integer", "an integer"}, {"number", "a number"}, {"boolean", "a boolean"},
		{"array", "a list"}, {"object", "an object"}, {"null", "null"},
	} {
		if set&typeOf(known[0]) != 0 {
			names = append(names, known[1])
		}
	}
	return names
}

func (c *check) isWhole(v value.Value) bool {
	if v.IsInt() {
		return true
	}
	exact := c.exact(v)
	return exact != nil && exact.IsInt()
}

// exact returns a number by the digits that it was written with, so that 0.1 is a tenth, or nil if it is not finite.
func (c *check) exact(v value.Value) *big.Rat {
	if digits := v.ToDecimal(); digits != nil {
		v = value.Decimal(digits)
	}
	c.work(v.Words())
	return v.ToRational()
}

// work charges for dividing numbers of that many words.
func (c *check) work(words int) { c.h.Step(16 + words*(4+words/16)) }

// choices checks the keywords const and enum.
func (c *check) choices(s *jsonschema.Schema, v value.Value) bool {
	return (s.Const == nil || c.among([]any{*s.Const}, v)) && (s.Enum == nil || c.among(s.Enum.Values, v))
}

func (c *check) among(choices []any, v value.Value) bool {
	if slices.ContainsFunc(choices, func(choice any) bool { return c.equals(v, choice) }) {
		return true
	}
	return c.fail(func() Fault {
		fault := Fault{kind: unexpected, found: v, onlyChoice: len(choices) == 1}
		var words []string
		for _, choice := range choices {
			c.h.Step(8)
			if len(fault.wanted) <= mostListed {
				fault.wanted = append(fault.wanted, c.spell(choice))
			}
			if word, ok := choice.(string); ok && v.IsStr() {
				words = append(words, word)
			}
		}
		if len(words) > 1 {
			fault.suggestion = source.Nearest(v.Str(), c.h.Candidates(slices.Values(words)))
		}
		return fault
	})
}

// spell shows a value of the schema in a message.
func (c *check) spell(choice any) string {
	if word, ok := choice.(string); ok {
		return shown{value.Str(word)}.String()
	}
	text, _ := json.Marshal(choice) // it came from JSON
	c.h.Step(len(text))
	return source.Clip(string(text), longestShown)
}

// equals compares a value of the data with one of the schema.
func (c *check) equals(v value.Value, other any) bool {
	c.h.Step(1)
	switch other := other.(type) {
	case string:
		c.h.Scan(min(len(other), len(v.Str())))
		return isText(v) && v.Str() == other
	case bool:
		return value.Same(v, value.Bool(other))
	case json.Number:
		return v.IsNumber() && c.equalsNumber(v, string(other))
	case []any:
		return v.IsList() && slices.EqualFunc(v.List().Items(), other, c.equals)
	case map[string]any:
		if v.Object() == nil || v.Object().Len() != len(other) {
			return false
		}
		for name, held := range v.Object().Fields {
			if theirs, found := other[name]; !found || !c.equals(held, theirs) {
				return false
			}
		}
		return true
	}
	return v.IsNull()
}

func (c *check) equalsNumber(v value.Value, digits string) bool {
	if whole, err := strconv.ParseInt(digits, 10, 64); err == nil && v.IsInt() {
		return v.Int() == whole
	}
	c.work(len(digits) / 19)
	theirs, _ := new(big.Rat).SetString(digits)
	order, ordered := c.compare(v, theirs)
	return ordered && order == 0
}

// compare orders a number of the data and one of the schema. NaN has no order.
func (c *check) compare(v value.Value, bound *big.Rat) (order int, ordered bool) {
	if v.IsInt() && bound.IsInt() && bound.Num().IsInt64() {
		return cmp.Compare(v.Int(), bound.Num().Int64()), true
	}
	c.work(wordsOf(bound))
	if exact := c.exact(v); exact != nil {
		return exact.Cmp(bound), true
	}
	return cmp.Compare(v.ToFloat(), 0), !math.IsNaN(v.ToFloat())
}

func wordsOf(r *big.Rat) int { return (r.Num().BitLen() + r.Denom().BitLen()) / 64 }

func (c *check) number(s *jsonschema.Schema, v value.Value) bool {
	fits := true
	for _, rule := range [...]struct {
		bound       *big.Rat
		least, most int // the orders that it allows
		words       string
	}{
		{s.Minimum, 0, 1, "at least"}, {s.ExclusiveMinimum, 1, 1, "more than"},
		{s.Maximum, -1, 0, "at most"}, {s.ExclusiveMaximum, -1, -1, "less than"},
	} {
		if rule.bound == nil {
			continue
		}
		if order, ordered := c.compare(v, rule.bound); !ordered || order < rule.least || order > rule.most {
			fits = c.failf("expected %s %s, found %s", rule.words, shownBound{rule.bound}, shown{v})
		}
	}
	if s.MultipleOf != nil && !c.isMultiple(v, s.MultipleOf) {
		fits = c.failf("expected a multiple of %s, found %s", shownBound{s.MultipleOf}, shown{v})
	}
	return fits
}

func (c *check) isMultiple(v value.Value, of *big.Rat) bool {
	c.work(wordsOf(of))
	exact := c.exact(v)
	return exact != nil && of.Sign() != 0 && new(big.Rat).Quo(exact, of).IsInt()
}

func (c *check) text(s *jsonschema.Schema, v value.Value) bool {
	text, fits := v.Str(), true
	if s.MinLength != nil || s.MaxLength != nil {
		c.h.Scan(len(text))
		fits = c.count(utf8.RuneCountInString(text), s.MinLength, s.MaxLength, "character")
	}
	if s.Pattern != nil && !c.matches(s.Pattern, text) {
		fits = c.failf("expected text that matches %s, found %s", shownPattern{s.Pattern}, shown{v})
	}
	if s.Format == nil || !c.formats {
		return fits
	}
	if err := c.format(s.Format, text); err != nil {
		return c.failf("expected the format %s, found %s: %s", s.Format.Name, shown{v}, source.Clip(err.Error(), 120))
	}
	return fits
}

func (c *check) format(f *jsonschema.Format, text string) error {
	c.h.Step(16 + len(text))
	if f.Name != "regex" {
		return f.Validate(text)
	}
	// The library's own test would charge the compilation that is over.
	before := c.h.Available()
	p, err := compilePattern(c.h, text)
	c.h.Release(int(max(before-c.h.Available(), 0)))
	if err != nil {
		return err
	}
	return p.lenient
}
