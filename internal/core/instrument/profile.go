package instrument

import (
	"strconv"
	"strings"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/vm"
)

// Profile counts the statements that run under each stack of calls, and the time from each to the next. The zero Profile
// is ready for use.
type Profile struct {
	// Samples holds one for each stack, in the order in which they were first met.
	Samples []*Sample

	index    map[sampleKey]*Sample
	routines map[Routine]*Routine
	byCode   map[*vm.Code]*Routine // a cache
	// stack holds what the frames of a task were at when they were last looked at. Only the top frame moves, and each
	// function reports its start, so a probe need look at one or two.
	stack   []stackFrame
	machine *vm.Machine
	task    *vm.Task

	running *Sample // nil while no code runs
	start   time.Time
	since   time.Duration // from start, since the monotonic clock alone is the quickest to read
}

// Sample is a line of a function, under one stack of callers.
type Sample struct {
	Caller     *Sample // nil for the outermost
	Function   *Routine
	Line       int
	Statements int64
	Time       time.Duration

	depth int
}

// Routine is a function of a document.
type Routine struct {
	Name, File string
	Line       int
}

type sampleKey struct {
	caller   *Sample
	function *Routine
	line     int
}

type stackFrame struct {
	code     *vm.Code
	function *Routine
	at       source.Span // of the call that it is making, or zero
	sample   *Sample
}

// A stack that is deeper than deepestSample loses its middle. Past mostSamples, each new stack loses all its callers.
const (
	deepestSample = 64
	mostSamples   = 1 << 16
)

// reach notes that the top frame has come to a line, and returns the sample for that.
func (p *Profile) reach(m *vm.Machine, line int) *Sample {
	top := m.Depth() - 1
	if code, _ := m.FrameAt(top); m != p.machine || m.Task() != p.task || top >= len(p.stack) || p.stack[top].code != code {
		return p.enter(m, line)
	}
	p.stack = p.stack[:top+1]
	p.move(top, source.Span{}, line)
	return p.run(p.stack[top].sample)
}

// enter is reach for a frame that is new, and so has callers that may have moved.
func (p *Profile) enter(m *vm.Machine, line int) *Sample {
	if m != p.machine || m.Task() != p.task {
		p.machine, p.task, p.stack = m, m.Task(), p.stack[:0]
	}
	top := m.Depth() - 1
	known := min(top, len(p.stack))
	for ; known > 0; known-- {
		code, at := m.FrameAt(known - 1)
		if f := &p.stack[known-1]; f.code == code && f.at == at.Span && !isGlue(code) {
			break
		}
	}
	for i := known; i <= top; i++ {
		code, at := m.FrameAt(i)
		if i == len(p.stack) || p.stack[i].code != code {
			p.stack = append(p.stack[:i], stackFrame{code: code, function: p.routine(code)})
		}
		if i < top {
			callLine := 0
			if !isGlue(code) {
				callLine, _ = at.File.LineColumn(at.Start)
			}
			p.move(i, at.Span, callLine)
		}
	}
	p.stack = p.stack[:top+1]
	p.move(top, source.Span{}, line)
	return p.run(p.stack[top].sample)
}

// leave gives the time that follows to the caller of the top frame.
func (p *Profile) leave(m *vm.Machine) {
	if caller := m.Depth() - 2; m == p.machine && m.Task() == p.task && caller >= 0 && caller < len(p.stack) {
		p.run(p.stack[caller].sample)
	} else {
		p.run(nil)
	}
}

// Pause gives the time until code next runs to no line. It is for the end of a call that may have failed.
func (p *Profile) Pause() { p.run(nil) }

func (p *Profile) run(next *Sample) *Sample {
	if p.start.IsZero() {
		p.start = time.Now()
	}
	now := time.Since(p.start)
	if p.running != nil {
		p.running.Time += now - p.since
	}
	p.running, p.since = next, now
	return next
}

// move finds the sample of a frame whose callers have theirs.
func (p *Profile) move(i int, at source.Span, line int) {
	f := &p.stack[i]
	key := sampleKey{function: f.function, line: line}
	if i > 0 {
		key.caller = p.stack[i-1].sample
	}
	f.at = at
	if isGlue(f.code) {
		f.sample = key.caller
		return
	}
	if key.caller != nil && key.caller.depth == deepestSample {
		key.caller = key.caller.Caller
	}
	f.sample = p.sample(key)
}

func (p *Profile) sample(key sampleKey) *Sample {
	if known := p.index[key]; known != nil {
		return known
	}
	if len(p.Samples) >= mostSamples && key.caller != nil {
		key.caller = nil
		return p.sample(key)
	}
	if p.index == nil {
		p.index = make(map[sampleKey]*Sample)
	}
	s := &Sample{Caller: key.caller, Function: key.function, Line: key.line}
	if s.Caller != nil {
		s.depth = s.Caller.depth + 1
	}
	p.index[key], p.Samples = s, append(p.Samples, s)
	return s
}

// isGlue tells whether code is no function of a document's, and so has no probes and no samples of its own.
func isGlue(code *vm.Code) bool { return code.Adapter || code.At.File == nil }

// routine returns the one Routine for all compilations of a function, and nil for glue.
func (p *Profile) routine(code *vm.Code) *Routine {
	const mostCached = 4096 // a document may compile any amount, and drop it
	if known := p.byCode[code]; known != nil || isGlue(code) {
		return known
	}
	if p.byCode == nil || len(p.byCode) == mostCached {
		p.byCode = make(map[*vm.Code]*Routine)
	}
	if p.routines == nil {
		p.routines = make(map[Routine]*Routine)
	}
	r := routineOf(code)
	if p.routines[r] == nil {
		p.routines[r] = &r
	}
	p.byCode[code] = p.routines[r]
	return p.routines[r]
}

func routineOf(code *vm.Code) Routine {
	r := Routine{Name: strings.Clone(code.Name), File: code.At.File.Name}
	r.Line, _ = code.At.File.LineColumn(code.At.Start)
	switch {
	case code.Body:
		r.Name, r.Line = "load "+r.File, 1
	case r.Name == "":
		r.Name = "arrow at " + r.File + ":" + strconv.Itoa(r.Line)
	case r.Name[0] == '(':
		r.Name = strings.Trim(r.Name, "()") + " at " + r.File + ":" + strconv.Itoa(r.Line)
	}
	return r
}
