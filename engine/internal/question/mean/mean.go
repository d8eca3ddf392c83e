// Package mean answers the first question: the stationary means of the observables, as averages
// along the chains of one run. That run is also the one whose paths and histograms are drawn.
package mean

import (
	"context"

	"ergolab/engine/internal/archive"
	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/run"
	"ergolab/engine/internal/scheme"
)

// Question implements question.Question.
type Question struct {
	*recipe.Plan
	Run      *run.Run
	recorder *estimate.Recorder
	// lastDoubts is what the audit of the finished run found, by observable.
	lastDoubts []*result.Warning
}

// Open starts the chains of a plan from first up to last.
func Open(ctx context.Context, plan *recipe.Plan, first, last int) (q *Question, err error) {
	q = &Question{Plan: plan, recorder: estimate.NewRecorder(plan.Machine.Layout, &plan.Chains, first, last, plan.Sliding)}
	if q.Run, err = run.New(ctx, plan.Machine, &plan.Chains, plan.Axes, first, last, q); err != nil {
		return nil, err
	}
	q.Run.Seconds = plan.Seconds
	q.recorder.Curves.Add(q.window(), plan.Seconds)
	return q, nil
}

// Reached implements question.Question.
func (q *Question) Reached() int64 { return q.Run.Reached() }

// Status implements question.Question.
func (q *Question) Status() string { return q.Run.Status }

// Advance implements question.Question.
func (q *Question) Advance(ctx context.Context, target int64) error {
	return q.Run.Advance(ctx, target)
}

// Save implements question.Question.
func (q *Question) Save(d *archive.Draft) { q.Run.Save(d) }

// Restore implements question.Question.
func (q *Question) Restore(ctx context.Context, files []*archive.File) error {
	return q.Run.Restore(ctx, files)
}

func (q *Question) window() estimate.Window { return q.recorder.Window(q.Run.Step, q.Run.Rows()) }

// unbiased reports whether the steps are exact.
func (q *Question) unbiased() bool {
	return q.Run.Options.Method == scheme.Exact || q.Run.Options.Method == scheme.LinearFlow
}

// Answer implements question.Question.
func (q *Question) Answer(s *result.Snapshot) {
	a := q.assess(q.window(), q.Run.Step)
	q.addQuantiles(a)
	a.warnings = append(q.absorbed(), a.warnings...)
	q.audit(&a)
	if q.Run.Status == result.Done && q.Settings.Tolerance > 0 {
		a.warnings = append(a.warnings, q.shortfalls(a.observables)...)
	}
	q.Run.Report(s)
	if s.Interval = "sampling"; q.recorder.TwoLevels() || q.unbiased() {
		s.Interval = "sampling+bias"
	}
	s.Observables, s.Warnings = append(s.Observables, a.observables...), append(s.Warnings, a.warnings...)
	s.Seconds += q.Run.Seconds
}
