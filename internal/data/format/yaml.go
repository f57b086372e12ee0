package format

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/data/yaml"
)

// The package yaml parses. Its events become values in yaml_decode.go, and places in yaml_places.go.

const yamlName = "yaml"

// yamlFormat reads several documents as a list, one as its value, and none as null.
func yamlFormat() *Format {
	return &Format{
		Name: yamlName, Aliases: []string{"yml", "text/yaml", "application/x-yaml"}, Extensions: []string{".yaml", ".yml"},
		MediaType: "application/yaml", Blobs: true, Decode: decodeYAML, Encode: encodeYAML, Places: placesInYAML,
	}
}

// yamlStreamFormat is a list with an item for each document that is not empty.
func yamlStreamFormat() *Format {
	return &Format{
		Name: "yaml-stream", Blobs: true, AlwaysList: true,
		Decode: decodeYAMLStream, Encode: encodeYAMLStream, Places: placesInYAMLStream,
	}
}

// openYAML is open for a text in which a CR is a line end wherever it stands.
func openYAML(h *value.Heap, in Input, c *Conventions) reader {
	r := open(h, in, c)
	if strings.Contains(r.text, "\r\n") {
		h.Charge(len(r.text))
		r.text = strings.ReplaceAll(r.text, "\r\n", "\n")
	}
	r.file = source.NewFile(r.name, r.text)
	return r
}

func decodeYAML(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	d := yamlDecoder{reader: openYAML(h, in, c), single: c.OneDocument}
	switch documents := d.documents(); len(documents) {
	case 0:
		return value.Null(), nil
	case 1:
		return documents[0], nil
	default:
		return h.ListOf(documents...).Value(), nil
	}
}

func decodeYAMLStream(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	d := yamlDecoder{reader: openYAML(h, in, c), skipEmpty: true}
	return h.ListOf(d.documents()...).Value(), nil
}

func placesInYAML(h *value.Heap, in Input, c *Conventions) (*place.Tree, error) {
	tree := yamlPlaces(openYAML(h, in, c), false)
	switch documents := tree.Root.Children; len(documents) {
	case 0:
		tree.Root = &place.Node{}
	case 1:
		tree.Root = documents[0]
	}
	return tree, nil
}

func placesInYAMLStream(h *value.Heap, in Input, c *Conventions) (*place.Tree, error) {
	return yamlPlaces(openYAML(h, in, c), true), nil
}

// HoldsNothing tells whether in is YAML with only comments and empty documents, and so no value, not even null.
// It parses the text again, and is false if that fails.
func HoldsNothing(h *value.Heap, f *Format, in Input) bool {
	_, filled, ok := countYAMLDocuments(h, f, in)
	return ok && filled == 0
}

// IsStream tells whether in is YAML with several documents, which Import makes a list. It parses the text again, and is
// false if that fails.
func IsStream(h *value.Heap, f *Format, in Input) bool {
	all, _, ok := countYAMLDocuments(h, f, in)
	return ok && all > 1
}

func countYAMLDocuments(h *value.Heap, f *Format, in Input) (all, filled int, ok bool) {
	if f.Name != yamlName {
		return 0, 0, false
	}
	atRoot := false
	err := value.Guard(func() error {
		r := openYAML(h, in, &Conventions{Warn: func(*source.Error) {}})
		yaml.Parse(h, r.file, func(e *yaml.Event) {
			if atRoot && !e.IsEmpty() {
				filled++
			}
			atRoot = e.Kind == yaml.Document
			if atRoot {
				all++
			}
		})
		return nil
	})
	return all, filled, err == nil
}
