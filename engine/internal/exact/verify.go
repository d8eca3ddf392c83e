package exact

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// newMechanism scatters its points at several multiples of the natural sizes.
func (d *deriver) newMechanism(states []int) *mechanism {
	m := &mechanism{deriver: d, g: d.Graph, states: states}
	for n := range 24 {
		x := make([]float64, len(m.States))
		for i, in := range m.Domain {
			x[i] = math.Ldexp(m.sizes[i]*(0.25+0.75*m.random.Float64()), -[]int{0, 2, -1, 4}[n%4])
			switch {
			case in.Bounded():
				x[i] = in.Low + (in.High-in.Low)*m.random.Float64()
			case numeric.Finite(in.Low):
				x[i] += in.Low
			case numeric.Finite(in.High):
				x[i] = in.High - x[i]
			case m.random.IntN(2) == 0:
				x[i] = -x[i]
			}
		}
		m.points = append(m.points, x)
	}
	return m
}

// residual returns the stationary Fokker–Planck equation divided by the density:
// div v + ⟨v, ∇ψ⟩, where v = b − ½(div D + D ∇ψ) is the velocity of the current.
func (m *mechanism) residual(c candidate) *expr.Node {
	g := m.g
	var terms []*expr.Node
	for _, i := range m.states {
		spread := []*expr.Node{m.divergence(i)}
		for _, j := range m.states {
			spread = append(spread, g.Mul(m.Covariance(i, j), c.slopes[j]))
		}
		velocity := g.Sub(m.drift[i], g.Scale(0.5, g.Sum(spread...)))
		terms = append(terms, g.Diff(velocity, g.Var(i)), g.Mul(velocity, c.slopes[i]))
	}
	return g.Sum(terms...)
}

// What is below this share of the terms that made it is rounding error.
const rounding = 1e-11

// vanishes reports whether f is 0, to within rounding, at all the points.
func (m *mechanism) vanishes(f *expr.Node, points [][]float64) bool {
	tape := expr.NewTape(f, numeric.Magnitudes(m.g, f)[0])
	return !slices.ContainsFunc(points, func(x []float64) bool {
		v := tape.Eval(&expr.Point{Vars: x})
		return !(math.Abs(v[0]) <= rounding*v[1])
	})
}

// dependence returns, for each function, those of the states that really change it. Terms
// that cancel leave states in a formula that do not matter.
func (m *mechanism) dependence(functions []*expr.Node, states []int) [][]int {
	tape := expr.NewTape(append(numeric.Magnitudes(m.g, functions...), functions...)...)
	needs := make([][]int, len(functions))
	for n, x := range m.points[1:] {
		before := slices.Clone(tape.Eval(&expr.Point{Vars: x}))
		for _, j := range states {
			moved := slices.Clone(x)
			moved[j] = m.points[n][j]
			after := tape.Eval(&expr.Point{Vars: moved})
			for k := range functions {
				change := math.Abs(after[len(functions)+k] - before[len(functions)+k])
				if !(change <= 1e-14*(after[k]+before[k])) && !slices.Contains(needs[k], j) {
					needs[k] = append(needs[k], j)
				}
			}
		}
	}
	return needs
}

// conservative reports whether the slopes are those of a function on the domain: their
// integral is 0 round closed paths, and once round each angle. Unlike a test of the curl,
// this sees jumps.
func (m *mechanism) conservative(c candidate) bool {
	slopes := map[int]function{}
	for _, i := range m.states {
		slopes[i] = m.compile(c.slopes[i])
	}
	var sum, size float64
	move := func(i int, to float64) {
		path := panel{m.x[i], to}
		slope := func(x float64) float64 {
			m.x[i] = x
			return slopes[i](m.x)
		}
		sum += path.integrate(slope, accuracy{1e-10, 1e-10, 50, false})
		size += math.Abs(path.integrate(func(x float64) float64 { return math.Abs(slope(x)) }, accuracy{absolute: math.Inf(1)}))
		m.x[i] = to
	}
	closed := func() bool { return math.Abs(sum) <= 1e-8+1e-9*size }
	for n, from := range m.points[:8] {
		copy(m.x, from)
		sum, size = 0, 0
		for _, i := range m.states {
			if m.States[i].Angle {
				m.x[i] = -math.Pi
				move(i, math.Pi)
				if m.x[i] = from[i]; !closed() {
					return false
				}
			}
		}
		if c.value != nil {
			continue
		}
		for _, to := range [][]float64{m.points[n+2], from} {
			for _, i := range m.states {
				move(i, to[i])
			}
		}
		if !closed() {
			return false
		}
	}
	return true
}

// ergodic reports whether a stationary law would be the one that a run finds: the noise
// is smooth and never dies, it reaches every state, and the model stays defined.
func (m *mechanism) ergodic() bool {
	g := m.g
	noisy := slices.DeleteFunc(slices.Clone(m.states), func(i int) bool { return len(m.States[i].Noise) == 0 })
	var margins []*expr.Node
	for _, guard := range m.Guards {
		margins = append(margins, guard.Margins...)
	}
	for _, i := range noisy {
		for _, j := range noisy {
			if !m.evenNoise(i, j) {
				return false
			}
		}
		if variance := m.Covariance(i, i); variance.Op != expr.Const {
			copy(m.x, m.points[0])
			margins = append(margins, g.Scale(1/m.evaluate(variance)[0], variance))
		}
	}
	return m.staysPositive(margins) && (len(noisy) == len(m.states) || m.controllable() && !m.trapped())
}

// evenNoise reports whether an entry of D has no jump, inside the domain or round an
// angle, and lets the walls reflect as the Gibbs law assumes.
func (m *mechanism) evenNoise(i, j int) bool {
	g, entry := m.g, m.Covariance(i, j)
	even := i == j || entry.Is(0) || m.Domain[i].Whole() || m.States[i].Angle
	expr.Walk([]*expr.Node{entry}, nil, func(n *expr.Node) {
		if n.Op == expr.Var && m.States[n.Index].Angle {
			turned := numeric.Replace(g, map[int]*expr.Node{n.Index: g.Add(n, g.Const(2*math.Pi))}, entry)[0]
			even = even && m.vanishes(g.Sub(turned, entry), m.points)
		}
		even = even && n.Op != expr.Select && n.Op != expr.Floor && (n.Op != expr.Call || !n.Func.Rough)
	})
	return even
}

// staysPositive goes downhill on the least of some dimensionless margins, from several points.
func (m *mechanism) staysPositive(margins []*expr.Node) bool {
	if len(margins) == 0 {
		return true
	}
	least := numeric.NewObjective(m.g, m.g.Reduce(expr.Min, margins), len(m.States))
	return !slices.ContainsFunc(m.points[:12], func(start []float64) bool {
		return !(numeric.Minimise(func(moves, gradient []float64) float64 {
			for i, in := range m.Domain {
				m.x[i] = in.Clamp(start[i] + m.sizes[i]*moves[i])
			}
			value := least.ValueAndGradient(m.x, gradient)
			for i := range gradient {
				gradient[i] *= m.sizes[i]
			}
			return value
		}, make([]float64, len(m.States)), 25) > 1e-7)
	})
}

// controllable is Kalman's test, with the Jacobians at a few points: the noise, carried
// along by the drift, must span every direction.
func (m *mechanism) controllable() bool {
	n := len(m.states)
	var entries []*expr.Node
	for _, i := range m.states {
		entries = append(entries, numeric.Pick(numeric.Slopes(m.g, m.drift[i], len(m.States)), m.states)...)
	}
	tape := expr.NewTape(entries...)
	var jacobians []numeric.Matrix
	for _, x := range m.points[:3] {
		jacobian := numeric.NewMatrix(n, 0)
		for k, v := range tape.Eval(&expr.Point{Vars: x}) {
			jacobian[k/n][k%n] = v * m.sizes[m.states[k%n]] / m.sizes[m.states[k/n]]
		}
		jacobians = append(jacobians, jacobian)
	}
	var basis [][]float64
	extend := func(v []float64, size float64) {
		for range 2 {
			for _, known := range basis {
				numeric.AddScaled(v, -numeric.Dot(v, known), known)
			}
		}
		if length := math.Sqrt(numeric.Dot(v, v)); length > 1e-7*size {
			numeric.Scale(1/length, v)
			basis = append(basis, v)
		}
	}
	copy(m.x, m.points[0])
	for _, j := range m.states {
		column := make([]float64, n)
		for k, i := range m.states {
			column[k] = m.evaluate(m.Covariance(i, j))[0] / m.sizes[i]
		}
		extend(column, math.Sqrt(numeric.Dot(column, column)))
	}
	for k := range n {
		if k == len(basis) {
			return false
		}
		for _, jacobian := range jacobians {
			extend(jacobian.Apply(basis[k]), jacobian.Norm())
		}
	}
	return true
}

// trapped reports whether some states without noise start at rest, and stay so whatever
// the others do.
func (m *mechanism) trapped() bool {
	resting := map[int]*expr.Node{}
	for _, i := range m.states {
		if len(m.States[i].Noise) == 0 {
			resting[i] = m.States[i].Start
		}
	}
	for before := -1; len(resting) != before; {
		before = len(resting)
		for k, drift := range numeric.Replace(m.g, resting, numeric.Pick(m.drift, m.states)...) {
			if !drift.Is(0) {
				delete(resting, m.states[k])
			}
		}
	}
	return len(resting) > 0
}
