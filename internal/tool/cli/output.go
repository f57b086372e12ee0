package cli

import (
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func wantsColour(terminal bool) bool {
	return terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

// output is standard output. It is buffered, but holds nothing back for longer than a moment.
type output struct {
	terminal, colour bool

	mutex   sync.Mutex
	to      io.Writer
	pending []byte
	timer   *time.Timer
	err     error
}

const (
	outputBuffer = 32 << 10
	outputDelay  = 20 * time.Millisecond
)

func newOutput(to io.Writer, limit *deadline) *output {
	terminal := isTerminal(to)
	return &output{to: &impatientWriter{to: to, deadline: limit}, terminal: terminal, colour: wantsColour(terminal)}
}

func (o *output) Write(p []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if len(o.pending)+len(p) > outputBuffer {
		o.flush()
	}
	switch {
	case o.err != nil:
	case len(p) >= outputBuffer/4 && len(o.pending) == 0:
		_, o.err = o.to.Write(p)
	default:
		if o.timer == nil {
			o.timer = time.AfterFunc(outputDelay, func() { _ = o.Flush() }) // the error is kept for the next write
		}
		o.pending = append(o.pending, p...)
	}
	if o.err != nil {
		return 0, o.err
	}
	return len(p), nil
}

// Flush writes what is held, and returns the first error of any write.
func (o *output) Flush() error {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.flush()
	return o.err
}

func (o *output) flush() {
	if o.timer != nil {
		o.timer.Stop()
		o.timer = nil
	}
	if len(o.pending) > 0 && o.err == nil {
		_, o.err = o.to.Write(o.pending)
	}
	o.pending = o.pending[:0]
}

// errorOutput is standard error. It stays in order with standard output, and can show a line of progress.
type errorOutput struct {
	terminal, colour bool

	mutex    sync.Mutex
	to       io.Writer
	before   *output
	progress bool // a line of progress is showing
}

func newErrorOutput(to io.Writer, before *output, limit *deadline) *errorOutput {
	terminal := isTerminal(to)
	return &errorOutput{to: &impatientWriter{to: to, deadline: limit}, before: before, terminal: terminal, colour: wantsColour(terminal)}
}

func (o *errorOutput) Write(p []byte) (int, error) {
	_ = o.before.Flush() // the command reports this error when it ends
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.replaceProgress("")
	return o.to.Write(p)
}

// showProgress replaces the line of progress, or removes it if text is empty.
func (o *errorOutput) showProgress(text string) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.replaceProgress(text)
}

func (o *errorOutput) replaceProgress(text string) {
	if o.progress || text != "" {
		_, _ = io.WriteString(o.to, "\r\x1b[K"+text) // it is only a courtesy
		o.progress = text != ""
	}
}
