package weft

import (
	"context"
	"io"
	"io/fs"
	"log/slog"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
	"example.com/weft/internal/lang/stof/edition"
)

// Option is a choice of the host's. Options come from the functions of this package and of the libraries under
// ext. Grants, functions, formats and values add up; of two other options that disagree, the later wins.
//
// Whatever an option refers to, such as a writer or a function, is used by every document that it applies to, and
// must be safe for concurrent use if they run at once.
type Option func(*engine.Options)

func defaults() *engine.Options {
	settings := engine.NewOptions()
	WithLimits(Limits{})(settings)
	return settings
}

// configure returns a changed copy of base. Options replace slices and never append to them, so base is untouched.
func configure(base *engine.Options, options []Option) *engine.Options {
	settings := *base
	for _, apply := range options {
		if apply != nil {
			apply(&settings)
		}
	}
	return &settings
}

// invalid is an option that makes Compile or Load fail.
func invalid(err error) Option { return func(o *engine.Options) { o.Invalid = err } }

// Limits bounds what a document may use. A field that is zero has its default.
type Limits struct {
	// Steps bounds the work of each call from the host, and of loading. A step is a turn of a loop, a call, or a
	// small piece of a library's work. The default is 100 million.
	Steps int64
	// Memory bounds the bytes that a document holds at once. The default is 256 MiB. While Steps is bounded, it also
	// bounds what one call prints.
	Memory int64
	// Depth bounds nested calls. The default is 10,000.
	Depth int
	// Nesting bounds how deeply source text and values nest. The default is 1,000.
	Nesting int
}

// NoLimit lifts the bound when it is the Steps or Memory of [Limits]. Depth and Nesting always have one.
const NoLimit = -1

// WithLimits sets all the limits.
func WithLimits(limits Limits) Option {
	if limits.Steps < NoLimit || limits.Memory < NoLimit || limits.Depth < 0 || limits.Nesting < 0 {
		return invalid(source.Errorf(source.Runtime, "weft.WithLimits: a limit is negative in %+v, and only Steps and Memory may be NoLimit", limits))
	}
	if limits.Nesting > 100_000 {
		return invalid(source.Errorf(source.Runtime, "weft.WithLimits: Nesting may be at most 100,000, or Go's own stack could overflow"))
	}
	bound := func(given, standard int64) int64 {
		if given == 0 {
			return standard
		}
		return max(given, 0)
	}
	return func(o *engine.Options) {
		o.Limits = value.Limits{Steps: bound(limits.Steps, 100e6), Memory: bound(limits.Memory, 256<<20), Depth: limits.Depth, Nesting: limits.Nesting}
	}
}

// WithFS makes a document's imports read from files, and from nowhere else. To keep symbolic links from leading
// out of a folder, use [os.Root.FS] and not [os.DirFS].
func WithFS(files fs.FS) Option { return func(o *engine.Options) { o.Grants.FS = files } }

// AllowRead lets a document import and read the files under some folders. The grant holds against .. and
// symbolic links.
func AllowRead(folders ...string) Option {
	return func(o *engine.Options) { o.Grants.Read = slices.Concat(o.Grants.Read, folders) }
}

// AllowWrite lets a document write files under some folders.
func AllowWrite(folders ...string) Option {
	return func(o *engine.Options) { o.Grants.Write = slices.Concat(o.Grants.Write, folders) }
}

// AllowNet lets a library such as ext/http connect to some hosts, each with or without a port. "*" is every host.
func AllowNet(hosts ...string) Option {
	return func(o *engine.Options) { o.Grants.Net = slices.Concat(o.Grants.Net, hosts) }
}

// AllowEnv lets a document read some environment variables. "*" is every variable.
func AllowEnv(names ...string) Option {
	return func(o *engine.Options) { o.Grants.Env = slices.Concat(o.Grants.Env, names) }
}

// WithOutput sends what a document prints to w. By default it is dropped.
func WithOutput(w io.Writer) Option { return func(o *engine.Options) { o.Stdout = w } }

// WithErrorOutput sends what a document prints as error output to w. By default it is dropped.
func WithErrorOutput(w io.Writer) Option { return func(o *engine.Options) { o.Stderr = w } }

// WithWarnings calls warn for what is no failure but may be a mistake, such as a guessed text encoding or a NaN
// that was exported as null. By default warnings are dropped.
func WithWarnings(warn func(*Error)) Option {
	return func(o *engine.Options) {
		if o.Warn = nil; warn != nil {
			o.Warn = func(e *source.Error) { warn(newError(e)) }
		}
	}
}

// WithLogger sends a document's log messages to logger, with the level trace four below [slog.LevelDebug]. By
// default they are dropped.
func WithLogger(logger *slog.Logger) Option {
	return func(o *engine.Options) {
		if o.Log = nil; logger != nil {
			o.Log = func(name, message string) {
				level := slog.LevelDebug - 4
				_ = level.UnmarshalText([]byte(name)) // slog knows every name but trace
				logger.Log(context.Background(), level, message)
			}
		}
	}
}

// WithLanguage names the language or format of the host's files, whatever their extensions: "stof", "ase", "econ",
// "asda", "asc", or any format that can be read.
func WithLanguage(name string) Option { return func(o *engine.Options) { o.Language = name } }

// Edition is an edition of Stof.
type Edition string

// The editions of Stof.
const (
	Classic Edition = "classic" // Stof 0.7
	Current Edition = "current" // Stof 0.9; Edition("0.9") is the same
	V011    Edition = "0.11"    // Stof 0.11
	Strict  Edition = "strict"  // Weft's own, in which a mistake is an error and never a value
)

// WithEdition fixes the edition of every Stof file whose first line names none. By default it is detected.
func WithEdition(chosen Edition) Option {
	id, known := edition.Named(string(chosen))
	if !known || id == edition.Ase {
		return invalid(source.Errorf(source.Runtime, "there is no edition %q", chosen).
			WithHint("there are strict, 0.11, 0.9 (also called current) and classic"))
	}
	return func(o *engine.Options) { o.Edition, o.HasEdition = id, true }
}

// WithValue puts a Go value at a path of field names before the first file loads. It wins over the files' own value
// there, so fields that are computed from it see the host's. Each load reads v.
func WithValue(path string, v any) Option {
	steps, err := engine.ParsePath(path)
	if err != nil {
		return invalid(err)
	}
	if len(steps) == 0 || slices.ContainsFunc(steps, value.Value.IsInt) {
		return invalid(source.Errorf(source.Runtime, "cannot set %q before the files load: the path must be field names, without indexes", path))
	}
	setting := engine.Setting{Value: func(m *vm.Machine) (value.Value, error) {
		m.Impure = true
		importer := govalue.Importer{Heap: &m.Heap}
		return importer.Import(v, "the value for "+path)
	}}
	for _, step := range steps {
		setting.Path = append(setting.Path, step.Str())
	}
	return func(o *engine.Options) { o.Settings = append(slices.Clip(o.Settings), setting) }
}

// Clock is the time that a document sees and sleeps by.
type Clock interface {
	Now() time.Time
	// After returns a channel that receives when d has passed.
	After(d time.Duration) <-chan time.Time
}

// WithClock replaces the system's clock. A context's deadline still follows real time.
func WithClock(clock Clock) Option { return func(o *engine.Options) { o.Clock = clock } }

// WithRandom replaces the source of random numbers and ids. Each document calls newSource once, and is the only
// user of the result, so a fixed seed makes every run the same.
func WithRandom(newSource func() rand.Source) Option {
	return func(o *engine.Options) { o.Random = newSource }
}

// WithTests keeps the members of a document that exist only for its tests; see [Document.Test].
func WithTests() Option { return func(o *engine.Options) { o.Testing = true } }

// WithIndent lays exported JSON and XML out over several lines, and ends them with a line end.
func WithIndent() Option { return func(o *engine.Options) { o.Layout.Indent = true } }

// WithRawCSV exports CSV and TSV cells as they are. By default, text that a spreadsheet would run as a formula
// gets an apostrophe in front.
func WithRawCSV() Option { return func(o *engine.Options) { o.Layout.RawCSV = true } }

// DisallowUnknownFields makes it an error to decode a field for which a struct has no place.
func DisallowUnknownFields() Option { return func(o *engine.Options) { o.KnownFields = true } }
