package markup

import (
	"slices"
	"strings"
	"unicode"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// WriteHTML appends o as HTML, without whatever fails a check. The host's settings may widen or narrow those.
func WriteHTML(m *vm.Machine, d *rules.Dialect, out *value.Buffer, o *value.Object) error {
	return write(m, d, html{host.Of(m).HTML}, out, o)
}

// Each of these lists has a space on both sides of every word.
const (
	safeElements = " a abbr address area article aside audio b bdi bdo blockquote body br button canvas caption cite code col colgroup" +
		" data datalist dd del details dfn dialog div dl dt em fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header" +
		" hgroup hr html i img input ins kbd label legend li main map mark menu meter nav ol optgroup option output p picture pre" +
		" progress q rp rt ruby s samp search section select slot small source span strong sub summary sup table tbody td textarea" +
		" tfoot th thead time title tr track u ul var video wbr svg g path circle ellipse line polyline polygon rect text tspan defs "
	// The last four are void too, and can be written only if the host lists them.
	voidElements  = " area br col hr img input source track wbr base embed link meta "
	urlAttributes = " href src srcset action formaction poster cite data background ping manifest longdesc usemap codebase icon lowsrc" +
		" dynsrc profile archive classid xlink:href "
	safeSchemes = " http https mailto tel "
)

// IsOptionalAttribute tells whether an attribute is one that is left out unless the host allows it.
func IsOptionalAttribute(name string) bool {
	return name == "style" || name == "action" || name == "formaction"
}

// listed tells whether one of the lists has a word, which has no space in it.
func listed(list, word string) bool { return strings.Contains(list, " "+word+" ") }

// foldName makes only ASCII letters small, as a browser does.
func foldName(name string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, name)
}

type html struct{ host.HTMLPolicy }

func (html) untagged(*value.Object, string) string { return "" }

func (s html) admits(name string) (bool, error) {
	switch {
	case !isName(name):
		return false, nil
	case strings.Contains(name, "-"):
		return true, nil
	case s.Elements != nil:
		return slices.ContainsFunc(s.Elements, func(allowed string) bool { return foldName(allowed) == foldName(name) }), nil
	}
	return listed(safeElements, foldName(name)), nil
}

func (s html) attribute(out *value.Buffer, name string, v value.Value, text string, given map[string]bool) error {
	// The checks copy the text a few times.
	out.Heap.Step(4 + len(text)/4)
	out.Heap.Charge(4 * len(text))
	folded := foldName(name)
	safe := isName(name) && s.isSafeName(folded) && isSafeValue(folded, text)
	out.Heap.Release(4 * len(text))
	if !safe || v.IsFalse() || given[folded] {
		return nil
	}
	given[folded] = true
	if v.IsTrue() {
		out.AddByte(' ')
		out.Add(name)
		return nil
	}
	addAttribute(out, name, text, escapeMarkup)
	return nil
}

func (s html) isSafeName(name string) bool {
	return !strings.HasPrefix(name, "on") && name != "srcdoc" && (!IsOptionalAttribute(name) || slices.Contains(s.Attributes, name))
}

func isSafeValue(name, text string) bool {
	squeezed := squeeze(text)
	switch {
	case strings.Contains(squeezed, "javascript:"), strings.Contains(squeezed, "vbscript:"):
		return false
	case strings.HasPrefix(squeezed, "data:") && !isInlineImage(squeezed):
		return false
	case name == "srcset":
		for candidate := range strings.SplitSeq(text, ",") {
			address := strings.TrimLeftFunc(candidate, unicode.IsSpace)
			if end := strings.IndexFunc(address, unicode.IsSpace); end >= 0 {
				address = address[:end]
			}
			if !isSafeURL(squeeze(address)) {
				return false
			}
		}
	case name == "ping":
		for address := range strings.FieldsSeq(text) {
			if !isSafeURL(squeeze(address)) {
				return false
			}
		}
	case listed(urlAttributes, name):
		return isSafeURL(squeezed)
	}
	return true
}

// squeeze returns text in lower case, without the characters that a browser may pass over in an address.
func squeeze(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.IsControl(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

func isSafeURL(squeezed string) bool {
	scheme, _, found := strings.Cut(squeezed, ":")
	isScheme := found && scheme != "" && 'a' <= scheme[0] && scheme[0] <= 'z' && strings.Trim(scheme, "abcdefghijklmnopqrstuvwxyz0123456789+-.") == ""
	return !isScheme || listed(safeSchemes, scheme) || isInlineImage(squeezed)
}

// isInlineImage tells whether an address holds an image of a kind that cannot carry a script.
func isInlineImage(squeezed string) bool {
	kind, isImage := strings.CutPrefix(squeezed, "data:image/")
	return isImage && slices.ContainsFunc([]string{"png", "jpeg", "jpg", "gif", "webp", "avif"}, func(safe string) bool { return strings.HasPrefix(kind, safe) })
}

func (html) finish(out *value.Buffer, name string, content func() error) error {
	out.AddByte('>')
	if listed(voidElements, foldName(name)) {
		return nil
	}
	err := content()
	addEndTag(out, name)
	return err
}

func (html) escape(r rune) (string, bool) { return escapeMarkup(r) }
