package engine

import (
	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/result"
)

// Reference derives the stationary law from the model, where it can: the observables'
// means, and the densities of the states on the axes of Plots, as averages over each bin.
// Whatever it cannot derive and verify, it leaves out. It does not depend on the steps
// taken, so ask again only after SetAxes.
func (l *Lab) Reference() Reference {
	axis := func(a exact.Axis) Axis {
		return Axis{Name: l.run.NameOf(a.State), Low: Number(a.Low), High: Number(a.High), Bins: a.Bins}
	}
	var views [][]exact.Axis
	for _, h := range l.run.Histograms {
		view := []exact.Axis{{State: h.X.Var, Low: h.Ranges[0][0], High: h.Ranges[0][1], Bins: h.X.Bins}}
		if !h.Flat() {
			view = append(view, exact.Axis{State: h.Y.Var, Low: h.Ranges[1][0], High: h.Ranges[1][1], Bins: h.Y.Bins})
		}
		if h.X.Var < len(l.plan.Model.States) {
			views = append(views, view)
		}
	}

	found := exact.Derive(l.plan.Model, views)
	r := Reference{Basis: found.Basis, Means: map[string]Number{}, Histograms: []Histogram{}, Planes: []Plane{}}
	for name, mean := range found.Means {
		r.Means[name] = Number(mean)
	}
	for i, view := range views {
		density, cell, inside := found.Densities[i], 1.0, 0.0
		for _, a := range view {
			cell *= (a.High - a.Low) / float64(a.Bins)
		}
		for _, v := range density {
			inside += v * cell
		}
		switch outside := Number(max(1-inside, 0)); {
		case density == nil:
		case len(view) == 1:
			r.Histograms = append(r.Histograms, Histogram{X: axis(view[0]), Density: result.SeriesOf(density), Outside: outside})
		default:
			r.Planes = append(r.Planes, Plane{X: axis(view[0]), Y: axis(view[1]), Density: result.SeriesOf(density), Outside: outside})
		}
	}
	return r
}
