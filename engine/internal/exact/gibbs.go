package exact

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// mostGibbs bounds the number of coupled states in which a Gibbs law is looked for.
const mostGibbs = 32

// mechanism is a closed set of coupled states, in which a Gibbs law is looked for.
type mechanism struct {
	*deriver
	g      *expr.Graph
	states []int
	points [][]float64 // scattered over the domain; the first stands in for states that do not matter
}

// candidate is a guess at the log density ψ. Nothing is believed until it has passed the
// stationary Fokker–Planck equation.
type candidate struct {
	basis  string
	slopes map[int]*expr.Node // ∇ψ, by state
	value  *expr.Node         // ψ, if it is known
	walls  bool               // it has no current, so it suits reflecting walls too
}

// gibbs returns the law of a gradient, Langevin or Hamiltonian system.
func (d *deriver) gibbs(states []int) *law {
	if len(states) > mostGibbs || slices.ContainsFunc(states, func(i int) bool { return d.States[i].Positive }) {
		return nil
	}
	m := d.newMechanism(states)
	for _, c := range m.candidates() {
		if c.slopes == nil || !c.walls && m.walled() {
			continue
		}
		residual := m.residual(c)
		if !m.vanishes(residual, m.points) || !m.conservative(c) || !m.ergodic() {
			continue
		}
		if found := m.factorise(c); found != nil && m.vanishes(residual, m.typical(found)) {
			return found
		}
		break // any other candidate that passes is the same density
	}
	return nil
}

func (m *mechanism) walled() bool {
	return slices.ContainsFunc(m.states, func(i int) bool { return !m.Domain[i].Whole() && !m.States[i].Angle })
}

func (m *mechanism) candidates() []candidate {
	candidates := []candidate{m.canonical()}
	q, p := m.SecondOrder(m.states)
	if q != nil {
		return append(candidates, m.langevin(q, p))
	}
	gradient := m.balanced(m.states, nil)
	candidates = append(candidates, candidate{basis: "the Gibbs law of a gradient system", slopes: gradient, walls: true})
	if len(m.states) <= mostAxes && gradient != nil {
		for _, i := range m.states { // a rotation is a gradient system but for a current that a mirror reverses
			candidates = append(candidates, candidate{basis: "the Gibbs law of a gradient system with a rotation", slopes: m.balanced(m.states, []int{i})})
		}
	}
	return candidates
}

// canonical guesses ψ = −βH for a declared Hamiltonian, with the β at which friction and
// noise balance at one point.
func (m *mechanism) canonical() candidate {
	if m.Hamiltonian == nil {
		return candidate{}
	}
	g := m.g
	energy := m.restrict(m.Hamiltonian.Energy, m.states)
	gradient := numeric.Slopes(g, energy, len(m.States))
	var loss, gain []*expr.Node
	for _, i := range m.states {
		loss = append(loss, g.Mul(gradient[i], m.drift[i]))
		for _, j := range m.states {
			gain = append(gain, g.Mul(g.Mul(m.Covariance(i, j), gradient[i]), gradient[j]))
		}
	}
	copy(m.x, m.points[0])
	beta := -2 * m.evaluate(g.Div(g.Sum(loss...), g.Sum(gain...)))[0]
	if !(beta > 0 && numeric.Finite(beta)) {
		return candidate{}
	}
	c := candidate{basis: "the Gibbs law of a Hamiltonian system", slopes: map[int]*expr.Node{}, value: g.Scale(-beta, energy)}
	for _, i := range m.states {
		c.slopes[i] = g.Scale(-beta, gradient[i])
	}
	return c
}

// mirrored returns the drift of a state as it would be with time reversed: the odd states
// change sign.
func (m *mechanism) mirrored(state int, odd []int) *expr.Node {
	flipped := map[int]*expr.Node{}
	for _, i := range odd {
		flipped[i] = m.g.Neg(m.g.Var(i))
	}
	drift := numeric.Replace(m.g, flipped, m.drift[state])[0]
	if flipped[state] != nil {
		return m.g.Neg(drift)
	}
	return drift
}

// balanced solves detailed balance for the noisy states: D ∇ψ = b + mirrored b − div D.
func (m *mechanism) balanced(noisy, odd []int) map[int]*expr.Node {
	g := m.g
	if slices.ContainsFunc(noisy, func(i int) bool { return len(m.States[i].Noise) == 0 }) {
		return nil
	}
	right := make([]*expr.Node, len(noisy))
	for k, i := range noisy {
		right[k] = g.Sub(g.Add(m.drift[i], m.mirrored(i, odd)), m.divergence(i))
	}
	slopes := map[int]*expr.Node{}
	for k, slope := range m.noiseFactor(noisy).solve(right) {
		slopes[noisy[k]] = slope
	}
	return slopes
}

func (m *mechanism) noiseFactor(noisy []int) factor {
	return factorOf(m.g, len(noisy), func(i, j int) *expr.Node { return m.Covariance(noisy[i], noisy[j]) })
}

// divergence returns Σ_j ∂D_ij/∂x_j.
func (m *mechanism) divergence(i int) *expr.Node {
	var terms []*expr.Node
	for _, j := range m.states {
		terms = append(terms, m.g.Diff(m.Covariance(i, j), m.g.Var(j)))
	}
	return m.g.Sum(terms...)
}

// langevin balances the momenta, and takes the slope in each position from the flow
// without friction, along which ψ must not change: q' ∂ψ/∂q + force · ∂ψ/∂p = 0.
func (m *mechanism) langevin(q, p []int) candidate {
	g, slopes := m.g, m.balanced(p, p)
	for k, i := range q {
		force := g.Scale(0.5, g.Sub(m.drift[p[k]], m.mirrored(p[k], p)))
		slope := g.Neg(g.Div(g.Mul(force, slopes[p[k]]), m.drift[i]))
		moving := g.Select(g.Eq(g.Var(p[k]), g.Const(0)), g.Const(1e-5*m.sizes[p[k]]), g.Var(p[k])) // 0/0 at rest
		slopes[i] = numeric.Replace(g, map[int]*expr.Node{p[k]: moving}, slope)[0]
	}
	return candidate{basis: "the Gibbs law of a Langevin system", slopes: slopes}
}

// restrict fixes every variable of f that is not kept.
func (m *mechanism) restrict(f *expr.Node, kept []int) *expr.Node {
	fixed := map[int]*expr.Node{}
	for _, i := range expr.Vars(f) {
		if !slices.Contains(kept, i) {
			fixed[i] = m.g.Const(m.points[0][i])
		}
	}
	return numeric.Replace(m.g, fixed, f)[0]
}

// factorise splits the density into independent blocks, and tabulates each.
func (m *mechanism) factorise(c candidate) *law {
	found, states := &law{basis: c.basis}, m.states
	if c.value != nil {
		c, states = m.withoutMomenta(c, found)
	}
	needs := m.dependence(numeric.Pick(m.dense(c.slopes), states), states)
	groups := connected(len(states), func(k int) []int { return append(needs[k], states[k]) })
	for _, group := range groups {
		b := m.block(c, numeric.Pick(states, group))
		if b == nil {
			return nil
		}
		found.blocks = append(found.blocks, b)
	}
	return found
}

func (m *mechanism) dense(slopes map[int]*expr.Node) []*expr.Node {
	all := make([]*expr.Node, len(m.States))
	for i, slope := range slopes {
		all[i] = slope
	}
	return all
}

func (m *mechanism) block(c candidate, states []int) *block {
	slopes := make([]*expr.Node, len(states))
	for k, i := range states {
		slopes[k] = m.restrict(c.slopes[i], states)
	}
	a, offset := numeric.Affine(m.g, slopes, states, m.sizes)
	if a != nil && !slices.ContainsFunc(states, func(i int) bool { return !m.Domain[i].Whole() }) {
		precision := numeric.NewMatrix(len(a), 0)
		for k, i := range states {
			numeric.AddScaled(precision[k], -m.sizes[i]*m.sizes[i], a[k])
		}
		root := precision.Cholesky()
		if root == nil || root.Inverse() == nil {
			return nil
		}
		return m.normalBlock(states, a, offset, precision.Inverse())
	}
	if len(states) > mostAxes {
		return nil
	}
	var f field
	var charts []chart
	for k, i := range states {
		charts = append(charts, newChart(i, m.Domain[i], m.sizes[i], false))
		f.slopes = append(f.slopes, m.compile(slopes[k]))
	}
	if c.value != nil {
		f = field{direct: m.compile(m.restrict(c.value, states))}
	}
	table := m.tabulate(f, charts...)
	if table == nil {
		return nil
	}
	return &block{states: states, grid: table}
}

// withoutMomenta integrates out the momenta if ψ = −½ pᵀA(q)p + ψ(q, 0) and A varies. Given
// q they are then Gaussian: p = L⁻ᵀ D^(−½) z for A = L D Lᵀ, where z is standard normal and
// takes over their indices. What is left for q is ψ(q, 0) − ½ log det A.
func (m *mechanism) withoutMomenta(c candidate, found *law) (candidate, []int) {
	g := m.g
	isMomentum := func(i int) bool { return slices.Contains(m.Hamiltonian.P, i) }
	q := slices.DeleteFunc(slices.Clone(m.states), isMomentum)
	p := slices.DeleteFunc(slices.Clone(m.states), func(i int) bool { return !isMomentum(i) })
	rest := map[int]*expr.Node{}
	for _, i := range p {
		rest[i] = g.Const(0)
	}
	atRest := func(f *expr.Node) *expr.Node { return numeric.Replace(g, rest, f)[0] }
	if len(p) == 0 || numeric.Degree(c.value, p...) != 2 || slices.ContainsFunc(p, func(i int) bool { return !atRest(c.slopes[i]).Is(0) }) {
		return c, m.states
	}
	a := factorOf(g, len(p), func(i, j int) *expr.Node { return g.Neg(atRest(g.Diff(c.slopes[p[i]], g.Var(p[j])))) })
	if len(expr.Vars(slices.Concat(append(a.lower, a.pivots)...)...)) == 0 {
		return c, m.states
	}

	value := atRest(c.value)
	scaled := make([]*expr.Node, len(p))
	for k, pivot := range a.pivots {
		value = g.Sub(value, g.Scale(0.5, g.Call("log", pivot)))
		scaled[k] = g.Div(g.Var(p[k]), g.Sqrt(pivot))
	}
	found.blocks = []*block{{states: p, gaussian: &gaussian{make([]float64, len(p)), numeric.NewMatrix(len(p), 1)}}}
	found.stands, found.variances = map[int]*expr.Node{}, map[int]*expr.Node{}
	for k, momentum := range a.back(scaled) {
		found.stands[p[k]] = momentum
		loadings := numeric.Pick(numeric.Slopes(g, momentum, len(m.States)), p)
		found.variances[p[k]] = g.Dot(loadings, loadings)
	}
	marginal := candidate{value: value, slopes: map[int]*expr.Node{}}
	for i, slope := range numeric.Slopes(g, value, len(m.States)) {
		marginal.slopes[i] = slope
	}
	return marginal, q
}

// typical returns points where a law has its mass.
func (m *mechanism) typical(found *law) [][]float64 {
	points := make([][]float64, 24)
	for n := range points {
		points[n] = slices.Clone(m.points[n%len(m.points)])
	}
	for _, b := range found.blocks {
		for k, i := range b.states {
			if found.stands[i] != nil {
				continue
			}
			var draw func() float64
			if b.grid != nil {
				draw = b.grid.marginal(k).sampler(m.random.Float64)
			} else {
				draw = func() float64 { return b.mean[k] + math.Sqrt(b.covariance[k][k])*m.random.NormFloat64() }
			}
			for _, x := range points {
				x[i] = draw()
			}
		}
	}
	return points
}

// sampler draws nodes of a grid with one axis, each as often as its mass says.
func (g *grid) sampler(uniform func() float64) func() float64 {
	a := g.axes[0]
	return func() float64 {
		i, left := 0, uniform()
		for ; i < len(a.places)-1; i++ {
			if left -= a.weights[i] * g.density[i]; left < 0 {
				break
			}
		}
		return a.places[i]
	}
}
