package split

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
)

const (
	// shallow is the chance of leaving in one cycle above which a well is only a dip on the way.
	shallow = 0.02
	// patientMemories is how many of the wells' memories a trial may last: some hundreds of relaxation times.
	patientMemories = 32
	// overshoot is the mean that a rung should have: see Rung.
	overshoot   = 0.6
	maxAttempts = 2 * MaxWells
)

// Uncharted says why a problem has no network.
type Uncharted struct{ Reason error }

func (u *Uncharted) Error() string { return u.Reason.Error() }

var (
	errUnsettled = errors.New("chains that start in one of the wells do not settle there")
	errCrowded   = fmt.Errorf("there are more than %d wells", MaxWells)
	errUnjoined  = errors.New("no way was found between some of the wells")
	errUnreached = errors.New("no way was found to the target")
)

// Chart finds a problem's wells and ladders. Walkers that get stuck show the wells that were not
// among the seeds. The error is an *Uncharted if the model is to blame.
func Chart(ctx context.Context, p Problem) (*Network, error) {
	n := &Network{Problem: p, Wells: make([]*Well, FirstWell), patience: patientMemories * 8 * surveySamples}
	g := p.Built.Model.Graph
	for _, stop := range p.Built.Options.Stops {
		n.margins = append(n.margins, Margin(g, stop.Holds))
	}
	for _, tail := range p.Tails {
		n.margins = append(n.margins, Margin(g, tail.Condition))
	}
	if n.stopped() {
		n.Wells[Start] = around(p.Origin, p.Knobs.Spread)
	}
	err := n.chart(ctx)
	for _, reason := range []error{ErrLost, errCostly, errUnsettled, errCrowded, errUnjoined, errUnreached, expr.ErrTooLarge} {
		if errors.Is(err, reason) {
			return nil, &Uncharted{reason}
		}
	}
	n.patience *= 16 // the estimate makes far more trials, and some are long by chance
	return n, err
}

func (n *Network) chart(ctx context.Context) error {
	for _, seed := range n.Seeds {
		if _, err := n.admit(ctx, seed); err != nil {
			return err
		}
	}
	var dips []*Well
	for range maxAttempts {
		var stuck *Stuck
		switch err := n.connect(ctx); {
		case err != nil && n.Spent > n.Budget:
			return errCostly
		case errors.As(err, &stuck):
			fresh, err := n.admit(ctx, stuck.State, dips...)
			if err != nil {
				return err
			} else if !fresh {
				n.patience *= 4
			}
		case err != nil:
			return err
		default:
			node := n.shallowest()
			if node == none {
				if n.refine() {
					continue
				}
				return n.joined()
			}
			dips = append(dips, n.Wells[node])
			n.Wells = slices.Delete(n.Wells, node, node+1)
		}
	}
	return errUnsettled
}

// admit adds the well that holds a state, unless it is known or is one of some dips.
func (n *Network) admit(ctx context.Context, seed []float64, dips ...*Well) (fresh bool, err error) {
	w, err := n.survey(ctx, seed)
	switch {
	case err != nil:
		return false, err
	case w == nil:
		return false, errUnsettled
	case slices.ContainsFunc(slices.Concat(n.Wells[FirstWell:], dips), func(known *Well) bool { return !known.apart(w.beside(n.Built.Model, known.cloud), n.Knobs.Spread) }):
		return false, nil
	case n.Count() == MaxWells:
		return false, errCrowded
	}
	n.Wells, n.patience = append(n.Wells, w), max(n.patience, patientMemories*w.memory)
	return true, nil
}

// Count returns the number of wells.
func (n *Network) Count() int { return len(n.Wells) - FirstWell }

// connect races candidates for every goal of every node, and keeps the winners.
func (n *Network) connect(ctx context.Context) error {
	slots := n.Count()
	if !n.stopped() {
		slots--
	}
	if n.program == nil || n.program.slots != slots {
		if err := expr.Bounded(func() { n.program = newProgram(n.Built, n.margins, slots) }); err != nil {
			return err
		}
	}
	var candidates, spares []*Ladder
	for from, w := range n.Wells {
		if w != nil {
			candidates = append(candidates, n.goals(from)...)
		}
	}
	n.Ladders = nil
	if err := n.keepWinners(ctx, candidates); err != nil {
		return err
	}
	for from, w := range n.Wells {
		if w != nil && !slices.ContainsFunc(n.Ladders, func(l *Ladder) bool { return l.From == from }) {
			spares = append(spares, n.radial(from))
		}
	}
	return n.keepWinners(ctx, spares)
}

func (n *Network) keepWinners(ctx context.Context, candidates []*Ladder) error {
	runners, err := n.race(ctx, candidates)
	for len(runners) > 0 {
		count := 1
		for count < len(runners) && runners[count].rivals(runners[0]) {
			count++
		}
		switch best := n.winner(slices.Clone(runners[:count])); {
		case best.standing == arrived || best.Bound:
			n.Ladders = append(n.Ladders, best.Ladder)
		case best.standing == beaten && best.To >= FirstWell: // so the flux is not even bounded
			return errUnjoined
		}
		runners = runners[count:]
	}
	return err
}

// goals returns the candidates for all the goals of a node.
func (n *Network) goals(from int) (ladders []*Ladder) {
	stops := len(n.Built.Options.Stops)
	if from == Start {
		// From within a well, the start adds one cycle to the many that the well will have.
		if slices.ContainsFunc(n.Wells[FirstWell:], func(w *Well) bool { return w.distance(n.Origin) < 2*w.core+4 }) {
			return nil
		}
		stops-- // only a probability can turn on a rare way straight to the target
	}
	for k := range stops {
		ladders = append(ladders, n.candidates(from, Target+k, none, k)...)
	}
	for k, tail := range n.Tails {
		ladders = append(ladders, n.candidates(from, none, tail.Observable, stops+k)...)
	}
	for to := FirstWell; to < len(n.Wells); to++ {
		if to != from && !n.screened(from, to) {
			ladders = append(ladders, n.candidates(from, to, none, none)...)
		}
	}
	return ladders
}

// screened reports whether there is only one state, on a line, and a third well lies between two others.
func (n *Network) screened(from, to int) bool {
	a, b := n.Wells[from].centre, n.Wells[to].centre
	return len(a) == 1 && !HasAngles(n.Built.Model) && slices.ContainsFunc(n.Wells[FirstWell:], func(w *Well) bool {
		return min(a[0], b[0]) < w.centre[0] && w.centre[0] < max(a[0], b[0])
	})
}

func (n *Network) trials() (tallies []Tally) {
	for _, l := range n.Ladders {
		tallies = append(tallies, l.trial)
	}
	return tallies
}

// shallowest returns the well that is left soonest, if that is too soon for it to be a well.
func (n *Network) shallowest() (node int) {
	node, most := none, shallow
	for _, l := range n.Ladders {
		if leak := l.trial.leak(); l.From != Start && leak > most {
			node, most = l.From, leak
		}
	}
	return node
}

// refine shortens the steps, and says so, if one of them changes a walker's chance by so much
// that the flux would rest on rare long jumps. A step's overshoot goes with the root of its length.
func (n *Network) refine() bool {
	var worst float64
	for _, l := range n.Ladders {
		var sum, squares float64
		for _, r := range l.Rungs {
			sum, squares = sum+r.overshoot, squares+numeric.Square(r.overshoot)
		}
		if sum > 0 && l.Leak() < shallow/20 {
			worst = max(worst, squares/sum)
		}
	}
	part := max(numeric.Square(overshoot/worst), 1.0/8)
	if n.Fixed || part > 0.6 || n.refined == 2 || n.Spent > n.Budget/4 {
		return false
	}
	n.Level, n.patience, n.refined = n.Level*part, n.patience/part, n.refined+1
	for _, w := range n.Wells[FirstWell:] {
		w.memory /= part
	}
	return true
}

// joined checks that the fluxes found so far determine an answer.
func (n *Network) joined() error {
	weights := n.Guess()
	if n.stopped() {
		if !(weights[Target] > 0) || !slices.ContainsFunc(n.Ladders, func(l *Ladder) bool { return l.trial.Flux[Target] > 0 && !l.Bound }) {
			return errUnreached
		}
	} else if slices.ContainsFunc(weights[FirstWell:], func(w float64) bool { return !(w > 0) }) {
		return errUnjoined
	}
	return nil
}

// Crossing returns the steps that a plain chain would take, on average, to make the rarest of the moves between wells.
func (n *Network) Crossing() (steps float64) {
	for _, l := range n.Ladders {
		if l.To >= FirstWell {
			cycle := 0.0
			for _, r := range l.Rungs {
				cycle += r.Weight * r.Steps / float64(r.Trials)
			}
			steps = max(steps, cycle/l.trial.Yield)
		}
	}
	return steps
}
