package expr

import (
	"math"
	"slices"
)

// Table is the constant table that Lookup reads.
var Table = slices.Concat(inversePiDigits, logsHigh, logsLow)

// Where each part of Table begins.
var (
	inversePiAt = 0
	logsHighAt  = inversePiAt + len(inversePiDigits)
	logsLowAt   = logsHighAt + len(logsHigh)
)

const (
	notNegative = "an argument that is not negative"
	withinOne   = "an argument between −1 and 1"
	positive    = "a positive argument"
)

// functionTable defines every built-in function. docs/functions.md states their accuracy,
// and the tests hold them to it. In a slope, x is the argument and y the function's value.
func functionTable() []*Function {
	return []*Function{
		{Name: "exp", Arity: 1, TeX: `\exp\left(#1\right)`, Help: "exponential",
			Build: unary(exp), Derivative: slope(func(_, y val) val { return y })},
		{Name: "expm1", Arity: 1, TeX: `\operatorname{expm1}\left(#1\right)`, Help: "exp(x) − 1, accurate near 0",
			Build: unary(expm1), Derivative: slope(func(x, _ val) val { return x.call("exp") })},
		{Name: "log", Arity: 1, TeX: `\ln\left(#1\right)`, Help: "natural logarithm", Domain: positive,
			Build: unary(log), Derivative: slope(func(x, _ val) val { return x.into(1) })},
		{Name: "log10", Arity: 1, TeX: `\log_{10}\left(#1\right)`, Help: "logarithm to base 10", Domain: positive,
			Build: unary(log10), Derivative: slope(func(x, _ val) val { return x.into(math.Log10E) })},
		{Name: "log2", Arity: 1, TeX: `\log_{2}\left(#1\right)`, Help: "logarithm to base 2", Domain: positive,
			Build: unary(log2), Derivative: slope(func(x, _ val) val { return x.into(math.Log2E) })},
		{Name: "log1p", Arity: 1, TeX: `\operatorname{log1p}\left(#1\right)`, Help: "log(1 + x), accurate near 0",
			Domain: "an argument above −1",
			Build:  unary(log1p), Derivative: slope(func(x, _ val) val { return x.add(1).into(1) })},
		{Name: "pow", Arity: 2, TeX: `\left(#1\right)^{#2}`, Help: "the first argument to the power of the second",
			Domain: "a base that is not negative, or a whole exponent",
			Build:  binary(pow), Derivative: slopes(powSlopes)},
		{Name: "sqrt", Arity: 1, TeX: `\sqrt{#1}`, Help: "square root", Domain: notNegative, Build: unary(val.sqrt)},
		{Name: "cbrt", Arity: 1, TeX: `\sqrt[3]{#1}`, Help: "cube root, of either sign",
			Build: unary(cbrt), Derivative: slope(func(_, y val) val { return y.square().into(1.0 / 3) })},

		{Name: "sin", Arity: 1, TeX: `\sin\left(#1\right)`, Help: "sine, of radians",
			Build: unary(sin), Derivative: slope(func(x, _ val) val { return x.call("cos") })},
		{Name: "cos", Arity: 1, TeX: `\cos\left(#1\right)`, Help: "cosine, of radians",
			Build: unary(cos), Derivative: slope(func(x, _ val) val { return x.call("sin").neg() })},
		{Name: "tan", Arity: 1, TeX: `\tan\left(#1\right)`, Help: "tangent, of radians",
			Build: unary(tan), Derivative: slope(func(_, y val) val { return y.square().add(1) })},
		{Name: "asin", Arity: 1, TeX: `\arcsin\left(#1\right)`, Help: "inverse sine", Domain: withinOne,
			Build: unary(asin), Derivative: slope(func(x, _ val) val { return oneMinusSquare(x).sqrt().into(1) })},
		{Name: "acos", Arity: 1, TeX: `\arccos\left(#1\right)`, Help: "inverse cosine", Domain: withinOne,
			Build: unary(acos), Derivative: slope(func(x, _ val) val { return oneMinusSquare(x).sqrt().into(-1) })},
		{Name: "atan", Arity: 1, TeX: `\arctan\left(#1\right)`, Help: "inverse tangent",
			Build: unary(atan), Derivative: slope(func(x, _ val) val { return x.square().add(1).into(1) })},
		{Name: "atan2", Arity: 2, TeX: `\operatorname{atan2}\left(#1, #2\right)`, Help: "atan2(y, x) is the angle of the point (x, y)",
			Build: binary(atan2), Derivative: slopes(atan2Slopes)},

		{Name: "sinh", Arity: 1, TeX: `\sinh\left(#1\right)`, Help: "hyperbolic sine",
			Build: unary(sinh), Derivative: slope(func(x, _ val) val { return x.call("cosh") })},
		{Name: "cosh", Arity: 1, TeX: `\cosh\left(#1\right)`, Help: "hyperbolic cosine",
			Build: unary(cosh), Derivative: slope(func(x, _ val) val { return x.call("sinh") })},
		{Name: "tanh", Arity: 1, TeX: `\tanh\left(#1\right)`, Help: "hyperbolic tangent",
			Build: unary(tanh), Derivative: slope(func(_, y val) val { return y.square().from(1) })},
		{Name: "asinh", Arity: 1, TeX: `\operatorname{arsinh}\left(#1\right)`, Help: "inverse hyperbolic sine",
			Build: unary(asinh), Derivative: slope(func(x, _ val) val { return x.square().add(1).sqrt().into(1) })},
		{Name: "acosh", Arity: 1, TeX: `\operatorname{arcosh}\left(#1\right)`, Help: "inverse hyperbolic cosine",
			Domain: "an argument of at least 1",
			Build:  unary(acosh), Derivative: slope(func(x, _ val) val { return oneMinusSquare(x).neg().sqrt().into(1) })},
		{Name: "atanh", Arity: 1, TeX: `\operatorname{artanh}\left(#1\right)`, Help: "inverse hyperbolic tangent", Domain: withinOne,
			Build: unary(atanh), Derivative: slope(func(x, _ val) val { return oneMinusSquare(x).into(1) })},
		{Name: "erf", Arity: 1, TeX: `\operatorname{erf}\left(#1\right)`, Help: "error function",
			Build: unary(erf), Derivative: slope(func(x, _ val) val { return x.square().neg().call("exp").mul(2 / math.SqrtPi) })},

		{Name: "abs", Arity: 1, TeX: `\left|#1\right|`, Help: "absolute value", Rough: true, Build: unary(val.abs)},
		{Name: "sign", Arity: 1, TeX: `\operatorname{sign}\left(#1\right)`, Help: "−1, 0 or 1", Rough: true, Build: unary(sign)},
		{Name: "step", Arity: 1, TeX: `\operatorname{step}\left(#1\right)`, Help: "0 below zero, and 1 from zero on", Rough: true, Build: unary(step)},
		{Name: "floor", Arity: 1, TeX: `\left\lfloor #1\right\rfloor`, Help: "round down", Rough: true, Build: unary(val.floor)},
		{Name: "ceil", Arity: 1, TeX: `\left\lceil #1\right\rceil`, Help: "round up", Rough: true, Build: unary(ceil)},
		{Name: "mod", Arity: 2, TeX: `\operatorname{mod}\left(#1, #2\right)`, Help: "remainder, with the sign of the divisor", Rough: true,
			Domain: "a divisor that is not zero",
			Build:  binary(mod), Derivative: slopes(func(a, b, y val) (val, val) { return a.of(1), y.sub(a).div(b).round() })},
		{Name: "min", Arity: 2, TeX: `\min\left(#1, #2\right)`, Help: "the smaller of two", Rough: true, Build: binary(extreme(Min))},
		{Name: "max", Arity: 2, TeX: `\max\left(#1, #2\right)`, Help: "the larger of two", Rough: true, Build: binary(extreme(Max))},

		{Name: "exprel", Arity: 1, TeX: `\operatorname{exprel}\left(#1\right)`, Help: "(exp(x) − 1)/x, and 1 at 0",
			Build: unary(exprel), Derivative: slope(exprelSlope)},
	}
}

func unary(f func(x val) val) func(*Graph, *Node, *Node) *Node {
	return func(g *Graph, a, _ *Node) *Node { return f(val{g, a}).node }
}

func binary(f func(a, b val) val) func(*Graph, *Node, *Node) *Node {
	return func(g *Graph, a, b *Node) *Node { return f(val{g, a}, val{g, b}).node }
}

func slope(f func(x, y val) val) func(*Graph, *Node) (*Node, *Node) {
	return func(g *Graph, call *Node) (*Node, *Node) { return f(val{g, call.A}, val{g, call}).node, nil }
}

func slopes(f func(a, b, y val) (da, db val)) func(*Graph, *Node) (*Node, *Node) {
	return func(g *Graph, call *Node) (*Node, *Node) {
		da, db := f(val{g, call.A}, val{g, call.B}, val{g, call})
		return da.node, db.node
	}
}

// powSlopes avoids 0 · ∞ at a zero base, where a Hill function often starts.
func powSlopes(base, exponent, y val) (da, db val) {
	lowered := exponent.eq(0).pick(0, exponent.sub(1))
	return exponent.mul(val{base.g, base.g.Pow(base.node, lowered.node)}), y.eq(0).pick(0, y.mul(base.call("log")))
}

func atan2Slopes(y, x, _ val) (dy, dx val) {
	squared := x.square().add(y.square())
	return x.div(squared), y.div(squared).neg()
}
