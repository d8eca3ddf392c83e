// Package survival adds two answers for a model that can die out, and is seen to: each mean given
// survival, and the mean time to extinction.
//
// The law given survival is the quasi-stationary one. A chain that dies goes on from a state of its
// own past, which makes that law its stationary one (Aldous, Flannery and Palacios). Unlike an
// average over the chains that happen to survive, this works however soon they die.
package survival

import (
	"context"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/passage"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

const (
	// The rows are added if one of so many paths dies within so much work.
	probes, probeWork = 64, 1 << 28
	// maxMeans and maxStates bound the rows that are added, and the memory of the past.
	maxMeans, maxStates = 3, 32
	// A chain keeps pool states of its past, weighted towards the latest like the recency-th power of their age.
	pool, recency = 512, 4
	// tickSteps is about how many steps lie between two looks at a chain.
	tickSteps = 32
)

// Opener returns the function that opens these questions. It opens none if the user has given steps,
// since such a run may be cut into parts.
func Opener(heir passage.Heir) func(context.Context, *recipe.Plan) ([]question.Question, error) {
	return func(ctx context.Context, plan *recipe.Plan) (questions []question.Question, err error) {
		if len(plan.Findings.Traps) == 0 || plan.Declared == 0 || plan.Pinned.Steps > 0 || len(plan.Model.States) > maxStates {
			return nil, nil
		}
		var dead *model.Condition
		if err = expr.Bounded(func() { dead = extinct(plan) }); err != nil {
			return nil, recipe.SizeProblem(err)
		}
		means, number := plan.Observables[:min(plan.Declared, maxMeans)], len(plan.Model.Observables)
		ask := func(name string, f *expr.Node, kind model.QuestionKind) *trial.Asked {
			number++
			return trial.Ask(plan, model.Observable{Name: name, Value: f, Question: &model.Question{Kind: kind, Target: dead}}, number, 3*(1+len(means)))
		}
		period, err := probe(ctx, ask("", nil, model.Passage))
		if err != nil || period == 0 {
			return nil, err
		}
		var asked []*trial.Asked
		for _, f := range means {
			asked = append(asked, ask(f.Name+" given survival", f.Value, "survival"))
		}
		if questions, err = trial.Open(asked, func(a *trial.Asked) (trial.Estimator, error) { return start(ctx, a, period) }); err != nil {
			return nil, err
		}
		time, err := passage.Open(ctx, []*trial.Asked{ask("time to extinction", nil, model.Passage)}, heir)
		return append(questions, time...), err
	}
}

func extinct(plan *recipe.Plan) *model.Condition {
	g := plan.Model.Graph
	var depths []*expr.Node
	for _, trap := range plan.Findings.Traps {
		depths = append(depths, g.Scale(trap.Side, g.Sub(g.Const(trap.At), g.Var(trap.State))))
	}
	holds := g.Bool(false)
	for _, depth := range depths {
		holds = g.Or(holds, g.Le(g.Const(0), depth))
	}
	return &model.Condition{Holds: holds, Distance: g.Reduce(expr.Max, depths)}
}

// probe returns a time between looks within which few chains die, or 0 if no path died at all.
func probe(ctx context.Context, a *trial.Asked) (period float64, err error) {
	s, err := trial.NewStepper(ctx, a, trial.Design{Stops: []*model.Condition{a.Question.Target}})
	if err != nil {
		return 0, err
	}
	cohort, lived := s.NewCohort(0, probes), 0.0
	for cohort.Chains > 0 && a.Spent < probeWork {
		if cause, err := s.Thin(ctx, &cohort, 0, func(end trial.End) { lived += end.Time() }); err != nil || cause != nil {
			return 0, err
		}
	}
	if cohort.Chains == probes {
		return 0, nil
	}
	for _, age := range s.Ages(&cohort) {
		lived += age
	}
	return min(tickSteps*s.Tempo(), lived/float64(probes-cohort.Chains)/8), nil
}

type estimator struct{ trial.Series }

// What a chain remembers: whether it has just ticked, how often it has, and then the pool.
const (
	ticked = iota
	ticks
	past
)

func start(ctx context.Context, a *trial.Asked, period float64) (_ trial.Estimator, err error) {
	e := &estimator{}
	design := trial.Design{Observables: []*expr.Node{a.Value}, Stops: []*model.Condition{a.Question.Target}, Ticks: true}
	if e.Stepper, err = trial.NewStepper(ctx, a, design); err != nil {
		return nil, err
	}
	e.Fit(period)
	e.Statistic = trial.Statistic{Width: 2, Memory: past + pool*len(a.Model.States), Tend: e.tend, Doubt: e.unexplored}
	e.Values = append(e.Values, func(sums []float64) float64 { return sums[1] / sums[0] })
	e.Take = func(r trial.Row, sums, memory []float64) {
		sums[0], sums[1], memory[ticked] = sums[0]+1, sums[1]+r.Value(0), 1
	}
	e.Begin()
	return e, nil
}

// tend has a chain that has ticked remember its state, and one that has died recall one. Seen at
// its ticks alone, the process has the same quasi-stationary law.
func (e *estimator) tend(g *sim.Group, chain int, memory []float64) {
	l := e.Machine.Layout
	dead := *g.Records.At(chain, l.Stopped) != 0
	if !dead && memory[ticked] == 0 {
		return
	}
	u, kept := noise.Choice(g.Keys[chain], uint64(g.Step)), min(memory[ticks], pool)
	slot := func(k float64) []float64 { return memory[past+int(k)*l.States:][:l.States] }
	switch x := e.Machine.State(g.Records, chain); {
	case dead && kept == 0:
		e.Revive(g, chain, e.Chains.Origin)
	case dead:
		e.Revive(g, chain, slot(u*kept))
	case kept < pool:
		copy(slot(kept), x)
	case u*max(memory[ticks]/recency, pool) < pool:
		copy(slot(u*max(memory[ticks]/recency, pool)), x)
	}
	if memory[ticked] = 0; !dead {
		memory[ticks]++
	}
}

// unexplored waits until each chain has renewed its pool a few times.
func (e *estimator) unexplored(chains [][]float64, _ []float64) *result.Warning {
	if slices.ContainsFunc(chains, func(sums []float64) bool { return sums[0] < 2*recency*pool }) {
		return trial.Provisional
	}
	return nil
}

func (*estimator) Prepare(context.Context) (bool, error) { return true, nil }
func (*estimator) Draw(*result.Plots)                    {}
