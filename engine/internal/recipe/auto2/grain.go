package auto2

import (
	"cmp"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/scheme"
)

// featureTuner sets the step by the rates away from the features, and the grain by those near them.
func (s *study) featureTuner() pilot.Tuner {
	const (
		smoothShare = 0.6 // of the time, taken to be away from the features
		stable      = 0.8 // hλ near them, against the 2 at which Heun's step is not
		looks       = 24
	)
	p := s.pilot
	tape := expr.NewTape(scheme.Slowdown(s.Model, s.options.Features, s.Model.Graph.Noise(0)))
	slowdown := func(x []float64, step float64) float64 {
		at := *p.Place(x)
		at.Noise = []float64{step / p.Knobs.Grain}
		return tape.Eval(&at)[0]
	}
	return func(rows []kernel.Records, chains int, within []float64) float64 {
		type sample struct {
			row, chain int
			nearness   float64 // the slowdown of a much longer step
		}
		var samples []sample
		for k := range min(len(rows)*chains, max(1<<19/p.Cost, 32)) {
			row, chain := k*7%len(rows), (k+k/len(rows))%chains
			samples = append(samples, sample{row, chain, slowdown(p.State(rows[row], chain), 8*p.Knobs.Gamma0)})
		}
		slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.nearness, b.nearness) })
		// Where the features set the step, only the grain can shorten it. A deep, narrow well needs that.
		near, smooth := []float64{0}, samples[:int(smoothShare*float64(len(samples)))]
		for k := len(smooth); k < len(samples); k += 1 + len(samples)/4/looks {
			x := p.State(rows[samples[k].row], samples[k].chain)
			if factor := slowdown(x, p.Knobs.Gamma0); factor > 1 {
				near = append(near, p.Stiffness(x, within)/factor)
			}
		}
		allowed := stable / (p.Knobs.Gamma0 * pilot.Quantile(near, 0.85))
		p.Knobs.Grain = pilot.Round(min(max(p.Knobs.Grain*min(allowed, 2), scheme.CoarsestGrain/8), scheme.CoarsestGrain))

		// Samples beyond an edge have no rates to show.
		inside := slices.DeleteFunc(slices.Clone(smooth), func(s sample) bool { return s.nearness == edgeKind.finest })
		if len(inside) > 0 {
			smooth = inside
		}
		chosen := make([]kernel.Records, len(smooth))
		for k, s := range smooth {
			chosen[k] = kernel.NewRecords(p.Layout.Saved, 1)
			for v := range p.Layout.Saved {
				*chosen[k].At(0, v) = *rows[s.row].At(s.chain, v)
			}
		}
		return p.Rates(chosen, 1, within).HeunStep()
	}
}
