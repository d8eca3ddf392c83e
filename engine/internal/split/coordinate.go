package split

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
)

// A coordinate is a multiple of the radius about a well, plus a pointer: a linear function, or the
// margin of a condition. The pointer has a standard deviation of 1 in the well.
const (
	// cone leans the radius towards the goal, and nudge only breaks its symmetry.
	cone  = 0.7
	nudge = 0.2
)

// candidates returns ladders without rungs, each with another guess at a coordinate that leads to a goal.
// A pointer suits a straight way out. The radius, which measures the energy, suits
// one that swings or bends, and a nucleus that may form anywhere.
func (n *Network) candidates(from, to, tail, margin int) (ladders []*Ladder) {
	d := len(n.Knobs.Spread)
	add := func(pointer []float64, radius, lean float64) {
		l := &Ladder{From: from, To: to, Tail: tail, direction: slices.Clone(pointer)}
		if spread := spreadOf(n.heights(l)); spread > 0 && numeric.Finite(spread) {
			numeric.Scale(lean/spread, l.direction)
		} else if clear(l.direction); radius == 0 {
			return
		}
		l.direction[d], ladders = radius, append(ladders, l)
	}
	pointers := n.pointers(from, to, margin)
	angles := HasAngles(n.Built.Model)
	if angles || n.program.momenta != nil { // a lean would slight the other way round, or swing with the orbit
		add(pointers[0], 1, 0)
	}
	if angles && n.Count() <= 2 {
		return ladders
	}
	for _, pointer := range pointers {
		add(pointer, 0, 1)
	}
	if d > 1 && d <= maxWhitened {
		add(pointers[len(pointers)-1], 1, cone)
	}
	if d > 1 && n.program.momenta == nil || len(ladders) == 0 {
		add(pointers[0], 1, nudge)
	}
	return ladders
}

// pointers returns a margin, or else the line to another well under three ways of comparing the
// states: by how far each has to go, as they are written, and by the well's covariance.
func (n *Network) pointers(from, to, margin int) [][]float64 {
	home, d := n.Wells[from], len(n.Knobs.Spread)
	pad := func(v []float64) []float64 { return append(v, make([]float64, 1+len(n.margins))...) }
	if margin != none {
		pointer := pad(make([]float64, d))
		pointer[d+1+margin] = 1
		return [][]float64{pointer}
	}
	gap, scaled := slices.Clone(n.Wells[to].beside(n.Built.Model, home.cloud).centre), make([]float64, d)
	for i := range gap {
		gap[i] -= home.centre[i]
		scaled[i] = gap[i] / (numeric.Square(home.spread[i]) + numeric.Square(gap[i]/2))
	}
	if d == 1 || d > maxWhitened {
		return [][]float64{pad(scaled)}
	}
	return [][]float64{pad(scaled), pad(slices.Clone(gap)), pad(home.sharpen(gap))}
}

// radial returns a ladder with no goal, on the radius alone.
func (n *Network) radial(from int) *Ladder {
	d := len(n.Knobs.Spread)
	l := &Ladder{From: from, To: none, Tail: none, direction: make([]float64, d+1+len(n.margins))}
	l.direction[d] = 1
	return l
}

// heights returns a ladder's coordinate at some states, or else at its well's samples.
func (n *Network) heights(l *Ladder, states ...[]float64) (heights []float64) {
	if len(states) == 0 {
		states = n.Wells[l.From].samples
	}
	at := &expr.Point{Params: n.params(l, 0, Rung{})}
	for _, at.Vars = range states {
		if h := n.program.height.Eval(at)[0]; !math.IsNaN(h) {
			heights = append(heights, h)
		}
	}
	return heights
}

func spreadOf(values []float64) float64 {
	var mean, variance float64
	for _, v := range values {
		mean += v / float64(len(values))
	}
	for _, v := range values {
		variance += numeric.Square(v-mean) / float64(len(values))
	}
	return math.Sqrt(variance)
}

// ground sets a ladder's floor, and returns the level from which its first rung is measured and a first gap.
// A cycle ends below the median, and is under way once it has passed the top tenth.
func (n *Network) ground(l *Ladder) (level, gap float64) {
	if l.From == Start {
		l.floor, l.foot = math.Inf(-1), append(n.heights(l, n.Origin), 0)[0]
		return l.foot, 0.5
	}
	heights := n.heights(l)
	median, spread := pilot.Quantile(heights, 0.5), spreadOf(heights)
	l.floor = median + float64(1e-6*spread) // a whole number may never be below its median
	l.foot = l.floor
	return l.floor, max(pilot.Quantile(heights, 0.9)-l.floor, spread/4)
}
