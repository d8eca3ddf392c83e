package auto2

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe"
	"ergolab/internal/settings"
)

// For any smooth g, 𝒜g has mean zero under the stationary law. So f − 𝒜g has the mean of f, and
// none of its variance if g solves Poisson's equation 𝒜g = f − E f. A polynomial g is fitted here, on
// the pilot's chains, so the run's chains stay independent of it. The run averages both f and
// f − 𝒜g, each with its own interval, and the tests of mixing still look at f.

const (
	// controlled is the name of the method.
	controlled = "controlled"
	// controlBatches, for each of the pilot's chains, give at least ten for each coefficient.
	controlBatches = 32
	// leastGain is what a control must divide the variance by, for each time that it multiplies the cost.
	leastGain = 1.5
	// maxControlled bounds the observables that get one.
	maxControlled = 4
)

// controlDegrees is the highest degree, by the number of states. It keeps the terms under 40.
var controlDegrees = []int{0, 10, 7, 4, 3, 2, 2}

func (s *study) fitControls(ctx context.Context) error {
	asked, d := s.Settings.Method == controlled, len(s.Model.States)
	fits := d < len(controlDegrees) && s.last.Alive && s.Declared > 0 && s.Settings.Estimator == "average" && len(s.Doubts) == 0 && !s.rough() &&
		s.method != implicit && len(s.options.Invariants) == 0 && !s.Findings.Escapes && len(s.Findings.Traps) == 0 &&
		numeric.Autonomous(append(s.Model.Drift(), s.Model.Coefficients()...)...)
	if asked && !fits {
		return settings.Complaint("method", "Leave method out, and auto will choose.",
			"The %s method does not fit this model. It needs at most %d states, and a smooth, unforced model that settles.", controlled, len(controlDegrees)-1)
	}
	if !asked && (!fits || s.Settings.Method != "" || !s.demanding()) {
		return nil
	}
	terms, degrees := s.controlTerms()
	means, err := s.batchMeans(ctx, terms)
	if err != nil || means == nil {
		return err
	}
	s.gain = math.Inf(1)
	for k := range min(s.Declared, maxControlled) {
		control, gain := s.bestControl(means, k, terms, degrees)
		if s.gain = min(s.gain, gain); control != nil {
			s.Controls = append(s.Controls, recipe.Control{Of: k, At: len(s.options.Observables)})
			s.options.Observables = append(slices.Clip(s.options.Observables), s.Model.Graph.Sub(s.Observables[k].Value, control))
		}
	}
	if len(s.Controls) > 0 {
		s.explain("Subtracting a function whose mean Itô's formula makes zero cuts the variance.")
	}
	return nil
}

// demanding reports whether the tolerance would take long enough to pay for the fit.
func (s *study) demanding() bool {
	goal, worth := s.Settings.Tolerance, float64(4*pilot.RoundWork)
	switch {
	case goal == 0 && s.Settings.Steps != 0:
		return false
	case goal == 0: // and the first frame should not wait
		goal, worth = tolerance, recipe.QuickWork
	}
	for k := range s.Declared {
		m := momentsOf(s.last, variable(s.pilot.Layout.Values+k))
		size := numeric.Square(m.mean)
		if size < m.variance/16 {
			size = m.variance
		}
		// Half-widths are about 3 errors of the plain mean, and fine steps are half of the pilot's.
		if 9*m.variance/size*4*s.mixing*float64(s.pilot.Cost) > worth*goal*goal {
			return true
		}
	}
	return false
}

// controlTerms returns the products of powers of the centred states, or of harmonics of the
// angles, by increasing degree.
func (s *study) controlTerms() (terms []*expr.Node, degrees []int) {
	g, d := s.Model.Graph, len(s.Model.States)
	type term struct {
		value  *expr.Node
		degree int
	}
	products := []term{{g.Const(1), 0}}
	for i, state := range s.Model.States {
		var factors []term
		x := g.Scale(1/s.pilot.Knobs.Spread[i], g.Sub(g.Var(i), g.Const(pilot.Round(s.pilot.Knobs.Centre[i]))))
		power, sine := g.Const(1), g.Call("sin", g.Var(i))
		if state.Angle {
			x = g.Call("cos", g.Var(i))
		}
		for degree := 1; degree <= controlDegrees[d]; degree++ {
			if state.Angle {
				factors = append(factors, term{g.Mul(power, sine), degree})
			}
			power = g.Mul(power, x)
			factors = append(factors, term{power, degree})
		}
		for _, earlier := range products {
			for _, f := range factors {
				if earlier.degree+f.degree <= controlDegrees[d] {
					products = append(products, term{g.Mul(earlier.value, f.value), earlier.degree + f.degree})
				}
			}
		}
	}
	slices.SortStableFunc(products, func(a, b term) int { return a.degree - b.degree })
	for _, t := range products[1:] {
		terms, degrees = append(terms, t.value), append(degrees, t.degree)
	}
	return terms, degrees
}

// batchMeans returns, for each batch of each chain, the means of the residuals of the terms and then
// of the observables. A batch outlasts the chains' memory, so its variance is the one that counts.
func (s *study) batchMeans(ctx context.Context, terms []*expr.Node) (means [][]float64, err error) {
	options := s.options
	options.Observables, options.Sketched = nil, nil
	for _, term := range terms {
		options.Observables = append(options.Observables, s.Model.Generator(term))
	}
	options.Observables = append(options.Observables, s.options.Observables[:min(s.Declared, maxControlled)]...)
	p, err := s.succeed(ctx, options)
	if err != nil {
		return nil, err
	}
	p.ByTime = false
	p.Knobs.Gamma0, p.Knobs.Grain = p.Knobs.Gamma0/2, p.Knobs.Grain/2 // as the fine chains have them
	starts := slices.Repeat(s.last.Ends, pilot.Scouts/len(s.last.Ends))
	length := max(int64(min(8*s.mixing, float64(2*p.Work/int64(controlBatches*len(starts)*p.Cost)))), 16)
	batch, err := p.Launch(ctx, starts, length*(controlBatches+1), controlBatches+1)
	if err != nil || !batch.Alive {
		return nil, err
	}
	for chain := range starts {
		for i, r := range batch.Rows[1:] {
			since := func(v int) float64 { return *r.At(chain, v) - *batch.Rows[i].At(chain, v) }
			row := make([]float64, len(options.Observables))
			for j := range row {
				row[j] = since(p.Layout.Sums+j) / since(p.Layout.Weights)
			}
			means = append(means, row)
		}
	}
	return means, nil
}

// bestControl returns 𝒜g for the degree that gains most for its cost on batches that it was not
// fitted to, or nil and 1 if none pays.
func (s *study) bestControl(means [][]float64, k int, terms []*expr.Node, degrees []int) (control *expr.Node, gain float64) {
	g, target := s.Model.Graph, len(terms)+k
	fitted, tried := means[:len(means)/2], means[len(means)/2:]
	residual := func(weights []float64) *expr.Node {
		parts := make([]*expr.Node, len(weights))
		for j, weight := range weights {
			parts[j] = g.Scale(weight, terms[j])
		}
		return s.Model.Generator(g.Sum(parts...))
	}
	best, gain := leastGain, 1.0
	for count := 1; count <= len(terms); count++ {
		if count < len(terms) && degrees[count] == degrees[count-1] {
			continue
		}
		weights := numeric.Regress(fitted, count, target)
		own := unexplained(tried, nil, target) / unexplained(tried, weights, target)
		dearer := 1 + float64(numeric.Cost(residual(weights)))/float64(s.pilot.Cost)
		if own/dearer > best {
			// A higher degree strays more in the tails, which the batches seldom reach, so it must gain clearly.
			best, gain, control = leastGain*own/dearer, own, residual(numeric.Regress(means, count, target))
		}
	}
	return control, gain
}

// unexplained returns the variance of a column, less a combination of the first ones. The floor is
// that of rounding.
func unexplained(rows [][]float64, weights []float64, target int) float64 {
	left, mean, size := make([]float64, len(rows)), 0.0, 0.0
	for i, row := range rows {
		left[i] = row[target] - numeric.Dot(weights, row)
		mean, size = mean+left[i]/float64(len(rows)), size+numeric.Square(row[target])
	}
	for i := range left {
		left[i] -= mean
	}
	return numeric.Dot(left, left) + float64(1e-20*size)
}
