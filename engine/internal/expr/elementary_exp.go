package expr

import "math"

// ln 2 in two parts. The first is a multiple of 2⁻⁴², so its product with any
// exponent is exact.
const (
	ln2High = 3048493539143.0 / (1 << 42)
	ln2Low  = math.Ln2 - ln2High
)

// Beyond these arguments exp is 0 or ∞, and so are sinh and cosh.
const (
	expLowest  = -746
	expHighest = 711
)

// expReduce writes x as k · ln 2 + high − low, where |high − low| ≤ ½ ln 2 and high is exact.
func expReduce(x val) (k, high, low val) {
	k = x.mul(math.Log2E).round()
	return k, x.sub(k.mul(ln2High)), k.mul(ln2Low)
}

// expCurve returns exp(r) − 1 − r for a reduced argument.
func expCurve(r val) val { return r.square().mul(r.polynomial(expCoefficients)) }

// expParts writes exp(x) as 2^k · (1 + q), for x between expLowest and expHighest.
func expParts(x val) (k, q val) {
	k, high, low := expReduce(x)
	return k, high.add(expCurve(high.sub(low)).sub(low))
}

func exp(x val) val {
	k, q := expParts(x.clamp(expLowest, expHighest))
	return q.add(1).scaled(k)
}

// expOfSum returns exp(head + tail), for a tail far smaller than the head. Its error
// before the last rounding is well under half an ulp, so exact powers come out exact.
func expOfSum(head, tail val) val {
	k, high, low := expReduce(head.clamp(expLowest, expHighest))
	small := tail.clamp(-0x1p-12, 0x1p-12).sub(low)
	one, rest := exactSum(head.of(1), high)
	return one.add(rest.add(small).add(expCurve(high.add(small)))).scaled(k)
}

// lessOne returns 2^k · (1 + q) − 1 without cancellation, for |k| ≤ 1022.
func lessOne(k, q val) val { return k.pow2().mul(q).add(k.pow2().sub(1)) }

// From here on, 1 is lost beside exp(x), and exp(−x) beside 1.
const expSwamps = 40

func expm1(x val) val {
	k, q := expParts(x.clamp(-expSwamps, expHighest))
	return x.gt(expSwamps).pick(q.add(1).scaled(k), lessOne(k, q))
}

func sinh(x val) val {
	k, q := expParts(x.abs().atMost(expHighest))
	t := lessOne(k, q)
	moderate := t.add(t.div(t.add(1))).mul(0.5)
	return x.abs().gt(expSwamps).pick(q.add(1).scaled(k.sub(1)), moderate).signedAs(x)
}

func cosh(x val) val {
	k, q := expParts(x.abs().atMost(expHighest))
	half := q.add(1).scaled(k.sub(1))
	return half.add(half.into(0.25))
}

func tanh(x val) val {
	t := lessOne(expParts(x.abs().mul(2).atMost(expSwamps)))
	return t.div(t.add(2)).signedAs(x)
}

// erf is an odd polynomial below 1. From there to 6, where it rounds to 1, it is
// 1 − exp(−x²) · Q((x − 2)/(x + 2)).
func erf(x val) val {
	near := x.add(x.mul(x.square().polynomial(erfNearCoefficients)))
	a := x.abs().atMost(6)
	complement := exp(a.square().neg()).mul(a.sub(2).div(a.add(2)).polynomial(erfFarCoefficients))
	return a.lt(1).pick(near, complement.from(1).signedAs(x))
}

// exprel is (exp(x) − 1)/x. It divides before it scales, since it overflows later than exp does.
func exprel(x val) val {
	const highest = 717
	y := x.clamp(-expSwamps, highest)
	k, q := expParts(y)
	return x.eq(0).pick(1, x.gt(expSwamps).pick(q.add(1).div(y).scaled(k), lessOne(k, q).div(x)))
}

// exprelSlope is (exp(x) − exprel(x))/x, or its series where that difference would cancel.
func exprelSlope(x, y val) val {
	series := x.polynomial([]float64{1.0 / 2, 1.0 / 3, 1.0 / 8, 1.0 / 30, 1.0 / 144, 1.0 / 840, 1.0 / 5760})
	near := x.abs().lt(1.0 / 32)
	return near.pick(series, x.call("exp").sub(y).div(near.pick(1, x)))
}
