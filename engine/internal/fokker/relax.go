package fokker

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const errRate Refusal = "the two finest grids differ on the slowest rate by more than 5%"

// rateTolerance is the most by which two grids may differ on the rate. The finer is then right to about 2%.
const rateTolerance = 0.05

// Relaxation returns how the last trace of a start dies away: as exp(−rate · t), turning at an angular frequency.
// It is the eigenvalue of the equation, other than 0, that lies furthest to the right. It may refine the grid.
func (l *Law) Relaxation(ctx context.Context) (rate, frequency float64, err error) {
	coarse, fine := l.coarse.slowest(ctx), l.fine.slowest(ctx)
	for !(math.Abs(real(fine-coarse)) <= rateTolerance*real(fine)) {
		if l.refinements >= len(lattices)-2 {
			return 0, 0, cmp.Or(ctx.Err(), error(errRate))
		}
		if err = l.finer(ctx); err != nil {
			return 0, 0, err
		}
		coarse, fine = fine, l.fine.slowest(ctx)
	}
	return real(fine), math.Abs(imag(fine)), nil
}

// krylovSize is enough to find the dozen or so eigenvalues nearest to 0.
const krylovSize = 30

// slowest applies Arnoldi's method to the inverse of the generator, on changes of the density that carry no mass.
// It returns NaN if it finds nothing.
func (s *solution) slowest(ctx context.Context) complex128 {
	// The start tilts and widens the law, which stirs the slow modes most.
	first := make([]float64, len(s.p))
	for i, p := range s.p {
		u := s.grid.middle(i)
		x, y := 2*u[0]/float64(s.grid[0].cells)-1, 2*u[1]/float64(s.grid[1].cells)-1
		first[i] = p * math.Exp(x+0.7*y)
	}
	floats.AddScaled(first, -floats.Sum(first), s.p)
	floats.Scale(1/floats.Norm(first, 2), first)
	basis, averaging := [][]float64{first}, s.averaging(&s.grid)
	hessenberg := mat.NewDense(krylovSize+1, krylovSize, nil)
	for k := range krylovSize {
		if ctx.Err() != nil {
			return cmplx.NaN()
		}
		next := averaging.Advanced(basis[k])
		s.factors.Solve(next)
		for range 2 { // the second pass removes what rounding left of the first
			floats.AddScaled(next, -floats.Sum(next), s.p)
			for i, v := range basis {
				part := floats.Dot(v, next)
				floats.AddScaled(next, -part, v)
				hessenberg.Set(i, k, hessenberg.At(i, k)+part)
			}
		}
		hessenberg.Set(k+1, k, floats.Norm(next, 2))
		floats.Scale(1/hessenberg.At(k+1, k), next)
		basis = append(basis, next)
	}
	return rightmost(hessenberg)
}

// rightmost returns the rate with the least real part, among the Ritz values that have converged.
func rightmost(hessenberg *mat.Dense) complex128 {
	var eigen mat.Eigen
	best, size := cmplx.NaN(), mat.Norm(hessenberg, 1)
	if math.IsNaN(size) || math.IsInf(size, 0) || !eigen.Factorize(hessenberg.Slice(0, krylovSize, 0, krylovSize), mat.EigenRight) {
		return best
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	for i, time := range eigen.Values(nil) {
		residual := hessenberg.At(krylovSize, krylovSize-1) * cmplx.Abs(vectors.At(krylovSize-1, i))
		// Beside the time to cross a high barrier, all shorter ones are lost in rounding.
		if residual < 1e-4*cmplx.Abs(time) && cmplx.Abs(time) > 1e-6*size && !(real(1/time) >= real(best)) {
			best = 1 / time
		}
	}
	return best
}
