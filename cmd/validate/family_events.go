package main

import (
	"math"

	"ergolab/engine"
)

// loose keeps a run to a tenth of a second or so.
var loose = engine.Experiment{Tolerance: 0.04}

const (
	neuron = "dv = (0.8 - v) dt + sqrt(0.2) dW\nevent spike when v > 1: v = 0"
	// neuronRate is by Siegert's formula.
	neuronRate = 0.3715192
)

// The drift of a neuron makes up for its resets, so its mean is the rate. Shot noise has a Gamma law,
// and the law of the jump diffusion is by Fourier inversion. A renewal process fires at the inverse of its
// mean interval. The switch drives a linear filter, and births with deaths have a Poisson law.
func init() {
	tight := engine.Experiment{Tolerance: 0.02}
	register(family{name: "events", seeds: 30, cases: []answer{
		{name: "threshold", truth: neuronRate, settings: tight, text: neuron + "\nobserve m = 0.8 - v"},
		{name: "threshold with a rest", truth: 1 / (1/neuronRate + 0.5), settings: tight, text: neuron + ", rest 0.5\nobserve r = rate(spike)"},
		{name: "shot noise", truth: 3, settings: tight, text: "dx = -x dt\nat rate 3: x = x + exponential(0.5)\nobserve m = x^2"},
		{name: "jump diffusion", truth: 0.1777877, settings: loose, text: "dx = -x dt + 0.5 dW\nat rate 1: x = x + normal(-0.5, 0.4)\nobserve m = x < -1"},
		{name: "rate of the state", truth: 1 / (math.Cbrt(3) * math.Gamma(4.0/3)), settings: tight, text: "dx = dt\nevent e at rate x^2: x = 0\nobserve r = rate(e)"},
		{name: "rate of t", truth: 2 + (1-math.Cos(6))/3, settings: loose, text: "at rate 1 + sin(3*t): n = n + 1\nobserve m = at(n, 2)"},
		{name: "Markov switch", truth: 1.0 / 3, settings: tight, text: "dx = (s - x) dt\nat rate 1: s = 1 - s\nobserve m = x^2"},
		{name: "reactions", truth: 20, settings: tight, text: "0 -> X at rate 4\nX -> 0 at rate X\nobserve m = X^2"},
	}})
}
