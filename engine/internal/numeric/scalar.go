package numeric

import "ergolab/engine/internal/expr"

// SlopeTape returns a tape that gives a function and then its slopes, by the states in vars.
func SlopeTape(g *expr.Graph, f *expr.Node) (tape *expr.Tape, vars []int) {
	nodes := []*expr.Node{f}
	for _, partial := range g.Gradient(f) {
		vars, nodes = append(vars, partial.Var), append(nodes, partial.Value)
	}
	return expr.NewTape(nodes...), vars
}

// Bisect narrows an interval to where a condition, which holds at its low end, stops holding.
func Bisect(low, high float64, holds func(float64) bool) (float64, float64) {
	for range 60 {
		if middle := (low + high) / 2; holds(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low, high
}
