package engine

import (
	"math"
	"testing"
)

const neuron = "dv = (0.8 - v) dt + sqrt(0.2) dW\nevent spike when v > 1: v = 0"

func TestEventsGiveKnownMeans(t *testing.T) {
	for name, c := range map[string]struct {
		text  string
		truth float64
	}{
		"a reset, whose rate the drift makes up for": {neuron + "\nobserve m = 0.8 - v", 0.3715192},
		"a rest that holds a state":                  {"dv = dt + 0.5 dW\nwhen v > 1: v = 0, rest 0.5\nobserve m = v", 0.25},
		"a kick over a threshold":                    {"at rate 1: v = v + 1\nwhen v > 2.5: v = 0\nobserve m = v", 1},
		"a relay, which leaves the state alone":      {spring + "\nwhen x > 0: s = 1\nwhen x < 0: s = 0\nobserve m = x^2 + s", 1.5},
		"a small threshold":                          {"dx = 2 dt + dW\nwhen abs(x - 0.5) < 0.001: x = 0\nobserve m = x + 1", 0.499/2 + 0.75},
		"a steep wall beside a switch":               {"dx = (90*exp(-30*x) - 1) dt + sqrt(2) dW\nx(0) = 1\nat rate 1: s = 1 - s\nobserve m = x + 4*s", 3.05408},
		"a slow season":                              {"dx = (3*sin(t/500) - x) dt + dW\nat rate 5: x = x + normal(0, 0.1)\nobserve m = x^2", 5.025},
		"shot noise":                                 {"dx = -x dt\nat rate 3: x = x + exponential(0.5)\nobserve m = x^2", 3},
		"a rate that depends on the state":           {"dx = dt\nat rate x^2: x = 0\nobserve m = x^2", 1 / (math.Cbrt(3) * math.Gamma(4.0/3))},
		"a rate that depends on t":                   {"at rate 1 + sin(3*t): n = n + 1\nat rate 2*n: n = n - 1\nobserve m = n", 0.5},
		"draws of every law in exact jumps":          {"at rate 1: a = normal(1, 2)\nat rate 2: b = uniform(0, 3) + exponential(2)\nobserve m = a^2 + b", 8.5},
		"reactions":                                  {"0 -> X at rate 4\nX -> 0 at rate X\nobserve m = X^2", 20},
	} {
		t.Run(name, func(t *testing.T) {
			s := runToEnd(t, Experiment{Model: c.text, Tolerance: 0.02})
			if covers(t, s.Observables[0], c.truth); !s.Observables[0].Reliable || s.Interval != "sampling+bias" {
				t.Errorf("got %s, with %+v", s.Interval, s.Warnings)
			}
		})
	}
}

// Every reaction changes the count's parity, and histograms look at every 64th step.
func TestCountsHaveABinEach(t *testing.T) {
	l := mustOpen(t, Experiment{Model: "0 -> X at rate 4\nX -> 0 at rate X\nobserve X", Steps: 200_000})
	s, h := finish(t, l), l.Plots().Histograms[0]
	if !h.X.Whole || h.X.Low != -0.5 || h.X.High != Number(h.X.Bins)-0.5 || s.Observables[0].Quantiles[2] != 4 {
		t.Fatalf("got %+v, and quantiles %v", h.X, s.Observables[0].Quantiles)
	}
	for k, poisson := 0, math.Exp(-4); k < 8; k, poisson = k+1, poisson*4/float64(k+1) {
		if math.Abs(float64(h.Density[k])-poisson) > 0.008 {
			t.Errorf("P(X = %d) = %g, want %g", k, h.Density[k], poisson)
		}
	}
}

func TestAFaultyEventNamesItsLine(t *testing.T) {
	for _, c := range []struct{ text, scheme, code string }{
		{"dx = -x dt + dW\nat rate x: x = 0", "auto", "negative-rate"},
		{"dx = -x dt + dW\nevent e at rate x: x = 0\nobserve r = rate(e)", "auto", "negative-rate"},
		{"X(0) = 3\nX -> 0 at rate 1", "auto", "negative-count"},
		{"X(0) = 3\nX -> 0 at rate 1\nobserve m = at(X, 9)", "auto", "negative-count"},
		{"dx = (1 - x) dt + dW\nwhen x < -1: x = -1", "auto", "runaway-event"},
		{"dx = dt\nwhen x > 1: x = 1", "auto", "runaway-event"},
		{"dx = dt\nwhen x > 1: x = 0, y = 2\nwhen y > 1: y = 0, x = 2", "auto", "runaway-event"},
		{"dx = dt\nwhen x > 1: x = 0, y = 2\nwhen y > 1: y = 0, x = 2", "euler", "runaway-event"},
		{"X(0) = 1\nX -> 2 X at rate X^3", "auto", "runaway-event"},
		{"dx = -x dt\nat rate 500: x = x + 1", "euler", "fast-events"},
	} {
		s := runToEnd(t, Experiment{Model: c.text, Scheme: c.scheme})
		if s.Status != Failed || len(s.Warnings) == 0 || s.Warnings[0].Code != c.code || s.Warnings[0].Line != 2 || s.Observables[0].Reliable {
			t.Errorf("%s:\ngot %s, with %+v", c.text, s.Status, s.Warnings)
		}
	}
}

func TestAnEventModelWithNoAnswerSaysSo(t *testing.T) {
	long(t)
	for text, code := range map[string]string{
		"0 -> Q at rate 1\nQ -> 0 at rate Q > 0\nobserve m = Q < 5":                    "drifting",
		"dv = (v^2 - 1) dt + 0.35 dW\nv(0) = 2.2\nwhen v > 10: v = 2.2\nobserve m = v": "not-mixed",
		"dx = -x dt + dW\nat rate 1e-9*(2 + sin(x)): x = x + 1e6\nobserve m = x^2":     "slow-event",
		"dx = -x dt\nat rate 1: x = x + uniform(0, 1)^(-1.2)\nobserve m = x":           "infinite-mean",
	} {
		s := runToEnd(t, Experiment{Model: text})
		if warns(t, s, code); s.Observables[0].Reliable {
			t.Errorf("%+v is marked reliable", s.Observables[0])
		}
	}
}

func TestAJumpTooSlowToSeeIsFlagged(t *testing.T) {
	s := runToEnd(t, Experiment{Model: "dx = (s - x) dt + dW\nat rate 1e-9: s = 1 - s\nobserve m = x^2", Steps: 50_000})
	if warns(t, s, "slow-event", "line 2"); s.Observables[0].Reliable {
		t.Error("the mean is marked reliable")
	}
}

// A plain test acts like a threshold 0.58 σ√h further off, which lowers this rate by about 4%.
func TestANamedSchemeTestsThresholdsPlainly(t *testing.T) {
	s := runToEnd(t, Experiment{Model: neuron + "\nobserve r = rate(spike)", Scheme: "euler", H: 0.01, Tolerance: 0.01})
	if r := s.Observables[0]; r.High > 0.365 || r.Low < 0.345 || s.Interval != "sampling" {
		t.Errorf("got %+v", r)
	}
	warns(t, s, "plain-threshold", "√h")
}

func TestWhatCannotRunEventsSaysSo(t *testing.T) {
	for _, e := range []Experiment{
		{Model: neuron, Scheme: "auto-1"},
		{Model: neuron, Noise: "three-point"},
		{Model: "0 -> X at rate 1", Scheme: "euler"},
		{Model: ou + "\nobserve q = at(x, 1)", Scheme: "adaptive"},
	} {
		if _, err := Open(t.Context(), e); err == nil {
			t.Errorf("%+v was accepted", e)
		}
	}
}
