package format

import "testing"

func TestEnvFiles(t *testing.T) {
	checkConversions(t, "env", "json", Host(), []conversion{
		{"", "{}"},
		{"# c\n\n  export A=1 # d\nB=\nC=x#y\nD=#z\nE= #e\nexport=2\nA = ${B} c \n", `{"A":"${B} c","B":"","C":"x#y","D":"#z","E":"","export":"2"}`},
		{"A='x\\n # \"\n$y'\nB=\"1\\n\\\"\\\\\\$\\d\n2\" # c", `{"A":"x\\n # \"\n$y","B":"1\n\"\\$\\d\n2"}`},
		{"A=1\n\uFEFFB=2", `{"A":"1","B":"2"}`},
		{`A='it\'s'` + "\n" + `B='C:\' # c`, `{"A":"it's","B":"C:\\"}`},
		{"A=1\nB\n", "!in:2:1: expected NAME=value"},
		{"A: 1\n", "!in:1:1: expected NAME=value"},
		{"A=\"x\nB=2\n", "!in:1:3: this quote is never closed"},
		{"A='it's'\n", "!in:1:7: expected the end of the line after the closing quote"},
	})
	checkConversions(t, "json", "env", Host(), []conversion{
		{`{"A": "db://h:1/x", "B": 2.5, "C": null, "D": "a $b", "E": "it's\n$x"}`, "A=db://h:1/x\nB=2.5\nC=\nD='a $b'\nE=\"it's\\n\\$x\"\n"},
		{`{"db": {}}`, "!cannot export db: it is an object"},
		{`{"a b": 1}`, "!cannot export [\"a b\"]: `a b` cannot be the name"},
		{`[]`, "!cannot export the top level: it is a list"},
	})
}

func TestINIFiles(t *testing.T) {
	checkConversions(t, "ini", "json", Host(), []conversion{
		{"; c\na = 1 ; d\n[ s.t ] # e\nb: http://h?x=1\nc = #fff\nd = # f\n[u]\n[s.t]\ne = x;y#z\n//h/:k=v",
			`{"a":"1","s.t":{"b":"http://h?x=1","c":"#fff","d":"","e":"x;y#z","//h/:k":"v"},"u":{}}`},
		{"a = \"C:\\new ; x\" ; c\nb = ' y '\nc = \"p\" \"q\"", `{"a":"C:\\new ; x","b":" y ","c":"\"p\" \"q\""}`},
		{"[s]\ndeps =\n  a==1\n\n  # c\n  B = 2\n\nx = 1\n  more\n  y = 2\n", `{"s":{"deps":"\na==1\n\nB = 2","x":"1\nmore","y":"2"}}`},
		{"[remote \"a\"]\n\turl = x\n\tfetch = y\n", `{"remote \"a\"":{"url":"x","fetch":"y"}}`},
		{"a\u00a0=\u00a01", `{"a":"1"}`},
		{"a = 1\n[db\n", "!in:2:1: the line of a section must end in `]`"},
		{"a = 1\nflag ; a=b\n", "!in:2:1: expected `name = value`"},
		{"a = 1\n[a]\n", "!in:2:1: the section `a` has the name of a setting"},
	})
	checkWarnings(t, "ini", []conversion{{"a = 1\na = 2", "in:2:1: warning: the key `a` is repeated"}})
	checkConversions(t, "json", "ini", Host(), []conversion{
		{`{"s": {"a": " x", "b": "p ; \"q\"", "c": "1\n2"}, "n": 1, "t": {}}`, "n = 1\n\n[s]\na = \" x\"\nb = 'p ; \"q\"'\nc = 1\n  2\n\n[t]\n"},
		{`{"s": {"t": {}}}`, "!cannot export s.t: it is an object"},
		{`{"a": "x\n"}`, "!cannot export a: the format ini has no escapes"},
		{`{"a=b": 1}`, "!cannot export [\"a=b\"]: `a=b` cannot be the name"},
	})
}

func TestPropertiesFiles(t *testing.T) {
	checkConversions(t, "properties", "json", Host(), []conversion{
		{"# c \\\na=1 # d \n ! e\nb : = 2\nc\nd\\:\\ e f\\\n   g\\tq\\q\nh\\\n i\\\\\nj=\\", `{"a":"1 # d ","b":"= 2","c":"","d: e":"fg\tqq","hi\\":"","j":""}`},
		{"a=\\ud83d\\ude00\xe9", `{"a":"😀é"}`},
		{"a=C:\\users", `!in:1:5: \u needs four`},
	})
	checkConversions(t, "json", "properties", Host(), []conversion{
		{`{"a b": " é😀\n", "#": true}`, "a\\ b=\\ \\u00e9\\ud83d\\ude00\\n\n\\#=true\n"},
	})
}

func TestJSON5(t *testing.T) {
	checkConversions(t, "json5", "json", Host(), []conversion{
		{"// c\n{$a: 'it\\'s', é\\u0062: -0xFF, 'c': [.5, 5., +1, 1e2,], /* d */ null: \"a\\\nb\\x41\\v\\q\",\u00a0}",
			`{"$a":"it's","éb":-255,"c":[0.5,5.0,1,100.0],"null":"abA\u000bq"}`},
		{"", "!in:1:1: expected a value, but the text ends"},
		{"{\nn: 1 + 2}", "!in:2:6: expected `,` or `}`, but found `+`"},
		{"[,]", "!in:1:2: expected a value"},
		{"{1a: 1}", "!in:1:2: expected a key"},
		{"{a 1}", "!in:1:4: expected `:`"},
		{"[010]", "!in:1:2: a number cannot start with 0"},
		{"[0x]", "!in:1:2: expected a value"},
		{"'a\nb'", "!in:1:1: this string is not closed"},
		{`'\1'`, "!in:1:2: JSON5 has no octal escapes"},
		{`'\xg'`, `!in:1:2: \x needs two`},
		{"1 2", "!in:1:3: expected nothing more"},
	})
}
