package schema

import (
	"net/url"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/diff"
)

// Where $dynamicRef and $recursiveRef lead depends on the way by which the check came: to the anchor of that name in
// the outermost resource that it has entered. The library does not export the anchors, so they are found here.

// resource is a file of a schema, or a part of one with an $id.
type resource struct {
	anchors map[string]*jsonschema.Schema
}

// recursiveAnchor stands for $recursiveAnchor among the names of anchors, which are never empty.
const recursiveAnchor = ""

// findResources visits the subschema v, which has a location as the library spells it and lies in a resource.
func (c *compilation) findResources(s *Schema, v value.Value, location string, in *resource) {
	o := v.Object()
	if id := identifier(o); in == nil || id != "" && id[0] != '#' {
		in = &resource{anchors: make(map[string]*jsonschema.Schema)}
		s.resources[location] = in
	}
	for step, held := range children(v) {
		c.h.Scan(len(location) + 32)
		switch name := step.Str(); {
		case name == "$dynamicAnchor" && held.IsStr(), name == "$recursiveAnchor" && held.IsTrue() && s.resources[location] == in:
			// A part that does not compile is one that no reference reaches.
			if anchor, err := c.compiler.Compile(location); err == nil && hasAnchor(anchor, held.Str()) {
				in.anchors[held.Str()] = anchor
			}
		case slices.Contains([]string{"const", "enum", "default", "examples"}, name):
		case slices.Contains([]string{"properties", "patternProperties", "$defs", "definitions", "dependentSchemas", "dependencies"}, name):
			for key, subschema := range children(held) {
				c.findResources(s, subschema, below(below(location, step), key), in)
			}
		case size(held) > 0:
			c.findResources(s, held, below(location, step), in)
		}
	}
}

func below(location string, step value.Value) string {
	return location + "/" + url.PathEscape(diff.Pointer(value.Path{step})[1:])
}

func hasAnchor(s *jsonschema.Schema, name string) bool {
	if name == recursiveAnchor {
		return s.RecursiveAnchor
	}
	return s.DynamicAnchor == name
}

// resolve returns the subschema that a dynamic reference leads to, given the one that it names.
func (c *check) resolve(named *jsonschema.Schema, anchor string) *jsonschema.Schema {
	if !hasAnchor(named, anchor) {
		return named
	}
	for _, entered := range c.scope {
		switch in := c.resourceOf(entered.Location); {
		case in != nil && in.anchors[anchor] != nil:
			return in.anchors[anchor]
		case in == nil && hasAnchor(entered, anchor):
			return entered // a built-in meta-schema, whose anchor is at its top
		}
	}
	return named
}

func (c *check) resourceOf(location string) *resource {
	for {
		c.h.Scan(len(location) + 32)
		if in := c.resources[location]; in != nil || strings.HasSuffix(location, "#") {
			return in
		}
		location = location[:strings.LastIndexByte(location, '/')]
	}
}
