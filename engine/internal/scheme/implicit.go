package scheme

import (
	"maps"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
)

// maxImplicitStates keeps the elimination, which is written out in full, quick to compile.
const maxImplicitStates = 200

var implicit = &Method{
	Name: "implicit", Title: "Implicit Euler", Order: 1, Constant: true, MaxStates: maxImplicitStates,
	Summary: "Drift-implicit Euler with a constant step, solved by Newton's method. It can settle in the wrong place.",
	// Y = X + √h σ(X) U + h b(Y)
	move: func(b *builder) []*expr.Node { return b.solve(b.plus(b.x, b.kicks(b.x))) },
}

var splitStep = &Method{
	Name: "split-step", Title: "Split-step backward Euler", Order: 1, Constant: true, MaxStates: maxImplicitStates,
	Summary: "An implicit step of the drift alone, then the noise (Higham, Mao and Stuart).",
	// Y = X + h b(Y), then Y + √h σ(Y) U
	move: func(b *builder) []*expr.Node {
		y := b.solve(b.x)
		return b.plus(y, b.kicks(y))
	},
}

const (
	// NewtonIterations is how many iterations a solve may take before it has failed.
	NewtonIterations = 60
	// A solve ends with a correction this small. Convergence is quadratic, so the error
	// left after it is near the rounding error.
	newtonTolerance = 1e-8
)

// solve returns Y with Y = from + h b(Y), by Newton's method from Y = from. An iteration that
// raises the residual is halved; the bar doubles each time, so that a dip cannot hold it.
func (b *builder) solve(from []*expr.Node) []*expr.Node {
	d := len(from)
	y, target, change := make([]*expr.Node, d), make([]*expr.Node, d), make([]*expr.Node, d)
	open, bar := b.scratch(), b.scratch()
	start := block(set(open, b.Indicator(b.alive())), set(bar, b.Const(math.Inf(1))))
	for i := range d {
		y[i], target[i], change[i] = b.scratch(), b.scratch(), b.scratch()
		start.Set = append(start.Set, set(y[i], from[i]), set(target[i], from[i]), set(change[i], b.Const(0)))
	}
	drift := b.at(b.model.Drift(), entries(y), b.Add(b.t, b.h))
	rows := make([]row, d)
	residual, sizes := make([]*expr.Node, d), make([]*expr.Node, d)
	for i := range d {
		residual[i] = b.Sub(b.Sub(y[i], target[i]), b.Mul(b.h, drift[i]))
		sizes[i] = b.Add(b.Abs(y[i]), b.Abs(target[i]))
		rows[i] = row{i: b.Const(1), d: residual[i]}
		for _, partial := range b.Gradient(drift[i]) {
			if j := slices.Index(y, b.Var(partial.Var)); j >= 0 {
				rows[i][j] = b.Sub(b.entry(rows[i], j), b.Mul(b.h, partial.Value))
			}
		}
	}
	newton := b.eliminate(rows)
	misfit, rounding := b.Dot(residual, residual), b.Scale(1e-15, b.Sum(sizes...))
	better := b.Le(misfit, bar)
	settled := []*expr.Node{better}
	iteration := block(set(bar, b.Select(better, misfit, b.Scale(2, bar))))
	for i := range d {
		half := b.Scale(0.5, change[i])
		iteration.Set = append(iteration.Set,
			set(y[i], b.Select(better, b.Sub(y[i], newton[i]), b.Add(y[i], half))),
			set(change[i], b.Select(better, newton[i], half)))
		settled = append(settled, b.Le(b.Abs(newton[i]), b.Add(b.Scale(newtonTolerance, sizes[i]), rounding)))
	}
	iteration.Set = append(iteration.Set, set(open, b.Indicator(b.Not(b.Reduce(expr.And, settled)))))
	b.unsolved = b.Lt(b.Const(0), open)
	b.statements = append(b.statements, start,
		kernel.Statement{When: b.unsolved, Repeat: NewtonIterations, Body: []kernel.Statement{iteration}})
	return y
}

// row holds the entries of an equation that may not be zero. The right-hand side is
// the column after the last.
type row map[int]*expr.Node

func (r row) columns() []int { return slices.Sorted(maps.Keys(r)) }

func (b *builder) entry(r row, column int) *expr.Node {
	if r[column] == nil {
		return b.Const(0)
	}
	return r[column]
}

// eliminate solves a sparse system by Gaussian elimination with partial pivoting. Each lane
// may need other pivots, so rows are exchanged by selection.
func (b *builder) eliminate(rows []row) []*expr.Node {
	d := len(rows)
	inverses := make([]*expr.Node, d)
	for k, pivot := range rows {
		below := slices.DeleteFunc(slices.Clone(rows[k+1:]), func(r row) bool { return r[k] == nil })
		for _, r := range below {
			larger := b.Lt(b.Abs(b.entry(pivot, k)), b.Abs(r[k]))
			both := maps.Clone(pivot)
			maps.Copy(both, r)
			for _, j := range both.columns() {
				upper, lower := b.entry(pivot, j), b.entry(r, j)
				pivot[j], r[j] = b.Select(larger, lower, upper), b.Select(larger, upper, lower)
			}
		}
		inverses[k] = b.Div(b.Const(1), b.entry(pivot, k))
		delete(pivot, k)
		for _, r := range below {
			factor := b.Mul(r[k], inverses[k])
			delete(r, k)
			for _, j := range pivot.columns() {
				r[j] = b.Sub(b.entry(r, j), b.Mul(factor, pivot[j]))
			}
		}
	}
	solution := make([]*expr.Node, d)
	for k, r := range slices.Backward(rows) {
		rest := r[d]
		for _, j := range slices.Backward(r.columns()) {
			if j < d {
				rest = b.Sub(rest, b.Mul(r[j], solution[j]))
			}
		}
		solution[k] = b.Mul(rest, inverses[k])
	}
	return solution
}
