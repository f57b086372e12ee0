package main

import (
	"bufio"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"weft": main}) }

// quickExit spares each process the second that the race detector waits before it exits.
const quickExit = "GORACE=atexit_sleep_ms=0"

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "../../testdata/script",
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"status": status},
		Setup: func(env *testscript.Env) error { env.Vars = append(env.Vars, quickExit); return nil },
	})
}

// status runs weft with the arguments after the first, which is the exit status that it must have.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got, err := 0, ts.Exec("weft", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// process is a running command whose input stays open.
type process struct {
	*exec.Cmd
	in     io.WriteCloser
	out    io.ReadCloser
	errors strings.Builder
}

// start runs a command on a document, whose name follows the command's.
func start(t *testing.T, src, command string, args ...string) *process {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs signals")
	}
	file := filepath.Join(t.TempDir(), "doc.stof")
	p := &process{Cmd: exec.CommandContext(t.Context(), "weft", append([]string{command, file}, args...)...)}
	p.Stderr, p.Env = &p.errors, append(os.Environ(), quickExit)
	p.in, _ = p.StdinPipe()
	p.out, _ = p.StdoutPipe()
	if err := errors.Join(os.WriteFile(file, []byte(src), 0o600), p.Start()); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *process) expect(t *testing.T, want string) {
	t.Helper()
	if got, err := bufio.NewReader(p.out).ReadString('\n'); got != want {
		t.Fatalf("got %q (%v), want %q", got, err, want)
	}
}

func TestOutputIsPromptAndAnInterruptEndsTheRun(t *testing.T) {
	p := start(t, "#[main] fn main() { pln('started'); while (true) {} }", "run")
	p.expect(t, "started\n")
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = p.Wait()
	if p.ProcessState.ExitCode() != 130 || p.errors.String() != "weft: interrupted\n" {
		t.Errorf("ended with %v and %q", p.ProcessState, p.errors.String())
	}
}

func TestClosedPipeEndsTheRunQuietly(t *testing.T) {
	p := start(t, "#[main] fn main() { while (true) pln('y'); }", "run")
	p.expect(t, "y\n")
	_ = p.out.Close()
	if err := p.Wait(); err == nil || p.errors.Len() > 0 {
		t.Errorf("ended with %v and %q", err, p.errors.String())
	}
}

func TestStreamAnswersAndFailsBeforeItsInputEnds(t *testing.T) {
	p := start(t, "fn next(n: int): int { return n + 1; }", "stream", "next")
	_, _ = io.WriteString(p.in, "1\n")
	p.expect(t, "2\n")
	_, _ = io.WriteString(p.in, "{\n")
	_ = p.Wait()
	if p.ProcessState.ExitCode() != 1 || !strings.HasPrefix(p.errors.String(), "<stdin>:2:") {
		t.Errorf("ended with %v and %q", p.ProcessState, p.errors.String())
	}
}

func TestTimeoutCoversWaitingForInput(t *testing.T) {
	p := start(t, "a: 1", "eval", "-", "--timeout", "50ms")
	_ = p.Wait()
	if p.ProcessState.ExitCode() != 1 || !strings.Contains(p.errors.String(), "--timeout") {
		t.Errorf("ended with %v and %q", p.ProcessState, p.errors.String())
	}
}

func TestTimeoutCoversBlockedOutput(t *testing.T) {
	p := start(t, "#[main] fn main() { while (true) pln('y'); }", "run", "--timeout", "50ms")
	_, _ = p.Process.Wait() // unlike Cmd.Wait, this leaves the pipe open and unread
	if _ = p.Wait(); !strings.Contains(p.errors.String(), "--timeout") {
		t.Errorf("ended with %q", p.errors.String())
	}
}

func TestWatchOutlastsFaultsAndRenames(t *testing.T) {
	p := start(t, "// stof: strict\nimport './sizes/n.json'\npool: self.n * 100", "eval", "--watch", "-o", "yaml")
	folder := filepath.Dir(p.Args[2])
	save := func(name, text string) {
		t.Helper()
		draft, path := filepath.Join(folder, "draft"), filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(draft, []byte(text), 0o600), os.Rename(draft, path)); err != nil {
			t.Fatal(err)
		}
	}
	lines := bufio.NewScanner(p.out)
	await := func(want string) {
		t.Helper()
		for lines.Scan() {
			if lines.Text() == want {
				return
			}
		}
		t.Fatalf("the output ended before %q", want)
	}
	save("sizes/n.json", `{"n": 1}`)
	await("pool: 100")
	save("sizes/n.json", `{"n": ?}`)
	save("sizes/n.json", `{"n": 2}`)
	await("pool: 200")
	save("doc.stof", "// stof: strict\nfn spin() -> int { pln('spinning'); loop {} }\nn: self.spin()")
	await("spinning")
	save("doc.stof", "done: true")
	await("done: true")
	_ = p.Process.Signal(os.Interrupt)
	if _ = p.Wait(); p.ProcessState.ExitCode() != 130 {
		t.Errorf("ended with %v and %q", p.ProcessState, p.errors.String())
	}
}

func TestAllowNet(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "pong") }))
	defer server.Close()
	src, host := "// stof: current\n#[main] fn main() { pln(Http.text(await Http.fetch('"+server.URL+"'))); }", server.Listener.Addr().String()
	refused := start(t, src, "run")
	if err := refused.Wait(); err == nil || !strings.Contains(refused.errors.String(), "--allow-net "+host) {
		t.Errorf("ended with %v and %q", err, refused.errors.String())
	}
	allowed := start(t, src, "run", "--allow-net", host)
	allowed.expect(t, "pong\n")
	if err := allowed.Wait(); err != nil {
		t.Error(err)
	}
}
