package explain

import "example.com/weft/internal/core/vm"

// nesting holds what each task is in the middle of. Errors and jumps leave things unfinished without a word, so each has
// the position at which it began, and whatever happens at or before that position shows that it is over.
type nesting[T any] struct {
	tasks map[*vm.Task][]nested[T]
	// abandon is told of each thing that turns out to be over, and of the one around it, which may be zero.
	abandon func(inner, outer T)
}

type nested[T any] struct {
	thing        T
	depth, level int // of its frame, and within its file
}

// unwind ends all that the running task began in deeper frames, or in this one at a level or above. It returns the rest.
func (n *nesting[T]) unwind(m *vm.Machine, level int) []nested[T] {
	for {
		open := n.tasks[m.Task()]
		last := len(open) - 1
		if last < 0 || open[last].depth < m.Depth() || open[last].depth == m.Depth() && open[last].level < level {
			return open
		}
		n.abandon(n.pop(m.Task()))
	}
}

// at returns the thing that the running frame has begun at a level, once nothing is inside it.
func (n *nesting[T]) at(m *vm.Machine, level int) (thing T, found bool) {
	open := n.unwind(m, level+1)
	if last := len(open) - 1; last >= 0 && open[last].depth == m.Depth() && open[last].level == level {
		return open[last].thing, true
	}
	return thing, false
}

func (n *nesting[T]) push(m *vm.Machine, level int, thing T) {
	if n.tasks == nil {
		n.tasks = make(map[*vm.Task][]nested[T])
	}
	n.tasks[m.Task()] = append(n.tasks[m.Task()], nested[T]{thing, m.Depth(), level})
}

// pop removes the innermost thing of a task, and returns it with the one around it.
func (n *nesting[T]) pop(task *vm.Task) (inner, outer T) {
	open := n.tasks[task]
	last := len(open) - 1
	inner, open[last] = open[last].thing, nested[T]{}
	n.tasks[task] = open[:last]
	if last > 0 {
		outer = open[last-1].thing
	} else if task != nil {
		delete(n.tasks, task)
	}
	return inner, outer
}
