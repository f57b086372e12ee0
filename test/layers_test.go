package system_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/tool/wefttest"
)

// layerOf returns the place of a package in the order of imports, and -1 for one of another module.
func layerOf(t *testing.T, importPath string) int {
	path, ours := strings.CutPrefix(importPath+"/", "example.com/weft/")
	layers := []string{"internal/core/", "internal/data/", "internal/lang/", "internal/engine/", "", "ext/", "internal/tool/"}
	layer := slices.IndexFunc(layers, func(folder string) bool { return path == folder || folder != "" && strings.HasPrefix(path, folder) })
	switch {
	case !ours:
		return -1
	case layer >= 0:
		return layer
	case strings.HasPrefix(path, "internal/"):
		t.Errorf("%s is in no layer", importPath)
	}
	return len(layers) // a command, an example or a suite of tests
}

// languageOf returns the language whose folder a package is in, or "".
func languageOf(importPath string) string {
	_, inside, _ := strings.Cut(importPath, "/internal/lang/")
	language, _, _ := strings.Cut(inside, "/")
	if slices.Contains([]string{"stof", "econ", "asda", "asc"}, language) {
		return language
	}
	return ""
}

func TestImportsRunOneWay(t *testing.T) {
	checked := 0
	for line := range strings.Lines(goCommand(t, "..", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		fields := strings.Fields(line)
		importer := fields[0]
		for _, imported := range fields[1:] {
			checked++
			if layerOf(t, imported) > layerOf(t, importer) {
				t.Errorf("%s imports %s, of a higher layer", importer, imported)
			}
			// Within the layer of languages, only the registry knows them all.
			inLayer := strings.Contains(importer, "/internal/lang") && !strings.HasSuffix(importer, "/registry")
			if other := languageOf(imported); inLayer && other != "" && other != languageOf(importer) {
				t.Errorf("%s imports %s, of another language", importer, imported)
			}
		}
	}
	folders, err := os.ReadDir("../internal")
	wefttest.Check(t, err)
	if checked == 0 || len(folders) > 8 {
		t.Errorf("%d imports were checked, and internal has %d folders", checked, len(folders))
	}
}
