package document

import (
	"sync"

	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// asyncFunctions start, wait for and end tasks.
func asyncFunctions() []library.Function {
	return []library.Function{
		{Classic: "Async.spawn", Params: "..", Result: "str", Fn: spawn,
			Effect: changes, Doc: "Starts one task that makes each call, given as (fn, [args]), in order, and gives its handle."},
		{Classic: "Async.await Async.join", Params: "handle, ..", Result: "unknown", Fn: join,
			Effect: changes, Doc: "Waits for a task and gives its result. For several, listed or in a vec, it gives a map from handle to result."},
		{Classic: "Async.isHandle", Params: "value", Result: "bool", Fn: isHandle,
			Effect: pure, Doc: "Whether the value is the handle of a task that has not been awaited."},
		{Classic: "Async.isRunning", Params: "handle", Result: "bool", Fn: isRunning,
			Effect: pure, Doc: "Whether the task has yet to finish."},
		{Classic: "Async.abort", Params: "handle", Fn: abort,
			Effect: changes, Doc: "Cancels a task, and forgets its handle."},
		{Current: "Std.exit", Params: "..", Fn: exit,
			Effect: changes, Doc: "Ends the tasks of the given promises or, without any, this one."},
	}
}

// unpackCall reads a (fn, [args]) tuple. The function is nil if v is none.
func unpackCall(h *value.Heap, v value.Value) (*value.Func, []value.Value) {
	v = h.Content(v)
	if v.Kind() != value.KindTuple || v.List().Len() == 0 {
		return nil, nil
	}
	return h.Content(v.List().At(0)).Func(), spread(h, v.List().Items()[1:], 1<<value.KindList)
}

func spawn(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, d := &m.Heap, rules.Of(m)
	calls := h.NewList(len(args))
	var f *value.Func
	var given []value.Value
	for _, arg := range args {
		if h.Content(arg).Object() != nil {
			continue
		}
		f, given = unpackCall(h, arg)
		if f == nil || f.Dead() {
			return arg, vm.Failf("", "Async.spawn needs calls written as (fn, [args]), but was given %s", d.Describe(h, arg))
		}
		calls.Push(h, arg)
	}
	switch calls.Len() {
	case 0:
		return value.Void(), vm.Failf(vm.BadArguments, "Async.spawn needs a call, written as (fn, [args])")
	case 1:
	default:
		code, err := sequenceCode()
		if err != nil {
			return value.Void(), err
		}
		f, given = h.NewFunc(code, m.Self(), nil), []value.Value{calls.Value()}
	}
	task, err := m.Spawn(f, given...)
	if err != nil {
		return value.Void(), err
	}
	return d.Promise(m, task, nil), nil
}

// sequenceCode is the body of a task that makes a list of calls.
var sequenceCode = sync.OnceValues(func() (*vm.Code, error) {
	calls := new(ir.Var)
	return compile.Func(&ir.Func{
		Signature: vm.Signature{Rules: rules.For(edition.Classic).Rules, Params: []vm.Param{{Name: "calls"}}, Body: true, Adapter: true},
		Vars:      []*ir.Var{calls},
		Body:      []ir.Stmt{&ir.Return{Value: ir.CallNative(source.Span{}, vm.Helper("Async.spawn", callEach), ir.Read(calls))}},
	})
})

func callEach(m *vm.Machine, args []value.Value) (value.Value, error) {
	calls, results := args[0].List(), m.NewList(0)
	args[0] = m.ListOf(calls.Value(), results.Value()).Value() // so that the results count as live memory
	for _, call := range calls.Items() {
		f, given := unpackCall(&m.Heap, call)
		if f == nil {
			return call, vm.Failf("", "a boxed call was changed before its task made it")
		}
		result, err := m.CallBack(f, given...)
		if err != nil {
			return result, err
		}
		results.Push(&m.Heap, m.Share(result).OrNull())
	}
	return results.Value(), nil
}

func join(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, d := &m.Heap, rules.Of(m)
	handles := spread(h, args, 1<<value.KindList)
	for _, handle := range handles {
		if rules.TaskOf(m, handle) == nil {
			return handle, vm.Failf("", "%s is not the handle of a task", d.Describe(h, handle)).WithHint("a task can be awaited only once")
		}
	}
	switch {
	case len(handles) == 0:
		return h.NewMap().Value(), nil
	case len(args) == 1:
		return d.Await(m, args[0])
	}
	return d.Await(m, h.ListOf(handles...).Value())
}

func isHandle(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(rules.TaskOf(m, args[0]) != nil), nil
}

func isRunning(m *vm.Machine, args []value.Value) (value.Value, error) {
	task := rules.TaskOf(m, args[0])
	return value.Bool(task != nil && !task.Done()), nil
}

func abort(m *vm.Machine, args []value.Value) (value.Value, error) {
	task := rules.TaskOf(m, args[0])
	if task == nil {
		return value.Void(), nil
	}
	delete(host.Of(m).Handles, args[0].Str())
	return value.Void(), m.Cancel(task)
}

func exit(m *vm.Machine, args []value.Value) (_ value.Value, ended error) {
	if len(args) == 0 {
		return value.Void(), m.Exit()
	}
	promises := spread(&m.Heap, args, series)
	for _, promise := range promises {
		if rules.TaskOf(m, promise) == nil {
			return promise, vm.Failf("", "exit needs promises, but was given %s", rules.Of(m).Describe(&m.Heap, promise))
		}
	}
	// This task may be among them; it ends after the others.
	for _, promise := range promises {
		if err := m.Cancel(rules.TaskOf(m, promise)); err != nil {
			ended = err
		}
	}
	return value.Void(), ended
}
