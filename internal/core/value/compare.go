package value

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"example.com/weft/internal/core/unit"
)

// Equality is one language's ==. All of them look through cells and compare collections by content.
type Equality struct {
	InCommonUnit bool        // see CompareNumbers
	Ratios       unit.Ratios // by which measures reach their common unit
	DeepObjects  bool        // objects are equal if their fields are, in any order, and not only if they are the same
	// UnitsMustAgree is set if numbers of different dimensions are unequal, unless one is a plain zero.
	UnitsMustAgree bool
	// Other decides for versions, prompts, and values of different kinds. If it is nil they are unequal, unless
	// they are the same.
	Other func(h *Heap, a, b Value) bool
}

// Equal compares a and b.
func (eq *Equality) Equal(h *Heap, a, b Value) bool { return eq.equal(h, a, b, a, 0) }

// CompareNumbers is the order of two numbers that agrees with Equal; ordered is false if either is NaN.
func (eq *Equality) CompareNumbers(a, b Value) (order int, ordered bool) {
	ua, ub := a.Unit(), b.Unit()
	if !eq.InCommonUnit || ua == unit.None || ua.Dimension() != ub.Dimension() {
		return CompareNumbers(a, b, false)
	}
	if math.IsNaN(a.Float()) || math.IsNaN(b.Float()) {
		return 0, false
	}
	return eq.Ratios.Compare(a.Float(), ua, b.Float(), ub), true
}

func (eq *Equality) equal(h *Heap, a, b, top Value, depth int) bool {
	a, b = h.Content(a), h.Content(b)
	kind := a.Kind()
	switch {
	case Numbers.Has(kind) && b.IsNumber():
		h.Step(max(a.Words(), b.Words()) - 1)
		order, ordered := eq.CompareNumbers(a, b)
		agree := !eq.UnitsMustAgree || a.Unit().Dimension() == b.Unit().Dimension() || min(a.Unit(), b.Unit()) == unit.None && a.ToFloat() == 0
		return ordered && order == 0 && agree
	case kind != b.Kind() || kind == KindVersion || kind == KindPrompt:
		return a == b || eq.Other != nil && eq.Other(h, a, b)
	case kind == KindStr || kind == KindBlob:
		h.Scan(min(len(a.Str()), len(b.Str())))
		return a.Str() == b.Str()
	case Sequences.Has(kind):
		h.Descend(top, depth)
		return slices.EqualFunc(a.List().Items(), b.List().Items(), func(x, y Value) bool {
			h.Step(1)
			return eq.equal(h, x, y, top, depth+1)
		})
	case Sorted.Has(kind):
		h.Descend(top, depth)
		return eq.maps(h, a.Map(), b.Map(), top, depth+1)
	case kind == KindObject && eq.DeepObjects:
		h.Descend(top, depth)
		return eq.objects(h, a.Object(), b.Object(), top, depth+1)
	}
	return a == b
}

func (eq *Equality) maps(h *Heap, a, b *Map, top Value, depth int) bool {
	if a.Len() != b.Len() {
		return false
	}
	h.sortWithin(a, top, depth)
	h.sortWithin(b, top, depth)
	for i := range a.Len() {
		h.Step(1)
		keyA, x := a.At(h, i)
		keyB, y := b.At(h, i)
		if !eq.equal(h, keyA, keyB, top, depth) || !eq.equal(h, x, y, top, depth) {
			return false
		}
	}
	return true
}

func (eq *Equality) objects(h *Heap, a, b *Object, top Value, depth int) bool {
	if a.Len() != b.Len() {
		return false
	}
	for name, x := range a.Fields {
		h.Step(1 + len(name)/bytesPerStep)
		if y, ok := b.Get(name); !ok || !eq.equal(h, x, y, top, depth) {
			return false
		}
	}
	return true
}

// rank places the kinds in the total order.
var rank = [kindHole]uint8{
	KindVoid: 0, KindBool: 1,
	KindInt: 2, KindFloat: 2, KindInt32: 2, KindFloat32: 2, KindMeasure: 2, KindBigInt: 2, KindRational: 2,
	KindDecimal: 2,
	KindStr:     3, KindPrompt: 4, KindObject: 5, KindFunc: 6, KindList: 7, KindTuple: 8, KindBlob: 9, KindSet: 10,
	KindMap: 11, KindData: 12, KindVersion: 13, KindPromise: 14, KindGenerator: 15, KindNull: 16,
}

// Compare is the total order of sets, map keys and sorting. It charges a step.
func (h *Heap) Compare(a, b Value) int { return h.compare(a, b, a, 0) }

func (h *Heap) compare(a, b, top Value, depth int) int {
	h.Step(1)
	if a.IsInt() && b.IsInt() {
		return cmp.Compare(a.Int(), b.Int())
	}
	a, b = h.Content(a), h.Content(b)
	kind := a.Kind()
	if order := cmp.Compare(rank[kind], rank[b.Kind()]); order != 0 {
		return order
	}
	switch kind {
	case KindVoid, KindNull, KindBool:
		return cmp.Compare(a.n, b.n)
	case KindStr, KindBlob:
		h.Scan(min(len(a.Str()), len(b.Str())))
		return strings.Compare(a.Str(), b.Str())
	case KindObject, KindFunc, KindData, KindPromise, KindGenerator:
		return cmp.Compare(a.seq(), b.seq())
	case KindVersion:
		h.Step((a.Version().textLen() + b.Version().textLen()) / 4)
		return CompareVersions(a.Version(), b.Version(), false)
	case KindPrompt:
		h.Descend(top, depth)
		p, q := a.Prompt(), b.Prompt()
		h.Scan(len(p.Tag) + len(p.Text))
		return cmp.Or(strings.Compare(p.Tag, q.Tag), strings.Compare(p.Text, q.Text),
			h.compare(p.Children.Value(), q.Children.Value(), top, depth))
	case KindList, KindTuple:
		h.Descend(top, depth)
		return slices.CompareFunc(a.List().Items(), b.List().Items(), func(x, y Value) int {
			return h.compare(x, y, top, depth+1)
		})
	case KindSet, KindMap:
		h.Descend(top, depth)
		return h.compareMaps(a.Map(), b.Map(), top, depth+1)
	default:
		h.Step(max(a.Words(), b.Words()) - 1)
		if order, ordered := CompareNumbers(a, b, false); ordered {
			return order
		}
		return cmp.Compare(a.ToFloat(), b.ToFloat())
	}
}

func (h *Heap) compareMaps(a, b *Map, top Value, depth int) int {
	h.sortWithin(a, top, depth)
	h.sortWithin(b, top, depth)
	for i := range min(a.Len(), b.Len()) {
		keyA, x := a.At(h, i)
		keyB, y := b.At(h, i)
		if order := h.compare(keyA, keyB, top, depth); order != 0 {
			return order
		}
		if order := h.compare(x, y, top, depth); order != 0 {
			return order
		}
	}
	return cmp.Compare(a.Len(), b.Len())
}

// sortWithin sorts a map that stands at depth. That compares its keys, which starts a new count.
func (h *Heap) sortWithin(m *Map, top Value, depth int) {
	if !m.inOrder() {
		defer h.NestBy(top, depth)()
		m.sort(h)
	}
}

func (v Value) seq() uint32 {
	if o := v.Object(); o != nil {
		return o.seq
	}
	if e := v.Entry(); e != nil {
		return e.seq
	}
	return v.Handle().seq
}
