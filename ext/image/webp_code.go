package image

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/weft/internal/core/value"
)

// bitWriter writes the lowest bit first.
type bitWriter struct {
	out     *value.Buffer
	pending uint64
	count   int
}

func (w *bitWriter) write(bits, count int) {
	w.pending |= uint64(bits) << w.count
	for w.count += count; w.count >= 8; w.count -= 8 {
		w.out.AddByte(byte(w.pending))
		w.pending >>= 8
	}
}

func (w *bitWriter) flag(set bool) {
	if set {
		w.write(1, 1)
	} else {
		w.write(0, 1)
	}
}

const longestCode = 15

// lengthOrder is the order in which the code of a code's lengths is written. The symbols from 16 stand for repeats.
func lengthOrder() [19]int {
	return [...]int{17, 18, 0, 1, 2, 3, 4, 5, 16, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
}

// code is the bits of one symbol, in the order of writing.
type code struct{ bits, length int }

// singleSymbol writes the code of an alphabet in which only one symbol, below 256, occurs. That then takes no bits.
func (w *bitWriter) singleSymbol(symbol int) {
	w.flag(true)  // the short form
	w.flag(false) // one symbol
	w.flag(true)  // of eight bits
	w.write(symbol, 8)
}

// prefixCode chooses the code for symbols that occur so many times each, writes it, and returns it.
func (w *bitWriter) prefixCode(counts []int) []code {
	w.out.Heap.Step(20 * len(counts))
	var used []int
	for symbol, count := range counts {
		if count > 0 {
			used = append(used, symbol)
		}
	}
	if len(used) < 2 {
		w.singleSymbol(append(used, 0)[0])
		return make([]code, len(counts))
	}
	lengths := codeLengths(counts, used)
	for counts = slices.Clone(counts); slices.Max(lengths) > longestCode; lengths = codeLengths(counts, used) {
		for _, symbol := range used {
			counts[symbol] = (counts[symbol] + 1) / 2 // evener counts give a shallower tree
		}
	}
	// The lengths have a code of their own. Here each of the sixteen takes four bits, and the three for repeats none.
	order := lengthOrder()
	w.flag(false) // the long form
	w.write(len(order)-4, 4)
	for _, symbol := range order {
		if symbol > longestCode {
			w.write(0, 3)
		} else {
			w.write(4, 3)
		}
	}
	w.flag(false) // every symbol's length follows
	for _, length := range lengths {
		w.write(reversed(length, 4), 4)
	}
	codes, next := make([]code, len(counts)), 0
	for length := 1; length <= longestCode; length, next = length+1, next<<1 {
		for _, symbol := range used {
			if lengths[symbol] == length {
				codes[symbol] = code{reversed(next, length), length}
				next++
			}
		}
	}
	return codes
}

func reversed(x, length int) int { return int(bits.Reverse16(uint16(x)) >> (16 - length)) }

// codeLengths is Huffman's construction: the two rarest groups are joined until one is left.
func codeLengths(counts, used []int) []int {
	type group struct {
		count   int
		symbols []int
	}
	byCount := func(a, b group) int { return cmp.Compare(a.count, b.count) }
	lengths, groups := make([]int, len(counts)), make([]group, len(used))
	for i, symbol := range used {
		groups[i] = group{counts[symbol], used[i : i+1]}
	}
	slices.SortStableFunc(groups, byCount)
	for len(groups) > 1 {
		joined := group{groups[0].count + groups[1].count, slices.Concat(groups[0].symbols, groups[1].symbols)}
		for _, symbol := range joined.symbols {
			lengths[symbol]++
		}
		at, _ := slices.BinarySearchFunc(groups[2:], joined, byCount)
		groups = slices.Insert(groups[2:], at, joined)
	}
	return lengths
}
