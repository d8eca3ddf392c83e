package lang

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// isStratonovich decides the reading, from the `stratonovich` and `ito` lines and from ∘.
func (b *builder) isStratonovich() bool {
	var marked, unmarked *syntax.Expr
	for _, rate := range b.rates {
		for _, t := range rate.terms {
			switch {
			case t.noise == nil || t.written == nil:
			case t.written.Circle:
				marked = t.written
			case t.coefficient.Depends&expr.OnVar != 0:
				unmarked = t.written
			}
		}
	}
	declared := b.File.Lines(syntax.Stratonovich) != nil
	if ito := b.File.Lines(syntax.Ito); ito != nil && (declared || marked != nil) {
		b.Fail(ito[0].Range, "ambiguous", "The model asks for both the Itô and the Stratonovich reading.", "Remove this line, or else `stratonovich` and every ∘.")
	}
	if !declared && marked != nil && unmarked != nil {
		b.Fail(unmarked.Range, "ambiguous", "Another noise is marked with ∘, so this one could be read in Stratonovich's sense or in Itô's.",
			"Put ∘ before it too, or write the whole model in Itô form.", b.Replace(unmarked.Range, "∘ "+b.Text(unmarked.Range)))
	}
	return declared || marked != nil
}

// correct adds Itô's correction to the drift: b_i += ½ Σ_k ⟨∇σ_ik, v_k⟩, where v_k = Σ_l ρ_kl σ_·l.
func (b *builder) correct(rho [][]model.Term) {
	states := b.Model.States
	for i := range states {
		var terms []*expr.Node
		for _, t := range states[i].Noise {
			direction := func(state int, weight func(*expr.Node) *expr.Node) *expr.Node {
				var parts []*expr.Node
				b.charge(len(rho[t.Source]))
				for _, r := range rho[t.Source] {
					if sigma := coefficient(states[state].Noise, r.Source); sigma != nil {
						parts = append(parts, b.g.Mul(r.Coefficient, weight(sigma)))
					}
				}
				return b.total(parts)
			}
			terms = append(terms, b.along(t.Coefficient, direction, 0))
			b.suspectNoise(i, t, direction)
		}
		if correction := b.g.Scale(0.5, b.total(terms)); !correction.Is(0) {
			states[i].Drift = b.g.Add(states[i].Drift, correction)
			if h := b.Model.Hamiltonian; h != nil && slices.Contains(h.P, i) {
				b.Model.Hamiltonian = nil // the drift is no longer of that form
			}
		}
	}
}

// suspectNoise records that an entry of σ was differentiated by the states that its direction moves.
func (b *builder) suspectNoise(state int, t model.Term, direction field) {
	if b.switchesIn(t.Coefficient) == nil {
		return
	}
	var leaves []*expr.Node
	for _, i := range expr.Vars(t.Coefficient) {
		if !direction(i, func(n *expr.Node) *expr.Node { return n }).Is(0) {
			leaves = append(leaves, b.g.Var(i))
		}
	}
	own := b.rates[state].terms
	var at syntax.Range
	if written := own[slices.IndexFunc(own, func(u term) bool { return u.noise != nil && u.noise.number-1 == t.Source })].written; written != nil {
		at = written.Range
	} else {
		at = b.single(syntax.NoiseMatrix).Range
	}
	b.differentiated(scalar(t.Coefficient), leaves, "The Stratonovich correction for ", at)
}

// field gives one component of a direction that is a sum of entries of σ, with a map applied to each entry.
type field func(state int, weight func(*expr.Node) *expr.Node) *expr.Node

// factorDepth is how far into a product a root is looked for.
const factorDepth = 8

// along returns the derivative of f in a direction.
//
// For f = c·√u the slope is infinite at u = 0, just where the direction, which holds √u too,
// vanishes. So the root is taken out of both before they are multiplied. For one state this
// is σσ′ = (σ²)′/2, and it serves as well when several states share the root.
func (b *builder) along(f *expr.Node, direction field, depth int) *expr.Node {
	g := b.g
	directional := func(n *expr.Node, weight func(*expr.Node) *expr.Node) *expr.Node {
		b.chargeWalk(forwardPrice, n)
		return g.Directional([]*expr.Node{n}, func(leaf *expr.Node) *expr.Node {
			if leaf.Op != expr.Var {
				return nil
			}
			return direction(leaf.Index, weight)
		})[0]
	}
	root, rest := b.findRoot(f, factorDepth)
	if root == nil || depth == factorDepth {
		return directional(f, func(n *expr.Node) *expr.Node { return n })
	}
	// The root is r^e. Its slope is e·r^(e−1), and the product of the two is e·r^(2e−1).
	r, e := root.A, root.B
	if root.Op == expr.Sqrt {
		e = g.Const(0.5)
	}
	rootSlope := directional(r, func(entry *expr.Node) *expr.Node {
		if others := b.without(entry, root, factorDepth); others != nil {
			return g.Mul(others, g.Pow(r, g.Sub(g.Scale(2, e), g.Const(1))))
		}
		return g.Mul(entry, g.Pow(r, g.Sub(e, g.Const(1))))
	})
	return g.Add(g.Mul(rest, g.Mul(e, rootSlope)), g.Mul(root, b.along(rest, direction, depth+1)))
}

// findRoot writes f as a root of the state, or a fixed power of it, times the rest.
func (b *builder) findRoot(f *expr.Node, depth int) (root, rest *expr.Node) {
	var search func(n *expr.Node, depth int) bool
	search = func(n *expr.Node, depth int) bool {
		switch b.charge(1); {
		case n.Depends&expr.OnVar == 0 || depth == 0:
			return false
		case n.Op == expr.Sqrt || n.Op == expr.Call && n.Func.Name == "pow" && n.B.Uniform():
			root, rest = n, b.without(f, n, factorDepth)
			return rest != nil
		case n.Op == expr.Mul:
			return search(n.A, depth-1) || search(n.B, depth-1)
		}
		return (n.Op == expr.Neg || n.Op == expr.Div || n.Op == expr.Add || n.Op == expr.Sub) && search(n.A, depth-1)
	}
	if !search(f, depth) {
		return nil, nil
	}
	return root, rest
}

// without returns n / factor if the factor can be struck out of n, and otherwise nil.
func (b *builder) without(n, factor *expr.Node, depth int) *expr.Node {
	if b.charge(1); n == factor {
		return b.g.Const(1)
	}
	if depth == 0 || n.Depends&expr.OnVar == 0 {
		return nil
	}
	var first, second *expr.Node
	switch n.Op {
	case expr.Neg, expr.Div:
		first, second = b.without(n.A, factor, depth-1), n.B
	case expr.Mul:
		if first, second = b.without(n.A, factor, depth-1), n.B; first == nil {
			first, second = b.without(n.B, factor, depth-1), n.A
		}
	case expr.Add, expr.Sub:
		if second = b.without(n.B, factor, depth-1); second != nil {
			first = b.without(n.A, factor, depth-1)
		}
	}
	if first == nil {
		return nil
	}
	return b.g.Apply(n.Op, first, second, nil)
}
