package engine

import (
	"math"
	"slices"
	"testing"

	"ergolab/internal/settings"
)

func TestFollowingARemedyLeadsToTheRightAnswer(t *testing.T) {
	const wells = "dx = (-48*x*(x^2 - 1) - 0.7) dt + sqrt(2) dW\nobserve p = x > 0"
	density := func(x float64) float64 { return math.Exp(-deepPotential(x)) }
	for name, c := range map[string]struct {
		e     Experiment
		code  string
		truth float64
	}{
		"Euler explodes":      {Experiment{Model: "dx = -x^3 dt + sqrt(2) dW\nobserve m = x^4", Scheme: "euler", H: 0.5, Steps: 20_000}, "scheme-exploded", 1},
		"a root goes bad":     {Experiment{Model: "du = (0.1 - u) dt + sqrt(u) dW\nu(0) = 0.1\nobserve m = u", Scheme: "weak2", Steps: 20_000}, "undefined", 0.1},
		"stuck at the start":  {Experiment{Model: "dx = x*(1 - x) dt + 0.5*x dW\nobserve m = x", Steps: 20_000}, "absorbing-start", 0.875},
		"too short to settle": {Experiment{Model: "dx = -x^3 dt + sqrt(2) dW\nobserve m = x^4", Steps: 300}, "short-run", 1},
		"a tolerance unmet":   {Experiment{Model: "dx = 20*(3*sin(t/200) - x) dt + sqrt(40) dW\nobserve m = x^2", Steps: 20_000, Tolerance: 0.001}, "tolerance-not-met", 5.5},
		"absorbed":            {Experiment{Model: "X -> 0 at rate X\nX(0) = 3\nobserve X", Steps: 2000}, "absorbed", 11.0 / 6},
		"the same, splitting": {Experiment{Model: wells, Method: "stratified", Steps: 30_000, Tolerance: 0.02}, "tolerance-not-met", midpoints(0, 3, density) / midpoints(-3, 3, density)},
	} {
		t.Run(name, func(t *testing.T) {
			e, s := c.e, runToEnd(t, c.e)
			for range 3 { // a run may need to be lengthened more than once
				i := slices.IndexFunc(s.Warnings, func(w Warning) bool { return w.Remedy != nil })
				if i < 0 {
					break
				} else if e.Model == c.e.Model && e.Steps == c.e.Steps && e.Scheme == c.e.Scheme {
					warns(t, s, c.code)
				}
				remedy := s.Warnings[i].Remedy
				if remedy.Settings != nil {
					e = settings.Override(e, *remedy.Settings)
				}
				e.Model += "\n" + remedy.Append
				if s = runToEnd(t, e); s.Observables[len(s.Observables)-1].Reliable {
					covers(t, s.Observables[len(s.Observables)-1], c.truth)
					return
				}
			}
			t.Errorf("no answer came of %+v", s.Warnings)
		})
	}
}
