package recipe

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/scheme"
)

// A bridge takes a condition's boundary to be flat, and its far side to be endless. A small target is neither,
// and two step sizes that both dwarf it agree on a wrong answer. So steps shrink towards it, as at a thin feature.

// SmallTargets returns a feature for each condition that has a far side. Only the ratios of the states' scales matter.
func (p *Plan) SmallTargets(conditions []*model.Condition, scales []float64) (features []scheme.Feature, err error) {
	err = expr.Bounded(func() {
		for _, c := range conditions {
			if c.Distance == nil {
				continue
			}
			if depth := newTarget(p, c.Distance, scales).depth(); depth > 0 {
				features = append(features, scheme.Feature{Argument: c.Distance, Width: depth, Finest: 0x1p50})
			}
		}
	})
	if err != nil {
		return nil, SizeProblem(err)
	}
	return features, nil
}

// target is the set on which a distance is positive.
type target struct {
	*Plan
	// tape gives the distance and then its slopes, by the states in vars.
	tape   *expr.Tape
	vars   []int
	scales []float64
}

func newTarget(p *Plan, distance *expr.Node, scales []float64) *target {
	t := &target{Plan: p, scales: scales}
	t.tape, t.vars = numeric.SlopeTape(p.Model.Graph, distance)
	return t
}

func (t *target) eval(x []float64) []float64 {
	return t.tape.Eval(&expr.Point{Params: t.Model.Values(), Vars: x})
}

// enter returns a point inside, or nil, and the direction of the last move from the model's start, one scale long.
func (t *target) enter() (x, direction []float64) {
	// Newton's method, made to overshoot, gets inside any convex set.
	const overshoot, iterations = 1.5, 200
	x, spread := slices.Clone(t.Chains.Origin), t.scales
	for range iterations {
		values := t.eval(x)
		if values[0] > 0 && direction != nil {
			return x, direction
		} else if !(values[0] < 0) {
			break
		}
		direction = make([]float64, len(x))
		for k, i := range t.vars {
			direction[i] = values[1+k] * spread[i]
		}
		steepness := numeric.Norm(direction)
		for i := range direction {
			direction[i] *= spread[i] / steepness
		}
		numeric.AddScaled(x, -overshoot*values[0]/steepness, direction)
	}
	return nil, nil
}

// depth returns the most that the distance reaches on a line that goes in and comes out again, or 0 if none is found.
func (t *target) depth() (depth float64) {
	const axes = 8
	inside, direction := t.enter()
	if inside == nil {
		return 0
	}
	depth = t.across(inside, direction)
	for _, i := range t.vars[:min(len(t.vars), axes)] { // a gate in a wall is small only along the wall
		clear(direction)
		direction[i] = t.scales[i]
		depth = max(depth, t.across(inside, direction))
	}
	return depth
}

func (t *target) across(inside, direction []float64) (depth float64) {
	const nearest, farthest = 0x1p-50, 0x1p30 // scales
	for _, side := range []float64{1, -1} {
		for reach, here := nearest, 1.0; here >= 0; reach *= 2 {
			x := slices.Clone(inside)
			numeric.AddScaled(x, side*reach, direction)
			if here = t.eval(x)[0]; reach > farthest || math.IsNaN(here) {
				return 0
			}
			depth = max(depth, here)
		}
	}
	return depth
}
