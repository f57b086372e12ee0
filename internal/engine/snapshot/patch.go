package snapshot

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/unparse"
)

// SavePatch appends what the text that p describes has left out, and tells whether there is anything.
func (s *Survey) SavePatch(out *value.Buffer, p *unparse.Patch) bool {
	narrow := newSurvey(s.m, s.Top)
	narrow.Whole, narrow.withhold, narrow.patch, narrow.full = s.Whole, s.withhold, p, s
	needed := p.Bare
	narrow.add(s.Top, originTop)
	for o := range s.Objects {
		if w := p.Objects[o]; w == nil || !w.Complete() {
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

func (s *Survey) written(o *value.Object) *unparse.Written {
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
