package exact

import (
	"math"
	"slices"
	"sort"

	"ergolab/engine/internal/numeric"
)

// axis is a chart with panels on it, in order. Between them there may be gaps without mass.
type axis struct {
	chart
	panels []panel
	// By node: x, log dx/du, and the weight in u.
	places, logStretches, weights []float64
}

func newAxis(c chart, panels []panel) *axis {
	a, r := &axis{chart: c, panels: panels}, gauss()
	for _, p := range panels {
		for i, t := range r.nodes {
			x, stretch := c.at(p.at(t))
			a.places, a.logStretches = append(a.places, x), append(a.logStretches, math.Log(stretch))
			a.weights = append(a.weights, p.half()*r.weights[i])
		}
	}
	return a
}

// adjacent reports whether there is no gap between two successive nodes.
func (a *axis) adjacent(i, j int) bool {
	first, second := min(i, j)/order, max(i, j)/order
	return first == second || a.panels[first].to == a.panels[second].from
}

// farApart reports whether two wells are so narrow, beside the gap between them, that
// rounding decides which is the deeper.
func (a *axis) farApart() bool {
	span := a.panels[len(a.panels)-1].to - a.panels[0].from
	for _, p := range a.panels {
		span -= 2e4 * p.half()
	}
	return span > 0
}

// trimmed returns the part of panel n from its first wanted node to its last, and on to
// the edge if that is an outermost node. It is empty if none is wanted.
func (a *axis) trimmed(n int, wanted func(node int) bool) panel {
	p, nodes := a.panels[n], gauss().nodes
	first, last := 0, order-1
	for first < order && !wanted(n*order+first) {
		first++
	}
	if first == order {
		return panel{}
	}
	for !wanted(n*order + last) {
		last--
	}
	kept := p
	if first > 0 {
		kept.from = p.at(nodes[first])
	}
	if last < order-1 {
		kept.to = p.at(nodes[last])
	}
	return kept
}

// tails returns the integrals of f beyond the first and last panels. One is 0 if f is
// negligible there, and NaN unless it is negligible or decays as an exponential, or if f
// is not negligible beside a gap.
func (a *axis) tails(f func(u float64) float64, negligible float64) (below, above float64) {
	const inside = 1 - 0x1p-30
	small := func(p panel, side float64) bool {
		return math.Abs(f(p.at(side*gauss().nodes[order-1])))*min(1, 8*p.half()) <= negligible
	}
	for n, p := range a.panels[1:] {
		if before := a.panels[n]; before.to != p.from && (!small(before, 1) || !small(p, -1)) {
			return math.NaN(), math.NaN()
		}
	}
	tail := func(p panel, side float64, wall bool) float64 {
		if wall || small(p, side) {
			return 0
		}
		edge, step := p.at(side*inside), -side*inside
		rate, earlier := math.Log(f(edge+step)/f(edge)), math.Log(f(edge+2*step)/f(edge+step))
		if !(rate > 1e-3 && math.Abs(earlier-rate) < 1e-4*rate) {
			return math.NaN()
		}
		return f(edge) / rate
	}
	first, last := a.panels[0], a.panels[len(a.panels)-1]
	return tail(first, -1, a.walled[0] && first.from == a.reach.from), tail(last, 1, a.walled[1] && last.to == a.reach.to)
}

// levelsOff reports whether a density is not falling at an open end of the chart. However low it is
// there, as beyond a deep well, its mass is then infinite.
func (a *axis) levelsOff(density func(u float64) float64) bool {
	level := func(p panel, side float64) bool {
		edge := p.at(side * gauss().nodes[order-1])
		return density(edge) > 0.999*density(edge-side)
	}
	first, last := a.panels[0], a.panels[len(a.panels)-1]
	return !a.walled[0] && first.from == a.reach.from && level(first, -1) || !a.walled[1] && last.to == a.reach.to && level(last, 1)
}

// weightsOf returns the weights of the product of some axes, the last varying fastest.
func weightsOf(axes []*axis) []float64 {
	weights := []float64{1}
	for _, a := range axes {
		weights = outer(weights, a.weights)
	}
	return weights
}

// outer returns every product a_i b_j, with j varying fastest.
func outer(a, b []float64) []float64 {
	products := make([]float64, 0, len(a)*len(b))
	for _, x := range a {
		for _, y := range b {
			products = append(products, x*y)
		}
	}
	return products
}

// grid is a density in the charts' variables, at the nodes of a product of axes. The last
// axis varies fastest.
type grid struct {
	axes    []*axis
	density []float64
}

func (g *grid) size() int {
	size := 1
	for _, a := range g.axes {
		size *= len(a.places)
	}
	return size
}

// marginal integrates over every axis but those kept, which come out in the order given.
func (g *grid) marginal(keep ...int) *grid {
	m := &grid{axes: numeric.Pick(g.axes, keep)}
	m.density = make([]float64, m.size())
	strides, stride := make([]int, len(g.axes)), 1
	for _, k := range slices.Backward(keep) {
		strides[k] = stride
		stride *= len(g.axes[k].places)
	}
	var add func(k, from, to int, weight float64)
	add = func(k, from, to int, weight float64) {
		a := g.axes[k]
		for i, w := range a.weights {
			if strides[k] > 0 {
				w = 1
			}
			if k == len(g.axes)-1 {
				m.density[to+i*strides[k]] += weight * w * g.density[from*len(a.places)+i]
			} else {
				add(k+1, from*len(a.places)+i, to+i*strides[k], weight*w)
			}
		}
	}
	add(0, 0, 0, 1)
	return m
}

// of returns the marginal of those of the states that the grid has, in their order.
func (g *grid) of(states []int) *grid {
	var keep []int
	for _, state := range states {
		if k := slices.IndexFunc(g.axes, func(a *axis) bool { return a.state == state }); k >= 0 {
			keep = append(keep, k)
		}
	}
	return g.marginal(keep...)
}

// slice interpolates along the first axis, and writes the density on the others to rest.
func (g *grid) slice(u float64, rest []float64) {
	clear(rest)
	panels := g.axes[0].panels
	n := sort.Search(len(panels), func(n int) bool { return u <= panels[n].to })
	if n == len(panels) || u < panels[n].from {
		return
	}
	r, t := gauss(), panels[n].local(u)
	weights, density := r.valueAt(t), g.density[n*order*len(rest):]
	next := sort.SearchFloat64s(r.nodes[:], t)
	before, after := density[max(next-1, 0)*len(rest):], density[min(next, order-1)*len(rest):]
	for j := range rest {
		sum := 0.0
		for i := range order {
			sum += weights[i] * density[i*len(rest)+j]
		}
		// Where a panel runs far into a tail, its polynomial ripples about 0, and an
		// observable could magnify that.
		rest[j] = min(max(sum, 0), 2*max(before[j], after[j]))
	}
}

// valueAt returns the density of a grid with one axis.
func (g *grid) valueAt(u float64) float64 {
	var value [1]float64
	g.slice(u, value[:])
	return value[0]
}

// core returns a grid with one axis without its far tails, and any other grid as it is.
func (g *grid) core() *grid {
	if len(g.axes) > 1 {
		return g
	}
	a, c := g.axes[0], &grid{}
	var panels []panel
	for n, p := range a.panels {
		if density := g.density[n*order : (n+1)*order]; slices.Max(density)*p.half() > 1e-17 {
			panels, c.density = append(panels, p), append(c.density, density...)
		}
	}
	c.axes = []*axis{newAxis(a.chart, panels)}
	return c
}

// binned integrates the first axis of a table over each bin. That axis becomes the last.
func (a *axis) binned(table, edges []float64) []float64 {
	r, bins, rest := gauss(), len(edges)-1, len(table)/len(a.places)
	masses, row := make([]float64, rest*bins), make([]float64, rest)
	for bin := range bins {
		from, to := a.locate(edges[bin]), a.locate(edges[bin+1])
		clear(row)
		for n, p := range a.panels {
			if to <= p.from || from >= p.to {
				continue
			}
			upper, lower := r.integralTo(min(p.local(to), 1)), r.integralTo(max(p.local(from), -1))
			for i := range order {
				numeric.AddScaled(row, p.half()*(upper[i]-lower[i]), table[(n*order+i)*rest:][:rest])
			}
		}
		for j, mass := range row {
			masses[j*bins+bin] = mass
		}
	}
	return masses
}

// masses returns the mass of each bin, the last axis varying fastest.
func (g *grid) masses(edges [][]float64) []float64 {
	table := g.density
	for k, a := range g.axes {
		table = a.binned(table, edges[k])
	}
	if len(g.axes) > 1 {
		return table
	}
	// What lies beyond the panels is next to a singular wall, or else too far out to plot.
	a := g.axes[0]
	below, above := a.tails(g.valueAt, 0x1p-40)
	for bin := range table {
		from, to := a.locate(edges[0][bin]), a.locate(edges[0][bin+1])
		if math.IsInf(from, -1) && to > from && below > 0 {
			table[bin] += below
		}
		if math.IsInf(to, 1) && to > from && above > 0 {
			table[bin] += above
		}
	}
	return table
}

// expectation integrates f against a product of grids, one axis inside another.
type expectation struct {
	f          function
	x          []float64
	negligible float64
}

// over returns the integral over the grids, times weight.
func (e *expectation) over(grids []*grid, weight float64, want accuracy) float64 {
	g := grids[0]
	a := g.axes[0]
	rest := &grid{axes: g.axes[1:], density: make([]float64, len(g.density)/len(a.places))}
	inner := want
	inner.absolute /= 2 * (a.panels[len(a.panels)-1].to - a.panels[0].from)
	remaining := append([]*grid{rest}, grids[1:]...)
	integrand := func(u float64) float64 {
		g.slice(u, rest.density)
		e.x[a.state], _ = a.at(u)
		switch {
		case len(rest.axes) > 0:
			return e.over(remaining, weight, inner)
		case len(grids) > 1:
			return e.over(grids[1:], weight*rest.density[0], inner)
		}
		return weight * rest.density[0] * e.f(e.x)
	}
	sum, above := a.tails(integrand, e.negligible)
	sum += above
	for _, p := range a.panels {
		if math.IsNaN(sum) {
			break
		}
		sum += p.integrate(integrand, want)
	}
	return sum
}
