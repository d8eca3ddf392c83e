package kernel

import (
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/ir"
)

// The table has a column for each value that depends on the step number alone, and a row for
// each step of a chunk.
const (
	rowSize    = 8
	tableWidth = 2 // of the function that fills it
)

func (c *compiler) columnSize() int { return rowSize*c.chunk + 2*tableWidth*c.vectorSize }

// emitTable writes table(n, count), which fills the rows for the count steps after n, one
// anchor's steps at a time.
func (c *compiler) emitTable(rows, anchored *ir.Func) *ir.Func {
	const n, count = 1, 2
	f := c.module.Func(ir.Long, ir.Int)
	row := f.Var(field(f, atTable))
	f.Do(func() ir.Condition {
		next := f.With(ir.Add, n, 1)
		// The low bits that expr.AnchorOf clears.
		low := f.With(ir.Min, f.Shift(ir.ShiftRight, next, expr.AnchorBits+1), 1<<expr.AnchorBits-1)
		for by := 1; by < expr.AnchorBits; by *= 2 {
			low = f.Op(ir.Or, low, f.Shift(ir.ShiftRight, low, by))
		}
		past := f.Op(ir.And, next, low)
		f.Call(anchored, f.Op(ir.Sub, next, past))
		span := f.Op(ir.Min, f.With(ir.Add, f.Resize(f.Op(ir.Sub, low, past)), 1), count)
		end := f.Op(ir.Add, row, f.With(ir.Mul, span, rowSize))
		f.Call(rows, n, row, end)
		f.Set(row, end)
		f.Update(n, ir.Add, f.Resize(span))
		f.Update(count, ir.Sub, span)
		return f.NotZero(count)
	})
	return f
}

// emitRows writes rows(n, first, end), which may also write a few rows past the end. Here the
// lanes hold neighbouring steps.
func (c *compiler) emitRows() *ir.Func {
	const n, first, end = 1, 2, 3
	f := c.module.Func(ir.Long, ir.Int, ir.Int)
	e := c.newEmitter(f, perStep, tableWidth, values(c.lifted[perStep]))
	e.strides[inTable], e.count = c.vectorSize, e.mutable()
	ramp := make([]float64, tableWidth*c.lanes)
	for i := range ramp {
		ramp[i] = float64(i + 1)
	}
	e.store(e.count, nil, e.op(ir.AddF64, e.float(n), e.load(place{inCells, c.statics.numbers(ramp)})))
	f.Each(first, end, tableWidth*c.vectorSize, func(row ir.Value) {
		e.bases[inTable] = row
		e.assign(c.lifted[perStep], nil)
		e.store(e.count, nil, e.op(ir.AddF64, e.load(e.count), e.number(float64(len(ramp)))))
	})
	return f
}

// emitHoisted writes the function that computes the statics of a frequency. That for anchors
// takes the anchor.
func (c *compiler) emitHoisted(freq frequency) *ir.Func {
	const anchor = 1
	var params []ir.Kind
	if freq == perAnchor {
		params = []ir.Kind{ir.Long}
	}
	e := c.newEmitter(c.module.Func(params...), freq, 1, values(c.lifted[freq]))
	if freq == perAnchor {
		e.count = e.hold(e.float(anchor))
	}
	e.assign(c.lifted[freq], nil)
	return e.f
}
