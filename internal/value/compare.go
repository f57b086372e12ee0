package value

import (
	"cmp"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/source"
	"example.com/weft/internal/unit"
)

// Equality is one language's ==. All of them look through cells and compare collections by content.
type Equality struct {
	InCommonUnit bool // see CompareNumbers
	DeepObjects  bool // objects are equal if their fields are, in any order, and not only if they are the same
	// Other decides for versions, prompts, and values of different kinds. If it is nil they are unequal, unless
	// they are the same.
	Other func(h *Heap, a, b Value) bool
}

// Equal compares a and b.
func (eq *Equality) Equal(h *Heap, a, b Value) bool { return eq.equal(h, a, b, a, 0) }

func (eq *Equality) equal(h *Heap, a, b, top Value, depth int) bool {
	a, b = h.Content(a), h.Content(b)
	kind := a.Kind()
	switch {
	case Numbers.Has(kind) && b.IsNumber():
		h.Step(min(a.Words(), b.Words()) - 1)
		order, ordered := CompareNumbers(a, b, eq.InCommonUnit)
		return ordered && order == 0
	case kind != b.Kind() || kind == KindVersion || kind == KindPrompt:
		return a == b || eq.Other != nil && eq.Other(h, a, b)
	case kind == KindStr || kind == KindBlob:
		h.Scan(min(len(a.Str()), len(b.Str())))
		return a.Str() == b.Str()
	case Sequences.Has(kind):
		h.Descend(top, depth)
		return slices.EqualFunc(a.List().items, b.List().items, func(x, y Value) bool {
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
	KindStr: 3, KindPrompt: 4, KindObject: 5, KindFunc: 6, KindList: 7, KindTuple: 8, KindBlob: 9, KindSet: 10,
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
		return slices.CompareFunc(a.List().items, b.List().items, func(x, y Value) int {
			return h.compare(x, y, top, depth+1)
		})
	case KindSet, KindMap:
		h.Descend(top, depth)
		return h.compareMaps(a.Map(), b.Map(), top, depth+1)
	default:
		h.Step(min(a.Words(), b.Words()) - 1)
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
	if m.stale || int(m.sorted) < len(m.pairs) {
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

// CompareVersions orders by number, then by release as semver.org does, then by build text. A wildcard is skipped
// if skipWildcards is set, and is otherwise the lowest number.
func CompareVersions(a, b *Version, skipWildcards bool) int {
	for _, parts := range [...][2]int64{{a.Major, b.Major}, {a.Minor, b.Minor}, {a.Patch, b.Patch}} {
		if x, y := parts[0], parts[1]; x != y && (!skipWildcards || x != Wildcard && y != Wildcard) {
			return cmp.Compare(x, y)
		}
	}
	if a.Release == "" || b.Release == "" {
		return cmp.Or(cmp.Compare(len(b.Release), len(a.Release)), strings.Compare(a.Build, b.Build))
	}
	for x, y, moreX, moreY := a.Release, b.Release, true, true; moreX || moreY; {
		if !moreX {
			return -1
		} else if !moreY {
			return 1
		}
		var partX, partY string
		partX, x, moreX = strings.Cut(x, ".")
		partY, y, moreY = strings.Cut(y, ".")
		if order := compareIdentifiers(partX, partY); order != 0 {
			return order
		}
	}
	return strings.Compare(a.Build, b.Build)
}

func compareIdentifiers(x, y string) int {
	if x == y {
		return 0
	}
	i, errX := strconv.ParseUint(x, 10, 64)
	j, errY := strconv.ParseUint(y, 10, 64)
	switch {
	case errX == nil && errY == nil:
		return cmp.Compare(i, j)
	case errX == nil:
		return -1
	case errY == nil:
		return 1
	}
	return strings.Compare(x, y)
}

func (ver *Version) textLen() int { return len(ver.Release) + len(ver.Build) }

// The seeds differ in each process, so that a document cannot choose keys that collide.
var (
	textSeed   = maphash.MakeSeed()
	numberSeed = maphash.String(textSeed, "")
)

func mix(x uint64) uint32 {
	hi, lo := bits.Mul64(x^numberSeed, 0x9E3779B97F4A7C15)
	return uint32((hi ^ lo) * 0xD6E8FEB86659FD93 >> 32)
}

func (h *Heap) hashText(s string) uint32 {
	h.Scan(len(s))
	return uint32(maphash.String(textSeed, s))
}

// hash agrees with Compare, except that a measure never meets a plain number or another dimension.
func (h *Heap) hash(v, top Value, depth int) uint32 {
	v = h.Content(v)
	switch kind := v.Kind(); kind {
	case KindStr, KindBlob:
		return h.hashText(v.Str())
	case KindVoid, KindNull, KindBool, KindInt, KindInt32:
		return mix(v.n)
	case KindObject, KindFunc, KindData, KindPromise, KindGenerator:
		return mix(uint64(v.seq()))
	case KindVersion:
		h.Scan(v.Version().textLen())
		return uint32(maphash.Comparable(textSeed, *v.Version()))
	case KindPrompt:
		return h.hash(Str(v.Prompt().Text), top, depth)
	case KindList, KindTuple:
		h.Descend(top, depth)
		h.Step(v.List().Len())
		var sum uint32
		for _, item := range v.List().items {
			sum = mix(uint64(sum)<<32 | uint64(h.hash(item, top, depth+1)))
		}
		return sum
	case KindSet, KindMap:
		h.Descend(top, depth)
		h.Step(len(v.Map().pairs))
		var sum uint32
		for _, p := range v.Map().pairs {
			if !p.hole() {
				sum += mix(uint64(h.hash(p.key, top, depth+1))<<32 | uint64(h.hash(p.value, top, depth+1)))
			}
		}
		return sum
	default:
		return hashFraction(v)
	}
}

func hashFraction(v Value) uint32 {
	f := v.ToFloat()
	switch u := v.Unit(); {
	case math.IsNaN(f):
		return 0
	case u != unit.None:
		return mix(math.Float64bits(u.Comparable(f)+0) + uint64(u.Dimension()))
	case f == math.Trunc(f) && f >= math.MinInt64 && f < math.MaxInt64:
		return mix(uint64(int64(f)))
	}
	return mix(math.Float64bits(f))
}

// Descend is called by every recursion over a value before it enters a container that stands at depth below top.
// Past the nesting limit it aborts, naming the path if the cause is a value that holds itself.
func (h *Heap) Descend(top Value, depth int) {
	if depth >= h.Limits.Nesting {
		Abort(h.tooDeep(top))
	}
}

// Nest is Descend for a recursion that cannot pass its depth along. The caller defers the function that it returns.
func (h *Heap) Nest(top Value) (leave func()) { return h.NestBy(top, 1) }

// NestBy is Nest for a recursion that has come some levels down, and is about to start another with a count of its
// own. Without it their depths would multiply.
func (h *Heap) NestBy(top Value, levels int) (leave func()) {
	h.Descend(top, h.nested)
	h.nested += levels
	return func() { h.nested -= levels }
}

func (h *Heap) tooDeep(top Value) *source.Error {
	finder := cycleFinder{h: h, state: make(map[Value]bool)}
	if finder.search(top) {
		return Cycle(finder.path)
	}
	return Exceeded(NestingLimit, "nesting limit exceeded: a value is nested more than %d deep", h.Limits.Nesting)
}

// Cycle makes the error for a value that is met again inside itself, at path.
func Cycle(path Path) *source.Error {
	e := source.Errorf(source.Runtime, "the value holds itself: there is a cycle at %s", path)
	e.Code = "Cycle"
	return e
}

type cycleFinder struct {
	h     *Heap
	state map[Value]bool // true while the search is inside the value
	path  Path
}

func (f *cycleFinder) search(v Value) bool {
	v = f.h.Content(v)
	if !v.In(Sequences|Sorted|1<<KindObject) || len(f.path) > f.h.Limits.Nesting {
		return false
	}
	if inside, seen := f.state[v]; seen {
		return inside
	}
	f.state[v] = true
	try := func(step, item Value) bool {
		f.h.Step(1)
		if f.path = append(f.path, step); f.search(item) {
			return true
		}
		f.path = f.path[:len(f.path)-1]
		return false
	}
	if l := v.List(); l != nil {
		for i, item := range l.items {
			if try(Int(int64(i)), item) {
				return true
			}
		}
	} else if m := v.Map(); m != nil {
		for i, p := range m.pairs {
			step := Int(int64(i))
			if p.key.IsStr() {
				step = p.key
			}
			if !p.hole() && (try(step, p.key) || try(step, p.value)) {
				return true
			}
		}
	} else {
		for name, item := range v.Object().Fields {
			if try(Str(name), item) {
				return true
			}
		}
	}
	f.state[v] = false
	return false
}
