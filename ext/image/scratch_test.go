package image_test

import (
	"encoding/binary"
	"image/color"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/weft"
	"example.com/weft/ext/internal/exttest"
)

func chunk(name, data string) string {
	return name + string(binary.LittleEndian.AppendUint32(nil, uint32(len(data)))) + data + "\x00"[:len(data)%2]
}

// manyGroups makes the start of a lossless stream of 256 by 128 pixels, with 2,048 groups of large codes.
func manyGroups() string {
	var data []byte
	at := 0
	write := func(n, count int) {
		for i := range count {
			if at%8 == 0 {
				data = append(data, 0)
			}
			data[at/8] |= byte(n>>i&1) << (at % 8)
			at++
		}
	}
	// Each code gives its first symbols that length, and leaves out the rest.
	codes := func(lengths ...int) {
		for _, length := range lengths {
			write(15<<1, 5)
			for _, symbol := range []int{17, 18, 0, 1, 2, 3, 4, 5, 16, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} {
				if symbol == length {
					write(1, 3)
				} else {
					write(0, 3)
				}
			}
			write(5<<1|1, 4)
			write(1<<length-2, 12)
		}
	}
	write(0, 1)       // no transforms
	write(11<<1|1, 5) // the largest colour cache
	write(1, 5)       // a group for each block of 4 by 4
	codes(8, 3, 1, 1, 1)
	for group := range 2048 {
		write(group, 13)
	}
	for range 2048 {
		codes(11, 8, 8, 8, 5)
	}
	return string(data)
}

// hugeTile makes a TIFF file of one pixel, in a tile of 1,024 by 1,024 that is cut short.
func hugeTile() string {
	file := []byte("II*\x00\x08\x00\x00\x00\x08\x00")
	for _, entry := range [][2]uint32{{256, 1}, {257, 1}, {258, 8}, {262, 1}, {322, 1024}, {323, 1024}, {324, 8}, {325, 8 << 20}} {
		file, _ = binary.Append(file, binary.LittleEndian, []uint32{entry[0] | 4<<16, 1, entry[1]})
	}
	return string(file)
}

func TestScratchIsCharged(t *testing.T) {
	const size, withAlpha = "\x2f\xff\xc0\x1f\x00", "\x10\x00\x00\x00\xff\x00\x00\x7f\x00\x00"
	for name, file := range map[string]string{
		"groups":          chunk("RIFF", "WEBP"+chunk("VP8L", size+manyGroups())),
		"groups in alpha": chunk("RIFF", "WEBP"+chunk("VP8X", withAlpha)+chunk("ALPH", "\x01"+manyGroups())),
		"announced":       "RIFF\x0c\x00\xf0\x00WEBPVP8 \x00\x00\xf0\x00\x10\x00\x00\x9d\x01\x2a\x01\x00\x01\x00\x00\x00",
		"tile":            hugeTile(),
	} {
		t.Run(name, func(t *testing.T) {
			exttest.Fails(t, load+"1", weft.ErrLimit, "memory", with([]byte(file), weft.WithLimits(weft.Limits{Memory: 4 << 20}))...)
		})
	}
}

// A stream that cannot be followed is charged for all the groups that it might have, which these would not fit.
func TestUsualWebPIsChargedLittle(t *testing.T) {
	small := weft.WithLimits(weft.Limits{Memory: 8 << 20})
	for _, levels := range []int{2, 3, 4, 5, 16, 17, 256} {
		picture := asPNG(paint(203, 150, func(x, y int) color.NRGBA {
			level := byte((x*y/64 + x/7) % levels)
			return color.NRGBA{level, byte(levels / 256 * y), 3 * level, 255 - level}
		}))
		exttest.Must(t, load+through("webp")+"; 1", with(picture, small)...)
		if _, err := exec.LookPath("cwebp"); err != nil {
			continue
		}
		name := filepath.Join(t.TempDir(), "picture.png")
		if err := os.WriteFile(name, picture, 0o600); err != nil {
			t.Fatal(err)
		}
		for _, method := range []string{"-lossless", "-q 50 -alpha_filter best"} {
			file, err := exec.CommandContext(t.Context(), "cwebp", slices.Concat(strings.Fields(method), []string{name, "-o", "-"})...).Output()
			if err != nil {
				t.Fatalf("cwebp %s: %v", method, err)
			}
			exttest.Must(t, load+"1", with(file, small)...)
		}
	}
}
