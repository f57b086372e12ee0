package explain

import (
	"strconv"
	"strings"
	"unicode"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/rules"
)

// About how many bytes of a value are shown: as an operand or on the way, and as what is explained.
const (
	shortValue = 60
	longValue  = 240
)

// shower writes the start of a value. Unlike the language's own text, it takes no longer for a large value than for a
// small one, and gives no id to what has none yet.
type shower struct {
	heap    *value.Heap
	dialect *rules.Dialect
	text    strings.Builder
	room    int
}

func show(h *value.Heap, d *rules.Dialect, v value.Value, room int) string {
	s := &shower{heap: h, dialect: d, room: room}
	s.value(v)
	return s.text.String()
}

func (s *shower) add(text string) { s.text.WriteString(text) }

func (s *shower) value(v value.Value) {
	const leastOfString = 20
	switch v = s.heap.Content(v).OrNull(); {
	case v.IsStr():
		s.add(strconv.Quote(source.Clip(v.Str(), max(s.room-s.text.Len(), leastOfString))))
	case v.Object() != nil:
		s.object(v.Object())
	case v.List() != nil:
		s.list(v)
	case v.Map() != nil:
		s.pairs(v)
	case v.In(value.Numbers | 1<<value.KindNull | 1<<value.KindBool | 1<<value.KindVersion | 1<<value.KindBlob):
		s.add(s.dialect.Literal(s.heap, v, shortValue))
	default:
		s.add("(" + v.Kind().String() + ")")
	}
}

// next starts part number i of n, or else says how many are left out.
func (s *shower) next(i, n int) (fits bool) {
	if i > 0 {
		s.add(", ")
	}
	if s.text.Len() < s.room {
		return true
	}
	s.add("… " + strconv.Itoa(n-i) + " more")
	return false
}

func (s *shower) list(v value.Value) {
	brackets, items := "[]", v.List().Items()
	if v.Kind() == value.KindTuple {
		brackets = "()"
	}
	s.add(brackets[:1])
	for i := 0; i < len(items) && s.next(i, len(items)); i++ {
		s.value(items[i])
	}
	s.add(brackets[1:])
}

func (s *shower) pairs(v value.Value) {
	s.add("{")
	for i, n := 0, v.Map().Len(); i < n && s.next(i, n); i++ {
		key, item := v.Map().At(s.heap, i)
		s.value(key)
		if v.Kind() == value.KindMap {
			s.add(": ")
			s.value(item)
		}
	}
	s.add("}")
}

func (s *shower) object(o *value.Object) {
	s.add("{")
	shown := 0
	for i := range o.Len() {
		s.heap.Step(1)
		name, v, meta := o.At(i)
		if !isExported(v, meta) {
			continue
		}
		if !s.next(shown, o.Len()-i+shown) {
			break
		}
		shown++
		s.add(key(name) + ": ")
		s.value(v)
	}
	s.add("}")
}

// isExported tells whether a field is part of its object's data.
func isExported(v value.Value, meta *value.Meta) bool {
	hidden := meta != nil && (meta.Hidden || meta.Private || meta.Abstract())
	return !hidden && !v.IsErased() && (v.Object() == nil || v.Object().Class() == nil)
}

func key(name string) string {
	name = source.Clip(name, shortValue)
	odd := func(c rune) bool { return c != '_' && c != '-' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }
	if name == "" || strings.ContainsFunc(name, odd) {
		return strconv.Quote(name)
	}
	return name
}
