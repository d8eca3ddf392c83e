package expr

import "math"

// Up to this size an argument is reduced by subtracting the three piParts, of which the
// first two are short enough for their multiples to be exact.
const trigLimit = 1 << 18

// sin x = ± sin r, where r = x − kπ lies within ±π/2.
func sin(x val) val {
	k := x.mul(1 / math.Pi).round()
	far, farK := reduceFar(x.abs(), 0)
	return sinReduced(reduce(x, k, func(r val) val { return alternate(r, k) }, alternate(far, farK).signedAs(x)))
}

// cos x = ± sin r, where r = (k + ½)π − |x|.
func cos(x val) val {
	a := x.abs()
	k := a.mul(1 / math.Pi).floor()
	far, farK := reduceFar(a, 0.5)
	return sinReduced(reduce(a, k.add(0.5), func(r val) val { return alternate(r.neg(), k) }, alternate(far.neg(), farK)))
}

// reduce returns signed(x − nπ) by the cheapest method that serves. far is the answer by the last resort.
// As signed undoes itself, it is applied once, to whichever method served.
func reduce(x, n val, signed func(r val) val, far val) val {
	large := x.abs().gt(trigLimit)
	middle, sure := reduceMiddle(x, n)
	return signed(large.rarely(large.and(sure.not()).rarely(signed(far), middle), reduceNear(x, n)))
}

func tan(x val) val { return sin(x).div(cos(x)) }

// alternate returns (−1)^k · r.
func alternate(r, k val) val { return k.even().pick(r, r.neg()) }

// sinReduced returns sin r for |r| ≤ π/2. Rounding must not take it past ±1, where a
// model's sqrt(1 − sin²) would be undefined.
func sinReduced(r val) val {
	z := r.square()
	tail := z.polynomial(sinCoefficients[1:]).mul(z).add(sinCoefficients[0])
	return r.add(r.mul(z).mul(tail)).clamp(-1, 1)
}

// reduceNear returns x − nπ (Cody and Waite).
func reduceNear(x, n val) val {
	for _, part := range piParts {
		x = x.sub(n.mul(part))
	}
	return x
}

// Up to this size 2n has 36 bits at most, so its product with 17 bits of π is exact.
const middleLimit = 1 << 36

// reduceMiddle returns x − nπ for an x beyond trigLimit, such as the time late in a long run,
// and the condition that this has the very bits that reduceFar gives at ten times the cost.
// All but the last product is exact. That one is taken a little too large and a little too small,
// by far more than the error of either method, and both must round alike (Ziv's test).
func reduceMiddle(x, n val) (r, sure val) {
	const (
		margin = 0x1p-50
		// Within π/2²¹ of ±π/2, reduceFar may take the other neighbouring multiple of π.
		inside = 1.57079
	)
	head, rest := x, 4*quarterPiHigh
	for _, unit := range []float64{0x1p-15, 0x1p-32, 0x1p-49} {
		part := float64(math.Floor(rest/unit) * unit)
		head, rest = head.sub(n.mul(part)), rest-part
	}
	r = head.sub(n.mul(4 * quarterPiLow * (1 + margin)))
	other := head.sub(n.mul(4 * quarterPiLow * (1 - margin)))
	return r, r.eq(other).and(r.abs().lt(inside)).and(x.abs().lt(middleLimit))
}

// inversePiDigits holds 1/π in base 2^digitBits, after this many zeros.
const (
	digitBits    = 24
	digitPadding = 2
)

// reduceFar writes a large x > 0 as (k + offset)π + r, and returns r and a number with
// the parity of k (Payne and Hanek). It multiplies x by 1/π digit by digit, which is exact
// in floating point, and leaves out the products that are even whole numbers.
func reduceFar(x val, offset float64) (r, k val) {
	const base = 1 << digitBits
	skipped := x.apply(Exponent).sub(53).div(digitBits).floor()
	rest := x.mul(skipped.mul(-digitBits).sub(1).pow2()) // a whole number below 2⁷⁶
	var digits [4]val
	for i := len(digits) - 1; i >= 0; i-- {
		unit := math.Ldexp(1, digitBits*i)
		digits[i] = rest.mul(1 / unit).round()
		rest = rest.sub(digits[i].mul(unit))
	}
	// No float64 is within 2⁻⁶² of a multiple of π/2, so six columns leave 53 good bits.
	var columns [6]val
	for level := range columns {
		sum := x.of(0)
		for i, digit := range digits {
			sum = sum.add(digit.mul(skipped.add(inversePiAt + digitPadding + level + i).apply(Lookup)))
		}
		columns[level] = sum.mul(math.Ldexp(2.0/base, -digitBits*level))
	}
	turns := columns[0].sub(columns[0].mul(0.5).round().mul(2)).add(columns[1]).sub(offset)
	k = turns.round()
	head, low := exactSum(turns.sub(k), columns[2])
	head, lower := exactSum(head, columns[3])
	tail := low.add(lower).add(columns[4].add(columns[5]))
	product, lost := exactProduct(head, x.of(math.Pi))
	return product.add(lost.add(head.mul(4 * quarterPiLow)).add(tail.mul(math.Pi))), k
}

// π/4 in two parts. The first is the nearest float64, and has three bits to spare.
const (
	quarterPiHigh = 884279719003555.0 / (1 << 50)
	quarterPiLow  = math.Pi/4 - quarterPiHigh
)

// atan2 folds the point into the first octant, and turns it back by π/4 if its slope
// is over ½. The angle is then a multiple of π/4 plus or minus a short odd polynomial.
func atan2(y, x val) val {
	steep := x.abs().lt(y.abs())
	rise, run := steep.pick(x.abs(), y.abs()), steep.pick(y.abs(), x.abs())
	ratio := rise.eq(run).pick(run.eq(0).pick(0, 1), rise.div(run))
	turned := ratio.gt(0.5)
	t := turned.pick(ratio.sub(1).div(ratio.add(1)), ratio)
	angle := t.add(t.mul(t.square()).mul(t.square().polynomial(atanCoefficients)))
	eighths := turned.pick(1, 0)
	for i, mirrored := range []val{steep, x.lt(0)} {
		eighths = mirrored.pick(eighths.from(2*(i+1)), eighths)
		angle = mirrored.pick(angle.neg(), angle)
	}
	return eighths.mul(quarterPiHigh).add(angle.add(eighths.mul(quarterPiLow))).signedAs(y)
}

func atan(x val) val { return atan2(x, x.of(1)) }

func asin(x val) val { return atan2(x, otherLeg(x)) }

func acos(x val) val { return atan2(otherLeg(x), x) }

// otherLeg returns √(1 − x²), by whichever formula rounds less.
func otherLeg(x val) val {
	return x.abs().lt(0.5).pick(x.square().from(1), oneMinusSquare(x)).sqrt()
}
