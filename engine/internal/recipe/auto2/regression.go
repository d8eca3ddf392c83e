package auto2

import (
	"context"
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
	batch, err := p.Launch(ctx, s.last.Starts(), s.batchLength(p)*(controlBatches+1), controlBatches+1)
	if err != nil || !batch.Alive {
		return nil, err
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
	return means, nil
}

// bestControl returns 𝒜g for the degree that gains most for its cost on batches that it was not
// fitted to, or nil if none pays.
func (s *study) bestControl(means [][]float64, k int, terms []*expr.Node, degrees []int) (control *expr.Node) {
	g, target := s.Model.Graph, len(terms)+k
	fitted, tried := means[:len(means)/2], means[len(means)/2:]
	residual := func(weights []float64) *expr.Node {
		parts := make([]*expr.Node, len(weights))
		for j, weight := range weights {
			parts[j] = g.Scale(weight, terms[j])
		}
		return s.Model.Generator(g.Sum(parts...))
	}
	best := leastGain
	for count := 1; count <= len(terms); count++ {
		if count < len(terms) && degrees[count] == degrees[count-1] {
			continue
		}
		weights := numeric.Regress(fitted, count, target)
		own := unexplained(tried, nil, target) / unexplained(tried, weights, target)
		dearer := 1 + float64(numeric.Cost(residual(weights)))/float64(s.pilot.Cost)
		if own/dearer > best {
			// A higher degree strays more in the tails, which the batches seldom reach, so it must gain clearly.
			best, control = leastGain*own/dearer, residual(numeric.Regress(means, count, target))
		}
	}
	return control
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
