package numeric

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
)

// Matrix is a square matrix, by rows.
type Matrix [][]float64

// NewMatrix returns the n × n matrix with the given number on its diagonal.
func NewMatrix(n int, diagonal float64) Matrix {
	a, entries := make(Matrix, n), make([]float64, n*n)
	for i := range a {
		a[i] = entries[i*n : (i+1)*n]
		a[i][i] = diagonal
	}
	return a
}

// Transpose returns aᵀ.
func (a Matrix) Transpose() Matrix {
	t := NewMatrix(len(a), 0)
	for i, row := range a {
		for j, v := range row {
			t[j][i] = v
		}
	}
	return t
}

// Times returns a · b.
func (a Matrix) Times(b Matrix) Matrix {
	product := NewMatrix(len(a), 0)
	for i, row := range a {
		for k, v := range row {
			if v != 0 {
				AddScaled(product[i], v, b[k])
			}
		}
	}
	return product
}

// Apply returns a · x.
func (a Matrix) Apply(x []float64) []float64 {
	y := make([]float64, len(a))
	for i, row := range a {
		y[i] = Dot(row, x)
	}
	return y
}

// Mix returns j · a + k · b.
func Mix(j float64, a Matrix, k float64, b Matrix) Matrix {
	sum := NewMatrix(len(a), 0)
	for i := range sum {
		AddScaled(sum[i], j, a[i])
		AddScaled(sum[i], k, b[i])
	}
	return sum
}

// Norm returns the Frobenius norm.
func (a Matrix) Norm() float64 {
	sum := 0.0
	for _, row := range a {
		sum += Dot(row, row)
	}
	return math.Sqrt(sum)
}

// Inverse returns a⁻¹ by Gauss–Jordan elimination with pivoting, or nil if a is singular.
func (a Matrix) Inverse() Matrix {
	work, inverse := Mix(1, a, 0, a), NewMatrix(len(a), 1)
	for k := range work {
		best := k
		for i := k; i < len(work); i++ {
			if math.Abs(work[i][k]) > math.Abs(work[best][k]) {
				best = i
			}
		}
		work[k], work[best], inverse[k], inverse[best] = work[best], work[k], inverse[best], inverse[k]
		factor := 1 / work[k][k]
		if !Finite(factor) {
			return nil
		}
		Scale(factor, work[k])
		Scale(factor, inverse[k])
		for i, row := range work {
			if factor := row[k]; i != k && factor != 0 {
				AddScaled(row[k:], -factor, work[k][k:])
				AddScaled(inverse[i], -factor, inverse[k])
			}
		}
	}
	return inverse
}

// Cholesky returns the lower triangular L with L Lᵀ = a. Where a pivot vanishes, to within
// rounding, that column is zero. It returns nil unless a is positive semidefinite.
func (a Matrix) Cholesky() Matrix {
	l := NewMatrix(len(a), 0)
	for j := range a {
		pivot := a[j][j] - Dot(l[j][:j], l[j][:j])
		if !(pivot >= -1e-9*a[j][j]) {
			return nil
		}
		if pivot <= 1e-12*a[j][j] {
			continue
		}
		for i := j; i < len(a); i++ {
			l[i][j] = (a[i][j] - Dot(l[i][:j], l[j][:j])) / math.Sqrt(pivot)
		}
	}
	return l
}

// SolveLyapunov returns the X with A X + X Aᵀ + Q = 0, or nil unless every eigenvalue of A
// has a negative real part. Newton's iteration takes A to its matrix sign, which is −I
// exactly then, and takes Q to 2X on the way (Roberts).
func SolveLyapunov(a, q Matrix) Matrix {
	identity := NewMatrix(len(a), 1)
	sign, x := a, q
	for range 40 {
		inverse := sign.Inverse()
		if inverse == nil {
			return nil
		}
		c := math.Sqrt(inverse.Norm() / sign.Norm())
		next := Mix(c/2, sign, 0.5/c, inverse)
		x = Mix(c/2, x, 0.5/c, inverse.Times(x).Times(inverse.Transpose()))
		settled := Mix(1, next, -1, sign).Norm() < 1e-9*next.Norm()
		if sign = next; !settled {
			continue
		}
		x = Mix(0.25, x, 0.25, x.Transpose())
		flow := a.Times(x)
		residual := Mix(1, Mix(1, flow, 1, flow.Transpose()), 1, q)
		// An undamped mode is pushed to one side by rounding, and then leaves a residual.
		if Mix(1, sign, 1, identity).Norm() < 1e-6 && residual.Norm() <= 1e-7*q.Norm() && a.Norm()*x.Norm() <= 1e12*q.Norm() {
			return x
		}
		break
	}
	return nil
}

// Affine returns A and c if the functions are A y + c, where y holds the given variables
// divided by their sizes, and each function is divided by its own variable's size too.
func Affine(g *expr.Graph, functions []*expr.Node, variables []int, sizes []float64) (a Matrix, c []float64) {
	a = NewMatrix(len(variables), 0)
	for i, f := range functions {
		if degree := Degree(f); degree < 0 || degree > 1 {
			return nil, nil
		}
		for _, partial := range g.Gradient(f) {
			j := slices.Index(variables, partial.Var)
			if j < 0 || partial.Value.Op != expr.Const {
				return nil, nil
			}
			a[i][j] = partial.Value.Value * sizes[partial.Var] / sizes[variables[i]]
		}
	}
	c = expr.NewTape(functions...).Eval(&expr.Point{Vars: make([]float64, len(sizes))})
	for i, v := range variables {
		c[i] /= sizes[v]
	}
	return a, c
}

// Degree bounds the degree of f as a polynomial in the given variables, or in all of them
// if none is given. It returns −1 if f is not written as a polynomial.
func Degree(f *expr.Node, variables ...int) int {
	degrees := map[*expr.Node]int{}
	expr.Walk([]*expr.Node{f}, nil, func(n *expr.Node) {
		a, b, c := degrees[n.A], degrees[n.B], degrees[n.C]
		switch {
		case n.Op == expr.Var && (variables == nil || slices.Contains(variables, n.Index)):
			degrees[n] = 1
		case min(a, b, c) < 0 || a+b > 1<<20:
			degrees[n] = -1
		case n.Op == expr.Add || n.Op == expr.Sub || n.Op == expr.Neg || n.Op == expr.Div && b == 0:
			degrees[n] = max(a, b)
		case n.Op == expr.Mul:
			degrees[n] = a + b
		case a+b+c > 0:
			degrees[n] = -1
		}
	})
	return degrees[f]
}

// Between returns the point that is a part of the way from a to b.
func Between(a, b []float64, part float64) []float64 {
	x := slices.Clone(a)
	for i := range x {
		x[i] += float64(part * (b[i] - a[i]))
	}
	return x
}
