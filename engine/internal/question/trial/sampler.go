package trial

import (
	"context"
	"math"

	"ergolab/engine/internal/diagnose"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// maxRows bounds the rows of one task.
const maxRows = 1 << 16

// Sampler follows chains, and looks at each of them now and then: at each of its ticks, if the program has ticks.
type Sampler struct {
	sim.Group
	// Stride is the steps between marks. With ticks it grows until most marks find a chain at one.
	Stride int64

	// carried holds, by chain, the sums of the marks since its last tick.
	carried []float64
}

// Settled returns starts from where the pilot's chains ended. Their times differ by parts of a
// period, so that ticks meet a forcing at all of its phases.
func (s *Stepper) Settled(chains int, level func(chain int) float64) []sim.Start {
	starts := s.Chains.Starts(0, chains)
	for chain := range starts {
		turns := float64(float64(chain) * math.Phi)
		starts[chain].Level = level(chain)
		starts[chain].Time += float64((turns - math.Floor(turns)) * s.Period)
	}
	return starts
}

// NewSampler starts chains for a side run, or for the estimate.
func (s *Stepper) NewSampler(stream int, starts []sim.Start) *Sampler {
	sampler := &Sampler{Group: *s.Launch(stream, 0, starts), carried: make([]float64, len(starts)*(1+s.Machine.Layout.Observables))}
	sampler.Stride = s.tickSteps(starts[0].Level)
	return sampler
}

func (s *Stepper) tickSteps(level float64) int64 {
	return int64(min(math.Ceil(s.Period/(s.Knobs.Gamma0*level)*(1-1e-9)), 1e15)) + scheme.TickSteps
}

// Revive starts a chain afresh from a state, at the time that it has reached.
func (s *Stepper) Revive(g *sim.Group, chain int, x []float64) {
	l := &s.Machine.Layout
	for v := range l.Taken + 1 { // the states, and what events, stops and ticks keep
		*g.Records.At(chain, v) = 0
	}
	for i, value := range x {
		*g.Records.At(chain, i) = value
	}
	*g.Records.At(chain, l.Period) = s.Period
}

// Look takes at most some marks, in one task, and shows each chain at each of them that counts.
func (s *Stepper) Look(ctx context.Context, c *Sampler, marks int, see func(chain int, r Row)) (*diagnose.Cause, error) {
	perStep := s.Cost() * float64(c.Chains)
	stride := max(min(c.Stride, int64(taskWork/perStep)), 1)
	marks = max(min(marks, maxRows/c.Chains, int(taskWork/(perStep*float64(stride)))), 1)
	rows, cause, err := s.Move(ctx, &c.Group, stride, marks)
	if err != nil || cause != nil {
		return cause, err
	}
	l, seen := &s.Machine.Layout, 0
	for _, records := range rows {
		for chain := range c.Chains {
			if r := (Row{l, records, chain}); !s.Machine.Options.Ticks || c.carry(r) {
				see(chain, r)
				seen++
			}
		}
	}
	if 5*seen < 3*marks*c.Chains && stride == c.Stride {
		c.Stride += 1 + c.Stride/3
	}
	return nil, nil
}

// carry keeps a chain's sums until it ticks. It then puts them in its row, and returns true.
func (c *Sampler) carry(r Row) (ticked bool) {
	l, ticked := r.layout, r.Ticked()
	kept := c.carried[r.chain*(1+l.Observables):][:1+l.Observables]
	for k := range kept {
		variable := l.Weights
		if k > 0 {
			variable = l.Sums + k - 1
		}
		sum := r.records.At(r.chain, variable-l.Time)
		if kept[k] += *sum; ticked {
			*sum, kept[k] = kept[k], 0
		}
	}
	return ticked
}

func (c *Sampler) exchange(x *Exchange, saved int) {
	chains, sums := c.Chains, len(c.carried)
	x.Group(&c.Group, saved)
	Whole(x, &c.Stride)
	x.Floats(&c.carried)
	x.Require(c.Chains == chains && len(c.carried) == sums)
}

// Trace collects the first observable at the first ticks of some chains.
type Trace struct {
	*Sampler
	// Values is by chain, and then by tick.
	Values [][]float64
	Length int
}

// NewTrace starts one.
func (s *Stepper) NewTrace(starts []sim.Start, length int) *Trace {
	return &Trace{s.NewSampler(ForPicture, starts), make([][]float64, len(starts)), length}
}

// Extend does one task of a trace, and reports whether it is over: it is full, or has lost a chain.
func (s *Stepper) Extend(ctx context.Context, t *Trace) (over bool, err error) {
	cause, err := s.Look(ctx, t.Sampler, min(t.Length-t.Shortest(), 4+int(t.Step/t.Stride)), func(chain int, r Row) {
		if len(t.Values[chain]) < t.Length {
			t.Values[chain] = append(t.Values[chain], r.Value(0))
		}
	})
	return cause != nil || t.Shortest() == t.Length, err
}

// Shortest returns the number of ticks that every chain has had.
func (t *Trace) Shortest() int {
	shortest := t.Length
	for _, values := range t.Values {
		shortest = min(shortest, len(values))
	}
	return shortest
}
