package instrument

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"

	"example.com/weft/internal/core/source"
)

// Coverage counts how often each line and each branch has run. A file that is compiled several times has one set of
// counts. The zero Coverage is ready for use.
type Coverage struct{ files map[string]*FileCoverage }

// FileCoverage is the counts of one file.
type FileCoverage struct {
	Name       string
	statements map[source.Pos]*Line
	branches   map[source.Span]*Branch
}

// Line is how often a line, or one statement on it, has run.
type Line struct {
	Line int
	Runs int64
}

// Branch is how often a condition has come out each way.
type Branch struct {
	Line        int
	True, False int64
}

func (c *Coverage) file(file *source.File) *FileCoverage {
	name := filepath.Clean(file.Name)
	key, err := filepath.Abs(name)
	if err != nil {
		key = name
	}
	if c.files == nil {
		c.files = make(map[string]*FileCoverage)
	}
	if c.files[key] == nil {
		c.files[key] = &FileCoverage{Name: name, statements: make(map[source.Pos]*Line), branches: make(map[source.Span]*Branch)}
	}
	return c.files[key]
}

// Files returns the files that have any code, in the order of their names.
func (c *Coverage) Files() []*FileCoverage {
	files := slices.SortedFunc(maps.Values(c.files), func(a, b *FileCoverage) int { return cmp.Compare(a.Name, b.Name) })
	return slices.DeleteFunc(files, func(f *FileCoverage) bool { return len(f.statements)+len(f.branches) == 0 })
}

func (f *FileCoverage) statement(start source.Pos, line int) (runs *int64) {
	if f.statements[start] == nil {
		f.statements[start] = &Line{Line: line}
	}
	return &f.statements[start].Runs
}

func (f *FileCoverage) branch(at source.Span, line int) *Branch {
	if f.branches[at] == nil {
		f.branches[at] = &Branch{Line: line}
	}
	return f.branches[at]
}

// Lines returns the lines that have code, in order. Each has the count of whatever on it has run most often.
func (f *FileCoverage) Lines() (lines []Line) {
	most := make(map[int]int64)
	for _, s := range f.statements {
		most[s.Line] = max(most[s.Line], s.Runs)
	}
	for _, b := range f.branches {
		most[b.Line] = max(most[b.Line], b.True+b.False)
	}
	for _, line := range slices.Sorted(maps.Keys(most)) {
		lines = append(lines, Line{Line: line, Runs: most[line]})
	}
	return lines
}

// Branches returns the conditions, in the order of the text.
func (f *FileCoverage) Branches() (branches []*Branch) {
	inOrder := func(a, b source.Span) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End)) }
	for _, at := range slices.SortedFunc(maps.Keys(f.branches), inOrder) {
		branches = append(branches, f.branches[at])
	}
	return branches
}
