package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
	"github.com/spf13/cobra"
)

func addWatchFlag(cmd *cobra.Command, flags *documentFlags) {
	cmd.Flags().BoolVar(&flags.watch, "watch", false, "run again whenever a file or an import changes, until interrupted")
}

// watcher tells when a file changes that the latest run has read, or looked for.
//
// It watches folders and not files, since many editors save by renaming a new file over the old one. A file is added
// before it is read, so no change can fall between the two.
type watcher struct {
	events  *fsnotify.Watcher
	changed chan struct{}

	mutex sync.Mutex
	files map[string]bool
	// folders holds those whose files were searched for, each with its test of which count.
	folders map[string]func(fs.DirEntry) bool
}

// settleTime is how long a watcher waits for the rest of a save.
const settleTime = 40 * time.Millisecond

// watch calls run, and again after each change. A change also ends a run that is under way.
func (a *app) watch(ctx context.Context, run func(context.Context) error) error {
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return fmt.Errorf("cannot watch files: %w", err)
	}
	defer events.Close() //nolint:errcheck // the process is about to end
	a.watcher = &watcher{events: events, changed: make(chan struct{}, 1)}
	go a.watcher.listen()
	for first := true; ; first = false {
		current, end := a.watcher.untilChange(ctx)
		err := run(current)
		if _, usage := errors.AsType[usageError](err); usage && first {
			end()
			return err
		}
		if err != nil && !errors.Is(err, errReported) && !errors.Is(err, context.Canceled) {
			a.report(err)
		}
		if a.stdout.Flush() != nil {
			end()
			return nil // Run reports it
		}
		<-current.Done()
		end()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		a.watcher.settle()
		if a.stderr.terminal {
			_, _ = fmt.Fprintf(a.stderr, "\n--- %s: running again\n", time.Now().Format(time.TimeOnly))
		}
	}
}

// untilChange forgets the files of the run before, and returns a context that the next change ends.
func (w *watcher) untilChange(ctx context.Context) (context.Context, context.CancelFunc) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.files = make(map[string]bool)
	w.folders = make(map[string]func(fs.DirEntry) bool)
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		select {
		case <-w.changed:
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, cancel
}

func (w *watcher) settle() {
	for {
		select {
		case <-w.changed:
		case <-time.After(settleTime):
			return
		}
	}
}

func (w *watcher) listen() {
	for {
		select {
		case event, open := <-w.events.Events:
			if !open {
				return
			}
			if event.Op == fsnotify.Chmod || !w.concerns(event.Name) {
				continue
			}
		case _, open := <-w.events.Errors: // events were lost, so anything may have changed
			if !open {
				return
			}
		}
		select {
		case w.changed <- struct{}{}:
		default:
		}
	}
}

func (w *watcher) concerns(name string) bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.files[name] {
		return true
	}
	wanted := w.folders[filepath.Dir(name)]
	info, err := os.Lstat(name)
	if wanted == nil || err != nil || strings.HasPrefix(info.Name(), ".") {
		return false
	}
	return info.IsDir() || wanted(fs.FileInfoToDirEntry(info))
}

// addFile watches a file that need not exist, and what it links to. The watcher may be nil.
func (w *watcher) addFile(name string) {
	if w == nil {
		return
	}
	w.addWay(name)
	if target, err := filepath.EvalSymlinks(name); err == nil {
		w.addWay(target)
	}
}

// addWay watches a name and its folder, which may be replaced whole. If that is missing it goes on to those above.
func (w *watcher) addWay(name string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	name, err := filepath.Abs(name)
	for watched := 0; err == nil && watched < 2 && name != filepath.Dir(name); name = filepath.Dir(name) {
		w.files[name] = true
		if w.events.Add(filepath.Dir(name)) == nil {
			watched++
		}
	}
}

// addFolder watches for new files of a sort, and for new folders. The watcher may be nil.
func (w *watcher) addFolder(name string, wanted func(fs.DirEntry) bool) {
	name, err := filepath.Abs(name)
	if w == nil || err != nil {
		return
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.folders[name] = wanted
	_ = w.events.Add(name) // if it cannot be read, the run says so
}
