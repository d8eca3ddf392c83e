// Package auto chooses the settings of a run from short pilot runs.
//
// For the automatic scheme the pilot has three parts. It lets a few chains settle from
// the model's start, in rounds that each measure the states' centres and spreads and the
// fastest rate at work, and feed them back into the step and the cap. It sends scouts far
// and wide to look for other wells. Then it measures once more, over all that it found.
//
// The pilot's noise is apart from the run's, and its work is counted in operations, not
// seconds. Its arithmetic follows the rules of package estimate. So the same experiment
// gets the same plan on every host.
package auto

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

const (
	// stepRate is the longest step, a coarse chain's first, times the fastest rate.
	stepRate = 0.3
	// pilotWork bounds the operations of one round.
	pilotWork = 1 << 28
	// A round takes this many samples of each of its chains.
	roundSamples = 64
	homeChains   = 8
)

// schedule is how the steps decrease: they stay near γ0 for about delay steps, and then fall
// like n^(−exponent), the rate at which bias and sampling error shrink together. A coarse
// chain's steps are ratio times longer, which gives it four times the bias.
type schedule struct{ ratio, delay, exponent float64 }

var (
	secondOrder = schedule{2, 32768, 1.0 / 5}
	firstOrder  = schedule{4, 16384, 1.0 / 3}
)

// Findings is what the pilot learnt beyond the plan.
type Findings struct {
	// Escapes is true if scouts went to infinity from starts far from the model's own.
	Escapes bool
	// Poles lists the states whose drift is infinite at zero, with no wall there. The solution
	// keeps to its side, but a step can jump across.
	Poles []int
}

type pilot struct {
	*field
	knobs  scheme.Knobs // for coarse chains, at a constant step
	round  sim.Purpose
	length int64 // of a round
	// widest is the farthest that each state has been from the origin.
	origin, widest []float64
	noisy          []bool
	steps          int64
	time           float64
}

// Plan fills in a plan's knobs, burn-in, levels, ranges and, if apart is set, starts.
func Plan(ctx context.Context, m *sim.Machine, plan *sim.Plan, apart bool) (Findings, error) {
	p := newPilot(m, plan.Origin)
	home, err := p.settle(ctx, slices.Repeat([][]float64{plan.Origin}, homeChains))
	if err != nil {
		return Findings{}, err
	}
	pace := secondOrder
	if rough(m) {
		pace = firstOrder
	}
	plan.Ratio = pace.ratio
	settlingSteps, settlingTime := p.steps, p.time

	found := Findings{Poles: p.poles()}
	if home.alive && apart {
		if plan.Elsewhere, found.Escapes, err = p.scout(ctx, home); err != nil {
			return found, err
		}
		if home, err = p.survey(ctx, plan.Elsewhere, home); err != nil {
			return found, err
		}
		plan.Elsewhere = home.ends
	}
	plan.Knobs, plan.Rate = p.knobs, stepRate/p.knobs.Gamma0
	plan.Knobs.Gamma0, plan.Knobs.Delta = Round(p.knobs.Gamma0/plan.Ratio), Round(p.knobs.Delta/plan.Ratio)
	plan.Knobs.P, plan.Knobs.Q, plan.Knobs.Delay = pace.exponent, pace.exponent, pace.delay
	// The chain that starts at the origin repeats the settling, with its shorter steps.
	plan.Burn = int64(roundTo(min(float64(float64(settlingSteps)*plan.Ratio)+settlingTime/plan.Knobs.Gamma0, 1e15), 2))
	setRanges(m, plan, home.rows, len(home.ends), !home.alive)
	return found, nil
}

func newPilot(m *sim.Machine, origin []float64) *pilot {
	p := &pilot{field: newField(m), round: sim.ForPilot, length: 4 * roundSamples, origin: origin, noisy: reachedByNoise(m)}
	h, moved := p.firstStep(origin)
	p.widest = make([]float64, len(origin))
	p.knobs = scheme.Knobs{Gamma0: h, Delay: 1, Delta: stepRate, Centre: slices.Clone(origin), Spread: moved}
	for i, distance := range moved {
		if !(distance > 0 && numeric.Finite(distance)) {
			moved[i] = unscaled
		}
	}
	return p
}

// unscaled is the spread of a state that has not moved yet. It lifts the cap for that state.
const unscaled = 1e100

// reachedByNoise says which states feel the noise, directly or through others.
func reachedByNoise(m *sim.Machine) []bool {
	noisy := make([]bool, m.Layout.States)
	for i, s := range m.Model.States {
		noisy[i] = len(s.Noise) > 0
	}
	for spreading := slices.Contains(noisy, false); spreading; {
		spreading = false
		reached := map[*expr.Node]bool{}
		for i, s := range m.Model.States {
			if noisy[i] {
				continue
			}
			expr.Walk([]*expr.Node{s.Drift}, func(n *expr.Node) bool { _, seen := reached[n]; return seen }, func(n *expr.Node) {
				reached[n] = n.Op == expr.Var && noisy[n.Index] || reached[n.A] || reached[n.B] || reached[n.C]
			})
			if reached[s.Drift] {
				noisy[i], spreading = true, true
			}
		}
	}
	return noisy
}

// rough reports whether walls, truncation or a jump in the coefficients bring the weak
// order down to about one.
func rough(m *sim.Machine) bool {
	for _, s := range m.Model.States {
		if s.Positive || s.Low != nil || s.High != nil {
			return true
		}
	}
	found := false
	expr.Walk(append(m.Model.Drift(), m.Model.Coefficients()...), (*expr.Node).Uniform, func(n *expr.Node) {
		found = found || n.Op == expr.Select || n.Op == expr.Floor || n.Op == expr.Round || n.Op == expr.Call && n.Func.Rough
	})
	return found
}

// outing is one round.
type outing struct {
	rows  []kernel.Records
	ends  [][]float64
	alive bool // no chain was lost
}

func (p *pilot) launch(ctx context.Context, states [][]float64, length int64, samples int) (outing, error) {
	starts := make([]sim.Start, len(states))
	for i, x := range states {
		starts[i] = sim.Start{State: x, Level: 1}
	}
	p.round++
	g := p.NewGroup(p.round, 0, starts)
	for chain := range g.Keys {
		*g.Records.At(chain, p.Layout.Time) = p.time
	}
	rows, err := p.Sample(ctx, g, p.knobs, length/int64(samples), samples)
	o := outing{rows: rows, alive: true}
	for chain := range states {
		o.ends = append(o.ends, p.State(g.Records, chain))
		o.alive = o.alive && !p.Lost(g.Records, chain)
	}
	return o, err
}

// affordable returns the longest round of so many chains that the pilot's work allows.
func (p *pilot) affordable(chains int) int64 {
	return max(pilotWork/int64(chains*p.Cost), 8*roundSamples)
}

// settle runs rounds until one looks the same in both halves, with a step that suits it.
func (p *pilot) settle(ctx context.Context, states [][]float64) (outing, error) {
	// These are of the round with the longest step that lost no chain, or else of the first.
	var calm []kernel.Records
	boldest := p.knobs
	for rounds, retries := 0, 0; ; rounds++ {
		o, err := p.launch(ctx, states, p.length, roundSamples)
		if err != nil {
			return o, err
		}
		if calm == nil {
			calm = o.rows
		}
		if !o.alive {
			// Either the step was too bold, or the run will meet the same end and explain it.
			if retries++; retries > 2 {
				p.knobs, p.steps, p.time = boldest, 0, 0
				o.rows = calm
				return o, nil
			}
			p.knobs.Gamma0 /= 4
			continue
		}
		step := p.knobs.Gamma0
		if step > boldest.Gamma0 {
			boldest, calm = p.knobs, o.rows
		}
		p.steps += p.length
		p.time = *o.rows[roundSamples-1].At(0, p.Layout.Time)
		steady := p.measure(o)
		suits := p.knobs.Gamma0 < 1.5*step && p.knobs.Gamma0 > step/1.5
		longest := 2*p.length > p.affordable(len(states))
		if steady && suits || rounds >= 24 || longest && suits {
			return o, nil
		}
		if !longest && p.knobs.Gamma0 < 4*step {
			p.length *= 2
		}
		states = o.ends
	}
}

// survey runs the chains that will start the run, and measures again over all of them.
func (p *pilot) survey(ctx context.Context, states [][]float64, fallback outing) (outing, error) {
	for range 4 {
		step := p.knobs.Gamma0
		o, err := p.launch(ctx, states, min(max(2*p.length, 1024), p.affordable(len(states))), roundSamples)
		if err != nil || !o.alive {
			return fallback, err
		}
		p.measure(o)
		if fallback, states = o, o.ends; p.knobs.Gamma0 > step/1.5 {
			break
		}
	}
	return fallback, nil
}

// summary is the mean and spread of a state over some samples: in all, and within chains.
type summary struct{ mean, spread, within float64 }

func summarise(rows []kernel.Records, from, to, variable int) summary {
	var s summary
	base := *rows[0].At(from, variable)
	var between float64
	for chain := from; chain < to; chain++ {
		var sum, squares float64
		own := *rows[0].At(chain, variable)
		for _, r := range rows {
			d := *r.At(chain, variable) - own
			sum, squares = sum+d, squares+square(d)
		}
		mean := sum / float64(len(rows))
		s.within += max(squares/float64(len(rows))-square(mean), 0)
		s.mean, between = s.mean+(own-base+mean), between+square(own-base+mean)
	}
	chains := float64(to - from)
	s.mean, s.within = s.mean/chains, s.within/chains
	return summary{base + s.mean, math.Sqrt(s.within + max(between/chains-square(s.mean), 0)), math.Sqrt(s.within)}
}

// measure sets the knobs from the later half of a round, and reports whether the earlier
// half agrees with it.
func (p *pilot) measure(o outing) (steady bool) {
	d, chains := p.Layout.States, len(o.ends)
	early, late := o.rows[:roundSamples/2], o.rows[roundSamples/2:]
	centre, spread, within := make([]float64, d), make([]float64, d), make([]float64, d)
	unsteady := 0
	for i := range d {
		a, b := summarise(early, 0, chains, i), summarise(late, 0, chains, i)
		p.widest[i] = max(p.widest[i], math.Abs(b.mean-p.origin[i]), a.spread)
		// A state that comes to rest has no spread, so it borrows one from its journey.
		floor := float64(1e-9*math.Abs(b.mean)) + float64(1e-40*p.widest[i])
		if !p.noisy[i] {
			floor += float64(1e-3 * p.widest[i])
		}
		centre[i], spread[i], within[i] = b.mean, max(b.spread, floor), max(b.within, floor)
		if p.Model.States[i].Angle {
			spread[i], within[i] = min(spread[i], 1), min(within[i], 1)
		}
		if !(spread[i] > 1e-150) {
			spread[i], within[i] = 1, 1
		}
		if math.Abs(a.mean-b.mean) > 0.5*spread[i] || a.spread > 1.5*spread[i] || b.spread > 1.5*max(a.spread, floor) {
			unsteady++
		}
	}
	if step := p.suitableStep(late, chains, within); numeric.Finite(step) && step > 0 && !p.free() {
		p.knobs.Gamma0 = min(step, 16*p.knobs.Gamma0)
	}
	for i := range spread {
		spread[i] = Round(spread[i])
	}
	p.knobs.Centre, p.knobs.Spread = centre, spread
	return unsteady <= d/50
}

// suitableStep returns the longest step that resolves every rate at the sampled points.
func (p *pilot) suitableStep(rows []kernel.Records, chains int, spread []float64) float64 {
	points := max(min(48, 1<<15/p.Cost), 6)
	var stiffness, roughness []float64
	var contraction, first, second float64
	speeds, variances := make([]float64, len(spread)), make([]float64, len(spread))
	for k := range points {
		r, chain := rows[k*len(rows)/points], k*5%chains
		x := p.State(r, chain)
		p.at.Time = *r.At(chain, p.Layout.Time)
		stiffness, roughness = append(stiffness, p.stiffness(x, spread)), append(roughness, p.roughness(x, spread))
		contraction += p.contraction(x, spread) / float64(points)
		b := p.drift(x)
		for i, variance := range p.variances(x) {
			speeds[i] += square(b[i]/spread[i]) / float64(points)
			variances[i] += variance / square(spread[i]) / float64(points)
		}
		if p.timed() {
			a, b := p.forcing(x, spread, p.knobs.Gamma0/8)
			first, second = first+a, second+b
		}
	}
	slices.Sort(stiffness)
	slices.Sort(roughness)
	// The drift's slope, the noise's own slope, the pace at which drift and noise carry a
	// state across its spread, and the forcing's frequency.
	turning := quantile(stiffness, 0.9)
	rate := max(turning, quantile(roughness, 0.5), math.Sqrt(slices.Max(speeds)), slices.Max(variances)/2)
	if first > 0 {
		rate = max(rate, math.Sqrt(second/first))
	}
	// Heun's step feeds an oscillation of frequency ω at the rate h³ω⁴/8. Where the damping
	// is light, that must stay a small part of it.
	damping, part := max(contraction/turning, 1e-4), stepRate
	for turning > 0 && part*part*part/8 > 0.05*damping {
		part *= 0.9
	}
	return min(stepRate/rate, part/turning)
}

// free reports whether nothing in the model depends on where the states are. It then has no
// scale, and the step would grow with the chains' spread for ever.
func (p *pilot) free() bool {
	return len(expr.Vars(append(p.Model.Drift(), p.Model.Coefficients()...)...)) == 0 &&
		!slices.ContainsFunc(p.low, numeric.Finite) && !slices.ContainsFunc(p.high, numeric.Finite)
}

func (p *pilot) poles() (states []int) {
	for i, s := range p.Model.States[:min(len(p.origin), maxConserving)] {
		x := slices.Clone(p.origin)
		x[i] = 0
		if !s.Angle && p.low[i] < 0 && p.high[i] > 0 && p.origin[i] != 0 && math.IsInf(p.drift(x)[i], 0) {
			states = append(states, i)
		}
	}
	return states
}

// timed reports whether the coefficients depend on t.
func (p *pilot) timed() bool {
	return slices.ContainsFunc(append(p.Model.Drift(), p.Model.Coefficients()...), func(n *expr.Node) bool {
		return n.Depends&expr.OnTime != 0
	})
}
