package pilot

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
)

// Hazards that a step suited to the typical state would run into.

// polynomial reports whether the drift is one. Its slope then has no peak between the samples.
func (p *Pilot) polynomial() bool {
	plain := true
	expr.Walk(p.Model.Drift(), (*expr.Node).Uniform, func(n *expr.Node) {
		plain = plain && n.Op != expr.Call && n.Op != expr.Select && (n.Op != expr.Div || n.B.Uniform())
	})
	return plain
}

// pocketStep returns a step that is stable in the stiff pockets that a round passed through,
// or +Inf if it met none. A step that is unstable in a narrow well throws the chains out of
// it, so that the well holds too few samples to be seen in a quantile of the rates.
func (p *Pilot) pocketStep(o Batch, step float64) float64 {
	const unstable, enough = 1.5, 3
	chains, spread := len(o.Ends), p.Knobs.Spread
	var rates []float64
	direction := make([]float64, len(spread))
	points := min(len(o.Rows)*chains, 1<<18/p.Cost)
	for k := 0; k < points && len(rates) < 16; k++ {
		r := o.Rows[len(o.Rows)-1-k/chains]
		x, axis := p.State(r, k%chains), k/chains%len(spread)
		p.At.Time = *r.At(k%chains, p.Layout.Time)
		direction[axis] = 1
		if step*numeric.Norm(slope(p.Drift, x, p.Drift(x), direction, spread)) > unstable { // a cheap first look
			if rate := p.Stiffness(x, spread); step*rate > unstable {
				rates = append(rates, rate)
			}
		}
		direction[axis] = 0
	}
	if len(rates) < enough {
		return math.Inf(1)
	}
	// Near a pole the rates have no bound, and neither would the cost.
	return max(2*StepRate/Quantile(rates, 0.5), step/16)
}

// domainStep returns a step in which noise in proportion to a state cannot carry it across
// zero, if the drift is undefined there, as under a logarithm. The solution never crosses.
func (p *Pilot) domainStep(r kernel.Records) float64 {
	const reach = 9 // standard deviations: the largest variate, and some room for the drift
	step, x := math.Inf(1), p.State(r, 0)
	here := p.Variances(x)
	for i := range min(len(x), maxConserving) {
		y := slices.Clone(x)
		if y[i] = -x[i]; !(here[i] > 0) || !math.IsNaN(numeric.Norm(p.Drift(y))) {
			continue
		}
		y[i] = float64(1e-4 * x[i])
		if longest := numeric.Square(x[i]/reach) / here[i]; p.Variances(y)[i] <= 4e-8*here[i] && numeric.Finite(longest) && longest > 0 {
			step = min(step, longest)
		}
	}
	return step
}
