package value

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Work is charged in proportion, so the steps that something takes show how it grows without timing it.
func TestTenTimesTheWorkTakesAtMostTwentyTimesTheSteps(t *testing.T) {
	for name, work := range map[string]func(h *Heap, n int){
		"removing the oldest field": func(h *Heap, n int) {
			o := h.NewObject()
			for i := range 2 * n {
				o.Put(h, strconv.Itoa(i), Null())
				if i >= n {
					oldest, _, _ := o.At(0)
					o.Remove(h, oldest)
				}
			}
		},
		"a set as a priority queue": func(h *Heap, n int) {
			set := h.NewMap()
			for i := range n {
				set.Add(h, Int(int64(i*7919%n)))
				set.Add(h, Int(int64(-i*104729%n)))
				set.At(h, set.Len()-1)
				set.DeleteAt(h, 0)
			}
		},
		"indexing ten texts from both ends": func(h *Heap, n int) {
			var texts []string
			for i := range 10 {
				texts = append(texts, strings.Repeat("é"+strconv.Itoa(i), n/2))
			}
			for i := range n {
				h.Step(1)
				h.CharAt(texts[i%10], int64(i))
				h.CharAt(texts[i%10], int64(n-1-i))
			}
		},
		"adding to both ends of a text": func(h *Heap, n int) {
			v := Str("")
			for range n {
				v = h.Append(h.Append(Str("(((("), v.Str()), "))))")
			}
		},
		"changing what a copy has gained": func(h *Heap, n int) {
			list, set := h.NewList(0).Value(), h.NewMap().Set()
			for i := range n {
				l, m := h.Own(list).List(), h.Own(set).Map()
				l.Extend(h, Null(), Null())
				l.Remove(h, i+1)
				l.Set(h, i, Int(1))
				m.Add(h, Int(int64(i)))
				m.Add(h, Null())
				m.Delete(h, Null())
				list, set = h.Share(l.Value()), h.Share(m.Set())
			}
		},
		"popping after a loop by reference": func(h *Heap, n int) {
			l := h.NewList(0)
			for i := range n {
				l.Push(h, Null())
				l.Ref(h, i)
			}
			for i := range n {
				h.Step(1)
				l.Remove(h, i%2*(l.Len()-1))
			}
		},
	} {
		var steps [2]int64
		for i, n := range []int{4000, 40_000} {
			h := NewHeap(Limits{})
			work(h, n)
			steps[i] = h.Spent()
		}
		if steps[1] > 20*steps[0] {
			t.Errorf("%s: %d steps, and then %d", name, steps[0], steps[1])
		}
	}
}

func TestTheEndsOfASetAreFoundBetweenChanges(t *testing.T) {
	h, random := NewHeap(Limits{}), rand.New(rand.NewPCG(1, 2))
	set, model := h.NewMap(), []int64(nil)
	for range 20_000 {
		key := random.Int64N(600)
		at, present := slices.BinarySearch(model, key)
		switch choice := random.IntN(100); {
		case choice < 70 && !present:
			set.Add(h, Int(key))
			model = slices.Insert(model, at, key)
		case choice < 85 && present:
			set.Delete(h, Int(key))
			model = slices.Delete(model, at, at+1)
		case choice == 85:
			set = set.Fork(h)
		case len(model) > 0:
			at = []int{0, len(model) - 1, len(model) / 2}[random.IntN(41)/20]
			if got, _ := set.DeleteAt(h, at); got.Int() != model[at] {
				t.Fatalf("key %d is %d, want %d", at, got.Int(), model[at])
			}
			model = slices.Delete(model, at, at+1)
		}
	}
}

func TestJoinedTextsNeverChange(t *testing.T) {
	h, random := NewHeap(Limits{}), rand.New(rand.NewPCG(1, 2))
	made, want := []Value{Str(strings.Repeat("é", 200))}, []string{strings.Repeat("é", 200)}
	for i := range 2000 {
		from, piece := max(len(made)-1-random.IntN(8)/6, 0), strconv.Itoa(i)
		if random.IntN(2) == 0 {
			made, want = append(made, h.Append(Str(piece), made[from].Str())), append(want, piece+want[from])
		} else {
			made, want = append(made, h.Append(made[from], piece)), append(want, want[from]+piece)
		}
		runes := []rune(want[from])
		at := random.IntN(len(runes))
		if got, _ := h.CharAt(made[from].Str(), int64(at)); got.Str() != string(runes[at]) || h.CharCount(made[from].Str()) != len(runes) {
			t.Fatalf("character %d of text %d is %q", at, from, got.Str())
		}
	}
	for i, v := range made {
		if v.Str() != want[i] {
			t.Fatalf("text %d has changed", i)
		}
	}
}

func TestAListOfNumbersKeepsWhatItGainsAlive(t *testing.T) {
	h := NewHeap(Limits{})
	for name, gain := range map[string]func(l *List, v Value){
		"Push":   func(l *List, v Value) { l.Push(h, v) },
		"Set":    func(l *List, v Value) { l.Set(h, 5, v) },
		"Insert": func(l *List, v Value) { l.Insert(h, 5, v) },
		"front":  func(l *List, v Value) { l.Insert(h, 0, v) },
	} {
		l := h.NewList(0)
		for i := range 3 * fewestUnscanned {
			l.Push(h, Int(int64(i)))
		}
		if l = l.Fork(h); l.flags&listUnscanned == 0 || l.TryPush(Str("x")) {
			t.Fatal("the list is scanned, or takes a string unseen")
		}
		gain(l, h.NewStr(name+name))
		runtime.GC()
		if l.flags&listUnscanned != 0 || !slices.ContainsFunc(l.Items(), func(v Value) bool { return v.Str() == name+name }) {
			t.Errorf("%s leaves a string where the collector does not look", name)
		}
	}
}

func TestLongNamesAreCharged(t *testing.T) {
	h := NewHeap(Limits{})
	o, name := h.NewObject(), strings.Repeat("n", 1<<16)
	o.Put(h, name, Null())
	before := h.Spent()
	o.Get(strings.Clone(name))
	if spent := h.Spent() - before; spent < int64(len(name)/bytesPerStep) {
		t.Errorf("looking it up took %d steps", spent)
	}
}
