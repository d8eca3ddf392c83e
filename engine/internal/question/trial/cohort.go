package trial

import (
	"context"
	"slices"

	"ergolab/engine/internal/diagnose"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/sim"
)

const (
	// cohortNumbers bounds the variables of a cohort, at 1 MB.
	cohortNumbers = 1 << 17
	// A model with no scale of its own steps by its age over ageSteps, until its age is oldest first steps.
	ageSteps = 256
	oldest   = 1e12
)

// Cohort is paths that are stepped together, each until it stops or ticks. Those that have are
// taken out, so the slowest cost no more than their own steps.
type Cohort struct {
	sim.Group
	// Numbers holds those of the paths that are left.
	Numbers []int
}

// End is how a path ended.
type End struct {
	Row
	Number int
	// Stop is the index of the stop that it reached, or −1.
	Stop int
}

// NewCohort starts some paths from the model's start.
func (s *Stepper) NewCohort(first, count int) Cohort {
	starts, numbers := make([]sim.Start, count), make([]int, count)
	for i := range starts {
		starts[i], numbers[i] = sim.Start{State: s.Chains.Origin, Level: s.levelOf(first + i)}, first+i
	}
	return Cohort{*s.Launch(forEstimate, first, starts), numbers}
}

// Thin steps a cohort for one task, and takes out the paths that end. typical is about how many steps a path takes.
func (s *Stepper) Thin(ctx context.Context, c *Cohort, typical float64, ended func(End)) (*diagnose.Cause, error) {
	l := &s.Machine.Layout
	stride := max(int64(min(max(typical/3, float64(c.Step/4), 16), 2*taskWork/(s.Cost()*float64(c.Chains)))), 1)
	if s.scaleFree() {
		stride = min(stride, ageSteps)
	}
	rows, cause, err := s.Move(ctx, &c.Group, stride, 1)
	if err != nil || cause != nil {
		return cause, err
	}
	left, grow := 0, s.scaleFree()
	for chain, number := range c.Numbers {
		end := End{Row{l, rows[0], chain}, number, -1}
		if len(s.Machine.Options.Stops) > 0 {
			end.Stop = int(*c.Records.At(chain, l.Stopped)) - 1
		}
		if end.Stop >= 0 || s.Machine.Options.Ticks && end.Ticked() {
			ended(end)
			continue
		}
		if grow {
			s.setLevel(c.Records, chain, s.levelOf(number)*max(end.Time()/(ageSteps*s.Longest()), 1))
		}
		c.place(left, chain)
		c.Numbers[left] = number
		left++
	}
	if left%2 == 1 { // padding, as in a new group
		c.place(left, left-1)
		*c.Records.At(left, l.LostStep) = -1
	}
	pairs := (left + 1) / 2
	c.Chains, c.Numbers, c.Keys, c.Records = left, c.Numbers[:left], c.Keys[:2*pairs], c.Records.Slice(0, pairs)
	return nil, nil
}

func (c *Cohort) place(to, from int) {
	if to == from {
		return
	}
	c.Keys[to] = c.Keys[from]
	target, source := lane(c.Records, to), lane(c.Records, from)
	for i := 0; i < len(target); i += 2 {
		target[i] = source[i]
	}
}

// lane returns a chain's variables, at the even places.
func lane(r kernel.Records, chain int) []float64 {
	return r.Values[chain/2*2*r.Saved+chain%2:][:2*r.Saved-1]
}

// scaleFree reports whether paths to a stop are Brownian motions with a constant drift. A step of any
// length is then exact, and no pilot can tell how long one should be.
func (s *Stepper) scaleFree() bool {
	m := s.Machine.Model
	return s.Ratio > 0 && !s.Machine.Options.Ticks && !m.HasEvents() &&
		!slices.ContainsFunc(append(m.Drift(), m.Coefficients()...), func(n *expr.Node) bool { return !n.Uniform() }) &&
		!slices.ContainsFunc(m.States, func(s model.State) bool { return s.Angle || s.Low != nil || s.High != nil })
}

// Ages returns the times of the paths that are left.
func (s *Stepper) Ages(c *Cohort) []float64 {
	ages := make([]float64, c.Chains)
	for chain := range ages {
		ages[chain] = *c.Records.At(chain, s.Machine.Layout.Time)
	}
	return ages
}

func (c *Cohort) exchange(x *Exchange, saved int) {
	x.Group(&c.Group, saved)
	List(x, &c.Numbers, func(n *int) { Whole(x, n) })
	x.Require(len(c.Numbers) == c.Chains)
}
