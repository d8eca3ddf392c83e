package auto2

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// filtersOf says which states only smooth what they read of others. A filter's drift is linear in itself, its noise is
// free of itself, and it moves no state but another filter.
func filtersOf(m *model.Model) []bool {
	filter, readers := make([]bool, len(m.States)), make([]int, len(m.States))
	reads, fit := make([][]int, len(m.States)), make([]bool, len(m.States))
	for i, s := range m.States {
		nodes := []*expr.Node{s.Drift}
		for _, term := range s.Noise {
			nodes = append(nodes, term.Coefficient)
		}
		reads[i] = slices.DeleteFunc(expr.Vars(nodes...), func(j int) bool { return j == i })
		fit[i] = len(reads[i]) > 0 && !slices.Contains(expr.Vars(nodes[1:]...), i)
		for _, j := range reads[i] {
			readers[j]++
		}
	}
	var peel func(i int)
	peel = func(i int) {
		if filter[i] || readers[i] > 0 || !fit[i] || numeric.Degree(m.States[i].Drift, i) != 1 {
			return
		}
		filter[i] = true
		for _, j := range reads[i] {
			readers[j]--
			peel(j)
		}
	}
	for i := range filter {
		peel(i)
	}
	return filter
}

// relaxed returns a state with its filters where the other states would hold them.
func (s *study) relaxed(x []float64) []float64 {
	const deepest = 4 // filters in a row
	x, spread := slices.Clone(x), s.pilot.Scales()
	for range deepest {
		for i, filter := range s.filters {
			if !filter {
				continue
			}
			old, step, here := x[i], spread[i]+math.Abs(x[i]), s.pilot.Drift(x)[i]
			x[i] += step
			if x[i] = old + step*here/(here-s.pilot.Drift(x)[i]); !numeric.Finite(x[i]) {
				x[i] = old
			}
		}
	}
	return x
}
