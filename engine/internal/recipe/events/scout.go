package events

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
)

// scout looks for other wells, and returns a start for each chain. Scouts go only where the model
// could: they make one jump many times over, which keeps counts whole and totals conserved. States
// that diffuse are scattered too, unless that might put them beyond a threshold.
func (t *tuner) scout(ctx context.Context, home pilot.Batch) ([][]float64, error) {
	m := t.Model
	starts := home.Starts()
	jumps := slices.DeleteFunc(slices.Clone(m.Events), func(e model.Event) bool { return e.Rate == nil })
	if len(jumps) < len(m.Events) {
		return starts, nil
	}
	scattered := starts
	if m.Noises > 0 {
		scattered = t.Scatter(home)
	}
	for k := range starts {
		starts[k] = slices.Clone(starts[k])
		for i, s := range m.States {
			if !s.JumpOnly {
				starts[k][i] = scattered[k][i]
			}
		}
		if k%8 != 0 { // a few stay, so that home is always among the starts
			t.force(&jumps[(k-k/8)%len(jumps)], starts[k], 1+k*k)
		}
	}
	o, err := t.Launch(ctx, starts, t.ScoutStride()*pilot.ScoutSamples, pilot.ScoutSamples)
	for k := 0; err == nil && k < len(starts); k++ {
		if t.Lost(o.Rows[len(o.Rows)-1], k) || t.trapped(o.Ends[k]) || !t.arrived(o.Rows, k) || t.Poles.Crossed(o.Ends[k]) != nil {
			o.Ends[k] = home.Ends[k%len(home.Ends)]
		}
	}
	return o.Ends, err
}

// force makes a jump for as long as its rate is positive, up to some times. Each draw is ½.
func (t *tuner) force(e *model.Event, x []float64, times int) {
	nodes := []*expr.Node{e.Rate}
	for _, change := range e.Changes {
		nodes = append(nodes, change.Value)
	}
	tape := expr.NewTape(nodes...)
	t.At.Noise = slices.Repeat([]float64{0.5}, len(e.Draws))
	for range times {
		values := tape.Eval(t.Place(x))
		if !(values[0] > 0) || slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e30) }) {
			return
		}
		for k, change := range e.Changes {
			if t.Model.States[change.State].Count && values[1+k] < 0 {
				return
			}
		}
		for k, change := range e.Changes {
			x[change.State] = values[1+k]
		}
	}
}

// arrived reports whether a scout is home, or held somewhere else. One that is still on its way
// moves more between the last two quarters of its journey than within one.
func (t *tuner) arrived(rows []kernel.Records, chain int) bool {
	quarter := len(rows) / 4
	for i, spread := range t.Knobs.Spread {
		before, last := pilot.Summarise(rows[2*quarter:3*quarter], chain, chain+1, i), pilot.Summarise(rows[3*quarter:], chain, chain+1, i)
		away := math.Abs(last.Mean-t.Knobs.Centre[i]) > pilot.FarOff*spread
		if !numeric.Finite(last.Spread) || away && math.Abs(last.Mean-before.Mean) > 2*last.Spread {
			return false
		}
	}
	return true
}
