package recipe

import (
	"cmp"
	"maps"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/sim"
	"ergolab/internal/settings"
)

// Budgets are in operations, so that they are the same on every host. Links rely on them.
const (
	// QuickWork takes a few seconds.
	QuickWork = 4e10
	// ToleranceWork is the budget when a tolerance is given but no steps.
	ToleranceWork = 8 * QuickWork
	// leastBudget, in steps, leaves even a huge model enough marks for its tests of mixing.
	leastBudget = 2000
	// leastSteps is the soonest that a tolerance may end any run, for the same reason.
	leastSteps = 1024
)

// NewPlan starts a plan from the model's own start.
func (s *Setup) NewPlan(machine *sim.Machine) *Plan {
	p := &Plan{Setup: s, Machine: machine, Chains: sim.Plan{Chains: s.Settings.Chains}}
	at := &expr.Point{Params: s.Model.Values()}
	for _, state := range s.Model.States {
		p.Chains.Origin = append(p.Chains.Origin, expr.Eval(state.Start, at))
	}
	return p
}

// StepsFor returns the steps of each chain that some work pays for.
func (p *Plan) StepsFor(work float64) int64 {
	return int64(pilot.Round(max(work/float64(p.Machine.Cost*p.Settings.Chains), leastBudget)))
}

// Budget sets the length of the run: the user's, or else what some work pays for.
func (p *Plan) Budget(work float64) {
	e := &p.Settings
	e.Steps = cmp.Or(e.Steps, p.StepsFor(work))
	if e.Burn != nil && *e.Burn >= e.Steps {
		e.Steps += *e.Burn
	}
	p.Chains.Steps = e.Steps
}

// OverrideScales puts the user's scales in place of the pilot's.
func (p *Plan) OverrideScales() {
	for i, s := range p.Model.States {
		p.Chains.Knobs.Spread[i] = cmp.Or(p.Settings.Scale[s.Name], p.Chains.Knobs.Spread[i])
	}
}

// OverridePilot puts the user's steps in place of the pilot's, and writes the outcome into the settings.
func (p *Plan) OverridePilot() {
	p.OverrideScales()
	e, knobs := &p.Settings, &p.Chains.Knobs
	e.Gamma0, e.P = cmp.Or(e.Gamma0, knobs.Gamma0), cmp.Or(e.P, new(knobs.P))
	knobs.Gamma0, knobs.P = e.Gamma0, *e.P
	if e.Cap == "scaled" {
		e.Delta = cmp.Or(e.Delta, knobs.Delta)
		knobs.Delta = e.Delta
	}
	if e.Burn == nil && p.Chains.Burn > p.Chains.Steps/2 {
		p.WantedBurn, p.Chains.Burn = p.Chains.Burn, p.Chains.Steps/2
	}
	p.Sliding, p.Chains.EndsOnLoss = e.Burn == nil, true
}

// Finish applies the user's burn-in and ranges.
func (p *Plan) Finish() {
	e := &p.Settings
	if e.Burn != nil {
		p.Chains.Burn = *e.Burn
	}
	// A tolerance is not judged before the averaged stretch is three times the dropped one.
	p.Earliest = max(p.Earliest, 4*p.Chains.Burn, leastSteps)
	e.Burn = new(p.Chains.Burn)
	for i, s := range p.Model.States {
		if r, given := e.Range[s.Name]; given {
			p.Chains.StateRanges[i] = r
		}
	}
	for k, f := range p.Observables {
		if r, given := e.Range[f.Name]; given {
			p.Chains.ValueRanges[k] = r
		}
	}
}

// Echo returns the settings with the axes, ranges and scales of the states that a run has on view.
func (p *Plan) Echo(r *sim.Run) settings.Experiment {
	e := p.Settings
	e.Axes, e.Range = nil, map[string][2]float64{}
	maps.Copy(e.Range, p.Settings.Range)
	for _, i := range r.Axes {
		e.Axes = append(e.Axes, p.Model.States[i].Name)
	}
	for _, h := range slices.Backward(r.Histograms) { // a state wins over an observable of its name
		if h.Flat() {
			e.Range[r.NameOf(h.X.Var)] = h.Ranges[0]
		}
	}
	if e.Cap == "scaled" {
		e.Scale = map[string]float64{}
		maps.Copy(e.Scale, p.Settings.Scale)
		for _, i := range r.Watched {
			e.Scale[p.Model.States[i].Name] = r.Plan.Knobs.Spread[i]
		}
	}
	return e
}
