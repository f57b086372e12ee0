package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v4"

	"example.com/weft"
)

// dataTools is the programs that the data commands are compared with. One that is not installed has no path.
type dataTools struct{ weft, jq, gojq, yq, miller string }

// A dataJob is a contest between processes, of which Weft is the first.
type dataJob struct {
	contest
	title string
}

func dataCommands(b *bench) (*report, error) {
	var tools dataTools
	var versions [3]string
	tools.jq, versions[0] = installed("jq", "--version")
	tools.yq, versions[1] = installed("yq", "--version")
	if !strings.Contains(versions[1], "mikefarah") { // a wrapper of jq in Python has the same name
		tools.yq, versions[1] = "", "**yq is missing**"
	}
	tools.miller, versions[2] = installed("mlr", "--version")
	var weftErr, gojqErr error
	tools.weft, weftErr = b.buildWeft()
	tools.gojq, gojqErr = b.build(".", "github.com/itchyny/gojq/cmd/gojq")
	if err := errors.Join(weftErr, gojqErr, b.writeDataFiles()); err != nil {
		return nil, err
	}
	r, t := &report{programs: versions[:]}, table{{"Work", "Tool", "Elapsed", "CPU time", "Peak memory"}}
	for _, job := range b.dataJobs(tools) {
		f, err := b.measure(job.contest)
		if err != nil {
			return nil, err
		}
		var peers []string
		for i, who := range job.contenders {
			cost := f.of(who.name)
			t.add(job.title, who.name, seconds(cost.elapsed), seconds(cost.cpu), byteSize(cost.peak))
			if i > 0 {
				peers = append(peers, who.name)
			}
		}
		if len(peers) > 0 {
			r.headline(job.title+": speed over the faster peer", times(f.quickest(peers...).elapsed/f.of("Weft").elapsed))
		}
	}
	r.tables = []table{t}
	return r, nil
}

func (b *bench) writeDataFiles() error {
	write := func(name string, data []byte) error { return os.WriteFile(filepath.Join(b.scratch, name), data, 0o644) }
	asYAML, err := recordsAsYAML(b.size(5_000_000, 5000))
	err = errors.Join(err, write("records.json", records(b.size(100_000_000, 20_000))), write("records.yaml", asYAML),
		write("events.ndjson", events(b.size(1_000_000, 200))), write("sales.csv", sales(b.size(1_000_000, 200))),
		b.place("customer.schema.json"))
	var customers []json.RawMessage
	err = errors.Join(err, json.Unmarshal(records(300*b.size(1000, 5)), &customers))
	for i := range b.size(1000, 5) {
		err = errors.Join(err, write(customerFile(i), customers[i%len(customers)]))
	}
	return err
}

func customerFile(i int) string { return fmt.Sprintf("customer%d.json", i) }

func (b *bench) dataJobs(tools dataTools) []dataJob {
	exactly := func(printed any) (string, error) { return digest(printed.([]byte)), nil }
	job := func(name, title string, contenders ...contender) dataJob {
		return dataJob{contest{name: name, contenders: contenders}, title}
	}
	const (
		sumInWeft = `it.filter(r => r.active).group_by(r => r.address.city).map_values(rs => rs.sum(r => r.id))`
		sumInJq   = `map(select(.active)) | group_by(.address.city) | map({key: .[0].address.city, value: map(.id) | add}) | from_entries`
		pickInJq  = `select(.millis >= 900) | {path, millis}`
	)
	validate := []string{"validate", "--schema", "customer.schema.json"}
	for i := range b.size(1000, 5) {
		validate = append(validate, customerFile(i))
	}
	return []dataJob{
		job("group JSON", "Filter, group and sum 100 MB of JSON",
			b.process("Weft", jsonAnswer, "", tools.weft, "query", sumInWeft, "records.json"),
			b.process("jq", jsonAnswer, "", tools.jq, sumInJq, "records.json"),
			b.process("gojq", jsonAnswer, "", tools.gojq, sumInJq, "records.json")),
		job("lines", "Filter a million JSON lines",
			b.process("Weft", exactly, "", tools.weft, "query", "--lines", `it.millis >= 900 ? it.pick('path', 'millis') : null`, "events.ndjson"),
			b.process("jq", exactly, "", tools.jq, "-c", pickInJq, "events.ndjson")),
		job("query YAML", "Query 5 MB of YAML",
			b.process("Weft", jsonAnswer, "", tools.weft, "query", `it.filter(r => r.balance > 4900).map(r => r.login)`, "records.yaml"),
			b.process("yq", jsonAnswer, "", tools.yq, "-o", "json", `map(select(.balance > 4900) | .login)`, "records.yaml")),
		job("set YAML", "Set a value in 5 MB of YAML",
			b.process("Weft", yamlAnswer, "", tools.weft, "set", "--stdout", "records.yaml", "[3].address.city=Bergen"),
			b.process("yq", yamlAnswer, "", tools.yq, `.[3].address.city = "Bergen"`, "records.yaml")),
		job("group CSV", "Group a million rows of CSV",
			b.process("Weft", exactly, "", tools.weft, "query", "--infer", "-o", "csv",
				`it.group_by(r => r.city).entries().map(([city, rs]) => { city, units_sum: rs.sum(r => r.units) })`, "sales.csv"),
			b.process("Miller", exactly, "", tools.miller, "--csv", "stats1", "-a", "sum", "-f", "units", "-g", "city", "then", "sort", "-f", "city", "sales.csv")),
		job("validate", "Validate 1,000 files against one schema", b.process("Weft", exactly, "", tools.weft, validate...)),
	}
}

// recordsAsYAML returns about size bytes of records, in block style.
func recordsAsYAML(size int) ([]byte, error) {
	doc, err := load("records.json", records(size))
	if err != nil {
		return nil, err
	}
	return doc.Export("yaml")
}

func yamlAnswer(printed any) (string, error) {
	var data any
	if err := yaml.Unmarshal(printed.([]byte), &data); err != nil {
		return "", err
	}
	return dataAnswer(data)
}

// yamlRecords loads YAML in this process, beside the library that most Go programs use.
func yamlRecords(b *bench) (*report, error) {
	const library = "go.yaml.in/yaml"
	text, err := recordsAsYAML(b.size(5_000_000, 5000))
	if err != nil {
		return nil, err
	}
	c := contest{name: "yaml", contenders: []contender{
		{name: "Weft", answer: documentAnswer, do: func() (any, error) {
			program, err := weft.CompileFiles(context.Background(), []weft.File{{Name: "records.yaml", Data: bytes.Clone(text)}})
			if err != nil {
				return nil, err
			}
			return program.Load(context.Background())
		}},
		{name: library, answer: dataAnswer, do: func() (data any, err error) {
			err = yaml.Unmarshal(bytes.Clone(text), &data)
			return data, err
		}},
	}}
	f, err := b.measure(c)
	if err != nil {
		return nil, err
	}
	r := &report{tables: []table{costs(byteSize(float64(len(text)))+" of records", c, f)}}
	r.headline("Load speed over "+library, times(f.of(library).cpu/f.of("Weft").cpu))
	r.figure("All that Weft allocates, over the size of the file", times(f.of("Weft").allocated/float64(len(text))))
	return r, nil
}
