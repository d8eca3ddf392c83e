package auto2

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/scheme"
)

const (
	// coarsestGrain is the most of a feature's squared room that the noise of a coarse step may use,
	// and of its room that the drift may. It then takes four standard deviations to skip one.
	coarsestGrain = 0.25
	// The factors by which steps may shrink at a sharp feature, where the bias is made. At a jump
	// of the noise it goes as the root of the step; elsewhere, about as the step.
	jumpFinest      = 15
	edgeFinest      = 16
	noiseJumpFinest = 1024
	poleFinest      = 256
	smoothFinest    = 1 << 30
	// saturatingWidth is about the half-width of the slope of tanh, and of a Gaussian's peak.
	saturatingWidth = 1.25
	// maxFeatures bounds how many are examined. It allows for the pairs of 64 particles.
	maxFeatures = 2048
)

// saturating lists the functions that do all their bending within a few units of zero, on one
// side at least.
var saturating = []string{"exp", "expm1", "tanh", "erf", "atan", "sinh", "cosh"}

// findFeatures returns those that steps of the pilot's length would skip or cross.
func (s *study) findFeatures(points [][]float64) (features []scheme.Feature) {
	var thin, jumps, edges, poles int
	if s.method == plainNoise { // their rates would cost as much as the terms that it leaves out
		return nil
	}
	for _, f := range s.suspects() {
		p := s.newProbe(f)
		switch {
		case f.Width > 0 && p.thin(points):
			thin++
		case (f.Finest == jumpFinest || f.Finest == noiseJumpFinest) && p.straddled(points):
			jumps++
		case f.Finest == edgeFinest && p.reached(points):
			edges++
		case f.Finest == poleFinest:
			var matters bool
			if f, matters = p.divisor(points); !matters {
				continue
			}
			if f.Finest == smoothFinest {
				thin++
			} else {
				poles++
			}
		default:
			continue
		}
		features = append(features, f)
	}
	var kinds []string
	for i, count := range []int{thin, jumps, edges, poles} {
		if kind := []string{"thin feature", "jump", "vanishing noise", "pole"}[i]; count == 1 || count > 1 && i == 2 {
			kinds = append(kinds, "the "+kind)
		} else if count > 1 {
			kinds = append(kinds, fmt.Sprintf("the %d %ss", count, kind))
		}
	}
	if len(kinds) > 0 {
		s.explain("Steps shrink near %s, which they would otherwise jump over.", strings.Join(kinds, " and "))
	}
	return features
}

// suspects lists every argument of the coefficients at whose zero something sudden may happen.
func (s *study) suspects() (suspects []scheme.Feature) {
	g := s.Model.Graph
	add := func(argument *expr.Node, width, finest float64) {
		if argument.Op == expr.Neg {
			argument = argument.A
		}
		known := func(f scheme.Feature) bool {
			a := f.Argument
			return f.Width == width && (a == argument || a.Op == expr.Sub && argument.Op == expr.Sub && a.A == argument.B && a.B == argument.A)
		}
		if argument.Depends&expr.OnVar != 0 && len(suspects) < maxFeatures && !slices.ContainsFunc(suspects, known) {
			suspects = append(suspects, scheme.Feature{Argument: argument, Width: width, Finest: finest})
		}
	}
	for _, divisor := range s.pilot.Poles.Divisors() {
		add(divisor, 0, poleFinest)
	}
	visit := func(inNoise bool, jump float64) func(*expr.Node) {
		return func(n *expr.Node) {
			switch {
			case n.Op == expr.Lt || n.Op == expr.Le:
				add(g.Sub(n.A, n.B), 0, jump)
			case n.Op == expr.Floor:
				add(g.Sub(n.A, g.Round(n.A)), 0, jump)
			case n.Op == expr.Call && slices.Contains(saturating, n.Func.Name):
				add(n.A, saturatingWidth, smoothFinest)
			case inNoise && (n.Op == expr.Sqrt || n.Op == expr.Call && n.Func.Name == "pow"):
				for _, factor := range factorsUnder(n.A) {
					add(factor, 0, edgeFinest)
				}
			}
		}
	}
	expr.Walk(s.Model.Coefficients(), (*expr.Node).Uniform, visit(true, noiseJumpFinest))
	expr.Walk(s.Model.Drift(), (*expr.Node).Uniform, visit(false, jumpFinest))
	return suspects
}

// factorsUnder returns those of a root's argument, without what the user wrote to keep it from going negative.
func factorsUnder(a *expr.Node) []*expr.Node {
	switch {
	case a.Op == expr.Abs || a.Op == expr.Neg || a.Op == expr.Max && a.B.Is(0) || a.Op == expr.Div && a.B.Uniform():
		return factorsUnder(a.A)
	case a.Op == expr.Mul:
		return append(factorsUnder(a.A), factorsUnder(a.B)...)
	}
	return []*expr.Node{a}
}

// featureTuner sets the step by the rates away from the features, and the grain by those near them.
func (s *study) featureTuner() pilot.Tuner {
	const (
		smoothShare = 0.6 // of the time, taken to be away from the features
		stable      = 0.8 // hλ near them, against the 2 at which Heun's step is not
		looks       = 24
	)
	p := s.pilot
	tape := expr.NewTape(scheme.Slowdown(s.Model, s.options.Features, s.Model.Graph.Noise(0)))
	slowdown := func(x []float64, step float64) float64 {
		at := *p.Place(x)
		at.Noise = []float64{step / p.Knobs.Grain}
		return tape.Eval(&at)[0]
	}
	return func(rows []kernel.Records, chains int, within []float64) float64 {
		type sample struct {
			row, chain int
			nearness   float64 // the slowdown of a much longer step
		}
		var samples []sample
		for k := range min(len(rows)*chains, max(1<<19/p.Cost, 32)) {
			row, chain := k*7%len(rows), (k+k/len(rows))%chains
			samples = append(samples, sample{row, chain, slowdown(p.State(rows[row], chain), 8*p.Knobs.Gamma0)})
		}
		slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.nearness, b.nearness) })
		// Where the features set the step, only the grain can shorten it. A deep, narrow well needs that.
		near, smooth := []float64{0}, samples[:int(smoothShare*float64(len(samples)))]
		for k := len(smooth); k < len(samples); k += 1 + len(samples)/4/looks {
			x := p.State(rows[samples[k].row], samples[k].chain)
			if factor := slowdown(x, p.Knobs.Gamma0); factor > 1 {
				near = append(near, p.Stiffness(x, within)/factor)
			}
		}
		allowed := stable / (p.Knobs.Gamma0 * pilot.Quantile(near, 0.85))
		p.Knobs.Grain = pilot.Round(min(max(p.Knobs.Grain*min(allowed, 2), coarsestGrain/8), coarsestGrain))

		// Samples beyond an edge have no rates to show.
		inside := slices.DeleteFunc(slices.Clone(smooth), func(s sample) bool { return s.nearness == edgeFinest })
		if len(inside) > 0 {
			smooth = inside
		}
		chosen := make([]kernel.Records, len(smooth))
		for k, s := range smooth {
			chosen[k] = kernel.NewRecords(p.Layout.Saved, 1)
			for v := range p.Layout.Saved {
				*chosen[k].At(0, v) = *rows[s.row].At(s.chain, v)
			}
		}
		return p.Rates(chosen, 1, within).HeunStep()
	}
}
