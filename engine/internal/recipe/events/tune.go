package events

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/scheme"
)

const (
	// realJumps is how many jumps the exact method makes for each idle one, where they are slowest.
	realJumps = 64
	// jumpsInStep bounds the mean number of jumps in the time of a step. With many more, steps and
	// jumps would alternate for so long that a histogram saw only one kind.
	jumpsInStep = 2
	// crossingsInStep does the same for several thresholds, since a step is cut back to the first.
	crossingsInStep = 0.3
	// maxChange is how much of its own size a rate, or the distance to a threshold, may change in a step.
	// A drift that jumps may change by twice that, which lets about one step in ten cross a jump.
	maxChange = 0.4
)

// Tuner is a pilot whose step also suits the events.
type Tuner struct {
	*pilot.Pilot
	Traps []pilot.Trap
	// flow is the rule for the step between events, or nil for Heun's.
	flow pilot.Tuner
	// watched is what a step must resolve, and forcing the first two derivatives of each in t.
	rates, watched, forcing *expr.Tape
	drifts                  int // where the drift begins in watched
}

// NewTuner makes a pilot's step suit the events too.
func NewTuner(p *pilot.Pilot, origin []float64) *Tuner {
	m := p.Model
	watched := Triggers(m)
	drifts := len(watched)
	if Jumpy(m, m.Drift(), expr.OnVar|expr.OnTime) { // a jump has no slope by which the pilot could see it
		watched = append(watched, m.Drift()...)
	}
	var slopes []*expr.Node
	for _, f := range watched {
		first := m.Graph.Diff(f, m.Graph.Time())
		slopes = append(slopes, first, m.Graph.Diff(first, m.Graph.Time()))
	}
	t := &Tuner{Pilot: p, Traps: traps(m, origin), flow: p.Tuner, drifts: drifts}
	t.rates, t.watched, t.forcing, p.Tuner = expr.NewTape(rates(m)...), expr.NewTape(watched...), expr.NewTape(slopes...), t.step
	return t
}

func (t *Tuner) exact() bool { return t.Options.Method == scheme.Exact }

// sample is a state and its time.
type sample struct {
	x    []float64
	time float64
}

func (t *Tuner) samples(rows []kernel.Records, chains int) []sample {
	samples := make([]sample, max(min(192, 1<<15/t.Cost), 8))
	for k := range samples {
		r, chain := rows[k*len(rows)/len(samples)], k*5%chains
		samples[k] = sample{t.State(r, chain), *r.At(chain, t.Layout.Time)}
	}
	return samples
}

func (t *Tuner) eval(tape *expr.Tape, s sample) []float64 {
	t.At.Time = s.time
	return slices.Clone(tape.Eval(t.Place(s.x)))
}

// step implements pilot.Tuner.
func (t *Tuner) step(rows []kernel.Records, chains int, within []float64) float64 {
	samples := t.samples(rows, chains)
	var totals []float64
	mean := 0.0
	for _, s := range samples {
		total := 0.0
		for _, rate := range t.eval(t.rates, s) {
			total += rate
		}
		if total > 0 {
			totals, mean = append(totals, total), mean+total/float64(len(samples))
		}
	}
	if t.exact() {
		if len(totals) == 0 {
			return t.Knobs.Gamma0
		}
		return realJumps / pilot.Quantile(totals, 0.1)
	}
	flow := t.flow
	if flow == nil {
		flow = t.HeunStep
	}
	h := min(flow(rows, chains, within), jumpsInStep/mean, pilot.StepRate/t.frequency(samples))
	if crossings := t.instants(rows, chains) - float64(mean*t.Knobs.Gamma0); len(distances(t.Model)) > 1 && crossings > 0 {
		h = min(h, t.Knobs.Gamma0*crossingsInStep/crossings)
	}
	if !numeric.Finite(h) {
		h = t.Knobs.Gamma0
	}
	return t.resolving(samples, min(h, 16*t.Knobs.Gamma0))
}

// instants returns how many steps of length 0 there were for each of the others.
func (t *Tuner) instants(rows []kernel.Records, chains int) float64 {
	count := 0
	for _, r := range rows {
		for chain := range chains {
			if *r.At(chain, t.Layout.Taken) == 0 {
				count++
			}
		}
	}
	return float64(count) / float64(max(len(rows)*chains-count, 1))
}

// frequency returns the highest angular frequency at which a rate or a threshold moves with t.
func (t *Tuner) frequency(samples []sample) (highest float64) {
	squares := t.squares(samples, func(s sample) []float64 { return t.eval(t.forcing, s) })
	for k := 0; k < len(squares); k += 2 {
		if ratio := squares[k+1] / squares[k]; numeric.Finite(ratio) {
			highest = max(highest, math.Sqrt(ratio))
		}
	}
	return highest
}

func (t *Tuner) squares(samples []sample, of func(sample) []float64) (sums []float64) {
	for _, s := range samples {
		values := of(s)
		if sums == nil {
			sums = make([]float64, len(values))
		}
		for k, v := range values {
			sums[k] += numeric.Square(v)
		}
	}
	return sums
}

// resolving halves a step until it changes little of what is watched. Of a large family it forgives a few.
func (t *Tuner) resolving(samples []sample, h float64) float64 {
	sizes := t.squares(samples, func(s sample) []float64 { return t.eval(t.watched, s) })
	for range 8 {
		changes := t.squares(samples, func(s sample) []float64 {
			here := t.eval(t.watched, s)
			moved, drift := t.Kick(s.x, t.Normals(t.Model.Noises)), t.Drift(s.x)
			for i := range moved {
				moved[i] = s.x[i] + float64(h*drift[i]) + float64(math.Sqrt(h)*moved[i])
			}
			for k, there := range t.eval(t.watched, sample{moved, s.time + h}) {
				here[k] -= there
			}
			return here
		})
		unresolved := 0
		for k, change := range changes {
			if k >= t.drifts {
				change /= 4
			}
			if sizes[k] > 0 && change > maxChange*maxChange*sizes[k] {
				unresolved++
			}
		}
		if unresolved <= len(sizes)/8 {
			break
		}
		h /= 2
	}
	return h
}

// lingers reports whether a threshold leaves a noisy state on it. That state crosses again within a few
// steps, however short they are, and so many cut steps bring the order down to one.
func (t *Tuner) lingers(x []float64) (found bool) {
	m, g := t.Model, t.Model.Graph
	noisy := func(state int) bool { return len(m.States[state].Noise) > 0 }
	for i := 0; i < len(m.Events) && !found; i++ {
		e := &m.Events[i]
		if e.Threshold == nil || e.Threshold.Distance == nil || e.Rest != nil || !slices.ContainsFunc(expr.Vars(e.Threshold.Distance), noisy) {
			continue
		}
		gradient := g.Gradient(e.Threshold.Distance)
		nodes := []*expr.Node{e.Threshold.Distance, e.After(g, e.Threshold.Distance)[0]}
		for _, partial := range gradient {
			nodes = append(nodes, partial.Value)
		}
		tape, at := expr.NewTape(nodes...), &expr.Point{Params: t.At.Params, Vars: slices.Clone(x), Noise: slices.Repeat([]float64{0.37}, len(e.Draws))}
		from := tape.Eval(at)[0]
		for range 8 { // Newton's method takes the state to the threshold
			v := tape.Eval(at)
			for k, partial := range gradient {
				at.Vars[partial.Var] -= v[0] * v[2+k] / numeric.Dot(v[2:], v[2:])
			}
		}
		found = math.Abs(tape.Eval(at)[1]) <= 1e-3*math.Abs(from)
	}
	return found
}

// slowestSteps returns how many steps it takes for the slowest jump that is under way to happen a few times.
func (t *Tuner) slowestSteps(o pilot.Batch) float64 {
	samples := t.samples(o.Rows, len(o.Ends))
	means, slowest, total := make([]float64, len(rates(t.Model))), math.Inf(1), 0.0
	for _, s := range samples {
		for k, rate := range t.eval(t.rates, s) {
			means[k] += rate / float64(len(samples))
		}
	}
	for _, mean := range means {
		if mean > 0 && numeric.Finite(mean) {
			slowest, total = min(slowest, mean), total+mean
		}
	}
	return firings * (total + 1/t.Knobs.Gamma0) / slowest
}
