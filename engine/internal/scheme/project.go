package scheme

import (
	"slices"

	"ergolab/engine/internal/expr"
)

// projected brings a state back to where each invariant is zero, by one step of Newton's method
// along its gradient, with the states in units of their spreads. A step leaves the surface by its
// own local error, and Newton's leaves the square of that, so nothing builds up.
func (b *builder) projected(next []*expr.Node) []*expr.Node {
	next = slices.Clone(next)
	for _, invariant := range b.options.Invariants {
		gradient, nodes := b.Gradient(invariant), []*expr.Node{invariant}
		for _, partial := range gradient {
			nodes = append(nodes, partial.Value)
		}
		nodes = b.at(nodes, entries(next), b.t)
		direction := make([]*expr.Node, len(gradient))
		for k, partial := range gradient {
			spread := b.spread(partial.Var)
			direction[k] = b.Mul(b.Mul(spread, spread), nodes[1+k])
		}
		length := b.Div(nodes[0], b.Dot(direction, nodes[1:]))
		for k, partial := range gradient {
			next[partial.Var] = b.Sub(next[partial.Var], b.Mul(length, direction[k]))
		}
	}
	return next
}
