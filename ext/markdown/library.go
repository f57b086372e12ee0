package markdown

import (
	"strings"

	"github.com/yuin/goldmark/v2/ast"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

func functions() []library.Function {
	return []library.Function{
		{Current: "Md.html", Params: "md: str", Result: "str", Fn: converting(writeHTML), Effect: library.Pure,
			Doc: "CommonMark as HTML. Raw HTML in it is escaped."},
		{Current: "Md.json", Params: "md: str", Result: "str", Fn: converting(writeJSON), Effect: library.Pure,
			Doc: "The mdast syntax tree of CommonMark, as compact JSON."},
	}
}

// conversion is a parsed text on its way to another form.
type conversion struct {
	out    *value.Buffer
	source []byte
	depth  int
}

func converting(write func(c *conversion, root ast.Node)) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		c := &conversion{out: &value.Buffer{Heap: &m.Heap}, source: clean(&m.Heap, args[0].Str())}
		err := extension.Contain(func() error {
			write(c, parse(&m.Heap, c.source))
			return nil
		})
		if err != nil {
			return value.Void(), err
		}
		return value.Str(c.out.Take()), nil
	}
}

// children passes each child of a node to visit, one level deeper.
func (c *conversion) children(parent ast.Node, visit func(ast.Node)) {
	h := c.out.Heap
	c.depth++
	checkDepth(h, c.depth)
	for child := parent.FirstChild(); child != nil; child = child.NextSibling() {
		h.Step(4)
		visit(child)
	}
	c.depth--
}

func checkDepth(h *value.Heap, depth int) { extension.CheckDepth(h, depth, "the Markdown") }

// plainText is the text of a node without its markup, as an image's description needs it.
func (c *conversion) plainText(parent ast.Node) string {
	out := value.Buffer{Heap: c.out.Heap}
	var add func(n ast.Node)
	add = func(n ast.Node) {
		switch n := n.(type) {
		case *ast.Text:
			out.Add(n.Value.Value(c.source))
			if n.SoftLineBreak() || n.HardLineBreak() {
				out.AddByte('\n')
			}
		case *ast.CodeSpan:
			out.Add(n.Value.Value(c.source))
		case *ast.RawHTML:
			out.Add(n.Value.Value(c.source))
		case *ast.AutoLink:
			out.Add(n.Label.Value(c.source))
		default:
			c.children(n, add)
		}
	}
	c.children(parent, add)
	return out.Take()
}

// clean gives every line one kind of ending, and takes out what CommonMark does not allow.
func clean(h *value.Heap, md string) []byte {
	h.Scan(len(md))
	md = strings.TrimPrefix(md, "\uFEFF")
	if strings.ContainsAny(md, "\r\x00") {
		h.ChargeEach(int64(len(md)), 3)
		md = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x00", "\uFFFD").Replace(md)
	}
	return value.Bytes(md)
}
