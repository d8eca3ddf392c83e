package fokker

import (
	"context"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/markov"
	"ergolab/engine/internal/numeric"
)

// Transient asks for the density at equal intervals, from a start at one point.
type Transient struct {
	From [2]float64
	// Region holds, by state, the values that the paths keep to in that time. The grid is a little wider.
	Region   [2]numeric.Interval
	Interval float64
	Frames   int // an even number
}

// transientCells is the side of the finer grid, by the number of states. A density on a screen needs no more.
var transientCells = [3]int{1: 600, 2: 72}

// Evolve solves the equation in time, for states as in Solve, and passes on the density after each interval.
// It leaves out those on which two grids, with two time steps, do not agree, as at first, while the density is narrow.
func Evolve(ctx context.Context, s *numeric.System, states []int, t Transient, each func(frame int, d *Density)) error {
	var e *equation
	if expr.Bounded(func() { e = newEquation(s, states) }) != nil || e.cost > mostCost {
		return errLarge
	}
	if err := e.checkStart(); err != nil {
		return err
	}
	g := e.emptyGrid()
	low, high := e.coordinates(vector{t.Region[0].Low, t.Region[1].Low}), e.coordinates(vector{t.Region[0].High, t.Region[1].High})
	for k := range states {
		span := widened(numeric.Interval{Low: low[k], High: high[k]}, 0.1)
		if !(width(span) > 0) && !e.charts[k].angle {
			return errDegenerate
		}
		g[k] = newAxis(e.charts[k], span, middle(span), uniform*width(span), transientCells[len(states)])
	}
	fine, err := e.newStepper(ctx, g, t.From, t.Interval)
	if err != nil {
		return err
	}
	coarse, err := e.newStepper(ctx, g.scaled(vector{1 / refinement, 1 / refinement}), t.From, 2*t.Interval)
	if err != nil {
		return err
	}
	if !e.newDensity(g, slices.Repeat([]float64{1 / float64(g.size())}, g.size()), nil).resolves() {
		return errThin
	}
	agreed, given := false, false
	for frame := 2; frame <= t.Frames && ctx.Err() == nil; frame += 2 {
		between, now := fine.step(), fine.step()
		agrees := coarse.step().distance(now) <= 2*densityTolerance
		if agrees && agreed {
			each(frame-1, between)
		}
		if agreed = agrees; agrees {
			each(frame, now)
			given = true
		}
	}
	if ctx.Err() == nil && !given {
		return errUnresolved
	}
	return ctx.Err()
}

// stepper advances by a rational function of the generator that has one pole, and so needs one factoring.
type stepper struct {
	*Density
	averaging markov.Chain
	factors   *markov.Factors
	shift     float64
	substeps  int
}

// With R = 1/(1 − γz), Σ weight_k · R^k is exp(z) to third order, and vanishes for stiff modes:
// the method of Alexander, "Diagonally implicit Runge–Kutta methods for stiff ODEs".
const gamma = 0.43586652150845906

var stageWeights = [3]float64{
	(0.5 - 3*gamma + 3*gamma*gamma) / (gamma * gamma),
	(-1 + 5*gamma - 3*gamma*gamma) / (gamma * gamma),
	(0.5 - 2*gamma + gamma*gamma) / (gamma * gamma),
}

// lineSubsteps cuts an interval finer for one state, where a step costs next to nothing.
const lineSubsteps = 4

func (e *equation) newStepper(ctx context.Context, g grid, from vector, interval float64) (*stepper, error) {
	s := &stepper{averaging: e.averaging(&g), substeps: 1}
	var chain markov.Chain
	if len(e.states) == 1 {
		chain, s.substeps = e.monotone(&g), lineSubsteps
	} else {
		chain = e.finiteVolumes(&g, make([]float64, g.size()))
	}
	if !finite(chain) {
		return nil, errUndefined
	}
	s.shift = float64(s.substeps) / (gamma * interval)
	for cell, jumps := range s.averaging {
		for _, j := range jumps {
			chain.Add(cell, j.To, -s.shift*j.Rate)
		}
	}
	// The weights of cubic interpolation have the first three moments of a point.
	p, at := make([]float64, g.size()), g.cubic(g.inside(g.u(e.coordinates(from))))
	for j := range at[1].count {
		for i := range at[0].count {
			p[g.index(at[0].cells[i], at[1].cells[j])] += at[0].value[i] * at[1].value[j]
		}
	}
	var err error
	s.Density = e.newDensity(g, p, nil)
	s.factors, err = markov.Factor(ctx, chain, g[0].cells, s.shift, 0)
	return s, err
}

func (s *stepper) step() *Density {
	p := s.p
	for range s.substeps {
		stage, sum := p, make([]float64, len(p))
		for _, weight := range stageWeights {
			stage = s.averaging.Advanced(stage)
			numeric.Scale(s.shift, stage)
			s.factors.Solve(stage)
			numeric.AddScaled(sum, weight, stage)
		}
		p = sum
	}
	s.Density = s.newDensity(s.grid, p, nil)
	return s.Density
}
