package run

import (
	"context"

	"ergolab/engine/internal/diagnose"
	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

const (
	// afterLoss is the least number of steps in which to see whether more chains follow the first.
	afterLoss = 1024
	// stalledStep is how many times shorter than its schedule a chain steps once it has stalled:
	// no budget could make up for that.
	stalledStep = 1e8
)

// hopeless reports whether losses leave nothing to go on for. Named schemes run on while a
// chain lives, to count the losses; auto runs on just long enough to see a few more.
func (r *Run) hopeless(n int64, lost int) bool {
	return r.Whole() && r.Cause != nil && (r.Cause.Fatal || lost == r.Chains || r.Plan.EndsOnLoss && n >= 2*r.lostAt+afterLoss)
}

func (r *Run) needsAttention(m sim.Mark) bool {
	rows := estimate.RowsAt(m, r.Layout)
	lost := rows.Loss(&r.Layout, r.Chains).Count
	return r.Cause == nil && (lost > 0 || r.stalled(rows) >= 0) || r.hopeless(m.Step, lost)
}

// stalled returns a chain that the cap has pinned against the edge of a guard, or −1. Such a
// chain may never cross the edge, since its steps shrink as it comes closer.
func (r *Run) stalled(rows estimate.Rows) int {
	layout := &r.Layout
	for chain := 0; len(r.Model.Guards) > 0 && chain < r.Chains; chain++ {
		if rows.At(chain, layout.Margin) < diagnose.NearlySingular && rows.At(chain, layout.Sharpest)*rows.At(chain, layout.Schedule) > stalledStep {
			return chain
		}
	}
	return -1
}

// findCause explains the first chain that is lost or has stalled.
func (r *Run) findCause(ctx context.Context, n int64, rows estimate.Rows, loss estimate.Loss) error {
	if r.Cause != nil {
		return nil
	}
	var cause diagnose.Cause
	var err error
	switch stalled := r.stalled(rows); {
	case loss.Count > 0:
		n = loss.Step
		cause, err = diagnose.Loss(ctx, r.Machine, r.Plan, r.First+loss.Chain, n)
	case stalled >= 0:
		cause, err = diagnose.Stall(ctx, r.Machine, r.Plan, r.First+stalled, n)
	default:
		return nil
	}
	if err == nil {
		r.Cause, r.lostAt = &cause, n
	}
	return err
}

// Report writes what has become of each chain into a snapshot.
func (r *Run) Report(s *result.Snapshot) {
	layout, rows := r.Layout, r.Rows()
	s.Chains, s.Time = make([]result.Chain, r.Chains), result.Number(rows.At(0, layout.Time))
	for i := range s.Chains {
		c := result.Chain{Capped: int64(rows.At(i, layout.Capped)), LastCapped: int64(rows.At(i, layout.LastCapped))}
		if c.LostStep = int64(rows.At(i, layout.LostStep)); c.LostStep != 0 {
			c.LostTime = result.Number(rows.At(i, layout.LostTime))
			c.Diverged = r.Cause == nil || r.Cause.Diverged || !r.Cause.Fatal && rows.At(i, layout.Unsolved) == 0
		}
		s.Chains[i] = c
	}
	if s.Chains[0].LostStep != 0 {
		s.Time = s.Chains[0].LostTime
	}
}
