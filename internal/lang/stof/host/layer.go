package host

import "example.com/weft/internal/core/value"

// Layer knows which fields came before the file that is being loaded. A language has its own rule for a field that
// is declared twice; between the host's files, objects merge and otherwise the later value wins.
type Layer struct {
	marker  *value.Object // younger than every earlier object
	claimed map[fieldKey]bool
	fixed   map[fieldKey]bool
	early   map[fieldKey]bool // made by the host, and not yet declared by a file
}

type fieldKey struct {
	object *value.Object
	name   string
}

// Origin is where a field that is being declared already comes from.
type Origin uint8

// The origins.
const (
	Own     Origin = iota // the same file, or nowhere
	Earlier               // an earlier file
	Fixed                 // the host, whose value wins
)

// Begin starts the next file.
func (l *Layer) Begin(h *value.Heap) { l.marker, l.claimed = h.NewObject(), nil }

// Fix makes a field's present value win over any declaration.
func (l *Layer) Fix(o *value.Object, name string) {
	if l.fixed == nil {
		l.fixed = make(map[fieldKey]bool)
	}
	l.fixed[fieldKey{o, name}] = true
}

// Reserve notes a field that the host has made ahead of the files.
func (l *Layer) Reserve(o *value.Object, name string) {
	if l.early == nil {
		l.early = make(map[fieldKey]bool)
	}
	l.early[fieldKey{o, name}] = true
}

// place moves a reserved field to where its first declaration stands.
func (l *Layer) place(h *value.Heap, key fieldKey) {
	if v, meta, ok := key.object.Field(key.name); ok && l.early[key] {
		delete(l.early, key)
		key.object.Remove(h, key.name)
		key.object.Declare(h, key.name, v, meta)
	}
}

// Peek returns the origin of a field. The layer may be nil.
func (l *Layer) Peek(o *value.Object, name string) Origin {
	switch key := (fieldKey{o, name}); {
	case l == nil || !o.Older(l.marker):
		return Own
	case l.fixed[key]:
		return Fixed
	case l.claimed[key]:
		return Own
	}
	return Earlier
}

// Claim is Peek, after which the field is the running file's own.
func (l *Layer) Claim(h *value.Heap, o *value.Object, name string) Origin {
	origin := l.Peek(o, name)
	if origin != Own && len(l.early) > 0 {
		l.place(h, fieldKey{o, name})
	}
	if origin == Earlier {
		if l.claimed == nil {
			l.claimed = make(map[fieldKey]bool)
		}
		h.Charge(48)
		l.claimed[fieldKey{o, name}] = true
	}
	return origin
}

func (l *Layer) trace(t *value.Tracer) {
	if l == nil {
		return
	}
	for key := range l.claimed {
		t.Bytes(48)
		t.Object(key.object)
		t.Text(key.name)
	}
}
