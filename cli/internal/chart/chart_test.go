package chart

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"ergolab/engine"
)

func TestTicksAreRoundNumbers(t *testing.T) {
	for want, s := range map[string]scale{
		"760 780 800 820 840 860 880 900": {low: 761, high: 899},
		"−0.10 −0.05 0.00 0.05 0.10 0.15": {low: -0.07, high: 0.14},
		"0 2×10⁶ 4×10⁶ 6×10⁶ 8×10⁶ 10⁷":   {low: 1, high: 1e7},
		"2.0 2.5 3.0 3.5 4.0":             {low: 3, high: 3},
		"0.0 0.2 0.4 0.6 0.8 1.0":         {low: math.Inf(1), high: math.Inf(-1)},
	} {
		var labels []string
		for _, tick := range s.fitted(nil).ticks() {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestThinningKeepsASpikeAndAGap(t *testing.T) {
	s := Series{X: make(engine.Series, 100000), Y: make(engine.Series, 100000)}
	for i := range s.X {
		s.X[i] = engine.Number(i)
	}
	s.Y[31416], s.Y[70000] = 1, engine.Number(math.NaN())
	path := trace(s, scale{0, 100000, 0, 100}, scale{0, 1, 0, 777})
	if !strings.Contains(path, "31.4 777.0") || strings.Count(path, "M") != 2 || strings.Count(path, "L") > 404 {
		t.Error(path)
	}
}

func TestMarkupStaysText(t *testing.T) {
	const title = `</text><script>&`
	var drawn struct {
		Text []string `xml:"text"`
	}
	if err := xml.Unmarshal(Chart{Title: title, Caption: title}.SVG(), &drawn); err != nil || !slices.Contains(drawn.Text, title) {
		t.Errorf("%q, %v", drawn.Text, err)
	}
}
