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
// could: they make one jump many times over, which keeps counts whole and totals conserved. The
// other states are scattered too, but never across a threshold.
func (t *Tuner) scout(ctx context.Context, home pilot.Batch) ([][]float64, error) {
	m := t.Model
	starts := home.Starts()
	jumps := slices.DeleteFunc(slices.Clone(m.Events), func(e model.Event) bool { return e.Rate == nil })
	scattered := starts
	if slices.ContainsFunc(m.States, func(s model.State) bool { return !s.JumpOnly }) && (m.Noises > 0 || len(jumps) < len(m.Events)) {
		scattered = t.Scatter(home)
	}
	sides := t.sides()
	for k := range starts {
		from := starts[k]
		starts[k] = slices.Clone(from)
		for i, s := range m.States {
			if !s.JumpOnly {
				starts[k][i] = scattered[k][i]
			}
		}
		near := sides(from)
		for try := 0; try < 16 && !slices.Equal(sides(starts[k]), near); try++ {
			starts[k] = numeric.Between(from, starts[k], 0.5)
		}
		if k%8 != 0 && len(jumps) > 0 { // a few stay, so that home is always among the starts
			t.force(&jumps[(k-k/8)%len(jumps)], starts[k], 1+k*k)
		}
		if !slices.Equal(sides(starts[k]), near) {
			starts[k] = from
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

// sides returns a function that says which thresholds hold at a state.
func (t *Tuner) sides() func([]float64) []float64 {
	var holds []*expr.Node
	for _, c := range Thresholds(t.Model) {
		holds = append(holds, t.Model.Graph.Indicator(c.Holds))
	}
	tape := expr.NewTape(holds...)
	return func(x []float64) []float64 { return slices.Clone(tape.Eval(t.Place(x))) }
}

// force makes a jump for as long as its rate is positive, up to some times. Each draw is ½.
func (t *Tuner) force(e *model.Event, x []float64, times int) {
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
func (t *Tuner) arrived(rows []kernel.Records, chain int) bool {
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
