package numeric

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func random(r *rand.Rand, n int, diagonal float64) Matrix {
	a := NewMatrix(n, diagonal)
	for _, row := range a {
		for j := range row {
			row[j] += r.NormFloat64()
		}
	}
	return a
}

func TestMatricesSatisfyTheirEquations(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 7; n++ {
		a, b := random(r, n, -6), random(r, n, 0)
		q := b.Times(b.Transpose())
		root, x := q.Cholesky(), SolveLyapunov(a, q)
		for name, left := range map[string]Matrix{
			"inverse":  Mix(1, a.Times(a.Inverse()), -1, NewMatrix(n, 1)),
			"Cholesky": Mix(1, root.Times(root.Transpose()), -1, q),
			"Lyapunov": Mix(1, Mix(1, a.Times(x), 1, x.Times(a.Transpose())), 1, q),
		} {
			if !(left.Norm() < 1e-9) {
				t.Errorf("%s in %d dimensions leaves %g", name, n, left.Norm())
			}
		}
	}
	if (Matrix{{1, 2}, {2, 4}}).Inverse() != nil || (Matrix{{1, 2}, {2, 1}}).Cholesky() != nil || SolveLyapunov(Matrix{{0, 1}, {-1, 0}}, NewMatrix(2, 1)) != nil {
		t.Error("a singular, an indefinite or an undamped matrix was accepted")
	}
}

func TestRegressionAgreesWithGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var rows [][]float64
	design, target := mat.NewDense(40, 3, nil), mat.NewVecDense(40, nil)
	for i := range 40 {
		a, b, y := r.NormFloat64(), 1e6*r.NormFloat64(), r.NormFloat64()
		rows = append(rows, []float64{a, b, 2 * a, y})
		design.SetRow(i, []float64{a, b, 1})
		target.SetVec(i, y)
	}
	var want mat.VecDense
	if err := want.SolveVec(design, target); err != nil {
		t.Fatal(err)
	}
	if got := Regress(rows, []int{0, 1, 2}, 3); math.Abs(got[0]/want.AtVec(0)-1) > 1e-9 || math.Abs(got[1]/want.AtVec(1)-1) > 1e-9 || got[2] != 0 {
		t.Errorf("got %v, want %v", got, want.RawVector().Data)
	}
}

func TestTheNullSpaceIsSparse(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	var rows [][]float64
	for range 8 {
		a, b := r.NormFloat64(), 1e-8*r.NormFloat64()
		rows = append(rows, []float64{a, b, -3 * b})
	}
	if null := NullSpace(rows, 1e-9); len(null) != 1 || null[0][0] != 0 || math.Abs(null[0][1]-3) > 1e-9 || null[0][2] != 1 {
		t.Errorf("got %v", null)
	}
}

func TestMinimiseFindsRosenbrocksValley(t *testing.T) {
	x := []float64{-1.2, 1}
	least := Minimise(func(x, gradient []float64) float64 {
		across := x[1] - x[0]*x[0]
		gradient[0], gradient[1] = 2*(x[0]-1)-400*x[0]*across, 200*across
		return Square(x[0]-1) + 100*Square(across)
	}, x, 500)
	if least > 1e-8 || math.Abs(x[0]-1) > 1e-3 {
		t.Errorf("%g at %v", least, x)
	}
}
