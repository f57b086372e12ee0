package ir

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Known returns the value of a Const or the template of a Data.
func Known(x Expr) (value.Value, bool) {
	switch x := x.(type) {
	case *Const:
		return x.Value, true
	case *Data:
		return x.Template, true
	}
	return value.Value{}, false
}

func allKnown(xs []Expr) ([]value.Value, bool) {
	values := make([]value.Value, 0, min(len(xs), 8))
	for _, x := range xs {
		v, known := Known(x)
		if !known {
			return nil, false
		}
		values = append(values, v)
	}
	return values, true
}

// ListLiteral makes a list of items: a template in h if all of them are known, and otherwise a List.
func ListLiteral(h *value.Heap, at source.Span, items []Expr) Expr {
	if values, known := allKnown(items); known {
		return &Data{At: at, Template: h.ListOf(values...).Value()}
	}
	return &List{At: at, Items: items}
}

// Record builds an object literal whose fields are computed in order, each in sight of those before it.
type Record struct {
	// Body computes the fields. A front end may add statements of its own between them.
	Body []Stmt

	keys   []string
	values []Expr // what each field was given
	reads  []Expr // a Const or a Local for each field
}

// Add appends a field with a new key, and returns the expression that reads it: a Const or a Local.
func (r *Record) Add(key string, x Expr) Expr {
	read := x
	if _, constant := x.(*Const); !constant {
		v := new(Var)
		r.Body, read = append(r.Body, &Declare{Var: v, Value: x}), Read(v)
	}
	r.keys, r.values, r.reads = append(r.keys, key), append(r.values, x), append(r.reads, read)
	return read
}

// Object makes the detached object. If every field is known it is a template in h, and Body is dropped.
func (r *Record) Object(h *value.Heap, at source.Span) Expr {
	values, known := allKnown(r.values)
	if !known {
		return &Do{Body: r.Body, Result: r.Snapshot(at)}
	}
	shaper := value.Shaper{Heap: h}
	for _, key := range r.keys {
		shaper.Add(key)
	}
	return &Data{At: at, Template: shaper.Object(values).Value()}
}

// Snapshot makes an object of the fields so far, for a statement that follows Body.
func (r *Record) Snapshot(at source.Span) *Object {
	return &Object{At: at, Keys: r.keys, Values: r.reads}
}
