package schema

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func (c *check) object(s *jsonschema.Schema, v value.Value, dealtWith seen) bool {
	o := v.Object()
	fits := c.count(o.Len(), s.MinProperties, s.MaxProperties, "field")
	fits = c.required(o, s.Required, "") && fits
	for i := 0; i < o.Len() && c.goesOn(fits); i++ {
		name, _, _ := o.At(i)
		c.h.Scan(len(name) + 32)
		fits = c.field(s, v, i, dealtWith) && fits
		fits = (s.PropertyNames == nil || c.fieldName(s.PropertyNames, name)) && fits
		fits = c.dependencies(s, v, name, dealtWith) && fits
	}
	return fits
}

// required checks that o has some fields. Because names the field that makes them necessary, if one does.
func (c *check) required(o *value.Object, names []string, because string) bool {
	fits := true
	for _, name := range names {
		c.h.Scan(len(name) + 32)
		if _, found := o.Get(name); !found {
			fits = c.fail(func() Fault { return Fault{kind: missing, wanted: []string{quoteName(name)}, detail: because} })
		}
	}
	return fits
}

// field checks field number i of v.
func (c *check) field(s *jsonschema.Schema, v value.Value, i int, dealtWith seen) bool {
	name, _, _ := v.Object().At(i)
	declared, known := s.Properties[name]
	fits := !known || c.applyToChild(declared, v, i)
	for _, expression := range c.patternsOf(s) {
		if c.matches(expression, name) {
			known = true
			fits = c.applyToChild(s.PatternProperties[expression], v, i) && fits
		}
	}
	if known || s.AdditionalProperties != nil {
		dealtWith.mark(i)
	}
	if known {
		return fits
	}
	return c.undeclared(s, s.AdditionalProperties, v, i)
}

// undeclared is additional for a field or an item of v that nothing in s declares. If it is a field that is forbidden,
// the fault suggests one that s has.
func (c *check) undeclared(s *jsonschema.Schema, rule any, v value.Value, i int) bool {
	before := len(c.faults)
	fits := c.additional(rule, v, i)
	if len(c.faults) == before+1 && c.faults[before].kind == forbidden && v.Object() != nil {
		name, _, _ := v.Object().At(i)
		names := c.declaredNames(nil, s, 0)
		slices.Sort(names)
		names = slices.DeleteFunc(names, func(declared string) bool { return declared == name })
		c.faults[before].suggestion = source.Nearest(name, c.h.Candidates(slices.Values(names)))
	}
	return fits
}

// declaredNames appends the names of the properties of s, and of the subschemas that it includes.
func (c *check) declaredNames(names []string, s *jsonschema.Schema, depth int) []string {
	const deepest, enough = 4, 1000
	if s == nil || depth > deepest || len(names) > enough {
		return names
	}
	c.h.Step(1 + len(s.Properties))
	names = slices.AppendSeq(names, maps.Keys(s.Properties))
	for _, included := range s.AllOf {
		names = c.declaredNames(names, included, depth+1)
	}
	return c.declaredNames(names, s.Ref, depth+1)
}

// patternsOf returns the keys of patternProperties in a fixed order, so that faults come in one too.
func (c *check) patternsOf(s *jsonschema.Schema) []jsonschema.Regexp {
	if len(s.PatternProperties) == 0 {
		return nil
	}
	c.h.Step(len(s.PatternProperties))
	return slices.SortedFunc(maps.Keys(s.PatternProperties), func(a, b jsonschema.Regexp) int { return strings.Compare(a.String(), b.String()) })
}

// additional checks field or item number i of v against a rule that is nil, a bool or a subschema.
func (c *check) additional(rule any, v value.Value, i int) bool {
	switch rule := rule.(type) {
	case *jsonschema.Schema:
		return c.applyToChild(rule, v, i)
	case bool:
		return rule || c.applyToChild(&jsonschema.Schema{Bool: new(false)}, v, i)
	}
	return true
}

func (c *check) fieldName(s *jsonschema.Schema, name string) bool {
	first := len(c.faults)
	c.path = append(c.path, value.Str(name))
	fits := c.apply(s, value.Str(name), nil)
	c.path = c.path[:len(c.path)-1]
	for i := first; i < len(c.faults); i++ {
		c.faults[i].ofName = true
	}
	return fits
}

// dependencies checks what follows from v's having a field.
func (c *check) dependencies(s *jsonschema.Schema, v value.Value, name string, dealtWith seen) bool {
	fits := c.required(v.Object(), s.DependentRequired[name], name)
	if dependent := s.DependentSchemas[name]; dependent != nil {
		fits = c.apply(dependent, v, dealtWith) && fits
	}
	switch dependency := s.Dependencies[name].(type) {
	case []string:
		fits = c.required(v.Object(), dependency, name) && fits
	case *jsonschema.Schema:
		fits = c.apply(dependency, v, dealtWith) && fits
	}
	return fits
}

// count checks the number of fields, items or characters against bounds that may be nil.
func (c *check) count(n int, least, most *int, noun string) bool {
	switch {
	case least != nil && n < *least:
		return c.failf("expected at least %s, found %d", source.Count(*least, noun), n)
	case most != nil && n > *most:
		return c.failf("expected at most %s, found %d", source.Count(*most, noun), n)
	}
	return true
}

// itemRules returns the subschemas of the first items, and the rule for the others, in the spelling of any draft.
func itemRules(s *jsonschema.Schema) (first []*jsonschema.Schema, rest any) {
	if tuple, ok := s.Items.([]*jsonschema.Schema); ok {
		return tuple, s.AdditionalItems
	}
	if s.Items2020 != nil {
		return s.PrefixItems, s.Items2020
	}
	return s.PrefixItems, s.Items
}

func (c *check) list(s *jsonschema.Schema, v value.Value, dealtWith seen) bool {
	items := v.List().Items()
	fits := c.count(len(items), s.MinItems, s.MaxItems, "item")
	first, rest := itemRules(s)
	for i := 0; i < len(items) && (i < len(first) || rest != nil) && c.goesOn(fits); i++ {
		c.h.Step(1)
		rule := rest
		if i < len(first) {
			rule = first[i]
		}
		dealtWith.mark(i)
		fits = c.additional(rule, v, i) && fits
	}
	fits = c.goesOn(fits) && (s.Contains == nil || c.contains(s, v, dealtWith)) && fits
	return c.goesOn(fits) && (!s.UniqueItems || c.unique(items)) && fits
}

func (c *check) contains(s *jsonschema.Schema, v value.Value, dealtWith seen) bool {
	matches := 0
	for i := range size(v) {
		if !c.quietly(func() bool { return c.applyToChild(s.Contains, v, i) }) {
			continue
		}
		matches++
		if s.DraftVersion >= 2020 {
			dealtWith.mark(i)
		}
	}
	return c.count(matches, cmp.Or(s.MinContains, new(1)), s.MaxContains, "matching item")
}

func (c *check) unique(items []value.Value) bool {
	const entrySize = 64
	fits, charged := true, 0
	positions := make(map[string]int)
	key := value.Buffer{Heap: c.h}
	for i := 0; i < len(items) && c.goesOn(fits); i++ {
		key.Data = key.Data[:0]
		c.appendKey(&key, items[i])
		if earlier, repeated := positions[string(key.Data)]; repeated {
			c.path = append(c.path, value.Int(int64(i)))
			fits = c.failf("%s is the same as item [%d], and the items must differ", shown{items[i]}, earlier)
			c.path = c.path[:len(c.path)-1]
			continue
		}
		c.h.Charge(entrySize + len(key.Data))
		charged += entrySize + len(key.Data)
		positions[string(key.Data)] = i
	}
	c.h.Release(charged + cap(key.Data))
	return fits
}

// appendKey writes a text that two values share just if they are equal as JSON.
func (c *check) appendKey(key *value.Buffer, v value.Value) {
	c.h.Scan(len(v.Str()) + 32)
	switch {
	case v.Object() != nil:
		names, _, _ := v.Object().Plain()
		c.h.Step(4 * len(names))
		key.AddByte('{')
		for _, name := range slices.Sorted(slices.Values(names)) {
			held, _ := v.Object().Get(name)
			c.appendKey(key, value.Str(name))
			c.appendKey(key, held)
		}
	case v.IsList():
		key.AddByte('[')
		for _, item := range v.List().Items() {
			c.appendKey(key, item)
		}
	case isText(v):
		key.AddByte('"')
		key.AddNumber(value.Int(int64(len(v.Str()))))
		key.AddByte(':')
		key.Add(v.Str())
	case v.IsNumber() && !v.IsInt() && c.exact(v) != nil:
		key.Add(c.exact(v).RatString())
	default:
		key.Add(shown{v}.String())
	}
	key.AddByte(';')
}
