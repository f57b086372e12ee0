package image

import (
	"encoding/binary"
	"errors"
	"image"
	"image/png"
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
)

// An ICO file is a directory of images, each a PNG file or a bitmap followed by a mask.
const (
	icoSignature     = "\x00\x00\x01\x00"
	icoHeaderSize    = 6
	icoEntrySize     = 16
	bitmapHeaderSize = 40
)

// withAlpha makes the PNG encoder write four channels, which readers of icons expect.
type withAlpha struct{ *image.NRGBA }

// Opaque is what the encoder asks.
func (withAlpha) Opaque() bool { return false }

func encodeICO(out *value.Buffer, pixels *image.NRGBA) error {
	side := func(n int) byte { return byte(min(n, 256)) } // zero stands for 256 or more
	start := len(out.Data)
	out.Add(icoSignature + "\x01\x00")
	out.Add(string([]byte{side(pixels.Rect.Dx()), side(pixels.Rect.Dy()), 0, 0, 1, 0, 32, 0, 0, 0, 0, 0, icoHeaderSize + icoEntrySize, 0, 0, 0}))
	content := len(out.Data)
	if err := png.Encode(watched{out}, withAlpha{pixels}); err != nil {
		return err
	}
	binary.LittleEndian.PutUint32(out.Data[start+icoHeaderSize+8:], uint32(len(out.Data)-content))
	return nil
}

func uint16At(s string, at int) int { return int(binary.LittleEndian.Uint16(value.Bytes(s[at:]))) }

func uint32At(s string, at int) int64 { return int64(binary.LittleEndian.Uint32(value.Bytes(s[at:]))) }

var errBadIcon = errors.New("the icon is damaged or cut short")

// decodeICO gives the largest image, and of those the one with the most colours.
func decodeICO(h *value.Heap, file string) (*image.NRGBA, error) {
	if len(file) < icoHeaderSize || len(file) < icoHeaderSize+icoEntrySize*uint16At(file, 4) {
		return nil, errBadIcon
	}
	content, best := "", int64(0)
	for i := range uint16At(file, 4) {
		h.Step(1)
		entry := file[icoHeaderSize+icoEntrySize*i:]
		size, offset := uint32At(entry, 8), uint32At(entry, 12)
		rank := (int64(entry[0]-1)+1)*(int64(entry[1]-1)+1)<<16 + int64(uint16At(entry, 6))
		if rank > best && offset+size <= int64(len(file)) {
			content, best = file[offset:offset+size], rank
		}
	}
	if strings.HasPrefix(content, pngSignature) {
		return decodeWithDependency(h, content)
	}
	b, err := parseBitmap(content)
	if err != nil {
		return nil, err
	}
	return b.decode(h), nil
}

// bitmap is the parts of an icon's image, whose lengths have been checked. Rows run upwards.
type bitmap struct {
	width, height, depth  int
	palette, colors, mask string // the mask may be missing
}

func rowSize(width, depth int) int { return (width*depth + 31) / 32 * 4 }

func parseBitmap(content string) (*bitmap, error) {
	const longestSide = 1 << 12
	if len(content) < bitmapHeaderSize {
		return nil, errBadIcon
	}
	header, width, height, used := uint32At(content, 0), uint32At(content, 4), uint32At(content, 8)/2, uint32At(content, 32)
	b := &bitmap{width: int(width), height: int(height), depth: uint16At(content, 14)}
	switch compressed := uint32At(content, 16) != 0; {
	case min(width, height) < 1 || max(width, height) > longestSide:
		return nil, errBadIcon
	case compressed || !slices.Contains([]int{1, 2, 4, 8, 24, 32}, b.depth):
		return nil, errors.New("this kind of bitmap in an icon is not supported")
	case used == 0 && b.depth <= 8:
		used = 1 << b.depth
	}
	colorsAt := header + 4*used
	maskAt := colorsAt + height*int64(rowSize(b.width, b.depth))
	if maskAt > int64(len(content)) {
		return nil, errBadIcon
	}
	b.palette, b.colors = content[header:colorsAt], content[colorsAt:maskAt]
	if mask := content[maskAt:]; len(mask) >= b.height*rowSize(b.width, 1) {
		b.mask = mask
	}
	return b, nil
}

// bitsAt returns the sample of a pixel in a row whose depth is 8 at most.
func bitsAt(line string, x, depth int) int {
	return int(line[x*depth/8]) >> (8 - depth - x*depth%8) & (1<<depth - 1)
}

func (b *bitmap) decode(h *value.Heap) *image.NRGBA {
	// Old icons have a fourth channel that is all zero, and mean the mask.
	hasAlpha := false
	for i := 3; b.depth == 32 && i < len(b.colors) && !hasAlpha; i += 4 {
		hasAlpha = b.colors[i] != 0
	}
	to := canvas(h, b.width, b.height)
	for y := range b.height {
		line, colors := row(h, to, b.height-1-y), b.colors[y*rowSize(b.width, b.depth):]
		for x := range b.width {
			bgr, alpha := "\x00\x00\x00", byte(255)
			if b.depth > 8 {
				bgr = colors[x*b.depth/8:]
			} else if at := 4 * bitsAt(colors, x, b.depth); at < len(b.palette) {
				bgr = b.palette[at:]
			}
			if hasAlpha {
				alpha = bgr[3]
			} else if b.mask != "" && bitsAt(b.mask[y*rowSize(b.width, 1):], x, 1) == 1 {
				alpha = 0
			}
			*(*[4]byte)(line[4*x:]) = [4]byte{bgr[2], bgr[1], bgr[0], alpha}
		}
	}
	return to
}
