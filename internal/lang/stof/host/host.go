// Package host is what a document's rules and libraries see of the world around it.
//
// Config is the host's settings, which documents share. World is one document's own state, which Of finds from its
// machine. The engine lies above this package, so whatever needs it, such as an import, goes through Loader. While
// files load, Layer says which fields came earlier and which an Override has put in place.
package host

import (
	"io"
	"net/url"
	"slices"
	"strings"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules/trust"
)

// Config is the host's settings. It is immutable once a document uses it.
type Config struct {
	// Probes, if it is set, is the tool with which all code is instrumented.
	Probes instrument.Tool

	Limits value.Limits
	Grants grant.Grants
	// Stdout and Stderr receive what a document prints. Where one is nil, that is dropped.
	Stdout, Stderr io.Writer
	// Warn and Log may be nil. A level is "error", "warn", "info", "debug" or "trace".
	Warn      func(*source.Error)
	Log       func(level, message string)
	Libraries *library.Table
	Formats   *format.Set
	// Codecs are the formats that hold more than plain data. A later one wins over an earlier, and over a Format.
	Codecs []*Codec
	HTML   HTMLPolicy
}

// Codec is a format that holds more than plain data: source text, the binary form, an image.
type Codec struct {
	Name       string
	Aliases    []string // other names and media types
	Extensions []string // in lower case, each with its dot
	MediaType  string
	Binary     bool
	// Base64 is set if the format is given to parse, and comes from stringify, as Base64 text.
	Base64 bool
	// Load adds the input's content to an object. It is nil if the format cannot be read.
	Load func(m *vm.Machine, in format.Input, into *value.Object) error
	// Save writes an object, or the whole document if that is nil. It is nil if the format cannot be written.
	Save func(m *vm.Machine, out *value.Buffer, o *value.Object) error
	// Tag and Restore are set if the format makes opaque data. Restore is the inverse of its Marshal.
	Tag     string
	Restore func(h *value.Heap, data []byte) (value.Opaque, error)
}

// Codec finds a codec by name, alias or media type, or returns nil.
func (c *Config) Codec(name string) *Codec {
	name, _, _ = strings.Cut(strings.ToLower(name), ";")
	name = strings.TrimSpace(name)
	for _, codec := range slices.Backward(c.Codecs) {
		if name != "" && (codec.Name == name || codec.MediaType == name || slices.Contains(codec.Aliases, name)) {
			return codec
		}
	}
	return nil
}

// MediaType returns the media type of a format or codec, and false if there is none of that name.
func (c *Config) MediaType(name string) (string, bool) {
	if codec := c.Codec(name); codec != nil {
		return codec.MediaType, true
	}
	if f := c.Formats.Find(name); f != nil {
		return f.MediaType, true
	}
	if c.IsHTML(name) {
		return htmlMediaType, true
	}
	return "", false
}

// FormatNames returns the names and short aliases of the formats and codecs, sorted.
func (c *Config) FormatNames() []string {
	names := []string{HTMLName}
	for _, f := range c.Formats.All() {
		names = append(append(names, f.Name), f.Aliases...)
	}
	for _, codec := range c.Codecs {
		if codec.Name != "" {
			names = append(append(names, codec.Name), codec.Aliases...)
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return strings.Contains(name, "/") })
	slices.Sort(names)
	return slices.Compact(names)
}

// Loader brings more text and data into a running document, by the conventions of the dialect that asks.
type Loader interface {
	// Import loads a file. The name of its format may be empty.
	Import(m *vm.Machine, from source.Location, d edition.ID, formatName, path string, into *value.Object) error
	// Parse loads a str or a blob, under the profile "prod" or "test".
	Parse(m *vm.Machine, d edition.ID, formatName string, data value.Value, into *value.Object, profile string) error
	// Export writes an object, or the whole document if that is nil, as a blob or else as a str.
	Export(m *vm.Machine, d edition.ID, formatName string, o *value.Object, asBlob, pretty bool) (value.Value, error)
	// CompileFunc compiles the text of one Stof or Ase function, as vm.Code.At and vm.Rules.Language gave it. Name
	// is the code's, which tells a declaration, an arrow and the default of a type's field apart.
	CompileFunc(m *vm.Machine, language, name string, file *source.File) (*vm.Code, error)
	// CompileModule compiles a file again, in a language whose imports are settled at compile time.
	CompileModule(m *vm.Machine, language string, file *source.File, imports []lang.Import) (*lang.Module, error)
	// RunModule runs a module after those that it needs, and returns its result.
	RunModule(m *vm.Machine, module *lang.Module) (value.Value, error)
	// Edition returns the edition by which the host prints the document's values.
	Edition() edition.ID
}

// World is the state that one document's libraries share.
type World struct {
	*Config
	Loader  Loader
	Machine *vm.Machine

	// Profile is "prod" or "test": that of the running load, or else of the latest.
	Profile string
	// ID is the document's id, once something has asked for it.
	ID string
	// Env is the document's own changes to the environment. A null value hides a variable.
	Env map[string]value.Value
	// Handles holds the tasks that are known by a string and have not been awaited.
	Handles map[string]*vm.Task
	// Inits holds the functions to call when the running load ends.
	Inits []*value.Func
	// Modules holds the results of the modules that run only once.
	Modules map[*lang.Module]value.Value
	// Program is the latest of the host's files whose top level is a program, or nil. ProgramPending is set if it came in the
	// binary form, so that loading has not run it aloud.
	Program        *lang.Module
	ProgramPending bool
	// Bare is set while the document stands for the one value in its field BareField, and not for an object.
	Bare bool
	// Layer is set while a file is loaded.
	Layer *Layer
	// Instances is the rules' state for making instances of closed types, or nil.
	Instances value.Traceable
	// Patterns is the string library's cache of regular expressions, or nil.
	Patterns value.Traceable
	// Transfers is the HTTP library's account of the requests that are under way, or nil.
	Transfers value.Traceable
	// Exports holds the computed values of the exports of markup that are under way.
	Exports []value.Value

	sources []loaded
	printed int64
}

// BareField is where a top level that is no object goes.
const BareField = "field"

// Of returns the world of a machine.
func Of(m *vm.Machine) *World {
	w, _ := m.Host.(*World)
	return w
}

// Confined tells whether the running code is confined.
func (w *World) Confined() bool { return w.Machine.Guard() != nil }

// HostCheck returns a function that refuses the URLs which the running code may not fetch, or nil if it is not
// confined. Any goroutine may call it.
func (w *World) HostCheck() func(*url.URL) error { return trust.HostCheck(w.Machine) }

// Trace implements value.Traceable.
func (w *World) Trace(t *value.Tracer) {
	for name, v := range w.Env {
		t.Bytes(64)
		t.Text(name)
		t.Value(v)
	}
	for _, task := range w.Handles {
		t.Bytes(64)
		task.Trace(t)
	}
	for module, result := range w.Modules {
		module.Code.Trace(t)
		t.Value(result)
	}
	if w.Patterns != nil {
		w.Patterns.Trace(t)
	}
	if w.Transfers != nil {
		w.Transfers.Trace(t)
	}
	if w.Instances != nil {
		w.Instances.Trace(t)
	}
	t.Values(w.Exports)
	w.Layer.trace(t)
	for _, file := range w.sources {
		t.Object(file.into)
	}
	for _, f := range w.Inits {
		t.Value(f.Value())
	}
}

// CloneFrom makes w's state a copy of original's, for the heap that c fills.
func (w *World) CloneFrom(original *World, c *value.Cloner) {
	w.Profile, w.Bare, w.Program, w.ProgramPending = original.Profile, original.Bare, original.Program, original.ProgramPending
	w.Machine.SetKeeper(original.Machine.Keeper())
	w.Env, w.Modules = cloneMap(original.Env, c.Value), cloneMap(original.Modules, c.Value)
	for _, file := range original.sources {
		w.sources = append(w.sources, loaded{c.Value(file.into.Value()).Object(), file.from})
	}
	w.Handles = cloneMap(original.Handles, func(task *vm.Task) *vm.Task {
		task, _ = task.Clone(c).(*vm.Task)
		return task
	})
}

func cloneMap[K comparable, V any](original map[K]V, clone func(V) V) map[K]V {
	if len(original) == 0 {
		return nil
	}
	made := make(map[K]V, len(original))
	for key, v := range original {
		made[key] = clone(v)
	}
	return made
}

// Warning reports something that is no fault. Without a place, it gets that of the running instruction.
func (w *World) Warning(e *source.Error) {
	if w.Warn != nil {
		e.Kind = source.Warning
		if e.At.File == nil {
			e.At = w.Machine.Location()
		}
		w.Machine.Step(100)
		w.Machine.Impure = true
		w.Warn(e)
	}
}

// OutputLimit is the code of the error for a call that prints too much.
const OutputLimit = "OutputLimit"

// ResetOutput starts the count of what a call from the host prints.
func (w *World) ResetOutput() { w.printed = 0 }

// Output returns the document's standard output.
func (w *World) Output() io.Writer { return meter{w, w.Stdout} }

// ErrorOutput returns the document's standard error.
func (w *World) ErrorOutput() io.Writer { return meter{w, w.Stderr} }

// meter charges for output. A host may be collecting it in memory, so where steps are limited, one call may print
// no more than the memory limit.
type meter struct {
	world *World
	to    io.Writer
}

func (m meter) Write(p []byte) (int, error) {
	m.world.ChargeOutput(len(p))
	if m.to == nil {
		return len(p), nil
	}
	return m.to.Write(p)
}

// ChargeOutput charges for n bytes that are about to be printed or logged.
func (w *World) ChargeOutput(n int) {
	w.Machine.Step(10 + n/4)
	w.Machine.Impure = true
	w.printed += int64(n)
	if w.Limits.Steps > 0 && w.Limits.Memory > 0 && w.printed > w.Limits.Memory {
		value.Abort(value.Exceeded(OutputLimit, "output limit exceeded: the call printed more than %s", value.ByteSize(w.Limits.Memory)))
	}
}
