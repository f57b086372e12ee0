package values_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"pgregory.net/rapid"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib"
	"example.com/weft/internal/lang/stof/stdlib/values"
)

func newMachine() *vm.Machine {
	m := vm.New(value.Limits{Steps: 20_000_000})
	m.Host = &host.World{Config: new(host.Config), Machine: m}
	return m
}

// call runs a function of the current edition on arguments that need no conversion.
func call(m *vm.Machine, name string, args ...value.Value) (result value.Value, err error) {
	libraryName, function, _ := strings.Cut(name, ".")
	err = m.Do(context.Background(), func(*vm.Machine) error {
		result, err = stdlib.Standard().Find(library.Current, libraryName, function).Fn(m, args)
		return err
	})
	return result, err
}

func TestSortIsTheStableTotalOrder(t *testing.T) {
	ints := rapid.Map(rapid.Int64(), value.Int)
	floats := rapid.Map(rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(-1)})), value.Float)
	texts := rapid.Map(rapid.StringMatching(`(prefixed)?[\x00aé]{0,9}`), value.Str)
	ties := rapid.Custom(func(t *rapid.T) value.Value {
		n := rapid.Int64Range(0, 5).Draw(t, "n")
		return rapid.SampledFrom([]value.Value{value.Int(n), value.Float(float64(n)), value.Null()}).Draw(t, "form")
	})
	rapid.Check(t, func(t *rapid.T) {
		item, n := rapid.SampledFrom([]*rapid.Generator[value.Value]{ints, floats, texts, ties}).Draw(t, "kind"), rapid.SampledFrom([]int{0, 1, 2, 9, 25, 64, 200}).Draw(t, "n")
		m, items := newMachine(), rapid.SliceOfN(item, n, n).Draw(t, "items")
		if rapid.Bool().Draw(t, "falling") {
			slices.SortStableFunc(items, func(a, b value.Value) int { return m.Compare(b, a) })
		}
		list := m.ListOf(items...)
		if _, err := call(m, "List.sort", list.Value()); err != nil {
			t.Fatal(err)
		}
		if slices.SortStableFunc(items, m.Compare); !slices.Equal(list.Items(), items) {
			t.Fatalf("got %s", rules.Of(m).Display(&m.Heap, list.Value()))
		}
	})
}

func TestSortMakesFewComparisons(t *testing.T) {
	// log2(2000!) is 19,053.
	for item, most := range map[string]int{"i": 2000, "-i": 2200, "x": 20_000} {
		err := run(t.Context(), engine.NewOptions(), "current", fmt.Sprintf(`
			const xs = [];
			let x = 1;
			for (let i in 2000) { x = (x * 75 + 74) %% 65537; xs.push_back(%s); }
			let count = 0;
			xs.sort_by((a: int, b: int): int => { count += 1; a - b });
			for (let i in 1999) assert(xs[i] <= xs[i + 1]);
			if (count > %d) throw(count);`, item, most))
		if err != nil {
			t.Errorf("items %s: %v", item, err)
		}
	}
}

func TestLongSearchesAgreeWithPackageStrings(t *testing.T) {
	runs := rapid.SampledFrom([]string{"a", "b", strings.Repeat("a", 70), strings.Repeat("ab", 35)})
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(runs, 0, 40).Draw(t, "text"), "")
		part := strings.Join(rapid.SliceOfN(runs, 2, 5).Draw(t, "part"), "")
		m := newMachine()
		if at, err := call(m, "Str.index_of", value.Str(text), value.Str(part)); err != nil || at.Int() != int64(strings.Index(text, part)) {
			t.Fatalf("index %d (%v)", at.Int(), err)
		}
		if got, err := call(m, "Str.replace", value.Str(text), value.Str(part), value.Str("-")); err != nil || got.Str() != strings.ReplaceAll(text, part, "-") {
			t.Fatalf("replaced: %s (%v)", got.Str(), err)
		}
	})
}

func TestCaseFollowsUnicode(t *testing.T) {
	var text strings.Builder
	text.WriteString("ΑΣ Σ ΑΣΑ Α'Σ. ΑΣ'Α ΑΣ\u0301 ")
	for c := range rune(0x1f200) {
		if unicode.IsGraphic(c) {
			text.WriteRune(c)
			text.WriteByte(' ')
		}
	}
	for name, caser := range map[string]cases.Caser{"Str.upper": cases.Upper(language.Und), "Str.lower": cases.Lower(language.Und)} {
		got, err := call(newMachine(), name, value.Str(text.String()))
		if want := caser.String(text.String()); err != nil || got.Str() != want {
			t.Errorf("%s differs from x/text (%v)", name, err)
		}
	}
}

// FuzzFindMatches compares the search that can be interrupted with the standard library's.
func FuzzFindMatches(f *testing.F) {
	for _, pattern := range []string{``, `a*`, `\b`, `\Bé?`, `^.`, `(?m)^|b$`, `(?i)A|ab`, `\Qa`, `(a|ab)(c|bcd)?`, `[^a]*?`, `(`} {
		f.Add(pattern, "abcd éa\naab b")
	}
	f.Fuzz(func(t *testing.T, pattern, text string) {
		if !utf8.ValidString(text) || !utf8.ValidString(pattern) {
			return
		}
		m := newMachine()
		got, err := call(m, "Str.find_matches", value.Str(text), value.Str(pattern))
		if err != nil {
			if e := source.Flatten(err)[0]; e.Code != "StrRegexFail" && e.Kind != source.Limit {
				t.Fatal(err)
			}
			return
		}
		var want []string
		for _, at := range regexp.MustCompile(pattern).FindAllStringIndex(text, -1) {
			want = append(want, fmt.Sprintf(`("%s", %d, %d)`, text[at[0]:at[1]], utf8.RuneCountInString(text[:at[0]]), utf8.RuneCountInString(text[:at[1]])))
		}
		if got, want := rules.Of(m).Display(&m.Heap, got), "["+strings.Join(want, ", ")+"]"; got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	})
}

// FuzzTimeText checks that a time that can be read and written reads back the same, and that no period starts late.
func FuzzTimeText(f *testing.F) {
	f.Add("2031-04-05T06:07:08.0909+02:30", "nth_weekday:2:tue")
	f.Add("Sat, 5 Apr 31 23:59:60 PDT (c)", "yearly:12-31")
	f.Fuzz(func(t *testing.T, text, schedule string) {
		m := newMachine()
		for _, form := range []string{"rfc3339", "rfc2822"} {
			read, err := call(m, "Time.from_"+form, value.Str(text))
			if err != nil {
				if source.Flatten(err)[0].Hint == "" {
					t.Fatal(err)
				}
				continue
			}
			if start, err := call(m, "Time.start_of_period", read, value.Str(schedule), value.Str("UTC")); err != nil || !start.IsNull() && start.Float() > read.Float() {
				t.Fatalf("the period starts at %v, after %v (%v)", start.Float(), read.Float(), err)
			}
			if written, err := call(m, "Time.to_"+form, read); err == nil {
				if again, err := call(m, "Time.from_"+form, written); err != nil || again != read {
					t.Fatalf("%s does not read back (%v)", written.Str(), err)
				}
			}
		}
	})
}

// TestNoArgumentsCrash calls every function with awkward values, mostly of the kinds that it takes.
func TestNoArgumentsCrash(t *testing.T) {
	samples := map[string][]string{
		"int":    {"0", "1", "-1", "3", "9223372036854775807", "-9223372036854775808"},
		"number": {"0.5", "(0.0 / 0.0)", "(1.0 / 0.0)", "-1e308", "3km", "90deg", "5s", "99999999999999999999", "2"},
		"str":    {"''", "'a'", "'é🧵'", "'int'", "('é' * 40)", "'monthly:0'"},
		"list":   {"[]", "[1, 'a', null]", "[[], (1, 2)]"}, "tuple": {"(1, 'b')"},
		"set": {"set()", "set(1, 'a')"}, "map": {"map()", "map((1, 2), ('a', [3]))"},
		"fn":   {"(a: unknown): unknown => a", "(a: unknown, b: unknown): unknown => b"},
		"blob": {"('' as blob)", "([255] as blob)"}, "ver": {"1.2.3-a+b"}, "other": {"null", "true", "self", "box([1])", "prompt()"},
		"prompt": {"prompt()", "prompt('a', 'b', 'c')"},
	}
	kinds := strings.Fields("int number str list tuple set map fn blob ver other")
	random := rand.New(rand.NewPCG(1, 2))
	for _, f := range values.Functions() {
		for edition, names := range map[string]string{"classic": f.Classic, "current": f.Current} {
			name, _, _ := strings.Cut(names, " ")
			if name == "" {
				continue
			}
			var body strings.Builder
			for range 30 {
				var args []string
				for param := range strings.SplitSeq(f.Params, ", ") {
					_, kind, _ := strings.Cut(param, ": ")
					if kind, _, _ = strings.Cut(kind, " "); samples[kind] == nil || random.IntN(6) == 0 {
						kind = kinds[random.IntN(len(kinds))]
					}
					args = append(args, samples[kind][random.IntN(len(samples[kind]))])
				}
				fmt.Fprintf(&body, "try { %s(%s); } catch {}\n", name, strings.Join(args, ", "))
			}
			options := engine.NewOptions()
			options.Limits.Memory, options.Clock = 4<<20, new(leapingClock)
			if err := run(t.Context(), options, edition, body.String()); err != nil && source.Flatten(err)[0].Kind != source.Limit {
				t.Errorf("%s", source.Render(err, false))
			}
		}
	}
}

// FuzzTimeLayout checks that a time which some layout reads is written in full as a text that reads back the same.
func FuzzTimeLayout(f *testing.F) {
	f.Add("2031-10-26 02:30 CET", "%F %H:%M %Z", "Europe/Berlin")
	f.Add("Sat 5 april 2031 %095 23:59:60-0130", "%a %d %B %Y %%%j %T%z", "UTC")
	f.Add("2031-04-05t06:07:08.09", "", "America/Sao_Paulo")
	f.Fuzz(func(t *testing.T, text, layout, zone string) {
		m, given := newMachine(), value.Str(strings.ToValidUTF8(layout, ""))
		if layout == "" {
			given = value.Void()
		}
		read, err := call(m, "Time.parse", value.Str(text), given, value.Str(zone))
		if err != nil {
			return
		}
		full, utc := value.Str("%A %j %F %T %z"), value.Str("UTC")
		written, err := call(m, "Time.format", read, full, utc)
		if year := time.UnixMilli(int64(read.Float())).UTC().Year(); err != nil || year < 0 || year > 9999 {
			return
		}
		if again, err := call(m, "Time.parse", written, full, utc); err != nil || again.Float() != 1000*math.Floor(read.Float()/1000) {
			t.Fatalf("%s does not read back (%v)", written.Str(), err)
		}
	})
}

func TestRegularExpressionsAgreeWithGo(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"a", "é", "(a)", "(?P<n>b*)", "^", `\b`, "$", "|", "a?", " "})
	rapid.Check(t, func(t *rapid.T) {
		pattern := strings.Join(rapid.SliceOfN(pieces, 0, 4).Draw(t, "pattern"), "")
		text := strings.Repeat(rapid.StringOfN(rapid.RuneFrom([]rune("abé ")), 1, 6, -1).Draw(t, "text"), rapid.SampledFrom([]int{1, 100}).Draw(t, "copies"))
		m, re := newMachine(), regexp.MustCompile(pattern)
		const template = "<$1|${n}|$0>"
		if got, err := call(m, "Str.replace_regex", value.Str(text), value.Str(pattern), value.Str(template)); err != nil || got.Str() != re.ReplaceAllString(text, template) {
			t.Fatalf("replacing gives %q (%v)", got.Str(), err)
		}
		got, err := call(m, "Str.split_regex", value.Str(text), value.Str(pattern))
		if err != nil || !slices.EqualFunc(got.List().Items(), re.Split(text, -1), func(v value.Value, want string) bool { return v.Str() == want }) {
			t.Fatalf("splitting differs from %q (%v)", re.Split(text, -1), err)
		}
	})
}
