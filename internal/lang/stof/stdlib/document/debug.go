package document

import (
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// debugFunctions print the state of the document.
func debugFunctions() []library.Function {
	return []library.Function{
		{Classic: "std.trace", Params: "..", Fn: tracing(false),
			Doc: "Prints the call stack and then the values, for debugging."},
		{Current: "Std.trace Std.peek", Params: "..", Fn: tracing(true),
			Doc: "Prints the call stack and then the values, for debugging. A last argument that is a number is ignored."},
		{Current: "Std.dbg_tracestack", Fn: tracing(false),
			Doc: "Prints the call stack, for debugging."},
		{Current: "Obj.dbg_graph", Static: true, Fn: printGraph,
			Doc: "Prints every object of the document with its fields and functions, for debugging."},
	}
}

// mostShown is about how many bytes of one value debugging output shows.
const mostShown = 2000

func flush(m *vm.Machine, out *value.Buffer) (value.Value, error) {
	_, err := host.Of(m).Output().Write(out.Data)
	return value.Void(), err
}

func tracing(ignoreCount bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		h, out := &m.Heap, &value.Buffer{Heap: &m.Heap}
		if n := len(args); ignoreCount && n > 0 && args[n-1].IsNumber() {
			args = args[:n-1]
		}
		out.Add(m.Location().String() + ": trace\n")
		for _, f := range m.Stack() {
			out.Add("  in ")
			if owner := f.Owner(); owner != nil && owner.Class() != nil {
				out.Add(owner.Class().Name + ".")
			} else if owner != nil {
				out.Add(owner.Path(h) + ".")
			}
			out.Add(nameOf(h, f) + "\n")
		}
		for _, v := range args {
			out.Add("  " + rules.Of(m).Literal(h, v, mostShown) + "\n")
		}
		return flush(m, out)
	}
}

func printGraph(m *vm.Machine, _ []value.Value) (value.Value, error) {
	h, out := &m.Heap, &value.Buffer{Heap: &m.Heap}
	for _, root := range m.Roots() {
		for o := range root.Subtree(h) {
			if !m.Sees(o) {
				continue
			}
			_, depth := o.Top(h)
			indent := strings.Repeat("  ", depth)
			out.Add(indent + o.Name(h) + " (" + o.ID(h) + ")\n")
			for name, v := range o.Fields {
				if held := v.Object(); held != nil {
					out.Add(indent + "  " + name + ": -> " + held.ID(h) + "\n")
				} else {
					out.Add(indent + "  " + name + ": " + rules.Of(m).Literal(h, v, mostShown) + "\n")
				}
			}
			for _, f := range o.Funcs() {
				out.Add(indent + "  fn " + f.Name() + "\n")
			}
		}
	}
	return flush(m, out)
}
