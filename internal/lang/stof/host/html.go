package host

import "strings"

// HTML is only ever written, so it is neither a format nor a codec: to an import or to parse, its name stays unknown.
const (
	HTMLName      = "html"
	htmlMediaType = "text/html"
)

// HTMLPolicy is the host's changes to what the HTML export lets through.
type HTMLPolicy struct {
	// Elements, unless it is nil, replaces the list of the elements that may be written.
	Elements []string
	// Attributes is those of style, action and formaction that may be written.
	Attributes []string
}

// IsHTML tells whether a name or media type stands for the HTML export. A format of the host's with that name wins.
func (c *Config) IsHTML(name string) bool {
	bare, _, _ := strings.Cut(strings.ToLower(name), ";")
	bare = strings.TrimSpace(bare)
	return (bare == HTMLName || bare == htmlMediaType) && c.Formats.Find(name) == nil && c.Codec(name) == nil
}
