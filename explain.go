package weft

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine/explain"
)

// Reason is a node of an explanation: a field with what set it, a call, or a condition. It marshals as JSON.
//
// Its text and values are for people: long ones are shortened, and their form may change between releases. They
// come from the code as it ran, so an operand may show a private field, which [Document.Get] could read too.
type Reason struct {
	Kind string `json:"kind"`           // "field", "call" or "condition"
	Name string `json:"name,omitempty"` // the path of a field, or of the function that the host called
	// Text is the expression as it is written, and Operands the same with the values of its operands, as in "731 <= 500".
	Text     string `json:"text,omitempty"`
	Operands string `json:"operands,omitempty"`
	Value    string `json:"value,omitempty"` // empty if an error came first

	// File, Line and Column are where it is written. For a value that was given alone, Override names that instead.
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`
	Column   int    `json:"column,omitempty"`
	Override string `json:"override,omitempty"`
	// Changed is set if a library function has changed the field since it was set.
	Changed bool `json:"changed,omitempty"`
	// Replaced holds the earlier values of a field, the latest first.
	Replaced []*Reason `json:"replaced,omitempty"`

	// Count, if it is not zero, is how many evaluations with this outcome it stands for. It shows the last.
	Count int `json:"count,omitempty"`
	// Reasons holds the fields that it read, or the conditions and calls that it evaluated, in order. Omitted counts those
	// that are left out to keep the explanation short.
	Reasons []*Reason `json:"reasons,omitempty"`
	Omitted int       `json:"omitted,omitempty"`
}

// WithExplanations compiles code so that [Document.ExplainCall] can watch it. Such code is slower in every call. The
// option applies to Compile; given to Load, it has the files compiled again.
func WithExplanations() Option {
	return option("WithExplanations", running, func(o *settings) { o.Probes = instrument.Conditions{} })
}

// Explain loads the program as [Program.Load] does, and returns the data at a path with where it came from: the
// expression or the override that gave it, what that replaced, and likewise each field that the expression read. It
// compiles the files again, and keeps no document. If there is nothing at the path, the error is [ErrNotFound].
func (p *Program) Explain(ctx context.Context, path string, options ...Option) (Value, *Reason, error) {
	o := configure(p.engine.Options, options, "Explain", loading)
	if o.Invalid != nil {
		return Value{}, nil, newError(o.Invalid)
	}
	v, reason, err := p.engine.Explain(ctx, *o, path)
	if err != nil {
		return Value{}, nil, newError(err)
	}
	return wrap(v), newReason(reason), nil
}

// ExplainCall is [Document.Call], and also returns the conditions that decided the result. If the function fails, the
// reason comes with the error. The program must have been compiled [WithExplanations].
func (d *Document) ExplainCall(ctx context.Context, function string, args ...any) (Value, *Reason, error) {
	defer d.count()
	defer d.importer.Done(false)
	entry := d.entry(function)
	result, reason, err := d.engine.ExplainCall(ctx, entry, func(fn *value.Func) ([]value.Value, error) {
		d.importer.Strict = entry.IsStrict(fn)
		return d.importer.Arguments(nil, args, nil) // whole, since they are shown
	})
	if err != nil {
		return Value{}, newReason(reason), newError(err)
	}
	return wrap(result), newReason(reason), nil
}

func newReason(from *explain.Reason) *Reason {
	if from == nil {
		return nil
	}
	at := position(from.At)
	r := &Reason{
		Kind: from.Kind, Name: from.Name, Text: from.Text, Operands: from.Operands, Value: from.Value, File: at.File,
		Override: from.Override, Changed: from.Changed, Count: from.Count, Omitted: from.Omitted,
	}
	if from.At.Start >= 0 {
		r.Line, r.Column = at.Line, at.Column
	}
	for _, old := range from.Replaced {
		r.Replaced = append(r.Replaced, newReason(old))
	}
	for _, inner := range from.Reasons {
		r.Reasons = append(r.Reasons, newReason(inner))
	}
	return r
}

// String returns the explanation as the weft command prints it: an indented tree, without a last line end.
func (r *Reason) String() string {
	if r == nil {
		return ""
	}
	return strings.Join(r.lines(nil, ""), "\n")
}

func (r *Reason) lines(lines []string, indent string) []string {
	inner := indent + "  "
	switch {
	case r.Kind == explain.KindField:
		lines = r.fieldLines(lines, indent)
	case r.Name != "":
		lines = append(lines, indent+joined(" = ", r.Text, r.Value))
	default:
		text := joined("  →  ", r.Text, r.Operands)
		if r.Kind == explain.KindCall {
			text = cmp.Or(r.Operands, r.Text)
		}
		line := indent + r.place() + ": " + text + "  →  " + cmp.Or(r.Value, "no result")
		if r.Count > 0 {
			line += fmt.Sprintf("  (the last of %d)", r.Count)
		}
		lines = append(lines, line)
	}
	omitted := fmt.Sprintf("%s… %d left out", inner, r.Omitted)
	if r.Omitted > 0 && r.Kind != explain.KindField { // the earliest conditions, but the last fields
		lines = append(lines, omitted)
	}
	for _, reason := range r.Reasons {
		lines = reason.lines(lines, inner)
	}
	if r.Omitted > 0 && r.Kind == explain.KindField {
		lines = append(lines, omitted)
	}
	return lines
}

func (r *Reason) fieldLines(lines []string, indent string) []string {
	lines = append(lines, indent+joined(" = ", r.Name, r.Value))
	if r.Changed {
		lines = append(lines, indent+"  changed since it was set")
	}
	if place := r.place(); place != "" {
		lines = append(lines, indent+"  from "+joined(": ", place, r.Text))
	}
	for _, old := range r.Replaced {
		lines = append(lines, indent+"  replaces "+joined(": ", old.place(), cmp.Or(old.Text, old.Value)))
	}
	return lines
}

func (r *Reason) place() string {
	if r.Line == 0 {
		return cmp.Or(r.Override, r.File)
	}
	return fmt.Sprintf("%s:%d", r.File, r.Line)
}

// joined joins the parts that are not empty.
func joined(separator string, parts ...string) string {
	text := ""
	for _, part := range parts {
		if text != "" && part != "" {
			text += separator
		}
		text += part
	}
	return text
}
