package pdf

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"
)

// metrics is how far a font's glyphs advance, in units of its size.
type metrics struct {
	widths   []widthRange // in order
	fallback float64
	// height is 1, except in a font that is drawn at a scale of its own.
	height   float64
	vertical bool
}

// widthRange is the codes from low to high, which are equally wide.
type widthRange struct {
	low, high uint64
	width     float64
}

func (m *metrics) width(code uint64) float64 {
	i := sort.Search(len(m.widths), func(i int) bool { return m.widths[i].low > code }) - 1
	if i < 0 || code > m.widths[i].high {
		return m.fallback
	}
	return m.widths[i].width
}

func (r *reader) addWidth(m *metrics, low, high int64, width float64) {
	r.h.Charge(48)
	r.h.Step(16)
	m.widths = append(m.widths, widthRange{uint64(low), uint64(high), width})
}

func (r *reader) simpleMetrics(font object, encoding *[256]string) metrics {
	m := metrics{height: 1, fallback: r.get(r.get(font, "FontDescriptor"), "MissingWidth").real / 1000}
	listed := r.get(font, "Widths").list()
	if listed == nil {
		standard := standardWidths(r.get(font, "BaseFont").text)
		m.fallback = float64(standard['n'-' ']) / 1000
		for code, text := range encoding {
			if len(text) == 1 && ' ' <= text[0] && text[0] <= '~' {
				r.addWidth(&m, int64(code), int64(code), float64(standard[text[0]-' '])/1000)
			}
		}
		return m
	}
	unit, drawn := 0.001, r.get(font, "Subtype").is("Type3")
	if drawn {
		unit = math.Abs(r.item(r.get(font, "FontMatrix"), 0).real)
	}
	first := max(r.get(font, "FirstChar").integer(0), 0)
	for i, width := range listed[:min(len(listed), len(encoding))] {
		r.addWidth(&m, first+int64(i), first+int64(i), r.resolve(width).real*unit)
	}
	if drawn {
		m.height = cmp.Or(2*m.meanWidth(), 1) // the mean letter is about half as wide as its font is high
	}
	return m
}

func (m *metrics) meanWidth() float64 {
	sum, count := 0.0, 0
	for _, w := range m.widths {
		if w.width > 0 {
			sum += w.width
			count++
		}
	}
	return sum / float64(max(count, 1))
}

// compositeMetrics takes each code for the number of its glyph, as it is in the encodings that nearly all files use.
func (r *reader) compositeMetrics(font object) metrics {
	m := metrics{height: 1, fallback: 1, vertical: strings.HasSuffix(r.get(font, "Encoding").text, "-V")}
	if m.vertical {
		return m
	}
	glyphs := r.item(r.get(font, "DescendantFonts"), 0)
	if usual := r.get(glyphs, "DW"); usual.kind == number {
		m.fallback = usual.real / 1000
	}
	// The list has runs of the forms `first [w w …]` and `first last w`.
	runs := r.get(glyphs, "W")
	for i := 0; i+1 < len(runs.items); i += 2 {
		first, second := r.item(runs, i).integer(0), r.item(runs, i+1)
		if second.kind != array {
			r.addWidth(&m, first, second.integer(0), r.item(runs, i+2).real/1000)
			i++
			continue
		}
		r.h.Step(1)
		for j, width := range second.items {
			r.addWidth(&m, first+int64(j), first+int64(j), r.resolve(width).real/1000)
		}
	}
	slices.SortStableFunc(m.widths, func(a, b widthRange) int { return cmp.Compare(a.low, b.low) })
	return m
}
