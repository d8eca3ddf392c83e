package split

import (
	"cmp"
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/sim"
)

const (
	// MaxWells bounds a network, whose ladders grow with the square of the number.
	MaxWells = 8
	// A survey follows surveyChains, and keeps surveySamples of each from the later half of a round.
	surveyChains  = 16
	surveySamples = 32
	// forgetful is the share of a variance between chains below which a round has outlasted their memory.
	forgetful = 0.2
)

// Well is a place where chains stay for long.
type Well struct {
	cloud
	// sharpness is one over each spread. The core is where the sum of the squares of the offsets,
	// in spreads, is less than core, as it is for half of the time.
	sharpness []float64
	core      float64
	// whitening has the rows of the matrix that gives the offsets a unit covariance, from firstWhitened to the diagonal.
	whitening []float64
	// memory is a number of charting steps that is some tens of the slowest relaxation time.
	memory float64
}

// cloud is some states, with their means and standard deviations.
type cloud struct {
	samples        [][]float64
	centre, spread []float64
}

func newCloud(samples [][]float64) cloud {
	d, share := len(samples[0]), 1/float64(len(samples))
	c := cloud{samples, make([]float64, d), make([]float64, d)}
	for _, x := range samples {
		numeric.AddScaled(c.centre, share, x)
	}
	for i, centre := range c.centre {
		for _, x := range samples {
			c.spread[i] += numeric.Square(x[i] - centre)
		}
		c.spread[i] = math.Sqrt(c.spread[i] * share)
	}
	return c
}

// cloudsOf returns a cloud for each chain of some rows. Its angles are near those of a state, or else near its first.
func cloudsOf(m *sim.Machine, rows []kernel.Records, chains int, near []float64) (clouds []cloud) {
	for chain := range chains {
		samples, near := make([][]float64, len(rows)), near
		if near == nil {
			near = m.State(rows[0], chain)
		}
		for k, r := range rows {
			x := m.State(r, chain)
			samples[k] = shifted(x, turns(m.Model, x, near))
		}
		clouds = append(clouds, newCloud(samples))
	}
	return clouds
}

func (c cloud) project(direction []float64) []float64 {
	values := make([]float64, len(c.samples))
	for k, x := range c.samples {
		values[k] = numeric.Dot(direction, x)
	}
	return values
}

// apart reports whether there is a gap between two clouds, along the line that best separates their centres.
// The line is fitted to half of each, since among many states one can be found between any two samples.
func (c cloud) apart(other cloud, scales []float64) bool {
	direction, distance := make([]float64, len(scales)), 0.0
	from, to := newCloud(c.samples[:len(c.samples)/2]), newCloud(other.samples[:len(other.samples)/2])
	for i, scale := range scales {
		gap := to.centre[i] - from.centre[i]
		direction[i] = gap / (numeric.Square(c.spread[i]) + numeric.Square(other.spread[i]) + numeric.Square(stillness*scale))
		distance += float64(direction[i] * gap)
	}
	return distance > 4 && pilot.Quantile(c.project(direction), 0.99) < pilot.Quantile(other.project(direction), 0.01)
}

// stillness is the least spread, as a part of the state's scale.
const stillness = 1e-6

// Seeds returns a state from each group of some rounds' chains that stays put, and apart from the others.
// The tightest come first, so that a chain that changed wells joins one and does not merge two.
func Seeds(m *sim.Machine, scales []float64, rounds ...pilot.Batch) (seeds [][]float64) {
	var clouds []cloud
	for _, round := range rounds {
		clouds = append(clouds, cloudsOf(m, round.Rows[len(round.Rows)/4:], len(round.Ends), nil)...)
	}
	moving := func(c cloud) bool {
		third := len(c.samples) / 3
		return newCloud(c.samples[:third]).apart(newCloud(c.samples[2*third:]), scales)
	}
	width := func(c cloud) (sum float64) {
		for i, scale := range scales {
			sum += c.spread[i] / scale
		}
		return sum
	}
	slices.SortStableFunc(clouds, func(a, b cloud) int { return cmp.Compare(width(a), width(b)) })
	var groups []cloud
	for _, c := range clouds {
		if len(groups) <= MaxWells && !slices.ContainsFunc(groups, func(g cloud) bool { return !g.apart(c.beside(m.Model, g), scales) }) && !moving(c) {
			groups, seeds = append(groups, c), append(seeds, c.samples[len(c.samples)-1])
		}
	}
	return seeds
}

// survey measures the well that holds a state, in ever longer rounds. It returns nil if the chains do not settle.
func (n *Network) survey(ctx context.Context, seed []float64) (*Well, error) {
	m := n.Plain
	var g *sim.Group
	for length := int64(8 * surveySamples); ; length *= 4 {
		if g == nil {
			n.streams++
			g = m.NewGroup(forSurvey, (n.Number<<16+n.streams)*surveyChains, slices.Repeat([]sim.Start{{State: seed, Level: n.Level}}, surveyChains))
		}
		work := float64(2 * length * surveyChains * int64(m.Cost))
		if work > n.Budget/16 {
			return nil, nil
		}
		n.Spent += work
		rows, err := m.Sample(ctx, g, n.Knobs, length/surveySamples, 2*surveySamples)
		if err != nil {
			return nil, err
		}
		for chain := range surveyChains {
			if m.Lost(g.Records, chain) {
				return nil, ErrLost
			}
		}
		switch whole, ok := settled(cloudsOf(m, rows[surveySamples:], surveyChains, seed), n.Knobs.Spread); {
		case ok && n.damped(whole, float64(length)):
			return newWell(whole, n.Knobs.Spread, float64(length)), nil
		case whole.samples == nil: // they have parted, as they do from a ridge, so follow one
			seed, g = m.State(g.Records, 0), nil
		}
	}
}

// damped reports whether some steps last for a few times the inverse of the mean damping, which no well can relax in less than.
// Chains that start together on one orbit agree long before that.
func (n *Network) damped(c cloud, steps float64) bool {
	const looks, times = 16, 3
	field, rate := pilot.NewField(n.Plain), 0.0
	for k := range looks {
		rate += float64(field.Contraction(c.samples[k*len(c.samples)/looks], n.Knobs.Spread) / looks)
	}
	return n.Plain.Model.HasEvents() || !(rate > 0) || rate*steps*n.Level*n.Knobs.Gamma0 > times
}

// settled pools the chains, less a few that may have left the well, and reports whether they agree.
func settled(chains []cloud, scales []float64) (whole cloud, ok bool) {
	all := slices.Clone(chains)
	for i, scale := range scales {
		var centres, spreads []float64
		for _, c := range all {
			centres, spreads = append(centres, c.centre[i]), append(spreads, c.spread[i])
		}
		centre, reach := pilot.Quantile(centres, 0.5), 3*max(pilot.Quantile(spreads, 0.5), stillness*scale)
		chains = slices.DeleteFunc(chains, func(c cloud) bool { return !(math.Abs(c.centre[i]-centre) < reach && c.spread[i] < reach) })
	}
	if 4*len(chains) < 3*len(all) {
		return whole, false
	}
	var samples [][]float64
	for _, c := range chains {
		samples = append(samples, c.samples...)
	}
	whole = newCloud(samples)
	// An oscillator's position averages out at once, though its energy is slow.
	squares, floors := make([][]float64, len(samples)), make([]float64, len(scales))
	for k, x := range samples {
		for i, centre := range whole.centre {
			floors[i] = stillness * scales[i]
			squares[k] = append(squares[k], numeric.Square(x[i]-centre)/max(whole.spread[i], floors[i]))
		}
	}
	return whole, agree(whole, floors) && agree(newCloud(squares), floors)
}

// agree reports whether the chains of a survey, whose samples follow one another in a cloud, have forgotten their starts.
func agree(whole cloud, floors []float64) bool {
	var centres, early [][]float64
	for chain := range slices.Chunk(whole.samples, surveySamples) {
		centres, early = append(centres, newCloud(chain).centre), append(early, chain[:surveySamples/2]...)
	}
	between, before := newCloud(centres).spread, newCloud(early).centre
	for i, spread := range whole.spread {
		// Chains that travel together agree with one another, but not with their own past.
		unrest := max(between[i], math.Abs(before[i]-whole.centre[i]))
		if unrest > floors[i] && unrest*unrest > forgetful*spread*spread {
			return false
		}
	}
	return true
}

func newWell(c cloud, scales []float64, memory float64) *Well {
	w, d := &Well{cloud: c, memory: memory}, len(scales)
	for i, scale := range scales {
		w.spread[i] = max(w.spread[i], stillness*scale)
		w.sharpness = append(w.sharpness, 1/w.spread[i])
	}
	var distances []float64
	for _, x := range w.samples {
		distances = append(distances, w.distance(x))
	}
	if w.core, w.whitening = 1.001*pilot.Quantile(distances, 0.5), w.sharpness; d > maxWhitened {
		return w
	}
	correlation, z := numeric.NewMatrix(d, 0), make([]float64, d)
	for _, x := range w.samples {
		for i := range z {
			z[i] = (x[i] - w.centre[i]) * w.sharpness[i]
		}
		for i := range z {
			numeric.AddScaled(correlation[i], z[i]/float64(len(w.samples)), z)
		}
	}
	for i := range d {
		correlation[i][i] = 1 + 1e-6 // so that states that move as one leave it regular
	}
	w.whitening = nil
	for i, row := range correlation.Cholesky().Inverse() {
		for j := range i + 1 {
			w.whitening = append(w.whitening, row[j]*w.sharpness[j])
		}
	}
	return w
}

// distance returns the sum of the squares of a state's offsets, in spreads.
func (w *Well) distance(x []float64) (sum float64) {
	for i, sharpness := range w.sharpness {
		sum += numeric.Square((x[i] - w.centre[i]) * sharpness)
	}
	return sum
}

// sharpen multiplies a vector by the inverse of the well's covariance.
func (w *Well) sharpen(v []float64) []float64 {
	product, rows := make([]float64, len(v)), w.whitening
	for i := range v {
		from := firstWhitened(i, len(v))
		row := rows[:i+1-from]
		numeric.AddScaled(product[from:i+1], numeric.Dot(row, v[from:i+1]), row)
		rows = rows[len(row):]
	}
	return product
}

// around returns a well in name only, which gives coordinates their scales about the start.
func around(origin, scales []float64) *Well {
	var samples [][]float64
	for i, scale := range scales {
		for _, side := range []float64{-1, 1} {
			x := slices.Clone(origin)
			x[i] += float64(side * scale * math.Sqrt(float64(len(scales))))
			samples = append(samples, x)
		}
	}
	return newWell(newCloud(samples), scales, 0)
}
