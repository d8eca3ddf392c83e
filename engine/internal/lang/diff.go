package lang

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

// The work charged for each node that a derivative passes through.
const (
	forwardPrice  = 6
	backwardPrice = 12
)

// diff expands diff(f, x), and diff(f, x, y) for a second derivative. If x is a vector, the
// result is the gradient of a number, or the Jacobian of a vector.
func (b *builder) diff(e *syntax.Expr, s *scope) value {
	b.checkArity(e, "diff", 2, math.MaxInt)
	f, by := e.Args[0], e.Args[len(e.Args)-1]
	if len(e.Args) > 2 {
		f = &syntax.Expr{Range: e.Range, Kind: syntax.Call, Name: "diff", Args: e.Args[:len(e.Args)-1]}
	}
	if by.Kind == syntax.Local {
		if binding := b.lookUp(by.Name, s); binding != nil && binding.argument && binding.value.family == nil {
			return b.diffByArgument(f, s, binding, 1, e.Range)
		}
	}
	leaves := b.plain(b.eval(by, s), by.Range)
	if slices.ContainsFunc(leaves, func(n *expr.Node) bool { return !n.IsLeaf() || n.Op == expr.Const }) {
		b.Fail(by.Range, "derivative", "A derivative cannot be taken with respect to "+b.Quote(by.Range)+".",
			"Name a state, a parameter, t or the function's own argument. For a second derivative, write diff(f, x, x).")
	}
	v := b.eval(f, s)
	slopes := b.derivative(v, leaves, f.Range)
	b.differentiated(v, leaves, "", e.Range)
	return slopes
}

func (b *builder) derivative(f value, leaves []*expr.Node, at syntax.Range) value {
	nodes := b.plain(f, at)
	switch {
	case len(leaves) == 1:
		return b.mapEntries(f, func(e entry) entry { return entry{plain: b.slope(e.plain, leaves[0])} })
	case f.isScalar():
		return b.fill(len(leaves), 1, func(i, _ int) entry { return entry{plain: b.slope(nodes[0], leaves[i])} })
	case !f.isVector():
		b.Fail(at, "shape", "The derivative of "+f.shape()+" with respect to a vector is not a matrix.", "Differentiate with respect to one entry at a time.")
	}
	return b.fill(len(nodes), len(leaves), func(i, j int) entry { return entry{plain: b.slope(nodes[i], leaves[j])} })
}

// slope returns ∂f/∂leaf. With many states it takes the whole gradient once, so that the
// equations of a lattice cost a few times its energy and not d times.
func (b *builder) slope(f, leaf *expr.Node) *expr.Node {
	if leaf.Op != expr.Var || leaf.Index >= MaxStates || len(b.Model.States) <= 4 {
		b.chargeWalk(forwardPrice, f)
		return b.g.Diff(f, leaf)
	}
	gradient := b.gradient(f)
	if i, found := slices.BinarySearchFunc(gradient, leaf.Index, func(p expr.Partial, v int) int { return p.Var - v }); found {
		return gradient[i].Value
	}
	return b.g.Const(0)
}

func (b *builder) gradient(f *expr.Node) []expr.Partial {
	gradient, known := b.gradients[f]
	if !known {
		b.chargeWalk(backwardPrice, f)
		gradient = b.g.Gradient(f)
		b.gradients[f] = gradient
	}
	return gradient
}

// diffByArgument differentiates f with respect to an argument of the function that it stands in.
// The argument may be bound to anything, 2 or x², so f is expanded with a fresh variable in
// place of each argument, and the real values go in after the derivative is taken.
func (b *builder) diffByArgument(f *syntax.Expr, s, by *scope, order int, at syntax.Range) value {
	defer func(outer []*expr.Node) { b.standsFor = slices.Clip(outer) }(b.standsFor) // suspects keep the longer list
	b.charge(len(b.standsFor) / 4)
	actual := map[*expr.Node]*expr.Node{}
	var leaves []*expr.Node
	inner := s
	for binding := s; binding != nil; binding = binding.outer {
		keep := binding.value.family != nil && binding != by || binding.value.hasTerms() && binding != by
		if !binding.argument || keep || b.lookUp(binding.key, s) != binding {
			continue
		}
		var own []*expr.Node
		standIn := b.mapEntries(binding.value, func(e entry) entry {
			dummy := b.g.Var(MaxStates + len(b.standsFor))
			actual[dummy], own = b.plain(single(e), at)[0], append(own, dummy)
			b.standsFor = append(b.standsFor, actual[dummy])
			return entry{plain: dummy}
		})
		standIn.lone = binding.value.lone
		if inner = b.bind(inner, binding.key, standIn, true); binding == by {
			leaves = own
		}
	}
	v := b.eval(f, inner)
	// In F(x) = diff(U, x), the named expression U speaks of the state x, and means the argument.
	if state := b.File.Lookup(by.key); state != nil && state.Class == syntax.State {
		if variables := b.symbol(state, at).entries; len(variables) == len(leaves) {
			renamed := map[*expr.Node]*expr.Node{}
			for i, variable := range variables {
				renamed[variable.plain] = leaves[i]
			}
			v = b.substitute(v, renamed, at)
		}
	}
	for range order {
		b.differentiated(v, leaves, "", at)
		v = b.derivative(v, leaves, at)
	}
	return b.substitute(v, actual, at)
}

// substitute replaces leaves, and carries over the places of the operations that it rebuilds.
func (b *builder) substitute(v value, with map[*expr.Node]*expr.Node, at syntax.Range) value {
	roots := b.plain(v, at)
	b.chargeWalk(forwardPrice, roots...)
	nodes := b.g.Rewrite(roots, func(original, rebuilt *expr.Node) *expr.Node {
		if other := with[original]; other != nil {
			return other
		}
		if span, known := b.Model.Sources[original]; known && !rebuilt.IsLeaf() && b.Model.Sources[rebuilt].Line == 0 {
			b.Model.Sources[rebuilt] = span
		}
		return rebuilt
	})
	return b.fill(v.rows, v.columns, func(i, j int) entry { return entry{plain: nodes[i*v.columns+j]} })
}

// primed expands U'(x), where U is a named expression. If U depends on one state, this is its slope
// in that state, taken at x. If it depends on several, x says which one is meant.
func (b *builder) primed(e *syntax.Expr, s *scope) value {
	v := b.symbol(e.Symbol, e.Range)
	f := b.asScalar(v, e.Range)
	b.chargeWalk(1, f)
	states, remedy := expr.Vars(f), "Write "+syntax.Quote("diff("+e.Symbol.Name+", x)")+", or define a function, as in "+syntax.Quote(e.Symbol.Name+"(x) = …")+"."
	var by, at *expr.Node
	if len(states) == 1 {
		by, at = b.g.Var(states[0]), b.g.Var(states[0])
	}
	if len(e.Args) > 0 {
		if kind := e.Args[0].Kind; len(e.Args) > 1 || kind != syntax.Local && kind != syntax.Ref && kind != syntax.Builtin || kind == syntax.Ref && e.Args[0].Symbol.Class != syntax.State {
			b.Fail(e.Range, "ambiguous", b.Quote(e.Range)+" could be a derivative at that point, or a derivative times the bracket.", remedy)
		}
		switch at = b.scalar(e.Args[0], s); {
		case at.Op == expr.Var && slices.Contains(states, at.Index), at.Op == expr.Time && states == nil && f.Depends&expr.OnTime != 0:
			by = at
		case e.Args[0].Kind == syntax.Builtin:
			by = nil
		}
	}
	if by == nil {
		b.Fail(e.Range, "derivative", b.Quote(e.Range)+" does not show what "+syntax.Quote(e.Symbol.Name)+" is differentiated by.", remedy)
	}
	for range e.Primes {
		b.charge(2)
		b.differentiated(v, []*expr.Node{by}, "", e.Range)
		v = b.derivative(v, []*expr.Node{by}, e.Range)
	}
	if at == by {
		return v
	}
	return b.substitute(v, map[*expr.Node]*expr.Node{by: at}, e.Range)
}
