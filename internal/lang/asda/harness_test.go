package asda_test

import (
	"context"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda"
)

// harness is the least of an engine: it imports asda and JSON from files, and keeps what is printed.
type harness struct {
	*vm.Machine
	files   fs.FS
	printed strings.Builder
	loading []string
	modules map[string]*lang.Module
	results map[*lang.Module]value.Value
}

func newHarness(files fs.FS, limits value.Limits) *harness {
	h := &harness{Machine: vm.New(limits), files: files, modules: map[string]*lang.Module{}, results: map[*lang.Module]value.Value{}}
	h.Host = h
	return h
}

func (h *harness) Output() io.Writer { return &h.printed }

func (h *harness) Trace(t *value.Tracer) {
	for _, v := range h.results {
		t.Value(v)
	}
}

func (h *harness) compile(file *source.File) (*lang.Module, error) {
	h.loading = append(h.loading, file.Name)
	defer func() { h.loading = h.loading[:len(h.loading)-1] }()
	c := &lang.Context{Heap: value.NewHeap(h.Limits)}
	c.Import = func(name string, at source.Span) (imported lang.Imported, err error) {
		name = path.Join(path.Dir(file.Name), name)
		data, err := fs.ReadFile(h.files, name)
		switch {
		case err != nil:
			return imported, file.Errorf(at, "cannot read %s", name)
		case slices.Contains(h.loading, name):
			return imported, file.Errorf(at, "import cycle")
		case path.Ext(name) != ".asda":
			imported.Value, err = format.ParseJSON(c.Heap, name, string(data))
			return imported, err
		case h.modules[name] == nil:
			h.modules[name], err = h.compile(source.NewFile(name, string(data)))
		}
		return lang.Imported{Module: h.modules[name]}, err
	}
	return asda.Compile(c, file)
}

func (h *harness) start(module *lang.Module) (result value.Value, err error) {
	if result, ran := h.results[module]; ran {
		return result, nil
	}
	args := make([]value.Value, len(module.Needs))
	for i, need := range module.Needs {
		if args[i], err = h.start(need); err != nil {
			return result, err
		}
	}
	h.results[module], err = h.Call(h.NewFunc(module.Code, nil, nil), value.Null(), args...)
	return h.results[module], err
}

// load runs a program, and returns it as other languages see it.
func (h *harness) load(name, text string) (document value.Value, err error) {
	module, err := h.compile(source.NewFile(name, text))
	if err != nil {
		return document, err
	}
	err = h.Do(context.Background(), func(*vm.Machine) error {
		result, err := h.start(module)
		if err == nil {
			document, err = module.Document(h.Machine, result)
		}
		return err
	})
	return document, err
}

// call calls an exported function.
func (h *harness) call(document value.Value, name string, args ...value.Value) (result value.Value, err error) {
	fn, _ := document.Object().Get(name)
	err = h.Do(context.Background(), func(*vm.Machine) (err error) {
		result, err = h.Call(fn.Func(), document, args...)
		return err
	})
	return result, err
}
