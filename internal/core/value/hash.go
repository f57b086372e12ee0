package value

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"math/bits"

	"example.com/weft/internal/core/unit"
)

// The seeds differ in each process, so that a document cannot choose keys that collide.
var (
	textSeed   = maphash.MakeSeed()
	numberSeed = maphash.String(textSeed, "")
)

func mix(x uint64) uint32 {
	hi, lo := bits.Mul64(x^numberSeed, 0x9E3779B97F4A7C15)
	return uint32((hi ^ lo) * 0xD6E8FEB86659FD93 >> 32)
}

func (h *Heap) hashText(s string) uint32 {
	if len(s) <= longestPacked {
		return hashShort(s)
	}
	h.Scan(len(s))
	return uint32(maphash.String(textSeed, s))
}

const longestPacked = 8

// hashShort packs all the bytes of s into one number. Only a few strings, of different lengths, can share it.
func hashShort(s string) uint32 {
	var packed uint64
	switch b, n := Bytes(s), len(s); {
	case n >= 4:
		packed = uint64(binary.LittleEndian.Uint32(b))<<32 | uint64(binary.LittleEndian.Uint32(b[n-4:]))
	case n > 0:
		packed = uint64(b[0])<<16 | uint64(b[n/2])<<8 | uint64(b[n-1])
	}
	return mix(packed + uint64(len(s))<<56)
}

// hash agrees with Compare, except that a measure never meets a plain number or another dimension.
func (h *Heap) hash(v, top Value, depth int) uint32 {
	v = h.Content(v)
	switch kind := v.Kind(); kind {
	case KindStr, KindBlob:
		return h.hashText(v.Str())
	case KindVoid, KindNull, KindBool, KindInt, KindInt32:
		return mix(v.n)
	case KindObject, KindFunc, KindData, KindPromise, KindGenerator:
		return mix(uint64(v.seq()))
	case KindVersion:
		h.Scan(v.Version().textLen())
		return uint32(maphash.Comparable(textSeed, *v.Version()))
	case KindDecimal:
		h.Step(v.Words())
		return hashDecimal(v)
	case KindPrompt:
		return h.hash(Str(v.Prompt().Text), top, depth)
	case KindList, KindTuple:
		h.Descend(top, depth)
		h.Step(v.List().Len())
		var sum uint32
		for _, item := range v.List().Items() {
			sum = mix(uint64(sum)<<32 | uint64(h.hash(item, top, depth+1)))
		}
		return sum
	case KindSet, KindMap:
		h.Descend(top, depth)
		h.Step(len(v.Map().pairs))
		var sum uint32
		for _, p := range v.Map().pairs {
			if !p.hole() {
				sum += mix(uint64(h.hash(p.key, top, depth+1))<<32 | uint64(h.hash(p.value, top, depth+1)))
			}
		}
		return sum
	default:
		return hashFraction(v)
	}
}

func hashFraction(v Value) uint32 {
	f := v.ToFloat()
	switch u := v.Unit(); {
	case math.IsNaN(f):
		return 0
	case u != unit.None:
		return mix(math.Float64bits(u.Comparable(f)+0) + uint64(u.Dimension()))
	case f == math.Trunc(f) && f >= math.MinInt64 && f < math.MaxInt64:
		return mix(uint64(int64(f)))
	}
	return mix(math.Float64bits(f))
}
