package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/archive"
)

// addArchiveFlags gives cmd the limits that apply to an archive.
func addArchiveFlags(cmd *cobra.Command) *documentFlags {
	f, flags := &documentFlags{memory: 2 << 30}, cmd.Flags()
	flags.SortFlags = false
	flags.Var(&f.memory, "max-memory", "the largest that the package may be, as a `size` such as 64MiB; 0 for no limit")
	flags.DurationVar(&f.timeout, "timeout", 0, "stop after this `time`, such as 2s (default: no limit)")
	return f
}

// onHeap runs work within the limits of f.
func onHeap(ctx context.Context, f *documentFlags, work func(h *value.Heap) error) error {
	h := value.NewHeap(value.Limits{Memory: int64(f.memory)})
	h.Begin(ctx)
	err := work(h)
	if e, ok := errors.AsType[*source.Error](err); ok {
		switch {
		case e.Kind == source.Canceled:
			return e.Cause
		case e.Kind == source.Limit:
			return fmt.Errorf("%w; raise it with --max-memory", e)
		case e.Hint != "":
			return fmt.Errorf("%w\n  help: %s", e, e.Hint)
		}
	}
	return err
}

func (a *app) pkgCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "pkg FOLDER [-O OUT.pkg]",
		Short: "Zip a folder with a pkg.stof into a package",
		Long: `Writes the files of a folder as one zip file, which "import pkg" and every other
command accept. The same files always give the same bytes. The folders .git,
.hg and .svn are left out.`,
		Example: `  weft pkg geometry
  weft test geometry.pkg`,
		Args: needs(false, "a folder"),
	}
	path := cmd.Flags().StringP("output-file", "O", "", "the `file` to write, or - (default: the folder's name, with the extension .pkg)")
	flags := addArchiveFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, args []string) error {
		folder := filepath.Clean(args[0])
		if info, err := os.Stat(folder); err != nil || !info.IsDir() {
			return fmt.Errorf("cannot pack %s: it is not a folder", folder)
		}
		if *path == "" {
			*path = folder + archive.Extension
			if base := filepath.Base(folder); base == "." || base == ".." {
				absolute, _ := filepath.Abs(folder)
				*path = filepath.Base(absolute) + archive.Extension
			}
		}
		earlier, _ := os.Stat(*path) // it may lie in the folder
		return onHeap(ctx, flags, func(h *value.Heap) error {
			out := value.Buffer{Heap: h}
			if err := archive.Pack(h, &out, folder, earlier); err != nil {
				return err
			}
			return a.writeResult(*path, out.Data)
		})
	})
	return cmd
}

func (a *app) unpkgCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "unpkg FILE [-O FOLDER]",
		Short: "Unpack a package into a folder",
		Long: `Checks the whole package, and then writes its files into a folder. It cannot
write anywhere else, and replaces no file without --force.`,
		Example: `  weft unpkg geometry.pkg -O stof/geometry`,
		Args:    needs(false, "a package"),
	}
	folder := cmd.Flags().StringP("output-folder", "O", "", "the `folder` to write (default: the file's name, without its extension)")
	force := cmd.Flags().Bool("force", false, "replace files that are there already")
	flags := addArchiveFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, args []string) error {
		if path := args[0]; *folder == "" {
			*folder = strings.TrimSuffix(path, filepath.Ext(path))
			if *folder == path || filepath.Ext(path) == filepath.Base(path) {
				return usagef("name the folder to write with -O")
			}
		}
		file, err := a.readFile(ctx, args[0], int64(flags.memory))
		if err != nil {
			return err
		}
		return onHeap(ctx, flags, func(h *value.Heap) error {
			opened, err := archive.Open(h, file.Name, file.Data)
			if err != nil {
				return err
			}
			if err = opened.Unpack(h, *folder, *force); errors.Is(err, fs.ErrExist) && !*force {
				return fmt.Errorf("%w; replace it with --force, or name another folder with -O", err)
			}
			return err
		})
	})
	return cmd
}
