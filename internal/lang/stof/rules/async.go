package rules

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// Promise gives the value that stands for a task: a promise, or in the classic edition a handle. Code may be nil.
func (d *Dialect) Promise(m *vm.Machine, task *vm.Task, code *vm.Code) value.Value {
	if d.Promises {
		var t *value.Type
		if code != nil && code.Result != nil {
			t = code.Result
			if t.Form == value.FormPromise {
				t = t.Args[0]
			}
		}
		return m.NewHandle(value.KindPromise, task, t)
	}
	w := host.Of(m)
	if w.Handles == nil {
		w.Handles = make(map[string]*vm.Task)
	}
	m.Charge(96)
	handle := m.NewID()
	for w.Handles[handle] != nil {
		handle = m.NewID()
	}
	w.Handles[handle] = task
	return value.Str(handle)
}

// TaskOf returns the task of a promise, or of a handle that has not been awaited; or else nil.
func TaskOf(m *vm.Machine, v value.Value) *vm.Task {
	v = m.Content(v)
	if v.IsStr() {
		return host.Of(m).Handles[v.Str()]
	}
	return vm.TaskOf(v)
}

// Await is the await operator. Like Machine.Wait, it may ask for its caller to be called again.
func (d *Dialect) Await(m *vm.Machine, v value.Value) (value.Value, error) {
	h, content := &m.Heap, m.Content(v)
	items := content.List()
	if d.Promises && content.Kind() == value.KindSet {
		items = content.Map().Keys(h)
	} else if !content.IsList() {
		return d.awaitOne(m, v)
	}
	// The last is waited for first: it tends to end last, so the call is seldom made again.
	waited := false
	for i := items.Len() - 1; i >= 0; i-- {
		m.Step(1)
		if i >= items.Len() {
			continue
		}
		if task := TaskOf(m, items.At(i)); task != nil {
			if err := m.Wait(task); err != nil {
				return v, err
			}
			waited = true
		}
	}
	if !waited && !d.Promises {
		return v, nil
	}
	inOrder, byHandle := h.NewList(items.Len()), h.NewMap()
	for i := 0; i < items.Len(); i++ {
		item := items.At(i)
		isTask := TaskOf(m, item) != nil
		outcome, err := d.awaitOne(m, item)
		if err != nil {
			return v, err
		}
		inOrder.Push(h, outcome.OrNull())
		if isTask && !d.Promises {
			byHandle.Put(h, m.Content(item), outcome.OrNull())
		}
	}
	if d.Promises {
		return inOrder.Value(), nil
	}
	return byHandle.Value(), nil
}

func (d *Dialect) awaitOne(m *vm.Machine, v value.Value) (value.Value, error) {
	task := TaskOf(m, v)
	if task == nil {
		return v, nil
	}
	if err := m.Wait(task); err != nil {
		return v, err
	}
	outcome, err := task.Result()
	promise := m.Content(v).Handle()
	if promise == nil {
		delete(host.Of(m).Handles, m.Content(v).Str())
		return outcome, err
	}
	if t := promise.Type; err == nil && t != nil && (t.Form != value.FormKind || t.Kind != value.KindVoid) {
		return d.Cast(m, outcome.OrNull(), t)
	}
	return outcome.OrNull(), err
}
