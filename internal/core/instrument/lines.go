package instrument

import (
	"strings"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Lines is the Tool that counts statements as they run. Its probes write to it, so only one goroutine at a time may
// compile or run code with it. Either part may be nil.
type Lines struct {
	Coverage *Coverage
	Profile  *Profile
}

type lineRewriter struct {
	*Marks
	file     *source.File
	coverage *FileCoverage // or nil
	profile  *Profile      // or nil
	// counted is set while the statement that is being rewritten has a probe.
	counted bool
}

func (l *Lines) rewriter(marks *Marks, top *ir.Func) rewriter {
	r := &lineRewriter{Marks: marks, file: top.At.File, profile: l.Profile}
	if l.Coverage != nil && !strings.HasPrefix(r.file.Name, "(") { // such a name stands for text that is in no file
		r.coverage = l.Coverage.file(r.file)
	}
	return r
}

func (r *lineRewriter) body(fn *ir.Func) []ir.Stmt {
	outer := r.counted
	r.counted = false
	body := statements(r, fn.Body)
	r.counted = outer
	if r.profile == nil {
		return body
	}
	return append(append([]ir.Stmt{r.resume(fn.At.Span)}, body...), r.leave())
}

// count returns the probe for a piece of text that is about to run.
func (r *lineRewriter) count(at source.Span) ir.Stmt {
	line, _ := r.file.LineColumn(at.Start)
	runs, profile := new(int64), r.profile
	if r.coverage != nil {
		runs = r.coverage.statement(at.Start, line)
	}
	return probe(func(m *vm.Machine, _ []value.Value) {
		*runs++
		if profile != nil {
			profile.reach(m, line).Statements++
		}
	})
}

// resume returns the probe for a function that starts or goes on, and leave that for one which stops.
func (r *lineRewriter) resume(at source.Span) ir.Stmt {
	line, _ := r.file.LineColumn(at.Start)
	profile := r.profile
	return probe(func(m *vm.Machine, _ []value.Value) { profile.enter(m, line) })
}

func (r *lineRewriter) leave() ir.Stmt {
	profile := r.profile
	return probe(func(m *vm.Machine, _ []value.Value) { profile.leave(m) })
}

func (r *lineRewriter) stmt(s ir.Stmt) (out []ir.Stmt) {
	at, marked := r.statements[s]
	if declared := r.declarations[s]; declared != nil && declared.Computed {
		at, marked = declared.At, true
	}
	if result, ok := s.(*ir.Return); ok && !marked && !r.counted && !r.objects[result.Value] && r.fields[result.Value] == nil {
		text, written := r.textOf(result.Value) // the body of a function may be one expression
		at, marked = text.Span, written
	}
	if marked {
		out = append(out, r.count(at))
		defer func(outer bool) { r.counted = outer }(r.counted)
		r.counted = true
	}
	s = statementParts(r, s)
	if r.profile == nil {
		return append(out, s)
	}
	leaving := func(x ir.Expr) ir.Expr { return around(nil, x, func(ir.Expr) ir.Stmt { return r.leave() }) }
	switch s := s.(type) { // it is a copy
	case *ir.Return:
		s.Value = orNil(leaving)(s.Value)
	case *ir.Yield:
		s.Value = leaving(s.Value)
		return append(out, s, r.resume(at))
	}
	return append(out, s)
}

func (r *lineRewriter) expr(x ir.Expr) ir.Expr {
	if field := r.fields[x]; field != nil {
		return &ir.Do{Body: []ir.Stmt{r.count(field.At)}, Result: expressionParts(r, x, r.expr)}
	}
	if choice, ok := x.(*ir.Cond); ok {
		if cond, marked := r.textOf(choice.Cond); marked {
			return expressionParts(r, x, func(arm ir.Expr) ir.Expr { return r.arm(arm, cond.Span) })
		}
	}
	return expressionParts(r, x, r.expr)
}

// arm counts an arm of a conditional expression, if it is on another line than the condition.
func (r *lineRewriter) arm(x ir.Expr, cond source.Span) ir.Expr {
	text, marked := r.textOf(x)
	if !marked || text.Start < cond.Start || !strings.Contains(r.file.Slice(source.Span{Start: cond.Start, End: text.Start}), "\n") {
		return r.expr(x)
	}
	return &ir.Do{Body: []ir.Stmt{r.count(text.Span)}, Result: r.expr(x)}
}

func (r *lineRewriter) test(x ir.Expr, at source.Span) ir.Expr {
	text, marked := r.textOf(x)
	for either, ok := x.(*ir.Logical); ok && !marked; either, ok = either.X.(*ir.Logical) {
		text, marked = r.textOf(either.X) // the labels of one case
	}
	if _, constant := x.(*ir.Const); !marked || constant || r.coverage == nil {
		return r.expr(x)
	}
	line, _ := r.file.LineColumn(text.Start)
	branch := r.coverage.branch(text.Span, line)
	outcome := func(runs *int64, holds bool) ir.Expr {
		count := probe(func(*vm.Machine, []value.Value) { *runs++ })
		return &ir.Do{Body: []ir.Stmt{count}, Result: ir.Constant(value.Bool(holds))}
	}
	return &ir.Cond{At: at, Cond: r.expr(x), Then: outcome(&branch.True, true), Else: outcome(&branch.False, false)}
}
