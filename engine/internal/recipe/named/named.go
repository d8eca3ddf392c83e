// Package named runs the schemes whose settings are the user's: the paper's, and its rivals.
package named

import (
	"cmp"
	"context"
	"math"

	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/recipe/auto1"
	"ergolab/engine/internal/scheme"
	"ergolab/internal/settings"
)

// Stored links and results rely on these defaults. Changing one needs a new link version.
const (
	defaultGamma0 = 0.5
	defaultP      = 1.0 / 3
	defaultH      = 0.01
	defaultTime   = 1000
	defaultSteps  = 1_000_000
	defaultChains = 8
	scaledDelta   = 0.2
)

type method struct{ *scheme.Method }

// Recipes returns one for each of scheme.Methods.
func Recipes() (recipes []*recipe.Recipe) {
	for _, m := range scheme.Methods {
		own := method{m}
		recipes = append(recipes, &recipe.Recipe{
			Name: m.Name, Title: m.Title, Summary: m.Summary, Order: m.Order,
			Reads: own.reads(), Defaults: own.defaults, Check: own.check, Plan: own.plan,
		})
	}
	return recipes
}

func (m method) reads() []string {
	switch {
	case m.Constant:
		return []string{"h", "time"}
	case m.Capped:
		return []string{"gamma0", "p", "q", "weights", "cap", "delta"}
	}
	return []string{"gamma0", "p", "q", "weights"}
}

func (m method) defaults(e *settings.Experiment) {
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
	if m.Trapezoid && e.Q == nil {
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

func (m method) check(s *recipe.Setup, c *settings.Complaints) {
	e := s.Settings
	s.CheckMethod(m.Method, c)
	m.checkEvents(s, c)
	if e.Starts == "apart" {
		c.Add("starts", "Use the auto scheme, or leave starts out.", "Only auto starts its chains apart.")
	}
	if e.Q != nil && e.Weights == "step" {
		c.Add("q", "Leave out one of them.", "q sets weights n^(−q), but weights is \"step\".")
	}
	if e.Steps > settings.MaxSteps {
		c.Add("time", "Use a larger h or a shorter time.", "A time of %g at h = %g is beyond the limit of %g steps.", e.Time, e.H, settings.MaxSteps)
	} else if e.Time > 0 && e.Steps != stepsTo(e.Time, e.H) {
		c.Add("time", "Give two of steps, h and time, not all three.", "%d steps of h = %g do not make a time of %g.", e.Steps, e.H, e.Time)
	}
	switch {
	case !m.Capped:
	case s.Model.Cap != nil:
		s.ChooseCap("model", c)
	default:
		s.ChooseCap("natural", c)
	}
}

func (m method) plan(ctx context.Context, s *recipe.Setup) (*recipe.Plan, error) {
	machine, err := s.Compile(ctx, s.Options(m.Method))
	if err != nil {
		return nil, err
	}
	p, e := s.NewPlan(machine), &s.Settings
	p.Budget(recipe.ToleranceWork)
	knobs := scheme.Knobs{Gamma0: e.H, Delay: 1}
	if m.Constant {
		e.Time = cmp.Or(e.Time, float64(e.Steps)*e.H)
	} else {
		knobs.Gamma0, knobs.P, knobs.Q = e.Gamma0, *e.P, *cmp.Or(e.Q, e.P)
	}
	if e.Cap == "scaled" {
		if err = auto1.Pilot(ctx, p); err != nil {
			return nil, err
		}
		p.OverrideScales()
		e.Delta = cmp.Or(e.Delta, scaledDelta)
		knobs.Delta, knobs.Centre, knobs.Spread = e.Delta, p.Chains.Knobs.Centre, p.Chains.Knobs.Spread
	}
	p.Chains.Knobs, p.Chains.Ratio, p.Chains.Burn = knobs, 0, 0
	if m.Trapezoid && e.Tolerance == 0 { // the start's weight would undo what the better weights gain
		p.Chains.Burn = p.Chains.Steps / 10
	}
	return p, pilot.Ranges(ctx, machine, &p.Chains)
}
