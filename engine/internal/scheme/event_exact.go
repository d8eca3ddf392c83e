package scheme

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
)

// Exact is Gillespie's direct method, for a model that OnlyJumps. It needs uniform noise.
//
// To the model's jumps it adds one that changes nothing, at the rate 1/γ_n. That keeps time passing
// where no other can happen. It also breaks the alternation of odd and even counts, of which
// histograms, sampling every so many steps, would see only one.
var Exact = &Method{Name: "exact", Title: "Exact jumps (Gillespie)", Order: 2, move: exactMove}

// OnlyJumps reports whether a model's state and rates, and some other expressions, stay as they are between jumps.
func OnlyJumps(m *model.Model, others ...*expr.Node) bool {
	timed := func(n *expr.Node) bool { return n.Depends&expr.OnTime != 0 }
	return m.HasEvents() && !slices.ContainsFunc(others, timed) &&
		!slices.ContainsFunc(m.States, func(s model.State) bool { return !s.Drift.Is(0) || len(s.Noise) > 0 }) &&
		!slices.ContainsFunc(m.Events, func(e model.Event) bool { return e.Rate == nil || timed(e.Rate) })
}

func (c *course) totalRate() *expr.Node {
	return c.Add(c.total(c.rates(c.t)), c.Div(c.Const(1), c.knob(knobGamma0)))
}

// minusLog returns −ln u for a uniform variate, in a third of the operations of the full logarithm.
// With u = m·2^e, it takes five terms of the series of ln(m/√2) = 2 artanh((m − √2)/(m + √2)).
// That is right to 7·10⁻¹⁰, about the spacing of the variates, and always positive.
func (c *course) minusLog(u *expr.Node) *expr.Node {
	m, root := c.Apply(expr.Mantissa, u, nil, nil), c.Const(math.Sqrt2)
	s := c.Div(c.Sub(m, root), c.Add(m, root))
	series := c.Const(0)
	for k := 9.0; k > 0; k -= 2 {
		series = c.Add(c.Mul(series, c.Mul(s, s)), c.Const(2/k))
	}
	return c.Sub(c.Scale(-math.Ln2, c.Add(c.Apply(expr.Exponent, u, nil, nil), c.Const(0.5))), c.Mul(s, series))
}

func (c *course) meanWait() *expr.Node { return c.Div(c.Const(1), c.totalRate()) }

// wait draws the time to the next jump, and returns the state's weight. That is the mean of the
// time, which has less variance than the time itself.
func (c *course) wait() *expr.Node {
	c.testStops()
	c.checkRates()
	c.h = c.Mul(c.draw(model.Exponential), c.meanWait())
	h := c.limited()
	if !c.Ticks {
		c.h = h
		return c.meanWait()
	}
	c.toTick = c.remember(c.scratch(), c.And(c.stepping(), c.toTick))
	c.h = c.keep(h)
	return c.h
}

func exactMove(b *builder) []*expr.Node {
	c, total := b.course, b.course.totalRate()
	point := c.Select(c.And(c.stepping(), c.Not(c.toTick)), c.Mul(c.draw(model.Uniform), total), total)
	start := c.t
	c.t = c.Add(start, c.h) // a change may read the time of its jump
	check, next := c.jump(c.rates(start), point)
	c.t = start
	c.statements = append(c.statements, check)
	return next
}
