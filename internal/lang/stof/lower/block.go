package lower

import (
	"cmp"
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// block is the state of a list of statements that is being lowered.
//
// A block with `using` keeps the values to drop in a list, and has one place where it drops them. Each way out notes
// its number, jumps there, and goes on afterwards. An error gets there by a handler that raises it again.
type block struct {
	// stray is what break and continue leave outside any loop, in the editions where they do.
	stray *ir.Label

	held    *ir.Var // nil until the first `using`
	end     *ir.Label
	exit    *ir.Var // the number of the way out, counted from 1
	result  *ir.Var // what a return is on its way out with
	pending []jump
}

// jump is a way out of some blocks.
type jump struct {
	stmt  ir.Stmt // a Break, a Continue or a Return
	stays int     // how many blocks it does not leave
}

type loop struct {
	name   string
	label  *ir.Label
	blocks int // that are open around it
}

type yield struct {
	result *ir.Var
	label  *ir.Label
	blocks int
}

// block lowers statements that make one block.
func (l *Lowerer) block(lower func() []ir.Stmt) []ir.Stmt {
	b := new(block)
	l.fn.blocks = append(l.fn.blocks, b)
	body := lower()
	l.fn.blocks = l.fn.blocks[:len(l.fn.blocks)-1]
	if b.stray != nil {
		body = []ir.Stmt{&ir.Block{Label: b.stray, Body: body}}
	}
	if b.held == nil {
		return body
	}
	return l.releasing(b, body)
}

// branch lowers a block, or the body of a branch or loop.
func (l *Lowerer) branch(s syntax.Stmt) []ir.Stmt {
	if s == nil {
		return nil
	}
	return l.block(func() (out []ir.Stmt) {
		braced, ok := s.(*syntax.Block)
		if !ok {
			return l.markedStmt(s)
		}
		for _, inner := range braced.Stmts {
			out = append(out, l.markedStmt(inner)...)
		}
		return out
	})
}

// hold lowers x, whose value is to be dropped when the innermost block ends.
func (l *Lowerer) hold(at source.Span, x ir.Expr) ir.Expr {
	if len(l.fn.blocks) == 0 {
		value.Abort(l.file.Errorf(at, "`using` needs a block around it").WithHint("move it into the body of the function"))
	}
	b := l.fn.blocks[len(l.fn.blocks)-1]
	if b.held == nil {
		b.held, b.end, b.exit, b.result = new(ir.Var), new(ir.Label), new(ir.Var), new(ir.Var)
	}
	return ir.CallNative(at, l.helpers.hold, ir.Read(b.held), x)
}

// releasing wraps the body of a block that has `using`.
func (l *Lowerer) releasing(b *block, body []ir.Stmt) []ir.Stmt {
	held, drop := ir.Read(b.held), l.dropper("drop")
	release := vm.Helper("using", func(m *vm.Machine, args []value.Value) (value.Value, error) { return value.Void(), drop(m, args[0]) })
	raise := vm.Helper("using", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		first, _ := m.Caught()
		if err := drop(m, args[0]); err != nil && !vm.Catchable(err) {
			return value.Void(), err
		}
		return value.Void(), first
	})
	dropSilently := l.dropper("shallow_drop")
	abandon := vm.Helper("using", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return value.Void(), dropSilently(m, args[0])
	})
	guarded := &ir.Try{Body: body, Catch: []ir.Stmt{&ir.Eval{X: ir.CallNative(source.Span{}, raise, held)}}, Abandon: abandon, Held: b.held}
	onward := new(ir.If)
	for i, j := range b.pending {
		taken := &ir.Binary{Op: vm.Equal, X: ir.Read(b.exit), Y: integer(int64(i + 1))}
		onward.Branches = append(onward.Branches, ir.Branch{Cond: taken, Body: []ir.Stmt{l.leave(j)}})
	}
	return []ir.Stmt{
		&ir.Declare{Var: b.held, Value: new(ir.List)}, &ir.Declare{Var: b.exit, Value: integer(0)}, &ir.Declare{Var: b.result},
		&ir.Block{Label: b.end, Body: []ir.Stmt{guarded}},
		&ir.Eval{X: ir.CallNative(source.Span{}, release, held)},
		onward,
	}
}

// dropper returns the function that passes each item of a list, the latest first, to a standard function. An error
// does not spare the others.
func (l *Lowerer) dropper(name string) func(m *vm.Machine, held value.Value) error {
	site := &vm.Site{Name: name, Library: naming.Standard(l.Vocabulary), Mode: rules.Bare}
	return func(m *vm.Machine, held value.Value) (first error) {
		for _, v := range slices.Backward(held.List().Items()) {
			_, err := m.CallMethod(value.Null(), site, false, v)
			if err != nil && !vm.Catchable(err) {
				return err
			}
			first = cmp.Or(first, err)
		}
		return first
	}
}

// leave lowers a jump, by way of the innermost block with `using` that it leaves.
func (l *Lowerer) leave(j jump) ir.Stmt {
	for _, b := range slices.Backward(l.fn.blocks[j.stays:]) {
		if b.held == nil {
			continue
		}
		l.heap.Charge(256) // each of many jumps may leave each of many blocks
		detour := new(ir.Block)
		if r, ok := j.stmt.(*ir.Return); ok && r.Value != nil {
			detour.Body = append(detour.Body, &ir.Assign{Var: b.result, Value: r.Value})
			j.stmt = &ir.Return{At: r.At, Value: ir.Read(b.result)}
		}
		b.pending = append(b.pending, j)
		detour.Body = append(detour.Body, &ir.Assign{Var: b.exit, Value: integer(int64(len(b.pending)))}, &ir.Break{Label: b.end})
		return detour
	}
	return j.stmt
}

// returns lowers a return, of a function or of the block expression around it. X may be nil.
func (l *Lowerer) returns(at source.Span, x syntax.Expr) ir.Stmt {
	if y := l.fn.yields; y != nil {
		out := new(ir.Block)
		if x != nil {
			out.Body = append(out.Body, &ir.Assign{Var: y.result, Value: l.stored(x)})
		}
		out.Body = append(out.Body, l.leave(jump{&ir.Break{Label: y.label}, y.blocks}))
		return out
	}
	if x == nil {
		return l.leave(jump{stmt: &ir.Return{At: at}})
	}
	result := l.optional(x)
	if !l.Shares { // returning reads through a reference by itself
		result = l.share(x, result)
	}
	if l.fn.result != nil {
		result = &ir.Cast{At: x.Range(), X: result, Type: l.fn.result}
	}
	return l.leave(jump{stmt: &ir.Return{At: x.Range(), Value: result}})
}

// jump lowers break and continue.
func (l *Lowerer) jump(s *syntax.Jump) []ir.Stmt {
	for _, enclosing := range slices.Backward(l.fn.loops) {
		switch {
		case s.Label != nil && s.Label.Name != enclosing.name:
		case s.Continue:
			return []ir.Stmt{l.leave(jump{&ir.Continue{Label: enclosing.label}, enclosing.blocks})}
		default:
			return []ir.Stmt{l.leave(jump{&ir.Break{Label: enclosing.label}, enclosing.blocks})}
		}
	}
	if s.Label != nil && len(l.fn.loops) > 0 {
		value.Abort(l.file.Errorf(s.Label.Span, "no enclosing loop has the label ^%s", s.Label.Name))
	}
	if l.StrayJumpsDoNothing {
		return nil
	}
	b := l.fn.blocks[len(l.fn.blocks)-1]
	if b.stray == nil {
		b.stray = new(ir.Label)
	}
	return []ir.Stmt{&ir.Break{Label: b.stray}}
}

// yielding lowers statements that are used for their value, which a return inside them gives.
func (l *Lowerer) yielding(lower func() []ir.Stmt) ir.Expr {
	declare, result := temporary(nil)
	outer, loops := l.fn.yields, l.fn.loops
	if l.JumpsLeaveBlocks {
		declare.Value = ir.Constant(value.Null())
	} else {
		l.fn.loops = nil // break and continue do not escape
	}
	y := &yield{result: declare.Var, label: new(ir.Label), blocks: len(l.fn.blocks)}
	l.fn.yields = y
	body := lower()
	l.fn.yields, l.fn.loops = outer, loops
	return &ir.Do{Body: []ir.Stmt{declare, &ir.Block{Label: y.label, Body: body}}, Result: result}
}
