package split

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/numeric"
)

// Walker is a state, and its share of a cycle.
type Walker struct {
	State          []float64
	Weight, Height float64
	// Ancestor is the walker that began its cycle.
	Ancestor int
}

// Tally is what some cycles add up to.
type Tally struct {
	// Cycles counts generations, each of which has a total weight of 1.
	Cycles float64
	// Yield is the flux into the ladder's goal, or the integral of its tail's square. Scatter is the sum of the
	// squares of each ancestor's part in it.
	Yield, Scatter float64
	// Flux is by node. Sums has the time, each observable's integral, and then that of each square.
	Flux, Sums []float64
}

// NewTally returns an empty tally.
func (n *Network) NewTally() Tally {
	return Tally{Flux: make([]float64, len(n.Wells)), Sums: make([]float64, 1+2*n.Built.Layout.Observables)}
}

// Plus returns t + k·u.
func (t Tally) Plus(k float64, u Tally) Tally {
	sum := Tally{t.Cycles + float64(k*u.Cycles), t.Yield + float64(k*u.Yield), t.Scatter + float64(k*u.Scatter), slices.Clone(t.Flux), slices.Clone(t.Sums)}
	numeric.AddScaled(sum.Flux, k, u.Flux)
	numeric.AddScaled(sum.Sums, k, u.Sums)
	return sum
}

// Ancestors returns the effective number of cycles that the yield comes from.
func (t Tally) Ancestors() float64 {
	if t.Scatter == 0 {
		return 0
	}
	return t.Yield * t.Yield / t.Scatter
}

// Climb is a population on a ladder, part of the way through a generation. Its methods return the
// next one, and leave it as it was.
type Climb struct {
	Source
	// Live are to try for the next rung. Home have ended their cycles, and will begin the next generation.
	Live, Home []Walker
	Tally      Tally
	// Yields is by ancestor.
	Yields []float64
}

// negligible is a weight too small ever to be drawn for the next generation.
const negligible = 1e-9

func weightOf(walkers []Walker) (total float64) {
	for _, w := range walkers {
		total += w.Weight
	}
	return total
}

// resample draws walkers systematically, in proportion to weight times promise, and divides each one's
// new weight by its promise.
func (n *Network) resample(s *Source, walkers []Walker, count int, promise func(Walker) float64) []Walker {
	if len(walkers) == 0 {
		return nil
	}
	var each float64
	for _, w := range walkers {
		each += w.Weight * promise(w) / float64(count)
	}
	drawn, from := make([]Walker, count), 0
	passed, offset := float64(walkers[0].Weight*promise(walkers[0])), n.uniform(s)
	for i := range drawn {
		for passed < (float64(i)+offset)*each && from+1 < len(walkers) {
			from++
			passed += float64(walkers[from].Weight * promise(walkers[from]))
		}
		drawn[i], drawn[i].Weight = walkers[from], each/promise(walkers[from])
	}
	return drawn
}

func alike(Walker) float64 { return 1 }

// promise guesses how much likelier a walker is to reach a rung for having overshot the one below.
func (r Rung) promise(w Walker) float64 {
	if !(w.Height > r.below) || r.steepness == 0 {
		return 1
	}
	return numeric.Square(numeric.Square(1 + float64(r.steepness*(w.Height-r.below)/4))) // about an exponential
}

// Populate returns a climb whose walkers are at the start, or have wandered in their well for long
// enough to be independent of those of any other stream.
func (n *Network) Populate(ctx context.Context, l *Ladder, stream int, level float64, count int) (c Climb, err error) {
	return n.populate(ctx, l, Source{stream: n.streams + stream, Level: level}, count)
}

// Resumed returns an empty climb on the noise that Populate would give it.
func (n *Network) Resumed(stream int) Climb { return Climb{Source: Source{stream: n.streams + stream}} }

func (n *Network) populate(ctx context.Context, l *Ladder, s Source, count int) (c Climb, err error) {
	c.Source, c.Home = s, n.walkersIn(l.From, count)
	if l.From != Start {
		steps := n.Wells[l.From].memory / 4 * n.Level / s.Level
		err = n.wander(ctx, &c.Source, l, c.Home, int(steps), 1, func(i int, from lane) { from.read(c.Home[i].State, 0) })
	}
	return n.Begin(l, c, count), err
}

func (n *Network) walkersIn(node, count int) []Walker {
	walkers, samples := make([]Walker, count), n.Wells[node].samples
	for i := range walkers {
		walkers[i] = Walker{State: make([]float64, n.program.carried), Weight: 1, Height: math.Inf(-1)}
		if copy(walkers[i].State, samples[i*len(samples)/count]); node == Start {
			copy(walkers[i].State, n.Origin)
		}
	}
	return walkers
}

// Begin starts a generation from the ends of the last one's cycles.
func (n *Network) Begin(l *Ladder, c Climb, count int) Climb {
	if l.From == Start || len(c.Home) == 0 {
		c.Home = n.walkersIn(l.From, count)
	}
	c.Live, c.Home = n.resample(&c.Source, c.Home, count, alike), nil
	for i := range c.Live {
		c.Live[i].Weight, c.Live[i].Ancestor = 1/float64(count), i
	}
	c.Tally, c.Yields = n.NewTally(), make([]float64, count)
	return c
}

// Finish returns the tally of a generation that has tried every rung.
func (c Climb) Finish(l *Ladder) Tally {
	t, yields := c.Tally, slices.Clone(c.Yields)
	t.Cycles, t.Flux = 1, slices.Clone(t.Flux)
	for i := 0; l.Bound && i < len(c.Live); i++ {
		t.Flux[l.To] += c.Live[i].Weight
		yields[c.Live[i].Ancestor] += c.Live[i].Weight
	}
	for _, y := range yields {
		t.Yield, t.Scatter = t.Yield+y, t.Scatter+numeric.Square(y)
	}
	return t
}

// Ascend has the live walkers try for a rung.
func (n *Network) Ascend(ctx context.Context, l *Ladder, c Climb, rung int) (Climb, error) {
	c, _, err := n.ascend(ctx, l, c, l.Rungs[rung], rung == 0)
	return c, err
}

// outcome is what charting needs to know of an ascent: a walker's mean steps, how many added to the yield,
// and the weight that won, with the sum of the squares of each walker's part.
type outcome struct {
	steps, won, squares float64
	yielding            int
}

// ascend gives a walker's weight to the ends of its latest win and its latest loss, in proportion to
// the numbers of each. The trials are independent, so these two stand for the others without bias.
func (n *Network) ascend(ctx context.Context, l *Ladder, c Climb, rung Rung, first bool) (_ Climb, o outcome, err error) {
	p, low, count := n.program, l.floor, len(c.Yields)
	if first {
		low = math.Inf(-1)
	}
	live, trying := c.Live, make([]Walker, 0, len(c.Live))
	c.Live, c.Home, c.Tally, c.Yields = make([]Walker, 0, count), slices.Clip(c.Home), c.Tally.Plus(0, c.Tally), slices.Clone(c.Yields)
	for _, w := range live {
		if w.Height >= rung.Level { // one step took it past both levels
			c.Live = append(c.Live, w)
		} else {
			trying = append(trying, w)
		}
	}
	trying = n.resample(&c.Source, trying, count, rung.promise)
	room := make([]float64, 2*len(trying)*p.carried)
	state := func(from lane, at int) (x []float64) {
		x, room = room[:p.carried], room[p.carried:]
		return from.read(x, at)
	}
	o.steps, err = n.try(ctx, &c.Source, n.params(l, low, rung), trying, rung, func(w Walker, from lane) {
		each := w.Weight * from.at(p.ratio) / float64(rung.Trials)
		won, lost := float64(each*from.at(p.wins)), float64(each*(float64(rung.Trials)-from.at(p.wins)))
		for k := range c.Tally.Sums {
			c.Tally.Sums[k] += float64(each * from.at(p.kept+k))
		}
		o.won, o.squares = o.won+won, o.squares+numeric.Square(won)
		var yield float64
		if l.Tail != none {
			yield = float64(each * from.at(p.kept+1+p.Layout.Observables+l.Tail))
		}
		if from.at(p.wonExit) > 0 {
			c.Tally.Flux[l.To], yield = c.Tally.Flux[l.To]+won, won
		} else if won > 0 {
			c.Live = append(c.Live, Walker{state(from, p.won), won, from.at(p.wonHeight), w.Ancestor})
		}
		if exit := int(from.at(p.lostExit)); exit > 0 {
			c.Tally.Flux[exit-1] += lost
		} else if lost > negligible {
			c.Home = append(c.Home, Walker{State: state(from, p.lost), Weight: lost, Height: math.Inf(-1)})
		}
		if c.Yields[w.Ancestor] += yield; yield > 0 {
			o.yielding++
		}
	})
	if len(c.Home) > 2*count {
		c.Home = n.resample(&c.Source, c.Home, count, alike)
	}
	return c, o, err
}

// Sound reports whether a climb that was read from a file fits the network.
func (n *Network) Sound(c Climb, count int) bool {
	misfit := func(w Walker) bool {
		return len(w.State) != n.program.carried || w.Ancestor >= count || !(w.Weight > 0)
	}
	return len(c.Yields) == count && c.Level > 0 && !slices.ContainsFunc(c.Live, misfit) && !slices.ContainsFunc(c.Home, misfit)
}
