package rules

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/syntax"
)

// mostReported bounds the faults that one error shows.
const mostReported = 200

// report returns the error for the faults, or nil if there is none. TypeName is what the value failed to be, or ""
// if the paths say enough.
func (c *validation) report(typeName string) error {
	switch {
	case c.failures == 0:
		return nil
	case len(c.faults) == 0:
		e := vm.Failf("CastVal", "a field that this needs is at fault")
		e.Cause = errFollows
		return e
	case len(c.faults) == 1 && (c.faults[0].raised || c.faults[0].at == nil):
		return c.faults[0].err
	}
	lead := ""
	if typeName != "" {
		lead = "not a valid " + strings.TrimSuffix(typeName, "!") + ": "
	}
	if len(c.faults) == 1 {
		return c.reportOne(lead, c.faults[0])
	}
	e := vm.Failf("CastVal", "%s%s", lead, source.Count(len(c.faults), "fault"))
	var all []string
	for _, f := range c.faults[:min(len(c.faults), mostReported)] {
		at, text := c.describe(f)
		all = append(all, text)
		if f.err.Hint != "" {
			text += " (" + f.err.Hint + ")"
		}
		e = e.WithNote(at, "%s", text)
	}
	if len(c.faults) > mostReported {
		e = e.WithHint("only the first %d are shown; `weft validate` lists them all", mostReported)
	}
	e.Cause = faultList(lead + strings.Join(all, "; "))
	return e
}

// faultList is the cause of an error with several faults. A handler sees it in place of the message.
type faultList string

func (list faultList) Error() string { return string(list) }

func (c *validation) reportOne(lead string, f fault) error {
	at, text := c.describe(f)
	e := vm.Failf("CastVal", "%s%s", lead, text)
	e.At, e.Hint, e.Replacement = at, f.err.Hint, f.err.Replacement
	if here := c.m.Location(); at.File != nil && here.File != nil && at.File.Name != here.File.Name {
		e = e.WithNote(here, "it is checked here")
	}
	return e
}

// describe gives the place of a fault, which may be unknown, and its message with the path.
func (c *validation) describe(f fault) (source.Location, string) {
	text := f.err.Message
	if p := f.at.below(nil); len(p) > 0 {
		text = p.String() + ": " + text
	}
	if f.raised {
		return f.err.At, text
	}
	at, label := c.locate(f.at)
	if at.File == nil && label != "" {
		text += " (from " + label + ")"
	}
	return at, text
}

// locate finds where a part of the value was written: in an override, in a data file or in the literal. For an
// override it gives the label too.
func (c *validation) locate(part *trail) (at source.Location, label string) {
	for t := part; t != nil; t = t.up {
		if node := t.override; node != nil && (t == part || node.IsLeaf()) {
			return node.Source.At(append(node.Path[:len(node.Path):len(node.Path)], part.below(t)...)), node.Source.Label
		}
	}
	for t := part; t != nil; t = t.up {
		if t.holder != nil {
			at = host.Of(c.m).Locate(t.holder, part.below(t.up))
			if at.File != nil {
				return at, ""
			}
		}
	}
	p := part.below(nil)
	if c.declared && len(p) > 0 {
		p = p[1:] // the name of the field
	}
	return c.d.PlaceIn(&c.m.Heap, c.literal, p), ""
}

// PlaceIn finds a part of the value that is written at a place, by reading its text again. If the text does not have
// the part, it gives the nearest around it, or the zero Location if that is the whole value.
func (d *Dialect) PlaceIn(h *value.Heap, literal source.Location, p value.Path) (at source.Location) {
	if literal.File == nil || len(p) == 0 {
		return at
	}
	x, faults := syntax.ParseValue(h.Watch(source.NewFile("", literal.File.Slice(literal.Span))), d.Edition, h.Limits.Nesting)
	for i := 0; i < len(p) && faults == nil; i++ {
		var span source.Span
		span, x = partOf(x, p[i])
		if span.End == 0 {
			break
		}
		at = literal.File.At(source.Span{Start: literal.Start + span.Start, End: literal.Start + span.End})
	}
	return at
}

// partOf returns the text and the value of a field or an item of x, or a zero span.
func partOf(x syntax.Expr, step value.Value) (span source.Span, part syntax.Expr) {
	var items []syntax.Expr
	switch x := x.(type) {
	case *syntax.Cast:
		return partOf(x.X, step)
	case *syntax.Array:
		items = x.Items
	case *syntax.List:
		items = x.Items
	case *syntax.Object:
		for _, member := range x.Members {
			if f, ok := member.(*syntax.Field); ok && step.IsStr() && f.Key.Name.Name == step.Str() {
				span, part = source.Span{Start: f.Key.Start, End: f.End}, f.Value
			}
		}
	case *syntax.New:
		for _, f := range x.Fields {
			if step.IsStr() && f.Key.Name.Name == step.Str() {
				span, part = f.Span, f.Value
			}
		}
	}
	if step.IsInt() && step.Int() < int64(len(items)) {
		return items[step.Int()].Range(), items[step.Int()]
	}
	return span, part
}
