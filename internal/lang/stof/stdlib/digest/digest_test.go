package digest_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/stdlib/digest"
)

func load(t *testing.T, name string) (*engine.Document, error) {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	options := engine.NewOptions()
	program, err := engine.Compile(t.Context(), options, engine.Source{Name: name, Data: data})
	if err != nil {
		return nil, err
	}
	return program.Load(t.Context(), options)
}

// The vectors are never regenerated: a failure here means that existing signatures would stop fitting.
func TestVectors(t *testing.T) {
	vectors, err := os.ReadFile("testdata/vectors.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(vectors)) {
		words := strings.Fields(line) // the file, its digest, and its digest with fields
		doc, err := load(t, filepath.Join("testdata", words[0]))
		if err != nil {
			t.Fatal(err)
		}
		for i, fields := range []bool{false, true} {
			if got, err := digest.Of(&doc.Machine.Heap, doc.Machine.Main(), fields); err != nil || got != words[1+i] {
				t.Errorf("%s, with fields %v, gives %s (%v)", words[0], fields, got, err)
			}
		}
	}
}

func TestTheManualShowsTheEncoding(t *testing.T) {
	h, out := value.NewHeap(value.Limits{}), new(strings.Builder)
	if err := digest.Encode(h, out, h.NewObject(), false); err != nil {
		t.Fatal(err)
	}
	if page, err := os.ReadFile("../../../../../docs/digest.md"); err != nil || !strings.Contains(string(page), "\n"+out.String()+"\n") {
		t.Errorf("the page lacks %s (%v)", out, err)
	}
}

// A field that is added to the tree and not to the encoding would let two functions share a digest.
func TestEveryFieldOfTheTreeIsEncoded(t *testing.T) {
	ignored := map[string]string{
		"Document Comment Bad TypeDecl TypeField Extern RefDecl": "no part of a function",
		"Version":                               "converted whole",
		"Key.Quoted Func.Braceless New.Braces":  "layout",
		"Func.Code Binary.OpSpan Assign.OpSpan": "places",
		"Object.ID":                             "an id",
		"Arrow.Short":                           "follows from the parameters",
	}
	skip := make(map[string]bool)
	for names := range ignored {
		for name := range strings.FieldsSeq(names) {
			skip[name] = true
		}
	}
	encoding, err := os.ReadFile("syntax.go")
	if err != nil {
		t.Fatal(err)
	}
	tree, err := parser.ParseFile(token.NewFileSet(), "../../syntax/ast.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	for node := range ast.Preorder(tree) {
		spec, _ := node.(*ast.TypeSpec)
		if spec == nil || skip[spec.Name.Name] {
			continue
		}
		if fields, ok := spec.Type.(*ast.StructType); ok {
			checkFields(t, codeFor(string(encoding), spec.Name.Name), spec.Name.Name, fields, skip)
		}
	}
}

// codeFor gathers the cases and functions of the encoding that take a type of the tree.
func codeFor(encoding, name string) (code string) {
	for function := range strings.SplitSeq(encoding, "\nfunc ") {
		for clause := range strings.SplitSeq(function, "\tcase ") {
			if strings.HasPrefix(strings.TrimPrefix(clause, "*"), "syntax."+name+":") {
				code += clause
			}
		}
		if strings.Contains(function, " syntax."+name+") {") {
			code += function
		}
	}
	return code
}

func checkFields(t *testing.T, code, name string, fields *ast.StructType, skip map[string]bool) {
	if code == "" {
		t.Errorf("%s has no encoding", name)
	}
	for _, field := range fields.Fields.List {
		for _, id := range field.Names {
			if !skip[name+"."+id.Name] && !strings.Contains(code, "."+id.Name) {
				t.Errorf("%s.%s is not encoded", name, id.Name)
			}
		}
	}
}

func TestTheBinaryFormKeepsTheDigestOfEveryTestDocument(t *testing.T) {
	names, _ := filepath.Glob("../../../../../testdata/documents/lib/*")
	vectors, _ := filepath.Glob("testdata/*.stof")
	if len(names) == 0 {
		t.Fatal("there are no documents")
	}
	for _, name := range append(names, vectors...) {
		doc, err := load(t, name)
		if err != nil {
			t.Fatal(err)
		}
		var want string
		saved := filepath.Join(t.TempDir(), "saved.weft")
		err = doc.Do(t.Context(), func(m *vm.Machine) error {
			bytes, err := doc.Export(m, edition.V011, "bstf", nil, true, false)
			if err != nil {
				return err
			}
			if want, err = digest.Of(&m.Heap, m.Main(), true); err != nil {
				return err
			}
			return os.WriteFile(saved, []byte(bytes.Str()), 0o666)
		})
		if err != nil {
			t.Fatal(name, err)
		}
		again, err := load(t, saved)
		if err != nil {
			t.Fatal(name, err)
		}
		if got, err := digest.Of(&again.Machine.Heap, again.Machine.Main(), true); err != nil || got != want {
			t.Errorf("%s has another digest once it is saved (%v)", name, err)
		}
	}
}
