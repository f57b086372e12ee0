package edit

import "testing"

func TestTOMLValues(t *testing.T) {
	checkExamples(t, "toml", []example{
		{"a = 'x' # c\nb = 'x'\n", `a=C:\d & b=it's`, "a = 'C:\\d' # c\nb = \"it's\"\n"},
		{"a = \"\"\"\nx\n\"\"\"\nb = '''x'''\n", "a=p\\\nq\n & b=r\ns", "a = \"\"\"\np\\\\\nq\n\"\"\"\nb = '''r\ns'''\n"},
		{"a = 2030-01-02\nb = 12:00:00\n", "a=2031-02-03 & b=noon", "a = 2031-02-03\nb = \"noon\"\n"},
		{"a = 1_000\n", "a=1000 & a=1_000", "a = 1_000\n"},
		{"a = 1\n", `a:={"b c": [1, "x"]}`, "a = { \"b c\" = [1, \"x\"] }\n"},
		{"a = 1\n", "a:=[null]", "!in:1:5: cannot set a: TOML has no null"},
		{"a = 1\n", "a=99999999999999999999", "!in:1:5: cannot set a: TOML cannot hold"},
		{"[a]\nb = 1 # c\nd = 2\n", `a:={"b": 3, "e": 4}`, "[a]\nb = 3 # c\ne = 4\n"},
		{"1.2 = true\n", "1=1", "1 = 1\n"},
		{"x = 0\n[a]\nb = 1\n", "a=1", "x = 0\na = 1\n"},
		{"[[a]]\nb = 1\n[[a]]\nb = 2\n", `a:=[{"b": 3}]`, "[[a]]\nb = 3\n"},
		{"[[a]]\nb = 1\n", "a[0]=1", "!in:1:1: cannot set a[0]: only an object"},
	})
}

func TestTOMLAdding(t *testing.T) {
	checkExamples(t, "toml", []example{
		{"[a]\n  long    = 1 # c\n\n# d\n[b]\n", "a.x=2 & b.y=3", "[a]\n  long    = 1 # c\n  x       = 2\n\n# d\n[b]\ny = 3\n"},
		{"[a]\nb.c=1\nd=2\n", "a.b.e=3 & a.f.g=4", "[a]\nb.c=1\nb.e=3\nd=2\nf.g=4\n"},
		{"[deps]\na = { v = \"1\" }\n", "deps.b.v:=\"2\" & deps.a.o=true", "[deps]\na = { v = \"1\", o = true }\nb = { v = \"2\" }\n"},
		{"[tool.a]\nx = 1\n\n[z]\n", "tool.b.c.x=2", "[tool.a]\nx = 1\n\n[tool.b.c]\nx = 2\n\n[z]\n"},
		{"[tool.a]\nx = 1\n", "tool.x=2", "[tool.a]\nx = 1\n\n[tool]\nx = 2\n"},
		{"# top\n\n# on a\n[a]\n", "x=1", "# top\n\nx = 1\n\n# on a\n[a]\n"},
		{"[[a]]\nx = 1\n[a.b]\ny = 1\n[c]\n", "a[1].x=2", "[[a]]\nx = 1\n[a.b]\ny = 1\n\n[[a]]\nx = 2\n[c]\n"},
		{"", "a.b=1 & c[0].d=2", "[a]\nb = 1\n\n[[c]]\nd = 2\n"},
		{"a = [\n    'x', # c\n]\nb = {}\nc = {d.e = 1}\n", "a[1]=y & b.x=1 & c.d.f=2", "a = [\n    'x', # c\n    'y',\n]\nb = { x = 1 }\nc = {d.e = 1, d.f = 2}\n"},
		{"[[a]]\n", "a[1]=1", "!in:1:"},
	})
}

func TestTOMLRemoving(t *testing.T) {
	checkExamples(t, "toml", []example{
		{"# c\na = [\n  1,\n] # d\nb = 2\n", "-a", "# c\nb = 2\n"},
		{"[a]\nx = 1\n# c\n[b]\n[a.c] # d\ny = 1\n", "-a", "# c\n[b]\n"},
		{"a.x = 1\nb = 2\na.y = 3\n", "-a", "b = 2\n"},
		{"a.x = 1\nb = 2\na.y = 3\n", "-a.x & -a.y", "b = 2\na = {}\n"},
		{"[a.b]\nx = 1\n", "-a.b", "[a]\n"},
		{"x = 1\n[[a]]\ny = 1\n", "-a[0]", "x = 1\na = []\n"},
		{"[[a.b]]\ny = 1\n", "-a.b[0]", "[a]\nb = []\n"},
		{"a = { b.x = 1, c = 2, b.y = 3 }\n", "-a.b", "a = { c = 2 }\n"},
		{"a = { b.x = 1, c = 2 }\n", "-a.b.x & -a.c", "a = { b = {} }\n"},
	})
}
