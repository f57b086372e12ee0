package vm

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// The loop is fast only while everything that it uses is inlined. One call in a case makes the compiler spill the
// loop's variables at every instruction.
func TestLoopMakesNoCalls(t *testing.T) {
	listing, err := exec.CommandContext(t.Context(), "go", "build", "-gcflags=-S", ".").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, listing)
	}
	_, loop, found := strings.Cut(string(listing), "vm.(*Machine).run STEXT")
	if !found {
		t.Fatal("the listing does not have the loop")
	}
	loop, _, _ = strings.Cut(loop, " STEXT")
	allowed := regexp.MustCompile(`^runtime\.(gcWriteBarrier|panic|morestack)|\(\*Machine\)\.(finishInstr|finishArithmetic|callLibrary|direct)$`)
	calls := regexp.MustCompile(`\tCALL\t(\S+)\(SB\)`).FindAllStringSubmatch(loop, -1)
	if len(calls) == 0 {
		t.Fatal("the listing shows no call at all, not even the slow path's")
	}
	for _, call := range calls {
		if !allowed.MatchString(call[1]) {
			t.Errorf("the loop calls %s", call[1])
		}
	}
}
