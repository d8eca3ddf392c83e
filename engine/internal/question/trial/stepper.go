package trial

import (
	"cmp"
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/diagnose"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

const (
	// taskWork takes some tens of milliseconds.
	taskWork = 1 << 29
	// hostCost is what it costs to look at one chain between two stretches of steps, in a kernel's operations.
	hostCost = 1000
	// rareWork allows for the work at events and stops, which the cost of a program leaves out.
	rareWork = 1.25
	// maxRetries is how often the steps are shortened because a chain went to infinity.
	maxRetries = 2
)

// Design is what a question needs of its program.
type Design struct {
	// Model, if not nil, is the plan's with more states after its own, each of about unit size.
	Model       *model.Model
	Observables []*expr.Node
	Stops       []*model.Condition
	Ticks       bool
}

// Stepper is a question's program, with the plan's method at a constant step.
type Stepper struct {
	*Asked
	Machine *sim.Machine
	Knobs   scheme.Knobs
	// Ratio and Allowance are as in sim.Plan. Ratio is 0 if the steps have no bias, or are the user's.
	Ratio, Allowance float64
	// Level multiplies the steps of fine chains. It starts at 1.
	Level float64
	// Period is the time between ticks.
	Period float64
	// Loss says why a chain was lost, which ends the question.
	Loss    *diagnose.Cause
	retries int
}

// NewStepper compiles a design. Its program finds stops with a Brownian bridge, unless the scheme is a named one.
func NewStepper(ctx context.Context, a *Asked, d Design) (*Stepper, error) {
	m, o := cmp.Or(d.Model, a.Model), a.Machine.Options
	s := &Stepper{Asked: a, Knobs: a.Chains.Knobs, Ratio: a.Chains.Ratio, Allowance: a.Chains.Allowance, Level: 1}
	s.Knobs.P, s.Knobs.Q, s.Knobs.Delay = 0, 0, 1
	o.Observables, o.Names, o.Sketched, o.ByStep = d.Observables, nil, nil, true
	o.Interruptions = scheme.Interruptions{Locate: !o.Method.Constant, Stops: d.Stops, Ticks: d.Ticks}
	followed := slices.Clone(d.Observables)
	for _, stop := range d.Stops {
		followed = append(followed, stop.Holds)
	}
	switch {
	case o.Method.Constant:
		own := *o.Method
		own.Constant, o.Method = false, &own
	case o.Method == scheme.Exact && scheme.OnlyJumps(m, followed...):
		s.Knobs.Gamma0 *= 1024 // no histogram needs the idle jumps
	case o.Method == scheme.Exact:
		o.Method, o.Law, o.Levels = scheme.Weak2, noise.Gaussian, true
		s.Ratio, s.Allowance = pilot.SecondOrder.Ratio, 1
	case o.Method.Mechanical && d.Model != nil:
		o.Method, s.Level = scheme.Weak2, 1/s.Ratio
	case len(d.Stops) > 0 && len(o.Features) > 0: // the flux through a feature has a bias of about order 1
		s.Allowance = max(s.Allowance, pilot.FirstOrder.Allowance)
	case len(d.Stops) > 0: // a bridge has a bias of order 3/2
		s.Allowance = max(s.Allowance, 1)
	}
	if s.Ratio > 0 {
		small, err := a.SmallTargets(d.Stops, s.Knobs.Spread)
		if err != nil {
			return nil, err
		}
		if o.Features = slices.Concat(o.Features, small); len(small) > 0 {
			s.Knobs.Grain = cmp.Or(s.Knobs.Grain, scheme.CoarsestGrain/s.Ratio)
		}
	}
	if added := len(m.States) - len(a.Model.States); len(s.Knobs.Spread) > 0 {
		s.Knobs.Centre = append(slices.Clone(s.Knobs.Centre), make([]float64, added)...)
		s.Knobs.Spread = append(slices.Clone(s.Knobs.Spread), slices.Repeat([]float64{1}, added)...)
	}
	if len(o.Truncated) > 0 {
		o.Truncated = append(slices.Clone(o.Truncated), make([]bool, len(m.States)-len(o.Truncated))...)
	}
	built, err := scheme.Build(m, o)
	if err != nil {
		return nil, recipe.SizeProblem(err)
	}
	s.Machine = sim.NewMachine(built, a.Machine.Seed, a.Workers)
	return s, s.Machine.Load(ctx)
}

// Exact reports whether the program makes one jump in each step, and has no step size.
func (s *Stepper) Exact() bool { return s.Machine.Options.Method == scheme.Exact }

// Longest returns the step of a coarse chain, before any refinement.
func (s *Stepper) Longest() float64 { return s.Knobs.Gamma0 * max(s.Ratio, 1) }

// Tempo returns about the shortest time in which the state changes: a step, or the time between two jumps.
func (s *Stepper) Tempo() float64 {
	if s.Plan.Machine.Options.Method == scheme.Exact { // the plan's step is that of its idle jumps, which come once in some tens
		return s.Chains.Knobs.Gamma0 / 128
	}
	return s.Longest()
}

// Shorten bounds Longest, unless the step is the user's.
func (s *Stepper) Shorten(longest float64) {
	if factor := longest / s.Longest(); factor < 1 && s.Ratio > 0 {
		s.Knobs.Gamma0, s.Knobs.Grain = s.Knobs.Gamma0*factor, s.Knobs.Grain*factor
	}
}

// Fit sets the period, and makes it a whole number of steps, so that the two levels keep their ratio.
func (s *Stepper) Fit(period float64) {
	s.Period = period
	s.Shorten(period / math.Ceil(period/s.Longest()*(1-1e-9)))
}

// isCoarse reports whether a chain takes the longer steps.
func (s *Stepper) isCoarse(chain int) bool {
	return s.Ratio > 0 && chain%sim.CoarseEvery == sim.CoarseEvery-1
}

func (s *Stepper) levelOf(chain int) float64 {
	if s.isCoarse(chain) {
		return s.Level * s.Ratio
	}
	return s.Level
}

func (s *Stepper) setLevel(r kernel.Records, lane int, level float64) {
	*r.At(lane, s.Machine.Layout.Level), *r.At(lane, s.Machine.Layout.RootLevel) = level, math.Sqrt(level)
}

// Cost returns the work of one step of one chain.
func (s *Stepper) Cost() float64 { return rareWork * float64(s.Machine.Cost) }

// The streams of noise that a question has. Each holds 2³⁶ chains.
const (
	forEstimate = iota
	ForPicture
	streams
)

// Launch starts the chains numbered from first. States that a design added start as their model says.
func (s *Stepper) Launch(stream, first int, starts []sim.Start) *sim.Group {
	m, at := s.Machine, &expr.Point{Params: s.Model.Values()}
	g := m.NewGroup(sim.ForQuestion, (s.Number*streams+stream)<<36+first, starts)
	for i := len(s.Model.States); i < m.Layout.States; i++ {
		x := expr.Eval(m.Model.States[i].Start, at)
		for lane := range g.Keys {
			*g.Records.At(lane, i) = x
		}
	}
	for lane := 0; m.Options.Ticks && lane < len(g.Keys); lane++ {
		*g.Records.At(lane, m.Layout.Period) = s.Period
	}
	return g
}

// Row is what a mark keeps of one chain.
type Row struct {
	layout  *scheme.Layout
	records kernel.Records
	chain   int
}

func (r Row) at(variable int) float64 { return *r.records.At(r.chain, variable-r.layout.Time) }

// Time returns the chain's time.
func (r Row) Time() float64 { return r.at(r.layout.Time) }

// Value returns an observable at the chain's state.
func (r Row) Value(k int) float64 { return r.at(r.layout.Values + k) }

// Integral returns an observable's integral over the time since the last mark, and Elapsed that time.
func (r Row) Integral(k int) float64 { return r.at(r.layout.Sums + k) }

// Elapsed returns the time since the last mark.
func (r Row) Elapsed() float64 { return r.at(r.layout.Weights) }

// Ticked reports whether the chain is at a tick.
func (r Row) Ticked() bool { return r.at(r.layout.Waiting) != 0 }

// Move takes a group through some marks, a stride apart, and returns what they keep. If a chain
// is lost on the way, it says why. The group is as it was after an error.
func (s *Stepper) Move(ctx context.Context, g *sim.Group, stride int64, marks int) ([]kernel.Records, *diagnose.Cause, error) {
	stops := make([]int64, marks)
	for i := range stops {
		stops[i] = g.Step + int64(i+1)*stride
	}
	moved := *g
	rows, err := s.Machine.Pass(ctx, &moved, s.Knobs, stops)
	var cause *diagnose.Cause
	for chain := 0; err == nil && cause == nil && chain < g.Chains; chain++ {
		if step := int64(*moved.Records.At(chain, s.Machine.Layout.LostStep)); step > g.Step {
			cause, err = diagnose.Passed(ctx, s.Machine, s.Knobs, g, stops, chain, step)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	*g = moved
	s.Spent += float64(float64(len(g.Keys)*marks) * (float64(float64(stride)*s.Cost()) + hostCost))
	return rows, cause, nil
}

// recover reports whether to start again with shorter steps after a loss. If not, the loss ends the question.
func (s *Stepper) recover(cause *diagnose.Cause) bool {
	if cause.Fatal || s.Ratio == 0 || s.retries >= maxRetries || s.Spent > s.Limit/2 {
		s.Loss = cause
		return false
	}
	s.retries, s.Level = s.retries+1, s.Level/4
	return true
}

// status returns that of a question that has ended, or has not.
func (s *Stepper) status(ended bool) string {
	switch {
	case s.Loss != nil && s.Loss.Diverged:
		return result.Diverged
	case s.Loss != nil:
		return result.Failed
	case ended:
		return result.Done
	}
	return result.Running
}

// losses returns the warning of a loss that ended the question, and the note of those that did not.
func (s *Stepper) losses() (doubt, note *result.Warning) {
	if s.Loss != nil {
		return &result.Warning{Code: s.Loss.Code, Line: s.Loss.Line, Message: s.Loss.Message + " So there is no estimate of " + s.Name + "."}, nil
	}
	if s.retries > 0 {
		note = result.Warn("restarted", "A path went to infinity, so the estimate of %s was started again with shorter steps, and none has since.", s.Name)
	}
	return nil, note
}

func (s *Stepper) exchange(x *Exchange) {
	x.Float(&s.Level)
	Whole(x, &s.retries)
	lost := s.Loss != nil
	if x.Flag(&lost); lost {
		s.Loss = cmp.Or(s.Loss, new(diagnose.Cause))
		x.Text(&s.Loss.Code)
		x.Text(&s.Loss.Message)
		x.Flag(&s.Loss.Diverged)
		Whole(x, &s.Loss.Line)
	}
}
