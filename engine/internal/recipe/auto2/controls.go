package auto2

import (
	"context"
	"math"
	"slices"
	"sort"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/scheme"
	"ergolab/internal/settings"
)

// For any smooth g, 𝒜g has mean zero under the stationary law. So f − 𝒜g has the mean of f, and
// none of its variance if g solves Poisson's equation 𝒜g = f − E f. A polynomial g is fitted here, on
// the pilot's chains, so the run's chains stay independent of it. The run averages both f and
// f − 𝒜g, each with its own interval, and the tests of mixing still look at f.

const (
	// controlled is the name of the method.
	controlled = "controlled"
	// withControls ends its title.
	withControls = ", with control variates"
	// leastGain is what a control must divide the variance by, for each time that it multiplies the cost.
	leastGain = 1.5
	// clearGain is how much better than fewer terms more must be. They stray more in the tails, which the batches seldom reach.
	clearGain = 1.15
	// shortestControlled is the least part of their length that the steps keep.
	shortestControlled = 1.0 / 16
	// leastMixings is how many mixing times the budget must still pay for, so that the tests of mixing can pass.
	leastMixings = 2000
	// maxControlled bounds the observables that get one.
	maxControlled = 4
)

func (s *study) fitControls(ctx context.Context) error {
	asked, d := s.Settings.Method == controlled, len(s.Model.States)
	fits := d < len(thorough.degrees) && s.last.Alive && s.Declared > 0 && s.Settings.Estimator == "average" && len(s.Doubts) == 0 && !s.rough() &&
		s.method != implicit && len(s.options.Invariants) == 0 && !s.Findings.Escapes && len(s.Findings.Traps) == 0 &&
		numeric.Autonomous(append(s.Model.Drift(), s.Model.Coefficients()...)...)
	if asked && !fits {
		return settings.Complaint("method", "Leave method out, and auto will choose.",
			"The %s method does not fit this model. It needs at most %d states, and a smooth, unforced model that settles.", controlled, len(thorough.degrees)-1)
	}
	worth := float64(thoroughWork)
	if s.Settings.Tolerance == 0 { // the first frame should not wait, if a quick run would do
		worth = recipe.QuickWork
	}
	if !asked && (!fits || len(s.options.Features) > 0 || s.Settings.Method != "" || s.plainWork() < worth) {
		return nil
	}
	plain := s.options.Observables
	for _, s.effort = range s.efforts() {
		s.Controls, s.options.Observables, s.shortening = nil, plain, 0
		if left, err := s.fit(ctx); err != nil {
			return err
		} else if left < thoroughWork {
			break
		}
	}
	if len(s.Controls) > 0 {
		s.explain("Subtracting a function whose mean Itô's formula makes zero cuts the variance.")
	}
	return nil
}

// fit adds the controls that pay, and returns about the work that the run would then take.
func (s *study) fit(ctx context.Context) (work float64, err error) {
	terms, degrees := s.controlTerms()
	means, batch, err := s.batchMeans(ctx, terms)
	if err != nil || !batch.Alive {
		return 0, err
	}
	degrees = degrees[:sort.SearchInts(degrees, s.safeDegree(batch)+1)]
	for k := range min(s.Declared, maxControlled) {
		if control := s.bestControl(means, k, terms, degrees); control != nil {
			s.Controls = append(s.Controls, recipe.Control{Of: k, At: len(s.options.Observables)})
			s.options.Observables = append(slices.Clip(s.options.Observables), s.Model.Graph.Sub(s.Observables[k].Value, control))
		}
	}
	if len(s.Controls) == 0 {
		return s.plainWork(), nil
	}
	return s.shortenForControls(ctx)
}

// goal returns the half-width that the tolerance asks of an observable, or 0 if there is none.
func (s *study) goal(k int) float64 {
	part := s.Settings.Tolerance
	if part == 0 && s.Settings.Steps == 0 {
		part = tolerance
	}
	m := momentsOf(s.last, variable(s.pilot.Layout.Values+k))
	if numeric.Square(m.mean) < m.variance/16 { // perhaps zero by symmetry
		return part * math.Sqrt(m.variance)
	}
	return part * math.Abs(m.mean)
}

// shortenForControls finds by how much the steps must be shortened for their bias to fit in the
// tolerance. With so little variance left, waiting for the schedule to do that would take most of the run.
// It returns about the work that is then left.
func (s *study) shortenForControls(ctx context.Context) (work float64, err error) {
	p, err := s.succeed(ctx, s.options)
	if err != nil {
		return 0, err
	}
	var levels [2]pilot.Batch
	for k, step := range []float64{p.Knobs.Gamma0 / 2, p.Knobs.Gamma0} {
		p.Knobs.Gamma0 = step
		if levels[k], err = p.Launch(ctx, s.last.Starts(), 4*s.batchLength(p), 4); err != nil {
			return 0, err
		}
	}
	s.shortening = 1
	shortest := max(shortestControlled, leastMixings*s.mixing*float64(chains*p.Cost)/hardWork)
	for _, c := range s.Controls {
		fine, coarse, goal := levelOf(levels[0], p.Layout, c.At), levelOf(levels[1], p.Layout, c.At), s.goal(c.Of)
		// The interval holds half of the correction, and a term of third order. Each gets half of the goal.
		correction := (math.Abs(fine.mean-coarse.mean) - math.Sqrt(fine.between+coarse.between)) / 3
		for third := float64(estimate.ThirdOrder(pilot.StepRate/2) * math.Sqrt(fine.variance)); goal > 0 && s.shortening > shortest; s.shortening *= 0.9 {
			if r := s.shortening; !(correction*r*r > goal || 2*third*r*r*r > goal) {
				break
			}
		}
		work = max(work, workFor(levels[1], p, c.At, goal))
	}
	return work / s.shortening, nil
}

// levelOf returns the time average of one of a program's observables over all but the first part of a
// round, its variance, and the variance of the average.
func levelOf(b pilot.Batch, l scheme.Layout, k int) (m moments) {
	first, last, chains := b.Rows[0], b.Rows[len(b.Rows)-1], float64(len(b.Ends))
	for chain := range b.Ends {
		average := func(v int) float64 {
			return (*last.At(chain, v) - *first.At(chain, v)) / (*last.At(chain, l.Weights) - *first.At(chain, l.Weights))
		}
		own := average(l.Sums + k)
		m.mean, m.variance, m.between = m.mean+own/chains, m.variance+average(l.Squares+k)/chains, m.between+numeric.Square(own)/chains
	}
	square := numeric.Square(m.mean)
	return moments{m.mean, max(m.variance-square, 0), max(m.between-square, 0) / (chains - 1)}
}

// effort is how much goes into a fit.
type effort struct {
	// degrees is the highest, by the number of states.
	degrees []int
	// batches, for each chain, give ten or more for each coefficient. A batch outlasts the chains' memory some
	// times over. An oscillation can hide the memory from its measure, so it also has some least steps.
	batches        int
	mixings, steps float64
}

var (
	// thorough keeps the terms under 70, or 120 with an angle.
	thorough = effort{[]int{0, 10, 10, 5, 3, 2, 2}, 48, 16, 1024}
	// hasty costs about as much as the rest of the pilot.
	hasty = effort{[]int{0, 6, 4, 3, 2, 2, 2}, 12, 4, 256}
)

// thoroughWork is about what a thorough fit takes.
const thoroughWork = 8 * pilot.RoundWork

// efforts lists the fits to try in turn. With no tolerance given, the first frame is awaited, unless the model is slow
// or controls were asked for.
func (s *study) efforts() []effort {
	switch {
	case s.mixing > slowMixing || s.Settings.Method == controlled && s.Settings.Tolerance == 0:
		return []effort{thorough}
	case s.Settings.Tolerance == 0:
		return []effort{hasty}
	}
	return []effort{hasty, thorough}
}

// batchLength returns the steps of a batch, within what can be afforded.
func (s *study) batchLength(p *pilot.Pilot) int64 {
	e := s.effort
	return max(int64(min(max(e.mixings*s.mixing, e.steps), float64(3*p.Work/int64(e.batches*pilot.Scouts*p.Cost)))), 16)
}

// plainWork returns about the work that the tolerance would take with no controls.
func (s *study) plainWork() (work float64) {
	for k := range s.Declared {
		work = max(work, workFor(s.last, s.pilot, k, s.goal(k)))
	}
	return work
}

// workFor scales the work of a round to that in which an observable would reach a half-width, or 0 if there is no goal.
func workFor(b pilot.Batch, p *pilot.Pilot, k int, goal float64) float64 {
	if !(goal > 0) {
		return 0
	}
	// Half-widths are about 3 errors of the mean, and fine steps are half of the pilot's.
	return 9 * 2 * levelOf(b, p.Layout, k).between / (goal * goal) * float64(b.Steps) * float64(len(b.Ends)*p.Cost)
}
