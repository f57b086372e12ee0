package host

import "example.com/weft/internal/value"

// Layer knows which fields came before the file that is being loaded. A language has its own rule for a field that
// is declared twice; between the host's files, objects merge and otherwise the later value wins.
type Layer struct {
	marker  *value.Object // younger than every earlier object
	claimed map[fieldKey]bool
	fixed   map[fieldKey]bool
}

type fieldKey struct {
	object *value.Object
	name   string
}

// Standing is where a field that is being declared already comes from.
type Standing uint8

// The standings.
const (
	Own     Standing = iota // the same file, or nowhere
	Earlier                 // an earlier file
	Fixed                   // the host, whose value wins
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

// Peek returns the standing of a field. The layer may be nil.
func (l *Layer) Peek(o *value.Object, name string) Standing {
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
func (l *Layer) Claim(h *value.Heap, o *value.Object, name string) Standing {
	standing := l.Peek(o, name)
	if standing == Earlier {
		if l.claimed == nil {
			l.claimed = make(map[fieldKey]bool)
		}
		h.Charge(48)
		l.claimed[fieldKey{o, name}] = true
	}
	return standing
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
