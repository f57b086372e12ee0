package value

import (
	"math"
	"unsafe"
)

// row is a slice of values in two words, which keeps lists and objects small.
type row struct {
	first            *Value
	length, capacity uint32
}

// mostItems bounds the capacity of a row.
const mostItems = min(math.MaxInt32, math.MaxInt/Size)

func rowOf(values []Value) row {
	return row{unsafe.SliceData(values), uint32(len(values)), uint32(cap(values))}
}

func (r *row) len() int { return int(r.length) }

func (r *row) cap() int { return int(r.capacity) }

// all returns the values, without the spare capacity.
func (r *row) all() []Value { return unsafe.Slice(r.first, r.length) }

// slice returns the values, with the spare capacity.
func (r *row) slice() []Value { return unsafe.Slice(r.first, r.capacity)[:r.length] }

// at returns the place of value i, which must exist.
func (r *row) at(i int) *Value {
	return &(*[mostItems]Value)(unsafe.Pointer(r.first))[:r.length:r.length][i]
}
