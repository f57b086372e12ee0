package naming

import (
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Advice says what to write for a parameter that was given something of the wrong kind, or void for nothing.
func Advice(row *library.Builtin, p *vm.NativeParam, given value.Value) string {
	wants, quoted := p.Accepts.Has, "`"+p.Name+"`"
	switch {
	case given.IsVoid() || given.IsNull():
	case wants(value.KindFunc) && given.IsStr() && isName(given.Str()):
		return "write `x => x." + given.Str() + "`"
	case wants(value.KindInt) && !wants(value.KindFloat) && given.IsNumber():
		return "make " + quoted + " whole, with `.round()` or `as int`"
	case wants(value.KindMeasure) && given.IsStr() && row.Library == "Time" && row.Current != "":
		return "read the text first, with `Time.parse(…)`"
	case wants(value.KindStr) && given.IsNumber():
		return "put " + quoted + " in quotes, or convert it with `as str`"
	}
	params := row.Params
	if row.IsMethod() {
		_, params, _ = strings.Cut(params, ", ")
	}
	return "it is called as `" + row.Name + "(" + params + ")`"
}

func isName(text string) bool {
	const longest = 40
	return text != "" && len(text) <= longest && strings.Trim(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_") == ""
}

// Translation says what to write for a method that a kind lacks, where the name is that of JavaScript, Python or jq, or
// of another kind's method. It is empty for any other name, and for the vocabularies of classic and Ase.
func Translation(v library.Vocabulary, kind value.Kind, method string) string {
	var known string
	switch {
	case v != library.Current:
	case value.Sequences.Has(kind) || kind == value.KindSet:
		known = forLists
	case kind == value.KindObject || kind == value.KindMap:
		known = forPairs
	case kind == value.KindStr:
		known = forText
	case value.Numbers.Has(kind):
		known = forNumbers
	}
	for line := range strings.Lines(known) {
		names, instead, _ := strings.Cut(strings.TrimSpace(line), ": ")
		for name := range strings.FieldsSeq(names) {
			if name == method {
				return "write `" + instead + "`"
			}
		}
	}
	return ""
}

// Each line has the foreign names, and then what Stof has in their place.
const (
	forLists = `reduce foldl: .fold(start, (so_far, x) => …)
		length size: .len()
		includes has: .contains(x)
		some exists: .any(x => …)
		every: .all(x => …)
		select where: .filter(x => …)
		push add: .push_back(x)
		pop: .pop_back()
		shift: .pop_front()
		unshift: .push_front(x)
		first head: .front()
		last: .back()
		take limit: .slice(0, n)
		skip tail: .slice(n)
		avg average: .mean()
		min_by: .min(x => key)
		max_by: .max(x => key)
		uniq distinct dedup unique_by: .unique(x => key)
		flat: .flatten()
		from_entries: .to_obj()
		concat extend: xs + ys
		forEach for_each each: for (const x in xs) { … }`
	forPairs = `map with_entries: .map_values(v => …)
		filter: .entries().filter(([name, v]) => …).to_obj()
		items to_entries: .entries()
		length size: .len()
		has has_key contains_key hasOwnProperty: .contains(name)`
	forText = `length size: .len()
		includes: .contains(text)
		strip: .trim()
		toUpperCase to_upper uppercase ascii_upcase: .upper()
		toLowerCase to_lower lowercase ascii_downcase: .lower()
		slice substr: .substring(start, end)
		test match: .matches(regex)
		gsub sub: .replace_regex(regex, with)
		splitlines: .lines()
		zfill rjust: .pad_start(n, '0')`
	forNumbers = `toFixed to_fixed format: .fixed(places)
		pad_start padStart: str(n).pad_start(width, '0')`
)
