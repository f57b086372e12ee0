package format

import "testing"

func TestTOMLValues(t *testing.T) {
	checkConversions(t, "toml", "json", Host(), []conversion{
		{"z = 0x_f", "!in:1:5: "},
		{"z = [1_000, 0xff, 0o7, 0b11, -0, 1e2, 99999999999999999999]\na = '\\'", `{"z":[1000,255,7,3,0,100.0,99999999999999999999],"a":"\\"}`},
		{"[b.c]\nx = 1\n[a]\n[b]\ny.z = {p.q = 1, p.r = 2}", `{"b":{"c":{"x":1},"y":{"z":{"p":{"q":1,"r":2}}}},"a":{}}`},
		{"[[t]]\n[t.u]\nn = 1\n[[t]]\n[t.u]\n", `{"t":[{"u":{"n":1}},{"u":{}}]}`},
		{"d = 2030-01-02\nt = 03:04:05.60", `{"d":"2030-01-02","t":"03:04:05.60"}`},
		{"s = \"\"\"[[\"\"\"\" # [[\n", `{"s":"[[\""}`},
	})
}

func TestTOMLErrors(t *testing.T) {
	checkConversions(t, "toml", "json", Host(), []conversion{
		{"a = 1\nb = 2\n\"a\" = 3", "!in:3:1: the key `a` is already defined on line 1"},
		{"[t]\n[t]", "!in:2:2: the key `t` is already defined"},
		{"t = {}\n[t.u]", "!in:2:2: the key `t` is already defined"},
		{"t = {}\nt.u = 1", "!in:2:1: the key `t` is already defined"},
		{"t = []\n[[t]]", "!in:2:3: the key `t` is already defined"},
		{"t.u = 1\n[t]", "!in:2:2: the key `t` is already defined"},
		{"[t.u]\n[t]\nu.v = 1", "!in:3:1: the key `u` is already defined"},
		{"a = 1\né = 2", "!in:2:1: invalid character at start of key: U+00E9"},
		{"a = [1,\n2 3]", "!in:2:3: expected ','"},
		{"d = 2030-02-30", "!in:1:5: `2030-02-30` is not a valid date"},
		{"d = 2030-02-03T25:00:00Z", "!in:1:5: `2030-02-03T25:00:00Z` is not a valid date"},
		{"f = 1e999", "!in:1:5: the number `1e999` is too large"},
	})
}

func TestTOMLKeepsDatesAndSpecialFloats(t *testing.T) {
	const text = "d = 2030-01-02\nt = 23:59:60\nz = 2030-01-02T03:04:05.5-07:00\ns = \"2030-01-02\"\nf = [inf, -inf, nan]\n"
	checkConversions(t, "toml", "toml", Host(), []conversion{{text, text}})
}

func TestTOMLLayout(t *testing.T) {
	const mixed = `{"e": {}, "t": {"a b": 1}, "l": [{"k": 1}], "n": 1, "u": {"v": {}}, "r": [{"x": {"y": 1}}, {}]}`
	checkConversions(t, "json", "toml", Host(), []conversion{
		{mixed, "e = {}\nt.\"a b\" = 1\nl = [{ k = 1 }]\nn = 1\n\n[u.v]\n\n[[r]]\n\n[r.x]\ny = 1\n\n[[r]]\n"},
		{`{"a": {"b": [0, null]}}`, "!cannot export a.b[1]: it is null"},
		{`{"a": [{"n": 9223372036854775808}]}`, "!cannot export a[0].n: it is an integer past 64 bits"},
		{`[1]`, "!cannot export the top level: it is a list"},
	})
	checkConversions(t, "json", "toml", Current(), []conversion{
		{`{"t": {"k": null}, "gone": null, "l": [null, 1]}`, "l = [1]\n\n[t]\n"},
	})
}
