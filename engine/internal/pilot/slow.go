package pilot

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/sim"
)

// StillMoving says which states have not settled by the end of a run, whose chains began at starts.
//
// At its present drift and noise, a settled state would cover in the run's time far more than
// its distance from its start, and one that has come to rest far less. A state for which the
// two are alike, in most chains, is still on its first journey.
func StillMoving(m *sim.Machine, starts []sim.Start, ends kernel.Records) []bool {
	f, chains := NewField(m), min(len(starts), 32)
	votes := make([]int, m.Layout.States)
	for chain := range chains {
		x, t := m.State(ends, chain), *ends.At(chain, m.Layout.Time)
		f.At.Time = t
		b := f.Drift(x)
		t -= starts[chain].Time
		for i, variance := range f.Variances(x) {
			come, carried, shaken := math.Abs(x[i]-starts[chain].State[i]), math.Abs(b[i])*t, math.Sqrt(variance*t)
			material := max(carried, shaken) > max(come, math.Abs(x[i]-starts[0].State[i]))/50
			if carried < 10*come && shaken < 5*come && material && !m.Model.States[i].Angle {
				votes[i]++
			}
		}
	}
	moving := make([]bool, len(votes))
	for i, count := range votes {
		moving[i] = 5*count > 3*chains
	}
	return moving
}

// Driver returns one of the chosen states on which an expression depends, directly or through
// the equations of others, or −1. A state that acts only as a phase may run on for ever.
func Driver(m *model.Model, value *expr.Node, chosen []bool) int {
	var seen expr.Set
	skip := func(n *expr.Node) bool {
		return n.Depends&expr.OnVar == 0 || seen.Has(n) ||
			n.Op == expr.Call && (n.Func.Name == "sin" || n.Func.Name == "cos" || n.Func.Name == "mod")
	}
	found := -1
	for front := []*expr.Node{value}; len(front) > 0 && found < 0; {
		var next []*expr.Node
		expr.Walk(front, skip, func(n *expr.Node) {
			if seen.Add(n); n.Op != expr.Var {
				return
			}
			if chosen[n.Index] && found < 0 {
				found = n.Index
			}
			next = append(next, m.States[n.Index].Drift)
			for _, term := range m.States[n.Index].Noise {
				next = append(next, term.Coefficient)
			}
		})
		front = next
	}
	return found
}
