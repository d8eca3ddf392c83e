// Package passage answers passage and before by following independent paths from the model's start
// until a condition holds. No path is dropped: if some have not arrived, the answer says so.
package passage

import (
	"context"
	"fmt"
	"math"
	"slices"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
)

// leastHits is how many paths must reach the target for a probability to be known to about 4%, after extrapolation.
const leastHits = 7000

// TooRare is a question that plain sampling has given up on.
type TooRare struct {
	// Stepper has the program that steps a path until the target or the rival holds, and the budget.
	*trial.Stepper
	// Plain is the answer so far, and Doubt says why it will not do.
	Plain result.Observable
	Doubt *result.Warning
	// Times holds those at which paths ended, and Left the ages of the paths that had not.
	Times, Left []float64
}

// Heir takes over a question that is too rare, or returns nil. It is called again, with the same
// values, when a checkpoint is restored.
type Heir func(context.Context, TooRare) (question.Question, error)

// Opener returns the function that opens a plan's questions of these kinds. heir may be nil.
func Opener(heir Heir) func(context.Context, *recipe.Plan) ([]question.Question, error) {
	return func(ctx context.Context, plan *recipe.Plan) ([]question.Question, error) {
		return Open(ctx, trial.Of(plan, model.Passage, model.Before), heir)
	}
}

// Open opens some questions of these kinds.
func Open(ctx context.Context, asked []*trial.Asked, heir Heir) ([]question.Question, error) {
	return trial.Open(asked, func(a *trial.Asked) (trial.Estimator, error) {
		e, stops := &estimator{heir: heir}, []*model.Condition{a.Question.Target}
		e.Outcome = trial.End.Time
		if a.Question.Kind == model.Before {
			stops, e.Probability, e.GiveUp = append(stops, a.Question.Rival), true, e.tooFewHits
			e.Outcome = func(end trial.End) float64 { return float64(1 - end.Stop) }
		}
		var err error
		e.Stepper, err = trial.NewStepper(ctx, a, trial.Design{Stops: stops})
		return e, err
	})
}

type estimator struct {
	trial.Paths
	heir Heir
}

func (*estimator) Prepare(context.Context) (bool, error) { return true, nil }

// tooFewHits reports whether the whole budget would see too few paths reach the target. With no heir
// to do better, sampling goes on while there is hope of any answer.
func (e *estimator) tooFewHits() bool {
	all, needed := e.All(), float64(leastHits)
	if e.heir == nil || e.Ratio == 0 && !e.Exact() {
		needed = 100
	}
	hits := float64(all.Mean * all.Count)
	hopeful := (hits + float64(2*math.Sqrt(hits)) + 3) / all.Count * e.Expected()
	return 50*e.Spent > e.Usual && all.Mean < 0.1 && hopeful < needed
}

// Heir implements trial.Bequeather. This is the one place where a question is found too rare.
func (e *estimator) Heir(ctx context.Context) (question.Question, error) {
	rare := len(e.Left) > 0 || e.Probability && e.tooFewHits()
	if !rare || e.heir == nil || e.Loss != nil || !e.Machine.Options.Locate {
		return nil, nil
	}
	handed := TooRare{Stepper: e.Stepper, Plain: e.Unknown(), Times: e.Times, Left: e.Left}
	handed.Doubt, _ = e.Answer(&handed.Plain)
	return e.heir(ctx, handed)
}

func (e *estimator) Answer(o *result.Observable) (doubt, note *result.Warning) {
	if len(e.Left) > 0 && e.Loss == nil {
		return e.censored(o), nil
	}
	if doubt, note = e.Paths.Answer(o); e.Loss != nil || len(e.Times) == 0 {
		return doubt, note
	}
	if o.Arrived = new(result.Number(1)); e.Probability {
		return doubt, note
	}
	sorted := slices.Sorted(slices.Values(e.Times))
	for _, level := range result.QuantileLevels {
		o.Quantiles = append(o.Quantiles, result.Number(sorted[int(level*float64(len(sorted)))]))
	}
	if index := tailIndex(sorted); doubt != nil && e.Ended && index < 1.1 {
		o.Mean, o.Low, o.High = result.Number(math.Inf(1)), result.Number(math.NaN()), result.Number(math.Inf(1))
		doubt = result.Warn("infinite-mean", "The mean of %s appears to be infinite. Every path arrived, half of them by t = %.3g, "+
			"but the share still on its way falls only like t^(−%.2f).", e.Name, sorted[len(sorted)/2], index)
	}
	return doubt, note
}

// tailIndex is Hill's estimate, from the longest twentieth, of the α in P(time > t) ∼ t^(−α).
func tailIndex(sorted []float64) float64 {
	tail, total := sorted[len(sorted)-1-min(len(sorted)/20, 400):], 0.0
	for _, t := range tail[1:] {
		total += numeric.Log2(t / tail[0])
	}
	return float64(len(tail)-1) / (total * math.Ln2)
}

// censored gives the bounds that hold whatever the paths still on their way go on to do.
func (e *estimator) censored(o *result.Observable) *result.Warning {
	all, age := e.All(), slices.Min(e.Left)
	total := all.Count + float64(len(e.Left))
	arrived, sum := all.Count/total, float64(all.Mean*all.Count)
	o.Arrived, o.ESS = new(result.Number(arrived)), result.Number(total)
	share := fmt.Sprintf("%.3g%% of %.0f paths", 100*arrived, total)
	if len(e.Left) < int(total/100) {
		share = fmt.Sprintf("all but %d of %.0f paths", len(e.Left), total)
	}
	if e.Probability {
		o.Mean, o.Low, o.High = result.Number(sum/total), result.Number(sum/total), result.Number(sum/total+1-arrived)
		return result.Warn("not-arrived", "By t = %.3g, %s had met one of the conditions of %s. The others may never meet either, "+
			"so its bounds count them first against it and then for it.", age, share, e.Name)
	}
	for _, t := range e.Left {
		sum += t
	}
	o.Low, o.High = result.Number(sum/total), result.Number(math.Inf(1))
	if all.Count > 0 && slices.Max(e.Times) < age/2 && 10*len(e.Left) > int(total) {
		return result.Warn("not-arrived", "%s has a mean that is infinite, or far beyond this run: only %s arrived, taking %.3g on average, "+
			"and none did between t = %.3g and %.3g. The others may never arrive.", e.Name, share, all.Mean, slices.Max(e.Times), age)
	}
	return result.Warn("not-arrived", "%s is censored: %s had arrived by t = %.3g, when the budget ran out. "+
		"It is more than %.3g, and may be infinite.", e.Name, share, age, o.Low)
}

func (e *estimator) Draw(p *result.Plots) {
	if len(e.Times) == 0 {
		return
	}
	all := e.All()
	total := float64(len(e.Times)) * (1 + float64(len(e.Left))/all.Count)
	drawn := result.Passage{Name: e.Name, Times: trial.Histogram("t", e.Times, total)}
	left, width := result.Number(1), drawn.Times.X.High/result.Number(drawn.Times.X.Bins)
	for _, density := range drawn.Times.Density {
		left = max(left-result.Number(density*width), 0)
		drawn.Survival = append(drawn.Survival, left)
	}
	p.Passages = append(p.Passages, drawn)
}
