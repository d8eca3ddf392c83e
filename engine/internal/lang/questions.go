package lang

import (
	"fmt"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// question returns what an observable asks, and the function that it asks it of. The question is
// nil where the answer is a stationary mean after all.
func (b *builder) question(e *syntax.Expr) (value, *model.Question) {
	q := &model.Question{Kind: model.QuestionKind(e.Name), Span: b.Span(e.Range)}
	f := scalar(b.g.Const(0))
	switch q.Kind {
	case model.Passage, model.Before:
		if q.Target = b.boundary(e.Args[0], nil); q.Kind == model.Before {
			q.Rival = b.boundary(e.Args[1], nil)
		}
		f = scalar(b.g.Indicator(q.Target.Holds))
	case model.At, model.Autocorrelation, model.Spectrum:
		what, at := "The time", e.Args[1].Range
		if q.Kind != model.At {
			what = map[model.QuestionKind]string{model.Autocorrelation: "The lag", model.Spectrum: "The frequency"}[q.Kind]
		}
		f, q.Argument = b.eval(e.Args[0], nil), b.uniform(b.scalar(e.Args[1], nil), at, what)
		if v := b.number(q.Argument); !finite(v) || v < 0 && q.Kind != model.Spectrum {
			b.Fail(at, "range", fmt.Sprintf("%s is %v.", what, v), "Give a finite number that is not negative.")
		}
	case model.Rate:
		return b.eventRate(e.Args[0], q)
	}
	return f, q
}

// eventRate asks how often the events of one name fire. In the chemical Langevin equation nothing
// fires, and a reaction's rate is the mean of its propensity.
func (b *builder) eventRate(label *syntax.Expr, q *model.Question) (value, *model.Question) {
	b.charge((len(b.Model.Events) + len(b.propensities)) / 8)
	for i, e := range b.Model.Events {
		if e.Name == label.Name {
			q.Events = append(q.Events, i)
		}
	}
	var rates []*expr.Node
	for _, p := range b.propensities {
		if p.name == label.Name {
			rates = append(rates, p.rate)
		}
	}
	switch {
	case rates != nil:
		q = nil
	case q.Events == nil && !b.Failed():
		b.Fail(label.Range, "index", "The family of events "+b.Quote(label.Range)+" has no member: its range is empty.", "Make the upper end at least the lower end.")
	}
	return scalar(b.total(rates)), q
}
