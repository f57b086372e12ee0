package http

import (
	"mime"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"example.com/weft/internal/core/value"
)

// textOf reads a body in the charset that its content type names, or else as UTF-8, and tells whether it is text.
func textOf(h *value.Heap, body, contentType string) (string, bool) {
	h.Scan(len(body) + len(contentType))
	_, parameters, _ := mime.ParseMediaType(contentType[:min(len(contentType), 1024)])
	charset, err := htmlindex.Get(parameters["charset"])
	if err != nil || charset == unicode.UTF8 {
		return body, utf8.ValidString(body)
	}
	// Many servers call everything Latin-1, in which hardly any real text is also valid UTF-8.
	if name, _ := htmlindex.Name(charset); name == "windows-1252" && utf8.ValidString(body) {
		return body, true
	}
	const growth = 6 // a byte may become three, in a buffer that doubles
	h.ChargeEach(int64(len(body)), growth)
	h.Step(len(body) / 8)
	text, _, err := transform.String(unicode.BOMOverride(charset.NewDecoder()), body)
	h.Release(max(growth*len(body)-len(text), 0))
	return text, err == nil
}
