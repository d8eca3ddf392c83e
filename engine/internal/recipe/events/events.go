// Package events is the part of auto that knows about events.
//
// A model that only jumps is simulated exactly. Any other takes second-order steps that end at its
// events, at two step sizes, as a model without events does.
package events

import (
	"context"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/internal/settings"
)

// firings is how many mean waits of the slowest jump the burn-in lasts, if the run can spare them.
const firings = 5

var (
	exactPace = pilot.Pace{Ratio: 1, Delay: 1}
	// The drift bends a bridge, which leaves a threshold with a bias of order 3/2. Extrapolating
	// as if it were 2 leaves 0.64 of the correction.
	thresholdPace = pilot.Pace{Ratio: 2, Delay: pilot.SecondOrder.Delay, Exponent: 1.0 / 4, Allowance: 1}
)

// Check adds what cannot be done with a model's events or questions.
func Check(s *recipe.Setup, c *settings.Complaints) {
	if m := s.Model; (m.HasEvents() || m.HasQuestions()) && s.Settings.Noise != "gaussian" {
		c.Add("noise", "Leave noise out.", "Events and questions need Gaussian noise, and not %s.", s.Settings.Noise)
	}
}

// Options returns those of the program for a model with events.
func Options(s *recipe.Setup) scheme.Options {
	o := s.Options(scheme.Weak2)
	o.ByStep, o.Levels, o.Locate = true, true, true
	if scheme.OnlyJumps(s.Model, o.Observables...) {
		o.Method, o.Law, o.Caps, o.Levels = scheme.Exact, noise.Uniform, nil, false
		s.Settings.Cap = "none"
	}
	return o
}

// Thresholds returns the conditions at which a model's events fire.
func Thresholds(m *model.Model) (all []*model.Condition) {
	for _, e := range m.Events {
		if e.Threshold != nil {
			all = append(all, e.Threshold)
		}
	}
	return all
}

// Triggers returns the rates of a model's jumps, and the distances to its thresholds.
func Triggers(m *model.Model) []*expr.Node { return append(rates(m), distances(m)...) }

// Explore follows a round that has settled with the scouts and a survey, and returns the last round.
func (t *Tuner) Explore(ctx context.Context, p *recipe.Plan, home pilot.Batch) (_ pilot.Batch, err error) {
	if !home.Alive {
		return home, nil
	}
	starts := home.Starts()
	t.Length = max(t.Length, int64(min(t.slowestSteps(home), float64(t.Affordable(pilot.Scouts)))))
	if p.Settings.Starts == "apart" {
		if starts, err = t.scout(ctx, home); err != nil {
			return home, err
		}
	}
	if home, err = t.Survey(ctx, starts, home); p.Settings.Starts == "apart" {
		p.Chains.Elsewhere = home.Ends
	}
	return home, err
}

// Conclude writes the steps, the burn-in and the method into a plan that has its budget. rough says that the
// order is one for a reason other than the events.
func (t *Tuner) Conclude(p *recipe.Plan, last pilot.Batch, rough bool) {
	plan := &p.Chains
	pace, method := paceOf(p)
	if rough || slices.ContainsFunc(last.Ends[:2], t.lingers) {
		pace = pilot.FirstOrder
	}
	t.Apply(plan, pace, last)
	plan.Knobs.Grain /= pace.Ratio
	plan.Burn = max(plan.Burn, int64(pilot.Round(min(pace.Ratio*t.slowestSteps(last), float64(plan.Steps/16)))))
	if p.Method = method; t.exact() {
		plan.Ratio = 0
	}
}

func paceOf(p *recipe.Plan) (pilot.Pace, *result.Method) {
	if p.Machine.Options.Method == scheme.Exact {
		return exactPace, &result.Method{Name: scheme.Exact.Name, Title: scheme.Exact.Title,
			Reason: "Nothing changes between jumps, so each is drawn at its exact time, and there is no step to bias the result."}
	}
	pace, method := pilot.SecondOrder, &result.Method{Name: "jump-adapted", Title: "Second-order steps that end at events",
		Reason: "Each step ends at the next jump, so that the jumps are timed to second order."}
	sensitive := Triggers(p.Model)
	if len(Thresholds(p.Model)) > 0 {
		pace, method.Reason = thresholdPace, "A Brownian bridge finds when a threshold is crossed, even if the path returns within the step."
		sensitive = append(sensitive, p.Machine.Options.Observables...) // one may jump just where a reset lands
	}
	if pilot.Rough(p.Machine) || Jumpy(p.Model, sensitive, expr.OnVar|expr.OnTime) {
		pace = pilot.FirstOrder
	}
	return pace, method
}

// Jumpy reports whether some expressions can jump as the state moves smoothly, or, if along has
// expr.OnTime, as time passes.
func Jumpy(m *model.Model, nodes []*expr.Node, along expr.Dependence) (found bool) {
	moves := func(n *expr.Node) bool {
		return n.Depends&along&expr.OnTime != 0 || slices.ContainsFunc(expr.Vars(n), func(i int) bool { return !m.States[i].JumpOnly })
	}
	expr.Walk(nodes, (*expr.Node).Uniform, func(n *expr.Node) {
		sharp := n.Op == expr.Select || n.Op == expr.Floor || n.Op == expr.Round || n.Op == expr.Call && n.Func.Rough
		found = found || sharp && moves(n.A)
	})
	return found
}

func rates(m *model.Model) (all []*expr.Node) {
	for _, e := range m.Events {
		if e.Rate != nil {
			all = append(all, e.Rate)
		}
	}
	return all
}

func distances(m *model.Model) (all []*expr.Node) {
	for _, c := range Thresholds(m) {
		if c.Distance != nil {
			all = append(all, c.Distance)
		}
	}
	return all
}
