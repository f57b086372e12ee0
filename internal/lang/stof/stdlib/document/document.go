// Package document holds the standard libraries that work on the document: its objects, functions and data, its
// tasks, and the files and variables that the host has granted.
package document

import (
	"errors"
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// The effects that a row may state.
const (
	pure    = library.Pure
	changes = library.Changes
)

// Functions returns every function of the package's libraries.
func Functions() []library.Function {
	return slices.Concat(
		readingFunctions(), editingFunctions(), movingFunctions(), treeFunctions(), prototypeFunctions(),
		copyFunctions(), dropFunctions(), searchFunctions(), runFunctions(), schemaFunctions(),
		functionFunctions(), dataFunctions(), asyncFunctions(), fileFunctions(),
		reflectionFunctions(), formatFunctions(), environmentFunctions(), debugFunctions(), attributeFunctions(), trustFunctions(),
	)
}

// objectFunc is a method of an object. Its arguments leave out the receiver.
type objectFunc func(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error)

// onAny makes a method that takes a dropped object as an empty one.
func onAny(fn objectFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) { return fn(m, args[0].Object(), args[1:]) }
}

// onLiving makes a method that refuses a dropped object.
func onLiving(fn objectFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if args[0].Object().Dead() {
			return value.Void(), errDropped()
		}
		return fn(m, args[0].Object(), args[1:])
	}
}

// property makes a method that cannot fail on an object that exists.
func property(fn func(m *vm.Machine, o *value.Object) value.Value) vm.NativeFunc {
	return onLiving(func(m *vm.Machine, o *value.Object, _ []value.Value) (value.Value, error) { return fn(m, o), nil })
}

// undivided makes a function of several changes leave none behind if a seal refuses a later one.
func undivided(fn vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (result value.Value, err error) {
		if !m.HasSeals() {
			return fn(m, args)
		}
		m.Checkpoint()
		err = value.Guard(func() (err error) {
			result, err = fn(m, args)
			return err
		})
		if e, ok := errors.AsType[*source.Error](err); ok && e.Code == value.SealedCode {
			m.Rollback()
		} else {
			m.Commit()
		}
		return result, err
	}
}

func errDropped() error { return vm.Failf("", "the object has been dropped") }

// listOf makes a list of the values of items.
func listOf[T any](h *value.Heap, items []T, wrap func(T) value.Value) value.Value {
	h.Step(len(items))
	list := h.NewList(len(items))
	for _, item := range items {
		list.Push(h, wrap(item))
	}
	return list.Value()
}

// itemsOf returns a copy of the items of a list, tuple or set, or of the values of a map.
func itemsOf(h *value.Heap, collection value.Value) []value.Value {
	if list := collection.List(); list != nil {
		h.Step(list.Len())
		return h.ListOf(list.Items()...).Items()
	}
	items := h.NewList(collection.Map().Len())
	for key, item := range collection.Map().All(h) {
		if collection.Kind() == value.KindSet {
			item = key
		}
		items.Push(h, item)
	}
	return items.Items()
}

// spread replaces each value of one of the kinds by its items.
func spread(h *value.Heap, values []value.Value, kinds value.Kinds) []value.Value {
	all := h.NewList(len(values))
	for _, v := range values {
		if content := h.Content(v); content.In(kinds) {
			all.Extend(h, itemsOf(h, content)...)
		} else {
			all.Push(h, v)
		}
	}
	return all.Items()
}

// series is the kinds whose items stand in an order and have no keys.
const series = value.Sequences | 1<<value.KindSet

func attributeMap(h *value.Heap, attrs value.Attrs) value.Value {
	byName := h.NewMap()
	for _, a := range attrs {
		h.Step(1)
		byName.Put(h, value.Str(a.Name), a.Value)
	}
	return byName.Value()
}
