package rules

import "example.com/weft/internal/core/value"

// SetFree takes o from its parent.
func SetFree(h *value.Heap, o *value.Object) { o.SetFree(h) }
