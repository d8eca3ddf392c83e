// Package numeric holds what the theory and the exact laws share: a model with its
// parameters fixed, its natural units, a minimiser and a little dense linear algebra.
package numeric

import (
	"math"
	"slices"
	"strconv"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
)

// Interval is the range of a state. Either end may be infinite.
type Interval struct{ Low, High float64 }

// Bounded reports whether both ends are finite.
func (in Interval) Bounded() bool { return !math.IsInf(in.High-in.Low, 0) }

// Whole reports whether both ends are infinite.
func (in Interval) Whole() bool { return math.IsInf(in.Low, 0) && math.IsInf(in.High, 0) }

// Clamp returns the nearest point of the interval.
func (in Interval) Clamp(x float64) float64 { return min(max(x, in.Low), in.High) }

// System is a copy of a model, in a graph of its own, with numbers for its parameters.
type System struct {
	*model.Model
	Domain []Interval
}

// Freeze copies a model at its parameters' values. Call it inside expr.Bounded. The
// expressions of events and questions stay in the model's graph until they are passed to Import.
func Freeze(m *model.Model) *System {
	frozen := *m
	frozen.Graph, frozen.Sources = expr.New(), nil
	var places []**expr.Node
	keep := func(nodes ...**expr.Node) {
		for _, place := range nodes {
			if *place != nil {
				places = append(places, place)
			}
		}
	}
	keep(&frozen.Lyapunov, &frozen.Cap)
	frozen.States = slices.Clone(m.States)
	for i := range frozen.States {
		s := &frozen.States[i]
		keep(&s.Start, &s.Drift, &s.Low, &s.High)
		s.Noise = slices.Clone(s.Noise)
		for j := range s.Noise {
			keep(&s.Noise[j].Coefficient)
		}
	}
	frozen.Observables = slices.Clone(m.Observables)
	for i := range frozen.Observables {
		frozen.Observables[i].Exact = nil
		keep(&frozen.Observables[i].Value)
	}
	frozen.Guards = slices.Clone(m.Guards)
	for i := range frozen.Guards {
		margins := slices.Clone(frozen.Guards[i].Margins)
		frozen.Guards[i].Margins = margins
		for j := range margins {
			keep(&margins[j])
		}
	}
	if h := m.Hamiltonian; h != nil {
		frozen.Hamiltonian = &model.Hamiltonian{Energy: h.Energy, Q: h.Q, P: h.P}
		keep(&frozen.Hamiltonian.Energy)
	}

	s := &System{Model: &frozen}
	originals := make([]*expr.Node, len(places))
	for i, place := range places {
		originals[i] = *place
	}
	for i, node := range s.Import(originals...) {
		*places[i] = node
	}
	for i := range s.States {
		state := &s.States[i]
		state.Noise = slices.DeleteFunc(state.Noise, func(term model.Term) bool { return term.Coefficient.Is(0) })
		s.Domain = append(s.Domain, domainOf(state))
	}
	return s
}

// Import copies nodes of the original model's graph into the system's.
func (s *System) Import(nodes ...*expr.Node) []*expr.Node {
	g := s.Graph
	return g.Rewrite(nodes, func(original, rebuilt *expr.Node) *expr.Node {
		if original.Op == expr.Param {
			return g.Const(s.Params[original.Index].Value)
		}
		if rebuilt.Op == expr.Call && rebuilt.Func.Name == "pow" {
			return g.Pow(rebuilt.A, rebuilt.B) // the exponent may have become a small whole number
		}
		return rebuilt
	})
}

func domainOf(s *model.State) Interval {
	low, high := s.Domain(&expr.Point{}) // the parameters are constants by now
	return Interval{low, high}
}

// Jumps reports whether an event moves a state, or holds it still. Its equation is then not all that it obeys.
func (s *System) Jumps(state int) bool {
	return s.States[state].JumpOnly || slices.ContainsFunc(s.Events, func(e model.Event) bool {
		return slices.Contains(e.Held, state) || slices.ContainsFunc(e.Changes, func(c model.Change) bool { return c.State == state })
	})
}

// Autonomous reports whether the nodes are free of t.
func Autonomous(nodes ...*expr.Node) bool {
	return !slices.ContainsFunc(nodes, func(n *expr.Node) bool { return n.Depends&expr.OnTime != 0 })
}

// Rounded returns v to a number of significant decimal digits.
func Rounded(v float64, digits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // it parses what it printed
	return v
}

// SecondOrder splits some states into positions q and momenta p, if they are the plain
// equations of a mechanical system: each q has no noise, and moves at a fixed multiple of
// its own p, which has. Otherwise it returns nil.
func (s *System) SecondOrder(states []int) (q, p []int) {
	for _, i := range states {
		if len(s.States[i].Noise) > 0 {
			continue
		}
		slope := s.Graph.Gradient(s.States[i].Drift)
		if len(slope) != 1 || slope[0].Value.Op != expr.Const || len(s.States[slope[0].Var].Noise) == 0 || slices.Contains(p, slope[0].Var) {
			return nil, nil
		}
		q, p = append(q, i), append(p, slope[0].Var)
	}
	if 2*len(q) != len(states) {
		return nil, nil
	}
	return q, p
}

// Pick returns the items at some indices.
func Pick[T any](items []T, indices []int) (picked []T) {
	for _, i := range indices {
		picked = append(picked, items[i])
	}
	return picked
}

// Replace substitutes nodes for variables, by index.
func Replace(g *expr.Graph, with map[int]*expr.Node, roots ...*expr.Node) []*expr.Node {
	return g.Substitute(roots, func(leaf *expr.Node) *expr.Node {
		if leaf.Op == expr.Var {
			return with[leaf.Index]
		}
		return nil
	})
}

// Slopes returns ∇f as a dense vector of the given length.
func Slopes(g *expr.Graph, f *expr.Node, length int) []*expr.Node {
	slopes := slices.Repeat([]*expr.Node{g.Const(0)}, length)
	for _, partial := range g.Gradient(f) {
		if partial.Var < length {
			slopes[partial.Var] = partial.Value
		}
	}
	return slopes
}

// Magnitudes returns what each root would be if no sum in it cancelled. The rounding
// error of the root is a small multiple of 2⁻⁵³ of that.
func Magnitudes(g *expr.Graph, roots ...*expr.Node) []*expr.Node {
	sizes := map[*expr.Node]*expr.Node{}
	expr.Walk(roots, (*expr.Node).IsCondition, func(n *expr.Node) {
		a, b := sizes[n.A], sizes[n.B]
		switch n.Op {
		case expr.Add, expr.Sub:
			sizes[n] = g.Add(a, b)
		case expr.Mul:
			sizes[n] = g.Mul(a, b)
		case expr.Div:
			sizes[n] = g.Div(a, g.Abs(n.B))
		case expr.Neg, expr.Abs:
			sizes[n] = a
		case expr.Select:
			sizes[n] = g.Select(n.A, b, sizes[n.C])
		default:
			sizes[n] = g.Abs(n)
		}
	})
	results := make([]*expr.Node, len(roots))
	for i, root := range roots {
		results[i] = sizes[root]
	}
	return results
}

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Log2 returns the logarithm to base 2, with the same bits on every host.
func Log2(x float64) float64 {
	g := expr.New()
	return g.Call("log2", g.Const(x)).Value
}

// Square returns x², rounded so that it cannot be fused into a sum.
func Square(x float64) float64 { return float64(x * x) }
