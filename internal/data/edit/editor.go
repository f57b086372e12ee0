package edit

import (
	"errors"
	"fmt"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/data/place"
)

// editor is one run of Apply.
type editor struct {
	h        *value.Heap
	syntax   Syntax
	file     *file
	document int

	layout  *Layout // of the text as it now is
	charged int     // for layout
}

func (e *editor) read() {
	before := e.h.Unsettled()
	e.layout = e.syntax(e.h, e.file.lines)
	e.charged = int(max(e.h.Unsettled()-before, 0))
}

func (e *editor) checkDocument(chosen int) {
	name, count := e.file.lines.Name, len(e.layout.Documents)
	switch {
	case chosen < 0 && count > 1:
		value.Abort(source.Errorf(source.Runtime, "%s is a stream of %d documents", name, count).
			WithHint("choose one with --doc, from 0 to %d", count-1))
	case chosen >= count:
		value.Abort(source.Errorf(source.Runtime, "%s has %s, so there is no document %d", name, source.Count(count, "document"), chosen).
			WithHint("documents are counted from 0"))
	}
}

// target is how far a path leads.
type target struct {
	node  *Node
	data  value.Value
	taken value.Path // the steps that lead to node
	rest  path.Path
}

// follow walks a path for as long as the text has it.
func (e *editor) follow(at path.Path) target {
	document := e.layout.Documents[e.document]
	t := target{node: document.Root, data: document.Data, rest: at}
	for len(t.rest) > 0 && t.node.Barrier == "" {
		step := t.rest[0].In(t.node.Kind == place.List)
		e.h.Step(1 + len(t.node.Children)/8)
		child := t.node.child(step)
		if child == nil {
			break
		}
		t = target{node: child, data: partOf(t.data, step), taken: append(t.taken, step), rest: t.rest[1:]}
	}
	return t
}

func (n *Node) child(step value.Value) *Node {
	switch {
	case step.IsStr():
		return n.Field(step.Str())
	case step.IsInt() && step.Int() < int64(len(n.Children)):
		return n.Children[step.Int()]
	}
	return nil
}

// partOf returns the item or field of data at a step, or void.
func partOf(data, step value.Value) (part value.Value) {
	switch {
	case step.IsStr() && data.Object() != nil:
		part, _ = data.Object().Get(step.Str())
	case step.IsInt() && data.IsList() && step.Int() < int64(data.List().Len()):
		part = data.List().At(int(step.Int()))
	}
	return part
}

// explain says of a refusal, when it is deferred, which change it concerns and where.
func (e *editor) explain(verb string, at path.Path, file *source.File) {
	r := recover()
	if r == nil {
		return
	}
	if fault, ok := errors.AsType[*source.Error](value.Aborted(r)); ok {
		if cause, ok := errors.AsType[*refusal](fault.Cause); ok {
			fault.Message = fmt.Sprintf("cannot %s %s: %s", verb, at, fault.Message)
			fault.At, fault.Cause = file.At(cause.at), nil
		}
	}
	panic(r)
}

// checkWay refuses a path that stops short at t for any reason but that its next field or item is missing.
func (e *editor) checkWay(t target) {
	step := t.rest[0].In(t.node.Kind == place.List)
	switch {
	case t.node.Barrier != "":
		Refuse(t.node.Span, fmt.Sprintf("%s %s", t.taken, t.node.Barrier), "change the value where it is written, or set the whole of "+t.taken.String())
	case t.data.IsNull():
	case t.node.Kind == place.Scalar:
		Refuse(t.node.Span, fmt.Sprintf("%s is not an object or a list", t.taken), "")
	case step.IsVoid() && t.node.Kind == place.List:
		Refuse(t.node.Span, fmt.Sprintf("%s is a list, and has no fields", t.taken), "name an item by its index, as in [0]")
	case step.IsVoid():
		Refuse(t.node.Span, fmt.Sprintf("%s is an object, and has no items", t.taken), "a field is named after a dot")
	case !partOf(t.data, step).IsVoid():
		at := t.node.Field("<<").Entry
		Refuse(at, fmt.Sprintf("%s comes from the merge key of %s", append(t.taken, step), t.taken), "change it at its anchor, or give the mapping a field of its own by hand")
	}
}

func (e *editor) set(at path.Path, v *Value) {
	defer e.explain("set", at, e.file.lines)
	t := e.follow(at)
	if len(t.rest) == 0 {
		e.replace(at, t, v)
		return
	}
	e.checkWay(t)
	for i, step := range slices.Backward(t.rest) {
		length := 0
		if i == 0 {
			length = len(t.node.Children)
		}
		if isItem := !step.IsName || i == 0 && t.node.Kind == place.List; isItem && step.Index != length {
			Refuse(t.node.Span, fmt.Sprintf("%s has %s", at[:len(t.taken)+i], source.Count(length, "item")), fmt.Sprintf("the index %d appends one", length))
		}
		if i > 0 || t.data.IsNull() {
			v = wrap(e.h, step, v)
		}
	}
	if t.data.IsNull() {
		e.commit(e.layout.Replace(t.node, v), t.node, outcome{path: t.taken, data: v.Data})
		return
	}
	v.Name = t.rest[0].Name
	step := t.rest[0].In(t.node.Kind == place.List)
	e.commit(e.layout.Add(t.node, v), t.node, outcome{path: append(t.taken, step), data: v.Data, added: true})
}

func (e *editor) replace(at path.Path, t target, v *Value) {
	switch {
	case isAlready(e.h, t.data, v):
	case t.node.InParts:
		e.replaceParts(at, t.node, v)
	default:
		e.commit(e.layout.Replace(t.node, v), t.node, outcome{path: t.taken, data: v.Data})
	}
}

// replaceParts makes n into v by setting and removing its entries. If they are not alike, v is added in its stead.
func (e *editor) replaceParts(at path.Path, n *Node, v *Value) {
	if v.Kind != n.Kind || n.Kind == place.List && !v.holdsOnly(place.Object) {
		if n.Parent.Kind == place.List {
			Refuse(n.Span, "only an object can take the place of this one", "set the whole list")
		}
		e.unset(at)
		e.set(at, v)
		return
	}
	to := func(name string, index int) path.Path {
		return append(slices.Clip(at), path.Step{Name: name, Index: index, IsName: n.Kind == place.Object, IsIndex: n.Kind == place.List})
	}
	var surplus []path.Path
	for i, child := range n.Children {
		if step := to(child.Name, i); partOf(v.Data, step[len(at)].In(n.Kind == place.List)).IsVoid() {
			surplus = append(surplus, step)
		}
	}
	for i, part := range v.Parts {
		e.set(to(part.Name, i), part)
	}
	for _, part := range slices.Backward(surplus) {
		e.unset(part)
	}
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

func (e *editor) unset(at path.Path) {
	defer e.explain("unset", at, e.file.lines)
	t := e.follow(at)
	if len(t.rest) > 0 {
		e.checkWay(t)
		e.refuseMissing(t, at)
	}
	// Where a name stands twice, the earlier field would show through.
	for len(t.rest) == 0 {
		e.commit(e.layout.Remove(t.node), t.node, outcome{path: t.taken, removed: true})
		if t.node.Parent.Kind == place.List {
			return
		}
		t = e.follow(at)
	}
}

func (e *editor) refuseMissing(t target, at path.Path) {
	names := func(yield func(string) bool) {
		for _, child := range t.node.Children {
			if !yield(child.Name) {
				return
			}
		}
	}
	hint := ""
	if t.node.Kind == place.List {
		hint = fmt.Sprintf("%s has %s", t.taken, source.Count(len(t.node.Children), "item"))
	} else if near := source.Nearest(t.rest[0].Name, names); near != "" {
		hint = "did you mean `" + near + "`?"
	}
	where := t.node.Key
	if where.End == 0 {
		where = source.Span{Start: t.node.Span.Start, End: t.node.Span.Start}
	}
	Refuse(where, fmt.Sprintf("there is no %s", at[:len(t.taken)+1]), hint)
}
