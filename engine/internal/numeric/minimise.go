package numeric

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
)

// Products in this file are wrapped in float64() so that no compiler fuses them: a bound
// found by the minimiser enters the step cap, and must have the same bits on every host.

// Objective evaluates a node and its gradient.
type Objective struct {
	// Params holds the values of any parameters.
	Params []float64
	// Cost is the number of operations in the value and the gradient.
	Cost int

	value, all *expr.Tape
	point      expr.Point
}

// NewObjective prepares f, a function of the given number of variables. It takes t as 0,
// and the number of the step as 1.
func NewObjective(g *expr.Graph, f *expr.Node, variables int) *Objective {
	roots := append(Slopes(g, f, variables), f)
	return &Objective{Cost: Cost(roots...) + variables, value: expr.NewTape(f), all: expr.NewTape(roots...), point: expr.Point{Count: 1}}
}

// Cost estimates the operations needed to evaluate the roots.
func Cost(roots ...*expr.Node) int {
	cost := 1
	expr.Walk(roots, nil, func(n *expr.Node) {
		if cost++; n.Op == expr.Call {
			cost += 60
		}
	})
	return cost
}

// Value returns f(x).
func (o *Objective) Value(x []float64) float64 {
	o.point.Vars, o.point.Params = x, o.Params
	return o.value.Eval(&o.point)[0]
}

// ValueAndGradient returns f(x), and writes ∇f(x) to gradient.
func (o *Objective) ValueAndGradient(x, gradient []float64) float64 {
	o.point.Vars, o.point.Params = x, o.Params
	results := o.all.Eval(&o.point)
	copy(gradient, results)
	return results[len(results)-1]
}

// Dot returns Σ a_i b_i.
func Dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += float64(v * b[i])
	}
	return sum
}

// Norm returns the Euclidean length.
func Norm(v []float64) float64 { return math.Sqrt(Dot(v, v)) }

// AddScaled adds k · x to y.
func AddScaled(y []float64, k float64, x []float64) {
	for i, v := range x {
		y[i] += float64(k * v)
	}
}

// Scale multiplies x by k.
func Scale(k float64, x []float64) {
	for i := range x {
		x[i] *= k
	}
}

// Minimise moves x downhill by limited-memory BFGS, within a number of evaluations, and
// returns the value there. f also writes its gradient, and may be NaN where x must not go.
// The first step has length ¼, so x should be in units in which that is modest.
func Minimise(f func(x, gradient []float64) float64, x []float64, evaluations int) float64 {
	n := len(x)
	gradient, trial, trialGradient, direction := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	value := f(x, gradient)
	var memory curvature
	for stride := 0.25; evaluations > 1; {
		copy(direction, gradient)
		if !memory.apply(direction) {
			Scale(stride/math.Sqrt(Dot(direction, direction)), direction)
		}
		fall := Dot(gradient, direction)
		if !Finite(fall) || fall <= 1e-14*math.Abs(value) {
			break
		}
		step, next := 1.0, math.NaN()
		for ; evaluations > 1 && step > 1e-12; step /= 4 {
			copy(trial, x)
			AddScaled(trial, -step, direction)
			evaluations--
			if next = f(trial, trialGradient); next < value {
				break
			}
		}
		if !(next < value) {
			break
		}
		Scale(-step, direction)
		AddScaled(gradient, -1, trialGradient)
		Scale(-1, gradient)
		if !memory.add(direction, gradient) {
			stride = 4 * math.Sqrt(Dot(direction, direction)) // no curvature to stop us
		}
		value = next
		copy(x, trial)
		copy(gradient, trialGradient)
	}
	return value
}

// curvature remembers the last few steps, and how the gradient changed over each.
type curvature []secant

type secant struct {
	step, change   []float64
	product, share float64
}

// add records a step. If the function was not convex along it, it forgets everything.
func (c *curvature) add(step, change []float64) bool {
	product := Dot(step, change)
	if !(product > 0) {
		*c = (*c)[:0]
		return false
	}
	var s secant
	if len(*c) == 6 {
		s = (*c)[0]
		*c = slices.Delete(*c, 0, 1)
	}
	*c = append(*c, secant{step: append(s.step[:0], step...), change: append(s.change[:0], change...), product: product})
	return true
}

// apply multiplies v by the estimate of the inverse Hessian, if there is one.
func (c curvature) apply(v []float64) bool {
	if len(c) == 0 {
		return false
	}
	for i := len(c) - 1; i >= 0; i-- {
		c[i].share = Dot(c[i].step, v) / c[i].product
		AddScaled(v, -c[i].share, c[i].change)
	}
	last := c[len(c)-1]
	Scale(last.product/Dot(last.change, last.change), v)
	for _, s := range c {
		AddScaled(v, s.share-Dot(s.change, v)/s.product, s.step)
	}
	return true
}
