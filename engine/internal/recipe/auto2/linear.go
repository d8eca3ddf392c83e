package auto2

import (
	"cmp"
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/scheme"
)

const (
	// maxLinearStates is where the dense flow, at 3d² operations, costs as much as a sparse solve gains.
	maxLinearStates = 48
	// maxDoublings spans rates up to 10¹² apart. Beyond that, rounding could pass for damping.
	maxDoublings = 46
	// seriesTerms leave under 2⁻⁶⁰ of the exponential of a matrix of norm 1/32.
	seriesTerms = 9
)

// flow is the transition of a linear model over a time h: the state goes to x + E x + c, plus a
// Gaussian of covariance Q. E is kept apart from the identity, so that slow modes keep their digits.
// The states are in units of their spreads.
type flow struct {
	h    float64
	e, q numeric.Matrix
	c    []float64
}

// shortFlow sums the series for dx = (A x + c) dt + σ dW, with a = σσᵀ.
func shortFlow(slope, a numeric.Matrix, c []float64, h float64) flow {
	f := flow{h, numeric.NewMatrix(len(c), 0), numeric.NewMatrix(len(c), 0), make([]float64, len(c))}
	power, c := slope, slices.Clone(c)
	for k, weight := 1, h; k <= seriesTerms; k, weight = k+1, weight*h/float64(k+1) {
		f.e, f.q = numeric.Mix(1, f.e, weight, power), numeric.Mix(1, f.q, weight, a)
		numeric.AddScaled(f.c, weight, c)
		moved := slope.Times(a)
		power, a, c = slope.Times(power), numeric.Mix(1, moved, 1, moved.Transpose()), slope.Apply(c)
	}
	return f
}

func (f flow) transition() numeric.Matrix {
	return numeric.Mix(1, f.e, 1, numeric.NewMatrix(len(f.c), 1))
}

func (f flow) twice() flow {
	phi, c := f.transition(), f.e.Apply(f.c)
	numeric.AddScaled(c, 2, f.c)
	return flow{2 * f.h, numeric.Mix(2, f.e, 1, f.e.Times(f.e)), numeric.Mix(1, f.q, 1, phi.Times(f.q).Times(phi.Transpose())), c}
}

// linearModel is a linear model's coefficients, with the states in units of spread.
type linearModel struct {
	slope, a  numeric.Matrix
	c, spread []float64
}

// over returns the flow over a time h, by scaling and squaring.
func (m linearModel) over(h float64) flow {
	_, doublings := math.Frexp(32 * h * m.slope.Norm())
	doublings = max(doublings, 0)
	// The series is taken in a time whose unit is its own step, where no power can overflow.
	short, c := math.Ldexp(h, -doublings), slices.Clone(m.c)
	numeric.Scale(short, c)
	f := shortFlow(numeric.Mix(short, m.slope, 0, m.slope), numeric.Mix(short, m.a, 0, m.a), c, 1)
	for f.h = short; doublings > 0; doublings-- {
		f = f.twice()
	}
	return f
}

// knobs writes a flow as scheme.LinearFlow reads it. It reports whether Q had a root.
func (m linearModel) knobs(k scheme.Knobs, f flow) (scheme.Knobs, bool) {
	root, phi := f.q.Cholesky(), f.transition()
	k.Gamma0, k.P, k.Q, k.Flow = f.h, 0, 0, nil
	for i := range root {
		k.Flow = append(k.Flow, f.c[i]*m.spread[i])
		for j, v := range phi[i] {
			k.Flow = append(k.Flow, v*m.spread[i]/m.spread[j])
		}
		for _, v := range root[i][:i+1] {
			k.Flow = append(k.Flow, v*m.spread[i])
		}
	}
	return k, root != nil
}

// linear returns the model's coefficients, if it is linear, free of walls and of t, and small.
func (s *study) linear() (m linearModel, is bool) {
	d, g := len(s.Model.States), s.Model.Graph
	unfit := func(state model.State) bool {
		degree := numeric.Degree(state.Drift)
		return degree < 0 || degree > 1 || !numeric.Autonomous(state.Drift) || state.Angle || state.Positive || state.Low != nil || state.High != nil
	}
	varies := func(n *expr.Node) bool { return !n.Uniform() }
	timed := func(f model.Observable) bool { return !numeric.Autonomous(f.Value) }
	if d > maxLinearStates || slices.ContainsFunc(s.Model.States, unfit) || slices.ContainsFunc(s.Model.Coefficients(), varies) || slices.ContainsFunc(s.Observables, timed) {
		return m, false
	}
	zero := make([]float64, d)
	m = linearModel{numeric.NewMatrix(d, 0), numeric.NewMatrix(d, 0), s.pilot.Drift(zero), s.pilot.Scales()}
	at := s.pilot.Place(zero)
	for i, drift := range s.Model.Drift() {
		m.c[i] /= m.spread[i]
		for _, partial := range g.Gradient(drift) {
			m.slope[i][partial.Var] = expr.Eval(partial.Value, at) * m.spread[partial.Var] / m.spread[i]
		}
		for j := range d {
			m.a[i][j] = expr.Eval(s.Model.Covariance(i, j), at) / m.spread[i] / m.spread[j]
		}
	}
	return m, true
}

// times returns a step in which the slowest mode loses about a third of its memory, and one in
// which it moves by about a tenth. Both are 0 if some mode never decays.
func (m linearModel) times() (step, closeUp float64) {
	f := m.over(1 / (32 * m.slope.Norm()))
	for range maxDoublings {
		if inverse := f.e.Inverse(); closeUp == 0 && inverse != nil && inverse.Times(inverse).Norm() < 256 {
			closeUp = f.h
		}
		if f = f.twice(); f.transition().Norm() < 1e-3 { // seven relaxation times or more
			return pilot.Round(f.h / 32), closeUp
		}
	}
	return 0, 0
}

func (s *study) tryLinearFlow(ctx context.Context, _ bool) (bool, error) {
	m, is := s.linear()
	if !is || !(m.slope.Norm() > 0) {
		return false, nil
	}
	step, closeUp := m.times()
	if step == 0 {
		return false, nil
	}
	step = cmp.Or(s.Settings.Gamma0, step)
	knobs, fine := m.knobs(s.pilot.Knobs, m.over(step))
	if !fine {
		return false, nil
	}
	options := s.options
	options.Method, options.Caps, options.Invariants = scheme.LinearFlow, nil, nil
	p, err := s.succeed(ctx, options)
	if err != nil {
		return false, err
	}
	p.Knobs, p.Tuner = knobs, func([]kernel.Records, int, []float64) float64 { return step }
	if s.last, err = p.Settle(ctx, s.last.Ends); err != nil {
		return false, err
	}
	if short, fine := m.knobs(knobs, m.over(closeUp)); fine && closeUp > 0 && closeUp < step {
		s.CloseUp = &short
	}
	s.explain("The model is linear, so its steps are exact at any length, and these are %s times as long as explicit ones.", roughly(step/s.pilot.Knobs.Gamma0))
	s.pilot, s.options = p, options
	return true, nil
}

// adjustLinearFlow gives every chain the same constant step, which has no bias to remove.
func (s *study) adjustLinearFlow() {
	plan := &s.Chains
	plan.Ratio, plan.Knobs.Gamma0, plan.Knobs.P, plan.Knobs.Q, s.Settings.P = 0, s.pilot.Knobs.Gamma0, 0, 0, nil
}
