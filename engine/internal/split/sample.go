package split

import (
	"context"
	"slices"
)

const (
	// A well's sample takes at most so much work, so many states, and so many numbers.
	sampleWork   = 1 << 30
	sampleStates = 1 << 17
	sampleValues = 1 << 20
)

// Sample is some states of a well, drawn by time.
type Sample struct {
	// Columns has the states and then the observables. Weights sum to 1.
	Columns [][]float64
	Weights []float64
}

// Sample draws from a well, for histograms.
func (n *Network) Sample(ctx context.Context, node int, level float64) (sample Sample, err error) {
	const lanes = 256
	p, ladder := n.program, n.Ladders[slices.IndexFunc(n.Ladders, func(l *Ladder) bool { return l.From == node })]
	s, layout := Source{stream: 1<<16 - 1 - node, Level: level}, p.Layout
	sample.Columns = make([][]float64, layout.States+layout.Observables)
	strides := max(min(sampleStates, sampleValues/len(sample.Columns))/lanes, 1)
	stride := int(min(n.Wells[node].memory/32*n.Level/level, max(sampleWork/(p.cost*float64(lanes*strides)), 1)))
	var total float64
	err = n.wander(ctx, &s, ladder, n.walkersIn(node, lanes), stride, strides, func(_ int, l lane) {
		for v := range sample.Columns {
			at := v
			if v >= layout.States {
				at += layout.Values - layout.States
			}
			sample.Columns[v] = append(sample.Columns[v], l.at(at))
		}
		weight := l.at(layout.Weight) / n.Knobs.Gamma0
		sample.Weights, total = append(sample.Weights, weight), total+weight
	})
	for i := range sample.Weights {
		sample.Weights[i] /= total
	}
	return sample, err
}
