package weft_test

import (
	"encoding/json"
	"fmt"
	"math/big"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

type base struct {
	ID     int `json:"id,string"`
	Hidden string
}

type Extra struct{ Note string }

type record struct {
	base
	*Extra
	Hidden   bool
	Skipped  int    `json:"-"`
	Empty    string `json:"empty,omitempty"`
	private  int
	When     time.Time `json:"when,omitzero"`
	Wait     time.Duration
	Huge     big.Int
	Unsigned uint64
	Small    float32
	Address  netip.Addr
	Raw      json.RawMessage
	Number   json.Number
	Ports    map[int][]uint16
	Pair     [2]*string
	Any      any
}

func sample() *record {
	r := &record{
		base: base{ID: 7}, Extra: &Extra{"n"}, Hidden: true, When: time.Date(2031, 4, 9, 23, 40, 0, 5, time.UTC), Wait: 90 * time.Second,
		Unsigned: 1<<64 - 1, Small: 0.1, Address: netip.MustParseAddr("127.0.0.1"), Raw: json.RawMessage(`{"z":1,"a":[]}`), Number: "12.5",
		Ports: map[int][]uint16{2: {80}, 10: nil}, Pair: [2]*string{new("a")}, Any: map[string]any{"k": []any{int64(1), 1.5, "s", nil}},
	}
	r.Huge.Lsh(big.NewInt(1), 100)
	return r
}

func TestGoValuesFollowEncodingJSON(t *testing.T) {
	for _, v := range []any{sample(), &record{Skipped: 1, private: 1}, nil, []any(nil), map[string]any{}, map[netip.Addr]int8{netip.IPv6Loopback(): -1}} {
		want, err := json.Marshal(v)
		wefttest.Check(t, err)
		got, err := weft.Marshal(t.Context(), v, "json")
		// Weft marks a whole float as one.
		if string(got) != strings.Replace(string(want), `"Small":0,`, `"Small":0.0,`, 1) {
			t.Errorf("got  %s (%v)\nwant %s", got, err, want)
		}
	}
}

func TestGoValuesComeBack(t *testing.T) {
	for _, format := range []string{"json", "yaml", "weft"} {
		data, err := weft.Marshal(t.Context(), sample(), format)
		wefttest.Check(t, err)
		got := new(record)
		wefttest.Check(t, weft.Unmarshal(t.Context(), data, got, weft.WithLanguage(format), weft.DisallowUnknownFields()))
		if !reflect.DeepEqual(got, sample()) {
			t.Errorf("%s: got %+v", format, got)
		}
	}
}

func plainData(depth int) *rapid.Generator[any] {
	kinds := []*rapid.Generator[any]{rapid.Just[any](nil), rapid.Bool().AsAny(), rapid.Int64().AsAny(), rapid.Float64().AsAny(), rapid.String().AsAny()}
	if depth > 0 {
		inner, key := plainData(depth-1), rapid.StringMatching("[a-d]{0,2}")
		kinds = append(kinds, rapid.SliceOfN(inner, 0, 5).AsAny(), rapid.MapOfN(key, inner, 0, 3).AsAny(), rapid.MapOfN(key, rapid.Int64().AsAny(), 0, 21).AsAny())
	}
	return rapid.OneOf(kinds...)
}

// One document takes every value, so that what it remembers of earlier requests is put to the test.
func TestAnyDataSurvivesACall(t *testing.T) {
	doc, data := wefttest.Load(t, "a.stof", "fn same(v: unknown): unknown { return v; }"), rapid.SliceOfN(plainData(3), 0, 3)
	rapid.Check(t, func(t *rapid.T) {
		want, got := data.Draw(t, "data"), any(nil)
		v, err := doc.Call(t.Context(), "same", want)
		if err != nil || v.Decode(&got) != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v (%v)", got, err)
		}
	})
}

func TestDecodeUnitsAndBytes(t *testing.T) {
	var got struct {
		A, B, C time.Duration
		Day, At time.Time
		X, Y, Z []byte
		Mass    float64
		Whole   int
		Later   weft.Value
		Kept    string
	}
	got.Kept = "default"
	wefttest.Check(t, weft.Unmarshal(t.Context(), []byte(`a: 1.5hr, b: '1m1s', c: 100ms, day: '2031-04-09', at: 1000000000s,
		x: 'hi' as blob, y: 'aGk=', z: [104, 105], mass: 2kg, whole: 3.0, later: {n: 1m}, kept: null`), &got))
	const want = "{1h30m0s 1m1s 100ms 2031-04-09 00:00:00 +0000 UTC 2001-09-09 01:46:40 +0000 UTC [104 105] [104 105] [104 105] 2 3 {\"n\":1} default}"
	if fmt.Sprint(got) != want {
		t.Errorf("got %v", got)
	}
}

func TestDecodeErrorsNameThePath(t *testing.T) {
	type server struct {
		Port    uint8 `json:"port"`
		Wait    time.Duration
		Address netip.Addr
		Pair    [1]int
	}
	for field, want := range map[string]string{
		"port: 300": "does not fit", "port: 1.5": "does not fit", "port: -1": "does not fit", "port: 'x'": `the string "x"`, "prot: 1": "did you mean `port`",
		"wait: 5kg": "5kg", "wait: 900000days": "does not fit", "address: 'x'": "ParseAddr", "pair: [1, 2]": "2 items",
	} {
		var target struct{ Servers []server }
		err := weft.Unmarshal(t.Context(), []byte("servers: [{}, {"+field+"}]"), &target, weft.DisallowUnknownFields())
		name, _, _ := strings.Cut(field, ":")
		if e := wefttest.WantError(t, err, weft.ErrRuntime, want); e.Path != "servers[1]."+name {
			t.Errorf("%s: the path is %q", field, e.Path)
		}
	}
	wefttest.WantError(t, weft.Value{}.Decode(server{}), weft.ErrRuntime, "must be a pointer")
}

func TestValuesThatCannotGoIn(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", "", weft.WithLimits(weft.Limits{Memory: 1 << 20}))
	for want, v := range map[string]any{
		"a[0]: a document cannot hold a chan int": map[string]any{"a": []any{make(chan int)}},
		`[0]: "\xff" is not valid UTF-8`:          []string{"\xff"},
		"its key":                                 map[string]int{"\xff": 1},
		"JSON:1:2":                                json.RawMessage("{"),
	} {
		wefttest.WantError(t, doc.Set("v", v), weft.ErrRuntime, want)
	}
	var deep, wide any
	for range 2000 {
		deep = []any{deep}
	}
	for range 60 {
		wide = map[string]any{"a": wide, "b": wide}
	}
	for _, v := range []any{deep, wide, make([]byte, 2<<20), strings.Repeat("x", 2<<20)} {
		wefttest.WantError(t, doc.Set("v", v), weft.ErrLimit)
	}
	wefttest.WantJSON(t, doc, "{}")
}

func TestValueAccessors(t *testing.T) {
	list, err := wefttest.Load(t, "a.stof", "").Eval(t.Context(), "[null, true, 2, 2.5kg, 'a', 'b' as blob, (1, 2), map(('k', 1))]")
	wefttest.Check(t, err)
	var got []string
	for i, v := range list.Items() {
		b, isBool := v.Bool()
		n, isInt := v.Int()
		x, isNumber := v.Float()
		text, isText := v.Text()
		data, isBytes := v.Bytes()
		item, isItem := v.Index(1)
		field, isField := v.Field("k")
		got = append(got, fmt.Sprint(i, " ", v.Kind(), " ", v.Len(), v.Unit()))
		for _, answer := range []struct {
			v  any
			ok bool
		}{{b, isBool}, {n, isInt}, {x, isNumber}, {text, isText}, {data, isBytes}, {item, isItem}, {field, isField}} {
			if answer.ok {
				got[i] += fmt.Sprint(" ", answer.v)
			}
		}
	}
	const want = "0 null 0|1 bool 0 true|2 int 0 2 2|3 float 0kg 2.5|4 string 0 a|5 bytes 0 [98]|6 list 2 2|7 object 1 1"
	if strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
}
