// Package transient answers at: the mean of a function at a fixed time, over independent paths from the model's start.
package transient

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

const (
	// The curve against t has so many points after the start, from at most so many paths.
	points     = 48
	curvePaths = 2048
	// leastSteps is the fewest that a coarse path takes.
	leastSteps = 16
)

// Open opens a plan's questions of this kind.
func Open(ctx context.Context, plan *recipe.Plan) ([]question.Question, error) {
	return trial.Open(trial.Of(plan, model.At), func(a *trial.Asked) (_ trial.Estimator, err error) {
		e := &estimator{}
		e.Outcome = func(end trial.End) float64 { return end.Value(0) }
		e.Probability = pilot.IsIndicator(a.Value)
		e.Signed = !e.Probability
		if e.Stepper, err = trial.NewStepper(ctx, a, trial.Design{Observables: []*expr.Node{a.Value}, Ticks: true}); err != nil {
			return nil, err
		}
		if e.Period = a.Argument(); e.Period > 0 {
			e.Shorten(e.Period / float64(stepsFor(a, e.Period)))
			e.Fit(e.Period)
		}
		return e, nil
	})
}

type estimator struct {
	trial.Paths
	trace *trial.Trace
	curve *result.Transient
}

// Prepare draws the curve, with at most a sixteenth of the budget.
func (e *estimator) Prepare(ctx context.Context) (ready bool, err error) {
	if e.Period == 0 {
		return true, nil
	}
	if e.trace == nil {
		side := *e.Stepper
		side.Period /= points
		paths := min(max(e.Usual/64/(e.Cost()*e.Period/e.Knobs.Gamma0), 32), curvePaths, float64(1<<19/e.Machine.Layout.Saved))
		e.trace = side.NewTrace(slices.Repeat([]sim.Start{{State: e.Chains.Origin, Level: 1}}, int(paths)), points)
	}
	if ready, err = e.Extend(ctx, e.trace); err != nil || !ready && 16*e.Spent < e.Usual {
		return false, err
	}
	start := expr.Eval(e.Value, &expr.Point{Params: e.Model.Values(), Vars: e.Chains.Origin})
	e.curve = &result.Transient{Name: e.Name, Time: result.Series{0}, Mean: result.Series{result.Number(start)}, SD: result.Series{0}}
	for k := range e.trace.Shortest() {
		var t trial.Tally
		for _, values := range e.trace.Values {
			t.Add(values[k])
		}
		e.curve.Time = append(e.curve.Time, result.Number(e.Period*float64(k+1)/points))
		e.curve.Mean, e.curve.SD = append(e.curve.Mean, result.Number(t.Mean)), append(e.curve.SD, result.Number(t.SD()))
	}
	e.trace = nil
	return true, nil
}

func (e *estimator) Answer(o *result.Observable) (doubt, note *result.Warning) {
	if doubt, note = e.Paths.Answer(o); len(e.Left) == 0 || e.Loss != nil {
		return doubt, note
	}
	all, nan := e.All(), result.Number(math.NaN())
	o.Mean, o.Low, o.High, o.Arrived = nan, nan, nan, new(result.Number(all.Count/(all.Count+float64(len(e.Left)))))
	return result.Warn("not-arrived", "The budget ran out with %d paths short of t = %g, one of them at t = %.3g, so there is no estimate of %s. "+
		"Ask for an earlier time, or give more steps.", len(e.Left), e.Period, slices.Min(e.Left), e.Name), note
}

func (e *estimator) Draw(p *result.Plots) {
	if e.curve != nil {
		p.Transients = append(p.Transients, *e.curve)
	}
}
