package expr

import "math"

// Apply builds any primitive operation; unused operands are nil.
func (g *Graph) Apply(op Op, a, b, c *Node) *Node {
	if simpler := g.simplify(op, a, b, c); simpler != nil {
		return simpler
	}
	if (op == Add || op == Mul) && a.ID > b.ID {
		a, b = b, a
	}
	return g.intern(Node{Op: op, A: a, B: b, C: c}, 0)
}

func constant(n *Node) bool { return n == nil || n.Op == Const }

func valueOf(n *Node) float64 {
	if n == nil {
		return 0
	}
	return n.Value
}

// truth returns the value of a condition that compares two constants. Conditions
// are never folded to numbers, so that they keep their type.
func truth(n *Node) (holds, known bool) {
	if n.Op < Lt || n.Op > Eq || !constant(n.A) || !constant(n.B) {
		return false, false
	}
	return primitive(n.Op, n.A.Value, n.B.Value, 0) != 0, true
}

// Bool returns a condition that always, or never, holds.
func (g *Graph) Bool(holds bool) *Node {
	return g.Eq(g.Const(1), g.Const(indicator(holds)))
}

func (g *Graph) simplify(op Op, a, b, c *Node) *Node {
	switch op {
	case Lt, Le, Eq:
		return nil
	case And, Or, Not, Select, Rare:
		return g.simplifyLogic(op, a, b, c)
	}
	if constant(a) && constant(b) {
		return g.Const(primitive(op, a.Value, valueOf(b), 0))
	}
	switch op {
	case Add:
		return g.simplifyAdd(a, b)
	case Sub:
		return g.simplifySub(a, b)
	case Mul:
		return g.simplifyMul(a, b)
	case Div:
		if a.Is(0) || b.Is(1) {
			return a
		}
	case Neg:
		if a.Op == Neg {
			return a.A
		}
	case Abs:
		if a.Op == Neg || a.Op == Abs {
			return g.Abs(a.A)
		}
	case Min, Max:
		if a == b {
			return a
		}
		if constant(a) {
			return g.Apply(op, b, a, nil) // a NaN survives only in the first place
		}
	}
	return nil
}

func (g *Graph) simplifyAdd(a, b *Node) *Node {
	switch {
	case a.Is(0):
		return b
	case b.Is(0):
		return a
	case b.Op == Neg:
		return g.Sub(a, b.A)
	case a.Op == Neg:
		return g.Sub(b, a.A)
	}
	return nil
}

func (g *Graph) simplifySub(a, b *Node) *Node {
	switch {
	case b.Is(0):
		return a
	case a.Is(0):
		return g.Neg(b)
	case a == b:
		return g.Const(0)
	case b.Op == Neg:
		return g.Add(a, b.A)
	}
	return nil
}

func (g *Graph) simplifyMul(a, b *Node) *Node {
	if constant(b) {
		a, b = b, a
	}
	switch {
	case a.Is(0):
		return g.Const(0)
	case a.Is(1):
		return b
	case a.Is(-1):
		return g.Neg(b)
	case a.Op == Neg:
		return g.Neg(g.Mul(a.A, b))
	case b.Op == Neg:
		return g.Neg(g.Mul(a, b.A))
	}
	return nil
}

func (g *Graph) simplifyLogic(op Op, a, b, c *Node) *Node {
	holds, known := truth(a)
	switch op {
	case Not:
		if known {
			return g.Bool(!holds)
		}
		if a.Op == Not {
			return a.A
		}
	case And, Or:
		if !known {
			a, b = b, a
			holds, known = truth(a)
		}
		if known && holds == (op == And) {
			return b
		}
		if known || a == b {
			return a
		}
	default:
		if b == c || known && holds {
			return b
		}
		if known {
			return c
		}
	}
	return nil
}

// Add returns a + b.
func (g *Graph) Add(a, b *Node) *Node { return g.Apply(Add, a, b, nil) }

// Sub returns a − b.
func (g *Graph) Sub(a, b *Node) *Node { return g.Apply(Sub, a, b, nil) }

// Mul returns a · b.
func (g *Graph) Mul(a, b *Node) *Node { return g.Apply(Mul, a, b, nil) }

// Scale returns k · a.
func (g *Graph) Scale(k float64, a *Node) *Node { return g.Mul(g.Const(k), a) }

// Div returns a / b.
func (g *Graph) Div(a, b *Node) *Node { return g.Apply(Div, a, b, nil) }

// Neg returns −a.
func (g *Graph) Neg(a *Node) *Node { return g.Apply(Neg, a, nil, nil) }

// Abs returns |a|.
func (g *Graph) Abs(a *Node) *Node { return g.Apply(Abs, a, nil, nil) }

// Sqrt returns √a.
func (g *Graph) Sqrt(a *Node) *Node { return g.Apply(Sqrt, a, nil, nil) }

// Floor returns ⌊a⌋.
func (g *Graph) Floor(a *Node) *Node { return g.Apply(Floor, a, nil, nil) }

// Round returns the integer nearest to a.
func (g *Graph) Round(a *Node) *Node { return g.Apply(Round, a, nil, nil) }

// Min returns the smaller of a and b.
func (g *Graph) Min(a, b *Node) *Node { return g.Apply(Min, a, b, nil) }

// Max returns the larger of a and b.
func (g *Graph) Max(a, b *Node) *Node { return g.Apply(Max, a, b, nil) }

// Lt returns the condition a < b.
func (g *Graph) Lt(a, b *Node) *Node { return g.Apply(Lt, a, b, nil) }

// Le returns the condition a ≤ b.
func (g *Graph) Le(a, b *Node) *Node { return g.Apply(Le, a, b, nil) }

// Eq returns the condition a = b.
func (g *Graph) Eq(a, b *Node) *Node { return g.Apply(Eq, a, b, nil) }

// And returns the condition that both hold.
func (g *Graph) And(a, b *Node) *Node { return g.Apply(And, a, b, nil) }

// Or returns the condition that either holds.
func (g *Graph) Or(a, b *Node) *Node { return g.Apply(Or, a, b, nil) }

// Not returns the opposite condition.
func (g *Graph) Not(a *Node) *Node { return g.Apply(Not, a, nil, nil) }

// Select returns yes where the condition holds and no elsewhere.
func (g *Graph) Select(condition, yes, no *Node) *Node { return g.Apply(Select, condition, yes, no) }

// Indicator returns 1 where the condition holds and 0 elsewhere.
func (g *Graph) Indicator(condition *Node) *Node {
	return g.Select(condition, g.Const(1), g.Const(0))
}

// Reduce combines terms as a balanced tree, which keeps long sums shallow and accurate.
// It needs at least one term.
func (g *Graph) Reduce(op Op, terms []*Node) *Node {
	if len(terms) == 1 {
		return terms[0]
	}
	half := 1
	for 2*half < len(terms) {
		half *= 2
	}
	return g.Apply(op, g.Reduce(op, terms[:half]), g.Reduce(op, terms[half:]), nil)
}

// Sum returns the sum of the terms, or 0 if there are none.
func (g *Graph) Sum(terms ...*Node) *Node {
	if len(terms) == 0 {
		return g.Const(0)
	}
	return g.Reduce(Add, terms)
}

// Dot returns Σ a_i b_i.
func (g *Graph) Dot(a, b []*Node) *Node {
	terms := make([]*Node, len(a))
	for i := range a {
		terms[i] = g.Mul(a[i], b[i])
	}
	return g.Sum(terms...)
}

// Pow returns a^b. Small whole and half-whole exponents become products and a root.
func (g *Graph) Pow(a, b *Node) *Node {
	e := b.Value
	if b.Op != Const || math.Abs(e) > 16 || 2*e != math.Floor(2*e) {
		return g.Call("pow", a, b)
	}
	if e < 0 {
		return g.Div(g.Const(1), g.Pow(a, g.Const(-e)))
	}
	result := g.Const(1)
	for k, square := int(e), a; k > 0; k /= 2 {
		if k%2 == 1 {
			result = g.Mul(result, square)
		}
		if k > 1 {
			square = g.Mul(square, square)
		}
	}
	if e != math.Floor(e) {
		result = g.Mul(result, g.Sqrt(a))
	}
	return result
}
