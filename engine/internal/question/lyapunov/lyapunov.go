// Package lyapunov answers lyapunov_exponent by Khasminskii's formula. A tangent vector u follows the
// linearised equations du = Ju dt + Σ B_k u dW_k, and the exponent is the long-run mean of
//
//	Q = ⟨u, Ju⟩ + Σ (½‖B_k u‖² − ⟨u, B_k u⟩²)
//
// with u scaled to unit length. That leaves out the part of log‖u‖ which has mean zero.
package lyapunov

import (
	"context"
	"fmt"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/recipe/events"
	"ergolab/engine/internal/result"
)

// Open opens a plan's questions of this kind.
func Open(ctx context.Context, plan *recipe.Plan) ([]question.Question, error) {
	return trial.Open(trial.Of(plan, model.LyapunovExponent), func(a *trial.Asked) (_ trial.Estimator, err error) {
		if reason := obstacle(a.Model); reason != "" {
			return trial.Decline(result.Warn("no-exponent", "%s has no estimate: %s, so the linearised equations do not say how two paths part.", a.Name, reason)), nil
		}
		e := &estimator{}
		if e.Stepper, err = trial.NewStepper(ctx, a, newTangent(a).design()); err != nil {
			return nil, err
		}
		e.Statistic = trial.Statistic{Width: 2, Memory: 1, Unit: a.Chains.Rate / 10}
		e.Values = append(e.Values, func(sums []float64) float64 { return sums[1] / sums[0] })
		e.Take = func(r trial.Row, sums, before []float64) {
			sums[0], sums[1], before[0] = sums[0]+r.Elapsed(), sums[1]+r.Integral(0)+(r.Value(1)-before[0]), r.Value(1)
		}
		e.Begin()
		return e, nil
	})
}

type estimator struct{ trial.Series }

func (*estimator) Prepare(context.Context) (bool, error) { return true, nil }
func (*estimator) Draw(*result.Plots)                    {}

// obstacle returns why a model has no linearisation, as a clause, or "".
func obstacle(m *model.Model) string {
	flowing := func(n *expr.Node) bool {
		return slices.ContainsFunc(expr.Vars(n), func(i int) bool { return !m.States[i].JumpOnly })
	}
	for _, e := range m.Events {
		felt := e.Rate == nil && flowing(e.Threshold.Holds) || e.Rate != nil && flowing(e.Rate)
		if len(e.Changes) > 0 && felt || slices.ContainsFunc(e.Changes, func(c model.Change) bool { return m.States[c.State].JumpOnly && flowing(c.Value) }) {
			return fmt.Sprintf("the event on line %d does not act alike on two paths that are close", e.Span.Line)
		}
	}
	switch {
	case !slices.ContainsFunc(m.States, func(s model.State) bool { return !s.JumpOnly }):
		return "no state has an equation"
	case slices.ContainsFunc(m.States, func(s model.State) bool { return s.Low != nil || s.High != nil }):
		return "a wall turns paths back"
	case events.Jumpy(m, append(m.Drift(), m.Coefficients()...), expr.OnVar):
		return "the drift or the noise has a jump"
	}
	return ""
}

// tangent adds u to a model, in units of the states' spreads.
type tangent struct {
	*expr.Graph
	model  model.Model
	states []int              // those that have an equation
	u      map[int]*expr.Node // by state
	spread []float64
	pull   float64 // the rate at which u is drawn to unit length
}

func newTangent(a *trial.Asked) *tangent {
	t := &tangent{Graph: a.Model.Graph, model: *a.Model, u: map[int]*expr.Node{}, spread: a.Chains.Knobs.Spread, pull: 0.05 / a.Chains.Knobs.Gamma0}
	for i, s := range a.Model.States {
		if !s.JumpOnly {
			t.u[i], t.states = t.Var(len(a.Model.States)+len(t.states)), append(t.states, i)
		}
	}
	if len(t.states) == 1 {
		t.u[t.states[0]] = t.Const(1)
	}
	// A state that has come to rest, or has run away, has a spread that says nothing of its unit.
	if len(t.spread) == 0 || slices.Max(t.spread) > 1e6*slices.Min(t.spread) {
		t.spread = slices.Repeat([]float64{1}, len(a.Model.States))
	}
	return t
}

// along returns the derivative along u of a vector field, which is given by state.
func (t *tangent) along(field func(state int) *expr.Node) []*expr.Node {
	slopes := make([]*expr.Node, len(t.states))
	for k, i := range t.states {
		var terms []*expr.Node
		for _, partial := range t.Gradient(field(i)) {
			if u := t.u[partial.Var]; u != nil {
				terms = append(terms, t.Mul(t.Scale(t.spread[partial.Var]/t.spread[i], partial.Value), u))
			}
		}
		slopes[k] = t.Sum(terms...)
	}
	return slopes
}

// design returns the model with u. Multiplying u by any positive process leaves its direction as it is,
// so the equations are those of the multiple whose length has no noise, and drifts towards 1.
// The observables are Q, and the sum of the logarithms of what jumps have stretched u by.
func (t *tangent) design() trial.Design {
	m, one := &t.model, t.Const(1)
	u := t.along(t.Var)
	length := t.Dot(u, u)
	per := func(a, b []*expr.Node) *expr.Node { return t.Mul(t.Dot(a, b), t.Div(one, length)) }
	drift := t.along(func(i int) *expr.Node { return m.States[i].Drift })
	growth, excess := per(u, drift), t.Const(0)
	added := make([]model.State, len(u))
	for source, column := range m.Columns() {
		stirred := t.along(func(i int) *expr.Node {
			if k := slices.IndexFunc(column, func(e model.Entry) bool { return e.State == i }); k >= 0 {
				return column[k].Coefficient
			}
			return t.Const(0)
		})
		radial := per(u, stirred)
		half := t.Scale(0.5, t.Mul(radial, radial))
		growth, excess = t.Add(growth, t.Sub(t.Scale(0.5, per(stirred, stirred)), t.Scale(2, half))), t.Add(excess, half)
		for k := range u {
			drift[k] = t.Sub(drift[k], t.Mul(radial, stirred[k]))
			if across := t.Sub(stirred[k], t.Mul(radial, u[k])); !across.Is(0) {
				added[k].Noise = append(added[k].Noise, model.Term{Source: source, Coefficient: across})
			}
		}
	}
	rescale := t.Add(t.Sub(excess, growth), t.Scale(t.pull, t.Div(t.Sub(one, length), t.Add(one, length))))
	for k := range added {
		turns := float64(float64(k+1) * math.Phi) // a start that no symmetry confines
		added[k].Name, added[k].Start = "δ"+m.States[t.states[k]].Name, t.Const((0.5+turns-math.Floor(turns))/math.Sqrt(float64(len(u))))
		added[k].Drift = t.Add(drift[k], t.Mul(rescale, u[k]))
	}
	if len(u) == 1 {
		added = nil
	}
	m.States = slices.Concat(m.States, added, []model.State{{Name: "stretch", Start: t.Const(0), Drift: t.Const(0), JumpOnly: true}})
	stretch := t.Var(len(m.States) - 1)
	t.jump(u, stretch)
	return trial.Design{Model: m, Observables: []*expr.Node{growth, stretch}}
}

// jump has each event carry u along, keep its length, and note how much it would have changed.
func (t *tangent) jump(u []*expr.Node, stretch *expr.Node) {
	t.model.Events = slices.Clone(t.model.Events)
	for i := range t.model.Events {
		e := &t.model.Events[i]
		moved := t.along(func(state int) *expr.Node { return e.After(t.Graph, t.Var(state))[0] })
		if slices.Equal(moved, u) {
			continue
		}
		factor := t.Sqrt(t.Div(t.Dot(moved, moved), t.Dot(u, u)))
		e.Changes = slices.Clip(e.Changes)
		for k := 0; len(u) > 1 && k < len(u); k++ {
			e.Changes = append(e.Changes, model.Change{State: u[k].Index, Value: t.Div(moved[k], factor)})
		}
		e.Changes = append(e.Changes, model.Change{State: stretch.Index, Value: t.Add(stretch, t.Call("log", factor))})
	}
}
