package mean

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/result"
)

// The audit looks at more than the marks hold: the chains' states, and the exact law. So it can
// mark an estimate unreliable, but never moves it, nor the step at which the run ends.

func (q *Question) audit(a *assessment) {
	if q.Run.Cause != nil {
		return
	}
	trapped, spoils := q.trapped()
	if trapped != nil && !spoils {
		a.warnings, trapped = append(a.warnings, *trapped), nil
	}
	if w := cmp.Or(trapped, q.crossedPole(), q.slowEvent(), q.stalledChain()); w != nil {
		a.warnings = append(a.warnings, *w)
		for k := range a.observables {
			a.observables[k].Reliable = false
		}
	}
	if q.Run.Status != result.Done || !q.recorder.TwoLevels() && !q.unbiased() || !q.Run.Whole() || q.Settings.Estimator != "average" {
		return
	}
	if q.lastDoubts == nil {
		q.lastDoubts = q.findLastDoubts(a.observables)
	}
	for k, w := range q.lastDoubts {
		if w != nil {
			a.warnings, a.observables[k].Reliable = append(a.warnings, *w), false
		}
	}
}

func (q *Question) crossedPole() *result.Warning {
	for chain := range min(q.Run.Chains, 64) {
		crossing := q.Findings.Poles.Crossed(q.Run.State(q.Run.Records, chain))
		if crossing == nil {
			continue
		}
		const middle = ", and steps have jumped across, so %s cannot be trusted. "
		if len(crossing.States) > 1 {
			return result.Warn("crossed-pole", "The drift is infinite at some values of %s"+middle+
				"Make the distance from those values a state of its own, and give it a wall at 0 with `reflect`.", q.nameList(crossing.States, " and "), q.observableNames())
		}
		i := crossing.States[0]
		at, start := crossing.At[i], q.Run.Plan.Origin[i]
		if math.Abs(at) < 1e-9*math.Abs(start) {
			at = 0
		}
		walls := fmt.Sprintf("[%.7g, inf]", at)
		if start < at {
			walls = fmt.Sprintf("[-inf, %.7g]", at)
		}
		return result.Warn("crossed-pole", "The drift is infinite at %s = %.7g"+middle+"Put a wall at each such place, as in `reflect %[1]s in %[4]s`.",
			q.Run.NameOf(i), at, q.observableNames(), walls)
	}
	return nil
}

// findLastDoubts returns, by observable, what speaks against an average that has passed every other test.
func (q *Question) findLastDoubts(observables []result.Observable) []*result.Warning {
	doubts := make([]*result.Warning, len(observables))
	trusted := func(o result.Observable) bool { return o.Reliable && !o.Residual }
	for k, o := range observables[:q.Declared] {
		if w := q.tailDoubt(k); w != nil && q.Doubts[k] == nil {
			w.Observable, doubts[k] = o.Name, w
		}
	}
	if !slices.ContainsFunc(observables, trusted) {
		return doubts
	}
	moving := pilot.StillMoving(q.Run.Machine, q.Run.Plan.Starts(0, q.Run.Chains), q.Run.Records)
	anyMoving, means := slices.Contains(moving, true), exact.Derive(q.Model, nil).Means
	change := q.laterChange()
	for k, o := range observables {
		if !trusted(o) || doubts[k] != nil {
			continue
		}
		if w := cmp.Or(q.wanderedOff(k, o), q.rarityDoubt(k, o), change); w != nil {
			doubts[k] = new(*w)
			doubts[k].Observable = o.Name
			continue
		}
		driver := -1
		if anyMoving {
			driver = pilot.Driver(q.Model, q.Observables[k].Value, moving)
		}
		switch truth, known := means[o.Name]; {
		case driver >= 0:
			doubts[k] = result.Warn("drifting", "%s depends on %s, which is still on its way from where it started. "+
				"Perhaps %[2]s has no stationary law, or needs a far longer run or a start nearer its end.", o.Name, q.Run.NameOf(driver))
		case known && math.Abs(float64(o.Mean)-truth) > float64(o.High-o.Low)+float64(1e-3*o.SD)+float64(1e-6*math.Abs(truth)):
			doubts[k] = result.Warn("misses-exact", "The law derived from the equations gives %s = %.6g, far outside the interval. %s", o.Name, truth, q.missAdvice())
		default:
			continue
		}
		doubts[k].Observable = o.Name
	}
	return doubts
}

func (q *Question) missAdvice() string {
	advice := "The steps may be too long for a narrow feature, or the chains may have missed a well: try a smaller gamma0, or another start."
	if slices.ContainsFunc(q.Model.States, func(s model.State) bool { return s.Low != nil || s.High != nil }) {
		advice += " Where the noise vanishes at a wall, `positive` or `max(…, 0)` under the root is far more accurate than `reflect`."
	}
	return advice
}
