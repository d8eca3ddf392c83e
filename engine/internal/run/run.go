// Package run takes a plan's chains from mark to mark, explains their losses, and saves them.
// What their sums mean, and when they are enough, is for a Judge to say.
//
// A run can end early only at a mark, and for a reason that the marks up to there show.
// So where it ends does not depend on how it was cut into calls, and merging parts, or
// resuming, is a matter of judging their marks again. A part never ends early.
package run

import (
	"context"
	"slices"
	"time"

	"ergolab/engine/internal/diagnose"
	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

// Judge follows a run's marks.
type Judge interface {
	// NextReview returns the first mark after step n at which Record may return true.
	NextReview(n int64) int64
	// Record takes the next mark, and reports whether the run has gone far enough.
	Record(n int64, rows estimate.Rows, seconds float64) (enough bool)
}

// Run is some chains of a plan, and what has become of them.
type Run struct {
	*sim.Run
	Status  string
	Seconds float64
	// Cause explains the first loss of a chain.
	Cause *diagnose.Cause
	// Savable says that judged marks are kept, which costs memory.
	Savable bool

	judge  Judge
	lostAt int64
	// pending holds the marks that the chains have passed but that are not yet judged, and
	// history those that are.
	pending, history []mark
	judged           int64 // the last mark
}

type mark struct {
	sim.Mark
	seconds float64
}

// New starts the chains from first up to last.
func New(ctx context.Context, m *sim.Machine, plan *sim.Plan, axes []int, first, last int, judge Judge) (*Run, error) {
	chains, err := sim.NewRun(ctx, m, plan, axes, first, last)
	return &Run{Run: chains, Status: result.Running, judge: judge}, err
}

// Whole reports whether the run holds all of its plan's chains.
func (r *Run) Whole() bool { return r.Chains == r.Plan.Chains }

// Rows returns the chains' current variables.
func (r *Run) Rows() estimate.Rows { return estimate.RowsOf(r.Records, r.Layout) }

// Reached returns the step up to which the run is both stepped and judged.
func (r *Run) Reached() int64 {
	if len(r.pending) > 0 {
		return r.judged
	}
	return r.Step
}

// Advance moves towards step target by one task. After an error it can be tried again.
func (r *Run) Advance(ctx context.Context, target int64) error {
	if len(r.pending) == 0 {
		began, from := time.Now(), r.Step
		marks, err := r.Run.Advance(ctx, min(target, r.judge.NextReview(from)), r.needsAttention)
		if err != nil {
			return err
		}
		spent := time.Since(began).Seconds()
		for _, m := range marks {
			r.pending = append(r.pending, mark{m, r.Seconds + spent*float64(m.Step-from)/float64(r.Step-from)})
		}
		r.Seconds += spent
	}
	return r.judgePending(ctx)
}

func (r *Run) judgePending(ctx context.Context) error {
	for len(r.pending) > 0 && r.Status == result.Running {
		if err := r.pass(ctx, r.pending[0]); err != nil {
			return err
		}
		r.pending = r.pending[1:]
	}
	r.pending = nil
	return nil
}

// pass records a mark, and decides whether the run ends there.
func (r *Run) pass(ctx context.Context, m mark) error {
	rows := estimate.RowsAt(m.Mark, r.Layout)
	loss := rows.Loss(&r.Layout, r.Chains)
	if err := r.findCause(ctx, m.Step, rows, loss); err != nil {
		return err
	}
	enough := r.judge.Record(m.Step, rows, m.seconds)
	if r.judged = m.Step; r.Savable {
		m.Records.Values = slices.Clone(m.Records.Values) // or it would keep the task's whole result alive
		r.history = append(r.history, m)
	}
	switch {
	case m.Step < r.Plan.Steps && !enough && !r.hopeless(m.Step, loss.Count):
	case r.Cause == nil:
		r.Status = result.Done
	case r.Cause.Diverged:
		r.Status = result.Diverged
	default:
		r.Status = result.Failed
	}
	return nil
}
