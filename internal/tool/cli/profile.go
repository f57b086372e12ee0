package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"github.com/google/pprof/profile"
	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/engine"
)

// profiler is --profile, and the counts of one run of a command.
type profiler struct {
	*app
	path  string
	lines instrument.Lines
}

func (a *app) addProfileFlag(cmd *cobra.Command) *profiler {
	p := &profiler{app: a}
	cmd.Flags().StringVar(&p.path, "profile", "", "write a profile of the document's functions and lines to a `file`, for go tool pprof")
	return p
}

// option instruments the code, if anything is to be counted.
func (p *profiler) option() weft.Option {
	return func(o *engine.Options) {
		if p.lines != (instrument.Lines{}) {
			o.Probes = &p.lines
		}
	}
}

// around writes the profile after the body of a command. A run that fails or is stopped has one too.
func (p *profiler) around(body func(ctx context.Context, args []string) error) func(ctx context.Context, args []string) error {
	return func(ctx context.Context, args []string) error {
		switch p.path {
		case "":
			return body(ctx, args)
		case "-":
			return usagef("--profile needs a file, since the command has output of its own")
		}
		p.lines.Profile = new(instrument.Profile)
		start := time.Now()
		err := body(ctx, args)
		p.lines.Profile.Pause()
		if _, usage := errors.AsType[usageError](err); usage {
			return err
		}
		written := p.writeStream(p.path, func(file io.Writer) error { return pprofOf(p.lines.Profile, start).Write(file) })
		if err != nil && written != nil {
			p.report(written)
		}
		return cmp.Or(err, written)
	}
}

// pprofOf converts a profile that began at start.
func pprofOf(recorded *instrument.Profile, start time.Time) *profile.Profile {
	// A mapping that has its names keeps pprof from looking for a binary.
	mapping := &profile.Mapping{ID: 1, File: "weft", HasFunctions: true, HasFilenames: true, HasLineNumbers: true}
	out := &profile.Profile{
		SampleType: []*profile.ValueType{{Type: "statements", Unit: "count"}, {Type: "time", Unit: "nanoseconds"}},
		PeriodType: &profile.ValueType{Type: "statements", Unit: "count"}, Period: 1, Mapping: []*profile.Mapping{mapping},
		TimeNanos: start.UnixNano(), DurationNanos: time.Since(start).Nanoseconds(),
	}
	functions, locations := make(map[*instrument.Routine]*profile.Function), make(map[profile.Line]*profile.Location)
	locate := func(s *instrument.Sample) *profile.Location {
		if functions[s.Function] == nil {
			f := &profile.Function{ID: uint64(len(functions) + 1), Name: s.Function.Name, Filename: s.Function.File, StartLine: int64(s.Function.Line)}
			functions[s.Function], out.Function = f, append(out.Function, f)
		}
		line := profile.Line{Function: functions[s.Function], Line: int64(s.Line)}
		if locations[line] == nil {
			l := &profile.Location{ID: uint64(len(locations) + 1), Mapping: mapping, Line: []profile.Line{line}}
			locations[line], out.Location = l, append(out.Location, l)
		}
		return locations[line]
	}
	for _, s := range recorded.Samples {
		sample := &profile.Sample{Value: []int64{s.Statements, s.Time.Nanoseconds()}}
		for frame := s; frame != nil; frame = frame.Caller {
			sample.Location = append(sample.Location, locate(frame))
		}
		out.Sample = append(out.Sample, sample)
	}
	return out
}
