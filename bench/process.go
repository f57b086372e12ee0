package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"time"
)

// stepLimit gives the weft command the limit that the library has by default.
const stepLimit = "--max-steps=100000000"

// installed returns the path of a program and its version. If there is none, the path is empty and the version says so.
func installed(name, versionFlag string) (program, version string) {
	program, err := exec.LookPath(name)
	if err != nil {
		return "", "**" + name + " is missing**"
	}
	version, _, _ = strings.Cut(firstLine(name, program, versionFlag), "  ") // Lua goes on with its copyright
	return program, version
}

// output runs a command and returns what it prints. If it fails, the error has its error output.
func output(command *exec.Cmd) ([]byte, error) {
	out, err := command.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%s: %w\n%s", filepath.Base(command.Path), err, bytes.TrimSpace(exit.Stderr))
	}
	return out, err
}

// build builds a command of the module in dir, once for each run, and returns its path.
func (b *bench) build(dir, pkg string) (string, error) {
	program := filepath.Join(b.scratch, path.Base(pkg))
	if _, err := os.Stat(program); err == nil {
		return program, nil
	}
	command := exec.Command("go", "build", "-C", dir, "-o", program, pkg)
	command.Env = append(os.Environ(), "CGO_ENABLED=0")
	_, err := output(command)
	return program, err
}

func (b *bench) buildWeft() (string, error) { return b.build("..", "./cmd/weft") }

// place copies workloads into the scratch folder.
func (b *bench) place(names ...string) (err error) {
	for _, name := range names {
		err = errors.Join(err, os.WriteFile(filepath.Join(b.scratch, name), []byte(workload(name)), 0o644))
	}
	return err
}

// process is a contender that runs a program in the scratch folder. It reads the file input, unless that is empty,
// and writes to a file, so that no pipe has to be served meanwhile.
func (b *bench) process(name string, answer func(any) (string, error), input, program string, args ...string) contender {
	if program == "" {
		return contender{name: name}
	}
	printed := filepath.Join(b.scratch, "printed")
	do := func() (any, error) {
		command := exec.Command(program, args...)
		// Some file systems flush a file that was truncated, which would count against whoever prints.
		_ = os.Remove(printed)
		out, err := os.Create(printed)
		if err != nil {
			return nil, err
		}
		command.Dir, command.Stdout, command.Stderr = b.scratch, out, os.Stderr
		if input != "" {
			in, err := os.Open(input)
			if err != nil {
				return nil, errors.Join(err, out.Close())
			}
			defer func() { _ = in.Close() }()
			command.Stdin = in
		}
		peak, err := runMeasured(command)
		return peak, errors.Join(err, out.Close())
	}
	return contender{name: name, do: do, answer: func(any) (string, error) {
		data, err := os.ReadFile(printed)
		if err != nil {
			return "", err
		}
		return answer(data)
	}}
}

// peakMemory is the result of a process: the most bytes that it had in memory.
type peakMemory int64

// runMeasured runs a command and watches its memory. The system's own figure for a finished child is of no use, since
// it starts from that of this process. Without Linux's /proc the result is zero.
func runMeasured(command *exec.Cmd) (peak peakMemory, err error) {
	if err := command.Start(); err != nil {
		return 0, err
	}
	done := make(chan error, 1)
	go func() { done <- command.Wait() }()
	for tick := time.Tick(10 * time.Millisecond); ; {
		select {
		case err := <-done:
			return peak, err
		case <-tick:
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid))
			_, figure, _ := strings.Cut(string(status), "VmHWM:")
			var kibibytes peakMemory
			_, _ = fmt.Sscan(figure, &kibibytes)
			peak = max(peak, kibibytes<<10)
		}
	}
}

func processTimes(heading string, c contest, f figures) table {
	t := table{{heading, "Elapsed", "CPU time"}}
	for _, who := range c.contenders {
		if who.do == nil {
			t.add(who.name, "missing", "missing")
		} else {
			t.add(who.name, seconds(f.of(who.name).elapsed), seconds(f.of(who.name).cpu))
		}
	}
	return t
}

func stream(b *bench) (*report, error) {
	lines, input := b.size(1_000_000, 200), filepath.Join(b.scratch, "events.ndjson")
	jq, version := installed("jq", "--version")
	weft, weftErr := b.buildWeft()
	gojq, gojqErr := b.build(".", "github.com/itchyny/gojq/cmd/gojq")
	err := errors.Join(weftErr, gojqErr, b.place("stream.stof", "stream.jq"), os.WriteFile(input, events(lines), 0o644))
	if err != nil {
		return nil, err
	}
	exactly := func(printed any) (string, error) { return digest(printed.([]byte)), nil }
	c := contest{name: "stream", contenders: []contender{
		b.process("Weft", exactly, input, weft, "stream", stepLimit, "stream.stof", "alert"),
		b.process("jq", exactly, input, jq, "-c", "-f", "stream.jq"),
		b.process("gojq", exactly, input, gojq, "-c", "-f", "stream.jq"),
	}}
	f, err := b.measure(c)
	if err != nil {
		return nil, err
	}
	rival := f.quickest("jq", "gojq").elapsed
	r := &report{tables: []table{processTimes(count(float64(lines))+" lines", c, f)}, programs: []string{version}}
	r.headline("Speed over the faster of jq and gojq", times(rival/f.of("Weft").elapsed))
	return r, nil
}

func startUp(b *bench) (*report, error) {
	jq, version := installed("jq", "--version")
	weft, weftErr := b.buildWeft()
	empty, emptyErr := b.build(".", "./cmd/empty")
	idle, idleErr := b.build(".", "./cmd/idle")
	if err := errors.Join(weftErr, emptyErr, idleErr, b.place("small.stof", "small.json")); err != nil {
		return nil, err
	}
	const baseline = "an empty Go program"
	silent := func(any) (string, error) { return "", nil }
	c := contest{name: "start-up", repeats: b.size(100, 1), contenders: []contender{
		b.process("Weft", jsonAnswer, "", weft, "eval", stepLimit, "small.stof"),
		b.process("jq", jsonAnswer, "", jq, ".", "small.json"),
		b.process("Weft's packages, with an empty main", silent, "", idle),
		b.process(baseline, silent, "", empty),
	}}
	f, err := b.measure(c)
	if err != nil {
		return nil, err
	}
	r := &report{tables: []table{processTimes("One process", c, f)}, programs: []string{version}}
	r.figure("Elapsed time beyond the empty program's", seconds(f.of("Weft").elapsed-f.of(baseline).elapsed))
	return r, nil
}
