package model

import (
	"fmt"

	"ergolab/engine/internal/expr"
)

// Generator returns 𝒜f = ⟨∇f, b⟩ + ½ Tr(σᵀ D²f σ) + Σ λ_e E[f(after e) − f], with a term for each
// event e that has a rate. It returns nil if there is no such formula, and NoGenerator then says
// why. That never happens in a model without events.
func (m *Model) Generator(f *expr.Node) *expr.Node {
	generator, _ := m.generator(f)
	return generator
}

// Flow returns the model as it is between its events.
func (m *Model) Flow() *Model {
	flow := *m
	flow.Events = nil
	return &flow
}

// NoGenerator returns why Generator(f) is nil, as a clause, or "" if it is not.
func (m *Model) NoGenerator(f *expr.Node) string {
	_, obstacle := m.generator(f)
	return obstacle
}

func (m *Model) generator(f *expr.Node) (generator *expr.Node, obstacle string) {
	g := m.Graph
	var terms []*expr.Node
	for _, first := range g.Gradient(f) {
		row := m.States[first.Var]
		terms = append(terms, g.Mul(first.Value, row.Drift))
		if len(row.Noise) == 0 {
			continue
		}
		for _, second := range g.Gradient(first.Value) {
			terms = append(terms, g.Scale(0.5, g.Mul(second.Value, m.Covariance(first.Var, second.Var))))
		}
	}
	for i := range m.Events {
		e := &m.Events[i]
		after := e.After(g, f)[0]
		if e.Threshold != nil && (after != f || len(e.Held) > 0) {
			return nil, fmt.Sprintf("the threshold on line %d resets the state, which is a boundary condition and not a term of the generator", e.Span.Line)
		}
		for k, draw := range e.Draws {
			if after = expectation(g, after, g.Noise(k), draw); after == nil {
				return nil, fmt.Sprintf("the mean over the random jump on line %d has no formula: the function is not a polynomial of low degree in the draw", e.Span.Line)
			}
		}
		if after != f {
			terms = append(terms, g.Mul(e.Rate, g.Sub(after, f)))
		}
	}
	return g.Sum(terms...), ""
}

// highestMoment bounds the derivatives that an expectation takes, since each can double the graph.
const highestMoment = 8

// expectation returns E f = Σ f⁽ᵏ⁾(0) E[Zᵏ]/k! over one draw Z, or nil unless f is a polynomial in it.
func expectation(g *expr.Graph, f, z *expr.Node, law Draw) *expr.Node {
	degree := degreeIn(f, z)
	if degree > highestMoment {
		return nil
	}
	var terms []*expr.Node
	for k := 0; k <= degree; k, f = k+1, g.Diff(f, z) {
		atZero := g.Substitute([]*expr.Node{f}, func(leaf *expr.Node) *expr.Node {
			if leaf != z {
				return nil
			}
			return g.Const(0)
		})
		terms = append(terms, g.Scale(law.taylorWeight(k), atZero[0]))
	}
	return g.Sum(terms...)
}

// taylorWeight returns E[Zᵏ]/k!.
func (law Draw) taylorWeight(k int) float64 {
	weight := 1.0
	switch law {
	case Normal:
		if k%2 == 1 {
			return 0
		}
		for i := 2; i <= k; i += 2 {
			weight /= float64(i)
		}
	case Uniform:
		for i := 2; i <= k+1; i++ {
			weight /= float64(i)
		}
	}
	return weight
}

// degreeIn returns the degree of f as a polynomial in a draw, or more than highestMoment.
func degreeIn(f, z *expr.Node) int {
	const beyond = highestMoment + 1
	degrees := map[*expr.Node]int{z: 1}
	expr.Walk([]*expr.Node{f}, func(n *expr.Node) bool { return n.Depends&expr.OnNoise == 0 || n.IsLeaf() }, func(n *expr.Node) {
		switch a, b, c := degrees[n.A], degrees[n.B], degrees[n.C]; {
		case n.Op == expr.Mul:
			degrees[n] = min(a+b, beyond)
		case n.Op == expr.Add, n.Op == expr.Sub, n.Op == expr.Neg, n.Op == expr.Div && b == 0, n.Op == expr.Select && a == 0:
			degrees[n] = max(a, b, c)
		case a+b+c > 0:
			degrees[n] = beyond
		}
	})
	return degrees[f]
}
