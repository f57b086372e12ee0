package edit

import (
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/data/yaml"
)

func isQuoted(style yaml.Style) bool { return style == yaml.SingleQuoted || style == yaml.DoubleQuoted }

// oneLine spells s on one line, in a style if that can hold it, and otherwise as the format would write it.
func (w *yamlWriter) oneLine(s string, style yaml.Style, inFlow bool) string {
	return w.restyle(s, exported(w.h, w.format, value.Str(s), format.Host()), style, inFlow)
}

// restyle is oneLine, given how the format writes s.
func (w *yamlWriter) restyle(s, written string, style yaml.Style, inFlow bool) string {
	switch {
	case written[0] == '"':
		return written
	case style == yaml.DoubleQuoted:
		return QuoteJSON(w.h, s)
	case style == yaml.SingleQuoted || inFlow && strings.ContainsAny(s, ",[]{}?"):
		return "'" + strings.ReplaceAll(s, "'", "''") + "'"
	}
	return written
}

// key spells a new key. The names y and n are left bare, as people write them.
func (w *yamlWriter) key(name string, style yaml.Style, inFlow bool) string {
	return w.restyle(name, exported(w.h, w.format, value.Str(name), &format.Conventions{BareLetters: true}), style, inFlow)
}

// keyBeside spells a new key of parent in the quotes that all its keys have. Beside a bare number, a number is bare.
func (w *yamlWriter) keyBeside(parent *Node, name string, inFlow bool) string {
	last := parent.Last()
	if last == nil {
		return w.key(name, yaml.Plain, inFlow)
	}
	isNumber := func(s string) bool { return s != "" && s[0] != '0' && strings.Trim(s, "0123456789") == "" }
	if isNumber(name) && isNumber(w.text.slice(last.Key.Start, last.Key.End)) {
		return name
	}
	style := yaml.Plain
	for quote, quoted := range map[string]yaml.Style{`"`: yaml.DoubleQuoted, `'`: yaml.SingleQuoted} {
		if all(parent.Children, func(n *Node) bool { return strings.HasPrefix(w.text.slice(n.Key.Start, n.Key.End), quote) }) {
			style = quoted
		}
	}
	return w.key(name, style, inFlow)
}

// quotesOf returns the quotes that the strings in parent share, or Plain.
func (w *yamlWriter) quotesOf(parent *Node) yaml.Style {
	shared := yaml.Plain
	for _, child := range parent.Children {
		switch d := w.detail(child); {
		case isQuoted(d.style):
			shared = d.style
		case child.Kind == place.Scalar && d.style == yaml.Plain && !d.isAlias && child.Content != "" &&
			w.oneLine(child.Content, yaml.Plain, false) == child.Content:
			return yaml.Plain
		}
	}
	return shared
}

// flowNotation returns the style for new values in n, or in its place.
func (w *yamlWriter) flowNotation(n *Node) *Notation {
	quotes := w.quotesOf(n)
	style := &Notation{Heap: w.h, Colon: ": ", Comma: ", ", Pad: w.text.padOf(n)}
	style.String = func(s string) string { return w.oneLine(s, quotes, true) }
	style.Key = func(name string) string {
		w.h.Step(len(n.Children))
		return w.keyBeside(n, name, true)
	}
	return style
}

// blockSpelling writes new values in block style. Each of its methods starts where the caller left off, and ends inside
// a line.
type blockSpelling struct {
	w   *yamlWriter
	out value.Buffer

	parent         int        // the indentation of the collection that is edited
	unit, listUnit int        // by how much a mapping and a sequence are indented under their key
	quotes         yaml.Style // for strings
	blockScalars   bool       // the text that follows allows one
}

func (s *blockSpelling) newLine(indent int) {
	s.out.Add("\n" + strings.Repeat(" ", indent))
}

// indentOf returns the indentation of a collection under a key that has its own.
func (s *blockSpelling) indentOf(v *Value, key int) int {
	if v.Kind == place.List {
		return key + s.listUnit
	}
	return key + s.unit
}

// collection writes a collection that has entries.
func (s *blockSpelling) collection(v *Value, indent int) {
	for i, part := range v.Parts {
		s.w.h.Step(1)
		if i > 0 {
			s.newLine(indent)
		}
		if v.Kind == place.List {
			s.item(part, "- ", indent)
			continue
		}
		s.out.Add(s.w.key(part.Name, yaml.Plain, false) + ":")
		s.afterKey(part, indent)
	}
}

func (s *blockSpelling) item(v *Value, dash string, indent int) {
	s.out.Add(dash)
	if v.IsFilled() {
		s.collection(v, indent+len(dash))
	} else {
		s.scalar(v, s.quotes, indent+len(dash))
	}
}

func (s *blockSpelling) afterKey(v *Value, key int) {
	if !v.IsFilled() {
		s.out.Add(" ")
		s.scalar(v, s.quotes, key+s.unit)
		return
	}
	s.newLine(s.indentOf(v, key))
	s.collection(v, s.indentOf(v, key))
}

// scalar writes a scalar or an empty collection. A string keeps to a style if it can, with any lines at indent.
func (s *blockSpelling) scalar(v *Value, style yaml.Style, indent int) {
	if !v.Data.IsStr() {
		s.out.Add((&Notation{Heap: s.w.h}).Write(v, "", false))
		return
	}
	text := v.Data.Str()
	wantsBlock := style == yaml.Literal || style == yaml.Folded || !isQuoted(style) && strings.Contains(text, "\n")
	if !wantsBlock || !s.blockScalars || !s.fitsBlock(text) {
		s.out.Add(s.w.oneLine(text, style, false))
		return
	}
	body, endsLine := strings.CutSuffix(text, "\n")
	if style == yaml.Folded && !strings.Contains(body, "\n") {
		s.out.Add(">")
	} else {
		s.out.Add("|")
	}
	if !endsLine {
		s.out.Add("-")
	}
	for line := range strings.SplitSeq(body, "\n") {
		if line == "" {
			s.newLine(0)
			continue
		}
		s.newLine(indent)
		s.out.Add(line)
	}
}

// fitsBlock tells whether the format would write text as a block scalar, were it of several lines.
func (s *blockSpelling) fitsBlock(text string) bool {
	lines := s.w.h.ListOf(value.Str(strings.TrimSuffix(text, "\n") + "\n")).Value()
	return strings.HasPrefix(exported(s.w.h, s.w.format, lines, format.Host()), "- |")
}
