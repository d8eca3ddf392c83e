package engine

import (
	"fmt"
	"math"
	"slices"

	"ergolab/engine/internal/auto"
	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/model"
)

// The audit looks at more than the marks hold: the chains' states, and the exact law. So it can
// mark an estimate unreliable, but never moves it, nor the step at which the run ends.

func (l *Lab) audit(s *Snapshot) {
	if l.cause != nil {
		return
	}
	if w := l.crossedPole(); w != nil {
		s.Warnings = append(s.Warnings, *w)
		for k := range s.Observables {
			s.Observables[k].Reliable = false
		}
	}
	if l.status != Done || !l.recorder.TwoLevels() || !l.whole() || l.settings.Estimator != "average" {
		return
	}
	if l.lastDoubts == nil {
		l.lastDoubts = l.findLastDoubts(s.Observables)
	}
	for k, w := range l.lastDoubts {
		if w != nil {
			s.Warnings, s.Observables[k].Reliable = append(s.Warnings, *w), false
		}
	}
}

func (l *Lab) crossedPole() *Warning {
	for chain := range min(l.run.Chains, 64) {
		crossing := l.findings.Poles.Crossed(l.run.State(l.run.Records, chain))
		if crossing == nil {
			continue
		}
		const middle = ", and steps have jumped across, so %s cannot be trusted. "
		if len(crossing.States) > 1 {
			return doubt("crossed-pole", "The drift is infinite at some values of %s"+middle+
				"Make the distance from those values a state of its own, and give it a wall at 0 with `reflect`.", l.nameList(crossing.States, " and "), l.observableNames())
		}
		i := crossing.States[0]
		at, start := crossing.At[i], l.run.Plan.Origin[i]
		if math.Abs(at) < 1e-9*math.Abs(start) {
			at = 0
		}
		walls := fmt.Sprintf("[%.7g, inf]", at)
		if start < at {
			walls = fmt.Sprintf("[-inf, %.7g]", at)
		}
		return doubt("crossed-pole", "The drift is infinite at %s = %.7g"+middle+"Put a wall at each such place, as in `reflect %[1]s in %[4]s`.",
			l.nameOf(i), at, l.observableNames(), walls)
	}
	return nil
}

// findLastDoubts returns, by observable, what speaks against an average that has passed every other test.
func (l *Lab) findLastDoubts(observables []Observable) []*Warning {
	doubts := make([]*Warning, len(observables))
	trusted := func(o Observable) bool { return o.Reliable && !o.Residual }
	if !slices.ContainsFunc(observables, trusted) {
		return doubts
	}
	moving := auto.StillMoving(l.run.Machine, l.run.Plan.Starts(0, l.run.Chains), l.run.Records)
	anyMoving, means := slices.Contains(moving, true), exact.Derive(l.model, nil).Means
	for k, o := range observables {
		if !trusted(o) {
			continue
		}
		driver := -1
		if anyMoving {
			driver = auto.Driver(l.model, l.observables[k].Value, moving)
		}
		switch truth, known := means[o.Name]; {
		case driver >= 0:
			doubts[k] = doubt("drifting", "%s depends on %s, which is still on its way from where it started. "+
				"Perhaps %[2]s has no stationary law, or needs a far longer run or a start nearer its end.", o.Name, l.nameOf(driver))
		case known && math.Abs(float64(o.Mean)-truth) > float64(o.High-o.Low)+float64(1e-3*o.SD)+float64(1e-6*math.Abs(truth)):
			doubts[k] = doubt("misses-exact", "The law derived from the equations gives %s = %.6g, far outside the interval. %s", o.Name, truth, l.missAdvice())
		default:
			continue
		}
		doubts[k].Observable = o.Name
	}
	return doubts
}

func (l *Lab) missAdvice() string {
	advice := "The steps may be too long for a narrow feature, or the chains may have missed a well: try a smaller gamma0, or another start."
	if slices.ContainsFunc(l.model.States, func(s model.State) bool { return s.Low != nil || s.High != nil }) {
		advice += " Where the noise vanishes at a wall, `positive` or `max(…, 0)` under the root is far more accurate than `reflect`."
	}
	return advice
}
