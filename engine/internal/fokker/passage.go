package fokker

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// In one state the backward equation is solved by quadrature. With Φ′ = b/D, the scale density is s = exp(−Φ)
// and the speed density is m = exp(Φ)/D. All sums are of positive terms, and are kept as logarithms.

const (
	errEquality  Refusal = "its condition tests for equality"
	errNoTarget  Refusal = "its condition holds nowhere that the state can go"
	errNoArrival Refusal = "its condition holds only at an end that the state never reaches"
	errTie       Refusal = "both conditions first hold at the same place"
	errNoReturn  Refusal = "the state may never come back from the far side, so the mean time may be infinite"
	errIntegrals Refusal = "its integrals do not settle, as where the noise vanishes on the way"
)

// quadratureCells are the cells on each side of the start, in the two sums that are compared.
var quadratureCells = [2]int{20_000, 33_000}

// passageTolerance is the most by which they may differ. A jump in a coefficient leaves about a tenth of it.
const passageTolerance = 1e-3

// way leads from the start in one direction, to where a condition first holds or else as far as the state goes.
type way struct {
	end     float64 // in y
	arrival int     // the index of that condition, or −1
}

// Passage answers a question of the kind model.Passage or model.Before, about a state whose equation involves
// no other, no event and no t. The question is in the graph of the model that was frozen. Its error is a Refusal.
func Passage(s *numeric.System, state int, q *model.Question) (Mean, error) {
	conditions := slices.DeleteFunc([]*model.Condition{q.Target, q.Rival}, func(c *model.Condition) bool { return c == nil })
	if slices.ContainsFunc(conditions, func(c *model.Condition) bool { return c.Distance == nil }) {
		return Mean{}, errEquality
	}
	var e *equation
	var distances []*expr.Tape
	if expr.Bounded(func() {
		e = newEquation(s, []int{state})
		for _, c := range conditions {
			distances = append(distances, expr.NewTape(e.seen(s.Import(c.Distance)[0])))
		}
	}) != nil || e.cost > mostCost {
		return Mean{}, errLarge
	}
	if err := e.checkStart(); err != nil {
		return Mean{}, err
	}
	start := e.start()[0]
	from := e.charts[0].reach.Clamp(e.charts[0].coordinate(start))
	var ways [2]way
	for side, direction := range []float64{-1, 1} {
		var err error
		if ways[side], err = e.follow(from, direction, distances); err != nil {
			return Mean{}, err
		}
	}
	if ways[0].arrival < 0 && ways[1].arrival < 0 {
		return Mean{}, errNoTarget
	}
	var values [2]float64
	for n, cells := range quadratureCells {
		var err error
		if values[n], err = e.arrive(q.Kind, from, ways, cells); err != nil {
			return Mean{}, err
		}
	}
	m := Mean{Value: values[1], Error: math.Abs(values[1] - values[0])}
	if !(m.Error <= passageTolerance*m.Value) {
		return Mean{}, errIntegrals
	}
	return m, nil
}

// stride returns the point a share of the way from one y to another, in steps that grow with the distance, and its slope.
func (c *chart) stride(from, to, share float64) (y, slope float64) {
	core := c.size / 16
	length := math.Asinh((to - from) / core)
	return from + core*math.Sinh(share*length), math.Abs(core * length * math.Cosh(share*length))
}

// opensAt reports whether y is as near to an open end as the chart goes.
func (c *chart) opensAt(y float64) bool { return y == c.reach.Low || y == c.reach.High }

// unwrapped brings an angle back to where the equations see it.
func (c *chart) unwrapped(y float64) vector {
	if c.angle {
		y = c.confine(y)
	}
	return vector{y}
}

// follow finds the first place, in one direction, at which some distance is not below 0.
func (e *equation) follow(from, direction float64, distances []*expr.Tape) (way, error) {
	c := e.charts[0]
	end := c.reach.Clamp(c.walls.Clamp(from + direction*1e7*(c.size+math.Abs(from))))
	if c.angle {
		end = from + direction*2*math.Pi
	} else if !c.open.Whole() && !numeric.Finite(c.reach.Clamp(direction*math.Inf(1))) {
		end = c.walls.Clamp(max(direction*from, 0)*direction + direction*40) // e-folds
	}
	found := way{end, -1}
	for n, tape := range distances {
		at, holds := firstRoot(func(share float64) float64 {
			if share == 1 && c.opensAt(end) {
				return e.evaluate(tape, vector{c.open.Clamp(direction * math.Inf(1))})[0]
			}
			y, _ := c.stride(from, end, share)
			return e.evaluate(tape, e.position(c.unwrapped(y)))[0]
		})
		y, _ := c.stride(from, end, at)
		if at == 1 {
			y = end
		}
		switch {
		case !holds:
		case found.arrival >= 0 && y == found.end:
			return found, errTie
		case found.arrival < 0 || direction*y < direction*found.end:
			found = way{y, n}
		}
	}
	return found, nil
}

// firstRoot returns the least share from 0 to 1 at which f is not below 0.
func firstRoot(f func(float64) float64) (share float64, found bool) {
	const steps = 8192
	earlier, before := math.Inf(-1), f(0)
	if before >= 0 {
		return 0, true
	}
	for i := 1.0; i <= steps; i++ {
		low, high, now := max(i-2, 0)/steps, i/steps, f(i/steps)
		if now < before && before > earlier { // a target narrower than a step shows as a peak
			for left := low; high-left > 1e-15; {
				if a, b := left+(high-left)/3, high-(high-left)/3; f(a) < f(b) {
					left = a
				} else {
					high = b
				}
			}
		}
		if earlier, before = before, now; f(high) >= 0 {
			for range 60 {
				if middle := (low + high) / 2; f(middle) >= 0 {
					high = middle
				} else {
					low = middle
				}
			}
			return high, true
		}
	}
	return 0, false
}

// side holds the logarithms of s and m, each times the width of its cell, from the start outwards.
type side struct{ scale, speed []float64 }

func (e *equation) tabulate(from, to float64, cells int) (s side) {
	c, phi, direction := e.charts[0], 0.0, math.Copysign(1, to-from)
	for i := range cells {
		y, slope := c.stride(from, to, (float64(i)+0.5)/float64(cells))
		at, length := e.inCharts(c.unwrapped(y)), slope/float64(cells)
		rise := direction * length * at.drift[0] / at.diffusion[0][0]
		if !numeric.Finite(rise) && phi < -1e4 {
			break // the drift has overflowed, far up the side of the well
		}
		s.scale = append(s.scale, math.Log(length)-phi-rise/2)
		s.speed = append(s.speed, math.Log(length/at.diffusion[0][0])+phi+rise/2)
		phi += rise
	}
	return s
}

// times returns the logarithms of the terms of ∫ m(y) ∫ s(z) dz dy, with z from y to the end.
func (s side) times() []float64 {
	terms, beyond := make([]float64, len(s.scale)), math.Inf(-1)
	for i, scale := range slices.Backward(s.scale) {
		terms[i] = s.speed[i] + logSum(beyond, scale-math.Ln2)
		beyond = logSum(beyond, scale)
	}
	return terms
}

// converges reports whether the last twentieth of some terms, given as logarithms, adds next to nothing.
func converges(terms []float64) bool {
	return floats.LogSumExp(terms[len(terms)*19/20:])-floats.LogSumExp(terms) < math.Log(passageTolerance/100)
}

func logSum(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }

// arrive returns the mean time to the end of either way, or the chance that it is the first condition's.
func (e *equation) arrive(kind model.QuestionKind, from float64, ways [2]way, cells int) (float64, error) {
	// A way's conductance is 1/∫ s. The state leaves by each in proportion to that.
	conductances, times := []float64{math.Inf(-1), math.Inf(-1)}, []float64{math.Inf(-1), math.Inf(-1)}
	for n, w := range ways {
		if w.end == from {
			if w.arrival >= 0 && kind == model.Before {
				return float64(1 - w.arrival), nil
			} else if w.arrival >= 0 {
				return 0, nil
			}
			continue
		}
		s := e.tabulate(from, w.end, cells)
		c := e.charts[0]
		if w.arrival >= 0 {
			terms := s.times()
			if c.opensAt(w.end) && (!converges(s.scale) || !converges(terms)) { // Feller's test
				return 0, errNoArrival
			}
			conductances[n] = -floats.LogSumExp(s.scale)
			times[n] = floats.LogSumExp(terms) + conductances[n]
			continue
		}
		times[n] = floats.LogSumExp(s.speed)
		walled, returns := w.end == c.walls.Low || w.end == c.walls.High, c.opensAt(w.end) || !converges(s.scale)
		if !walled && (!returns || !converges(s.speed)) {
			return 0, errNoReturn
		}
	}
	total := floats.LogSumExp(conductances)
	if kind == model.Passage {
		return math.Exp(floats.LogSumExp(times) - total), nil
	}
	chance := 0.0
	for n, w := range ways {
		if w.arrival == 0 {
			chance += math.Exp(conductances[n] - total)
		}
	}
	return chance, nil
}
