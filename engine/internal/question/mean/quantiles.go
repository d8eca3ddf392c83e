package mean

import (
	"math"

	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

// A quantile is given only if it is right to 10%. Its bin, its sampling error and the difference
// between the two step sizes must each be within a part of it. Interpolation errs by far less than
// a bin, and the bias is a part of that difference, so together they stay within the 10%.
const (
	widestBin      = 0.1
	widestSampling = 0.07
	widestBias     = 0.1
	// samplingScore is how many standard errors the sampling error is taken to be.
	samplingScore = 3
)

func (q *Question) addQuantiles(a assessment) {
	for _, h := range q.Run.Histograms {
		k := h.X.Var - q.Run.Layout.Values
		if !h.Flat() || k < 0 || !numeric.Finite(float64(a.observables[k].Mean)) || q.Settings.Estimator != "average" {
			continue
		}
		o := &a.observables[k]
		for _, level := range result.QuantileLevels {
			value := float64(o.Mean) // a constant is finer than any bin
			if o.SD != 0 {
				value = q.quantile(h, q.sketchOf(k), level, a.samples[k])
			}
			o.Quantiles = append(o.Quantiles, result.Number(value))
		}
	}
}

// quantile reads the histogram or the sketch, which may be nil, whichever is the finer there. It
// returns NaN for a quantile that is not known well enough.
func (q *Question) quantile(h *sim.Histogram, s *sim.Sketch, level, samples float64) float64 {
	place := func(level float64) (value, width float64) {
		if value, width = h.Quantiles([]float64{level})[0], 1/h.X.Scale; h.Whole[0] {
			return math.Floor(value + 0.5), width - 1
		}
		if s != nil {
			if own, cell := s.Quantile(level, sim.Both); cell < width || math.IsNaN(value) {
				return own, cell
			}
		}
		return value, width
	}
	value, width := place(level)
	size, margin := math.Abs(value), float64(samplingScore*math.Sqrt(level*(1-level)/samples))
	if !(width <= widestBin*size && margin < min(level, 1-level)) {
		return math.NaN()
	}
	low, _ := place(level - margin)
	high, _ := place(level + margin)
	known := max(value-low, high-value) <= widestSampling*size
	if s != nil && q.recorder.TwoLevels() {
		fine, _ := s.Quantile(level, sim.Fine)
		coarse, _ := s.Quantile(level, sim.Coarse)
		known = known && math.Abs(fine-coarse) <= widestBias*size
	}
	if !known {
		return math.NaN()
	}
	return value
}
