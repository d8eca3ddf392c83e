package mean

import (
	"math"

	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
)

var quantileLevels = []float64{0.025, 0.25, 0.5, 0.75, 0.975}

func (q *Question) addQuantiles(observables []result.Observable) {
	for _, h := range q.Run.Histograms {
		k := h.X.Var - q.Run.Layout.Values
		if !h.Flat() || k < 0 || !numeric.Finite(float64(observables[k].Mean)) || q.Settings.Estimator != "average" {
			continue
		}
		for _, value := range h.Quantiles(quantileLevels) {
			if observables[k].SD == 0 { // finer than any bin
				value = float64(observables[k].Mean)
			}
			if h.Whole[0] {
				value = math.Floor(value + 0.5)
			}
			observables[k].Quantiles = append(observables[k].Quantiles, result.Number(value))
		}
	}
}
