package lsp

import (
	"context"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/query"
)

// openBracket is a bracket that a text has not closed, and the items in it so far.
type openBracket struct {
	at        int
	commas    int
	itemStart int
}

// openBrackets returns those that are open at the end of a text, innermost last. The text is being typed and need not
// parse, so this knows only quotes and comments, which the languages with calls write much alike.
func openBrackets(text string) (open []openBracket) {
	for i := 0; i < len(text); i++ {
		c, last := text[i], len(open)-1
		inTemplate := last >= 0 && text[open[last].at] == '`'
		switch {
		case inTemplate && c == '\\':
			i++
		case inTemplate && c == '`', !inTemplate && last >= 0 && strings.IndexByte(")]}", c) >= 0:
			open = open[:last]
		case inTemplate && (c != '{' || text[i-1] != '$'):
		case strings.IndexByte("([{`", c) >= 0:
			open = append(open, openBracket{at: i, itemStart: i + 1})
		case c == ',' && last >= 0:
			open[last].commas++
			open[last].itemStart = i + 1
		default:
			i = quotedEnd(text, i)
		}
	}
	return open
}

// quotedEnd returns the offset of the last byte of the string or comment that starts at i, or else i.
func quotedEnd(text string, i int) int {
	for _, form := range [...][2]string{{`"""`, `"""`}, {`#"`, `"#`}, {"/*", "*/"}, {"//", "\n"}, {"# ", "\n"}} {
		if rest, ok := strings.CutPrefix(text[i:], form[0]); ok {
			_, after, _ := strings.Cut(rest, form[1])
			return len(text) - len(after) - 1
		}
	}
	quote := text[i]
	if quote != '"' && quote != '\'' {
		return i
	}
	for i++; i < len(text) && text[i] != quote; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i
}

func (*server) signatureHelp(ctx context.Context, v *view, pos source.Pos) any {
	const mostTried = 4
	open := openBrackets(v.text[:pos])
	for _, bracket := range slices.Backward(open[max(len(open)-mostTried, 0):]) {
		name := wordAt(v.text[:bracket.at], source.Pos(bracket.at))
		if v.text[bracket.at] != '(' || name.Start == name.End {
			continue
		}
		if subject := v.ask(ctx, name.End).Subject; subject != nil && subject.Kind == query.Function {
			return signaturesOf(subject, bracket.commas, v.text[bracket.itemStart:pos])
		}
	}
	return nil
}

// signaturesOf describes a function for the nth argument, whose text so far is typed. Each line of the symbol's
// detail is one function that may be meant.
func signaturesOf(function *query.Symbol, nth int, typed string) signatureHelp {
	var help signatureHelp
	for label := range strings.SplitSeq(function.Detail, "\n") {
		s := signature{Label: label, Documentation: function.Doc, Parameters: []parameter{}, ActiveParameter: nth}
		named, _, isNamed := strings.Cut(typed, "=")
		for i, text := range parametersOf(label) {
			s.Parameters = append(s.Parameters, parameter{text})
			if isNamed && text[:wordAt(text, 0).End] == strings.TrimSpace(named) || strings.HasSuffix(text, "..") && i < nth {
				s.ActiveParameter = i
			}
		}
		help.Signatures = append(help.Signatures, s)
	}
	help.ActiveParameter = help.Signatures[0].ActiveParameter
	return help
}

// parametersOf splits what stands in the first parentheses of a signature.
func parametersOf(label string) (parameters []string) {
	_, rest, _ := strings.Cut(label, "(")
	depth, start := 0, 0
	for i := 0; i < len(rest) && depth >= 0; i++ {
		switch rest[i] {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth--
		}
		if depth < 0 || depth == 0 && rest[i] == ',' {
			if text := strings.TrimSpace(rest[start:i]); text != "" {
				parameters = append(parameters, text)
			}
			start = i + 1
		}
		i = quotedEnd(rest, i)
	}
	return parameters
}
