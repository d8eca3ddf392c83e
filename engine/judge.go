package engine

import (
	"context"
	"math"

	"ergolab/engine/internal/diagnose"
	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/sim"
)

// A run can end early only at a mark, and for a reason that the marks up to there show.
// So where it ends does not depend on how it was cut into calls, and merging parts, or
// resuming, is a matter of judging their marks again. A part never ends early.

func (l *Lab) whole() bool { return l.run.Chains == l.run.Plan.Chains }

// nextReview returns the first mark after step n at which the tolerance is looked at: four
// for each doubling of n.
func (l *Lab) nextReview(n int64) int64 {
	if l.settings.Tolerance == 0 {
		return l.run.Plan.Steps
	}
	return l.run.NextMark(sim.NextOnGrid(max(n, l.earliest-1), 2) - 1)
}

// hopeless reports whether losses leave nothing to go on for. Named schemes run on while a
// chain lives, to count the losses; auto runs on just long enough to see a few more.
func (l *Lab) hopeless(n int64, lost int) bool {
	return l.whole() && l.cause != nil && (l.cause.Fatal || lost == l.run.Chains || l.method.Automatic && n >= 2*l.lostAt+1024)
}

func (l *Lab) needsAttention(m sim.Mark) bool {
	rows := estimate.RowsOf(m.Records, l.run.Layout)
	lost := rows.Loss(&l.run.Layout, l.run.Chains).Count
	return l.cause == nil && (lost > 0 || l.stalled(rows) >= 0) || l.hopeless(m.Step, lost)
}

// stalled returns a chain that the cap has pinned against the edge of a guard, or −1. Such a
// chain may never cross the edge, since its steps shrink as it comes closer.
func (l *Lab) stalled(rows estimate.Rows) int {
	layout := &l.run.Layout
	for chain := 0; len(l.model.Guards) > 0 && chain < l.run.Chains; chain++ {
		if rows.At(chain, layout.Margin) < diagnose.NearlySingular && rows.At(chain, layout.Sharpest)*rows.At(chain, layout.Schedule) > 1e8 {
			return chain
		}
	}
	return -1
}

func (l *Lab) judgePending(ctx context.Context) error {
	for len(l.pending) > 0 && l.status == Running {
		if err := l.judge(ctx, l.pending[0]); err != nil {
			return err
		}
		l.pending = l.pending[1:]
	}
	l.pending = nil
	return nil
}

// judge records a mark, and decides whether the run ends there. It can be tried again.
func (l *Lab) judge(ctx context.Context, m mark) error {
	rows := estimate.RowsOf(m.Records, l.run.Layout)
	loss := rows.Loss(&l.run.Layout, l.run.Chains)
	if err := l.findCause(ctx, m.Step, rows, loss); err != nil {
		return err
	}
	l.recorder.Add(m.Step, rows, m.seconds)
	if l.savable {
		l.history = append(l.history, m.detached())
	}
	met := l.cause == nil && l.settings.Tolerance > 0 && m.Step == l.nextReview(l.recorder.Previous()) &&
		l.toleranceMet(l.assess(l.recorder.Window(m.Step, rows), m.Step))
	switch {
	case m.Step < l.run.Plan.Steps && !met && !l.hopeless(m.Step, loss.Count):
	case l.cause == nil:
		l.status = Done
	case l.cause.Diverged:
		l.status = Diverged
	default:
		l.status = Failed
	}
	return nil
}

// findCause explains the first chain that is lost or has stalled.
func (l *Lab) findCause(ctx context.Context, n int64, rows estimate.Rows, loss estimate.Loss) error {
	if l.cause != nil {
		return nil
	}
	var cause diagnose.Cause
	var err error
	switch stalled := l.stalled(rows); {
	case loss.Count > 0:
		n = loss.Step
		cause, err = diagnose.Loss(ctx, l.run.Machine, l.run.Plan, l.run.First+loss.Chain, n)
	case stalled >= 0:
		cause, err = diagnose.Stall(ctx, l.run.Machine, l.run.Plan, l.run.First+stalled, n)
	default:
		return nil
	}
	if err == nil {
		l.cause, l.lostAt = &cause, n
	}
	return err
}

// toleranceMet asks for a second opinion of each standard error. Stopping on the interval
// alone would favour the moments when it is too narrow by chance.
func (l *Lab) toleranceMet(a assessment) bool {
	for k, o := range a.observables {
		if !o.Residual && (!o.Reliable || !(relativeWidth(o, 2.2*a.errors[k]) <= l.settings.Tolerance)) {
			return false
		}
	}
	return true
}

// relativeWidth is the interval's half-width, or least if that is more, as a part of the
// mean; or of the standard deviation, if the mean cannot be told from zero.
func relativeWidth(o Observable, least float64) float64 {
	half, scale := max(float64(o.High-o.Low)/2, least), math.Abs(float64(o.Mean))
	if scale <= 2*half {
		scale = max(scale, float64(o.SD))
	}
	if half == 0 {
		return 0
	}
	return half / scale
}
