package format

import (
	"strings"
	"unicode"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

func iniFormat() *Format { return settingsFormat("ini", open, parseINI, encodeINI) }

// iniComments is the characters that start a comment.
const iniComments = ";#"

type iniDecoder struct {
	reader
	top      settings
	sections map[string]settings
}

// iniLine is a line that is neither blank nor a comment.
type iniLine struct {
	start, end int // without the indentation
	indent     int
	gap        int // the blank lines above it
}

func parseINI(r reader) (value.Value, *place.Node) {
	// No two programs agree on what a repeated key means, so it is always reported.
	c := *r.c
	c.WarnDuplicates = true
	r.c = &c
	d := iniDecoder{reader: r, top: r.newSettings(0, len(r.text)), sections: make(map[string]settings)}
	section := d.top
	for line := d.line(0); line.start < len(d.text); {
		if d.text[line.start] == '[' {
			section = d.section(line)
			line = d.line(line.end + 1)
		} else {
			line = d.setting(section, line)
		}
	}
	return d.top.object.Value(), d.top.node
}

// line returns the first line from an offset on. If there is none, it starts at the end of the text.
func (d *iniDecoder) line(at int) iniLine {
	for gap := 0; at < len(d.text); {
		start, end := d.lineStart(at), d.lineEnd(at)
		if start == end {
			gap++
		} else if strings.IndexByte(iniComments, d.text[start]) < 0 {
			return iniLine{start, end, len(strings.TrimPrefix(d.text[at:start], "\uFEFF")), gap}
		}
		at = end + 1
	}
	return iniLine{start: len(d.text), end: len(d.text)}
}

// sectionName reads a line such as `[name] ; comment`, and returns its length without the comment.
func sectionName(line string) (name string, length int, ok bool) {
	for i := range len(line) {
		if line[i] != ']' {
			continue
		}
		if rest := strings.TrimLeft(line[i+1:], blanks); rest == "" || strings.IndexByte(iniComments, rest[0]) >= 0 {
			return strings.Trim(line[1:i], blanks), i + 1, true
		}
	}
	return "", 0, false
}

// section returns the section that a line opens, or opens again.
func (d *iniDecoder) section(line iniLine) settings {
	name, length, ok := sectionName(d.text[line.start:line.end])
	if !ok {
		d.failAt(line.start, line.end, "the line of a section must end in `]`")
	}
	if section, opened := d.sections[name]; opened {
		return section
	}
	if _, taken := d.top.object.Get(name); taken {
		d.failAt(line.start, line.start+length, "the section %s has the name of a setting above the first section", quoted(name))
	}
	d.h.Charge(96)
	name = d.keep(name).Str()
	section := d.newSettings(line.start, line.start+length)
	d.sections[name] = section
	d.top.object.Put(d.h, name, section.object.Value())
	placeField(d.top.node, name, source.NewSpan(line.start, line.start+length), section.node)
	return section
}

// iniSeparator returns the offset of the sign between a key and its value, or -1. A colon before an equals sign is
// part of the key unless white space follows it.
func iniSeparator(line string) int {
	equals := strings.IndexByte(line, '=')
	if equals < 0 {
		return strings.IndexByte(line, ':')
	}
	if colon := strings.Index(line[:equals], ": "); colon >= 0 {
		return colon
	}
	return equals
}

// setting reads a key and its value, and returns the line after them.
func (d *iniDecoder) setting(to settings, line iniLine) (next iniLine) {
	text := d.text[line.start:line.end]
	separator := iniSeparator(text[:beforeComment(text, iniComments)])
	if separator <= 0 {
		value.Abort(d.errorAt(line.start, line.end, "expected `name = value` or `[section]`").
			WithHint("write `name =` for an empty value, indent a line that continues one, and start a comment with ; or #"))
	}
	name := strings.TrimRight(text[:separator], padding)
	content, start, end := d.value(line.start+separator+1, line.end)
	joined := value.Buffer{Heap: d.h}
	joined.Add(content)
	for next = d.line(line.end + 1); next.indent > line.indent; next = d.line(next.end + 1) {
		more := d.text[next.start:next.end]
		if content != "" && standsAlone(more) {
			break
		}
		for range next.gap + 1 {
			joined.AddByte('\n')
		}
		more = more[:beforeComment(more, iniComments)]
		joined.Add(more)
		end = next.start + len(more)
	}
	d.set(to, d.keep(name).Str(), source.NewSpan(line.start, line.start+len(name)), value.Str(joined.Take()), start, end)
	return next
}

// standsAlone tells whether an indented line is plainly a setting or a section, and so continues no value.
func standsAlone(line string) bool {
	if line[0] == '[' {
		_, _, ok := sectionName(line)
		return ok
	}
	rest := strings.TrimLeft(strings.TrimLeftFunc(line, func(r rune) bool { return !endsEnvName(r) }), blanks)
	return strings.HasPrefix(rest, "=") && !strings.HasPrefix(rest, "==")
}

// value reads the rest of a line. Quotes count only if they are around all of the value, and know no escapes.
func (d *iniDecoder) value(after, lineEnd int) (content string, start, end int) {
	start = d.skipPadding(after)
	text := d.text[start:lineEnd]
	if strings.HasPrefix(text, `"`) || strings.HasPrefix(text, "'") {
		inside, rest, closed := strings.Cut(text[1:], text[:1])
		if closed && beforeComment(" "+rest, iniComments) == 0 {
			return inside, start, start + len(inside) + 2
		}
	}
	// A value may start with a number sign, as a colour does.
	if len(text) > 1 && text[0] == '#' && strings.IndexByte(blanks, text[1]) < 0 {
		after = start
	}
	end = after + beforeComment(d.text[after:lineEnd], iniComments)
	start = min(start, end)
	return d.text[start:end], start, end
}

// encodeINI writes the plain values first, since one that followed a section would belong to it.
func encodeINI(e *settingsEncoder, o *value.Object) {
	start := len(e.out.Data)
	for name, v := range o.Fields {
		if v.Object() == nil {
			e.setting(name, v, e.iniSetting)
		}
	}
	for name, section := range o.Fields {
		if section.Object() == nil {
			continue
		}
		e.enterKey(name)
		if back, _, _ := sectionName("[" + name + "]"); back != name || e.has(name, unicode.IsControl) {
			e.refuse("%s cannot be the name of a section", quoted(name))
		}
		if len(e.out.Data) > start {
			e.out.AddByte('\n')
		}
		e.out.Add("[" + name + "]\n")
		for name, v := range section.Object().Fields {
			e.setting(name, v, e.iniSetting)
		}
		e.leave()
	}
}

// iniSetting writes the first spelling that reads back. The format has no escapes, so there may be none.
func (e *settingsEncoder) iniSetting(name, text string) {
	if e.has(name, unicode.IsControl) || !e.readsBack(name+" =", name, "") {
		e.refuse("%s cannot be the name of a setting", quoted(name))
	}
	if strings.ContainsAny(text, "\r\x00") {
		e.refuse("it has a control character, which the format ini cannot hold")
	}
	scratch := 8 * (len(name) + len(text))
	e.out.Heap.Charge(scratch)
	defer e.out.Heap.Release(scratch)
	first, rest, several := strings.Cut(text, "\n")
	if several {
		rest = "\n  " + strings.ReplaceAll(rest, "\n", "\n  ")
	}
	for _, quote := range []string{"", `"`, "'"} {
		line := strings.TrimRight(name+" = "+quote+first+quote, " ") + rest
		if e.readsBack(line, name, text) {
			e.out.Add(line)
			return
		}
	}
	e.refuse("the format ini has no escapes, so this text would not read back the same")
}

// readsBack tells whether lines are read as one setting with that name and text.
func (e *settingsEncoder) readsBack(lines, name, text string) bool {
	var read value.Value
	err := value.Guard(func() error {
		read, _ = parseINI(reader{h: e.out.Heap, c: new(Conventions), text: lines, pinned: true})
		return nil
	})
	if err != nil {
		if fault := source.Flatten(err)[0]; fault.Kind != source.Syntax {
			value.Abort(fault)
		}
		return false
	}
	got, _ := read.Object().Get(name)
	return read.Object().Len() == 1 && got.IsStr() && got.Str() == text
}
