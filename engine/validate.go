package engine

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/scheme"
	"ergolab/internal/suggest"
)

const (
	maxSteps   = 1e15
	maxChains  = 100_000
	maxSeed    = 1 << 53
	maxWorkers = 1024
	// maxNumbers bounds what a run holds in memory, at about 320 MB.
	maxNumbers = 40_000_000
)

var laws = map[string]noise.Law{"gaussian": noise.Gaussian, "sign": noise.Sign, "three-point": noise.ThreePoint}

// complaints collects what is wrong with the settings.
type complaints struct{ problems InputError }

func (c *complaints) add(setting, remedy, format string, arguments ...any) {
	c.problems = append(c.problems, Problem{Code: "bad-setting", Setting: setting, Message: fmt.Sprintf(format, arguments...), Remedy: remedy})
}

func (c *complaints) err() error {
	if len(c.problems) == 0 {
		return nil
	}
	return c.problems
}

func complaint(setting, remedy, format string, arguments ...any) error {
	var c complaints
	c.add(setting, remedy, format, arguments...)
	return c.problems
}

func (c *complaints) oneOf(setting, value, kind string, choices []string) {
	if value == "" || slices.Contains(choices, value) {
		return
	}
	remedy := "Choose from " + strings.Join(choices[:min(len(choices), 12)], ", ") + "."
	if near := suggest.Closest(value, choices); near != "" {
		remedy = fmt.Sprintf("Did you mean %s? %s", near, remedy)
	}
	c.add(setting, remedy, "There is no %s called %.60q.", kind, value)
}

func (c *complaints) positive(setting string, value float64, example string) {
	if value < 0 || !numeric.Finite(value) {
		c.add(setting, "Give a number above 0, such as "+example+".", "%s must be positive, but is %g.", setting, value)
	}
}

func (c *complaints) within(setting string, value, low, high float64) {
	if !(value >= low && value <= high) {
		c.add(setting, fmt.Sprintf("Give a number from %.16g to %.16g.", low, high), "%s is %.16g, which is outside its limits.", setting, value)
	}
}

// validate checks each setting by itself, whether or not the scheme reads it.
func validate(e Experiment) error {
	var c complaints
	var names []string
	for _, m := range scheme.Methods {
		names = append(names, m.Name)
	}
	c.oneOf("scheme", e.Scheme, "scheme", names)
	c.oneOf("noise", e.Noise, "noise", slices.Sorted(maps.Keys(laws)))
	c.oneOf("weights", e.Weights, "kind of weights", []string{"schedule", "step"})
	c.oneOf("estimator", e.Estimator, "estimator", []string{"average", "ensemble"})
	c.oneOf("starts", e.Starts, "way of starting", []string{"apart", "same"})
	c.positive("gamma0", e.Gamma0, "0.5")
	c.positive("delta", e.Delta, "0.1")
	c.positive("h", e.H, "0.01")
	c.positive("time", e.Time, "100")
	if !(e.Tolerance >= 0 && e.Tolerance < 1) {
		c.add("tolerance", "For one per cent, write 1% or 0.01.", "tolerance is a part of the mean, between 0 and 1, but is %g.", e.Tolerance)
	}
	for _, count := range []struct {
		setting     string
		value, most float64
	}{{"steps", float64(e.Steps), maxSteps}, {"chains", float64(e.Chains), maxChains}, {"workers", float64(e.Workers), maxWorkers}} {
		if count.value != 0 {
			c.within(count.setting, count.value, 1, count.most)
		}
	}
	if e.Seed != nil {
		c.within("seed", float64(*e.Seed), 0, maxSeed)
	}
	if e.Burn != nil {
		c.within("burn", float64(*e.Burn), 0, maxSteps)
	}
	if e.P != nil {
		c.within("p", *e.P, 0, 1)
	}
	if e.Q != nil {
		c.within("q", *e.Q, -4, 1)
	}
	for _, name := range slices.Sorted(maps.Keys(e.Scale)) {
		if spread := e.Scale[name]; !(spread > 0 && numeric.Finite(spread)) {
			c.add("scale", "Give about the state's standard deviation.", "The scale of %.60s must be positive, but is %g.", name, spread)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.Range)) {
		if r := e.Range[name]; !(r[0] < r[1] && numeric.Finite(r[1]-r[0])) {
			c.add("range", "Give the low end first.", "The range of %.60s, from %g to %g, is empty or endless.", name, r[0], r[1])
		}
	}
	return c.err()
}

// validateTogether checks the settings, with their defaults, against each other and the model.
func validateTogether(e Experiment, method *scheme.Method, m *model.Model) error {
	var c complaints
	states, all := stateNames(m), stateNames(m)
	for _, f := range m.Observables {
		all = append(all, f.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(e.Scale)) {
		c.oneOf("scale", name, "state", states)
	}
	for _, name := range slices.Sorted(maps.Keys(e.Range)) {
		c.oneOf("range", name, "state or observable", all)
	}
	if method.Order == 2 && e.Noise == "sign" {
		c.add("noise", "Use gaussian or three-point noise.", "±1 noise has the wrong fourth moment for %s, a scheme of order 2.", method.Name)
	}
	if method.MaxStates > 0 && len(states) > method.MaxStates {
		c.add("scheme", "Use an explicit scheme, such as auto or tamed.",
			"%s is limited to %d states, and this model has %d.", method.Name, method.MaxStates, len(states))
	}
	if e.Starts == "apart" && !method.Automatic {
		c.add("starts", "Use the auto scheme, or leave starts out.", "Only auto starts its chains apart.")
	}
	if e.Q != nil && e.Weights == "step" {
		c.add("q", "Leave out one of them.", "q sets weights n^(−q), but weights is \"step\".")
	}
	if e.Steps > maxSteps {
		c.add("time", "Use a larger h or a shorter time.", "A time of %g at h = %g is beyond the limit of %g steps.", e.Time, e.H, maxSteps)
	} else if e.Time > 0 && e.Steps != stepsTo(e.Time, e.H) {
		c.add("time", "Give two of steps, h and time, not all three.", "%d steps of h = %g do not make a time of %g.", e.Steps, e.H, e.Time)
	}
	if e.Burn != nil && e.Steps > 0 && *e.Burn >= e.Steps {
		c.add("burn", "Take more steps, or drop fewer.", "Dropping %d steps of %d leaves none.", *e.Burn, e.Steps)
	}
	if perChain := 2*len(states) + 100*(1+len(m.Observables)); e.Chains*perChain > maxNumbers {
		c.add("chains", fmt.Sprintf("Use at most %d chains for this model, or observe less.", maxNumbers/perChain),
			"%d chains would exceed the limit of %d numbers in memory.", e.Chains, maxNumbers)
	}
	return c.err()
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
	var c complaints
	var axes []int
	for i, name := range names {
		c.oneOf("axes", name, "state", states)
		if name == "" || i >= 3 || slices.Contains(names[:i], name) {
			c.add("axes", "Name one, two or three different states.", "The axes %.100q will not do.", strings.Join(names, ", "))
			break
		}
		axes = append(axes, slices.Index(states, name))
	}
	return axes, c.err()
}
