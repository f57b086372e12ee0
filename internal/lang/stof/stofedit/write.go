package stofedit

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/edit"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/lang/stof/syntax"
)

// Literal reads a number with a unit or `dec`, and a version in the place of one.
func (w *writer) Literal(text string, old *edit.Node) (value.Value, bool) {
	x := w.parse(text)
	switch x := x.(type) {
	case *syntax.NumberLit:
		return literal(x), x.Value.Unit != unit.None || x.Value.Kind == syntax.Decimal
	case *syntax.VersionLit:
		if old != nil {
			_, wasVersion := w.parse(old.Content).(*syntax.VersionLit)
			return literal(x), wasVersion
		}
	}
	return value.Void(), false
}

// parse returns the one value that all of text is, or nil.
func (w *writer) parse(text string) syntax.Expr {
	x, faults := syntax.ParseValue(w.h.Watch(source.NewFile("", text)), w.edition, w.h.Limits.Nesting)
	if len(faults) > 0 || x.Range() != source.NewSpan(0, len(text)) {
		return nil
	}
	return x
}

// stringLike spells s in the quotes of the literal old, if they can hold it. What they can differs between editions, so
// the parser is asked.
func (w *writer) stringLike(s, old string) string {
	quoted := edit.QuoteJSON(w.h, s)
	opener, closer := delimiters(old)
	escaped := quoted[1 : len(quoted)-1]
	if opener != `"` {
		escaped = strings.NewReplacer(`\\`, `\\`, `\"`, `"`, opener, `\`+opener).Replace(escaped)
	}
	candidates := []string{escaped, s}
	if len(opener) > 1 || opener == "`" {
		candidates = []string{s, escaped}
	}
	for _, content := range candidates {
		text := opener + content + closer
		if data := literal(w.parse(text)); data.IsStr() && data.Str() == s && !strings.Contains(text, "\r") {
			return text
		}
	}
	return quoted
}

// delimiters returns the quotes of a string literal.
func delimiters(literal string) (opener, closer string) {
	if strings.HasPrefix(literal, `"""`) {
		return `"""`, `"""`
	}
	opener = literal[:strings.IndexAny(literal, "\"'`")+1]
	return opener, opener[len(opener)-1:] + strings.Repeat("#", strings.Count(opener, "#"))
}

// isString tells whether n is a string literal.
func (w *writer) isString(n *edit.Node) bool {
	return n.Kind == place.Scalar && n.Content != "" && strings.IndexByte("\"'`#", n.Content[len(n.Content)-1]) >= 0 &&
		literal(w.parse(n.Content)).IsStr()
}

// quoteNear returns the quote of the last plainly quoted string in n, or else in the nearest collection around it.
func (w *writer) quoteNear(n *edit.Node) string {
	for ; n != nil; n = n.Parent {
		for i := len(n.Children) - 1; i >= 0; i-- {
			child := n.Children[i]
			if text := child.Content; child.Kind == place.Scalar && text != "" && (text[0] == '"' || text[0] == '\'') {
				return text[:1]
			}
			if key := w.file.Slice(child.Key); strings.HasPrefix(key, `"`) {
				return `"`
			}
		}
	}
	return "'"
}

// notation returns the style for new values in n, or in its place.
func (w *writer) notation(n *edit.Node) *edit.Notation {
	quote, quotesKeys := w.quoteNear(n), false
	style := &edit.Notation{Heap: w.h, Colon: ": ", Comma: ", ", Pad: " ", Unit: w.text.IndentUnit(w.root, "    ")}
	if field := edit.NearestField(n); field != nil {
		quotesKeys = w.detail(field).field != nil && w.detail(field).field.Key.Quoted && syntax.IsName(field.Name, w.edition)
		if d := w.detail(field); d.in.HasCommas(d.index) {
			style.LineComma = ","
		}
	}
	style.String = func(s string) string { return w.stringLike(s, quote) }
	style.Key = func(name string) string {
		if quotesKeys || !w.isBareKey(name) {
			return style.String(name)
		}
		return name
	}
	return style
}

// isBareKey tells whether name needs no quotes as a key, even after a field that has no separator.
func (w *writer) isBareKey(name string) bool {
	if !syntax.IsName(name, w.edition) {
		return false
	}
	object, ok := w.parse("{a: 1\n" + name + ": 1}").(*syntax.Object)
	if !ok || len(object.Members) != 2 {
		return false
	}
	field, ok := object.Members[1].(*syntax.Field)
	return ok && field.Key.Name.Name == name
}

// checkSingle refuses to change a field whose value does not come from its declaration alone.
func (w *writer) checkSingle(n *edit.Node) {
	if n.Barrier == declaredTwice {
		edit.Refuse(n.Key, "it "+declaredTwice, "keep one of them")
	}
	for ; n.Parent != nil; n = n.Parent {
		if later := w.detail(n.Parent).computed; later != nil && later.Range().Start > n.Entry.Start {
			edit.Refuse(later.Range(), "this computed member comes later, and may give the value", "")
		}
	}
}

// checkType refuses what the declared type of n plainly cannot hold.
func (w *writer) checkType(n *edit.Node, v *edit.Value) {
	f := w.detail(n).field
	if f == nil || f.Type == nil || v.Data.IsNull() {
		return
	}
	switch declared := w.file.Slice(f.Type.Span); {
	case (declared == "int" || declared == "float") && !v.Data.IsNumber(), declared == "bool" && v.Data.Kind() != value.KindBool:
		edit.Refuse(f.Type.Span, "it is declared as "+declared+", and the new value is not one", "")
	}
}

// Replace is edit.Writer's.
func (w *writer) Replace(n *edit.Node, v *edit.Value) []edit.Splice {
	w.checkSingle(n)
	w.checkType(n, v)
	text := ""
	if v.Data.IsStr() && w.isString(n) {
		text = w.stringLike(v.Data.Str(), n.Content)
	} else {
		text = w.notation(n).Write(v, w.text.Indent(n.Span.Start), w.text.WantsLines(n))
	}
	if n.Span.Start == n.Span.End { // a required field, which has no value yet
		text = ": " + text
	}
	return []edit.Splice{{Span: n.Span, Text: text}}
}

// Add is edit.Writer's.
func (w *writer) Add(parent *edit.Node, v *edit.Value) []edit.Splice {
	w.checkSingle(parent)
	d, style := w.detail(parent), w.notation(parent)
	if d.computed != nil && v.OnTheWay {
		edit.Refuse(d.computed.Range(), "the path may lead through this computed member", "")
	}
	if d.own == nil {
		return d.in.AddAfter(d.index, func(indent string, ownLine bool) string {
			return w.dottedPrefix(parent) + style.Entry(parent, v, indent, ownLine)
		})
	}
	spell := func(indent string, ownLine bool) string { return style.Entry(parent, v, indent, ownLine) }
	switch {
	case d.lastValue >= 0:
		return d.own.AddAfter(d.lastValue, spell)
	case len(d.own.Entries) > 0:
		return d.own.Append(spell)
	case d.own.Inside == w.root.Span:
		return w.text.AppendLines(spell("", true))
	}
	if w.text.WantsLines(parent) && (parent.Kind == place.Object || v.IsFilled()) {
		d.own.Unit = style.Unit
	}
	return d.own.Append(spell)
}

// dottedPrefix returns the keys, each with its dot, that lead to an object which only dotted keys make.
func (w *writer) dottedPrefix(n *edit.Node) string {
	prefix, in := "", w.detail(n).in
	for ; n.Parent != nil && (w.detail(n).own == nil || n.Span.Start >= in.Inside.Start); n = n.Parent {
		prefix = n.Name + "." + prefix
	}
	return prefix
}

// Remove is edit.Writer's.
func (w *writer) Remove(n *edit.Node) []edit.Splice {
	w.checkSingle(n)
	fields := w.declarations(n, nil)
	var splices []edit.Splice
	// An object that only this field made has to be written out.
	if parent := n.Parent; parent.InParts && len(parent.Children) == 1 {
		splices = append(splices, edit.Splice{Span: fields[0].Entry, Text: strings.TrimSuffix(w.dottedPrefix(parent), ".") + ": {}"})
		fields = fields[1:]
	}
	for _, field := range fields {
		d := w.detail(field)
		w.h.Scan(int(d.in.Inside.End - d.in.Inside.Start)) // the most that its line can be
		splices = append(splices, d.in.Remove(d.index)...)
	}
	return splices
}

// declarations adds to found the entries that make up n: its own, and the fields outside it whose dotted keys lead into it.
func (w *writer) declarations(n *edit.Node, found []*edit.Node) []*edit.Node {
	w.h.Step(1)
	covered := false
	if len(found) > 0 {
		latest := found[len(found)-1].Entry
		covered = latest.Start <= n.Entry.Start && n.Entry.End <= latest.End
	}
	if !n.InParts && !covered {
		found = append(found, n)
	}
	for _, child := range n.Children {
		found = w.declarations(child, found)
	}
	return found
}
