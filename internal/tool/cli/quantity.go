package cli

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"example.com/weft/internal/core/value"
)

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
