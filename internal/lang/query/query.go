// Package query is what an editor asks about a place in a file. Each language's checker answers while it walks the
// file, so hover and completion resolve names exactly as the diagnostics do.
package query

import (
	"strings"

	"example.com/weft/internal/core/source"
)

// Kind is what a Symbol names.
type Kind uint8

// The kinds of Symbol.
const (
	Field Kind = iota
	Object
	Function
	Variable
	Constant
	Type
	Library
	Unit
	Keyword
	File
)

// Symbol is something that has a name.
type Symbol struct {
	Name string
	Kind Kind
	// Detail is its declaration in short, such as a signature. Doc is Markdown.
	Detail, Doc string
	// At is the name in its definition, or nowhere for what is built in.
	At source.Location
	// Extent, the whole definition, and Children are set in an outline.
	Extent   source.Span
	Children []Symbol
}

// Query is a place, and what was found out about it. A nil Query asks nothing.
type Query struct {
	Pos source.Pos
	// Search, if it is set, is asked in place of anything about Pos.
	Search *Search

	// Subject is what the text at Span, which touches Pos, refers to or defines. It may be nil.
	Subject *Symbol
	Span    source.Span
	// Candidates is what could be written in place of the name at Pos. Of two with one name, the first counts.
	Candidates []Symbol
	// Outline is the definitions of the whole file.
	Outline []Symbol
	// Edition names the edition that the file is read in, if its language has them.
	Edition string
	// Fault is what was wrong with the file or cut the search short, if anything. The answers may then be partial.
	Fault error
}

// Touches tells whether the place is in s or at its end.
func (q *Query) Touches(s source.Span) bool {
	return q != nil && s.Start <= q.Pos && q.Pos <= s.End && s.Start < s.End
}

// Answer sets the subject.
func (q *Query) Answer(at source.Span, subject Symbol) { q.Subject, q.Span = &subject, at }

// Offer adds candidates.
func (q *Query) Offer(candidates ...Symbol) { q.Candidates = append(q.Candidates, candidates...) }

// OfferKeywords adds each word of a list as a candidate.
func (q *Query) OfferKeywords(words string) {
	for word := range strings.FieldsSeq(words) {
		q.Offer(Symbol{Name: word, Kind: Keyword})
	}
}

// Excerpt returns the start of a definition's text, fit to be a Detail.
func Excerpt(file *source.File, s source.Span) string {
	const longest = 100
	text := file.Slice(s)
	line, _, more := strings.Cut(text[:min(len(text), 2*longest)], "\n")
	if more {
		line += " …"
	}
	return source.Clip(line, longest)
}

// CommentAbove returns the text of the run of lines that start with mark and end right above the line that starts
// with pos, for the languages that have no documentation comments of their own.
func CommentAbove(file *source.File, pos source.Pos, mark string) string {
	line, _ := file.LineColumn(pos)
	if strings.TrimSpace(file.Text[file.Line(line).Start:pos]) != "" {
		return ""
	}
	const mostLines = 40
	doc := ""
	for above := line - 1; above > max(line-mostLines, 0); above-- {
		text, isComment := strings.CutPrefix(strings.TrimSpace(file.Slice(file.Line(above))), mark)
		if !isComment {
			break
		}
		doc = strings.TrimSpace(strings.TrimSuffix(text, mark)) + "\n" + doc
	}
	return strings.TrimSpace(doc)
}

// Search is a search for the mentions of one name, in a file and in all that it imports.
type Search struct {
	Name string
	// NewName is what it is to be renamed to, or empty.
	NewName string

	// Done is set if the file's language can search. Found then has an entry for each thing of that name.
	Done  bool
	Found []Referent
	// Files names the files that were searched, besides the first.
	Files []string
}

// Referent is one variable, field, function or type, with each mention that is known to mean it.
type Referent struct {
	Mentions   []Mention
	IsVariable bool
	// Obstacle says why renaming those mentions might change what the program does. It is nil if that is proved safe.
	Obstacle *source.Error
}

// Mention is a place where a name is written.
type Mention struct {
	At       source.Location
	Declares bool
	// Before and After surround a new name, where one word stands for two things, as in `{ name }`.
	Before, After string
}
