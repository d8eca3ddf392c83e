package main

import "ergolab/engine"

// Splitting is costly, so these run at a loose tolerance. The wells and the committor are by quadrature.
func init() {
	loose := engine.Experiment{Tolerance: 0.1}
	register(family{name: "rare", seeds: 10, cases: []answer{
		{name: "wells behind 14 kT", truth: 0.2717911, settings: loose, text: "dx = (-56*x*(x^2 - 1) - 0.5) dt + sqrt(2) dW\nx(0) = 1\nobserve m = x > 0"},
		{name: "Gaussian tail at 4.5", truth: 3.3976731e-6, settings: loose, text: "dx = -x dt + sqrt(2) dW\nobserve m = x > 4.5"},
		{name: "committor of 1e-5", truth: 1.276502e-5, settings: loose, text: "dx = (4*x - 4*x^3) dt + sqrt(0.2) dW\nx(0) = -0.9\nobserve q = before(x > 1, x < -1)"},
	}})
}
