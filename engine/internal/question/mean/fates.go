package mean

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/result"
)

// What can become of chains that are not lost: they are absorbed, they stall, or the equations
// change after they have stopped.

// trapped names the states that can be absorbed. The warning spoils the means once a chain has been.
func (q *Question) trapped() (warning *result.Warning, spoils bool) {
	for _, trap := range q.Findings.Traps {
		dead, name := 0, q.Run.NameOf(trap.State)
		for chain := range q.Run.Chains {
			if (*q.Run.Records.At(chain, trap.State)-trap.At)*trap.Side <= 0 {
				dead++
			}
		}
		remedy := &result.Remedy{Label: "Ask for the time to absorption", Append: fmt.Sprintf(
			"observe absorption_time = passage(%s %s %g)", name, map[bool]string{true: "<=", false: ">="}[trap.Side > 0], trap.At)}
		if dead == 0 {
			warning = cmp.Or(warning, &result.Warning{Code: "metastable", Remedy: remedy, Message: fmt.Sprintf(
				"%s is absorbed if it reaches %g, as in the end it will. No chain has yet, so these are the means given survival.", name, trap.At)})
			continue
		}
		message := fmt.Sprintf("%s is absorbed at %g, from which nothing moves it, and %d of %d chains have ended there. "+
			"So the only stationary laws are those with %[1]s = %[2]g, and these averages mix the chains that died out with those that did not.", name, trap.At, dead, q.Run.Chains)
		return &result.Warning{Code: "absorbed", Message: message, Remedy: remedy}, true
	}
	return warning, false
}

// stalledChain points out a chain whose steps a pole has made so short that its time has stopped.
// It would have no weight, and so would drop out of every average unseen.
func (q *Question) stalledChain() *result.Warning {
	const stopped = 1e-3
	if len(q.Run.Options.Features) == 0 || q.Run.Step <= q.Chains.Burn {
		return nil
	}
	weights := q.window().Weights()
	chain := slices.Index(weights, slices.Min(weights))
	if !(weights[chain] < stopped*slices.Max(weights)) {
		return nil
	}
	return result.Warn("stalled", "Chain %d has stalled at a pole or in a very narrow well, where its steps have all but stopped, so %s cannot be trusted. "+
		"If the pole attracts, the solution falls into it and has no stationary law.", q.Run.First+chain, q.observableNames())
}

// wanderedOff doubts an observable that has all but stopped varying, since a state behind it has left the
// pilot's range. The chance that a queue which grows without bound is short would pass every other test.
func (q *Question) wanderedOff(k int, o result.Observable) *result.Warning {
	// quieter is the fall in its standard deviation. Most chains must be farther, in the pilot's spreads, from its centre.
	const quieter, farther = 4, 8
	if k >= len(q.Deviations) || !(quieter*float64(o.SD) < q.Deviations[k]) {
		return nil
	}
	knobs, gone := q.Chains.Knobs, make([]bool, len(q.Model.States))
	for i := range gone {
		count := 0
		for chain := range q.Run.Chains {
			if math.Abs(*q.Run.Records.At(chain, i)-knobs.Centre[i]) > farther*knobs.Spread[i] {
				count++
			}
		}
		gone[i] = 2*count > q.Run.Chains
	}
	driver := pilot.Driver(q.Model, q.Observables[k].Value, gone)
	if driver < 0 {
		return nil
	}
	return result.Warn("drifting", "%s depends on %s, which has gone ever further from where it was early on. "+
		"Perhaps %[2]s has no stationary law, and then this mean describes this run alone.", o.Name, q.Run.NameOf(driver))
}

// laterChange points out equations that depend on t in a way that has not run its course.
func (q *Question) laterChange() *result.Warning {
	m := q.Model
	roots, repeating := append(m.Drift(), m.Coefficients()...), false
	if numeric.Autonomous(roots...) || q.Run.Step == 0 {
		return nil
	}
	// What repeats is held still, in a graph of its own.
	g := expr.New()
	roots = g.Rewrite(roots, func(original, rebuilt *expr.Node) *expr.Node {
		timed := original.Depends&expr.OnTime != 0
		if repeating = repeating || timed && original.Op == expr.Floor; timed && original.Op == expr.Call && pilot.Turn(g, rebuilt) != nil {
			return g.Const(0.7)
		}
		return rebuilt
	})
	if repeating {
		return nil
	}
	tape, end := expr.NewTape(roots...), *q.Run.Records.At(0, q.Run.Layout.Time)
	at := pilot.NewField(q.Run.Machine).Place(q.Run.State(q.Run.Records, 0))
	at.Time = end
	now := slices.Clone(tape.Eval(at))
	for range 4 {
		at.Time *= 256
		for i, later := range tape.Eval(at) {
			if math.Abs(later-now[i]) > 0.01*max(math.Abs(now[i]), math.Abs(later)) {
				return result.Warn("still-changing", "The equations go on changing with t after this run ends, at t = %.3g, so %s describes this stretch of time and no stationary law.",
					end, q.observableNames())
			}
		}
	}
	return nil
}
