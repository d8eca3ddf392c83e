package mean

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

// A law whose tail falls like r^(−α) has a mean only if α > 1, and a variance only if α > 2.
// Between two levels of the tail that are tailSpan apart, r then grows by tailSpan^(1/α).
const (
	tailSpan = 64
	// shallowTail is the lower level of the first look. Light tails can look as steep there, as that
	// of x⁶ does under a normal law, so a deeper look must agree before a mean is doubted.
	shallowTail, deepTail = 1e-4, 1e-6
	// The least α that each look accepts. A run undercounts the deep tail, which then looks lighter.
	shallowIndex, deepIndex = 2, 2.7
	// noMeanIndex is 1, and the error of measuring it.
	noMeanIndex = 1.15
	// tailSamples is the least number of samples beyond a level, and sampleStride the steps to each.
	tailSamples, sampleStride = 10, 64
)

func (q *Question) sketchOf(k int) *sim.Sketch {
	for _, s := range q.Run.Sketches {
		if s.Of == q.Run.Layout.Values+k {
			return s
		}
	}
	return nil
}

// tailDoubt estimates the indices of an observable's two tails from its sketch.
func (q *Question) tailDoubt(k int) *result.Warning {
	s := q.sketchOf(k)
	deep := max(deepTail, tailSamples*sampleStride/float64(q.Run.Step)/float64(q.Run.Chains))
	if s == nil || deep > shallowTail/2 {
		return nil
	}
	median, _ := s.Quantile(0.5, sim.Both)
	for _, side := range []float64{1, -1} {
		distance := func(beyond float64) float64 {
			value, _ := s.Quantile(0.5+float64(side*(0.5-beyond)), sim.Both)
			return math.Abs(value - median)
		}
		index := func(level float64) float64 {
			return numeric.Log2(tailSpan) / numeric.Log2(distance(level)/distance(level*tailSpan))
		}
		// Slow excursions make the deep tail rest on one or two, and look cut off. A steep power law needs no second look.
		middle := distance(shallowTail * math.Sqrt(tailSpan))
		steep := index(shallowTail) < noMeanIndex && distance(shallowTail) > 3*middle && middle > 3*distance(shallowTail*tailSpan) && distance(shallowTail*tailSpan) > math.Abs(median)
		// A tail that is small beside the median, or within a few of its cells, cannot move the mean.
		if distance(deep) < 4*math.Abs(median) || !(steep || index(shallowTail) < shallowIndex && index(deep) < deepIndex) {
			continue
		}
		name, alpha := q.Observables[k].Name, index(shallowTail)
		if alpha < noMeanIndex {
			return result.Warn("infinite-mean", "%s appears to have no finite mean: the chance that it is beyond r falls only like r^−%.2g. "+
				"Its average will not settle, however long the run. Ask for a probability or a logarithm, or read its quantiles.", name, alpha)
		}
		return result.Warn("heavy-tails", "%s appears to have no finite variance: the chance that it is beyond r falls only like r^−%.2g. "+
			"Rare excursions decide its mean, so its interval is too narrow.", name, alpha)
	}
	return nil
}

// rarityDoubt doubts an observable of one sign that rests on a few events, or on none.
func (q *Question) rarityDoubt(k int, o result.Observable) *result.Warning {
	// At a quarter, the mean rests on some 60 independent events. With fewer, its error is far from normal.
	const widest = 0.25
	f := q.Observables[k].Value
	switch {
	case o.SD == 0 && o.Mean == 0 && f.Depends&expr.OnVar != 0 && switches(f):
		return result.Warn("rare-event", "%s has never been anything but 0, so its mean is not resolved. Run for longer, or move the threshold.", o.Name)
	case q.oneSigned(k) && float64(o.High-o.Low)/2 > widest*math.Abs(float64(o.Mean)) && o.SD > 4*max(o.Mean, -o.Mean):
		return result.Warn("rare-event", "%s rests on too few events for its interval to hold. Run for longer, or move the threshold.", o.Name)
	}
	return nil
}

func switches(f *expr.Node) (found bool) {
	expr.Walk([]*expr.Node{f}, nil, func(n *expr.Node) { found = found || n.Op == expr.Select || n.Op == expr.Max || n.Op == expr.Min })
	return found
}
