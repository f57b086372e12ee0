package extension

import (
	"io"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// stepsPerRead is about how much work a decoder does between two looks at the context.
const stepsPerRead = 4096

// Meter returns a reader of file that spreads the steps of decoding it over its bytes. The denser the file, the
// smaller the pieces in which it is handed out, so that the decoder comes back often and can be stopped.
func Meter(h *value.Heap, file string, steps int64) io.Reader {
	perByte := float64(max(steps, 1)) / float64(max(len(file), 1))
	return &meter{h: h, file: file, perByte: perByte, piece: int(min(stepsPerRead/perByte, 1<<20)) + 1}
}

type meter struct {
	h       *value.Heap
	file    string
	at      int64
	perByte float64
	piece   int
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.ReadAt(p[:min(len(p), m.piece)], m.at)
	m.at += int64(n)
	if n > 0 {
		return n, nil
	}
	return 0, err
}

// ReadAt makes a decoder that follows offsets pay again for what it reads again.
func (m *meter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := strings.NewReader(m.file).ReadAt(p, offset)
	m.h.Step(int(min(float64(n)*m.perByte, 1<<30)) + 1)
	return n, err
}

// CheckDepth aborts if what is being read is nested deeper than the limit.
func CheckDepth(h *value.Heap, depth int, what string) {
	if depth > h.Limits.Nesting {
		value.Abort(value.Exceeded(source.NestingLimit, "nesting limit exceeded: %s is more than %d levels deep", what, h.Limits.Nesting))
	}
}

// Drain appends all that a decompressor gives to out, which charges for it as it grows. What came before an error
// is kept.
func Drain(out *value.Buffer, from io.Reader) error {
	for {
		out.Reserve(512)
		room := out.Data[len(out.Data):cap(out.Data)]
		n, err := from.Read(room[:min(len(room), 64<<10)])
		out.Data = out.Data[:len(out.Data)+n]
		out.Heap.Step(1 + n/4)
		switch err {
		case nil:
		case io.EOF:
			return nil
		default:
			return err
		}
	}
}
