package engine

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/markup"
	"example.com/weft/internal/lang/stof/rules"
)

// isMarkedXML tells whether a dialect reads and writes f by #[tag], #[attr] and #[text]. A host's own xml is left alone.
func isMarkedXML(dialect *rules.Dialect, f *format.Format) bool {
	return dialect.MarkupByAttributes && f == builtinFormats().Find("xml")
}

// writeHTML is Write for HTML. After an error, out is as it was.
func (d *Document) writeHTML(m *vm.Machine, out *value.Buffer, v value.Value) error {
	d.admitCode(m)
	if v.IsVoid() {
		v = d.Value()
	}
	o := m.Content(v).Object()
	if o == nil {
		return source.Errorf(source.Runtime, "only an object can be written as html, and this is %s", d.dialect.Describe(&m.Heap, v))
	}
	start := len(out.Data)
	err := markup.WriteHTML(m, d.dialect, out, o)
	if err != nil {
		out.Data = out.Data[:start]
	}
	return err
}
