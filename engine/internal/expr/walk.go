package expr

import "slices"

// Walk visits the nodes below the roots once each, operands before their users, in
// an order that depends on the structure alone. It does not enter a node for which
// skip (which may be nil) is true. It uses no recursion: graphs can be very deep.
func Walk(roots []*Node, skip func(*Node) bool, visit func(*Node)) {
	type frame struct {
		node *Node
		next int
	}
	var seen Set
	stack := make([]frame, 0, 32)
	enter := func(n *Node) {
		if n != nil && !seen.Has(n) && (skip == nil || !skip(n)) {
			seen.Add(n)
			stack = append(stack, frame{node: n})
		}
	}
	for _, root := range roots {
		enter(root)
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			if top.next < 3 {
				top.next++
				enter(top.node.Operands()[top.next-1])
				continue
			}
			stack = stack[:len(stack)-1]
			visit(top.node)
		}
	}
}

// Vars returns the indices of the variables that the roots depend on, in increasing order.
func Vars(roots ...*Node) []int {
	var found []int
	Walk(roots, func(n *Node) bool { return n.Depends&OnVar == 0 }, func(n *Node) {
		if n.Op == Var {
			found = append(found, n.Index)
		}
	})
	slices.Sort(found)
	return found
}

// Rewrite rebuilds the roots, which may belong to another graph, in g from the leaves
// up. For each node, replace gets the original and its rebuilt form, and returns the
// node to use.
func (g *Graph) Rewrite(roots []*Node, replace func(original, rebuilt *Node) *Node) []*Node {
	return g.rewrite(roots, nil, replace)
}

// Substitute replaces leaves: with returns what stands for a leaf, or nil to keep it.
// Constants are not offered.
func (g *Graph) Substitute(roots []*Node, with func(leaf *Node) *Node) []*Node {
	return g.rewrite(roots, func(n *Node) bool { return n.Depends == 0 }, func(original, rebuilt *Node) *Node {
		if original.IsLeaf() {
			if other := with(original); other != nil {
				return other
			}
		}
		return rebuilt
	})
}

func (g *Graph) rewrite(roots []*Node, keep func(*Node) bool, replace func(original, rebuilt *Node) *Node) []*Node {
	done := map[int]*Node{}
	image := func(n *Node) *Node {
		if n != nil && done[n.ID] != nil {
			return done[n.ID]
		}
		return n
	}
	Walk(roots, keep, func(n *Node) {
		done[n.ID] = replace(n, g.rebuild(n, image(n.A), image(n.B), image(n.C)))
	})
	results := make([]*Node, len(roots))
	for i, root := range roots {
		results[i] = image(root)
	}
	return results
}

func (g *Graph) rebuild(n, a, b, c *Node) *Node {
	switch n.Op {
	case Const:
		return g.Const(n.Value)
	case Param, Var, Time, Noise, Count, Anchor:
		return g.intern(*n, uint64(n.Index))
	case Call:
		return g.call(n.Func, a, b)
	}
	return g.Apply(n.Op, a, b, c)
}
