package format

import "testing"

func TestFormImport(t *testing.T) {
	checkConversions(t, "urlencoded", "json", Host(), []conversion{
		{"z=a+b%21&n=-4&f=1.5&t=true&zip=007&v=1.10&e=&flag&p=100%\n", `{"z":"a b!","n":-4,"f":1.5,"t":true,"zip":"007","v":"1.10","e":"","flag":"","p":"100%"}`},
		{"a[b][]=1&a[b][]=2&r[0][x]=1&r[0][y]=2&r[1][x]=3&k=1&k=2&odd]=1", `{"a":{"b":[1,2]},"r":[{"x":1,"y":2},{"x":3}],"k":[1,2],"odd]":1}`},
		{"a][b[c]=1", `{"a][b[c]":1}`},
		{"a=1&a[b]=2", "!in:1:5: the key `a[b]` does not fit"},
		{"a[1]=x", "!in:1:1: the index `1` is out of order"},
		{"a=1&b=%ff", "!in:1:5: the escapes in `%ff` do not spell UTF-8"},
		{"a=1\nb=2", "!in:1:4: a form is one line"},
	})
	checkConversions(t, "www-form", "json", Current(), []conversion{
		{"z=a+b&flag&x=1=2&n=007&l[7]=b&l[3]=a", `{"l":["a","b"],"n":7,"z":"a+b"}`},
	})
}

func TestFormExport(t *testing.T) {
	checkConversions(t, "json", "urlencoded", Host(), []conversion{
		{`{"q": "a b&é~", "o": {"l": [1e21, null]}}`, "q=a%20b%26%C3%A9~&o%5Bl%5D%5B0%5D=1e%2B21&o%5Bl%5D%5B1%5D="},
		{`{"o": {"l": []}}`, "!cannot export o.l: it is a list with nothing in it"},
		{`{"o": {"0": 1}}`, "!cannot export o.0: in a form, the key `0`"},
		{`{"a[b]": 1}`, "!cannot export [\"a[b]\"]: in a form"},
		{`7`, "!cannot export the top level: it is an int"},
	})
	checkConversions(t, "json", "urlencoded", Current(), []conversion{{`{"n": null, "l": [], "f": 2.0}`, "n=null&f=2"}})
}
