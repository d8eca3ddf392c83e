package kernel

import (
	"ergolab/engine/internal/expr"
	w "ergolab/engine/internal/wasmgen"
)

func (c *compiler) columnSize() int { return vectorSize * (c.chunk + 4*tableWidth) }

// tableWidth is the width of the function that fills the table.
const tableWidth = 2

// emitTable writes table(n, count), which fills the rows for the count steps after n, one
// anchor's steps at a time.
func (c *compiler) emitTable(rows, anchored *w.Func) *w.Func {
	const n, count = 0, 1
	f := c.module.Func(w.I64, w.I32)
	row := field(f, atTable).Let(w.I32)
	f.Do(func() {
		next := f.Get(n).I64(1).Op(w.I64Add).Let(w.I64)
		// The low bits that expr.AnchorOf clears.
		f.I64(1<<64-1).Get(next).I64(1<<expr.AnchorBits).Op(w.I64Or, w.I64Clz, w.I64ShrU).I64(expr.AnchorBits + 1).Op(w.I64ShrU)
		low := f.I64(1<<expr.AnchorBits - 1).Op(w.I64And).Let(w.I64)
		past := f.Get(next, low).Op(w.I64And).Let(w.I64)
		f.Get(next, past).Op(w.I64Sub, w.F64ConvertI64, w.F64x2Splat).Call(anchored)
		span := least(f.Get(low, past).Op(w.I64Sub, w.I32WrapI64).I32(1).Op(w.I32Add).Get(count)).Let(w.I32)
		f.Get(n).Op(w.F64ConvertI64).Get(row)
		f.Get(row, span).I32(vectorSize).Op(w.I32Mul, w.I32Add).Tee(row).Call(rows)
		f.Get(n, span).Op(w.I64ExtendI32, w.I64Add).Set(n)
		f.Get(count, span).Op(w.I32Sub).Tee(count)
	})
	return f
}

// emitRows writes rows(n, row, end), which may also write a few rows past the end. Here the
// lanes hold neighbouring steps. The table has each value in both lanes.
func (c *compiler) emitRows(limit int) *w.Func {
	const n, row, end = 0, 1, 2
	f := c.module.Func(w.F64, w.I32, w.I32)
	e := c.newEmitter(f, perStep, tableWidth, values(c.lifted[perStep]), limit)
	e.bases[inTable], e.strides[inTable], e.count = row, 2*vectorSize, e.cell()
	e.store(e.count, nil, func() {
		f.F64(float64(2*e.vector+1)).Op(w.F64x2Splat).F64(float64(2*e.vector+2)).Lane(w.F64x2Replace, 1)
		f.Get(n).Op(w.F64x2Splat, w.F64x2Add)
	})
	f.Each(row, end, 2*tableWidth*vectorSize, func() {
		e.compute(values(c.lifted[perStep])...)
		for _, column := range c.lifted[perStep] {
			for lane := range 2 {
				e.store(place{inTable, column.to.at + lane*vectorSize}, nil, func() {
					e.load(e.placeOf(column.value)).Lane(w.F64x2Extract, lane).Op(w.F64x2Splat)
				})
			}
		}
		e.store(e.count, nil, func() {
			e.load(e.count)
			e.number(2 * tableWidth).Op(w.F64x2Add)
		})
	})
	return f
}

// emitHoisted writes the function that computes the statics of a frequency. That for anchors
// takes the anchor.
func (c *compiler) emitHoisted(freq frequency, limit int) *w.Func {
	var params []w.Type
	if freq == perAnchor {
		params = []w.Type{w.V128}
	}
	f := c.module.Func(params...)
	e := c.newEmitter(f, freq, 1, values(c.lifted[freq]), limit)
	e.count = place{inLocal, 0}
	e.assign(c.lifted[freq], nil)
	return f
}
