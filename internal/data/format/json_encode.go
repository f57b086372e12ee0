package format

import (
	"slices"
	"strconv"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/value"
)

// jsonEncoder writes plain data. Its methods report false at the first thing that needs lowering, so that data
// which needs none is walked only once.
type jsonEncoder struct {
	out    *value.Buffer
	indent bool
	open   []value.Value    // room for the containers being written; nil if the value has been lowered
	bare   [16]*value.Shape // some shapes that hasBareKeys has passed
}

// writeJSON writes a value that has been lowered.
func writeJSON(out *value.Buffer, plain value.Value, indent bool) bool {
	e := jsonEncoder{out: out, indent: indent}
	return e.whole(plain)
}

// tryJSON writes a value that may need lowering, or hold itself.
func tryJSON(out *value.Buffer, v value.Value, indent bool) bool {
	var open [24]value.Value
	e := jsonEncoder{out: out, indent: indent, open: open[:]}
	return e.whole(v)
}

func (e *jsonEncoder) whole(v value.Value) bool {
	ok := e.value(v, 0)
	if e.indent {
		e.out.AddByte('\n')
	}
	return ok
}

// enter gives up on a cycle at once, since going round it up to the nesting limit could spend all the memory.
func (e *jsonEncoder) enter(container value.Value, depth int) bool {
	if e.open != nil {
		if depth == len(e.open) || slices.Contains(e.open[:depth], container) {
			return false
		}
		e.open[depth] = container
	}
	return depth < e.out.Heap.Limits.Nesting
}

func (e *jsonEncoder) value(v value.Value, depth int) bool {
	out := e.out
	out.Heap.Step(1)
	out.Reserve(longestNumber) // or the opening bracket of a list or object
	switch v.Kind() {
	case value.KindStr:
		addJSONString(out, v.Str())
	case value.KindInt:
		out.Data = strconv.AppendInt(out.Data, v.Int(), 10)
	case value.KindFloat:
		if !isFinite(v.Float()) {
			return false
		}
		out.Data = appendFloat(out.Data, v.Float())
	case value.KindBool:
		out.Data = strconv.AppendBool(out.Data, v.IsTrue())
	case value.KindNull, value.KindBigInt, value.KindDecimal:
		addScalar(out, v)
	case value.KindRational:
		if !exact.EndsInDecimal(out.Heap, v) {
			return false
		}
		out.AddNumber(v)
	case value.KindList:
		return e.enter(v, depth) && e.list(v.List().Items(), depth)
	case value.KindObject:
		return e.enter(v, depth) && e.object(v.Object(), depth)
	default:
		return false
	}
	return true
}

func (e *jsonEncoder) list(items []value.Value, depth int) bool {
	out := e.out
	start := len(out.Data)
	out.Data = append(out.Data, '[')
	for i, item := range items {
		if i > 0 {
			out.AddByte(',')
		}
		if i >= 100 && i == len(items)/8 {
			e.expect(int64(len(out.Data)-start) * 15 / 2)
		}
		if e.indent {
			addIndent(out, depth+1)
		}
		if !e.value(item, depth+1) {
			return false
		}
	}
	if e.indent && len(items) > 0 {
		addIndent(out, depth)
	}
	out.AddByte(']')
	return true
}

// expect makes room for the rest of a long list, judged by its first eighth, to save the copies of growing bit
// by bit. It is a guess, so it never takes enough of the budget to matter.
func (e *jsonEncoder) expect(n int64) {
	if int64(len(e.out.Data))+n < min(e.out.Heap.Available()/8, 1<<30) {
		e.out.Reserve(int(n))
	}
}

func (e *jsonEncoder) object(o *value.Object, depth int) bool {
	names, values, plain := o.Plain()
	if o.Dead() || !plain && !o.Shape().Shared() {
		return false
	}
	out, bare, written := e.out, e.hasBareKeys(o.Shape(), depth), 0
	out.Data = append(out.Data, '{')
	for i, name := range names {
		var v value.Value
		if plain {
			v = values[i]
		} else {
			var meta *value.Meta
			_, v, meta = o.At(i)
			if meta != nil && meta.Hidden {
				continue
			}
		}
		if written > 0 {
			out.AddByte(',')
		}
		written++
		if e.indent {
			addIndent(out, depth+1)
		}
		if bare {
			out.Reserve(len(name) + 3)
			out.Data = append(out.Data, '"')
			out.Data = append(out.Data, name...)
			out.Data = append(out.Data, '"', ':')
		} else {
			addJSONString(out, name)
			out.AddByte(':')
		}
		if e.indent {
			out.AddByte(' ')
		}
		if !e.value(v, depth+1) {
			return false
		}
	}
	if e.indent && written > 0 {
		addIndent(out, depth)
	}
	out.AddByte('}')
	return true
}

// hasBareKeys tells whether the keys of a shared shape are short and need no escapes.
func (e *jsonEncoder) hasBareKeys(shape *value.Shape, depth int) bool {
	known := &e.bare[uint(depth+len(shape.Keys()))%uint(len(e.bare))]
	if *known == shape {
		return true
	}
	if !shape.Shared() {
		return false
	}
	for _, key := range shape.Keys() {
		if len(key) > 64 || plainRun(key, 0) < len(key) {
			return false
		}
	}
	*known = shape
	return true
}

// addJSONString quotes s with only the escapes that JSON requires.
func addJSONString(out *value.Buffer, s string) {
	out.AddByte('"')
	for {
		end := plainRun(s, 0)
		out.Heap.Scan(end)
		out.Reserve(end + len(`\u0000`))
		out.Data = append(out.Data, s[:end]...)
		if end == len(s) {
			break
		}
		out.Heap.Step(1)
		out.Data, s = appendEscape(out.Data, rune(s[end])), s[end+1:]
	}
	out.Data = append(out.Data, '"')
}
