package main

import "ergolab/engine"

// Splitting is costly, so these run at a loose tolerance. The answers are by quadrature, or by the sums of a birth-and-death chain.
func init() {
	loose := engine.Experiment{Tolerance: 0.1}
	register(family{name: "rare", seeds: 10, cases: []answer{
		{name: "wells behind 14 kT", truth: 0.2717911, settings: loose, text: "dx = (-56*x*(x^2 - 1) - 0.5) dt + sqrt(2) dW\nx(0) = 1\nobserve m = x > 0"},
		{name: "wells with inertia", truth: 0.3129616, settings: loose, text: "dx = v dt\ndv = (-48*x*(x^2 - 1) - 0.4 - v) dt + sqrt(2) dW\nx(0) = 1\nobserve m = x > 0"},
		{name: "wells on a circle", truth: 0.7272663, settings: loose, text: "dx = (-14*sin(2*x) - 0.5*sin(x)) dt + sqrt(2) dW\nangle x\nobserve m = cos(x) > 0"},
		{name: "passage of 7e7, in two states", truth: 7.456358e+07, settings: loose, text: "X = (a + b)/2\nf = -4*X*(X^2 - 1)\ng = b - a + X^2\n" +
			"da = (f + g) dt + dW1/3 + 0.3 dW2\ndb = (f - g) dt + dW1/3 - 0.3 dW2\na(0) = -1\nb(0) = -1\nobserve q = passage(X > 1)"},
		{name: "passage of 9e7, by reactions", truth: 9.264754e+07, settings: loose, text: "0 -> X at rate 10\nX -> 0 at rate X\nX(0) = 10\nobserve q = passage(X >= 35)"},
		{name: "Gaussian tail at 4.5", truth: 3.3976731e-6, settings: loose, text: "dx = -x dt + sqrt(2) dW\nobserve m = x > 4.5"},
		{name: "Poisson tail at 30", truth: 2.509951e-7, settings: loose, text: "0 -> X at rate 10\nX -> 0 at rate X\nX(0) = 10\nobserve m = X >= 30"},
		{name: "committor of 1e-5", truth: 1.276502e-5, settings: loose, text: "dx = (4*x - 4*x^3) dt + sqrt(0.2) dW\nx(0) = -0.9\nobserve q = before(x > 1, x < -1)"},
	}})
}
