package mean

import (
	"math"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

// NextReview returns the first mark after step n at which the tolerance is looked at: four
// for each doubling of n.
func (q *Question) NextReview(n int64) int64 {
	if q.Settings.Tolerance == 0 {
		return q.Run.Plan.Steps
	}
	return q.Run.NextMark(sim.NextOnGrid(max(n, q.Earliest-1), 2) - 1)
}

// Record implements run.Judge.
func (q *Question) Record(n int64, rows estimate.Rows, seconds float64) (enough bool) {
	q.recorder.Add(n, rows, seconds)
	return q.Run.Cause == nil && q.Settings.Tolerance > 0 && n == q.NextReview(q.recorder.Previous()) &&
		q.toleranceMet(q.assess(q.recorder.Window(n, rows), n), n)
}

// cautiousScore turns a standard error into a half-width: Student's 97.5% point at 11 degrees
// of freedom, a little above what 32 chains need.
const cautiousScore = 2.2

// withinReach is how many times its tolerance an interval may be for about twice the steps to meet it. The run then does not fall back.
const withinReach = 1.3

// toleranceMet asks for a second opinion of each standard error. Stopping on the interval
// alone would favour the moments when it is too narrow by chance. No length of run
// could lift a doubt of the plan's, so it does not wait for those.
func (q *Question) toleranceMet(a assessment, n int64) bool {
	tolerance, worst := q.Settings.Tolerance, 0.0
	for k, o := range a.observables {
		if o.Residual || q.Doubts[k] != nil {
			continue
		} else if !o.Reliable {
			return false
		}
		worst = max(worst, q.relativeWidth(k, o, cautiousScore*a.errors[k]))
	}
	content := q.Fallback.From > 0 && n >= q.Fallback.From && worst <= q.Fallback.Tolerance && worst > withinReach*tolerance
	return worst <= tolerance || content
}

// relativeWidth is the interval's half-width, or least if that is more, as a part of the
// mean; or of the standard deviation, if the mean cannot be told from zero.
func (q *Question) relativeWidth(k int, o result.Observable, least float64) float64 {
	half, scale := max(float64(o.High-o.Low)/2, least), math.Abs(float64(o.Mean))
	if scale <= 2*half && !q.oneSigned(k) {
		scale = max(scale, float64(o.SD))
	}
	if half == 0 {
		return 0
	}
	return half / scale
}

func (q *Question) oneSigned(k int) bool { return k < len(q.OneSigned) && q.OneSigned[k] }
