//go:build !firstview

package reference

import (
	"context"
	"math"
	"slices"
	"strings"

	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/fokker"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
)

// These bound the work, for a model with many parts or many questions.
const mostSolves, mostQuestions = 3, 32

// Derive is Exact, with what the numerical solvers add. Its only error is the context's.
func Derive(ctx context.Context, m *model.Model, views [][]exact.Axis) (result.Reference, error) {
	found := derive(m, views, func(d *deriver, tasks []task) { d.solve(ctx, tasks) })
	return found, ctx.Err()
}

func (d *deriver) solve(ctx context.Context, tasks []task) {
	var groups [][]task // of those that need the law of the same states
	questions := 0
	for _, t := range tasks {
		if t.observable != nil && t.observable.Question != nil {
			if questions++; questions <= mostQuestions && ctx.Err() == nil {
				d.answer(t)
			}
		} else if i := slices.IndexFunc(groups, func(g []task) bool { return slices.Equal(g[0].states, t.states) }); i >= 0 {
			groups[i] = append(groups[i], t)
		} else {
			groups = append(groups, []task{t})
		}
	}
	for _, group := range groups[:min(len(groups), mostSolves)] {
		d.stationary(ctx, group)
	}
}

func (d *deriver) stationary(ctx context.Context, tasks []task) {
	const basis = "a numerical solution of the Fokker–Planck equation"
	var functions []*expr.Node
	for _, t := range tasks {
		if t.observable != nil {
			functions = append(functions, t.observable.Value)
		}
	}
	law, err := fokker.Solve(ctx, d.System, tasks[0].states, functions)
	for i, t := range tasks { // the observables come first
		switch {
		case err != nil:
			d.omit(t, err.Error())
		case t.observable != nil && law.Means[i].Refusal != "":
			d.omit(t, law.Means[i].Refusal.Error())
		case t.observable != nil:
			d.record(t, law.Means[i], basis)
		case law.Unresolved != nil:
			d.omit(t, law.Unresolved.Error())
		default:
			d.densities[t.view], d.solved[t.view] = law.Binned(d.views[t.view]), true
			d.credit(basis)
		}
	}
}

func (d *deriver) answer(t task) {
	q := t.observable.Question
	if q.Kind == model.Passage || q.Kind == model.Before {
		if mean, err := fokker.Passage(d.System, t.states[0], q); err != nil {
			d.omit(t, err.Error())
		} else {
			d.record(t, mean, "quadrature of the scale and speed densities")
		}
	} else if value, found := secondOrder(d.System, t.states, t.observable); found {
		d.Means[t.observable.Name] = result.Number(value)
		d.credit("the covariance of a linear system")
	}
}

// record keeps one digit more than a mean's error allows, so that it does not pass for exact.
func (d *deriver) record(t task, mean fokker.Mean, basis string) {
	value, bound := 0.0, max(mean.Error, 1e-7*math.Abs(mean.Value))
	if math.Abs(mean.Value) > bound {
		value = numeric.Rounded(mean.Value, 2+int(math.Floor(math.Log10(math.Abs(mean.Value)))-math.Floor(math.Log10(bound))))
	}
	if d.Errors == nil {
		d.Errors = map[string]result.Number{}
	}
	d.Means[t.observable.Name], d.Errors[t.observable.Name] = result.Number(value), result.Number(numeric.Rounded(bound, 2))
	d.credit(basis)
}

func (d *deriver) credit(basis string) {
	if !strings.Contains(d.Basis, basis) {
		d.Basis = strings.TrimPrefix(d.Basis+"; "+basis, "; ")
	}
}
