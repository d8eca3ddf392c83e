package exact

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

// maxLandmarks bounds the panels that they add. A periodic coefficient has no end of them.
const maxLandmarks = 64

// landmarks returns the places, in a chart's u, where the coefficients may change too suddenly for a panel's nodes
// to notice: where the sides of a comparison meet, and where a function's argument turns or passes through its bend.
func (l *line) landmarks(c chart) (marks []float64) {
	g := l.Graph
	const steps = 256
	span := panel{max(c.reach.from, -6), min(c.reach.to, 6)}
	grid := make([]float64, steps+1)
	for i := range grid {
		grid[i] = span.at(2*float64(i)/steps - 1)
	}
	crossings := func(n *expr.Node, level float64, grid []float64) (places []float64) {
		curve := l.curve(n)
		at := func(u float64) float64 { x, _ := c.at(u); return curve(x) - level }
		for i, high := range grid[1:] {
			if low, a, b := grid[i], at(grid[i]), at(high); (a > 0) != (b > 0) && numeric.Finite(a+b) {
				_, high = numeric.Bisect(low, high, func(u float64) bool { return (at(u) > 0) == (a > 0) })
				places = append(places, high)
			}
		}
		return places
	}
	examine := func(argument *expr.Node, levels ...float64) {
		if argument.Depends&expr.OnVar == 0 || len(marks) > maxLandmarks || l.work < 0 {
			return
		}
		turns := crossings(g.Diff(argument, g.Var(l.state)), 0, grid)
		marks = append(marks, turns...)
		monotone := slices.Sorted(slices.Values(slices.Concat(grid, turns)))
		for _, level := range levels {
			marks = append(marks, crossings(argument, level, monotone)...)
		}
	}
	expr.Walk(l.coefficients, nil, func(n *expr.Node) {
		switch n.Op {
		case expr.Lt, expr.Le:
			examine(g.Sub(n.A, n.B), 0)
		case expr.Call:
			examine(n.A, 0, -1, 1, -4, 4, -16, 16)
		case expr.Div:
			examine(n.B)
		}
	})
	return marks[:min(len(marks), maxLandmarks)]
}
