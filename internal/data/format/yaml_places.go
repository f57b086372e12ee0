package format

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/data/yaml"
)

// yamlPlacer builds places from the parser's events. An alias stands where it is written, and its parts where they are
// written: at the anchor. So do the fields that << brings in.
type yamlPlacer struct {
	h         *value.Heap
	skipEmpty bool
	open      []openPlace // the stream, and then the collections that have not ended
	anchors   map[int]placedAnchor
}

type openPlace struct {
	node   *place.Node
	anchor int
	key    yaml.Event // of the value that comes next, if hasKey
	hasKey bool
	merged *place.Node
}

type placedAnchor struct {
	node *place.Node
	text string
}

const (
	yamlPlaceSize     = 80  // a place.Node and its entry in its parent
	yamlOpenPlaceSize = 112 // an openPlace, or an entry of yamlPlacer.anchors
)

// yamlPlaces returns a tree whose root lists the documents.
func yamlPlaces(r reader, skipEmpty bool) *place.Tree {
	root := &place.Node{Kind: place.List, Span: source.NewSpan(0, len(r.text))}
	p := yamlPlacer{h: r.h, skipEmpty: skipEmpty, open: []openPlace{{node: root}}, anchors: make(map[int]placedAnchor)}
	yaml.Parse(r.h, r.file, p.event)
	return &place.Tree{File: r.file, Root: root}
}

func (p *yamlPlacer) event(e *yaml.Event) {
	parent := &p.open[len(p.open)-1]
	switch {
	case e.Kind == yaml.Document:
		p.anchors = make(map[int]placedAnchor)
	case e.Kind == yaml.End:
		p.open = p.open[:len(p.open)-1]
		parent.node.Span.End = e.End
		p.merge(parent.node, parent.merged)
		p.remember(parent.anchor, parent.node, "")
	case parent.node.Kind == place.Object && !parent.hasKey:
		parent.key, parent.hasKey = *e, true
		if e.Anchor != 0 {
			p.remember(e.Anchor, &place.Node{}, e.Text)
		}
	case len(p.open) > 1 || !p.skipEmpty || !e.IsEmpty():
		p.value(parent, e)
	}
}

func (p *yamlPlacer) remember(anchor int, node *place.Node, text string) {
	if anchor != 0 {
		p.h.Charge(yamlOpenPlaceSize)
		p.anchors[anchor] = placedAnchor{node, text}
	}
}

func (p *yamlPlacer) value(parent *openPlace, e *yaml.Event) {
	p.h.Charge(yamlPlaceSize)
	node := &place.Node{Span: e.Span}
	if parent.hasKey {
		node.Name, node.Key = parent.key.Text, parent.key.Span
		if parent.key.Kind == yaml.Alias {
			node.Name = p.anchors[parent.key.Target].text
		}
	}
	if parent.hasKey && parent.key.IsMergeKey() {
		parent.merged = node
	} else {
		parent.node.Children = append(parent.node.Children, node)
	}
	parent.hasKey = false
	switch e.Kind {
	case yaml.Scalar:
		p.remember(e.Anchor, node, e.Text)
	case yaml.Alias:
		// An alias inside its own anchor, which the decoder refuses, finds nothing.
		if target := p.anchors[e.Target].node; target != nil {
			node.Kind, node.Children = target.Kind, target.Children
		}
	default:
		node.Kind = place.List
		if e.Kind == yaml.Mapping {
			node.Kind = place.Object
		}
		p.open = append(grown(p.h, p.open, yamlOpenPlaceSize), openPlace{node: node, anchor: e.Anchor})
	}
}

// merge puts the fields that object lacks before its own. From is the value of its <<, or nil.
func (p *yamlPlacer) merge(object, from *place.Node) {
	if from == nil {
		return
	}
	sources := []*place.Node{from}
	if from.Kind == place.List {
		sources = from.Children
	}
	taken := make(map[string]bool)
	for _, field := range object.Children {
		taken[field.Name] = true
	}
	var fields []*place.Node
	for _, mapping := range sources {
		p.h.Step(1 + len(mapping.Children))
		for _, field := range mapping.Children {
			if !taken[field.Name] {
				taken[field.Name] = true
				fields = append(grown(p.h, fields, 8), field)
			}
		}
	}
	object.Children = append(fields, object.Children...)
}
