package edit

import (
	"strings"

	"example.com/weft/internal/core/source"
)

// Brackets is a collection whose entries stand between brackets or braces, with commas between them. It adds and
// removes entries for JSON, for YAML's flow style, for TOML's arrays and inline tables, and for languages.
type Brackets struct {
	Text    Text
	Inside  source.Span   // between the brackets
	Entries []source.Span // in order
	// Comment is what starts a comment: "#", or "//", which also allows /* */.
	Comment string
	// Loose is set if an entry may also end with a semicolon, or with nothing.
	Loose bool
	// Space follows a comma, if no entry shows what does. Pad goes around the first entry of empty brackets.
	Space, Pad string
	// Unit, unless it is empty, gives the first entry of empty brackets a line of its own, indented by that much.
	Unit string
}

// bracketsOf returns the Brackets of a collection whose children are its entries.
func bracketsOf(text Text, n *Node, comment string) *Brackets {
	b := &Brackets{Text: text, Inside: source.Span{Start: n.Span.Start + 1, End: n.Span.End - 1}, Comment: comment, Space: " "}
	for _, child := range n.Children {
		b.Entries = append(b.Entries, child.Entry)
	}
	return b
}

// afterComment returns the end of the comment that starts at an offset, or that offset if none does.
func (b *Brackets) afterComment(at source.Pos) source.Pos {
	rest := b.Text.slice(at, b.Text.end())
	if strings.HasPrefix(rest, b.Comment) {
		return b.Text.lineEnd(at)
	}
	if b.Comment == "//" && strings.HasPrefix(rest, "/*") {
		inside, _, _ := strings.Cut(rest[len("/*"):], "*/")
		return min(at+source.Pos(len(inside)+len("/**/")), b.Text.end())
	}
	return at
}

// separator returns the comma after entry i. If there is none, the span is empty and stands at the entry's end.
func (b *Brackets) separator(i int) source.Span {
	end := b.Entries[i].End
	for at := end; at < b.Inside.End; {
		switch c := b.Text[at]; {
		case c == ',' || c == ';' && b.Loose:
			return source.Span{Start: at, End: at + 1}
		case c == ' ' || c == '\t' || c == '\n' || c == '\r':
			at++
		case b.afterComment(at) > at:
			at = b.afterComment(at)
		default:
			at = b.Inside.End
		}
	}
	return source.Span{Start: end, End: end}
}

// restOfLine passes the comments after an offset, and reports whether its line ends there.
func (b *Brackets) restOfLine(at source.Pos) (end source.Pos, ok bool) {
	lineEnd := b.Text.lineEnd(at)
	for {
		at = b.Text.afterSpaces(at)
		next := b.afterComment(at)
		if next == at || next > lineEnd {
			return at, at == lineEnd
		}
		at = next
	}
}

func (b *Brackets) textOf(s source.Span) string { return b.Text.slice(s.Start, s.End) }

// Spell returns the text of a new entry, given the indentation of its line and whether it has that line to itself.
type Spell func(indent string, ownLine bool) string

// Append adds an entry after the last.
func (b *Brackets) Append(spell Spell) []Splice { return b.AddAfter(len(b.Entries)-1, spell) }

// AddAfter adds an entry after entry i, and in its manner. If there are no entries, i is -1.
func (b *Brackets) AddAfter(i int, spell Spell) []Splice {
	if i < 0 {
		return b.addFirst(spell)
	}
	entry, own := b.Entries[i], b.separator(i)
	indent, trailing := b.Text.Indent(entry.Start), b.textOf(own)
	between, space := trailing, b.Space
	if i > 0 {
		before := b.separator(i - 1)
		if between == "" {
			between = b.textOf(before)
		}
		if gap := b.Text.slice(before.End, entry.Start); strings.Trim(gap, " ") == "" {
			space = gap
		}
	}
	ownLine := b.Text.StartsLine(entry.Start) && !b.Text.SpansLines(source.Span{Start: entry.End, End: own.End})
	if between == "" && (!b.Loose || !ownLine) {
		between = ","
	}
	if !ownLine {
		if len(space) > 1 {
			space = " "
		}
		return []Splice{Insert(entry.End, between+space+spell(indent, false))}
	}
	at, endsLine := b.restOfLine(own.End)
	if !endsLine {
		at = own.End
	}
	line := Insert(at, "\n"+indent+spell(indent, true)+trailing)
	if trailing != "" {
		return []Splice{line}
	}
	return []Splice{Insert(entry.End, between), line}
}

func (b *Brackets) addFirst(spell Spell) []Splice {
	outer := b.Text.Indent(b.Inside.Start)
	at, endsLine := b.restOfLine(b.Inside.Start)
	if endsLine && at < b.Inside.End {
		indent := outer + b.Unit
		if next := b.Text.Indent(at + 1); len(next) > len(outer) {
			indent = next
		} else if b.Unit == "" {
			indent += "  "
		}
		return []Splice{Insert(at, "\n"+indent+spell(indent, true))}
	}
	if !b.Text.isBlank(b.Inside.Start, b.Inside.End) {
		return []Splice{Insert(b.Inside.Start, b.Pad+spell(outer, false))}
	}
	if b.Unit != "" {
		return []Splice{{b.Inside, "\n" + outer + b.Unit + spell(outer+b.Unit, true) + "\n" + outer}}
	}
	return []Splice{{b.Inside, b.Pad + spell(outer, false) + b.Pad}}
}

// Remove takes out entry i, with one comma, and with its lines if it has them to itself.
func (b *Brackets) Remove(i int) []Splice {
	entry, own := b.Entries[i], b.separator(i)
	var splices []Splice
	// The comma before the entry goes instead of one after it, if that is the last or belongs to the next line.
	hasComma := own.End > own.Start
	comma := source.Span{Start: entry.Start, End: entry.Start}
	switch {
	case hasComma && !b.Text.SpansLines(source.Span{Start: entry.End, End: own.End}):
		entry.End = own.End
	case hasComma:
		splices = append(splices, Cut(own.Start, own.End))
	case i > 0 && i == len(b.Entries)-1 && b.textOf(b.separator(i-1)) == ",":
		comma = b.separator(i - 1)
	}
	lineEnd, endsLine := b.restOfLine(entry.End)
	if len(b.Entries) == 1 && len(splices) == 0 && b.Text.isBlank(b.Inside.Start, entry.Start) && b.Text.isBlank(lineEnd, b.Inside.End) {
		return []Splice{{Span: b.Inside}}
	}
	cutComma := Cut(comma.Start, comma.End)
	switch {
	case endsLine && b.Text.StartsLine(entry.Start):
		return append(splices, cutComma, b.Text.cutLines(entry))
	case comma.End > comma.Start && b.Text.isBlank(comma.End, entry.Start):
		return append(splices, Cut(comma.Start, entry.End))
	case endsLine || i == len(b.Entries)-1 && !b.Text.StartsLine(entry.Start):
		return append(splices, Cut(max(b.Text.beforeSpaces(entry.Start), b.Inside.Start), entry.End), cutComma)
	}
	return append(splices, cutComma, Cut(entry.Start, b.Text.afterSpaces(entry.End)))
}

// HasCommas tells whether a comma follows entry i, or the one before it.
func (b *Brackets) HasCommas(i int) bool {
	return b.textOf(b.separator(i)) == "," || i > 0 && b.textOf(b.separator(i-1)) == ","
}
