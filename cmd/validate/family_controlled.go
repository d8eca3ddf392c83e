package main

import (
	"gonum.org/v1/gonum/mathext"

	"ergolab/engine"
)

// Control variates leave little but bias, and the tails are where they can mislead. Behind the wall, exp(−3x) has a
// Gamma law, as logistic growth does. Duffing's Gibbs law is by quadrature.
func init() {
	const shape, scale = 2/0.81 - 1, 0.81 / 2
	tight := engine.Experiment{Tolerance: 0.002, Method: "controlled"}
	register(family{name: "controlled", seeds: 20, cases: []answer{
		{name: "bistable Duffing", truth: 0.8904888, settings: tight, text: "dx = v dt\ndv = (x - x^3 - 0.5*v) dt + 0.7 dW\nobserve m = x^2"},
		{name: "an exponential tail", truth: -mathext.Digamma(1.0/3) / 3, settings: tight, text: "dx = (3*exp(-3*x) - 1) dt + sqrt(2) dW\nobserve m = x"},
		{name: "logistic growth, E x³", truth: scale * scale * scale * shape * (shape + 1) * (shape + 2), settings: tight,
			text: "dx = x*(1 - x) dt + 0.9*x dW\nx(0) = 1\nobserve m = x^3"},
	}})
}
