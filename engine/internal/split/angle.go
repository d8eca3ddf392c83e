package split

import (
	"math"
	"slices"

	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// A well has its own copy of each angle, which runs from half a turn before its centre to half a turn after.

// HasAngles reports whether a model has any.
func HasAngles(m *model.Model) bool {
	return slices.ContainsFunc(m.States, func(s model.State) bool { return s.Angle })
}

// turns returns what to add to a state, in whole turns of its angles, to bring it nearest to another.
func turns(m *model.Model, x, to []float64) []float64 {
	shift := make([]float64, len(x))
	for i, s := range m.States {
		if s.Angle {
			shift[i] = 2 * math.Pi * math.Round((to[i]-x[i])/(2*math.Pi))
		}
	}
	return shift
}

func shifted(x, by []float64) []float64 {
	y := slices.Clone(x)
	numeric.AddScaled(y, 1, by)
	return y
}

// beside returns the copy of a cloud that is nearest to another.
func (c cloud) beside(m *model.Model, other cloud) cloud {
	if !HasAngles(m) {
		return c
	}
	shift, samples := turns(m, c.centre, other.centre), slices.Clone(c.samples)
	for k, x := range samples {
		samples[k] = shifted(x, shift)
	}
	return cloud{samples, shifted(c.centre, shift), c.spread}
}
