// Command bench times Weft and its peers side by side, checks that their results agree, and writes the figures into
// docs/performance.md. Run it from its own folder, on Linux or macOS:
//
//	go run .                          every section
//	go run . -sections scripts,rule   some sections; the others keep their figures
//	go run . -match floats/Weft       some contenders, printed and not written
package main

import (
	"embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime/pprof"
	"slices"
	"strings"
)

//go:embed workloads
var workloads embed.FS

// workload returns the text of an embedded file. The names are fixed, so a missing one is a bug.
func workload(name string) string {
	data, err := workloads.ReadFile("workloads/" + name)
	if err != nil {
		panic(err)
	}
	return string(data)
}

// A section is one kind of work, with a place of its own on the page.
type section struct {
	name    string
	title   string // in the summary
	run     func(*bench) (*report, error)
	modules []string // the peers that are Go modules
}

func sections() []section {
	const lua, js = "github.com/yuin/gopher-lua", "github.com/dop251/goja"
	return []section{
		{"programs", "Whole programs", programs, []string{lua}},
		{"scripts", "Small scripts", scripts, []string{lua, "go.starlark.net", js}},
		{"pipeline", "List functions", pipeline, nil},
		{"rule", "A rule called from Go", rule, []string{"github.com/expr-lang/expr", "cel.dev/cel-go"}},
		{"json", "JSON", jsonRecords, []string{"github.com/goccy/go-json", "github.com/bytedance/sonic"}},
		{"yaml", "YAML", yamlRecords, []string{"go.yaml.in/yaml/v4"}},
		{"configuration", "5,000 services", configuration, []string{"github.com/google/go-jsonnet", "cuelang.org/go"}},
		{"private", "A private document", privateDocuments, []string{lua, js}},
		{"data", "The command", dataCommands, []string{"github.com/itchyny/gojq"}},
		{"stream", "`weft stream`", stream, []string{"github.com/itchyny/gojq"}},
		{"start-up", "Start-up", startUp, nil},
		{"binary", "The binary form", binaryForm, nil},
		{"growth", "Growth", growth, nil},
	}
}

func main() {
	if err := run(os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(args []string, out io.Writer) error {
	var b bench
	flags := flag.NewFlagSet("bench", flag.ExitOnError)
	names := flags.String("sections", "", "run only these `sections`, of "+sectionNames())
	page := flags.String("page", "../docs/performance.md", "the `file` to update; if empty, the figures are only printed")
	profile := flags.String("cpuprofile", "", "write a CPU profile of this process to `file`")
	flags.IntVar(&b.rounds, "rounds", 3, "how many times each contender runs; the best counts")
	flags.BoolVar(&b.tiny, "tiny", false, "run at tiny sizes, to check only that results agree")
	flags.Func("match", "run only the contenders whose work/name matches `regexp`, and leave the page alone",
		func(pattern string) (err error) {
			b.match, err = regexp.Compile(pattern)
			return err
		})
	_ = flags.Parse(args) // exits on error
	if flags.NArg() > 0 || b.rounds < 1 {
		return errors.New("it takes only flags, and at least one round; see -help")
	}
	chosen, err := choose(*names)
	if err != nil {
		return err
	}
	if b.match != nil || b.tiny {
		*page = ""
	}
	if *profile != "" {
		file, err := os.Create(*profile)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	return b.publish(chosen, *page, out)
}

// publish runs the sections and prints each report. Unless page is empty, it also puts them there. A section that
// fails does not stop the others.
func (b *bench) publish(chosen []section, page string, out io.Writer) (err error) {
	b.scratch, err = os.MkdirTemp("", "weft-bench-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	b.commit = firstLine("(no commit)", "git", "describe", "--always")
	for _, s := range chosen {
		r, failure := s.run(b)
		if failure == nil {
			text := r.markdown(b.conditions(s.modules, r.programs))
			_, _ = fmt.Fprintf(out, "## %s\n\n%s\n", s.name, text)
			if page != "" {
				failure = updatePage(page, s.name, text, r.chart)
			}
		}
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", s.name, failure))
		}
	}
	return err
}

func choose(names string) ([]section, error) {
	all := sections()
	if names == "" {
		return all, nil
	}
	var chosen []section
	for name := range strings.SplitSeq(names, ",") {
		i := slices.IndexFunc(all, func(s section) bool { return s.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no section %q; choose from %s", name, sectionNames())
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func sectionNames() string {
	var names []string
	for _, s := range sections() {
		names = append(names, s.name)
	}
	return strings.Join(names, ",")
}
