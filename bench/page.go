package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// updatePage puts a section's text between its markers, and brings the summary up to date. A chart goes beside the
// page, under the same name.
func updatePage(page, name, text string, chart []byte) error {
	data, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	content, err := splice(string(data), name, text)
	if err == nil {
		content, err = splice(content, "summary", summary(content))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", page, err)
	}
	if chart != nil {
		if err := os.WriteFile(strings.TrimSuffix(page, filepath.Ext(page))+".svg", chart, 0o644); err != nil {
			return err
		}
	}
	return os.WriteFile(page, []byte(content), 0o644)
}

func markers(name string) (begin, end string) {
	return "<!-- bench: " + name + " -->", "<!-- end: " + name + " -->"
}

// cut splits a page around the text between a pair of markers, and leaves the markers out.
func cut(content, name string) (before, inside, after string, found bool) {
	begin, end := markers(name)
	before, rest, _ := strings.Cut(content, begin)
	inside, after, found = strings.Cut(rest, end)
	return before, inside, after, found
}

func splice(content, name, text string) (string, error) {
	begin, end := markers(name)
	before, _, after, found := cut(content, name)
	if !found {
		return "", fmt.Errorf("it lacks the lines %s and %s", begin, end)
	}
	return before + begin + "\n\n" + text + "\n" + end + after, nil
}

// summary gathers the headlines from the page itself, since some sections may be from an earlier run.
func summary(content string) string {
	t := table{{"Work", "Weft"}}
	for _, s := range sections() {
		_, text, _, _ := cut(content, s.name)
		for line := range strings.Lines(text) {
			if what, figure, isHeadline := strings.Cut(line, " | **"); isHeadline {
				what = strings.TrimPrefix(what, "| ")
				t.add(s.title+": "+strings.ToLower(what[:1])+what[1:], strings.TrimSuffix(figure, "** |\n"))
			}
		}
	}
	return t.markdown()
}

// conditions says when, on what and against which versions a section was measured.
func (b *bench) conditions(modules, programs []string) string {
	versions := []string{"Weft " + b.commit, runtime.Version()}
	for _, module := range modules {
		versions = append(versions, firstLine(module, "go", "list", "-m", module))
	}
	return fmt.Sprintf("Best of %d, on %s; %s, %d cores, %s/%s%s. Versions: %s.",
		b.rounds, time.Now().Format(time.DateOnly), processor(), runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH,
		loadAverage(), strings.Join(append(versions, programs...), ", "))
}

// firstLine returns the first line that a command prints, or fallback if it fails.
func firstLine(fallback, program string, args ...string) string {
	out, err := exec.Command(program, args...).Output()
	if err != nil {
		return fallback
	}
	line, _, _ := strings.Cut(string(out), "\n")
	return line
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return firstLine("an unknown processor", "sysctl", "-n", "machdep.cpu.brand_string")
}

// loadAverage lets the reader see whether the machine was quiet.
func loadAverage() string {
	loads, err := os.ReadFile("/proc/loadavg")
	if err != nil {
		return ""
	}
	lastMinute, _, _ := strings.Cut(string(loads), " ")
	return ", load average " + lastMinute
}
