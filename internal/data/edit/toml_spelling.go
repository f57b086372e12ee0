package edit

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/place"
)

// notation returns the style for a new value in parent. It refuses v, which may be nil, if TOML cannot hold it.
func (w *tomlWriter) notation(parent *Node, v *Value, at source.Span) *Notation {
	if v != nil {
		checkFitsTOML(v, at)
	}
	style := &Notation{Heap: w.h, Key: w.key, String: w.basicString, Colon: " = ", Comma: ", ", Pad: " "}
	siblings := statements(parent)
	if len(siblings) == 0 {
		return style
	}
	last := siblings[len(siblings)-1]
	if parent.Kind == place.Object && w.text.slice(last.Key.End, last.Span.Start) == "=" {
		style.Colon = "="
	}
	if last.Kind == place.Object && len(last.Children) > 0 && w.text[last.Span.Start+1] != ' ' {
		style.Pad = ""
	}
	if strings.HasPrefix(last.Content, "'") {
		style.String = func(s string) string { return w.stringLike(s, "'") }
	}
	return style
}

func checkFitsTOML(v *Value, at source.Span) {
	switch {
	case v.Data.IsNull():
		Refuse(at, "TOML has no null", "unset removes a field")
	case v.Data.BigInt() != nil:
		Refuse(at, "TOML cannot hold an integer past 64 bits", "write it as a string")
	}
	for _, part := range v.Parts {
		checkFitsTOML(part, at)
	}
}

// spelled returns data as the format writes it after an equals sign.
func (w *tomlWriter) spelled(data value.Value) string {
	table := w.h.NewObject()
	table.Put(w.h, "a", data)
	return strings.TrimPrefix(exported(w.h, named("toml"), table.Value(), format.Host()), "a = ")
}

// basicString returns s in double quotes. They are JSON's, but for one more character that needs an escape.
func (w *tomlWriter) basicString(s string) string {
	return strings.ReplaceAll(QuoteJSON(w.h, s), "\x7f", `\u007f`)
}

// stringLike spells s in the quotes of old, if they can hold it. In the place of a date, it is one if it can be.
func (w *tomlWriter) stringLike(s, old string) string {
	isControl := func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' || r == 0x7F }
	fits := !strings.ContainsFunc(s, isControl)
	switch quotes := old[:min(len(old), 3)]; {
	case quotes == `'''` && fits && !strings.Contains(s, quotes), quotes == `"""` && fits:
		if quotes == `"""` {
			s = strings.NewReplacer(`\`, `\\`, `"""`, `""\"`).Replace(s)
		}
		// A line end right after the quotes does not count.
		if strings.HasPrefix(old[len(quotes):], "\n") || strings.HasPrefix(s, "\n") {
			s = "\n" + s
		}
		return quotes + s + quotes
	case old[0] == '\'' && fits && !strings.ContainsAny(s, "'\n"):
		return "'" + s + "'"
	case old[0]-'0' <= 9 && (strings.Contains(old, ":") || strings.Count(old, "-") == 2):
		return w.spelled(value.Temporal(s))
	}
	return w.basicString(s)
}

func (w *tomlWriter) key(name string) string {
	const bare = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"
	if name == "" || strings.Trim(name, bare) != "" {
		return w.basicString(name)
	}
	return name
}

// keyPath returns the dotted key that leads to n from the table from, or from the top if that is nil.
func (w *tomlWriter) keyPath(from, n *Node) string {
	return strings.TrimSuffix(w.keyPrefix(from, n), ".")
}

// keyPrefix is keyPath with a dot after each key.
func (w *tomlWriter) keyPrefix(from, n *Node) string {
	var keys []string
	for ; n != from && n.Parent != nil; n = n.Parent {
		if n.Parent.Kind == place.Object {
			keys = append(keys, w.key(n.Name)+".")
		}
	}
	slices.Reverse(keys)
	return strings.Join(keys, "")
}

// statement spells the line for v, to follow the statement before, which may be nil. The objects on the way become a
// dotted key, unless the neighbour is an inline table.
func (w *tomlWriter) statement(style *Notation, prefix string, v *Value, before *Node) string {
	key := prefix + w.key(v.Name)
	for v.OnTheWay && v.Kind == place.Object && (before == nil || before.Kind != place.Object) {
		v = v.Parts[0]
		key += "." + w.key(v.Name)
	}
	if before != nil && strings.HasPrefix(w.text.slice(before.Key.End, before.Span.Start), "  ") {
		// The equals signs are lined up.
		width := int(w.text.afterSpaces(before.Key.End) - w.text.afterSpaces(w.text.lineStart(before.Key.Start)))
		key += strings.Repeat(" ", max(width-len(key)-1, 0))
	}
	return key + style.Colon + style.Write(v, "", false)
}

// body spells the fields of a table, each after a line end.
func (w *tomlWriter) body(style *Notation, table *Value) string {
	out := value.Buffer{Heap: w.h}
	for _, field := range table.Parts {
		out.Add("\n" + w.statement(style, "", field, nil))
	}
	return out.Take()
}

// newSections spells a table, or a list of them, under headers that start with prefix.
func (w *tomlWriter) newSections(style *Notation, prefix string, v *Value) string {
	name := prefix + w.key(v.Name)
	for v.OnTheWay && v.Kind == place.Object && v.Parts[0].Kind == place.Object && v.Parts[0].IsFilled() {
		v = v.Parts[0]
		name += "." + w.key(v.Name)
	}
	if v.Kind == place.Object {
		return "[" + name + "]" + w.body(style, v)
	}
	out := value.Buffer{Heap: w.h}
	for i, table := range v.Parts {
		if i > 0 {
			out.Add("\n\n")
		}
		out.Add("[[" + name + "]]" + w.body(style, table))
	}
	return out.Take()
}
