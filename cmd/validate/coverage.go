package main

import (
	"context"
	"fmt"
	"math"

	"ergolab/engine"
)

// answer is a model whose first observable has a known mean.
type answer struct {
	name, text string
	truth      float64
}

// known holds answers from closed forms or from quadrature of the stationary density. Lorenz's
// is from a separate fourth-order integration, and is good to ±0.02.
var known = []answer{
	{"Ornstein–Uhlenbeck", "dx = -x dt + sqrt(2) dW\nobserve m = x^2", 1},
	{"its tail, P(x > 1)", "dx = -x dt + sqrt(2) dW\nobserve p = x > 1", 0.15865525},
	{"double well from x = 100", "dx = (x - x^3) dt + sqrt(2) dW\nx(0) = 100\nobserve m = x^2", 1.041797},
	{"logistic growth", "dx = x*(1 - x) dt + 0.5*x dW\nx(0) = 0.1\nobserve m = x", 0.875},
	{"two noises, Stratonovich", "stratonovich\ndr = (-r^5 + 6*r^3 - 2*r) dt + 1.5 dW1 + 1.5*r dW2\nobserve m = r^2", 4.459213},
	{"correlated noises", "dx = -x dt + dW1\ndy = -2*y dt + dW2\ncorr(dW1, dW2) = -0.6\nobserve m = x*y", -0.2},
	{"pendulum", "phi' = v\nv' = (-v - sin(phi))/1.25 + xi\nangle phi\nobserve c = cos(phi)", 0.536863},
	{"Duffing, E v²", "dx = v dt\ndv = (x - x^3 - 0.5*v) dt + 0.7 dW\nobserve m = v^2", 0.49},
	{"Duffing, E x³v", "dx = v dt\ndv = (x - x^3 - 0.5*v) dt + 0.7 dW\nobserve m = x^3*v", 0},
	{"square root, touching 0", "du = 0.2*(0.041 - u) dt + 0.2*sqrt(u) dW\nu(0) = 0.04\npositive u\nobserve m = u", 0.041},
	{"two walls", "K = 1e-3 + 5e-3*z*exp(-z/2)\ndz = diff(K, z) dt + sqrt(2*K) dW\nz(0) = 1\nreflect z in [0, 2]\nobserve m = z^2", 4.0 / 3},
	{"capacitor in SI units", "dU = -U/1e-6 dt + sqrt(2*4.141947e-21/1e-15) dW\nU(0) = 10\nobserve m = U^2", 4.141947e-12},
	{"Lorenz", "lorenz", 776.77},
}

type coverage struct {
	runs, covered, unreliable     float64
	halfWidth, error, squareError float64 // sums
}

func measureCoverage(ctx context.Context, k answer, seeds int, tolerance float64) (coverage, error) {
	var c coverage
	for seed := range int64(seeds) {
		o, err := run(ctx, engine.Experiment{Model: k.text, Scheme: "auto", Seed: new(seed + 1), Tolerance: tolerance})
		if err != nil {
			return c, err
		}
		miss := float64(o.Mean) - k.truth
		c.runs++
		c.halfWidth, c.error, c.squareError = c.halfWidth+float64(o.High-o.Low)/2, c.error+miss, c.squareError+miss*miss
		if float64(o.Low) <= k.truth && k.truth <= float64(o.High) {
			c.covered++
		}
		if !o.Reliable {
			c.unreliable++
		}
	}
	return c, nil
}

func (c coverage) rmse() float64 { return math.Sqrt(c.squareError / c.runs) }

func (c coverage) width() float64 { return c.halfWidth / c.runs / c.rmse() }

func (c coverage) holds() bool { return c.covered/c.runs >= 0.9 && c.width() <= 3 }

func (c coverage) row(k answer) string {
	amount := func(v float64) string {
		if k.truth == 0 {
			return fmt.Sprintf("%.2g", v)
		}
		return fmt.Sprintf("%.3f%%", 100*v/math.Abs(k.truth))
	}
	return fmt.Sprintf("| %s%s | %.7g | %.1f%% | %.2f | %s | %s | %.0f |",
		k.name, verdict(c.holds()), k.truth, 100*c.covered/c.runs, c.width(), amount(c.rmse()), amount(c.error/c.runs), c.unreliable)
}
