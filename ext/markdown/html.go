package markdown

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/v2/ast"
	"github.com/yuin/goldmark/v2/renderer/html"
	"github.com/yuin/goldmark/v2/util"

	"example.com/weft/internal/core/value"
)

func writeHTML(c *conversion, root ast.Node) {
	c.children(root, c.htmlBlock)
	if bytes.HasSuffix(c.source, []byte("\n")) {
		c.newLine()
	}
}

// newLine ends the line, unless it is empty.
func (c *conversion) newLine() {
	if n := len(c.out.Data); n > 0 && c.out.Data[n-1] != '\n' {
		c.out.AddByte('\n')
	}
}

func (c *conversion) escaped(text string) {
	c.out.Heap.Step(len(text) / 8)
	for {
		i := strings.IndexAny(text, `&<>"`)
		if i < 0 {
			c.out.Add(text)
			return
		}
		c.out.Add(text[:i])
		c.out.Add(value.StringView(util.EscapeHTMLByte(text[i])))
		text = text[i+1:]
	}
}

func (c *conversion) element(tag string, n ast.Node, visit func(ast.Node)) {
	c.out.Add("<" + tag + ">")
	c.children(n, visit)
	c.out.Add("</" + tag + ">")
}

func (c *conversion) attribute(name, text string) {
	c.out.Add(" " + name + `="`)
	c.escaped(text)
	c.out.AddByte('"')
}

// isBare tells whether a block is a paragraph of a tight list, which has no tags.
func isBare(n ast.Node) bool {
	if !ast.IsParagraph(n) {
		return false
	}
	list, inList := n.Parent().Parent().(*ast.List)
	return inList && list.IsTight
}

func (c *conversion) htmlBlock(n ast.Node) {
	if _, unseen := n.(*ast.LinkReferenceDefinition); unseen {
		return
	}
	if !isBare(n) || !bytes.HasSuffix(c.out.Data, []byte("<li>")) {
		c.newLine()
	}
	switch n := n.(type) {
	case *ast.Paragraph:
		if isBare(n) {
			c.children(n, c.htmlInline)
		} else {
			c.element("p", n, c.htmlInline)
		}
	case *ast.Heading:
		c.element("h"+strconv.Itoa(n.Level), n, c.htmlInline)
	case *ast.ThematicBreak:
		c.out.Add("<hr />")
	case *ast.CodeBlock:
		c.htmlCode(n)
	case *ast.HTMLBlock:
		c.escaped(strings.TrimSuffix(n.Value.Str(c.source), "\n"))
	case *ast.Blockquote:
		c.htmlContainer("<blockquote>", n, "</blockquote>")
	case *ast.List:
		switch {
		case !n.IsOrdered():
			c.htmlContainer("<ul>", n, "</ul>")
		case n.Start == 1:
			c.htmlContainer("<ol>", n, "</ol>")
		default:
			c.htmlContainer(`<ol start="`+strconv.Itoa(n.Start)+`">`, n, "</ol>")
		}
	case *ast.ListItem:
		c.out.Add("<li>")
		c.children(n, c.htmlBlock)
		if !bytes.HasSuffix(c.out.Data, []byte("<li>")) && !isBare(lastShown(n)) {
			c.newLine()
		}
		c.out.Add("</li>")
	}
}

func lastShown(parent ast.Node) ast.Node {
	last := parent.LastChild()
	for last.Kind() == ast.KindLinkReferenceDefinition {
		last = last.PreviousSibling()
	}
	return last
}

func (c *conversion) htmlContainer(start string, n ast.Node, end string) {
	c.out.Add(start)
	c.children(n, c.htmlBlock)
	c.newLine()
	c.out.Add(end)
}

func (c *conversion) htmlCode(n *ast.CodeBlock) {
	c.out.Add("<pre><code")
	if language, _ := c.codeInfo(n); language != "" {
		c.attribute("class", "language-"+language)
	}
	c.out.AddByte('>')
	if code := n.Value.Str(c.source); code != "" {
		c.escaped(code)
		c.newLine()
	}
	c.out.Add("</code></pre>")
}

// codeInfo splits what follows a code fence into its first word and the rest.
func (c *conversion) codeInfo(n *ast.CodeBlock) (language, meta string) {
	info := n.Info.Value(c.source)
	if i := strings.IndexAny(info, " \t"); i >= 0 {
		return info[:i], strings.TrimLeft(info[i:], " \t")
	}
	return info, ""
}

func (c *conversion) htmlInline(n ast.Node) {
	switch n := n.(type) {
	case *ast.Text:
		c.escaped(n.Value.Value(c.source))
		if n.HardLineBreak() {
			c.out.Add("<br />\n")
		} else if n.SoftLineBreak() {
			c.out.AddByte('\n')
		}
	case *ast.Emphasis:
		c.element("em", n, c.htmlInline)
	case *ast.Strong:
		c.element("strong", n, c.htmlInline)
	case *ast.CodeSpan:
		c.out.Add("<code>")
		c.escaped(n.Value.Value(c.source))
		c.out.Add("</code>")
	case *ast.RawHTML:
		c.escaped(n.Value.Value(c.source))
	case *ast.AutoLink:
		c.startLink("<a", "href", n.Destination.Value(c.source))
		c.out.AddByte('>')
		c.escaped(n.Label.Value(c.source))
		c.out.Add("</a>")
	case *ast.Link:
		c.startLink("<a", "href", n.Destination.Value(c.source))
		c.endLink(n.Title.Value(c.source), ">")
		c.children(n, c.htmlInline)
		c.out.Add("</a>")
	case *ast.Image:
		c.startLink("<img", "src", n.Destination.Value(c.source))
		c.attribute("alt", c.plainText(n))
		c.endLink(n.Title.Value(c.source), " />")
	}
}

// startLink leaves out an address that would run code, since escaping raw HTML would be in vain otherwise.
func (c *conversion) startLink(tag, attribute, address string) {
	c.out.Heap.Step(len(address) / 8)
	c.out.Reserve(3 * len(address))
	address = value.StringView(util.URLEscape(value.Bytes(address)))
	if html.IsDangerousURL(address) {
		address = ""
	}
	c.out.Add(tag + " " + attribute + `="`)
	c.out.Add(address) // URLEscape has made it safe in an attribute
	c.out.AddByte('"')
}

func (c *conversion) endLink(title, end string) {
	if title != "" {
		c.attribute("title", title)
	}
	c.out.Add(end)
}
