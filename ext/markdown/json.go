package markdown

import (
	"strconv"
	"strings"

	"github.com/yuin/goldmark/v2/ast"
	"github.com/yuin/goldmark/v2/text"
	"github.com/yuin/goldmark/v2/util"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

// treeWriter writes the mdast form of a syntax tree.
type treeWriter struct {
	*conversion
	json        *format.Format
	conventions *format.Conventions
	// text gathers neighbouring pieces of text, which are one node in mdast.
	text value.Buffer
}

func writeJSON(c *conversion, root ast.Node) {
	w := &treeWriter{conversion: c, json: format.JSON(), conventions: format.Host(), text: value.Buffer{Heap: c.out.Heap}}
	w.node(root)
}

// begin starts a node, which the caller ends with a brace.
func (w *treeWriter) begin(kind string) {
	if n := len(w.out.Data); n > 0 && w.out.Data[n-1] == '}' {
		w.out.AddByte(',')
	}
	w.out.Add(`{"type":"` + kind + `"`)
}

func (w *treeWriter) literal(key, text string) { w.out.Add(`,"` + key + `":` + text) }

func (w *treeWriter) string(key, text string) {
	w.literal(key, "")
	w.out.Heap.Scan(len(text))
	if err := format.Export(w.out, w.json, value.Str(text), w.conventions); err != nil {
		value.Abort(source.Flatten(err)[0])
	}
}

func (w *treeWriter) optional(key, text string) {
	if text != "" {
		w.string(key, text)
	}
}

func (w *treeWriter) leaf(kind, text string) {
	w.begin(kind)
	w.string("value", text)
}

func (w *treeWriter) parent(kind string, n ast.Node) {
	w.begin(kind)
	w.literal("children", "[")
	w.children(n, w.node)
	w.endText()
	w.out.AddByte(']')
}

func (w *treeWriter) endText() {
	if len(w.text.Data) > 0 {
		w.leaf("text", value.StringView(w.text.Data))
		w.out.AddByte('}')
		w.text.Data = w.text.Data[:0]
	}
}

func (w *treeWriter) node(n ast.Node) {
	if piece, ok := n.(*ast.Text); ok {
		w.text.Add(piece.Value.Value(w.source))
		if !piece.HardLineBreak() {
			if piece.SoftLineBreak() {
				w.text.AddByte('\n')
			}
			return
		}
	}
	w.endText()
	if _, isBlock := n.(ast.BlockNode); isBlock {
		w.block(n)
	} else {
		w.inline(n)
	}
	w.out.AddByte('}')
}

func (w *treeWriter) block(n ast.Node) {
	switch n := n.(type) {
	case *ast.Document:
		w.parent("root", n)
	case *ast.Paragraph:
		w.parent("paragraph", n)
	case *ast.Heading:
		w.parent("heading", n)
		w.literal("depth", strconv.Itoa(n.Level))
	case *ast.ThematicBreak:
		w.begin("thematicBreak")
	case *ast.Blockquote:
		w.parent("blockquote", n)
	case *ast.List:
		w.parent("list", n)
		w.literal("spread", strconv.FormatBool(!n.IsTight && isSpread(n)))
		w.literal("ordered", strconv.FormatBool(n.IsOrdered()))
		if n.IsOrdered() {
			w.literal("start", strconv.Itoa(n.Start))
		}
	case *ast.ListItem:
		w.parent("listItem", n)
		w.literal("spread", strconv.FormatBool(isSpread(n)))
	case *ast.CodeBlock:
		w.leaf("code", strings.TrimSuffix(n.Value.Str(w.source), "\n"))
		language, meta := w.codeInfo(n)
		w.optional("lang", language)
		w.optional("meta", meta)
	case *ast.HTMLBlock:
		w.leaf("html", strings.TrimSuffix(n.Value.Str(w.source), "\n"))
	case *ast.LinkReferenceDefinition:
		w.begin("definition")
		w.target(n.Destination, n.Title)
		w.label(n.Label)
	}
}

// isSpread tells whether a blank line stands between two of a block's children.
func isSpread(parent ast.Node) bool {
	for child := range parent.Children() {
		if block, ok := child.(ast.BlockNode); ok && child != parent.FirstChild() && block.HasBlankPreviousLines() {
			return true
		}
	}
	return false
}

func (w *treeWriter) inline(n ast.Node) {
	switch n := n.(type) {
	case *ast.Text:
		w.begin("break")
	case *ast.Emphasis:
		w.parent("emphasis", n)
	case *ast.Strong:
		w.parent("strong", n)
	case *ast.CodeSpan:
		w.leaf("inlineCode", n.Value.Value(w.source))
	case *ast.RawHTML:
		w.leaf("html", n.Value.Value(w.source))
	case *ast.AutoLink:
		w.text.Add(n.Label.Value(w.source))
		w.parent("link", n)
		w.string("url", n.Destination.Value(w.source))
	case *ast.Link:
		if n.Reference == nil {
			w.parent("link", n)
			w.target(n.Destination, n.Title)
		} else {
			w.parent("linkReference", n)
			w.reference(n.Reference)
		}
	case *ast.Image:
		if n.Reference == nil {
			w.begin("image")
			w.target(n.Destination, n.Title)
			w.string("alt", w.plainText(n))
		} else {
			w.begin("imageReference")
			w.string("alt", w.plainText(n))
			w.reference(n.Reference)
		}
	}
}

func (w *treeWriter) target(address text.SingleLineValue, title text.MultiLineValue) {
	w.string("url", address.Value(w.source))
	w.optional("title", title.Value(w.source))
}

func (w *treeWriter) reference(r *ast.ReferenceLink) {
	w.string("referenceType", strings.ToLower(r.ReferenceLinkKind.String()))
	w.label(r.Value)
}

func (w *treeWriter) label(label text.MultiLineValue) {
	written := label.Bytes(w.source)
	w.string("identifier", util.ToLinkReference(written))
	w.string("label", string(text.NewDecoder().Decode(written)))
}
