package rules

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
)

// Spell returns the source text of a type, and false if the dialect would read that as another type.
func (d *Dialect) Spell(h *value.Heap, t *value.Type) (string, bool) {
	text := spell(h, t)
	read, err := d.ParseType(h, text)
	h.Release(128 * len(text))
	return text, err == nil && sameType(read, t)
}

// spell differs from Type.Text in that it keeps each `!`. A type is no deeper than source text may be.
func spell(h *value.Heap, t *value.Type) string {
	parts := make([]string, len(t.Args))
	for i, arg := range t.Args {
		parts[i] = spell(h, arg)
	}
	text := t.Text
	switch t.Form {
	case value.FormTuple:
		text = "(" + strings.Join(parts, ", ") + ")"
	case value.FormUnion:
		text = strings.Join(parts, " | ")
	case value.FormBox:
		text = "Box<" + parts[0] + ">"
	case value.FormPromise:
		text = "Promise<" + parts[0] + ">"
	default:
	}
	if h.Step(1 + len(text)/8); t.NotNull {
		text += "!"
	}
	return text
}

func sameType(a, b *value.Type) bool {
	return a.Accepts == b.Accepts && a.Form == b.Form && a.Kind == b.Kind && a.Unit == b.Unit && a.NotNull == b.NotNull &&
		a.Text == b.Text && slices.Equal(a.Path, b.Path) && slices.EqualFunc(a.Args, b.Args, sameType)
}
