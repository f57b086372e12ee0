package main

import (
	"context"
	"fmt"
	"os/exec"
	"strings"
)

const luaJIT = "LuaJIT -joff"

// allPrograms lists the whole programs. Each is one text that every edition from 0.9 on can run.
func allPrograms() []script {
	return []script{
		{name: "search", full: 600, tiny: 12},
		{name: "matrix", full: 220, tiny: 5},
		{name: "scheduler", full: 150_000, tiny: 600},
		{name: "tokenizer", full: 12_000, tiny: 20},
		{name: "template", full: 40_000, tiny: 20},
		{name: "words", full: 30_000, tiny: 20},
		{name: "sieve", full: 2_000_000, tiny: 200},
	}
}

// inEdition replaces the first line of a Stof text.
func inEdition(text, edition string) string {
	_, rest, _ := strings.Cut(text, "\n")
	return "// stof: " + edition + "\n" + rest
}

func programs(b *bench) (*report, error) {
	lua, luaVersion := installed("lua5.4", "-v")
	jit, jitVersion := installed("luajit", "-v")
	jitVersion, _, _ = strings.Cut(jitVersion, " -- ")
	t := table{{"Program", weftStrict, weft011, weftCurrent, gopherLua, pucLua, luaJIT, "Speed over PUC Lua", "Speed over " + luaJIT}}
	var overLua, overJIT, overGo, strictTimes, times011 series
	for _, p := range allPrograms() {
		f, err := b.measure(p.programContest(b.size(p.full, p.tiny), lua, jit))
		if err != nil {
			return nil, err
		}
		own, row := f.of(weftStrict).cpu, []string{p.name}
		for _, name := range t[0][1:7] {
			row = append(row, seconds(f.of(name).cpu))
		}
		t.add(append(row, times(f.of(pucLua).cpu/own), times(f.of(luaJIT).cpu/own))...)
		overLua.add(p.name, f.of(pucLua).cpu/own)
		overJIT.add(p.name, f.of(luaJIT).cpu/own)
		overGo.add(p.name, f.of(gopherLua).cpu/own)
		strictTimes.add(p.name, own/f.of(weftCurrent).cpu)
		times011.add(p.name, f.of(weft011).cpu/f.of(weftCurrent).cpu)
	}
	r := &report{tables: []table{t}, programs: []string{luaVersion, jitVersion}}
	name, worst := overLua.lowest()
	r.headline("Speed over PUC Lua, geometric mean", times(overLua.geometricMean()))
	r.headline("Speed over PUC Lua, at worst ("+name+")", times(worst))
	r.headline("Speed over gopher-lua, geometric mean", times(overGo.geometricMean()))
	r.figure("Speed over "+luaJIT+", geometric mean", times(overJIT.geometricMean()))
	r.figure("Time of strict over 0.9, geometric mean", times(strictTimes.geometricMean()))
	r.figure("Time of 0.11 over 0.9, geometric mean", times(times011.geometricMean()))
	return r, nil
}

func (s script) programContest(n int, lua, jit string) contest {
	base := "programs/" + s.name
	stof, luaText := workload(base+".stof"), luaCalling(base, n)
	return contest{name: s.name, contenders: []contender{
		weftScript(weftStrict, base+".stof", stof, n),
		weftScript(weft011, base+".stof", inEdition(stof, "0.11"), n),
		weftScript(weftCurrent, base+".stof", inEdition(stof, "0.9"), n),
		peerScript(gopherLua, base+".lua", luaText),
		luaProcess(pucLua, lua, "-e", luaText),
		luaProcess(luaJIT, jit, "-joff", "-e", luaText),
	}}
}

// luaCalling returns a Lua workload with its call, which every Lua prints in the same way.
func luaCalling(base string, n int) string {
	return workload(base+".lua") + fmt.Sprintf("print(string.format('%%.0f', run(%d)))\n", n)
}

func luaProcess(name, program string, args ...string) contender {
	if program == "" {
		return contender{name: name}
	}
	return contender{name: name, do: func() (any, error) {
		out, err := output(exec.Command(program, args...))
		return strings.TrimSpace(string(out)), err
	}}
}

// pipeline compares a chain of list functions with the loop that does the same.
func pipeline(b *bench) (*report, error) {
	doc, err := load("pipeline.stof", []byte(workload("pipeline.stof")))
	if err != nil {
		return nil, err
	}
	calling := func(name, function string) contender {
		return contender{name: name, do: func() (any, error) { return doc.Call(context.Background(), function) }}
	}
	const chain, loop = "`filter(…).map(…).sum()`", "a loop"
	c := contest{name: "pipeline", repeats: b.size(300, 1), contenders: []contender{calling(chain, "by_pipeline"), calling(loop, "by_loop")}}
	f, err := b.measure(c)
	if err != nil {
		return nil, err
	}
	r := &report{tables: []table{costs("10,000 numbers", c, f)}}
	r.figure("Time of the chain over the loop", times(f.of(chain).cpu/f.of(loop).cpu))
	return r, nil
}
