// Package exttest runs documents for the tests of the opt-in libraries.
package exttest

import (
	"context"
	"errors"
	"os"
	"strings"
	"testing"

	"example.com/weft"
)

// Load loads text in the current edition of Stof.
func Load(ctx context.Context, text string, options ...weft.Option) (*weft.Document, error) {
	program, err := weft.Compile("test.stof", []byte(text), append(options, weft.WithEdition(weft.Current), weft.WithTests())...)
	if err != nil {
		return nil, err
	}
	return program.Load(ctx)
}

// Run runs statements as the body of a function, which must give a value.
func Run(ctx context.Context, body string, options ...weft.Option) (weft.Value, error) {
	doc, err := Load(ctx, "fn main() -> unknown { "+body+"\n}", options...)
	if err != nil {
		return weft.Value{}, err
	}
	return doc.Call(ctx, "main")
}

// Must is Run for statements that are to succeed.
func Must(t testing.TB, body string, options ...weft.Option) weft.Value {
	t.Helper()
	v, err := Run(t.Context(), body, options...)
	if err != nil {
		t.Fatalf("%.300s: %v", body, err)
	}
	return v
}

// Text is Must for a result that is a str or a blob.
func Text(t testing.TB, body string, options ...weft.Option) string {
	t.Helper()
	v := Must(t, body, options...)
	if data, ok := v.Bytes(); ok {
		return string(data)
	}
	text, ok := v.Text()
	if !ok {
		t.Fatalf("%.300s: got %v, want a str or a blob", body, v)
	}
	return text
}

// Fails checks that statements end in an error of some kind, which has words in it.
func Fails(t testing.TB, body string, kind weft.ErrorKind, words string, options ...weft.Option) {
	t.Helper()
	if _, err := Run(t.Context(), body, options...); !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("%.300s: got %v, want %q with %q", body, err, kind, words)
	}
}

// Document runs each test in a Stof file.
func Document(t *testing.T, file string, options ...weft.Option) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := Load(t.Context(), string(text), options...)
	if err != nil {
		t.Fatal(err)
	}
	count := 0
	for result := range doc.Test(t.Context(), nil) {
		count++
		if result.Err != nil {
			t.Errorf("%s: %v", result.Name, result.Err)
		}
	}
	if want := strings.Count(string(text), "#[test]"); count != want {
		t.Errorf("%d tests ran, want %d", count, want)
	}
}

// Survives checks, for a fuzz target, that statements end well or in an error that is no fault of the program.
func Survives(t *testing.T, body string, options ...weft.Option) {
	t.Helper()
	_, err := Run(t.Context(), body, append(options, weft.WithLimits(weft.Limits{Steps: 3_000_000, Memory: 16 << 20}))...)
	if err != nil && (strings.Contains(err.Error(), "internal error") || strings.Contains(err.Error(), "runtime error")) {
		t.Fatal(err)
	}
}
