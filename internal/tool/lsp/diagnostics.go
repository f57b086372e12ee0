package lsp

import (
	"context"
	"fmt"
	"slices"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/check"
)

const (
	publishDiagnostics = "textDocument/publishDiagnostics"
	// typingPause is how long the text must rest before it is checked.
	typingPause     = 50 * time.Millisecond
	mostDiagnostics = 500
)

// startDiagnosing checks the buffer that changed, and then the others, which may import it.
func (s *server) startDiagnosing(ctx context.Context, changed string) {
	var views []*view
	for _, b := range s.buffers {
		views = append(views, s.view(b))
		if b.uri == changed {
			views[0], views[len(views)-1] = views[len(views)-1], views[0]
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	s.stopDiagnosing = func() {
		cancel()
		<-done
	}
	go func() {
		defer close(done)
		select {
		case <-time.After(typingPause):
		case <-ctx.Done():
		}
		for _, v := range views {
			if ctx.Err() == nil {
				s.publish(ctx, v)
			}
		}
	}()
}

func (s *server) publish(ctx context.Context, v *view) {
	defer func() {
		if fault := recover(); fault != nil {
			s.log(fmt.Sprint("internal error: ", fault))
		}
	}()
	limited, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	all := []diagnostic{}
	for _, e := range v.check(limited) {
		if d, ok := v.diagnostic(e); ok && len(all) < mostDiagnostics {
			all = append(all, d)
		}
	}
	if ctx.Err() == nil {
		s.notify(publishDiagnostics, publication{v.uri, v.version, all})
	}
}

func (v *view) check(ctx context.Context) source.Errors { return v.checkText(ctx, v.text) }

// checkText checks a text as if the buffer held it.
func (v *view) checkText(ctx context.Context, text string) source.Errors {
	return check.Files(ctx, v.options, engine.Source{Name: v.file.Name, Data: []byte(text), Format: v.language})
}

// diagnostic converts e. An error in another file is shown on the import that leads to it.
func (v *view) diagnostic(e *source.Error) (_ diagnostic, belongs bool) {
	d, at, notes := diagnostic{Severity: severityError, Source: "weft", Message: e.Message}, e.At, e.Notes
	if !v.holds(at) {
		i := slices.IndexFunc(notes, func(note source.Note) bool { return v.holds(note.At) })
		if i < 0 || e.Kind == source.Warning {
			return d, false
		}
		at, d.Message, notes = notes[i].At, e.Error(), []source.Note{{Message: e.Message, At: e.At}}
	}
	switch e.Kind {
	case source.Refused:
		d.Severity, d.Message = severityWarning, "this is not checked: it reaches outside the workspace folder, or needs a grant"
	case source.Warning, source.Canceled:
		d.Severity = severityWarning
	default:
	}
	d.Range = v.locate(at).Range
	if e.Hint != "" {
		d.Message += "\nhelp: " + e.Hint
	}
	for _, note := range notes {
		if note.At.File != nil {
			d.Related = append(d.Related, related{v.locate(note.At), note.Message})
		}
	}
	return d, true
}
