package auto2

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
)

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
		spread := s.pilot.Knobs.Spread[i]
		centre := math.Round(s.pilot.Knobs.Centre[i]/spread) * spread // exactly 0 in a symmetric model
		x := g.Scale(1/spread, g.Sub(g.Var(i), g.Const(centre)))
		power, sine := g.Const(1), g.Call("sin", g.Var(i))
		if state.Angle {
			x = g.Call("cos", g.Var(i))
		}
		for degree := 1; degree <= s.effort.degrees[d]; degree++ {
			if state.Angle {
				factors = append(factors, term{g.Mul(power, sine), degree})
			}
			power = g.Mul(power, x)
			factors = append(factors, term{power, degree})
		}
		for _, earlier := range products {
			for _, f := range factors {
				if earlier.degree+f.degree <= s.effort.degrees[d] {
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
func (s *study) batchMeans(ctx context.Context, terms []*expr.Node) (means [][]float64, batch pilot.Batch, err error) {
	options := s.options
	options.Observables, options.Sketched = nil, nil
	for _, term := range terms {
		options.Observables = append(options.Observables, s.Model.Generator(term))
	}
	options.Observables = append(options.Observables, s.options.Observables[:min(s.Declared, maxControlled)]...)
	p, err := s.succeed(ctx, options)
	if err != nil {
		return nil, batch, err
	}
	p.ByTime = false
	p.Knobs.Gamma0, p.Knobs.Grain = p.Knobs.Gamma0/2, p.Knobs.Grain/2 // as the fine chains have them
	samples := s.effort.batches + 1
	batch, err = p.Launch(ctx, s.last.Starts(), s.batchLength(p)*int64(samples), samples)
	if err != nil || !batch.Alive {
		return nil, batch, err
	}
	for chain := range batch.Ends {
		for i, r := range batch.Rows[1:] {
			since := func(v int) float64 { return *r.At(chain, v) - *batch.Rows[i].At(chain, v) }
			row := make([]float64, len(options.Observables))
			for j := range row {
				row[j] = since(p.Layout.Sums+j) / since(p.Layout.Weights)
			}
			means = append(means, row)
		}
	}
	return means, batch, nil
}

// safeDegree returns the highest degree whose moments the states' samples resolve. Over the range that is
// sampled, a polynomial of a higher one can pass for the inverse of the density. Its residual is then a
// constant other than 0, made up for only by excursions that no run sees, and the fit would shift the mean.
func (s *study) safeDegree(b pilot.Batch) int {
	// The farthest hundredth of the samples hold this share of the tenth moment of a normal law, or the fifth of an exponential one.
	const share = 0.87
	degree := s.effort.degrees[len(s.Model.States)]
	for i, state := range s.Model.States {
		var distances []float64
		centre := pilot.Summarise(b.Rows, 0, len(b.Ends), i)
		for _, r := range b.Rows {
			for chain := range b.Ends {
				distances = append(distances, math.Abs(*r.At(chain, i)-centre.Mean)/centre.Spread)
			}
		}
		slices.Sort(distances)
		powers, far := slices.Clone(distances), len(distances)/100
		for n := 2; n <= degree && !state.Angle; n++ {
			var inner, all float64
			for k := range powers {
				powers[k] = float64(powers[k] * distances[k])
				if all += powers[k]; k < len(powers)-far {
					inner = all
				}
			}
			if all-inner > share*all {
				degree = n - 1
			}
		}
	}
	return degree
}

// bestControl returns 𝒜g for the terms that gain most for their cost on batches that they were not
// fitted to, or nil if none pay. It tries those up to each degree; and the even ones alone, which are
// all that a symmetric model needs.
func (s *study) bestControl(means [][]float64, k int, terms []*expr.Node, degrees []int) (control *expr.Node) {
	g, target := s.Model.Graph, len(terms)+k
	fitted, tried := means[:len(means)/2], means[len(means)/2:]
	residual := func(chosen []int, weights []float64) *expr.Node {
		parts := numeric.Pick(terms, chosen)
		for j, weight := range weights {
			parts[j] = g.Scale(weight, parts[j])
		}
		return s.Model.Generator(g.Sum(parts...))
	}
	var best []int
	bar := leastGain
	try := func(chosen []int) {
		weights := numeric.Regress(fitted, chosen, target)
		own := unexplained(tried, nil, nil, target) / unexplained(tried, chosen, weights, target)
		dearer := 1 + float64(numeric.Cost(residual(chosen, weights)))/float64(s.pilot.Cost)
		if own/dearer > bar {
			best, bar = chosen, clearGain*own/dearer
		}
	}
	var all, even []int
	for j, degree := range degrees {
		if all = append(all, j); degree%2 == 0 {
			even = append(even, j)
		}
		if j+1 < len(degrees) && degrees[j+1] == degree {
			continue
		}
		if degree%2 == 0 {
			try(even)
		}
		try(all)
	}
	if best == nil {
		return nil
	}
	return residual(best, numeric.Regress(means, best, target))
}

// unexplained returns the variance of a column, less a combination of some others. The floor is
// that of rounding.
func unexplained(rows [][]float64, columns []int, weights []float64, target int) float64 {
	left, mean, size := make([]float64, len(rows)), 0.0, 0.0
	for i, row := range rows {
		left[i] = row[target] - numeric.Dot(weights, numeric.Pick(row, columns))
		mean, size = mean+left[i]/float64(len(rows)), size+numeric.Square(row[target])
	}
	for i := range left {
		left[i] -= mean
	}
	return numeric.Dot(left, left) + float64(1e-20*size)
}
