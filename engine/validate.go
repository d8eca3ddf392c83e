package engine

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/scheme"
	"ergolab/internal/settings"
)

// maxNumbers bounds what a run holds in memory, at about 320 MB.
const maxNumbers = 40_000_000

var laws = map[string]noise.Law{"gaussian": noise.Gaussian, "sign": noise.Sign, "three-point": noise.ThreePoint}

// validateTogether checks the settings, with their defaults, against each other and the model.
func validateTogether(e Experiment, method *scheme.Method, m *model.Model) error {
	var c settings.Complaints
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
	if method.Order == 2 && e.Noise == "sign" {
		c.Add("noise", "Use gaussian or three-point noise.", "±1 noise has the wrong fourth moment for %s, a scheme of order 2.", method.Name)
	}
	if method.MaxStates > 0 && len(states) > method.MaxStates {
		c.Add("scheme", "Use an explicit scheme, such as auto or tamed.",
			"%s is limited to %d states, and this model has %d.", method.Name, method.MaxStates, len(states))
	}
	if e.Starts == "apart" && !method.Automatic {
		c.Add("starts", "Use the auto scheme, or leave starts out.", "Only auto starts its chains apart.")
	}
	if e.Q != nil && e.Weights == "step" {
		c.Add("q", "Leave out one of them.", "q sets weights n^(−q), but weights is \"step\".")
	}
	if e.Steps > settings.MaxSteps {
		c.Add("time", "Use a larger h or a shorter time.", "A time of %g at h = %g is beyond the limit of %g steps.", e.Time, e.H, settings.MaxSteps)
	} else if e.Time > 0 && e.Steps != stepsTo(e.Time, e.H) {
		c.Add("time", "Give two of steps, h and time, not all three.", "%d steps of h = %g do not make a time of %g.", e.Steps, e.H, e.Time)
	}
	if e.Burn != nil && e.Steps > 0 && *e.Burn >= e.Steps {
		c.Add("burn", "Take more steps, or drop fewer.", "Dropping %d steps of %d leaves none.", *e.Burn, e.Steps)
	}
	if perChain := 2*len(states) + 100*(1+len(m.Observables)); e.Chains*perChain > maxNumbers {
		c.Add("chains", fmt.Sprintf("Use at most %d chains for this model, or observe less.", maxNumbers/perChain),
			"%d chains would exceed the limit of %d numbers in memory.", e.Chains, maxNumbers)
	}
	return c.Err()
}

func stateNames(m *model.Model) []string {
	names := make([]string, len(m.States))
	for i, s := range m.States {
		names[i] = s.Name
	}
	return names
}

// axesNamed returns the states with the given names, or the first three.
func axesNamed(m *model.Model, names []string) ([]int, error) {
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
