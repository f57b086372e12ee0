package asda_test

import (
	"os"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
)

const service = `import "lib/data.json" as data
export let rows = new Array[Array[Int]]()
export let saved = new Array[Object]()
export let size = 0
export func keep(Array[Int] row) -> Array[Array[Int]]:
    row.push(0)
    rows.push(row)
    size = size + 1
    return rows
export func sum(Array[Array[Int]] grid, Bool twice, Str label) -> Str:
    return "{label} {grid.get(0).get(0) + 1} {twice}"
export func last[T](Array[T] items) -> T:
    return items.pop()
export func wrap[T](T item) -> Array[T]:
    let one = new Array[T]()
    one.push(item)
    return one
export func show(Object anything) -> Str:
    saved.push(anything)
    return "{anything}"
export func endless() -> Generator[Int]:
    yield 1
export let stream = endless()
export let streams = new Array[Generator[Int]]()
export let hire = data.people.push
`

func startService(t *testing.T) (*harness, value.Value) {
	h := newHarness(os.DirFS("testdata"), value.Limits{})
	document, err := h.load("service.asda", service)
	if err != nil {
		t.Fatal(err)
	}
	return h, document
}

func (h *harness) parse(t *testing.T, text string) value.Value {
	v, err := format.ParseJSON(&h.Heap, "argument", text)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func (h *harness) json(t *testing.T, v value.Value) string {
	out := value.Buffer{Heap: &h.Heap}
	if err := format.AppendJSON(&out, v.OrNull(), format.Host()); err != nil {
		t.Fatal(err)
	}
	return out.Take()
}

func TestCallsFromOutside(t *testing.T) {
	for _, c := range []struct{ name, args, want string }{
		{"sum", `[[[1]], true, "a"]`, `"a 2 TRUE"`},
		{"sum", `[[[1e20]], false, ""]`, `" 100000000000000000001 FALSE"`},
		{"sum", `[[[1], [2, 2.5]], true, "a"]`, "argument `grid` of `sum` must be Array[Array[Int]], but `grid[1][1]` is the number 2.5"},
		{"sum", `[{}, true, "a"]`, "but it is an object"},
		{"sum", `[[], "true", "a"]`, "`twice` of `sum` must be Bool, but it is the string \"true\""},
		{"sum", `[[], true, null]`, "`label` of `sum` must be Str, but it is null"},
		{"sum", `[[], true]`, "needs an argument for `label`"},
		{"sum", `[[], true, "", 1]`, "takes 3 arguments"},
		{"sum", `[[], true, ""]`, "service.asda:11:22: index 0"},
		{"last", `[[1, {"a": null}]]`, `{"a":null}`},
		{"last", `[1]`, "must be Array[T], but it is the number 1"},
		{"wrap", `[[0.5]]`, `[[0.5]]`},
		{"show", `[{"a": ["b"]}]`, `"{\"a\":[\"b\"]}"`},
		{"endless", `[]`, "only from asda"},
		{"hire", `[{"name": "Cy", "age": 5}]`, "null"},
		{"hire", `[{"name": "Cy"}]`, "`arg1.age` is missing"},
		{"hire", `[{"name": "Cy", "age": 5, "pet": 1}]`, "`arg1.pet` is not one of its fields"},
	} {
		h, document := startService(t)
		result, err := h.call(document, c.name, h.parse(t, c.args).List().Items()...)
		if err != nil && !strings.Contains(err.Error(), c.want) || err == nil && h.json(t, result) != c.want {
			t.Errorf("%s%s: got %s, error %v; want %s", c.name, c.args, h.json(t, result), err, c.want)
		}
	}
}

func TestArraysAreCopiedBothWays(t *testing.T) {
	h, document := startService(t)
	row := h.parse(t, "[7]")
	first, _ := h.call(document, "keep", row)
	first.List().At(0).List().Push(&h.Heap, value.Str("intruder"))
	rows, _ := document.Object().Get("rows")
	rows.List().Push(&h.Heap, value.Null())
	second, err := h.call(document, "keep", row)
	if got := h.json(t, row) + h.json(t, second); err != nil || got != "[7][[7,0],[7,0]]" {
		t.Errorf("got %s, error %v", got, err)
	}
}

func TestACyclicArgumentIsRefused(t *testing.T) {
	h, document := startService(t)
	loop := h.NewList(1)
	loop.Push(&h.Heap, loop.Value())
	for name, want := range map[string]string{"show": "cycle", "keep": "`row[0]` is a list"} {
		if _, err := h.call(document, name, loop.Value()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestDocument(t *testing.T) {
	h, document := startService(t)
	if got := strings.Join(document.Object().Names(&h.Heap), " "); got != "rows saved size keep sum last wrap show endless hire" {
		t.Errorf("the fields are %s", got)
	}
	if size, _ := document.Object().Get("size"); size != value.Int(0) {
		t.Errorf("size is a %s", size.Kind())
	}
	for name, v := range document.Object().Fields {
		if fn := v.Func(); fn != nil {
			if code := vm.CodeOf(fn); code.Name != name || code.At.File.Text != service || code.Rules.Language != "asda" || fn.Owner() != nil {
				t.Errorf("%s cannot be made again from its source: %+v", name, code.Signature)
			}
		}
	}
}

func TestTheEntryPointStaysOutOfTheStack(t *testing.T) {
	h, document := startService(t)
	_, err := h.call(document, "last", h.parse(t, "[]"))
	if stack := source.Flatten(err)[0].Stack; len(stack) != 1 || stack[0].At.String() != "service.asda:13:12" {
		t.Errorf("got %s", source.Render(err, false))
	}
}
