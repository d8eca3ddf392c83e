package estimate

import (
	"math"

	"ergolab/engine/internal/numeric"
)

// Mixing is the evidence on whether an average can be trusted.
type Mixing struct {
	SD   float64 // of the observable
	RHat float64 // split R̂
	// Error is the standard error as the scatter within chains has it. The estimate's own
	// comes from the scatter between them, so the two err independently.
	Error float64
	// Apart is true if chains keep to means of their own, beyond what chance would do.
	// Lowest and Highest are the extremes of those means.
	Apart           bool
	Lowest, Highest float64
	// Early and Late are the estimates from the two halves of the window. Drifting is true
	// if they differ beyond chance and beyond the bias that the interval allows for.
	Early, Late float64
	Drifting    bool
	// Spreading is true if the variance in the later half is much the larger.
	Spreading bool
	// Dominated is true if one chain in many holds most of the variance.
	Dominated bool
}

// maxRHat is the split R̂ beyond which chains have not mixed.
const maxRHat = 1.01

// Mixed reports whether the chains, and the halves of each, agree.
func (m Mixing) Mixed() bool { return !m.Apart && !(m.RHat > maxRHat) }

// farOut is the normal score at which a test rejects. Tests are repeated along a run, so it
// is set for a chance of about one in a million.
const farOut = 4.75

// moments is a weight, a mean and a variance.
type moments struct{ weight, mean, variance float64 }

func (w Window) moments(sums []float64, chain, k int) moments {
	own := sums[chain*w.width:]
	mean := own[atValues+2*k] / own[atWeight]
	return moments{own[atWeight], mean, max(own[atValues+2*k+1]/own[atWeight]-numeric.Square(mean), 0)}
}

// Inspector looks at the mixing of one observable after another.
type Inspector struct {
	Window
	halves, quarters [][]float64
}

// Inspector prepares the batches that all observables share.
func (w Window) Inspector() Inspector { return Inspector{w, w.batches(2), w.batches(4)} }

// Mixing examines observable k, whose estimate is e.
func (in Inspector) Mixing(k int, e Estimate) Mixing {
	m := Mixing{SD: math.NaN(), RHat: math.NaN(), Lowest: math.Inf(1), Highest: math.Inf(-1)}
	if len(in.halves) < 2 {
		return m
	}
	chains := float64(len(in.coarse))
	// Each level is compared with its own mean: they differ by design.
	centre := map[bool]float64{}
	for _, coarse := range []bool{false, true} {
		centre[coarse] = in.pool([][]float64{in.total}, k, coarse).mean
	}
	var within, between, largest float64
	var spreads [2]float64
	for chain, coarse := range in.coarse {
		own := 0.0
		for half, sums := range in.halves {
			h := in.moments(sums, chain, k)
			offset := numeric.Square(h.mean - centre[coarse])
			within, between, own = within+h.variance, between+offset, own+h.variance+offset
			spreads[half] += h.variance + offset
		}
		mean := in.moments(in.total, chain, k).mean
		m.Lowest, m.Highest, largest = min(m.Lowest, mean), max(m.Highest, mean), max(largest, own)
	}
	m.SD = math.Sqrt((within + between) / (2 * chains))
	if m.SD <= 1e-7*math.Abs(e.Mean) { // constant, as far as sums of squares can tell
		m.RHat = 1
		return m
	}
	m.RHat = math.Sqrt(1 + between/(2*chains-1)/(within/(2*chains)))
	m.Spreading = spreads[1] > 1.5*spreads[0]
	m.Dominated = chains >= 16 && largest > 0.5*(within+between)
	m.Apart, m.Error = in.apart(k, centre)
	in.drift(k, e, &m)
	return m
}

// apart is an analysis of variance: do chains differ more than the quarters of one chain do?
// It also returns the standard error that the quarters imply.
func (in Inspector) apart(k int, centre map[bool]float64) (differ bool, standardError float64) {
	var between, within float64
	weights := map[bool]float64{}
	for chain, coarse := range in.coarse {
		whole := in.moments(in.total, chain, k)
		weights[coarse] += whole.weight
		between += float64(whole.weight * numeric.Square(whole.mean-centre[coarse]))
		for _, sums := range in.quarters {
			part := in.moments(sums, chain, k)
			within += float64(part.weight * numeric.Square(part.mean-whole.mean))
		}
	}
	chains := float64(len(in.coarse))
	d1, d2 := chains-1, float64(chains*float64(len(in.quarters)-1))
	standardError = in.combine(func(coarse bool) pooled { return pooled{variance: within / d2 / weights[coarse]} }).Error
	if d1 < 1 {
		return false, standardError
	}
	// Paulson's approximation: the cube root of an F ratio is nearly normal.
	root := cubeRoot(between / d1 / (within / d2))
	a, b := 2/(9*d1), 2/(9*d2)
	return float64((1-b)*root)-(1-a) > farOut*math.Sqrt(a+float64(b*numeric.Square(root))), standardError
}

// cubeRoot is right to a part in 10⁵ of the logarithm, using square roots alone.
func cubeRoot(x float64) float64 {
	root := 1.0
	for range 9 { // 1/3 = 1/4 + 1/16 + …
		x = math.Sqrt(math.Sqrt(x))
		root *= x
	}
	return root
}

func (in Inspector) drift(k int, e Estimate, m *Mixing) {
	var ends [2]Estimate
	for half, sums := range in.halves {
		ends[half] = in.combine(func(coarse bool) pooled { return in.pool([][]float64{sums}, k, coarse) })
	}
	m.Early, m.Late = ends[0].Mean-ends[0].Correction, ends[1].Mean-ends[1].Correction
	change := math.Abs(ends[1].Mean - ends[0].Mean)
	if len(in.coarse) < 4 {
		// Few chains have no scatter to go by, so the later batches stand in for it.
		batches := in.batches(16)
		later := in.pool(batches[len(batches)/2:], k, in.coarse[0])
		m.Drifting = change > 4*student(later.freedom)*math.Sqrt(2*later.variance)
		return
	}
	// Student's tails are heavier than the normal's far out, which the extra factor allows for.
	factor := farOut * (1 + 8/float64(len(in.coarse)-1))
	chance := float64(factor * math.Sqrt(numeric.Square(ends[0].Error)+numeric.Square(ends[1].Error)))
	m.Drifting = change > chance+float64(2*math.Abs(e.Correction))
}

// CappedShare returns the share of a chain's steps that were capped in about the later half
// of the run so far.
func (w Window) CappedShare(chain int) float64 {
	capped, from := 0.0, w.step
	for i := len(w.epochs) - 1; i >= 0 && 2*w.epochs[i].to > w.step; i-- {
		capped, from = capped+w.epochs[i].sums[chain*w.width+atCapped], w.epochs[i].from
	}
	return capped / float64(max(w.step-from, 1))
}
