// Package auto2 is the second generation of auto. It studies a model, picks a method that fits
// it, and says which and why. docs/schemes.md has the formulas.
//
// The study is a pilot in stages, each in a file of its own:
//
//  1. Chains settle from the model's start with the explicit step.
//  2. Their samples show the thin features, poles and invariants that steps must respect.
//  3. If they are slow to forget where they were, methods with longer steps are tried.
//  4. Scouts look for other wells, and for places from which nothing returns.
//  5. If the tolerance is demanding, controls are fitted to cut the variance.
//  6. If plain chains would seldom cross between the wells or reach a tail, paths are split.
//
// A model that needs nothing more than the first stage is compiled once.
package auto2

import (
	"cmp"
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/recipe/events"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
	"ergolab/internal/settings"
)

const (
	// chains gives the standard error enough degrees of freedom at both step sizes.
	chains = 32
	// With no tolerance and no steps given, a run aims at tolerance. It uses at least leastWork,
	// so that its histograms are smooth. After recipe.QuickWork it is content with fair.
	tolerance = 0.002
	fair      = 0.02
	leastWork = recipe.QuickWork / 8
	// forgetting is how many mixing times a burn-in lasts.
	forgetting = 16
	// hardWork is the most that any run takes unasked: about a quarter of a minute on two cores.
	hardWork = 6 * recipe.QuickWork
)

// Recipe is the scheme auto.
var Recipe = &recipe.Recipe{
	Name: "auto", Title: "Automatic", Order: 2, Reads: []string{"method", "gamma0", "p", "cap", "delta"},
	Summary:  "Studies the model, picks a method that fits it, and gives intervals that include the bias of its steps.",
	Defaults: defaults, Check: check, Plan: plan,
}

func defaults(e *settings.Experiment) {
	e.Chains, e.Starts = cmp.Or(e.Chains, chains), cmp.Or(e.Starts, "apart")
}

func check(s *recipe.Setup, c *settings.Complaints) {
	s.CheckMethod(scheme.Weak2, c)
	events.Check(s, c)
	if s.Model.HasEvents() && s.Settings.Method != "" && s.Settings.Method != stratified {
		c.Add("method", "Leave method out.", "A model with events has steps of its own, so %s cannot run it.", s.Settings.Method)
	}
	if s.ChooseCap("scaled", c); s.Settings.Cap == "scaled" && s.Model.Cap != nil {
		s.Caps = append(s.Caps, scheme.Given(s.Model.Cap))
	}
}

func plan(ctx context.Context, setup *recipe.Setup) (p *recipe.Plan, err error) {
	s := &study{Plan: setup.NewPlan(nil)}
	stages := []func(context.Context) error{s.settle, s.respectStructure, s.chooseMethod, s.explore, s.fitControls, s.conclude, s.stratify}
	if setup.Model.HasEvents() {
		stages = []func(context.Context) error{s.settleEvents, s.respectStructure, s.concludeEvents, s.stratify}
	}
	tooLarge := expr.Bounded(func() {
		for _, stage := range stages {
			if err = stage(ctx); err != nil {
				return
			}
		}
	})
	if tooLarge != nil {
		return nil, recipe.SizeProblem(tooLarge)
	}
	return s.Plan, err
}

// conclude compiles the run's own program, and writes the study's findings into the plan.
func (s *study) conclude(ctx context.Context) (err error) {
	options := s.options
	options.Monitored, options.Law = false, s.Options(options.Method).Law
	if len(options.Caps) > 0 {
		options.Caps = s.Caps
	} else {
		s.Settings.Cap = "none"
	}
	s.Machine = s.pilot.Machine
	if built := s.Machine.Options; built.Monitored || built.Law != options.Law || len(built.Observables) != len(options.Observables) ||
		len(built.Caps) > 0 && s.Settings.Cap != "scaled" {
		if s.Machine, err = s.Compile(ctx, options); err != nil {
			return err
		}
	}
	s.pilot.Apply(&s.Chains, s.pace(), s.last)
	first := s.journey
	if s.method == implicit || s.method == linearFlow { // no cap slows these
		first = pilot.Journey{}
	}
	s.Chains.Burn = first.Steps(&s.Chains) + int64(numeric.Rounded(forgetting*s.mixing*s.Chains.Ratio, 2))
	if s.forShow() || s.Declared == 0 {
		s.Chains.Burn = min(s.Chains.Burn, s.StepsFor(leastWork)/8)
	}
	s.setUnits()
	s.setBudget()
	knobs := &s.Chains.Knobs
	if s.method.adjust != nil {
		s.method.adjust(s)
	}
	if r := s.shortening; r > 0 && s.method != linearFlow { // and wait until the schedule would have come so far
		knobs.Gamma0, knobs.Delay = pilot.Round(knobs.Gamma0*r), pilot.Round(knobs.Delay/(r*r*r*r*r))
		s.Chains.Burn = int64(numeric.Rounded(float64(s.Chains.Burn)/r, 2))
	}
	// A step of the user's own shortens or lengthens those near the features with it.
	knobs.Grain *= cmp.Or(s.Settings.Gamma0, knobs.Gamma0) / s.pilot.Knobs.Gamma0
	// On the grid of marks, the first estimate after the burn-in has a whole stretch to go by.
	s.Chains.Burn = sim.NextOnGrid(s.Chains.Burn, sim.EpochFineness)
	s.OverridePilot()
	s.Findings.Poles, s.Method = s.pilot.Poles, s.describe()
	s.Settings.Method = s.Method.Name
	return nil
}

// forShow reports whether no length of run would give a stationary mean to trust.
func (s *study) forShow() bool {
	absorbed := func(trap pilot.Trap) bool {
		return slices.ContainsFunc(s.last.Ends, func(x []float64) bool { return (x[trap.State]-trap.At)*trap.Side <= 0 })
	}
	return s.Declared > 0 && len(s.Doubts) >= s.Declared || slices.ContainsFunc(s.Findings.Traps, absorbed)
}

func (s *study) setBudget() {
	e := &s.Settings
	if e.Steps != 0 || e.Tolerance != 0 {
		s.Budget(hardWork)
		return
	}
	e.Tolerance, s.OwnTolerance, s.Earliest = tolerance, true, s.StepsFor(leastWork)
	s.Fallback = recipe.Fallback{From: s.StepsFor(recipe.QuickWork), Tolerance: fair}
	if len(s.Findings.Traps) > 0 { // a longer run would only lose more chains
		s.Budget(recipe.QuickWork)
	} else {
		s.Budget(hardWork)
	}
}

// pace returns how the steps decrease. They start to once the sampling error has fallen to the
// bias. That takes longer by as many times as the model is slower to mix than an easy one.
func (s *study) pace() pilot.Pace {
	const easyMixing = 12 // steps: about what the built-in models take
	pace := pilot.SecondOrder
	if s.rough() {
		pace = pilot.FirstOrder
	} else if s.method == implicit {
		pace.Allowance = 2 // beyond the fast modes' time, the order may drop to one
	}
	pace.Delay = pilot.Round(pace.Delay * max(s.mixing/easyMixing, 1))
	return pace
}

// rough reports whether the weak order is about one.
func (s *study) rough() bool {
	varying := len(expr.Vars(s.Model.Coefficients()...)) > 0
	return pilot.Rough(s.pilot.Machine) || varying && s.options.Method != scheme.Weak2 && s.method != splitting || s.sharp
}

// setUnits gives each sketch the size of its variable, and notes each observable's signs and scatter.
func (s *study) setUnits() {
	ranges, layout := slices.Concat(s.Chains.StateRanges, s.Chains.ValueRanges), s.pilot.Layout
	s.Chains.Knobs.Units = nil
	for _, variable := range s.Machine.Options.Sketched {
		_, exponent := math.Frexp(max(math.Abs(ranges[variable][0]), math.Abs(ranges[variable][1])))
		s.Chains.Knobs.Units = append(s.Chains.Knobs.Units, math.Ldexp(1, exponent))
	}
	for k := range s.Observables {
		var above, below bool
		for _, r := range s.last.Rows {
			for chain := range s.last.Ends {
				v := *r.At(chain, layout.Values+k)
				above, below = above || v > 0, below || v < 0
			}
		}
		s.OneSigned = append(s.OneSigned, !above || !below)
		s.Deviations = append(s.Deviations, math.Sqrt(momentsOf(s.last, variable(layout.Values+k)).variance))
	}
}
