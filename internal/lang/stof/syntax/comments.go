package syntax

import (
	"slices"
	"sort"
	"strings"

	"example.com/weft/internal/core/source"
)

// HostDirective starts a comment that tells the checker what the host provides.
const HostDirective = "// weft:host "

// Doc returns the text of the `///` and `/** */` comments that stand before a member or among its attributes,
// without their delimiters. The member is a Decl or a *TypeField of d.
func (d *Document) Doc(member Node) string {
	start := member.Range().Start
	first := d.commentAfter(start)
	last := first
	for at := start; first > 0 && d.blank(d.Comments[first-1].End, at); first-- {
		at = d.Comments[first-1].Start
	}
	comments := slices.Clone(d.Comments[first:last])
	Inspect(member, func(n Node) bool {
		if attr, ok := n.(*Attr); ok {
			comments = append(comments, d.commentRun(attr.End)...)
		}
		return n == member
	})
	return docText(comments, "///", "/**")
}

// InnerDoc returns the text of the `/*! */` comments directly inside a *Document, *Object, *TypeDecl or *Extern.
func (d *Document) InnerDoc(parent Node) string {
	var comments []Comment
	at := parent.Range().Start
	collect := func(to source.Pos) {
		comments = append(comments, d.Comments[d.commentAfter(at):d.commentAfter(max(at, to))]...)
	}
	Inspect(parent, func(n Node) bool {
		if _, isGroup := n.(*Group); isGroup || n == parent {
			return true
		}
		collect(n.Range().Start)
		at = n.Range().End
		return false
	})
	collect(parent.Range().End)
	return docText(comments, "/*!")
}

// commentAfter returns the index of the first comment that starts at or after pos.
func (d *Document) commentAfter(pos source.Pos) int {
	return sort.Search(len(d.Comments), func(i int) bool { return d.Comments[i].Start >= pos })
}

// commentRun returns the comments between pos and the next token.
func (d *Document) commentRun(pos source.Pos) []Comment {
	first := d.commentAfter(pos)
	last := first
	for ; last < len(d.Comments) && d.blank(pos, d.Comments[last].Start); last++ {
		pos = d.Comments[last].End
	}
	return d.Comments[first:last]
}

func (d *Document) blank(from, to source.Pos) bool {
	return strings.TrimSpace(d.File.Text[from:to]) == ""
}

func docText(comments []Comment, openers ...string) string {
	var lines []string
	for _, c := range comments {
		if c.Text == "/**/" || len(c.Text) < 3 || !slices.Contains(openers, c.Text[:3]) {
			continue
		}
		if c.Text[1] == '/' {
			lines = append(lines, strings.TrimPrefix(strings.TrimRight(c.Text[3:], " \t"), " "))
			continue
		}
		for line := range strings.Lines(strings.TrimSpace(c.Text[3 : len(c.Text)-2])) {
			line = strings.TrimSpace(line)
			if line == "*" || strings.HasPrefix(line, "* ") {
				line = strings.TrimPrefix(line[1:], " ")
			}
			lines = append(lines, line)
		}
	}
	return strings.TrimSpace(strings.Join(lines, "\n"))
}
