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
	Poles   *Poles
}

type pilot struct {
	*field
	knobs  scheme.Knobs // for coarse chains, at a constant step
	round  sim.Purpose
	length int64 // of a round
	// widest is the farthest that each state has been from the origin.
	origin, widest []float64
	noisy          []bool
	poles          *Poles
	// ceiling is the longest step that is stable in the stiff pockets found so far.
	ceiling float64
	steps   int64
	time    float64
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

	found := Findings{Poles: p.poles}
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
	p.poles, p.ceiling = findPoles(p.field, origin), math.Inf(1)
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
		climbing := p.knobs.Gamma0 >= 4*step // as it does for long from a start where the drift is huge
		if steady && suits || rounds >= 24 && !climbing || rounds >= 48 || longest && suits {
			return o, nil
		}
		if !longest && !climbing {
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
		if p.measure(o); !p.polynomial() {
			p.ceiling = min(p.ceiling, p.pocketStep(o, p.knobs.Gamma0))
			p.knobs.Gamma0 = min(p.knobs.Gamma0, p.ceiling)
		}
		if fallback, states = o, o.ends; p.knobs.Gamma0 > step/1.5 {
			break
		}
	}
	return fallback, nil
}
