package value

import "unsafe"

// Offset returns the element that lies a number of bytes from p in the same array. Like a Window, it trusts the
// compiler to stay inside; builds with the race detector check that it does.
func Offset[T any](p *T, bytes int32) *T { return (*T)(unsafe.Add(unsafe.Pointer(p), bytes)) }

// Neighbour is Offset by a number of elements.
func Neighbour[T any](p *T, n int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(p), n*int(unsafe.Sizeof(*p))))
}
