package value_test

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/value"
)

// variables stands for the VM: it holds values, and lets a measure find them.
type variables []value.Value

func (vars variables) Trace(t *value.Tracer) { t.Values(vars) }

func newHeap(vars variables) *value.Heap {
	h := value.NewHeap(value.Limits{Memory: 1 << 30})
	h.Extra = vars
	return h
}

func ints(values []value.Value) (all []int64) {
	for _, v := range values {
		all = append(all, v.Int())
	}
	return all
}

func pick(t *rapid.T, n int) int {
	if n == 0 {
		t.Skip("there is nothing to pick")
	}
	return rapid.IntRange(0, n-1).Draw(t, "pick")
}

// Three variables hold lists by the rule of Own and Share. Each must behave as if it had a copy of its own.
func TestListsActLikeSlices(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		vars, models := make(variables, 3), make([][]int64, 3)
		h := newHeap(vars)
		for i := range vars {
			vars[i] = h.NewList(pick(t, 6)).Value()
		}
		var next int64
		change := func(do func(t *rapid.T, l *value.List, model []int64) []int64) func(*rapid.T) {
			return func(t *rapid.T) {
				i := pick(t, len(vars))
				vars[i] = h.Own(vars[i])
				next++
				models[i] = do(t, vars[i].List(), slices.Clone(models[i]))
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"push": change(func(_ *rapid.T, l *value.List, model []int64) []int64 {
				l.Push(h, value.Int(next))
				return append(model, next)
			}),
			"double": change(func(t *rapid.T, l *value.List, model []int64) []int64 {
				if len(model) > 40 {
					t.Skip("long enough")
				}
				l.Extend(h, l.Items()...)
				return append(model, model...)
			}),
			"insert": change(func(t *rapid.T, l *value.List, model []int64) []int64 {
				at := pick(t, len(model)+1)
				l.Insert(h, at, value.Int(next))
				return slices.Insert(model, at, next)
			}),
			"set": change(func(t *rapid.T, l *value.List, model []int64) []int64 {
				at := pick(t, len(model))
				if model[at] = next; !l.TrySet(int64(at), value.Int(next)) {
					l.Set(h, at, value.Int(next))
				}
				return model
			}),
			"remove": change(func(t *rapid.T, l *value.List, model []int64) []int64 {
				at := pick(t, len(model))
				if got := l.Remove(h, at).Int(); got != model[at] {
					t.Fatalf("removed %d, want %d", got, model[at])
				}
				return slices.Delete(model, at, at+1)
			}),
			"select": change(func(t *rapid.T, l *value.List, model []int64) (kept []int64) {
				var indexes []int
				for i := len(model) - 1; i >= 0; i -= 1 + pick(t, 2) {
					indexes, kept = append(indexes, i), append(kept, model[i])
				}
				l.Select(h, indexes)
				return kept
			}),
			"share": func(t *rapid.T) {
				to, from := pick(t, 3), pick(t, 3)
				vars[to], models[to] = h.Share(vars[from]), models[from]
			},
			"fork": func(t *rapid.T) {
				to, from := pick(t, 3), pick(t, 3)
				vars[to], models[to] = vars[from].List().Fork(h).Value(), models[from]
			},
			"measure": func(*rapid.T) { h.Live() },
			"": func(t *rapid.T) {
				for i, model := range models {
					if got := ints(vars[i].List().Items()); !slices.Equal(got, model) {
						t.Fatalf("list %d is %v, want %v", i, got, model)
					}
				}
			},
		})
	})
}

func TestAReferenceFollowsItsItem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := newHeap(nil)
		l, refs := h.NewList(0), map[int64]*value.Cell{}
		for next := range int64(30) {
			switch pick(t, 4) {
			case 0:
				if l.Len() > 0 {
					l.Remove(h, pick(t, l.Len()))
				}
			default:
				at := pick(t, l.Len()+1)
				l.Insert(h, at, value.Int(next))
				refs[next] = l.Ref(h, at).Cell()
			}
		}
		before := ints(l.Items())
		for item, ref := range refs {
			if got := ref.Get(h).Int(); got != item {
				t.Fatalf("the reference to %d reads %d", item, got)
			}
			ref.Set(h, value.Int(item+100))
		}
		for i, item := range ints(l.Items()) {
			if item != before[i]+100 {
				t.Fatalf("writing through the references made %v of %v", ints(l.Items()), before)
			}
		}
	})
}

func checkMap(t *rapid.T, h *value.Heap, m *value.Map, model map[int64]int64) {
	var keys []int64
	for key, v := range m.All(h) {
		if keys = append(keys, key.ToInt()); v.Int() != model[key.ToInt()] {
			t.Fatalf("key %d has %d, want %d", key.ToInt(), v.Int(), model[key.ToInt()])
		}
	}
	if want := slices.Sorted(maps.Keys(model)); !slices.Equal(keys, want) {
		t.Fatalf("the keys are %v, want %v", keys, want)
	}
}

func TestMapsActLikeSortedMaps(t *testing.T) {
	const keys = 24
	rapid.Check(t, func(t *rapid.T) {
		vars, models := make(variables, 3), []map[int64]int64{{}, {}, {}}
		h := newHeap(vars)
		for i := range vars {
			vars[i] = h.NewMap().Value()
		}
		change := func(do func(t *rapid.T, m *value.Map, model map[int64]int64)) func(*rapid.T) {
			return func(t *rapid.T) {
				i := pick(t, len(vars))
				vars[i], models[i] = h.Own(vars[i]), maps.Clone(models[i])
				do(t, vars[i].Map(), models[i])
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"put": change(func(t *rapid.T, m *value.Map, model map[int64]int64) {
				for range 1 + pick(t, 6) {
					key, v := int64(pick(t, keys)), int64(pick(t, 1000))
					spellings := []value.Value{value.Int(key), value.Float(float64(key)), value.Int32(int32(key))}
					m.Put(h, spellings[pick(t, 3)], value.Int(v))
					model[key] = v
				}
			}),
			"delete": change(func(t *rapid.T, m *value.Map, model map[int64]int64) {
				key := int64(pick(t, keys))
				m.Delete(h, value.Int(key))
				delete(model, key)
			}),
			"delete at": change(func(t *rapid.T, m *value.Map, model map[int64]int64) {
				at := pick(t, len(model))
				m.DeleteAt(h, at)
				delete(model, slices.Sorted(maps.Keys(model))[at])
			}),
			"share": func(t *rapid.T) {
				to, from := pick(t, 3), pick(t, 3)
				vars[to], models[to] = h.Share(vars[from]), models[from]
			},
			"fork": func(t *rapid.T) {
				to, from := pick(t, 3), pick(t, 3)
				vars[to], models[to] = vars[from].Map().Fork(h).Value(), models[from]
			},
			// Order is worked out lazily, so it is looked at only now and then.
			"order":   func(t *rapid.T) { i := pick(t, 3); checkMap(t, h, vars[i].Map(), models[i]) },
			"measure": func(*rapid.T) { h.Live() },
			"": func(t *rapid.T) {
				for i, model := range models {
					for key := range int64(keys) {
						want, wanted := model[key]
						if v, ok := vars[i].Map().Get(h, value.Int(key)); ok != wanted || v.Int() != want || vars[i].Map().Len() != len(model) {
							t.Fatalf("map %d has %d, %v for %d; want %v", i, v.Int(), ok, key, model)
						}
					}
				}
			},
		})
	})
}

// Strings grow in place, which no other holder may notice.
func TestAppendLeavesEarlierStringsAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := newHeap(nil)
		texts, models := []value.Value{value.Str("")}, []string{""}
		for range 30 {
			from, tail := len(texts)-1-pick(t, len(texts)), rapid.StringN(0, 30, -1).Draw(t, "tail")
			texts, models = append(texts, h.Append(texts[from], tail)), append(models, models[from]+tail)
		}
		for i, text := range texts {
			if text.Str() != models[i] {
				t.Fatalf("string %d is %q, want %q", i, text.Str(), models[i])
			}
		}
	})
}

func TestCharAtAgreesWithRunes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := newHeap(nil)
		texts := []value.Value{value.Str("")}
		for range 60 {
			text := texts[len(texts)-1-pick(t, len(texts))]
			if pick(t, 3) == 0 {
				text = h.Append(text, rapid.StringOfN(rapid.SampledFrom([]rune("aé€🧵")), 0, 40, -1).Draw(t, "tail"))
				texts = append(texts, text)
			}
			runes := []rune(text.Str())
			at := pick(t, len(runes)+3) - 1
			got, ok := h.CharAt(text.Str(), int64(at))
			if ok != (at >= 0 && at < len(runes)) || ok && got.Str() != string(runes[at]) || h.CharCount(text.Str()) != len(runes) {
				t.Fatalf("%q has %q, %v at %d, and the length %d", text.Str(), got.Str(), ok, at, h.CharCount(text.Str()))
			}
		}
	})
}
