package engine

import (
	"ergolab/internal/diag"
	"ergolab/internal/settings"
)

// Experiment says what to run. Only Model is required: a zero field takes the default
// of the built-in model, if there is one, or else of the scheme.
type Experiment = settings.Experiment

// InputError is the error for a bad model or setting: one or more problems, each with
// its place, cause and remedy. Find it with errors.As.
type InputError = diag.Problems

// Problem is one fault in a model or a setting.
type Problem = diag.Problem

// Scheme describes a way of stepping.
type Scheme struct {
	Name    string `json:"name"`
	Title   string `json:"title"`
	Summary string `json:"summary"`
	// Order is the weak order.
	Order int `json:"order"`
	// Settings lists the JSON names of the step settings that it reads: some of gamma0,
	// p, q, weights, cap, delta, h and time.
	Settings []string `json:"settings"`
}
