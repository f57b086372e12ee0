package value

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// shuffler changes a document at random, in every way that this package offers.
type shuffler struct {
	*rand.Rand
	h       *Heap
	acyclic bool // no list comes to hold itself
	// What the document holds now; see look.
	objects []*Object
	lists   []*List
	maps    []*Map
	cells   []*Cell
	funcs   []*Func
}

type noCode struct{}

func (noCode) Trace(*Tracer) {}

func newShuffler(seed uint64, adopting bool) *shuffler {
	s := &shuffler{Rand: rand.New(rand.NewPCG(seed, 1)), h: NewHeap(Limits{Memory: 1 << 30})}
	root := s.h.Main()
	if adopting {
		s.h.StartAdopting(root.Value())
	}
	wide, long, big := root.NewMember(s.h, "wide"), s.h.NewList(0), s.h.NewMap()
	for i := range 100 {
		wide.Put(s.h, "k"+strconv.Itoa(i), Int(int64(i)))
		big.Put(s.h, Int(int64(s.IntN(1000))), Null())
	}
	for i := range 100 + s.IntN(2)*fewestUnscanned {
		long.Push(s.h, Int(int64(i)))
	}
	root.Put(s.h, "long", long.Value())
	root.Put(s.h, "big", big.Value())
	s.look()
	return s
}

// look finds what the document holds, and describes all that code could find out about it.
func (s *shuffler) look() string {
	s.objects, s.lists, s.maps, s.cells, s.funcs = nil, nil, nil, nil, nil
	var text strings.Builder
	var queue []Value
	numbers := make(map[Value]int)
	show := func(v Value) {
		if !v.In(Containers | Cells | 1<<KindFunc) {
			text.WriteString(" " + v.Kind().String() + strconv.FormatInt(v.ToInt(), 10) + v.Str())
			return
		}
		if _, met := numbers[v]; !met {
			numbers[v], queue = len(queue), append(queue, v)
		}
		text.WriteString(" #" + strconv.Itoa(numbers[v]))
	}
	for _, o := range slices.Concat(s.h.Roots(), s.h.Types("T")) {
		show(o.Value())
	}
	for i := 0; i < len(queue); i++ {
		text.WriteString("\n" + queue[i].Kind().String())
		switch v := queue[i]; {
		case v.Object() != nil:
			s.lookAtObject(v.Object(), &text, show)
		case v.Func() != nil:
			s.funcs = append(s.funcs, v.Func())
			fmt.Fprint(&text, v.Func().Name(), v.Func().Dead(), v.Func().Meta() != nil)
			show(v.Func().Owner().Value())
		case v.Cell() != nil:
			s.cells = append(s.cells, v.Cell())
			show(v.Cell().Get(s.h))
		default:
			s.lookAtCollection(v, show)
		}
	}
	return text.String()
}

func (s *shuffler) lookAtCollection(v Value, show func(Value)) {
	if l := v.List(); l != nil {
		s.lists = append(s.lists, l)
	} else {
		s.maps = append(s.maps, v.Map())
		v = v.Map().Fork(s.h).Value() // so that looking does not put it in order
	}
	for _, item := range s.h.Parts(v) {
		show(item)
	}
}

func (s *shuffler) lookAtObject(o *Object, text *strings.Builder, show func(Value)) {
	s.objects = append(s.objects, o)
	name, _ := o.KnownName()
	fmt.Fprint(text, name, o.KnownID(), s.h.ids[o.KnownID()].Object() == o, o.Dead(), o.Adopted(), o.holds, o.Sealed(), o.Frozen(), len(o.Attrs()))
	show(o.Parent().Value())
	show(o.Prototype().Value())
	for child := range o.Children {
		show(child.Value())
	}
	for i, key := range o.shape.keys { // At would close the holes
		if o.shape.meta(i) != holeMeta && !o.stored(i).IsErased() {
			fmt.Fprint(text, " ", key, o.shape.find(key) == i)
			show(o.stored(i).Object().awake().Value())
			show(o.stored(i))
		}
	}
	for _, f := range o.Funcs() {
		show(o.Func(f.Name()).Value())
	}
}

func pick[T any](s *shuffler, from []T) T { return from[s.IntN(len(from))] }

func (s *shuffler) name() string { return "k" + strconv.Itoa(s.IntN(4)*s.IntN(30)) }

func (s *shuffler) value() Value {
	switch h := s.h; s.IntN(12) {
	case 0, 1:
		return h.NewObject().Value()
	case 2:
		return pick(s, s.objects).Value()
	case 3:
		return h.ListOf(h.NewObject().Value(), Int(1)).Value()
	case 4:
		return h.NewMap().Value()
	case 5:
		return h.NewCell(Int(1)).Box()
	case 6:
		return h.NewStr("text")
	case 7:
		if len(s.lists) > 0 && !s.acyclic {
			return pick(s, s.lists).Fork(h).Value()
		}
	}
	return Int(int64(s.IntN(1000)))
}

// change makes a few changes. Those that a seal refuses are left out.
func (s *shuffler) change() {
	for range 1 + s.IntN(12) {
		_ = Guard(func() error {
			switch choice := s.IntN(10); {
			case choice < 3 && len(s.lists) > 0:
				s.changeList(pick(s, s.lists))
			case choice < 5 && len(s.maps) > 0:
				s.changeMap(pick(s, s.maps))
			case choice == 5 && len(s.cells) > 0:
				pick(s, s.cells).Set(s.h, Int(s.Int64()))
			case choice == 6:
				s.changeTree(pick(s, s.objects))
			default:
				s.changeFields(pick(s, s.objects))
			}
			return nil
		})
	}
	if s.IntN(8) == 0 {
		s.h.Live()
	}
	s.look()
}

func (s *shuffler) changeList(l *List) {
	h, at := s.h, pick(s, []int{0, s.IntN(l.Len() + 1), max(l.Len()-1, 0)})
	switch choice := s.IntN(12); {
	case choice < 2 || at == l.Len():
		l.Push(h, s.value())
	case choice < 4:
		l.Insert(h, at, s.value())
	case choice < 7:
		l.Remove(h, at)
	case choice < 10:
		l.Set(h, at, pick(s, []Value{s.value(), l.At(s.IntN(l.Len()))}))
	case choice == 10:
		l.Select(h, s.Perm(l.Len())[1:])
	default:
		l.Ref(h, at).Cell().Set(h, s.value())
	}
}

func (s *shuffler) changeMap(m *Map) {
	switch choice := s.IntN(20); {
	case choice < 12 || m.Len() == 0:
		m.Put(s.h, Int(int64(s.IntN(1000))), s.value())
	case choice < 19:
		m.DeleteAt(s.h, pick(s, []int{0, s.IntN(m.Len()), m.Len() - 1}))
	default:
		m.Empty(s.h)
	}
}

func (s *shuffler) changeFields(o *Object) {
	switch h, name := s.h, s.name(); s.IntN(10) {
	case 0, 1:
		o.Remove(h, name)
	case 2:
		o.Declare(h, name, s.value(), &Meta{Const: true})
	case 3:
		o.FieldEntry(h, name)
	case 4:
		if o.Len() > 0 {
			oldest, _, _ := o.At(s.IntN(2) * s.IntN(o.Len()))
			o.Remove(h, oldest)
		}
	default:
		o.Put(h, name, s.value())
	}
}

func (s *shuffler) changeTree(o *Object) {
	switch h, choice := s.h, s.IntN(12); {
	case o.Dead():
	case choice == 0 && !o.IsRoot():
		pick(s, []func(*Heap){o.Drop, o.Erase})(h)
	case choice == 1 && !o.IsRoot():
		o.MoveTo(h, pick(s, s.objects))
	case choice == 2:
		o.SetPrototype(h, pick(s, s.objects))
	case choice == 3:
		o.ID(h)
	case choice == 4:
		h.NewFunc(noCode{}, o, o).Rename(h, s.name())
	case choice == 5 && len(s.funcs) > 0:
		pick(s, s.funcs).Delete(h)
	case choice == 6 && len(s.funcs) > 0:
		pick(s, s.funcs).Annotate(h, new(Meta))
	case choice == 7:
		h.Define(o, &Class{Name: "T", Scope: o})
	case choice == 8:
		o.SetAttrs(h, Attrs{{"a", Null()}})
	case choice == 9 && !o.IsRoot():
		o.Seal(h, s.IntN(2) == 0, true)
	default:
		o.NewMember(h, s.name())
	}
}

func TestRollbackRestoresAnyChange(t *testing.T) {
	for seed := range uint64(30) {
		s := newShuffler(seed, seed%2 == 0)
		s.change()
		if seed%3 == 0 { // a lazy copy is completed while it is being changed
			original := s.h
			want := s.look()
			s.h = NewHeap(original.Limits)
			s.h.CloneFrom(original, true, func(*Cloner) {})
			s.h.Checkpoint()
			s.h.Main().NewMember(s.h, "wide")
			s.look()
			s.change()
			s.h.Rollback()
			if s.look() != want {
				t.Fatalf("seed %d: the lazy copy is not restored", seed)
			}
		}
		var states []string
		for step := range 40 {
			switch choice := s.IntN(4); {
			case choice < 2 || len(states) == 0:
				states = append(states, s.look())
				s.h.Checkpoint()
			case choice == 2:
				s.h.Commit()
				states = states[:len(states)-1]
			default:
				s.h.Rollback()
				if got, want := s.look(), states[len(states)-1]; got != want {
					t.Fatalf("seed %d, step %d: %s", seed, step, firstDifference(got, want))
				}
				states = states[:len(states)-1]
			}
			s.change()
		}
	}
}

func firstDifference(got, want string) string {
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	from := max(at-80, 0)
	return fmt.Sprintf("got …%q, want …%q", got[from:min(at+80, len(got))], want[from:min(at+80, len(want))])
}

func TestAJournalCostsOnlyWhatChanges(t *testing.T) {
	h := NewHeap(Limits{})
	wide, long, big := h.Main().NewMember(h, "wide"), h.NewList(0), h.NewMap()
	for i := range 50_000 {
		wide.Put(h, strconv.Itoa(i), Null())
		long.Push(h, Null())
		big.Add(h, Int(int64(i)))
	}
	before := h.used
	h.Checkpoint()
	wide.Put(h, "7", Int(1))
	wide.Remove(h, "8")
	wide.Put(h, "new", Int(1))
	long.Set(h, 7, Int(1))
	long.Remove(h, 0)
	big.Delete(h, Int(7))
	for range 1000 {
		h.Main().Put(h, "counter", Int(1))
	}
	h.Rollback()
	if used := h.used - before; used > 4096 {
		t.Errorf("it took %d bytes", used)
	}
	if name, _, _ := wide.At(8); name != "8" || wide.Len() != 50_000 || long.Len() != 50_000 || !long.At(7).IsNull() || !big.Has(h, Int(7)) {
		t.Error("the changes were not undone")
	}
}

// holders counts the places in o's fields, and in the collections that belong to it, that hold child.
func holders(o, child *Object) int {
	count, seen := 0, make(map[Value]bool)
	var pending []Value
	for i := range o.slots.len() {
		pending = append(pending, o.stored(i))
	}
	for i := 0; i < len(pending); i++ {
		if v := pending[i]; v.Object() == child {
			count++
		} else if !seen[v] {
			seen[v], pending = true, append(pending, contents(v)...)
		}
	}
	return count
}

func TestAnAdoptedChildIsAlwaysHeldByItsParent(t *testing.T) {
	adopted := 0
	for seed := range uint64(25) {
		s := newShuffler(seed, true)
		s.acyclic = true
		for range 20 {
			s.change()
			for _, o := range s.objects {
				if !o.Adopted() {
					continue
				}
				adopted++
				if held := holders(o.parent, o); o.holds == 0 || int(o.holds) > held {
					t.Fatalf("seed %d: a child counts %d places, and %d hold it", seed, o.holds, held)
				}
			}
		}
	}
	if adopted < 500 {
		t.Errorf("only %d children were adopted", adopted)
	}
}

func TestWhatAQueueLeavesBehindIsFreed(t *testing.T) {
	h := NewHeap(Limits{Memory: 1 << 20})
	root, tail := h.Main(), h.NewObject()
	h.StartAdopting(root.Value())
	root.Put(h, "head", tail.Value())
	err := Guard(func() error {
		for range 100_000 {
			next := h.NewObject()
			tail.Put(h, "next", next.Value())
			root.Put(h, "head", next.Value())
			next.ID(h)
			tail = next
			h.Settle()
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestASweepFreesOnlyWhatNothingHolds(t *testing.T) {
	h := NewHeap(Limits{Memory: 1 << 20})
	root := h.Main()
	loaded := root.NewChild(h)
	h.Sweeping = true
	inList := root.NewChild(h)
	root.Put(h, "list", h.ListOf(inList.Value()).Value())
	err := Guard(func() error {
		for range 100_000 {
			root.Put(h, "latest", root.NewChild(h).Value())
			h.EndCall()
		}
		return nil
	})
	ofThisCall := root.NewChild(h)
	root.SweepChildren(h)
	latest, _ := root.Get("latest")
	if got := slices.Collect(root.Children); err != nil || !slices.Equal(got, []*Object{loaded, inList, latest.Object(), ofThisCall}) {
		t.Errorf("there are %d children (%v)", len(got), err)
	}
}

func TestNothingChangesAFrozenPart(t *testing.T) {
	for seed := range uint64(25) {
		s := newShuffler(seed, seed%2 == 0)
		h := s.h
		part := h.Main().NewMember(h, "part")
		held := h.ListOf(Int(1), h.ListOf(Int(2)).Value())
		part.Put(h, "items", held.Value())
		part.NewMember(h, "inner").Put(h, "k0", Int(3))
		h.NewFunc(noCode{}, part, part).Rename(h, "k1")
		part.Seal(h, true, false)
		describe := func() string {
			items, _ := part.Get("items")
			inner := part.Child(h, "inner")
			n, _ := inner.Get("k0")
			return fmt.Sprint(part.Path(h), part.Names(h), items.List().Len(), items.List().At(1).List().At(0).Int(), inner.Names(h), n.Int(),
				len(part.Funcs()), part.Func("k1").Meta(), len(slices.Collect(part.Children)), part.Prototype(), part.Attrs(), part.Class())
		}
		want := describe()
		for range 30 {
			read, _ := part.Get("items")
			s.look()
			s.objects = append(s.objects, part, part, part.Child(h, "inner"))
			s.lists = []*List{held, read.List(), read.List().At(1).List()}
			s.change()
			if got := describe(); got != want {
				t.Fatalf("seed %d: %s became %s", seed, want, got)
			}
		}
	}
}
