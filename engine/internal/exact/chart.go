package exact

import (
	"math"
	"slices"

	"ergolab/engine/internal/numeric"
)

// chart is an increasing change of variable x(u). It turns a power law, at infinity or at
// a singular wall, into an exponential, which polynomials on panels follow easily.
type chart struct {
	state    int
	at       func(u float64) (x, stretch float64) // x and dx/du
	inverse  func(x float64) float64              // for an x strictly inside the interval
	interval numeric.Interval
	reach    panel     // the u that are looked at
	walled   [2]bool   // whether each end of the reach is a wall, rather than the start of a tail
	marks    []float64 // more u at which panels must meet
}

// How far a chart reaches: towards infinity, towards a wall at 0, and towards any other
// wall, beside which x soon runs out of digits.
const (
	reachOut   = 40
	reachZero  = 256
	reachOther = 18
)

func newChart(state int, in numeric.Interval, unit float64, singular bool) chart {
	c := chart{state: state, interval: in}
	toWall := func(wall float64) float64 {
		if wall == 0 {
			return reachZero
		}
		return reachOther
	}
	width, wall, side := in.High-in.Low, in.Low, 1.0
	if !numeric.Finite(in.Low) {
		wall, side = in.High, -1
	}
	switch {
	case in.Bounded() && singular:
		c.at = func(u float64) (float64, float64) {
			near := width / (1 + math.Exp(math.Abs(u)))
			if u > 0 {
				return in.High - near, near * (1 - near/width)
			}
			return in.Low + near, near * (1 - near/width)
		}
		c.inverse = func(x float64) float64 { return math.Log((x - in.Low) / (in.High - x)) }
		c.reach = panel{-toWall(in.Low), toWall(in.High)}
	case in.Bounded():
		c.at = func(u float64) (float64, float64) { return in.Low + width*(u+2)/4, width / 4 }
		c.inverse = func(x float64) float64 { return 4*(x-in.Low)/width - 2 }
		c.reach, c.walled = panel{-2, 2}, [2]bool{true, true}
	case singular && !in.Whole():
		unit = max(unit, math.Abs(wall))
		c.at = func(u float64) (float64, float64) {
			distance := unit * math.Exp(side*u)
			return wall + side*distance, distance
		}
		c.inverse = func(x float64) float64 { return side * math.Log(side*(x-wall)/unit) }
		if c.reach = (panel{-toWall(wall), reachOut}); side < 0 {
			c.reach = panel{-reachOut, toWall(wall)}
		}
	default:
		c.at = func(u float64) (float64, float64) {
			grown := math.Expm1(math.Abs(u))
			return math.Copysign(unit*(grown+grown/(grown+1))/2, u), unit * (grown + 1 + 1/(grown+1)) / 2
		}
		c.inverse = func(x float64) float64 { return math.Asinh(x / unit) }
		c.reach, c.walled = panel{-reachOut, reachOut}, [2]bool{numeric.Finite(in.Low), numeric.Finite(in.High)}
		if c.walled[0] {
			c.reach.from = c.inverse(in.Low)
		} else if c.walled[1] {
			c.reach.to = c.inverse(in.High)
		}
	}
	return c
}

// locate returns the u of any x: infinite beyond the interval.
func (c chart) locate(x float64) float64 {
	if x <= c.interval.Low {
		return math.Inf(-1)
	}
	if x >= c.interval.High {
		return math.Inf(1)
	}
	return c.inverse(x)
}

// firstPanels covers the reach, cut at the given distances either side of 0. A tail ends
// at the last of them.
func (c chart) firstPanels(distances []float64) (panels []panel) {
	cuts, from, to := append([]float64{0}, c.marks...), c.reach.from, c.reach.to
	last := distances[len(distances)-1]
	if !c.walled[0] {
		from = max(from, min(-last, to-last))
	}
	if !c.walled[1] {
		to = min(to, max(last, from+last))
	}
	for _, distance := range distances {
		cuts = append(cuts, -distance, distance)
	}
	cuts = append(slices.DeleteFunc(cuts, func(u float64) bool { return u <= from+1e-9 || u >= to-1e-9 }), from, to)
	slices.Sort(cuts)
	cuts = slices.CompactFunc(cuts, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 })
	for i, cut := range cuts[1:] {
		panels = append(panels, panel{cuts[i], cut})
	}
	return panels
}
