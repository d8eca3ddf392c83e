package trial

import (
	"math"
	"slices"

	"ergolab/engine/internal/result"
)

// Histogram returns the density of some times, as a share of total, from 0 to where nearly all of them are.
func Histogram(name string, times []float64, total float64) result.Histogram {
	sorted := slices.Sorted(slices.Values(times))
	bins, high := min(max(int(math.Sqrt(float64(len(times)))), 8), 80), 1.0
	if n := len(sorted); n > 0 && sorted[n-1] > 0 {
		// A heavy tail must not squeeze the bulk into one bin.
		if high = 1.05 * min(sorted[n-1-n/200], 8*sorted[n*3/4]); high == 0 {
			high = 1.05 * sorted[n-1]
		}
	}
	h := result.Histogram{X: result.Axis{Name: name, High: result.Number(high), Bins: bins}, Density: make(result.Series, bins), Outside: 1}
	for _, t := range sorted {
		if bin := t / high * float64(bins); bin < float64(bins) {
			h.Density[int(bin)] += result.Number(float64(bins) / (high * total))
			h.Outside = max(h.Outside-result.Number(1/total), 0)
		}
	}
	return h
}
