package fokker

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// equation is ∂p/∂t = −∇·J for one state or two, with J = (b − ∇·D) p − D ∇p and D = σσᵀ/2.
type equation struct {
	*numeric.System
	states []int
	charts [2]*chart
	tape   *expr.Tape // b, D and ∇·D
	cost   int        // of the tape
	point  expr.Point
}

// coefficients are the equation's at a point, in some coordinates.
type coefficients struct {
	drift     vector // Itô's
	velocity  vector // what multiplies p in J
	diffusion [2]vector
}

// newEquation must be called inside expr.Bounded.
func newEquation(s *numeric.System, states []int) *equation {
	e := &equation{System: s, states: states, point: expr.Point{Vars: make([]float64, len(s.States))}}
	g := s.Graph
	roots := slices.Repeat([]*expr.Node{g.Const(0)}, 8)
	for i, row := range states {
		roots[i] = e.seen(s.States[row].Drift)
		for j, column := range states {
			roots[2+2*i+j] = e.seen(g.Scale(0.5, s.Covariance(row, column)))
			roots[6+i] = g.Add(roots[6+i], g.Diff(roots[2+2*i+j], g.Var(column)))
		}
	}
	e.tape, e.cost = expr.NewTape(roots...), numeric.Cost(roots...)
	e.chooseCharts()
	return e
}

// seen returns an expression as a run evaluates it, with max(u, 0) for a positive state u.
func (e *equation) seen(n *expr.Node) *expr.Node {
	g, clipped := e.Graph, map[int]*expr.Node{}
	for _, i := range e.states {
		if e.States[i].Positive {
			clipped[i] = g.Max(g.Var(i), g.Const(0))
		}
	}
	return numeric.Replace(g, clipped, n)[0]
}

func (e *equation) evaluate(tape *expr.Tape, x vector) []float64 {
	for k, i := range e.states {
		e.point.Vars[i] = x[k]
	}
	return tape.Eval(&e.point)
}

// transformed returns the coefficients at x in coordinates u, given dx/du and (d²x/du²)/(dx/du).
func (e *equation) transformed(x, slope, bend vector) (c coefficients) {
	v := e.evaluate(e.tape, x)
	for i := range e.states {
		divergence := v[6+i]
		if math.IsNaN(divergence) { // the derivative of √u · √u where u is held at 0
			divergence = 0
		}
		c.velocity[i] = (v[i] - divergence) / slope[i]
		for j := range e.states {
			c.diffusion[i][j] = v[2+2*i+j] / slope[i] / slope[j]
			c.velocity[i] += c.diffusion[i][j] * bend[j]
		}
		c.drift[i] = v[i]/slope[i] - c.diffusion[i][i]*bend[i]
	}
	return c
}

func (e *equation) onGrid(g *grid, u vector) coefficients {
	var x, slope, bend vector
	for k := range e.states {
		x[k], slope[k], bend[k] = g[k].place(u[k])
	}
	return e.transformed(x, slope, bend)
}

func (e *equation) inCharts(y vector) coefficients {
	var x, slope, bend vector
	for k := range e.states {
		x[k], slope[k], bend[k] = e.charts[k].place(y[k])
	}
	return e.transformed(x, slope, bend)
}

func (e *equation) start() (x vector) {
	for k, i := range e.states {
		x[k] = e.States[i].Start.Value
	}
	return x
}

// position returns x at y.
func (e *equation) position(y vector) (x vector) {
	for k := range e.states {
		x[k], _, _ = e.charts[k].place(y[k])
	}
	return x
}

// coordinates returns y for a point, which is first moved off any open end.
func (e *equation) coordinates(x vector) (y vector) {
	for k := range e.states {
		if y[k] = e.charts[k].coordinate(x[k]); !numeric.Finite(y[k]) {
			y[k] = math.Copysign(10, y[k])
		}
		y[k] = e.charts[k].confine(y[k])
	}
	return y
}

// chooseCharts finds the ends that the noise cannot cross. They need not be declared: a population
// stays above 0, and a share below 1, because the noise vanishes there and the drift does not point out.
func (e *equation) chooseCharts() {
	whole := numeric.Interval{Low: math.Inf(-1), High: math.Inf(1)}
	sizes, start := e.Units().Sizes, e.start()
	e.charts[1] = &chart{open: whole, walls: numeric.Interval{Low: -1, High: 1}, size: 1} // stands in for a second state
	for k, i := range e.states {
		low, high := e.States[i].Walls(&expr.Point{})
		e.charts[k] = &chart{open: whole, walls: numeric.Interval{Low: low, High: high}, angle: e.States[i].Angle, size: sizes[i]}
	}
	for range e.states { // an end of one state may hold only within those of the other
		for k := range e.states {
			c := e.charts[k]
			for _, end := range []float64{c.walls.Low, c.walls.High, 0, 1, -1} {
				if c.angle || !numeric.Finite(end) || c.walls.Clamp(end) != end {
					continue
				}
				if end <= start[k] && end > c.open.Low && end < min(c.open.High, c.walls.High) && e.holdsBack(k, end, 1) {
					c.open.Low = end
				} else if end >= start[k] && end < c.open.High && end > max(c.open.Low, c.walls.Low) && e.holdsBack(k, end, -1) {
					c.open.High = end
				}
			}
		}
	}
	for _, c := range e.charts {
		if c.reach, c.near = whole, whole; !c.open.Whole() {
			c.size = min(c.size, width(c.open))
			c.reach, c.near = c.within(1e-100*c.size, 1e-12), c.within(1e-5*c.size, 0)
			c.walls, c.size = numeric.Interval{Low: c.coordinate(c.walls.Low), High: c.coordinate(c.walls.High)}, 1
		}
	}
}

// holdsBack reports whether state k cannot cross a value from the side to which inwards points.
func (e *equation) holdsBack(k int, end, inwards float64) bool {
	other := e.charts[1-k]
	for _, multiple := range []float64{-97, -3.1, -0.83, -0.011, 0.013, 0.37, 0.91, 2.9, 101} {
		var x vector
		x[k], x[1-k] = end, other.walls.Clamp(multiple*other.size)
		if other.open.Clamp(x[1-k]) != x[1-k] {
			continue
		}
		// The coefficients at the end, and a hair inside and outside it.
		at := func(side float64) (drift, diffusion, all float64) {
			x[k] = end + side*inwards*1e-9*e.charts[k].size
			v := e.evaluate(e.tape, x)
			return inwards * v[k], v[2+3*k], v[0] + v[1] + v[2] + v[5]
		}
		drift, diffusion, _ := at(0)
		inside, _, _ := at(1)
		_, _, outside := at(-1)
		switch {
		case math.IsInf(drift, 0):
			if inside < 0 {
				return false
			}
		case diffusion > 0 || drift < 0:
			return false
		case drift > 0 && len(e.States[e.states[k]].Noise) == 0 && numeric.Finite(outside) && end != e.charts[k].walls.Low && end != e.charts[k].walls.High:
			return false // it needs no chart, and in a logarithm its drift would have no bound and no noise to smooth it
		}
	}
	return true
}

// brackets returns the columns σ_k of the noise, and their Lie brackets with Stratonovich's drift. Where these
// span the plane, the noise reaches both states (Hörmander's condition). Call it inside expr.Bounded.
func (e *equation) brackets() *expr.Tape {
	g := e.Graph
	along := func(field, direction []*expr.Node) []*expr.Node {
		return g.Directional(field, func(leaf *expr.Node) *expr.Node {
			if k := slices.Index(e.states, leaf.Index); leaf.Op == expr.Var && k >= 0 {
				return direction[k]
			}
			return g.Const(0)
		})
	}
	drift := numeric.Pick(e.Drift(), e.states)
	var columns [][]*expr.Node
	for _, entries := range e.Columns() {
		column := []*expr.Node{g.Const(0), g.Const(0)}
		for _, entry := range entries {
			if k := slices.Index(e.states, entry.State); k >= 0 {
				column[k] = entry.Coefficient
			}
		}
		for k, correction := range along(column, column) {
			drift[k] = g.Sub(drift[k], g.Scale(0.5, correction))
		}
		columns = append(columns, column)
	}
	roots := slices.Concat(columns...)
	for _, column := range columns {
		forth, back := along(drift, column), along(column, drift)
		roots = append(roots, g.Sub(forth[0], back[0]), g.Sub(forth[1], back[1]))
	}
	return expr.NewTape(roots...)
}

// spansPlane reports whether two of some vectors, laid end to end, are not parallel.
func spansPlane(v []float64) bool {
	for i := 0; i < len(v); i += 2 {
		for j := 0; j < i; j += 2 {
			if a, b := v[i]*v[j+1], v[i+1]*v[j]; math.Abs(a-b) > 1e-6*(math.Abs(a)+math.Abs(b)) {
				return true
			}
		}
	}
	return false
}
