package reformat

import (
	"bytes"
	"context"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
)

// File is Text for the bytes of a file. The result keeps their encoding, byte-order mark and line ends; where line
// ends are mixed, the commoner kind wins.
func File(ctx context.Context, options *engine.Options, s engine.Source) ([]byte, error) {
	quiet := func(*source.Error) {} // a wrong guess at the code page is harmless, since the same bytes go back
	file, err := source.Read(s.Name, s.Data, quiet)
	if err != nil {
		return nil, err
	}
	text, err := Text(ctx, options, file, s.Format)
	if err != nil {
		return nil, err
	}
	decoded, err := source.Decode(s.Name, s.Data, quiet)
	if err != nil {
		return nil, err
	}
	data := encodeLike(strings.ReplaceAll(text, "\n", lineEnd(decoded.Text)), decoded.Text, s.Data)
	if back, err := source.Read(s.Name, data, quiet); err != nil || back.Text != text {
		return nil, file.Errorf(source.Span{}, "cannot format this file and keep its encoding and line ends").
			WithHint("save it as UTF-8, with one kind of line end")
	}
	return data, nil
}

// lineEnd returns the commonest line end of a text.
func lineEnd(text string) string {
	all := strings.Count(text, "\n")
	switch {
	case all == 0 && strings.Contains(text, "\r"):
		return "\r"
	case 2*strings.Count(text, "\r\n") > all:
		return "\r\n"
	}
	return "\n"
}

// encodeLike encodes text in the way that turns sample into encoded, and returns nil if it knows none.
func encodeLike(text, sample string, encoded []byte) []byte {
	for _, e := range []encoding.Encoding{
		encoding.Nop,
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
		charmap.Windows1252,
	} {
		for _, mark := range []string{"", "\uFEFF"} {
			if same, err := e.NewEncoder().Bytes([]byte(mark + sample)); err == nil && bytes.Equal(same, encoded) {
				data, _ := e.NewEncoder().Bytes([]byte(mark + text)) // the caller reads the result back
				return data
			}
		}
	}
	return nil
}
