package source

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Read turns a file's bytes into a File with LF line ends. See Decode for the encodings.
func Read(name string, data []byte, warn func(*Error)) (*File, error) {
	file, err := Decode(name, data, warn)
	if err != nil {
		return nil, err
	}
	if strings.IndexByte(file.Text, '\r') < 0 {
		return file, nil
	}
	text := strings.ReplaceAll(file.Text, "\r\n", "\n")
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n") // lone CRs are the line ends only where there is no other kind
	}
	return NewFile(name, text), nil
}

// Decode turns a file's bytes into a File and keeps its line ends. It reads UTF-8, UTF-16 and UTF-32, in either
// byte order, with or without a byte-order mark. Text that is none of these is read as Windows-1252; since that
// is a guess, it is reported to warn, and refused if warn is nil.
func Decode(name string, data []byte, warn func(*Error)) (*File, error) {
	if len(data) > math.MaxInt32/3 {
		return nil, Errorf(Limit, "%s is too large to read as one text (%d bytes)", name, len(data))
	}
	if width, order := wideEncoding(data); width > 0 {
		return decodeWide(name, data, width, order)
	}
	text, marked := bytes.CutPrefix(data, []byte("\xEF\xBB\xBF"))
	if utf8.Valid(text) {
		return NewFile(name, string(text)), nil
	}
	bad, hasUTF8 := firstInvalid(text)
	if marked || hasUTF8 || warn == nil || bytes.IndexByte(text, 0) >= 0 {
		shown := NewFile(name, strings.ToValidUTF8(string(text), "\uFFFD"))
		return nil, shown.Errorf(Span{bad, bad + 3}, "the byte 0x%02X is not valid UTF-8", text[bad]).
			WithHint("the file is damaged, binary or in another encoding; save it as UTF-8")
	}
	decoded, err := charmap.Windows1252.NewDecoder().Bytes(text)
	if err != nil {
		return nil, err
	}
	file := NewFile(name, string(decoded))
	warning := file.Errorf(Span{bad, bad + 1}, "the file is not UTF-8, so it was read as Windows-1252").
		WithHint("if this character is wrong, save the file as UTF-8")
	warning.Kind = Warning
	warn(warning)
	return file, nil
}

// firstInvalid finds the first byte that is not UTF-8, and tells whether the text has any multi-byte character,
// in which case it is damaged UTF-8 and not a code page.
func firstInvalid(text []byte) (bad Pos, hasUTF8 bool) {
	bad = -1
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 && bad < 0 {
			bad = Pos(i)
		}
		hasUTF8 = hasUTF8 || size > 1
		i += size
	}
	return bad, hasUTF8
}

// wideEncoding detects UTF-16 and UTF-32 from a mark, or else from the zero bytes of the first characters.
func wideEncoding(data []byte) (width int, order binary.ByteOrder) {
	orders := []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}
	head := data[:min(len(data), 256)]
	for _, order := range orders {
		if len(data) >= 4 && (order.Uint32(data) == 0xFEFF || len(data)%4 == 0 && allCodePoints(head, order)) {
			return 4, order
		}
	}
	for _, order := range orders {
		if len(data) >= 2 && order.Uint16(data) == 0xFEFF {
			return 2, order
		}
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for i, order := range orders {
		if high := zeros[1-i]; len(data)%2 == 0 && high*8 > len(head) && high > 4*zeros[i] {
			return 2, order
		}
	}
	return 0, nil
}

func allCodePoints(head []byte, order binary.ByteOrder) bool {
	for ; len(head) >= 4; head = head[4:] {
		if r := order.Uint32(head); r == 0 || r > utf8.MaxRune || isUnassignedPlane(r>>16) {
			return false
		}
	}
	return true
}

// isUnassignedPlane tells whether no text would use a plane. A character of UTF-16 and a tab or line end after it
// read as one in such a plane.
func isUnassignedPlane(plane uint32) bool { return plane >= 4 && plane <= 13 }

func decodeWide(name string, data []byte, width int, order binary.ByteOrder) (*File, error) {
	out := make([]byte, 0, len(data)/width)
	for at := 0; at < len(data); {
		r, size := wideRune(data[at:], width, order)
		if !utf8.ValidRune(r) {
			end := Pos(len(out))
			return nil, NewFile(name, string(out)).Errorf(Span{end, end}, "the UTF-%d text is damaged or cut short here", width*8)
		}
		if at > 0 || r != 0xFEFF {
			out = utf8.AppendRune(out, r)
		}
		at += size
	}
	return NewFile(name, string(out)), nil
}

// wideRune gives an invalid rune for a cut character or half a surrogate pair.
func wideRune(data []byte, width int, order binary.ByteOrder) (r rune, size int) {
	switch {
	case len(data) < width:
		return -1, 0
	case width == 4:
		return rune(order.Uint32(data)), 4
	}
	r = rune(order.Uint16(data))
	if utf16.IsSurrogate(r) && len(data) >= 4 {
		if pair := utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); pair != utf8.RuneError {
			return pair, 4
		}
	}
	return r, 2
}
