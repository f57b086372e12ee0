package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"

	"example.com/weft"
	"example.com/weft/internal/core/atomicfile"
)

// eachLine is query --lines. The files are one stream of results, and each counts its own lines.
func (q *queryRun) eachLine(ctx context.Context, expression string, paths []string, variables map[string]any, options []weft.Option) error {
	if err := q.stream.settle(); err != nil {
		return err
	}
	boundMemory(int64(q.flags.memory), q.stream.jobs+1)
	defer q.stderr.showProgress("")
	results := &lineResults{raw: q.raw, lastIsFalse: true}
	err := q.writeStream(q.result.path, func(out io.Writer) error {
		results.to = out
		for _, path := range paths {
			name, in, err := q.openLines(path)
			if err != nil {
				return err
			}
			err = weft.QueryLines(ctx, expression, variables, q.stream.open(q.app, name, in, results), options...)
			_ = in.Close() // read only
			if err != nil {
				return err
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case q.stream.skipped == 0 && q.judgeResult && results.lastIsFalse:
		return errReported
	}
	return q.stream.outcome()
}

func (a *app) openLines(path string) (name string, in io.ReadCloser, err error) {
	if path == "-" {
		return stdinName, io.NopCloser(a.stdin), a.claimStdin()
	}
	file, err := os.Open(path)
	if err != nil {
		return "", nil, usagef("cannot read %s: %v", path, atomicfile.Reason(err))
	}
	return path, file, nil
}

// lineResults passes on the JSON lines of a stream, which are written whole.
type lineResults struct {
	to          io.Writer
	raw         bool
	lastIsFalse bool // or there has been no result
	buffer      []byte
}

func (r *lineResults) Write(lines []byte) (int, error) {
	if len(lines) > 0 {
		r.lastIsFalse = string(lines) == "false\n" || bytes.HasSuffix(lines, []byte("\nfalse\n"))
	}
	if !r.raw {
		return r.to.Write(lines)
	}
	r.buffer = r.buffer[:0]
	for line := range bytes.Lines(lines) {
		r.buffer = appendRaw(r.buffer, bytes.TrimSuffix(line, []byte("\n")))
	}
	_, err := r.to.Write(r.buffer)
	return len(lines), err
}

// appendRaw appends compact JSON as -r prints it: a list one item a line, and a string without its quotes.
func appendRaw(out, compact []byte) []byte {
	items := []json.RawMessage{compact}
	if compact[0] == '[' {
		items = nil
		_ = json.Unmarshal(compact, &items) // it is our own JSON
	}
	for _, item := range items {
		var text string
		if item[0] == '"' && json.Unmarshal(item, &text) == nil {
			item = []byte(text)
		}
		out = append(append(out, item...), '\n')
	}
	return out
}
