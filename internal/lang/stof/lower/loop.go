package lower

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/syntax"
)

func (l *Lowerer) loopBody(name *syntax.Ident, body syntax.Stmt) (*ir.Label, []ir.Stmt) {
	current := loop{label: new(ir.Label), blocks: len(l.fn.blocks)}
	if name != nil {
		current.name = name.Name
	}
	l.fn.loops = append(l.fn.loops, current)
	defer func() { l.fn.loops = l.fn.loops[:len(l.fn.loops)-1] }()
	return current.label, l.branch(body)
}

// keyword returns the start of a loop, for errors that belong to the loop as a whole.
func (l *Lowerer) keyword(at source.Span) source.Span {
	end := at.Start + 1
	for end < at.End && l.file.Text[end] >= 'a' && l.file.Text[end] <= 'z' {
		end++
	}
	return source.Span{Start: at.Start, End: end}
}

func (l *Lowerer) loop(at source.Span, name *syntax.Ident, cond syntax.Expr, body syntax.Stmt, step *syntax.Assign) ir.Stmt {
	out := &ir.Loop{At: l.keyword(at)}
	if cond != nil {
		out.Cond, out.CondAt = l.expr(cond), cond.Range()
	}
	if step != nil { // before the body, whose ways out have to know of a `using` here
		out.Step = []ir.Stmt{l.assign(step)}
	}
	out.Label, out.Body = l.loopBody(name, body)
	return out
}

func (l *Lowerer) forStmt(s *syntax.For) ir.Stmt {
	lower := func() (out []ir.Stmt) {
		if s.Init != nil {
			out = l.let(s.Init)
		}
		return append(out, l.loop(s.Span, s.Label, s.Cond, s.Body, s.Step))
	}
	if s.Init != nil && s.Init.Using {
		return &ir.Block{Body: l.block(lower)}
	}
	return &ir.Block{Body: lower()}
}

func (l *Lowerer) forIn(s *syntax.ForIn) ir.Stmt {
	out := &ir.ForEach{At: s.Subject.Range(), Item: new(ir.Var)}
	prepare, item := l.subject(s, out)
	l.loopState(s, out)
	t := l.optionalType(s.Type)
	if t != nil {
		item = &ir.Cast{At: s.Type.Span, X: item, Type: t}
	}
	_, direct := item.(*ir.Local)
	switch stateNames := resolve.LoopNames(); {
	case s.Pattern != nil:
		out.Body = append(out.Body, l.pattern(s.Pattern, &ir.Share{X: item})...)
	case direct && !slices.Contains(stateNames[:], s.Name.Name):
		out.Item = l.define(l.resolved.Binding(&s.Name), nil).Var
	default:
		out.Body = append(out.Body, l.declare(&s.Name, l.lasting(t), item))
	}
	var body []ir.Stmt
	out.Label, body = l.loopBody(s.Label, s.Body)
	out.Body = append(out.Body, body...)
	return &ir.Block{Body: append(prepare, out)}
}

// subject lowers what a for-in runs over. It returns the statements that precede the loop, and the loop's item.
func (l *Lowerer) subject(s *syntax.ForIn, out *ir.ForEach) ([]ir.Stmt, ir.Expr) {
	subject := syntax.Unparen(s.Subject)
	if borrow, ok := subject.(*syntax.Borrow); ok {
		subject, out.Ref = borrow.X, true
	}
	var item ir.Expr = ir.Read(out.Item)
	literal, _ := subject.(*syntax.RangeLit)
	call, _ := subject.(*syntax.Call)
	switch {
	case literal != nil && l.numberRange(literal).stride != 0:
		r := l.numberRange(literal)
		out.Subject = integer(r.count)
		if r.first != 0 || r.stride != 1 {
			item = progression(out.At, item, integer(r.first), integer(r.stride))
		}
	case call != nil && out.Ref:
		out.Subject = l.expr(s.Subject) // the call may give a new list whose items stand for other cells
	case call != nil && l.isCountable(call, s):
		return l.countedRange(call, out)
	case l.MissingIsError:
		declare, held := temporary(l.stored(subject))
		out.Subject = held
		refuse := &ir.Eval{X: ir.CallNative(out.At, l.helpers.notIterable, held)}
		return []ir.Stmt{declare, ir.When(out.At, &ir.IsKind{X: held, Kinds: withoutItems}, refuse)}, item
	default:
		out.Subject = l.expr(subject)
	}
	return nil, item
}

// withoutItems is the kinds that have no length, or only by being cut to an int.
const withoutItems = empty | value.Floats | 1<<value.KindDecimal | 1<<value.KindBool | 1<<value.KindFunc | 1<<value.KindPromise | 1<<value.KindVersion

// loopState defines the names that a for-in gives its body. They cost nothing unless they are assigned or captured.
func (l *Lowerer) loopState(s *syntax.ForIn, out *ir.ForEach) {
	names := resolve.LoopNames()
	var meanings [len(names)]ir.Expr
	for i := range out.State {
		out.State[i] = &ir.Var{Name: names[i], Const: true}
		meanings[i] = ir.Read(out.State[i])
	}
	length, index := meanings[1], meanings[2]
	out.First, out.Last = names[3], names[4]
	meanings[3] = &ir.Binary{Op: vm.Equal, X: index, Y: integer(0)}
	meanings[4] = &ir.Binary{Op: vm.Equal, X: index, Y: &ir.Binary{Op: vm.Sub, X: length, Y: integer(1)}}
	for i, b := range l.resolved.LoopState(s) {
		switch {
		case b == nil:
			out.State[i].Name = ""
		case b.Captured || l.fn.uses.assigned[b.Name] || l.fn.uses.lending[b.Name]:
			out.Body = append(out.Body, &ir.Declare{Var: l.define(b, nil).Var, Value: meanings[i]})
		default:
			l.define(b, nil).derived = meanings[i]
		}
	}
}
