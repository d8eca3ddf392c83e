package exact

import (
	"slices"

	"ergolab/engine/internal/expr"
)

// factor is L D Lᵀ for a symmetric matrix of nodes, where L has ones on its diagonal.
type factor struct {
	g      *expr.Graph
	lower  [][]*expr.Node // row i has the i entries of L before the diagonal
	pivots []*expr.Node
}

func factorOf(g *expr.Graph, n int, entry func(i, j int) *expr.Node) factor {
	f := factor{g: g}
	for i := range n {
		var row, scaled []*expr.Node // of L, and of L D
		for j := range i {
			scaled = append(scaled, g.Sub(entry(i, j), g.Dot(f.lower[j], scaled)))
			row = append(row, g.Div(scaled[j], f.pivots[j]))
		}
		f.lower, f.pivots = append(f.lower, row), append(f.pivots, g.Sub(entry(i, i), g.Dot(row, scaled)))
	}
	return f
}

// back solves Lᵀx = y.
func (f factor) back(y []*expr.Node) []*expr.Node {
	x := slices.Clone(y)
	for i, row := range slices.Backward(f.lower) {
		for j, entry := range row {
			x[j] = f.g.Sub(x[j], f.g.Mul(entry, x[i]))
		}
	}
	return x
}

// solve solves L D Lᵀ x = b.
func (f factor) solve(b []*expr.Node) []*expr.Node {
	y := make([]*expr.Node, len(b))
	for i, row := range f.lower {
		y[i] = f.g.Sub(b[i], f.g.Dot(row, y))
	}
	for i, pivot := range f.pivots {
		y[i] = f.g.Div(y[i], pivot)
	}
	return f.back(y)
}
