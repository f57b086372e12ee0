package markdown

import (
	"bytes"

	"github.com/yuin/goldmark/v2/ast"
	"github.com/yuin/goldmark/v2/parser"
	"github.com/yuin/goldmark/v2/text"
	"github.com/yuin/goldmark/v2/util"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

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
	var inlines []util.PrioritizedValue[parser.InlineParser]
	for order, p := range []parser.InlineParser{
		parser.NewCodeSpanParser(), &meteredLinks{InlineParser: parser.NewLinkParser(), h: h}, parser.NewAutoLinkParser(),
		parser.NewRawHTMLParser(), meteredEmphasis{parser.NewEmphasisParser(), h},
	} {
		inlines = append(inlines, util.Prioritized[parser.InlineParser](meteredInline{p, h}, order))
	}
	return parser.New(
		parser.WithDefaultParsers(false), parser.WithBlockParsers(blocks...), parser.WithInlineParsers(inlines...),
		parser.WithParagraphTransformers(util.Prioritized[parser.ParagraphTransformer](meteredDefinitions{h}, 0)),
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
	b.look(reader)
	if !node.HasChildren() {
		b.h.Charge(nodeCost / 2)
	}
	return b.BlockParser.Continue(node, reader, pc)
}

// meteredInline charges for each mark within a block.
type meteredInline struct {
	parser.InlineParser
	h *value.Heap
}

// Parse implements parser.InlineParser.
func (p meteredInline) Parse(parent ast.Node, block text.Reader, pc parser.Context) ast.Node {
	p.h.Charge(nodeCost)
	p.h.Step(20)
	return p.InlineParser.Parse(parent, searchMeter{block, p.h}, pc)
}

// CloseBlock implements parser.CloseBlocker.
func (p meteredInline) CloseBlock(parent ast.Node, block text.Reader, pc parser.Context) {
	if closer, ok := p.InlineParser.(parser.CloseBlocker); ok {
		closer.CloseBlock(parent, block, pc)
	}
}

// searchMeter charges for what an inline parser does beyond its own line.
type searchMeter struct {
	text.Reader
	h *value.Heap
}

// ValueBetween goes through the block's lines from the first.
func (r searchMeter) ValueBetween(start, stop int) text.MultiLineValue {
	line, _ := r.Position()
	r.h.Step(line/8 + (stop-start)/32)
	return r.Reader.ValueBetween(start, stop)
}

// AdvanceLine is how a search for a closing mark goes on.
func (r searchMeter) AdvanceLine() {
	line, _ := r.PeekLine()
	r.h.Step(1 + len(line)/16)
	r.Reader.AdvanceLine()
}

// meteredLinks charges for the link parser's visit, at each link, to every bracket that is still open.
type meteredLinks struct {
	parser.InlineParser
	h    *value.Heap
	open int
}

// Parse implements parser.InlineParser.
func (p *meteredLinks) Parse(parent ast.Node, block text.Reader, pc parser.Context) ast.Node {
	if block.Peek() == ']' {
		p.open = max(p.open-1, 0)
	}
	node := p.InlineParser.Parse(parent, block, pc)
	switch node.(type) {
	case nil, *ast.Image:
	case *ast.Link:
		p.h.Step(p.open / 8)
	default:
		p.open++
	}
	return node
}

// CloseBlock implements parser.CloseBlocker.
func (p *meteredLinks) CloseBlock(parent ast.Node, block text.Reader, pc parser.Context) {
	p.open = 0
	meteredInline{InlineParser: p.InlineParser}.CloseBlock(parent, block, pc)
}

// meteredEmphasis charges for the whole of a run of marks, since each two of them can become a node.
type meteredEmphasis struct {
	parser.InlineParser
	h *value.Heap
}

// Parse implements parser.InlineParser.
func (p meteredEmphasis) Parse(parent ast.Node, block text.Reader, pc parser.Context) ast.Node {
	const markCost, shortLine = 64, 256
	line, _ := block.PeekLine()
	run := len(line) - len(bytes.TrimLeft(line, string(line[:1])))
	p.h.ChargeEach(int64(run-1), markCost)
	// Near the end of a line, the parser goes through the block's pending marks for an opener of the same kind.
	if len(line) < shortLine {
		passed := 0
		for d := pc.FirstDelimiter(); d != nil && (d.Char != line[0] || !d.CanOpen); d = d.NextDelimiter {
			passed++
		}
		p.h.Step(passed / 8)
	}
	return p.InlineParser.Parse(parent, block, pc)
}

// meteredDefinitions charges for taking link definitions off a paragraph, each of which moves all the other lines.
type meteredDefinitions struct{ h *value.Heap }

// mostMoves bounds that work, since it cannot be interrupted. It allows over 20,000 definitions with no blank line.
const mostMoves = 1 << 29

// Transform implements parser.ParagraphTransformer.
func (d meteredDefinitions) Transform(paragraph *ast.Paragraph, reader text.Reader, pc parser.Context) {
	lines, definitions := paragraph.Source(), 0
	if len(lines) > 0 && bytes.HasPrefix(bytes.TrimSpace(lines[0].Bytes(reader.Source())), []byte("[")) {
		for _, line := range lines {
			if bytes.Contains(line.Bytes(reader.Source()), []byte("]:")) {
				definitions++
			}
		}
	}
	moves := int64(definitions) * int64(len(lines))
	if moves > mostMoves {
		value.Abort(value.Exceeded(source.StepLimit, "step limit exceeded: the Markdown has too many link definitions without a blank line"))
	}
	d.h.ChargeEach(int64(definitions), nodeCost)
	d.h.Step(len(lines) + int(moves/32))
	parser.LinkReferenceParagraphTransformer.Transform(paragraph, reader, pc)
}
