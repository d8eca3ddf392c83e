package expr

import "slices"

// partials returns ∂n/∂A and ∂n/∂B for an arithmetic node; nil stands for zero.
func (g *Graph) partials(n *Node) (da, db *Node) {
	one := g.Const(1)
	switch n.Op {
	case Add:
		return one, one
	case Sub:
		return one, g.Const(-1)
	case Mul:
		return n.B, n.A
	case Div:
		inverse := g.Div(one, n.B)
		return inverse, g.Neg(g.Mul(n, inverse))
	case Neg:
		return g.Const(-1), nil
	case Abs:
		return g.Call("sign", n.A), nil
	case Sqrt:
		return g.Div(g.Const(0.5), n), nil
	case Call:
		return n.Func.Derivative(g, n)
	}
	return nil, nil
}

// branches returns n as a choice between two nodes, if it is one.
func (g *Graph) branches(n *Node) (condition, yes, no *Node) {
	switch n.Op {
	case Min:
		return g.Lt(n.B, n.A), n.B, n.A
	case Max:
		return g.Lt(n.A, n.B), n.B, n.A
	case Select:
		return n.A, n.B, n.C
	}
	return nil, nil, nil
}

// Diff returns the derivative of f with respect to a leaf: a variable, a parameter or t.
// A jump contributes nothing, and a kink takes the slope of one side.
func (g *Graph) Diff(f, leaf *Node) *Node {
	unrelated := func(n *Node) bool {
		return n.Depends&leaf.Depends == 0 || n.varBits&leaf.varBits != leaf.varBits
	}
	return g.forward([]*Node{f}, unrelated, func(n *Node) *Node {
		if n == leaf {
			return g.Const(1)
		}
		return nil
	})[0]
}

// Directional returns the derivatives of the roots along a direction, at a cost
// proportional to the roots' own. tangent gives a leaf's component, or nil for zero.
func (g *Graph) Directional(roots []*Node, tangent func(leaf *Node) *Node) []*Node {
	return g.forward(roots, func(n *Node) bool { return n.Depends == 0 }, tangent)
}

func (g *Graph) forward(roots []*Node, unrelated func(*Node) bool, tangent func(*Node) *Node) []*Node {
	zero := g.Const(0)
	slopes := map[int]*Node{}
	slope := func(n *Node) *Node {
		if n != nil && slopes[n.ID] != nil {
			return slopes[n.ID]
		}
		return zero
	}
	Walk(roots, func(n *Node) bool { return n.IsCondition() || unrelated(n) }, func(n *Node) {
		if n.IsLeaf() {
			slopes[n.ID] = tangent(n)
			return
		}
		if slope(n.A).Is(0) && slope(n.B).Is(0) && slope(n.C).Is(0) {
			return
		}
		if condition, yes, no := g.branches(n); condition != nil {
			slopes[n.ID] = g.Select(condition, slope(yes), slope(no))
			return
		}
		total := zero
		da, db := g.partials(n)
		if da != nil {
			total = g.Mul(da, slope(n.A))
		}
		if db != nil {
			total = g.Add(total, g.Mul(db, slope(n.B)))
		}
		slopes[n.ID] = total
	})
	results := make([]*Node, len(roots))
	for i, root := range roots {
		results[i] = slope(root)
	}
	return results
}

// Partial is one entry of a sparse gradient.
type Partial struct {
	Var   int
	Value *Node
}

// Gradient returns the derivatives of f that are not identically zero, by increasing
// variable. It works backwards, so all of them together cost a few times f.
func (g *Graph) Gradient(f *Node) []Partial {
	var order []*Node
	Walk([]*Node{f}, func(n *Node) bool { return n.IsCondition() || n.Depends&OnVar == 0 }, func(n *Node) {
		order = append(order, n)
	})
	slices.Reverse(order)
	when := g.relevance(order)
	shares := map[*Node][]*Node{f: {g.Const(1)}} // the terms of ∂f/∂node
	var gradient []Partial
	for _, n := range order {
		adjoint := g.Sum(shares[n]...)
		if adjoint.Is(0) {
			continue
		}
		if n.IsLeaf() {
			gradient = append(gradient, Partial{n.Index, adjoint})
			continue
		}
		slopes := [2]*Node{g.Const(1), g.Const(1)}
		if condition, _, _ := g.branches(n); condition == nil {
			slopes[0], slopes[1] = g.partials(n)
		}
		g.eachSource(n, when[n], func(i int, source, via *Node) {
			if slopes[i] == nil {
				return
			}
			// A slope may be undefined in a branch not taken, so it is selected away
			// where it leaves the branch, and never multiplied by zero.
			share := g.Mul(adjoint, slopes[i])
			if via != when[source] {
				share = g.Select(via, share, g.Const(0))
			}
			shares[source] = append(shares[source], share)
		})
	}
	slices.SortFunc(gradient, func(a, b Partial) int { return a.Var - b.Var })
	return gradient
}

// relevance returns, for each node, the condition under which the first node of order
// uses its value, or nil for always. Users come before their operands in order.
func (g *Graph) relevance(order []*Node) map[*Node]*Node {
	when := map[*Node]*Node{}
	for _, n := range order {
		g.eachSource(n, when[n], func(_ int, source, via *Node) {
			before, seen := when[source]
			switch {
			case via == nil || source.IsLeaf():
				when[source] = nil
			case !seen:
				when[source] = via
			case before != nil:
				when[source] = g.Or(before, via)
			}
		})
	}
	return when
}

// eachSource visits the operands, or the branches, through which n depends on a variable.
// via is the condition under which that one is used, given that n is used under when.
func (g *Graph) eachSource(n, when *Node, visit func(i int, source, via *Node)) {
	condition, yes, no := g.branches(n)
	sources := [2]*Node{n.A, n.B}
	if condition != nil {
		sources = [2]*Node{yes, no}
	}
	for i, source := range sources {
		if source == nil || source.Depends&OnVar == 0 {
			continue
		}
		via := when
		if condition != nil {
			if via = condition; i == 1 {
				via = g.Not(condition)
			}
			if when != nil {
				via = g.And(when, via)
			}
		}
		visit(i, source, via)
	}
}
