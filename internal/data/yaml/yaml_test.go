package yaml

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func parse(text string) (events []Event, err error) {
	defer value.Recover(&err)
	Parse(value.NewHeap(value.Limits{}), source.NewFile("in", text), func(e *Event) { events = append(events, *e) })
	return events, nil
}

// outline spells the events of a text, and checks that their ranges follow each other inside it. A plain scalar starts
// with =, a tag is in angle brackets, and a dot ends a collection.
func outline(t *testing.T, text string) (string, error) {
	t.Helper()
	events, err := parse(text)
	var words []string
	var end source.Pos
	for _, e := range events {
		whole := e.Whole()
		if whole.Start < end || e.Start < whole.Start || e.End < e.Start || int(e.End) > len(text) {
			t.Fatalf("%q: %+v is out of place after %d", text, e, end)
		}
		end = e.End
		if e.Anchor != 0 {
			words = append(words, "&")
		}
		if e.Tag != "" {
			words = append(words, "<"+e.Tag+">")
		}
		switch {
		case e.Kind == Alias:
			words = append(words, "*"+e.Text)
		case e.Kind == Scalar && e.Style == Plain:
			words = append(words, "="+e.Text)
		case e.Kind == Scalar:
			words = append(words, strconv.Quote(e.Text))
		default:
			words = append(words, map[Kind]string{Document: "---", Sequence: "[", Mapping: "{", End: "."}[e.Kind])
		}
	}
	return strings.Join(words, " "), err
}

type example struct{ text, want string }

func validTexts() []example {
	return []example{
		// Streams.
		{"", ""},
		{"# only\n \t\n...\n", ""},
		{"a\n...\nb\n--- c\n---\n... # end\n", "--- =a --- =b --- =c --- ="},
		{"%YAML \t 1.7 # later\n%NEXT a b\n\t\n---\nx\n%y", "--- =x %y"},
		{"---a\n...b", "--- =---a ...b"},
		{"a: 1\n\uFEFF---\n\uFEFFb: 2\n\uFEFF# c\n", "--- { =a =1 . --- { =b =2 ."},
		{"a: 1\rb: 'x\ry'\n", `--- { =a =1 =b "x y" .`},
		// Block collections.
		{"a:\n- b\n-\n- - c\n  - d: 1\n    e:\nf:\n    g", "--- { =a [ =b = [ =c { =d =1 =e = . . . =f =g ."},
		{"? a\n? |\n  b\n: - c\n  -\td\n:\n? \n: k: v", `--- { =a = "b\n" [ =c =d . = = = { =k =v . .`},
		{"a  : \t b\n'c' : :d\n  x", `--- { =a =b "c" =:d x .`},
		{"-\t-1\n- :x\n- ?y\n- ::", "--- [ =-1 =:x =?y { =: = . ."},
		{"a:\n \tb\n\t\nc: d\n\t# e\n", "--- { =a =b =c =d ."},
		// Flow collections.
		{"[a, [b,], {c, d: , : e, 'f':g, h:i}, ]", `--- [ =a [ =b . { =c = =d = = =e "f" =g =h:i = . .`},
		{"[a: b, ? c\n d : e, : f, \"g\":[h], ?i, -j]", `--- [ { =a =b . { =c d =e . { = =f . { "g" [ =h . . =?i =-j .`},
		{"\t{ 'a' # c\n  :b, c\n d\n : e, ? }", `--- { "a" =b =c d =e = = .`},
		{"{a: !!str, !!str : &x, y: [&z\n !t\n 1]}", "--- { =a <!!str> = <!!str> = & = =y [ & <!t> =1 . ."},
		// Scalars.
		{"a#b  c \n\n \t\n d\n\te # f", "--- =a#b  c\n\nd e"},
		{"- a\n  - b\n- 'it''s \n\n  \\ '", `--- [ =a - b "it's\n\\ " .`},
		{"\"\\x41\\u00e9\\U0001F9F5\\ud83e\\uddf5\\e\\/\\_\\\t \n a \\\n  \\ b\\\n\n c\"", `--- "Aé🧵🧵\x1b/\u00a0\t a  b\nc"`},
		{"['\x7f\u0092\uFFFE', a\u0085b]", "--- [ \"\\x7f\\u0092\\ufffe\" =a\u0085b ."},
		{"- |\n\n  a\n   b\n\n- |-\n a\n\n- |+ # c\n a\n\n- |2-\n   a\n- |\n- |+\n  ", `--- [ "\na\n b\n" "a" "a\n\n" " a" "" "\n" .`},
		{">\n a\n b\n\n c\n  d\n \te\n f\n\n# end", `--- "a b\nc\n d\n\te\nf\n"`},
		{"--- |\na\n# b\n%c\n...\n--- >\nd\n---\n", `--- "a\n# b\n%c\n" --- "d\n" --- =`},
		{"a: |\n \t\nb: |\n  x\n # c\n\t\nd: |\n  y", `--- { =a "\t\n" =b "x\n" =d "y" .`},
		{"a: |\n x\n  ", `--- { =a "x\n \n" .`},
		// Properties.
		{"&m\n&k !t a: !u\n  &v\n  - *k\n*k : &é\n&e : *é", "--- & { & <!t> =a & <!u> [ *k . *k & = & = *é ."},
		{"a: &b: 1\nc: *b:\nd: !t\n   >1\n  x", `--- { =a & =1 =c *b: =d <!t> " x" .`},
		{"%TAG !e! tag:x,1:\n%TAG ! !my-\n--- [!e!a%21 1, !b 2, ! 3, !<tag:yaml.org,2002:int> 4]", "--- [ <tag:x,1:a!> =1 <!my-b> =2 <!> =3 <!!int> =4 ."},
		// What the specification forbids, and files have.
		{"a:\n  b: [\n\tc,\nd\n]\n  e: \"f\ng\"", `--- { =a { =b [ =c =d . =e "f g" . .`},
		{"a:\n|\n x\nb: &k c\n*k: d", `--- { =a "x\n" =b & =c *k =d .`},
		{"a: >\n    \n  # c\nb:", `--- { =a "" =b = .`},
	}
}

func faultyTexts() []example {
	return []example{
		{"%YAML 1.2\na", "2:1: directives must be followed"},
		{"%YAML 2.0\n---", "1:7: this is not a version"},
		{"%YAML 1.2 x\n---", "1:11: there is more on the line after the directive"},
		{"%YAML 1.2\n%YAML 1.2\n---", "2:1: a document may have only one"},
		{"%TAG e x\n---", "1:1: this %TAG directive is malformed"},
		{"%TAG ! a\n%TAG ! b\n---", "2:1: the tag handle ! is already defined"},
		{"% a\n---", "1:1: this directive has no name"},
		{"a: 1\n%YAML 1.2\n---", "2:1: a directive cannot stand inside"},
		{"%TAG !e! x\n--- a\n--- !e!b c", "3:5: the tag handle !e! is not defined"},
		{"a\n... b", "2:5: there is more on the line after `...`"},
		{"--- a: 1", "1:6: mapping values are not allowed"},
		{"a: b: c", "1:5: mapping values are not allowed"},
		{"'a\n b': c", "2:4: mapping values are not allowed"},
		{"a: {\nb\n: c}", "3:1: mapping values are not allowed"},
		{"a: - b", "1:4: a list or a mapping cannot start"},
		{"&a - b", "1:4: a value without quotes cannot start with '-'"},
		{"a:\n    b: 'c'\n  d: e", "3:3: this line does not belong"},
		{"- a\nb", "2:1: this line does not belong"},
		{"a # c\nb", "2:1: this line does not belong"},
		{"a: 1\n- b", "2:1: this item of a list stands among"},
		{"a:\n&x\n- b", "2:1: could not find expected ':'"},
		{"a: 1\nb:2", "2:1: could not find expected ':'"},
		{"a:\n\tb: 1", "2:1: found character that cannot start"},
		{"- \ta: 1", "1:3: found character that cannot start"},
		{"a: |\n\t\nb: 1", "2:1: found character that cannot start"},
		{"a: 'b' c", "1:8: there is more on the line after the value"},
		{"a: 'b'#c", "1:7: a comment must have a space"},
		{"a: @b", "1:4: a value without quotes cannot start with '@'"},
		{"[-, a]", "1:2: a value without quotes cannot start with '-'"},
		{"[a,,]", "1:4: there is no value before this comma"},
		{"['a' 'b']", "1:6: did not find expected ',' or ']'"},
		{"{a: 1]", "1:6: did not find expected ',' or '}'"},
		{"[a,\n---\n]", "2:1: did not find expected"},
		{"[a\n: b]", "2:1: in a list, a key and its colon"},
		{"[a]: b", "1:1: a key must be text"},
		{"a: 1\n{b}: 2", "2:1: a key must be text"},
		{"? - a", "1:3: a key must be text"},
		{"[[a]: b]", "1:2: a key must be text"},
		{"'a\n---\n'", "1:1: this string has no closing quote"},
		{`"a\`, "1:1: found unexpected end of stream"},
		{`"C:\dir"`, "1:4: this is not an escape"},
		{`"C:\users"`, "1:4: 4 hexadecimal digits must follow"},
		{`"\U00110000"`, "1:4: found invalid Unicode"},
		{"a: > b", "1:6: the text of a block scalar must start"},
		{"|10\n a", "1:3: the text of a block scalar must start"},
		{"a: |\n   \n  b", "3:3: an empty line above has more spaces"},
		{"a: b\u0092\nc: '\u0092'", "1:5: YAML cannot hold the character U+0092"},
		{"'\u0092' # \x7f", "1:7: YAML cannot hold the character U+007F"},
		{"'\x1b'", "1:2: YAML cannot hold the character U+001B"},
		{"a: &x\n  &y b", "2:3: a value can have only one anchor"},
		{"!a !b c", "1:4: a value can have only one tag"},
		{"- &a 1\n- !t *a", "2:3: an alias cannot have"},
		{"a: *.txt", "1:4: unknown anchor `.txt`"},
		{"a: *", "1:4: a name must follow `*`"},
		{"- !!str, a", "1:8: a space must follow"},
		{"!<a b", "1:1: this tag is malformed"},
		{"!! a", "1:1: this tag has no name"},
		{"!a%z b", "1:2: in a tag, two hexadecimal digits"},
	}
}

func TestEvents(t *testing.T) {
	for _, test := range validTexts() {
		if got, err := outline(t, test.text); err != nil || got != test.want {
			t.Errorf("%q:\n got %q, %v\nwant %q", test.text, got, err, test.want)
		}
	}
}

func TestFaults(t *testing.T) {
	for _, test := range faultyTexts() {
		if _, err := parse(test.text); err == nil || !strings.HasPrefix(err.Error(), "in:"+test.want) {
			t.Errorf("%q:\n got %v\nwant %s", test.text, err, test.want)
		}
	}
}

func TestRanges(t *testing.T) {
	const text = "é: &a !t 'b' # c\nd:\n  - |+ # e\n    f\n\n  - [g , h\n    i ]  \n  - *a\nj: # k\n"
	events, err := parse(text)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	var starts []source.Pos
	for _, e := range events[1:] {
		switch e.Kind {
		case Sequence, Mapping:
			starts = append(starts, e.Start)
		case End:
			got = append(got, text[starts[len(starts)-1]:e.End])
			starts = starts[:len(starts)-1]
		default:
			got = append(got, text[e.Whole().Start:e.End])
		}
	}
	want := []string{
		"é", "&a !t 'b'", "d", "|+ # e\n    f", "g", "h\n    i", "[g , h\n    i ]", "*a",
		text[strings.Index(text, "- |"):strings.Index(text, "\nj")], "j", "", strings.TrimSuffix(text, " # k\n"),
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestANoBreakSpaceIsPointedOut(t *testing.T) {
	for _, text := range []string{"a:\u00A01 # c\nb: 2", "a:\u00A01\nb: 2"} {
		_, err := parse(text)
		if err == nil || !strings.Contains(source.Render(err, false), "in:1:3: this is a no-break space") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
