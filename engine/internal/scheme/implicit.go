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
	// quickIterations is how many plain ones are tried first.
	quickIterations = 6
	// A solve ends with a correction this small. Convergence is quadratic, so the error
	// left after it is about the square.
	newtonTolerance = 1e-6
)

// equation is Y − target − h b(Y) = 0, linearised at Y.
type equation struct {
	*builder
	y, residual, sizes []*expr.Node
	rows               []row
}

func (b *builder) linearise(y, target []*expr.Node) equation {
	d := len(y)
	e := equation{builder: b, y: y}
	for i, drift := range b.at(b.model.Drift(), entries(y), b.Add(b.t, b.h)) {
		residual := b.Sub(b.Sub(y[i], target[i]), b.Mul(b.h, drift))
		r := row{i: b.Const(1), d: residual}
		for _, partial := range b.Gradient(drift) {
			if j := slices.Index(y, b.Var(partial.Var)); j >= 0 {
				r[j] = b.Sub(b.entry(r, j), b.Mul(b.h, partial.Value))
			}
		}
		e.residual, e.rows = append(e.residual, residual), append(e.rows, r)
		e.sizes = append(e.sizes, b.Add(b.Abs(y[i]), b.Abs(target[i])))
	}
	return e
}

// newton returns the correction to subtract from Y, and the condition that it is negligible.
func (e equation) newton(pivoting bool) (correction []*expr.Node, settled *expr.Node) {
	rows := make([]row, len(e.rows))
	for i, r := range e.rows {
		rows[i] = maps.Clone(r)
	}
	correction, stable := e.eliminate(rows, pivoting)
	rounding := e.Scale(1e-15, e.Sum(e.sizes...))
	for i, c := range correction {
		negligible := e.Scale(newtonTolerance, e.Abs(e.y[i]))
		if pivoting { // the last resort must also end where a state is zero
			negligible = e.Add(e.Scale(newtonTolerance, e.sizes[i]), rounding)
		}
		stable = append(stable, e.Le(e.Abs(c), negligible))
	}
	return correction, e.Reduce(expr.And, stable)
}

// solve returns Y with Y = from + h b(Y), by Newton's method from Y = from. Most solves end in
// a few plain iterations. The others start again with pivoting, and halve any iteration that
// raises the residual; the bar doubles each time, so that a dip cannot hold it.
func (b *builder) solve(from []*expr.Node) []*expr.Node {
	d := len(from)
	y, target, change := make([]*expr.Node, d), make([]*expr.Node, d), make([]*expr.Node, d)
	open, bar := b.scratch(), b.scratch()
	start, restart := block(set(open, b.Indicator(b.alive()))), block(set(bar, b.Const(math.Inf(1))))
	for i := range d {
		y[i], target[i], change[i] = b.scratch(), b.scratch(), b.scratch()
		start.Set = append(start.Set, set(y[i], from[i]), set(target[i], from[i]))
		restart.Set = append(restart.Set, set(y[i], target[i]), set(change[i], b.Const(0)))
	}
	e := b.linearise(y, target)

	correction, settled := e.newton(false)
	quick := block(set(open, b.Indicator(b.Not(settled))))
	for i := range d {
		quick.Set = append(quick.Set, set(y[i], b.Sub(y[i], correction[i])))
	}

	correction, settled = e.newton(true)
	misfit := b.Dot(e.residual, e.residual)
	better := b.Le(misfit, bar)
	careful := block(set(open, b.Indicator(b.Not(b.And(better, settled)))), set(bar, b.Select(better, misfit, b.Scale(2, bar))))
	for i := range d {
		half := b.Scale(0.5, change[i])
		careful.Set = append(careful.Set,
			set(y[i], b.Select(better, b.Sub(y[i], correction[i]), b.Add(y[i], half))),
			set(change[i], b.Select(better, correction[i], half)))
	}

	b.unsolved = b.Lt(b.Const(0), open)
	iterate := func(times int, iteration kernel.Statement) kernel.Statement {
		return kernel.Statement{When: b.unsolved, Repeat: times, Body: []kernel.Statement{iteration}}
	}
	b.statements = append(b.statements, start, iterate(quickIterations, quick),
		kernel.Statement{When: b.unsolved, Body: []kernel.Statement{restart, iterate(NewtonIterations, careful)}})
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

// maxMultiplier is the most by which elimination without pivoting may magnify a row.
const maxMultiplier = 100

// eliminate solves a sparse system by Gaussian elimination. Each lane may need other pivots,
// so rows are exchanged by selection. Without pivoting, the solution is good only where the
// conditions in stable hold.
func (b *builder) eliminate(rows []row, pivoting bool) (solution, stable []*expr.Node) {
	d := len(rows)
	inverses := make([]*expr.Node, d)
	for k, pivot := range rows {
		below := slices.DeleteFunc(slices.Clone(rows[k+1:]), func(r row) bool { return r[k] == nil })
		for i := 0; pivoting && i < len(below); i++ {
			r := below[i]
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
			if !pivoting {
				stable = append(stable, b.Le(b.Abs(factor), b.Const(maxMultiplier)))
			}
			delete(r, k)
			for _, j := range pivot.columns() {
				r[j] = b.Sub(b.entry(r, j), b.Mul(factor, pivot[j]))
			}
		}
	}
	solution = make([]*expr.Node, d)
	for k, r := range slices.Backward(rows) {
		rest := r[d]
		for _, j := range slices.Backward(r.columns()) {
			if j < d {
				rest = b.Sub(rest, b.Mul(r[j], solution[j]))
			}
		}
		solution[k] = b.Mul(rest, inverses[k])
	}
	return solution, stable
}
