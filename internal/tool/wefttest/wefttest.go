// Package wefttest has the helpers of the tests that use Weft through its public API.
package wefttest

import (
	"errors"
	"strings"
	"testing"

	"example.com/weft"
)

// TryLoad compiles and loads a text.
func TryLoad(t *testing.T, name, src string, options ...weft.Option) (*weft.Document, error) {
	t.Helper()
	program, err := weft.Compile(name, []byte(src), options...)
	if err != nil {
		return nil, err
	}
	return program.Load(t.Context())
}

// Load loads a text that must be sound.
func Load(t *testing.T, name, src string, options ...weft.Option) *weft.Document {
	t.Helper()
	doc, err := TryLoad(t, name, src, options...)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

// Convert loads a file and exports it.
func Convert(t *testing.T, name, src, format string, options ...weft.Option) (string, error) {
	t.Helper()
	doc, err := TryLoad(t, name, src, options...)
	if err != nil {
		return "", err
	}
	data, err := doc.Export(format)
	return string(data), err
}

// Call calls a function that must not fail.
func Call(t *testing.T, doc *weft.Document, function string, args ...any) weft.Value {
	t.Helper()
	v, err := doc.Call(t.Context(), function, args...)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// Check ends the test if there is an error.
func Check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// WantText checks how a value prints.
func WantText(t *testing.T, v weft.Value, want string) {
	t.Helper()
	if v.String() != want {
		t.Errorf("got  %s\nwant %s", v, want)
	}
}

// WantJSON checks a document's export.
func WantJSON(t *testing.T, doc *weft.Document, want string) {
	t.Helper()
	if got, err := doc.Export("json"); string(got) != want {
		t.Errorf("got  %s (%v)\nwant %s", got, err, want)
	}
}

// WantError checks the kind of err, and that its diagnostic has each of texts.
func WantError(t *testing.T, err error, kind weft.ErrorKind, texts ...string) weft.Error {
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
