package weft

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/markup"
)

// WithHTML changes what the format "html" lets through. Unless elements is nil, it replaces the list of the elements
// that may be written; a name with a hyphen always may. Attributes allows any of "style", "action" and "formaction".
// It applies wherever a document is loaded.
func WithHTML(elements []string, attributes ...string) Option {
	for _, name := range attributes {
		if !markup.IsOptionalAttribute(name) {
			return invalid(source.Errorf(source.Runtime, "weft.WithHTML: %q is none of the attributes style, action and formaction", name))
		}
	}
	policy := host.HTMLPolicy{Elements: slices.Clone(elements), Attributes: slices.Clone(attributes)}
	return option("WithHTML", running, func(o *settings) { o.HTML = policy })
}
