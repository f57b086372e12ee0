package yaml

import (
	"maps"
	"net/url"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

const (
	standardPrefix = "tag:yaml.org,2002:"
	anchorSize     = 64 // an entry of parser.anchors, with the slack of a map
)

func (p *parser) atProperty() bool { return p.at(p.pos) == '&' || p.at(p.pos) == '!' }

// properties reads the anchor and the tag that stand at pos on this line, and the spaces after them.
func (p *parser) properties(inFlow bool) (all Properties) {
	for p.atProperty() {
		var one Properties
		start := p.pos
		if p.at(start) == '&' {
			one.Anchor = p.anchor()
		} else {
			one.Tag = p.tag()
		}
		if c := p.at(p.pos); !isBlank(c) && (!inFlow || c != ',' && c != ']' && c != '}') {
			p.fail(p.pos, "a space must follow an anchor or a tag", "put quotes around a text that starts with `"+p.text[start:start+1]+"`")
		}
		one.At = source.NewSpan(start, p.pos)
		all = p.join(all, one)
		p.end, p.first = p.pos, false
		p.pos = p.afterSpaces(p.pos)
	}
	return all
}

// join returns the properties of a node that has a and then b.
func (p *parser) join(a, b Properties) Properties {
	switch {
	case !a.hasProperties():
		return b
	case !b.hasProperties():
		return a
	case a.Anchor != 0 && b.Anchor != 0:
		p.fail(int(b.At.Start), "a value can have only one anchor", "")
	case a.Tag != "" && b.Tag != "":
		p.fail(int(b.At.Start), "a value can have only one tag", "")
	}
	return Properties{At: a.At.To(b.At), Anchor: a.Anchor + b.Anchor, Tag: a.Tag + b.Tag}
}

// name reads the `&` or `*` at pos, and returns the name after it.
func (p *parser) name() string {
	start := p.pos
	p.pos++
	for !isBlank(p.at(p.pos)) && !isFlowIndicator(p.at(p.pos)) {
		p.pos++
	}
	p.h.Scan(p.pos - start)
	if p.pos == start+1 {
		sign := p.text[start:p.pos]
		p.fail(start, "a name must follow `"+sign+"`", "put quotes around a text that starts with `"+sign+"`")
	}
	return p.text[start+1 : p.pos]
}

func (p *parser) anchor() int {
	name := p.name()
	if p.anchors == nil {
		p.anchors = make(map[string]int)
	}
	if p.anchors[name] == 0 {
		p.h.Charge(anchorSize)
	}
	p.anchored++
	p.anchors[name] = p.anchored
	return p.anchored
}

// alias reads the alias at pos into e.
func (p *parser) alias(e *Event) {
	start := p.pos
	name := p.name()
	if shorter, ok := strings.CutSuffix(name, ":"); ok && p.anchors[name] == 0 {
		name = shorter
		p.pos--
	}
	e.Kind, e.Text, e.Verbatim, e.Target = Alias, name, true, p.anchors[name]
	e.Span = source.NewSpan(start, p.pos)
	if e.Target == 0 {
		fault := p.file.Errorf(e.Span, "unknown anchor `%s`", source.Clip(name, 40)).
			WithHint("an alias needs its anchor earlier in the same document; put quotes around a text that starts with `*`")
		value.Abort(fault.Suggest(name, maps.Keys(p.anchors)))
	}
}

// tag reads the tag at pos.
func (p *parser) tag() string {
	start := p.pos
	if p.at(start+1) == '<' {
		p.pos += len("!<")
		tag := p.uri(true)
		if tag == "" || p.at(p.pos) != '>' {
			p.fail(start, "this tag is malformed", "a tag that starts with `!<` is a URI and then `>`")
		}
		p.pos++
		return p.abbreviate(tag)
	}
	p.pos = p.handleEnd(start)
	name := p.text[start:p.pos]
	suffix := p.uri(false)
	if suffix == "" {
		if name != "!" {
			p.fail(start, "this tag has no name after its handle", "put quotes around a text that starts with `!`")
		}
		return name
	}
	prefix := name
	declared := name == "!" || name == "!!"
	p.h.Step(len(p.handles) / 8)
	for _, h := range p.handles {
		if h.name == name {
			prefix, declared = h.prefix, true
		}
	}
	if !declared {
		p.fail(start, "the tag handle "+source.Clip(name, 40)+" is not defined", "a %TAG directive holds only for the document that follows it")
	}
	if prefix == name && len(name)+len(suffix) == p.pos-start {
		return p.text[start:p.pos]
	}
	p.h.Charge(len(prefix) + len(suffix))
	return p.abbreviate(prefix + suffix)
}

// abbreviate spells a standard tag with its usual handle.
func (p *parser) abbreviate(tag string) string {
	name, standard := strings.CutPrefix(tag, standardPrefix)
	if !standard {
		return tag
	}
	p.h.Charge(len(name))
	return "!!" + name
}

// handleEnd returns the end of the `!`, `!!` or `!word!` that starts at i.
func (p *parser) handleEnd(i int) int {
	end := i + 1
	for isWordCharacter(p.at(end)) {
		end++
	}
	if p.at(end) == '!' {
		return end + 1
	}
	return i + 1
}

func isWordCharacter(c byte) bool { return c-'0' <= 9 || c|0x20-'a' < 26 || c == '-' || c == '_' }

// uri reads the characters of a URI, and undoes their escapes. Only a whole one may hold commas and brackets.
func (p *parser) uri(whole bool) string {
	start := p.pos
	for c := p.at(p.pos); isWordCharacter(c) || strings.IndexByte("%#;/?:@&=+$.!~*'()", c) >= 0 || whole && strings.IndexByte(",[]", c) >= 0; c = p.at(p.pos) {
		p.pos++
	}
	p.h.Scan(p.pos - start)
	text := p.text[start:p.pos]
	if strings.Contains(text, "%") {
		p.h.Charge(len(text))
	}
	text, err := url.PathUnescape(text)
	if err != nil {
		p.fail(start, "in a tag, two hexadecimal digits must follow `%`", "")
	}
	return text
}
