package split

import (
	"context"
	"errors"
	"math"
	"slices"

	"ergolab/engine/internal/numeric"
)

const (
	maxRungs = 200
	// deepest is the least chance that is followed. Its square is still a normal number.
	deepest = 1e-100
	// deepestStop is the same for a stop or a tail, which may be out of reach altogether.
	deepestStop = 1e-30
	// outweighed is the ratio of two wells' rates at which the slower need only be bounded, once it is dear.
	outweighed = 1e-7
	// dear is the work beyond which a candidate is worth stopping on a guess.
	dear = 1 << 29
)

// standing is how far a candidate has come. The better ends come later.
type standing int

const (
	climbing standing = iota
	beaten
	short   // of its goal, when it was stopped
	blocked // by another well, through which the way leads
	arrived
)

// runner is a candidate ladder whose rungs are being placed.
type runner struct {
	*Ladder
	Climb
	standing   standing
	level, gap float64
	// trials and steps are the guesses for the next rung. yielding counts the walkers that have added to the yield.
	trials, yielding int
	steps            float64
}

func (r *runner) rivals(other *runner) bool {
	return r.From == other.From && r.To == other.To && r.Tail == other.Tail
}

func (r *runner) yield() (sum float64) {
	for _, y := range r.Yields {
		sum += y
	}
	return sum
}

// diverse reports whether its live walkers and its yield come from more than a few ancestors.
func (r *runner) diverse() bool { return r.Finish(&Ladder{To: Start, Bound: true}).Ancestors() > 6 }

// rate returns the yield for each unit of time, or with the live walkers' weight its bound.
func (r *runner) rate(live float64) float64 {
	if r.From == Start {
		return live + r.yield()
	}
	return (live + r.yield()) / r.Tally.Sums[0]
}

// assured returns a rate that its own is unlikely to be below. One lucky path can make a poor coordinate look the fastest by far.
func (r *runner) assured() float64 {
	return r.rate(0) * max(1-1/math.Sqrt(r.Finish(&Ladder{}).Ancestors()), 0)
}

// review decides whether a candidate goes on. Once the yield of a rung is falling, one more rung,
// which no walker can reach, brings the rest to their ends.
func (n *Network) review(r *runner, before, elsewhere float64) {
	aimless, depth := r.To == none && r.Tail == none, deepestStop
	if r.To >= FirstWell {
		depth = deepest
	}
	enough := 8*r.yielding >= len(r.Yields)
	switch live := weightOf(r.Live); {
	case math.IsInf(r.level, 1), live == 0 && (enough || aimless):
		r.standing, r.Rungs[len(r.Rungs)-1].Level = arrived, math.Inf(1)
	case aimless, enough && (r.Tail == none && live < r.Tally.Flux[r.To]/4 || r.yield() < 1.3*before):
		r.gap = math.Inf(1)
	case elsewhere > 0.5 && !enough, live == 0 && (r.From == Start || len(r.Rungs) == 1):
		r.standing = blocked
	case live == 0:
		r.standing = beaten
	case live < depth || len(r.Rungs) >= maxRungs || r.Work > n.Budget/4:
		r.standing = short
	}
}

// population returns how many walkers place a ladder's rungs.
func (n *Network) population() int { return int(min(max((1<<17)/n.program.cost, 48), 256)) &^ 7 }

// race places the rungs of all candidates. They descend through the same chances together, so that
// those that have been outdone can be stopped.
func (n *Network) race(ctx context.Context, ladders []*Ladder) ([]*runner, error) {
	runners, first := make([]*runner, len(ladders)), n.streams+1
	n.streams += len(ladders) + 1
	for i, l := range ladders {
		runners[i] = &runner{Ladder: l, trials: 8, steps: leastStride}
		if runners[i].level, runners[i].gap = n.ground(l); l.From == Start && l.To == none {
			runners[i].gap = math.Inf(1)
		}
	}
	spent := n.Spent
	account := func() {
		n.Spent = spent
		for _, r := range runners {
			n.Spent += r.Work
		}
	}
	defer account()
	err := n.Each(len(runners), func(i int) (err error) {
		runners[i].Climb, err = n.populate(ctx, ladders[i], Source{stream: first + i, Level: n.Level}, n.population())
		return err
	})
	for err == nil {
		due := n.due(runners)
		if len(due) == 0 {
			return runners, nil
		}
		if account(); n.Spent > n.Budget {
			return nil, errCostly
		}
		err = n.Each(len(due), func(i int) error { return n.extend(ctx, due[i]) })
	}
	return nil, err
}

var errCostly = errors.New("finding the ways between the wells would take too long")

// due stops the candidates that need not go on, and returns the highest of the others.
func (n *Network) due(runners []*runner) (due []*runner) {
	highest := 0.0
	for _, r := range runners {
		for _, other := range runners {
			if r.standing == climbing && len(r.Rungs) > 1 {
				r.standing = n.against(r, other)
			}
		}
		if r.standing == climbing {
			due, highest = append(due, r), max(highest, weightOf(r.Live))
		}
	}
	return slices.DeleteFunc(due, func(r *runner) bool { return weightOf(r.Live) < highest*aim*aim })
}

// against returns the standing of a climbing runner, given another.
func (n *Network) against(r, other *runner) standing {
	bound, done := r.rate(weightOf(r.Live)), other.standing == arrived
	ahead := done || other.standing == climbing && r.Work > dear && weightOf(other.Live) <= weightOf(r.Live)
	switch {
	case r.rivals(other) && done && r.Tail == none && bound < other.assured()/50,
		r.rivals(other) && ahead && r.Work > 4*other.Work && other.diverse():
		return beaten
	case done && r.From == other.To && r.To == other.From && !n.stopped() && bound < outweighed*other.rate(0) && r.Work > dear:
		return short
	}
	return climbing
}

// winner returns the best of some rivals. A poor coordinate misses the likeliest way, and so finds
// too low a rate, which counts as variance. The best has the least variance for its work. That of
// the yield's logarithm is about −ln(1 − 1/a), if it comes from a effective ancestors.
func (n *Network) winner(rivals []*runner) (best *runner) {
	var top standing
	var fastest, least float64
	for _, r := range rivals {
		top = max(top, r.standing)
	}
	rivals = slices.DeleteFunc(rivals, func(r *runner) bool { return r.standing != top })
	for _, r := range rivals {
		r.Bound = top == short && r.To != none
		r.trial, fastest = r.Finish(r.Ladder), max(fastest, r.assured())
	}
	for _, r := range rivals {
		variance := -math.Ln2 * numeric.Log2(1-1/max(r.trial.Ancestors(), 1.001))
		if top == arrived && fastest > r.rate(0) {
			variance = max(variance, numeric.Square(numeric.Log2(r.rate(0)/fastest))/8)
		}
		if price := variance * n.Work(r.Ladder); best == nil || price < least {
			best, least = r, price
		}
	}
	return best
}
