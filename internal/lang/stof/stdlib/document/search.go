package document

import (
	"math"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// searchFunctions find the nearest field of a name.
func searchFunctions() []library.Function {
	const around = "obj: obj, name: str, sideways: bool = true, skip?: list | set | tuple"
	return []library.Function{
		{Classic: "Object.searchDown", Params: "obj: obj, name: str, start: int = 0, skip?: list | set | tuple", Result: "(unknown, int)",
			Fn:     searching(func(s *search, o *value.Object, start value.Value) { s.start = start.Int(); s.down(o, 0) }),
			Effect: pure, Doc: "The (value, distance) of the nearest field of that name in the object or below it, or null."},
		{Classic: "Object.searchUp", Params: around, Result: "(unknown, int)",
			Fn:     searching(func(s *search, o *value.Object, sideways value.Value) { s.up(o, sideways.IsTrue()) }),
			Effect: pure, Doc: "The (value, distance) of the nearest field of that name in the object, its ancestors or, if sideways, below them."},
		{Classic: "Object.search", Params: around, Result: "(unknown, int)",
			Fn:     searching(func(s *search, o *value.Object, sideways value.Value) { s.down(o, 0); s.up(o, sideways.IsTrue()) }),
			Effect: pure, Doc: "The nearer of searchDown and searchUp. Down wins a tie."},
	}
}

// search keeps the nearest field found so far. Of two at one distance it keeps the first.
type search struct {
	h     *value.Heap
	name  string
	skip  map[*value.Object]bool
	start int64 // added to the distance in the result

	found    value.Value
	distance int
}

func searching(run func(s *search, o *value.Object, option value.Value)) vm.NativeFunc {
	return onLiving(func(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
		s := &search{h: &m.Heap, name: args[0].Str(), skip: make(map[*value.Object]bool), distance: math.MaxInt}
		if !args[2].IsVoid() {
			for _, item := range itemsOf(s.h, args[2]) {
				s.skip[m.Content(item).Object()] = true
			}
		}
		run(s, o, args[1])
		if s.distance == math.MaxInt {
			return value.Null(), nil
		}
		return m.ListOf(s.found, value.Int(s.start+int64(s.distance))).Tuple(), nil
	})
}

// examine tells whether o has the field.
func (s *search) examine(o *value.Object, distance int) bool {
	s.h.Step(1 + len(s.name)/32)
	v, ok := o.Get(s.name)
	ok = ok && !s.skip[o]
	if ok && distance < s.distance {
		s.found, s.distance = v, distance
	}
	return ok
}

// down searches level by level, as deep as could still give something nearer.
func (s *search) down(top *value.Object, distance int) {
	for level := []*value.Object{top}; len(level) > 0 && distance < s.distance; distance++ {
		var below []*value.Object
		for _, o := range level {
			if s.examine(o, distance) {
				return
			}
			for child := range o.Children {
				s.h.Step(1)
				below = append(below, child)
			}
		}
		level = below
	}
}

// up searches the ancestors before anything below them, so that they win a tie.
func (s *search) up(o *value.Object, sideways bool) {
	stop := o
	for distance := 0; stop != nil && !s.examine(stop, distance); distance++ {
		stop = stop.Parent()
	}
	if !sideways || stop == o {
		return
	}
	for at, distance := o.Parent(), 1; at != stop; at, distance = at.Parent(), distance+1 {
		s.down(at, distance)
	}
}
