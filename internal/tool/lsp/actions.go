package lsp

import (
	"context"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/lang/stof/syntax/guess"
)

// The kinds of code action.
const (
	quickFix     = "quickfix"
	sourceAction = "source"
)

// codeActions offers the correction that each diagnostic in a range carries, and a first line that names the edition.
func (*server) codeActions(ctx context.Context, v *view, p *params) (any, *responseError) {
	start, end := v.offset(p.Range.Start), v.offset(p.Range.End)
	actions := []codeAction{}
	var guesses []diagnostic
	for _, e := range v.check(ctx) {
		if !v.holds(e.At) || e.At.End < start || e.At.Start > end {
			continue
		}
		d, _ := v.diagnostic(e)
		if at, text, ok := e.Edit(); ok && v.holds(at) {
			actions = append(actions, codeAction{
				Title: "Write `" + text + "`", Kind: quickFix, Diagnostics: []diagnostic{d}, IsPreferred: true, Edit: v.edit(at.Span, text),
			})
		}
		if e.Code == guess.Code || strings.Contains(e.Hint, "`// stof: ") {
			guesses = append(guesses, d)
		}
	}
	actions = append(actions, v.editionLines(ctx, guesses)...)
	return slices.DeleteFunc(actions, func(a codeAction) bool {
		return p.Context.Only != nil && !slices.Contains(p.Context.Only, a.Kind)
	}), nil
}

// editionLines offers each edition for a Stof file that names none, starting with the one that it is read in. They
// are fixes of the diagnostics that ask for such a line, if there are any.
func (v *view) editionLines(ctx context.Context, asking []diagnostic) (actions []codeAction) {
	if v.language != engine.Stof || syntax.HasEditionLine(v.text) {
		return nil
	}
	kind, current := sourceAction, v.ask(ctx, -1).Edition
	if asking != nil {
		kind = quickFix
	}
	for _, id := range []edition.ID{edition.Strict, edition.V011, edition.V09, edition.Classic} {
		line := "// stof: " + id.String()
		action := codeAction{Title: "Add `" + line + "`", Kind: kind, Diagnostics: asking, Edit: v.edit(source.Span{}, line+v.lineEnd())}
		if id.String() == current {
			action.Title += ", as the file is read now"
			actions = slices.Insert(actions, 0, action)
		} else {
			actions = append(actions, action)
		}
	}
	return actions
}

func (v *view) edit(at source.Span, text string) workspaceEdit {
	return workspaceEdit{map[string][]textEdit{v.uri: {{v.span(at), text}}}}
}
