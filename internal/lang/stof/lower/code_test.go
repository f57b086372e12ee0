package lower_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/rogpeppe/go-internal/txtar"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
)

var update = flag.Bool("update", false, "rewrite the bytecode in testdata")

func codeOf(t *testing.T, id edition.ID, function string) *vm.Code {
	return compileText(t, &vm.New(value.Limits{}).Heap, id, function, false).Closures[0].Code
}

// TestBytecode compiles each function in an archive. A file is named by its edition and what it shows, and has the
// function on its first line and the bytecode after it.
func TestBytecode(t *testing.T) {
	const path = "testdata/bytecode.txtar"
	written, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	archive := txtar.Parse(written)
	for i, file := range archive.Files {
		name, _, _ := strings.Cut(file.Name, ":")
		id, known := edition.Named(name)
		if !known {
			t.Fatalf("%s names no edition", file.Name)
		}
		function, _, _ := strings.Cut(string(file.Data), "\n")
		archive.Files[i].Data = []byte(function + "\n" + codeOf(t, id, function).Disassemble())
	}
	actual := txtar.Format(archive)
	if *update {
		if err := os.WriteFile(path, actual, 0o666); err != nil {
			t.Fatal(err)
		}
	} else if changes := diff.Diff(path, written, "actual", actual); changes != nil {
		t.Errorf("if the new bytecode is right, run with -update\n%s", changes)
	}
}

func fieldsText(fields *vm.Fields) string {
	if fields == nil {
		return "*"
	}
	var parts []string
	for i, name := range fields.Names {
		parts = append(parts, fmt.Sprint(name, ":", fieldsText(fields.Below[i])))
	}
	return "{" + strings.Join(parts, " ") + "}"
}

func TestWhatAFunctionReadsOfItsParameter(t *testing.T) {
	for _, test := range []struct {
		id         edition.ID
		body, want string
	}{
		{edition.V09, "r.a.b > self.limit && r.tags.len() > 0 && r.a.c == 'x'", "{a:{b:* c:*} tags:*}"},
		{edition.V09, "[r.a.b, r.a, r.a.c]", "{a:*}"},
		{edition.V09, "1", "{}"},
		{edition.V09, "[r.a, r]", "*"},
		{edition.V09, "r.len()", "*"},
		{edition.V09, "r['a']", "*"},
		{edition.V09, "r.a.super", "*"},
		{edition.V09, "r.a.b = 1; 1", "*"},
		{edition.V09, "&r.a", "*"},
		{edition.V09, "() => r.a", "*"},
		{edition.V09, "self.g(r.a)", "*"},
		{edition.V09, "r.a.map(self.g)", "*"},
		{edition.V09, "r.a as T", "*"},
		{edition.Strict, "self.g(r.a)", "{a:*}"},
	} {
		code := codeOf(t, test.id, function(test.id, "f", "r: obj", test.body))
		if got := fieldsText(code.Params[0].Reads); got != test.want {
			t.Errorf("%s: %s: got %s, want %s", test.id, test.body, got, test.want)
		}
	}
}
