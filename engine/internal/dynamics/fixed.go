package dynamics

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"ergolab/engine/internal/numeric"
)

// FixedPoint is a place where the drift vanishes.
type FixedPoint struct {
	At series `json:"at"` // by state
	// Stability is "stable", "unstable", "saddle", or "neutral" where the linear terms cannot tell.
	Stability string `json:"stability"`
	// Kind is in words, such as "stable spiral".
	Kind string `json:"kind"`
	// Growth and Frequency are the real and the imaginary part of the Jacobian's rightmost eigenvalue.
	Growth    number `json:"growth"`
	Frequency number `json:"frequency"`
	// Potential is its value there, for one state.
	Potential number `json:"potential"`
}

// seeds is the number of starts of Newton's method along each side, by the number of states.
var seeds = [3]int{1: 256, 2: 20}

// roots returns the fixed points that lie in a region, in order.
func (f *field) roots(r Region) (roots []point) {
	var typical, gap point
	starts := r.middles(seeds[len(r)])
	for k, in := range r {
		var speeds []float64
		for _, x := range starts {
			if speed := math.Abs(f.at(x)[k]); numeric.Finite(speed) {
				speeds = append(speeds, speed)
			}
		}
		if slices.Sort(speeds); len(speeds) > 0 {
			typical[k], gap[k] = speeds[len(speeds)/2], 1e-5*(in.High-in.Low)
		}
	}
	for _, x := range starts {
		x, found := f.newton(x, r)
		b := f.at(x)
		known := slices.ContainsFunc(roots, func(y point) bool { return f.apart(0, x, y) <= gap[0] && f.apart(1, x, y) <= gap[1] })
		if found && !known && r.holds(x) && math.Abs(b[0]) <= 1e-7*typical[0] && math.Abs(b[1]) <= 1e-7*typical[1] {
			roots = append(roots, x)
		}
	}
	slices.SortFunc(roots, func(a, b point) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	return roots
}

func (f *field) apart(k int, x, y point) float64 {
	if k < len(f.States) && f.States[k].Angle {
		return math.Abs(math.Remainder(x[k]-y[k], 2*math.Pi))
	}
	return math.Abs(x[k] - y[k])
}

// newton takes enough steps for a root of order five, at which it gains only a fifth each time.
func (f *field) newton(x point, r Region) (root point, found bool) {
	for range 120 {
		b, j := f.at(x), f.evaluate(f.jacobian, x)
		step := point{b[0] / j[0]}
		if determinant := j[0]*j[3] - j[1]*j[2]; len(r) == 2 {
			step = point{(j[3]*b[0] - j[1]*b[1]) / determinant, (j[0]*b[1] - j[2]*b[0]) / determinant}
		}
		if b == (point{}) {
			step = b
		}
		length := 0.0
		for k, in := range r {
			length = max(length, math.Abs(step[k])/(in.High-in.Low))
		}
		if !numeric.Finite(length) {
			return x, false
		}
		for k, in := range r {
			if x[k] -= step[k] / max(1, 4*length); f.States[k].Angle {
				x[k] = math.Remainder(x[k], 2*math.Pi)
			}
			if x[k] = f.Domain[k].Clamp(x[k]); length < 1e-11 && math.Abs(x[k]) < 1e-9*(in.High-in.Low) {
				x[k] = 0
			}
		}
		if length < 1e-11 {
			return x, true
		}
	}
	return x, false
}

func (f *field) classify(x point) FixedPoint {
	rates := f.eigenvalues(x)
	first, last := rates[0], rates[len(rates)-1]
	small := 1e-7 * max(cmplx.Abs(first), cmplx.Abs(last), 1e-3*f.units.Rate)
	p := FixedPoint{Growth: number(real(first)), Frequency: number(imag(first)), Potential: number(math.NaN())}
	for k := range f.States {
		p.At = append(p.At, number(x[k]))
	}
	shape := "node"
	switch {
	case len(rates) == 1:
		shape = "point"
	case imag(first) > small:
		shape = "spiral"
	}
	switch {
	case real(first) < -small:
		p.Stability, p.Kind = "stable", "stable "+shape
	case real(first) > small && real(last) < -small:
		p.Stability, p.Kind = "saddle", "saddle"
	case real(first) > small:
		p.Stability, p.Kind = "unstable", "unstable "+shape
	case shape == "spiral":
		p.Stability, p.Kind = "neutral", "centre"
	default:
		p.Stability, p.Kind = "neutral", "degenerate point"
	}
	if gap := 1e-3 * f.units.Sizes[0]; len(rates) == 1 && p.Stability == "neutral" {
		// In one state the drift on either side settles it, as for −x³.
		if left, right := f.at(point{x[0] - gap})[0], f.at(point{x[0] + gap})[0]; left > 0 && right < 0 {
			p.Stability, p.Kind = "stable", "stable point"
		} else if left < 0 && right > 0 {
			p.Stability, p.Kind = "unstable", "unstable point"
		}
	}
	return p
}
