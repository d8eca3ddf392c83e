package recipe

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/scheme"
	"ergolab/internal/settings"
)

// maxNumbers bounds what a run holds in memory, at about 320 MB.
const maxNumbers = 40_000_000

// checkTogether checks the settings, with their defaults, against each other and the model.
func (s *Setup) checkTogether(c *settings.Complaints) {
	e, m := s.Settings, s.Model
	states, all := stateNames(m), stateNames(m)
	for _, f := range m.Observables {
		all = append(all, f.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(e.Scale)) {
		c.OneOf("scale", name, "state", states)
	}
	for _, name := range slices.Sorted(maps.Keys(e.Range)) {
		c.OneOf("range", name, "state or observable", all)
	}
	if e.Burn != nil && e.Steps > 0 && *e.Burn >= e.Steps {
		c.Add("burn", "Take more steps, or drop fewer.", "Dropping %d steps of %d leaves none.", *e.Burn, e.Steps)
	}
	if perChain := 2*len(states) + 100*(1+len(m.Observables)); e.Chains*perChain > maxNumbers {
		c.Add("chains", fmt.Sprintf("Use at most %d chains for this model, or observe less.", maxNumbers/perChain),
			"%d chains would exceed the limit of %d numbers in memory.", e.Chains, maxNumbers)
	}
}

// CheckMethod adds what a method cannot do.
func (s *Setup) CheckMethod(method *scheme.Method, c *settings.Complaints) {
	if method.FourthMoment && s.Settings.Noise == "sign" {
		c.Add("noise", "Use gaussian or three-point noise.", "±1 noise has the wrong fourth moment for %s, a scheme of order 2.", s.Settings.Scheme)
	}
	if method.Mechanical && scheme.Positions(s.Model) == nil {
		c.Add("scheme", "Write the model as dq = p dt, dp = (force − friction·p) dt + noise, or use the auto scheme.",
			"%s needs as many positions as momenta, with no walls, and a noise on the momenta that does not depend on them.", method.Name)
	}
	if method.MaxStates > 0 && len(s.Model.States) > method.MaxStates {
		c.Add("scheme", "Use an explicit scheme, such as auto or tamed.",
			"%s is limited to %d states, and this model has %d.", s.Settings.Scheme, method.MaxStates, len(s.Model.States))
	}
}

func stateNames(m *model.Model) []string {
	names := make([]string, len(m.States))
	for i, s := range m.States {
		names[i] = s.Name
	}
	return names
}

// AxesNamed returns the states with the given names, or the first three.
func AxesNamed(m *model.Model, names []string) ([]int, error) {
	states := stateNames(m)
	if len(names) == 0 {
		names = states[:min(len(states), 3)]
	}
	var c settings.Complaints
	var axes []int
	for i, name := range names {
		c.OneOf("axes", name, "state", states)
		if name == "" || i >= 3 || slices.Contains(names[:i], name) {
			c.Add("axes", "Name one, two or three different states.", "The axes %.100q will not do.", strings.Join(names, ", "))
			break
		}
		axes = append(axes, slices.Index(states, name))
	}
	return axes, c.Err()
}
