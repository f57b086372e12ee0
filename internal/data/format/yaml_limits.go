package format

import (
	"errors"
	"strings"

	"go.yaml.in/yaml/v4"

	"example.com/weft/internal/core/value"
)

const (
	yamlNodeSize  = 176 // a yaml.Node and its place in its parent
	yamlTokenSize = 208 // with the slack of a slice
	// The library searches a document's %TAG directives one by one, for each of them and for each tag.
	mostTagDirectives = 100
)

// yamlLimits works out what the library will allocate, and stops its recursion at the nesting limit.
type yamlLimits struct {
	h             *value.Heap
	longestPrefix int  // that a tag can take from a directive
	passed        bool // the nesting limit

	// A collection in brackets might turn out to be a key, so the library may queue all of its tokens before it
	// makes any node. The queue keeps its storage, so only the longest is charged for.
	inBrackets          bool
	queue, longestQueue int
}

// cost bounds what the library keeps for a piece of text.
func (l *yamlLimits) cost(text string) int {
	nodes := mostYAMLNodes(text)
	if l.inBrackets {
		if l.queue += 2 * nodes * yamlTokenSize; l.queue > l.longestQueue {
			l.h.Charge(l.queue - l.longestQueue)
			l.longestQueue = l.queue
		}
	}
	return nodes*yamlNodeSize + 2*len(text) + l.longestPrefix*strings.Count(text, "!")
}

// mostYAMLNodes counts the places that the indicators in text can open, since every node fills one.
func mostYAMLNodes(text string) int {
	nodes := 1
	for i := range len(text) {
		alone := i+1 == len(text) || text[i+1] <= ' '
		switch text[i] {
		case '[', '#':
			nodes++
		case '{', ',', '?':
			nodes += 2
		case '-':
			if alone {
				nodes++
			}
		case ':':
			if alone || i == 0 || strings.IndexByte("\"']} \t", text[i-1]) >= 0 || strings.IndexByte(",]}", text[i+1]) >= 0 {
				nodes += 2
			}
		}
	}
	return nodes
}

// CheckDepth is called as each collection opens.
func (l *yamlLimits) CheckDepth(depth int, at *yaml.DepthContext) error {
	if l.inBrackets = at.Kind == yaml.DepthKindFlow; !l.inBrackets || depth == 1 {
		l.queue = 0
	}
	if l.passed = depth > l.h.Limits.Nesting; l.passed {
		return errors.New("too deep")
	}
	return nil
}

// CheckAlias allows all, since the library is never asked to expand one.
func (l *yamlLimits) CheckAlias(_, _ int) error { return nil }

// longestTagPrefix measures the %TAG directives, whose prefix is copied into every tag that uses it.
func (d *yamlDecoder) longestTagPrefix() (longest int) {
	if !strings.Contains(d.text, "%TAG") {
		return 0
	}
	start, count := 0, 0
	for line := range strings.FieldsFuncSeq(d.text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		d.h.Scan(len(line) + 32)
		start += strings.Index(d.text[start:], line)
		if strings.HasPrefix(line, "---") {
			count = 0
		} else if strings.HasPrefix(strings.TrimPrefix(line, "\uFEFF"), "%TAG") {
			if longest, count = max(longest, len(line)), count+1; count > mostTagDirectives {
				d.failAt(start, start+len(line), "a document may have at most %d %%TAG directives", mostTagDirectives)
			}
		}
		start += len(line)
	}
	return longest
}
