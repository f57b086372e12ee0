package cli

import (
	"encoding/json"
	"fmt"
	"path/filepath"

	"example.com/weft"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// finding is an error, a warning or one of their notes, in JSON. Lines and columns count from 1, in code points.
type finding struct {
	File      string    `json:"file"`
	Line      int       `json:"line"`
	Column    int       `json:"column"`
	EndLine   int       `json:"endLine"`
	EndColumn int       `json:"endColumn"`
	Severity  string    `json:"severity,omitempty"`
	Message   string    `json:"message"`
	Hint      string    `json:"hint,omitempty"`
	Path      *string   `json:"path,omitempty"`
	Notes     []finding `json:"notes,omitempty"`
}

// newDataFinding describes a fault in data. The path of its top level is empty.
func newDataFinding(e *weft.Error) finding {
	f := finding{
		File: filepath.ToSlash(e.Pos.File), Line: e.Pos.Line, Column: e.Pos.Column, EndLine: e.End.Line, EndColumn: e.End.Column,
		Severity: severity(e.Kind == weft.Warning), Message: e.Message, Hint: e.Hint, Path: new(e.Path),
	}
	if e.Path == (value.Path{}).String() {
		f.Path = new("")
	}
	return f
}

func newCodeFinding(e *source.Error) finding {
	f := findingAt(e.At, e.Message)
	f.Severity, f.Hint = severity(e.Kind == source.Warning), e.Hint
	for _, note := range e.Notes {
		if note.At.File != nil {
			f.Notes = append(f.Notes, findingAt(note.At, note.Message))
		}
	}
	return f
}

func findingAt(at source.Location, message string) finding {
	f := finding{File: filepath.ToSlash(at.File.Name), Message: message}
	f.Line, f.Column = at.File.LineColumn(at.Start)
	f.EndLine, f.EndColumn = at.File.LineColumn(at.End)
	return f
}

func severity(isWarning bool) string {
	if isWarning {
		return "warning"
	}
	return "error"
}

// showFindings reports the faults of data files, and fails if any is an error.
func (a *app) showFindings(found []*weft.Error, asJSON bool) (err error) {
	findings, failed := make([]finding, len(found)), false
	for i, e := range found {
		failed = failed || e.Kind != weft.Warning
		if asJSON {
			findings[i] = newDataFinding(e)
		} else {
			a.report(e)
		}
	}
	if asJSON {
		err = a.writeJSON(findings)
	}
	if err == nil && failed {
		return errReported
	}
	return err
}

func (a *app) writeJSON(v any) error {
	out := json.NewEncoder(a.stdout)
	out.SetEscapeHTML(false)
	out.SetIndent("", "  ")
	if err := out.Encode(v); err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	return nil
}
