package outline

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
)

// Markdown writes the outline of a document under a title. Language is the name that its code blocks are marked with.
func (item *Item) Markdown(out *value.Buffer, title, language string) {
	w := writer{out, language}
	out.Add("# " + title + "\n")
	w.block(item.Doc)
	for _, group := range []struct {
		kind  Kind
		title string
	}{{Field, "Fields"}, {Constraint, "Constraints"}, {Macro, "Macros"}, {Pattern, "Patterns"}, {Function, "Functions"}} {
		if slices.ContainsFunc(item.Members, func(m *Item) bool { return m.Kind == group.kind && !m.isSection() }) {
			w.block("## " + group.title)
			w.group(item, group.kind, "")
		}
	}
	w.sections(item, "")
}

type writer struct {
	out      *value.Buffer
	language string
}

// isSection tells whether an item has a heading of its own. Objects of plain data are listed among the fields.
func (item *Item) isSection() bool {
	return item.Kind == Type || item.Kind == Root ||
		slices.ContainsFunc(item.Members, func(m *Item) bool { return m.Kind != Field && m.Kind != Constraint || m.isSection() })
}

func (w writer) block(text string) {
	if text != "" {
		w.out.Add("\n" + text + "\n")
	}
}

// group writes the members of one kind. Prefix is the path of their holder.
func (w writer) group(holder *Item, k Kind, prefix string) {
	gap := "\n"
	for _, item := range holder.Members {
		switch {
		case item.Kind != k || item.isSection():
		case k == Function:
			w.block("### " + code(prefix+item.Name))
			w.declaration(item.Head)
			w.block(item.Doc)
		default:
			w.out.Add(gap)
			w.bullet(item, "")
			gap = ""
		}
	}
}

func (w writer) bullet(item *Item, indent string) {
	w.out.Heap.Step(1)
	lines := strings.Split(item.Head, "\n")
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	w.out.Add(indent + "- " + code(strings.Join(lines, " ")))
	lead := ": "
	for line := range strings.SplitSeq(item.Doc, "\n") {
		if line != "" {
			w.out.Add(lead + line)
		}
		w.out.AddByte('\n')
		lead = indent + "  "
	}
	for _, member := range item.Members {
		w.bullet(member, indent+"  ")
	}
}

func (w writer) sections(holder *Item, prefix string) {
	for _, item := range holder.Members {
		if !item.isSection() {
			continue
		}
		path, title := prefix+item.Name, "Object"
		switch item.Kind {
		case Type:
			title = "Type"
		case Root:
			path, title = item.Name, "Root"
		default:
		}
		w.block("## " + title + " " + code(path))
		if item.Head != "" && item.Head != item.Name {
			w.declaration(item.Head)
		}
		w.block(item.Doc)
		for _, k := range []Kind{Field, Constraint, Pattern, Function} {
			w.group(item, k, path+".")
		}
		w.sections(item, path+".")
	}
}

func (w writer) declaration(text string) {
	fence := ticks(text, 3)
	w.block(fence + w.language + "\n" + text + "\n" + fence)
}

// code quotes text as a code span.
func code(text string) string {
	text = strings.ReplaceAll(text, "\n", " ")
	quote := ticks(text, 1)
	if len(quote) > 1 || text == "" {
		text = " " + text + " "
	}
	return quote + text + quote
}

// ticks returns a run of at least so many backticks, longer than any in text.
func ticks(text string, least int) string {
	run := 0
	for _, c := range []byte(text) {
		run++
		if c != '`' {
			run = 0
		}
		least = max(least, run+1)
	}
	return strings.Repeat("`", least)
}
