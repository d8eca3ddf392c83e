// Package auto1 is the first generation of auto. Links, files and checkpoints of version 1
// resolve to it, so every choice that it makes is frozen, and pinned by tests.
package auto1

import (
	"cmp"
	"context"
	"slices"

	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/scheme"
	"ergolab/internal/settings"
)

const (
	// chains gives the standard error enough degrees of freedom at both step sizes.
	chains = 32
	// With no tolerance and no steps given, a run aims at tolerance within recipe.QuickWork,
	// and uses at least 1/least of that, so that its histograms are smooth.
	tolerance = 0.002
	least     = 8
)

// Recipe is the scheme auto-1.
var Recipe = &recipe.Recipe{
	Name: "auto-1", Title: "Automatic, first generation", Order: 2, Reads: []string{"gamma0", "p", "cap", "delta"},
	Summary:  "A second-order adaptive scheme that finds its own settings. It keeps the numbers of older links.",
	Defaults: defaults, Check: check, Plan: plan,
}

func defaults(e *settings.Experiment) {
	e.Chains, e.Starts = cmp.Or(e.Chains, chains), cmp.Or(e.Starts, "apart")
}

func check(s *recipe.Setup, c *settings.Complaints) {
	if s.Model.HasEvents() || s.Model.HasQuestions() {
		c.Add("scheme", "Use the auto scheme.", "auto-1 cannot run events, or ask for more than a stationary mean.")
	}
	s.CheckMethod(scheme.Weak2, c)
	if s.ChooseCap("scaled", c); s.Settings.Cap == "scaled" && s.Model.Cap != nil {
		s.Caps = append(s.Caps, scheme.Given(s.Model.Cap))
	}
}

func options(s *recipe.Setup) scheme.Options {
	o := s.Options(scheme.Weak2)
	o.ByStep, o.Levels = true, true
	return o
}

func plan(ctx context.Context, s *recipe.Setup) (*recipe.Plan, error) {
	machine, err := s.Compile(ctx, options(s))
	if err != nil {
		return nil, err
	}
	p, e := s.NewPlan(machine), &s.Settings
	if e.Steps == 0 && e.Tolerance == 0 {
		e.Tolerance, p.OwnTolerance, p.Earliest = tolerance, true, p.StepsFor(recipe.QuickWork)/least
		p.Budget(recipe.QuickWork)
	} else {
		p.Budget(recipe.ToleranceWork)
	}
	if err = Pilot(ctx, p); err != nil {
		return nil, err
	}
	p.OverridePilot()
	return p, nil
}

// Pilot fills in a plan's knobs, burn-in, levels, ranges and starts. It always uses the scaled
// cap, whichever the run will use.
//
// It lets a few chains settle from the model's start, sends scouts far and wide to look for other
// wells, and measures once more over all that it found.
func Pilot(ctx context.Context, p *recipe.Plan) (err error) {
	m, plan := p.Machine, &p.Chains
	if !m.Options.Levels || p.Settings.Cap != "scaled" {
		o := options(p.Setup)
		o.Caps, o.Law = []scheme.Cap{scheme.Scaled}, noise.Gaussian
		if m, err = p.Compile(ctx, o); err != nil {
			return err
		}
	}
	study := pilot.New(m, plan.Origin)
	home, err := study.Settle(ctx, slices.Repeat([][]float64{plan.Origin}, pilot.HomeChains))
	if err != nil {
		return err
	}
	pace := pilot.SecondOrder
	if pilot.Rough(m) {
		pace = pilot.FirstOrder
	}
	if p.Findings.Poles = study.Poles; home.Alive && p.Settings.Starts == "apart" {
		var starts [][]float64
		if starts, p.Findings.Escapes, err = scout(ctx, study, home); err != nil {
			return err
		}
		if home, err = study.Survey(ctx, starts, home); err != nil {
			return err
		}
		plan.Elsewhere = home.Ends
	}
	study.Apply(plan, pace, home)
	return nil
}
