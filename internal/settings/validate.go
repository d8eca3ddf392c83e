package settings

import (
	"maps"
	"slices"
)

// The limits of a run.
const (
	MaxSteps   = 1e15
	MaxChains  = 100_000
	maxSeed    = 1 << 53
	maxWorkers = 1024
)

// Validate checks each setting by itself, whether or not the scheme reads it.
func Validate(e Experiment, schemes []string) error {
	var c Complaints
	c.OneOf("scheme", e.Scheme, "scheme", schemes)
	c.OneOf("noise", e.Noise, "noise", []string{"gaussian", "sign", "three-point"})
	c.OneOf("weights", e.Weights, "kind of weights", []string{"schedule", "step"})
	c.OneOf("estimator", e.Estimator, "estimator", []string{"average", "ensemble"})
	c.OneOf("starts", e.Starts, "way of starting", []string{"apart", "same"})
	c.positive("gamma0", e.Gamma0, "0.5")
	c.positive("delta", e.Delta, "0.1")
	c.positive("h", e.H, "0.01")
	c.positive("time", e.Time, "100")
	if !(e.Tolerance >= 0 && e.Tolerance < 1) {
		c.Add("tolerance", "For one per cent, write 1% or 0.01.", "tolerance is a part of the mean, between 0 and 1, but is %g.", e.Tolerance)
	}
	for _, count := range []struct {
		setting     string
		value, most float64
	}{{"steps", float64(e.Steps), MaxSteps}, {"chains", float64(e.Chains), MaxChains}, {"workers", float64(e.Workers), maxWorkers}} {
		if count.value != 0 {
			c.within(count.setting, count.value, 1, count.most)
		}
	}
	if e.Seed != nil {
		c.within("seed", float64(*e.Seed), 0, maxSeed)
	}
	if e.Burn != nil {
		c.within("burn", float64(*e.Burn), 0, MaxSteps)
	}
	if e.P != nil {
		c.within("p", *e.P, 0, 1)
	}
	if e.Q != nil {
		c.within("q", *e.Q, -4, 1)
	}
	for _, name := range slices.Sorted(maps.Keys(e.Scale)) {
		if spread := e.Scale[name]; !(spread > 0 && finite(spread)) {
			c.Add("scale", "Give about the state's standard deviation.", "The scale of %.60s must be positive, but is %g.", name, spread)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.Range)) {
		if r := e.Range[name]; !(r[0] < r[1] && finite(r[1]-r[0])) {
			c.Add("range", "Give the low end first.", "The range of %.60s, from %g to %g, is empty or endless.", name, r[0], r[1])
		}
	}
	return c.Err()
}
