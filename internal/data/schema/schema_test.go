package schema

import (
	"flag"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/dlclark/regexp2/v2"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"pgregory.net/rapid"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func nowhere(value.Path) (key, val source.Location) { return key, val }

// verdict compiles a schema and checks data, both in JSON. It returns the faults and the library's own verdict.
func verdict(rules, data string) (faults source.Errors, library func() error, err error) {
	defer value.Recover(&err)
	h := value.NewHeap(value.Limits{Steps: 1e6, Memory: 32 << 20, Nesting: 20, Depth: 200})
	main, err := format.ParseJSON(h, "s", rules)
	if err != nil {
		return nil, nil, err
	}
	v, err := format.ParseJSON(h, "d", data)
	if err != nil {
		return nil, nil, err
	}
	s, err := Compile(h, Document{Name: "s", Value: main, Locate: nowhere}, func(string) (Document, error) { return Document{}, fs.ErrNotExist })
	if err != nil {
		return nil, nil, err
	}
	library = func() error {
		theirs, err := jsonschema.UnmarshalJSON(strings.NewReader(data))
		if err != nil {
			return err
		}
		return s.root.Validate(theirs)
	}
	return Report(h, s.Check(h, v, true), nowhere), library, nil
}

func drawData(t *rapid.T, depth int) string {
	shape := rapid.SampledFrom([]string{"1", "2.0", "2.5", `"a"`, `"bc"`, "null", "true", "[]", "[@]", "[@,@]", "[@,@,@]", "{}", `{"a":@}`, `{"a":@,"b":@}`, `{"b":@,"cc":@}`}).Draw(t, "data")
	for strings.Contains(shape, "@") {
		part := "1"
		if depth < 2 {
			part = drawData(t, depth+1)
		}
		shape = strings.Replace(shape, "@", part, 1)
	}
	return shape
}

// drawSchema draws some keywords, in which @ stands for a subschema.
func drawSchema(t *rapid.T, depth int) string {
	if depth == 3 || depth > 0 && rapid.IntRange(0, 5).Draw(t, "leaf") == 0 {
		return rapid.SampledFrom([]string{"true", "false", `{"type":"integer"}`}).Draw(t, "leaf")
	}
	keywords := []string{
		`"type":["integer","object"]`, `"enum":[2,"a",[1],{"a":1}]`, `"minimum":2`, `"exclusiveMaximum":2.5`, `"multipleOf":2`, `"maxLength":1`,
		`"pattern":"^b"`, `"required":["a"]`, `"minProperties":2`, `"maxItems":2`, `"uniqueItems":true`, `"dependentRequired":{"a":["b"]}`,
		`"properties":{"a":@,"b":@}`, `"patternProperties":{"^[bc]":@}`, `"additionalProperties":@`, `"propertyNames":@`, `"dependentSchemas":{"b":@}`,
		`"prefixItems":[@]`, `"items":@`, `"contains":@,"maxContains":2`, `"unevaluatedProperties":@`, `"unevaluatedItems":@`,
		`"allOf":[@,@]`, `"anyOf":[@,@]`, `"oneOf":[@,@]`, `"not":@`, `"if":@,"then":@,"else":@`,
	}
	text := "{" + strings.Join(rapid.SliceOfNDistinct(rapid.SampledFrom(keywords), 1, 3, rapid.ID).Draw(t, "keywords"), ",") + "}"
	for strings.Contains(text, "@") {
		text = strings.Replace(text, "@", drawSchema(t, depth+1), 1)
	}
	return text
}

func TestVerdictsAreThoseOfTheLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rules := drawSchema(t, 0)
		for range 3 {
			data := drawData(t, 0)
			faults, library, err := verdict(rules, data)
			if err != nil {
				t.Fatal(err)
			}
			if theirs := library(); (len(faults) == 0) != (theirs == nil) {
				t.Fatalf("%s on %s: got %v, and the library %v", rules, data, faults, theirs)
			}
		}
	})
}

func TestPatternsAreThoseOfECMAScript(t *testing.T) {
	texts := []string{"", "a", "a\n", "\r", "\u2028", "\u00a0", "\uFEFF", "\v", "é", "٣", "😀", "\x01", "\b", "[", "-", "α", "aa"}
	for text, linear := range map[string]bool{
		`^a$`: true, `^.$`: true, `^\s$`: true, `^\S$`: true, `^[\S]$`: true, `^[^\s]$`: true, `\d`: true, `\w`: true, `\cA`: true, `[\b]`: true,
		`[[]`: true, `[]`: true, `^[^]$`: true, `\u00e9`: true, `\u{1F600}`: true, `\ud83d\ude00`: true, `\p{Letter}`: true, `\p{Script=Greek}`: true,
		`^(?<x>a){2}`: true, `[\-]`: true, `\x01`: true, `^(?!a)`: false, `(?<=a)a`: false, `(a)\1`: false,
	} {
		c := check{h: value.NewHeap(value.Limits{})}
		p, err := compilePattern(c.h, text)
		if err != nil || (p.linear != nil) != linear {
			t.Fatalf("%s: got %+v, %v", text, p, err)
		}
		oracle := regexp2.MustCompile(text, regexp2.ECMAScript|regexp2.Unicode)
		for _, subject := range texts {
			if want, _ := oracle.MatchString(subject); c.matches(p, subject) != want {
				t.Errorf("%s on %q: want %v", text, subject, want)
			}
		}
	}
}

// FuzzSchema checks that any schema and data give faults with a message, or an error, and never a panic.
func FuzzSchema(f *testing.F) {
	f.Add(`{"$id":"a","$dynamicAnchor":"x","oneOf":[{"pattern":"^\\u00e9[\\s-]\\p{L}"},{"items":{"$dynamicRef":"#x"},"uniqueItems":true}],"multipleOf":0.5}`, `["é",[1.5]]`)
	f.Add(`{"$schema":"http://json-schema.org/draft-04/schema","properties":{"a":{"$ref":"#/definitions/b"}},"definitions":{"b":{"enum":[1],"format":"regex"}}}`, `{"a":"("}`)
	f.Fuzz(func(t *testing.T, rules, data string) {
		faults, _, _ := verdict(rules, data)
		for _, fault := range faults {
			if fault.Message == "" {
				t.Fatal("a fault without a message")
			}
		}
	})
}
