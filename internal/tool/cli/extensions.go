package cli

import (
	"example.com/weft"
	"example.com/weft/ext/age"
	"example.com/weft/ext/docx"
	"example.com/weft/ext/http"
	"example.com/weft/ext/image"
	"example.com/weft/ext/markdown"
	"example.com/weft/ext/pdf"
)

// extensions lists the opt-in libraries and formats, all of which the command has.
func extensions() []weft.Option {
	return []weft.Option{http.Library(), age.Library(), markdown.Library(), image.Library(), pdf.Library(), docx.Library()}
}
