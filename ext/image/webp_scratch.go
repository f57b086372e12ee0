package image

import (
	"image"
	"math/bits"

	"example.com/weft/internal/core/value"
)

// What the WebP decoder allocates does not follow from the image's size alone. It trusts the length that a lossy
// chunk announces, and some 25 bytes of a lossless one can ask for a group of prefix codes that takes 50 KB. So the
// file is read ahead, as far as the place that says how many groups there are.

const (
	groupCost  = 54 << 10
	mostGroups = 2600 // the decoder refuses more
)

// webpScratch returns the most bytes that decoding takes besides the pixels.
func webpScratch(h *value.Heap, file string, config image.Config) (size int64) {
	const riffHeader, chunkHeader, losslessHeader, losslessAlpha = 12, 8, 5, 1
	lossless := func(data string) int64 {
		return groupCost * int64((&bitReader{h: h, data: data}).groups(config.Width, config.Height))
	}
	for rest := file[riffHeader:]; len(rest) > chunkHeader; {
		h.Step(1)
		length, data := uint32At(rest, 4), rest[chunkHeader:]
		switch name := rest[:4]; {
		case name == "VP8 ":
			return size + length
		case name == "VP8L":
			return size + lossless(data[min(losslessHeader, len(data)):])
		case name == "ALPH" && data[0]&3 == losslessAlpha:
			size += lossless(data[1:])
		}
		rest = data[min(length+length%2, int64(len(data))):]
	}
	return size
}

// bitReader reads a lossless stream, lowest bit first. Past the end it reads zeros.
type bitReader struct {
	h    *value.Heap
	data string
	at   int64
	// lost is set by anything irregular, after which the decoder might read the stream in another way.
	lost bool
}

func (r *bitReader) read(count int) (n int) {
	for i := range count {
		if r.at/8 < int64(len(r.data)) {
			n |= int(r.data[r.at/8]>>(r.at%8)&1) << i
		}
		r.at++
	}
	return n
}

func (r *bitReader) flag() bool { return r.read(1) == 1 }

func blocks(side, blockBits int) int { return (side + 1<<blockBits - 1) >> blockBits }

// groups passes over the transforms, and returns the most groups of codes that the pixels can have.
func (r *bitReader) groups(width, height int) int {
	const subtractGreen, palette, mostTransforms = 2, 3, 4
	for seen := 0; !r.lost && r.flag(); seen++ {
		r.lost = seen == mostTransforms
		switch r.read(2) {
		case subtractGreen:
		case palette:
			highest := r.read(8)
			r.skipImage(int64(highest) + 1)
			// Indexes of 1, 2 or 4 bits are packed into bytes.
			width = blocks(width, max(3-bits.Len(uint(max(bits.Len(uint(highest)), 1)-1)), 0))
		default:
			blockBits := r.read(3) + 2
			r.skipImage(int64(blocks(width, blockBits)) * int64(blocks(height, blockBits)))
		}
	}
	count := 1
	r.cacheSize()
	if r.flag() {
		// Each block names its group by the red and green of an image, whose codes bound those.
		r.read(3)
		codes := r.codes()
		count += codes[red].highestLiteral<<8 | codes[green].highestLiteral
	}
	if r.lost {
		count = mostGroups
	}
	return min(count, mostGroups, blocks(width, 2)*blocks(height, 2))
}

func (r *bitReader) cacheSize() int {
	if !r.flag() {
		return 0
	}
	return 1 << r.read(4)
}

func (r *bitReader) skipImage(pixels int64) {
	for codes := r.codes(); pixels > 0 && !r.lost; pixels-- {
		switch symbol := r.symbol(&codes[green]); {
		case symbol < literals:
			r.symbol(&codes[red])
			r.symbol(&codes[blue])
			r.symbol(&codes[alpha])
		case symbol < literals+lengthSymbols:
			pixels -= int64(r.withExtraBits(symbol - literals))
			r.withExtraBits(r.symbol(&codes[distance]))
		}
	}
}

// withExtraBits returns one less than the length or distance that a symbol starts.
func (r *bitReader) withExtraBits(symbol int) int {
	if symbol < 4 {
		return symbol
	}
	extraBits := symbol/2 - 1
	return (2+symbol%2)<<extraBits + r.read(extraBits)
}

// prefixTable holds the symbols of a prefix code by the length of their bits, each length's in the order of those.
type prefixTable struct {
	byLength       [longestCode + 1][]int
	highestLiteral int
}

func (t *prefixTable) add(symbol, length int) {
	t.byLength[length] = append(t.byLength[length], symbol)
	if symbol < literals {
		t.highestLiteral = max(t.highestLiteral, symbol)
	}
}

func (r *bitReader) symbol(t *prefixTable) int {
	r.h.Step(1)
	n := 0
	for _, symbols := range &t.byLength {
		if n < len(symbols) {
			return symbols[n]
		}
		n = (n-len(symbols))<<1 | r.read(1)
	}
	return 0 // the code is incomplete, so r is lost already
}

func (r *bitReader) codes() (codes [alphabets]prefixTable) {
	for alphabet, size := range alphabetSizes(r.cacheSize()) {
		if !r.flag() {
			codes[alphabet] = r.table(r.codeLengths(size))
			continue
		}
		// The short form: one symbol of no bits, or two of one bit.
		length := r.read(1)
		codes[alphabet].add(r.read(1+7*r.read(1)), length)
		if length == 1 {
			codes[alphabet].add(r.read(8), length)
		}
		r.lost = r.lost || codes[alphabet].highestLiteral >= size
	}
	return codes
}

func (r *bitReader) table(lengths []int) (t prefixTable) {
	used, last, filled := 0, 0, 0
	for symbol, length := range lengths {
		if length > 0 {
			t.add(symbol, length)
			used, last, filled = used+1, symbol, filled+1<<(longestCode-length)
		}
	}
	if used == 1 {
		t.add(last, 0)
	} else if filled != 1<<longestCode {
		r.lost = true
	}
	return t
}

// codeLengths reads the long form of a code, in which the lengths have a code of their own.
func (r *bitReader) codeLengths(size int) (lengths []int) {
	const repeatLast, fewZeros = 16, 17
	order := lengthOrder()
	var own [len(order)]int
	for _, symbol := range order[:r.read(4)+4] {
		own[symbol] = r.read(3)
	}
	t, most := r.table(own[:]), size
	if r.flag() {
		most = 2 + r.read(2+2*r.read(3))
	}
	for last := 8; most > 0 && len(lengths) < size; most-- {
		length, times := 0, 1
		switch symbol := r.symbol(&t); {
		case symbol == 0:
		case symbol < repeatLast:
			length, last = symbol, symbol
		case symbol == repeatLast:
			length, times = last, 3+r.read(2)
		case symbol == fewZeros:
			times = 3 + r.read(3)
		default:
			times = 11 + r.read(7)
		}
		for range times {
			lengths = append(lengths, length)
		}
	}
	r.lost = r.lost || len(lengths) > size
	return lengths
}
