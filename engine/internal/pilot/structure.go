package pilot

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/sim"
)

// What the form of the equations tells the pilot.

// reachedByNoise says which states feel the noise, directly or through others.
func reachedByNoise(m *sim.Machine) []bool {
	users := map[*expr.Node][]*expr.Node{}
	expr.Walk(m.Model.Drift(), (*expr.Node).Uniform, func(n *expr.Node) {
		for _, operand := range n.Operands() {
			users[operand] = append(users[operand], n)
		}
	})
	var front []*expr.Node
	for i, s := range m.Model.States {
		state := m.Model.Graph.Var(i)
		if users[s.Drift] = append(users[s.Drift], state); len(s.Noise) > 0 {
			front = append(front, state)
		}
	}
	noisy, reached := make([]bool, m.Layout.States), map[*expr.Node]bool{}
	for ; len(front) > 0; front = front[1:] {
		if n := front[0]; !reached[n] {
			reached[n], front = true, append(front, users[n]...)
			if n.Op == expr.Var {
				noisy[n.Index] = true
			}
		}
	}
	return noisy
}

// Rough reports whether walls, truncation or a jump in the coefficients bring the weak
// order down to about one.
func Rough(m *sim.Machine) bool {
	for _, s := range m.Model.States {
		if s.Positive || s.Low != nil || s.High != nil {
			return true
		}
	}
	found := false
	expr.Walk(append(m.Model.Drift(), m.Model.Coefficients()...), (*expr.Node).Uniform, func(n *expr.Node) {
		found = found || n.Op == expr.Select || n.Op == expr.Floor || n.Op == expr.Round || n.Op == expr.Call && n.Func.Rough
	})
	return found
}

// free reports whether nothing in the model depends on where the states are. It then has no
// scale, and the step would grow with the chains' spread for ever.
func (p *Pilot) free() bool {
	return !p.Model.HasEvents() && (p.Scaleless || len(expr.Vars(append(p.Model.Drift(), p.Model.Coefficients()...)...)) == 0) &&
		!slices.ContainsFunc(p.Low, numeric.Finite) && !slices.ContainsFunc(p.High, numeric.Finite)
}

// timed reports whether the coefficients depend on t.
func (p *Pilot) timed() bool {
	return slices.ContainsFunc(append(p.Model.Drift(), p.Model.Coefficients()...), func(n *expr.Node) bool {
		return n.Depends&expr.OnTime != 0
	})
}

// Turn returns the change in a node's first operand after which the node repeats, or takes its next
// step as floor does; or nil.
func Turn(g *expr.Graph, n *expr.Node) *expr.Node {
	switch {
	case n.Op == expr.Floor || n.Op == expr.Round:
		return g.Const(1)
	case n.Op != expr.Call:
	case n.Func.Name == "mod":
		return n.B
	case n.Func.Name == "sin" || n.Func.Name == "cos" || n.Func.Name == "tan":
		return g.Const(2 * math.Pi)
	}
	return nil
}
