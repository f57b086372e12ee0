package schema_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"example.com/weft"
	"example.com/weft/ext/schema"
)

func file(name, text string) weft.File { return weft.File{Name: name, Data: []byte(text)} }

// report returns the faults of the schema, or else those of the data, one on each line.
func report(t *testing.T, rules string, data weft.File, options ...weft.Option) string {
	t.Helper()
	s, err := schema.Compile(t.Context(), file("dir/s.yaml", rules), options...)
	if err == nil {
		err = s.Validate(t.Context(), data)
	}
	if err == nil {
		return ""
	}
	return err.Error()
}

func TestMessages(t *testing.T) {
	for _, test := range []struct{ rules, data, want string }{
		{"{type: [string, 'null']}", "3", "1:1: expected a string or null, found 3"},
		{"{type: integer}", "80.0", ""},
		{"{enum: [ro, rw, 1]}", "wr", `1:1: expected "ro", "rw" or 1, found "wr"`},
		{"{const: {a: [1.0]}}", "a: [1]", ""},
		{"false", "a: 1", "1:1: the schema allows no value here"},
		{"{exclusiveMinimum: 0.1, multipleOf: 0.25}", "0.1", "1:1: expected more than 0.1, found 0.1\n1:1: expected a multiple of 0.25, found 0.1"},
		{"{multipleOf: 0.01}", "19.99", ""},
		{"{maximum: 12345678901234567.88}", "12345678901234567.89", "1:1: expected at most 12345678901234567.88, found 12345678901234567.89"},
		{"{maximum: 1}", ".inf", "1:1: expected at most 1, found +Inf"},
		{"{minLength: 2, pattern: '^\\d'}", "é", "1:1: expected at least 2 characters, found 1\n1:1: expected text that matches `^\\d`, found \"é\""},
		{"{maxLength: 18446744073709551615}", "x", ""},
		{"{format: ipv4}", "x", ""},
		{"{prefixItems: [{}], items: false}", "[1, 2]", "1:5: [1]: this item is not allowed"},
		{"{uniqueItems: true}", "[{a: 1, b: 2}, 1, {b: 2.0, a: 1}]", "1:19: [2]: an object is the same as item [0], and the items must differ"},
		{"{contains: {type: string}}", "[1]", "1:1: expected at least 1 matching item, found 0"},
		{"{properties: {a: {required: [b]}}, additionalProperties: false}", "c.d: 1\na:\n  x: 1", "1:1: [\"c.d\"]: this field is not allowed\n3:3: a: the field `b` is missing"},
		{"{dependentRequired: {cert: [key]}}", "cert: x", "1:1: the field `key` is missing, and `cert` needs it"},
		{"{propertyNames: {maxLength: 1}}", "a: 1\nbb: 2", "2:1: bb: this name is not allowed: expected at most 1 character, found 2"},
		{"{not: {required: [a, b]}}", "{a: 1, b: 2}", "1:1: the fields `a` and `b` are not allowed together"},
		{"{allOf: [{properties: {a: {type: string}}}], unevaluatedProperties: false}", "a: 1\nb: 2", "1:4: a: expected a string, found 1\n2:1: b: this field is not allowed"},
		{"{oneOf: [{}, {type: integer}]}", "1", "1:1: 1 fits 2 of the forms that the schema gives, and must fit only one"},

		// The closest branch.
		{"{anyOf: [{type: string}, {type: array}, {const: true}]}", "3", "1:1: expected a string, a list or true, found 3"},
		{"{oneOf: [{type: string}, {type: array, items: {type: string}}]}", "[a, 1]", "1:5: [1]: expected a string, found 1"},
		{"{oneOf: [{required: [image]}, {required: [build]}]}", "a: 1", "1:1: the field `image` or `build` is missing"},
		{"{anyOf: [{required: [x]}, {properties: {a: {type: string}, b: {type: string}}}]}", "a: 1\nb: 2", "1:4: a: expected a string, found 1\n2:4: b: expected a string, found 2"},
		{"{oneOf: [{properties: {kind: {const: a}}}, {properties: {kind: {const: b}}, required: [x, y]}]}", "kind: b", "1:1: the field `x` is missing\n1:1: the field `y` is missing"},
		{"{oneOf: [{properties: {kind: {const: a}}}, {properties: {kind: {const: b}}, required: [x]}]}", "kind: c", `1:7: kind: expected "a" or "b", found "c"`},

		// Drafts.
		{"{$schema: 'https://json-schema.org/draft-04/schema', maximum: 1, exclusiveMaximum: true}", "1", "1:1: expected less than 1, found 1"},
		{"{$schema: 'http://json-schema.org/draft-07/schema#', definitions: {n: {}}, items: {$ref: '#/definitions/n', const: 1}}", "[2]", ""},
		{"{$ref: 'https://json-schema.org/draft/2020-12/schema'}", "items: {minimum: x}", `1:18: items.minimum: expected a number, found "x"`},
		{"{$ref: list, $defs: {item: {$dynamicAnchor: item, type: string}, list: {$id: list, items: {$dynamicRef: '#item'}, $defs: {any: {$dynamicAnchor: item}}}}}",
			"[1]", "1:2: [0]: expected a string, found 1"},
		{"{$schema: 'https://json-schema.org/draft/2019-09/schema', $recursiveAnchor: true, $ref: tree, maxItems: 1, " +
			"$defs: {tree: {$id: tree, $recursiveAnchor: true, items: {$recursiveRef: '#'}}}}", "[[1, 2]]", "1:2: [0]: expected at most 1 item, found 2"},

		// Streams.
		{"{type: object}", "a: 1\n---\n---\n- 1\n---\n2", "4:1: expected an object, found a list\n6:1: expected an object, found 2"},
	} {
		if got := strings.ReplaceAll(report(t, test.rules, file("d.yaml", test.data)), "d.yaml:", ""); got != test.want {
			t.Errorf("%s on %q:\n got %s\nwant %s", test.rules, test.data, got, test.want)
		}
	}
}

func TestPlacesInEveryKindOfFile(t *testing.T) {
	const rules = "{properties: {port: {maximum: 9}}, items: {$ref: '#'}}"
	for _, test := range []struct{ name, text, want string }{
		{"a.toml", "x = 1\nport = 10", "a.toml:2:8: port: "},
		{"a.jsonc", "// c\n{\"port\": 10}", "a.jsonc:2:10: port: "},
		{"a.csv", "x,port\na,1\nb,10\n", "a.csv:3:3: [1].port: "},
		{"a.stof", "x: 5\nport: self.x * 2", "a.stof:2:7: port: expected at most 9, found 10"},
		{"a.json", "{", "a.json:1:2: expected a key"},
	} {
		if got := report(t, rules, file(test.name, test.text), weft.WithInferredColumns()); !strings.HasPrefix(got, test.want) {
			t.Errorf("%s: got %s", test.name, got)
		}
	}
}

func TestOverridesAreChecked(t *testing.T) {
	got := report(t, "{additionalProperties: {type: string}}", file("a.yaml", "a: 1\nb: 2"), weft.WithValue("a", "x"))
	if want := "a.yaml:2:4: b: expected a string, found 2"; got != want {
		t.Errorf("got %s", got)
	}
}

func TestFormatsAndSuggestions(t *testing.T) {
	s, err := schema.Compile(t.Context(), file("s", `{"allOf": [{"properties": {"address": {"format": "ipv4"}}}], "unevaluatedProperties": false}`))
	if err != nil {
		t.Fatal(err)
	}
	e, _ := errors.AsType[*weft.Error](s.WithFormats().Validate(t.Context(), file("d.yaml", "adress: 1\naddress: x")))
	if e == nil || e.Hint != "did you mean `address`?" || len(e.More) != 1 || !strings.Contains(e.More[0].Message, `expected the format ipv4, found "x"`) {
		t.Errorf("got %v", e)
	}
}

func TestReferences(t *testing.T) {
	files := weft.WithFS(fstest.MapFS{
		"dir/parts/a b.yaml": {Data: []byte("$defs: {port: {$ref: ../../int.json}}")},
		"int.json":           {Data: []byte(`{"type": "integer"}`)},
		"dir/bad.json":       {Data: []byte("{\n\"type\": 3}")},
	})
	for rules, want := range map[string]string{
		"{$ref: 'parts/a%20b.yaml#/$defs/port'}":                 `d.yaml:1:1: expected an integer, found "x"`,
		"{$id: 'https://a.invalid/v/s.json', $ref: ../int.json}": `d.yaml:1:1: expected an integer, found "x"`,
		"{$id: 'https://a.invalid/v/s.json', $ref: none.json}":   "dir/s.yaml:1:43: the schema refers to https://a.invalid/v/none.json, and nothing is fetched",
		"{$ref: 'https://b.invalid/int.json'}":                   "dir/s.yaml:1:8: the schema refers to https://b.invalid/int.json, and nothing is fetched",
		"{$ref: '#/$defs/none'}":                                 "dir/s.yaml:1:8: the schema has no part #/$defs/none",
		"{$ref: '#/x/0', x: [{minimum: x}]}":                     "dir/s.yaml:1:31: the schema is faulty: x[0].minimum: expected a number",
		"{$schema: 'http://json-schema.org/draft-03/schema#'}":   "dir/s.yaml:1:11: http://json-schema.org/draft-03/schema is none of the drafts",
		"{$ref: bad.json}":                                       "dir/bad.json:2:9: the schema is faulty: type: expected ",
		"properties:\n  a: {minimum: x}":                         `dir/s.yaml:2:16: the schema is faulty: properties.a.minimum: expected a number, found "x"`,
		"{pattern: '('}":                                         "dir/s.yaml:1:11: the schema is faulty: pattern: expected the format regex",
	} {
		if got := report(t, rules, file("d.yaml", "x"), files); !strings.HasPrefix(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", rules, got, want)
		}
	}
	if _, err := schema.Compile(t.Context(), file("s.yaml", "{$ref: schema.go}")); !errors.Is(err, weft.ErrRefused) {
		t.Errorf("without a grant: got %v", err)
	}
}

func TestLimits(t *testing.T) {
	doubling := func(keyword string) string {
		text := "$ref: '#/$defs/0'\n$defs:\n  '50': false\n"
		for i := range 50 {
			text += fmt.Sprintf("  '%d': {%s: [$ref: '#/$defs/%[3]d', $ref: '#/$defs/%[3]d']}\n", i, keyword, i+1)
		}
		return text
	}
	for _, test := range []struct{ rules, want string }{
		{doubling("anyOf"), "step limit exceeded"},
		{doubling("allOf"), "memory limit exceeded"},
		{"{$ref: '#'}", "depth limit exceeded"},
		{"{pattern: '^(a+)+$'}", "d.yaml:1:1: expected text that matches"},
		{"{pattern: '^(?=a)(a|aa?)+\\1$'}", "step limit exceeded"},
	} {
		got := report(t, test.rules, file("d.yaml", strings.Repeat("a", 80)+"!"), weft.WithLimits(weft.Limits{Steps: 1e6, Memory: 4 << 20}))
		if !strings.HasPrefix(got, test.want) {
			t.Errorf("%.60q: got %.200s", test.rules, got)
		}
	}
	s, err := schema.Compile(t.Context(), file("s.yaml", doubling("anyOf")), weft.WithLimits(weft.Limits{Steps: weft.NoLimit}))
	if err != nil {
		t.Fatal(err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := s.Validate(ended, file("d.json", "1")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestOneSchemaServesManyGoroutines(t *testing.T) {
	s, err := schema.Compile(t.Context(), file("s.yaml", "{items: {anyOf: [{pattern: '^(?!x)', type: string}, {maximum: 3, type: integer}]}}"))
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			if err := s.Validate(t.Context(), file("d.json", fmt.Sprintf(`["a", %d]`, i))); (err == nil) != (i <= 3) {
				t.Errorf("%d: got %v", i, err)
			}
		})
	}
	group.Wait()
}
