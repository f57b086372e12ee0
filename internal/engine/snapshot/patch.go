package snapshot

import "example.com/weft/internal/core/value"

// Patch is what source text has said of an export. Its binary form holds the rest, and completes that text when it
// is loaded straight after it.
type Patch struct {
	// Objects holds the objects that the text declares. Order lists them as it does.
	Objects map[*value.Object]*Written
	Order   []*value.Object
	// Funcs holds the named functions that it declares: true for one whose attributes or id it could not say.
	Funcs map[*value.Entry]bool
	// Bare is set if the document stands for one value.
	Bare bool
}

// Written is an object that source text declares.
type Written struct {
	// Holder is the object whose text holds it, or nil for the top and for a root.
	Holder *value.Object
	// Path is the holder's field and then indexes into lists. It is empty for a type declaration and for
	// a child without a field.
	Path value.Path

	// Fields holds the fields that the text does not give exactly. Each flag is set for a part that it does not.
	Fields                            map[string]bool
	Name, ID, Attrs, Prototype, Class bool
	// Children is set if the children are not in the order of the text, followed by those that it leaves out.
	Children bool
	// More is set if the object has entries or children that the text leaves out or does not give exactly.
	More bool
}

func (w *Written) complete() bool {
	return len(w.Fields) == 0 && !w.Name && !w.ID && !w.Attrs && !w.Prototype && !w.Class && !w.Children && !w.More
}

// SavePatch appends what the text that p describes has left out, and tells whether there is anything.
func (s *Survey) SavePatch(out *value.Buffer, p *Patch) bool {
	narrow := newSurvey(s.m, s.Top)
	narrow.Whole, narrow.withhold, narrow.patch, narrow.full = s.Whole, s.withhold, p, s
	needed := p.Bare
	narrow.add(s.Top, originTop)
	for o := range s.Objects {
		if w := p.Objects[o]; w == nil || !w.complete() {
			needed = true
			narrow.reach(o)
		}
	}
	if needed {
		narrow.drain()
		narrow.save(out)
	}
	return needed
}

// narrowTo adds an object of the full survey, and those by which it is found.
func (s *Survey) narrowTo(o *value.Object) {
	switch w := s.written(o); {
	case w == nil || w.Holder == nil:
		s.add(o, s.full.origins[o])
	case scopeOf(o) != nil:
		s.reach(w.Holder)
		s.add(o, originDeclared)
	case len(w.Path) == 0:
		s.reach(w.Holder)
		s.add(o, originChild)
	default:
		s.reach(w.Holder)
		s.add(o, originHeld)
	}
}

func (s *Survey) written(o *value.Object) *Written {
	if s.patch == nil {
		return nil
	}
	return s.patch.Objects[o]
}

func (s *Survey) writtenFunc(e *value.Entry) (amended, written bool) {
	if s.patch != nil {
		amended, written = s.patch.Funcs[e]
	}
	return amended, written
}

// reorders tells whether the patch places all the children of o, and not only those that the text leaves out.
func (s *Survey) reorders(o *value.Object) bool {
	w := s.written(o)
	return w == nil || w.Children
}
