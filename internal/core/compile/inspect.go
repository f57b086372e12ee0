package compile

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/value"
)

// spares tells whether x plainly does not change a variable. It looks only so deep.
func (c *compiler) spares(x ir.Expr, v *ir.Var, depth int) bool {
	call, isCall := x.(*ir.Call)
	switch {
	case depth <= 0:
		return false
	case !isCall:
		parts, known := operandsOf(x)
		return known && !slices.ContainsFunc(parts, func(part ir.Expr) bool { return !c.spares(part, v, depth-1) })
	case !onlyReads(call) && (!c.code.Rules.PrivateVariables || v.MayAlias || v.MayHoldCell || reads(call.Receiver, v)):
		return false // the callee may find the variable by its name or through a reference
	}
	return !slices.ContainsFunc(append([]ir.Expr{call.Receiver, call.Callee}, call.Args...), func(part ir.Expr) bool {
		return part != nil && !c.spares(part, v, depth-1)
	})
}

// onlyReads tells whether a call is one that asks a collection or a number something.
func onlyReads(x *ir.Call) bool {
	return x.Intrinsic == ir.Length || x.Intrinsic == ir.Item
}

// operandsOf returns the operands of an expression that does nothing but compute a value from them.
func operandsOf(x ir.Expr) (operands []ir.Expr, known bool) {
	switch x := x.(type) {
	case *ir.Const, *ir.Local, *ir.Self, *ir.Name, *ir.This:
		return nil, true
	case *ir.Share:
		return []ir.Expr{x.X}, true
	case *ir.Negate:
		return []ir.Expr{x.X}, true
	case *ir.Not:
		return []ir.Expr{x.X}, true
	case *ir.IsKind:
		return []ir.Expr{x.X}, true
	case *ir.Cast:
		return []ir.Expr{x.X}, x.Type.Form == value.FormKind
	case *ir.Member:
		return []ir.Expr{x.Of}, !x.Reach
	case *ir.Binary:
		return []ir.Expr{x.X, x.Y}, true
	case *ir.Logical:
		return []ir.Expr{x.X, x.Y}, true
	case *ir.Coalesce:
		return []ir.Expr{x.X, x.Y}, true
	case *ir.Cond:
		return []ir.Expr{x.Cond, x.Then, x.Else}, true
	case *ir.Concat:
		return x.Parts, len(x.Parts) <= 8
	}
	return nil, false
}

// isSmall tells whether x is a few operations, without statements, new objects or calls of the document.
func isSmall(x ir.Expr, depth int) bool {
	parts, known := operandsOf(x)
	if call, ok := x.(*ir.Call); ok && onlyReads(call) {
		parts, known = append([]ir.Expr{call.Receiver}, call.Args...), true
	}
	return known && depth > 0 && !slices.ContainsFunc(parts, func(part ir.Expr) bool { return part != nil && !isSmall(part, depth-1) })
}
