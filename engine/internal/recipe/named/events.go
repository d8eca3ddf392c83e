package named

import (
	"slices"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/result"
	"ergolab/internal/settings"
)

// checkEvents refuses what a named scheme cannot do with events and questions. It tests thresholds
// at the ends of its steps, and makes at most one jump in each.
func (m method) checkEvents(s *recipe.Setup, c *settings.Complaints) {
	e, states := s.Settings, s.Model.States
	random := func(e model.Event) bool { return e.Rate != nil || len(e.Draws) > 0 }
	switch {
	case slices.ContainsFunc(states, func(s model.State) bool { return s.Count }):
		c.Add("scheme", "Use the auto scheme, or add the line `langevin` to step their chemical Langevin equation.",
			"Reactions are simulated exactly, which %s cannot do.", e.Scheme)
	case s.Model.HasQuestions() && !m.Constant:
		c.Add("scheme", "Use the auto scheme, or one with a constant step such as euler.",
			"The decreasing steps of %s suit only a stationary mean, and the model asks for more.", e.Scheme)
	case e.Noise != "gaussian" && slices.ContainsFunc(s.Model.Events, random):
		c.Add("noise", "Leave noise out.", "Random jumps need Gaussian noise, and not %s.", e.Noise)
	}
	tested := slices.ContainsFunc(s.Model.Events, func(e model.Event) bool { return e.Threshold != nil }) ||
		slices.ContainsFunc(s.Model.Observables, func(o model.Observable) bool { return o.Question != nil && o.Question.Target != nil })
	if tested && s.Model.Noises > 0 {
		s.Notes = append(s.Notes, *result.Warn("plain-threshold", "%s tests a condition only at the ends of its steps, and misses the crossings "+
			"that return within one. That is a bias of order √h, which no interval here includes. The auto scheme removes it.", e.Scheme))
	}
}
