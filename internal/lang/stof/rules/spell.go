package rules

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
)

// Spell returns the source text of a type, and false if the dialect would read that as another type.
func (d *Dialect) Spell(h *value.Heap, t *value.Type) (string, bool) {
	text := d.spell(h, t)
	read, err := d.ParseType(h, text)
	h.Release(128 * len(text))
	return text, err == nil && sameType(read, t)
}

// spell differs from Type.Text in that it is never cut short, and always keeps each `!`. A type is no deeper than
// source text may be.
func (d *Dialect) spell(h *value.Heap, t *value.Type) string {
	text := d.compose(t, func(part *value.Type) string { return d.spell(h, part) })
	h.Step(1 + len(text)/8)
	if t.NotNull {
		return d.markNotNull(t, text)
	}
	return text
}

// compose gives the text of t, apart from a final `!`, from the texts of its parts.
func (d *Dialect) compose(t *value.Type, textOf func(*value.Type) string) string {
	parts := make([]string, len(t.Args))
	for i, arg := range t.Args {
		parts[i] = textOf(arg)
		// Where a last `!` would be read as that of the whole union, the member needs parentheses too.
		takesMark := i == len(parts)-1 && strings.HasSuffix(parts[i], "!") && !d.Grammar.Has(edition.TightNotNull)
		if t.Form == value.FormUnion && (takesMark || isOpenEnded(arg) && !arg.NotNull) {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	switch t.Form {
	case value.FormTuple:
		return "(" + strings.Join(parts, ", ") + ")"
	case value.FormUnion:
		return strings.Join(parts, " | ")
	case value.FormBox:
		return "Box<" + parts[0] + ">"
	case value.FormPromise:
		return "Promise<" + parts[0] + ">"
	case value.FormList:
		return "list<" + parts[0] + ">"
	case value.FormSignature:
		text := "fn(" + strings.Join(parts, ", ") + ")"
		if t.Result != nil {
			text += " -> " + textOf(t.Result)
		}
		return text
	default:
		return strings.TrimSuffix(t.Text, "!")
	}
}

// isOpenEnded tells whether what follows the text of t could be read as a part of it.
func isOpenEnded(t *value.Type) bool { return t.Form == value.FormUnion || t.Result != nil }

func (d *Dialect) markNotNull(t *value.Type, text string) string {
	if t.Result != nil || t.Form == value.FormUnion && d.Grammar.Has(edition.TightNotNull) {
		return "(" + text + ")!"
	}
	return text + "!"
}

// sameType does not compare the texts of types with parts, since editions print those differently.
func sameType(a, b *value.Type) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Accepts == b.Accepts && a.Form == b.Form && a.Kind == b.Kind && a.Unit == b.Unit && a.NotNull == b.NotNull &&
		(len(a.Args) > 0 || a.Result != nil || strings.TrimSuffix(a.Text, "!") == strings.TrimSuffix(b.Text, "!")) &&
		slices.Equal(a.Path, b.Path) && slices.EqualFunc(a.Args, b.Args, sameType) && sameType(a.Result, b.Result)
}
