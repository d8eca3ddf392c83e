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

// nextReview returns the first mark after step n at which the tolerance and the guards are
// looked at: four for each doubling of n.
func (l *Lab) nextReview(n int64) int64 {
	if !l.whole() || l.settings.Tolerance == 0 && len(l.model.Guards) == 0 {
		return l.run.Plan.Steps
	}
	from := int64(1024)
	if len(l.model.Guards) == 0 {
		from = l.earliest
	}
	return l.run.NextMark(sim.NextOnGrid(max(n, from-1), 2) - 1)
}

// hopeless reports whether losses leave nothing to go on for. Named schemes run on while a
// chain lives, to count the losses; auto runs on just long enough to see a few more.
func (l *Lab) hopeless(n int64, lost int) bool {
	return l.whole() && l.cause != nil && (l.cause.Fatal || lost == l.run.Chains || l.method.Automatic && n >= 2*l.lostAt+1024)
}

func (l *Lab) needsAttention(m sim.Mark) bool {
	lost := estimate.RowsOf(m.Records, l.run.Layout).Loss(&l.run.Layout, l.run.Chains).Count
	return lost > 0 && l.cause == nil || l.hopeless(m.Step, lost)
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
	lost := loss.Count
	if lost > 0 && l.cause == nil {
		cause, err := diagnose.Loss(ctx, l.run.Machine, l.run.Plan, l.run.First+loss.Chain, loss.Step)
		if err != nil {
			return err
		}
		l.cause, l.lostAt = &cause, loss.Step
	}
	if l.recorder.Step() < m.Step {
		l.recorder.Add(m.Step, rows, m.seconds)
		if l.savable {
			l.history = append(l.history, m.detached())
		}
	}
	met := false
	if lost == 0 && l.whole() && m.Step == l.nextReview(l.recorder.Previous()) {
		window := l.recorder.Window(m.Step, rows)
		if err := l.lookForStall(ctx, window, rows, m.Step); err != nil {
			return err
		}
		met = l.settings.Tolerance > 0 && m.Step >= l.earliest && l.toleranceMet(l.assess(window, m.Step))
	}
	switch {
	case m.Step < l.run.Plan.Steps && !met && !l.hopeless(m.Step, lost):
	case l.cause == nil:
		l.status = Done
	case l.cause.Diverged:
		l.status = Diverged
	default:
		l.status = Failed
	}
	return nil
}

// lookForStall fails a run in which the cap has pinned a chain against the edge of a guard.
// Such a chain may never cross it, since its steps shrink as it comes closer.
func (l *Lab) lookForStall(ctx context.Context, w estimate.Window, rows estimate.Rows, n int64) error {
	if len(l.model.Guards) == 0 {
		return nil
	}
	for chain := range l.run.Chains {
		if w.CappedShare(chain) < 0.99 || rows.At(chain, l.run.Layout.Margin) > diagnose.NearlySingular ||
			rows.At(chain, l.run.Layout.Sharpest)*rows.At(chain, l.run.Layout.Schedule) < 1e4 {
			continue
		}
		cause, found, err := diagnose.Stall(ctx, l.run.Machine, l.run.Plan, chain, n)
		if found {
			l.cause, l.lostAt = &cause, n
		}
		if found || err != nil {
			return err
		}
	}
	return nil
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
