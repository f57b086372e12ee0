package docs_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
)

func TestArchitectureShowsTheRealBytecode(t *testing.T) {
	page := string(must(os.ReadFile("architecture.md")))
	text := regexp.MustCompile("(?s)```stof rules.stof\n(.*?)```").FindStringSubmatch(page)[1]
	options := engine.NewOptions()
	program := must(engine.Compile(t.Context(), options, engine.Source{Name: "rules.stof", Data: []byte(text)}))
	var listing string
	err := must(program.Load(t.Context(), options)).Do(t.Context(), func(m *vm.Machine) error {
		listing = vm.CodeOf(m.Main().Func("allow")).Disassemble()
		return nil
	})
	indented := "   ```text\n   " + strings.ReplaceAll(listing, "\n", "\n   ") + "```\n"
	if err != nil || !strings.Contains(page, indented) {
		t.Errorf("the page should show this (%v):\n%s", err, indented)
	}
}
