package typeschema

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/syntax"
)

// addRule adds the keywords that say what a rule says, or warns if there are none. It knows bounds on a number or on
// a length, a choice among literals, and those joined by && or followed by a message.
func (w *writer) addRule(schema *value.Object, f *field, rule value.Value) {
	var at source.Location
	if rule.Func() != nil {
		at = vm.CodeOf(rule.Func()).At
	}
	r := &ruleReader{writer: w, field: f, keywords: w.h.NewObject()}
	if at.File == nil || !r.read(at.File.Slice(at.Span)) {
		w.warn(at, "JSON Schema cannot express this rule of `%s`, so the schema does not check it", f.name)
		return
	}
	if types, _ := schema.Get("type"); f.value.IsNull() && !f.meta.Abstract() || types.IsVoid() && f.declared == nil {
		if choices, _ := r.keywords.Get("enum"); choices.List() != nil {
			choices.List().Push(w.h, value.Null()) // a rule is skipped for null
		}
	}
	for keyword, v := range r.keywords.Fields {
		if _, taken := schema.Get(keyword); !taken {
			schema.Put(w.h, keyword, v)
			continue
		}
		others, _ := schema.Get("allOf")
		if others.List() == nil {
			others = w.h.NewList(1).Value()
		}
		others.List().Push(w.h, w.object(keyword, v).Value())
		schema.Put(w.h, "allOf", others)
	}
}

// ruleReader turns the text of one rule into keywords. Each method tells whether it could.
type ruleReader struct {
	*writer
	field     *field
	parameter string
	keywords  *value.Object
}

func (r *ruleReader) read(text string) bool {
	r.h.Charge(lang.TreeCost * len(text))
	x, errs := syntax.ParseExpr(r.h.Watch(source.NewFile("", text)), r.dialect.Edition, r.h.Limits.Nesting)
	arrow, isArrow := x.(*syntax.Arrow)
	if errs != nil || !isArrow || len(arrow.Params) != 1 || arrow.Value == nil {
		return false
	}
	r.parameter = arrow.Params[0].Name.Name
	body := syntax.Unparen(arrow.Value)
	if choice, ok := body.(*syntax.Cond); ok {
		_, hasMessage := choice.Else.(*syntax.String)
		if _, isTemplate := choice.Else.(*syntax.Template); !r.literal(choice.Then).IsTrue() || !hasMessage && !isTemplate {
			return false
		}
		body = choice.Cond
	}
	return r.condition(body)
}

func (r *ruleReader) put(keyword string, v value.Value) bool {
	_, taken := r.keywords.Get(keyword)
	r.keywords.Put(r.h, keyword, v)
	return !taken
}

func (r *ruleReader) condition(x syntax.Expr) bool {
	if choices := r.h.NewList(0); r.choices(x, choices) {
		return r.put("enum", choices.Value())
	}
	b, ok := syntax.Unparen(x).(*syntax.Binary)
	switch {
	case !ok:
		return false
	case b.Op == syntax.And:
		return r.condition(b.X) && r.condition(b.Y)
	case r.literal(b.X).IsNumber():
		mirrored := map[syntax.Op]syntax.Op{syntax.Lt: syntax.Gt, syntax.Le: syntax.Ge, syntax.Gt: syntax.Lt, syntax.Ge: syntax.Le}
		return r.bound(b.Y, mirrored[b.Op], r.literal(b.X))
	}
	return r.bound(b.X, b.Op, r.literal(b.Y))
}

// bound reads a comparison of the value, or of its length, with a number.
func (r *ruleReader) bound(subject syntax.Expr, op syntax.Op, limit value.Value) bool {
	t := r.field.declared
	if r.isParameter(subject) && limit.IsNumber() && (t == nil || t.Kind != value.KindMeasure) {
		keyword := map[syntax.Op]string{syntax.Lt: "exclusiveMaximum", syntax.Le: "maximum", syntax.Gt: "exclusiveMinimum", syntax.Ge: "minimum"}[op]
		return keyword != "" && r.put(keyword, limit)
	}
	receiver, args := method(subject, "len")
	if !r.isParameter(receiver) || len(args) > 0 || !limit.IsInt() || limit.Int() < 0 || t == nil {
		return false
	}
	counted := "Items"
	if t.Form == value.FormKind && t.Kind == value.KindStr {
		counted = "Length"
	} else if t.Form != value.FormList && t.Kind != value.KindList {
		return false
	}
	switch op {
	case syntax.Ge:
		return r.put("min"+counted, limit)
	case syntax.Gt:
		return r.put("min"+counted, value.Int(limit.Int()+1))
	case syntax.Le:
		return r.put("max"+counted, limit)
	case syntax.Lt:
		return limit.Int() > 0 && r.put("max"+counted, value.Int(limit.Int()-1))
	default:
		return op == syntax.Eq && r.put("min"+counted, limit) && r.put("max"+counted, limit)
	}
}

// choices collects the literals of `v == a || v == b` or `[a, b].contains(v)`.
func (r *ruleReader) choices(x syntax.Expr, found *value.List) bool {
	var items []syntax.Expr
	receiver, args := method(x, "contains")
	if list, ok := receiver.(*syntax.List); ok && len(args) == 1 && r.isParameter(args[0].Value) {
		items = list.Items
	} else if b, ok := syntax.Unparen(x).(*syntax.Binary); ok && b.Op == syntax.Or {
		return r.choices(b.X, found) && r.choices(b.Y, found)
	} else if ok && b.Op == syntax.Eq && r.isParameter(b.X) {
		items = []syntax.Expr{b.Y}
	}
	for _, item := range items {
		v := r.literal(item)
		if v.IsVoid() {
			return false
		}
		found.Push(r.h, v)
	}
	return len(items) > 0
}

// method returns the receiver and the arguments if x calls a method of that name.
func method(x syntax.Expr, name string) (receiver syntax.Expr, args []syntax.Arg) {
	if call, ok := syntax.Unparen(x).(*syntax.Call); ok {
		if member, ok := call.Fun.(*syntax.Member); ok && member.Name.Name == name {
			return member.X, call.Args
		}
	}
	return nil, nil
}

func (r *ruleReader) isParameter(x syntax.Expr) bool {
	name, ok := x.(*syntax.Ident)
	return ok && name.Name == r.parameter
}

// literal returns the value of a string, a bool or a number without a unit, or else void.
func (r *ruleReader) literal(x syntax.Expr) value.Value {
	switch x := syntax.Unparen(x).(type) {
	case *syntax.String:
		return r.h.NewStr(x.Value)
	case *syntax.Bool:
		return value.Bool(x.Value)
	case *syntax.NumberLit:
		if number := r.dialect.Number(r.h, x.Value); number.Kind() != value.KindMeasure {
			return number
		}
	case *syntax.Unary:
		if number := r.literal(x.X); x.Op == syntax.Neg && number.IsNumber() {
			if negated, err := r.dialect.Binary(r.m, vm.Sub, value.Int(0), number); err == nil {
				return negated
			}
		}
	}
	return value.Void()
}
