package main

import (
	"fmt"
	"strings"

	"cuelang.org/go/cue/cuecontext"
	"github.com/google/go-jsonnet"
)

// servicesPerTeam is the number of regions times the number of roles in workloads/config.
const servicesPerTeam = 20

func configuration(b *bench) (*report, error) {
	teams := make([]string, b.size(5000/servicesPerTeam, 2))
	for i := range teams {
		teams[i] = fmt.Sprintf(`"team%d"`, i)
	}
	generate := func(name, file string, toJSON func(file, src string) ([]byte, error)) contender {
		src := strings.Replace(workload("config/"+file), `"TEAMS"`, strings.Join(teams, ", "), 1)
		return contender{name: name, do: func() (any, error) { return toJSON(file, src) }, answer: jsonAnswer}
	}
	const weftEcon = "Weft Econ"
	c := contest{name: "services", contenders: []contender{
		generate(weftStrict, "services.strict.stof", weftToJSON),
		generate(weftClassic, "services.classic.stof", weftToJSON),
		generate(weftCurrent, "services.current.stof", weftToJSON),
		generate(weftEcon, "services.econ", weftToJSON),
		generate("go-jsonnet", "services.jsonnet", jsonnetToJSON),
		generate("CUE", "services.cue", cueToJSON),
	}}
	f, err := b.measure(c)
	if err != nil {
		return nil, err
	}
	r := &report{tables: []table{costs(fmt.Sprint(len(teams)*servicesPerTeam, " services"), c, f)}}
	r.headline("With strict types, speed over the faster of go-jsonnet and CUE", times(f.fastest("go-jsonnet", "CUE").cpu/f.of(weftStrict).cpu))
	for _, name := range []string{weftClassic, weftCurrent, weftEcon} {
		r.figure(name+": speed over the faster peer", times(f.fastest("go-jsonnet", "CUE").cpu/f.of(name).cpu))
	}
	return r, nil
}

func weftToJSON(file, src string) ([]byte, error) {
	doc, err := load(file, []byte(src))
	if err != nil {
		return nil, err
	}
	return doc.Export("json")
}

func jsonnetToJSON(file, src string) ([]byte, error) {
	text, err := jsonnet.MakeVM().EvaluateAnonymousSnippet(file, src)
	return []byte(text), err
}

func cueToJSON(_, src string) ([]byte, error) {
	return cuecontext.New().CompileString(src).MarshalJSON()
}
