package sim

import (
	"math"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/scheme"
)

// Sketch counts a variable in cells of bounded relative width, for the fine and the coarse chains apart.
type Sketch struct {
	Histogram
	// Of is the variable that is sketched.
	Of   int
	unit float64
}

// Level picks the chains whose counts are read.
type Level int

// The levels. Where all chains take the same steps, they count as coarse.
const (
	Fine Level = 1 << iota
	Coarse
	Both = Fine | Coarse
)

// NewSketches returns empty sketches of what a machine's program sketches.
func NewSketches(m *Machine, plan *Plan) (sketches []*Sketch) {
	for k, of := range m.Options.Sketched {
		if of >= m.Layout.States {
			of += m.Layout.Values - m.Layout.States
		}
		b := kernel.Binning{
			X: kernel.Grid{Var: m.Layout.Sketches + k, Scale: 1, Bins: scheme.SketchCells},
			Y: kernel.Grid{Var: m.Layout.Level, Scale: 1 / max(plan.Ratio, 1), Bins: 2},
		}
		sketches = append(sketches, &Sketch{Histogram{Binning: b, Counts: make([]int64, b.Cells())}, of, plan.Knobs.Units[k]})
	}
	return sketches
}

// Edge returns the lower edge of a cell.
func (s *Sketch) Edge(cell int) float64 { return scheme.SketchEdge(cell, s.unit) }

// Weight returns what some chains have put in a cell.
func (s *Sketch) Weight(cell int, chains Level) (weight float64) {
	if chains&Fine != 0 {
		weight += float64(s.Counts[cell])
	}
	if chains&Coarse != 0 {
		weight += float64(s.Counts[scheme.SketchCells+cell])
	}
	return weight
}

// Quantile returns a quantile, and the width of its cell. The width is infinite in the cells that
// take whatever is too small or too large for the others, and both are NaN if nothing is counted.
func (s *Sketch) Quantile(level float64, chains Level) (value, width float64) {
	const cells = scheme.SketchCells
	total := 0.0
	for cell := range cells {
		total += s.Weight(cell, chains)
	}
	left := float64(level * total)
	for cell := range cells {
		weight := s.Weight(cell, chains)
		if left >= weight {
			left -= weight
			continue
		}
		width = s.Edge(cell+1) - s.Edge(cell)
		value = s.Edge(cell) + float64(width*(left/weight))
		if cell == 0 || cell == cells-1 || cell == cells/2 || cell == cells/2-1 {
			width = math.Inf(1)
		}
		return value, width
	}
	return math.NaN(), math.NaN()
}
