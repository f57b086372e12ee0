package weft_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"

	"example.com/weft"
)

type customer struct {
	Name  string     `json:"name"`
	Level int        `json:"level,omitempty"`
	Tags  []string   `json:"tags,omitempty"`
	Count int        `json:"count,string"`
	Since time.Time  `json:"since"`
	Boss  *customer  `json:"boss"`
	Lines []customer `json:"lines"`
}

// A function that reads only some fields gets only those, and must answer as one does that gets them all.
func TestPartialRequestsReadAsWholeOnes(t *testing.T) {
	boss := &customer{Name: "Bo", Level: 3, Lines: []customer{{Name: "deep"}}}
	requests := []any{
		customer{Name: "Ada", Boss: boss, Tags: []string{"a"}, Count: 2, Lines: []customer{{Name: "x"}}}, boss, (*customer)(nil),
		map[string]any{"name": "Cy", "level": 1.5, "boss": map[string]any{"name": "Di", "level": 2}, "lines": []any{map[string]any{"name": "y"}}},
		map[string]any{"nmae": "Ed", "boss": boss}, map[string]string{"name": "Flo"}, map[string]any{"name": "\xff", "level": 1},
	}
	reads := []string{"r.name", "r.level", "r.tags", "r.count", "r.since", "r.boss.name", "r.boss.level", "r.boss", "r.boss.parent()", "r.lines.at(0).parent()", "[r.name, r.root]"}
	for _, edition := range []weft.Edition{weft.Classic, weft.Current, weft.V011, weft.Strict} {
		for _, read := range reads {
			src := "fn part(r: obj) -> unknown { return READ; }\nfn whole(q: obj) -> unknown { let r = q; return READ; }"
			doc := mustLoad(strings.ReplaceAll(src, "READ", read), weft.WithEdition(edition))
			for i, request := range requests {
				if i == len(requests)-1 && read != "r.name" {
					continue // what is not read need not be valid
				}
				if part, whole := outcome(t, doc, "part", request), outcome(t, doc, "whole", request); part != whole {
					t.Errorf("%s, %s of request %d: got %s, want %s", edition, read, i, part, whole)
				}
			}
		}
	}
}

func outcome(t *testing.T, doc *weft.Document, function string, args ...any) string {
	v, err := doc.Call(t.Context(), function, args...)
	if e := asError(err); e != nil {
		return e.Message + "; " + e.Hint
	}
	return v.String()
}

func TestUnreadFieldsCostNothing(t *testing.T) {
	doc := mustLoad("// stof: strict\nfn big(r: obj) -> bool { r.order.total > 10 }")
	order := map[string]any{"total": 20}
	request := map[string]any{"order": order}
	steps := func() int64 {
		if got := outcome(t, doc, "big", request); got != "true" {
			t.Fatal(got)
		}
		return doc.Stats().Steps
	}
	steps()
	narrow := steps()
	for i := range 100 {
		request[fmt.Sprint("a", i)], order[fmt.Sprint("b", i)] = i, i
	}
	if wide := steps(); wide != narrow {
		t.Errorf("%d steps with unread fields, and %d without", wide, narrow)
	}
}

func TestStrictRequests(t *testing.T) {
	doc := mustLoad(`// stof: strict
fn facts(r: obj, now: ms) -> list { [r.level, r.tags.len() + r.lines.len(), r.since < now, Time.format(r.since, '%F')] }`)
	since := time.Date(2031, 4, 9, 23, 40, 0, 0, time.UTC)
	if got := outcome(t, doc, "facts", customer{Since: since}, since.Add(time.Hour)); got != `[0,0,true,"2031-04-09"]` {
		t.Error(got)
	}
}

func TestNumbersKeepTheirDigits(t *testing.T) {
	const long = "0.12345678901234567890123"
	if text, err := weft.Marshal(t.Context(), []any{json.Number(long)}, "json"); string(text) != "["+long+"]" {
		t.Errorf("got %s, %v", text, err)
	}
	for _, language := range []string{"stof", "json", "yaml"} {
		var got struct {
			N     int64
			Any   any
			Exact json.Number
		}
		src := `{"n": 9007199254740993.0, "any": ` + long + `, "exact": ` + long + `}`
		err := weft.Unmarshal(t.Context(), []byte(src), &got, weft.WithLanguage(language))
		if err != nil || got.N != 9007199254740993 || got.Any != 0.12345678901234567890123 || got.Exact != long {
			t.Errorf("%s: got %+v, %v", language, got, err)
		}
	}
	doc := mustLoad(`{"x": [` + long + `]}`)
	if v, err := doc.Eval(t.Context(), "typeof self.x[0]"); v.String() != "float" {
		t.Errorf("code sees %v, %v", v, err)
	}
}

func TestDecimals(t *testing.T) {
	doc := mustLoad("// stof: strict\nfn triple(price: dec) -> dec { price * 3 }")
	for _, price := range []any{apd.New(1990, -2), "19.90"} {
		v, err := doc.Call(t.Context(), "triple", price)
		if err != nil || v.Kind() != weft.Float {
			t.Fatal(v, err)
		}
		var text string
		var decimal apd.Decimal
		var natural any
		for _, target := range []any{&text, &decimal, &natural} {
			if err := v.Decode(target); err != nil {
				t.Fatal(err)
			}
		}
		if text != "59.70" || decimal.String() != "59.70" || natural != 59.7 {
			t.Errorf("got %q, %s and %v", text, &decimal, natural)
		}
	}
}

func TestUnmarshalShowsThePlace(t *testing.T) {
	for language, src := range map[string]string{
		"yaml": "name: a\ndb:\n  port: high\n", "json": "{\n\"db\":\n{\"port\": \"high\"}}",
		"toml": "name = 'a'\n[db]\nport = 'high'\n", "stof": "name: 'a'\ndb: {\n  port: 'high'\n}",
	} {
		var config struct{ DB struct{ Port int } }
		e := asError(weft.Unmarshal(t.Context(), []byte(src), &config, weft.WithLanguage(language)))
		if e == nil || e.Pos.Line != 3 || e.Path != "db.port" {
			t.Errorf("%s: got %v", language, e)
		}
	}
}

func TestCommentsLeaveDefaults(t *testing.T) {
	config := map[string]int{"port": 80}
	err := weft.Unmarshal(t.Context(), []byte("# port: 8080\n"), &config, weft.WithLanguage("yaml"))
	if err != nil || !reflect.DeepEqual(config, map[string]int{"port": 80}) {
		t.Errorf("got %v, %v", config, err)
	}
}

// asError returns the *weft.Error that err is, or nil.
func asError(err error) *weft.Error {
	e, _ := errors.AsType[*weft.Error](err)
	return e
}
