package expr

import "math"

// centred writes a finite x > 0 as m · 2^e with √½ ≤ m ≤ √2.
func centred(x val) (m, e val) {
	m, e = decompose(x)
	upper := m.gt(math.Sqrt2)
	return m.mul(upper.pick(0.5, 1)), e.add(upper.pick(1, 0))
}

// logParts returns log(m · 2^e) + small. With f = m − 1 and s = f/(2 + f),
// log m = 2 artanh s = f − s · (f − s² P(s²)), in which the leading term is exact.
func logParts(m, e, small val) val {
	f := m.sub(1)
	s := f.div(m.add(1))
	z := s.square()
	correction := s.mul(f.sub(z.mul(z.polynomial(logCoefficients))))
	return e.mul(ln2High).add(f.sub(correction.sub(e.mul(ln2Low).add(small))))
}

// logEdges returns y, a logarithm of x, but the right value if x is 0, ∞, negative or NaN.
func logEdges(x, y val) val {
	return x.finitePositive().pick(y, x.eq(0).pick(math.Inf(-1), x.gt(0).pick(x, math.NaN())))
}

// logPlus returns log(x) + small for any x.
func logPlus(x, small val) val {
	m, e := centred(x)
	return logEdges(x, logParts(m, e, small))
}

func log(x val) val {
	zero := x.of(0)
	e := x.mul(math.Sqrt2).apply(Exponent)
	usual := logParts(x.mul(e.neg().pow2()), e, zero)
	return x.between(0x1p-1000, 0x1p1000).not().rarely(logPlus(x, zero), usual)
}

// log1p adds back, to first order, what rounding 1 + x loses.
func log1p(x val) val {
	u := x.add(1)
	return logPlus(u, x.sub(u.sub(1)).div(u))
}

// The table of logarithms holds log(256/j), for j from logsFirst to logsLast.
const (
	logsFirst = 181
	logsLast  = 362
)

// longLog returns log x, for a finite x > 0, to about 63 bits: a head of 26 bits and a tail.
// With j/256 near 1/m, r = m · j/256 − 1 is below 2⁻⁸ and exact, and
// log m = log(256/j) + log(1 + r).
func longLog(x val) (head, tail val) {
	m, e := centred(x)
	j := m.into(256).round()
	inverse, m1 := j.mul(1.0/256), m.leading(26)
	r := m1.mul(inverse).sub(1).add(m.sub(m1).mul(inverse))
	high := e.mul(ln2High).add(j.add(logsHighAt - logsFirst).apply(Lookup))
	low := e.mul(ln2Low).add(j.add(logsLowAt - logsFirst).apply(Lookup))
	sum, rest := exactSum(high, r)
	sum, more := exactSum(sum, r.square().mul(-0.5))
	cubic := r.square().mul(r).mul(r.polynomial([]float64{1.0 / 3, -1.0 / 4, 1.0 / 5, -1.0 / 6, 1.0 / 7}))
	head = sum.add(cubic).leading(26)
	return head, sum.sub(head).add(cubic).add(rest.add(more).add(low))
}

// logTimes returns (high + low) · log x, where high has 26 bits. It is exact where
// the answer is a whole number.
func logTimes(x val, high, low float64) val {
	head, tail := longLog(x)
	return logEdges(x, head.mul(high).add(head.mul(low).add(tail.mul(high+low))))
}

func log2(x val) val {
	const high = 48408813.0 / (1 << 25)
	return logTimes(x, high, math.Log2E-high)
}

func log10(x val) val {
	const high = 58290019.0 / (1 << 27)
	return logTimes(x, high, math.Log10E-high)
}

// pow is exp(y · log|x|), with the product kept in two parts. Its special cases are C's.
func pow(x, y val) val {
	size := x.abs()
	head, tail := longLog(size)
	y = y.clamp(-0x1p70, 0x1p70) // still even, and still overflows any base but ±1
	y1 := y.leading(26)
	usual := expOfSum(y1.mul(head), y.sub(y1).mul(head).add(y.mul(tail)))

	growth := size.sub(1).mul(y)
	limit := growth.gt(0).pick(math.Inf(1), growth.lt(0).pick(0, growth))
	magnitude := size.finitePositive().pick(usual, limit)
	fractional := size.lt(math.Inf(1)).pick(math.NaN(), magnitude)
	negative := y.floor().eq(y).pick(y.even().pick(magnitude, magnitude.neg()), fractional)
	unusual := y.eq(0).or(x.eq(1)).pick(1, x.lt(0).pick(negative, magnitude))
	return x.finitePositive().and(y.defined()).not().rarely(unusual, usual)
}

// cbrt takes a root t of 17 bits, whose cube is exact, from a polynomial and one step
// of Halley's method, and corrects it by the binomial series.
func cbrt(x val) val {
	m, e := decompose(x.abs())
	third := e.div(3).floor()
	v := m.mul(e.sub(third.mul(3)).pow2())
	t := v.polynomial(cbrtCoefficients)
	cube := t.square().mul(t)
	t = t.mul(cube.add(v.mul(2))).div(cube.mul(2).add(v)).leading(17)
	cube = t.square().mul(t)
	d := v.sub(cube).div(cube)
	root := t.add(t.mul(d).mul(d.polynomial([]float64{1.0 / 3, -1.0 / 9, 5.0 / 81})))
	return x.abs().finitePositive().pick(root.mul(third.pow2()).signedAs(x), x)
}

// logOfTwice returns log(1 + moderate), or log 2a where a is so large that the two agree
// and computing moderate may have overflowed.
func logOfTwice(a, moderate val) val {
	large := a.gt(0x1p60)
	return log1p(large.pick(a, moderate)).add(large.pick(math.Ln2, 0))
}

func asinh(x val) val {
	a := x.abs()
	return logOfTwice(a, a.add(a.square().div(a.square().add(1).sqrt().add(1)))).signedAs(x)
}

func acosh(x val) val {
	t := x.sub(1)
	return x.lt(1).pick(math.NaN(), logOfTwice(x, t.add(t.square().add(t.mul(2)).sqrt())))
}

func atanh(x val) val {
	a := x.abs()
	twice := a.mul(2)
	return a.gt(1).pick(math.NaN(), log1p(twice.add(twice.mul(a).div(a.from(1)))).mul(0.5).signedAs(x))
}
