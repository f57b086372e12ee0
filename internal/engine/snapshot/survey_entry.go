package snapshot

import (
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// owners returns the objects in the export that e is attached to.
func (s *Survey) owners(e *value.Entry) []*value.Object {
	holder := s
	if s.full != nil {
		holder = s.full
	}
	if e == s.only {
		return []*value.Object{s.Top}
	}
	owners := e.Owners()
	s.m.Step(len(owners))
	return slices.DeleteFunc(owners, func(o *value.Object) bool { return !holder.Holds(o) || s.only != nil && o == s.Top })
}

func anonymous(e *value.Entry) bool { return e.Role() == value.RoleFunc && e.Name() == "" }

// outside tells whether e belongs to objects that are not in the export, or is left out.
func (s *Survey) outside(e *value.Entry) bool {
	return !e.Dead() && !anonymous(e) && (s.Omits(e.Meta()) || len(s.owners(e)) == 0)
}

func (s *Survey) entry(e *value.Entry) {
	if _, met := s.uses[e.Data()]; !met {
		s.m.Charge(128)
		s.uses[e.Data()], s.entries = 0, append(s.entries, e)
		s.holders[e] = place{s.at.object, slices.Clone(s.at.steps[:min(len(s.at.steps), 16)])}
	}
}

// entryOwners returns the owners that are stored with e. An anonymous function keeps one that is outside, if it has
// no other, since that is its self.
func (s *Survey) entryOwners(e *value.Entry) []*value.Object {
	owners := s.owners(e)
	if len(owners) == 0 && e.Owner() != nil {
		return []*value.Object{e.Owner()}
	}
	return owners
}

func (s *Survey) entryContent(e *value.Entry) {
	for _, o := range e.Owners() {
		if s.Whole && s.patch == nil {
			s.reach(o) // it may have no place in the tree
		}
	}
	if e.Dead() || s.outside(e) {
		return
	}
	s.at = s.holders[e]
	s.at.steps = slices.Clone(s.at.steps)
	for _, o := range s.entryOwners(e) {
		s.reach(o)
	}
	if amended, written := s.writtenFunc(e); written && !amended {
		return
	}
	s.attrs(e.Attrs())
	s.value(e.FieldValue(), 0)
	if f := e.Func(); f != nil {
		s.reach(f.Home)
		s.attrs(f.Bound)
		for _, ref := range s.captures(f) {
			if !s.cells[ref.Cell()] {
				s.m.Charge(96)
				s.cells[ref.Cell()] = true
				s.value(s.m.Deref(ref), 0)
			}
		}
		switch text := vm.TextOf(&s.m.Heap, f); {
		case rules.ByRules(text.Rules) == nil:
			s.modules.need(s, f)
		case text.Text == "" || text.Name == "(async)":
			s.refuse(s.at, "it is the body of a task", "store a function or an arrow instead")
		}
	}
}

// textOf returns the source of a function as it is stored. An export that a document asks for leaves out the captured
// variables, unless the function would not compile without them.
func (s *Survey) textOf(f *value.Func) vm.FuncText {
	text := vm.TextOf(&s.m.Heap, f)
	if d := rules.ByRules(text.Rules); d == nil || s.withhold && !d.LexicalNames {
		text.Captures = nil
	}
	return text
}

// captures returns the captured variables of f that are stored.
func (s *Survey) captures(f *value.Func) []value.Value {
	if len(f.Captures) == 0 || len(s.textOf(f).Captures) == 0 {
		return nil
	}
	return f.Captures
}
