package rare

import (
	"math"
	"slices"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/split"
)

// Draw implements trial.Estimator. It redraws the plain run's histograms and averages, and leaves its path.
func (m *means) Draw(p *result.Plots) {
	m.drawCurves(&p.Curves)
	if len(m.samples) < m.net.Count() {
		return
	}
	weights := m.net.Guess()
	if found := m.pool(false, func(r replica) []split.Tally { return r.total }).whole.Weights; numeric.Finite(numeric.Norm(found)) {
		weights = found
	}
	weights = weights[split.FirstWell:]
	for _, histograms := range [][]result.Histogram{p.Histograms, p.LogHistograms} {
		for i := range histograms {
			h := &histograms[i]
			h.Density, h.Outside = m.density(weights, m.column(h.X.Name, h.Observable), 0, [2]result.Axis{h.X})
		}
	}
	for i := range p.Planes {
		h := &p.Planes[i]
		h.Density, h.Outside = m.density(weights, m.column(h.X.Name, false), m.column(h.Y.Name, false), [2]result.Axis{h.X, h.Y})
	}
}

func (m *means) column(name string, observable bool) int {
	if observable {
		return len(m.Model.States) + slices.IndexFunc(m.outputs, func(o output) bool { return o.name == name })
	}
	return slices.IndexFunc(m.Model.States, func(s model.State) bool { return s.Name == name })
}

// place returns where a value lies on an axis, in bins. An axis with no bins holds everything in its first.
func place(a result.Axis, v float64) float64 {
	low, high := float64(a.Low), float64(a.High)
	switch {
	case a.Bins == 0:
		return 0
	case a.Log:
		return math.Log(v/low) / math.Log(high/low) * float64(a.Bins)
	}
	return (v - low) / (high - low) * float64(a.Bins)
}

func width(a result.Axis, bin int) float64 {
	low, high, bins := float64(a.Low), float64(a.High), float64(a.Bins)
	switch {
	case a.Bins == 0:
		return 1
	case a.Log:
		return low * (math.Pow(high/low, float64(bin+1)/bins) - math.Pow(high/low, float64(bin)/bins))
	}
	return (high - low) / bins
}

// density mixes the wells' histograms of one column, or of two.
func (m *means) density(weights []float64, x, y int, axes [2]result.Axis) (result.Series, result.Number) {
	columns, rows := axes[0].Bins, max(axes[1].Bins, 1)
	key := binning{x, y, axes}
	if m.binned[key] == nil {
		for _, s := range m.samples {
			shares := make([]float64, columns*rows+1)
			for k, weight := range s.Weights {
				cell := columns * rows
				if i, j := place(axes[0], s.Columns[x][k]), place(axes[1], s.Columns[y][k]); i >= 0 && i < float64(columns) && j >= 0 && j < float64(rows) {
					cell = int(j)*columns + int(i)
				}
				shares[cell] += weight
			}
			m.binned[key] = append(m.binned[key], shares)
		}
	}
	mixed := make([]float64, columns*rows+1)
	for well, shares := range m.binned[key] {
		numeric.AddScaled(mixed, weights[well], shares)
	}
	density := make(result.Series, columns*rows)
	for cell := range density {
		density[cell] = result.Number(mixed[cell] / (width(axes[0], cell%columns) * width(axes[1], 0)))
	}
	return density, result.Number(mixed[len(density)])
}

type binning struct {
	x, y int
	axes [2]result.Axis
}

// drawCurves gives each row of the plain run the estimate from the same share of the work so far, and
// the last row the latest.
func (e *estimator) drawCurves(c *result.Curves) {
	c.Slope = -0.5
	for k := range e.outputs {
		rows, nan := len(c.Step), result.Number(math.NaN())
		band, seen := result.Band{Mean: make(result.Series, rows), Low: make(result.Series, rows), High: make(result.Series, rows)}, 0
		for i, step := range c.Step {
			for seen < len(e.history) && e.history[seen][0] <= float64(step/c.Step[rows-1])*e.history[len(e.history)-1][0] {
				seen++
			}
			if band.Mean[i], band.Low[i], band.High[i] = nan, nan, nan; seen > 0 {
				row := result.SeriesOf(e.history[seen-1][1+3*k:][:3])
				band.Mean[i], band.Low[i], band.High[i] = row[0], row[1], row[2]
			}
		}
		c.Observables[k].Average = band
	}
}
