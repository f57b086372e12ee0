package unparse

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// site is where a value is written.
type site struct {
	holder *value.Object
	// path is the field and the indexes that lead here. It is nil inside an expression, which cannot declare objects.
	path value.Path
	// uses is how many places one value that is written here comes to stand in.
	uses int
}

// unsaid writes what stands for a value that only the patch gives.
func (w *writer) unsaid() bool {
	w.out.Add("null")
	return false
}

// value writes v as nearly as it can, and tells whether that is exact.
func (w *writer) value(v value.Value, at *site, depth int) bool {
	w.h.Step(1)
	v = w.h.Deref(v)
	switch v.Kind() {
	case value.KindNull:
		w.out.Add("null")
	case value.KindBool:
		w.out.Add(strconv.FormatBool(v.IsTrue()))
	case value.KindStr:
		w.quote(v.Str())
	case value.KindBlob:
		w.blob(v.Str())
	case value.KindVersion:
		return w.version(v.Version())
	case value.KindObject:
		if at.path == nil || !w.declares(at.holder, v.Object()) {
			return w.unsaid()
		}
		w.object(v.Object(), at)
	case value.KindFunc:
		return w.arrow(v.Func(), at)
	case value.KindList, value.KindTuple, value.KindSet, value.KindMap, value.KindBox, value.KindPrompt:
		return w.container(v, at, depth)
	default:
		return w.number(v)
	}
	return true
}

func (w *writer) number(v value.Value) bool {
	narrow := v.In(1<<value.KindInt32 | 1<<value.KindFloat32)
	switch u := v.Unit(); {
	case !v.IsNumber() || narrow && !w.SizedNumbers || v.IsDecimal() && !w.Grammar.Has(edition.Decimals):
		return w.unsaid()
	case v.IsDecimal():
		return w.decimal(v)
	case v.Kind() == value.KindInt32:
		w.out.Add("(" + strconv.FormatInt(v.Int(), 10) + " as i32)")
	case v.Kind() == value.KindFloat32:
		w.out.Add("(" + floatText(v.Float()) + " as f32)")
	case v.IsInt() || v.BigInt() != nil:
		w.out.AddNumber(v)
	case v.Rational() != nil:
		// Stof reads a decimal as a float. Only a fraction whose digits that would change needs the patch.
		text := floatText(v.ToFloat())
		w.out.Add(text)
		read, ok := new(big.Rat).SetString(text)
		return ok && read.Cmp(v.Rational()) == 0
	case u == unit.None:
		w.out.Add(floatText(v.Float()))
	default:
		return w.measure(v.Float(), u)
	}
	return true
}

func (w *writer) decimal(v value.Value) bool {
	digits := w.aside(func() { w.out.AddNumber(v) })
	read, ok := value.DecimalLiteral(digits)
	if !ok {
		return w.unsaid()
	}
	w.out.Add(digits + "dec")
	w.particular = true
	return read.Decimal().Exponent == v.Decimal().Exponent
}

func floatText(f float64) string {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "(0.0 / 0.0)"
	case math.IsInf(f, 0):
		return "(" + floatText(math.Copysign(1, f)) + " / 0.0)"
	case size != 0 && (size < 1e-6 || size >= 1e21):
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
		return withPoint(digits) + "e" + strings.TrimPrefix(exponent, "+")
	}
	return withPoint(strconv.FormatFloat(f, 'f', -1, 64))
}

func withPoint(digits string) string {
	if strings.Contains(digits, ".") {
		return digits
	}
	return digits + ".0"
}

func (w *writer) measure(f float64, u unit.Unit) bool {
	text, symbol := floatText(f), w.Units.Symbol(u)
	if text[0] == '(' || w.Units.Lookup(symbol) != u {
		return w.unsaid()
	}
	if f != 0 || symbol[0] != 'b' && symbol[0] != 'o' { // 0oz would look like the start of an octal number
		text = strings.TrimSuffix(text, ".0")
	}
	w.out.Add(text + symbol)
	w.particular = w.particular || u.Dimension() == unit.Angle || u.Dimension() == unit.Memory
	// Some dialects bring an angle within one turn as they read it.
	return value.Same(w.Number(w.h, syntax.Number{Kind: syntax.Float, Float: f, Unit: u}), value.Measure(f, u))
}

func (w *writer) version(ver *value.Version) bool {
	text := ver.String()
	read, ok := syntax.ParseVersion(text)
	wild := strings.Contains(text, "*")
	if !ok || value.Version(read) != *ver || wild && !w.Grammar.Has(edition.WildVersions) {
		return w.unsaid()
	}
	w.out.Add(text)
	w.particular = w.particular || wild
	return true
}

func (w *writer) quote(text string) {
	w.h.Scan(4 * len(text))
	w.out.AddByte('"')
	for text != "" {
		i := strings.IndexFunc(text, func(c rune) bool {
			return c == '"' || c == '\\' || unicode.IsControl(c) || c == '\uFEFF' || c == '\u2028' || c == '\u2029'
		})
		if i < 0 {
			w.out.Add(text)
			break
		}
		w.out.Add(text[:i])
		c, size := utf8.DecodeRuneInString(text[i:])
		if k := strings.IndexRune("\"\\\n\r\t", c); k >= 0 {
			w.out.Add(`\` + `"\nrt`[k:k+1])
		} else {
			w.out.Add(fmt.Sprintf(`\u%04x`, c))
		}
		text = text[i+size:]
	}
	w.out.AddByte('"')
}

func (w *writer) blob(data string) {
	const longestListed = 16
	w.particular = true
	if w.Grammar.Has(edition.Blobs) && data != "" && len(data) <= longestListed {
		separator := "|"
		for _, b := range value.Bytes(data) {
			w.out.Add(separator + strconv.Itoa(int(b)))
			separator = ", "
		}
		w.out.AddByte('|')
		return
	}
	if w.Grammar.Has(edition.Blobs) {
		w.out.Add(`Blob.from_base64("`)
	} else {
		w.out.Add(`Blob.fromBase64("`)
	}
	w.base64(data)
	w.out.Add(`")`)
}

// container writes a value that holds others. One that is shared is written where it is first met. Where no code
// could tell, it is written again at each use.
func (w *writer) container(v value.Value, at *site, depth int) bool {
	const longestRepeated = 64 << 10
	repeatable, met := w.repeatable[v]
	if met && !repeatable || !w.hasRoom(depth) {
		return w.unsaid()
	}
	shared, start, identities := w.survey.Uses(v) > at.uses, len(w.out.Data), w.identities
	if shared {
		w.h.Charge(48)
		w.repeatable[v] = false
	}
	var exact bool
	if v.IsList() {
		exact = w.list(v.List(), at, depth)
	} else {
		exact = w.built(v, &site{holder: at.holder, uses: 1}, depth+1)
	}
	if !exact && !v.IsList() {
		w.out.Data = w.out.Data[:start]
		w.unsaid()
	}
	if shared {
		exact = exact && (met || !w.sharing && identities == w.identities && len(w.out.Data)-start <= longestRepeated)
		w.repeatable[v] = exact || met
	}
	return exact
}

// list writes one item to a line if any of them holds more, and otherwise fills its lines.
func (w *writer) list(list *value.List, at *site, depth int) bool {
	const width = 100
	inner, exact := site{holder: at.holder, uses: 1}, true
	if at.path != nil {
		inner.path = append(slices.Clip(at.path), value.Void())
	}
	tall := slices.ContainsFunc(list.Items(), func(item value.Value) bool {
		return item.In(1<<value.KindObject|1<<value.KindFunc) || item.IsList() && item.List().Len() > 0
	})
	w.out.AddByte('[')
	lineStart := len(w.out.Data)
	w.indent++
	for i, item := range list.Items() {
		if i > 0 {
			w.out.AddByte(',')
		}
		if tall || len(w.out.Data)-lineStart > width {
			w.out.AddByte('\n')
			w.startLine()
			lineStart = len(w.out.Data)
		} else if i > 0 {
			w.out.AddByte(' ')
		}
		if inner.path != nil {
			inner.path[len(at.path)] = value.Int(int64(i))
		}
		exact = w.value(item, &inner, depth) && exact
	}
	w.indent--
	if tall {
		w.out.AddByte('\n')
		w.startLine()
	}
	w.out.AddByte(']')
	return exact
}

const mostPromptParts = 200

// built writes the expression that builds a container other than a list.
func (w *writer) built(v value.Value, at *site, depth int) bool {
	// items writes the parts between open and end; in a map, each key is followed by between and each value by after.
	items := func(open, between, after, end string) bool {
		w.out.Add(open)
		n := 0
		for _, item := range w.h.Parts(v) {
			n++
			if n > 1 && n%2 == 1 {
				w.out.Add(after)
			} else if n > 1 {
				w.out.Add(between)
			}
			if !w.value(item, at, depth) {
				return false
			}
		}
		w.out.Add(end)
		return true
	}
	w.particular = w.particular || v.Kind() != value.KindTuple
	switch kind := v.Kind(); {
	case kind == value.KindTuple:
		return v.List().Len() > 1 && items("(", ", ", ", ", ")")
	case kind == value.KindBox:
		w.identities++
		return w.Boxes && items("box(", "", "", ")")
	case kind == value.KindPrompt:
		p := v.Prompt()
		head := "prompt(" + w.aside(func() { w.quote(p.Text); w.out.Add(", "); w.quote(p.Tag) })
		if p.Children.Len() > 0 {
			head += ", "
		}
		return w.Vocabulary == library.Current && p.Children.Len() <= mostPromptParts && items(head, ", ", ", ", ")")
	case v.Map().Len() == 0:
		return items(kind.String()+"(", "", "", ")")
	case kind == value.KindSet && w.Grammar.Has(edition.BraceLiterals):
		return items("({", ", ", ", ", "})")
	case kind == value.KindSet:
		return items("set([", ", ", ", ", "])")
	case w.Grammar.Has(edition.BraceLiterals):
		return items("({", ": ", ", ", "})")
	}
	return items("map([(", ", ", "), (", ")])")
}
