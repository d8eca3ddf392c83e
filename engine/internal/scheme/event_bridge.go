package scheme

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
)

// Between the two ends of a step, the distance d to a threshold is nearly a Brownian bridge. One of
// variance s from d₀ > 0 to d₁ > 0 touches 0 with probability exp(−2d₀d₁/s). The part θ of the step
// at which it first does has θ/(1 − θ) inverse Gaussian, with mean d₀/|d₁| and shape d₀²/s.

const (
	// never is a part of the step that is past its end.
	never = 2
	// overshoot puts a located state this much of the step's move past its threshold, so that the
	// condition holds there in spite of rounding. onEdge is how near a state counts as being on it.
	overshoot = 1e-9
	onEdge    = 1e-6
)

// bridge finds where conditions first hold within a step.
type bridge struct {
	*course
	next []*expr.Node
	// exponential decides whether a bridge touches. Given that it does, what is left of it, times
	// share, is half the square of a fresh Gaussian variate.
	exponential, share *expr.Node
	sides              []*side
	known              map[comparison]*side
}

// comparison is low < high, or low ≤ high. One that an event tests has no bridge when the step
// starts on its edge, where the event may have put it: it would fire for ever.
type comparison struct {
	low, high       *expr.Node
	strict, ofEvent bool
}

// side is a comparison within one step.
type side struct {
	distance  *expr.Node   // low − high, in terms of the model
	direction []*expr.Node // σσᵀ∇d / ∇dᵀσσᵀ∇d, along which noise carries the state to the edge, or nil
	// held and touched are the conditions that it holds at the start, and at some time in the step.
	held, touched *expr.Node
	// edge is the condition that the step starts on the edge, and endless that it is just there, with noise across it.
	edge, endless *expr.Node
	reach         *expr.Node // |d₀| + |d₁|
	when, part    *expr.Node // θ, and the variable that holds it
}

// watch is a condition within one step: whether it holds at some time, and from what part of the step.
type watch struct{ touched, part *expr.Node }

func (c *course) locate(next []*expr.Node) []*expr.Node {
	b := &bridge{course: c, next: next, known: map[comparison]*side{}}
	stepping, touched := c.stepping(), c.Bool(false)
	var watches []watch
	add := func(w watch, live *expr.Node) {
		touched = c.Or(touched, c.And(live, w.touched))
		watches = append(watches, watch{part: c.Select(live, w.part, c.Const(never))})
	}
	for _, stop := range c.Stops {
		add(b.watch(stop.Holds, true, false), c.Bool(true))
	}
	for _, t := range c.thresholds {
		add(b.watch(t.Threshold.Holds, true, true), c.And(c.is(t.phase, armed), c.awake(t)))
	}
	first, ends := c.keep(c.Const(never)), make([]*expr.Node, len(next))
	var whole kernel.Statement
	for i, y := range next {
		ends[i] = c.scratch()
		whole.Set = append(whole.Set, set(ends[i], y))
	}
	weight := c.weight()
	body := b.goBack(watches, first, ends)
	c.h = c.Mul(c.Min(first, c.Const(1)), c.h)
	body = append(body, c.sums(c.Sub(c.weight(), weight)), b.note(watches, first))
	c.statements = append(c.statements, whole, when(c.And(stepping, touched), body...))
	full := c.Le(c.Const(1), first)
	c.toJump, c.toTick, c.h = c.And(c.toJump, full), c.And(c.toTick, full), c.keep(c.h)
	return ends
}

// goBack finds the first time at which a condition holds, and the state then. Noise across the
// threshold ends on it. The rest of the noise does not depend on that time, and so scales with its root.
func (b *bridge) goBack(watches []watch, first *expr.Node, ends []*expr.Node) []kernel.Statement {
	var start, back kernel.Statement
	var timed, landed []kernel.Statement
	for _, s := range b.sides {
		start.Set = append(start.Set, set(s.part, b.Select(s.held, b.Const(0), b.Const(never))))
		timed = append(timed, when(b.And(s.touched, b.Not(s.held)), block(set(s.part, s.when))))
		if s.direction == nil {
			continue
		}
		var onto kernel.Statement
		gap := b.Add(b.plainly(s.distance, ends, b.Add(b.t, b.Mul(first, b.h))), b.Scale(overshoot, s.reach))
		for i, along := range s.direction {
			if !along.Is(0) {
				onto.Set = append(onto.Set, set(ends[i], b.Sub(ends[i], b.Mul(along, gap))))
			}
		}
		landed = append(landed, when(b.And(b.And(b.Eq(s.part, first), b.positive(first)), b.Not(s.edge)), onto))
	}
	parts := make([]*expr.Node, len(watches))
	for k, w := range watches {
		parts[k] = w.part
	}
	part := b.Scale(1+overshoot, first)
	for i, kick := range b.kicks(b.x) {
		moved := b.Add(b.Mul(part, b.Sub(b.next[i], b.x[i])), b.Mul(b.Sub(b.Sqrt(first), first), kick))
		back.Set = append(back.Set, set(ends[i], b.Select(b.positive(first), b.Add(b.x[i], moved), b.x[i])))
	}
	body := append([]kernel.Statement{start}, timed...)
	return append(append(body, block(set(first, b.Min(b.Const(1), b.Reduce(expr.Min, parts)))), back), landed...)
}

// note records which stop holds, or which thresholds are due.
func (b *bridge) note(watches []watch, first *expr.Node) (all kernel.Statement) {
	reached := func(k int) *expr.Node { return b.Le(watches[k].part, first) }
	if len(b.Stops) > 0 {
		all.Set = append(all.Set, b.stopped(reached))
	}
	if len(b.thresholds) == 0 {
		return all
	}
	for k, t := range b.thresholds {
		all.Set = append(all.Set, set(t.phase, b.Select(reached(len(b.Stops)+k), b.Const(due), t.phase)))
	}
	stuck, endless := b.Lt(first, b.Const(onEdge)), b.Bool(false)
	for _, s := range b.sides {
		own := b.And(s.edge, b.Eq(s.part, first))
		stuck, endless = b.Or(stuck, own), b.Or(endless, b.And(own, s.endless))
	}
	// Noise takes a state that is put back just on a threshold over it again at once, without end.
	// That would show only as a bias, so a few times in a row are enough.
	streak := b.Add(b.streak, b.Select(endless, b.Const(maxStreak/4), b.Const(1)))
	all.Set = append(all.Set, set(b.streak, b.Select(b.And(stuck, b.Lt(b.owed, b.Const(0))), streak, b.Const(0))))
	return all
}

// watch follows a condition, or its opposite. A path may pass right through a narrow set within a
// step, so `and` asks only that each part hold at some time. An equation is two inequalities, and so is |u| < c.
func (b *bridge) watch(n *expr.Node, holds, ofEvent bool) watch {
	both := func(all bool, u, v watch) watch {
		if all {
			return watch{b.And(u.touched, v.touched), b.Max(u.part, v.part)}
		}
		return watch{b.Or(u.touched, v.touched), b.Min(u.part, v.part)}
	}
	switch n.Op {
	case expr.Not:
		return b.watch(n.A, !holds, ofEvent)
	case expr.And, expr.Or:
		return both((n.Op == expr.And) == holds, b.watch(n.A, holds, ofEvent), b.watch(n.B, holds, ofEvent))
	case expr.Eq:
		return both(holds, b.watch(b.Le(n.A, n.B), holds, ofEvent), b.watch(b.Le(n.B, n.A), holds, ofEvent))
	}
	if n.A.Op == expr.Abs {
		return both(holds, b.watch(b.Apply(n.Op, n.A.A, n.B, nil), holds, ofEvent), b.watch(b.Apply(n.Op, b.Neg(n.A.A), n.B, nil), holds, ofEvent))
	}
	key := comparison{n.A, n.B, n.Op == expr.Lt, ofEvent}
	if !holds {
		key = comparison{n.B, n.A, n.Op != expr.Lt, ofEvent}
	}
	if b.known[key] == nil {
		b.known[key] = b.newSide(key)
		b.sides = append(b.sides, b.known[key])
	}
	return watch{b.known[key].touched, b.known[key].part}
}

// plainly evaluates an expression where a path has been before walls turn it back or an angle wraps.
func (b *bridge) plainly(n *expr.Node, point []*expr.Node, t *expr.Node) *expr.Node {
	return b.Substitute([]*expr.Node{n}, func(leaf *expr.Node) *expr.Node {
		if leaf.Op == expr.Time {
			return t
		} else if leaf.Op != expr.Var {
			return nil
		}
		s, y := b.model.States[leaf.Index], point[leaf.Index]
		if s.Low != nil {
			y = b.Max(y, s.Low)
		}
		if s.High != nil {
			y = b.Min(y, s.High)
		}
		if s.Positive {
			y = b.Max(y, b.Const(0))
		}
		return y
	})[0]
}

func (b *bridge) newSide(key comparison) *side {
	zero, test := b.Const(0), b.Le
	if key.strict {
		test = b.Lt
	}
	s := &side{distance: b.Sub(key.low, key.high), edge: b.Bool(false), endless: b.Bool(false), part: b.scratch()}
	from, to := b.here(s.distance)[0], b.plainly(s.distance, b.next, b.Add(b.t, b.h))
	beyond := b.Abs(to)
	s.held, s.reach = test(from, zero), b.Add(b.Abs(from), beyond)
	s.touched, s.when = b.Or(s.held, test(to, zero)), b.Div(from, s.reach)
	if key.ofEvent {
		s.edge = b.Le(from, b.Scale(onEdge, beyond))
	}
	if variance := b.variance(s, from, to); variance != nil {
		slack := b.Sub(b.Mul(b.Mul(b.Scale(0.5, b.h), variance), b.exponential), b.Max(b.Mul(from, to), zero))
		s.touched = b.Or(s.touched, b.And(b.positive(slack), b.Not(s.edge)))
		s.endless = b.And(b.is(from, 0), b.positive(b.Dot(s.direction, s.direction)))
		s.when = b.firstTouch(from, beyond, b.Mul(b.share, b.Max(slack, zero)))
	}
	s.when = b.Select(s.edge, b.Const(1), b.Min(b.Const(1), s.when)) // the end of the step, if it is NaN
	return s
}

// firstTouch returns θ by the method of Michael, Schucany and Haas, where w is s/2 times the square
// of a Gaussian variate. It takes the mean of the two roots, in place of choosing one at random.
func (b *bridge) firstTouch(from, beyond, w *expr.Node) *expr.Node {
	product := b.Mul(from, beyond)
	g := b.Add(b.Add(product, w), b.Sqrt(b.Mul(w, b.Add(w, b.Scale(2, product)))))
	early, late := b.Div(b.Mul(from, from), b.Add(b.Mul(from, from), g)), b.Div(g, b.Add(g, b.Mul(beyond, beyond)))
	return b.Div(b.Add(b.Mul(g, early), b.Mul(product, late)), b.Add(g, product))
}

// variance returns the rate at which a distance gathers variance, or nil if no noise acts on it, and
// sets the side's direction. Where that rate varies, its value at (d₀ + d₁)/4 makes the bridge right
// to first order in its slope, as the change of variable that makes the noise additive shows.
func (b *bridge) variance(s *side, from, to *expr.Node) *expr.Node {
	zero, exposure := b.Const(0), map[int]*expr.Node{}
	var sources []int
	for _, partial := range b.Gradient(s.distance) {
		for _, term := range b.model.States[partial.Var].Noise {
			if exposure[term.Source] == nil {
				exposure[term.Source], sources = zero, append(sources, term.Source)
			}
			exposure[term.Source] = b.Add(exposure[term.Source], b.Mul(partial.Value, term.Coefficient))
		}
	}
	rate := zero
	for _, source := range sources {
		rate = b.Add(rate, b.Mul(exposure[source], exposure[source]))
	}
	if rate.Is(0) {
		return nil
	}
	direction := make([]*expr.Node, len(b.x))
	for i, state := range b.model.States {
		direction[i] = zero
		for _, term := range state.Noise {
			if e := exposure[term.Source]; e != nil {
				direction[i] = b.Add(direction[i], b.Mul(term.Coefficient, e))
			}
		}
		direction[i] = b.Select(b.positive(rate), b.Div(direction[i], rate), zero)
	}
	slope := zero
	for _, partial := range b.Gradient(rate) {
		slope = b.Add(slope, b.Mul(partial.Value, direction[partial.Var]))
	}
	if s.direction = b.here(direction...); b.exponential == nil {
		u, v := b.variate(), b.variate()
		b.exponential = b.Scale(0.5, b.Add(b.Mul(u, u), b.Mul(v, v)))
		b.share = b.Div(b.Mul(u, u), b.Max(b.exponential, b.Const(math.SmallestNonzeroFloat32)))
	}
	at := b.here(rate, slope)
	if slope.Is(0) {
		return at[0]
	}
	shifted := b.Add(at[0], b.Mul(at[1], b.Sub(b.Scale(0.25, b.Add(from, to)), from)))
	return b.Max(b.Min(b.Scale(4, at[0]), shifted), zero)
}
