package kernel

import (
	"math"

	"ergolab/engine/internal/ir"
	"ergolab/engine/internal/noise"
)

// generator writes the vector form of package noise. Its 32-bit lanes are the chains' first
// generators and then their second ones, so that each half of a result is one variate for
// the group, ready to be widened.
type generator struct {
	*emitter
	state [4]ir.Value
}

// turnVariates is how many variates of a chain the two generators make from two words each.
const turnVariates = 4

// transformWidth is how many turns are transformed at once. One alone waits on its root, and four spill registers.
const transformWidth = 2

// emitNoise writes noise(keys, block, to, from, end). The blocks of one group would start at
// to, but only the variates from address from, which starts a turn, up to end are worked out.
// It first writes the generators' words, and then transforms them in place. A generator waits on
// its own last word, so the radii of Gaussian variates are worked out meanwhile.
func (c *compiler) emitNoise() *ir.Func {
	const keys, block, to, from, end = 1, 2, 3, 4, 5
	f := c.module.Func(ir.Int, ir.Long, ir.Int, ir.Int, ir.Int)
	if c.program.Noises == 0 {
		return f
	}
	g, turn := &generator{emitter: c.newEmitter(f, perCall, 1, nil)}, turnVariates*c.variateSize()
	f.Each(to, end, noise.BlockSize*c.variateSize(), func(start ir.Value) {
		g.seed(keys, block)
		f.Range(start, from, turn, func(ir.Value) {
			g.advance()
			g.advance()
		})
		first := f.Var(start)
		f.If(ir.Is(start, ir.Less, from), func() { f.Set(first, from) })
		f.Each(first, f.Op(ir.Min, f.With(ir.Add, start, noise.BlockSize*c.variateSize()), end), turn, func(at ir.Value) {
			for i := range 2 {
				word := bundle{f.Op(ir.Add32, g.state[0], g.state[3])}
				if g.advance(); i == 0 && c.program.Law == noise.Gaussian {
					word = g.radius(word)
				}
				f.Store(at, i*c.vectorSize, word[0])
			}
		})
		f.Update(block, ir.Add, f.Long(1))
	})
	if c.program.Law == noise.Uniform { // which stays a word until it is read
		return f
	}
	g.width, g.strides[inScratch] = transformWidth, turn
	first, second := place{inScratch, 0}, place{inScratch, c.vectorSize}
	f.Each(from, end, transformWidth*turn, func(at ir.Value) {
		if g.bases[inScratch] = at; c.program.Law == noise.Gaussian {
			g.rotate(first, second)
		} else {
			g.discrete(first)
			g.discrete(second)
		}
	})
	return f
}

func (g *generator) seed(keys, block ir.Value) {
	f, words := g.f, g.cells(len(g.state)).at
	scramble := func(z ir.Value, by int) ir.Value { return f.Op(ir.Xor, z, f.Shift(ir.ShiftRight, z, by)) }
	golden := f.Long(noise.Golden)
	first := f.Op(ir.Mul, f.With(ir.Add, f.Op(ir.Add, block, block), 1), golden)
	offsets, key := []ir.Value{first, f.Op(ir.Add, first, golden)}, f.Var(keys)
	f.Each(f.Int(words), f.Int(words+4*g.lanes), 4, func(word ir.Value) {
		for which, offset := range offsets {
			for half := range 2 {
				z := f.Op(ir.Add, f.Load(ir.Long, key, 8*half), offset)
				z = f.Op(ir.Mul, scramble(z, 30), f.Long(noise.Mix1))
				z = scramble(f.Op(ir.Mul, scramble(z, 27), f.Long(noise.Mix2)), 31)
				at := 2*half*g.vectorSize + which*g.variateSize()
				f.Store(word, at, f.Resize(z))
				f.Store(word, at+g.vectorSize, f.Resize(f.Shift(ir.ShiftRight, z, 32)))
			}
		}
		f.Advance(key, keySize)
	})
	for i := range g.state {
		g.state[i] = f.Var(f.Load(ir.Vector, ir.None, words+i*g.vectorSize))
	}
}

func (g *generator) advance() {
	f, s := g.f, g.state
	shifted := f.Shift(ir.ShiftLeft32, s[1], 9)
	f.Update(s[2], ir.XorBits, s[0])
	mixed := f.Op(ir.XorBits, s[3], s[1])
	f.Update(s[1], ir.XorBits, s[2])
	f.Update(s[0], ir.XorBits, mixed)
	f.Update(s[2], ir.XorBits, shifted)
	f.Set(s[3], f.Shift(ir.ShiftLeft32, mixed, 11))
	f.Update(s[3], ir.OrBits, f.Shift(ir.ShiftRight32, mixed, 21))
}

func (g *generator) word(v uint32) bundle { return g.bits(uint64(v)<<32 | uint64(v)) }

func (g *generator) single(v float32) bundle { return g.word(math.Float32bits(v)) }

func (g *generator) mul(a, b bundle) bundle { return g.op(ir.MulF32, a, b) }

// odd returns x·P(x²).
func (g *generator) odd(terms []float32, x bundle) bundle {
	square, p := g.mul(x, x), g.single(terms[0])
	for _, term := range terms[1:] {
		p = g.op(ir.AddF32, g.mul(p, square), g.single(term))
	}
	return g.mul(p, x)
}

func (g *generator) sign(word place) bundle {
	return g.op(ir.AndBits, g.load(word), g.word(noise.SignBit))
}

// radius is the first half of Box–Muller.
func (g *generator) radius(word bundle) bundle {
	whole := g.op(ir.OrBits, g.shift(ir.ShiftRight32, word, 1), g.word(1))
	shifted := g.op(ir.Sub32, g.unary(ir.IntToF32, whole), g.word(noise.UnitBits))
	m := g.op(ir.Add32, g.op(ir.AndBits, shifted, g.word(noise.FractionBits)), g.word(noise.RootHalfBits))
	ratio := g.op(ir.DivF32, g.op(ir.SubF32, m, g.single(1)), g.op(ir.AddF32, m, g.single(1)))
	octaves := g.mul(g.unary(ir.IntToF32, g.shift(ir.ShiftSigned32, shifted, 23)), g.single(noise.TwoLog2))
	return g.unary(ir.SqrtF32, g.op(ir.SubF32, g.odd(noise.LogTerms, ratio), octaves))
}

// rotate is the second half: it replaces a radius and a word by two variates.
func (g *generator) rotate(radial, angular place) {
	angle := g.load(angular)
	s := g.odd(noise.SineTerms, g.mul(g.unary(ir.IntToF32, g.op(ir.Add32, angle, angle)), g.single(1.0/noise.SignBit)))
	square := g.mul(s, s)
	radius := g.op(ir.XorBits, g.load(radial), g.sign(angular))
	g.store(radial, nil, g.mul(radius, g.op(ir.SubF32, g.single(1), square)))
	root := g.unary(ir.SqrtF32, g.op(ir.SubF32, g.single(2), square))
	g.store(angular, nil, g.mul(g.mul(radius, s), root))
}

func (g *generator) discrete(word place) {
	var size bundle
	if g.program.Law == noise.Sign {
		size = g.single(1)
	} else {
		excess := g.op(ir.Sub32, g.op(ir.AndBits, g.load(word), g.word(noise.SignBit-1)), g.word(noise.Third))
		size = g.op(ir.AndBits, g.shift(ir.ShiftSigned32, excess, 31), g.single(noise.Root3))
	}
	g.store(word, nil, g.op(ir.OrBits, g.sign(word), size))
}
