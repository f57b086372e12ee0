package pdf

import (
	"strings"

	"example.com/weft/internal/core/value"
)

// typist gathers the text that content streams show.
type typist struct {
	*reader
	out     *value.Buffer
	fonts   map[*object]*font // by the address of the first key of each one's dictionary
	drawing map[int64]bool    // the forms that are being drawn, one inside another
}

func extractText(r *reader) value.Value {
	t := &typist{reader: r, out: &value.Buffer{Heap: r.h}, fonts: make(map[*object]*font), drawing: make(map[int64]bool)}
	r.pages(func(page, resources object) {
		before := len(t.out.Data)
		if before > 0 {
			t.out.AddByte('\n')
		}
		start := len(t.out.Data)
		if t.run(r.get(page, "Contents").list(), resources, t.font(object{})); len(t.out.Data) == start {
			t.out.Data = t.out.Data[:before]
		}
	})
	return value.Str(t.out.Take())
}

// run follows the streams of a page or a form, which are one text that may be cut between any two tokens.
func (t *typist) run(streams []object, resources object, current *font) {
	var (
		operands [2]object // the latest two
		saved    []*font
		deepest  int
	)
	for _, part := range streams {
		s := &scanner{h: t.h, rest: t.content(t.resolve(part))}
		size := len(s.rest)
		for o := s.next(); o.kind != end; o = s.next() {
			if o.kind != keyword {
				operands = [2]object{operands[1], o}
				continue
			}
			switch o.text {
			case "Tj", "TJ", "'", `"`:
				t.show(current, operands[1])
			case "ET":
				t.out.AddByte('\n')
			case "Tf":
				current = t.font(t.get(t.get(resources, "Font"), operands[0].text))
			case "q":
				if saved = append(saved, current); len(saved) > deepest {
					t.h.Charge(16)
					deepest++
				}
			case "Q":
				if last := len(saved) - 1; last >= 0 {
					current, saved = saved[last], saved[:last]
				}
			case "Do":
				t.draw(t.get(t.get(resources, "XObject"), operands[1].text), resources, current)
			case "ID":
				s.skipInlineImage()
			}
			operands = [2]object{}
			s.release()
		}
		if len(t.get(t.resolve(part), "Filter").list()) > 0 {
			t.h.Release(size)
		}
	}
}

// font prepares each font once. A missing one reads as a plain Latin font.
func (t *typist) font(o object) *font {
	var key *object
	if len(o.items) > 0 {
		key = &o.items[0]
	}
	if t.fonts[key] == nil {
		t.fonts[key] = t.newFont(o)
	}
	return t.fonts[key]
}

func (t *typist) show(f *font, operand object) {
	for _, piece := range operand.list() {
		if piece.kind == text {
			f.decode(t.out, piece.text)
		}
	}
}

func (t *typist) draw(form, outer object, current *font) {
	if form.kind != stream || !t.get(form, "Subtype").is("Form") || t.drawing[form.number] {
		return
	}
	resources := t.get(form, "Resources")
	if resources.kind != dictionary {
		resources = outer
	}
	t.drawing[form.number] = true
	checkDepth(t.h, len(t.drawing))
	t.run([]object{form}, resources, current)
	delete(t.drawing, form.number)
}

// skipInlineImage passes over bytes of any kind, up to an EI that stands alone and has text after it.
func (s *scanner) skipInlineImage() {
	isBinary := func(c rune) bool { return c > '~' || c < ' ' && !isSpace(byte(c)) }
	for {
		at := strings.Index(s.rest, "EI")
		if at < 0 {
			s.take(len(s.rest))
			return
		}
		before := s.take(at + 2)[:at]
		ended := at > 0 && (isSpace(before[at-1]) || before[at-1] == '>')
		if ended && (s.rest == "" || isSpace(s.rest[0])) && !strings.ContainsFunc(s.rest[:min(len(s.rest), 6)], isBinary) {
			return
		}
	}
}
