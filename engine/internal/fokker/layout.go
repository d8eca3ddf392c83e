package fokker

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// negligible is the share of a marginal's peak at which the grid stops: 5.7 standard deviations of a Gaussian.
const negligible = 1e-7

// layOut returns the stationary law on a small grid that just holds it.
func (e *equation) layOut(ctx context.Context, haunts [][]vector) (*solution, error) {
	g, peak := e.firstGrid(haunts), haunts[0][len(haunts[0])-1]
	seen := boxAround(slices.Concat(haunts...))
	for range 10 { // each round can stretch a tail by a third, in cells that grow geometrically
		s, err := e.solve(ctx, g, peak, haunts)
		if err != nil {
			return nil, err
		}
		peak = g.y(g.middle(s.peak()))
		grown := false
		for k := range e.states {
			span, wider := s.extent(k, seen[k])
			g[k], grown = g[k].with(span, g[k].cells), grown || wider
		}
		if !grown {
			if s.integrate(expr.NewTape(e.Graph.Const(1)), 1, 2584)[0].rim > 10*rimShare {
				break
			}
			return e.solve(ctx, s.balanced(g), peak, haunts)
		}
	}
	return nil, errNoLaw
}

// firstCells is the side of the first grid, by the number of states.
var firstCells = [3]int{1: 900, 2: 48}

// emptyGrid has only the one cell that stands in for a second state.
func (e *equation) emptyGrid() grid {
	return grid{1: newAxis(e.charts[1], e.charts[1].walls, 0, uniform, 1)}
}

func (e *equation) firstGrid(haunts [][]vector) grid {
	g := e.emptyGrid()
	seen := boxAround(slices.Concat(haunts...))
	for k := range e.states {
		// The core holds the middle half of every haunt.
		bulk := numeric.Interval{Low: math.Inf(1), High: math.Inf(-1)}
		for _, haunt := range haunts {
			values := make([]float64, len(haunt))
			for i, y := range haunt {
				values[i] = y[k]
			}
			slices.Sort(values)
			bulk.Low, bulk.High = min(bulk.Low, values[len(values)/4]), max(bulk.High, values[3*len(values)/4])
		}
		g[k] = newAxis(e.charts[k], widened(seen[k], 0.2), middle(bulk), 1.5*width(bulk), firstCells[len(e.states)])
	}
	return g
}

// extent returns the range that axis k should have, which keeps all that the scouts saw, and whether it has to grow.
func (s *solution) extent(k int, seen numeric.Interval) (span numeric.Interval, grown bool) {
	a, masses := &s.grid[k], s.marginal(k)
	floor := negligible
	if pass := slices.Min(s.passes); pass > 0 {
		floor = min(floor, 1e-5*pass) // the way between two wells matters, however rarely it is taken
	}
	floor *= slices.Max(masses)
	ends := [2]float64{a.span.Low, a.span.High}
	for side, outwards := range []float64{-1, 1} {
		edge := float64(side*a.cells) - 0.5
		// A tail is positive all along. Where the signs alternate, the scheme's own ripples are all that is left.
		switch spare := slices.IndexFunc(masses, func(m float64) bool { return math.Abs(m) > floor }); {
		case spare > 1:
			ends[side] = a.y(edge - outwards*float64(spare-1))
		case !a.walled(side) && ends[side] != a.reach.Low && ends[side] != a.reach.High && slices.Min(masses[:5]) > 10*floor:
			ends[side], grown = a.y(edge+outwards*float64(a.cells)/6), true
		}
		slices.Reverse(masses)
	}
	return numeric.Interval{Low: min(ends[0], seen.Low), High: max(ends[1], seen.High)}, grown
}

// balanced shares a grid's cells between its axes, so that the density bends as much across a cell along either.
func (s *solution) balanced(g grid) grid {
	if len(s.states) == 1 {
		return g
	}
	var bends vector
	for index, p := range s.p {
		i, j := index%g[0].cells, index/g[0].cells
		bends[0] += math.Abs(s.p[g.index(i-1, j)] - 2*p + s.p[g.index(i+1, j)])
		bends[1] += math.Abs(s.p[g.index(i, j-1)] - 2*p + s.p[g.index(i, j+1)])
	}
	shrunk := g[0].width / s.grid[0].width / (g[1].width / s.grid[1].width)
	ratio := min(max(math.Sqrt(shrunk*math.Sqrt(bends[0]/bends[1])), 0.6), 1/0.6)
	return g.scaled(vector{ratio, 1 / ratio})
}

// scaled returns the grid with its numbers of cells multiplied.
func (g *grid) scaled(factors vector) grid {
	scaled := *g
	for k, a := range g {
		if a.cells > 1 {
			scaled[k] = a.with(a.span, int(math.Round(factors[k]*float64(a.cells))))
		}
	}
	return scaled
}

// finer returns the next grid. It also reaches a little further, so that comparing the two shows any harm from where they stop.
func (g *grid) finer() grid {
	const further = 0.02
	next := g.scaled(vector{refinement, refinement})
	for k, a := range next {
		cells := float64(a.cells)
		next[k] = a.with(numeric.Interval{Low: a.y(-0.5 - further*cells), High: a.y((1+further)*cells - 0.5)}, a.cells)
	}
	return next
}

// resolves reports whether the coefficients hold no jump, and no feature so thin that it lies between the cells.
// Comparing two grids would not show these: both may miss a feature, or misplace a jump alike.
func (d *Density) resolves() bool {
	g := &d.grid
	terms := func(u vector) [4]float64 {
		c := d.onGrid(g, u)
		return [4]float64{c.drift[0], c.drift[1], c.diffusion[0][0], c.diffusion[1][1]}
	}
	var tables [4][]float64
	var typical [4]float64
	for i, p := range d.p {
		for n, v := range terms(g.middle(i)) {
			tables[n], typical[n] = append(tables[n], v), typical[n]+math.Abs(p*v)
		}
	}
	const probes = 46368
	for probe := range probes {
		u := g.scattered(probe, probes)
		s := g.cubic(u)
		if s[0].count < 4 || s[1].count < min(4, g[1].cells) {
			continue
		}
		for n, v := range terms(u) {
			smooth, _ := g.interpolate(tables[n], s)
			// A cubic misses a kink by up to a fifth of the range of its cells, and a jump by a half.
			if miss := math.Abs(v - smooth); !(miss <= 0.01*typical[n]) && !(miss <= 0.3*g.spread(tables[n], s)) {
				return false
			}
		}
	}
	return true
}

// spread returns the range of a function over the cells of a stencil.
func (g *grid) spread(values []float64, s *[2]stencil) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, j := range s[1].cells[:s[1].count] {
		for _, i := range s[0].cells[:s[0].count] {
			low, high = min(low, values[g.index(i, j)]), max(high, values[g.index(i, j)])
		}
	}
	return high - low
}
