// Package split estimates what is too rare for plain chains, by multilevel splitting.
//
// A path is labelled by the well whose core it was last in. Its time under one label is cut into
// cycles, each of which starts low in the well. A ladder of levels leads out of the well, and the
// walkers that reach one level are copied to try for the next, with their weights shared out. That
// gives, without bias, a cycle's duration, its integrals, and its chance of ending in each other
// core or at a stop. The wells' weights, passage times and committors follow from those fluxes.
//
// This is the forward flux sampling of Allen, Warren and ten Wolde, with the cycles of Bisewski,
// Crommelin and Mandjes. Chart finds the wells, the coordinates and the levels. docs/rare.md has the formulas.
package split

import (
	"math"
	"slices"
	"sync"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// The nodes of a network. Without stops, only the wells are in use.
const (
	Start = iota
	Target
	Rival
	FirstWell
)

// none stands for no node, or no observable.
const none = -1

// The purposes of the noise.
const (
	forSurvey sim.Purpose = 252
	forTrials sim.Purpose = 253
)

// Problem is what a network is charted for.
type Problem struct {
	// Built steps the model, weighted by time, and has the observables and the stops: the target, and perhaps the rival.
	Built *scheme.Built
	// Plain steps the same model with no stops.
	Plain *sim.Machine
	// Knobs have a constant step, and Level multiplies it. Charting may lower Level, unless it is Fixed.
	Knobs scheme.Knobs
	Level float64
	Fixed bool
	// Origin is where paths start, if there are stops. Seeds are states in the wells that are known.
	Origin []float64
	Seeds  [][]float64
	Tails  []Tail
	// Number tells the problem's noise from that of others, and Budget bounds the work of charting.
	Number int
	Budget float64
}

// Tail is an observable that is zero unless a rare condition holds.
type Tail struct {
	Observable int
	Condition  *expr.Node
}

// Network is the wells of a problem, and the ladders that lead out of them.
type Network struct {
	Problem
	// Wells is by node. The start's entry only lends its scales to coordinates, and the stops have none.
	Wells   []*Well
	Ladders []*Ladder
	// Spent is the work that charting took.
	Spent float64

	program *program
	margins []*expr.Node // of the stops, and then of the tails
	// patience is the number of charting steps after which a trial is taken to be stuck in a well.
	patience float64
	// streams counts those of noise that charting used, and refined how often it shortened the steps.
	streams, refined int
}

// Ladder is a coordinate, and levels of it that lead from a node to a goal.
type Ladder struct {
	// To is the node that is its goal, or Tail the observable. A ladder with neither only samples its well.
	From, To, Tail int
	Rungs          []Rung
	// Bound says that it stops short of its goal. What passes its last level bounds the flux from above.
	Bound bool

	// direction has the coordinate's coefficients: of the states, of the radius, and of the margins.
	direction []float64
	// floor is the level below which a walker is home, and foot that at which a tilt has faded away.
	floor, foot float64
	// trial is what the walkers that placed the rungs found.
	trial Tally
}

// Rung is a level, and how a walker tries for it.
type Rung struct {
	Level  float64
	Trials int
	// Steps is about how many a walker's trials take together, and Weight the chance that a cycle
	// gets to try. Both are as measured in charting.
	Steps, Weight float64

	// below is the level of the rung before, and steepness the slope of the logarithm of the chance
	// in between. overshoot is how far a step carries a winner past the level, in the same logarithm.
	below, steepness, overshoot float64
	// tilted says that the noise is shifted to match the steepness. There is then one trial.
	tilted bool
}

func (n *Network) stopped() bool { return len(n.Built.Options.Stops) > 0 }

// Share returns how many walkers each ladder should have in a generation that takes some work. Neyman's
// rule makes that the root of a walker's variance over its work.
func (n *Network) Share(work float64) (walkers []float64) {
	var total float64
	for _, l := range n.Ladders {
		variance := 1.0
		if l.trial.Yield > 0 {
			variance = float64(n.population()) / l.trial.Ancestors()
		}
		walkers, total = append(walkers, math.Sqrt(variance/n.Work(l))), total+math.Sqrt(variance*n.Work(l))
	}
	numeric.Scale(work/total, walkers)
	return walkers
}

// Work returns about that of one walker's generation on a ladder.
func (n *Network) Work(l *Ladder) (work float64) {
	for _, r := range l.Rungs {
		work += float64(1.5*r.Steps*n.program.cost) + 2*n.hostCost()
	}
	return work
}

// hostCost is what it costs to hand one lane to the kernel and back, in a kernel's operations.
func (n *Network) hostCost() float64 { return float64(1000 + 60*n.program.saved) }

// params returns the program's parameters for trials from above a level up to a rung.
func (n *Network) params(l *Ladder, low float64, r Rung) []float64 {
	home := n.Wells[l.From]
	params := slices.Concat(n.Built.Params(n.Knobs), home.centre, n.program.metric(home), l.direction)
	slots := n.program.slots
	for node, w := range n.Wells {
		if node >= FirstWell && node != l.From {
			params, slots = append(slices.Concat(params, w.centre, w.sharpness), w.core, float64(node+1)), slots-1
		}
	}
	params = append(params, make([]float64, slots*(2*len(home.centre)+2))...)
	goal := math.Inf(1)
	if l.To != none {
		goal = float64(l.To + 1)
	}
	if !r.tilted { // and so the tilt is nowhere on
		return append(params, goal, low, r.Level, 0, math.Inf(1), 0)
	}
	return append(params, goal, low, r.Level, r.steepness, l.foot, 1/(r.below-l.foot))
}

// Each calls work for every index below count, on the problem's workers, and returns the first error.
func (n *Network) Each(count int, work func(i int) error) error {
	errs, turns := make([]error, count), make(chan struct{}, 2*n.Plain.Workers-1)
	var wait sync.WaitGroup
	for i := range count {
		turns <- struct{}{}
		wait.Go(func() { errs[i] = work(i); <-turns })
	}
	wait.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Suits reports whether a model can be split: its wells must stay put.
func Suits(m *model.Model) bool {
	return numeric.Autonomous(append(m.Drift(), m.Coefficients()...)...)
}

// Reaches reports whether some ladder leads to a tail.
func (n *Network) Reaches(tail Tail) bool {
	return slices.ContainsFunc(n.Ladders, func(l *Ladder) bool { return l.Tail == tail.Observable })
}

// Levels returns the number of rungs on all ladders.
func (n *Network) Levels() (count int) {
	for _, l := range n.Ladders {
		count += len(l.Rungs)
	}
	return count
}
