package scheme

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

var baoab = &Method{
	Name: "baoab", Title: "BAOAB", Order: 2, FourthMoment: true, Constant: true, Mechanical: true, move: baoabMove,
	Summary: "Verlet's step around the exact flow of friction and noise (Leimkuhler and Matthews). For positions and momenta.",
}

// Splitting is BAOAB on a decreasing schedule.
var Splitting = &Method{Name: "baoab", Order: 2, FourthMoment: true, Trapezoid: true, Mechanical: true, move: baoabMove}

// Positions says which states are positions, if the model is mechanical, and is nil otherwise.
// A position has no noise and no walls, and moves at a speed that depends on the momenta alone.
// The other states, such as a filter's, are stepped as the momenta are. The noise depends on none of them.
func Positions(m *model.Model) []bool {
	position, count := make([]bool, len(m.States)), 0
	momentum := make([]bool, len(m.States))
	for _, noisyOnly := range []bool{true, false} { // a momentum with neither noise nor friction looks like a position
		for i, s := range m.States {
			if len(s.Noise) > 0 || position[i] || momentum[i] {
				continue
			}
			speeds := expr.Vars(s.Drift)
			unfit := func(j int) bool { return j == i || position[j] || noisyOnly && len(m.States[j].Noise) == 0 }
			if len(speeds) == 0 || slices.ContainsFunc(speeds, unfit) || len(speeds) > 1 && !noisyOnly {
				continue
			}
			position[i], count = true, count+1
			for _, j := range speeds {
				momentum[j] = true
			}
		}
	}
	confined := slices.ContainsFunc(m.States, func(s model.State) bool { return s.Positive || s.Low != nil || s.High != nil })
	if count == 0 || confined || m.HasEvents() ||
		slices.ContainsFunc(expr.Vars(m.Coefficients()...), func(j int) bool { return !position[j] }) {
		return nil
	}
	return position
}

// baoabMove splits the equation into the force at rest (B), the positions' motion (A), and the
// rest of the momenta's drift with their noise (O). Without O it is symplectic, so the step feeds
// no energy to an oscillation, however light the damping.
func baoabMove(b *builder) []*expr.Node {
	position, drift := Positions(b.model), b.model.Drift()
	force, speed := slices.Clone(drift), slices.Clone(drift)
	atRest := b.Substitute(drift, func(leaf *expr.Node) *expr.Node {
		if leaf.Op == expr.Var && !position[leaf.Index] {
			return b.Const(0)
		}
		return nil
	})
	for i := range drift {
		if position[i] {
			force[i] = b.Const(0)
		} else {
			force[i], speed[i] = atRest[i], b.Const(0)
		}
	}
	half := b.Scale(0.5, b.h)
	middle := b.Add(b.t, half)
	flow := func(y, field []*expr.Node, t *expr.Node) []*expr.Node {
		return b.shifted(y, half, b.at(field, entries(y), t))
	}
	y := flow(flow(b.x, force, b.t), speed, middle)
	y = b.thermostat(y, position, force, middle)
	return flow(flow(y, speed, middle), force, b.Add(b.t, b.h))
}

// thermostat is the O of BAOAB. It is exact where each momentum has a friction and a noise of its
// own, with the friction linear, and is Heun's step otherwise.
func (b *builder) thermostat(y []*expr.Node, position []bool, force []*expr.Node, t *expr.Node) []*expr.Node {
	friction, slopes := make([]*expr.Node, len(y)), make([]*expr.Node, len(y))
	exact := !slices.ContainsFunc(b.model.Columns(), func(column []model.Entry) bool { return len(column) > 1 })
	moving := func(j int) bool { return !position[j] }
	for i, s := range b.model.States {
		if friction[i], slopes[i] = b.Const(0), b.Const(0); position[i] {
			continue
		}
		friction[i], slopes[i] = b.Sub(s.Drift, force[i]), b.Diff(s.Drift, b.x[i])
		exact = exact && !slices.ContainsFunc(expr.Vars(slopes[i]), moving) && numeric.Degree(s.Drift, i) >= 0 &&
			!slices.ContainsFunc(expr.Vars(s.Drift), func(j int) bool { return j != i && moving(j) })
	}
	kicks := b.kicksAt(y, t)
	if !exact {
		first := b.at(friction, entries(y), t)
		guess := b.shifted(b.plus(y, kicks), b.h, first)
		return b.shifted(b.plus(y, kicks), b.Scale(0.5, b.h), b.plus(first, b.at(friction, entries(guess), t)))
	}
	next := make([]*expr.Node, len(y))
	for i, slope := range b.at(slopes, entries(y), t) {
		if next[i] = b.Add(y[i], kicks[i]); slope.Is(0) {
			continue
		}
		// With z = −γh, the momentum is multiplied by e^z, and the kick's variance by (e^{2z} − 1)/2z.
		z := b.Mul(slope, b.h)
		loss := b.Call("expm1", z)
		share := b.Select(b.Eq(z, b.Const(0)), b.Const(1), b.Mul(b.Div(loss, z), b.Add(b.Const(1), b.Scale(0.5, loss))))
		next[i] = b.Add(b.Add(y[i], b.Mul(loss, y[i])), b.Mul(b.Sqrt(share), kicks[i]))
	}
	return next
}
