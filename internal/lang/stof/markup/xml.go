package markup

import (
	"strconv"
	"unicode"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// The codes under which a document catches the errors of XML.
const (
	exportFault = "XMLStringExport"
	importFault = "XMLStringImport"
)

// WriteXML appends o as a document of XML.
func WriteXML(m *vm.Machine, d *rules.Dialect, out *value.Buffer, o *value.Object) error {
	out.Add(`<?xml version="1.0" encoding="UTF-8"?>`)
	return write(m, d, xml{}, out, o)
}

type xml struct{}

func (xml) untagged(o *value.Object, fallback string) string {
	if name, named := o.KnownName(); named && name != "" && name != o.KnownID() {
		return name
	}
	return fallback
}

func (xml) admits(name string) (bool, error) {
	if isName(name) {
		return true, nil
	}
	return false, vm.Failf(exportFault, "%q cannot be a name in XML", source.Clip(name, 60)).
		WithHint("give another name with #[tag('name')] or #[attr('name')]")
}

func (s xml) attribute(out *value.Buffer, name string, _ value.Value, text string, given map[string]bool) error {
	if _, err := s.admits(name); err != nil {
		return err
	}
	if given[name] {
		return vm.Failf(exportFault, "an element would have the attribute %q twice", source.Clip(name, 60))
	}
	given[name] = true
	addAttribute(out, name, text, func(r rune) (string, bool) {
		if isLayout(r) {
			return "&#" + strconv.Itoa(int(r)) + ";", true // bare, it would be read as a space
		}
		return s.escape(r)
	})
	return nil
}

func (xml) finish(out *value.Buffer, name string, content func() error) error {
	out.AddByte('>')
	start := len(out.Data)
	err := content()
	if len(out.Data) > start {
		addEndTag(out, name)
	} else {
		out.Data = out.Data[:start-1]
		out.Add("/>")
	}
	return err
}

func (xml) escape(r rune) (string, bool) {
	if unicode.IsControl(r) && !isLayout(r) || r == 0xFFFE || r == 0xFFFF {
		return "", true
	}
	return escapeMarkup(r)
}

func isLayout(r rune) bool { return r == '\t' || r == '\n' || r == '\r' }
