package image

import (
	"encoding/binary"
	"image"
	"math/bits"

	"example.com/weft/internal/core/value"
)

// The encoder writes lossless WebP with the format's simplest tools. Green is subtracted from red and blue, each
// pixel is predicted from its neighbours, runs of equal remainders become copies, and the rest is Huffman coded.

const (
	webpLongestSide = 1 << 14
	shortestRun     = 3
	longestRun      = 4096
	// gradientPredictor is left + above - above left, clamped.
	gradientPredictor = 12
	// leftNeighbour is the distance symbol of the pixel before.
	leftNeighbour = 1
	literals      = 256
	lengthSymbols = 24
)

// The alphabets, in the order that their codes are written. Green's also has the lengths of copies.
const (
	green = iota
	red
	blue
	alpha
	distance
	alphabets
)

func alphabetSizes(cacheSize int) [alphabets]int {
	return [...]int{literals + lengthSymbols + cacheSize, literals, literals, literals, 40}
}

func encodeWebP(out *value.Buffer, pixels *image.NRGBA) error {
	if err := fitsSide(pixels, "WebP", webpLongestSide); err != nil {
		return err
	}
	start := len(out.Data)
	out.Add("RIFF....WEBPVP8L....\x2f")
	w := &bitWriter{out: out}
	w.write(pixels.Rect.Dx()-1, 14)
	w.write(pixels.Rect.Dy()-1, 14)
	w.flag(!pixels.Opaque())
	w.write(0, 3) // the version

	const subtractGreen, predict, blockBits = 2, 0, 9
	w.flag(true)
	w.write(subtractGreen, 2)
	w.flag(true)
	w.write(predict, 2)
	w.write(blockBits-2, 3)
	// Each block names its predictor in an image of its own. All agree, so that image is only its codes.
	w.flag(false) // no colour cache
	for _, symbol := range [alphabets]int{green: gradientPredictor} {
		w.singleSymbol(symbol)
	}
	w.flag(false) // no more transforms

	w.flag(false) // no colour cache
	w.flag(false) // one set of codes for the whole image
	w.pixels(remainders(out.Heap, pixels))
	w.write(0, 7)

	size := len(out.Data) - start
	if size%2 != 0 {
		out.AddByte(0)
	}
	binary.LittleEndian.PutUint32(out.Data[start+4:], uint32(size+size%2-8))
	binary.LittleEndian.PutUint32(out.Data[start+16:], uint32(size-20))
	return nil
}

// remainders returns what is left of each pixel after both transforms.
func remainders(h *value.Heap, pixels *image.NRGBA) []byte {
	p, stride := recolour(h, pixels, func(p []byte) {
		for ; len(p) >= 4; p = p[4:] {
			p[0], p[2] = p[0]-p[1], p[2]-p[1]
		}
	}).Pix, pixels.Stride
	// Backwards, so that each byte's neighbours are still as they were.
	for start := len(p) - stride; start > 0; start -= stride {
		h.Step(1 + stride/4)
		for i := start + stride - 1; i >= start+4; i-- {
			p[i] -= byte(min(max(int(p[i-4])+int(p[i-stride])-int(p[i-stride-4]), 0), 255))
		}
		for i := start; i < start+4; i++ {
			p[i] -= p[i-stride]
		}
	}
	for i := stride - 1; i >= 4; i-- {
		p[i] -= p[i-4]
	}
	p[3] -= 255 // the first is predicted to be opaque black
	return p
}

// symbols passes each symbol of the pixels to emit, with the extra bits that follow it.
func symbols(h *value.Heap, p []byte, emit func(alphabet, symbol, extra, extraBits int)) {
	for i := 0; i < len(p); {
		run := 0
		for i > 0 && run < longestRun && i+4*run < len(p) && [4]byte(p[i+4*run:]) == [4]byte(p[i-4:]) {
			run++
		}
		h.Step(1 + run/8)
		if run < shortestRun {
			emit(green, int(p[i+1]), 0, 0)
			emit(red, int(p[i]), 0, 0)
			emit(blue, int(p[i+2]), 0, 0)
			emit(alpha, int(p[i+3]), 0, 0)
			i += 4
			continue
		}
		// A length is its two leading bits and their place, and then the bits below them.
		n := run - 1
		extraBits := bits.Len(uint(n)) - 2
		emit(green, literals+2*extraBits+n>>extraBits, n&(1<<extraBits-1), extraBits)
		emit(distance, leftNeighbour, 0, 0)
		i += 4 * run
	}
}

func (w *bitWriter) pixels(p []byte) {
	var counts [alphabets][]int
	for alphabet, size := range alphabetSizes(0) {
		counts[alphabet] = make([]int, size)
	}
	symbols(w.out.Heap, p, func(alphabet, symbol, _, _ int) { counts[alphabet][symbol]++ })
	var codes [alphabets][]code
	for alphabet := range codes {
		codes[alphabet] = w.prefixCode(counts[alphabet])
	}
	symbols(w.out.Heap, p, func(alphabet, symbol, extra, extraBits int) {
		c := codes[alphabet][symbol]
		w.write(c.bits|extra<<c.length, c.length+extraBits)
	})
}
