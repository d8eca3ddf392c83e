package auto2

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe/events"
)

// spreadPhases starts the chains at different times, if the model is forced periodically. A run
// ends part of the way through a period. If all the chains did so together, the error would be
// common to them, and their scatter would not show it.
func (s *study) spreadPhases() {
	const golden = 0.6180339887498949 // its multiples fill a period evenly, for any number of them
	period := s.longestPeriod()
	if period == 0 || s.Settings.Estimator != "average" || s.Settings.Starts != "apart" {
		return
	}
	for k := range min(s.Settings.Chains, 1024) {
		// Whole periods are added too, which scatters the phases of any other frequencies.
		s.Chains.Phases = append(s.Chains.Phases, period*(float64(k%16)+math.Mod(float64(float64(k)*golden), 1)))
	}
	s.explain("The model is forced with a period of %.4g, so the chains start at different phases of it.", period)
}

// longestPeriod returns the longest period of the sines, cosines and remainders of t, or 0.
func (s *study) longestPeriod() (period float64) {
	m := s.Model
	roots := slices.Concat(m.Drift(), m.Coefficients(), events.Triggers(m))
	for _, f := range s.Observables {
		roots = append(roots, f.Value)
	}
	expr.Walk(roots, func(n *expr.Node) bool { return n.Depends&expr.OnTime == 0 }, func(n *expr.Node) {
		turn := pilot.Turn(m.Graph, n)
		if turn == nil {
			return
		}
		if own := m.Graph.Div(turn, m.Graph.Diff(n.A, m.Graph.Time())); own.Uniform() {
			if v := math.Abs(expr.Eval(own, &expr.Point{Params: m.Values()})); numeric.Finite(v) {
				period = max(period, v)
			}
		}
	})
	return period
}
