// Package trial is what the questions other than the stationary mean share: a program stepped at two
// step sizes, a budget, and two ways to spend it. Paths samples independent paths from the model's
// start, and Series follows long chains. Both shorten their steps until the bias is small.
//
// A kind of question supplies an Estimator, and Open makes a question.Question of it.
package trial

import (
	"cmp"
	"context"
	"slices"
	"time"

	"ergolab/engine/internal/archive"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/question"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
)

// Budgets are in operations, and are shared among a model's questions.
const (
	// fullWork takes about ten seconds on two cores. A tolerance of the user's own gets patience times that.
	fullWork  = 2e11
	patience  = 8
	leastWork = 1e9
	// A question aims at tolerance, and is content with fair once it has used a quarter of its budget.
	tolerance = 0.005
	fair      = 0.02
)

// Asked is one question of a plan, and its budget.
type Asked struct {
	*recipe.Plan
	Name     string
	Value    *expr.Node
	Question *model.Question
	// Number tells the question's noise from that of the others.
	Number int
	// Limit is the most work that it may spend. Usual is the same without what a tolerance adds.
	Limit, Usual, Spent float64

	exact *expr.Node
}

// Of returns the plan's questions of some kinds.
func Of(plan *recipe.Plan, kinds ...model.QuestionKind) (asked []*Asked) {
	all := slices.DeleteFunc(slices.Clone(plan.Model.Observables), func(f model.Observable) bool { return f.Question == nil })
	for i, f := range all {
		if slices.Contains(kinds, f.Question.Kind) {
			asked = append(asked, Ask(plan, f, i, len(all)+min(plan.Declared, 1)))
		}
	}
	return asked
}

// Ask gives a question its number, and one of some equal shares of the budget. Steps that the user
// has given stand for the work that they would take.
func Ask(plan *recipe.Plan, f model.Observable, number, shares int) *Asked {
	a := &Asked{Plan: plan, Name: f.Name, Value: f.Value, Question: f.Question, Number: number, exact: f.Exact}
	a.Usual = fullWork / float64(shares)
	switch given := plan.Pinned; {
	case given.Steps > 0:
		a.Limit = max(float64(given.Steps)*float64(plan.Settings.Chains*plan.Machine.Cost), leastWork)
	case given.Tolerance > 0:
		a.Limit = patience * a.Usual
	default:
		a.Limit = a.Usual
	}
	a.Usual = min(a.Usual, a.Limit)
	return a
}

// Argument returns the question's time, lag or frequency.
func (a *Asked) Argument() float64 {
	return expr.Eval(a.Question.Argument, &expr.Point{Params: a.Model.Values()})
}

// Goal returns the relative half-width that is enough by now.
func (a *Asked) Goal() float64 {
	switch given := a.Pinned; {
	case given.Tolerance > 0 || given.Steps > 0:
		return given.Tolerance
	case 4*a.Spent > a.Limit:
		return fair
	}
	return tolerance
}

// Estimator is the work of one question, in tasks of some tens of milliseconds. What it does
// depends on the number of tasks so far alone. A task that fails changes nothing.
type Estimator interface {
	// Prepare does one task of the side runs that come first, and reports whether they are over.
	// A checkpoint does not keep them: they are run again.
	Prepare(ctx context.Context) (ready bool, err error)
	// Work does one task of the estimate. Status must not be result.Running once the budget is spent.
	Work(ctx context.Context) error
	Status() string
	// Answer fills in the estimate, and returns what speaks against it and what is merely worth knowing.
	Answer(o *result.Observable) (doubt, note *result.Warning)
	Draw(p *result.Plots)
	// Exchange saves or restores all that Work changes.
	Exchange(x *Exchange)
}

// Bequeather is an Estimator that can hand its question over when it has ended.
type Bequeather interface {
	// Heir returns the question that takes its place, or nil.
	Heir(ctx context.Context) (question.Question, error)
}

// Open makes a question of each one asked.
func Open(asked []*Asked, start func(*Asked) (Estimator, error)) (questions []question.Question, err error) {
	for _, a := range asked {
		began := time.Now()
		q := &running{Asked: a}
		if tooLarge := expr.Bounded(func() { q.estimator, err = start(a) }); tooLarge != nil {
			return nil, recipe.SizeProblem(tooLarge)
		} else if err != nil {
			return nil, err
		}
		q.seconds = time.Since(began).Seconds()
		questions = append(questions, q)
	}
	return questions, nil
}

// running implements question.Question. It spreads its budget evenly over the lab's clock.
type running struct {
	*Asked
	estimator    Estimator
	reached      int64
	prepared     int // tasks
	ready, ended bool
	seconds      float64
	heir         question.Question
}

func (q *running) Reached() int64 {
	if q.heir != nil {
		return max(q.reached, q.heir.Reached())
	}
	return q.reached
}

func (q *running) Status() string {
	switch {
	case q.heir != nil:
		return q.heir.Status()
	case q.ended:
		return q.estimator.Status()
	}
	return result.Running
}

// position is the reading of the clock that the work so far has paid for.
func (q *running) position() int64 {
	return min(int64(q.Spent/q.Limit*float64(q.Chains.Steps)), q.Chains.Steps-1)
}

func (q *running) Advance(ctx context.Context, target int64) (err error) {
	if q.heir != nil {
		return q.heir.Advance(ctx, target)
	}
	if q.position() < target {
		began, from := time.Now(), q.position()
		if err = q.task(ctx); err != nil {
			return err
		}
		if q.seconds += time.Since(began).Seconds(); q.ended {
			q.reached = from
			return nil
		}
	}
	q.reached = min(q.position(), target)
	return nil
}

func (q *running) task(ctx context.Context) (err error) {
	switch {
	case !q.ready:
		if q.ready, err = q.estimator.Prepare(ctx); err == nil {
			q.prepared++
		}
	case q.estimator.Status() == result.Running:
		err = q.estimator.Work(ctx)
	}
	if err != nil || !q.ready || q.estimator.Status() == result.Running {
		return err
	}
	return q.end(ctx)
}

func (q *running) end(ctx context.Context) (err error) {
	if b, can := q.estimator.(Bequeather); can {
		q.heir, err = b.Heir(ctx)
	}
	q.ended = err == nil
	return err
}

func (q *running) Answer(s *result.Snapshot) {
	if s.Seconds += q.seconds; q.heir != nil {
		q.heir.Answer(s)
		return
	}
	o := q.Unknown()
	doubt, note := q.estimator.Answer(&o)
	o.Reliable = doubt == nil
	if half := float64(o.High-o.Low) / 2; q.ended && o.Reliable && q.Pinned.Tolerance > 0 && q.Spent > q.Limit/2 {
		if width := half / max(float64(o.Mean), -float64(o.Mean)); width > q.Pinned.Tolerance && width < 1 {
			note = result.Warn("tolerance-not-met", "The budget ran out with %s known to %.2g%%, not %.2g%%. Give steps, to set a larger one.",
				q.Name, 100*width, 100*q.Pinned.Tolerance)
		}
	}
	for _, w := range []*result.Warning{doubt, note} {
		if w != nil && (q.ended || w.Code != Provisional.Code) {
			own := *w
			own.Observable, own.Line = q.Name, cmp.Or(w.Line, q.Question.Span.Line)
			s.Warnings = append(s.Warnings, own)
		}
	}
	s.Observables = append(s.Observables, o)
}

// Provisional is the doubt of an estimate that has too little behind it as yet. It is shown only if the budget ends so.
var Provisional = &result.Warning{Code: "short-run", Message: "The budget ran out before this question had enough samples. Give more steps."}

// Unknown returns the question's row with no estimate.
func (a *Asked) Unknown() result.Observable {
	o := result.Unknown(a.Name)
	if o.Question = string(a.Question.Kind); a.exact != nil {
		o.Exact = new(result.Number(expr.Eval(a.exact, &expr.Point{Params: a.Model.Values()})))
	}
	return o
}

func (q *running) Draw(p *result.Plots) {
	if q.heir != nil {
		q.heir.Draw(p)
	} else {
		q.estimator.Draw(p)
	}
}

func (q *running) Save(d *archive.Draft) {
	x := &Exchange{draft: d}
	Whole(x, &q.prepared)
	q.exchange(x)
	if q.heir != nil {
		q.heir.Save(d)
	}
}

func (q *running) exchange(x *Exchange) {
	Whole(x, &q.reached)
	x.Flag(&q.ended)
	x.Float(&q.Spent, &q.seconds)
	if q.ready {
		q.estimator.Exchange(x)
	}
}

func (q *running) Restore(ctx context.Context, files []*archive.File) (err error) {
	x := &Exchange{file: files[0]}
	Whole(x, &q.prepared)
	for k := 0; k < q.prepared && err == nil && !q.ready; k++ {
		q.ready, err = q.estimator.Prepare(ctx)
	}
	if err != nil {
		return err
	}
	q.exchange(x)
	if x.unsound || len(files) > 1 || !(q.Spent >= 0) || q.ended && q.estimator.Status() == result.Running {
		return files[0].Damaged()
	}
	if q.ended {
		err = q.end(ctx)
	}
	if err == nil && q.heir != nil {
		return q.heir.Restore(ctx, files)
	}
	return err
}

// Decline returns an estimator that has no answer, and says why.
func Decline(reason *result.Warning) Estimator { return declined{reason} }

type declined struct{ reason *result.Warning }

func (declined) Prepare(context.Context) (bool, error) { return true, nil }
func (declined) Work(context.Context) error            { return nil }
func (declined) Status() string                        { return result.Done }
func (declined) Draw(*result.Plots)                    {}
func (declined) Exchange(*Exchange)                    {}

func (d declined) Answer(*result.Observable) (doubt, note *result.Warning) { return d.reason, nil }
