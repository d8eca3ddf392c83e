package kernel

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/ir"
)

// maxWidth is the most vectors that are interleaved.
const maxWidth = 4

// bundle is a value for each of the vectors that are interleaved. One that is the same for
// all chains repeats its first.
type bundle [maxWidth]ir.Value

func (e *emitter) apply(op ir.Op, a, b, c bundle, imm int) bundle {
	var result bundle
	for i := range e.width {
		if result[i] = result[0]; i == 0 || a[i] != a[0] || b[i] != b[0] || c[i] != c[0] {
			result[i] = e.f.Define(ir.Vector, op, a[i], b[i], c[i], int64(imm))
		}
	}
	return result
}

func (e *emitter) op(op ir.Op, a, b bundle) bundle { return e.apply(op, a, b, bundle{}, 0) }

func (e *emitter) unary(op ir.Op, a bundle) bundle { return e.op(op, a, bundle{}) }

func (e *emitter) shift(op ir.Op, a bundle, by int) bundle {
	return e.apply(op, a, bundle{}, bundle{}, by)
}

func (e *emitter) choose(mask, yes, no bundle) bundle { return e.apply(ir.Select, mask, yes, no, 0) }

func (e *emitter) not(mask bundle) bundle { return e.op(ir.XorBits, mask, e.bits(math.MaxUint64)) }

func (e *emitter) bits(v uint64) bundle { return e.load(e.constant(v, inVectors)) }

func (e *emitter) number(v float64) bundle { return e.bits(math.Float64bits(v)) }

// float returns a Long below 2⁵² as a number in every lane.
func (e *emitter) float(n ir.Value) bundle {
	cell := e.cells(1).at
	e.f.Store(ir.None, cell, e.f.Op(ir.Or, n, e.f.Long(math.Float64bits(roundingBias))))
	return e.op(ir.SubF64, e.read(ir.None, place{inScalars, cell}), e.number(roundingBias))
}

// offsets returns, in the low half of each lane, where entry x of an array of 8-byte entries is.
func (e *emitter) offsets(x bundle) bundle {
	return e.shift(ir.ShiftLeft32, e.op(ir.AddF64, x, e.number(roundingBias)), 3)
}

// direct lists the operations that are one instruction. Conditions are lane masks.
var direct = [...]ir.Op{
	expr.Add: ir.AddF64, expr.Sub: ir.SubF64, expr.Mul: ir.MulF64, expr.Div: ir.DivF64,
	expr.Sqrt: ir.SqrtF64, expr.Floor: ir.FloorF64, expr.Round: ir.RoundF64, expr.Min: ir.MinF64, expr.Max: ir.MaxF64,
	expr.Lt: ir.LessF64, expr.Le: ir.AtMostF64, expr.Eq: ir.EqualF64, expr.And: ir.AndBits, expr.Or: ir.OrBits,
	expr.Select: ir.Select, expr.Rare: ir.Select,
}

// operate returns the value of an operation. It calls get once for each operand, in order.
func (e *emitter) operate(n *expr.Node, get func(*expr.Node) bundle) bundle {
	var x [3]bundle
	for i, operand := range n.Operands() {
		if operand != nil {
			x[i] = get(operand)
		}
	}
	switch a := x[0]; n.Op {
	case expr.Neg:
		return e.op(ir.XorBits, a, e.bits(1<<63))
	case expr.Abs:
		return e.op(ir.AndBits, a, e.bits(1<<63-1))
	case expr.Not:
		return e.not(a)
	case expr.Pow2:
		return e.shift(ir.ShiftLeft64, e.op(ir.AddF64, a, e.number(expr.Pow2Bias)), 52)
	case expr.Exponent:
		biased := e.op(ir.OrBits, e.shift(ir.ShiftRight64, a, 52), e.number(roundingBias))
		return e.op(ir.SubF64, biased, e.number(expr.Pow2Bias))
	case expr.Mantissa:
		return e.op(ir.OrBits, e.op(ir.AndBits, a, e.bits(1<<52-1)), e.number(1))
	case expr.Lookup:
		return e.lookUp(a)
	case expr.Call:
		return e.call(n.Func, []bundle{a, x[1]}[:n.Func.Arity])
	}
	return e.apply(direct[n.Op], x[0], x[1], x[2], 0)
}

// lookUp reads expr.Table one lane at a time, as the processors that have a gather are no quicker at it.
func (e *emitter) lookUp(index bundle) bundle {
	if e.lookup == 0 {
		e.lookup = e.statics.numbers(expr.Table)
	}
	index = e.op(ir.MaxF64, e.number(0), index) // a NaN in the second place gives way
	index = e.unary(ir.FloorF64, e.op(ir.MinF64, index, e.number(float64(len(expr.Table)-1))))
	cell := e.cells(e.width)
	e.store(cell, nil, e.offsets(index))
	var found bundle
	for lane := range e.lanes {
		var entry bundle
		for i := range e.width {
			offset := e.f.Load(ir.Int, ir.None, cell.at+i*e.vectorSize+8*lane)
			entry[i] = e.f.Define(ir.Vector, ir.LoadSplat, offset, ir.None, ir.None, int64(e.lookup))
		}
		if lane > 0 {
			entry = e.choose(e.load(e.firstLanes(lane)), found, entry)
		}
		found = entry
	}
	return found
}

// firstLanes returns the place of a mask that holds in so many lanes.
func (c *compiler) firstLanes(count int) place {
	if c.masks == 0 {
		c.masks = c.statics.repeat(math.MaxUint64, c.vectorSize)
		c.statics.repeat(0, c.vectorSize)
	}
	return place{inVectors, c.masks + c.vectorSize - 8*count}
}
