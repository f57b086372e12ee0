package main

import "fmt"

// memoryFloor is the number of bytes below which a figure is mostly the runtime's own noise.
const memoryFloor = 100_000

// A growing workload is one whose cost should be in step with n.
type growing struct {
	name   string
	n      int
	source func(n int, edition string) string
}

func allGrowing() []growing {
	file := func(base string) func(int, string) string {
		return func(_ int, edition string) string { return workload(base + "." + edition + ".stof") }
	}
	return []growing{
		{"append to a list in a field", 100_000, file("growth/list")},
		{"append to a string in a field", 100_000, file("growth/string")},
		{"insert into a map", 30_000, file("growth/map")},
		{"insert into a set", 30_000, file("growth/set")},
		{"make and drop objects, one by one", 50_000, file("scripts/objects")},
		{"make objects, then drop them all", 30_000, file("growth/objects")},
		{"compile, load and call functions", 1000, functions},
	}
}

func growth(b *bench) (*report, error) {
	t := table{{"Work", "Edition", "n", "Time at n", "At 10n", "Growth", "Allocated at 10n", "Growth", "Held at 10n", "Growth"}}
	var time, allocated, held series
	for _, g := range allGrowing() {
		n := b.size(g.n, 10)
		// The small size runs ten times, so that both meet the garbage collector.
		small, err := b.measure(g.contest(n, 10))
		if err != nil {
			return nil, err
		}
		large, err := b.measure(g.contest(10*n, 1))
		if err != nil {
			return nil, err
		}
		for _, e := range editions() {
			from, to, name := small.of(e.contender), large.of(e.contender), g.name+", "+e.name
			slower, more, larger := to.cpu/from.cpu, memoryGrowth(from.allocated, to.allocated), memoryGrowth(from.held, to.held)
			t.add(g.name, e.name, count(float64(n)), seconds(from.cpu), seconds(to.cpu), times(slower),
				byteSize(to.allocated), times(more), byteSize(to.held), times(larger))
			time.add(name, slower)
			allocated.add(name, more)
			held.add(name, larger)
		}
	}
	r := &report{tables: []table{t}}
	record := func(what string, s series) {
		name, worst := s.highest()
		r.figure(fmt.Sprintf("Growth of %s, at worst (%s)", what, name), times(worst))
	}
	record("time", time)
	record("memory allocated", allocated)
	record("memory held", held)
	return r, nil
}

func memoryGrowth(from, to float64) float64 { return max(to, memoryFloor) / max(from, memoryFloor) }

type edition struct{ name, contender string }

func editions() []edition { return []edition{{"classic", weftClassic}, {"current", weftCurrent}} }

func (g growing) contest(n, repeats int) contest {
	c := contest{name: fmt.Sprint(g.name, " ", n), repeats: repeats}
	for _, e := range editions() {
		c.contenders = append(c.contenders, weftScript(e.contender, "growth.stof", g.source(n, e.name), n))
	}
	return c
}
