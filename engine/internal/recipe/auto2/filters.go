package auto2

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// filtersOf says which states have a drift that is linear in themselves, and move no state but another filter.
func filtersOf(m *model.Model) []bool {
	filter, readers := make([]bool, len(m.States)), make([]int, len(m.States))
	reads := make([][]int, len(m.States))
	for i, s := range m.States {
		nodes := []*expr.Node{s.Drift}
		for _, term := range s.Noise {
			nodes = append(nodes, term.Coefficient)
		}
		reads[i] = slices.DeleteFunc(expr.Vars(nodes...), func(j int) bool { return j == i })
		for _, j := range reads[i] {
			readers[j]++
		}
	}
	var peel func(i int)
	peel = func(i int) {
		if filter[i] || readers[i] > 0 || numeric.Degree(m.States[i].Drift, i) != 1 {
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
