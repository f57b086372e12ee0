package markdown

import (
	"strings"

	"github.com/yuin/goldmark/v2/ast"
	"github.com/yuin/goldmark/v2/parser"
	"github.com/yuin/goldmark/v2/text"
	"github.com/yuin/goldmark/v2/util"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/library"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

func functions() []library.Function {
	return []library.Function{
		{Current: "Md.html", Params: "md: str", Result: "str", Fn: converting(writeHTML),
			Doc: "CommonMark as HTML. Raw HTML in it is escaped."},
		{Current: "Md.json", Params: "md: str", Result: "str", Fn: converting(writeJSON),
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

func checkDepth(h *value.Heap, depth int) {
	if depth > h.Limits.Nesting {
		value.Abort(value.Exceeded(value.NestingLimit, "nesting limit exceeded: the Markdown is more than %d levels deep", h.Limits.Nesting))
	}
}

// plainText is the text of a node without its markup, as an image's description needs it.
func (c *conversion) plainText(parent ast.Node) string {
	out := value.Buffer{Heap: c.out.Heap}
	var add func(n ast.Node)
	add = func(n ast.Node) {
		switch n := n.(type) {
		case *ast.Text:
			if out.Add(n.Value.Value(c.source)); n.SoftLineBreak() || n.HardLineBreak() {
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
	if md = strings.TrimPrefix(md, "\uFEFF"); strings.ContainsAny(md, "\r\x00") {
		h.ChargeEach(int64(len(md)), 3)
		md = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x00", "\uFFFD").Replace(md)
	}
	return value.Bytes(md)
}

// nodeCost is about the memory of the nodes that one line or one mark turns into.
const nodeCost = 400

// parse runs the parser with stand-ins for its parts, which charge the budgets before they pass each call on.
func parse(h *value.Heap, source []byte) ast.Node {
	h.Step(2000 + len(source)/4)
	h.ChargeEach(int64(len(source)), 2)
	var blocks []util.PrioritizedValue[parser.BlockParser]
	for order, p := range []parser.BlockParser{
		parser.NewSetextHeadingParser(), parser.NewThematicBreakParser(), parser.NewListParser(), parser.NewListItemParser(),
		parser.NewCodeBlockParser(), parser.NewATXHeadingParser(), parser.NewFencedCodeBlockParser(),
		parser.NewBlockquoteParser(), parser.NewHTMLBlockParser(), parser.NewParagraphParser(),
	} {
		blocks = append(blocks, util.Prioritized[parser.BlockParser](meteredBlock{p, h}, order))
	}
	return parser.New(
		parser.WithDefaultParsers(false),
		parser.WithBlockParsers(blocks...),
		parser.WithInlineParsers(
			util.Prioritized[parser.InlineParser](&markMeter{h: h}, 0),
			util.Prioritized(parser.NewCodeSpanParser(), 1),
			util.Prioritized(parser.NewLinkParser(), 2),
			util.Prioritized(parser.NewAutoLinkParser(), 3),
			util.Prioritized(parser.NewRawHTMLParser(), 4),
			util.Prioritized(parser.NewEmphasisParser(), 5),
		),
		parser.WithParagraphTransformers(util.Prioritized(parser.LinkReferenceParagraphTransformer, 0)),
	).Parse(source)
}

// meteredBlock charges for a line each time that a block looks at it, which is once for each level of nesting.
type meteredBlock struct {
	parser.BlockParser
	h *value.Heap
}

func (b meteredBlock) look(reader text.Reader) {
	line, _ := reader.PeekLine()
	b.h.Step(4 + len(line)/16)
}

// Open implements parser.BlockParser.
func (b meteredBlock) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	b.look(reader)
	checkDepth(b.h, len(pc.OpenedBlocks()))
	node, state := b.BlockParser.Open(parent, reader, pc)
	if node != nil {
		b.h.Charge(nodeCost)
	}
	return node, state
}

// Continue implements parser.BlockParser.
func (b meteredBlock) Continue(node ast.Node, reader text.Reader, pc parser.Context) parser.State {
	if b.look(reader); !node.HasChildren() {
		b.h.Charge(nodeCost / 2)
	}
	return b.BlockParser.Continue(node, reader, pc)
}

// markMeter is an inline parser that is asked first at each mark, and parses nothing.
type markMeter struct{ h *value.Heap }

// Trigger implements parser.InlineParser.
func (*markMeter) Trigger() []byte { return []byte("`![]<*_") }

// Parse implements parser.InlineParser.
func (m *markMeter) Parse(ast.Node, text.Reader, parser.Context) ast.Node {
	m.h.Charge(nodeCost)
	m.h.Step(20)
	return nil
}
