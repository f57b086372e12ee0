package types

import (
	"math"
	"slices"

	"example.com/weft/internal/core/value"
)

// IsWhole tells whether v is a whole number without a unit, however it is held.
func IsWhole(v value.Value) bool {
	if v.IsFloat() || v.Kind() == value.KindFloat32 {
		return v.Float() == math.Trunc(v.Float()) && !math.IsInf(v.Float(), 0)
	}
	return v.In(value.Integers | 1<<value.KindBigInt)
}

// describe returns the type of imported data.
func (u *universe) describe(v value.Value, depth int) *Type {
	u.heap.Step(1)
	switch {
	case v.IsStr():
		return u.basic[Str]
	case v.Kind() == value.KindBool:
		return u.basic[Bool]
	case IsWhole(v):
		return u.basic[Int]
	case v.List() != nil:
		u.heap.Descend(v, depth)
		return u.of(Array, u.common(v.List().Items(), depth+1))
	case v.Object() != nil:
		u.heap.Descend(v, depth)
		record := Type{Kind: Record, Parts: make([]*Type, 0, v.Object().Len()), Names: make([]string, 0, v.Object().Len())}
		for name := range v.Object().Fields {
			record.Names = append(record.Names, name)
		}
		slices.Sort(record.Names)
		for _, name := range record.Names {
			field, _ := v.Object().Get(name)
			record.Parts = append(record.Parts, u.describe(field, depth+1))
		}
		return u.intern(record)
	}
	return u.basic[Object]
}

// common returns the type that all items have, or else Object.
func (u *universe) common(items []value.Value, depth int) *Type {
	shared := u.basic[Object]
	for i, item := range items {
		t := u.describe(item, depth)
		if i > 0 && t != shared {
			return u.basic[Object]
		}
		shared = t
	}
	return shared
}
