package cli

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/data/path"
)

// addOverrideFlags gives cmd the flags for values that are in place before the files load.
func addOverrideFlags(cmd *cobra.Command, f *documentFlags) {
	flags := cmd.Flags()
	flags.Var(setFlag{f, false}, "set", "override a field, as `path=value`; a declared type reads the value, and otherwise it is JSON or else text")
	flags.Var(setFlag{f, true}, "set-string", "override a field with text, whatever it looks like, as `path=text`")
	flags.StringArrayVar(&f.valueFiles, "values", nil, "override with every field of a `file`; later files win, and --set wins over them")
}

// setFlag is --set or --set-string. They share one list, so that the later of two wins.
type setFlag struct {
	flags    *documentFlags
	isString bool
}

func (setFlag) String() string { return "" }

func (setFlag) Type() string { return "path=value" }

func (f setFlag) Set(setting string) error {
	if !strings.Contains(setting, "=") {
		return errors.New("it needs path=value")
	}
	_, text, err := path.Cut(setting)
	if err != nil {
		return wrongCall(err)
	}
	var v any = weft.Text(text)
	if f.isString {
		v = text
	}
	f.flags.settings = append(f.flags.settings, weft.WithValue(setting[:len(setting)-len(text)-1], v))
	return nil
}

// documentOptions is options, with the overrides.
func (a *app) documentOptions(ctx context.Context, f *documentFlags, paths ...string) ([]weft.Option, error) {
	options, err := a.options(f, append(paths[:len(paths):len(paths)], f.valueFiles...)...)
	if err != nil {
		return nil, err
	}
	for _, name := range f.valueFiles {
		file, err := a.readFile(ctx, name, int64(f.memory))
		if err != nil {
			return nil, err
		}
		options = append(options, weft.WithValues(file))
	}
	return append(options, f.settings...), nil
}
