package mean

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/result"
)

// leastFirings is how often each chain must have met a jump for its effect to be in the averages.
const leastFirings = 12

// slowEvent points out a jump that can happen, but that the run has been too short to see. It
// considers the rates that only jumps change, and those that are alike in all chains: the others may be far higher elsewhere on a path.
func (q *Question) slowEvent() *result.Warning {
	const alike = 30
	m, chains := q.Model, min(q.Run.Chains, 32)
	at := &expr.Point{Params: m.Values()}
	for _, e := range m.Events {
		if q.Run.Status != result.Done || e.Rate == nil || len(e.Changes) == 0 || e.Rate.Depends&expr.OnTime != 0 {
			continue
		}
		expected, lowest, highest, tape := 0.0, math.Inf(1), 0.0, expr.NewTape(e.Rate)
		for chain := range chains {
			at.Vars = q.Run.State(q.Run.Records, chain)
			rate := tape.Eval(at)[0]
			lowest, highest = min(lowest, rate), max(highest, rate)
			expected += float64(rate**q.Run.Records.At(chain, q.Run.Layout.Time)) / float64(chains)
		}
		flowing := slices.ContainsFunc(expr.Vars(e.Rate), func(i int) bool { return !m.States[i].JumpOnly })
		if (!flowing || highest < alike*lowest && chains > 8) && expected > 0 && expected < leastFirings {
			w := result.Warn("slow-event", "The event on line %d happens only about %.2g times in the length of a chain, "+
				"so its effect on %s is not yet known. Run for longer.", e.Span.Line, expected, q.observableNames())
			w.Line = e.Span.Line
			return w
		}
	}
	return nil
}
