// Package rare answers what is too rare for plain chains, on a network of package split: stationary
// means over deep wells and in far tails, long passage times, and small probabilities.
//
// Independent replicas climb every ladder, one generation a round. A quarter of them take longer steps.
package rare

import (
	"context"
	"errors"
	"slices"

	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
	"ergolab/engine/internal/split"
)

const (
	// Work is the budget of a model's rare questions: about a quarter of a minute on two cores.
	Work = 1.6e11
	// rounds is about how many the budget should pay for, if the populations can be small enough.
	rounds                   = 64
	leastWalkers, maxWalkers = 24, 512
	// warmUps is how many short generations come first. They stop at the rung that few cycles reach.
	warmUps, few = 2, 0.01
	// Every ladder has a turn in the first leastTurns rounds, and then in one of longestRest, since it also samples its well.
	leastTurns, longestRest = 4, 6
	// finest is the shortest step, as a part of the plan's.
	finest = 1.0 / 64
)

// replica has a climb for each ladder, and the tallies of its finished generations: of all, and of
// those up to the last two powers of two.
type replica struct {
	climbs             []split.Climb
	total, past, early []split.Tally
}

// estimator implements trial.Estimator, but for Answer and Draw.
type estimator struct {
	*trial.Asked
	net     *split.Network
	outputs []output
	// ratio and allowance are as in sim.Plan, and level multiplies the steps of fine replicas.
	ratio, allowance, level float64
	walkers                 []int // by ladder
	replicas                []replica
	// round counts from the first warm-up. ladder and rung are the next task's; rung 0 stands for populating.
	round, ladder, rung int
	// began is the work spent before the steps were last shortened, and restarts how often they have been.
	began    float64
	restarts int
	ended    bool
	// fault is the code of what ended the estimate early.
	fault string
	// history has a row after each review: the work spent, and each output's mean, low and high.
	history [][]float64
}

func newEstimator(a *trial.Asked, net *split.Network, outputs []output, ratio, allowance float64) *estimator {
	e := &estimator{Asked: a, net: net, outputs: outputs, ratio: ratio, allowance: allowance, level: net.Level}
	// 32 replicas give the standard error enough degrees of freedom. A large model can afford only 16.
	count, shares := 32, net.Share(min(a.Limit, Work)/rounds)
	if slices.Min(shares) < float64(count*leastWalkers) {
		count = 16
	}
	for _, share := range shares {
		e.walkers = append(e.walkers, int(min(max(share/float64(count), leastWalkers), maxWalkers))&^7)
	}
	e.replicas = make([]replica, count)
	e.restart()
	return e
}

func (e *estimator) restart() {
	e.round, e.ladder, e.rung, e.began = 0, 0, 0, e.Spent
	empty := slices.Repeat([]split.Tally{e.net.NewTally()}, len(e.net.Ladders))
	for i := range e.replicas {
		e.replicas[i] = replica{make([]split.Climb, len(empty)), slices.Clone(empty), empty, empty}
	}
}

func (e *estimator) coarse(replica int) bool {
	return e.ratio > 0 && replica%sim.CoarseEvery == sim.CoarseEvery-1
}

func (e *estimator) stream(replica, ladder int) int {
	return (e.restarts*len(e.replicas)+replica)*len(e.net.Ladders) + ladder
}

// generations returns how many are in the tallies.
func (e *estimator) generations() int { return max(e.round-warmUps, 0) }

// Prepare implements trial.Estimator.
func (*estimator) Prepare(context.Context) (bool, error) { return true, nil }

// Status implements trial.Estimator.
func (e *estimator) Status() string {
	if e.ended {
		return result.Done
	}
	return result.Running
}

// Work takes every replica up one rung of one ladder.
func (e *estimator) Work(ctx context.Context) error {
	l, next := e.net.Ladders[e.ladder], make([]split.Climb, len(e.replicas))
	err := e.net.Each(len(next), func(i int) (err error) {
		c, level := e.replicas[i].climbs[e.ladder], e.level
		if e.coarse(i) {
			level *= e.ratio
		}
		switch c.Work = 0; {
		case e.rung > 0:
			next[i], err = e.net.Ascend(ctx, l, c, e.rung-1)
		case e.round == 0:
			next[i], err = e.net.Populate(ctx, l, e.stream(i, e.ladder), level, e.walkers[e.ladder])
		default:
			next[i] = e.net.Begin(l, c, e.walkers[e.ladder])
		}
		return err
	})
	var stuck *split.Stuck
	switch {
	case errors.As(err, &stuck):
		e.ended, e.fault = true, unknownWell
	case errors.Is(err, split.ErrLost):
		e.ended, e.fault = true, lostWalker
	case err != nil:
		return err
	default:
		for i, c := range next {
			e.replicas[i].climbs[e.ladder], e.Spent = c, e.Spent+c.Work
		}
		e.advance(l)
	}
	return nil
}

// advance moves on to the next rung, ladder or round.
func (e *estimator) advance(l *split.Ladder) {
	e.ended = e.Spent > 1.25*e.Limit // a round that began within the budget may be finished
	if e.rung < len(l.Rungs) && (e.round >= warmUps || l.Rungs[e.rung].Weight > few && l.From != split.Start) {
		e.rung++
		return
	}
	for i := 0; e.round >= warmUps && i < len(e.replicas); i++ {
		r := &e.replicas[i]
		r.total[e.ladder] = r.total[e.ladder].Plus(1, r.climbs[e.ladder].Finish(l))
	}
	if e.rung, e.ladder = 0, e.due(e.ladder+1); e.ladder < len(e.net.Ladders) {
		return
	}
	e.round++
	done := e.generations()
	for i := 0; done > 0 && done&(done-1) == 0 && i < len(e.replicas); i++ {
		r := &e.replicas[i]
		r.early, r.past = r.past, slices.Clone(r.total)
	}
	last := done > 0 && e.Spent+(e.Spent-e.began)/float64(2*done) > e.Limit
	if sim.OnGrid(int64(done), 2) || last {
		e.review(last)
	}
	e.ladder = e.due(0)
}

// due returns the first ladder from an index on that has a turn in this round, or else their number.
// Charting sees too few paths to share the work well. So a ladder rests while more work on it would
// take far less from its flux's variance than it would on another.
func (e *estimator) due(from int) int {
	if e.generations() < leastTurns {
		return from
	}
	gains, best := make([]float64, len(e.net.Ladders)), 0.0
	for k, l := range e.net.Ladders {
		all := e.net.NewTally()
		for _, r := range e.replicas {
			all = all.Plus(1, r.total[k])
		}
		if gains[k] = 1 / (all.Ancestors() * all.Cycles * float64(e.walkers[k]) * e.net.Work(l)); all.Yield > 0 && !l.Bound {
			best = max(best, gains[k])
		}
	}
	for from < len(gains) && 2*gains[from] < best && longestRest*e.replicas[0].total[from].Cycles > float64(e.generations()) {
		from++
	}
	return from
}

// review ends the estimate if it is good enough, or starts again with shorter steps if their bias stands in the way.
func (e *estimator) review(last bool) {
	row, met, refine := []float64{e.Spent}, e.generations() >= 2, false
	used, left := e.Spent-e.began, e.Limit-e.Spent
	for _, m := range e.measure() {
		row = append(row, m.mean, m.low, m.high)
		goal := e.goal(m)
		met = met && (m.residual || m.hopeless || m.doubt == nil && m.half() <= goal*m.scale)
		// At half the step, the rest of the budget would leave a sampling error of about this.
		reachable := numeric.Square(m.error) * (2 * e.ratio) * used / left
		believed := !m.residual && (m.doubt == nil || m.doubt.Code == "step-bias")
		refine = refine || believed && m.bias > 0.5*goal*m.scale && m.bias*m.bias > 4*reachable
	}
	e.history = append(e.history, row)
	if e.ended = e.ended || met || last; !e.ended && refine && e.level > finest && left > 2*used && left > e.Limit/2 {
		e.level, e.restarts = e.level/e.ratio, e.restarts+1
		e.restart()
	}
}

// Exchange implements trial.Estimator.
func (e *estimator) Exchange(x *trial.Exchange) {
	x.Float(&e.level, &e.began)
	trial.Whole(x, &e.round, &e.ladder, &e.rung, &e.restarts)
	x.Flag(&e.ended)
	x.Text(&e.fault)
	trial.List(x, &e.history, func(row *[]float64) {
		x.Floats(row)
		x.Require(len(*row) == 1+3*len(e.outputs))
	})
	if !x.Require(e.level > 0 && e.ladder < len(e.net.Ladders) && e.rung <= len(e.net.Ladders[e.ladder].Rungs)) {
		return
	}
	for i := range e.replicas {
		r := &e.replicas[i]
		for k := range r.climbs {
			if e.round > 0 || k < e.ladder || k == e.ladder && e.rung > 0 {
				e.exchangeClimb(x, &r.climbs[k], e.stream(i, k), e.walkers[k])
			}
		}
		for _, tallies := range []*[]split.Tally{&r.total, &r.past, &r.early} {
			*tallies = slices.Clone(*tallies)
			for k := range *tallies {
				e.exchangeTally(x, &(*tallies)[k])
			}
		}
	}
}

func (e *estimator) exchangeClimb(x *trial.Exchange, c *split.Climb, stream, walkers int) {
	if c.Yields == nil {
		*c = e.net.Resumed(stream)
	}
	trial.Whole(x, &c.Draws)
	x.Float(&c.Level)
	x.Floats(&c.Yields)
	e.exchangeTally(x, &c.Tally)
	for _, list := range []*[]split.Walker{&c.Live, &c.Home} {
		trial.List(x, list, func(w *split.Walker) {
			x.Floats(&w.State)
			x.Float(&w.Weight, &w.Height)
			trial.Whole(x, &w.Ancestor)
		})
	}
	x.Require(e.net.Sound(*c, walkers))
}

func (e *estimator) exchangeTally(x *trial.Exchange, t *split.Tally) {
	x.Float(&t.Cycles, &t.Yield, &t.Scatter)
	x.Floats(&t.Flux)
	x.Floats(&t.Sums)
	empty := e.net.NewTally()
	x.Require(len(t.Flux) == len(empty.Flux) && len(t.Sums) == len(empty.Sums))
}
