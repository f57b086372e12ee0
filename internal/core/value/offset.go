package value

import "unsafe"

// Offset returns the element that lies a number of bytes from p in the same array. Like a Window, it trusts the
// compiler to stay inside; builds with the race detector check that it does.
func Offset[T any](p *T, bytes int32) *T { return (*T)(unsafe.Add(unsafe.Pointer(p), bytes)) }

// Neighbour is Offset by a number of elements.
func Neighbour[T any](p *T, n int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(p), n*int(unsafe.Sizeof(*p))))
}

// Element is &items[i] for an index that is trusted in the same way.
func Element[T any](items []T, i int32) *T { return Neighbour(unsafe.SliceData(items), int(i)) }

// KnownItem is At for an index that the caller has checked.
func (l *List) KnownItem(i int64) Value { return *Neighbour(l.items.first, int(i)) }

// KnownSlot is Slot for an index that Locate gave for o's shape.
func (o *Object) KnownSlot(i int32) *Value { return Neighbour(o.slots.first, int(i)) }
