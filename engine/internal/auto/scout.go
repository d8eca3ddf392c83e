package auto

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
)

const (
	scouts       = 32
	scoutSamples = 128
	// farOff is the distance, in spreads, beyond which a scout has not come home.
	farOff = 4
)

// scout starts chains from 2 to 500 times the states' scales away, and returns states to
// start the run from: where each scout ended, if that is home or another well.
func (p *pilot) scout(ctx context.Context, home outing) (states [][]float64, escapes bool, err error) {
	signs, moves := p.keptSigns(home), p.possibleMoves(home)
	starts := make([][]float64, scouts)
	for k := range starts {
		starts[k] = home.ends[k%len(home.ends)]
		if k%8 != 0 { // a few stay, so that home is always among the starts
			starts[k] = p.scatter(starts[k], 2+float64(k*k*k)/60, signs, moves)
		}
	}
	stride := min(max(4*p.length, 2048), p.affordable(scouts)) / scoutSamples
	o, err := p.launch(ctx, starts, stride*scoutSamples, scoutSamples)
	if err != nil {
		return nil, false, err
	}
	final := o.rows[len(o.rows)-1]
	for k, end := range o.ends {
		if p.Lost(final, k) {
			escapes = escapes || *final.At(k, p.Layout.Sharpest)*p.knobs.Gamma0 > 1e12
		}
		if p.Lost(final, k) || !p.arrived(o.rows[len(o.rows)/4:], k, stride) || p.poles.Crossed(end) != nil {
			end = home.ends[k%len(home.ends)]
		}
		states = append(states, end)
	}
	return states, escapes, nil
}

// keptSigns returns +1 or −1 for each state that cannot cross zero, and 0 for the others.
// A scout on the wrong side would be in a part of the space that the model never visits.
func (p *pilot) keptSigns(home outing) []float64 {
	signs := make([]float64, p.Layout.States)
	for i, s := range p.Model.States {
		sign := math.Copysign(1, home.ends[0][i])
		if s.Positive {
			signs[i] = 1
			continue
		}
		if slices.ContainsFunc(home.rows, func(r kernel.Records) bool { return !(*r.At(0, i)*sign > 0) }) {
			continue
		}
		x := slices.Clone(home.ends[0])
		x[i] = 0
		if inward := p.drift(x)[i] * sign; !numeric.Finite(inward) || inward >= 0 && !(p.variances(x)[i] > 0) {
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
func (p *pilot) possibleMoves(home outing) [][]float64 {
	d := p.Layout.States
	if d > maxConserving {
		return nil
	}
	basis := [][]float64{}
	for k := 0; k < 2*d+4 && len(basis) < d; k++ {
		x := slices.Clone(home.ends[k%len(home.ends)])
		for i, u := range p.normals(d) {
			x[i] += float64(0.3 * u * p.knobs.Spread[i])
		}
		for _, v := range [][]float64{p.drift(x), p.kick(x, p.normals(p.Model.Noises))} {
			for i := range v {
				v[i] /= p.knobs.Spread[i]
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
// itself far from zero.
func (p *pilot) scatter(x []float64, reach float64, signs []float64, moves [][]float64) []float64 {
	shift := p.normals(len(x))
	for i, u := range shift {
		spread, size := p.knobs.Spread[i], math.Abs(p.knobs.Centre[i])
		distance := max(reach*spread, math.Sqrt(reach)*size/2)
		y := x[i] + float64(u*distance)
		switch width := p.high[i] - p.low[i]; {
		case numeric.Finite(width):
			turns := float64(7 * math.Abs(u))
			y = p.low[i] + float64((turns-math.Floor(turns))*width)
		case signs[i] != 0 && u*signs[i] < 0:
			y = signs[i] * max(math.Abs(x[i]), spread/farOff) / (1 + float64(math.Abs(u)*math.Sqrt(reach)))
		case y < p.low[i] || y > p.high[i]:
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
			y[i] = x[i] + float64(part*shift[i]*p.knobs.Spread[i])
			allowed = allowed && y[i] >= p.low[i] && y[i] <= p.high[i] && y[i]*signs[i] >= min(x[i]*signs[i], 0)
		}
		if allowed && p.poles.Crossed(y) == nil {
			return y
		}
	}
	return x
}

// arrived reports whether a scout is home, or held somewhere else. One that is still on
// its way, or wanders on a plain, moves little from one sample to the next against its
// whole spread. One that is capped on an orbit round home is held there only by the scheme.
func (p *pilot) arrived(rows []kernel.Records, chain int, stride int64) bool {
	first, last := rows[0], rows[len(rows)-1]
	steps := float64(int64(len(rows)-1) * stride)
	capped := *last.At(chain, p.Layout.Capped)-*first.At(chain, p.Layout.Capped) > steps/2
	for i, spread := range p.knobs.Spread {
		s := summarise(rows, chain, chain+1, i)
		offset := math.Abs(s.mean - p.knobs.Centre[i])
		if p.Model.States[i].Angle || offset <= farOff*spread && s.spread <= farOff*spread {
			continue
		}
		if s.spread <= 1e-6*spread { // at rest: a well if it has no noise, else a trap that the noise never reaches
			if p.noisy[i] {
				return false
			}
			continue
		}
		jitter := 0.0
		for k := range rows[1:] {
			jitter += square(*rows[k+1].At(chain, i)-*rows[k].At(chain, i)) / float64(len(rows)-1)
		}
		if jitter < square(s.spread) || capped && offset < s.spread {
			return false
		}
	}
	return true
}
