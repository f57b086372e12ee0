package engine

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// Console runs pieces of Stof that a person types, one after another, on a document.
type Console struct {
	// Edition is that of an input without the markers of an edition.
	Edition edition.ID

	doc    *Document
	kept   lower.Kept
	inputs int
}

// NewConsole returns a console in the dialect of the document's files, or the current edition if they have none.
func (d *Document) NewConsole() *Console {
	c := &Console{Edition: d.dialect.Edition, doc: d, kept: lower.Kept{}}
	if !d.options.HasEdition && !d.hasStof {
		c.Edition = edition.V09
	}
	return c
}

func (c *Console) parse(h *value.Heap, text string) (_ *source.File, _ edition.ID, _ syntax.Input, unfinished bool, _ *source.Error) {
	file := source.NewFile(fmt.Sprintf("(input %d)", c.inputs+1), text)
	dialect := c.doc.editionOf(h, file, c.Edition)
	input, unfinished, err := syntax.ParseInput(file, dialect, c.doc.options.Limits.Nesting)
	return file, dialect, input, unfinished, err
}

// Unfinished tells whether text is only the start of an input.
func (c *Console) Unfinished(text string) (unfinished bool) {
	_ = c.doc.Do(context.Background(), func(m *vm.Machine) error { // Enter reports a text that is past a limit
		_, _, _, unfinished, _ = c.parse(&m.Heap, text)
		return nil
	})
	return unfinished
}

// Enter runs an expression, statements or members, and returns the text of the value, or "" if there is none.
func (c *Console) Enter(ctx context.Context, text string) (shown string, err error) {
	d := c.doc
	err = d.Do(ctx, func(m *vm.Machine) error {
		d.admitCode(m)
		defer func(sweeping bool) { m.Sweeping = sweeping }(m.Sweeping)
		m.Sweeping = false // no sweep sees the console's variables
		m.Charge(lang.TreeCost * len(text))
		file, dialect, input, _, fault := c.parse(&m.Heap, text)
		c.inputs++
		if fault != nil {
			return fault
		}
		members := &prepared{name: file.Name, format: Stof, size: len(text)}
		var code *vm.Code
		err := scratch(&m.Heap, file, func(h *value.Heap) (err error) {
			if lowerer := lower.New(h, file, dialect, d.options.Libraries); input.Block != nil {
				code, err = lowerer.Input(input.Block, c.kept)
			} else {
				members.module, err = lowerer.Document(input.Members)
			}
			return err
		})
		if err != nil {
			return err
		}
		if code == nil {
			members.module.Edition = dialect.String()
			defer func(own *rules.Dialect) { d.dialect = own }(d.dialect)
			return d.loadEntries([]*prepared{members})
		}
		v, err := m.Run(code, m.Main())
		v = m.Content(v)
		switch {
		case err != nil || v.IsVoid():
		case v.IsStr():
			shown = strconv.Quote(v.Str())
		default:
			shown = rules.For(dialect).Display(&m.Heap, v)
		}
		return err
	})
	return shown, err
}

// Complete returns the name that text ends in, which may be empty, and the names that it could be the start of, in
// order. It runs nothing.
func (c *Console) Complete(text string) (start string, names []string) {
	path := text
	for path != "" {
		r, size := utf8.DecodeLastRuneInString(path)
		if r != '.' && r != '_' && r != '@' && !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			break
		}
		path = path[:len(path)-size]
	}
	steps := strings.Split(text[len(path):], ".")
	start, steps = steps[len(steps)-1], steps[:len(steps)-1]
	_ = c.doc.Do(context.Background(), func(m *vm.Machine) error { // past a limit there is simply nothing to offer
		if len(steps) == 0 {
			names = c.globals(m)
		} else {
			names = c.members(m, steps, start != "")
		}
		return nil
	})
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, start) || !syntax.IsName(name, c.Edition) })
	slices.Sort(names)
	return start, slices.Compact(names)
}

func (c *Console) globals(m *vm.Machine) []string {
	table := c.doc.options.Libraries
	names := slices.Concat([]string{"self"}, slices.Collect(maps.Keys(c.kept)), table.Libraries(c.Edition.Choices().Vocabulary), table.Names(c.Edition.Choices().Vocabulary, naming.Standard(c.Edition.Choices().Vocabulary)))
	for _, root := range m.Roots() {
		names = append(names, root.Name(&m.Heap))
	}
	for name, v := range m.Main().Fields {
		if v.Object() != nil || !c.Edition.Choices().LoneNamesAreObjects {
			names = append(names, name)
		}
	}
	return names
}

// members returns the fields and methods of what a path leads to. Those that every object has would drown an object's
// own, so they are left out unless all is set.
func (c *Console) members(m *vm.Machine, path []string, all bool) (names []string) {
	dialect, table := rules.For(c.Edition), c.doc.options.Libraries
	var v value.Value
	switch head := path[0]; {
	case c.kept[head] != nil:
		v = m.Content(c.kept[head].Ref)
	case len(path) == 1 && table.Has(c.Edition.Choices().Vocabulary, head):
		return slices.Clone(table.Names(c.Edition.Choices().Vocabulary, head))
	default:
		v = dialect.Start(m, m.Main(), head).Value()
		if v.IsNull() && !dialect.LoneNamesAreObjects {
			v = dialect.Get(m, m.Main(), head)
		}
	}
	for _, name := range path[1:] {
		v = m.Content(dialect.Get(m, v.Object(), name))
	}
	if o := v.Object(); o != nil {
		names = o.Names(&m.Heap)
		for _, holder := range slices.AppendSeq([]*value.Object{o}, dialect.Chain(&m.Heap, o)) {
			for _, f := range holder.Funcs() {
				names = append(names, f.Name())
			}
		}
	}
	if len(names) > 0 && !all {
		return names
	}
	return append(names, table.Names(c.Edition.Choices().Vocabulary, naming.OfKind(c.Edition.Choices().Vocabulary, v.Kind()))...)
}
