// Package layout is the part of a formatter that languages with brackets share: it chooses the white space between
// tokens, keeps comments and the author's line breaks, and checks that nothing else has changed. A language says
// only what each of its tokens is for.
package layout

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
)

// Role says what a language knows about a token and the gap before it.
type Role uint16

// The roles.
const (
	Tight    Role = 1 << iota // no space before it
	Spaced                    // a space before it, whatever its text
	Joined                    // no line break before it, unless a comment is in the way
	Item                      // starts a member, statement or case: on its own line, if its braces span lines
	Aligned                   // indented like an item if the author put it first on a line
	Listing                   // a `{` that holds a set or map, and is laid out as `[` is
	Body                      // if first on a line, it is indented one further than its anchor
	Sequel                    // if first on a line, it is level with its anchor
	Absorbed                  // inside a template, which is written as one token
	Inert                     // no bracket or separator, whatever it looks like
)

// Cell is a token with its role.
type Cell struct {
	source.Span
	Role   Role
	Anchor int32 // a token's index, for Body and Sequel
	Inset  int32 // further levels of indentation, for Body
}

// End returns the cell that follows the last token of a file.
func End(file *source.File) Cell {
	end := source.Pos(len(file.Text))
	return Cell{Span: source.Span{Start: end, End: end}, Role: Item}
}

// Text is the tokens and comments of a file.
type Text struct {
	File             *source.File
	Tokens, Comments []source.Span
}

// Compare tells whether a and b have the same tokens, with the same comments between them. If not, it returns the
// first place in a that differs.
func Compare(a, b Text) (at source.Span, same bool) {
	for i, t := range a.Tokens {
		if i >= len(b.Tokens) || a.File.Slice(t) != b.File.Slice(b.Tokens[i]) {
			return t, false
		}
	}
	for i, c := range a.Comments {
		if i >= len(b.Comments) || a.tokensBefore(c) != b.tokensBefore(b.Comments[i]) ||
			!sameComment(a.File.Slice(c), b.File.Slice(b.Comments[i])) {
			return c, false
		}
	}
	return at, len(a.Tokens) == len(b.Tokens) && len(a.Comments) == len(b.Comments)
}

func (t Text) tokensBefore(comment source.Span) int {
	n, _ := slices.BinarySearchFunc(t.Tokens, comment, func(a, b source.Span) int { return int(a.Start - b.Start) })
	return n
}

// sameComment ignores white space at the ends of lines, which is all that writing a comment may change.
func sameComment(a, b string) bool {
	return a == b || slices.EqualFunc(strings.Split(a, "\n"), strings.Split(b, "\n"), func(x, y string) bool {
		return strings.Trim(x, blanks) == strings.Trim(y, blanks)
	})
}

// Refusal is the error of a formatter whose output would read differently from its input at some place.
func Refusal(file *source.File, at source.Span) error {
	return file.Errorf(at, "formatting would change the meaning of this file, so it is left as it is").
		WithHint("this is a fault in Weft; a separator or parentheses here may avoid it")
}
