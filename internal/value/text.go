package value

import (
	"encoding/binary"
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
		if n--; *(*byte)(unsafe.Add(a.p, n)) != *(*byte)(unsafe.Add(b.p, n)) {
			return false, true
		}
	}
	return true, true
}

// Frozen returns b as a string without a copy. The caller must never write to b again.
func Frozen(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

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
		return text(kind, Frozen(joined))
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

// textCursor remembers a long string's length in code points and the place last asked for, so that walking a
// string by index is linear.
type textCursor struct {
	text          string
	count         int
	index, offset int
}

const shortestCursored = 32

func (h *Heap) cursor(s string) *textCursor {
	if h.texts == nil {
		h.texts = new([4]textCursor)
	}
	for i := range h.texts {
		if c := &h.texts[i]; unsafe.StringData(c.text) == unsafe.StringData(s) && len(c.text) <= len(s) {
			if grown := s[len(c.text):]; grown != "" {
				h.Scan(len(grown))
				c.text, c.count = s, c.count+utf8.RuneCountInString(grown)
			}
			return c
		}
	}
	h.Scan(len(s))
	h.nextText++
	c := &h.texts[int(h.nextText)%len(h.texts)]
	*c = textCursor{text: s, count: utf8.RuneCountInString(s)}
	return c
}

// IsASCII tells whether s has only one-byte characters. A short string takes no loop, whose end would be hard to
// predict.
func IsASCII(s string) bool {
	b := Bytes(s)
	var all uint64
	switch n := len(b); {
	case n >= 8:
		for all = binary.LittleEndian.Uint64(b[n-8:]); len(b) > 8; b = b[8:] {
			all |= binary.LittleEndian.Uint64(b)
		}
	case n >= 4:
		all = uint64(binary.LittleEndian.Uint32(b) | binary.LittleEndian.Uint32(b[n-4:]))
	case n > 0:
		all = uint64(b[0] | b[n/2] | b[n-1])
	}
	return all&0x8080808080808080 == 0
}

// CharCount returns the number of code points in s.
func (h *Heap) CharCount(s string) int {
	switch {
	case len(s) >= shortestCursored:
		return h.cursor(s).count
	case IsASCII(s):
		return len(s)
	}
	return utf8.RuneCountInString(s)
}

// CharOffset returns the byte offset of code point number index, clamped to the string.
func (h *Heap) CharOffset(s string, index int) int {
	index = max(index, 0)
	c := &textCursor{}
	if len(s) >= shortestCursored {
		if c = h.cursor(s); c.count == len(s) {
			return min(index, len(s))
		}
		if index < c.index/2 {
			c.index, c.offset = 0, 0
		}
		h.Scan(max(min(index, c.count)-c.index, c.index-index))
	}
	for ; c.index < index && c.offset < len(s); c.index++ {
		_, size := utf8.DecodeRuneInString(s[c.offset:])
		c.offset += size
	}
	for ; c.index > index; c.index-- {
		_, size := utf8.DecodeLastRuneInString(s[:c.offset])
		c.offset -= size
	}
	return c.offset
}

// CharAt returns code point number index as a string, or false if there is none.
func (h *Heap) CharAt(s string, index int64) (Value, bool) {
	if index < 0 || index >= int64(len(s)) {
		return Value{}, false
	}
	rest := s[h.CharOffset(s, int(index)):]
	_, size := utf8.DecodeRuneInString(rest)
	return h.NewStr(rest[:size]), size > 0
}

// Buffer builds text and charges for it as it grows. It is an io.Writer that never fails.
type Buffer struct {
	Heap *Heap
	// Data is the content. Code may append to it directly what it has made room for with Reserve.
	Data []byte
}

// Reserve makes room for n more bytes.
func (b *Buffer) Reserve(n int) {
	if n > cap(b.Data)-len(b.Data) {
		b.grow(n)
	}
}

func (b *Buffer) grow(n int) {
	old := cap(b.Data)
	capacity := max(len(b.Data)+n, old+old/2, 64)
	b.Heap.Charge(capacity)
	b.Heap.Scan(len(b.Data))
	b.Data = append(make([]byte, 0, capacity), b.Data...)
	b.Heap.Release(old)
}

// Add appends s.
func (b *Buffer) Add(s string) {
	b.Reserve(len(s))
	b.Data = append(b.Data, s...)
}

// AddByte appends c.
func (b *Buffer) AddByte(c byte) {
	b.Reserve(1)
	b.Data = append(b.Data, c)
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.Add(Frozen(p))
	return len(p), nil
}

// Take returns the content, charged for, and empties the buffer.
func (b *Buffer) Take() string {
	if len(b.Data) < cap(b.Data)/2 || len(b.Data) < 1024 {
		b.Heap.Charge(len(b.Data))
		s := string(b.Data)
		b.Data = b.Data[:0]
		return s
	}
	s := Frozen(b.Data)
	b.Data = nil
	return s
}
