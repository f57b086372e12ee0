package weft

import (
	"context"
	"io"
	"io/fs"
	"log/slog"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
	"example.com/weft/internal/lang/stof/edition"
)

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

const (
	defaultSteps  = 100e6
	defaultMemory = 256 << 20
)

// WithLimits sets all the limits, so a field that is zero goes back to its default; if that loosens an earlier limit,
// there is a warning. It applies wherever a file is read. An export has the limits of its document.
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
	return option("WithLimits", reading|running, func(o *settings) {
		reset := func(name string, given, before, standard int64) {
			if given == 0 && before != 0 && before < standard {
				notice(o, "weft.WithLimits raises the limit %s from %d to its default of %d, since that field is zero; repeat it to keep it", name, before, standard)
			}
		}
		reset("Steps", limits.Steps, o.Limits.Steps, defaultSteps)
		reset("Memory", limits.Memory, o.Limits.Memory, defaultMemory)
		reset("Depth", int64(limits.Depth), int64(o.Limits.Depth), 10_000)
		reset("Nesting", int64(limits.Nesting), int64(o.Limits.Nesting), source.MaxNesting)
		o.Limits = value.Limits{Steps: bound(limits.Steps, defaultSteps), Memory: bound(limits.Memory, defaultMemory), Depth: limits.Depth, Nesting: limits.Nesting}
	})
}

// WithFS makes a document's imports read from files, and from nowhere else. To keep symbolic links from leading
// out of a folder, use [os.Root.FS] and not [os.DirFS].
// It applies wherever a file is read.
func WithFS(files fs.FS) Option {
	return option("WithFS", reading, func(o *settings) { o.Grants.FS = files })
}

// AllowRead lets a document import and read the files under some folders. The grant holds against .. and
// symbolic links.
// It applies wherever a file is read.
func AllowRead(folders ...string) Option {
	return option("AllowRead", reading, func(o *settings) { o.Grants.Read = slices.Concat(o.Grants.Read, folders) })
}

// AllowWrite lets a document write files under some folders.
// It applies wherever a document is loaded.
func AllowWrite(folders ...string) Option {
	return option("AllowWrite", running, func(o *settings) { o.Grants.Write = slices.Concat(o.Grants.Write, folders) })
}

// AllowNet lets a library such as ext/http connect to some hosts, each with or without a port. "*" is every host.
// It applies wherever a document is loaded.
func AllowNet(hosts ...string) Option {
	for _, host := range hosts {
		if _, err := grant.ParseHost(host); err != nil {
			return invalid(err)
		}
	}
	return option("AllowNet", running, func(o *settings) { o.Grants.Net = slices.Concat(o.Grants.Net, hosts) })
}

// AllowPublicNet lets a library such as ext/http connect to any public host, but not to the machine itself, a private
// network or a cloud's metadata service. Prefer it to AllowNet("*").
// It applies wherever a document is loaded.
func AllowPublicNet() Option {
	return option("AllowPublicNet", running, func(o *settings) { o.Grants.PublicNet = true })
}

// AllowEnv lets a document read some environment variables. "*" is every variable.
// It applies wherever a document is loaded.
func AllowEnv(names ...string) Option {
	return option("AllowEnv", running, func(o *settings) { o.Grants.Env = slices.Concat(o.Grants.Env, names) })
}

// WithOutput sends what a document prints to w. By default it is dropped.
// It applies wherever a document is loaded.
func WithOutput(w io.Writer) Option {
	return option("WithOutput", running, func(o *settings) { o.Stdout = w })
}

// WithErrorOutput sends what a document prints as error output to w. By default it is dropped.
// It applies wherever a document is loaded.
func WithErrorOutput(w io.Writer) Option {
	return option("WithErrorOutput", running, func(o *settings) { o.Stderr = w })
}

// WithWarnings calls warn for what is no failure but may be a mistake, such as a guessed text encoding or a NaN
// that was exported as null. By default warnings are dropped.
// It applies everywhere.
func WithWarnings(warn func(*Error)) Option {
	return option("WithWarnings", anyWork, func(o *settings) {
		o.Warn = nil
		if warn != nil {
			o.Warn = func(e *source.Error) { warn(newError(e)) }
		}
	})
}

// WithLogger sends a document's log messages to logger, with the level trace four below [slog.LevelDebug]. By
// default they are dropped.
// It applies wherever a document is loaded.
func WithLogger(logger *slog.Logger) Option {
	return option("WithLogger", running, func(o *settings) {
		o.Log = nil
		if logger != nil {
			o.Log = func(name, message string) {
				level := slog.LevelDebug - 4
				_ = level.UnmarshalText([]byte(name)) // slog knows every name but trace
				logger.Log(context.Background(), level, message)
			}
		}
	})
}

// WithLanguage names the language or format of the host's files, whatever their extensions: "stof", "ase", "econ",
// "asda", "asc", or any format that can be read.
// It applies wherever a file is read.
func WithLanguage(name string) Option {
	return option("WithLanguage", reading, func(o *settings) { o.Language = name })
}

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
// It applies wherever a file is read.
func WithEdition(chosen Edition) Option {
	id, known := edition.Named(string(chosen))
	if !known || id == edition.Ase {
		return invalid(source.Errorf(source.Runtime, "there is no edition %q", chosen).
			WithHint("there are strict, 0.11, 0.9 (also called current) and classic"))
	}
	return option("WithEdition", reading, func(o *settings) { o.Edition, o.HasEdition = id, true })
}

// Text is a value as a person typed it, for [WithValue] and [Change]. Where it goes decides what it means: a field
// that is declared with a type reads it as that type, and a string that [Edit] replaces stays a string. Otherwise it is
// JSON if it can be, and else a string.
type Text string

// WithValue puts a Go value, or a [Text], at a path before the first file loads. It replaces the files' own value
// there, so fields that are computed from it see the host's, and it wins over [WithValues]. A value that cannot be put
// there is an error. Each load reads v. It applies wherever a document is loaded.
func WithValue(path string, v any) Option {
	steps, err := engine.ParsePath(path)
	if err != nil {
		return invalid(err)
	}
	if len(steps) == 0 {
		return invalid(source.Errorf(source.Runtime, "cannot set the top level before the files load: the path is empty"))
	}
	setting := engine.Setting{Path: steps, Label: path}
	if text, isText := v.(Text); isText {
		setting.Text = string(text)
	} else {
		setting.Value = func(importer *govalue.Importer) (value.Value, error) {
			return importer.Import(v, "the value for "+path)
		}
	}
	return option("WithValue", overriding, func(o *settings) { o.Settings = append(slices.Clip(o.Settings), setting) })
}

// WithValues overrides with every field of some files, of any language or format, as [WithValue] does with one. Objects
// merge at every depth, a list is replaced whole, and a later file wins. [WithLanguage] does not apply to these files.
// It applies wherever a document is loaded.
func WithValues(files ...File) Option {
	var added []engine.Setting
	for _, file := range files {
		added = append(added, engine.Setting{File: &engine.Source{Name: file.Name, Data: file.Data, Format: file.Language}})
	}
	return option("WithValues", overriding, func(o *settings) { o.Settings = slices.Concat(o.Settings, added) })
}

// Clock is the time that a document sees and sleeps by.
type Clock interface {
	Now() time.Time
	// After returns a channel that receives when d has passed.
	After(d time.Duration) <-chan time.Time
}

// WithClock replaces the system's clock. A context's deadline still follows real time.
// It applies wherever a document is loaded.
func WithClock(clock Clock) Option {
	return option("WithClock", running, func(o *settings) { o.Clock = clock })
}

// WithRandom replaces the source of random numbers and ids. Each document calls newSource once, and is the only
// user of the result, so a fixed seed makes every run the same.
// It applies wherever a document is loaded.
func WithRandom(newSource func() rand.Source) Option {
	return option("WithRandom", running, func(o *settings) { o.Random = newSource })
}

// WithTests keeps the members of a document that exist only for its tests; see [Document.Test].
// It applies wherever a document is loaded.
func WithTests() Option {
	return option("WithTests", running, func(o *settings) { o.Testing = true })
}

// WithIndent lays exported JSON and XML out over several lines, and ends them with a line end.
// It applies to [Marshal] and [Document.Export], and to each export of a document that is loaded with it.
func WithIndent() Option {
	return option("WithIndent", exporting, func(o *settings) { o.Layout.Indent = true })
}

// WithRawCSV exports CSV and TSV cells as they are. By default, text that a spreadsheet would run as a formula
// gets an apostrophe in front.
// It applies to [Marshal] and [Document.Export], and to each export of a document that is loaded with it.
func WithRawCSV() Option {
	return option("WithRawCSV", exporting, func(o *settings) { o.Layout.RawCSV = true })
}

// DisallowUnknownFields makes it an error to decode a field for which a struct has no place.
// It applies to [Unmarshal], [UnmarshalFile] and [Value.Decode]. Given to [Compile] or [Program.Load], it applies only to
// the arguments of host functions.
func DisallowUnknownFields() Option {
	return option("DisallowUnknownFields", decoding, func(o *settings) { o.KnownFields = true })
}

// WithInferredColumns reads a column of CSV or TSV as numbers or booleans, if each of its cells that is not empty is one
// by the grammar of JSON. Its empty cells are then null. By default every cell is text.
// It applies wherever a file is read.
func WithInferredColumns() Option {
	return option("WithInferredColumns", reading, func(o *settings) { o.InferColumns = true })
}

// WithSweep frees each object that a call has made and that nothing holds afterwards, and what [Document.Merge] replaces.
// Outside the strict edition such an object stays a child of its maker, so a document that serves many calls needs this
// to keep its memory flat. It changes only code that finds those objects again by id or among their parent's children.
// It applies wherever a document is loaded.
func WithSweep() Option { return option("WithSweep", running, func(o *settings) { o.Sweep = true }) }
