package lsp

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine/check"
	"example.com/weft/internal/engine/reformat"
	"example.com/weft/internal/lang/query"
)

// feature answers a request about one document.
type feature func(*server, context.Context, *view, *params) (any, *responseError)

// features returns the handler of a request about one document, or nil.
func features(method string) feature {
	switch method {
	case "textDocument/hover":
		return atPosition((*server).hover)
	case "textDocument/definition":
		return atPosition((*server).definition)
	case "textDocument/completion":
		return atPosition((*server).completion)
	case "textDocument/signatureHelp":
		return atPosition((*server).signatureHelp)
	case "textDocument/documentSymbol":
		return atPosition((*server).outline)
	case "textDocument/formatting":
		return (*server).formatting
	case "textDocument/references":
		return (*server).references
	case "textDocument/prepareRename":
		return (*server).prepareRename
	case "textDocument/rename":
		return (*server).rename
	case "textDocument/codeAction":
		return (*server).codeActions
	}
	return nil
}

// atPosition makes a feature of an answer that needs only a place, and cannot fail.
func atPosition(answer func(*server, context.Context, *view, source.Pos) any) feature {
	return func(s *server, ctx context.Context, v *view, p *params) (any, *responseError) {
		return answer(s, ctx, v, v.offset(p.Position)), nil
	}
}

func (v *view) ask(ctx context.Context, pos source.Pos) *query.Query {
	return check.Ask(ctx, v.options, v.file, v.language, pos)
}

func (s *server) hover(ctx context.Context, v *view, pos source.Pos) any {
	q := v.ask(ctx, pos)
	if q.Subject == nil {
		return nil
	}
	contents := markup{"plaintext", q.Subject.Detail}
	if s.markdown {
		fence := "```"
		for strings.Contains(q.Subject.Detail, fence) {
			fence += "`"
		}
		contents = markup{"markdown", fence + v.language + "\n" + q.Subject.Detail + "\n" + fence}
	}
	if q.Subject.Doc != "" {
		contents.Value += "\n\n" + q.Subject.Doc
	}
	return hover{contents, v.span(q.Span)}
}

func (*server) definition(ctx context.Context, v *view, pos source.Pos) any {
	if subject := v.ask(ctx, pos).Subject; subject != nil && subject.At.File != nil {
		return []location{v.locate(subject.At)}
	}
	return nil
}

// kindCodes returns the protocol's numbers for a kind, in a completion and in an outline.
func kindCodes(kind query.Kind) (completion, symbol int) {
	codes := [...][2]int{
		query.Field: {5, 8}, query.Object: {22, 19}, query.Function: {3, 12}, query.Variable: {6, 13},
		query.Constant: {21, 14}, query.Type: {7, 5}, query.Library: {9, 2}, query.Unit: {11, 14},
		query.Keyword: {14, 20}, query.File: {17, 1},
	}[kind]
	return codes[0], codes[1]
}

func (*server) completion(ctx context.Context, v *view, pos source.Pos) any {
	const most = 1000
	candidates, typed := check.Complete(ctx, v.options, v.file, v.language, pos)
	list, replaced := completionList{IsIncomplete: len(candidates) > most, Items: []completionItem{}}, v.span(typed)
	for _, c := range candidates {
		// The client filters a list that is whole, and asks again after one that is not.
		if list.IsIncomplete && (len(list.Items) == most || !strings.HasPrefix(c.Name, v.file.Slice(typed))) {
			continue
		}
		kind, _ := kindCodes(c.Kind)
		list.Items = append(list.Items, completionItem{
			Label: c.Name, Kind: kind, Detail: c.Detail, Documentation: c.Doc,
			SortText: fmt.Sprintf("%04d", len(list.Items)), TextEdit: textEdit{replaced, c.Name},
		})
	}
	return list
}

func (s *server) outline(ctx context.Context, v *view, _ source.Pos) any {
	tree := v.symbols(v.ask(ctx, -1).Outline)
	if s.hierarchical {
		return tree
	}
	return v.flatten(tree, "")
}

func (v *view) flatten(symbols []documentSymbol, container string) []symbolInformation {
	flat := []symbolInformation{}
	for _, symbol := range symbols {
		flat = append(flat, symbolInformation{symbol.Name, symbol.Kind, location{v.uri, symbol.Range}, container})
		flat = append(flat, v.flatten(symbol.Children, symbol.Name)...)
	}
	return flat
}

func (v *view) symbols(outline []query.Symbol) []documentSymbol {
	all := make([]documentSymbol, len(outline))
	for i, s := range outline {
		// Clients refuse a symbol without a name, and one whose name lies outside it.
		name := s.At.Span
		if name.Start < s.Extent.Start || name.End > s.Extent.End {
			name = s.Extent
		}
		_, kind := kindCodes(s.Kind)
		all[i] = documentSymbol{
			Name: cmp.Or(strings.TrimSpace(s.Name), `""`), Detail: s.Detail, Kind: kind,
			SelectionRange: v.span(name), Range: v.span(s.Extent), Children: v.symbols(s.Children),
		}
	}
	return all
}

// formatting replaces the lines from the first that changes to the last. A text with syntax errors is left alone,
// since its diagnostics say why; one that passes a limit is refused.
func (*server) formatting(ctx context.Context, v *view, _ *params) (any, *responseError) {
	text, err := reformat.Text(ctx, v.options, v.file, v.language)
	if err != nil {
		if e := source.Flatten(err)[0]; !e.Catchable() {
			return nil, &responseError{requestFailed, e.Message}
		}
		return nil, nil
	}
	if text == v.text {
		return []textEdit{}, nil
	}
	old, fresh := strings.SplitAfter(v.text, "\n"), strings.SplitAfter(text, "\n")
	changed := source.Span{End: source.Pos(len(v.text))}
	for len(old) > 0 && len(fresh) > 0 && old[0] == fresh[0] {
		changed.Start, old, fresh = changed.Start+source.Pos(len(old[0])), old[1:], fresh[1:]
	}
	for len(old) > 0 && len(fresh) > 0 && old[len(old)-1] == fresh[len(fresh)-1] {
		changed.End, old, fresh = changed.End-source.Pos(len(old[len(old)-1])), old[:len(old)-1], fresh[:len(fresh)-1]
	}
	text = strings.ReplaceAll(strings.Join(fresh, ""), "\n", v.lineEnd())
	return []textEdit{{v.span(changed), text}}, nil
}
