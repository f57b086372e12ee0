package host

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// loaded is a data file, and the object that its fields went into.
type loaded struct {
	into *value.Object
	from Source
}

// mostSources bounds the list, so that a document which loads file after file does not keep them all.
const mostSources = 256

// NoteSource records that a data file was loaded into an object, so that a message can show a value's line there.
func (w *World) NoteSource(into *value.Object, from Source) {
	if from.Locate != nil {
		kept := w.sources[max(len(w.sources)-mostSources, 0):]
		w.sources = append(slices.Clip(kept), loaded{into, from})
	}
}

// Locate returns where the part of o at rest stands in the data file that o came from, or the zero Location.
func (w *World) Locate(o *value.Object, rest value.Path) source.Location {
	h := &w.Machine.Heap
	for depth := 0; o != nil && len(w.sources) > 0 && depth < h.Limits.Nesting; depth++ {
		h.Step(len(w.sources))
		if at := w.locateIn(o, rest); at.File != nil {
			return at
		}
		steps := StepsTo(h, o)
		if steps == nil {
			break
		}
		o, rest = o.Parent(), slices.Concat(steps, rest)
	}
	return source.Location{}
}

// locateIn looks in the files that were loaded into o, the latest first. A file that lacks the part gives the place of
// something around it, so the one that follows the path furthest has it.
func (w *World) locateIn(o *value.Object, p value.Path) source.Location {
	for n := len(p); n > 0; n-- {
		for _, file := range slices.Backward(w.sources) {
			if file.into != o {
				continue
			}
			if at := file.from.At(p[:n]); at.File != nil && at.Span != file.from.At(p[:n-1]).Span {
				return at
			}
		}
	}
	for _, file := range slices.Backward(w.sources) {
		if file.into == o && len(p) == 0 {
			return file.from.At(nil)
		}
	}
	return source.Location{}
}

// StepsTo returns the path from o's parent to o: the name of a field, and then any indexes. It is nil if no field of
// the parent holds o.
func StepsTo(h *value.Heap, o *value.Object) value.Path {
	parent := o.Parent()
	if parent == nil {
		return nil
	}
	if name, named := o.KnownName(); named {
		if held, _ := parent.Get(name); held.Object() == o {
			return value.Path{value.Str(name)}
		}
	}
	for name, v := range parent.Fields {
		if p := find(h, v, o, value.Path{value.Str(name)}); p != nil {
			return p
		}
	}
	return nil
}

// find looks for o in v, which stands at a path, and in the lists in it.
func find(h *value.Heap, v value.Value, o *value.Object, at value.Path) value.Path {
	const deepest = 8
	h.Step(1)
	if v.Object() == o {
		return at
	}
	if v.List() == nil || len(at) > deepest {
		return nil
	}
	at = append(at, value.Null())
	for i, item := range v.List().Items() {
		at[len(at)-1] = value.Int(int64(i))
		if p := find(h, item, o, at); p != nil {
			return p
		}
	}
	return nil
}
