package edit

import "testing"

func TestYAMLScalars(t *testing.T) {
	checkExamples(t, "yaml", []example{
		{"a:   1   # c\n", "a=2.50", "a:   2.50   # c\n"},
		{"a: x\nb: 'x'\nc: \"x\"\n", "a=1.10 & b=it's & c=\"", "a: '1.10'\nb: 'it''s'\nc: \"\\\"\"\n"},
		{"a: 'x'\n", "a=x\ty", "a: \"x\\ty\"\n"},
		{"a: x\nb: 1\n", `a:=1 & b:="no"`, "a: 1\nb: 'no'\n"},
		{"a: # c\nb:\n- \n", "a=1 & b[0]=x", "a: 1 # c\nb:\n- x \n"},
		{"a: 0x1F\nb: ~\nc: 1.50\nd: 1.5\n", "a=0x1F & a=31 & b=null & c=1.5 & d=1.50", "a: 0x1F\nb: ~\nc: 1.50\nd: 1.50\n"},
		{"a: one\n  two # c\nb:\n  three\n", "a=x & b=y z", "a: x # c\nb:\n  y z\n"},
		{"? a\n? b\n: 1\n", "a=1 & b=2", "? a\n: 1\n? b\n: 2\n"},
		{"a: !Ref &r x\nb: &e\nc: *r\n", "a=z & b=1", "a: !Ref &r z\nb: &e 1\nc: *r\n"},
		{"a: !!str 1\n", "a:=1", `!in:1:10: cannot set a: written in this place, it would read back as "1"`},
		{"a: !!int 1\n", "a=x", "!in:1:10: cannot set a: the new text would not read"},
	})
}

func TestYAMLBlockScalars(t *testing.T) {
	checkExamples(t, "yaml", []example{
		{"a: | # c\n    x\n\nb: 1\n", "a=p\n\nq\n", "a: | # c\n    p\n\n    q\n\nb: 1\n"},
		{"a: >-\n  x\n  y\n", "a=z", "a: >-\n  z\n"},
		{"a: >\n  x\n", "a=p\nq", "a: |-\n  p\n  q\n"},
		{"a: | # c\n  x\nb: 1\n", "a:=1", "a: 1 # c\nb: 1\n"},
		{"a: |\n  x\n", "a= y\n", "a: \" y\\n\"\n"},
		{"- x # c\n", "[0]=p\nq\n", "- | # c\n  p\n  q\n"},
		{"a: x\n    # deep\n", "a=p\nq", "a: \"p\\nq\"\n    # deep\n"},
		{"a: |+\n  x\n\n# c\n", "b=1", "a: |+\n  x\n\nb: 1\n# c\n"},
		{"a: |+\n  x\n\nb: 1\n", "-a", "b: 1\n"},
		{"a: |\n  x\nb: 1", "-b", "a: |\n  x\n"},
		{"a: |\n  x", "b=1", "!in:1:4: cannot set b: this text lacks its last line end"},
	})
}

func TestYAMLCollectionsAreReplaced(t *testing.T) {
	checkExamples(t, "yaml", []example{
		{"a: 1 # c\nb: 2\n", `a:={"x": [1, {"y": 2.0, "z": []}]}`, "a: # c\n  x:\n    - 1\n    - y: 2.0\n      z: []\nb: 2\n"},
		{"a: # c\n  # d\n  - 1 # e\n  - 2\nb: 2\n", "a=x", "a: x # c\n  # d\nb: 2\n"},
		{"a:\n- 1\n", "a:=[2, 3]", "a:\n- 2\n- 3\n"},
		{"a:\n- 1\n", `a:={"b": 1}`, "a:\n  b: 1\n"},
		{"- a: 1\n  b: 2\n- x\n-\n", `[0]=1 & [1]:={"c": 1, "d": 2} & [2]:=[1, 2]`, "- 1\n- c: 1\n  d: 2\n- - 1\n  - 2\n"},
		{"-\tx\n", "[0]:=[1]", "-\n  - 1\n"},
		{"- &a x\n", `[0]:={"b": 1}`, "- &a\n  b: 1\n"},
		{"a: [1] # c\n", `a:=["x,y", {"b": 2}]`, "a: ['x,y', {b: 2}] # c\n"},
		{"a:\n  b: 1 # c\n", `a:={"b": 1}`, "a:\n  b: 1 # c\n"},
	})
}

func TestYAMLAdding(t *testing.T) {
	checkExamples(t, "yaml", []example{
		{"a:\n    b: 1 # c\n    # d\n\ne: 2\n", "a.f.g=x", "a:\n    b: 1 # c\n    f:\n        g: x\n    # d\n\ne: 2\n"},
		{"a:\n- x\nb: 1\n", "a[1]=z & c[0].d=1", "a:\n- x\n- z\nb: 1\nc:\n- d: 1\n"},
		{"-   a: 1\n", "[1].a=2 & [1].b=3", "-   a: 1\n-   a: 2\n    b: 3\n"},
		{"ports:\n  - \"80:80\"\n", "ports[1]=443:443", "ports:\n  - \"80:80\"\n  - \"443:443\"\n"},
		{"404: a\n", "500=b & on=c & y=d", "404: a\n500: b\n'on': c\ny: d\n"},
		{"a: {} # c\n  # d\nb: []\nc:\n", "a.x=1 & b[0]=1 & c.x=1", "a: # c\n  x: 1\n  # d\nb:\n  - 1\nc:\n  x: 1\n"},
		{"", "a.b=1", "a:\n  b: 1\n"},
		{"# c", "a=1", "# c\na: 1"},
		{"--- # c\n...\n", "a=1", "--- # c\na: 1\n...\n"},
		{"a: {b, c: , d: 1}\n", "a.b=1 & a.c=2 & a.e=x, y", "a: {b: 1, c: 2 , d: 1, e: 'x, y'}\n"},
		{"a: [\n  1, # c\n  2,\n]\n", "a[2]=3", "a: [\n  1, # c\n  2,\n  3,\n]\n"},
		{"[a: 1]", "[0].b=2", "[{a: 1, b: 2}]"},
		{`{"a": "x"}`, "b=z", `{"a": "x", "b": "z"}`},
	})
}

func TestYAMLRemoving(t *testing.T) {
	checkExamples(t, "yaml", []example{
		{"# a\na: # b\n  c: 1 # d\n\n# e\nf: 1\n", "-a", "# a\n\n# e\nf: 1\n"},
		{"a:\n  # b\n  c: 1 # d\ne:\n- 1\n", "-a.c & -e[0]", "a: {}\n  # b\ne: []\n"},
		{"- a: 1 # c\n  b: 2\n- - 1\n  - 2\n", "-[0].a & -[1][0]", "- b: 2\n- - 2\n"},
		{"- a: 1\n  # c\n  b: 2\n", "-[0].a", "-\n  # c\n  b: 2\n"},
		{"- a: 1\n", "-[0].a", "- {}\n"},
		{"# c\na: 1\n", "-a", "# c\n{}\n"},
		{"a: &m\n  b: 1\nc: *m\n", "-a.b", "a: &m {}\nc: *m\n"},
		{"a: [ 1, 2, 3 ]\nb: { c: 1 }\nd: [e: 1]\n", "-a[0] & -a[1] & -b.c & -d[0].e", "a: [ 2 ]\nb: {}\nd: [{}]\n"},
	})
}

func TestYAMLAliases(t *testing.T) {
	const text = "a: &a\n  b: &b 1\nc: *a\nd:\n  <<: *a\n  e: *b\n"
	checkExamples(t, "yaml", []example{
		{text, "a.b=2 & c=3 & d.f=4", "a: &a\n  b: &b 2\nc: 3\nd:\n  <<: *a\n  e: *b\n  f: 4\n"},
		{text, "c.b=2", "!in:3:4: cannot set c.b: c is the alias *a"},
		{text, "d.b=2", "!in:5:3: cannot set d.b: d.b comes from the merge key of d"},
		{text, "-d.b", "!in:5:3: cannot unset d.b: d.b comes from the merge key"},
		{text, "-a.b", "!in:6:6: cannot unset a.b: it holds the anchor that *b still uses"},
		{text, "a=1", "!in:6:6: cannot set a: it holds the anchor that *b still uses"},
		{text, "-d & -c & -a", "{}\n"},
		{"- &a 1\n- &a 2\n- *a\n", "-[1]", "!in:3:3: cannot unset [1]: it holds the anchor"},
	})
}
