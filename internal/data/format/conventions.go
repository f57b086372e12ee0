package format

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Conventions is the choices on which the CLI, the Go API and the languages differ. A host starts from Host, and a
// language has its own. This package only reads it.
type Conventions struct {
	// Warn receives warnings. If it is nil they are dropped, and text that is not Unicode is refused.
	Warn func(*source.Error)
	// Text appends the display text of a value, for map keys, prompts and values that a format holds as printed.
	// If it is nil, a scalar is written bare and a collection as JSON.
	Text func(*value.Buffer, value.Value)

	// Indent lays JSON and XML out over several lines. It also ends them, and a form, with a line end.
	Indent bool
	// RawCSV writes cells as they are, even those that a spreadsheet would run as formulas.
	RawCSV bool
	// SortKeys writes fields sorted by their bytes, and not in order.
	SortKeys bool

	// Omit is the kinds whose fields are left out. Nullify is the kinds that otherwise become null. Any other
	// function, data, promise or generator is an error.
	Omit, Nullify value.Kinds
	// StrictNumbers makes NaN and infinities an error in a format that lacks them, and not null with a warning.
	StrictNumbers bool
	// NullNonFinite makes NaN and infinities null in every format, without a warning.
	NullNonFinite bool
	// SpellNonFinite writes them as the strings Infinity, -Infinity and NaN in a format without a spelling of its own.
	SpellNonFinite bool
	// WarnUnits warns when a number loses its unit, unless its field or the type of its object declares one.
	WarnUnits bool
	// BareFloats writes a whole float below 1e21 without ".0". BareMeasures does so for a number with a unit.
	BareFloats, BareMeasures bool
	// KeepNumbers makes Plain leave units and fractions as they are, for a reader that is no format.
	KeepNumbers bool
	// BlobsAsLists writes a blob as a list of numbers even in a format that has blobs.
	BlobsAsLists bool
	// Lossy passes over what TOML, XML and forms cannot hold, such as nulls and empty lists, where there would
	// otherwise be an error or a warning.
	Lossy bool
	// TablesLast moves a TOML table behind the values that follow it, so that it can be a section.
	TablesLast bool
	// BareLetters leaves y and n unquoted in YAML, though YAML 1.1 counts them as booleans.
	BareLetters bool
	// PrintFormValues writes the numbers, booleans and nulls of a form with Text.
	PrintFormValues bool

	// AllowEmpty reads blank input as an empty object.
	AllowEmpty bool
	// KeepDigits reads a number as a decimal if a float would change its digits, for data that is only converted.
	KeepDigits bool
	// KeptDigits, unless it is nil, is set to true when there is such a number.
	KeptDigits *bool
	// EmptyHeader, unless it is nil, receives the column names of a table that has no rows, and gives them to the table
	// that is written for an empty list.
	EmptyHeader *[]string
	// KeepText never takes text for a number or a boolean, in a format that does not tell them apart.
	KeepText bool
	// InferColumns reads a column of a table as numbers or booleans, if each cell that is not empty is one in JSON.
	InferColumns bool
	// WarnDuplicates reports a key that an object of JSON or a file of settings has twice.
	WarnDuplicates bool
	// CombineLines makes JSON Lines stand for one object: each line read must be an object, for the caller to
	// merge, and any value is written as JSON.
	CombineLines bool
	// OneDocument refuses a YAML stream of several documents, which is otherwise a list.
	OneDocument bool
	// XMLFragments writes each field as a top-level element, where a document would need one element around them.
	// It also reads comments and processing instructions as data, and trims all text.
	XMLFragments bool
	// GuessFormTypes reads a form's value as a number or a boolean whenever it can be one. Otherwise that needs
	// the value to be spelled as it would be written, so 007 stays text.
	GuessFormTypes bool
	// LooseForms reads a form with its keys sorted and its plus signs kept, and skips each pair that does not
	// have exactly one equals sign.
	LooseForms bool

	// MarkdownField is the field that holds Markdown, if it is not the format's own.
	MarkdownField string
	// ExactText keeps the line ends of text and Markdown.
	ExactText bool
	// OptionalField writes nothing for an object that lacks a format's Field, which is otherwise an error.
	OptionalField bool
}

const (
	opaqueKinds   value.Kinds = 1<<value.KindFunc | 1<<value.KindData | 1<<value.KindPromise | 1<<value.KindGenerator
	compoundKinds value.Kinds = value.Sequences | value.Sorted | 1<<value.KindObject
)

// Host returns the conventions of the CLI and the Go API: source order, and an error for whatever the target
// cannot hold. Indent is off.
func Host() *Conventions {
	return &Conventions{Omit: value.KindsOf(value.KindFunc, value.KindGenerator), BareMeasures: true}
}

// FieldOf returns the one field that f holds, or "" if it holds a tree.
func (c *Conventions) FieldOf(f *Format) string {
	if f.Field == markdownField && c.MarkdownField != "" {
		return c.MarkdownField
	}
	return f.Field
}

// keepsPlain tells whether lowering leaves plain data as it is.
func (c *Conventions) keepsPlain() bool { return !c.SortKeys && !c.BareFloats }

func (c *Conventions) warn(e *source.Error) {
	if c.Warn != nil {
		e.Kind = source.Warning
		c.Warn(e)
	}
}

// print appends the display text of v.
func (c *Conventions) print(out *value.Buffer, v value.Value) {
	v = out.Heap.Content(v)
	switch {
	case v.IsStr():
		out.Add(v.Str())
	case c.Text != nil:
		c.Text(out, v)
	case v.IsNumber():
		out.AddNumber(v)
	case v.Version() != nil:
		out.Add(v.Version().String())
	case v.Prompt() != nil:
		addPrompt(out, v.Prompt(), v, 0)
	default:
		// Maps inside v have keys to print in turn, and such a key may hold the map.
		inner := Conventions{Nullify: opaqueKinds, NullNonFinite: true, Text: printKey}
		l := lowering{h: out.Heap, c: &inner, target: JSON()}
		writeJSON(out, l.run(v), false)
	}
}

// printKey is a Text that does not look inside collections.
func printKey(out *value.Buffer, v value.Value) {
	if v.In(compoundKinds) {
		out.Add(v.Kind().String())
	} else {
		new(Conventions).print(out, v)
	}
}

func addPrompt(out *value.Buffer, p *value.Prompt, top value.Value, depth int) {
	out.Heap.Descend(top, depth)
	out.Heap.Step(1)
	if p.Tag != "" {
		out.Add("<" + p.Tag + ">")
	}
	out.Add(p.Text)
	for _, child := range p.Children.Items() {
		addPrompt(out, child.Prompt(), top, depth+1)
	}
	if p.Tag != "" {
		out.Add("</" + p.Tag + ">")
	}
}
