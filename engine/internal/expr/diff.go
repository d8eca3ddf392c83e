package expr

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
	branching := false
	Walk([]*Node{f}, func(n *Node) bool { return n.IsCondition() || n.Depends&OnVar == 0 }, func(n *Node) {
		order = append(order, n)
		branching = branching || n.Op == Select
	})
	// Going backwards would multiply an undefined slope in a branch not taken by
	// zero, and get NaN; going forwards selects it away.
	derivative := func(v *Node) *Node { return g.Diff(f, v) }
	if !branching {
		shares := g.adjoints(order)
		derivative = func(v *Node) *Node { return g.Sum(shares[v.ID]...) }
	}
	var gradient []Partial
	for _, i := range Vars(f) {
		if d := derivative(g.Var(i)); !d.Is(0) {
			gradient = append(gradient, Partial{i, d})
		}
	}
	return gradient
}

// adjoints returns, by node ID, the terms of ∂f/∂node, where f is the last of order.
func (g *Graph) adjoints(order []*Node) map[int][]*Node {
	shares := map[int][]*Node{}
	if len(order) == 0 {
		return shares
	}
	zero := g.Const(0)
	shares[order[len(order)-1].ID] = []*Node{g.Const(1)}
	for i := len(order) - 1; i >= 0; i-- {
		n := order[i]
		if n.IsLeaf() {
			continue
		}
		adjoint := g.Sum(shares[n.ID]...)
		if condition, yes, no := g.branches(n); condition != nil {
			shares[yes.ID] = append(shares[yes.ID], g.Select(condition, adjoint, zero))
			shares[no.ID] = append(shares[no.ID], g.Select(condition, zero, adjoint))
			continue
		}
		da, db := g.partials(n)
		if da != nil && n.A.Depends&OnVar != 0 {
			shares[n.A.ID] = append(shares[n.A.ID], g.Mul(adjoint, da))
		}
		if db != nil && n.B.Depends&OnVar != 0 {
			shares[n.B.ID] = append(shares[n.B.ID], g.Mul(adjoint, db))
		}
	}
	return shares
}
