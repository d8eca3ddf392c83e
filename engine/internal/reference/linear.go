//go:build !firstview

package reference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// linear is dY = A Y dt + B dW, read through cᵀY. Y is the state less its mean, in its natural units.
type linear struct {
	a, noise, covariance *mat.Dense // A, BBᵀ, and the stationary covariance Σ
	c                    *mat.VecDense
}

// secondOrder returns the autocorrelation or the spectrum that an observable asks for, if it is a linear function
// of a stable linear system with constant noise.
func secondOrder(s *numeric.System, states []int, o *model.Observable) (value float64, found bool) {
	var l *linear
	if expr.Bounded(func() { l = newLinear(s, states, o.Value) }) != nil || l == nil {
		return 0, false
	}
	argument := expr.Eval(o.Question.Argument, &expr.Point{Params: s.Values()})
	if o.Question.Kind == model.Spectrum {
		value = l.spectrum(argument)
	} else {
		value = l.autocovariance(argument) / l.autocovariance(0)
	}
	return value, numeric.Finite(value)
}

func newLinear(s *numeric.System, states []int, f *expr.Node) *linear {
	sizes, n := s.Units().Sizes, len(states)
	a, _ := numeric.Affine(s.Graph, numeric.Pick(s.Drift(), states), states, sizes)
	if a == nil || numeric.Degree(f) != 1 {
		return nil
	}
	noise, slopes, c := numeric.NewMatrix(n, 0), numeric.Slopes(s.Graph, f, len(s.States)), mat.NewVecDense(n, nil)
	for i, row := range states {
		if !s.Domain[row].Whole() || slopes[row].Op != expr.Const {
			return nil
		}
		c.SetVec(i, slopes[row].Value*sizes[row])
		for j, column := range states {
			entry := s.Covariance(row, column)
			if entry.Op != expr.Const {
				return nil
			}
			noise[i][j] = entry.Value / sizes[row] / sizes[column]
		}
	}
	covariance := numeric.SolveLyapunov(a, noise)
	if covariance == nil {
		return nil
	}
	dense := func(m numeric.Matrix) *mat.Dense { return mat.NewDense(n, n, slices.Concat(m...)) }
	return &linear{dense(a), dense(noise), dense(covariance), c}
}

// autocovariance returns cᵀ exp(Aτ) Σ c.
func (l *linear) autocovariance(lag float64) float64 {
	var scaled, flow, lagged mat.Dense
	scaled.Scale(lag, l.a)
	flow.Exp(&scaled)
	lagged.Mul(&flow, l.covariance)
	return mat.Inner(l.c, &lagged, l.c)
}

// spectrum returns z* BBᵀ z, where (iω − Aᵀ) z = c. The real and the imaginary part of z are solved for together.
func (l *linear) spectrum(omega float64) float64 {
	n := l.c.Len()
	system, right := mat.NewDense(2*n, 2*n, nil), mat.NewVecDense(2*n, nil)
	for i := range n {
		for j := range n {
			system.Set(i, j, -l.a.At(j, i))
			system.Set(n+i, n+j, -l.a.At(j, i))
		}
		system.Set(i, n+i, -omega)
		system.Set(n+i, i, omega)
		right.SetVec(i, l.c.AtVec(i))
	}
	var z mat.VecDense
	if z.SolveVec(system, right) != nil {
		return math.NaN()
	}
	re, im := z.SliceVec(0, n), z.SliceVec(n, 2*n)
	return mat.Inner(re, l.noise, re) + mat.Inner(im, l.noise, im)
}
