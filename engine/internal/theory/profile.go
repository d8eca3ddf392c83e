package theory

import (
	"math"
	"slices"

	"ergolab/engine/internal/numeric"
)

// profile is the outcome of a search.
type profile struct {
	search *search
	// spheres holds the maximum on each sphere, as far out as rounding and overflow allow.
	spheres []sample
	peak    sample // the largest value anywhere
}

// A trend compares the outermost spheres, this many of them, with as many before.
const window = 2

// compact reports whether the function depends on no unbounded state.
func (p profile) compact() bool { return len(p.search.radial) == 0 }

// ends returns the largest values on the outermost spheres, and on those before them.
// Both are 0 if all was rounding error.
func (p profile) ends() (before, last sample) {
	n := len(p.spheres)
	if n < 2*window {
		return sample{y: p.peak.y}, sample{y: p.peak.y}
	}
	return better(p.spheres[n-4], p.spheres[n-3]), better(p.spheres[n-2], p.spheres[n-1])
}

// nearby returns the maximum on the sphere of radius 1.
func (p profile) nearby() float64 {
	for k, on := range p.spheres {
		if radiusOf(k) == 1 {
			return on.value
		}
	}
	return p.peak.value
}

// A change by this factor between the two windows is a trend. Growth like log r makes it.
const trend = 1.1

// bounded reports whether the function seems bounded above.
func (p profile) bounded() bool {
	before, last := p.ends()
	return !math.IsInf(p.peak.value, 1) && (last.value <= 0 || last.value <= trend*before.value)
}

// witness returns a point on the innermost sphere from which on all are bad, but not one
// so close in that it shows nothing.
func (p profile) witness(bad func(value float64) bool) (x []float64, value float64) {
	for k, on := range slices.Backward(p.spheres) {
		if !bad(on.value) || k < len(p.spheres)-1 && radiusOf(k) < 64 {
			break
		}
		p.peak = on
	}
	return p.summit(bad)
}

// summit returns the peak, with as few digits as keep it bad and its value much the same.
func (p profile) summit(bad func(value float64) bool) (x []float64, value float64) {
	exact := p.search.place(p.peak.y)
	x = make([]float64, len(exact))
	for digits := 3; digits <= 17; digits++ {
		for i, v := range exact {
			a := p.search.axes[i]
			if x[i] = a.Clamp(numeric.Rounded(v, digits)); math.Abs(v) < a.unit*math.Pow10(-digits) {
				x[i] = a.Clamp(0)
			}
		}
		value = p.search.objective.Value(x)
		if (bad(value) || !bad(p.peak.value)) && (value >= p.peak.value || p.peak.value-value <= 0.01*math.Abs(p.peak.value)) {
			return x, value
		}
	}
	return slices.Clone(exact), p.peak.value
}
