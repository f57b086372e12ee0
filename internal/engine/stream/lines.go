package stream

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// batch is some whole lines of the input.
type batch struct {
	text  []byte
	first int // the number of its first line
	// tooLong stands for one line that was passed over, and err for input that could not be read.
	tooLong bool
	err     error
	// turn is closed when every earlier batch has been written, and done when this one has.
	turn <-chan struct{}
	done chan struct{}
}

const (
	readSize  = 128 << 10
	mostLines = 1024
)

// splitter cuts the input into batches. It sends on whatever a read gives, so a slow input is answered promptly.
type splitter struct {
	batches chan<- batch
	longest int64 // the most bytes of a line, or zero
	line    int
	turn    chan struct{}
}

// decoded returns the input as UTF-8, without a byte-order mark.
func decoded(in io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(in, 16)
	switch start, err := buffered.Peek(2); {
	case err != nil: // Peek has taken it, and the input need not give it again
		return io.MultiReader(bytes.NewReader(start), failing{err})
	case start[0] == 0xFF || start[1] == 0:
		return transform.NewReader(buffered, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder())
	case start[0] == 0xFE || start[0] == 0:
		return transform.NewReader(buffered, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder())
	}
	return buffered
}

// failing is an input that gives only an error.
type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

func (s *splitter) split(ctx context.Context, in io.Reader) {
	defer close(s.batches)
	in = decoded(in)
	var buffer []byte // the start of a line, then room to read into
	skipping := false
	for ctx.Err() == nil {
		if cap(buffer)-len(buffer) < readSize/8 {
			buffer = slices.Grow(buffer, max(readSize, len(buffer)/2))
		}
		held := len(buffer)
		n, err := in.Read(buffer[held:cap(buffer)])
		buffer = buffer[:held+n]
		if skipping {
			_, rest, ended := bytes.Cut(buffer, []byte{'\n'})
			buffer, skipping = append(buffer[:0], rest...), !ended
		}
		if end := bytes.LastIndexByte(buffer[held:], '\n'); end >= 0 {
			s.sendLines(ctx, buffer[:held+end+1])
			buffer = buffer[held+end+1:]
		}
		switch {
		case errors.Is(err, io.EOF):
			s.sendLines(ctx, buffer)
			return
		case err != nil:
			s.send(ctx, batch{err: err}, 0)
			return
		case s.longest > 0 && int64(len(buffer)) > s.longest:
			s.send(ctx, batch{tooLong: true}, 1)
			buffer, skipping = nil, true
		}
	}
}

// sendLines starts with small batches, so that a few slow lines are still shared out.
func (s *splitter) sendLines(ctx context.Context, text []byte) {
	for len(text) > 0 {
		end, lines := 0, 0
		for most := min(1+s.line/16, mostLines); lines < most && end < len(text); lines++ {
			if i := bytes.IndexByte(text[end:], '\n'); i >= 0 {
				end += i + 1
			} else {
				end = len(text)
			}
		}
		s.send(ctx, batch{text: text[:end]}, lines)
		text = text[end:]
	}
}

func (s *splitter) send(ctx context.Context, b batch, lines int) {
	b.first, b.turn, b.done = s.line+1, s.turn, make(chan struct{})
	s.line, s.turn = s.line+lines, b.done
	select {
	case s.batches <- b:
	case <-ctx.Done():
	}
}
