package engine

import (
	"cmp"
	"math"

	"ergolab/engine/internal/scheme"
	"ergolab/internal/settings"
)

// Schemes lists the ways of stepping.
func Schemes() []Scheme {
	schemes := make([]Scheme, len(scheme.Methods))
	for i, m := range scheme.Methods {
		schemes[i] = Scheme{m.Name, m.Title, m.Summary, m.Order, settingsOf(m)}
	}
	return schemes
}

func settingsOf(m *scheme.Method) []string {
	switch {
	case m.Constant:
		return []string{"h", "time"}
	case m.Automatic:
		return []string{"gamma0", "p", "cap", "delta"}
	case m.Capped:
		return []string{"gamma0", "p", "q", "weights", "cap", "delta"}
	}
	return []string{"gamma0", "p", "q", "weights"}
}

// Stored links and results rely on these defaults. Changing one needs a new link version.
const (
	defaultGamma0 = 0.5
	defaultP      = 1.0 / 3
	defaultH      = 0.01
	defaultTime   = 1000
	defaultSteps  = 1_000_000
	defaultChains = 8
	// autoChains gives the standard error enough degrees of freedom at both step sizes.
	autoChains = 32
	// With no tolerance and no steps given, auto aims at autoTolerance within autoWork
	// operations, a few seconds' worth, and uses at least 1/autoLeast of them.
	autoTolerance = 0.002
	autoWork      = 4e10
	autoLeast     = 8
	// toleranceWork is the budget when a tolerance is given but no steps.
	toleranceWork = 8 * autoWork
)

// fillDefaults sets what does not need the model or a pilot run.
func fillDefaults(e *Experiment, m *scheme.Method) {
	e.Seed = cmp.Or(e.Seed, new(int64(1)))
	e.Noise, e.Estimator = cmp.Or(e.Noise, "gaussian"), cmp.Or(e.Estimator, "average")
	if m.Automatic {
		e.Chains, e.Starts = cmp.Or(e.Chains, autoChains), cmp.Or(e.Starts, "apart")
		return
	}
	e.Chains, e.Starts = cmp.Or(e.Chains, defaultChains), cmp.Or(e.Starts, "same")
	if m.Constant {
		if e.H == 0 && e.Steps > 0 && e.Time > 0 {
			e.H = e.Time / float64(e.Steps)
		}
		if e.H = cmp.Or(e.H, defaultH); e.Steps == 0 && (e.Time > 0 || e.Tolerance == 0) {
			e.Time = cmp.Or(e.Time, defaultTime)
			e.Steps = stepsTo(e.Time, e.H)
		}
		return
	}
	e.Gamma0, e.P = cmp.Or(e.Gamma0, defaultGamma0), cmp.Or(e.P, new(defaultP))
	if m.Order == 2 && e.Q == nil {
		e.Weights = cmp.Or(e.Weights, "step")
	}
	if e.Weights = cmp.Or(e.Weights, "schedule"); e.Weights == "schedule" {
		e.Q = cmp.Or(e.Q, e.P)
	}
	if e.Tolerance == 0 {
		e.Steps = cmp.Or(e.Steps, defaultSteps)
	}
}

// stepsTo returns the steps of length h that reach a time, forgiving a rounding error.
func stepsTo(time, h float64) int64 {
	return int64(min(math.Ceil(time/h*(1-1e-12)), 2*settings.MaxSteps))
}
