package snapshot_test

import (
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
	"math/big"
	"os"
	"testing"
)

func TestGen(t *testing.T) {
	t.Chdir("testdata/v1")
	o := newOptions()
	o.Grants.Import = []string{"."}
	doc := load(t, o, read(t, "classic.stof"))
	do(t, doc, func(m *vm.Machine) error {
		e := m.NewOpaque(seal("wax"))
		e.Attach(&m.Heap, m.Main())
		m.Main().Put(&m.Heap, "seal", e.Data())
		return nil
	})
	os.WriteFile("sample.weft", []byte(export(t, doc, "weft")), 0o644)
	os.WriteFile("sample.txt", []byte(describe(t, doc, false)), 0o644)
	os.WriteFile("patched.stof", []byte(export(t, doc, "stof")), 0o644)
}
