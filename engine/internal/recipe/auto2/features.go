package auto2

import (
	"fmt"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/scheme"
)

const (
	// saturatingWidth is about the half-width of the slope of tanh, and of a Gaussian's peak.
	saturatingWidth = 1.25
	// maxFeatures bounds how many are examined. It allows for the pairs of 64 particles.
	maxFeatures = 2048
)

// saturating lists the functions that do all their bending within a few units of zero, on one
// side at least.
var saturating = []string{"exp", "expm1", "tanh", "erf", "atan", "sinh", "cosh"}

// kind is a kind of feature. finest is the factor by which steps may shrink at it, where the bias
// is made: at a jump of the noise that goes as the root of the step, and elsewhere about as the step.
type kind struct {
	name   string
	finest float64
}

var (
	thinKind      = &kind{"thin feature", 1 << 30}
	jumpKind      = &kind{"jump", 16}
	noiseJumpKind = &kind{"jump of the noise", 1024}
	edgeKind      = &kind{"vanishing noise", 16}
	poleKind      = &kind{"pole", 256}
)

type suspect struct {
	scheme.Feature
	*kind
}

// findFeatures returns those that steps of the pilot's length would skip or cross.
func (s *study) findFeatures(points [][]float64) (features []scheme.Feature) {
	if s.method == plainNoise { // their rates would cost as much as the terms that it leaves out
		return nil
	}
	counts := map[*kind]int{}
	for _, suspect := range s.suspects() {
		var matters bool
		p := s.newProbe(suspect.Feature)
		switch suspect.kind {
		case thinKind:
			matters = p.thin(points)
		case edgeKind:
			matters = p.reached(points)
		case poleKind:
			if matters = p.divisor(points); !p.feature.Pole {
				suspect.kind = thinKind
			}
		default:
			matters = p.jump(points)
		}
		if matters {
			features = append(features, p.feature)
			counts[suspect.kind]++
		}
	}
	var found []string
	for _, k := range []*kind{thinKind, jumpKind, noiseJumpKind, edgeKind, poleKind} {
		if count := counts[k]; count == 1 || count > 1 && strings.HasSuffix(k.name, "noise") {
			found = append(found, "the "+k.name)
		} else if count > 1 {
			found = append(found, fmt.Sprintf("the %d %ss", count, k.name))
		}
	}
	if s.sharp = len(features) > counts[thinKind] || s.observes(features); len(found) > 0 {
		s.explain("Steps shrink near %s, which they would otherwise jump over.", strings.Join(found, " and "))
	}
	return features
}

// observes reports whether an observable has a feature of its own there, as an energy or a force does.
// The steps resolve it only coarsely, so its bias falls about as the step does, and not as its square.
func (s *study) observes(features []scheme.Feature) bool {
	var read expr.Set
	for _, f := range s.Observables[:s.Declared] {
		expr.Walk([]*expr.Node{f.Value}, nil, func(n *expr.Node) { read.Add(n) })
	}
	return slices.ContainsFunc(features, func(f scheme.Feature) bool { return read.Has(f.Argument) })
}

// suspects lists every argument of the coefficients at whose zero something sudden may happen.
func (s *study) suspects() (suspects []suspect) {
	g := s.Model.Graph
	add := func(argument *expr.Node, width float64, k *kind) {
		if argument.Op == expr.Neg {
			argument = argument.A
		}
		known := func(f suspect) bool {
			a := f.Argument
			return f.Width == width && (a == argument || a.Op == expr.Sub && argument.Op == expr.Sub && a.A == argument.B && a.B == argument.A)
		}
		if argument.Depends&expr.OnVar != 0 && len(suspects) < maxFeatures && !slices.ContainsFunc(suspects, known) {
			suspects = append(suspects, suspect{scheme.Feature{Argument: argument, Width: width, Finest: k.finest}, k})
		}
	}
	for _, divisor := range s.pilot.Poles.Divisors() {
		add(divisor, 0, poleKind)
	}
	visit := func(inNoise bool, jump *kind) func(*expr.Node) {
		return func(n *expr.Node) {
			switch {
			case n.Op == expr.Lt || n.Op == expr.Le:
				add(g.Sub(n.A, n.B), 0, jump)
			case n.Op == expr.Floor || n.Op == expr.Call && n.Func.Name == "mod":
				turns := g.Div(n.A, pilot.Turn(g, n))
				add(g.Sub(turns, g.Round(turns)), 0, jump)
			case n.Op == expr.Call && slices.Contains(saturating, n.Func.Name):
				add(n.A, saturatingWidth, thinKind)
			case inNoise && (n.Op == expr.Sqrt || n.Op == expr.Call && n.Func.Name == "pow"):
				for _, factor := range factorsUnder(n.A) {
					// Truncation alone keeps a positive state's linear moments, at a tenth of the cost.
					if factor.Op != expr.Var || !s.Model.States[factor.Index].Positive {
						add(factor, 0, edgeKind)
					}
				}
			}
		}
	}
	expr.Walk(s.Model.Coefficients(), (*expr.Node).Uniform, visit(true, noiseJumpKind))
	expr.Walk(s.Model.Drift(), (*expr.Node).Uniform, visit(false, jumpKind))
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
