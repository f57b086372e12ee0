package cli

import (
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
)

// documentFlags is the flags of every command that reads documents. Each command has those groups that it needs.
type documentFlags struct {
	language, edition     string
	settings              []weft.Option // from --set and --set-string
	valueFiles            []string
	steps                 count
	memory                byteSize
	depth                 int
	timeout               time.Duration
	read, write, net, env []string
	// manifestIsPackage is set if a file pkg.stof stands for its package, as the folder does.
	manifestIsPackage       bool
	publicNet, watch, infer bool
}

// addLanguageFlags gives cmd the flags for the language and the limits, for a command that reads files and runs nothing.
func addLanguageFlags(cmd *cobra.Command) *documentFlags {
	f, flags := &documentFlags{memory: 2 << 30}, cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.language, "lang", "", "read the files in this language or `format`, whatever their extensions")
	flags.StringVar(&f.edition, "edition", "", "the `edition` of Stof: strict, 0.11, 0.9 (also called current) or classic (default: detected)")
	flags.Var(&f.steps, "max-steps", "stop a call after `N` steps (default: no limit)")
	flags.Var(&f.memory, "max-memory", "the most memory that a document may hold, as a `size` such as 64MiB; 0 for no limit")
	flags.IntVar(&f.depth, "max-depth", value.DefaultDepth, "stop at `N` nested calls")
	flags.DurationVar(&f.timeout, "timeout", 0, "stop after this `time`, such as 2s (default: no limit)")
	complete(cmd, "lang", formatNames)
	complete(cmd, "edition", func() []string {
		return []string{string(weft.Strict), string(weft.V011), "0.9", string(weft.Current), string(weft.Classic)}
	})
	return f
}

// addGrantFlags gives cmd the flags for the language, the limits and the grants.
func addGrantFlags(cmd *cobra.Command) *documentFlags {
	f, flags := addLanguageFlags(cmd), cmd.Flags()
	flags.StringArrayVar(&f.read, "allow-read", nil, "let documents read files under a `folder`")
	flags.StringArrayVar(&f.write, "allow-write", nil, "let documents write files under a `folder`")
	flags.StringSliceVar(&f.net, "allow-net", nil, "let documents connect to a `host` or host:port; * for any, private ones too")
	flags.BoolVar(&f.publicNet, "allow-public-net", false, "let documents connect to any host on the public internet")
	flags.StringSliceVar(&f.env, "allow-env", nil, "let documents read an environment `variable`; * for any")
	_ = errors.Join(cmd.MarkFlagDirname("allow-read"), cmd.MarkFlagDirname("allow-write")) // they exist
	return f
}

// addDocumentFlags gives cmd the flags of addGrantFlags, and those for overrides.
func addDocumentFlags(cmd *cobra.Command) *documentFlags {
	f := addGrantFlags(cmd)
	addOverrideFlags(cmd, f)
	return f
}

func addInferFlag(cmd *cobra.Command, f *documentFlags) {
	cmd.Flags().BoolVar(&f.infer, "infer", false, "read a column of CSV or TSV as numbers or bools, if all its cells are")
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
		a.allowImports(paths))
	if f.publicNet {
		options = append(options, weft.AllowPublicNet())
	}
	if f.infer {
		options = append(options, weft.WithInferredColumns())
	}
	if f.edition != "" {
		options = append(options, weft.WithEdition(weft.Edition(f.edition)))
	}
	if err := engineOptions(options).Invalid; err != nil {
		return nil, wrongCall(err)
	}
	return options, nil
}

// allowImports grants reading for imports alone, and makes each refusal name a flag.
func (a *app) allowImports(paths []string) weft.Option {
	folders := []string{"."}
	for _, path := range paths {
		folders = append(folders, filepath.Dir(path))
	}
	return func(o *engine.Options) {
		o.Grants.Import = folders
		o.Grants.Flags = true
		o.Grants.OnImport = a.watcher.addFile
	}
}
