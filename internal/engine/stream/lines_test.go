package stream

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestAnErrorAtTheStartOfTheInputIsKept(t *testing.T) {
	// Only the second read fails, while the encoding is still being worked out.
	in := iotest.TimeoutReader(iotest.OneByteReader(strings.NewReader("12\n")))
	if got, err := io.ReadAll(decoded(in)); string(got) != "1" || !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %q, error %v", got, err)
	}
}
