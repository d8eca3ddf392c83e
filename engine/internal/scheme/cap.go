package scheme

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
)

// Cap is a bound χ on the step, fixed before the noise is drawn.
type Cap struct {
	// Limit is χ in terms of the model's own leaves, and nil for the scaled cap, which
	// has no meaning outside a program.
	Limit *expr.Node
	// along, if set, returns χ_n within a program.
	along func(*builder) *expr.Node
}

// Given is a cap that the user wrote.
func Given(limit *expr.Node) Cap { return Cap{Limit: limit} }

// Scaled is the cap of the automatic method. In one step, neither the drift nor the noise
// may move a state by more than δ times its room: a few spreads plus its distance from
// its centre. So it has no unit, and far starts come in geometrically.
var Scaled = Cap{}

func (c Cap) scaled() bool { return c.Limit == nil }

func overDrift(m *model.Model, numerator *expr.Node) *expr.Node {
	g := m.Graph
	return g.Div(numerator, g.Max(g.Dot(m.Drift(), m.Drift()), g.Const(1)))
}

// Natural is 1 / max(‖b‖², 1).
func Natural(m *model.Model) Cap { return Given(overDrift(m, m.Graph.Const(1))) }

// Monotone is (2δ / sup‖D²V‖) · V / max(‖b‖², 1), from section 5 of the paper.
func Monotone(m *model.Model, delta, hessianBound float64) Cap {
	return Given(overDrift(m, m.Graph.Scale(2*delta/hessianBound, m.Lyapunov)))
}

// Hamiltonian is 2δV / (ψ_n max(‖b‖², 1)), from section 6 of the paper. ψ_n is the larger of
// 1 and the supremum of ‖D²V(q̄, p)‖ for q̄ from q to q + γ_n ∂H/∂p. We take the Frobenius norm,
// which bounds the operator norm, at the two ends and the middle of that segment. Where the
// norm is convex along the segment, this is no less than the supremum. Limit is the cap as γ_n → 0.
func Hamiltonian(m *model.Model, delta float64) Cap {
	g := m.Graph
	var hessian []*expr.Node
	for _, first := range g.Gradient(m.Lyapunov) {
		for _, second := range g.Gradient(first.Value) {
			hessian = append(hessian, second.Value)
		}
	}
	squared := g.Max(g.Dot(hessian, hessian), g.Const(1))
	free := overDrift(m, g.Scale(2*delta, m.Lyapunov))
	return Cap{Limit: g.Div(free, g.Sqrt(squared)), along: func(b *builder) *expr.Node {
		worst := b.here(squared)[0]
		for _, part := range []float64{0.5, 1} {
			point := append([]*expr.Node(nil), b.x...)
			for _, q := range m.Hamiltonian.Q {
				point[q] = g.Add(b.x[q], g.Mul(g.Scale(part, b.gamma), b.drift[q]))
			}
			worst = g.Max(worst, b.at([]*expr.Node{squared}, entries(point), b.t)[0])
		}
		return g.Div(b.here(free)[0], g.Sqrt(worst))
	}}
}

// build returns χ, and a condition that holds where γ_n ≤ χ. Where it can, the condition
// avoids the division, which is then paid for only on capped steps. It fails on NaN.
func (c Cap) build(b *builder) (limit, slack *expr.Node) {
	switch {
	case c.scaled():
		return b.scaledCap()
	case c.along != nil:
		limit = c.along(b)
	default:
		limit = b.here(c.Limit)[0]
	}
	if d := limit.B; limit.Op == expr.Div && d.Op == expr.Max && d.B.Op == expr.Const && d.B.Value > 0 {
		return limit, b.Le(b.Mul(b.gamma, d), limit.A)
	}
	return limit, b.Le(b.gamma, limit)
}

// roomInSpreads is the room that the scaled cap gives a state at its centre.
const roomInSpreads = 3

func (b *builder) room(i int) *expr.Node {
	room := b.Scale(roomInSpreads, b.spread(i))
	if b.model.States[i].Angle {
		return room
	}
	return b.Add(room, b.Abs(b.Sub(b.x[i], b.knob(knobCount+i))))
}

func (b *builder) scaledCap() (limit, slack *expr.Node) {
	d, delta := len(b.x), b.knob(knobDelta)
	perRoom := b.Div(b.gamma, delta)
	var rates, excesses []*expr.Node
	bound := func(speed, room *expr.Node) {
		rates = append(rates, b.Div(speed, room))
		excesses = append(excesses, b.Sub(b.Mul(perRoom, speed), room))
	}
	variances := make([]*expr.Node, d)
	for i := range d {
		variances[i] = b.model.Covariance(i, i)
	}
	for i, variance := range b.here(variances...) {
		room := b.room(i)
		bound(b.Abs(b.drift[i]), room)
		if !variance.Uniform() { // constant noise is allowed for by γ0
			bound(b.Scale(4, variance), b.Mul(room, room))
		}
	}
	return b.Div(delta, b.Reduce(expr.Max, rates)), b.Le(b.Reduce(expr.Max, excesses), b.Const(0))
}

// chooseStep sets b.h to min(γ_n, χ) times the chain's level. A cap that is not positive
// makes the step NaN, and so loses the chain in place of stalling it.
func (b *builder) chooseStep(count bool) {
	l := b.layout
	b.h, b.root = b.gamma, b.Sqrt(b.gamma)
	if len(b.options.Caps) > 0 {
		var limits, slacks []*expr.Node
		for _, c := range b.options.Caps {
			limit, slack := c.build(b)
			limits, slacks = append(limits, limit), append(slacks, slack)
		}
		limit := b.Reduce(expr.Min, limits)
		short := b.Select(b.Lt(b.Const(0), limit), b.Min(limit, b.gamma), b.Const(math.NaN()))
		h, root := b.scratch(), b.scratch()
		capped := block(set(h, short), set(root, b.Sqrt(short)))
		if count {
			capped.Set = append(capped.Set,
				b.add(l.Capped, b.Indicator(b.alive())),
				set(b.Var(l.LastCapped), b.Select(b.alive(), b.Count(), b.Var(l.LastCapped))),
				set(b.Var(l.Sharpest), b.Max(b.Var(l.Sharpest), b.Div(b.Const(1), short))))
		}
		b.statements = append(b.statements, block(set(h, b.h), set(root, b.root)),
			kernel.Statement{When: b.Not(b.Reduce(expr.And, slacks)), Body: []kernel.Statement{capped}})
		b.h, b.root = h, root
	}
	if b.options.Levels {
		b.h, b.root = b.Mul(b.h, b.Var(l.Level)), b.Mul(b.root, b.Var(l.RootLevel))
	}
}
