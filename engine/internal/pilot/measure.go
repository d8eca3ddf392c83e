package pilot

import (
	"math"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
)

// Summary is the mean and spread of a state over some samples: in all, and within chains.
type Summary struct{ Mean, Spread, Within float64 }

// Summarise summarises a variable over a range of chains.
func Summarise(rows []kernel.Records, from, to, variable int) Summary {
	var s Summary
	base := *rows[0].At(from, variable)
	var between float64
	for chain := from; chain < to; chain++ {
		var sum, squares float64
		own := *rows[0].At(chain, variable)
		for _, r := range rows {
			d := *r.At(chain, variable) - own
			sum, squares = sum+d, squares+numeric.Square(d)
		}
		mean := sum / float64(len(rows))
		s.Within += max(squares/float64(len(rows))-numeric.Square(mean), 0)
		s.Mean, between = s.Mean+(own-base+mean), between+numeric.Square(own-base+mean)
	}
	chains := float64(to - from)
	s.Mean, s.Within = s.Mean/chains, s.Within/chains
	return Summary{base + s.Mean, math.Sqrt(s.Within + max(between/chains-numeric.Square(s.Mean), 0)), math.Sqrt(s.Within)}
}

// measure sets the knobs from the later half of a round, and reports whether the earlier
// half agrees with it.
func (p *Pilot) measure(o Batch) (steady bool) {
	d, chains := p.Layout.States, len(o.Ends)
	early, late := o.Rows[:RoundSamples/2], o.Rows[RoundSamples/2:]
	centre, spread, within := make([]float64, d), make([]float64, d), make([]float64, d)
	unsteady := 0
	for i := range d {
		a, b := Summarise(early, 0, chains, i), Summarise(late, 0, chains, i)
		p.widest[i] = max(p.widest[i], math.Abs(b.Mean-p.origin[i]), a.Spread)
		// A state that comes to rest has no spread, so it borrows one from its journey.
		floor := float64(1e-9*math.Abs(b.Mean)) + float64(1e-40*p.widest[i])
		if !p.Noisy[i] {
			floor += float64(1e-3 * p.widest[i])
		}
		centre[i], spread[i], within[i] = b.Mean, max(b.Spread, floor), max(b.Within, floor)
		if !(spread[i] > 1e-150) {
			spread[i], within[i] = 1, 1
		}
		if math.Abs(a.Mean-b.Mean) > 0.5*spread[i] || a.Spread > 1.5*spread[i] || b.Spread > 1.5*max(a.Spread, floor) {
			unsteady++
		}
		if p.Model.States[i].Angle {
			spread[i], within[i] = min(spread[i], 1), min(within[i], 1)
		}
	}
	tune := p.Tuner
	if tune == nil {
		tune = p.HeunStep
	}
	if step := tune(late, chains, within); numeric.Finite(step) && step > 0 && !p.free() {
		p.Knobs.Gamma0 = min(step, 16*p.Knobs.Gamma0, p.ceiling, p.domainStep(late[len(late)-1]))
	}
	for i := range spread {
		spread[i] = Round(spread[i])
	}
	p.Knobs.Centre, p.Knobs.Spread = centre, spread
	return unsteady <= d/50
}

// HeunStep is the Tuner that is used if none is set.
func (p *Pilot) HeunStep(rows []kernel.Records, chains int, within []float64) float64 {
	return p.Rates(rows, chains, within).HeunStep()
}

// Rates is how fast a model acts.
type Rates struct {
	// Fastest is the greatest of the drift's slope, the noise's own slope, the pace at which drift
	// and noise carry a state across its spread, and the forcing's frequency.
	Fastest float64
	// Turning is the drift's slope alone, and Contraction the mean rate at which it shrinks volumes.
	Turning, Contraction float64
}

// HeunStep returns the longest step that resolves the rates. Heun's step feeds an oscillation of
// frequency ω at the rate h³ω⁴/8. Where the damping is light, that must stay a small part of it.
func (r Rates) HeunStep() float64 {
	const (
		leastDamping = 1e-4 // so that an undamped model gets a step at all
		fed          = 0.05 // the part of the damping that the step may undo
	)
	damping, part := max(r.Contraction/r.Turning, leastDamping), StepRate
	for r.Turning > 0 && part*part*part/8 > fed*damping {
		part *= 0.9
	}
	return min(StepRate/r.Fastest, part/r.Turning)
}

// Rates measures them at some of a round's samples.
func (p *Pilot) Rates(rows []kernel.Records, chains int, spread []float64) Rates {
	points := max(min(48, 1<<15/p.Cost), 6)
	var stiffness, roughness []float64
	var contraction, first, second float64
	speeds, variances := make([]float64, len(spread)), make([]float64, len(spread))
	for k := range points {
		r, chain := rows[k*len(rows)/points], k*5%chains
		x := p.State(r, chain)
		p.At.Time = *r.At(chain, p.Layout.Time)
		stiffness, roughness = append(stiffness, p.Stiffness(x, spread)), append(roughness, p.roughness(x, spread))
		contraction += p.Contraction(x, spread) / float64(points)
		b := p.Drift(x)
		for i, variance := range p.Variances(x) {
			speeds[i] += numeric.Square(b[i]/spread[i]) / float64(points)
			variances[i] += variance / numeric.Square(spread[i]) / float64(points)
		}
		if p.timed() {
			a, b := p.forcing(x, spread, p.Knobs.Gamma0/8)
			first, second = first+a, second+b
		}
	}
	turning := Quantile(stiffness, 0.9)
	rate := max(turning, Quantile(roughness, 0.5), math.Sqrt(slices.Max(speeds)), slices.Max(variances)/2)
	if first > 0 {
		rate = max(rate, math.Sqrt(second/first))
	}
	return Rates{rate, turning, contraction}
}
