// Package pilot measures a model by short runs, from which a recipe chooses its settings.
//
// It works in rounds. Each measures the states' centres and spreads and the fastest rate at work,
// and feeds them back into the step and the cap. The first generation of auto is built from these
// parts, so what they do by default is frozen.
//
// The pilot's noise is apart from the run's, and its work is counted in operations, not
// seconds. Its arithmetic follows the rules of package estimate. So the same experiment
// gets the same plan on every host.
package pilot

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
	// StepRate is the longest step, a coarse chain's first, times the fastest rate.
	StepRate = 0.3
	// RoundWork bounds the operations of one round.
	RoundWork = 1 << 28
	// RoundSamples is how many samples a round takes of each of its chains.
	RoundSamples = 64
	// HomeChains is how many chains settle: enough to tell a spread to a few tens of per cent.
	HomeChains = 8
)

// Pace is how the steps decrease: they stay near γ0 for about Delay steps, and then fall
// like n^(−Exponent), the rate at which bias and sampling error shrink together. A coarse
// chain's steps are Ratio times longer, which gives it four times the bias. Allowance is as in sim.Plan.
type Pace struct{ Ratio, Delay, Exponent, Allowance float64 }

// The paces. What extrapolation leaves of a smooth model's bias is of higher order, so half of
// the correction allows for it. For a rough model, 3 covers an order as low as 0.4 where 1 was assumed.
var (
	SecondOrder = Pace{2, 32768, 1.0 / 5, 0.5}
	FirstOrder  = Pace{4, 16384, 1.0 / 3, 3}
)

// Findings is what the pilot learnt beyond the plan.
type Findings struct {
	// Escapes is true if scouts went to infinity from starts far from the model's own.
	Escapes bool
	Poles   *Poles
	// Traps are the values at which states can be absorbed.
	Traps []Trap
}

// Trap is an edge that a state can reach and never leave. Side is +1 if the state lives above it.
type Trap struct {
	State    int
	At, Side float64
}

// Tuner returns the longest step that suits the later samples of a round, whose spreads within
// chains it is given. It may set other knobs too.
type Tuner func(rows []kernel.Records, chains int, within []float64) float64

// Pilot is what the rounds so far have found.
type Pilot struct {
	*Field
	Knobs  scheme.Knobs // for coarse chains, at a constant step
	round  sim.Purpose
	Length int64 // of a round
	// widest is the farthest that each state has been from the origin.
	origin, widest []float64
	Noisy          []bool
	Poles          *Poles
	// ceiling is the longest step that is stable in the stiff pockets found so far.
	ceiling float64
	// Work bounds the operations of a round.
	Work int64
	// Phases, if there are any, are added in turn to the times at which chains start.
	Phases []float64
	// Scaleless says that the coefficients do not depend on the states, though they are written with them.
	Scaleless bool
	// ByTime spaces a round's samples evenly in time, for steps whose lengths differ widely.
	ByTime bool
	// Tuner, if set, replaces the rule for the step, which suits Heun's.
	Tuner Tuner
	// steps and time are what settling took.
	steps int64
	time  float64
}

// Apply writes the knobs, levels, burn-in and ranges into a plan. The ranges fit the last round.
func (p *Pilot) Apply(plan *sim.Plan, pace Pace, last Batch) {
	plan.Ratio, plan.Allowance = pace.Ratio, pace.Allowance
	plan.Knobs, plan.Rate = p.Knobs, StepRate/p.Knobs.Gamma0
	plan.Knobs.Gamma0, plan.Knobs.Delta = Round(p.Knobs.Gamma0/plan.Ratio), Round(p.Knobs.Delta/plan.Ratio)
	plan.Knobs.P, plan.Knobs.Q, plan.Knobs.Delay = pace.Exponent, pace.Exponent, pace.Delay
	plan.Burn = p.Journey().Steps(plan)
	setRanges(p.Machine, plan, last.Rows, len(last.Ends), !last.Alive)
}

// Journey is the steps and the time that settling has taken.
type Journey struct{ steps, time float64 }

// Journey returns them so far.
func (p *Pilot) Journey() Journey { return Journey{float64(p.steps), p.time} }

// Steps returns how many it takes to repeat a journey with a plan's shorter steps, as the chain
// that starts at the origin must.
func (j Journey) Steps(plan *sim.Plan) int64 {
	return int64(numeric.Rounded(min(float64(j.steps*plan.Ratio)+j.time/plan.Knobs.Gamma0, 1e15), 2))
}

// Succeed hands what has been found to a pilot of another program for the same model.
func (p *Pilot) Succeed(m *sim.Machine) *Pilot {
	next, field := *p, *p.Field
	field.Machine, next.Field = m, &field
	next.Length, next.ceiling, next.steps = 4*RoundSamples, math.Inf(1), 0
	return &next
}

// New prepares to measure a model from its start.
func New(m *sim.Machine, origin []float64) *Pilot {
	p := &Pilot{Field: NewField(m), round: sim.ForPilot, Work: RoundWork, Length: 4 * RoundSamples, origin: origin, Noisy: reachedByNoise(m)}
	p.Poles, p.ceiling = findPoles(p.Field, origin), math.Inf(1)
	h, moved := p.firstStep(origin)
	p.widest = make([]float64, len(origin))
	p.Knobs = scheme.Knobs{Gamma0: h, Delay: 1, Delta: StepRate, Centre: slices.Clone(origin), Spread: moved}
	for i, distance := range moved {
		if !(distance > 0 && numeric.Finite(distance)) {
			moved[i] = unscaled
		}
	}
	return p
}

// unscaled is the spread of a state that has not moved yet. It lifts the cap for that state.
const unscaled = 1e100

// Scales returns the states' spreads. A state that has never moved has 1.
func (p *Pilot) Scales() []float64 {
	scales := slices.Clone(p.Knobs.Spread)
	for i, v := range scales {
		if !(v < unscaled/10) {
			scales[i] = 1
		}
	}
	return scales
}

// Batch is the samples of one round.
type Batch struct {
	Steps int64
	Rows  []kernel.Records
	Ends  [][]float64
	Alive bool // no chain was lost
}

// Starts repeats the ends, so that there is one for each chain of a run.
func (b Batch) Starts() [][]float64 { return slices.Repeat(b.Ends, Scouts/len(b.Ends)) }

// Launch runs a round on fresh noise.
func (p *Pilot) Launch(ctx context.Context, states [][]float64, length int64, samples int) (Batch, error) {
	starts := make([]sim.Start, len(states))
	for i, x := range states {
		starts[i] = sim.Start{State: x, Level: 1, Time: p.time}
		if len(p.Phases) > 0 {
			starts[i].Time += p.Phases[i%len(p.Phases)]
		}
	}
	p.round++
	g := p.NewGroup(p.round, 0, starts)
	stride, extra := length/int64(samples), int64(1)
	for p.ByTime && extra < maxExtra && stride%(2*extra) == 0 && 2*extra*int64(samples*len(g.Records.Values)) <= 1<<21 {
		extra *= 2
	}
	rows, err := p.Sample(ctx, g, p.Knobs, stride/extra, samples*int(extra))
	if err == nil && p.ByTime {
		rows = p.byTime(rows, len(states), samples)
	}
	o := Batch{Steps: length, Rows: rows, Alive: true}
	for chain := range states {
		o.Ends = append(o.Ends, p.State(g.Records, chain))
		o.Alive = o.Alive && !p.Lost(g.Records, chain)
	}
	return o, err
}

// Affordable returns the longest round of so many chains that the pilot's work allows.
func (p *Pilot) Affordable(chains int) int64 {
	return max(p.Work/int64(chains*p.Cost), 8*RoundSamples)
}

// Settle runs rounds until one looks the same in both halves, with a step that suits it.
func (p *Pilot) Settle(ctx context.Context, states [][]float64) (Batch, error) {
	// These are of the round with the longest step that lost no chain, or else of the first.
	var safeRows []kernel.Records
	longestSafe := p.Knobs
	for rounds, retries := 0, 0; ; rounds++ {
		o, err := p.Launch(ctx, states, p.Length, RoundSamples)
		if err != nil {
			return o, err
		}
		if safeRows == nil {
			safeRows = o.Rows
		}
		if !o.Alive {
			// Either the step was too long, or the run will meet the same end and explain it.
			if retries++; retries > 2 {
				p.Knobs, p.steps, p.time = longestSafe, 0, 0
				o.Rows = safeRows
				return o, nil
			}
			p.Knobs.Gamma0 /= 4
			continue
		}
		step := p.Knobs.Gamma0
		if step > longestSafe.Gamma0 {
			longestSafe, safeRows = p.Knobs, o.Rows
		}
		p.steps += p.Length
		p.time = *o.Rows[RoundSamples-1].At(0, p.Layout.Time)
		steady := p.measure(o)
		suits := p.Knobs.Gamma0 < 1.5*step && p.Knobs.Gamma0 > step/1.5
		longest := 2*p.Length > p.Affordable(len(states))
		climbing := p.Knobs.Gamma0 >= 4*step // as it does for long from a start where the drift is huge
		if steady && suits || rounds >= 24 && !climbing || rounds >= 48 || longest && suits {
			return o, nil
		}
		if !longest && !climbing {
			p.Length *= 2
		}
		states = o.Ends
	}
}

// Survey runs the chains that will start the run, and measures again over all of them.
func (p *Pilot) Survey(ctx context.Context, states [][]float64, fallback Batch) (Batch, error) {
	for range 4 {
		step := p.Knobs.Gamma0
		o, err := p.Launch(ctx, states, min(max(2*p.Length, 1024), p.Affordable(len(states))), RoundSamples)
		if err != nil || !o.Alive {
			return fallback, err
		}
		if p.measure(o); p.Tuner == nil && !p.polynomial() {
			p.ceiling = min(p.ceiling, p.pocketStep(o, p.Knobs.Gamma0))
			p.Knobs.Gamma0 = min(p.Knobs.Gamma0, p.ceiling)
		}
		if fallback, states = o, o.Ends; p.Knobs.Gamma0 > step/1.5 {
			break
		}
	}
	return fallback, nil
}
