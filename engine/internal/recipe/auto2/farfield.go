package auto2

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/result"
)

// Scouts that never come home are where the drift is too weak for any run to feel. The
// coefficients there give the tail of the law: P(distance > r) falls like r^(−α).
const (
	// maxFarStates bounds the dense algebra.
	maxFarStates = 64
	// remote, in spreads, is well beyond where any scout starts.
	remote = 1e4
	// noTail is the α below which there is no law, allowing for the error of measuring it.
	noTail = 0.03
	// slowTail is the α that even a bounded observable needs. Excursions to r take a time r², so a
	// run of length T misses a weight T^(−α/2), which must fall about as fast as its error does.
	slowTail = 0.9
)

// tail is what the far field at one scout implies for the law, and the slow part of its way from home.
type tail struct {
	scout           int
	index, distance float64
	away            []float64
}

// examineFarField doubts the observables whose means the tail leaves infinite or out of reach.
func (s *study) examineFarField(batch pilot.Batch, scouts []int) {
	if len(scouts) == 0 {
		return
	}
	var tails []tail
	signs := s.pilot.KeptSigns(s.last)
	for _, k := range scouts {
		astray := false // as where a concentration is negative
		for i, x := range batch.Ends[k] {
			astray = astray || x*signs[i] < 0 && !s.Model.States[i].Positive
		}
		if t, found := s.tailAt(batch, k); found && !astray {
			tails = append(tails, t)
		}
	}
	for k, f := range s.Observables[:s.Declared] {
		var least []float64 // α, less what the observable needs of it
		var worst tail
		var growth float64
		for _, t := range tails {
			own, differs := s.growthAlong(batch, t, k)
			if margin := t.index - 2*own - slowTail; differs && margin < 0 {
				if least = append(least, margin); margin == slices.Max(least) {
					worst, growth = t, own
				}
			}
		}
		if len(least) >= 2 || worst.distance > remote { // nearer, one alone may have stopped on a shoulder
			s.Doubt(k, s.tailWarning(f.Name, worst, growth))
		}
	}
}

func (s *study) tailWarning(observable string, t tail, growth float64) *result.Warning {
	farthest, spread := 0, s.pilot.Scales()
	for i, v := range t.away {
		if math.Abs(v)/spread[i] > math.Abs(t.away[farthest])/spread[farthest] {
			farthest = i
		}
	}
	state := s.Model.States[farthest].Name
	switch {
	case t.index < noTail:
		return result.Warn("no-law", "%s has no stationary law: far from where the chains are, nothing pulls it back strongly enough, so in the long run it "+
			"is almost always far away. Any bound state is only metastable, and %s describes this run alone. Confine %[1]s with a wall or a restoring term.", state, observable)
	case t.index <= growth:
		return result.Warn("infinite-mean", "%s has no finite mean: the chance that %s is beyond a distance r falls only like r^−%.2g, and %[1]s grows like r^%.2[4]g.",
			observable, state, t.index, growth)
	}
	return result.Warn("heavy-tails", "The chance that %s is beyond a distance r falls only like r^−%.2g. So rare, long excursions decide the mean of %s, "+
		"and a run that has not met them is too low or too high by more than its interval shows.", state, t.index, observable)
}

// tailAt measures α at a scout. P = (I − τJ)⁻¹⁶ projects on the directions that take longer than τ
// to relax. With z the projected way from home, log|z| has a drift μ and a variance rate Γ, and
// Γ falls like |z|^(−β), so α = −2μ/Γ − β.
func (s *study) tailAt(batch pilot.Batch, scout int) (t tail, found bool) {
	const (
		samples = 16
		nudge   = 0.1 // spreads
		// The tail is also measured this many times further out, lest a wall or a slope end the plain.
		further = 8
	)
	p, d, spread := s.pilot, len(s.Model.States), s.pilot.Scales()
	if d > maxFarStates {
		return t, false
	}
	inSpreads := func(v []float64) []float64 {
		for i := range v {
			v[i] /= spread[i]
		}
		return v
	}
	slope, drift, place, way := numeric.NewMatrix(d, 0), make([]float64, d), make([]float64, d), make([]float64, d)
	for _, r := range batch.Rows[len(batch.Rows)-samples:] {
		x := p.State(r, scout)
		p.At.Time = *r.At(scout, p.Layout.Time)
		b := inSpreads(p.Drift(x))
		for j := range d {
			y := slices.Clone(x)
			y[j] += float64(nudge * spread[j])
			for i, v := range inSpreads(p.Drift(y)) {
				slope[i][j] += (v - b[i]) / (nudge * samples)
			}
		}
		numeric.AddScaled(place, 1.0/samples, x)
		numeric.AddScaled(x, -1, p.Knobs.Centre)
		numeric.AddScaled(drift, 1.0/samples, b)
		numeric.AddScaled(way, 1.0/samples, inSpreads(x))
	}
	relaxed := numeric.Mix(1, numeric.NewMatrix(d, 1), -2*s.mixing*p.Knobs.Gamma0, slope).Inverse()
	if relaxed == nil {
		return t, false
	}
	slow := relaxed
	for range 4 {
		slow = slow.Times(slow)
	}
	for i, filter := range s.filters {
		if filter { // it follows the others, along a curve that a straight way would leave
			clear(slow[i])
			way[i] = 0
		}
	}
	z := slow.Apply(way)
	if growth := numeric.Norm(z) / numeric.Norm(way); growth > 1 { // a drift that repels is magnified, and not just kept
		slow = numeric.Mix(1/growth, slow, 0, slow)
		z = slow.Apply(way)
	}
	if !(numeric.Norm(z) > max(numeric.Norm(way)/2, 4*pilot.FarOff)) {
		return t, false
	}
	t = tail{scout: scout, distance: numeric.Norm(z), away: make([]float64, d)}
	for i := range z {
		t.away[i] = z[i] * spread[i]
	}
	beyond := func(times float64) []float64 {
		x := slices.Clone(place)
		numeric.AddScaled(x, times-1, t.away)
		return x
	}
	// variances returns zᵀPaPᵀz/|z|² and the trace of PaPᵀ.
	variances := func(x []float64) (radial, total float64) {
		for source := range s.Model.Noises {
			u := make([]float64, s.Model.Noises)
			u[source] = 1
			column := slow.Apply(inSpreads(p.Kick(x, u)))
			radial, total = radial+numeric.Square(numeric.Dot(z, column))/numeric.Dot(z, z), total+numeric.Dot(column, column)
		}
		return radial, total
	}
	index := func(times float64, drift []float64) float64 {
		radial, total := variances(beyond(times))
		doubled, _ := variances(beyond(2 * times))
		return (float64(2*radial)-total-float64(2*times*numeric.Dot(z, slow.Apply(drift))))/radial - (2 - numeric.Log2(doubled/radial))
	}
	outer := beyond(further)
	for i, v := range outer {
		if !s.Model.States[i].Angle && (v < p.Low[i] || v > p.High[i]) && math.Abs(z[i]) > numeric.Norm(z)/8 {
			return t, false
		}
	}
	t.index = max(index(1, drift), index(further, inSpreads(p.Drift(outer))))
	return t, numeric.Finite(t.index)
}

// growthAlong returns the power of the distance with which an observable grows along a tail, and
// whether it behaves otherwise there than at home. A difference of two free states does not.
func (s *study) growthAlong(batch pilot.Batch, t tail, k int) (power float64, differs bool) {
	p := s.pilot
	near := momentsOf(s.last, variable(p.Layout.Values+k))
	far := pilot.Summarise(batch.Rows[len(batch.Rows)/2:], t.scout, t.scout+1, p.Layout.Values+k)
	sd := math.Sqrt(near.variance)
	differs = math.Abs(far.Mean-near.mean) > 2*sd || far.Spread < sd/8 || far.Spread > 8*sd

	x, tape := s.relaxed(batch.Ends[t.scout]), expr.NewTape(s.Observables[k].Value)
	here := tape.Eval(p.Place(x))[0] - near.mean
	numeric.AddScaled(x, 1, t.away)
	if power = numeric.Log2(math.Abs((tape.Eval(p.Place(s.relaxed(x)))[0] - near.mean) / here)); !(power > 0) {
		power = 0
	}
	return power, differs
}
