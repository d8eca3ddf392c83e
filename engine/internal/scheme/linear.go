package scheme

import "ergolab/engine/internal/expr"

// LinearFlow is X′ = c + Φ X + L U, with one variate for each state and L lower triangular. For a
// linear model, and the right numbers, it is the exact transition over a step of any length.
// Knobs.Flow holds the numbers, row by row: c_i, then Φ_i, then L_i up to the diagonal.
var LinearFlow = &Method{Name: "linear-flow", Order: 2, FourthMoment: true, move: linearMove}

func linearMove(b *builder) []*expr.Node {
	b.program.Noises = len(b.x)
	next := make([]*expr.Node, len(b.x))
	for i := range next {
		terms := []*expr.Node{b.datum()}
		for _, x := range b.x {
			terms = append(terms, b.Mul(b.datum(), x))
		}
		for j := range i + 1 {
			terms = append(terms, b.Mul(b.datum(), b.Noise(j)))
		}
		next[i] = b.Sum(terms...)
	}
	return next
}

// datum returns the next number of Knobs.Flow.
func (b *builder) datum() *expr.Node {
	b.program.Params++
	return b.Param(b.program.Params - 1)
}
