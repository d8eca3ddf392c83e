package sim

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
)

// whole reports whether a variable is a state that is always a whole number, or an observable that
// adds such states up.
func (m *Machine) whole(variable int) bool {
	if variable < m.Layout.States {
		return m.Model.States[variable].Whole
	}
	whole := true
	expr.Walk(m.Options.Observables[variable-m.Layout.Values:][:1], nil, func(n *expr.Node) {
		whole = whole && (n.Op == expr.Add || n.Op == expr.Sub || n.Op == expr.Var && m.Model.States[n.Index].Whole)
	})
	return whole
}

// wholeGrid covers the whole numbers in a range with as few in each bin as will fit. There are at
// least two bins, since an axis of one is no axis.
func wholeGrid(variable int, r Range, bins int) kernel.Grid {
	low := math.Ceil(r[0])
	count := max(math.Floor(r[1])-low+1, 2)
	width := math.Ceil(count / float64(bins))
	return kernel.Grid{Var: variable, Low: low - 0.5, Scale: 1 / width, Bins: int(math.Ceil(count / width))}
}
