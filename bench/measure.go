package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// bench holds the choices of one run.
type bench struct {
	rounds  int
	tiny    bool
	match   *regexp.Regexp // nil for every contender
	commit  string         // of the checkout, when the run began
	scratch string         // a folder for programs and their inputs
}

// size picks the size of a piece of work.
func (b *bench) size(full, tiny int) int {
	if b.tiny {
		return tiny
	}
	return full
}

// A contest is one piece of work, which several contenders do.
type contest struct {
	name       string
	repeats    int // how often a round does the work; 0 is once
	contenders []contender
}

// A contender is one way to do the work.
type contender struct {
	name string
	// prepare, unless it is nil, runs before each turn, and is not timed.
	prepare func() error
	// do does the work once, and is all that is timed. What it returns counts as memory held. It is nil for a
	// program that is not installed.
	do func() (any, error)
	// answer turns what do returned into the text on which all contenders must agree. If it is nil, that is the
	// printed value. An empty answer is not compared.
	answer func(result any) (string, error)
}

// A figure is the cost of doing the work once. Times are in seconds. What was not measured is NaN, and so is whatever
// is computed from it.
type figure struct {
	cpu, elapsed    float64
	allocations     float64
	allocated, held float64 // bytes
	peak            float64 // the most bytes that a process had in memory
}

// figures holds the best figures of a contest, by contender.
type figures map[string]figure

func (f figures) of(name string) figure {
	if found, ok := f[name]; ok {
		return found
	}
	nan := math.NaN()
	return figure{nan, nan, nan, nan, nan, nan}
}

// fastest returns the figure of the contender that took the least CPU time, of those that ran.
func (f figures) fastest(names ...string) figure {
	return f.best(names, func(cost figure) float64 { return cost.cpu })
}

// quickest is fastest by elapsed time.
func (f figures) quickest(names ...string) figure {
	return f.best(names, func(cost figure) float64 { return cost.elapsed })
}

func (f figures) best(names []string, time func(figure) float64) figure {
	best := f.of(names[0])
	for _, name := range names[1:] {
		if next := f.of(name); math.IsNaN(time(best)) || time(next) < time(best) {
			best = next
		}
	}
	return best
}

// measure lets the contenders take turns, so that a change in the machine's speed touches them all. Every other
// round goes backwards, since the state that one contender leaves the heap in helps or hinders the next.
func (b *bench) measure(c contest) (figures, error) {
	best := figures{}
	var agreed, witness string
	turns := slices.Clone(c.contenders)
	for round := range b.rounds {
		if round > 0 {
			slices.Reverse(turns)
		}
		for _, who := range turns {
			if who.do == nil || b.match != nil && !b.match.MatchString(c.name+"/"+who.name) {
				continue
			}
			f, result, err := who.sample(max(c.repeats, 1))
			if err != nil {
				return nil, fmt.Errorf("%s: %s: %w", c.name, who.name, err)
			}
			if round > 0 {
				best[who.name] = least(best[who.name], f)
				continue
			}
			best[who.name] = f
			answer, err := who.answerOf(result)
			switch {
			case err != nil:
				return nil, fmt.Errorf("%s: %s: %w", c.name, who.name, err)
			case agreed == "":
				agreed, witness = answer, who.name
			case answer != "" && answer != agreed:
				return nil, fmt.Errorf("%s: %s gives %s, but %s gives %s", c.name, witness, agreed, who.name, answer)
			}
		}
	}
	return best, nil
}

func (c contender) answerOf(result any) (string, error) {
	if c.answer == nil {
		return fmt.Sprintf("%q", fmt.Sprint(result)), nil
	}
	return c.answer(result)
}

func least(a, b figure) figure {
	// Memory held is the later figure, since the first round also pays for tables that a library builds once.
	return figure{min(a.cpu, b.cpu), min(a.elapsed, b.elapsed), min(a.allocations, b.allocations),
		min(a.allocated, b.allocated), b.held, min(a.peak, b.peak)}
}

// sample returns the mean cost of do, and its last result.
func (c contender) sample(repeats int) (f figure, result any, err error) {
	if c.prepare != nil {
		if err := c.prepare(); err != nil {
			return f, nil, err
		}
	}
	before := settledHeap()
	cpu, start := cpuTime(), time.Now()
	for range repeats {
		result, err = c.do()
		if err != nil {
			return f, nil, err
		}
	}
	elapsed := time.Since(start)
	cpu = cpuTime() - cpu
	after, n := settledHeap(), float64(repeats)
	peak, _ := result.(peakMemory)
	return figure{
		peak:        float64(peak),
		cpu:         cpu.Seconds() / n,
		elapsed:     elapsed.Seconds() / n,
		allocations: float64(after.Mallocs-before.Mallocs) / n,
		allocated:   float64(after.TotalAlloc-before.TotalAlloc) / n,
		held:        max(float64(after.HeapAlloc)-float64(before.HeapAlloc), 0),
	}, result, nil
}

// settledHeap collects twice, since a sync.Pool keeps its contents through one collection.
func settledHeap() (stats runtime.MemStats) {
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats
}

// cpuTime returns the time used by every thread of this process, the collector's too, and by its finished children.
func cpuTime() (total time.Duration) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		_ = syscall.Getrusage(who, &usage) // fails only for another who
		total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

func digest(data []byte) string {
	return fmt.Sprintf("%d bytes with the hash %.8x", len(data), sha256.Sum256(data))
}

// jsonAnswer is the answer of a contender that returns JSON as bytes. Layout and the order of keys do not count.
func jsonAnswer(result any) (string, error) {
	var data any
	if err := json.Unmarshal(result.([]byte), &data); err != nil {
		return "", err
	}
	return dataAnswer(data)
}

// dataAnswer is the answer of a contender that returns Go maps and slices.
func dataAnswer(data any) (string, error) {
	text, err := json.Marshal(data)
	return digest(text), err
}
