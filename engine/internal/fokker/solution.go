package fokker

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/markov"
	"ergolab/engine/internal/numeric"
)

// Density is a law on one grid. It is not safe for concurrent use.
type Density struct {
	*equation
	grid grid
	// p is the density in u at the cells' middles. It is exp(guide) · ratio, and is interpolated in that form.
	p, guide, ratio []float64
}

func (e *equation) newDensity(g grid, p, guide []float64) *Density {
	d := &Density{equation: e, grid: g, p: p, guide: guide, ratio: p}
	if guide != nil {
		d.ratio = make([]float64, len(p))
		for i := range p {
			d.ratio[i] = p[i] * math.Exp(-guide[i])
		}
	}
	return d
}

// at returns the density in u, and its gradient.
func (d *Density) at(u vector) (p float64, gradient vector) {
	s := d.grid.cubic(u)
	if p, gradient = d.grid.interpolate(d.ratio, s); d.guide == nil {
		return p, gradient
	}
	psi, slope := d.grid.interpolate(d.guide, s)
	scale := math.Exp(psi)
	return scale * p, vector{scale * (gradient[0] + p*slope[0]), scale * (gradient[1] + p*slope[1])}
}

// distance returns ∫|p − q|, summed over the cells of d.
func (d *Density) distance(other *Density) (sum float64) {
	for i, p := range d.p {
		u := d.grid.middle(i)
		there := other.grid.u(d.grid.y(u))
		q, _ := other.at(other.grid.inside(there))
		for k := range d.states {
			_, own, _ := d.grid[k].place(u[k])
			_, theirs, _ := other.grid[k].place(there[k])
			q *= own / theirs
		}
		sum += math.Abs(p - q)
	}
	return sum
}

// solution is the stationary law on one grid.
type solution struct {
	*Density
	factors *markov.Factors
	// passes holds, for each haunt of the scouts, the lowest density on the best way to it from the peak, over the peak's.
	passes []float64
}

// guideDepth is how far below the lowest pass the guide levels off. Further down, the monotone scheme is too rough to follow.
const guideDepth = 1e-9

// solve finds the stationary law on a grid. The peak is where the density is thought to be highest.
func (e *equation) solve(ctx context.Context, g grid, peak vector, haunts [][]vector) (*solution, error) {
	s, err := e.stationary(ctx, g, e.monotone(&g), nil, g.nearest(peak), haunts)
	if err != nil || len(e.states) == 1 {
		return s, err
	}
	guide, top := make([]float64, g.size()), s.peak()
	floor := max(guideDepth*slices.Min(s.passes), 1e-250)
	for i, p := range g.softened(s.p) {
		guide[i] = math.Log(p/s.p[top] + floor)
	}
	return e.stationary(ctx, g, e.finiteVolumes(&g, guide), guide, g.nearest(peak), haunts)
}

// steepest is the most by which the guide falls across a cell. A polynomial through a cliff would overshoot.
const steepest = 6

// softened lets each cell spill a little into its neighbours, and they into theirs.
func (g *grid) softened(p []float64) []float64 {
	p = slices.Clone(p)
	spill := math.Exp(-steepest)
	for _, step := range neighbours {
		for n := range p {
			if step[0]+step[1] > 0 {
				n = len(p) - 1 - n
			}
			p[n] += spill * p[g.index(n%g[0].cells+step[0], n/g[0].cells+step[1])]
		}
	}
	return p
}

func (e *equation) stationary(ctx context.Context, g grid, chain markov.Chain, guide []float64, last int, haunts [][]vector) (*solution, error) {
	if !finite(chain) {
		return nil, errUndefined
	}
	factors, err := markov.Factor(ctx, chain, g[0].cells, 0, last)
	if err != nil {
		return nil, err
	}
	s := &solution{Density: e.newDensity(g, factors.Stationary(), guide), factors: factors}
	if slices.ContainsFunc(s.p, func(p float64) bool { return !numeric.Finite(p) }) {
		return nil, errWells
	}
	levels := s.levels()
	for _, haunt := range haunts {
		pass := 0.0
		for i := 0; i < len(haunt); i += 8 {
			pass = max(pass, levels[g.nearest(haunt[i])])
		}
		s.passes = append(s.passes, pass)
	}
	return s, nil
}

func finite(chain markov.Chain) bool {
	return !slices.ContainsFunc(chain, func(jumps []markov.Jump) bool {
		return slices.ContainsFunc(jumps, func(j markov.Jump) bool { return !numeric.Finite(j.Rate) })
	})
}

func (d *Density) peak() int { return slices.Index(d.p, slices.Max(d.p)) }

// levels returns, for each cell, the greatest share of the peak's density that some way from the peak never falls below.
func (d *Density) levels() []float64 {
	g, top := &d.grid, d.peak()
	levels := make([]float64, len(d.p))
	levels[top] = 1
	for queue := []int{top}; len(queue) > 0; queue = queue[1:] {
		u := g.middle(queue[0])
		for _, step := range neighbours {
			next := g.index(int(u[0])+step[0], int(u[1])+step[1])
			if level := min(levels[queue[0]], d.p[next]/d.p[top]); level > levels[next] {
				levels[next], queue = level, append(queue, next)
			}
		}
	}
	return levels
}

// marginal returns the mass in each cell of one axis.
func (d *Density) marginal(k int) []float64 {
	masses := make([]float64, d.grid[k].cells)
	for i, p := range d.p {
		masses[int(d.grid.middle(i)[k])] += p
	}
	return masses
}
