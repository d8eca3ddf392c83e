package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"ergolab/engine/internal/auto"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// plan runs the pilot, lets the user's choices override its own, and writes the outcome
// into the settings.
func (l *Lab) plan(ctx context.Context, machine *sim.Machine) (*sim.Plan, error) {
	e := &l.settings
	plan := &sim.Plan{Chains: e.Chains}
	at := &expr.Point{Params: l.model.Values()}
	for _, s := range l.model.States {
		plan.Origin = append(plan.Origin, expr.Eval(s.Start, at))
	}
	budget := func(work float64) int64 { return int64(auto.Round(max(work/float64(machine.Cost*e.Chains), 2000))) }
	switch {
	case e.Steps == 0 && e.Tolerance == 0:
		e.Steps, e.Tolerance = budget(autoWork), autoTolerance
		l.earliest, l.ownTolerance = e.Steps/autoLeast, true
	case e.Steps == 0:
		e.Steps = budget(toleranceWork)
	}
	if e.Burn != nil && *e.Burn >= e.Steps {
		e.Steps += *e.Burn
	}
	plan.Steps = e.Steps

	if l.method.Automatic || e.Cap == "scaled" {
		if err := l.pilot(ctx, machine, plan); err != nil {
			return nil, err
		}
	}
	if l.method.Automatic {
		l.overridePilot(plan)
	} else if err := l.planNamed(ctx, machine, plan); err != nil {
		return nil, err
	}
	if e.Burn != nil {
		plan.Burn = *e.Burn
	}
	l.earliest = max(l.earliest, 4*plan.Burn, 1024)
	e.Burn = new(plan.Burn)
	for i, s := range l.model.States {
		if r, given := e.Range[s.Name]; given {
			plan.StateRanges[i] = r
		}
	}
	for k, f := range l.observables {
		if r, given := e.Range[f.Name]; given {
			plan.ValueRanges[k] = r
		}
	}
	return plan, nil
}

// pilot finds the scales. It always uses the scaled cap, whichever the run will use.
func (l *Lab) pilot(ctx context.Context, machine *sim.Machine, plan *sim.Plan) error {
	if !l.method.Automatic || l.settings.Cap != "scaled" {
		options := machine.Options
		options.Method, options.Caps = scheme.Named("auto"), []scheme.Cap{scheme.Scaled}
		options.ByStep, options.Law = true, laws["gaussian"]
		built, err := scheme.Build(l.model, options)
		if err != nil {
			return sizeProblem(err)
		}
		machine = sim.NewMachine(built, machine.Seed, machine.Workers)
	}
	var err error
	if l.findings, err = auto.Plan(ctx, machine, plan, l.settings.Starts == "apart"); err != nil {
		return err
	}
	for i, s := range l.model.States {
		plan.Knobs.Spread[i] = cmp.Or(l.settings.Scale[s.Name], plan.Knobs.Spread[i])
	}
	return nil
}

func (l *Lab) overridePilot(plan *sim.Plan) {
	e, knobs := &l.settings, &plan.Knobs
	e.Gamma0, e.P = cmp.Or(e.Gamma0, knobs.Gamma0), cmp.Or(e.P, new(knobs.P))
	knobs.Gamma0, knobs.P = e.Gamma0, *e.P
	if e.Cap == "scaled" {
		e.Delta = cmp.Or(e.Delta, knobs.Delta)
		knobs.Delta = e.Delta
	}
	if e.Burn == nil && plan.Burn > plan.Steps/2 {
		l.wantedBurn, plan.Burn = plan.Burn, plan.Steps/2
	}
}

func (l *Lab) planNamed(ctx context.Context, machine *sim.Machine, plan *sim.Plan) error {
	e := &l.settings
	knobs := scheme.Knobs{Gamma0: e.H, Delay: 1, Centre: plan.Knobs.Centre, Spread: plan.Knobs.Spread}
	if l.method.Constant {
		e.Time = cmp.Or(e.Time, float64(e.Steps)*e.H)
	} else {
		knobs.Gamma0, knobs.P, knobs.Q = e.Gamma0, *e.P, *cmp.Or(e.Q, e.P)
	}
	if e.Cap == "scaled" {
		e.Delta = cmp.Or(e.Delta, scaledDelta)
		knobs.Delta = e.Delta
	}
	plan.Knobs, plan.Ratio, plan.Burn = knobs, 0, 0
	if l.method.Order == 2 && e.Tolerance == 0 {
		plan.Burn = plan.Steps / 10
	}
	return auto.Ranges(ctx, machine, plan)
}

// echo returns the settings with the axes, ranges and scales of the states on view.
func (l *Lab) echo() Experiment {
	e := l.settings
	e.Axes, e.Range = nil, map[string][2]float64{}
	maps.Copy(e.Range, l.settings.Range)
	for _, i := range l.run.Axes {
		e.Axes = append(e.Axes, l.model.States[i].Name)
	}
	for _, h := range slices.Backward(l.run.Histograms) { // a state wins over an observable of its name
		if h.Flat() {
			e.Range[l.nameOf(h.X.Var)] = h.Ranges[0]
		}
	}
	if e.Cap == "scaled" {
		e.Scale = map[string]float64{}
		maps.Copy(e.Scale, l.settings.Scale)
		for _, i := range l.run.Watched {
			e.Scale[l.model.States[i].Name] = l.run.Plan.Knobs.Spread[i]
		}
	}
	return e
}

// nameOf names a state, or the variable that holds an observable.
func (l *Lab) nameOf(variable int) string {
	if variable < len(l.model.States) {
		return l.model.States[variable].Name
	}
	return l.observables[variable-l.run.Layout.Values].Name
}
