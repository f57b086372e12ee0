package pdf

import (
	"math"
	"strings"

	"example.com/weft/internal/core/value"
)

// interpreter follows content streams, and hands each glyph with its place to a layout.
type interpreter struct {
	*reader
	layout  layout
	fonts   map[*object]*font // by the address of the first key of each one's dictionary
	drawing map[int64]bool    // the forms that are being drawn, one inside another
	glyph   value.Buffer      // the text of the glyph at hand

	// marks counts the open sections of marked content. The one at the depth replacedAt, unless that is zero, says what
	// its glyphs stand for: replacement, until the first of them has been shown.
	marks, replacedAt int
	replacement       string
}

// graphicsState is what the operators q and Q save and restore, as far as text depends on it.
type graphicsState struct {
	transform                              matrix // to the page
	font                                   *font
	size, scale, leading, charGap, wordGap float64
}

// content is the state of one page or form.
type content struct {
	graphicsState
	resources  object
	saved      []graphicsState
	text, line matrix // where the next glyph goes, and where its line started
}

func extractText(r *reader) value.Value {
	out := &value.Buffer{Heap: r.h}
	t := &interpreter{reader: r, fonts: make(map[*object]*font), drawing: make(map[int64]bool), glyph: value.Buffer{Heap: r.h}}
	r.pages(func(page, resources object) {
		before := len(out.Data)
		if before > 0 {
			out.AddByte('\n')
		}
		t.layout, t.marks, t.replacedAt = layout{out: out}, 0, 0
		t.run(r.get(page, "Contents").list(), resources, graphicsState{transform: translation(0, 0), font: t.font(object{}), scale: 1})
		if !t.layout.finish() {
			out.Data = out.Data[:before]
		}
	})
	return value.Str(out.Take())
}

// run follows the streams of a page or a form, which are one text that may be cut between any two tokens.
func (t *interpreter) run(streams []object, resources object, state graphicsState) {
	c := &content{graphicsState: state, resources: resources, text: translation(0, 0), line: translation(0, 0)}
	var latest operands
	for _, part := range streams {
		s := &scanner{h: t.h, rest: t.content(t.resolve(part))}
		size := len(s.rest)
		for o := s.next(); o.kind != end; o = s.next() {
			if o.kind != keyword {
				copy(latest[:], latest[1:])
				latest[len(latest)-1] = o
				continue
			}
			if o.text == "ID" {
				s.skipInlineImage()
			}
			t.operate(c, o.text, &latest)
			latest = operands{}
			s.release()
		}
		if len(t.get(t.resolve(part), "Filter").list()) > 0 {
			t.h.Release(size)
		}
	}
}

// operands holds the latest objects before an operator.
type operands [6]object

// back returns the nth operand from the end, the last being the first.
func (o *operands) back(n int) object { return o[len(o)-n] }

func (t *interpreter) operate(c *content, operator string, args *operands) {
	last := args.back(1)
	switch operator {
	case "q":
		if len(c.saved) == cap(c.saved) {
			t.h.Charge(2 * (len(c.saved) + 1) * 96)
		}
		c.saved = append(c.saved, c.graphicsState)
	case "Q":
		if top := len(c.saved) - 1; top >= 0 {
			c.graphicsState, c.saved = c.saved[top], c.saved[:top]
		}
	case "cm":
		c.transform = matrixOf(args[:]).then(c.transform)
	case "Do":
		t.draw(t.get(t.get(c.resources, "XObject"), last.text), c)
	case "BT":
		c.startLine(translation(0, 0))
	case "ET":
		t.layout.endBlock()
	case "Tf":
		c.font = t.font(t.get(t.get(c.resources, "Font"), args.back(2).text))
		c.size = last.real
	case "Tc":
		c.charGap = last.real
	case "Tw":
		c.wordGap = last.real
	case "Tz":
		c.scale = last.real / 100
	case "TL":
		c.leading = last.real
	case "Tm":
		c.startLine(matrixOf(args[:]))
	case "TD":
		c.leading = -last.real
		c.moveLine(args.back(2).real, last.real)
	case "Td":
		c.moveLine(args.back(2).real, last.real)
	case "T*":
		c.moveLine(0, -c.leading)
	case `"`:
		c.wordGap, c.charGap = args.back(3).real, args.back(2).real
		fallthrough
	case "'":
		c.moveLine(0, -c.leading)
		fallthrough
	case "Tj", "TJ":
		t.show(c, last)
	case "BMC", "BDC":
		t.beginMark(last)
	case "EMC":
		t.endMark()
	}
}

func (c *content) startLine(at matrix) { c.text, c.line = at, at }

func (c *content) moveLine(x, y float64) { c.startLine(translation(x, y).then(c.line)) }

// forward returns the move by a distance in the direction of writing.
func (c *content) forward(distance float64) matrix {
	if c.font.vertical {
		return translation(0, -distance)
	}
	return translation(distance*c.scale, 0)
}

func (t *interpreter) beginMark(properties object) {
	t.marks++
	if actual := t.entry(properties, "ActualText"); actual.kind == text && t.replacedAt == 0 {
		t.replacedAt, t.replacement = t.marks, actual.text
	}
}

func (t *interpreter) endMark() {
	if t.marks == t.replacedAt {
		t.replacedAt = 0
	}
	t.marks = max(t.marks-1, 0)
}

// font prepares each font once. A missing one reads as a plain Latin font.
func (t *interpreter) font(o object) *font {
	var key *object
	if len(o.items) > 0 {
		key = &o.items[0]
	}
	if t.fonts[key] == nil {
		t.fonts[key] = t.newFont(o)
	}
	return t.fonts[key]
}

func (t *interpreter) show(c *content, operand object) {
	for _, piece := range operand.list() {
		if piece.kind == text && piece.text != "" {
			t.showCodes(c, piece.text)
		} else {
			c.text = c.forward(-piece.real / 1000 * c.size).then(c.text)
		}
	}
}

func (t *interpreter) showCodes(c *content, codes string) {
	// Some producers make the gap between two words by spacing out a string of two letters. Otherwise, the spacing of
	// a word's letters does not cut it.
	spacedOut := len(codes) > 2*c.font.codeLength(codes) && c.charGap < math.Abs(c.size)/2
	for codes != "" {
		t.h.Step(6 + len(c.font.spaces))
		code := codes[:min(c.font.codeLength(codes), len(codes))]
		codes = codes[len(code):]
		width := c.font.width(bigEndian(code)) * c.size
		advance := width + c.charGap
		if spacedOut {
			width = advance
		}
		if code == " " {
			advance += c.wordGap
		}
		t.layout.add(t.textOf(c.font, code), c.place(width))
		c.text = c.forward(advance).then(c.text)
	}
}

// place returns where a glyph of some width stands on the page, if it comes next.
func (c *content) place(width float64) glyphPlace {
	toPage := c.text.then(c.transform)
	start := toPage.origin()
	return glyphPlace{
		start:     start,
		end:       c.forward(width).then(toPage).origin(),
		direction: c.forward(math.Copysign(1, c.size)).then(toPage).origin().minus(start).unit(),
		size:      math.Abs(c.size) * c.font.height * math.Hypot(toPage[2], toPage[3]),
	}
}

// textOf returns the text of a code, which is valid until the next call.
func (t *interpreter) textOf(f *font, code string) string {
	t.glyph.Data = t.glyph.Data[:0]
	if t.replacedAt == 0 {
		f.addText(&t.glyph, code)
	} else {
		addTextString(&t.glyph, t.replacement)
		t.replacement = ""
	}
	return value.StringView(t.glyph.Data)
}

// addTextString appends a string that is text by itself, and not the codes of a font.
func addTextString(out *value.Buffer, stored string) {
	if units, wide := strings.CutPrefix(stored, "\xfe\xff"); wide {
		addUTF16(out, units, 0)
	} else if plain, marked := strings.CutPrefix(stored, "\uFEFF"); marked {
		out.Add(strings.ToValidUTF8(plain, unknownCharacter))
	} else {
		for _, c := range []byte(stored) {
			out.Add(string(rune(c)))
		}
	}
}

func (t *interpreter) draw(form object, outer *content) {
	if form.kind != stream || !t.get(form, "Subtype").is("Form") || t.drawing[form.number] {
		return
	}
	resources := t.get(form, "Resources")
	if resources.kind != dictionary {
		resources = outer.resources
	}
	state := outer.graphicsState
	state.transform = matrixOf(t.get(form, "Matrix").items).then(state.transform)
	t.drawing[form.number] = true
	checkDepth(t.h, len(t.drawing))
	t.run([]object{form}, resources, state)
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
