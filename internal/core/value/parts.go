package value

import "iter"

// Parts yields what a collection, a box or a prompt holds, each with its index or key. A key is yielded with itself.
func (h *Heap) Parts(v Value) iter.Seq2[Value, Value] {
	return func(yield func(step, item Value) bool) {
		list := v.List()
		switch {
		case v.IsBox():
			yield(Void(), h.Content(v))
			return
		case v.Prompt() != nil:
			list = v.Prompt().Children
		case v.Map() != nil:
			for key, item := range v.Map().All(h) {
				if !yield(key, key) || v.Kind() == KindMap && !yield(key, h.Deref(item)) {
					return
				}
			}
			return
		}
		for i, item := range list.Items() {
			h.Step(1)
			if !yield(Int(int64(i)), h.Deref(item)) {
				return
			}
		}
	}
}
