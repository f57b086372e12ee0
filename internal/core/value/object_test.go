package value_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/value"
)

type field struct {
	name  string
	value int64
	meta  *value.Meta
}

// fieldModel is an object and the fields that it should have.
type fieldModel struct {
	*value.Object
	fields []field
}

func (m *fieldModel) index(name string) int {
	return slices.IndexFunc(m.fields, func(f field) bool { return f.name == name })
}

func (m *fieldModel) declare(h *value.Heap, f field) {
	m.Declare(h, f.name, value.Int(f.value), f.meta)
	if i := m.index(f.name); i >= 0 {
		m.fields[i] = f
	} else {
		m.fields = append(m.fields, f)
	}
}

// cached is what an inline cache may remember.
type cached struct {
	shape *value.Shape
	name  string
}

func (m *fieldModel) check(t *rapid.T, slots map[cached]int32) {
	if m.Len() != len(m.fields) {
		t.Fatalf("there are %d fields, want %v", m.Len(), m.fields)
	}
	for _, f := range m.fields {
		if v, meta, ok := m.Field(f.name); !ok || v.Int() != f.value || meta != f.meta {
			t.Fatalf("%s is %d, %v; want %v", f.name, v.Int(), ok, f)
		}
		if slot, known := slots[cached{m.Shape(), f.name}]; known && !value.Same(*m.Slot(slot), value.Int(f.value)) {
			t.Fatalf("a cache would misread %s", f.name)
		}
		if slot, _, ok := m.Locate(f.name); ok {
			slots[cached{m.Shape(), f.name}] = slot
		}
	}
}

func TestObjectsActLikeOrderedFields(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		vars := make(variables, 2)
		h, slots, metas := newHeap(vars), map[cached]int32{}, []*value.Meta{nil, nil, {Const: true}}
		models := []*fieldModel{{Object: h.NewObject()}, {Object: h.NewObject()}}
		vars[0], vars[1] = models[0].Value(), models[1].Value()
		var next int64
		name := func(t *rapid.T) string { return "f" + strconv.Itoa(pick(t, 60)) }
		existing := func(do func(t *rapid.T, m *fieldModel, i int)) func(*rapid.T) {
			return func(t *rapid.T) { m := models[pick(t, 2)]; next++; do(t, m, pick(t, len(m.fields))) }
		}
		t.Repeat(map[string]func(*rapid.T){
			"declare": func(t *rapid.T) { next++; models[pick(t, 2)].declare(h, field{name(t), next, metas[pick(t, 3)]}) },
			"fill": func(t *rapid.T) { // enough to make a dictionary
				m := models[pick(t, 2)]
				for i := range 30 + pick(t, 10) {
					next++
					m.declare(h, field{"f" + strconv.Itoa(i), next, nil})
				}
			},
			"put": existing(func(_ *rapid.T, m *fieldModel, i int) {
				m.Put(h, m.fields[i].name, value.Int(next))
				m.fields[i].value = next
			}),
			"remove": existing(func(t *rapid.T, m *fieldModel, i int) {
				end := i + 1 + pick(t, len(m.fields)-i)
				for _, f := range m.fields[i:end] {
					m.Remove(h, f.name)
				}
				m.fields = slices.Delete(m.fields, i, end)
			}),
			"rename": existing(func(t *rapid.T, m *fieldModel, i int) {
				if to := name(t); m.index(to) < 0 {
					m.Rename(h, m.fields[i].name, to)
					m.fields[i].name = to
				}
			}),
			"meta": existing(func(t *rapid.T, m *fieldModel, i int) {
				m.fields[i].meta = metas[pick(t, 3)]
				m.SetMeta(h, m.fields[i].name, m.fields[i].meta)
			}),
			"entry": existing(func(_ *rapid.T, m *fieldModel, i int) { m.FieldEntry(h, m.fields[i].name) }),
			"order": func(t *rapid.T) { // which closes the holes
				m := models[pick(t, 2)]
				if names := m.Names(h); !slices.EqualFunc(names, m.fields, func(name string, f field) bool { return name == f.name }) {
					t.Fatalf("the order is %v, want %v", names, m.fields)
				}
			},
			"reserve": func(t *rapid.T) { models[pick(t, 2)].Reserve(h, pick(t, 80)) },
			"measure": func(*rapid.T) { h.Live() },
			"":        func(t *rapid.T) { models[0].check(t, slots); models[1].check(t, slots) },
		})
	})
}

// grow makes a document whose parts share each other and form cycles, and returns the parts.
func grow(t *rapid.T, h *value.Heap, parts []value.Value) []value.Value {
	for i := range 25 {
		holder, item := parts[pick(t, len(parts))], parts[pick(t, len(parts))]
		if pick(t, 2) == 0 {
			item = []value.Value{
				h.Main().NewChild(h).Value(), h.NewList(0).Value(), h.NewMap().Value(), h.NewCell(value.Null()).Box(),
				h.Append(value.Str(strings.Repeat("x", 50)), "y"), value.Int(int64(i)),
			}[pick(t, 6)]
			parts = append(parts, item)
		}
		switch holder.Kind() {
		case value.KindObject:
			holder.Object().Put(h, strconv.Itoa(pick(t, 50)), item)
		case value.KindList:
			holder.List().Push(h, item)
		case value.KindMap:
			holder.Map().Put(h, value.Int(int64(pick(t, 50))), item)
		case value.KindBox:
			if !item.IsBox() {
				holder.Cell().Set(h, item)
			}
		default:
		}
	}
	return parts
}

// picture describes all that a document holds, with what is shared, and lists its changeable parts.
func picture(h *value.Heap) (text string, parts []value.Value) {
	var out strings.Builder
	var visit func(v value.Value)
	visit = func(v value.Value) {
		if i := slices.Index(parts, v); i >= 0 || v.Kind() <= value.KindStr {
			fmt.Fprintf(&out, "%d:%s:%d ", i, v.Str(), v.ToInt())
			return
		}
		parts = append(parts, v)
		out.WriteString(v.Kind().String() + "(")
		switch v.Kind() {
		case value.KindObject:
			for name, item := range v.Object().Fields {
				out.WriteString(name + "=")
				visit(item)
			}
			for child := range v.Object().Children {
				visit(child.Value())
			}
		case value.KindList:
			for _, item := range v.List().Items() {
				visit(item)
			}
		case value.KindMap:
			for key, item := range v.Map().All(h) {
				visit(key)
				visit(item)
			}
		default:
			visit(h.Content(v))
		}
		out.WriteString(")")
	}
	visit(h.Main().Value())
	return out.String(), parts
}

// descend follows fields and children at random, so that only some of a lazy copy is used.
func descend(h *value.Heap, steps []int) (parts []value.Value) {
	at := h.Main()
	for _, step := range steps {
		parts = append(parts, at.Value())
		v, _ := at.Get(strconv.Itoa(step))
		if at.Len() > 0 && step%2 == 0 {
			_, v, _ = at.At(step % at.Len())
		}
		if parts = append(parts, v.OrNull()); v.Object() != nil && !v.Object().Dead() {
			at = v.Object()
		}
	}
	return parts
}

// disturb makes the same changes to each heap that it is given the same steps for.
func disturb(h *value.Heap, parts []value.Value, steps []int) {
	for i, v := range parts {
		switch step := steps[i/2]; {
		case v.List() != nil && v.List().Len() > 0 && step%2 == 0:
			v.List().Set(h, 0, value.Int(-1))
		case v.List() != nil:
			v.List().Push(h, value.Int(-2))
		case v.Map() != nil:
			v.Map().Put(h, value.Int(int64(step)), value.Int(-3))
		case v.Object() == nil || v.Object().Dead():
		case step%7 == 0 && !v.Object().IsRoot():
			v.Object().Drop(h)
		case step%7 == 1 && !v.Object().IsRoot():
			v.Object().MoveTo(h, h.Main())
		default:
			v.Object().NewMember(h, "new"+strconv.Itoa(step))
		}
	}
}

func TestACloneIsTheSameAndApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		original := newHeap(nil)
		parts := grow(t, original, []value.Value{original.Main().Value()})
		for _, part := range parts { // so that the tree has some depth
			if parent := parts[pick(t, len(parts))].Object(); parent != nil && part.Object() != nil && !part.Object().IsRoot() {
				part.Object().MoveTo(original, parent)
			}
		}
		want, _ := picture(original)
		steps := rapid.SliceOfN(rapid.IntRange(0, 49), 0, 8).Draw(t, "steps")
		measured := rapid.Bool().Draw(t, "measured")
		var changed []string
		for _, lazy := range []bool{false, true} {
			clone := newHeap(nil)
			clone.CloneFrom(original, lazy, func(*value.Cloner) {})
			if disturb(clone, descend(clone, steps), steps); measured {
				clone.Live()
			}
			got, copies := picture(clone)
			if changed = append(changed, got); len(steps) == 0 && got != want {
				t.Fatalf("the clone is\n%s\nwant\n%s", got, want)
			}
			grow(t, clone, copies)
			clone.Live()
			if after, _ := picture(original); after != want {
				t.Fatalf("changing the clone made\n%s\nof\n%s", after, want)
			}
		}
		if changed[0] != changed[1] {
			t.Fatalf("the same changes made a lazy clone\n%s\nand a whole one\n%s", changed[1], changed[0])
		}
	})
}
