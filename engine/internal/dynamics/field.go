// Package dynamics works out the pictures of a model with one state or two: its phase portrait, its probability
// current, and a cloud of particles with its density in time. Nothing here feeds an estimate.
package dynamics

import (
	"errors"
	"math"
	"slices"

	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
)

type (
	number = result.Number
	series = result.Series
	point  = [2]float64
)

// Region holds a range of each state.
type Region []numeric.Interval

// field is a model's drift, at t = 0. With one state, the second entry of a point is always 0.
type field struct {
	*numeric.System
	units           numeric.Units
	drift, jacobian *expr.Tape
	// roughness gives Σ (∂σ/∂x)², the rate at which the noise changes itself.
	roughness *expr.Tape
	variance  *expr.Tape // σ² of the first state
}

func newField(m *model.Model) (*field, error) {
	if len(m.States) > 2 {
		return nil, errors.New("this needs a model with one state or two")
	}
	f := &field{}
	return f, expr.Bounded(func() {
		f.System = numeric.Freeze(m)
		f.units = f.Units()
		g := f.Graph
		drift := append(f.Drift(), g.Const(0))[:2]
		f.drift, f.jacobian = expr.NewTape(drift...), expr.NewTape(slices.Concat(numeric.Slopes(g, drift[0], 2), numeric.Slopes(g, drift[1], 2))...)
		var squares []*expr.Node
		for i, s := range f.States {
			for _, term := range s.Noise {
				slope := g.Diff(term.Coefficient, g.Var(i))
				squares = append(squares, g.Mul(slope, slope))
			}
		}
		f.roughness, f.variance = expr.NewTape(g.Sum(squares...)), expr.NewTape(f.Covariance(0, 0))
	})
}

func (f *field) evaluate(tape *expr.Tape, x point) []float64 {
	for k, s := range f.States {
		if s.Positive {
			x[k] = max(x[k], 0)
		}
	}
	return tape.Eval(&expr.Point{Vars: x[:]})
}

func (f *field) at(x point) point { return point(f.evaluate(f.drift, x)) }

// eigenvalues returns those of the drift's Jacobian, the rightmost first.
func (f *field) eigenvalues(x point) []complex128 {
	j := f.evaluate(f.jacobian, x)
	if len(f.States) == 1 {
		return []complex128{complex(j[0], 0)}
	}
	half := (j[0] + j[3]) / 2
	discriminant := half*half - (j[0]*j[3] - j[1]*j[2])
	root := math.Sqrt(math.Abs(discriminant))
	if discriminant < 0 {
		return []complex128{complex(half, root), complex(half, -root)}
	}
	return []complex128{complex(half+root, 0), complex(half-root, 0)}
}

func (f *field) start() (x point) {
	for k, s := range f.States {
		x[k] = s.Start.Value
	}
	return x
}

// hull returns the region grown to hold a point, with a share of its width to spare.
func (r Region) hull(x point, spare float64) Region {
	grown := slices.Clone(r)
	for k, in := range r {
		margin := spare * (max(in.High, x[k]) - min(in.Low, x[k]))
		grown[k] = numeric.Interval{Low: min(in.Low, x[k]-margin), High: max(in.High, x[k]+margin)}
	}
	return grown
}

func (r Region) holds(x point) bool {
	for k, in := range r {
		if in.Clamp(x[k]) != x[k] {
			return false
		}
	}
	return true
}

// framed returns a region fit to draw: within the states' domains, not empty, and with round ends, so that
// it stays put while a slider moves a little.
func (f *field) framed(r Region) Region {
	framed := slices.Clone(r)
	for k, in := range r {
		if !(in.High-in.Low > 1e-6*f.units.Sizes[k]) {
			in = numeric.Interval{Low: in.Low - f.units.Sizes[k], High: in.High + f.units.Sizes[k]}
		}
		unit := roundNumber((in.High - in.Low) / 16)
		in = numeric.Interval{Low: f.Domain[k].Clamp(unit * math.Floor(in.Low/unit)), High: f.Domain[k].Clamp(unit * math.Ceil(in.High/unit))}
		if framed[k] = in; f.States[k].Angle {
			framed[k] = f.Domain[k]
		}
	}
	return framed
}

// roundNumber returns the nearest of 1, 2 and 5 times a power of ten.
func roundNumber(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	nearest := slices.MinFunc([]float64{1, 2, 5, 10}, func(a, b float64) int {
		return int(math.Copysign(1, math.Abs(math.Log(a*power/v))-math.Abs(math.Log(b*power/v))))
	})
	return numeric.Rounded(nearest*power, 1)
}

// middles returns the middles of the cells when each side is cut into some bins, with the first state varying fastest.
func (r Region) middles(bins int) []point {
	points := make([]point, int(math.Pow(float64(bins), float64(len(r)))))
	for i := range points {
		for k, in := range r {
			points[i][k] = in.Low + (in.High-in.Low)*(float64([]int{i % bins, i / bins}[k])+0.5)/float64(bins)
		}
	}
	return points
}

func (r Region) view(bins int) (view []exact.Axis) {
	for k, in := range r {
		view = append(view, exact.Axis{State: k, Low: in.Low, High: in.High, Bins: bins})
	}
	return view
}

func (f *field) axes(r Region, bins int) (axes []result.Axis) {
	for k, in := range r {
		axes = append(axes, result.Axis{Name: f.States[k].Name, Low: number(in.Low), High: number(in.High), Bins: bins})
	}
	return axes
}

// Arrows is a vector field, with (U, V) at (X, Y). For one state, Y and V are 0.
type Arrows struct {
	X series `json:"x"`
	Y series `json:"y"`
	U series `json:"u"`
	V series `json:"v"`
}

func (a *Arrows) add(x, v point) {
	if numeric.Finite(v[0] + v[1]) {
		a.X, a.Y, a.U, a.V = append(a.X, number(x[0])), append(a.Y, number(x[1])), append(a.U, number(v[0])), append(a.V, number(v[1]))
	}
}
