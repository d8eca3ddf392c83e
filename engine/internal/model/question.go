package model

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/internal/diag"
)

// QuestionKind is what a question asks, spelt as in model text.
type QuestionKind string

// The kinds of question, and the fields that each one uses. f is the observable's Value.
const (
	Passage          QuestionKind = "passage"           // the mean time from the start until Target first holds
	Before           QuestionKind = "before"            // the probability that Target holds before Rival does
	At               QuestionKind = "at"                // E f(X_t) from the start, at t = Argument ≥ 0
	Rate             QuestionKind = "rate"              // how often Events fire in the long run, all together
	Autocorrelation  QuestionKind = "autocorrelation"   // of f, at the lag Argument ≥ 0
	Spectrum         QuestionKind = "spectrum"          // of f, at the angular frequency Argument
	LyapunovExponent QuestionKind = "lyapunov_exponent" // the largest
)

// Question is what an observable asks for in place of a stationary mean. The observable's Value
// is the indicator of Target for Passage and Before, and 0 for Rate and LyapunovExponent.
type Question struct {
	Kind          QuestionKind
	Span          diag.Span
	Target, Rival *Condition
	Argument      *expr.Node // of parameters alone, and finite
	Events        []int      // indices in Model.Events
}

// HasQuestions reports whether any observable asks for something other than a stationary mean.
func (m *Model) HasQuestions() bool {
	return slices.ContainsFunc(m.Observables, func(o Observable) bool { return o.Question != nil })
}
