package rare

import (
	"context"
	"errors"
	"math"
	"slices"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/split"
)

// Open opens the stationary means of a plan that has a network. They replace those of the plain run.
func Open(_ context.Context, plan *recipe.Plan) ([]question.Question, error) {
	net := plan.Network
	if net == nil {
		return nil, nil
	}
	var outputs []output
	for k, f := range plan.Observables {
		tail := slices.ContainsFunc(net.Tails, func(t split.Tail) bool { return t.Observable == k })
		outputs = append(outputs, output{name: f.Name, residual: k >= plan.Declared, relative: tail, value: func(s split.Solution) (mean, sd float64) {
			return s.Moments[k], math.Sqrt(max(s.Moments[len(s.Moments)/2+k]-numeric.Square(s.Moments[k]), 0))
		}})
	}
	asked, m := trial.Ask(plan, model.Observable{Question: &model.Question{}}, 0, 1), &means{binned: map[binning][][]float64{}}
	widen(asked, 1, net)
	m.estimator = newEstimator(asked, net, outputs, plan.Chains.Ratio, plan.Chains.Allowance)
	opened, err := trial.Open([]*trial.Asked{asked}, func(*trial.Asked) (trial.Estimator, error) { return m, nil })
	if err != nil {
		return nil, err
	}
	return []question.Question{stratified{opened[0], m}}, nil
}

// widen gives a question one of some equal shares of Work, less what charting took, unless the user's steps set its budget.
func widen(a *trial.Asked, shares float64, net *split.Network) {
	if a.Pinned.Steps == 0 {
		a.Limit, a.Usual = float64(a.Limit/a.Usual*Work/shares)-net.Spent, float64(Work/shares)-net.Spent
	}
}

// means is the estimator of the stationary means, with a sample of each well for the histograms.
type means struct {
	*estimator
	samples []split.Sample
	// binned keeps each well's histograms, by their axes.
	binned map[binning][][]float64
}

// Prepare implements trial.Estimator. With one well, the plain run's histograms are right as they are.
func (m *means) Prepare(ctx context.Context) (ready bool, err error) {
	if m.net.Count() == 1 {
		return true, nil
	}
	sample, err := m.net.Sample(ctx, split.FirstWell+len(m.samples), m.level)
	if errors.Is(err, split.ErrLost) {
		m.samples, m.ended, m.fault = nil, true, lostWalker
		return true, nil
	} else if err != nil {
		return false, err
	}
	m.samples = append(m.samples, sample)
	return len(m.samples) == m.net.Count(), nil
}

// Answer implements trial.Estimator, which has room for only one observable: see stratified.
func (*means) Answer(*result.Observable) (doubt, note *result.Warning) { return nil, nil }

// stratified is a question with an answer for each of the plain run's observables.
type stratified struct {
	question.Question
	means *means
}

// Answer implements question.Question.
func (q stratified) Answer(s *result.Snapshot) {
	var own result.Snapshot
	q.Question.Answer(&own)
	s.Seconds += own.Seconds
	for k, m := range q.means.measure() {
		plain := s.Observables[k]
		o := result.Unknown(m.name)
		if o.Exact, o.Residual = plain.Exact, plain.Residual; q.means.net.Count() == 1 {
			o.Quantiles = plain.Quantiles
		}
		doubt, note := q.means.report(m, &o)
		o.Reliable = doubt == nil
		s.Observables[k] = o
		for _, w := range []*result.Warning{doubt, note} {
			if w != nil && !o.Residual && q.means.ended {
				s.Warnings = append(s.Warnings, *w)
				s.Warnings[len(s.Warnings)-1].Observable = o.Name
			}
		}
	}
}
