package check

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/query"
	"example.com/weft/internal/lang/registry"
)

// Ask finds out about a place in a file, which may be faulty and has LF line ends. If language is empty, the name's
// extension decides.
func Ask(ctx context.Context, options *engine.Options, file *source.File, language string, pos source.Pos) *query.Query {
	q := &query.Query{Pos: pos}
	Answer(ctx, options, file, language, q)
	return q
}

// Answer is Ask for any query.
func Answer(ctx context.Context, options *engine.Options, file *source.File, language string, q *query.Query) {
	q.Fault = run(ctx, options, textSource(file, language), q).found.Err()
}

// placeholder completes the name being typed, so that the parser reads a name even where there is none yet, or
// where the letters so far are a keyword.
const placeholder = "zq"

// Complete returns what could stand at a place, each name once and the nearest first, and the text before the place
// that it would replace.
func Complete(ctx context.Context, options *engine.Options, file *source.File, language string, pos source.Pos) ([]query.Symbol, source.Span) {
	language, _ = options.FormatOf(engine.Source{Name: file.Name, Format: language})
	found := cmp.Or(registry.Find(language), new(lang.Language))
	before := file.Text[:pos]
	word := before[len(strings.TrimRightFunc(before, func(c rune) bool {
		return unicode.IsLetter(c) || unicode.IsDigit(c) || c == '_' || c == '@' && found.AtInNames
	})):]
	typed := source.Span{Start: pos - source.Pos(len(word)), End: pos}
	if word != "" && '0' <= word[0] && word[0] <= '9' {
		typed.Start = pos - source.Pos(len(strings.TrimLeft(word, "0123456789_")))
		return units(ctx, options, file, found), typed
	}
	q := Ask(ctx, options, source.NewFile(file.Name, before+placeholder+file.Text[pos:]), language, pos+1)
	seen := make(map[string]bool)
	return slices.DeleteFunc(q.Candidates, func(s query.Symbol) bool {
		repeated := seen[s.Name] || strings.HasPrefix(s.Name, word+placeholder) || s.Name == ""
		seen[s.Name] = true
		return repeated
	}), typed
}

// units returns what could follow a number.
func units(ctx context.Context, options *engine.Options, file *source.File, language *lang.Language) (all []query.Symbol) {
	if language.Units != nil {
		_ = engine.Examine(ctx, confine(options, nil), file, func(c *lang.Context) error { // past a limit there is nothing to offer
			all = language.Units(c, file)
			return nil
		})
	}
	return all
}
