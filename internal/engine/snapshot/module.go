package snapshot

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/host"
)

// A function of a statically typed module trusts what it has captured, and how it captures depends on the compiler.
// So the file holds the module's text instead. A load runs that again, in silence, and then gives the top-level
// variables that have changed their values, each checked against its type.

// modules is the modules that an export needs, each after those that it imports.
type modules struct {
	list    []storedModule
	numbers map[*lang.Module]int
	exports map[*value.Func]*export
	funcs   []*value.Func // the keys of exports, as they were met
	known   map[*vm.Code]knownExport
	program int // the number of host.World.Program counted from 1, or 0
}

type storedModule struct {
	module   *lang.Module
	language string
	file     *source.File
	imports  []storedImport
	state    value.Attrs
}

// storedImport is a module by its number counted from 1, or else plain data.
type storedImport struct {
	path   string
	module int
	data   value.Value
}

type export struct {
	module int
	name   string
}

type knownExport struct {
	module *lang.Module
	name   string
}

type storedExport struct {
	f *value.Func
	export
}

// need notes a function that is in no dialect of Stof.
func (ms *modules) need(s *Survey, f *value.Func) {
	if ms.known == nil {
		ms.known, ms.exports = make(map[*vm.Code]knownExport), make(map[*value.Func]*export)
		for module, result := range host.Of(s.m).Modules {
			for _, function := range module.Parts(result).Functions {
				s.m.Step(1)
				ms.known[vm.CodeOf(function.Value.Func())] = knownExport{module, function.Name}
			}
		}
	}
	found, ok := ms.known[vm.CodeOf(f)]
	if !ok {
		s.refuse(s.at, "it is a function of "+vm.CodeOf(f).Rules.Language+" that no imported file exports", "import the file, and store a function that it exports")
	}
	ms.exports[f], ms.funcs = &export{ms.number(found.module), found.name}, append(ms.funcs, f)
}

// number lists a module. The depth of imports was bounded when it was compiled or loaded.
func (ms *modules) number(module *lang.Module) int {
	if n, listed := ms.numbers[module]; listed {
		return n
	}
	stored := storedModule{module: module, language: module.Code.Rules.Language, file: module.Code.At.File}
	for _, imported := range module.Imports {
		one := storedImport{path: imported.Path, data: imported.Value}
		if imported.Module != nil {
			one.module = 1 + ms.number(imported.Module)
		}
		stored.imports = append(stored.imports, one)
	}
	if ms.numbers == nil {
		ms.numbers = make(map[*lang.Module]int)
	}
	ms.numbers[module], ms.list = len(ms.list), append(ms.list, stored)
	return len(ms.list) - 1
}

// runSilently runs a module with its output turned off.
func runSilently(m *vm.Machine, module *lang.Module) lang.Parts {
	w := host.Of(m)
	config, silent := w.Config, *w.Config
	silent.Stdout, w.Config = nil, &silent
	defer func() { w.Config = config }()
	result, err := w.Loader.RunModule(m, module)
	must(err)
	return module.Parts(result)
}

// capture completes the list, once every function has been met.
func (ms *modules) capture(s *Survey) {
	if len(ms.list) > 0 {
		ms.captureState(s)
	}
	if program := host.Of(s.m).Program; program != nil && s.Whole && s.patch == nil {
		ms.program = 1 + ms.number(program)
	}
	for _, stored := range ms.list {
		for k := range stored.imports {
			stored.imports[k].data = s.m.Instantiate(stored.imports[k].data)
			s.value(stored.imports[k].data, 0)
		}
	}
}

// captureState does what a load will do, and refuses if that gives the functions any other state than they have.
func (ms *modules) captureState(s *Survey) {
	h, w := &s.m.Heap, host.Of(s.m)
	live, fresh := w.Modules, make([]lang.Parts, len(ms.list))
	w.Modules = nil
	defer func() { w.Modules = live }()
	for i, stored := range ms.list {
		fresh[i] = runSilently(s.m, stored.module)
	}
	for i := range ms.list {
		stored := &ms.list[i]
		for k, variable := range stored.module.Parts(live[stored.module]).Variables {
			if twin := fresh[i].Variables[k]; !alike(h, variable.Value, twin.Value) && twin.Restore(h, variable.Value) {
				stored.state = append(stored.state, value.Attr{Name: variable.Name, Value: h.Instantiate(variable.Value)})
			}
		}
		s.attrs(stored.state)
	}
	check := newLikeness(h)
	for _, f := range ms.funcs {
		twin, _ := fresh[ms.exports[f].module].Functions.Get(ms.exports[f].name)
		if !check.all(f.Captures, twin.Func().Captures) {
			s.refuse(s.holders[&f.Entry], "it uses a generator, or state that is not plain data in a top-level variable of its file",
				"keep such state in top-level variables, each with arrays of its own")
		}
	}
}

// likeness tells whether two runs of the same modules are in the same state, down to what is shared.
type likeness struct {
	h           *value.Heap
	twin, first map[value.Value]value.Value
}

func newLikeness(h *value.Heap) *likeness {
	return &likeness{h, make(map[value.Value]value.Value), make(map[value.Value]value.Value)}
}

func alike(h *value.Heap, a, b value.Value) bool {
	return newLikeness(h).all([]value.Value{a}, []value.Value{b})
}

func (l *likeness) all(left, right []value.Value) bool {
	for pending := [][2][]value.Value{{left, right}}; len(pending) > 0; pending = pending[1:] {
		left, right = pending[0][0], pending[0][1]
		if len(left) != len(right) {
			return false
		}
		for i, a := range left {
			l.h.Step(1)
			b := right[i]
			switch {
			case a.Kind() != b.Kind() || a.Handle() != nil:
				return false
			case a.List() == nil && a.Object() == nil && a.Func() == nil && a.Cell() == nil:
				if l.h.Compare(a, b) != 0 {
					return false
				}
			case l.twin[a] != b:
				// Records cannot change, so only the rest have an identity.
				if a.Object() == nil && (!l.twin[a].IsVoid() || !l.first[b].IsVoid()) || a.Func() != nil && a.Func().Code != b.Func().Code {
					return false
				}
				l.h.Charge(192)
				l.twin[a], l.first[b] = b, a
				pending = append(pending, [2][]value.Value{l.inside(a), l.inside(b)})
			}
		}
	}
	return true
}

func (l *likeness) inside(v value.Value) (parts []value.Value) {
	switch {
	case v.List() != nil:
		return v.List().Items()
	case v.Func() != nil:
		return v.Func().Captures
	case v.Cell() != nil:
		return []value.Value{v.Cell().Get(l.h)}
	}
	for name, held := range v.Object().Fields {
		parts = append(parts, value.Str(name), held)
	}
	return parts
}

func (e *encoder) moduleRows() {
	for _, stored := range e.modules.list {
		w := e.row(sectionModules)
		e.text(w, stored.language)
		e.text(w, fileName(stored.file.Name))
		e.text(w, stored.file.Text)
		w.uint(len(stored.imports))
		for _, imported := range stored.imports {
			e.text(w, imported.path)
			w.uint(imported.module)
			if imported.module == 0 {
				e.write(w, imported.data, 0)
			}
		}
		e.attrList(w, stored.state)
	}
}

func (d *decoder) moduleRow(i int) {
	if i >= d.h.Limits.Depth {
		d.fail("it has too many modules")
	}
	stored := storedModule{language: d.text(), file: source.NewFile(d.text(), d.text())}
	for range d.claim(d.count()) {
		d.h.Charge(96)
		imported := storedImport{path: d.text(), module: d.below(i + 1)}
		if imported.module == 0 {
			imported.data = d.plain(d.value(0))
		}
		stored.imports = append(stored.imports, imported)
	}
	for _, variable := range d.attrs(true) {
		stored.state = append(stored.state, value.Attr{Name: variable.Name, Value: d.plain(variable.Value)})
	}
	d.modules = append(d.modules, stored)
}

func (d *decoder) plain(v value.Value) value.Value {
	v, err := format.Plain(d.h, v, format.Host())
	must(err)
	return v
}

func (d *decoder) compileModules() {
	for i := range d.modules {
		stored := &d.modules[i]
		imports := make([]lang.Import, len(stored.imports))
		for k, imported := range stored.imports {
			imports[k].Path, imports[k].Value = imported.path, imported.data
			if imported.module > 0 {
				imports[k].Module = d.modules[imported.module-1].module
			}
		}
		var err error
		stored.module, err = host.Of(d.m).Loader.CompileModule(d.m, stored.language, stored.file, imports)
		must(err)
		if stored.module.Parts == nil {
			d.fail("a module is in a language that has none")
		}
	}
	if d.flagBits&headProgram != 0 && d.program >= len(d.modules) {
		d.fail("its program is not in it")
	}
}

// runModules gives the functions of modules their code. A module that is only the program does not run.
func (d *decoder) runModules() {
	d.compileModules()
	parts := make([]lang.Parts, len(d.modules))
	for i, stored := range d.modules {
		d.h.Step(len(d.exports) / 8)
		if len(stored.state) > 0 || slices.ContainsFunc(d.exports, func(e storedExport) bool { return e.module == i }) {
			parts[i] = runSilently(d.m, stored.module)
		}
	}
	for i, stored := range d.modules {
		for _, saved := range stored.state {
			d.h.Step(len(parts[i].Variables))
			k := slices.IndexFunc(parts[i].Variables, func(v lang.Variable) bool { return v.Name == saved.Name })
			if k < 0 || !parts[i].Variables[k].Restore(d.h, saved.Value) {
				d.fail("a module has no variable " + quoted(saved.Name) + " of that type")
			}
		}
	}
	for _, stored := range d.exports {
		var original value.Value
		if stored.module < len(parts) {
			d.h.Step(len(parts[stored.module].Functions) / 8)
			original, _ = parts[stored.module].Functions.Get(stored.name)
		}
		if original.Func() == nil {
			d.fail("a module exports no function " + quoted(stored.name))
		}
		stored.f.Code, stored.f.Captures = original.Func().Code, original.Func().Captures
	}
}
