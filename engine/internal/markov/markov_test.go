package markov

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const columns, rows = 23, 17

// onTorus joins each state to those within two cells of it.
func onTorus(rate func(from, to int) float64) Chain {
	c := make(Chain, columns*rows)
	for from := range c {
		for k := range 25 {
			to := (from%columns+k%5-2+columns)%columns + (from/columns+k/5-2+rows)%rows*columns
			c.Add(from, to, rate(from, to))
		}
	}
	return c
}

func TestWellsBehindHighBarriersKeepTheirDigits(t *testing.T) {
	energy := func(i int) float64 {
		x, y := 2*math.Pi*float64(i%columns)/columns, 2*math.Pi*float64(i/columns)/rows
		return 100*math.Cos(2*x) + 30*math.Cos(y) + math.Sin(x)
	}
	f, err := Factor(t.Context(), onTorus(func(from, to int) float64 { return min(1, math.Exp(energy(from)-energy(to))) }), columns, 0, 5)
	if err != nil {
		t.Fatal(err)
	}
	p := f.Stationary()
	for i := range p {
		if gap := math.Log(p[i]/p[0]) + energy(i) - energy(0); !(math.Abs(gap) < 1e-11) {
			t.Fatalf("state %d is off Boltzmann's law by %g in its logarithm", i, gap)
		}
	}
}

func TestSolveInvertsTheShiftedGenerator(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	c := onTorus(func(int, int) float64 { return random.Float64() - 0.1 })
	for _, shift := range []float64{0, 0.7} {
		r := make([]float64, len(c))
		r[3], r[200] = 1, shift-1
		f, err := Factor(t.Context(), c, columns, shift, 40)
		if err != nil {
			t.Fatal(err)
		}
		p := slices.Clone(r)
		f.Solve(p)
		for i, next := range c.Advanced(p) {
			if got := shift*p[i] - (next - p[i]); !(math.Abs(got-r[i]) < 1e-12) {
				t.Fatalf("with shift %g, entry %d is %g, not %g", shift, i, got, r[i])
			}
		}
	}
}
