package kernel

import (
	"math/bits"

	"ergolab/engine/internal/noise"
	w "ergolab/engine/internal/wasmgen"
)

// routines are the functions that run calls. Hosts replace a function by optimised code
// only between calls to it, so the hot loops are functions of their own.
type routines struct {
	prologue, table, noise, steps, wide, observe, bin, trace, keep *w.Func
}

// driver writes run(from, count, stride, flags), which performs one leg:
//
//	for each chunk of steps: fill the table
//	    for each tile of pairs: fill the noise
//	        for each piece between two samples or marks: sample, step, then keep
type driver struct {
	*compiler
	routines
	f                *w.Func
	n, length        w.Local // the steps behind the chunk, and in it
	tileAt, tileEnd  w.Local
	mark, keptAt     w.Local // the tile's next mark, and its offset in what a mark keeps
	keys, scale      w.Local
	stride, flagBits w.Local
}

// least replaces two i32 values on the stack by the smaller.
func least(f *w.Func) *w.Func {
	b, a := f.Let(w.I32), f.Let(w.I32)
	return f.Get(a, b, a, b).Op(w.I32LtU, w.Choose)
}

func (c *compiler) emitRun(parts routines) *w.Func {
	const from, count = 0, 1
	f := c.module.Func(w.F64, w.I32, w.I32, w.I32)
	d := &driver{compiler: c, routines: parts, f: f, stride: 2, flagBits: 3}
	f.Call(d.prologue)
	f.Get(d.stride).Op(w.I64ExtendI32, w.F64ConvertI64, w.F64x2Splat)
	d.scale = f.I32(0).Mem(w.Load64Splat, atWeightScale).Op(w.F64x2Mul).Let(w.V128)
	d.n = f.Get(from).Op(w.I64TruncF64).Let(w.I64)
	f.While(func() { f.Get(count) }, func() {
		f.I32(c.chunk).Get(d.n).Op(w.I32WrapI64).I32(c.chunk-1).Op(w.I32And, w.I32Sub).Get(count)
		d.length = least(f).Let(w.I32)
		f.Get(d.n, d.length).I32(1).Op(w.I32Add).Call(d.table)
		d.keptAt = f.I32(0).Let(w.I32)
		d.keys, d.tileAt = field(f, atKeys).Let(w.I32), field(f, atRecords).Let(w.I32)
		end := field(f, atRecordsEnd).Let(w.I32)
		f.Each(d.tileAt, end, c.tile*c.recordSize(), func() {
			f.Get(d.tileAt).I32(c.tile * c.recordSize()).Op(w.I32Add).Get(end)
			d.tileEnd = least(f).Let(w.I32)
			d.mark = field(f, atMark).Let(w.I32)
			d.stepTile(d.fillNoise())
			field(f.I32(c.recordSize()), atKeepFrom).Op(w.I32Sub).I32(c.tile).Op(w.I32Mul).Get(d.keptAt).Op(w.I32Add).Set(d.keptAt)
		})
		f.I32(0).Get(d.mark).Mem(w.I32Store, atMark)
		f.Get(d.n, d.length).Op(w.I64ExtendI32, w.I64Add).Set(d.n)
		f.Get(count, d.length).Op(w.I32Sub).Set(count)
	})
	f.Get(d.n).I32(1).Call(d.table)
	field(field(field(f, atRecords), atRecordsEnd), atTable).Call(d.observe)
	return f
}

// fillNoise generates the blocks that cover the chunk, and returns the address of the
// first pair's first variate.
func (d *driver) fillNoise() w.Local {
	f := d.f
	if d.program.Noises == 0 {
		return field(f, atNoise).Let(w.I32)
	}
	first := f.Get(d.n).I64(uint64(d.program.Noises)).Op(w.I64Mul).Let(w.I64)
	skipped := f.Get(first).Op(w.I32WrapI64).I32(noise.BlockSize - 1).Op(w.I32And).I32(8).Op(w.I32Mul).Let(w.I32)
	size := f.Get(skipped, d.length).I32(8*d.program.Noises).Op(w.I32Mul, w.I32Add).Let(w.I32)
	to, pair := field(f, atNoise).Let(w.I32), f.Get(d.tileAt).Let(w.I32)
	f.Each(pair, d.tileEnd, d.recordSize(), func() {
		f.Get(d.keys, first).I64(uint64(bits.TrailingZeros(noise.BlockSize))).Op(w.I64ShrU)
		f.Get(to, to, skipped).Op(w.I32Add).Get(to, size).Op(w.I32Add).Call(d.noise)
		f.Advance(d.keys, keysSize).Advance(to, d.noiseStride)
	})
	return field(f, atNoise).Get(skipped).Op(w.I32Add).Let(w.I32)
}

func (d *driver) stepTile(variates w.Local) {
	f := d.f
	field(f.Get(d.flagBits).I32(flagTrace).Op(w.I32And).I32(0).Get(d.tileAt), atRecords)
	tracing := f.Op(w.I32Eq, w.Choose).Let(w.I32)
	ragged := f.Get(d.tileEnd, d.tileAt).Op(w.I32Sub).I32(d.width * d.recordSize()).Op(w.I32RemU).Let(w.I32)
	done, row := f.I32(0).Let(w.I32), field(f, atTable).Let(w.I32)
	f.Do(func() {
		piece := f.I32(1).Get(d.length, done).Op(w.I32Sub).Get(tracing).Op(w.Choose).Let(w.I32)
		now := f.Get(d.n).Op(w.I32WrapI64).Get(done).Op(w.I32Add).Let(w.I32)
		toMark := f.Get(d.mark).Mem(w.I32Load, 0).Get(now).Op(w.I32Sub).Let(w.I32)
		least(f.Get(piece, toMark)).Set(piece)
		f.Get(d.stride).If(func() {
			phase := f.Get(now, d.stride).I32(1).Op(w.I32Sub, w.I32And).Let(w.I32)
			f.Get(phase).Op(w.I32Eqz).If(func() {
				f.Get(d.tileAt, d.tileEnd, row).Call(d.observe)
				f.Get(d.tileAt, d.tileEnd, d.scale).Call(d.bin)
			})
			least(f.Get(piece, d.stride, phase).Op(w.I32Sub)).Set(piece)
		})
		rowEnd := f.Get(row, piece).I32(vectorSize).Op(w.I32Mul, w.I32Add).Let(w.I32)
		f.Get(ragged).If(func() { f.Get(d.tileAt, d.tileEnd, variates, row, rowEnd).Call(d.steps) })
		f.Get(ragged).Op(w.I32Eqz).If(func() { f.Get(d.tileAt, d.tileEnd, variates, row, rowEnd).Call(d.wide) })
		f.Get(rowEnd).Set(row)
		f.Get(tracing).If(func() { f.Call(d.trace) })
		f.Get(piece, toMark).Op(w.I32Eq).If(func() {
			f.Get(d.tileAt, d.tileEnd, row).Call(d.observe)
			f.Get(d.tileAt, d.tileEnd, d.mark).Mem(w.I32Load, 4).Get(d.keptAt).Op(w.I32Add)
			f.Get(d.flagBits).I32(flagReset).Op(w.I32And).Call(d.keep).Advance(d.mark, markSize)
		})
		f.Get(variates, piece).I32(8*d.program.Noises).Op(w.I32Mul, w.I32Add).Set(variates)
		f.Get(done, piece).Op(w.I32Add).Tee(done).Get(d.length).Op(w.I32LtU)
	})
}
