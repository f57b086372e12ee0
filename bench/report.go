package main

import (
	"math"
	"strconv"
	"strings"
)

// A report is what one section found.
type report struct {
	tables   []table
	figures  table
	programs []string // the versions of the peers that are separate programs, and any that is missing
	chart    []byte   // SVG, or nil
}

// A table is rows of cells, of which the first is the heading.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

// markdown lays the table out, with all columns but the first aligned to the right.
func (t table) markdown() string {
	var text strings.Builder
	for i, row := range t {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			text.WriteString("| --- |" + strings.Repeat(" ---: |", len(row)-1) + "\n")
		}
	}
	return text.String()
}

// figure records a ratio or another result that follows from the tables.
func (r *report) figure(what, figure string) {
	if r.figures == nil {
		r.figures.add("Measure", "Figure")
	}
	r.figures.add(what, figure)
}

// headline records a figure that the top of the page repeats. It is marked by standing in bold.
func (r *report) headline(what, figure string) { r.figure(what, "**"+figure+"**") }

func (r *report) markdown(conditions string) string {
	var text strings.Builder
	for _, t := range r.tables {
		text.WriteString(t.markdown() + "\n")
	}
	return text.String() + r.figures.markdown() + "\n" + conditions + "\n"
}

// costs is the usual table of a contest between Go libraries.
func costs(heading string, c contest, f figures) table {
	t := table{{heading, "CPU time", "Allocations", "Allocated"}}
	for _, who := range c.contenders {
		cost := f.of(who.name)
		t.add(who.name, seconds(cost.cpu), count(cost.allocations), byteSize(cost.allocated))
	}
	return t
}

// number writes three significant digits, without an exponent or needless zeros, and then the unit.
func number(x float64, unit string) string {
	if math.IsNaN(x) {
		return "–"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + unit
}

// scaled writes x in the largest unit that it fills. Each unit is a thousand of the one before.
func scaled(x float64, units ...string) string {
	for len(units) > 1 && math.Abs(x) >= 999.5 {
		x, units = x/1000, units[1:]
	}
	return number(x, units[0])
}

func seconds(x float64) string  { return scaled(x*1e9, " ns", " µs", " ms", " s") }
func byteSize(x float64) string { return scaled(math.Round(x), " B", " kB", " MB", " GB") }
func count(x float64) string    { return scaled(math.Round(x*100)/100, "", " k", " M") }
func times(x float64) string    { return number(x, "×") }
func percent(x float64) string  { return number(math.Round(x*1000)/10, "%") }

// A series is one figure for each of several workloads.
type series struct {
	names  []string
	values []float64
}

// add leaves out a figure that was not measured.
func (s *series) add(name string, value float64) {
	if !math.IsNaN(value) {
		s.names, s.values = append(s.names, name), append(s.values, value)
	}
}

func (s *series) geometricMean() float64 {
	sum := 0.0
	for _, value := range s.values {
		sum += math.Log(value)
	}
	return math.Exp(sum / float64(len(s.values)))
}

func (s *series) lowest() (string, float64) {
	return s.extreme(func(a, b float64) bool { return a < b })
}

func (s *series) highest() (string, float64) {
	return s.extreme(func(a, b float64) bool { return a > b })
}

func (s *series) extreme(beats func(a, b float64) bool) (name string, value float64) {
	name, value = "none", math.NaN()
	for i, next := range s.values {
		if i == 0 || beats(next, value) {
			name, value = s.names[i], next
		}
	}
	return name, value
}
