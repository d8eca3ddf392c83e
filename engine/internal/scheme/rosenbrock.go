package scheme

import (
	"slices"

	"ergolab/engine/internal/expr"
)

// Rosenbrock is the trapezoidal rule, solved by two simplified Newton iterations. With J some of
// the drift's Jacobian at X, and M = (I − hJ/2)⁻¹,
//
//	Y  = X + M (h b(X) + √h σ(X) U)
//	X′ = Y + M (h/2) (b(Y) − b(X) − J (Y − X))
//
// With J = 0 that is Heun's step, and the order is the same for any J. On a linear model it keeps
// the stationary covariance exactly, however long the step, so fast modes need not be resolved.
// Options.Stiff says which entries J has.
var Rosenbrock = &Method{Name: "rosenbrock", Order: 2, FourthMoment: true, Trapezoid: true, move: rosenbrockMove}

func rosenbrockMove(b *builder) []*expr.Node {
	d := len(b.x)
	jacobian := make([]row, d)
	var slopes []*expr.Node
	for i, columns := range b.options.Stiff {
		jacobian[i] = row{}
		for _, partial := range b.Gradient(b.model.States[i].Drift) {
			if slices.Contains(columns, partial.Var) {
				jacobian[i][partial.Var], slopes = partial.Value, append(slopes, partial.Value)
			}
		}
	}
	slopes = b.here(slopes...)
	for _, r := range jacobian {
		for _, j := range r.columns() {
			r[j], slopes = slopes[0], slopes[1:]
		}
	}
	// The rule never damps a fast mode that starts far out, so the first steps are backward Euler's.
	implicitness := b.Mul(b.h, b.Select(b.Le(b.Count(), b.knob(knobDamped)), b.Const(1), b.Const(0.5)))
	solve := func(right []*expr.Node) []*expr.Node { // the graph shares the factors between calls
		rows := make([]row, d)
		for i := range rows {
			rows[i] = row{i: b.Const(1), d: right[i]}
			for _, j := range jacobian[i].columns() {
				rows[i][j] = b.Sub(b.entry(rows[i], j), b.Mul(implicitness, jacobian[i][j]))
			}
		}
		solution, _ := b.eliminate(rows, false)
		return solution
	}
	change := solve(b.shifted(b.kicks(b.x), b.h, b.drift))
	guess := b.plus(b.x, change)
	remainder := b.at(b.model.Drift(), entries(guess), b.Add(b.t, b.h))
	for i, ahead := range remainder {
		ahead = b.Sub(ahead, b.drift[i])
		for _, j := range jacobian[i].columns() {
			ahead = b.Sub(ahead, b.Mul(jacobian[i][j], change[j]))
		}
		remainder[i] = b.Mul(implicitness, ahead)
	}
	correction := solve(remainder)
	if b.options.Monitored {
		for i := range guess {
			b.extras = append(b.extras, set(b.Var(b.layout.Changes+i), change[i]), set(b.Var(b.layout.Corrections+i), correction[i]))
		}
	}
	for i := range guess {
		guess[i] = b.Add(guess[i], b.restrain(i, correction[i]))
	}
	return guess
}

// EliminationWork returns the multiplications that solving with a pattern of entries takes, or
// more than limit. The rows are taken in the model's order, in which a lattice is banded.
func EliminationWork(pattern [][]int, limit int) (work int) {
	rows := make([][]int, len(pattern))
	for i, columns := range pattern {
		own := slices.Clone(columns)
		for k := 0; k < len(own) && own[k] < i && work <= limit; k++ {
			work += 1 + len(rows[own[k]])
			own = slices.Concat(own, rows[own[k]])
			slices.Sort(own)
			own = slices.Compact(own)
		}
		rows[i] = slices.DeleteFunc(own, func(j int) bool { return j <= i })
	}
	return work
}
