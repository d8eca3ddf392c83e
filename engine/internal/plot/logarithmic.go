package plot

import (
	"math"

	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// LogHistograms draws the sketches of positive variables, in bins of equal width in the logarithm.
func LogHistograms(p *result.Plots, m *sim.Machine, sketches []*sim.Sketch) {
	const (
		bins = 128
		// unseen is the weight left out at each end, where a run has few samples.
		unseen = 1e-5
	)
	p.LogHistograms = nil
	for _, s := range sketches {
		if least, _ := s.Quantile(unseen, sim.Both); !(least >= 0) {
			continue
		}
		// The cell next to zero has no place on a logarithmic axis, and counts as outside.
		const first = scheme.SketchCells/2 + 1
		var total, above float64
		for cell := range scheme.SketchCells {
			if total += s.Weight(cell, sim.Both); cell >= first {
				above += s.Weight(cell, sim.Both)
			}
		}
		low, _ := s.Quantile(1-float64(above/total*(1-unseen)), sim.Both)
		high, _ := s.Quantile(1-unseen, sim.Both)
		if !(low > 0 && high > 4*low) {
			continue
		}
		// below returns the share under a value. Its values must increase from call to call.
		cell, passed := first, total-above
		below := func(v float64) float64 {
			for ; cell < scheme.SketchCells-1 && s.Edge(cell+1) <= v; cell++ {
				passed += s.Weight(cell, sim.Both)
			}
			return (passed + float64(s.Weight(cell, sim.Both)*((v-s.Edge(cell))/(s.Edge(cell+1)-s.Edge(cell))))) / total
		}
		ratio := high / low
		for range 7 { // the 128th root
			ratio = math.Sqrt(ratio)
		}
		h := result.Histogram{
			X:          result.Axis{Name: m.NameOf(s.Of), Low: result.Number(low), High: result.Number(high), Bins: bins, Log: true},
			Observable: s.Of >= m.Layout.States, Since: s.Since, Outside: 1,
		}
		for edge, share := low, below(low); len(h.Density) < bins; {
			next := float64(edge * ratio)
			inside := below(next) - share
			h.Density, h.Outside = append(h.Density, result.Number(inside/(next-edge))), h.Outside-result.Number(inside)
			edge, share = next, share+inside
		}
		p.LogHistograms = append(p.LogHistograms, h)
	}
}
