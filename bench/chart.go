package main

import (
	"bytes"
	"fmt"
	"html"
)

// A panel is one workload's bars.
type panel struct {
	title string
	bars  []bar
}

type bar struct {
	label   string
	seconds float64
	colour  string
}

// The chart has no background, so each colour is a middle tone that shows on both white and black.
const (
	weftColour = "#2f81f7"
	peerColour = "#8b949e"
	luaColour  = "#c98a1b"
	textColour = "#737c87"
)

const (
	chartColumns = 3
	chartHeading = 56
	panelWidth   = 300
	panelHeight  = 148
	labelWidth   = 92
	longestBar   = 140
	barPitch     = 18
)

// drawChart draws each panel to a scale of its own.
func drawChart(title string, panels []panel) []byte {
	width, height := chartColumns*panelWidth, chartHeading+(len(panels)+chartColumns-1)/chartColumns*panelHeight
	var svg bytes.Buffer
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" `+
		`role="img" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="%s">`+"\n", width, height, textColour)
	fmt.Fprintf(&svg, "<title>%s</title>\n"+`<text x="8" y="22" font-size="16" font-weight="bold">%[1]s</text>`+"\n",
		html.EscapeString(title))
	for i, p := range panels {
		fmt.Fprintf(&svg, `<g transform="translate(%d %d)">`+"\n",
			i%chartColumns*panelWidth, chartHeading+i/chartColumns*panelHeight)
		p.draw(&svg)
		svg.WriteString("</g>\n")
	}
	svg.WriteString("</svg>\n")
	return svg.Bytes()
}

func (p panel) draw(svg *bytes.Buffer) {
	slowest := 1e-9
	for _, b := range p.bars {
		slowest = max(slowest, b.seconds)
	}
	fmt.Fprintf(svg, `<text x="%d" font-size="14" font-weight="bold">%s</text>`+"\n", labelWidth, html.EscapeString(p.title))
	for i, b := range p.bars {
		top, length := 9+i*barPitch, b.seconds/slowest*longestBar
		fmt.Fprintf(svg, `<text x="%d" y="%d" text-anchor="end">%s</text>`, labelWidth-6, top+11, html.EscapeString(b.label))
		fmt.Fprintf(svg, `<rect x="%d" y="%d" width="%.1f" height="13" fill="%s"/>`, labelWidth, top, length, b.colour)
		fmt.Fprintf(svg, `<text x="%.1f" y="%d">%s</text>`+"\n", labelWidth+length+5, top+11, seconds(b.seconds))
	}
}
