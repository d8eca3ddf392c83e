package engine

import (
	"cmp"
	"slices"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/theory"
)

// Report says whether the paper's theorems cover an experiment, in sentences that are
// ready to show. A pass is numerical evidence, not a proof.
type Report = theory.Report

// Condition is one hypothesis of the theorems, and what the search found.
type Condition = theory.Condition

// Constant is an estimate of one of the paper's constants.
type Constant = theory.Constant

// Check tests the paper's hypotheses on a model by numerical search, without stepping. The
// theorems are about the adaptive scheme, so for any other it tests the steps and the cap
// that the adaptive scheme would take. A condition that fails is no error: only bad input is.
func Check(e Experiment) (Report, error) {
	s, err := resolve(e)
	if err != nil {
		return Report{}, err
	}
	if s.Model.HasEvents() { // which no theorem covers, and the adaptive scheme may refuse
		return theory.Check(s.Model, theory.Scheme{}), nil
	}
	var notes []string
	if asked := s.Settings.Scheme; asked != provenScheme || s.Settings.Cap == "scaled" {
		if asked == provenScheme {
			notes = append(notes, "The theorems do not treat the scaled cap, so the model's own, or else the natural cap, was tested.")
		} else {
			notes = append(notes, "The theorems are about the adaptive scheme, and say nothing of "+asked+
				", which this experiment uses. The steps and the cap tested are those that adaptive would take.")
		}
		if e.Scheme = provenScheme; e.Cap == "scaled" {
			e.Cap, e.Delta = "", 0
		}
		e.Steps, e.Tolerance, e.Burn, e.Estimator, e.Scale = 0, 0, nil, "", nil // these may suit only the other scheme
		if s, err = resolveDespiteQuestions(e); err != nil {
			return Report{}, err
		}
	}
	e = s.Settings
	scheme := theory.Scheme{P: *e.P, Q: *cmp.Or(e.Q, e.P), Reach: e.Gamma0, Gaussian: e.Noise == "gaussian", Cap: s.Cap(), Notes: notes}
	if e.Cap == "hamiltonian" {
		scheme.Reach = 0
	}
	if e.Weights == "step" {
		scheme.Notes = append(scheme.Notes, "The paper's weights are not random. Weights by actual step equal γ_n once the cap has let go, so they were tested as q = p.")
	}
	return theory.Check(s.Model, scheme), nil
}

// resolveDespiteQuestions resolves an experiment as if its model asked for stationary means alone.
// The adaptive scheme refuses other questions, but the theorems' hypotheses are about the equations.
func resolveDespiteQuestions(e Experiment) (*recipe.Setup, error) {
	var all []model.Observable
	e.Range = nil // it may name a question
	s, err := recipe.Resolve(e, recipes, func(e Experiment) (*model.Model, error) {
		m, err := loadModel(e)
		if err == nil {
			all = m.Observables
			m.Observables = slices.DeleteFunc(slices.Clone(all), func(o model.Observable) bool { return o.Question != nil })
		}
		return m, err
	})
	if err == nil {
		s.Model.Observables = all
	}
	return s, err
}

const provenScheme = "adaptive"
