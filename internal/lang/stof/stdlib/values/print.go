package values

import (
	"io"
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

func printFunctions() []library.Function {
	functions := []library.Function{
		{Classic: "std.pln", Current: "Std.pln", Params: "values..", Fn: printer(joinTexts, (*host.World).Output),
			Doc: "Prints the values as one line of output."},
		{Classic: "std.err", Current: "Std.err", Params: "values..", Fn: printer(joinTexts, (*host.World).ErrorOutput),
			Doc: "Prints the values as one line of error output."},
		{Classic: "std.dbg", Current: "Std.dbg", Params: "values..", Fn: printer(joinWithTypes, (*host.World).Output),
			Doc: "Prints the values with their types, for debugging."},
		{Current: "Std.str", Params: "values..", Result: "str", Fn: stdStr, Effect: pure, Doc: "Gives the line that pln would print."},
		{Classic: "std.throw", Params: "first, message..", Fn: throwMessage,
			Effect: pure, Doc: "Raises an error of type Std with a message; given more, the first is the type and the rest the message."},
		{Current: "Std.throw", Params: "value = 'Error'", Fn: throwValue, Effect: pure, Doc: "Raises any value, which a catch receives as it is."},
	}
	for _, level := range []string{"error", "warn", "info", "debug", "trace"} {
		functions = append(functions, library.Function{Current: "Std.log_" + level, Params: "values..",
			Doc: "Sends the values, joined as by str, to the host's log at the level " + level + ".",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				if log := host.Of(m).Log; log != nil {
					message := joined(m, args)
					host.Of(m).ChargeOutput(64 + len(message)) // with the line that a log adds
					log(level, message)
				}
				return value.Void(), nil
			}})
	}
	return functions
}

// joinTexts puts a comma between values, except before a string or, in the current edition, if there is any string.
func joinTexts(d *rules.Dialect, out *value.Buffer, values []value.Value) {
	isStr := func(v value.Value) bool { return out.Heap.Content(v).IsStr() }
	commas := !d.TextSuppressesCommas || !slices.ContainsFunc(values, isStr)
	for i, v := range values {
		if i > 0 && commas && !isStr(v) {
			out.Add(", ")
		}
		d.Text(out, v)
	}
}

func joinWithTypes(d *rules.Dialect, out *value.Buffer, values []value.Value) {
	for i, v := range values {
		if i > 0 {
			out.Add(", ")
		}
		if !v.IsEmpty() {
			out.Add(d.TypeOf(out.Heap, v))
			out.AddByte(' ')
		}
		out.Add(d.Literal(out.Heap, v, 64<<10))
	}
}

func joined(m *vm.Machine, values []value.Value) string {
	out := value.Buffer{Heap: &m.Heap}
	joinTexts(rules.Of(m), &out, values)
	return out.Take()
}

func printer(join func(*rules.Dialect, *value.Buffer, []value.Value), stream func(*host.World) io.Writer) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		out := value.Buffer{Heap: &m.Heap}
		join(rules.Of(m), &out, args)
		out.AddByte('\n')
		if _, err := stream(host.Of(m)).Write(out.Data); err != nil {
			if ended := m.Context().Err(); ended != nil { // which is why a blocked writer gave up
				value.Abort(value.Interrupted(ended))
			}
			failure := vm.Failf("", "cannot print: %v", err)
			failure.Cause = err
			return value.Void(), failure
		}
		m.Release(cap(out.Data))
		return value.Void(), nil
	}
}

func stdStr(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Str(joined(m, args)), nil
}

func throwMessage(m *vm.Machine, args []value.Value) (value.Value, error) {
	code := "Std"
	if len(args) > 1 {
		code, args = joined(m, args[:1]), args[1:]
	}
	message := joined(m, args)
	return value.Void(), rules.Throw(code, message, value.Str(message))
}

func throwValue(m *vm.Machine, args []value.Value) (value.Value, error) {
	message := args[0].Str()
	if !args[0].IsStr() {
		message = rules.Of(m).Literal(&m.Heap, args[0], 1000)
	}
	return value.Void(), rules.Throw("Std", message, args[0])
}
