// Package types checks an asda program, and records what each name means and what type each expression has, for
// lowering and for editors.
//
// Types are interned for each file, so two are equal only if they are the same pointer. What a file imports from
// another is interned again, which leaves a checked file immutable.
package types

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Kind is the form of a type.
type Kind uint8

// The kinds of type.
const (
	Invalid Kind = iota // of an expression whose error has been reported; it raises no more
	Void
	Str
	Int
	Bool
	Object
	Param // a type parameter
	Generator
	Array
	Func
	Record
)

// String returns the name of a built-in type.
func (k Kind) String() string {
	return [...]string{"?", "void", "Str", "Int", "Bool", "Object", "", "Generator", "Array", "func", ""}[k]
}

// Type is a type. It is immutable.
type Type struct {
	Kind Kind
	// Elem is what a Generator yields, an Array holds or a Func returns.
	Elem *Type
	// Parts holds the types of a Func's arguments or of a Record's fields.
	Parts []*Type
	// Names holds the sorted names of a Record's fields, or the one name of a Param.
	Names []string

	id    uint32
	depth int32
	kinds uint16 // of this type and all inside it
}

// Mentions tells whether t, or any type inside it, is of a kind.
func (t *Type) Mentions(kind Kind) bool { return t.kinds>>kind&1 != 0 }

// Field returns the type of a Record's field, or nil.
func (t *Type) Field(name string) *Type {
	if i, found := slices.BinarySearch(t.Names, name); found && t.Kind == Record {
		return t.Parts[i]
	}
	return nil
}

const longestSpelling = 200

// String gives t as it is written in source, clipped if it is very long.
func (t *Type) String() string {
	var text strings.Builder
	t.spell(&text)
	return source.Clip(text.String(), longestSpelling)
}

func (t *Type) spell(text *strings.Builder) {
	if text.Len() > longestSpelling {
		return
	}
	text.WriteString(t.Kind.String())
	switch t.Kind {
	case Param:
		text.WriteString(t.Names[0])
	case Generator, Array:
		text.WriteByte('[')
		t.Elem.spell(text)
		text.WriteByte(']')
	case Func:
		text.WriteByte('(')
		t.spellParts(text)
		text.WriteString(") -> ")
		t.Elem.spell(text)
	case Record:
		text.WriteByte('{')
		t.spellParts(text)
		text.WriteByte('}')
	default:
	}
}

func (t *Type) spellParts(text *strings.Builder) {
	for i, part := range t.Parts {
		if text.Len() > longestSpelling {
			return
		}
		if i > 0 {
			text.WriteString(", ")
		}
		if t.Kind == Record {
			text.WriteString(strconv.Quote(source.Clip(t.Names[i], longestSpelling)) + ": ")
		}
		part.spell(text)
	}
}

// universe makes the types of one file, and charges for them, since generics and imports can outgrow the text.
type universe struct {
	heap  *value.Heap
	known map[string]*Type
	key   []byte
	count uint32
	basic [Param]*Type
}

func newUniverse(heap *value.Heap) universe {
	u := universe{heap: heap, known: make(map[string]*Type)}
	for kind := range Param {
		u.basic[kind] = u.fresh(Type{Kind: kind})
	}
	return u
}

// fresh makes a type that equals no other.
func (u *universe) fresh(t Type) *Type {
	u.heap.Charge(160 + 12*len(t.Parts) + 16*len(t.Names))
	u.count++
	t.id, t.depth, t.kinds = u.count, 0, 1<<t.Kind
	for _, part := range append(slices.Clip(t.Parts), t.Elem) {
		if part != nil {
			t.depth, t.kinds = max(t.depth, part.depth+1), t.kinds|part.kinds
		}
	}
	if limit := u.heap.Limits.Nesting; int(t.depth) > limit {
		value.Abort(value.Exceeded(source.NestingLimit, "nesting limit exceeded: a type is nested more than %d deep", limit))
	}
	return &t
}

// intern returns the one type that has t's structure.
func (u *universe) intern(t Type) *Type {
	key := append(u.key[:0], byte(t.Kind))
	if t.Elem != nil {
		key = binary.LittleEndian.AppendUint32(key, t.Elem.id)
	}
	for i, part := range t.Parts {
		key = binary.LittleEndian.AppendUint32(key, part.id)
		if t.Kind == Record {
			key = append(append(key, t.Names[i]...), 0xFF) // no name holds this byte
		}
	}
	u.key = key
	u.heap.Step(1 + len(key)/16)
	known := u.known[string(key)]
	if known == nil {
		u.heap.Charge(len(key))
		known = u.fresh(t)
		u.known[string(key)] = known
	}
	return known
}

func (u *universe) of(kind Kind, elem *Type) *Type { return u.intern(Type{Kind: kind, Elem: elem}) }

func (u *universe) function(result *Type, params ...*Type) *Type {
	return u.intern(Type{Kind: Func, Elem: result, Parts: params})
}

// rebuild interns t with the replacements in done, to which it adds the types that it makes. T may belong to
// another file.
func (u *universe) rebuild(t *Type, done map[*Type]*Type) *Type {
	switch {
	case t == nil:
		return nil
	case t.Kind < Param:
		return u.basic[t.Kind]
	case done[t] != nil:
		return done[t]
	case t.Kind == Param:
		return t
	}
	parts := make([]*Type, len(t.Parts))
	for i, part := range t.Parts {
		parts[i] = u.rebuild(part, done)
	}
	done[t] = u.intern(Type{Kind: t.Kind, Elem: u.rebuild(t.Elem, done), Parts: parts, Names: t.Names})
	return done[t]
}
