package format

import (
	"strconv"

	"example.com/weft/internal/value"
)

// jsonEncoder writes plain data. Its methods report false at the first thing that needs lowering, so that data
// which needs none is walked only once.
type jsonEncoder struct {
	out    *value.Buffer
	indent bool
}

func writeJSON(out *value.Buffer, v value.Value, indent bool) bool {
	e := jsonEncoder{out: out, indent: indent}
	ok := e.value(v, 0)
	if indent {
		out.AddByte('\n')
	}
	return ok
}

func (e *jsonEncoder) value(v value.Value, depth int) bool {
	out := e.out
	out.Heap.Step(1)
	out.Reserve(longestNumber)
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
	case value.KindNull, value.KindBool, value.KindBigInt, value.KindRational:
		addScalar(out, v)
	case value.KindList:
		return depth < out.Heap.Limits.Nesting && e.list(v.List().Items(), depth)
	case value.KindObject:
		return depth < out.Heap.Limits.Nesting && e.object(v.Object(), depth)
	default:
		return false
	}
	return true
}

func (e *jsonEncoder) list(items []value.Value, depth int) bool {
	out := e.out
	out.AddByte('[')
	for i, item := range items {
		if i > 0 {
			out.AddByte(',')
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

func (e *jsonEncoder) object(o *value.Object, depth int) bool {
	names, values, ok := o.Plain()
	if !ok || o.Dead() {
		return false
	}
	out := e.out
	out.AddByte('{')
	for i, name := range names {
		if i > 0 {
			out.AddByte(',')
		}
		if e.indent {
			addIndent(out, depth+1)
		}
		addJSONString(out, name)
		if out.AddByte(':'); e.indent {
			out.AddByte(' ')
		}
		if !e.value(values[i], depth+1) {
			return false
		}
	}
	if e.indent && len(names) > 0 {
		addIndent(out, depth)
	}
	out.AddByte('}')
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

// appendEscape writes r, which is below U+10000, as an escape that JSON, YAML and TOML all read.
func appendEscape(out []byte, r rune) []byte {
	switch r {
	case '"', '\\':
		return append(out, '\\', byte(r))
	case '\b':
		return append(out, `\b`...)
	case '\f':
		return append(out, `\f`...)
	case '\n':
		return append(out, `\n`...)
	case '\r':
		return append(out, `\r`...)
	case '\t':
		return append(out, `\t`...)
	}
	return append(out, '\\', 'u', lowerHex[r>>12&15], lowerHex[r>>8&15], lowerHex[r>>4&15], lowerHex[r&15])
}
