package value

import (
	"strings"
	"unicode/utf8"
	"unsafe"
)

// The low bits of n for a string or a blob.
const (
	lengthMask   = 1<<40 - 1
	growableFlag = 1 << 40 // a textHeader stands before the bytes
	temporalFlag = 1 << 41 // the string came from a date or time
)

// Str wraps s, which must be valid UTF-8 and already charged for. A small part of a large string must be copied
// with Heap.NewStr, or it would keep memory alive that the budget cannot see.
func Str(s string) Value { return text(KindStr, s) }

// Blob wraps immutable bytes, under the same conditions as Str.
func Blob(s string) Value { return text(KindBlob, s) }

// Temporal is Str for a date or time read from a format that has them. It is a string in every way, except that
// such a format writes it back as a date or time.
func Temporal(s string) Value {
	v := Str(s)
	v.n |= temporalFlag
	return v
}

// IsTemporal tells whether v was made by Temporal.
func (v Value) IsTemporal() bool { return v.IsStr() && v.n&temporalFlag != 0 }

func text(kind Kind, s string) Value {
	return Value{unsafe.Pointer(unsafe.StringData(s)), uint64(kind)<<kindShift | uint64(len(s))}
}

// NewStr charges for a copy of s, and wraps it.
func (h *Heap) NewStr(s string) Value {
	if len(s) == 1 && s[0] < utf8.RuneSelf {
		return Str(asciiCharacters[s[0]:][:1])
	}
	h.Charge(len(s))
	return Str(strings.Clone(s))
}

const asciiCharacters = "\x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f" +
	"\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a\x1b\x1c\x1d\x1e\x1f" +
	" !\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~\x7f"

// IsStr tells whether v is a string.
func (v Value) IsStr() bool { return Kind(v.n>>kindShift) == KindStr && !v.tagged() }

// Str returns the content of a string or a blob, and "" for anything else.
func (v Value) Str() string {
	if Kind(v.n>>kindShift)-KindStr > KindBlob-KindStr || v.tagged() {
		return ""
	}
	return unsafe.String((*byte)(v.p), v.n&lengthMask)
}

// EqualIfShort compares two values that are known to be strings, without a call. It leaves long ones undecided if
// their lengths agree.
func EqualIfShort(a, b Value) (equal, decided bool) {
	const short = 24
	n := a.n & lengthMask
	if n != b.n&lengthMask || n > short {
		return false, n != b.n&lengthMask
	}
	for a.p != b.p && n > 0 {
		n--
		if *(*byte)(unsafe.Add(a.p, n)) != *(*byte)(unsafe.Add(b.p, n)) {
			return false, true
		}
	}
	return true, true
}

// StringView returns b as a string without a copy. The caller must never write to b again.
func StringView(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Bytes returns s as bytes without a copy. Nothing may write to them.
func Bytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }

// textHeader lets a string grow in place. Bytes past used belong to no string yet, so the string that ends at used
// may take them without any other holder noticing. That makes a loop of appends linear, wherever the string is kept.
type textHeader struct{ used, capacity uint64 }

const (
	headerSize       = int(unsafe.Sizeof(textHeader{}))
	shortestGrowable = 48
)

func (v Value) header() *textHeader { return (*textHeader)(unsafe.Add(v.p, -headerSize)) }

// Append returns the string or blob v followed by tail.
func (h *Heap) Append(v Value, tail string) Value {
	kind, head := KindStr, v.Str()
	if v.Kind() == KindBlob {
		kind = KindBlob
	}
	length := len(head) + len(tail)
	if length < shortestGrowable {
		h.Charge(length)
		joined := make([]byte, length)
		copy(joined[copy(joined, head):], tail)
		return text(kind, StringView(joined))
	}
	if length >= shortestOpen && (v.n&growableFlag == 0 || len(head) < len(tail)) {
		if joined, ok := h.joinInOpenBuffer(head, tail); ok {
			return text(kind, joined)
		}
	}
	h.Scan(len(tail))
	capacity := length
	if head != "" && v.n&growableFlag != 0 && v.header().used == uint64(len(head)) {
		if header := v.header(); uint64(length) <= header.capacity {
			copy(unsafe.Slice((*byte)(v.p), length)[len(head):], tail)
			header.used = uint64(length)
			return Value{v.p, v.n + uint64(len(tail))}
		}
		capacity += max(len(head)/2, shortestGrowable)
	}
	h.Charge(capacity + headerSize)
	h.Scan(len(head))
	words := make([]uint64, (headerSize+capacity+7)/8)
	words[0], words[1] = uint64(length), uint64(capacity)
	data := unsafe.Pointer(&words[2])
	bytes := unsafe.Slice((*byte)(data), length)
	copy(bytes[copy(bytes, head):], tail)
	return Value{data, uint64(kind)<<kindShift | growableFlag | uint64(length)}
}

// Portable returns the string or blob v in a form that another document may hold, and any other value as it is.
func (v Value) Portable() Value {
	if v.Str() != "" {
		v.n &^= growableFlag
	}
	return v
}
