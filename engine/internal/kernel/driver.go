package kernel

import (
	"math/bits"

	"ergolab/engine/internal/ir"
	"ergolab/engine/internal/noise"
)

// routines are the functions that run calls. Browsers replace a function by optimised code
// only between calls to it, so the hot loops are functions of their own.
type routines struct {
	prologue, table, noise, observe, bin, trace, keep *ir.Func
	steps                                             []stepper // the widest first
}

// stepper is a function that steps so many groups at a time.
type stepper struct {
	*ir.Func
	width int
}

// emitRun writes run(), which performs a task:
//
//	for each leg, for each chunk of its steps: fill the table
//	    for each tile of groups: fill the noise
//	        for each piece between two samples or marks: sample, step, then keep
func (c *compiler) emitRun(parts routines) *ir.Func {
	tile := c.emitTile(parts)
	f := c.module.Func()
	f.Call(parts.prologue)
	f.Range(field(f, atLegs), field(f, atLegsEnd), legSize, func(leg ir.Value) {
		n, left := f.Var(f.Load(ir.Long, leg, legFrom)), f.Var(f.Load(ir.Int, leg, legCount))
		f.If(f.NotZero(left), func() {
			f.Do(func() ir.Condition {
				length := f.Op(ir.Min, f.Op(ir.Sub, f.Int(c.chunk), f.With(ir.And, f.Resize(n), c.chunk-1)), left)
				f.Call(parts.table, n, f.With(ir.Add, length, 1))
				f.Each(f.Int(0), field(f, atGroups), c.tile, func(group ir.Value) { f.Call(tile, leg, n, length, group) })
				f.Store(ir.None, atMark, field(f, atNextMark))
				f.Update(n, ir.Add, f.Resize(length))
				f.Update(left, ir.Sub, length)
				return f.NotZero(left)
			})
		})
		f.Call(parts.table, n, f.Int(1))
		f.Call(parts.observe, field(f, atRecords), field(f, atRecordsEnd), field(f, atTable))
	})
	return f
}

// fillNoise generates the blocks that cover the length steps after n, for count groups from a
// first one. It returns the address of that group's first variate.
func (c *compiler) fillNoise(f *ir.Func, fill *ir.Func, n, length, group, count ir.Value) ir.Value {
	buffer := field(f, atNoise)
	if c.program.Noises == 0 {
		return buffer
	}
	first := f.With(ir.Mul, n, c.program.Noises)
	block := f.Shift(ir.ShiftRight, first, bits.TrailingZeros(noise.BlockSize))
	skipped := f.With(ir.Mul, f.With(ir.And, f.Resize(first), noise.BlockSize-1), c.variateSize())
	from := f.With(ir.And, skipped, -turnVariates*c.variateSize())
	end := f.Op(ir.Add, skipped, f.With(ir.Mul, length, c.program.Noises*c.variateSize()))
	keys := f.Var(f.Op(ir.Add, field(f, atKeys), f.With(ir.Mul, group, c.lanes*keySize)))
	f.Each(buffer, f.Op(ir.Add, buffer, f.With(ir.Mul, count, c.noiseStride)), c.noiseStride, func(to ir.Value) {
		f.Call(fill, keys, block, to, f.Op(ir.Add, to, from), f.Op(ir.Add, to, end))
		f.Advance(keys, c.lanes*keySize)
	})
	return f.Op(ir.Add, buffer, skipped)
}

// emitTile writes tile(leg, n, length, group), which takes the length steps after n for the tile
// that starts with a group.
func (c *compiler) emitTile(parts routines) *ir.Func {
	const leg, n, length, group = 1, 2, 3, 4
	f := c.module.Func(ir.Int, ir.Long, ir.Int, ir.Int)
	past := func(base, count ir.Value, size int) ir.Value { return f.Op(ir.Add, base, f.With(ir.Mul, count, size)) }
	count := f.With(ir.Min, f.Op(ir.Sub, field(f, atGroups), group), c.tile)
	variates := f.Var(c.fillNoise(f, parts.noise, n, length, group, count))
	first := past(field(f, atRecords), group, c.recordSize())
	end := past(first, count, c.recordSize())

	tracing := f.Var(f.Int(0))
	f.If(ir.Is(group, ir.Equal, f.Int(0)), func() { f.Set(tracing, f.Load(ir.Int, leg, legTrace)) })
	stride, mark := f.Load(ir.Int, leg, legStride), f.Var(field(f, atMark))
	now, row := f.Var(f.Resize(n)), f.Var(field(f, atTable))
	f.Do(func() ir.Condition {
		toMark := f.Op(ir.Sub, f.Load(ir.Int, mark, markStep), now)
		piece := f.Var(f.Op(ir.Min, length, toMark))
		f.If(f.NotZero(tracing), func() { f.Set(piece, f.Int(1)) })
		f.If(f.NotZero(stride), func() {
			phase := f.Op(ir.And, now, f.With(ir.Sub, stride, 1))
			f.If(ir.Is(phase, ir.Equal, f.Int(0)), func() {
				f.Call(parts.observe, first, end, row)
				f.Call(parts.bin, first, end, leg)
			})
			f.Update(piece, ir.Min, f.Op(ir.Sub, stride, phase))
		})
		rowEnd := past(row, piece, rowSize)
		from, own := first, variates
		for _, steps := range parts.steps { // each takes as many of the remaining groups as it can
			taken := f.With(ir.And, count, -steps.width)
			to := past(first, taken, c.recordSize())
			f.If(ir.Is(from, ir.Less, to), func() { f.Call(steps.Func, from, to, own, row, rowEnd) })
			if steps.width > 1 {
				from, own = to, past(variates, taken, c.noiseStride)
			}
		}
		f.Set(row, rowEnd)
		f.If(f.NotZero(tracing), func() { f.Call(parts.trace) })
		f.If(ir.Is(piece, ir.Equal, toMark), func() {
			f.Call(parts.observe, first, end, row)
			f.Call(parts.keep, first, end, past(f.Load(ir.Int, mark, markKept), f.Op(ir.Mul, group, field(f, atKeptSize)), c.lanes/2))
			f.Advance(mark, markSize)
		})
		f.Update(variates, ir.Add, f.With(ir.Mul, piece, c.program.Noises*c.variateSize()))
		f.Update(now, ir.Add, piece)
		f.Update(length, ir.Sub, piece)
		return f.NotZero(length)
	})
	f.Store(ir.None, atNextMark, mark)
	return f
}
