package main

import (
	"cmp"

	"ergolab/engine"
)

// family is some cases of one kind. Each has a file of its own, family_NAME.go, that calls register.
type family struct {
	name string
	// seeds is how often the gate runs each case. Keep a family under two minutes of one core.
	seeds int
	cases []answer
}

// answer is a model whose first observable has a known value, which was not found by this engine.
type answer struct {
	name, text string
	truth      float64
	// settings are laid under the model and the seed. The scheme is auto unless they name one.
	settings engine.Experiment
	// hard lets the engine mark runs unreliable, or give wide intervals. It still may not be wrong.
	hard bool
}

var families []family

func register(f family) { families = append(families, f) }

func (k answer) experiment(seed int64, tolerance float64) engine.Experiment {
	e := k.settings
	e.Model, e.Seed, e.Scheme = k.text, &seed, cmp.Or(e.Scheme, "auto")
	if e.Steps == 0 && e.Time == 0 {
		e.Tolerance = cmp.Or(e.Tolerance, tolerance)
	}
	return e
}
