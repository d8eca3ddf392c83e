package pilot

import (
	"math"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
)

const (
	// Scouts is how many are sent: one for each chain of a run.
	Scouts = 32
	// ScoutSamples is how often each is sampled.
	ScoutSamples = 128
	// FarOff is the distance, in spreads, beyond which a scout has not come home.
	FarOff = 4
)

// Scatter returns the scouts' starts, from 2 to 500 times the states' scales away. The cubic
// spacing is a guess: it puts half of them within 70, where most second wells are.
func (p *Pilot) Scatter(home Batch) [][]float64 {
	signs, moves := p.KeptSigns(home), p.possibleMoves(home)
	starts := make([][]float64, Scouts)
	for k := range starts {
		starts[k] = home.Ends[k%len(home.Ends)]
		if k%8 != 0 { // a few stay, so that home is always among the starts
			starts[k] = p.scatter(starts[k], p.Normals(len(signs)), 2+float64(k*k*k)/60, signs, moves)
		}
	}
	return starts
}

// Shifted returns a start that has every state moved the same way, by some of its scales. Many
// coupled states change their phase together, where independent shifts would cancel.
func (p *Pilot) Shifted(home Batch, reach float64) []float64 {
	shift := slices.Repeat([]float64{math.Copysign(1, reach)}, p.Layout.States)
	return p.scatter(home.Ends[0], shift, math.Abs(reach), p.KeptSigns(home), p.possibleMoves(home))
}

// ScoutStride returns the steps between two samples of a scout, which is given four times what settling needed.
func (p *Pilot) ScoutStride() int64 {
	return min(max(4*p.Length, 2048), p.Affordable(Scouts)) / ScoutSamples
}

// Escaped reports whether a scout went to infinity, rather than out of the model's domain: the cap
// then shortened its steps by many orders.
func (p *Pilot) Escaped(o Batch, scout int) bool {
	final := o.Rows[len(o.Rows)-1]
	return p.Lost(final, scout) && *final.At(scout, p.Layout.Sharpest)*p.Knobs.Gamma0 > 1e12
}

// KeptSigns returns +1 or −1 for each state that cannot cross zero, and 0 for the others.
// A scout on the wrong side would be in a part of the space that the model never visits.
func (p *Pilot) KeptSigns(home Batch) []float64 {
	signs := make([]float64, p.Layout.States)
	for i, s := range p.Model.States {
		sign := math.Copysign(1, home.Ends[0][i])
		if s.Positive {
			signs[i] = 1
			continue
		}
		if slices.ContainsFunc(home.Rows, func(r kernel.Records) bool { return !(*r.At(0, i)*sign > 0) }) {
			continue
		}
		x := slices.Clone(home.Ends[0])
		x[i] = 0
		if inward := p.Drift(x)[i] * sign; !numeric.Finite(inward) || inward >= 0 && !(p.Variances(x)[i] > 0) {
			signs[i] = sign
		}
	}
	return signs
}

// maxConserving is the dimension up to which linear conservation laws are looked for.
const maxConserving = 32

// possibleMoves returns an orthonormal basis, in spreads, of the directions in which drift
// and noise ever act; or nil if they act in all. Scouts keep to those directions, so that
// they conserve whatever linear quantity the model does, such as a total population.
func (p *Pilot) possibleMoves(home Batch) [][]float64 {
	d := p.Layout.States
	if d > maxConserving {
		return nil
	}
	basis := [][]float64{}
	for k := 0; k < 2*d+4 && len(basis) < d; k++ {
		x := slices.Clone(home.Ends[k%len(home.Ends)])
		for i, u := range p.Normals(d) {
			x[i] += float64(0.3 * u * p.Knobs.Spread[i])
		}
		for _, v := range [][]float64{p.Drift(x), p.Kick(x, p.Normals(p.Model.Noises))} {
			for i := range v {
				v[i] /= p.Knobs.Spread[i]
			}
			normalise(v)
			for range 2 {
				for i, along := range project(v, basis) {
					v[i] -= along
				}
			}
			if normalise(v) > 1e-9 {
				basis = append(basis, v)
			}
		}
	}
	if len(basis) >= d {
		return nil
	}
	return basis
}

func project(v []float64, basis [][]float64) []float64 {
	shadow := make([]float64, len(v))
	for _, e := range basis {
		along := 0.0
		for i := range v {
			along += float64(v[i] * e[i])
		}
		for i := range v {
			shadow[i] += float64(along * e[i])
		}
	}
	return shadow
}

// scatter returns a point about reach spreads from x, or as far out in proportion if x is
// itself far from zero. shift holds a normal score for each state, and is overwritten.
func (p *Pilot) scatter(x, shift []float64, reach float64, signs []float64, moves [][]float64) []float64 {
	for i, u := range shift {
		spread, size := p.Knobs.Spread[i], math.Abs(p.Knobs.Centre[i])
		distance := max(reach*spread, math.Sqrt(reach)*size/2)
		y := x[i] + float64(u*distance)
		switch width := p.High[i] - p.Low[i]; {
		case numeric.Finite(width):
			turns := float64(7 * math.Abs(u))
			y = p.Low[i] + float64((turns-math.Floor(turns))*width)
		case signs[i] != 0 && u*signs[i] < 0:
			y = signs[i] * max(math.Abs(x[i]), spread/FarOff) / (1 + float64(math.Abs(u)*math.Sqrt(reach)))
		case y < p.Low[i] || y > p.High[i]:
			y = x[i] - float64(u*distance)
		}
		shift[i] = (y - x[i]) / spread
	}
	if moves != nil {
		shift = project(shift, moves)
	}
	y := make([]float64, len(x))
	for part := 1.0; part > 1e-6; part /= 2 {
		allowed := true
		for i := range y {
			y[i] = x[i] + float64(part*shift[i]*p.Knobs.Spread[i])
			allowed = allowed && y[i] >= p.Low[i] && y[i] <= p.High[i] && y[i]*signs[i] >= min(x[i]*signs[i], 0)
		}
		if allowed && p.Poles.Crossed(y) == nil {
			return y
		}
	}
	return x
}
