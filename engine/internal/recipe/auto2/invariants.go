package auto2

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/scheme"
)

const (
	// Up to maxQuadratic states are tried with every product of two, and up to maxDiagonal with
	// their squares alone.
	maxQuadratic = 8
	maxDiagonal  = 64
	// cancels is the part of its terms below which a sum counts as zero.
	cancels = 1e-9
)

// findInvariants returns quadratic functions that the equations keep at their starting values,
// less those values. Linear ones are included only beside them, since every step keeps those.
//
// A function g is kept if 𝒜g and σᵀ∇g vanish. Both are linear in g, so among the combinations
// of some monomials, those that are kept are the null space of their values at random points.
func (s *study) findInvariants(points [][]float64) (invariants []*expr.Node) {
	g, lengths := s.Model.Graph, 0
	for _, group := range s.invariantGroups() {
		found := s.keptCombinations(group, points)
		if !slices.ContainsFunc(found, func(f *expr.Node) bool { return numeric.Degree(f) == 2 }) {
			found = s.keptSphere(group)
		}
		for _, f := range found {
			start := g.Substitute([]*expr.Node{f}, func(leaf *expr.Node) *expr.Node {
				if leaf.Op != expr.Var {
					return nil
				}
				return s.Model.States[leaf.Index].Start
			})[0]
			if invariants = append(invariants, g.Sub(f, start)); numeric.Degree(f) == 2 {
				lengths++
			}
		}
	}
	if lengths == 1 {
		s.explain("The equations keep a quadratic function of the states constant, so every step is brought back to its value.")
	} else if lengths > 1 {
		s.explain("The equations keep %d quadratic functions of the states constant, so every step is brought back to their values.", lengths)
	}
	return invariants
}

// invariantGroups returns the sets of states that may share an invariant. One with constant noise
// cannot be in any. The others are joined by the noises that they share, or by having none.
func (s *study) invariantGroups() (groups [][]int) {
	var all []int
	group := map[int]int{} // by source, with −1 for none
	for i, state := range s.Model.States {
		varies := slices.ContainsFunc(state.Noise, func(term model.Term) bool { return term.Coefficient.Depends&expr.OnVar != 0 })
		if state.Angle || len(state.Noise) > 0 && !varies {
			continue
		}
		sources, own := []int{-1}, len(groups)
		for k, term := range state.Noise {
			sources = append(sources[:k], term.Source)
		}
		groups, all = append(groups, []int{i}), append(all, i)
		for _, source := range sources {
			if other, taken := group[source]; taken && other != own {
				groups[own], groups[other] = append(groups[other], groups[own]...), nil
				for source, g := range group {
					if g == other {
						group[source] = own
					}
				}
			}
			group[source] = own
		}
	}
	if len(all) <= 4 {
		groups = [][]int{all}
	}
	return slices.DeleteFunc(groups, func(g []int) bool { return len(g) < 2 || len(g) > maxDiagonal })
}

// motions returns, for each function, 𝒜f and a random combination of σᵀ∇f.
func (s *study) motions(functions []*expr.Node) *expr.Tape {
	g := s.Model.Graph
	var nodes []*expr.Node
	for _, f := range functions {
		var terms []*expr.Node
		for _, partial := range g.Gradient(f) {
			for _, term := range s.Model.States[partial.Var].Noise {
				terms = append(terms, g.Mul(g.Mul(partial.Value, term.Coefficient), g.Noise(term.Source)))
			}
		}
		nodes = append(nodes, s.Model.Generator(f), g.Sum(terms...))
	}
	return expr.NewTape(append(nodes, numeric.Magnitudes(g, nodes...)...)...)
}

func (s *study) shaken(x []float64) []float64 {
	y, spread := s.pilot.Normals(len(x)), s.pilot.Scales()
	for i := range y {
		y[i] = x[i] + float64(0.3*y[i]*spread[i])
	}
	return y
}

func (s *study) evaluateMotions(tape *expr.Tape, x []float64) []float64 {
	at := *s.pilot.Place(x)
	at.Noise = s.pilot.Normals(s.Model.Noises)
	return tape.Eval(&at)
}

func (s *study) keptCombinations(group []int, points [][]float64) (kept []*expr.Node) {
	g := s.Model.Graph
	var monomials []*expr.Node
	for _, i := range group {
		monomials = append(monomials, g.Var(i))
	}
	for a, i := range group {
		for _, j := range group[a:] {
			if i == j || len(group) <= maxQuadratic {
				monomials = append(monomials, g.Mul(g.Var(i), g.Var(j)))
			}
		}
	}
	tape, n := s.motions(monomials), len(monomials)
	var rows [][]float64
	for k := range n + 4 {
		values := s.evaluateMotions(tape, s.shaken(points[k%len(points)]))
		for kind := range 2 {
			row := make([]float64, n)
			for j := range row {
				if math.Abs(values[2*j+kind]) > cancels*values[2*n+2*j+kind] {
					row[j] = values[2*j+kind]
				}
			}
			if numeric.Finite(numeric.Norm(values)) {
				rows = append(rows, row)
			}
		}
	}
	if len(rows) < n {
		return nil
	}
	// Products of invariants are invariants too, and add no surface: their gradients are dependent.
	var gradients [][]float64
	for _, weights := range numeric.NullSpace(rows, cancels) {
		var terms []*expr.Node
		for j, weight := range weights {
			terms = append(terms, g.Scale(numeric.Rounded(weight, 10), monomials[j]))
		}
		f := g.Sum(terms...)
		slopes := slices.Clone(expr.NewTape(numeric.Slopes(g, f, len(s.Model.States))...).Eval(s.pilot.Place(points[0])))
		if gradients = append(gradients, slopes); len(numeric.NullSpace(gradients, 1e-6)) == len(slopes)-len(gradients) && s.regularAtStart(f) {
			kept = append(kept, f)
		} else {
			gradients = gradients[:len(gradients)-1]
		}
	}
	return kept
}

// regularAtStart reports whether the surface through the start has a normal there.
func (s *study) regularAtStart(f *expr.Node) bool {
	slopes := numeric.Slopes(s.Model.Graph, f, len(s.Model.States))
	return numeric.Norm(expr.NewTape(slopes...).Eval(s.pilot.Place(s.Chains.Origin))) > 0
}

// keptSphere tries a group's squared length, on the sphere through the start alone. Equations
// that are written with a projection, such as I − xxᵀ, keep no other.
func (s *study) keptSphere(group []int) []*expr.Node {
	g := s.Model.Graph
	var states []*expr.Node
	for _, i := range group {
		states = append(states, g.Var(i))
	}
	length := g.Dot(states, states)
	tape, radius := s.motions([]*expr.Node{length}), numeric.Norm(numeric.Pick(s.Chains.Origin, group))
	for range 8 {
		x := s.shaken(s.Chains.Origin)
		factor := radius / numeric.Norm(numeric.Pick(x, group))
		for _, i := range group {
			x[i] *= factor
		}
		if v := s.evaluateMotions(tape, x); !(math.Abs(v[0]) <= cancels*v[2] && math.Abs(v[1]) <= cancels*v[3] && radius > 0 && v[2] > 0) {
			return nil
		}
	}
	return []*expr.Node{length}
}

// onSurface brings a point to where the invariants vanish, or returns nil.
func (s *study) onSurface(x []float64) []float64 {
	x = slices.Clone(x)
	spread := s.pilot.Scales()
	var probes []*probe
	for _, invariant := range s.options.Invariants {
		probes = append(probes, s.newProbe(scheme.Feature{Argument: invariant}))
	}
	for range 60 { // from afar, each pass halves the distance
		largest := 0.0
		for _, p := range probes {
			values := p.tape.Eval(s.pilot.Place(x))
			slopes := values[1:]
			for k, i := range p.vars {
				slopes[k] *= spread[i]
			}
			length := values[0] / numeric.Dot(slopes, slopes)
			for k, i := range p.vars {
				x[i] -= float64(length * slopes[k] * spread[i])
			}
			largest = max(largest, math.Abs(length)*numeric.Norm(slopes))
		}
		if largest < cancels {
			return x
		}
	}
	return nil
}
