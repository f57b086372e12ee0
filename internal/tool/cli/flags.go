package cli

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
)

// documentFlags is the flags of every command that runs documents.
type documentFlags struct {
	language, edition     string
	settings              []string
	steps                 count
	memory                byteSize
	depth                 int
	timeout               time.Duration
	read, write, net, env []string
}

// addLanguageFlags gives cmd the flags for the language alone, for a command that reads files and runs nothing.
func addLanguageFlags(cmd *cobra.Command) *documentFlags {
	f, flags := &documentFlags{memory: 2 << 30, depth: value.DefaultDepth}, cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.language, "lang", "", "read the files in this language or `format`, whatever their extensions")
	flags.StringVar(&f.edition, "edition", "", "the `edition` of Stof: classic or current (default: detected)")
	complete(cmd, "lang", formatNames)
	complete(cmd, "edition", func() []string { return []string{string(weft.Classic), string(weft.Current)} })
	return f
}

// addDocumentFlags gives cmd the flags for the language, the limits and the grants.
func addDocumentFlags(cmd *cobra.Command) *documentFlags {
	f, flags := addLanguageFlags(cmd), cmd.Flags()
	flags.StringArrayVar(&f.settings, "set", nil, "fix a field before the files load, as `path=value`; the value is JSON, or else text")
	flags.Var(&f.steps, "max-steps", "stop a call after `N` steps (default: no limit)")
	flags.Var(&f.memory, "max-memory", "the most memory that a document may hold, as a `size` such as 64MiB; 0 for no limit")
	flags.IntVar(&f.depth, "max-depth", value.DefaultDepth, "stop at `N` nested calls")
	flags.DurationVar(&f.timeout, "timeout", 0, "stop after this `time`, such as 2s (default: no limit)")
	flags.StringArrayVar(&f.read, "allow-read", nil, "let documents read files under a `folder`")
	flags.StringArrayVar(&f.write, "allow-write", nil, "let documents write files under a `folder`")
	flags.StringSliceVar(&f.net, "allow-net", nil, "let documents connect to a `host` or host:port; * for any")
	flags.StringSliceVar(&f.env, "allow-env", nil, "let documents read an environment `variable`; * for any")
	_ = errors.Join(cmd.MarkFlagDirname("allow-read"), cmd.MarkFlagDirname("allow-write")) // they exist
	return f
}

// complete tells the shell which values a flag of cmd takes.
func complete(cmd *cobra.Command, flag string, values func() []string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return values(), cobra.ShellCompDirectiveNoFileComp
	}) // it fails only for a flag that does not exist
}

// engineOptions returns what options amount to, for questions that no embedder has, such as which formats exist.
func engineOptions(options []weft.Option) *engine.Options {
	settings := engine.NewOptions()
	for _, apply := range options {
		apply(settings)
	}
	return settings
}

func formatNames() []string { return engineOptions(extensions()).FormatNames() }

// checkFormat refuses a flag's value unless it names a language or a format.
func checkFormat(flag, name string) error {
	if _, err := engineOptions(extensions()).FormatOf(engine.Source{Format: name}); err != nil {
		e := source.Flatten(err)[0]
		return usagef("%s: %s; %s", flag, e.Message, e.Hint)
	}
	return nil
}

// options returns what the flags ask for. Imports may read under the working directory, and beside each of paths.
func (a *app) options(f *documentFlags, paths ...string) ([]weft.Option, error) {
	if f.language != "" {
		if err := checkFormat("--lang", f.language); err != nil {
			return nil, err
		}
	}
	if f.depth < 1 {
		return nil, usagef("--max-depth must be at least 1")
	}
	for _, folder := range append(f.read[:len(f.read):len(f.read)], f.write...) {
		if info, err := os.Stat(folder); err != nil || !info.IsDir() {
			return nil, usagef("cannot allow access to %q: it is not a folder", folder)
		}
	}
	orNone := func(limit int64) int64 {
		if limit == 0 {
			return weft.NoLimit
		}
		return limit
	}
	options := append(extensions(),
		weft.WithLimits(weft.Limits{Steps: orNone(int64(f.steps)), Memory: orNone(int64(f.memory)), Depth: f.depth}),
		weft.WithLanguage(f.language), weft.WithOutput(a.stdout), weft.WithErrorOutput(a.stderr),
		weft.WithWarnings(func(e *weft.Error) { a.report(e) }), weft.WithLogger(newLogger(a.stderr)),
		weft.AllowRead(f.read...), weft.AllowWrite(f.write...), weft.AllowNet(f.net...), weft.AllowEnv(f.env...),
		allowImports(paths))
	if f.edition != "" {
		options = append(options, weft.WithEdition(weft.Edition(f.edition)))
	}
	for _, setting := range f.settings {
		path, text, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, usagef("--set needs path=value, but was given %q", setting)
		}
		options = append(options, weft.WithValue(path, jsonOrText(text)))
	}
	if err := engineOptions(options).Invalid; err != nil {
		e := source.Flatten(err)[0]
		return nil, usagef("%s", strings.TrimSuffix(e.Message+"; "+e.Hint, "; "))
	}
	return options, nil
}

// allowImports grants reading for imports alone, and makes each refusal name a flag.
func allowImports(paths []string) weft.Option {
	folders := []string{"."}
	for _, path := range paths {
		folders = append(folders, filepath.Dir(path))
	}
	return func(o *engine.Options) { o.Grants.Import, o.Grants.Flags = folders, true }
}

func jsonOrText(text string) any {
	if json.Valid([]byte(text)) {
		return json.RawMessage(text)
	}
	return text
}

// count is a flag that takes a whole number, which may be written like 1e9 or 1_000.
type count int64

func (c *count) String() string { return strconv.FormatInt(int64(*c), 10) }

func (*count) Type() string { return "count" }

func (c *count) Set(text string) error {
	n, ok := scaled(text, 1)
	if !ok {
		return errors.New("it must be a whole number, such as 1000000 or 1e6")
	}
	*c = count(n)
	return nil
}

// byteSize is a flag that takes a number of bytes with a unit.
type byteSize int64

func (s *byteSize) String() string { return value.ByteSize(int64(*s)) }

func (*byteSize) Type() string { return "size" }

func (s *byteSize) Set(text string) error {
	units := map[string]float64{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
		"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	}
	number := strings.TrimRight(text, "bBkKmMgGtTiI")
	scale, known := units[strings.ToLower(text[len(number):])]
	n, ok := scaled(strings.TrimSpace(number), scale)
	if !known || !ok {
		return errors.New("it must be a size, such as 64MiB or 1.5GB")
	}
	*s = byteSize(n)
	return nil
}

// scaled reads a number that is not negative. It rounds up, since zero means no limit.
func scaled(text string, scale float64) (int64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(x >= 0 && x*scale <= 1<<60) || scale == 1 && x != math.Trunc(x) {
		return 0, false
	}
	return int64(math.Ceil(x * scale)), true
}
