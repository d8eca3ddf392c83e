package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"ergolab/engine"
)

func TestTheGateTellsSoundIntervalsFromUnsoundOnes(t *testing.T) {
	for _, c := range []struct {
		bias, half, declined float64 // the errors are standard normal
		hard                 bool
		want                 string
	}{
		{half: 1.96},
		{half: 1.3, want: "covers too seldom"},
		{bias: 1.2, half: 1.96, want: "covers too seldom"},
		{bias: 7, half: 1.96, hard: true, want: "far off, yet marked reliable"},
		{bias: math.NaN(), half: 1.96, want: "far off, yet marked reliable"},
		{half: 5, want: "too wide"},
		{half: 1.96, declined: 0.3, want: "unreliable too often"},
		{half: 5, declined: 0.3, hard: true},
		{declined: 1, hard: true},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		var sum coverage
		for range 200 {
			mean, half := engine.Number(c.bias+random.NormFloat64()), engine.Number(c.half)
			sum.add(engine.Observable{Mean: mean, Low: mean - half, High: mean + half, Reliable: random.Float64() >= c.declined}, 0)
		}
		if got := sum.fault(answer{hard: c.hard}); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

// The paper's scheme has a bias that its intervals leave out.
func TestTheGateFailsABiasedScheme(t *testing.T) {
	k := answer{text: "dx = -x dt + sqrt(2) dW\nobserve m = x^2", truth: 1, settings: engine.Experiment{Scheme: "adaptive", Gamma0: 1, Steps: 50_000}}
	c, err := measureCoverage(t.Context(), k, 20, 0)
	if err != nil || !c.underCovers() {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestEveryCaseIsAModel(t *testing.T) {
	for _, f := range families {
		for _, k := range f.cases {
			if _, err := engine.Describe(k.experiment(1, 0.01)); err != nil || f.seeds < 1 {
				t.Errorf("%s, %s, with %d seeds: %v", f.name, k.name, f.seeds, err)
			}
		}
	}
	if _, err := choose(families, "no such case"); err == nil {
		t.Error("a misspelt name passes the gate")
	}
}
