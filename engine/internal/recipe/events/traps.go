package events

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/pilot"
)

// traps finds the counts that can die out: some jump lowers them, and at 0 every jump that changes them has stopped.
func traps(m *model.Model, origin []float64) (found []pilot.Trap) {
	g, at := m.Graph, &expr.Point{Params: m.Values()}
	falls, leaves := make([]bool, len(m.States)), make([]bool, len(m.States))
	for _, e := range m.Events {
		for _, change := range e.Changes {
			i, shift := change.State, change.Shift(g)
			if !m.States[i].Whole || leaves[i] {
				continue
			}
			falls[i] = falls[i] || shift != nil && shift.Uniform() && expr.Eval(shift, at) < 0
			leaves[i] = e.Rate == nil || !g.Substitute([]*expr.Node{e.Rate}, func(leaf *expr.Node) *expr.Node {
				if leaf == g.Var(i) {
					return g.Const(0)
				}
				return nil
			})[0].Is(0)
		}
	}
	for i := range m.States {
		if falls[i] && !leaves[i] && origin[i] > 0 {
			found = append(found, pilot.Trap{State: i, Side: 1})
		}
	}
	return found
}

func (t *Tuner) trapped(x []float64) bool {
	return slices.ContainsFunc(t.Traps, func(trap pilot.Trap) bool { return x[trap.State] <= trap.At })
}
