package kernel

import "ergolab/engine/internal/ir"

// emitBin writes bin(first, end, leg), which adds the groups to every histogram.
func (c *compiler) emitBin() *ir.Func {
	const first, end, leg = 1, 2, 3
	f := c.module.Func(ir.Int, ir.Int, ir.Int)
	e := c.newEmitter(f, perCall, 1, nil)
	vector := func(base ir.Value, index int) bundle { return e.read(base, place{inCells, index * c.vectorSize}) }
	weights := c.cells(1)
	eachBinning := func(body func(ir.Value)) {
		f.Range(field(f, atBins), field(f, atBinsEnd), binningVectors*c.vectorSize, body)
	}
	f.Each(first, end, c.recordSize(), func(group ir.Value) {
		weight := e.op(ir.MulF64, vector(group, c.program.Weight), e.read(leg, place{inScalars, legScale}))
		weight = e.op(ir.MinF64, e.op(ir.MaxF64, e.number(0), weight), e.number(maxWeight))
		whole := e.op(ir.XorBits, e.op(ir.AddF64, weight, e.number(roundingBias)), e.number(roundingBias))
		e.store(weights, nil, whole)
		f.If(ir.Is(f.With(ir.Add, group, c.recordSize()), ir.Equal, field(f, atRecordsEnd)), func() {
			e.store(weights, nil, e.op(ir.AndBits, whole, e.load(place{inVectors, atLastLanes})))
		})
		// coordinate returns an axis's bin, and whether it is in range.
		coordinate := func(binning ir.Value, grid int) (at, inside bundle) {
			x := vector(f.Op(ir.Add, group, f.Load(ir.Int, binning, (grid+gridVariable)*c.vectorSize)), 0)
			at = e.op(ir.MulF64, e.op(ir.SubF64, x, vector(binning, grid+gridLow)), vector(binning, grid+gridScale))
			at = e.unary(ir.FloorF64, at)
			return at, e.op(ir.AndBits, e.op(ir.AtMostF64, e.number(0), at), e.op(ir.LessF64, at, vector(binning, grid+gridBins)))
		}
		eachBinning(func(binning ir.Value) {
			locate := func(cell, inside bundle) {
				cell = e.choose(inside, cell, vector(binning, binningOutside))
				f.Store(binning, binningFound*c.vectorSize, e.op(ir.Add32, e.offsets(cell), vector(binning, binningCounts))[0])
			}
			x, xInside := coordinate(binning, 0)
			flat := f.Load(ir.Int, binning, binningFlat*c.vectorSize)
			f.If(f.NotZero(flat), func() { locate(x, xInside) })
			f.If(ir.Is(flat, ir.Equal, f.Int(0)), func() {
				y, yInside := coordinate(binning, gridVectors)
				locate(e.op(ir.AddF64, e.op(ir.MulF64, y, vector(binning, gridBins)), x), e.op(ir.AndBits, xInside, yInside))
			})
		})
		// The cells are all found before any is written: a load may have to wait until the
		// addresses of the stores before it are known.
		units := make([]ir.Value, c.lanes)
		for lane := range units {
			units[lane] = f.Load(ir.Long, ir.None, weights.at+8*lane)
		}
		eachBinning(func(binning ir.Value) {
			cells := make([]ir.Value, c.lanes)
			for lane := range cells {
				cells[lane] = f.Load(ir.Int, binning, binningFound*c.vectorSize+8*lane)
			}
			for lane, cell := range cells {
				f.Store(cell, 0, f.Op(ir.Add, f.Load(ir.Long, cell, 0), units[lane]))
			}
		})
	})
	return f
}

// emitTrace writes trace(), which appends the first chain's watched variables.
func (c *compiler) emitTrace() *ir.Func {
	f := c.module.Func()
	to, records := f.Var(field(f, atTrace)), field(f, atRecords)
	f.Range(field(f, atWatch), field(f, atWatchEnd), 4, func(entry ir.Value) {
		f.Store(to, 0, f.Load(ir.Long, f.Op(ir.Add, records, f.Load(ir.Int, entry, 0)), 0))
		f.Advance(to, 8)
	})
	f.Store(ir.None, atTrace, to)
	return f
}

// emitKeep writes keep(first, end, to), which copies what a mark keeps of the groups, pair by
// pair as in Records, and then zeroes the sums if the task asks.
func (c *compiler) emitKeep() *ir.Func {
	const first, end, to = 1, 2, 3
	f := c.module.Func(ir.Int, ir.Int, ir.Int)
	e := c.newEmitter(f, perCall, 1, nil)
	kept := field(f, atKeptSize)
	f.Each(first, end, c.recordSize(), func(group ir.Value) {
		next := f.With(ir.Add, group, c.recordSize())
		targets := make([]ir.Value, c.lanes/2)
		for pair := range targets {
			targets[pair] = f.Var(to)
			f.Update(to, ir.Add, kept)
		}
		f.Range(f.Op(ir.Add, group, field(f, atKeepFrom)), next, c.vectorSize, func(from ir.Value) {
			v := f.Load(ir.Vector, from, 0)
			for pair, target := range targets {
				f.StorePair(target, v, pair)
				f.Advance(target, pairSize)
			}
		})
		f.If(f.NotZero(field(f, atReset)), func() {
			f.Range(f.With(ir.Add, group, c.program.SumsFrom*c.vectorSize), next, c.vectorSize, func(sum ir.Value) {
				f.Store(sum, 0, e.number(0)[0])
			})
		})
	})
	return f
}
