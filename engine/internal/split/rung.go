package split

import (
	"context"
	"math"

	"ergolab/engine/internal/numeric"
)

const (
	// aim is the chance with which a walker should reach the next rung. Closer rungs cost more
	// returns home, and wider ones more trials; the best is flat around e⁻².
	aim = 0.14
	// A rung with less than leastChance is lowered, up to maxLowerings times.
	leastChance  = 0.03
	maxLowerings = 6
	// A walker makes enough trials to expect so many wins, which balances their scatter against that of its start.
	wins, maxTrials = 1.3, 48
	// A rung may be tilted if fewer than tiltBelow of the cycles try for it, since the walkers that fall from
	// lower ones make up the well's integrals, and if a trial's relative variance is under maxTiltVariance.
	tiltBelow, maxTiltVariance = 0.08, 1.5
)

// attempt is a runner's try at a rung.
type attempt struct {
	Rung
	outcome
	next Climb
	// chance is the share of the weight that won, and elsewhere the share that ended in a well other than the goal.
	chance, elsewhere float64
	// variance is that of one walker's winnings, over the square of their mean.
	variance float64
}

func (n *Network) attempt(ctx context.Context, r *runner, rung Rung) (a attempt, err error) {
	a.Rung = rung
	a.next, a.outcome, err = n.ascend(ctx, r.Ladder, r.Climb, rung, len(r.Rungs) == 0)
	r.Source, a.chance = a.next.Source, weightOf(a.next.Live)/rung.Weight
	for node, flux := range a.next.Tally.Flux {
		if share := (flux - r.Tally.Flux[node]) / rung.Weight; node == r.To {
			a.chance += share
		} else if node >= FirstWell && r.From != Start {
			a.elsewhere += share
		}
	}
	a.Steps, a.variance = a.steps, float64(float64(len(r.Yields))*a.squares/numeric.Square(a.won))-1
	return a, err
}

// extend places one more rung, as far above the last as the chance of the last suggests.
func (n *Network) extend(ctx context.Context, r *runner) error {
	var last Rung
	if len(r.Rungs) > 0 {
		last = r.Rungs[len(r.Rungs)-1]
	}
	var a attempt
	var err error
	if last.tilted && n.mayTilt(r) {
		if a, err = n.attempt(ctx, r, r.propose(last).tilt(last.Steps)); err != nil {
			return err
		}
	}
	if a.tilted && a.variance < maxTiltVariance && a.chance > leastChance && a.chance < 0.5 {
		a.measure()
	} else if a, err = n.place(ctx, r, last); err != nil {
		return err
	}
	before := r.yield()
	a.next.Source = r.Source
	r.Climb, r.Rungs, r.level, r.yielding = a.next, append(r.Rungs, a.Rung), a.Level, r.yielding+a.yielding
	if len(r.Rungs) == 1 && r.From != Start {
		r.gap *= 0.7
	} else {
		r.gap *= min(max(numeric.Log2(aim)/numeric.Log2(min(a.chance, 0.9)), 0.5), 2)
	}
	n.review(r, before, a.elsewhere)
	return nil
}

func (r *runner) propose(last Rung) Rung {
	rung := Rung{Level: r.level + r.gap, Trials: r.trials, Weight: weightOf(r.Live), below: r.level, steepness: min(last.steepness, 3/r.gap)}
	if len(r.Rungs) == 0 && r.From != Start || math.IsInf(r.gap, 1) { // every walker reaches the first, and none the last
		rung.Trials = 1
	}
	rung.Steps = r.steps * float64(rung.Trials)
	return rung
}

// mayTilt reports whether a runner's next rung may be tilted. Tilted trials hardly ever fall back, so they
// miss the time that falling walkers spend in a tail. Only a level of the margin itself can show that there is none.
func (n *Network) mayTilt(r *runner) bool {
	outside := r.Tail == none || r.direction[len(n.Knobs.Spread)] == 0 && r.level+r.gap <= 0
	return outside && n.program.tiltable() && weightOf(r.Live) < tiltBelow && !math.IsInf(r.gap, 1)
}

func (r Rung) tilt(steps float64) Rung {
	r.tilted, r.Trials, r.Steps = true, 1, steps
	return r
}

// place finds a level that plain trials reach often enough, and then sees whether tilted ones do better.
func (n *Network) place(ctx context.Context, r *runner, last Rung) (a attempt, err error) {
	for lowered := 0; ; lowered++ {
		if a, err = n.attempt(ctx, r, r.propose(last)); err != nil {
			return a, err
		}
		if a.chance >= leastChance || math.IsInf(r.gap, 1) || lowered == maxLowerings || a.elsewhere > 0.5 {
			break
		}
		r.gap /= 2
	}
	plain := a
	if r.steps = a.steps / float64(a.Trials); a.Trials == 1 {
		return a, nil
	}
	a.Trials = int(min(math.Ceil(wins/max(a.chance, 0.01)-0.5), maxTrials))
	a.Steps, r.trials = r.steps*float64(a.Trials), max(a.Trials, 2)
	if a.measure(); !n.mayTilt(r) || a.steepness == 0 || a.won == 0 {
		return a, nil
	}
	tilted, err := n.attempt(ctx, r, a.tilt(r.steps/2))
	price := func(a attempt) float64 {
		return (a.variance + 0.2) * (float64(a.steps*n.program.cost) + n.hostCost()) // the next rung adds some variance in any case
	}
	agree := numeric.Square(tilted.won/plain.won-1)*float64(len(r.Yields)) < 9*(tilted.variance+plain.variance)
	if agree && tilted.variance < maxTiltVariance && 1.5*price(tilted) < price(plain) {
		return tilted, err
	}
	return a, err
}

// measure sets the rung's steepness and overshoot, from the chance of reaching it and the walkers that did.
func (a *attempt) measure() {
	winners := a.next.Live
	if a.steepness = 0; len(winners) == 0 {
		return
	}
	a.steepness = -math.Ln2 * numeric.Log2(min(a.chance, 1)) / (a.Level - a.below)
	for _, w := range winners {
		a.overshoot += float64(w.Weight * (w.Height - a.Level))
	}
	a.overshoot *= a.steepness / weightOf(winners)
}
