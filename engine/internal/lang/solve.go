package lang

import (
	"fmt"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

// matrix is a square matrix of plain nodes.
type matrix [][]*expr.Node

// solve records that a matrix was inverted, so that it can be guarded.
type solve struct {
	matrix   matrix
	written  *syntax.Expr
	solution []*expr.Node
}

func (b *builder) plainMatrix(v value, written *syntax.Expr) matrix {
	nodes := b.plain(b.square(v, written), written.Range)
	b.charge(len(nodes))
	return slices.Collect(slices.Chunk(nodes, v.columns))
}

func (m matrix) clone() matrix {
	rows := make(matrix, len(m))
	for i := range m {
		rows[i] = slices.Clone(m[i])
	}
	return rows
}

func (m matrix) isSymmetric() bool {
	for i := range m {
		for j := range i {
			if m[i][j] != m[j][i] {
				return false
			}
		}
	}
	return true
}

// invert returns M⁻¹. For a vector, as for any power of one, it works entry by entry.
func (b *builder) invert(m value, written *syntax.Expr) value {
	if m.isVector() && m.isComplex() {
		return b.mapEntries(m, func(z entry) entry { return b.divideComplex(entry{plain: b.g.Const(1)}, z, written.Range) })
	}
	if m.isVector() {
		return b.elementwise(written.Range, []value{m}, func(n []*expr.Node) *expr.Node { return b.divide(b.g.Const(1), n[0], written.Range) })
	}
	return b.solve(m, b.identity(m.rows), written)
}

// solve returns M⁻¹ · right.
func (b *builder) solve(v, right value, written *syntax.Expr) value {
	m := b.plainMatrix(v, written)
	if right.rows != len(m) {
		b.Fail(written.Range, "shape", fmt.Sprintf("%s is %s, and its inverse multiplies %s.", b.Quote(written.Range), v.shape(), right.shape()),
			"Give the second as many rows as the matrix.")
	}
	if right.hasTerms() {
		return b.times(b.invert(v, written), right, written.Range)
	}
	x := matrix(slices.Collect(slices.Chunk(b.plain(right, written.Range), right.columns)))
	if factors := b.safeLDL(m); factors != nil {
		b.solveLDL(factors, x, written.Range)
	} else {
		upper, _ := b.eliminate(m, x)
		b.backSubstitute(upper, x, written.Range)
	}
	b.solves = append(b.solves, solve{m, written, slices.Concat(x...)})
	return b.fill(right.rows, right.columns, func(i, j int) entry { return entry{plain: x[i][j]} })
}

// subtractMultiple does row ← row − factor · other.
func (b *builder) subtractMultiple(row []*expr.Node, factor *expr.Node, other []*expr.Node) {
	if factor.Is(0) {
		return
	}
	b.charge(3 * len(row))
	for j := range row {
		row[j] = b.g.Sub(row[j], b.g.Mul(factor, other[j]))
	}
}

// ldl factors a symmetric matrix as L D Lᵀ, reading its lower half. The result has the pivots D on
// its diagonal and L below it. No root is taken, so the pivots show where M is not positive definite.
func (b *builder) ldl(m matrix) matrix {
	f := m.clone()
	column := make([]*expr.Node, len(f))
	for k := range f {
		b.charge(len(f) - k)
		for i := k + 1; i < len(f); i++ {
			column[i] = f[i][k]
			f[i][k] = b.g.Div(column[i], f[k][k])
			b.subtractMultiple(f[i][k+1:i+1], f[i][k], column[k+1:i+1])
		}
	}
	return f
}

// safeLDL returns the factors of a symmetric matrix, or nil if it needs its rows exchanged,
// as [0, 1; 1, 0] and [x, 1; 1, x] do. Such a matrix has a zero or negative pivot at the origin.
func (b *builder) safeLDL(m matrix) matrix {
	if !m.isSymmetric() {
		return nil
	}
	factors := b.ldl(m)
	var pivots []*expr.Node
	for k := range factors {
		pivots = append(pivots, factors[k][k])
	}
	// The graph must not change as a slider moves, so the parameters take their values in the text.
	origin := &expr.Point{Params: b.Defaults, Vars: make([]float64, slices.Max(append(expr.Vars(pivots...), 0))+1)}
	b.charge(len(origin.Vars) / 16)
	if slices.ContainsFunc(b.numbersAt(origin, pivots), func(pivot float64) bool { return pivot <= 0 }) {
		return nil
	}
	return factors
}

func (b *builder) solveLDL(f, x matrix, at syntax.Range) {
	for i := range f {
		for k := range i {
			b.subtractMultiple(x[i], f[i][k], x[k])
		}
	}
	for i := len(f) - 1; i >= 0; i-- {
		b.divideRow(x[i], f[i][i], at)
		for k := i + 1; k < len(f); k++ {
			b.subtractMultiple(x[i], f[k][i], x[k])
		}
	}
}

func (b *builder) divideRow(row []*expr.Node, pivot *expr.Node, at syntax.Range) {
	if pivot.Is(0) {
		b.Fail(at, "singular", "The matrix "+b.Quote(at)+" is singular, so it has no inverse.", "Check its entries.")
	}
	b.charge(2 * len(row))
	for j := range row {
		row[j] = b.divide(row[j], pivot, at)
	}
}

// eliminate makes a copy of m upper triangular by Gaussian elimination, doing the same to the rows
// of x. Rows are exchanged inside the graph, so each state gets its own largest pivot. The sign
// is that of the exchanges.
func (b *builder) eliminate(m, x matrix) (upper matrix, sign *expr.Node) {
	g := b.g
	upper, sign = m.clone(), g.Const(1)
	for k := range upper {
		b.charge(len(upper) - k)
		for i := k + 1; i < len(upper); i++ {
			if upper[i][k].Is(0) {
				continue
			}
			larger := g.Lt(g.Abs(upper[k][k]), g.Abs(upper[i][k]))
			b.exchange(larger, upper[k][k:], upper[i][k:])
			b.exchange(larger, x[k], x[i])
			sign = g.Select(larger, g.Neg(sign), sign)
		}
		for i := k + 1; i < len(upper); i++ {
			// A column of zeros leaves a zero pivot, and a determinant of zero, not NaN.
			factor := g.Select(g.Eq(upper[k][k], g.Const(0)), g.Const(0), g.Div(upper[i][k], upper[k][k]))
			b.subtractMultiple(upper[i][k+1:], factor, upper[k][k+1:])
			b.subtractMultiple(x[i], factor, x[k])
		}
	}
	return upper, sign
}

func (b *builder) exchange(condition *expr.Node, x, y []*expr.Node) {
	b.charge(3 * len(x))
	for j := range x {
		x[j], y[j] = b.g.Select(condition, y[j], x[j]), b.g.Select(condition, x[j], y[j])
	}
}

func (b *builder) backSubstitute(upper, x matrix, at syntax.Range) {
	for i := len(upper) - 1; i >= 0; i-- {
		for k := i + 1; k < len(upper); k++ {
			b.subtractMultiple(x[i], upper[i][k], x[k])
		}
		b.divideRow(x[i], upper[i][i], at)
	}
}

// determinant is a polynomial up to 3×3, so that its derivatives hold at singular matrices too.
func (b *builder) determinant(v value, written *syntax.Expr) *expr.Node {
	m, g := b.plainMatrix(v, written), b.g
	minor := func(row, j, k int) *expr.Node {
		return g.Sub(g.Mul(m[row][j], m[row+1][k]), g.Mul(m[row][k], m[row+1][j]))
	}
	switch len(m) {
	case 2:
		return minor(0, 0, 1)
	case 3:
		return g.Dot(m[0], []*expr.Node{minor(1, 1, 2), minor(1, 2, 0), minor(1, 0, 1)})
	}
	upper, product := b.eliminate(m, make(matrix, len(m)))
	for k := range upper {
		product = g.Mul(product, upper[k][k])
	}
	return product
}
