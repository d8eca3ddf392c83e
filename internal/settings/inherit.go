package settings

import (
	"cmp"
	"encoding/json"
	"slices"

	"ergolab/models"
)

// DefaultScheme runs an experiment that names none.
const DefaultScheme = "auto"

// Inherit replaces the name of a built-in model by its text, and fills zero fields from its
// settings. Step settings carry over only to the schemes that they were chosen for.
func Inherit(e Experiment) Experiment {
	entry, found := models.Find(e.Model)
	if !found {
		return e
	}
	e.Model = entry.Text
	var own Experiment
	if len(entry.Settings) == 0 || json.Unmarshal(entry.Settings, &own) != nil {
		return e
	}
	own.Scheme = cmp.Or(own.Scheme, DefaultScheme)
	e.Scheme = cmp.Or(e.Scheme, own.Scheme)
	if len(e.Axes) == 0 {
		e.Axes = own.Axes
	}
	if e.Scheme == own.Scheme || e.Scheme == "decreasing" && own.Scheme == "adaptive" {
		e.Gamma0 = cmp.Or(e.Gamma0, own.Gamma0)
	}
	if e.Scheme == own.Scheme {
		e.P, e.Q, e.Weights = cmp.Or(e.P, own.P), cmp.Or(e.Q, own.Q), cmp.Or(e.Weights, own.Weights)
		e.Cap, e.Delta = cmp.Or(e.Cap, own.Cap), cmp.Or(e.Delta, own.Delta)
		e.Steps, e.Chains, e.Tolerance = cmp.Or(e.Steps, own.Steps), cmp.Or(e.Chains, own.Chains), cmp.Or(e.Tolerance, own.Tolerance)
	}
	if e.H = cmp.Or(e.H, own.H); e.Steps == 0 {
		e.Time = cmp.Or(e.Time, own.Time)
	}
	return e
}

// Keep clears the step settings that are not among those that a scheme reads, so that one experiment
// can be tried with every scheme.
func Keep(e *Experiment, read []string) {
	for name, drop := range map[string]func(){
		"gamma0": func() { e.Gamma0 = 0 }, "p": func() { e.P = nil }, "q": func() { e.Q = nil },
		"weights": func() { e.Weights = "" }, "cap": func() { e.Cap = "" }, "delta": func() { e.Delta = 0 },
		"h": func() { e.H = 0 }, "time": func() { e.Time = 0 },
	} {
		if !slices.Contains(read, name) {
			drop()
		}
	}
}
