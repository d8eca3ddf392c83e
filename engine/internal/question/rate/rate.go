// Package rate answers rate: how often some events fire in the long run. Thresholds are counted.
// For jumps it averages their rates, which has the same mean and less variance.
package rate

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
)

// leastCount is how many firings make an interval normal.
const leastCount = 400

// The program's observables.
const (
	count  = iota // of the firings so far
	latest        // the time of the last
	gap           // and the time since the one before it
	intensity
)

// Open opens a plan's questions of this kind.
func Open(ctx context.Context, plan *recipe.Plan) ([]question.Question, error) {
	return trial.Open(trial.Of(plan, model.Rate), func(a *trial.Asked) (_ trial.Estimator, err error) {
		e := &estimator{}
		design, counted := design(a)
		if e.Stepper, err = trial.NewStepper(ctx, a, design); err != nil {
			return nil, err
		}
		e.Statistic = trial.Statistic{Width: 3, Memory: 2, Values: []func([]float64) float64{value}}
		e.Take = func(r trial.Row, sums, _ []float64) {
			sums[0], sums[1] = sums[0]+r.Elapsed(), sums[1]+r.Integral(intensity)
		}
		if counted {
			e.Take = func(r trial.Row, sums, before []float64) {
				sums[0], sums[1], sums[2] = sums[0]+r.Elapsed(), sums[1]+(r.Value(count)-before[0]), sums[2]+(r.Value(latest)-before[1])
				before[0], before[1] = r.Value(count), r.Value(latest)
			}
		}
		e.Doubt = func(chains [][]float64, total []float64) *result.Warning {
			silent := slices.ContainsFunc(chains, func(sums []float64) bool { return sums[1] == 0 })
			if total[1] >= leastCount || !counted && !silent {
				return nil
			}
			return result.Warn("rare-event", "The event in %s fired %.0f times in a time of %.3g, too few to resolve its rate. "+
				"The mean time from a reset to its condition, which passage gives, is the inverse of the rate.", a.Name, total[1], total[0])
		}
		e.Begin()
		return e, nil
	})
}

// value takes sums of the time, of the firings, and of the intervals that those ended. The intervals
// have the same total as the time, but for the two ends. They are used if those are small, so that
// an event that fires like a clock is not rounded to whole firings.
func value(sums []float64) float64 {
	if math.Abs(sums[2]-sums[0]) < 0.05*sums[0] {
		return sums[1] / sums[2]
	}
	return sums[1] / sums[0]
}

// design adds the states that note the firings, and reports whether the estimate must count them.
func design(a *trial.Asked) (d trial.Design, counted bool) {
	m, g := *a.Model, a.Model.Graph
	first := len(m.States)
	m.States, m.Events = slices.Clone(m.States), slices.Clone(m.Events)
	for k, name := range []string{"firings", "last firing", "last interval"} {
		m.States = append(m.States, model.State{Name: name, Start: g.Const(0), Drift: g.Const(0), JumpOnly: true})
		d.Observables = append(d.Observables, g.Var(first+k))
	}
	var rates []*expr.Node
	for _, i := range a.Question.Events {
		e := &m.Events[i]
		now := g.Time()
		e.Changes = append(slices.Clip(e.Changes),
			model.Change{State: first + count, Value: g.Add(g.Var(first+count), g.Const(1))},
			model.Change{State: first + latest, Value: now},
			model.Change{State: first + gap, Value: g.Sub(now, g.Var(first+latest))})
		if counted = counted || e.Rate == nil; e.Rate != nil {
			rates = append(rates, e.Rate)
		}
	}
	if d.Model = &m; !counted {
		d.Observables = append(d.Observables, g.Sum(rates...))
	}
	return d, counted
}

type estimator struct {
	trial.Series
	train train
}

func (e *estimator) Prepare(ctx context.Context) (bool, error) { return e.train.extend(ctx, e.Stepper) }

func (e *estimator) Draw(p *result.Plots) {
	if len(e.train.intervals) > 1 {
		p.Trains = append(p.Trains, e.train.drawn(e.Name))
	}
}
