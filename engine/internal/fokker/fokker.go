// Package fokker solves the Fokker–Planck equation of one state or two on a grid, and gives a reason
// rather than something doubtful. docs/theory.md describes the method and its limits.
//
// Rough paths say where the law lies (survey.go), and a grid is fitted to it (layout.go). A monotone scheme
// (monotone.go) gives a positive density that is right on the scale of logarithms. For two states, that guides
// finite volumes of high order (flux.go). The grid is refined until two in a row agree.
//
// Nothing here feeds an estimate, so the last bits may differ between hosts.
package fokker

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// Refusal says why there is no answer, as a clause.
type Refusal string

func (r Refusal) Error() string { return string(r) }

const (
	errNoNoise    Refusal = "there is no noise, so there is no density"
	errStuck      Refusal = "a state starts where it has no drift and no noise, and stays there"
	errDegenerate Refusal = "the noise does not reach both states, so there is no density"
	errNoLaw      Refusal = "some paths do not come back, so there may be no stationary law, or its tails are too heavy for a grid"
	errUndefined  Refusal = "the equations are undefined, or infinite, where the grid needs them"
	errSticky     Refusal = "a state with no noise of its own sticks to its wall, so there is no density"
	errAbsorbed   Refusal = "a state can be absorbed where its noise vanishes, so there is no stationary density"
	errThin       Refusal = "the equations have a jump, or a feature that is thinner than the finest grid"
	errUnresolved Refusal = "the density has features that are too thin for the finest grid"
	errWells      Refusal = "the way between two wells is closed, or too unlikely for the grid to weigh them"
	errTail       Refusal = "it depends on tails that reach beyond the grid, and may be infinite"
	errMean       Refusal = "the two finest grids differ on it by more than 0.3%"
	errLarge      Refusal = "the equations are too large"
)

const (
	// Tolerance is the most by which two grids may differ on a mean, relative to it.
	Tolerance = 0.003
	// The most that ∫|p − q| may be between two grids: for the density to be given, and for anything to be.
	densityTolerance, outlineTolerance = 0.05, 0.3
	// passTolerance is the factor by which they may differ on the density between two wells. Where only the
	// scheme's own leak joins the wells, that changes by many powers of ten.
	passTolerance = 5
	// refinement is the ratio of one grid's side to the last. With 1.5 the two share few points.
	refinement = 1.5
	// mostCost bounds the operations in the coefficients, which are evaluated up to a million times.
	mostCost = 3000
)

// lattices holds the points of the quadrature on each grid in turn. They differ, so that its error is counted too.
var lattices = []int{46368, 75025, 121393, 196418}

// Law is a stationary law.
type Law struct {
	*Density
	// Means are those of the functions that were given.
	Means []Mean
	// Unresolved, unless it is nil, says why the density cannot be trusted, although some means may be.
	Unresolved error

	coarse, fine *solution
	haunts       [][]vector
	refinements  int
}

// Solve returns the stationary law of one or two states whose equations involve no other state, no event and no t.
// The functions, of those states, are in the system's graph. Its error is a Refusal, or the context's.
func Solve(ctx context.Context, s *numeric.System, states []int, functions []*expr.Node) (*Law, error) {
	var e *equation
	var integrands, brackets *expr.Tape
	if expr.Bounded(func() {
		e = newEquation(s, states)
		seen := make([]*expr.Node, len(functions))
		for i, f := range functions {
			seen[i] = e.seen(f)
		}
		if integrands = expr.NewTape(seen...); len(states) == 2 {
			brackets = e.brackets()
		}
	}) != nil || e.cost > mostCost {
		return nil, errLarge
	}
	if err := e.checkStart(); err != nil {
		return nil, err
	}
	haunts, err := e.survey(ctx, brackets)
	if err != nil {
		return nil, err
	}
	if err = e.checkEnds(haunts); err != nil {
		return nil, err
	}
	first, err := e.layOut(ctx, haunts)
	if err != nil {
		return nil, err
	}
	return refine(ctx, first, haunts, integrands, len(functions))
}

// checkStart makes sure that there is noise, and that the start is not where a state stays for good, as an
// extinct population does.
func (e *equation) checkStart() error {
	if !slices.ContainsFunc(e.states, func(i int) bool { return len(e.States[i].Noise) > 0 }) {
		return errNoNoise
	}
	for k := range e.states {
		x, still := e.start(), true
		for _, shift := range []float64{0, 0.37, 1.9} {
			x[1-k] = e.start()[1-k] + shift*e.charts[1-k].size
			v := e.evaluate(e.tape, x)
			still = still && v[k] == 0 && v[2+3*k] == 0
		}
		if still {
			return errStuck
		}
	}
	return nil
}

// checkEnds makes sure that the law has a density: that it lies on no point, no wall and no open end.
func (e *equation) checkEnds(haunts [][]vector) error {
	seen := boxAround(slices.Concat(haunts...))
	for k, i := range e.states {
		c, near := e.charts[k], widened(seen[k], 0.05)
		switch {
		case seen[k].High == c.near.Low || seen[k].Low == c.near.High:
			return errNoLaw
		case !(width(seen[k]) > 1e-9*math.Abs(middle(seen[k]))):
			return errDegenerate
		case len(e.States[i].Noise) == 0 && !c.angle && (near.Low < c.walls.Low || near.High > c.walls.High):
			return errSticky
		case e.absorbs(k, c.reach.Low, 1, haunts[0][0]) || e.absorbs(k, c.reach.High, -1, haunts[0][0]):
			return errAbsorbed
		}
	}
	return nil
}

// absorbs reports whether state k can reach an open end, as under square-root noise, and has no drift to leave it.
// That may take so long that no scout sees it, but there is no stationary density all the same.
func (e *equation) absorbs(k int, end, inwards float64, y vector) bool {
	if !numeric.Finite(end) {
		return false
	}
	y[k] = e.charts[k].near.Clamp(end)
	before := e.inCharts(y).diffusion[k][k]
	y[k] = end
	c := e.inCharts(y)
	return c.diffusion[k][k] > 2*before && inwards*c.velocity[k] < 0.01*c.diffusion[k][k]
}

// refine solves on finer and finer grids, until two agree with room to spare or the work allowed is done.
func refine(ctx context.Context, first *solution, haunts [][]vector, integrands *expr.Tape, count int) (*Law, error) {
	l := &Law{fine: first, haunts: haunts, Means: make([]Mean, count)}
	sums := [][]moments{first.integrate(integrands, count, lattices[0])}
	var refusal error
	for n := 1; n < len(lattices); n++ {
		if err := l.finer(ctx); err != nil {
			return nil, err
		}
		if n == 1 && !l.resolves() {
			return nil, errThin
		}
		sums = append(sums, l.integrate(integrands, count, lattices[n]))
		distance := l.coarse.distance(l.Density)
		l.Unresolved, refusal = nil, nil
		for i := range l.Means {
			// Means settle long before a thin density does. Then three grids must agree, since two might by chance.
			if l.Means[i] = compare(sums[n][i], sums[n-1][i]); distance > densityTolerance {
				l.Means[i] = compare(sums[n][i], sums[n-1][i], sums[max(n-2, 0)][i])
			}
		}
		switch roundsLeft := len(lattices) - 1 - n; {
		case !(distance <= outlineTolerance*float64(1+roundsLeft)):
			return nil, errUnresolved
		case !slices.EqualFunc(l.coarse.passes, l.fine.passes, func(a, b float64) bool { return a < passTolerance*b && b < passTolerance*a }):
			refusal = errWells
		case distance > densityTolerance:
			l.Unresolved = errUnresolved
		case !slices.ContainsFunc(l.Means, func(m Mean) bool { return !m.settled }):
			return l, nil
		}
	}
	if refusal != nil {
		return nil, refusal
	}
	return l, nil
}

func (l *Law) finer(ctx context.Context) error {
	g := &l.fine.grid
	next, err := l.fine.solve(ctx, g.finer(), g.y(g.middle(l.fine.peak())), l.haunts)
	if err == nil {
		l.coarse, l.fine, l.Density = l.fine, next, next.Density
		l.refinements++
	}
	return err
}
