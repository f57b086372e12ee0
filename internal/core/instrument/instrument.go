// Package instrument compiles code so that it reports on itself: which conditions decided a call, where each field came
// from, and which lines ran.
//
// The intermediate form keeps only the spans that errors point at. So a front end that is given a Tool also notes, in
// Marks, which nodes stand for which text. Before the code is compiled, the tool makes a copy of the tree with probes in
// it. A probe is a call of a helper that looks at values and changes none. Without a tool the Marks are nil, every
// method of theirs does nothing, and the code is as it always is.
package instrument

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Tool is one way to put probes into code: Conditions, Origins or a *Lines.
type Tool interface {
	rewriter(marks *Marks, top *ir.Func) rewriter
}

// Marks is what a front end says about the tree of one file.
type Marks struct {
	tool         Tool
	expressions  map[ir.Expr]written
	statements   map[ir.Stmt]source.Span
	fields       map[ir.Expr]*Field
	objects      map[ir.Expr]bool
	declarations map[ir.Stmt]*Declaration
}

// written is the text of an expression. Text is set if the file does not have it in one piece.
type written struct {
	source.Span
	text string
}

// NewMarks returns empty marks, or nil if there is no tool.
func NewMarks(tool Tool) *Marks {
	if tool == nil {
		return nil
	}
	return &Marks{
		tool: tool, expressions: make(map[ir.Expr]written), statements: make(map[ir.Stmt]source.Span),
		fields: make(map[ir.Expr]*Field), objects: make(map[ir.Expr]bool), declarations: make(map[ir.Stmt]*Declaration),
	}
}

// Expr notes that x is the whole of an expression, and returns what is to stand for it. A node that the front end uses
// in several places is copied, so that each has its own text.
func (k *Marks) Expr(x ir.Expr, at source.Span) ir.Expr {
	if k == nil {
		return x
	}
	earlier, marked := k.expressions[x]
	if _, grows := x.(*ir.Concat); marked && !grows && within(earlier.Span, at) {
		return x // it is only in parentheses
	}
	switch shared := x.(type) {
	case *ir.Self, *ir.This, nil:
		return x // they have no identity
	case *ir.Local:
		x = new(*shared)
	case *ir.Const:
		x = new(*shared)
	case *ir.Binary:
		x = new(*shared)
	}
	k.expressions[x] = written{Span: at}
	return x
}

// Match notes that test compares a subject with a label that is written apart from it, as in a switch.
func (k *Marks) Match(test *ir.Binary, file *source.File, subject, label source.Span) {
	if k != nil {
		test.X = k.Expr(test.X, subject)
		text := source.Clip(file.Slice(subject), LongestText) + " == " + source.Clip(file.Slice(label), LongestText)
		k.expressions[test] = written{Span: label, text: text}
	}
}

// Stmt notes that a statement of the text starts with the first of lowered, if there is one.
func (k *Marks) Stmt(at source.Span, lowered ...ir.Stmt) {
	if k != nil && len(lowered) > 0 {
		k.statements[lowered[0]] = at
	}
}

// Field is the definition of a field, or of a variable that stands for one.
type Field struct {
	// Name is a Const or a Local.
	Name ir.Expr
	// At is the name and Text the value, as they are written.
	At, Text source.Span
	// OfSelf is set if the value becomes a field of self. Global is set for a variable that the file may export. Otherwise
	// the field belongs to the Object around it.
	OfSelf, Global bool
}

// Field notes that x is the value of a field, and returns what is to stand for it. Where origins are traced that is
// never a constant, so that a reference to the field is not folded away.
func (k *Marks) Field(x ir.Expr, field Field) ir.Expr {
	if k == nil {
		return x
	}
	if _, known := ir.Known(x); known && k.tool != Tool(Origins{}) {
		return x
	}
	wrapped := &ir.Do{Result: x}
	k.fields[wrapped] = new(field)
	return wrapped
}

// Object notes that x makes an object of the fields inside it, and returns x.
func (k *Marks) Object(x ir.Expr) ir.Expr {
	if k != nil {
		k.objects[x] = true
	}
	return x
}

// Declaration is a statement that calls a helper to put a value in a field.
type Declaration struct {
	// At is the name and Text the value, as they are written.
	At, Text source.Span
	// Holder, Name and Value are indexes of the helper's arguments. With Spread there is only a Value, each of whose
	// fields goes into self.
	Holder, Name, Value int
	Spread              bool
	// Computed is set unless the value is written as data, or as an object with members.
	Computed bool
}

// Declares notes what s, an Eval of a Call, declares, and returns s.
func (k *Marks) Declares(s ir.Stmt, declaration Declaration) ir.Stmt {
	if k != nil {
		k.declarations[s] = new(declaration)
	}
	return s
}

// Apply returns the top level of the file with the tool's probes in it.
func (k *Marks) Apply(top *ir.Func) *ir.Func {
	if k == nil {
		return top
	}
	return function(k.tool.rewriter(k, top), top)
}

// textOf returns the text of x, which may lie under conversions that the front end has added.
func (k *Marks) textOf(x ir.Expr) (written, bool) {
	for {
		if text, marked := k.expressions[x]; marked {
			return text, true
		}
		switch wrapper := x.(type) {
		case *ir.Share:
			x = wrapper.X
		case *ir.Cast:
			x = wrapper.X
		default:
			return written{}, false
		}
	}
}

func within(inner, outer source.Span) bool {
	return outer.Start <= inner.Start && inner.End <= outer.End
}

// LongestText is how many bytes of an expression's text are shown.
const LongestText = 160

// probe makes a statement that hands some values to look. It has no span, so no error moves to it.
func probe(look func(m *vm.Machine, args []value.Value), args ...ir.Expr) ir.Stmt {
	helper := vm.Helper("probe", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		look(m, args)
		return value.Void(), nil
	})
	helper.Blind = true
	return &ir.Eval{X: ir.CallNative(source.Span{}, helper, args...)}
}

// report is probe for the machine's observer. It does nothing unless that is an O.
func report[O any](tell func(observer O, m *vm.Machine, args []value.Value), args ...ir.Expr) ir.Stmt {
	return probe(func(m *vm.Machine, args []value.Value) {
		if observer, listening := m.Observer.(O); listening {
			tell(observer, m, args)
		}
	}, args...)
}

// hold adds to body the evaluation of x, and returns what reads its value. A variable is read where it is.
func hold(body *[]ir.Stmt, x ir.Expr) ir.Expr {
	switch x.(type) {
	case *ir.Self, *ir.Local, *ir.Const:
		return x
	}
	v := new(ir.Var)
	*body = append(*body, &ir.Declare{Var: v, Value: x})
	return ir.Read(v)
}

// around evaluates x after some statements, and then runs the one that after makes of its value.
func around(before []ir.Stmt, x ir.Expr, after func(v ir.Expr) ir.Stmt) ir.Expr {
	v := hold(&before, x)
	return &ir.Do{Body: append(before, after(v)), Result: v}
}
