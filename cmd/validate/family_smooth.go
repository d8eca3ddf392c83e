package main

// The answers are closed forms, or quadratures of the stationary density. Lorenz's is from
// cmd/paper/reference.
func init() {
	register(family{name: "smooth", seeds: 60, cases: []answer{
		{name: "Ornstein–Uhlenbeck", truth: 1, text: "dx = -x dt + sqrt(2) dW\nobserve m = x^2"},
		{name: "its tail, P(x > 1)", truth: 0.15865525, text: "dx = -x dt + sqrt(2) dW\nobserve p = x > 1"},
		{name: "double well from x = 100", truth: 1.041797, text: "dx = (x - x^3) dt + sqrt(2) dW\nx(0) = 100\nobserve m = x^2"},
		{name: "logistic growth", truth: 0.875, text: "dx = x*(1 - x) dt + 0.5*x dW\nx(0) = 0.1\nobserve m = x"},
		{name: "two noises, Stratonovich", truth: 4.459213, text: "stratonovich\ndr = (-r^5 + 6*r^3 - 2*r) dt + 1.5 dW1 + 1.5*r dW2\nobserve m = r^2"},
		{name: "correlated noises", truth: -0.2, text: "dx = -x dt + dW1\ndy = -2*y dt + dW2\ncorr(dW1, dW2) = -0.6\nobserve m = x*y"},
		{name: "pendulum", truth: 0.536863, text: "phi' = v\nv' = (-v - sin(phi))/1.25 + xi\nangle phi\nobserve c = cos(phi)"},
		{name: "Duffing, E v²", truth: 0.49, text: "dx = v dt\ndv = (x - x^3 - 0.5*v) dt + 0.7 dW\nobserve m = v^2"},
		{name: "Duffing, E x³v", truth: 0, text: "dx = v dt\ndv = (x - x^3 - 0.5*v) dt + 0.7 dW\nobserve m = x^3*v"},
		{name: "capacitor in SI units", truth: 4.141947e-12, text: "dU = -U/1e-6 dt + sqrt(2*4.141947e-21/1e-15) dW\nU(0) = 10\nobserve m = U^2"},
		{name: "Lorenz", truth: 776.75, text: "lorenz"},
	}})
}
