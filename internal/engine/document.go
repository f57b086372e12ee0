package engine

import (
	"context"
	"fmt"
	"sync"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
)

// Document is a loaded program, with state of its own. One goroutine uses it at a time. Whatever touches its
// values must run inside Do.
type Document struct {
	Machine *vm.Machine
	World   *host.World
	// Steps is what the latest Do took, and Calls counts each Do and rollback that may have changed the document.
	Steps, Calls int64

	workspace *workspace
	options   *Options
	traits

	compiler *compiler     // of the running load, or nil
	busy     bool          // inside Do
	loads    int           // running, one inside another
	woken    sync.Once     // a lazy copy is completed before it is copied in turn
	turns    chan struct{} // bounds the host's functions that run on goroutines; made on first use
}

// traits is what the engine has learned from the files that the host loaded. A copy of a document has the same.
type traits struct {
	dialect  *rules.Dialect // of the latest Stof or Ase file
	hasStof  bool           // there has been such a file
	locators []*lang.Module // the files that can locate their values
	// onlyData is set while the document is data that no code has seen, and keptDigits if it holds a number with more
	// digits than a float has.
	onlyData, keptDigits bool
	header               []string // the columns of a table without rows
	isStream             bool     // a file had several documents
	// bareLayer names the latest of several files whose value is no object. HidesLayers is set if objects came before it.
	bareLayer   string
	hidesLayers bool
	seals       []hostSeal
}

func newDocument(w *workspace, options *Options) *Document {
	d := &Document{Machine: vm.New(options.Limits), workspace: w, options: options}
	d.dialect = rules.For(options.Edition)
	d.World = &host.World{Config: &options.Config, Loader: d, Machine: d.Machine, Profile: "prod"}
	if options.Testing {
		d.World.Profile = "test"
	}
	d.Machine.Host, d.Machine.Clock = d.World, options.Clock
	if options.Random != nil {
		d.Machine.Random = options.Random()
	}
	return d
}

// Load runs the program's files into a new document. Options is the program's own, or a changed copy of them.
func (p *Program) Load(ctx context.Context, options *Options) (*Document, error) {
	d := newDocument(p.workspace, options)
	d.onlyData = onlyData(p.entries)
	if err := d.Do(ctx, func(*vm.Machine) error { return d.loadEntries(p.entries) }); err != nil {
		return nil, err
	}
	d.Machine.Sweeping = options.Sweep
	return d, nil
}

// Merge loads more files over the document, as if they had followed its own.
func (d *Document) Merge(ctx context.Context, sources ...Source) error {
	return d.Do(ctx, func(m *vm.Machine) error {
		files := make([]*prepared, len(sources))
		for i, s := range sources {
			var err error
			files[i], err = newCompiler(d.workspace).entry(&m.Heap, s)
			if err != nil {
				return err
			}
		}
		if !onlyData(files) {
			d.admitCode(m)
		}
		return d.loadEntries(files)
	})
}

// Clone returns an independent copy of the document. Any number of goroutines may clone one that nothing runs.
func (d *Document) Clone(ctx context.Context) (*Document, error) {
	return d.clone(ctx, d.options, false, nil)
}

// clone makes a copy under options that have the same libraries and formats. A lazy one copies each part when it is
// first used, so d must not run while it lives.
func (d *Document) clone(ctx context.Context, options *Options, lazy bool, baseline *value.Baseline) (_ *Document, err error) {
	defer shield(&err)
	d.woken.Do(d.Machine.Wake)
	made := newDocument(d.workspace, options)
	made.traits = d.traits
	made.Machine.Begin(ctx)
	made.Machine.CloneFrom(&d.Machine.Heap, lazy, func(c *value.Cloner) {
		made.World.CloneFrom(d.World, c)
		if baseline != nil {
			c.Record(baseline)
		}
	})
	made.Machine.Sweeping = options.Sweep
	return made, nil
}

// Do runs body as one call from the host; see vm.Machine.Do.
func (d *Document) Do(ctx context.Context, body func(m *vm.Machine) error) error {
	if d.busy { // a host function has called back in
		err := d.Machine.Do(ctx, body)
		if err != nil {
			d.freezeThrown(ctx, err)
		}
		return err
	}
	d.World.ResetOutput()
	d.busy = true
	d.Calls++
	err := d.Machine.Do(ctx, body)
	d.Steps = d.Machine.Spent()
	if err != nil {
		d.freezeThrown(ctx, err)
		d.explainMemory(source.Flatten(err)[0])
	}
	d.busy = false
	if d.Machine.Sweeping {
		d.Machine.EndCall()
	}
	return err
}

// explainMemory adds what the document holds to an error of the memory limit.
func (d *Document) explainMemory(e *source.Error) {
	const manyObjects = 1000
	if e.Code != source.MemoryLimit || e.Hint != "" {
		return
	}
	switch held := d.Machine.Holdings(); {
	case held.Unheld >= manyObjects && !d.options.Sweep:
		e.Message += fmt.Sprintf("; it holds %d objects that nothing refers to, most of them under %s", held.Unheld, held.Parent)
		if !d.options.Grants.Flags {
			e.Message += "; weft.WithSweep() frees those that calls leave behind"
		}
		e.Hint = "drop each object when it is no longer needed, or use the strict edition, which frees them"
	case held.Largest != "":
		e.Hint = "the largest value that it holds is " + held.Largest + ", with " + held.Size
	}
}

// Busy tells whether a call from the host is under way.
func (d *Document) Busy() bool { return d.busy }

// Dialect returns the rules by which the host reads, writes and prints the document's values.
func (d *Document) Dialect() *rules.Dialect { return d.dialect }

// Value returns the document's data: its main root, or the value of a file whose top level is no object.
func (d *Document) Value() value.Value {
	root := d.Machine.Main()
	if v, ok := root.Get(host.BareField); ok && d.World.Bare {
		return v
	}
	return root.Value()
}

// Eval returns the value of a Stof expression, with the main root as self. It runs inside Do.
func (d *Document) Eval(m *vm.Machine, name, text string) (value.Value, error) {
	d.admitCode(m)
	file := source.NewFile(name, text)
	code, err := d.CompileFunc(m, d.editionOf(&m.Heap, file, d.dialect.Edition).String(), lower.DefaultName, file)
	if err != nil {
		return value.Void(), err
	}
	code.Body = true // it is no function of the document
	return m.Run(code, m.Main())
}

// editionOf returns the edition of a piece of text from the host: the usual one, unless the text needs another.
func (d *Document) editionOf(h *value.Heap, file *source.File, usual edition.ID) edition.ID {
	return imports.ChooseForInput(newCompiler(d.workspace).context(h, file), file, usual)
}

// Options returns the options that the document was loaded under.
func (d *Document) Options() *Options { return d.options }

// Absorb merges a detached object into the main root. It runs inside Do.
func (d *Document) Absorb(m *vm.Machine, data *value.Object) error {
	return d.dialect.Absorb(m, m.Main(), data, edition.ReopenObjects)
}

// Of returns the document that a machine runs.
func Of(m *vm.Machine) *Document {
	d, _ := host.Of(m).Loader.(*Document)
	return d
}

// Edition implements host.Loader.
func (d *Document) Edition() edition.ID { return d.dialect.Edition }
