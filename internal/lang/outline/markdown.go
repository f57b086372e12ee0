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
	w.block(item.doc)
	for _, group := range []struct {
		kind  kind
		title string
	}{{field, "Fields"}, {constraint, "Constraints"}, {macro, "Macros"}, {pattern, "Patterns"}, {function, "Functions"}} {
		if slices.ContainsFunc(item.members, func(m *Item) bool { return m.kind == group.kind && !m.isSection() }) {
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
	return item.kind == prototype || item.kind == root ||
		slices.ContainsFunc(item.members, func(m *Item) bool { return m.kind != field && m.kind != constraint || m.isSection() })
}

func (w writer) block(text string) {
	if text != "" {
		w.out.Add("\n" + text + "\n")
	}
}

// group writes the members of one kind. Prefix is the path of their holder.
func (w writer) group(holder *Item, k kind, prefix string) {
	gap := "\n"
	for _, item := range holder.members {
		switch {
		case item.kind != k || item.isSection():
		case k == function:
			w.block("### " + code(prefix+item.name))
			w.declaration(item.head)
			w.block(item.doc)
		default:
			w.out.Add(gap)
			w.bullet(item, "")
			gap = ""
		}
	}
}

func (w writer) bullet(item *Item, indent string) {
	w.out.Heap.Step(1)
	lines := strings.Split(item.head, "\n")
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	w.out.Add(indent + "- " + code(strings.Join(lines, " ")))
	lead := ": "
	for line := range strings.SplitSeq(item.doc, "\n") {
		if line != "" {
			w.out.Add(lead + line)
		}
		w.out.AddByte('\n')
		lead = indent + "  "
	}
	for _, member := range item.members {
		w.bullet(member, indent+"  ")
	}
}

func (w writer) sections(holder *Item, prefix string) {
	for _, item := range holder.members {
		if !item.isSection() {
			continue
		}
		path, title := prefix+item.name, "Object"
		switch item.kind {
		case prototype:
			title = "Type"
		case root:
			path, title = item.name, "Root"
		default:
		}
		w.block("## " + title + " " + code(path))
		if item.head != "" && item.head != item.name {
			w.declaration(item.head)
		}
		w.block(item.doc)
		for _, k := range []kind{field, constraint, pattern, function} {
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
		if run++; c != '`' {
			run = 0
		}
		least = max(least, run+1)
	}
	return strings.Repeat("`", least)
}
