package estimate

import (
	"math"

	"ergolab/engine/internal/numeric"
)

// Interval is an estimate and the half-width of its 95% interval. Either may be NaN.
type Interval struct {
	Mean, Half float64
}

// Estimate is an interval with what it is made of.
type Estimate struct {
	Interval
	Error float64 // the standard error
	// Correction is what extrapolation to a zero step added to the mean of the fine chains.
	Correction float64
}

func unknown() Estimate {
	return Estimate{Interval: Interval{math.NaN(), math.NaN()}, Error: math.NaN()}
}

// student returns the 97.5% quantile of Student's law, to three digits or better: from a
// table up to 4 degrees of freedom, and from the Cornish–Fisher expansion beyond.
func student(freedom float64) float64 {
	if !(freedom >= 1) {
		return math.NaN()
	}
	if freedom < 5 {
		return []float64{12.7062, 4.30265, 3.18245, 2.77645}[int(freedom)-1]
	}
	return 1.959964 + (2.372271+(2.822499+(2.555850+1.589534/freedom)/freedom)/freedom)/freedom
}

// pooled is a weighted mean of independent units, and the variance of that mean.
type pooled struct {
	mean, variance, freedom float64
}

// tally finds a weighted mean and its variance in one pass. Values are taken from the first
// one's, so that a large mean does not swamp a small scatter.
type tally struct {
	origin, units            float64
	weight, sum              float64
	squares, products, pairs float64 // of sums and weights
}

func (t tally) pooled() pooled {
	shift := t.sum / t.weight
	scatter := max(t.squares-float64(2*shift*t.products)+float64(numeric.Square(shift)*t.pairs), 0)
	return pooled{t.origin + shift, scatter / numeric.Square(t.weight) * t.units / (t.units - 1), t.units - 1}
}

// pool takes each chain of one level in each batch as a unit.
func (w Window) pool(batches [][]float64, k int, coarse bool) pooled {
	var origin, units, weight, sum, squares, products, pairs float64
	levels, width := w.coarse, w.width
	for _, batch := range batches {
		weights, sums := batch[atWeight:], batch[atValues+2*k:]
		for chain, c := range levels {
			if c != coarse {
				continue
			}
			u, s := weights[chain*width], sums[chain*width]
			if units == 0 {
				origin = s / u
			}
			s -= float64(origin * u)
			units, weight, sum = units+1, weight+u, sum+s
			squares, products, pairs = squares+float64(s*s), products+float64(s*u), pairs+float64(u*u)
		}
	}
	return tally{origin, units, weight, sum, squares, products, pairs}.pooled()
}

// TwoLevels reports whether the chains take steps of two sizes, so that bias can be measured.
func (r *Recorder) TwoLevels() bool {
	var fine, coarse bool
	for _, c := range r.coarse[:min(len(r.coarse), 4)] {
		fine, coarse = fine || !c, coarse || c
	}
	return fine && coarse
}

// combine makes an estimate from the means of the two levels. The ratio of their steps is
// such that a coarse chain has four times the leading bias of a fine one, so a third of
// their difference removes it. What extrapolation leaves is not known, so the interval
// allows for a multiple of the correction.
func (r *Recorder) combine(level func(coarse bool) pooled) Estimate {
	if !r.TwoLevels() {
		return level(r.coarse[0]).alone()
	}
	return extrapolate(level(false), level(true), r.plan.Allowance)
}

func (p pooled) alone() Estimate {
	se := math.Sqrt(p.variance)
	return Estimate{Interval: Interval{p.mean, float64(student(p.freedom) * se)}, Error: se}
}

func extrapolate(fine, coarse pooled, allowance float64) Estimate {
	e := Estimate{Correction: (fine.mean - coarse.mean) / 3}
	a, b := float64(fine.variance*(16.0/9)), coarse.variance/9
	freedom := fine.freedom
	if a+b > 0 { // Welch and Satterthwaite
		freedom = 1 / (numeric.Square(a/(a+b))/fine.freedom + numeric.Square(b/(a+b))/coarse.freedom)
	}
	e.Mean, e.Error = fine.mean+e.Correction, math.Sqrt(a+b)
	e.Half = math.Sqrt(numeric.Square(student(freedom)*e.Error) + numeric.Square(allowance*e.Correction))
	return e
}

// enoughChains is how many chains give a standard error by their scatter alone. Fewer are
// each cut into batches, which are taken as independent.
const enoughChains = 8

// Average returns ν_n(f) for observable k. It ignores losses: see Lost.
func (w Window) Average(k int) Estimate {
	if len(w.epochs) == 0 {
		return unknown()
	}
	batches := [][]float64{w.total}
	if chains := len(w.coarse); chains < enoughChains {
		batches = w.batches((12 + chains - 1) / chains)
	}
	e := w.combine(func(coarse bool) pooled { return w.pool(batches, k, coarse) })
	if w.TwoLevels() {
		e.Half = math.Sqrt(numeric.Square(e.Half) + numeric.Square(w.nextOrder(k)))
	}
	return e
}

// thirdOrder is the size of a typical third-order bias, in standard deviations of the
// observable, at a step as long as the model's shortest time.
const thirdOrder = 0.3

// nextOrder allows for the bias of third order. It can cancel the second in the difference
// of the levels, and so hide from the correction. That matters for observables such as xv,
// whose sampling error is tiny.
func (w Window) nextOrder(k int) float64 {
	whole := w.moments(w.total, 0, k)
	step := w.rows.At(0, w.layout.Schedule) * w.plan.Rate
	return ThirdOrder(step) * math.Sqrt(whole.variance)
}

// ThirdOrder returns the allowance for a step, as a part of the model's shortest time, in standard deviations.
func ThirdOrder(step float64) float64 { return thirdOrder * step * step * step }

// Ensemble returns the mean of f(X_n) over the chains that are not lost, and its standard
// deviation across them.
func (w Window) Ensemble(k int) (e Estimate, sd float64) {
	e = w.combine(func(coarse bool) pooled {
		t := w.tallyValues(k, coarse)
		p := t.pooled()
		if !coarse {
			sd = math.Sqrt(p.variance * t.units)
		}
		return p
	})
	return e, sd
}

// tallyValues takes the value of each chain of one level that is not lost as a unit, of weight 1.
func (w Window) tallyValues(k int, coarse bool) tally {
	var origin, units, sum, squares float64
	values, lost, width := w.rows.column(w.layout.Values+k), w.rows.column(w.layout.LostStep), w.rows.width
	for chain, c := range w.coarse {
		if i := index(chain, width); c == coarse && lost[i] == 0 {
			if units == 0 {
				origin = values[i]
			}
			v := values[i] - origin
			units, sum, squares = units+1, sum+v, squares+float64(v*v)
		}
	}
	return tally{origin, units, units, sum, squares, sum, units}
}

// Weights returns each chain's weight in the window.
func (w Window) Weights() []float64 {
	weights := make([]float64, len(w.coarse))
	for chain := range weights {
		weights[chain] = w.total[chain*w.width+atWeight]
	}
	return weights
}
