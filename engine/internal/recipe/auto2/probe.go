package auto2

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/scheme"
)

// probe examines one suspected feature, by walking up to its argument's zero.
type probe struct {
	*study
	feature scheme.Feature
	// tape gives the argument and then its slopes, by the states in vars.
	tape, rates *expr.Tape
	vars        []int
}

func (s *study) newProbe(f scheme.Feature) *probe {
	p := &probe{study: s, feature: f}
	p.tape, p.vars = numeric.SlopeTape(s.Model.Graph, f.Argument)
	return p
}

func (p *probe) value(x []float64) float64 { return p.tape.Eval(p.pilot.Place(x))[0] }

// usage returns the parts of the feature's room that the noise and the drift use in one step from x.
func (p *probe) usage(x []float64) (noise, drift float64) {
	if p.rates == nil {
		p.rates = expr.NewTape(p.feature.Rates(p.Model))
	}
	rates := p.rates.Eval(p.pilot.Place(x))
	return rates[0] * p.pilot.Knobs.Gamma0, rates[1] * p.pilot.Knobs.Gamma0
}

// approach returns the points on a way from x along which the argument halves, or shrinks at
// least, until it is below goal or can shrink no more.
func (p *probe) approach(x []float64, goal float64) (way [][]float64) {
	const longest, retreats = 64, 8
	spread := p.pilot.Scales()
	for way = [][]float64{x}; len(way) < longest; {
		values := slices.Clone(p.tape.Eval(p.pilot.Place(x)))
		u, slopes := values[0], values[1:]
		for k, i := range p.vars {
			slopes[k] *= spread[i]
		}
		length, moved := u/2/numeric.Dot(slopes, slopes), false
		for try := 0; try < retreats && !moved && math.Abs(u) > goal; try, length = try+1, length/4 {
			y := slices.Clone(x)
			for k, i := range p.vars {
				y[i] -= float64(length * slopes[k] * spread[i])
			}
			if ratio := p.value(y) / u; ratio > 0 && ratio < 0.95 {
				x, moved = y, true
			}
		}
		if !moved {
			break
		}
		way = append(way, x)
	}
	return way
}

// nearest returns the sample at which the argument is smallest, but not zero.
func (p *probe) nearest(points [][]float64) []float64 {
	best, least := points[0], math.Inf(1)
	for _, x := range points {
		if size := math.Abs(p.value(x)); size > 0 && size < least {
			best, least = x, size
		}
	}
	return best
}

// skippable is how much of its room a step must use before a smooth feature is worth its cost.
// Up to there the feature is a standard deviation wide, and the two step sizes see its bias.
const skippable = 1

// thin reports whether a step could skip a smooth feature. Only the noise is counted: a drift
// that is large there throws the chain out of a place that it seldom enters.
func (p *probe) thin(points [][]float64) bool {
	return slices.ContainsFunc(p.approach(p.nearest(points), p.feature.Width), func(x []float64) bool {
		noise, drift := p.usage(x)
		return noise > skippable || noise == 0 && drift > 2*skippable && p.carried(points)
	})
}

// carried reports whether the drift alone takes the argument across a feature's width in an
// ordinary step, as a velocity does.
func (p *probe) carried(points [][]float64) bool {
	return slices.ContainsFunc(points[:min(len(points), 16)], func(x []float64) bool {
		_, drift := p.usage(x)
		return drift*(p.feature.Width+float64(0.5*math.Abs(p.value(x)))) > 2*skippable*p.feature.Width
	})
}

// jump reports whether the chains are on both sides of a jump or close to it, or whether the drift
// beside it is so strong that steps must heed it from afar. A thin ramp is two such jumps. The
// steps may then shrink until that drift does less in one than the noise does.
func (p *probe) jump(points [][]float64) bool {
	x := p.nearest(points)
	way := p.approach(x, 1e-9*math.Abs(p.value(x)))
	end, strength := way[len(way)-1], 0.0
	across := slices.Clone(end) // the last move went half of the way
	numeric.AddScaled(across, 4, end)
	numeric.AddScaled(across, -4, way[max(len(way)-2, 0)])
	for _, y := range [][]float64{end, across} {
		if noise, drift := p.usage(y); noise > 0 && p.value(end)*p.value(across) < 0 {
			strength = max(strength, drift/noise*drift)
		}
	}
	if strength > 1 && numeric.Finite(strength) {
		_, exponent := math.Frexp(strength)
		p.feature.Finest = max(p.feature.Finest, math.Ldexp(4, exponent))
		return true
	}
	first := p.value(points[0])
	noise, drift := p.usage(x)
	return max(noise, drift) > scheme.CoarsestGrain/16 || slices.ContainsFunc(points, func(x []float64) bool { return p.value(x)*first < 0 })
}

// reached reports whether steps go beyond the edge of a root.
func (p *probe) reached(points [][]float64) bool {
	side := math.Copysign(1, p.value(p.Chains.Origin))
	if slices.ContainsFunc(points, func(x []float64) bool { return !(p.value(x)*side > 0) }) {
		return true
	}
	noise, _ := p.usage(p.nearest(points))
	return noise > 4*skippable
}

// divisor tells a pole from a zero that cancels, as in sin(x)/x, and from a dip, as in 1/(ε² + x²).
func (p *probe) divisor(points [][]float64) (matters bool) {
	const closer = 1e-6
	f := &p.feature
	x := p.nearest(points)
	size := math.Abs(p.value(x))
	way := p.approach(x, closer*size)
	end := way[len(way)-1]
	if !(math.Abs(p.value(end)) <= closer*size) {
		// Beyond an exponential, a divisor's logarithm keeps changing where nothing else does.
		exponential := false
		expr.Walk([]*expr.Node{f.Argument}, nil, func(n *expr.Node) {
			exponential = exponential || n.Op == expr.Call && slices.Contains(saturating, n.Func.Name)
		})
		f.Finest = thinKind.finest
		return !exponential && slices.ContainsFunc(way, func(x []float64) bool { noise, _ := p.usage(x); return noise > 16*skippable })
	}
	speed := func(x []float64) float64 {
		b := p.pilot.Drift(x)
		for i, spread := range p.pilot.Scales() {
			b[i] /= spread
		}
		return numeric.Norm(b)
	}
	// A long run may still meet a pole that is two dozen standard deviations from the nearest sample.
	noise, drift := p.usage(x)
	if !(speed(end) > 4*speed(way[len(way)/2])) || max(noise, drift) < 1.0/144 {
		return false
	}
	// u𝒜u/Γ(u) tends to (n − 1)/2 at the pole of a Bessel process of dimension n. Without noise it is infinite.
	at := p.pilot.Place(end)
	outward := p.value(end) * expr.Eval(p.Model.Flow().Generator(f.Argument), at)
	noise, drift = p.usage(end)
	f.Pole, f.Repels = true, noise > 0 && outward > 0 && drift > noise/32
	return true
}
