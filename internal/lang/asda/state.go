package asda

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda/types"
)

// state returns the top-level variables of plain data that a function could change.
func state(info *types.Info) (variables []*types.Symbol) {
	for _, s := range info.Defined {
		if s.Global() && s.Captured && (s.Role == types.Variable || s.Role == types.Data || s.Role == types.Builtin) &&
			(s.Assigned || s.Type.Mentions(types.Array)) && !s.Type.Mentions(types.Func) && !s.Type.Mentions(types.Generator) {
			variables = append(variables, s)
		}
	}
	return variables
}

// parts is lang.Module.Parts for a file with these exports and this state.
func parts(exports *types.Interface, variables []*types.Symbol, result value.Value) (p lang.Parts) {
	items := result.List().Items()
	for i, s := range exports.Symbols {
		if s.Type.Kind == types.Func {
			p.Functions = append(p.Functions, value.Attr{Name: s.Name, Value: items[i*slotsPerExport+entrySlot]})
		}
	}
	for i, getter := range items[len(exports.Symbols)*slotsPerExport:] {
		s, slot := variables[i], getter.Func().Captures[0].Cell().Direct()
		p.Variables = append(p.Variables, lang.Variable{Name: s.Name, Value: *slot, Restore: func(h *value.Heap, v value.Value) bool {
			v, wrong := admit(h, v, s.Type)
			switch array := slot.List(); {
			case wrong != nil:
				return false
			case array != nil && !s.Assigned: // it stays the same array, for whatever else holds it
				array.Select(h, nil)
				array.Extend(h, v.List().Items()...)
			default:
				*slot = v
			}
			return true
		}})
	}
	return p
}
