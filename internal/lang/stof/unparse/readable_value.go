package unparse

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/syntax"
)

// expression returns the text of a value that stands in the members of b. Holder is the object whose field holds it,
// which differs from b's inside `new`, or nil for an attribute. Children that need a declaration get it at once.
func (r *readable) expression(b *block, holder *value.Object, v value.Value, indent int) string {
	const levelsEach = 8 // of the parser's nesting
	r.h.Step(1)
	if !r.require(indent < r.h.Limits.Nesting/levelsEach) {
		return ""
	}
	v = r.h.Deref(v)
	switch v.Kind() {
	case value.KindVoid, value.KindNull, value.KindPromise:
		return "null"
	case value.KindBool:
		return strconv.FormatBool(v.IsTrue())
	case value.KindStr, value.KindPrompt:
		return r.quoted(r.Display(r.h, v))
	case value.KindBlob:
		return r.blob(v.Str())
	case value.KindVersion:
		text := v.Version().String()
		read, ok := syntax.ParseVersion(text)
		r.require(ok && value.Version(read) == *v.Version() && !strings.Contains(text, "*"))
		return text
	case value.KindObject:
		return r.object(b, holder, v.Object(), indent)
	case value.KindFunc:
		return r.functionValue(b, holder, v.Func())
	case value.KindList, value.KindTuple, value.KindSet, value.KindMap:
		return r.collection(b, holder, v, indent)
	default:
		return r.number(v)
	}
}

// join charges for the text that it makes.
func (r *readable) join(open string, parts []string, separator, end string) string {
	out := value.Buffer{Heap: r.h}
	out.Add(open)
	for i, part := range parts {
		if i > 0 {
			out.Add(separator)
		}
		out.Add(part)
	}
	out.Add(end)
	for _, part := range parts {
		r.h.Release(len(part))
	}
	return out.Take()
}

func (r *readable) quoted(text string) string {
	r.h.Scan(4 * len(text))
	out := value.Buffer{Heap: r.h}
	out.AddByte('\'')
	for {
		i := strings.IndexAny(text, "\\'\n\r\t")
		if i < 0 {
			break
		}
		k := strings.IndexByte("\\'\n\r\t", text[i])
		out.Add(text[:i])
		out.Add(`\` + `\'nrt`[k:k+1])
		text = text[i+1:]
	}
	out.Add(text)
	out.AddByte('\'')
	return out.Take()
}

func (r *readable) blob(data string) string {
	if data == "" {
		return "('' as blob)"
	}
	r.h.Step(len(data))
	out := value.Buffer{Heap: r.h}
	separator := "|"
	for _, b := range value.Bytes(data) {
		out.Add(separator)
		out.AddNumber(value.Int(int64(b)))
		separator = ", "
	}
	out.AddByte('|')
	return out.Take()
}

func (r *readable) number(v value.Value) string {
	if v.Rational() != nil { // Stof reads its digits as a float, which must not change them
		read, ok := new(big.Rat).SetString(floatText(v.ToFloat()))
		r.require(ok && read.Cmp(v.Rational()) == 0)
		v = value.Float(v.ToFloat())
	}
	if !r.require(v.IsNumber() && !v.In(1<<value.KindInt32|1<<value.KindFloat32)) {
		return ""
	}
	symbol := r.Units.Symbol(v.Unit())
	if f := v.Float(); v.In(value.Floats) && (math.IsNaN(f) || math.IsInf(f, 0)) {
		word := strings.Replace(strconv.FormatFloat(f, 'f', -1, 64), "Inf", "Infinity", 1)
		if v.Unit() != unit.None {
			word += " as " + symbol
		}
		return strings.TrimPrefix(word, "+")
	}
	out := value.Buffer{Heap: r.h}
	out.AddNumber(v)
	switch digits := out.Take(); {
	case v.IsDecimal():
		_, readsBack := value.DecimalLiteral(digits)
		r.require(readsBack)
		return digits + "dec"
	case v.IsFloat() || v.Unit() != unit.None && v.Float() == 0 && strings.ContainsAny(symbol[:1], "bo"): // 0oz starts like an octal
		return withPoint(digits) + symbol
	default:
		return digits + symbol
	}
}

func (r *readable) collection(b *block, holder *value.Object, v value.Value, indent int) string {
	const widestList = 100
	var parts []string
	for _, item := range r.h.Parts(v) {
		if r.failed {
			return ""
		}
		r.h.Charge(value.Size)
		parts = append(parts, r.expression(b, holder, item, indent+1))
	}
	defer r.h.Release(value.Size * len(parts))
	switch v.Kind() {
	case value.KindTuple:
		r.require(len(parts) > 1)
		return r.join("(", parts, ", ", ")")
	case value.KindSet:
		r.require(len(parts) <= mostArguments)
		return r.join("set(", parts, ", ", ")")
	case value.KindMap:
		var pairs []string
		for pair := range slices.Chunk(parts, 2) {
			pairs = append(pairs, r.join("(", pair, ", ", ")"))
		}
		r.require(len(pairs) <= mostArguments)
		return r.join("map(", pairs, ", ", ")")
	}
	width := 0
	for _, part := range parts {
		width += utf8.RuneCountInString(part) + len(", ")
	}
	if width <= widestList {
		return r.join("[", parts, ", ", "]")
	}
	margin := "\n" + strings.Repeat(indentation, indent)
	return r.join("["+margin+indentation, parts, ","+margin+indentation, margin+"]")
}

// mostArguments is how many arguments a call may have.
const mostArguments = 30_000

// object returns the text of an object inside a collection, or of one that is declared elsewhere.
func (r *readable) object(b *block, holder, o *value.Object, indent int) string {
	switch {
	case !r.require(!o.Dead()) || o.Attrs().Has("no-export"):
		return "null"
	case !r.mayDeclare(holder, o) && (holder != nil || !r.mayDeclare(b.object, o)):
	case r.isPlain(o) && !r.needNames[o]:
		return r.inline(b, holder, o, indent)
	case holder == b.object:
		r.fieldless(b, o)
	default: // its holder needs a declaration too, to have room for this one's
		r.require(holder != nil)
		r.needName(holder)
		return ""
	}
	return r.path(b.object, o)
}

// isPlain tells whether o has nothing but fields without attributes or types of their own.
func (r *readable) isPlain(o *value.Object) bool {
	if len(o.Funcs())+len(o.Attrs())+len(o.OpaqueEntries()) > 0 || o.Class() != nil || r.HasMarkedMethod(r.h, o) && r.hasConstructor(o) {
		return false
	}
	templates := r.templates(nil, "", o)
	for member := range o.Members {
		r.h.Step(1)
		given := slices.ContainsFunc(templates, func(template *value.Object) bool { return hasField(template, member.Name) })
		if member.Meta != nil && !given && !r.comesWithCast(o, member) {
			return false
		}
	}
	return true
}

// comesWithCast tells whether a field has only what its type says about it.
func (r *readable) comesWithCast(o *value.Object, field value.Member) bool {
	if o.Prototype() == nil {
		return false
	}
	_, declared, _ := o.Prototype().Field(field.Name)
	return declared == field.Meta || field.Meta.Type == nil && !field.Meta.Const && slices.Equal(field.Meta.Attrs, declared.Attributes())
}

// hasConstructor tells whether `new` would run code of o's type again.
func (r *readable) hasConstructor(o *value.Object) bool {
	for proto := range r.Chain(r.h, o) {
		if slices.ContainsFunc(proto.Funcs(), func(f *value.Func) bool { return f.Attrs().Has("constructor") }) {
			return true
		}
	}
	return false
}

func (r *readable) inline(b *block, holder, o *value.Object, indent int) string {
	r.h.Charge(96)
	r.places[o] = place{holder: holder, inline: true}
	open := "new "
	if name := r.typeName(b.object, o); name != "" {
		open += name + " "
	}
	var fields []string
	for member := range o.Members {
		if !Withholds(member.Meta) && !r.failed {
			fields = append(fields, r.key(member.Name)+": "+r.expression(b, o, member.Value, indent+1))
		}
	}
	if len(fields) == 0 {
		return open + "{}"
	}
	return r.join(open+"{ ", fields, ", ", " }")
}

// needName has the next pass declare o, and the objects around it, where a path can lead to them.
func (r *readable) needName(o *value.Object) {
	for ; o != nil && r.places[o].inline && !r.needNames[o]; o = r.places[o].holder {
		r.h.Charge(32)
		r.needNames[o], r.again = true, true
	}
	r.require(r.again)
}

// path returns the expression by which the members of from can name o.
func (r *readable) path(from, o *value.Object) string {
	at, written := r.places[o]
	if at.inline {
		r.needName(o)
		return ""
	}
	if !written {
		r.require(!r.inExport(o)) // it comes later in the text
		return r.pathFromRoot(o)
	}
	above := make(map[*value.Object]int)
	for up := from; up != nil; up = r.places[up].holder {
		r.h.Step(1)
		above[up] = len(above)
	}
	steps := ""
	for ; ; o, at = at.holder, r.places[at.holder] {
		if levels, common := above[o]; common && levels == 0 {
			return "self" + steps
		} else if common {
			return "super" + strings.Repeat(".super", levels-1) + steps
		}
		if at.holder == nil { // another root
			return r.pathFromRoot(o) + steps
		}
		r.require(!at.private || at.holder == from)
		steps = r.step(at.name) + steps
	}
}

func (r *readable) pathFromRoot(o *value.Object) string {
	steps := ""
	for ; o.Parent() != nil && !r.failed; o = o.Parent() {
		name, named := o.KnownName()
		held, isField := o.Parent().Get(name)
		r.require(named && (held.Object() == o || !isField && isIdentifier(name) && name != o.KnownID()))
		steps = r.step(name) + steps
	}
	name, _ := o.KnownName()
	r.require(o.IsRoot() && isIdentifier(name))
	return name + steps
}

func (r *readable) step(name string) string {
	r.h.Step(1 + len(name)/32)
	if isIdentifier(name) && name != "self" && name != "super" {
		return "." + name
	}
	return "[" + r.quoted(name) + "]"
}

func (r *readable) functionValue(b *block, holder *value.Object, f *value.Func) string {
	if !r.require(!f.Dead()) {
		return ""
	}
	if f.Name() != "" {
		if !r.require(f.Owner() != nil && (r.funcs[f] || !r.inExport(f.Owner())) && isIdentifier(f.Name())) {
			return ""
		}
		return r.path(b.object, f.Owner()) + "." + f.Name()
	}
	text := vm.TextOf(r.h, f)
	r.require(text.Name == "" && r.isSource(f, text))
	if holder != nil && f.Owner() != holder && mentionsSelf(text.Text) {
		r.require(f.Owner() == b.object && r.ArrowsKeepSelf)
	}
	if strings.Contains(text.Text, "\n") && !strings.HasSuffix(text.Text, "}") {
		return "(" + text.Text + ")" // or a line end could end it
	}
	return text.Text
}

// mentionsSelf is true for every text that reads its self, and for some that do not.
func mentionsSelf(text string) bool {
	return strings.Contains(text, "self") || strings.Contains(text, "super")
}
