// Package events is the part of auto that plans a model with events.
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

// Studied is a plan, with its pilot and that pilot's last round.
type Studied struct {
	*recipe.Plan
	Pilot *pilot.Pilot
	Last  pilot.Batch
}

// Plan compiles a model with events, and runs its pilot. sketched is as in scheme.Options, and budget sets the length of the run.
func Plan(ctx context.Context, s *recipe.Setup, sketched []int, budget func(*recipe.Plan)) (*Studied, error) {
	o := s.Options(scheme.Weak2)
	o.ByStep, o.Levels, o.Locate, o.Sketched = true, true, true, sketched
	if scheme.OnlyJumps(s.Model, o.Observables...) {
		o.Method, o.Law, o.Caps, o.Levels = scheme.Exact, noise.Uniform, nil, false
		s.Settings.Cap = "none"
	}
	machine, err := s.Compile(ctx, o)
	if err != nil {
		return nil, err
	}
	p := s.NewPlan(machine)
	study, err := newPilot(ctx, p)
	if err != nil {
		return nil, err
	}
	t, err := newTuner(study, p.Chains.Origin)
	if err != nil {
		return nil, recipe.SizeProblem(err)
	}
	p.Findings.Traps = t.traps
	budget(p)
	last, err := t.study(ctx, p)
	if err != nil {
		return nil, err
	}
	p.OverridePilot()
	return &Studied{p, t.Pilot, last}, nil
}

// newPilot compiles the model again first, if its steps must shrink towards small thresholds.
func newPilot(ctx context.Context, p *recipe.Plan) (_ *pilot.Pilot, err error) {
	var thresholds []*model.Condition
	for _, e := range p.Model.Events {
		if e.Threshold != nil {
			thresholds = append(thresholds, e.Threshold)
		}
	}
	o, study := p.Machine.Options, pilot.New(p.Machine, p.Chains.Origin)
	if o.Features, err = p.SmallTargets(thresholds, study.Scales()); len(o.Features) == 0 || o.Method == scheme.Exact {
		return study, err
	}
	if p.Machine, err = p.Compile(ctx, o); err != nil {
		return nil, err
	}
	study = pilot.New(p.Machine, p.Chains.Origin)
	study.Knobs.Grain = scheme.CoarsestGrain
	return study, nil
}

func (t *tuner) study(ctx context.Context, p *recipe.Plan) (pilot.Batch, error) {
	plan := &p.Chains
	home, err := t.Settle(ctx, slices.Repeat([][]float64{plan.Origin}, pilot.HomeChains))
	if err != nil {
		return home, err
	}
	if p.Findings.Poles = t.Poles; home.Alive {
		starts := home.Starts()
		t.Length = max(t.Length, int64(min(t.slowestSteps(home), float64(t.Affordable(pilot.Scouts)))))
		if p.Settings.Starts == "apart" {
			if starts, err = t.scout(ctx, home); err != nil {
				return home, err
			}
		}
		if home, err = t.Survey(ctx, starts, home); err != nil {
			return home, err
		}
		if p.Settings.Starts == "apart" {
			plan.Elsewhere = home.Ends
		}
	}
	pace, method := paceOf(p)
	if err = expr.Bounded(func() {
		if slices.ContainsFunc(home.Ends[:2], t.lingers) {
			pace = pilot.FirstOrder
		}
	}); err != nil {
		return home, recipe.SizeProblem(err)
	}
	t.Apply(plan, pace, home)
	plan.Knobs.Grain /= pace.Ratio
	plan.Burn = max(plan.Burn, int64(pilot.Round(min(pace.Ratio*t.slowestSteps(home), float64(plan.Steps/16)))))
	if p.Method = method; t.exact() {
		plan.Ratio = 0
	}
	return home, nil
}

func paceOf(p *recipe.Plan) (pilot.Pace, *result.Method) {
	if p.Machine.Options.Method == scheme.Exact {
		return exactPace, &result.Method{Name: scheme.Exact.Name, Title: scheme.Exact.Title,
			Reason: "Nothing changes between jumps, so each is drawn at its exact time, and there is no step to bias the result."}
	}
	pace, method := pilot.SecondOrder, &result.Method{Name: "jump-adapted", Title: "Second-order steps that end at events",
		Reason: "Each step ends at the next jump, so that the jumps are timed to second order."}
	sensitive := append(rates(p.Model), distances(p.Model)...)
	if slices.ContainsFunc(p.Model.Events, func(e model.Event) bool { return e.Threshold != nil }) {
		pace, method.Reason = thresholdPace, "A Brownian bridge finds when a threshold is crossed, even if the path returns within the step."
		sensitive = append(sensitive, p.Machine.Options.Observables...) // one may jump just where a reset lands
	}
	if len(p.Machine.Options.Features) > 0 {
		method.Reason += " Steps shrink near a threshold that has a far side."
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
	for _, e := range m.Events {
		if e.Threshold != nil && e.Threshold.Distance != nil {
			all = append(all, e.Threshold.Distance)
		}
	}
	return all
}
