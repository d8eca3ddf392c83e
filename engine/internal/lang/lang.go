// Package lang turns model text into a model.Model.
//
// Package syntax reads the text. This package then evaluates it symbolically: a value is a
// number, a vector or a matrix whose entries are nodes of the expression graph, each of
// which may carry terms in dt and the noises. Families, sums, functions, derivatives and
// linear solves are all expanded here, and what remains of each equation is its drift and
// its row of σ. Correlations and the Stratonovich correction are folded in last, so the
// rest of the engine sees only Itô equations with independent noises.
//
// Nothing depends on the order of a map, so one text always gives one graph.
package lang

import (
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// The limits on what a text may expand to. Package syntax has those on the text itself.
const (
	MaxStates      = 10_000
	MaxNoises      = 20_000
	MaxObservables = 100
	MaxEvents      = 20_000
	MaxDraws       = 1000      // of one event
	MaxOrder       = 12        // molecules of one species under mass action
	MaxRange       = 100_000   // values of one index, and members of one family
	MaxEntries     = 250_000   // of one matrix
	MaxDepth       = 130       // expressions and calls inside one another, once expanded
	MaxWork        = 2_000_000 // steps of expansion
	// MaxOperations leaves half of the graph for the scheme.
	MaxOperations = expr.MaxNodes / 2
)

// Options holds the settings that override parts of the text.
type Options struct {
	// Set gives values to parameters, and Start to states, under any spelling of their names.
	Set, Start map[string]float64
	// Lyapunov and Cap, if not empty, are expressions that replace those lines.
	Lyapunov, Cap string
}

// Reading is a model together with what is needed to show it as it was written.
type Reading struct {
	Model *model.Model
	File  *syntax.File
	// Defaults holds each parameter's value in the text.
	Defaults []float64
	// Names gives the name of each node that is the value of a named expression.
	Names map[*expr.Node]string
	// Observed holds each observable's expression, or nil if the text has none for it alone.
	Observed []*syntax.Expr

	// With corr lines, these are σ and ρ before the one is folded into the other.
	sigma, rho [][]model.Term
}

// Parse reads a model. Its error is a diag.Problems.
func Parse(text string, options Options) (*model.Model, error) {
	reading, err := Read(text, options)
	if err != nil {
		return nil, err
	}
	return reading.Model, nil
}

// Read is Parse, keeping the syntax.
func Read(text string, options Options) (*Reading, error) {
	var overrides []syntax.Override
	for _, o := range []syntax.Override{{Role: syntax.Lyapunov, Text: options.Lyapunov}, {Role: syntax.Cap, Text: options.Cap}} {
		if o.Text != "" {
			overrides = append(overrides, o)
		}
	}
	file := syntax.Parse(text, overrides...)
	// A parameter is found to be a size only when it is used as one. Then its value must
	// stand in every expression, so the build starts again.
	shared := &progress{structural: map[*syntax.Symbol]bool{}}
	for {
		b := newBuilder(file, options, shared)
		if expr.Bounded(b.build) != nil {
			b.reportOperations()
		}
		if file.Failed() {
			return nil, file.Err()
		}
		if !b.resized {
			b.Model.Language = file.Language
			return &b.Reading, nil
		}
	}
}
