package theory

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// The spheres have radii innermost · widening^k, in natural units. A model whose terms
// cannot all be balanced gets more of them.
const (
	leastSpheres = 18
	mostSpheres  = 40
	innermost    = 1.0 / 256
	widening     = 4
)

// axis is a variable of a search. Its value is origin + unit · y, kept inside the interval.
type axis struct {
	numeric.Interval
	origin, unit float64
	radial       bool // it counts towards the radius; the others range freely on every sphere
}

// effort bounds a search: so many evaluations on a sphere, and so many operations in all.
type effort struct{ evaluations, operations int }

var (
	thorough = effort{240, 60_000_000}
	ordinary = effort{80, 8_000_000}
)

// sample is a point, in natural units, and the value there.
type sample struct {
	y     []float64
	value float64 // −Inf where the function is undefined
}

// search maximises one function over the state space. It is seeded, and gives the same
// bits on every host.
type search struct {
	axes        []axis
	radial      []int
	objective   *numeric.Objective
	magnitude   *expr.Tape
	spheres     int
	evaluations int
	random      *rand.Rand
	x           []float64
}

// newSearch prepares f, which may use one parameter, in a graph of its own.
func newSearch(f *expr.Node, axes []axis, spheres int, limit effort) *search {
	g := expr.New()
	f = g.Rewrite([]*expr.Node{f}, func(_, rebuilt *expr.Node) *expr.Node { return rebuilt })[0]
	s := &search{
		axes: axes, spheres: spheres, objective: numeric.NewObjective(g, f, len(axes)), magnitude: expr.NewTape(numeric.Magnitudes(g, f)...),
		random: rand.New(rand.NewPCG(1, 1)), x: make([]float64, len(axes)),
	}
	for i, a := range axes {
		if a.radial {
			s.radial = append(s.radial, i)
		}
	}
	if !slices.ContainsFunc(expr.Vars(f), func(i int) bool { return axes[i].radial }) {
		s.radial = nil
	}
	cost := s.objective.Cost + 30*len(axes) // with the minimiser's own work
	s.evaluations = max(3, min(limit.evaluations, limit.operations/(2*spheres*cost)))
	return s
}

// place returns the point that y stands for. The next call overwrites it.
func (s *search) place(y []float64) []float64 {
	for i, a := range s.axes {
		s.x[i] = a.Clamp(a.origin + float64(a.unit*y[i]))
	}
	return s.x
}

// project moves y into the domain, and onto a sphere if the radius is not 0. It returns
// the factor by which the radial part was stretched.
func (s *search) project(y []float64, radius float64) float64 {
	for i, a := range s.axes {
		y[i] = min(max(y[i], (a.Low-a.origin)/a.unit), (a.High-a.origin)/a.unit)
	}
	if radius == 0 {
		return 1
	}
	squares := 0.0
	for _, i := range s.radial {
		squares += float64(y[i] * y[i])
	}
	stretch := radius / math.Sqrt(squares)
	for _, i := range s.radial {
		y[i] *= stretch
	}
	return stretch
}

func (s *search) sampleAt(y []float64, radius float64) sample {
	y = slices.Clone(y)
	if !numeric.Finite(s.project(y, radius)) {
		return sample{y, math.Inf(-1)}
	}
	value := s.objective.Value(s.place(y))
	if math.IsNaN(value) {
		value = math.Inf(-1)
	}
	return sample{y, value}
}

// climb improves a sample, on its sphere if the radius is not 0. Each coordinate moves in
// units of its own size, so that a strip along an axis is as easy to follow as a cone.
func (s *search) climb(from sample, radius float64, evaluations int) sample {
	if !numeric.Finite(from.value) {
		return from
	}
	n := len(s.axes)
	y, moves, units := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, v := range from.y {
		units[i] = max(math.Abs(v), 1)
	}
	least := 1.0
	if radius > 0 && len(s.radial) > 0 {
		least = min(radius, 1)
	}
	if n > 8 { // among many coordinates, uneven units cost more than they gain
		least = max(least, radius/math.Sqrt(float64(n)))
	}
	for _, i := range s.radial {
		units[i] = max(math.Abs(from.y[i]), least)
	}
	move := func(moves []float64) {
		for i := range y {
			y[i] = from.y[i] + float64(units[i]*moves[i])
		}
	}
	outside := make([]bool, n)
	numeric.Minimise(func(moves, gradient []float64) float64 {
		move(moves)
		for i, a := range s.axes {
			x := a.origin + float64(a.unit*y[i])
			outside[i] = x != a.Clamp(x)
		}
		stretch := s.project(y, radius)
		value := s.objective.ValueAndGradient(s.place(y), gradient)
		for i, a := range s.axes {
			gradient[i] *= -a.unit * units[i]
		}
		if radius > 0 {
			outward := 0.0
			for _, i := range s.radial {
				outward += float64(gradient[i] / units[i] * y[i])
			}
			for _, i := range s.radial {
				gradient[i] = stretch * (gradient[i] - float64(outward/(radius*radius)*y[i]*units[i]))
			}
		}
		for i := range gradient {
			if outside[i] || !numeric.Finite(gradient[i]) {
				gradient[i] = 0
			}
		}
		return -value
	}, moves, evaluations)
	move(moves)
	return better(from, s.sampleAt(y, radius))
}

func better(a, b sample) sample {
	if b.value > a.value {
		return b
	}
	return a
}

// scatter returns a random point: along an axis, in a plane of two, with coordinates of
// very different sizes, in any direction, or on the diagonal that a lattice favours.
func (s *search) scatter(radius float64) []float64 {
	y := make([]float64, len(s.axes))
	kind := s.random.IntN(5)
	for i, a := range s.axes {
		y[i] = float64(2*s.random.Float64()) - 1
		switch a.origin {
		case a.Low:
			y[i] = math.Abs(y[i])
		case a.High:
			y[i] = -math.Abs(y[i])
		}
	}
	if len(s.radial) == 0 {
		return y
	}
	first, second := s.radial[s.random.IntN(len(s.radial))], s.radial[s.random.IntN(len(s.radial))]
	_, octaves := math.Frexp(max(radius, 4))
	for _, i := range s.radial {
		switch {
		case kind == 0 && i != first, kind == 1 && i != first && i != second:
			y[i] = 0
		case kind == 2:
			y[i] = math.Ldexp(y[i], -s.random.IntN(octaves))
		case kind == 4 && len(s.radial) > 3:
			y[i] = y[first]
		}
	}
	return y
}

// explore returns the best point that it finds on a sphere, from hints and random starts.
func (s *search) explore(radius float64, evaluations int, hints ...[]float64) sample {
	starts := make([]sample, 2+evaluations/4)
	for i := range starts {
		starts[i] = s.sampleAt(s.scatter(radius), radius)
	}
	slices.SortStableFunc(starts, func(a, b sample) int { return cmp.Compare(b.value, a.value) })
	best := starts[0]
	for _, hint := range hints {
		best = better(best, s.sampleAt(hint, radius))
	}
	if evaluations < 40 {
		return s.climb(best, radius, evaluations)
	}
	other := starts[s.random.IntN(1+len(starts)/4)]
	best = better(s.climb(best, radius, evaluations/4), s.climb(other, radius, evaluations/4))
	return s.climb(best, radius, evaluations/4)
}

// continued guesses where a ridge through two neighbouring spheres meets the next one,
// if each coordinate follows a power of the radius.
func (s *search) continued(before, last []float64) []float64 {
	y := slices.Clone(last)
	for _, i := range s.radial {
		if factor := last[i] / before[i]; factor > 0 {
			y[i] *= min(factor, widening)
		}
	}
	return y
}

func radiusOf(k int) float64 { return math.Ldexp(innermost, 2*k) }

// run sweeps outwards and back, so that a ridge found on any sphere is followed on all.
func (s *search) run(parameter float64) profile {
	s.objective.Params = []float64{parameter}
	if len(s.radial) == 0 {
		best := s.explore(0, 4*s.evaluations)
		return profile{search: s, peak: s.climb(best, 0, max(500, 2*s.spheres*s.evaluations))}
	}
	found := make([]sample, s.spheres)
	for k := range found {
		var hints [][]float64
		if k > 1 {
			hints = [][]float64{found[k-1].y, s.continued(found[k-2].y, found[k-1].y)}
		}
		found[k] = s.explore(radiusOf(k), s.evaluations, hints...)
	}
	for k := s.spheres - 2; k >= 0; k-- {
		found[k] = s.explore(radiusOf(k), s.evaluations, found[k].y, found[k+1].y)
	}
	for k := 2; k < s.spheres; k++ {
		for _, hint := range [][]float64{found[k-1].y, s.continued(found[k-2].y, found[k-1].y)} {
			if again := s.sampleAt(hint, radiusOf(k)); again.value > found[k].value {
				found[k] = s.climb(again, radiusOf(k), s.evaluations/4)
			}
		}
	}
	for k, on := range found {
		if radiusOf(k) >= 4096 && !s.trustworthy(on) {
			found = found[:k]
			break
		}
	}
	for len(found) > 0 && !s.trustworthy(found[len(found)-1]) {
		found = found[:len(found)-1]
	}

	p := profile{search: s, spheres: found, peak: s.sampleAt(make([]float64, len(s.axes)), 0)}
	top := -1
	for k, on := range found {
		if on.value > p.peak.value {
			p.peak, top = on, k
		}
	}
	if top < len(found)-2*window { // a peak between two spheres
		if polished := s.climb(p.peak, 0, 8*s.evaluations); s.trustworthy(polished) {
			p.peak = polished
		}
	}
	return p
}

// trustworthy reports whether a value stands clear of its own rounding error.
func (s *search) trustworthy(on sample) bool {
	size := s.magnitude.Eval(&expr.Point{Vars: s.place(on.y), Params: s.objective.Params, Count: 1})[0]
	return math.IsInf(on.value, 1) || numeric.Finite(on.value) && math.Abs(on.value) >= 1e-11*size
}
