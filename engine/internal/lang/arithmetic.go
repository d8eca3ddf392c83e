package lang

import (
	"fmt"
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

func (b *builder) sum(e *syntax.Expr, s *scope) value {
	terms := b.evalAll(e.Args, s)
	for i, sign := range e.Ops {
		if sign == syntax.Minus {
			terms[i] = b.mapEntries(terms[i], func(x entry) entry { return b.mapEntry(x, b.g.Neg) })
		}
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return b.zip(terms, e.Range, b.add)
}

// inverted returns M if e is M^-1 or inv(M).
func inverted(e *syntax.Expr) *syntax.Expr {
	if e.Kind == syntax.Call && e.Name == "inv" && len(e.Args) == 1 {
		return e.Args[0]
	}
	if e.Kind == syntax.Power && !e.Elementwise {
		if x := e.Args[1]; x.Kind == syntax.Sum && len(x.Args) == 1 && x.Args[0].Kind == syntax.Number && x.Args[0].Value == 1 {
			return e.Args[0]
		}
	}
	return nil
}

// product multiplies from left to right, except that M^-1 p is a solve: no inverse is formed.
func (b *builder) product(e *syntax.Expr, s *scope) value {
	var result value
	for i := 0; i < len(e.Args); i++ {
		op, factor := e.Ops[i], e.Args[i]
		var v value
		if matrix := inverted(factor); matrix != nil && op == syntax.Times && i+1 < len(e.Args) && e.Ops[i+1] == syntax.Times {
			i++
			v = b.inverseTimes(matrix, factor, e.Args[i], s)
		} else {
			v = b.eval(factor, s)
		}
		at := e.Args[0].Through(e.Args[i].Range)
		switch {
		case result.entries == nil:
			result = v
		case op == syntax.Times:
			result = b.times(result, v, at)
		case op == syntax.DotTimes:
			result = b.zip([]value{result, v}, at, func(x []entry) entry { return b.multiply(x[0], x[1], at) })
		default:
			if op == syntax.Over && !v.isScalar() && (!result.isScalar() || !v.isVector()) {
				b.Fail(at, "shape", b.Quote(at)+" divides by "+v.shape()+".", "Write ./ to divide entry by entry, or M^-1 for an inverse.")
			}
			if !v.isComplex() {
				b.plain(v, factor.Range)
			}
			result = b.zip([]value{result, v}, at, func(x []entry) entry {
				if x[1].terms != nil {
					return b.divideComplex(x[0], x[1], at)
				}
				return b.mapEntry(x[0], func(n *expr.Node) *expr.Node { return b.divide(n, x[1].plain, at) })
			})
		}
	}
	return result
}

func (b *builder) inverseTimes(matrix, inverse, operand *syntax.Expr, s *scope) value {
	m, right := b.eval(matrix, s), b.eval(operand, s)
	at := inverse.Through(operand.Range)
	if m.isVector() || right.isScalar() {
		return b.times(b.invert(m, matrix), right, at)
	}
	return b.solve(m, right, matrix)
}

// times is the product of two numbers, of a number and a matrix, or of two matrices.
func (b *builder) times(x, y value, at syntax.Range) value {
	if x.columns > 1 && y.isScalar() && hasPlainNoise(y.entries[0]) {
		y = b.broadcast(y, value{rows: x.columns, columns: 1}, at)
	}
	switch {
	case x.isScalar():
		return b.mapEntries(y, func(e entry) entry { return b.multiply(x.entries[0], e, at) })
	case y.isScalar():
		return b.mapEntries(x, func(e entry) entry { return b.multiply(e, y.entries[0], at) })
	case x.columns == 1 && y.columns == 1 && x.rows == y.rows:
		b.Fail(at, "ambiguous", b.Quote(at)+" multiplies two vectors, which could mean their dot product or a product entry by entry.",
			"Write dot(a, b) or a' b for the first, and a .* b for the second.")
	case x.columns != y.rows:
		b.Fail(at, "shape", fmt.Sprintf("%s multiplies %s by %s.", b.Quote(at), x.shape(), y.shape()),
			"The first must have as many columns as the second has rows. A prime transposes.")
	}
	var products []entry
	return b.fill(x.rows, y.columns, func(i, j int) entry {
		b.charge(x.columns)
		products = products[:0]
		for k := range x.columns {
			if left, right := x.at(i, k), y.at(k, j); !left.isZero() && !right.isZero() {
				products = append(products, b.multiply(left, right, at))
			}
		}
		return b.add(products)
	})
}

func (e entry) isZero() bool { return e.terms == nil && e.plain.Is(0) }

func (b *builder) divide(x, y *expr.Node, at syntax.Range) *expr.Node {
	if y.Is(0) {
		b.Fail(at, "not-finite", b.Quote(at)+" divides by zero.", "Change the denominator. Infinity is written `inf`.")
	}
	quotient := b.g.Div(x, y)
	if y.Op == expr.Const {
		return quotient
	}
	return b.risky(quotient, at)
}

// risky records where an operation that can be undefined was written.
func (b *builder) risky(n *expr.Node, at syntax.Range) *expr.Node {
	if n.Op == expr.Const && !finite(n.Value) {
		b.Fail(at, "not-finite", b.Quote(at)+" is not a finite real number.", "Change its numbers.")
	}
	if _, known := b.Model.Sources[n]; !known && !n.IsLeaf() && b.Setting(at) == "" {
		b.charge(4)
		b.Model.Sources[n] = b.Span(at)
		b.places = append(b.places, place{n, at})
	}
	return n
}

// place is an entry of Model.Sources, in the order in which they were made.
type place struct {
	node *expr.Node
	at   syntax.Range
}

func (b *builder) power(e *syntax.Expr, s *scope) value {
	base, exponent := e.Args[0], e.Args[1]
	if base.Kind == syntax.Builtin && base.Name == "e" {
		return b.scalarFunction(e, []value{b.eval(exponent, s)}, func(x []*expr.Node) *expr.Node { return b.g.Call("exp", x[0]) })
	}
	if squared := squaredNorm(e); squared != nil {
		z := b.eval(squared, s)
		v := b.plain(b.realEntries(z, z.isComplex()), squared.Range)
		b.charge(len(v))
		return scalar(b.g.Pow(b.g.Dot(v, v), b.g.Const(exponent.Value/2)))
	}
	if isEven(exponent) && base.Kind == syntax.Call && base.Name == "abs" && len(base.Args) == 1 && b.File.HasComplex() {
		return b.mapEntries(b.eval(base.Args[0], s), func(z entry) entry {
			return entry{plain: b.g.Pow(b.complexFunction("abs2", z, e.Range).plain, b.g.Const(exponent.Value/2))}
		})
	}
	x, y := b.eval(base, s), b.eval(exponent, s)
	if !x.isScalar() && exponent.Kind == syntax.Ref && exponent.Symbol.Name == "T" {
		b.Fail(e.Range, "ambiguous", b.Quote(e.Range)+" could be a transpose, or a power of `T`.", "Write a prime for the transpose, or .^(1*T) for the power.")
	}
	root := x.isSquare() && y.isScalar() && !y.hasTerms() && y.entries[0].plain.Value != math.Floor(y.entries[0].plain.Value)
	if !x.isVector() && !e.Elementwise && !root {
		return b.matrixPower(x, e, s)
	}
	return b.scalarFunction(e, []value{x, y}, func(n []*expr.Node) *expr.Node { return b.raise(n[0], n[1], e.Range) })
}

// squaredNorm returns x if e is an even power of |x|. That is smooth at 0, and the root in
// the norm is not.
func squaredNorm(e *syntax.Expr) *syntax.Expr {
	base, exponent := e.Args[0], e.Args[1]
	norm := base.Kind == syntax.Norm || base.Kind == syntax.Call && base.Name == "norm" && len(base.Args) == 1
	if norm && isEven(exponent) {
		return base.Args[0]
	}
	return nil
}

func isEven(e *syntax.Expr) bool { return e.Kind == syntax.Number && math.Mod(e.Value, 2) == 0 }

func (b *builder) raise(base, exponent *expr.Node, at syntax.Range) *expr.Node {
	result := b.g.Pow(base, exponent)
	k := exponent.Value
	if exponent.Op == expr.Const && k >= 0 && k == math.Floor(k) && result.Op != expr.Const {
		return result
	}
	if exponent.Op == expr.Const && k != math.Floor(k) && result.Op != expr.Call && result.Op != expr.Const {
		b.risky(b.g.Sqrt(base), at)
	}
	return b.risky(result, at)
}

func (b *builder) matrixPower(m value, e *syntax.Expr, s *scope) value {
	if m.rows != m.columns {
		b.Fail(e.Range, "shape", b.Quote(e.Range)+" is a power of "+m.shape()+", which is not square.", "Write .^ to raise each entry.")
	}
	k := b.integer(e.Args[1], s)
	if k == 0 {
		return b.identity(m.rows)
	}
	if k < 0 {
		m, k = b.invert(m, e.Args[0]), -k
	}
	result := m
	for range k - 1 {
		result = b.times(result, m, e.Range)
	}
	return result
}

// elementwise applies a function of plain numbers entry by entry.
func (b *builder) elementwise(at syntax.Range, arguments []value, f func([]*expr.Node) *expr.Node) value {
	for _, v := range arguments {
		if v.hasTerms() {
			b.plain(v, at)
		}
	}
	nodes := make([]*expr.Node, len(arguments))
	return b.zip(arguments, at, func(entries []entry) entry {
		b.charge(4)
		for i, e := range entries {
			nodes[i] = e.plain
		}
		return entry{plain: f(nodes)}
	})
}

func (b *builder) norm(v value, at syntax.Range) *expr.Node {
	nodes := b.plain(b.realEntries(v, v.isComplex()), at)
	if b.charge(2 * len(nodes)); len(nodes) == 1 {
		return b.g.Abs(nodes[0])
	}
	return b.risky(b.g.Sqrt(b.g.Dot(nodes, nodes)), at)
}

// compare gives 1 where every relation of a chain such as 0 < x <= 1 holds, and 0 elsewhere.
func (b *builder) compare(e *syntax.Expr, s *scope) value {
	g := b.g
	return b.elementwise(e.Range, b.evalAll(e.Args, s), func(n []*expr.Node) *expr.Node {
		all := g.Bool(true)
		for i := 1; i < len(n); i++ {
			x, y := n[i-1], n[i]
			var holds *expr.Node
			switch e.Ops[i] {
			case "<":
				holds = g.Lt(x, y)
			case "<=":
				holds = g.Le(x, y)
			case ">":
				holds = g.Lt(y, x)
			case ">=":
				holds = g.Le(y, x)
			case "==":
				holds = g.Eq(x, y)
			default:
				holds = g.Not(g.Eq(x, y))
			}
			all = g.And(all, holds)
		}
		return g.Indicator(all)
	})
}

// condition returns the test that a comparison's value stands for.
func (b *builder) condition(n *expr.Node, at syntax.Range) *expr.Node {
	if n.Is(0) || n.Is(1) {
		return b.g.Bool(n.Is(1))
	}
	if n.Op != expr.Select || !n.B.Is(1) || !n.C.Is(0) {
		b.Fail(at, "condition", b.Quote(at)+" is a number, where a condition is needed.", "Compare it with something, as in `x > 0`.")
	}
	return n.A
}

func (b *builder) logic(e *syntax.Expr, s *scope) value {
	return b.elementwise(e.Range, b.evalAll(e.Args, s), func(n []*expr.Node) *expr.Node {
		result := b.condition(n[0], e.Args[0].Range)
		if e.Name == "not" {
			result = b.g.Not(result)
		}
		op := expr.And
		if e.Name == "or" {
			op = expr.Or
		}
		for i := 1; i < len(n); i++ {
			result = b.g.Apply(op, result, b.condition(n[i], e.Args[i].Range), nil)
		}
		return b.g.Indicator(result)
	})
}
