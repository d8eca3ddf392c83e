package split

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/scheme"
)

// The radius about a well is the root of twice the energy, in units of kT. In general that is only known
// for the well's harmonic approximation, as the Mahalanobis distance. Inertia needs the true one: an orbit
// in an anharmonic well would otherwise swing across several levels, and luck would pass for progress.

// maxWhitened is the dimension up to which a radius allows for the correlations between states, or for the true energy.
const maxWhitened = 8

// firstWhitened returns the first column of a row of the whitening matrix, which is triangular or diagonal.
func firstWhitened(row, states int) int {
	if states > maxWhitened {
		return row
	}
	return 0
}

// momentaOf returns the momentum of each position and none for the other states, or nil if the radius cannot be the true energy.
func momentaOf(m *model.Model) (momenta []int) {
	position := scheme.Positions(m)
	if len(position) > maxWhitened {
		return nil
	}
	for i, is := range position {
		speeds := expr.Vars(m.States[i].Drift)
		switch {
		case !is:
			momenta = append(momenta, none)
		case len(speeds) > 1 || slices.Contains(momenta, speeds[0]):
			return nil
		default:
			momenta = append(momenta, speeds[0])
		}
	}
	return momenta
}

// metric returns the parameters of the radius about a well.
func (p *program) metric(w *Well) []float64 {
	if p.momenta != nil {
		return w.sharpness
	}
	return w.whitening
}

// mahalanobis returns the square of the radius, for some offsets from the well's centre.
func (e *extension) mahalanobis(z []*expr.Node) *expr.Node {
	var white []*expr.Node
	for i := range z {
		white = append(white, e.combination(z[firstWhitened(i, len(z)):i+1]))
	}
	return e.Dot(white, white)
}

// energy is like mahalanobis. The potential is the work against the force at rest, along the line from the centre,
// by Gauss's rule of three points. Only the uphill part counts, so that beyond a barrier a walker stays far from home.
func (e *extension) energy(z []*expr.Node, momenta []int) *expr.Node {
	var terms, sharpness []*expr.Node
	for i := range z {
		if sharpness = append(sharpness, e.param()); momenta[i] == none {
			white := e.Mul(z[i], sharpness[i])
			terms = append(terms, e.Mul(white, white))
		}
	}
	for k, weight := range []float64{5.0 / 18, 8.0 / 18, 5.0 / 18} {
		back := 0.5 + float64(float64(k-1)*math.Sqrt(0.15))
		forces := e.Substitute(e.model.Drift(), func(leaf *expr.Node) *expr.Node {
			switch {
			case leaf.Op != expr.Var:
				return nil
			case momenta[leaf.Index] == none:
				return e.Sub(leaf, z[leaf.Index])
			}
			return e.Sub(leaf, e.Scale(back, z[leaf.Index]))
		})
		var works []*expr.Node
		for q, p := range momenta {
			if p != none { // equipartition gives each pair its weight
				share := e.Div(e.Mul(sharpness[p], sharpness[p]), e.Diff(e.model.States[q].Drift, e.Var(p)))
				works = append(works, e.Mul(share, e.Mul(forces[p], z[q])))
			}
		}
		terms = append(terms, e.Max(e.Scale(-2*weight, e.Sum(works...)), e.Const(0)))
	}
	return e.Sum(terms...)
}
