package cli

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/google/pprof/profile"

	"example.com/weft/internal/tool/wefttest"
)

func TestAProfileCountsEachLineUnderItsCallers(t *testing.T) {
	// The command tunes the collector, which the other tests of this process must not inherit.
	t.Setenv("GOGC", "100")
	t.Setenv("GOMEMLIMIT", "off")
	t.Chdir(t.TempDir())
	wefttest.Check(t, os.WriteFile("half.asda", []byte("export func half(Int n) -> Int:\n    return n / 2\n"), 0o600))
	wefttest.Check(t, os.WriteFile("a.stof", []byte(`// stof: strict
import './half.asda' as self.asda
fn leaf(n: int) -> int { self.asda.half(n) }
async fn apart() { self.leaf(1); }
#[main] fn main() {
    for (const i in 3)
        self.leaf(i);
    [1, 2].map(n => self.leaf(n));
    await self.apart();
}`), 0o600))
	var out strings.Builder
	if status := Run(t.Context(), []string{"run", "a.stof", "--profile", "a.pprof"}, nil, &out, &out); status != 0 {
		t.Fatalf("exit status %d: %s", status, &out)
	}
	data, err := os.ReadFile("a.pprof")
	wefttest.Check(t, err)
	parsed, err := profile.ParseData(data)
	wefttest.Check(t, err)
	got := make(map[string]int64)
	for _, sample := range parsed.Sample {
		var stack []string
		for _, location := range sample.Location {
			stack = append(stack, fmt.Sprintf("%s:%d", location.Line[0].Function.Name, location.Line[0].Line))
		}
		if sample.Value[0] > 0 {
			got[strings.Join(stack, " < ")] += sample.Value[0]
		}
	}
	const arrow = "arrow at a.stof:8:8 < main:8"
	want := map[string]int64{
		"main:6": 1, "main:7": 3, "leaf:3 < main:7": 3, "half:2 < leaf:3 < main:7": 3,
		"main:8": 1, arrow: 2, "leaf:3 < " + arrow: 2, "half:2 < leaf:3 < " + arrow: 2,
		"main:9": 1, "apart:4": 1, "leaf:3 < apart:4": 1, "half:2 < leaf:3 < apart:4": 1,
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}
