package format

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

func objectOf(h *value.Heap, fields ...field) *value.Object {
	o := h.NewObject()
	for _, f := range fields {
		o.Put(h, f.name, f.value)
	}
	return o
}

func pathOf(err error) string {
	if e, ok := errors.AsType[*PathError](err); ok {
		return e.Path.String()
	}
	return ""
}

func TestLoweringOfEachKind(t *testing.T) {
	h := newHeap()
	set, byNumber := h.NewMap(), h.NewMap()
	set.Add(h, value.Int(2))
	set.Add(h, value.Int(1))
	byNumber.Put(h, value.Int(9), value.Void())
	byNumber.Put(h, value.Int(10), value.Null())
	prompt := h.NewPrompt("a", "p")
	prompt.Children.Push(h, h.NewPrompt("b", "").Value())
	dropped, hidden := h.NewObject(), objectOf(h, field{"z", value.Int(1)}, field{"a", value.Int(2)})
	dropped.Drop(h)
	hidden.Declare(h, "secret", value.Int(3), &value.Meta{Hidden: true})
	function := h.NewFunc(nil, nil, nil).Value()
	seconds := unit.Current.Lookup("s")
	for _, test := range []struct {
		v                      value.Value
		host, classic, current string // an empty one is as the one before
	}{
		{v: h.ListOf(value.Int32(1), value.Float32(0.1), value.Void()).Tuple(), host: "[1,0.1,null]"},
		{v: h.NewCell(h.NewCell(set.Set()).Box()).Ref(), host: "[1,2]"},
		{v: byNumber.Value(), host: `{"9":null,"10":null}`, classic: `{"10":null,"9":null}`, current: `{"9":null,"10":null}`},
		{v: value.Blob("\x00\xff"), host: "[0,255]"},
		{v: value.Version{Major: 1, Release: "rc"}.Value(), host: `"1.0.0-rc"`},
		{v: prompt.Value(), host: `"<p>ab</p>"`},
		{v: value.Measure(30, seconds), host: "30", classic: "30.0", current: "30"},
		{v: value.Rational(big.NewRat(1, 1<<60)), host: "0.000000000000000000867361737988403547205962240695953369140625"},
		{v: value.Rational(big.NewRat(1, 3)), host: "0.3333333333333333"},
		{v: hidden.Value(), host: `{"z":1,"a":2}`, classic: `{"a":2,"z":1}`, current: `{"z":1,"a":2}`},
		{v: objectOf(h, field{"d", dropped.Value()}, field{"l", h.ListOf(dropped.Value()).Value()}).Value(), host: `{"l":[null]}`},
		{v: objectOf(h, field{"f", function}).Value(), host: "{}", current: `{"f":null}`},
		{v: h.ListOf(function).Value(), host: "!cannot export [0]: it is a function", classic: "[null]"},
		{v: objectOf(h, field{"d", h.NewOpaque(nil).Data()}).Value(), host: "!cannot export d: it is data", classic: "{}", current: `{"d":null}`},
	} {
		want := ""
		for i, c := range []*Conventions{Host(), Classic(), Current()} {
			if own := []string{test.host, test.classic, test.current}[i]; own != "" {
				want = own
			}
			got, err := write(h, "json", test.v, c)
			checkResult(t, test.host, got, err, want)
		}
	}
}

func TestPlainCopiesOnlyWhatChanges(t *testing.T) {
	h := newHeap()
	same, _ := read(h, "json", `{"a": [1, {"b": "c"}]}`, Host())
	outer := h.ListOf(same, value.Int32(1)).Value()
	plain, err := Plain(h, outer, Host())
	if err != nil || value.Same(plain, outer) || !value.Same(plain.List().At(0), same) || !plain.List().At(1).IsInt() {
		t.Errorf("the list should be new and its object shared (error %v)", err)
	}
	if outer.List().At(1).IsInt() {
		t.Error("the original changed")
	}
}

func TestMapKeysGoThroughText(t *testing.T) {
	h, c := newHeap(), Host()
	m := h.NewMap()
	m.Put(h, h.ListOf(value.Int(1)).Tuple(), value.Int(1))
	got, err := write(h, "json", m.Value(), c)
	checkResult(t, "default", got, err, `{"[1]":1}`)
	c.Text = func(out *value.Buffer, _ value.Value) { out.Add("key") }
	m.Put(h, value.Str("key"), value.Int(2))
	got, err = write(h, "json", m.Value(), c)
	checkResult(t, "clash", got, err, "!cannot export key: two keys of the map")
}

func TestBlobsInMapKeysArePrinted(t *testing.T) {
	h := newHeap()
	for want, key := range map[string]value.Value{
		`{"[104,105]":1}`:    value.Blob("hi"),
		`{"[[104],true]":1}`: h.ListOf(value.Blob("h"), value.Bool(true)).Tuple(),
	} {
		m := h.NewMap()
		m.Put(h, key, value.Int(1))
		got, err := write(h, "json", m.Value(), Host())
		checkResult(t, want, got, err, want)
	}
}

func TestBareFloats(t *testing.T) {
	c := Host()
	c.BareFloats = true
	checkConversions(t, "json", "json", c, []conversion{{"[2.0, 2.5, 1.23e20, 1e21]", "[2,2.5,123000000000000000000,1e+21]"}})
}

func TestNonFiniteNumbersInJSON(t *testing.T) {
	h, c := newHeap(), Host()
	v := objectOf(h, field{"big", h.ListOf(value.Float(math.Inf(1))).Value()}).Value()
	warnings := warned(c)
	got, err := write(h, "json", v, c)
	checkResult(t, "lenient", got, err, `{"big":[null]}`)
	if want := []string{"warning: big[0] is infinite, which JSON cannot hold, so it was written as null"}; !slices.Equal(*warnings, want) {
		t.Errorf("got %q", *warnings)
	}
	c.StrictNumbers = true
	got, err = write(h, "json", v, c)
	checkResult(t, "strict", got, err, "!cannot export big[0]: it is infinite")
	if pathOf(err) != "big[0]" {
		t.Errorf("the path is %q", pathOf(err))
	}
	got, err = write(h, "yaml", v, Classic())
	checkResult(t, "classic", got, err, "big:\n- null\n")
}

func TestCyclesNameTheirPath(t *testing.T) {
	h := value.NewHeap(value.Limits{Memory: 1 << 20})
	shared, ring := h.ListOf(value.Int(1)).Value(), h.NewList(0)
	got, err := write(h, "json", h.ListOf(shared, shared).Tuple(), Host())
	checkResult(t, "shared", got, err, "[[1],[1]]")
	ring.Extend(h, value.Str(strings.Repeat("x", 50_000)), objectOf(h, field{"back", ring.Value()}).Value())
	for _, f := range treeFormats() {
		_, err := write(h, f.Name, objectOf(h, field{"ring", ring.Value()}).Value(), Host())
		if codeOf(err) != "Cycle" || pathOf(err) != "ring[1].back" {
			t.Errorf("%s: got %v, at %s", f.Name, err, pathOf(err))
		}
	}
}
