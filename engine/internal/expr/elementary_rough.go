package expr

import "math"

// In sign and step the last branch is taken only by 0 or NaN. It is floor(x), which
// passes both on and has no slope.
func sign(x val) val { return x.gt(0).pick(1, x.lt(0).pick(-1, x.floor())) }

func step(x val) val { return x.lt(0).pick(0, x.defined().pick(1, x.floor())) }

func ceil(x val) val { return x.neg().floor().neg() }

// extreme returns Min or Max as a function that a NaN in either place makes undefined.
func extreme(op Op) func(a, b val) val {
	return func(a, b val) val {
		if a.node.Op == Const && !math.IsNaN(a.node.Value) || b.node.Op == Const && !math.IsNaN(b.node.Value) {
			return a.apply(op, b)
		}
		return b.defined().pick(a.apply(op, b), b)
	}
}

// mod finds the remainder nearest to 0 exactly, and adds b if its sign is wrong.
func mod(a, b val) val {
	quotient := a.div(b).round()
	b1 := b.leading(26)
	near := a.sub(quotient.mul(b1)).sub(quotient.mul(b.sub(b1)))
	usual := quotient.abs().lt(0x1p24).and(b.abs().between(0x1p-900, 0x1p900))
	r := usual.not().rarely(farRemainder(a, b), near)
	return r.signedAs(b).lt(0).pick(r.add(b), r)
}

// farRemainder returns a number below |b| in size that differs from a by a multiple of b.
// With a = A · 2^i and b = B · 2^j for whole A and B, that is 2^j · (A · 2^(i−j) mod B), and
// the power of two is taken modulo B by repeated squaring.
func farRemainder(a, b val) val {
	ma, ea := decompose(a.abs())
	mb, eb := decompose(b.abs())
	modulus := mb.mul(0x1p52)
	reduce := func(u val) val { return u.sub(u.div(modulus).round().mul(modulus)) } // for |u| ≤ 2B
	times := func(u, v val) val {
		product, rest := exactProduct(u, v)
		multiple, lost := exactProduct(product.div(modulus).round(), modulus)
		return reduce(product.sub(multiple).add(rest.sub(lost)))
	}
	shift := ea.sub(eb)
	const squarings = 6
	done := shift.mul(1.0 / (1 << squarings)).floor()
	power := done.pow2() // at most 2³², so already reduced
	for bit := squarings - 1; bit >= 0; bit-- {
		next := shift.mul(math.Ldexp(1, -bit)).floor()
		power = reduce(times(power, power).mul(next.sub(done.mul(2)).add(1)))
		done = next
	}
	r := times(power, reduce(ma.mul(0x1p52))).mul(0x1p-52).scaled(eb).signedAs(a)
	defined := a.abs().lt(math.Inf(1)).and(b.abs().gt(0))
	return defined.pick(a.abs().lt(b.abs()).pick(a, r), math.NaN())
}
