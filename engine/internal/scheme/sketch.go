package scheme

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
)

// A sketch counts a value in cells of equal relative width, on either side of zero. Counts add,
// so sketches merge exactly, and any quantile is placed to within a cell.
const (
	// SketchFineness cells share an octave evenly, so none is wider than 1/16 of its values.
	SketchFineness = 16
	// The cells of one sign cover these octaves below and above the value's unit. The innermost
	// and the outermost take all that lies beyond.
	sketchBelow = 40
	sketchAbove = 24
	// SketchCells is the number of cells, from the most negative up.
	SketchCells = 2 * SketchFineness * (sketchBelow + sketchAbove)
)

// sketches sets the cell of each sketched variable.
func (b *builder) sketches(values []*expr.Node) (cells []kernel.Assignment) {
	const half = SketchCells / 2
	for k, variable := range b.options.Sketched {
		v := b.here(b.Var(min(variable, len(b.x)-1)))[0]
		if variable >= len(b.x) {
			v = values[variable-len(b.x)]
		}
		size := b.Mul(b.Abs(v), b.Div(b.Const(1), b.knob(knobCount+2*len(b.x)+k)))
		octaves := b.Add(b.Apply(expr.Exponent, size, nil, nil), b.Apply(expr.Mantissa, size, nil, nil))
		cell := b.Floor(b.Scale(SketchFineness, b.Add(octaves, b.Const(sketchBelow-1))))
		cell = b.Min(b.Max(cell, b.Const(0)), b.Const(half-1))
		signed := b.Select(b.Lt(v, b.Const(0)), b.Sub(b.Const(half-1), cell), b.Add(b.Const(half), cell))
		cells = append(cells, set(b.Var(b.layout.Sketches+k), signed))
	}
	return cells
}

// SketchEdge returns the lower edge of a cell, or the upper edge of the last for SketchCells.
func SketchEdge(cell int, unit float64) float64 {
	out, sign := cell-SketchCells/2, 1.0
	switch {
	case out == 0:
		return 0
	case out < 0:
		out, sign = -out, -1
	}
	return sign * unit * math.Ldexp(1+float64(float64(out%SketchFineness)/SketchFineness), out/SketchFineness-sketchBelow)
}
