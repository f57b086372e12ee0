package weft_test

import (
	"errors"
	"strings"
	"testing"

	"example.com/weft"
)

func tryLoad(t *testing.T, name, src string, options ...weft.Option) (*weft.Document, error) {
	t.Helper()
	program, err := weft.Compile(name, []byte(src), options...)
	if err != nil {
		return nil, err
	}
	return program.Load(t.Context())
}

func load(t *testing.T, name, src string, options ...weft.Option) *weft.Document {
	t.Helper()
	doc, err := tryLoad(t, name, src, options...)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

// convert loads a file and exports it.
func convert(t *testing.T, name, src, format string, options ...weft.Option) (string, error) {
	t.Helper()
	doc, err := tryLoad(t, name, src, options...)
	if err != nil {
		return "", err
	}
	data, err := doc.Export(format)
	return string(data), err
}

func call(t *testing.T, doc *weft.Document, function string, args ...any) weft.Value {
	t.Helper()
	v, err := doc.Call(t.Context(), function, args...)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, v weft.Value, want string) {
	t.Helper()
	if v.String() != want {
		t.Errorf("got  %s\nwant %s", v, want)
	}
}

func wantJSON(t *testing.T, doc *weft.Document, want string) {
	t.Helper()
	if got, err := doc.Export("json"); string(got) != want {
		t.Errorf("got  %s (%v)\nwant %s", got, err, want)
	}
}

// wantError checks the kind of err, and that its diagnostic has each of texts.
func wantError(t *testing.T, err error, kind weft.ErrorKind, texts ...string) weft.Error {
	t.Helper()
	e, ok := errors.AsType[*weft.Error](err)
	if !ok || !errors.Is(err, kind) {
		t.Fatalf("got %v, want an error of the kind %q", err, kind)
	}
	for _, text := range texts {
		if !strings.Contains(e.Diagnostic(false), text) {
			t.Errorf("the diagnostic lacks %q:\n%s", text, e.Diagnostic(false))
		}
	}
	return *e
}
