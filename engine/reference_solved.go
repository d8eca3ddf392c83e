//go:build !firstview

package engine

import (
	"context"

	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/reference"
	"ergolab/internal/settings"
)

// Reference works out what it can from the model's equations alone: the observables' values, and the
// densities of the states on the axes of Plots, as averages over each bin. Whatever it cannot verify, it
// leaves out. It does not depend on the steps taken, so ask again only after SetAxes. Where there is no
// exact law it solves the Fokker–Planck equation of one state or two, which takes about a second.
func (l *Lab) Reference() Reference {
	r, _ := reference.Derive(context.Background(), l.plan.Model, l.views()) // its only error is the context's
	return r
}

// mostBins is the most bins along an axis of a view.
const mostBins = 2048

// ReferenceOn is Lab.Reference with no lab. Each view is one axis or two, of states.
func ReferenceOn(ctx context.Context, e Experiment, views [][]Axis) (Reference, error) {
	s, err := resolve(e)
	if err != nil {
		return Reference{}, err
	}
	indexed := make([][]exact.Axis, len(views))
	for i, view := range views {
		if indexed[i], err = indexView(s, view); err != nil {
			return Reference{}, err
		}
	}
	return reference.Derive(ctx, s.Model, indexed)
}

func indexView(s *recipe.Setup, view []Axis) ([]exact.Axis, error) {
	names, sound := make([]string, len(view)), len(view) == 1 || len(view) == 2
	for k, a := range view {
		names[k], sound = a.Name, sound && a.Low < a.High && a.Bins >= 1 && a.Bins <= mostBins
	}
	if !sound {
		return nil, settings.Complaint("axes", "Give one axis or two, each with low below high.", "A view needs a range of each state, with 1 to %d bins.", mostBins)
	}
	states, err := recipe.AxesNamed(s.Model, names)
	if err != nil {
		return nil, err
	}
	indexed := make([]exact.Axis, len(view))
	for k, a := range view {
		indexed[k] = exact.Axis{State: states[k], Low: float64(a.Low), High: float64(a.High), Bins: a.Bins}
	}
	return indexed, nil
}
