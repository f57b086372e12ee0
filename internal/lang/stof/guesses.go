package stof

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/check"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/lang/stof/syntax/guess"
)

// warnOfGuesses reports where the meaning of a file rests on a guess at its language or its edition.
func warnOfGuesses(c *lang.Context, file *source.File, choice imports.Choice) {
	var word *syntax.Ident
	if c.LanguageHint != "" && !choice.ID.Choices().LexicalNames {
		word = bareWord(choice.Tree)
	}
	if word != nil {
		e := file.Errorf(word.Span, "`%s` names nothing, so this field is null", word.Name).WithHint("to write text, quote it; %s", c.LanguageHint)
		e.Kind = source.Warning
		c.Warn(e)
	} else if choice.IsGuess {
		warnOfEdition(c, file, choice)
	}
}

// bareWord returns the first value of a field that is only a name which the file does not declare, as text is in YAML.
func bareWord(tree *syntax.Document) *syntax.Ident {
	var words []*syntax.Ident
	hasMore := false // names may come from elsewhere
	declared := map[string]bool{"self": true, "super": true, "root": true, "Infinity": true, "NaN": true}
	syntax.Inspect(tree, func(node syntax.Node) bool {
		switch n := node.(type) {
		case *syntax.Field:
			declared[n.Key.Name.Name] = true
			if word, ok := n.Value.(*syntax.Ident); ok {
				words = append(words, word)
			}
		case *syntax.Func:
			declared[n.Name.Name] = true
		case *syntax.Import, *syntax.RootDecl:
			hasMore = true
		}
		return true
	})
	if i := slices.IndexFunc(words, func(word *syntax.Ident) bool { return !declared[word.Name] }); i >= 0 && !hasMore {
		return words[i]
	}
	return nil
}

// warnOfEdition reports the first place whose meaning rests on the guess at a file's edition.
func warnOfEdition(c *lang.Context, file *source.File, choice imports.Choice) {
	found := guess.Ambiguities(choice.Tree, c.Libraries, 1)
	if found == nil && choice.ID == edition.Classic && hasImports(choice.Tree) {
		// Only the checker sees what files do to each other. A large program is not worth reading twice for a warning.
		brief := *c
		brief.Heap = value.NewHeap(value.Limits{Steps: 2_000_000, Memory: 32 << 20, Nesting: c.Heap.Limits.Nesting})
		brief.Heap.Begin(c.Heap.Context())
		brief.Warn = func(*source.Error) {}
		if _, err := check.Check(&brief, file, imports.Stof, nil); err != nil {
			found = source.Flatten(err)
		}
	}
	if i := slices.IndexFunc(found, func(e *source.Error) bool { return e.Code == guess.Code }); i >= 0 {
		c.Warn(found[i])
	}
}

func hasImports(tree *syntax.Document) (has bool) {
	syntax.Inspect(tree, func(node syntax.Node) bool {
		_, isImport := node.(*syntax.Import)
		has = has || isImport
		return !has
	})
	return has
}
