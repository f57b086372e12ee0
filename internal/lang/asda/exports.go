package asda

import (
	"strconv"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/asda/types"
)

// The result of a file's top level is a list with these slots for each export, in order. After them comes a
// getter for each variable of its state, which captures just that.
const (
	valueSlot = iota // its value or, if it is live, its getter
	entrySlot        // for a function, the entry point through which other languages call it
	slotsPerExport
)

// live tells whether an export can still change after its file has run.
func live(s *types.Symbol) bool { return s.Assigned && s.Captured }

func (l *lowerer) exports() ir.Expr {
	result := new(ir.List)
	for _, s := range l.Info.Interface.Symbols {
		slots := [slotsPerExport]ir.Expr{valueSlot: ir.Read(l.variable(s)), entrySlot: ir.Constant(value.Null())}
		if live(s) {
			slots[valueSlot] = l.getter(s)
		}
		if s.Type.Kind == types.Func {
			slots[entrySlot] = l.entryPoint(s)
		}
		result.Items = append(result.Items, slots[:]...)
	}
	for _, s := range state(l.Info) {
		result.Items = append(result.Items, l.getter(s))
	}
	return result
}

// getter makes a function that returns the current value of a variable.
func (l *lowerer) getter(s *types.Symbol) ir.Expr {
	return l.adapter(s.Name, s.At.Span, 0, func([]ir.Expr) ir.Expr { return ir.Read(l.variable(s)) })
}

func (l *lowerer) readExport(at source.Span, module, export *types.Symbol) ir.Expr {
	i, _ := module.Module.Index(export.Name)
	slot := l.operate(types.Get, at, ir.Read(l.variable(module)), ir.Constant(value.Int(int64(i*slotsPerExport+valueSlot))))
	if live(export) {
		return &ir.Call{At: at, Callee: slot}
	}
	return slot
}

// entryPoint wraps an exported function in the checks and copies that a caller without types needs.
func (l *lowerer) entryPoint(s *types.Symbol) ir.Expr {
	at, params := s.Definition.Range(), make([]vm.Param, len(s.Type.Parts))
	for i, t := range s.Type.Parts {
		params[i] = (vm.Param{Name: "arg" + strconv.Itoa(i+1), Type: declared(t)})
		if s.Params != nil {
			params[i].Name = s.Params[i]
		}
	}
	entry := l.adapter(s.Name, at, len(params), func(args []ir.Expr) ir.Expr {
		if s.Type.Mentions(types.Generator) {
			return ir.CallNative(s.At.Span, refuseGenerators(s))
		}
		for i, arg := range args {
			args[i] = ir.CallNative(s.At.Span, checkArgument(s, i, params[i].Name), arg)
		}
		result := &ir.Call{At: s.At.Span, Callee: ir.Read(l.variable(s)), Args: args}
		if t := s.Type.Elem; t.Kind == types.Array || t.Kind == types.Record || t.Kind == types.Object {
			return ir.CallNative(s.At.Span, copyResult(t), result)
		}
		return result
	})
	entry.Func.Params = params
	if s.Type.Elem.Kind != types.Void {
		entry.Func.Result = declared(s.Type.Elem)
	}
	return entry
}

// document is lang.Module.Document for a file with these exports.
func document(exports *types.Interface, m *vm.Machine, result value.Value) (value.Value, error) {
	object := m.NewObject()
	for i, s := range exports.Symbols {
		slots := result.List().Items()[i*slotsPerExport:]
		switch v := slots[valueSlot]; {
		case s.Type.Kind == types.Func:
			// Each importer attaches its own.
			object.Put(&m.Heap, s.Name, m.CopyFunc(slots[entrySlot].Func(), nil).Value())
		case !s.Type.Mentions(types.Generator):
			if live(s) {
				var err error
				v, err = m.Call(v.Func(), value.Null())
				if err != nil {
					return value.Value{}, err
				}
			}
			object.Put(&m.Heap, s.Name, m.Instantiate(v))
		}
	}
	return object.Value(), nil
}

// locate is lang.Module.Locate for a file with these exports.
func locate(exports *types.Interface, file *source.File, path value.Path) source.Location {
	if len(path) > 0 {
		if i, ok := exports.Index(path[0].Str()); ok {
			return exports.Symbols[i].At
		}
	}
	return file.At(source.Span{})
}
