package scheme

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
)

// Fault says how an event lost a chain. It is 0 if none did.
type Fault int

// The kinds of fault.
const (
	NegativeRate  Fault = iota + 1 // or one that is not a number
	NegativeCount                  // the event would take a count below 0
	Runaway                        // a threshold sets itself off with no time between
	Explosion                      // jumps come too fast for time to pass
	Outpaced                       // jumps come faster than a named scheme's steps
	faultKinds
)

// Split returns the kind of a fault, and the index of its event.
func (f Fault) Split() (kind Fault, event int) { return f % faultKinds, int(f / faultKinds) }

const (
	// maxStreak is how often thresholds may fire in a row without the path getting away from them.
	// A diffusion that is left at a threshold crosses it in half of its steps, so chance never gets this far.
	maxStreak = 1000
	// The total rate times t is about the number of steps n, if the rate is steady. Jumps are
	// exploding once it passes maxPace + maxBurst·n.
	maxPace, maxBurst = 1e11, 1e5
	// maxBacklog is the most jumps that a scheme which makes one in each step may be behind.
	maxBacklog = 8
)

// fail loses the chain where a condition holds. culprit says, by event, which may be to blame.
func (c *course) fail(condition *expr.Node, kind Fault, events []int, culprit func(k int) *expr.Node) kernel.Statement {
	code := func(k int) *expr.Node { return c.Const(float64(kind + faultKinds*Fault(events[k]))) }
	fault := code(0)
	for k := len(events) - 1; k >= 0; k-- {
		fault = c.Select(culprit(k), code(k), fault)
	}
	l := c.builder.layout
	return when(condition, when(c.going(), block(
		set(c.Var(l.Fault), fault), set(c.Var(l.LostStep), c.Count()), set(c.Var(l.LostTime), c.Var(l.Time)))))
}

func (c *course) rates(t *expr.Node) []*expr.Node {
	rates := make([]*expr.Node, len(c.jumps))
	for k, i := range c.jumps {
		rates[k] = c.model.Events[i].Rate
	}
	return c.at(rates, entries(c.x), t)
}

// checkRates loses a chain whose rates make no sense. It comes before the move, which then stays put.
func (c *course) checkRates() {
	rates := c.rates(c.t)
	total, zero := c.total(rates), c.Const(0)
	signed := c.Le(zero, c.Reduce(expr.Min, rates))
	slow := c.Le(c.Mul(total, c.t), c.Add(c.Const(maxPace), c.Scale(maxBurst, c.Count())))
	c.statements = append(c.statements, when(c.Not(c.And(signed, slow)),
		c.fail(c.Not(c.And(signed, c.Le(zero, total))), NegativeRate, c.jumps, func(k int) *expr.Node { return c.Not(c.Le(zero, rates[k])) }),
		c.fail(c.Bool(true), Explosion, c.jumps, c.fastest(rates))))
}

// total adds rates up in the order of jump's partial sums, so that the two share their work and their rounding.
func (c *course) total(rates []*expr.Node) *expr.Node {
	total := c.Const(0)
	for _, rate := range rates {
		total = c.Add(total, rate)
	}
	return total
}

func (c *course) fastest(rates []*expr.Node) func(int) *expr.Node {
	return func(k int) *expr.Node { return c.Le(c.Reduce(expr.Max, rates), rates[k]) }
}

// variate returns one that nothing else in this step uses.
func (c *course) variate() *expr.Node {
	c.variates++
	c.program.Noises = max(c.program.Noises, c.variates)
	return c.Noise(c.variates - 1)
}

// draw makes a variate of any law from those of the program, which are uniform or Gaussian.
func (c *course) draw(law model.Draw) *expr.Node {
	z := c.variate()
	switch uniform := c.exact; {
	case uniform && law == model.Exponential:
		return c.minusLog(z)
	case uniform && law == model.Normal: // Box and Muller
		return c.Mul(c.Sqrt(c.Scale(2, c.minusLog(z))), c.Call("cos", c.Scale(2*math.Pi, c.variate())))
	case law == model.Exponential:
		other := c.variate()
		return c.Scale(0.5, c.Add(c.Mul(z, z), c.Mul(other, other)))
	case !uniform && law == model.Uniform:
		return c.Add(c.Const(0.5), c.Scale(0.5, c.Call("erf", c.Scale(1/math.Sqrt2, z))))
	}
	return z
}

// changes returns the values that an event assigns, with fresh draws.
func (c *course) changes(e *model.Event) []*expr.Node {
	draws := make([]*expr.Node, len(e.Draws))
	for k, law := range e.Draws {
		draws[k] = c.draw(law)
	}
	values := make([]*expr.Node, len(e.Changes))
	for k, change := range e.Changes {
		values[k] = change.Value
	}
	values = c.Substitute(values, func(leaf *expr.Node) *expr.Node {
		if leaf.Op == expr.Noise {
			return draws[leaf.Index]
		}
		return nil
	})
	values = c.here(values...)
	for k, change := range e.Changes {
		values[k] = c.Select(c.free(change.State), c.confine(change.State, values[k]), c.x[change.State])
	}
	return values
}

// jump returns the state after the jump whose share of the rates holds a point, which is the state
// as it is if none does. The first result is a statement that must come before that state is assigned.
func (c *course) jump(rates []*expr.Node, point *expr.Node) (check kernel.Statement, next []*expr.Node) {
	within, outcomes := make([]*expr.Node, len(rates)), make([][]outcome, len(c.x))
	sum, first, last := c.Const(0), c.variates, c.variates
	for k, rate := range rates {
		sum = c.Add(sum, rate)
		within[k], c.variates = c.Lt(point, sum), first // only one of them happens, so they share their variates
		e := &c.model.Events[c.jumps[k]]
		for j, value := range c.changes(e) {
			i := e.Changes[j].State
			outcomes[i] = append(outcomes[i], outcome{k, value})
		}
		last = max(last, c.variates)
	}
	c.variates = last
	for i, list := range outcomes {
		next = append(next, c.pick(i, list, within))
	}
	return c.fail(c.belowZero(next), NegativeCount, c.jumps, func(k int) *expr.Node { return within[k] }), next
}

// outcome is the value that a jump gives a state.
type outcome struct {
	jump  int
	value *expr.Node
}

// pick returns a state after the first jump for which within holds. If they all only add to it, as
// reactions do, it picks the amount, and adds once.
func (c *course) pick(state int, outcomes []outcome, within []*expr.Node) *expr.Node {
	shift := func(o outcome) *expr.Node { return model.Change{State: state, Value: o.value}.Shift(c.Graph) }
	base, same := c.Const(0), c.x[state]
	if !slices.ContainsFunc(outcomes, func(o outcome) bool { return shift(o) == nil }) {
		base, same = same, base
		for k, o := range outcomes {
			outcomes[k].value = shift(o)
		}
	}
	picked := same
	for k, o := range slices.Backward(outcomes) {
		picked = c.Select(within[o.jump], o.value, picked)
		if o.jump > 0 && (k == 0 || outcomes[k-1].jump < o.jump-1) {
			picked = c.Select(within[o.jump-1], same, picked)
		}
	}
	return c.Add(base, picked)
}

func (c *course) belowZero(state []*expr.Node) *expr.Node {
	var counts []*expr.Node
	for i, s := range c.model.States {
		if s.Count && state[i] != c.x[i] {
			counts = append(counts, state[i])
		}
	}
	if len(counts) == 0 {
		return c.Bool(false)
	}
	return c.Lt(c.Reduce(expr.Min, counts), c.Const(0))
}

func (c *course) assign(next []*expr.Node) (all kernel.Statement) {
	for i, y := range next {
		if y != c.x[i] {
			all.Set = append(all.Set, set(c.x[i], y))
		}
	}
	return all
}

// fireJump makes the jump that the hazard has run out for, and winds it up again.
func (c *course) fireJump() kernel.Statement {
	rates, point := c.rates(c.t), c.Const(0)
	if len(rates) > 1 {
		point = c.Mul(c.draw(model.Uniform), c.total(rates))
	}
	check, next := c.jump(rates, c.Select(c.positive(c.started), point, c.Const(math.Inf(1))))
	made, left := c.assign(next), c.hazard
	if c.Locate {
		left = c.Const(0)
	}
	made.Set = append(made.Set, set(c.hazard, c.Add(left, c.draw(model.Exponential))))
	return when(c.Le(c.hazard, c.Const(0)), check, made)
}

// fireThreshold makes the changes of a threshold that is due.
func (c *course) fireThreshold(t *threshold) kernel.Statement {
	next := append([]*expr.Node(nil), c.x...)
	for k, value := range c.changes(t.Event) {
		next[t.Changes[k].State] = value
	}
	made := c.assign(next)
	made.Set = append(made.Set, set(t.phase, c.Const(spent)), set(c.owed, c.Const(-1)))
	if t.rest != nil {
		made.Set = append(made.Set, set(t.rest, t.Rest))
	}
	own, always := []int{t.index}, func(int) *expr.Node { return c.Bool(true) }
	return when(c.is(t.phase, due), c.fail(c.belowZero(next), NegativeCount, own, always),
		c.fail(c.Le(c.Const(float64(maxStreak+len(c.thresholds))), c.streak), Runaway, own, always), made)
}

func (c *course) anyDue() *expr.Node {
	phases := []*expr.Node{c.Const(spent)}
	for _, t := range c.thresholds {
		phases = append(phases, t.phase)
	}
	return c.is(c.Reduce(expr.Max, phases), due)
}

func (c *course) holdsNow(condition *model.Condition) *expr.Node { return c.here(condition.Holds)[0] }

// begin arms the thresholds whose conditions are false at the model's own start. So a chain that
// is started from a later state of another, in the instant before a reset, still gets that reset.
func (c *course) begin() (all kernel.Statement) {
	for _, t := range c.thresholds {
		atStart := c.at([]*expr.Node{t.Threshold.Holds}, func(i int) *expr.Node { return c.model.States[i].Start }, c.Const(0))[0]
		all.Set = append(all.Set, set(t.phase, c.Indicator(c.Not(c.And(atStart, c.holdsNow(t.Threshold))))))
	}
	all.Set = append(all.Set, set(c.started, c.Const(1)))
	return when(c.is(c.started, 0), all)
}

// rearm arms a spent threshold whose condition is false, where another condition holds too.
func (c *course) rearm(t *threshold, where *expr.Node) kernel.Assignment {
	return set(t.phase, c.Max(t.phase, c.Indicator(c.And(where, c.Not(c.holdsNow(t.Threshold))))))
}

// concludeLocated either ends a step in which time passed, or makes the events that are due.
func (c *course) concludeLocated() {
	instant, moved := c.scratch(), c.positive(c.h)
	passed := block(set(instant, c.Indicator(c.And(c.going(), c.is(c.moving, 0)))))
	waiting := c.anyDue()
	for _, t := range c.thresholds {
		passed.Set = append(passed.Set, c.rearm(t, moved))
		if t.rest != nil {
			passed.Set = append(passed.Set, set(t.rest, c.Sub(t.rest, c.Min(t.rest, c.h))))
		}
	}
	if len(c.thresholds) > 0 {
		owed := c.Select(c.Lt(c.owed, c.Const(0)), c.Scale(0.5, c.h), c.Const(0))
		passed.Set = append(passed.Set, set(c.owed, c.Select(moved, owed, c.owed)))
	}
	if len(c.jumps) > 0 {
		// The trapezoid rule keeps the time of a jump right to second order, though the step was
		// cut by the rate at its start.
		used := c.Mul(c.Scale(0.5, c.h), c.Add(c.rate, c.total(c.rates(c.t))))
		hazard := c.Select(c.toJump, c.Const(0), c.Sub(c.hazard, used))
		passed.Set, waiting = append(passed.Set, set(c.hazard, hazard)), c.Or(waiting, c.Le(hazard, c.Const(0)))
	}
	passed.Set = append(passed.Set, set(c.moving, c.Select(waiting, c.Const(0), c.moving)))
	c.variates = 0 // a step of length 0 has no other use for them
	c.statements = append(c.statements, passed, when(c.positive(instant), append(c.fireAll(), c.begin(), block(set(c.moving, c.Const(1))))...))
}

// fireAll makes the events that are due. A located crossing may leave the state a rounding error
// short of its threshold, so only a threshold whose two sides have been changed is armed again.
func (c *course) fireAll() []kernel.Statement {
	var before, after kernel.Statement
	var fired []kernel.Statement
	for _, t := range c.thresholds {
		was, gauge := c.scratch(), c.gauge(t.Threshold)
		before.Set, after.Set = append(before.Set, set(was, gauge)), append(after.Set, c.rearm(t, c.Not(c.Eq(was, gauge))))
		fired = append(fired, c.fireThreshold(t))
	}
	if len(c.jumps) > 0 {
		fired = append(fired, c.fireJump())
	}
	if len(c.thresholds) == 0 {
		return fired
	}
	return append(append([]kernel.Statement{before}, fired...), after)
}

// gauge returns a number that changes when a side of one of a condition's comparisons does.
func (c *course) gauge(condition *model.Condition) *expr.Node {
	gauge := c.Const(0)
	expr.Walk([]*expr.Node{c.holdsNow(condition)}, func(n *expr.Node) bool { return !n.IsCondition() }, func(n *expr.Node) {
		if n.Op <= expr.Eq {
			gauge = c.Add(c.Scale(math.Phi, gauge), c.Sub(n.A, n.B)) // an irrational factor, so that changes do not cancel
		}
	})
	return gauge
}

// stopped returns the assignment that notes the first stop for which reached is true.
func (c *course) stopped(reached func(k int) *expr.Node) kernel.Assignment {
	variable, which := c.Var(c.places.Stopped), c.Const(0)
	for k := len(c.Stops) - 1; k >= 0; k-- {
		which = c.Select(reached(k), c.Const(float64(k+1)), which)
	}
	return set(variable, c.Select(c.going(), which, variable))
}

func (c *course) testStops() {
	if len(c.Stops) > 0 {
		c.statements = append(c.statements, block(c.stopped(func(k int) *expr.Node { return c.holdsNow(c.Stops[k]) })))
	}
}

// concludePlain tests each condition at the end of the step, and makes at most one jump.
func (c *course) concludePlain() {
	if c.testStops(); c.moving == nil {
		return
	}
	var tested kernel.Statement
	cascade := c.Bool(false)
	for _, t := range c.thresholds {
		holds, awake := c.holdsNow(t.Threshold), c.Bool(true)
		if t.rest != nil {
			awake = c.Le(t.rest, c.Scale(snap, c.h))
			tested.Set = append(tested.Set, set(t.rest, c.Select(awake, c.Const(0), c.Sub(t.rest, c.h))))
		}
		sets := c.And(c.is(t.phase, armed), c.And(holds, awake))
		tested.Set = append(tested.Set, set(t.phase, c.Select(sets, c.Const(due), c.Select(holds, t.phase, c.Const(armed)))))
		cascade = c.Or(cascade, sets)
	}
	waiting := c.anyDue()
	if len(c.jumps) > 0 {
		tested.Set, waiting = append(tested.Set, set(c.hazard, c.Sub(c.hazard, c.Mul(c.h, c.rate)))), c.Or(waiting, c.Le(c.hazard, c.Const(0)))
	}
	fired := append(c.fireAll(), block(set(c.streak, c.Select(cascade, c.Add(c.streak, c.Const(1)), c.Const(0)))))
	if len(c.jumps) > 0 {
		fired = append(fired, c.fail(c.Lt(c.hazard, c.Const(-maxBacklog)), Outpaced, c.jumps, c.fastest(c.rates(c.t))))
	}
	c.statements = append(c.statements, tested, when(c.And(c.going(), waiting), fired...))
}

// beginPlain starts a chain within its first step, since a plain scheme has no steps of length 0.
func (c *course) beginPlain() {
	begin := c.begin()
	if len(c.jumps) > 0 {
		begin.Body[0].Set = append(begin.Body[0].Set, set(c.hazard, c.draw(model.Exponential)))
	}
	c.statements = append(c.statements, begin)
}
