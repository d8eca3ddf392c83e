package engine

import (
	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/reference"
)

// ExactReference is Reference without the numerical solvers, and so is quick.
func (l *Lab) ExactReference() Reference { return reference.Exact(l.plan.Model, l.views()) }

// views returns the bins of the states' histograms.
func (l *Lab) views() (views [][]exact.Axis) {
	for _, h := range l.run.Histograms {
		view := []exact.Axis{{State: h.X.Var, Low: h.Ranges[0][0], High: h.Ranges[0][1], Bins: h.X.Bins}}
		if !h.Flat() {
			view = append(view, exact.Axis{State: h.Y.Var, Low: h.Ranges[1][0], High: h.Ranges[1][1], Bins: h.Y.Bins})
		}
		if h.X.Var < len(l.plan.Model.States) {
			views = append(views, view)
		}
	}
	return views
}
