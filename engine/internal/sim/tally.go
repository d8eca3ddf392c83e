package sim

import (
	"math"
	"slices"

	"ergolab/engine/internal/kernel"
)

const (
	lineBins  = 256
	planeBins = 128
	// MaxWatched is the dimension up to which every state is traced and has a histogram.
	MaxWatched = 8
	// MaxValueHistograms is how many observables have one.
	MaxValueHistograms = 16
)

// Histogram is a weighted count of one variable, or of two.
type Histogram struct {
	kernel.Binning
	Ranges [2]Range
	Whole  [2]bool // by axis: each bin holds the same number of whole numbers, most often one
	Counts []int64
	Since  int64
}

// Flat reports whether the histogram is of one variable.
func (h *Histogram) Flat() bool { return h.Y.Bins == 1 }

// Total returns the weight counted, in range or not.
func (h *Histogram) Total() float64 {
	var total int64
	for _, count := range h.Counts {
		total += count
	}
	return float64(total)
}

// Quantiles interpolates in a flat histogram. A quantile is NaN if too much lies out of
// range to place it, since the histogram does not know on which side.
func (h *Histogram) Quantiles(levels []float64) []float64 {
	total, outside := h.Total(), float64(h.Counts[h.X.Bins])
	quantiles := make([]float64, len(levels))
	for k, level := range levels {
		quantiles[k] = math.NaN()
		if outside > min(level, 1-level)*total/10 {
			continue
		}
		left := float64(level * (total - outside))
		for i, count := range h.Counts[:h.X.Bins] {
			if left < float64(count) {
				quantiles[k] = h.X.Low + (float64(i)+left/float64(count))/h.X.Scale
				break
			}
			left -= float64(count)
		}
	}
	return quantiles
}

// Tally is the histograms of a run.
type Tally struct {
	Axes, Watched []int
	Histograms    []*Histogram
	Sketches      []*Sketch
}

// All returns the histograms, and then the sketches' counts.
func (t *Tally) All() []*Histogram {
	all := slices.Clone(t.Histograms)
	for _, s := range t.Sketches {
		all = append(all, &s.Histogram)
	}
	return all
}

// choose sets the axes. Histograms that are still wanted keep their counts.
func (t *Tally) choose(axes []int, m *Machine, plan *Plan, now int64) {
	l := m.Layout
	t.Axes, t.Watched = axes, axes
	if l.States <= MaxWatched {
		t.Watched = make([]int, l.States)
		for i := range t.Watched {
			t.Watched[i] = i
		}
	}
	old := t.Histograms
	t.Histograms = nil
	grid := func(variable int, r Range, bins int) kernel.Grid {
		if m.whole(variable) {
			return wholeGrid(variable, r, bins)
		}
		return kernel.Grid{Var: variable, Low: r[0], Scale: float64(bins) / (r[1] - r[0]), Bins: bins}
	}
	keep := func(b kernel.Binning, ranges ...Range) {
		h := &Histogram{Binning: b, Counts: make([]int64, b.Cells()), Since: now}
		copy(h.Ranges[:], ranges)
		for k, g := range []kernel.Grid{b.X, b.Y}[:len(ranges)] {
			if h.Whole[k] = m.whole(g.Var); h.Whole[k] {
				h.Ranges[k] = Range{g.Low, g.Low + float64(float64(g.Bins)*math.Round(1/g.Scale))}
			}
		}
		if i := slices.IndexFunc(old, func(h *Histogram) bool { return h.Binning == b }); i >= 0 {
			h = old[i]
		}
		t.Histograms = append(t.Histograms, h)
	}
	line := func(variable int, r Range) {
		if r[0] < r[1] {
			keep(kernel.Binning{X: grid(variable, r, lineBins), Y: kernel.Grid{Var: variable, Bins: 1}}, r)
		}
	}
	for _, i := range t.Watched {
		line(i, plan.StateRanges[i])
	}
	for k, r := range plan.ValueRanges[:min(len(plan.ValueRanges), MaxValueHistograms)] {
		line(l.Values+k, r)
	}
	for a, i := range axes {
		for _, j := range axes[a+1:] {
			x, y := plan.StateRanges[i], plan.StateRanges[j]
			keep(kernel.Binning{X: grid(i, x, planeBins), Y: grid(j, y, planeBins)}, x, y)
		}
	}
}

func (t *Tally) binnings() []kernel.Binning {
	binnings := make([]kernel.Binning, len(t.All()))
	for i, h := range t.All() {
		binnings[i] = h.Binning
	}
	return binnings
}

func (t *Tally) add(counts []int64) {
	for _, h := range t.All() {
		for i, count := range counts[:len(h.Counts)] {
			h.Counts[i] += count
		}
		counts = counts[len(h.Counts):]
	}
}

func (t *Tally) restart(now int64) {
	for _, h := range t.All() {
		clear(h.Counts)
		h.Since = now
	}
}
