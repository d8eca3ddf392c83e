package pilot

import (
	"cmp"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/sim"
)

// Field evaluates the model's coefficients at points, and measures how fast they act.
// Every measure is a rate, made with the states in units of their spreads, so none depends
// on the units that the model is written in.
type Field struct {
	*sim.Machine
	drifts, noises *expr.Tape
	// At holds the time at which they are evaluated.
	At expr.Point
	// Low and High are the walls of each state.
	Low, High []float64
	// Driving, if set, lists the states whose decay counts as damping. That of a filter damps nothing else.
	Driving []int
	random  noise.Stream
	draws   int64
}

// NewField prepares to evaluate a machine's model.
func NewField(m *sim.Machine) *Field {
	f := &Field{Machine: m, drifts: expr.NewTape(m.Model.Drift()...), noises: expr.NewTape(m.Model.Coefficients()...)}
	f.At = expr.Point{Params: m.Model.Values(), Vars: make([]float64, m.Layout.States)}
	f.random = noise.Stream{Key: noise.NewKey(m.Seed, uint8(sim.ForPilot), -1)}
	for i := range m.Model.States {
		low, high := m.Model.States[i].Walls(&f.At)
		f.Low, f.High = append(f.Low, low), append(f.High, high)
	}
	return f
}

// Normals returns fresh Gaussian variates.
func (f *Field) Normals(count int) []float64 {
	u := make([]float64, count)
	for i := range u {
		f.draws++
		f.random.Draw(u[i:i+1], f.draws)
	}
	return u
}

// Place returns x as the model's expressions see it. The point is good until the next call.
func (f *Field) Place(x []float64) *expr.Point {
	for i, s := range f.Model.States {
		v := x[i]
		if !s.Angle {
			v = min(max(v, f.Low[i]), f.High[i])
		}
		if s.Positive {
			v = max(v, 0)
		}
		f.At.Vars[i] = v
	}
	return &f.At
}

// Drift returns b(x).
func (f *Field) Drift(x []float64) []float64 { return slices.Clone(f.drifts.Eval(f.Place(x))) }

// Kick returns σ(x) u.
func (f *Field) Kick(x, u []float64) []float64 {
	entries := f.noises.Eval(f.Place(x))
	kick := make([]float64, len(x))
	for i, s := range f.Model.States {
		for j, term := range s.Noise {
			kick[i] += float64(entries[j] * u[term.Source])
		}
		entries = entries[len(s.Noise):]
	}
	return kick
}

// Variances returns the diagonal of σσᵀ.
func (f *Field) Variances(x []float64) []float64 {
	entries := f.noises.Eval(f.Place(x))
	variances := make([]float64, len(x))
	for i, s := range f.Model.States {
		for _, entry := range entries[:len(s.Noise)] {
			variances[i] += numeric.Square(entry)
		}
		entries = entries[len(s.Noise):]
	}
	return variances
}

// nudge is the distance, in spreads, over which derivatives are taken as differences.
const nudge = 1e-4

// slope returns the derivative of a vector field along a unit vector, all in spreads.
func slope(of func([]float64) []float64, x, value, direction, spread []float64) []float64 {
	y := slices.Clone(x)
	for i := range y {
		y[i] += float64(nudge * direction[i] * spread[i])
	}
	changed := of(y)
	for i := range changed {
		changed[i] = (changed[i] - value[i]) / (nudge * spread[i])
	}
	return changed
}

func normalise(v []float64) float64 {
	size := numeric.Norm(v)
	for i := range v {
		v[i] /= size
	}
	return size
}

// Stiffness estimates the spectral radius of the drift's Jacobian by power iteration. The
// mean growth over several iterations also serves for a complex pair. It is 0 where the
// drift is undefined.
func (f *Field) Stiffness(x, spread []float64) float64 {
	b, v := f.Drift(x), f.Normals(len(x))
	normalise(v)
	radius := 1.0
	for k := range 7 {
		v = slope(f.Drift, x, b, v, spread)
		growth := normalise(v)
		if !(growth > 0) || !numeric.Finite(growth) {
			return 0
		}
		if k >= 3 {
			radius *= math.Sqrt(math.Sqrt(growth))
		}
	}
	return radius
}

// roughness is the rate at which the noise changes its own size: σ′² in one dimension.
func (f *Field) roughness(x, spread []float64) float64 {
	u := f.Normals(f.Model.Noises)
	for j := range u {
		u[j] = math.Copysign(1, u[j])
	}
	kick := func(y []float64) []float64 { return f.Kick(y, u) }
	value := kick(x)
	direction := make([]float64, len(x))
	for i := range direction {
		direction[i] = value[i] / spread[i]
	}
	normalise(direction)
	if rate := numeric.Square(numeric.Norm(slope(kick, x, value, direction, spread))); numeric.Finite(rate) {
		return rate
	}
	return 0
}

// Contraction is minus the mean diagonal entry of the Jacobian, over a few states.
func (f *Field) Contraction(x, spread []float64) float64 {
	states := cmp.Or(len(f.Driving), len(x))
	b, count, total := f.Drift(x), min(states, 6), 0.0
	for k := range count {
		i := (k*states/count + k%2*min(states/12, 1)) % states // of both parities, in case the states alternate
		if len(f.Driving) > 0 {
			i = f.Driving[i]
		}
		direction := make([]float64, len(x))
		direction[i] = 1
		total -= slope(f.Drift, x, b, direction, spread)[i]
	}
	return total / float64(count)
}

// forcing is the angular frequency at which the coefficients change with t, seen over a
// time h: the ratio of a second difference to a first.
func (f *Field) forcing(x, spread []float64, h float64) (first, second float64) {
	var values [3][]float64
	now := f.At.Time
	for k := range values {
		f.At.Time = now + float64(float64(k)*h)
		values[k] = f.Drift(x)
		for i, variance := range f.Variances(x) {
			values[k][i] = (values[k][i] + variance/spread[i]) / spread[i]
		}
	}
	f.At.Time = now
	for i := range x {
		first += numeric.Square((values[1][i] - values[0][i]) / h)
		second += numeric.Square((values[2][i] - values[1][i] - (values[1][i] - values[0][i])) / (h * h))
	}
	return first, second
}

// firstStep finds a step that the model can take from its start, with no scale to go by,
// and how far a few such steps move each state. It bisects on the step's exponent.
func (f *Field) firstStep(origin []float64) (h float64, moved []float64) {
	const least, most = -160, 100
	search := func(noiseCounts bool) int {
		low := least
		for high := most; high-low > 1; {
			middle := (low + high) / 2
			if _, fine := f.trial(origin, math.Ldexp(1, middle), noiseCounts); fine {
				low = middle
			} else {
				high = middle
			}
		}
		return low
	}
	exponent, noiseCounts := search(true), true
	if exponent == least { // from 0, the slope of √x looks as steep to a short step as to a long one
		exponent, noiseCounts = search(false), false
	}
	if exponent == least || exponent == most-1 { // the model has no time scale, or is undefined here
		exponent = -7
	}
	h = math.Ldexp(1, exponent)
	moved, _ = f.trial(origin, h, noiseCounts)
	return h, moved
}

// trial takes a few Euler steps, and reports whether h is small against what they meet.
func (f *Field) trial(origin []float64, h float64, noiseCounts bool) (moved []float64, fine bool) {
	x, d := slices.Clone(origin), len(origin)
	moved, spread := make([]float64, d), make([]float64, d)
	b, own := f.Drift(x), make([]float64, d) // own is the start's size, where it has one
	const steps = 4
	for k := range steps {
		kick, variances := f.Kick(x, f.Normals(f.Model.Noises)), f.Variances(x)
		if math.IsNaN(numeric.Norm(b) + numeric.Norm(kick)) { // outside the model's domain: the run will say so
			break
		}
		for i := range x {
			x[i] += float64(h*b[i]) + float64(math.Sqrt(h)*kick[i])
			moved[i] = max(moved[i], math.Abs(x[i]-origin[i]), math.Sqrt(h*variances[i]))
			spread[i] = max(moved[i], 1e-4*math.Abs(x[i]), 1e-150)
			own[i] = cmp.Or(math.Abs(origin[i]), spread[i])
			// A constant drift into a wall has no slope, but the layer that it makes there has a width.
			pressed := (x[i] < f.Low[i] && b[i] < 0 || x[i] > f.High[i] && b[i] > 0) && variances[i] > 0 && h*numeric.Square(b[i]) > variances[i]
			if pressed || !numeric.Finite(moved[i]) || moved[i] > 0.5*(f.High[i]-f.Low[i]) {
				return moved, false
			}
		}
		next, waking := f.Drift(x), false
		for i := range x {
			waking = waking || moved[i] == 0 && x[i] == 0 && next[i] != 0
			// A jump in the drift has no slope to show it.
			if math.IsInf(next[i], 0) || variances[i] > 0 && h*numeric.Square(next[i]-b[i]) > 4*variances[i] && next[i]*b[i] < 0 {
				return moved, false
			}
		}
		// A state that is about to leave zero has no scale yet, and rates measured without one are noise.
		if b = next; waking && k < steps-1 {
			continue
		}
		if h*max(f.Stiffness(x, spread), f.Stiffness(origin, own)) > StepRate || h*f.roughness(x, spread) > 4*StepRate && noiseCounts {
			return moved, false
		}
	}
	return moved, true
}
