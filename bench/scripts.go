package main

import (
	"context"
	"fmt"
	"math"
	"strings"

	"example.com/weft"
	"example.com/weft/bench/internal/peer"
)

// The names of the contenders that run scripts.
const (
	weftClassic  = "Weft classic"
	weftCurrent  = "Weft 0.9"
	weft011      = "Weft 0.11"
	weftStrict   = "Weft strict"
	weftAsda     = "Weft asda"
	gopherLua    = "gopher-lua"
	starlarkName = "Starlark"
	gojaName     = "goja"
	pucLua       = "PUC Lua"
)

// A script is a workload whose files, one for each language, define run(n).
type script struct {
	name       string
	full, tiny int  // n
	asda       bool // it needs generators, which Stof and Starlark lack
}

func allScripts() []script {
	return []script{
		{name: "calls", full: 48, tiny: 12},
		{name: "loops", full: 130_000, tiny: 100},
		{name: "floats", full: 240, tiny: 10},
		{name: "fields", full: 700_000, tiny: 500},
		{name: "objects", full: 500_000, tiny: 50},
		{name: "types", full: 12_000, tiny: 50},
		{name: "trees", full: 50_000, tiny: 50},
		{name: "arrays", full: 1200, tiny: 60},
		{name: "strings", full: 200_000, tiny: 50},
		{name: "maps", full: 1_000_000, tiny: 60_000},
		{name: "sorting", full: 60_000, tiny: 500},
		{name: "generators", full: 400_000, tiny: 50, asda: true},
	}
}

func scripts(b *bench) (*report, error) {
	lua, version := installed("lua5.4", "-v")
	t := table{{"Workload", weftClassic, weftCurrent, gopherLua, starlarkName, gojaName, pucLua,
		"Speed over the fastest Go peer", "Speed over PUC Lua", "Time of 0.9 over classic"}}
	var overGo, overLua, ratios, gaps series
	var panels []panel
	for _, s := range allScripts() {
		c := s.contest(b.size(s.full, s.tiny), lua)
		f, err := b.measure(c)
		if err != nil {
			return nil, err
		}
		classic, current := f.of(weftClassic).cpu, f.of(weftCurrent).cpu
		own, row := max(classic, current), []string{s.name, seconds(classic), seconds(current)}
		if s.asda {
			own = f.of(weftAsda).cpu
			row[1] = "asda: " + seconds(own)
		}
		for _, name := range []string{gopherLua, starlarkName, gojaName, pucLua} {
			row = append(row, seconds(f.of(name).cpu))
		}
		goRatio, luaRatio := f.fastest(gopherLua, starlarkName, gojaName).cpu/own, f.of(pucLua).cpu/own
		t.add(append(row, times(goRatio), times(luaRatio), times(current/classic))...)
		overGo.add(s.name, goRatio)
		overLua.add(s.name, luaRatio)
		ratios.add(s.name, current/classic)
		gaps.add(s.name, gap(current/classic))
		panels = append(panels, scriptPanel(c, f))
	}
	t.add("geometric mean", "", "", "", "", "", "",
		times(overGo.geometricMean()), times(overLua.geometricMean()), times(ratios.geometricMean()))

	r := &report{tables: []table{t}, programs: []string{version}}
	r.chart = drawChart("CPU time of each script (shorter is better)", panels)
	r.headline("Speed over the fastest Go peer, geometric mean", times(overGo.geometricMean()))
	name, worst := overGo.lowest()
	r.figure("Speed over the fastest Go peer, at worst ("+name+")", times(worst))
	r.figure("Speed over PUC Lua, geometric mean", times(overLua.geometricMean()))
	r.figure("Gap between the editions, geometric mean", percent(gap(ratios.geometricMean())))
	name, worst = gaps.highest()
	r.figure("Gap between the editions, at worst ("+name+")", percent(worst))
	return r, nil
}

// gap turns the ratio of two times into how much longer the longer one is.
func gap(ratio float64) float64 { return max(ratio, 1/ratio) - 1 }

func (s script) contest(n int, lua string) contest {
	base := "scripts/" + s.name
	luaText := luaCalling(base, n)
	call := fmt.Sprintf("print(run(%d))\n", n)
	var all []contender
	if s.asda {
		all = append(all, weftScript(weftAsda, base+".asda", workload(base+".asda"), n))
	} else {
		all = append(all,
			weftScript(weftClassic, base+".classic.stof", workload(base+".classic.stof"), n),
			weftScript(weftCurrent, base+".current.stof", workload(base+".current.stof"), n),
			peerScript(starlarkName, base+".star", workload(base+".star")+call))
	}
	all = append(all, peerScript(gopherLua, base+".lua", luaText), peerScript(gojaName, base+".js", workload(base+".js")+call))
	all = append(all, luaProcess(pucLua, lua, "-e", luaText))
	return contest{name: s.name, contenders: all}
}

func peerScript(name, file, src string) contender {
	return contender{name: name, do: func() (any, error) {
		var out strings.Builder
		err := peer.Run(file, src, &out)
		return strings.TrimSpace(out.String()), err
	}}
}

// A finished script is its result, and the document, whose memory is still held.
type finished struct {
	doc    *weft.Document
	result weft.Value
}

func (f finished) String() string { return f.result.String() }

// weftScript compiles and loads a file, and calls its run(n).
func weftScript(name, file, src string, n int) contender {
	data := []byte(src)
	return contender{name: name, do: func() (any, error) {
		doc, err := load(file, data)
		if err != nil {
			return nil, err
		}
		result, err := doc.Call(context.Background(), "run", n)
		return finished{doc, result}, err
	}}
}

// load compiles and loads a file, under the library's default limits.
func load(file string, src []byte) (*weft.Document, error) {
	program, err := weft.Compile(file, src)
	if err != nil {
		return nil, err
	}
	return program.Load(context.Background())
}

func scriptPanel(c contest, f figures) panel {
	p := panel{title: c.name}
	for _, who := range c.contenders {
		colour := peerColour
		switch who.name {
		case weftClassic, weftCurrent, weftAsda:
			colour = weftColour
		case pucLua:
			colour = luaColour
		}
		if cpu := f.of(who.name).cpu; !math.IsNaN(cpu) {
			p.bars = append(p.bars, bar{who.name, cpu, colour})
		}
	}
	return p
}
