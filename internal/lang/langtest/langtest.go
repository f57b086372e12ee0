// Package langtest tests the front ends whose files evaluate to a value, and their formatters.
package langtest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
)

// Language is a front end under test.
type Language struct {
	Name    string // also its extension, and the folder of its conformance suite
	Compile lang.Frontend
	Format  func(*lang.Context, *source.File) (string, error)
}

// Limits is those of a typical host.
func Limits() value.Limits { return value.Limits{Steps: 100_000_000, Memory: 256 << 20} }

// File wraps a text.
func (l Language) File(text string) *source.File { return source.NewFile("t."+l.Name, text) }

// Module compiles a file.
func (l Language) Module(file *source.File, limits value.Limits) (module *lang.Module, err error) {
	defer value.Recover(&err)
	return l.Compile(&lang.Context{Heap: value.NewHeap(limits)}, file)
}

func (l Language) format(file *source.File) (text string, err error) {
	defer value.Recover(&err)
	return l.Format(&lang.Context{Heap: value.NewHeap(value.Limits{})}, file)
}

// Run returns the value of a module as compact JSON.
func Run(module *lang.Module, limits value.Limits) (string, error) {
	m := vm.New(limits)
	out := value.Buffer{Heap: &m.Heap}
	err := m.Do(context.Background(), func(*vm.Machine) error {
		v, err := m.Run(module.Code, nil)
		if err == nil && module.Document != nil {
			v, err = module.Document(m, v)
		}
		if err != nil {
			return err
		}
		return format.AppendJSON(&out, v, &format.Conventions{StrictNumbers: true})
	})
	if at, ok := errors.AsType[*format.PathError](err); ok {
		source.Flatten(err)[0].At = module.Locate(at.Path)
	}
	return string(out.Data), err
}

// Eval compiles a file and runs it.
func (l Language) Eval(file *source.File, limits value.Limits) (string, error) {
	module, err := l.Module(file, limits)
	if err != nil {
		return "", err
	}
	return Run(module, limits)
}

// Case is a text and what it gives.
type Case struct {
	Name, Text string
	Value      string   // as compact JSON
	Errors     []string // or else parts of the diagnostics, in order
}

// Cases reads testdata/*.txt. A case is some lines of text, and then either "=> " and its value, or lines of "!! "
// and a part of its diagnostics. Between cases, blank lines and lines that start with "## " are skipped.
func Cases(t testing.TB) (cases []Case) {
	t.Helper()
	paths, _ := filepath.Glob("testdata/*.txt")
	for _, path := range paths {
		var c Case
		for i, line := range strings.Split(string(mustRead(t, path)), "\n") {
			part, isError := strings.CutPrefix(line, "!! ")
			want, isValue := strings.CutPrefix(line, "=> ")
			switch {
			case isError && c.Text == "":
				cases[len(cases)-1].Errors = append(cases[len(cases)-1].Errors, part)
			case isError || isValue:
				c.Name = fmt.Sprintf("%s:%d", filepath.Base(path), i+1)
				c.Value = want
				if isError {
					c.Errors = []string{part}
				}
				cases, c = append(cases, c), Case{}
			case c.Text != "" || line != "" && !strings.HasPrefix(line, "## "):
				c.Text += line + "\n"
			}
		}
	}
	if len(cases) == 0 {
		t.Fatal("there are no cases in testdata")
	}
	return cases
}

func mustRead(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// TestCases runs Cases, and checks the formatter on each.
func (l Language) TestCases(t *testing.T) {
	for _, c := range Cases(t) {
		t.Run(c.Name, func(t *testing.T) {
			got, err := l.Eval(l.File(c.Text), Limits())
			switch {
			case c.Errors != nil:
				WantError(t, err, c.Errors...)
			case err != nil:
				t.Errorf("%s", source.Render(err, false))
			case got != c.Value:
				t.Errorf("%s gives\n%s, want\n%s", c.Text, got, c.Value)
			}
			l.CheckFormat(t, l.File(c.Text))
		})
	}
}

// WantError checks that the diagnostics in err hold some texts, in order.
func WantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want %q", parts)
	}
	shown := source.Render(err, false)
	t.Log(shown)
	for _, part := range parts {
		var found bool
		_, shown, found = strings.Cut(shown, part)
		if !found {
			t.Fatalf("the error lacks %q", part)
		}
	}
}

// CheckFormat checks that a file which compiles can be formatted, to a text with the same value that a second pass
// leaves alone. It also makes sure that nothing fails inside the engine.
func (l Language) CheckFormat(t *testing.T, file *source.File) {
	t.Helper()
	small := value.Limits{Steps: 200_000, Memory: 16 << 20, Depth: 200}
	module, err := l.Module(file, small)
	if err != nil {
		return
	}
	want, err := Run(module, small)
	if err != nil && strings.Contains(err.Error(), "internal error: ") {
		t.Fatal(err)
	}
	once, err := l.format(file)
	if err != nil {
		t.Fatalf("cannot format %q: %v", file.Text, err)
	}
	if twice, err := l.format(l.File(once)); twice != once {
		t.Fatalf("a second pass changes\n%s\nto\n%s\n(error: %v)", once, twice, err)
	}
	if got, err := l.Eval(l.File(once), small); got != want {
		t.Fatalf("formatted as\n%s\nit gives %s (error: %v), want %s", once, got, err, want)
	}
}

// Fuzz runs CheckFormat on mutations of Cases.
func (l Language) Fuzz(f *testing.F) {
	for _, c := range Cases(f) {
		f.Add([]byte(c.Text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := source.Read("fuzz", data, nil); err == nil {
			l.CheckFormat(t, file)
		}
	})
}

// TestConformance runs the language's suite, if it is beside the repository, and checks the formatter on it.
func (l Language) TestConformance(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join("../../../../shared/conformance", l.Name, "*."+l.Name))
	if len(paths) == 0 {
		t.Skip("the conformance suite is absent")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := source.Read("t", mustRead(t, path), nil)
			if err != nil {
				t.Fatal(err)
			}
			l.CheckFormat(t, file)
			got, err := l.Eval(file, Limits())
			stem := strings.TrimSuffix(path, l.Name)
			if want, absent := os.ReadFile(stem + "err"); absent == nil {
				line, words, _ := strings.Cut(strings.TrimSpace(string(want)), "\n")
				WantError(t, err, "t:"+line+":", words)
			} else if want := mustRead(t, stem+"json"); err != nil || !reflect.DeepEqual(tokens(got), tokens(string(want))) {
				t.Errorf("got %s (error: %v), want %s", got, err, want)
			}
		})
	}
}

// tokens gives JSON in a form that compares in order, with numbers as floats.
func tokens(text string) (all []json.Token) {
	for decoder := json.NewDecoder(strings.NewReader(text)); ; {
		token, err := decoder.Token()
		if err != nil {
			return all
		}
		all = append(all, token)
	}
}

// TestLayouts checks pairs of a text and its formatted form.
func (l Language) TestLayouts(t *testing.T, pairs [][2]string) {
	for _, pair := range pairs {
		if got, err := l.format(l.File(pair[0])); got != pair[1] {
			t.Errorf("%s\nis formatted as\n%s\nwant\n%s\n(error: %v)", pair[0], got, pair[1], err)
		}
		l.CheckFormat(t, l.File(pair[0]))
	}
}

// BenchmarkTools measures compiling a text and formatting it.
func (l Language) BenchmarkTools(b *testing.B, text string) {
	b.Run("compile", func(b *testing.B) {
		for b.Loop() {
			if _, err := l.Module(l.File(text), Limits()); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("format", func(b *testing.B) {
		for b.Loop() {
			if _, err := l.format(l.File(text)); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkEval measures the whole way from a text to JSON.
func (l Language) BenchmarkEval(b *testing.B, text string) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := l.Eval(l.File(text), value.Limits{}); err != nil {
			b.Fatal(err)
		}
	}
}
