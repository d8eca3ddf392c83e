//go:build !firstview

package engine

import (
	"context"
	"slices"

	"ergolab/engine/internal/dynamics"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/recipe"
	"ergolab/internal/settings"
)

// The pictures of a model with one state or two. docs/theory.md describes them.
type (
	// Portrait is the drift, with its fixed points and its potential.
	Portrait = dynamics.Portrait
	// Flow is the stationary density, its probability current and the slowest relaxation.
	Flow = dynamics.Flow
	// Cloud is many particles that leave the start together.
	Cloud = dynamics.Cloud
	// Spreading is the density at the times of a cloud, from the Fokker–Planck equation.
	Spreading = dynamics.Spreading
)

// PortraitOf draws an experiment's drift. It takes in the start, any fixed points nearby, and the
// ranges of any axes that are given.
func PortraitOf(e Experiment, axes []Axis) (Portrait, error) {
	s, region, err := resolvePlane(e, axes)
	if err != nil {
		return Portrait{}, err
	}
	return dynamics.NewPortrait(s.Model, region)
}

// FlowOf solves an experiment's stationary Fokker–Planck equation.
func FlowOf(ctx context.Context, e Experiment) (Flow, error) {
	s, _, err := resolvePlane(e, nil)
	if err != nil {
		return Flow{}, err
	}
	return dynamics.NewFlow(ctx, s.Model)
}

// mostParticles keeps a cloud of two states under 100 MB.
const mostParticles = 50_000

// CloudOf moves particles from an experiment's start up to a horizon. For a horizon of 0 it chooses one
// in which they settle. Its axes take in any that are given.
func CloudOf(ctx context.Context, e Experiment, axes []Axis, particles int, horizon float64) (Cloud, error) {
	s, region, err := resolvePlane(e, axes)
	switch {
	case err != nil:
		return Cloud{}, err
	case particles < 1 || particles > mostParticles:
		return Cloud{}, settings.Complaint("particles", "Give a few thousand.", "A cloud has from 1 to %d particles.", mostParticles)
	case horizon != 0 && !isTime(horizon):
		return Cloud{}, badHorizon(horizon)
	}
	return dynamics.NewCloud(ctx, s, region, particles, horizon)
}

// SpreadingOf solves the Fokker–Planck equation from an experiment's start, given the Reach and the last time of its Cloud.
func SpreadingOf(ctx context.Context, e Experiment, reach []Axis, horizon float64) (Spreading, error) {
	s, region, err := resolvePlane(e, reach)
	switch {
	case err != nil:
		return Spreading{}, err
	case !isTime(horizon):
		return Spreading{}, badHorizon(horizon)
	}
	return dynamics.NewSpreading(ctx, s.Model, region, horizon)
}

func isTime(t float64) bool { return t >= 1e-100 && t <= 1e100 }

func badHorizon(t float64) error {
	return settings.Complaint("time", "Give a time greater than 0.", "A cloud cannot be followed for a time of %g.", t)
}

// resolvePlane also returns the region that holds the start and the ranges of some axes.
func resolvePlane(e Experiment, axes []Axis) (*recipe.Setup, dynamics.Region, error) {
	s, err := resolve(e)
	if err != nil {
		return nil, nil, err
	}
	if count := len(s.Model.States); count > 2 {
		return nil, nil, settings.Complaint("model", "Choose a smaller model.", "This picture needs one state or two, and the model has %d.", count)
	}
	var region dynamics.Region
	for _, state := range s.Model.States {
		start := expr.Eval(state.Start, &expr.Point{Params: s.Model.Values()})
		in := numeric.Interval{Low: start, High: start}
		if i := slices.IndexFunc(axes, func(a Axis) bool { return a.Name == state.Name && numeric.Finite(float64(a.High-a.Low)) }); i >= 0 {
			in = numeric.Interval{Low: min(start, float64(axes[i].Low)), High: max(start, float64(axes[i].High))}
		}
		region = append(region, in)
	}
	return s, region, nil
}
