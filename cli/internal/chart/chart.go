// Package chart draws a line chart as a self-contained SVG file, with a title, a legend at
// the side and a caption below.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strings"

	"ergolab/engine"
)

// Chart is what to draw. All its text is plain text.
type Chart struct {
	Title, Subtitle, Caption string
	X, Y                     Axis
	Series                   []Series
	Target                   *Target
}

// Axis is a linear axis. Where Range is nil, the data decide it.
type Axis struct {
	Label string
	Range *[2]float64
}

// Target is a known value, drawn as a dashed line.
type Target struct {
	Label string
	Y     float64
}

// Series is a curve, by increasing X, with a band if Low and High are given. NaN is a gap.
type Series struct {
	Label           string
	X, Y, Low, High engine.Series
	Style           Style
	Colour          int // an index into the palette, or Ink
}

// Style is a way of drawing a series.
type Style int

// The styles.
const (
	Line Style = iota
	Hairline
	Dots
)

// Ink is the colour of text.
const Ink = -1

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"}

const (
	ink, muted, grid = "#1f2430", "#5b6472", "#e6e8ec"

	pageWidth                = 960
	left, right, top, bottom = 88.0, 770.0, 84.0, 464.0
	captionTop, captionLead  = 548, 19
)

// SVG returns the chart as a file.
func (c Chart) SVG() []byte {
	x, y := c.scales()
	caption := wrap(c.Caption, 120)
	var out canvas
	out.add(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img" font-family="Helvetica, Arial, sans-serif" font-size="14" fill="%s">`,
		pageWidth, captionTop+captionLead*len(caption)+4, ink)
	out.add(`<title>%s</title><desc>%s</desc>`, html.EscapeString(c.Title), html.EscapeString(c.Caption))
	out.add(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	out.add(`<clipPath id="plot"><rect x="%g" y="%g" width="%g" height="%g"/></clipPath>`, left, top, right-left, bottom-top)
	out.text(left, 36, `font-size="20" font-weight="bold"`, c.Title)
	out.text(left, 60, `fill="`+muted+`"`, c.Subtitle)
	out.axes(x, y, c.X.Label, c.Y.Label)

	out.add(`<g clip-path="url(#plot)">`)
	for _, s := range c.Series {
		if s.Low != nil {
			out.add(`<path d="%s" fill="%s" opacity="0.18"/>`, band(s, x, y), s.colour())
		}
	}
	for _, s := range c.Series {
		out.add(`<path d="%s" %s/>`, trace(s, x, y), s.stroke())
	}
	if c.Target != nil {
		out.add(`<path d="M%g %.1fH%g" %s/>`, left, y.place(c.Target.Y), right, targetStroke)
	}
	out.add(`</g>`)

	for i, s := range c.Series {
		out.key(i, s.Label, s.stroke(), s.Style == Dots)
	}
	if c.Target != nil {
		out.key(len(c.Series), c.Target.Label, targetStroke, false)
	}
	for i, line := range caption {
		out.text(left, float64(captionTop+captionLead*i), `font-size="13" fill="`+muted+`"`, line)
	}
	out.add(`</svg>`)
	return out.Bytes()
}

const targetStroke = `stroke="` + ink + `" stroke-width="1.2" stroke-dasharray="6 4"`

func (s Series) colour() string {
	if s.Colour == Ink {
		return ink
	}
	return palette[s.Colour%len(palette)]
}

func (s Series) stroke() string {
	width := [...]float64{Line: 1.8, Hairline: 0.6, Dots: 3.2}[s.Style]
	return fmt.Sprintf(`fill="none" stroke="%s" stroke-width="%g" stroke-linejoin="round" stroke-linecap="round"`, s.colour(), width)
}

// scales fits the axes that have no range of their own to the data.
func (c Chart) scales() (x, y scale) {
	x, y = scale{math.Inf(1), math.Inf(-1), left, right}, scale{math.Inf(1), math.Inf(-1), bottom, top}
	for _, s := range c.Series {
		for i := range s.X {
			x.include(float64(s.X[i]))
			y.include(float64(s.Y[i]))
		}
	}
	if c.Target != nil {
		y.include(c.Target.Y)
	}
	return x.fitted(c.X.Range), y.fitted(c.Y.Range)
}

type canvas struct{ bytes.Buffer }

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

func (c *canvas) text(x, y float64, attributes, text string) {
	c.add(`<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, attributes, html.EscapeString(text))
}

func (c *canvas) axes(x, y scale, xLabel, yLabel string) {
	for _, tick := range y.ticks() {
		c.add(`<path d="M%g %.1fH%g" stroke="%s"/>`, left, y.place(tick.value), right, grid)
		c.text(left-10, y.place(tick.value)+5, `text-anchor="end" fill="`+muted+`"`, tick.label)
	}
	for _, tick := range x.ticks() {
		c.add(`<path d="M%.1f %gv6" stroke="%s"/>`, x.place(tick.value), bottom, muted)
		c.text(x.place(tick.value), bottom+24, `text-anchor="middle" fill="`+muted+`"`, tick.label)
	}
	c.add(`<path d="M%g %gV%gH%g" fill="none" stroke="%s"/>`, left, top, bottom, right, muted)
	c.text((left+right)/2, bottom+50, `text-anchor="middle" font-size="15"`, xLabel)
	c.text(-(top+bottom)/2, 28, `text-anchor="middle" font-size="15" transform="rotate(-90)"`, yLabel)
}

// key draws one row of the legend.
func (c *canvas) key(row int, label, stroke string, dots bool) {
	y, mark := top+10+26*float64(row), "h26"
	if dots {
		mark = "m3 0h0m10 0h0m10 0h0"
	}
	c.add(`<path d="M%g %g%s" %s/>`, right+20, y, mark, stroke)
	c.text(right+54, y+5, "", label)
}

func wrap(text string, columns int) []string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len([]rune(lines[last]+word)) < columns {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
