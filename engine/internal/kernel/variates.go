package kernel

import (
	"math"

	"ergolab/engine/internal/noise"
	w "ergolab/engine/internal/wasmgen"
)

// generator writes the SIMD form of package noise. Its four lanes are the two chains'
// first generators and then their second ones, so that each half of a result is one
// variate for the pair, ready to be widened.
type generator struct {
	*emitter
	state [4]w.Local
}

// emitNoise writes noise(keys, block, to, from, end). The blocks of one pair would start at
// to, but only the variates from address from up to end are worked out.
func (c *compiler) emitNoise() *w.Func {
	const keys, block, to, from, end = 0, 1, 2, 3, 4
	f := c.module.Func(w.I32, w.I64, w.I32, w.I32, w.I32)
	g := generator{emitter: c.newEmitter(f, perCall, 1, nil, 0)}
	for i := range g.state {
		g.state[i] = f.Local(w.V128)
	}
	f.Do(func() {
		g.seed(keys, block)
		blockEnd := least(f.Get(to).I32(8 * noise.BlockSize).Op(w.I32Add).Get(end)).Let(w.I32)
		f.While(func() { f.Get(to).I32(2*vectorSize - 1).Op(w.I32Add).Get(from).Op(w.I32LtU) }, func() {
			g.next()
			g.next()
			f.Advance(to, 2*vectorSize)
		})
		f.Each(to, blockEnd, 2*vectorSize, func() {
			first := g.next()
			second := g.next()
			if c.program.Law == noise.Gaussian {
				first, second = g.boxMuller(first, second)
			} else if c.program.Law != noise.Uniform { // which stays a word until it is read
				first, second = g.discrete(first), g.discrete(second)
			}
			f.Get(to, second).Mem(w.Store, vectorSize).Get(to, first).Mem(w.Store, 0)
		})
		f.Get(block).I64(1).Op(w.I64Add).Set(block).Get(to, end).Op(w.I32LtU)
	})
	return f
}

func (g generator) seed(keys, block w.Local) {
	f := g.f
	z := f.Local(w.I64)
	scramble := func(shift uint64) *w.Func { return f.Tee(z).Get(z).I64(shift).Op(w.I64ShrU, w.I64Xor) }
	for lane := range 4 {
		for half := range 2 {
			f.Get(block, block).Op(w.I64Add).I64(uint64(lane/2 + 1)).Op(w.I64Add).I64(noise.Golden).Op(w.I64Mul)
			f.Get(keys).Mem(w.I64Load, 16*(lane%2)+8*half).Op(w.I64Add)
			scramble(30).I64(noise.Mix1).Op(w.I64Mul)
			scramble(27).I64(noise.Mix2).Op(w.I64Mul)
			scramble(31).Set(z)
			low, high := g.state[2*half], g.state[2*half+1]
			f.Get(low, z).Op(w.I32WrapI64).Lane(w.I32x4Replace, lane).Set(low)
			f.Get(high, z).I64(32).Op(w.I64ShrU, w.I32WrapI64).Lane(w.I32x4Replace, lane).Set(high)
		}
	}
}

func (g generator) next() w.Local {
	f, s := g.f, g.state
	word := f.Get(s[0], s[3]).Op(w.I32x4Add).Let(w.V128)
	shifted := f.Get(s[1]).I32(9).Op(w.I32x4Shl).Let(w.V128)
	for _, pair := range [][2]w.Local{{s[2], s[0]}, {s[3], s[1]}, {s[1], s[2]}, {s[0], s[3]}, {s[2], shifted}} {
		f.Get(pair[0], pair[1]).Op(w.Xor).Set(pair[0])
	}
	f.Get(s[3]).I32(11).Op(w.I32x4Shl).Get(s[3]).I32(21).Op(w.I32x4ShrU, w.Or).Set(s[3])
	return word
}

func (g generator) word(v uint32) *w.Func { return g.bits(uint64(v)<<32 | uint64(v)) }

func (g generator) single(v float32) *w.Func { return g.word(math.Float32bits(v)) }

// odd replaces x on the stack by x·P(x²).
func (g generator) odd(terms []float32) {
	x := g.f.Let(w.V128)
	square := g.f.Get(x, x).Op(w.F32x4Mul).Let(w.V128)
	g.single(terms[0])
	for _, term := range terms[1:] {
		g.f.Get(square).Op(w.F32x4Mul)
		g.single(term).Op(w.F32x4Add)
	}
	g.f.Get(x).Op(w.F32x4Mul)
}

func (g generator) boxMuller(radial, angular w.Local) (x, y w.Local) {
	f := g.f
	f.Get(radial).I32(1).Op(w.I32x4ShrU)
	g.word(1).Op(w.Or, w.F32x4ConvertI32)
	shifted := g.word(noise.UnitBits).Op(w.I32x4Sub).Let(w.V128)
	g.word(noise.FractionBits).Get(shifted).Op(w.And)
	m := g.word(noise.RootHalfBits).Op(w.I32x4Add).Let(w.V128)
	one := g.single(1).Let(w.V128)
	f.Get(m, one).Op(w.F32x4Sub).Get(m, one).Op(w.F32x4Add, w.F32x4Div)
	g.odd(noise.LogTerms)
	f.Get(shifted).I32(23).Op(w.I32x4ShrS, w.F32x4ConvertI32)
	g.single(noise.TwoLog2).Op(w.F32x4Mul, w.F32x4Sub, w.F32x4Sqrt)
	radius := g.word(noise.SignBit).Get(angular).Op(w.And, w.Xor).Let(w.V128)

	f.Get(angular, angular).Op(w.I32x4Add, w.F32x4ConvertI32)
	g.single(1.0 / noise.SignBit).Op(w.F32x4Mul)
	g.odd(noise.SineTerms)
	s := f.Let(w.V128)
	square := f.Get(s, s).Op(w.F32x4Mul).Let(w.V128)
	x = f.Get(radius, one, square).Op(w.F32x4Sub, w.F32x4Mul).Let(w.V128)
	f.Get(radius, s).Op(w.F32x4Mul)
	y = g.single(2).Get(square).Op(w.F32x4Sub, w.F32x4Sqrt, w.F32x4Mul).Let(w.V128)
	return x, y
}

func (g generator) discrete(word w.Local) w.Local {
	if g.program.Law == noise.Sign {
		g.single(1)
	} else {
		g.word(noise.SignBit - 1).Get(word).Op(w.And)
		g.word(noise.Third).Op(w.I32x4Lt)
		g.single(noise.Root3).Op(w.And)
	}
	return g.word(noise.SignBit).Get(word).Op(w.And, w.Or).Let(w.V128)
}
