package cli

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"

	"example.com/weft/internal/core/instrument"
)

// share is how many of some lines or branches have run.
type share struct{ hit, all int }

func (s *share) count(runs int64) {
	s.all++
	if runs > 0 {
		s.hit++
	}
}

// String rounds down, so that 100% means all.
func (s share) String() string {
	if s.all == 0 {
		return "-"
	}
	tenths := s.hit * 1000 / s.all
	return fmt.Sprintf("%d.%d%% (%d/%d)", tenths/10, tenths%10, s.hit, s.all)
}

func sharesOf(files ...*instrument.FileCoverage) (lines, branches share) {
	for _, file := range files {
		for _, line := range file.Lines() {
			lines.count(line.Runs)
		}
		for _, branch := range file.Branches() {
			branches.count(branch.True)
			branches.count(branch.False)
		}
	}
	return lines, branches
}

// printCoverage writes a table with a row for each file, and the total of several.
func printCoverage(out io.Writer, coverage *instrument.Coverage) error {
	table, files := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0), coverage.Files()
	_, _ = fmt.Fprintln(table, "file\tlines\tbranches") // Flush has the error
	row := func(name string, files ...*instrument.FileCoverage) {
		lines, branches := sharesOf(files...)
		_, _ = fmt.Fprintf(table, "%s\t%v\t%v\n", name, lines, branches)
	}
	for _, file := range files {
		row(file.Name, file)
	}
	if len(files) > 1 {
		row("total", files...)
	}
	return table.Flush()
}

// lcovReport returns a tracefile of LCOV. Each condition is a block of two branches: true, and then false.
func lcovReport(coverage *instrument.Coverage) []byte {
	var report bytes.Buffer
	for _, file := range coverage.Files() {
		lines, branches := sharesOf(file)
		fmt.Fprintf(&report, "TN:\nSF:%s\n", file.Name)
		for block, branch := range file.Branches() {
			for i, runs := range [...]int64{branch.True, branch.False} {
				taken := strconv.FormatInt(runs, 10)
				if branch.True+branch.False == 0 {
					taken = "-" // the condition was never evaluated
				}
				fmt.Fprintf(&report, "BRDA:%d,%d,%d,%s\n", branch.Line, block, i, taken)
			}
		}
		fmt.Fprintf(&report, "BRF:%d\nBRH:%d\n", branches.all, branches.hit)
		for _, line := range file.Lines() {
			fmt.Fprintf(&report, "DA:%d,%d\n", line.Line, line.Runs)
		}
		fmt.Fprintf(&report, "LF:%d\nLH:%d\nend_of_record\n", lines.all, lines.hit)
	}
	return report.Bytes()
}
