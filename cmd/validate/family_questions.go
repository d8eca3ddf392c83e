package main

import "math"

const oscillator = "x'' = -0.5*x' - x + xi\n"

// The double well and the pitchfork are by quadrature. The others have closed forms: the scale function
// of a geometric or a planar Brownian motion, a sum of exponential times, and the laws of linear models.
func init() {
	power, turn := func(x float64) float64 { return math.Pow(x, 0.2) }, math.Sqrt(15)/4
	cases := []answer{
		{name: "passage, double well", truth: 66.26863, text: "dx = (x - x^3) dt + sqrt(0.2) dW\nx(0) = -1\nobserve q = passage(x > 1)"},
		{name: "passage, from a disc", truth: 0.5, text: "dx = dW1\ndy = dW2\nobserve q = passage(x^2 + y^2 > 1)"},
		{name: "passage, to extinction", truth: 137.0 / 60, text: "X -> 0 at rate X\nX(0) = 5\nobserve q = passage(X == 0)"},
		{name: "before", truth: (1 - power(0.5)) / (power(2) - power(0.5)), text: "ds = 0.1*s dt + 0.5*s dW\ns(0) = 1\nobserve q = before(s > 2, s < 0.5)"},
		{name: "before, a small target", truth: math.Log(0.5) / math.Log(0.002), text: "dx = dW1\ndy = dW2\nx(0) = 0.5\nobserve q = before(x^2 + y^2 < 0.002^2, x^2 + y^2 > 1)"},
		{name: "at", truth: 1 + 8/math.E, text: "dx = -x dt + sqrt(2) dW\nx(0) = 3\nobserve q = at(x^2, 0.5)"},
		{name: "rate", truth: neuronRate, text: neuron + "\nobserve q = rate(spike)"},
		{name: "autocorrelation", truth: math.Exp(-0.25) * (math.Cos(turn) + math.Sin(turn)/(4*turn)), text: oscillator + "observe q = autocorrelation(x, 1)"},
		{name: "spectrum", truth: 4, text: oscillator + "observe q = spectrum(x, 1)"},
		{name: "spectrum of a switch", truth: 0.2, text: "at rate 1: s = 1 - s\nobserve q = spectrum(s, 1)"},
		{name: "Lyapunov exponent", truth: -1.6803949, text: "dx = (x - x^3) dt + dW\nobserve q = lyapunov_exponent()"},
	}
	for i := range cases {
		cases[i].settings = loose
	}
	register(family{name: "questions", seeds: 30, cases: cases})
}
