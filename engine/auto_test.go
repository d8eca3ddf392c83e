package engine

import (
	"math"
	"testing"
)

func TestAutoFindsLorenzsTrueMean(t *testing.T) {
	s := runToEnd(t, Experiment{Model: "lorenz", Scheme: "auto"})
	if o := s.Observables[0]; math.Abs(float64(o.Mean)/776.77-1) > 0.001 || !o.Reliable || s.Interval != "sampling+bias" {
		t.Errorf("got %+v with a %s interval", o, s.Interval)
	}
}

// Each answer follows from a stationary density or from E 𝒜f = 0.
func TestAutoOnHardModels(t *testing.T) {
	for name, c := range map[string]struct {
		text  string
		truth float64
	}{
		"100 dimensions":            {"dx[i] = (1 - |x|^2)*x[i] dt + sqrt(2) dW[i] for i in 1..100\nobserve m = |x|^2/100", 0.104602},
		"light damping":             {"dx = v dt\ndv = (-x - 0.02*v) dt + 0.2 dW\nobserve m = x^2", 1},
		"cannot cross zero":         {"dx = x*(1-x) dt + 0.5*x dW\nx(0) = 0.1\nobserve m = x", 0.875},
		"jump in the drift":         {"dx = -sign(x) dt + sqrt(2) dW\nobserve m = x^2", 2},
		"flat far away":             {"dx = -8*x/(1+x^2) dt + sqrt(2) dW\nobserve m = x^2", 0.2},
		"conserved total":           {"da = (b - 2*a) dt + 0.1 dW\ndb = (2*a - b) dt - 0.1 dW\na(0) = 3\nobserve m = a", 1},
		"very far start":            {"dx = -x^5 dt + sqrt(2) dW\nx(0) = 1e6\nobserve m = x^6", 1},
		"exponential drift":         {"dx = -sinh(x) dt + sqrt(2) dW\nx(0) = 100\nobserve m = x*sinh(x)", 1},
		"fast forcing":              {"dx = (-x + cos(20*t)) dt + 0.05 dW\nobserve m = x^2", 0.5/401 + 0.00125},
		"drift into a wall":         {"dx = -1 dt + dW\nreflect x in [0, inf]\nobserve m = x", 0.5},
		"pole at a wall":            {"dx = (1/x - x) dt + dW\nx(0) = 1\nreflect x in [0, inf]\nobserve m = x^2", 1.5},
		"far from zero":             {"dx = -(x - 1e6) dt + 0.01 dW\nobserve m = (x - 1e6)^2", 5e-5},
		"a probability":             {"dx = -x dt + sqrt(2) dW\nobserve p = x > 1", 0.15865525},
		"a narrow well":             {"U = x^2/2 - 4*exp(-(x - 2.5)^2/0.08)\ndx = -diff(U, x) dt + sqrt(2) dW\nobserve m = x*diff(U, x)", 1},
		"Gompertz growth":           {"dx = -x*log(x) dt + x dW\nx(0) = 1\nobserve m = x", math.Exp(-0.25)},
		"a divisor that is no pole": {"dx = (x/(exp(x) - 1) - x) dt + dW\nx(0) = 1\nobserve m = x^2 - x^2/(exp(x) - 1)", 0.5},
		"a phase that runs on":      {"dx = (-x + cos(th)) dt + dW\ndth = 1 dt\nobserve m = x^2", 0.75},
		"a fast square root from 0": {"dx = 5e7*(1 - x) dt + 1.7e4*sqrt(x) dW\npositive x\nobserve m = x", 1},
		"optical trap":              {"dx = v dt\ndv = (-1e-8*v - 0.01*x)/1e-15 dt + sqrt(2*1e-8*4.1e-21)/1e-15 dW\nx(0) = 1e-6\nobserve m = x^2", 4.1e-19},
	} {
		t.Run(name, func(t *testing.T) {
			switch name {
			case "a narrow well", "a phase that runs on", "fast forcing", "jump in the drift", "a fast square root from 0",
				"100 dimensions", "light damping", "pole at a wall", "a divisor that is no pole", "flat far away", "drift into a wall":
				long(t)
			}
			s := runToEnd(t, Experiment{Model: c.text, Tolerance: 0.02})
			o := s.Observables[0]
			if !o.Reliable || len(s.Warnings) > 0 || o.High-o.Mean > 0.02*o.Mean {
				t.Errorf("got %+v with %+v", o, s.Warnings)
			}
			covers(t, o, c.truth)
		})
	}
}

func TestWhatCannotBeKnownIsSaid(t *testing.T) {
	const farStart = "dx = (x - x^3) dt + sqrt(2) dW\nx(0) = 100\ncap 2*(1 + x^2)/max(drift2, 1)\nobserve m = x^2"
	for name, c := range map[string]struct {
		e     Experiment
		code  string
		words []string
	}{
		"a distant well":             {Experiment{Scheme: "auto-1", Model: "U = x^2*(x-5)^2 - 0.2*x\ndx = -diff(U, x) dt + 0.5 dW\nobserve m = x"}, "not-mixed", []string{"m", "wells"}},
		"a hidden switch":            {Experiment{Scheme: "auto-1", Model: "du = (5 + 18*u^4/(u^4 + 11.9^4) - u) dt + 0.03*sqrt(u) dW\nu(0) = 3\npositive u\nobserve m = u"}, "not-mixed", nil},
		"a random walk":              {Experiment{Model: "dx = dW\nobserve m = x^2"}, "no-law", []string{"x has no stationary law"}},
		"a rare event":               {Experiment{Scheme: "auto-1", Model: "dx = -x dt + dW\nobserve m = x > 9"}, "rare-event", []string{"never"}},
		"a pole":                     {Experiment{Scheme: "auto-1", Model: "dx = (1/x - x) dt + dW\nx(0) = 1\nobserve m = x"}, "crossed-pole", []string{"reflect x in [0, inf]"}},
		"a pole elsewhere":           {Experiment{Scheme: "auto-1", Model: "dx = (1/(x-1) - (x-1)) dt + dW\nx(0) = 2\nobserve m = x"}, "crossed-pole", []string{"reflect x in [1, inf]"}},
		"particles that repel":       {Experiment{Scheme: "auto-1", Model: "dx = (1/(x-y) - x) dt + dW1\ndy = (1/(y-x) - y) dt + dW2\nx(0) = 1\nobserve m = x - y"}, "crossed-pole", []string{"x and y"}},
		"a slow driver":              {Experiment{Scheme: "auto-1", Model: "dv = (h - v) dt + dW1\ndh = 1e-9*(5 - h^3) dt + 1e-6 dW2\nobserve m = v"}, "drifting", []string{"depends on h"}},
		"a well too narrow to enter": {Experiment{Scheme: "auto-1", Model: "U = -log(exp(-x^2/2) + 5*exp(-(x-5)^2/0.08))\ndx = -diff(U, x) dt + sqrt(2) dW\nobserve m = x"}, "misses-exact", []string{"m = 2.5"}},
		"a logarithm":                {Experiment{Model: "dx = -x dt + dW\nobserve m = log(x)"}, "undefined-observable", nil},
		"too short":                  {Experiment{Model: ou, Steps: 200}, "short-run", []string{"forget its start"}},
		"a far start":                {Experiment{Model: farStart, Scheme: "adaptive"}, "drifting", nil},
		"a lasting cap":              {Experiment{Model: ou, Scheme: "adaptive", Cap: "1e-4"}, "cap-bound", []string{"100%"}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.e.Steps == 0 {
				c.e.Steps = 200_000
			}
			s := runToEnd(t, c.e)
			if s.Status != Done || s.Observables[0].Reliable {
				t.Errorf("status %s, %+v", s.Status, s.Observables[0])
			}
			warns(t, s, c.code, c.words...)
		})
	}
}

func TestLossesAreExplained(t *testing.T) {
	const cubic, square = "dx = -x^3 dt + dW\nx(0) = 10", "dx = (x^2 + 1) dt + 0.01 dW"
	const stalling = "q, p in R^2\nM = [1, q[1]; q[1], 1]\nhamiltonian H(q, p) = dot(p, M^-1 p)/2\np1(0) = 1"
	for name, c := range map[string]struct {
		e            Experiment
		status, code string
		words        []string
	}{
		"Euler explodes":         {Experiment{Model: cubic, Scheme: "euler", H: 0.1}, Diverged, "scheme-exploded", []string{"8 of 8"}},
		"Euler on Lorenz":        {Experiment{Model: "lorenz", Scheme: "decreasing"}, Diverged, "scheme-exploded", nil},
		"Euler meets a blow-up":  {Experiment{Model: square, Scheme: "euler", H: 0.001, Time: 10}, Diverged, "blow-up", []string{"t = 1.5"}},
		"auto meets it at π/2":   {Experiment{Model: square, Steps: 1e5}, Diverged, "blow-up", []string{"blow up", "t = 1."}},
		"exponential growth":     {Experiment{Model: "dx = x dt + dW", Steps: 1e5}, Diverged, "blow-up", []string{"grow without bound"}},
		"not the mass matrix":    {Experiment{Model: "three-dof", Scheme: "euler", H: 0.5, Time: 500}, Diverged, "scheme-exploded", nil},
		"the mass matrix":        {Experiment{Model: "three-dof", Set: map[string]float64{"k": 1}}, Failed, "not-positive-definite", []string{"mass matrix", "q3 = "}},
		"a stall at its edge":    {Experiment{Model: stalling, Scheme: "adaptive", Gamma0: 0.01}, Failed, "not-positive-definite", []string{"stalled", "q1 = "}},
		"no implicit step":       {Experiment{Model: square, Scheme: "implicit", H: 1}, Failed, "solve-failed", []string{"Newton"}},
		"a negative cap":         {Experiment{Model: ou, Scheme: "adaptive", Cap: "x - 1"}, Failed, "bad-cap", nil},
		"a logarithm":            {Experiment{Model: "x(0) = 1\ndx = -log(x) dt + 3 dW", Steps: 1e5}, Failed, "undefined", []string{"log on line 2", "reflect x"}},
		"undefined at the start": {Experiment{Model: "dx = 1/x dt + dW", Steps: 1e5}, Failed, "undefined", []string{"division on line 1", "x(0) = 1"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := runToEnd(t, c.e)
			if o := s.Observables[0]; s.Status != c.status || o.Reliable || !math.IsNaN(float64(o.Mean)) {
				t.Errorf("status %s, %+v", s.Status, o)
			}
			warns(t, s, c.code, c.words...)
		})
	}
}

func TestOneLostPathInManyIsNotAveragedAway(t *testing.T) {
	l := mustOpen(t, Experiment{Model: "dx = -x^3 dt + 2 dW", Scheme: "euler", H: 0.2, Time: 16, Chains: 2000, Estimator: "ensemble"})
	s, lost := finish(t, l), 0
	for _, c := range s.Chains {
		if c.Diverged {
			lost++
		}
	}
	counted := l.Plots().Curves.Lost
	if lost == 0 || lost > 1000 || s.Steps != 80 || int(counted[len(counted)-1]) != lost || !math.IsNaN(float64(s.Observables[0].Mean)) {
		t.Errorf("%d lost, %v on the curve, after %d steps: %+v", lost, counted[len(counted)-1], s.Steps, s.Observables[0])
	}
}

func TestTheCurveEndsAtTheEstimate(t *testing.T) {
	for _, model := range []string{ou, "dx = dW\nobserve m = x"} { // with and without extrapolation
		l := mustOpen(t, Experiment{Model: model, Steps: 50_000})
		want, curve := finish(t, l).Observables[0].Mean, l.Plots().Curves.Observables[0].Average.Mean
		if got := curve[len(curve)-1]; got != want {
			t.Errorf("%q: the curve ends at %g, and the estimate is %g", model, got, want)
		}
	}
}

func TestAMetastableStateSaysSo(t *testing.T) {
	warns(t, runToEnd(t, Experiment{Model: "dx = (x^3 - x) dt + 0.1 dW", Steps: 50_000}), "escapes")
}

func TestAnAbsorbingStartSaysSo(t *testing.T) {
	s := runToEnd(t, Experiment{Model: "dN = N*(1 - N) dt + 0.5*N dW", Scheme: "adaptive", Steps: 1000})
	warns(t, s, "absorbing-start", "`N(0) = 0.5`")
	if median := s.Observables[0].Quantiles[2]; median != 0 {
		t.Errorf("the median of 0 is %g", median)
	}
}

func TestABudgetThatRunsOutIsReported(t *testing.T) {
	s := runToEnd(t, Experiment{Model: ou, Method: "explicit", Tolerance: 1e-5, Steps: 50_000})
	if s.Steps != 50_000 {
		t.Errorf("stopped at step %d", s.Steps)
	}
	warns(t, s, "tolerance-not-met", "50000 steps")
}

func TestWhatAutoChoseCanBeGivenBackOrChanged(t *testing.T) {
	chosen := runToEnd(t, Experiment{Model: ou, Steps: 20_000}).Settings
	if chosen.Gamma0 == 0 || chosen.Delta == 0 || math.Abs(chosen.Scale["x"]-1) > 0.2 || chosen.Range["x"][1] < 3 {
		t.Fatalf("chose %+v", chosen)
	}
	chosen.Model, chosen.Gamma0, chosen.P, chosen.Burn = ou, 0.01, new(0.0), new(int64(7))
	chosen.Scale["x"], chosen.Range["x"] = 5, [2]float64{-9, 9}
	l := mustOpen(t, chosen)
	s, h := finish(t, l), l.Plots().Histograms[0]
	if math.Abs(float64(s.Time)-200) > 1e-6 || h.X.High != 9 || h.Since != 7 || l.plan.Chains.Knobs.Spread[0] != 5 {
		t.Errorf("time %g, histogram on %+v since %d", s.Time, h.X, h.Since)
	}
}
