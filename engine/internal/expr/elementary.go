package expr

import "math"

// The elementary functions are straight-line code over the primitive operations, so
// that every SIMD lane runs the same instructions and every host gets the same bits.
// Both sides of a choice are computed, so each must be harmless on any input. Pow2,
// Exponent and Mantissa can see a NaN's bits, which hosts disagree on: whatever they
// make of one is always multiplied by NaN again, or not chosen.

// val is a node with its graph, so that formulas read from left to right. An operand
// of its methods is a val, a float64 or an int.
type val struct {
	g    *Graph
	node *Node
}

// of returns an operand as a val of x's graph.
func (x val) of(operand any) val {
	switch v := operand.(type) {
	case int:
		return val{x.g, x.g.Const(float64(v))}
	case float64:
		return val{x.g, x.g.Const(v)}
	case val:
		return v
	}
	panic("expr: an operand must be a val, a float64 or an int")
}

func (x val) apply(op Op, operands ...any) val {
	var nodes [2]*Node
	for i, operand := range operands {
		nodes[i] = x.of(operand).node
	}
	return val{x.g, x.g.Apply(op, x.node, nodes[0], nodes[1])}
}

func (x val) add(y any) val           { return x.apply(Add, y) }
func (x val) sub(y any) val           { return x.apply(Sub, y) }
func (x val) from(y any) val          { return x.of(y).sub(x) } // y − x
func (x val) mul(y any) val           { return x.apply(Mul, y) }
func (x val) div(y any) val           { return x.apply(Div, y) }
func (x val) into(y any) val          { return x.of(y).div(x) } // y / x
func (x val) square() val             { return x.mul(x) }
func (x val) neg() val                { return x.apply(Neg) }
func (x val) abs() val                { return x.apply(Abs) }
func (x val) sqrt() val               { return x.apply(Sqrt) }
func (x val) floor() val              { return x.apply(Floor) }
func (x val) round() val              { return x.apply(Round) }
func (x val) pow2() val               { return x.apply(Pow2) }
func (x val) atMost(y any) val        { return x.apply(Min, y) }
func (x val) clamp(low, high any) val { return x.apply(Max, low).atMost(high) }
func (x val) lt(y any) val            { return x.apply(Lt, y) }
func (x val) gt(y any) val            { return x.of(y).lt(x) }
func (x val) eq(y any) val            { return x.apply(Eq, y) }
func (x val) and(y val) val           { return x.apply(And, y) }
func (x val) or(y val) val            { return x.apply(Or, y) }
func (x val) not() val                { return x.apply(Not) }
func (x val) pick(yes, no any) val    { return x.apply(Select, yes, no) }
func (x val) rarely(yes, no any) val  { return x.apply(Rare, yes, no) }
func (x val) call(name string) val    { return val{x.g, x.g.Call(name, x.node)} }

// between is the condition low < x < high, which NaN fails.
func (x val) between(low, high float64) val { return x.gt(low).and(x.lt(high)) }

// finitePositive is the condition 0 < x < ∞.
func (x val) finitePositive() val { return x.between(0, math.Inf(1)) }

// defined is the condition that x is not NaN.
func (x val) defined() val { return x.eq(x) }

// even is the condition that the whole number x is even.
func (x val) even() val {
	half := x.mul(0.5)
	return half.floor().eq(half)
}

// signedAs returns x, negated where y is negative.
func (x val) signedAs(y val) val { return y.lt(0).pick(x.neg(), x) }

// polynomial returns Σ c_i x^i, by Horner's rule in x² on pairs of terms: one more
// product than the plain rule, for half the latency.
func (x val) polynomial(c []float64) val {
	if len(c) == 1 {
		return x.of(c[0])
	}
	pair := x.mul(c[1]).add(c[0])
	if len(c) == 2 {
		return pair
	}
	return x.polynomial(c[2:]).mul(x.square()).add(pair)
}

// leading rounds x to its first few bits (Veltkamp's splitting). x · 2^(53−bits) must be finite.
func (x val) leading(bits int) val {
	scaled := x.mul(math.Ldexp(1, 53-bits) + 1)
	return scaled.sub(scaled.sub(x))
}

// scaled returns x · 2^k for a whole k up to ±2044, with one rounding if x is near 1.
func (x val) scaled(k val) val {
	half := k.mul(0.5).floor()
	return x.mul(half.pow2()).mul(k.sub(half).pow2())
}

// exactSum returns a + b and its rounding error. a must be a multiple of b's last
// place, as it is when |a| ≥ |b| (Dekker).
func exactSum(a, b val) (sum, rest val) {
	sum = a.add(b)
	return sum, a.sub(sum).add(b)
}

// exactProduct returns a · b and its rounding error (Dekker).
func exactProduct(a, b val) (product, rest val) {
	a1, b1 := a.leading(26), b.leading(26)
	a2, b2 := a.sub(a1), b.sub(b1)
	product = a.mul(b)
	return product, a1.mul(b1).sub(product).add(a1.mul(b2)).add(a2.mul(b1)).add(a2.mul(b2))
}

// decompose writes a finite x > 0, subnormal or not, as m · 2^e with 1 ≤ m < 2.
func decompose(x val) (m, e val) {
	tiny := x.lt(0x1p-1022)
	normal := x.mul(tiny.pick(0x1p64, 1))
	return normal.apply(Mantissa), normal.apply(Exponent).sub(tiny.pick(64, 0))
}

func oneMinusSquare(x val) val { return x.from(1).mul(x.add(1)) }
