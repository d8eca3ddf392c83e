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
		starts := e.sinksBeyond(known)
		for n := range 12 * len(e.states) {
			starts = append(starts, e.outpost(known, n))
		}
		for _, start := range starts {
			path := e.scout(start, scoutSteps, random)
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
		y[k] = e.charts[k].confine(middle(b[k]) + e.radius(b, k, []float64{0.7, 2, 6, outermost}[n%4])*vector{cos, sin}[k])
	}
	return y
}

// outermost is how far the search for other wells goes, in half-widths of what is known.
const outermost = 20

func (e *equation) radius(b box, k int, halfWidths float64) float64 {
	radius := halfWidths * max(width(b[k])/2, e.charts[k].size)
	if !e.charts[k].open.Whole() {
		return min(radius, width(b[k])/2+5) // five e-folds beyond the box
	}
	return radius
}

// sinksBeyond returns stable fixed points outside a box. A small basin may hold a deep well, and no scout would
// stumble on it. So a fine lattice is searched for points from which Newton's step is short.
func (e *equation) sinksBeyond(b box) (sinks []vector) {
	const side, most = 200, 24
	g := e.emptyGrid()
	for k := range e.states {
		far := e.radius(b, k, outermost)
		g[k] = newAxis(e.charts[k], numeric.Interval{Low: middle(b[k]) - far, High: middle(b[k]) + far}, middle(b[k]), far/outermost, side)
	}
	near := func(y, z vector) bool {
		u, v := g.u(y), g.u(z)
		return math.Abs(u[0]-v[0]) < 3 && math.Abs(u[1]-v[1]) < 3
	}
	points := [3]int{1: 4181, 2: 46368}[len(e.states)]
	for n := 0; n < points && len(sinks) < most; n++ {
		y := g.y(g.scattered(n, points))
		c := e.inCharts(y)
		j := e.jacobian(y, c)
		if len(e.states) == 1 {
			j[1][1] = j[0][0]
		}
		determinant := j[0][0]*j[1][1] - j[0][1]*j[1][0]
		root := vector{y[0] - (j[1][1]*c.drift[0]-j[0][1]*c.drift[1])/determinant, y[1] - (j[0][0]*c.drift[1]-j[1][0]*c.drift[0])/determinant}
		outside := b[0].Clamp(root[0]) != root[0] || len(e.states) == 2 && b[1].Clamp(root[1]) != root[1]
		if determinant > 0 && j[0][0]+j[1][1] < 0 && outside && near(y, root) && !slices.ContainsFunc(sinks, func(z vector) bool { return near(y, z) }) {
			sinks = append(sinks, y)
		}
	}
	return sinks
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
