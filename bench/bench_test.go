package main

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// copyPage returns the path of a scratch copy of the manual's page.
func copyPage(t *testing.T) string {
	t.Helper()
	page := filepath.Join(t.TempDir(), "performance.md")
	if err := os.WriteFile(page, []byte(read(t, "../docs/performance.md")), 0o644); err != nil {
		t.Fatal(err)
	}
	return page
}

func read(t *testing.T, file string) string {
	t.Helper()
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEveryWorkloadAgrees(t *testing.T) {
	page, b := copyPage(t), bench{rounds: 1, tiny: true}
	if err := b.publish(sections(), page, io.Discard); err != nil {
		t.Fatal(err)
	}
	for _, s := range sections() {
		_, text, _, _ := cut(read(t, page), s.name)
		if !strings.Contains(text, "Best of 1,") || strings.Contains(text, "**–**") && !strings.Contains(text, "is missing") {
			t.Errorf("%s lacks figures:\n%s", s.name, text)
		}
	}
	var chart struct {
		Panels []struct{} `xml:"g"`
	}
	err := xml.Unmarshal([]byte(read(t, strings.TrimSuffix(page, "md")+"svg")), &chart)
	if err != nil || len(chart.Panels) != len(allScripts()) {
		t.Errorf("the chart has %d panels, want %d; error: %v", len(chart.Panels), len(allScripts()), err)
	}
}

func TestFaultsEndAContest(t *testing.T) {
	giving := func(name string, result any, err error) contender {
		return contender{name: name, do: func() (any, error) { return result, err }}
	}
	for want, last := range map[string]contender{
		`sum: a gives "3", but b gives "4"`: giving("b", 4, nil),
		`sum: a gives "3", but b gives ""`:  giving("b", "", nil),
		"sum: b: broken":                    giving("b", 3, errors.New("broken")),
	} {
		b := bench{rounds: 1}
		_, err := b.measure(contest{name: "sum", contenders: []contender{giving("a", 3, nil), last}})
		if err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestUpdateKeepsTheRestOfThePage(t *testing.T) {
	var r report
	r.headline("Fast", times(4))
	r.figure("late", seconds(0.0031))
	r.figure("absent", count(math.NaN()))
	page := copyPage(t)
	_, _, rest, _ := cut(read(t, page), "rule")
	if err := updatePage(page, "rule", r.markdown("Here."), nil); err != nil {
		t.Fatal(err)
	}
	got := read(t, page)
	for _, want := range []string{
		"| Fast | **4×** |",
		"| late | 3.1 ms |",
		"| absent | – |",
		"| A rule called from Go: fast | 4× |",
		rest,
	} {
		if !strings.Contains(got, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if err := updatePage(page, "unknown", "", nil); err == nil || read(t, page) != got {
		t.Errorf("a section without markers must be an error and change nothing; got %v", err)
	}
}

func TestMissingPeerIsNamed(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	r, err := scripts(&bench{rounds: 1, tiny: true})
	if err != nil {
		t.Fatal(err)
	}
	text := r.markdown(strings.Join(r.programs, ""))
	for _, want := range []string{"lua5.4 is missing", "| Speed over PUC Lua, geometric mean | – |"} {
		if !strings.Contains(text, want) {
			t.Errorf("the report lacks %q:\n%s", want, text)
		}
	}
}

func TestPlansHave200Lines(t *testing.T) {
	for _, extension := range []string{".stof", ".lua", ".js"} {
		// Stof has one more, which names its edition.
		if lines := strings.Count(strings.TrimPrefix(plans(extension), "// stof: classic\n"), "\n"); lines != 200 {
			t.Errorf("%s: %d lines", extension, lines)
		}
	}
}
