package fokker

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// The scouts are rough paths of the equation. They say where to lay the grid, and nothing else is taken from them.

type box [2]numeric.Interval

func (b *box) include(points []vector) {
	for _, y := range points {
		for k := range b {
			b[k] = numeric.Interval{Low: min(b[k].Low, y[k]), High: max(b[k].High, y[k])}
		}
	}
}

func boxAround(points []vector) box {
	b := box{{Low: points[0][0], High: points[0][0]}, {Low: points[0][1], High: points[0][1]}}
	b.include(points)
	return b
}

func width(in numeric.Interval) float64 { return in.High - in.Low }

func middle(in numeric.Interval) float64 { return (in.Low + in.High) / 2 }

func widened(in numeric.Interval, share float64) numeric.Interval {
	return numeric.Interval{Low: in.Low - share*width(in), High: in.High + share*width(in)}
}

// scoutSteps is enough for a weakly damped oscillator to settle, at some ten steps to a turn.
const scoutSteps = 1200

// survey returns the last stretches of paths that have settled: first those from the model's start, then
// those from further and further away, which find other wells, and any way out to infinity.
// For two states it needs their brackets.
func (e *equation) survey(ctx context.Context, brackets *expr.Tape) (haunts [][]vector, err error) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 4 {
		path := e.scout(e.coordinates(e.start()), 2*scoutSteps, random)
		if path == nil {
			return nil, errNoLaw
		}
		haunts = append(haunts, path[scoutSteps:])
	}
	if brackets != nil && !slices.ContainsFunc(haunts[0], func(y vector) bool { return spansPlane(e.evaluate(brackets, e.position(y))) }) {
		return nil, errDegenerate
	}
	for range 3 {
		known := boxAround(slices.Concat(haunts...))
		for n := range 12 * len(e.states) {
			path := e.scout(e.outpost(known, n), scoutSteps, random)
			if err = ctx.Err(); err != nil {
				return nil, err
			}
			if path == nil {
				return nil, errNoLaw
			}
			if !e.homing(path, known) {
				haunts = append(haunts, path[3*scoutSteps/4:])
			}
		}
		if now := boxAround(slices.Concat(haunts...)); width(now[0]) <= 2*width(known[0]) && width(now[1]) <= 2*width(known[1]) {
			return haunts, nil
		}
	}
	return nil, errNoLaw
}

// outpost returns the nth starting point, on one of four rings around a box.
func (e *equation) outpost(b box, n int) (y vector) {
	sin, cos := math.Sincos(2 * math.Pi * float64(n) / math.Phi)
	for k := range e.states {
		c := e.charts[k]
		reach := []float64{0.7, 2, 6, 20}[n%4] * max(width(b[k])/2, c.size)
		if !c.open.Whole() {
			reach = min(reach, width(b[k])/2+5) // five e-folds beyond the box
		}
		y[k] = c.confine(middle(b[k]) + reach*vector{cos, sin}[k])
	}
	return y
}

// homing reports whether a path is still on its way in: each quarter of it stays nearer to a box than the one before.
func (e *equation) homing(path []vector, b box) bool {
	before := math.Inf(1)
	for quarter := range slices.Chunk(path, len(path)/4) {
		furthest := 0.0
		for _, y := range quarter {
			for k := range e.states {
				if !e.charts[k].angle {
					furthest = max(furthest, math.Abs(y[k]-middle(b[k]))/width(b[k]))
				}
			}
		}
		if furthest >= before {
			return false
		}
		before = furthest
	}
	return true
}

// scout returns a path, or nil if it runs away. Its steps are linearly implicit, so that neither stiffness nor
// weak damping limits them, and they grow until the equation is no longer nearly linear across one.
func (e *equation) scout(y vector, steps int, random *rand.Rand) []vector {
	path := make([]vector, 0, steps)
	c, h := e.inCharts(y), math.Inf(1)
	var stride vector // the typical size of a step
	for len(path) < steps {
		j := e.jacobian(y, c)
		trace, determinant := j[0][0]+j[1][1], j[0][0]*j[1][1]-j[0][1]*j[1][0]
		slowest, fastest, growth := rates(trace, determinant, len(e.states))
		h = min(1.3*h, 0.7/slowest, 0.5/growth)
		for k := range e.states {
			reach := (math.Abs(y[k]) + e.charts[k].size) / 2
			if h = min(h, reach*reach/c.diffusion[k][k]); len(path) == 0 {
				h = min(h, reach/math.Abs(c.drift[k]))
			}
		}
		kick := correlated(c.diffusion, random)
		for tries := 0; ; tries, h = tries+1, h/2 {
			if tries == 60 {
				return nil
			}
			implicit := h / 2 // the midpoint rule, which has the right variance for a linear equation
			if trace*trace >= 4*determinant {
				implicit = h * (1 - 1/(2+h*fastest)) // but which would leave a stiff mode ringing
			}
			push := vector{h*c.drift[0] + math.Sqrt(h)*kick[0], h*c.drift[1] + math.Sqrt(h)*kick[1]}
			scale := 1 - implicit*trace + implicit*implicit*determinant
			step := vector{(push[0] + implicit*(j[0][1]*push[1]-j[1][1]*push[0])) / scale, (push[1] + implicit*(j[1][0]*push[0]-j[0][0]*push[1])) / scale}
			next := vector{e.charts[0].confine(y[0] + step[0]), e.charts[1].confine(y[1] + step[1])}
			there, linear := e.inCharts(next), true
			for k := range e.states {
				defect := there.drift[k] - c.drift[k] - j[k][0]*step[0] - j[k][1]*step[1]
				length := math.Abs(step[k]) + stride[k]
				linear = linear && h*math.Abs(defect) <= 0.05*length*(1+h*math.Abs(j[k][k])) &&
					h*math.Abs(there.diffusion[k][k]-c.diffusion[k][k]) <= 0.1*length*length
			}
			if linear {
				stride = vector{0.8*stride[0] + 0.2*math.Abs(step[0]), 0.8*stride[1] + 0.2*math.Abs(step[1])}
				if y, c = (vector{e.charts[0].near.Clamp(next[0]), e.charts[1].near.Clamp(next[1])}), there; y != next {
					c = e.inCharts(y)
				}
				path = append(path, y)
				break
			}
		}
	}
	return path
}

func (e *equation) jacobian(y vector, c coefficients) (j [2]vector) {
	for k := range e.states {
		near, gap := y, 1e-7*(math.Abs(y[k])+e.charts[k].size)
		near[k] += gap
		drift := e.inCharts(near).drift
		j[0][k], j[1][k] = (drift[0]-c.drift[0])/gap, (drift[1]-c.drift[1])/gap
	}
	return j
}

// rates returns the least and the greatest modulus of a Jacobian's eigenvalues, and the greatest real part above 0.
func rates(trace, determinant float64, states int) (slowest, fastest, growth float64) {
	discriminant := trace*trace/4 - determinant
	switch root := math.Sqrt(math.Abs(discriminant)); {
	case states == 1:
		return math.Abs(trace), math.Abs(trace), max(trace, 0)
	case discriminant < 0:
		return math.Sqrt(determinant), math.Sqrt(determinant), max(trace/2, 0)
	default:
		return math.Abs(math.Abs(trace/2) - root), math.Abs(trace/2) + root, max(trace/2+root, 0)
	}
}

// correlated draws a Gaussian vector of covariance 2D.
func correlated(d [2]vector, random *rand.Rand) vector {
	first, shared := math.Sqrt(2*d[0][0]), 0.0
	if first > 0 {
		shared = 2 * d[0][1] / first
	}
	z := random.NormFloat64()
	return vector{first * z, shared*z + math.Sqrt(max(2*d[1][1]-shared*shared, 0))*random.NormFloat64()}
}
