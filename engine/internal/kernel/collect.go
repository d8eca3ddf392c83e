package kernel

import w "ergolab/engine/internal/wasmgen"

// emitBin writes bin(pair, end, scale), which adds the pairs to every histogram.
func (c *compiler) emitBin() *w.Func {
	const pair, end, scale = 0, 1, 2
	f := c.module.Func(w.I32, w.I32, w.V128)
	e := c.newEmitter(f, perCall, 1, nil, 0)
	last := field(f, atBinsEnd).Let(w.I32)
	f.Each(pair, end, c.recordSize(), func() {
		e.number(0).Get(pair).Mem(w.Load, c.program.Weight*vectorSize).Get(scale).Op(w.F64x2Mul, w.F64x2PMax)
		e.number(maxWeight).Op(w.F64x2PMin)
		e.number(roundingBias).Op(w.F64x2Add)
		units := e.number(roundingBias).Op(w.Xor).Let(w.V128)
		binning := field(f, atBins).Let(w.I32)
		// coordinate returns an axis's bin, and leaves on the stack whether it is in range.
		coordinate := func(grid int) w.Local {
			f.Get(pair, binning).Mem(w.I32Load, grid+3*vectorSize).Op(w.I32Add).Mem(w.Load, 0)
			f.Get(binning).Mem(w.Load, grid).Op(w.F64x2Sub)
			at := f.Get(binning).Mem(w.Load, grid+vectorSize).Op(w.F64x2Mul, w.F64x2Floor).Let(w.V128)
			e.number(0).Get(at).Op(w.F64x2Le)
			f.Get(at, binning).Mem(w.Load, grid+2*vectorSize).Op(w.F64x2Lt, w.And)
			return at
		}
		f.While(func() { f.Get(binning, last).Op(w.I32LtU) }, func() {
			counts := f.Prove(binning, binningSize).Get(binning).Mem(w.I32Load, binningSize-vectorSize).Let(w.I32)
			x, y := coordinate(0), coordinate(gridSize)
			inside := f.Op(w.And).Let(w.V128)
			f.Get(y, binning).Mem(w.Load, 2*vectorSize).Op(w.F64x2Mul).Get(x).Op(w.F64x2Add)
			f.Get(binning).Mem(w.Load, 2*gridSize).Get(inside).Op(w.BitSelect)
			cells := e.number(roundingBias).Op(w.F64x2Add).I32(3).Op(w.I32x4Shl).Let(w.V128)
			for lane := range 2 {
				cell := f.Get(cells).Lane(w.I32x4Extract, 2*lane).Get(counts).Op(w.I32Add).Let(w.I32)
				f.Get(cell, cell).Mem(w.I64Load, 0).Get(units).Lane(w.I64x2Extract, lane).Op(w.I64Add).Mem(w.I64Store, 0)
			}
			f.Advance(binning, binningSize)
		})
	})
	return f
}

// emitTrace writes trace(), which appends the first chain's watched variables.
func (c *compiler) emitTrace() *w.Func {
	f := c.module.Func()
	to, entry := field(f, atTrace).Let(w.I32), field(f, atWatch).Let(w.I32)
	f.While(func() { field(f.Get(entry), atWatchEnd).Op(w.I32LtU) }, func() {
		field(f.Get(to), atRecords).Get(entry).Mem(w.I32Load, 0).Op(w.I32Add).Mem(w.F64Load, 0).Mem(w.F64Store, 0)
		f.Advance(to, 8).Advance(entry, 4)
	})
	f.I32(0).Get(to).Mem(w.I32Store, atTrace)
	return f
}

// emitKeep writes keep(pair, end, to, reset), which copies what a mark keeps of the pairs.
func (c *compiler) emitKeep() *w.Func {
	const pair, end, to, reset = 0, 1, 2, 3
	f := c.module.Func(w.I32, w.I32, w.I32, w.I32)
	f.Each(pair, end, c.recordSize(), func() {
		from := field(f.Get(pair), atKeepFrom).Op(w.I32Add).Let(w.I32)
		f.Each(from, f.Get(pair).I32(c.recordSize()).Op(w.I32Add).Let(w.I32), vectorSize, func() {
			f.Get(to, from).Mem(w.Load, 0).Mem(w.Store, 0).Advance(to, vectorSize)
		})
		f.Get(reset).If(func() {
			for v := c.program.SumsFrom; v < c.program.Saved; v++ {
				f.Prove(pair, c.recordSize()).Get(pair).I32(0).Op(w.I32x4Splat).Mem(w.Store, v*vectorSize)
			}
		})
	})
	return f
}
