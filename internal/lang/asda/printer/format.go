// Package printer formats asda.
//
// Every statement is one line, and brackets cannot continue a line, so there is nothing to wrap: the printer spells
// each line from the tree, and then puts the comments and the author's blank lines back between them.
package printer

import (
	"slices"
	"strings"
	"unicode"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda/syntax"
	"example.com/weft/internal/lang/layout"
)

// Format returns the file's text in the standard style. It fails if the text has syntax errors, and rather than
// return a text that would read differently.
func Format(c *lang.Context, file *source.File) (string, error) {
	before, errs := syntax.Parse(c.Heap.Watch(file), c.Heap.Limits.Nesting)
	if len(errs) > 0 {
		return "", errs
	}
	code := speller{file: file}
	code.statements(before.Body, 0)
	lines := addComments(before, code.lines)
	if tooLarge(lines, len(file.Text)) {
		return "", file.Errorf(source.Span{}, "cannot format this file: its blocks are so deep that it would grow out of all proportion")
	}
	text := layOut(file, lines)
	c.Heap.Charge(len(text))
	if text != file.Text && !readsAlike(c.Heap, before, source.NewFile(file.Name, text)) {
		return "", layout.Refusal(file, source.Span{})
	}
	return text, nil
}

func readsAlike(h *value.Heap, before *syntax.Program, file *source.File) bool {
	after, errs := syntax.Parse(h.Watch(file), h.Limits.Nesting)
	sameToken := func(a, b syntax.Token) bool {
		return a.Kind == b.Kind && (a.Kind == syntax.Indent || before.File.Slice(a.Span) == file.Slice(b.Span))
	}
	sameComment := func(a, b source.Span) bool { return commentText(before.File, a) == commentText(file, b) }
	return len(errs) == 0 && slices.EqualFunc(before.Tokens, after.Tokens, sameToken) &&
		slices.EqualFunc(before.Comments, after.Comments, sameComment)
}

func commentText(file *source.File, comment source.Span) string {
	return strings.TrimRightFunc(file.Slice(comment), unicode.IsSpace)
}
