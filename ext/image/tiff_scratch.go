package image

import (
	"encoding/binary"
	"image"

	"example.com/weft/internal/core/value"
)

// tiffScratch returns the bytes that one tile may inflate to, since a tile can be far larger than its image. The
// decoder has read the file's directory without a fault.
func tiffScratch(h *value.Heap, file string, _ image.Config) int64 {
	const (
		entrySize, tileWidth, tileLength, short, long = 12, 322, 323, 3, 4
		// The decoder allows a longer side only in an image of that size, for which there is a charge already.
		longestSide = 1024
		pixelCost   = 2 * 8 // the most that it inflates, in a buffer that doubles
	)
	var order binary.ByteOrder = binary.BigEndian
	if file[0] == 'I' {
		order = binary.LittleEndian
	}
	data := value.Bytes(file)
	directory := data[order.Uint32(data[4:]):]
	var sides [2]int64
	for i := range int(order.Uint16(directory)) {
		h.Step(1)
		entry := directory[2+entrySize*i:]
		tag, kind, single := order.Uint16(entry), order.Uint16(entry[2:]), order.Uint32(entry[4:]) == 1
		switch {
		case tag != tileWidth && tag != tileLength:
		case single && kind == short:
			sides[tag-tileWidth] = int64(order.Uint16(entry[8:]))
		case single && kind == long:
			sides[tag-tileWidth] = int64(order.Uint32(entry[8:]))
		default:
			sides[tag-tileWidth] = longestSide
		}
	}
	return pixelCost * min(sides[0], longestSide) * min(sides[1], longestSide)
}
