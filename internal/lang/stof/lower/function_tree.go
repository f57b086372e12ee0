package lower

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// ParseFunction returns the tree that Recompile would compile, for the text and the name of a vm.FuncText.
func ParseFunction(h *value.Heap, file *source.File, id edition.ID, name string) (syntax.Node, error) {
	return New(h, file, id, nil).parseFunction(name)
}
