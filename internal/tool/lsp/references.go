package lsp

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine/check"
	"example.com/weft/internal/lang/query"
)

// mention is a place that names something, with what goes around a new name there.
type mention struct {
	location
	before, after string
}

// referent is what a name means: its mentions, and why they cannot be renamed, or "".
type referent struct {
	mentions   map[mention]bool // true for a declaration
	obstacle   string
	isVariable bool // so no other language can name it
}

func (r *referent) sorted() []mention {
	return slices.SortedFunc(maps.Keys(r.mentions), func(a, b mention) int {
		from, to := a.Range.Start, b.Range.Start
		return cmp.Or(cmp.Compare(a.URI, b.URI), cmp.Compare(from.Line, to.Line), cmp.Compare(from.Character, to.Character))
	})
}

func (s *server) references(ctx context.Context, v *view, p *params) (any, *responseError) {
	places := []location{}
	r := s.find(ctx, v, v.nameAt(ctx, v.offset(p.Position)), "")
	for _, m := range r.sorted() {
		if p.Context.IncludeDeclaration || !r.mentions[m] {
			places = append(places, m.location)
		}
	}
	return places, nil
}

func (s *server) prepareRename(ctx context.Context, v *view, p *params) (any, *responseError) {
	name := v.nameAt(ctx, v.offset(p.Position))
	if failure := refusal(v.file.Slice(name), s.find(ctx, v, name, "")); failure != nil {
		return nil, failure
	}
	return v.span(name), nil
}

func (s *server) rename(ctx context.Context, v *view, p *params) (any, *responseError) {
	name := v.nameAt(ctx, v.offset(p.Position))
	edit := workspaceEdit{Changes: make(map[string][]textEdit)}
	switch p.NewName {
	case "":
		return nil, &responseError{invalidParams, "the new name is empty"}
	case v.file.Slice(name):
		return edit, nil
	}
	r := s.find(ctx, v, name, p.NewName)
	if failure := refusal(v.file.Slice(name), r); failure != nil {
		return nil, failure
	}
	for _, m := range r.sorted() {
		edit.Changes[m.URI] = append(edit.Changes[m.URI], textEdit{m.Range, m.before + p.NewName + m.after})
	}
	return edit, nil
}

func refusal(name string, r *referent) *responseError {
	switch {
	case r.obstacle != "":
		return &responseError{requestFailed, fmt.Sprintf("`%s` cannot be renamed safely: %s", source.Clip(name, 60), r.obstacle)}
	case len(r.mentions) == 0:
		return &responseError{requestFailed, "there is no name here that the workspace is known to declare"}
	}
	return nil
}

func isWordCharacter(c rune) bool { return c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) }

// wordAt returns the span of the word that touches pos, which is empty if there is none.
func wordAt(text string, pos source.Pos) source.Span {
	start := len(strings.TrimRightFunc(text[:pos], isWordCharacter))
	return source.NewSpan(start, len(text)-len(strings.TrimLeftFunc(text[pos:], isWordCharacter)))
}

// nameAt is wordAt, except that the language has a say, since some names have dashes.
func (v *view) nameAt(ctx context.Context, pos source.Pos) source.Span {
	if q := v.ask(ctx, pos); q.Subject != nil && q.Subject.Name != "" {
		if i := strings.Index(v.file.Slice(q.Span), q.Subject.Name); i >= 0 {
			start := int(q.Span.Start) + i
			return source.NewSpan(start, start+len(q.Subject.Name))
		}
	}
	return wordAt(v.text, pos)
}

// find returns what the name at a place means. NewName is empty unless it is to be renamed.
func (s *server) find(ctx context.Context, v *view, at source.Span, newName string) *referent {
	if at.Start == at.End {
		return new(referent)
	}
	var folders []string
	if v.root != "" {
		folders = []string{v.root}
	}
	documents, unread := s.documents(ctx, folders)
	search := query.Search{Name: v.file.Slice(at), NewName: newName}
	var r *referent
	if v.search(ctx, search).Done {
		r = s.searchPrograms(ctx, documents, v.locate(v.file.At(at)), search)
	} else {
		r = s.askEachWord(ctx, documents, v, at, newName)
	}
	if err := cmp.Or(ctx.Err(), unread); err != nil {
		r.obstacle = "not every file could be searched: " + err.Error()
	}
	return r
}

func (v *view) search(ctx context.Context, search query.Search) *query.Search {
	check.Answer(ctx, v.options, v.file, v.language, &query.Query{Pos: -1, Search: &search})
	return &search
}

// searchPrograms searches each document that no other imports, with its imports. Two programs may share a file, so
// their referents are one if they share a mention.
func (s *server) searchPrograms(ctx context.Context, documents []buffer, at location, search query.Search) *referent {
	type program struct {
		*view
		*query.Search
	}
	var programs []program
	unsearched := ""
	for _, b := range documents {
		if ctx.Err() != nil || !strings.Contains(b.text, search.Name) && !strings.Contains(b.text, "import") {
			continue
		}
		v := s.view(b)
		found := v.search(ctx, search)
		programs = append(programs, program{v, found})
		if !found.Done && strings.Contains(b.text, search.Name) && strings.Contains(b.text, "import") {
			unsearched = v.file.Name + " has that name and an import, and cannot be searched"
		}
	}
	// An importer has more imports than any file that it imports, cycles apart.
	slices.SortStableFunc(programs, func(a, b program) int { return cmp.Compare(len(b.Files), len(a.Files)) })
	var all []*referent
	imported := make(map[string]bool)
	for _, p := range programs {
		if imported[p.path] {
			continue
		}
		for _, name := range p.Files {
			imported[filepath.Join(p.root, name)] = true
		}
		for _, found := range p.Found {
			all = append(all, p.referent(found))
		}
	}
	r := joined(all, at)
	if !r.isVariable {
		r.obstacle = cmp.Or(r.obstacle, unsearched)
	}
	return r
}

func (v *view) referent(found query.Referent) *referent {
	r := &referent{mentions: make(map[mention]bool), isVariable: found.IsVariable}
	for _, m := range found.Mentions {
		r.mentions[mention{v.locate(m.At), m.Before, m.After}] = m.Declares
	}
	if found.Obstacle != nil {
		r.obstacle = found.Obstacle.Error()
	}
	return r
}

// joined returns the first of all that has a mention at a place, with all others that are connected with it.
func joined(all []*referent, at location) *referent {
	sharing := make(map[mention][]*referent)
	var queue []*referent
	for _, r := range all {
		for m := range r.mentions {
			sharing[m] = append(sharing[m], r)
			if m.location == at && queue == nil {
				queue = append(queue, r)
			}
		}
	}
	whole := &referent{mentions: make(map[mention]bool)}
	seen := make(map[*referent]bool)
	for ; len(queue) > 0; queue = queue[1:] {
		r := queue[0]
		if seen[r] {
			continue
		}
		seen[r], whole.obstacle = true, cmp.Or(whole.obstacle, r.obstacle)
		whole.isVariable = r.isVariable
		for m, declares := range r.mentions {
			whole.mentions[m] = declares
			queue = append(queue, sharing[m]...)
			delete(sharing, m)
		}
	}
	return whole
}

// askEachWord serves a language that cannot search, by asking for the definition of each word that is spelt like the
// name. A renaming is safe there if it replaces every such word in one file by a word that the file does not have.
func (s *server) askEachWord(ctx context.Context, documents []buffer, v *view, at source.Span, newName string) *referent {
	r := &referent{mentions: make(map[mention]bool)}
	subject, name := v.ask(ctx, at.Start+1).Subject, v.file.Slice(at)
	if subject == nil || subject.At.File == nil {
		return r
	}
	definition, base := v.locate(subject.At), strings.TrimSuffix(filepath.Base(v.file.Name), filepath.Ext(v.file.Name))
	if !v.holds(subject.At) {
		r.obstacle = "it is declared in another file"
	}
	for _, b := range documents {
		other := s.view(b)
		for _, word := range wordsLike(b.text, name) {
			place := other.locate(other.file.At(word))
			same := b.language == v.language && ctx.Err() == nil && other.means(ctx, word, definition)
			if same {
				r.mentions[mention{location: place}] = place.URI == definition.URI && place.Range.Start == definition.Range.Start
			}
			if b.uri == v.uri && !same || b.uri != v.uri && strings.Contains(b.text, base) {
				r.obstacle = cmp.Or(r.obstacle, fmt.Sprintf("%s: the text does not show that renaming this `%s` is right", other.file.At(word), name))
			}
		}
	}
	if r.obstacle == "" && newName != "" {
		r.obstacle = v.tryRenaming(ctx, name, newName)
	}
	return r
}

func (v *view) means(ctx context.Context, word source.Span, definition location) bool {
	subject := v.ask(ctx, word.Start+1).Subject
	return subject != nil && subject.At.File != nil && v.locate(subject.At) == definition
}

// tryRenaming returns what is wrong with replacing each word of one spelling by another, or "".
func (v *view) tryRenaming(ctx context.Context, name, newName string) string {
	if first, _ := utf8.DecodeRuneInString(newName); unicode.IsDigit(first) || strings.TrimFunc(newName, isWordCharacter) != "" {
		return "`" + source.Clip(newName, 60) + "` cannot be a name"
	}
	if wordsLike(v.text, newName) != nil {
		return "the file has `" + source.Clip(newName, 60) + "` already"
	}
	var text strings.Builder
	var end source.Pos
	for _, word := range wordsLike(v.text, name) {
		text.WriteString(v.text[end:word.Start] + newName)
		end = word.End
	}
	text.WriteString(v.text[end:])
	for _, e := range v.checkText(ctx, text.String()) {
		if e.Kind != source.Warning {
			return "the file would then have an error: " + e.Error()
		}
	}
	return ""
}

// wordsLike returns the whole words of a text that are a name, in any case, since that counts for nothing in ASC.
func wordsLike(text, name string) (words []source.Span) {
	for i := 0; i+len(name) <= len(text); i++ {
		if !strings.EqualFold(text[i:i+len(name)], name) {
			continue
		}
		before, _ := utf8.DecodeLastRuneInString(text[:i])
		after, _ := utf8.DecodeRuneInString(text[i+len(name):])
		if !isWordCharacter(before) && !isWordCharacter(after) {
			words = append(words, source.NewSpan(i, i+len(name)))
		}
	}
	return words
}
