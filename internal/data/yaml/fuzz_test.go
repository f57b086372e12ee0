package yaml

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	oracle "go.yaml.in/yaml/v4"
)

// oracleOutline is outline by the library. It reports false if that refuses the text, or it has a key that is not text.
func oracleOutline(text string) (string, bool) {
	loader, err := oracle.NewLoader(strings.NewReader(text))
	if err != nil {
		return "", false
	}
	var words []string
	for {
		var document oracle.Node
		err := loader.Load(&document)
		if errors.Is(err, io.EOF) {
			return strings.Join(words, " "), true
		}
		words = append(words, "---")
		if err != nil || !addOracleNode(&words, document.Content[0]) {
			return "", false
		}
	}
}

func addOracleNode(words *[]string, n *oracle.Node) bool {
	if n.Anchor != "" {
		*words = append(*words, "&")
	}
	if n.Style&oracle.TaggedStyle != 0 || n.Tag == "!" {
		*words = append(*words, "<"+n.Tag+">")
	}
	switch {
	case n.Kind == oracle.AliasNode:
		*words = append(*words, "*"+n.Value)
		return true
	case n.Kind == oracle.ScalarNode && n.Style&^oracle.TaggedStyle == 0:
		*words = append(*words, "="+n.Value)
		return true
	case n.Kind == oracle.ScalarNode:
		*words = append(*words, strconv.Quote(n.Value))
		return true
	case n.Kind == oracle.MappingNode:
		*words = append(*words, "{")
	default:
		*words = append(*words, "[")
	}
	for i, child := range n.Content {
		isComplexKey := n.Kind == oracle.MappingNode && i%2 == 0 && child.Kind != oracle.ScalarNode && child.Kind != oracle.AliasNode
		if isComplexKey || !addOracleNode(words, child) {
			return false
		}
	}
	*words = append(*words, ".")
	return true
}

// FuzzParse checks that the ranges hold together, and that whatever the library reads is read the same.
func FuzzParse(f *testing.F) {
	for _, test := range validTexts() {
		f.Add(test.text)
	}
	for _, test := range faultyTexts() {
		f.Add(test.text)
	}
	misread := regexp.MustCompile(strings.Join([]string{
		`[\x{7F}-\x{9F}\x{2028}\x{2029}\x{FEFF}\x{FFFE}\x{FFFF}]`, // it does not follow YAML 1.2 on these
		`(?s)[|>].*\n(---|\.\.\.)(\s|$)`,                          // it lets a block scalar at the top run past its document
		`&\S*:([\s,\[\]{}]|$)|[&*]\S*:[^\x00-~]`,                  // it ends the name of an anchor at some colons
	}, "|"))
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) || strings.Contains(text, "\r\n") || len(text) > 400 {
			return
		}
		got, err := outline(t, text)
		if misread.MatchString(strings.ReplaceAll(text, "\r", "\n")) {
			return
		}
		if want, ok := oracleOutline(text); ok && (err != nil || got != want) {
			t.Fatalf("%q:\n got %q, %v\nwant %q", text, got, err, want)
		}
	})
}
