package exact

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// line is a diffusion in one state, dx = b dt + √D dW. With Φ' = 2b/D, the stationary
// density without flux is exp(Φ)/D.
type line struct {
	*deriver
	state                  int
	drift, variance, slope func(x float64) float64
	coefficients, noise    []*expr.Node
	poles                  []float64 // of the drift
}

func (d *deriver) newLine(state int, seen *expr.Node) *line {
	g := d.Graph
	nodes := []*expr.Node{d.States[state].Drift, d.Covariance(state, state)}
	for _, term := range d.States[state].Noise {
		nodes = append(nodes, term.Coefficient)
	}
	nodes = numeric.Replace(g, map[int]*expr.Node{state: seen}, nodes...)
	l := &line{deriver: d, state: state, coefficients: nodes[:2], noise: nodes[2:]}
	l.drift, l.variance, l.slope = l.curve(nodes[0]), l.curve(nodes[1]), l.curve(g.Scale(2, g.Div(nodes[0], nodes[1])))
	return l
}

func (l *line) curve(n *expr.Node) func(float64) float64 {
	f := l.compile(n)
	return func(x float64) float64 {
		l.x[l.state] = x
		return f(l.x)
	}
}

func (l *line) regular(x float64) bool {
	return !numeric.Finite(x) || l.variance(x) > 0 && numeric.Finite(l.variance(x)+l.drift(x)) && !slices.Contains(l.poles, x) ||
		l.removable(x)
}

// removable reports whether a coefficient is 0/0 at x, as sin(x)/x is at 0, but tame on both sides.
func (l *line) removable(x float64) bool {
	if !math.IsNaN(l.variance(x) + l.drift(x)) {
		return false
	}
	for _, side := range []float64{-1, 1} {
		offset := side * max(l.sizes[l.state], math.Abs(x))
		near, far := x+1e-7*offset, x+1e-4*offset
		if !(math.Abs(l.slope(near)) <= 2*math.Abs(l.slope(far))+1/math.Abs(offset) && l.variance(near) > l.variance(far)/2) {
			return false
		}
	}
	return true
}

// push returns the drift at a cut. At a pole it has no one direction, and is NaN.
func (l *line) push(x float64) float64 {
	if drift := l.drift(x); numeric.Finite(drift) && !slices.Contains(l.poles, x) {
		return drift
	}
	return math.NaN()
}

// diffusion returns the law of a state whose equation involves no other.
func (d *deriver) diffusion(state int) *law {
	g, s := d.Graph, d.States[state]
	if len(s.Noise) == 0 {
		return nil
	}
	l, in := d.newLine(state, g.Var(state)), d.Domain[state]
	result := &law{basis: "quadrature of the stationary density"}
	truncated := s.Positive && in.Low == 0 && (s.Low == nil || s.Low.Value < 0)
	if truncated && l.regular(0) {
		// The noise carries the state below 0, where coefficients and observables see it as 0.
		seen := g.Max(g.Var(state), g.Const(0))
		l, result.stands = d.newLine(state, seen), map[int]*expr.Node{state: seen}
		if in.Low = math.Inf(-1); s.Low != nil {
			in.Low = s.Low.Value
		}
	}
	var table *grid
	if s.Angle {
		table = l.circle()
	} else {
		table = l.interval(in, truncated)
	}
	if table == nil {
		return nil
	}
	result.blocks = []*block{{states: []int{state}, grid: table}}
	return result
}

func (l *line) interval(domain numeric.Interval, truncated bool) *grid {
	in, found := l.trap(domain)
	if !found {
		return nil
	}
	c := newChart(l.state, in, l.sizes[l.state], !l.regular(in.Low) || !l.regular(in.High))
	l.sparing(max(l.work-budget/8, 0), func() { c.marks = l.landmarks(c) })
	table := l.tabulate(field{
		direct: func(x []float64) float64 {
			if variance := l.variance(x[l.state]); variance > 0 {
				return -math.Log(variance)
			}
			return math.NaN()
		},
		slopes: []function{func(x []float64) float64 { return l.slope(x[l.state]) }},
	}, c)
	if table == nil {
		return nil
	}
	panels := table.axes[0].panels
	lowReflects := in.Low == domain.Low && numeric.Finite(in.Low) && (!truncated || in.Low < 0)
	highReflects := in.High == domain.High && numeric.Finite(in.High)
	if !lowReflects && !l.returns(c, in.Low, panels[0].from, -1) || !highReflects && !l.returns(c, in.High, panels[len(panels)-1].to, 1) {
		return nil
	}
	return table
}

// returns reports whether the state comes back from an end that is no wall: either the
// drift there points inwards, or the scale function ∫ exp(−Φ) diverges (Feller's test).
func (l *line) returns(c chart, end, u, side float64) bool {
	if numeric.Finite(end) && side*l.push(end) < 0 {
		return true
	}
	x, stretch := c.at(u)
	_, further := c.at(u + side/64)
	return 64*math.Log(further/stretch)-side*l.slope(x)*stretch > -1e-3
}

// trap returns the interval in which the state ends up. The places where the noise
// vanishes cut the domain, and each can be crossed only in the direction of the drift.
func (l *line) trap(domain numeric.Interval) (in numeric.Interval, found bool) {
	cuts := append(append([]float64{domain.Low}, l.stillPlaces(domain)...), domain.High)
	start := domain.Clamp(l.States[l.state].Start.Value)
	k, on := slices.BinarySearch(cuts, start)
	if on && !l.regular(start) && l.drift(start) == 0 {
		return in, false // it never leaves
	}
	if k == 0 || on && k < len(cuts)-1 && l.drift(start) > 0 {
		k++
	}
	for range cuts {
		in = numeric.Interval{Low: cuts[k-1], High: cuts[k]}
		down, up := k > 1 && l.push(in.Low) < 0, k < len(cuts)-1 && l.push(in.High) > 0
		switch {
		case down == up:
			return in, !down
		case up:
			k++
		default:
			k--
		}
	}
	return in, false
}

// stillPlaces returns the points inside the domain where the noise vanishes, the drift has
// a pole, or the equation stops being defined. One that it misses makes the quadrature fail.
func (l *line) stillPlaces(domain numeric.Interval) (places []float64) {
	c := newChart(l.state, domain, l.sizes[l.state], false)
	probe := l.curve(l.noise[0])
	kind := func(x float64) int {
		if math.IsNaN(l.variance(x) + l.drift(x)) {
			return 0
		}
		return int(math.Copysign(2, probe(x)) + math.Copysign(1, l.drift(x)))
	}
	consider := func(x, scale float64) {
		// Bisection ends beside the place, which is usually a short decimal.
		for _, near := range []float64{0, numeric.Rounded(x, 12), x} {
			still := !l.regular(near) || near == x && l.variance(x) < 1e-12*l.variance(x+1e-3*scale)
			if math.Abs(near-x) <= 1e-11*scale && still && near > domain.Low && near < domain.High {
				places = append(places, near)
				return
			}
		}
	}
	consider(0, l.sizes[l.state])
	const steps = 256
	span := panel{max(c.reach.from, -6), min(c.reach.to, 6)}
	for i := range steps {
		low, _ := c.at(span.at(2*float64(i)/steps - 1))
		high, _ := c.at(span.at(2*float64(i+1)/steps - 1))
		if scale, before := max(-low, high), kind(low); before != kind(high) {
			usual := min(math.Abs(l.drift(low)), math.Abs(l.drift(high)))
			low, high = numeric.Bisect(low, high, func(x float64) bool { return kind(x) == before })
			if math.Abs(l.drift(high)) > 1e9*usual && math.Abs(l.drift(low)) > 1e9*usual && usual > 0 {
				l.poles = append(l.poles, high)
			}
			consider(high, scale)
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// circle returns the law of an angle, which may carry a flux. Its density is
// exp(Φ(x))/D(x) · ∫ exp(−Φ) from x to x + 2π. The sums are kept as logarithms, because
// with little noise Φ runs to many thousands.
func (l *line) circle() *grid {
	domain := l.Domain[l.state]
	steepest := 0.0
	for i := range 1024 {
		steepest = max(steepest, math.Abs(l.slope(math.Pi*(float64(i)/512-1))))
	}
	if !(steepest < 1<<15) || len(l.stillPlaces(domain)) > 0 {
		return nil
	}
	cells, r := make([]panel, 2*max(64, int(steepest/2))), gauss()
	exponents := make([]values, len(cells)) // Φ at each cell's nodes
	turn := 0.0                             // Φ(π) − Φ(−π), in the end
	want := accuracy{1e-10, 1e-10, 50, false}
	for n := range cells {
		cell := panel{math.Pi * (2*float64(n)/float64(len(cells)) - 1), math.Pi * (2*float64(n+1)/float64(len(cells)) - 1)}
		cells[n], turn = cell, cell.accumulate(l.slope, want, turn, cell.places(), exponents[n][:])
	}
	// logIntegral is log ∫ exp(−Φ) over part of a cell, given in the cell's own variable.
	logIntegral := func(n int, part panel) float64 {
		sum := 0.0
		for i, t := range r.nodes {
			weights := r.valueAt(part.at(t))
			sum += r.weights[i] * math.Exp(exponents[n][0]-dot(&weights, &exponents[n]))
		}
		return math.Log(sum*part.half()) - exponents[n][0]
	}
	before, after := make([]float64, len(cells)+1), make([]float64, len(cells)+1)
	before[0], after[len(cells)] = math.Inf(-1), math.Inf(-1)
	for n := range cells {
		after[n] = logIntegral(n, panel{-1, 1})
		before[n+1] = logSum(before[n], after[n])
	}
	for n := range slices.Backward(cells) {
		after[n] = logSum(after[n], after[n+1])
	}
	return l.tabulate(field{direct: func(point []float64) float64 {
		x := point[l.state]
		n := min(int((x/math.Pi+1)/2*float64(len(cells))), len(cells)-1)
		t := min(max(cells[n].local(x), -1), 1)
		ahead, behind := logSum(logIntegral(n, panel{t, 1}), after[n+1]), logSum(before[n], logIntegral(n, panel{-1, t}))
		weights := r.valueAt(t)
		return dot(&weights, &exponents[n]) + logSum(ahead, behind-turn) - math.Log(l.variance(x))
	}}, newChart(l.state, domain, 1, false))
}

// logSum returns log(exp a + exp b).
func logSum(a, b float64) float64 {
	if a == b {
		return a + math.Ln2
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}
