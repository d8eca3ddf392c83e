package scheme

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/model"
)

// Interruptions are the options that concern events, and the ends of steps and of paths.
type Interruptions struct {
	// Locate ends a step at the moment of an event or a stop, even one that the path leaves again
	// within the step. The event then takes a step of its own, of length 0, so that the states on
	// both sides of it are weighed. Without Locate, conditions are tested at the ends of steps.
	// It needs Gaussian noise, and a method that is not Constant.
	Locate bool
	// Stops halt a chain for good when one of them first holds.
	Stops []*model.Condition
	// Ticks makes a chain wait after each Period of its time, until its sums are reset at a mark.
	// The method must not be Constant.
	Ticks bool
}

// CourseLayout places the variables that a program has only if it needs them.
type CourseLayout struct {
	// Fault holds a Fault, if the model has events.
	Fault int
	// Stopped is 0, or 1 plus the index of the stop that holds. Set to 0, it lets the chain go on.
	Stopped int
	// Period is the time between ticks, which the host sets. Waiting, among the sums, is 1 at a tick.
	Period, Waiting int
}

// course is the part of a step that deals with interruptions. The builder calls shorten, cut and
// conclude in that order, and each does nothing on a nil course. All of its variables start at 0.
type course struct {
	*builder
	Interruptions
	exact  bool // the method is Exact
	places CourseLayout
	saved  int // the next free variable
	graph  *expr.Graph

	jumps      []int // the events that have a rate
	thresholds []*threshold
	// started is 0 until a chain's first step. moving is 0 if the next step is one of length 0.
	started, moving *expr.Node
	// hazard is the integral of the total rate that is left before the next jump.
	hazard *expr.Node
	// streak counts the firings since the path last got away from a threshold.
	streak *expr.Node
	// owed is −1 just after a threshold has fired, and a step later the weight that histograms
	// were not given then.
	owed    *expr.Node
	elapsed *expr.Node // since the last tick

	// These belong to the step being built: the total rate at its start, and the conditions
	// that it was shortened to end at a jump, and at a tick.
	rate, toJump, toTick *expr.Node
	variates             int // the next free variate
}

// threshold is an event that a condition sets off.
type threshold struct {
	*model.Event
	index int
	phase *expr.Node
	rest  *expr.Node // the time that it has still to sleep, or nil
}

// The phases of a threshold.
const (
	spent = iota // its condition has not been false since it fired
	armed
	due
)

func newCourse(m *model.Model, o Options) *course {
	if !m.HasEvents() && len(o.Stops) == 0 && !o.Ticks {
		return nil
	}
	c := &course{Interruptions: o.Interruptions, exact: o.Method == Exact, saved: len(m.States), graph: m.Graph}
	for i := range m.Events {
		e := &m.Events[i]
		if e.Threshold == nil {
			c.jumps = append(c.jumps, i)
			continue
		}
		t := &threshold{Event: e, index: i, phase: c.variable()}
		if e.Rest != nil {
			t.rest = c.variable()
		}
		c.thresholds = append(c.thresholds, t)
	}
	if m.HasEvents() {
		c.places.Fault = c.variable().Index
	}
	if m.HasEvents() && !c.exact {
		c.started, c.moving, c.hazard, c.streak, c.owed = c.variable(), c.variable(), c.variable(), c.variable(), c.variable()
	}
	if len(o.Stops) > 0 {
		c.places.Stopped = c.variable().Index
	}
	if o.Ticks {
		c.places.Period, c.elapsed = c.variable().Index, c.variable()
	}
	return c
}

func (c *course) variable() *expr.Node {
	c.saved++
	return c.graph.Var(c.saved - 1)
}

func (c *course) layout(states int, options Options) Layout {
	if c == nil {
		return newLayout(states, 0, options)
	}
	l := newLayout(states, c.saved-states, options)
	if c.Ticks {
		c.places.Waiting = l.Saved
		l.Saved++
	}
	l.CourseLayout = c.places
	return l
}

// join gives the builder a model in which the equation of each state that can be held is multiplied
// by a gate. A gate stands in the model as a parameter past the last, so that methods take it for
// a constant, which within a step it is.
func (c *course) join(b *builder) {
	if c == nil {
		return
	}
	c.builder, b.course = b, c
	gated := *b.model
	gated.States = slices.Clone(gated.States)
	for i := range gated.States {
		if !slices.ContainsFunc(c.thresholds, func(t *threshold) bool { return t.holds(i) }) {
			continue
		}
		s, gate := &gated.States[i], b.Param(b.program.Params+i)
		s.Drift, s.Noise = b.Mul(gate, s.Drift), slices.Clone(s.Noise)
		for j, term := range s.Noise {
			s.Noise[j].Coefficient = b.Mul(gate, term.Coefficient)
		}
	}
	b.model = &gated
}

func (t *threshold) holds(state int) bool { return t.rest != nil && slices.Contains(t.Held, state) }

func (c *course) gate(stand *expr.Node) *expr.Node {
	return c.Indicator(c.free(stand.Index - c.program.Params))
}

// free is the condition that no resting threshold holds a state.
func (c *course) free(state int) *expr.Node {
	free := c.Bool(true)
	for _, t := range c.thresholds {
		if t.holds(state) {
			free = c.And(free, c.awake(t))
		}
	}
	return free
}

func (c *course) awake(t *threshold) *expr.Node {
	if t.rest == nil {
		return c.Bool(true)
	}
	return c.Le(t.rest, c.Const(0))
}

func (c *course) is(variable *expr.Node, value float64) *expr.Node {
	return c.Eq(variable, c.Const(value))
}

func (c *course) positive(n *expr.Node) *expr.Node { return c.Lt(c.Const(0), n) }

func when(condition *expr.Node, body ...kernel.Statement) kernel.Statement {
	return kernel.Statement{When: condition, Body: body}
}

// keep computes a value once, into a scratch variable.
func (c *course) keep(value *expr.Node) *expr.Node {
	kept := c.scratch()
	c.statements = append(c.statements, block(set(kept, value)))
	return kept
}

// going is the condition that the chain is neither lost nor stopped. A lost chain stays as it is,
// so that its state can explain the loss.
func (c *course) going() *expr.Node {
	if len(c.Stops) == 0 {
		return c.alive()
	}
	return c.And(c.alive(), c.is(c.Var(c.places.Stopped), 0))
}

// instants reports whether events take steps of their own.
func (c *course) instants() bool { return c.Locate && c.moving != nil }

// stepping is the condition that time passes in this step.
func (c *course) stepping() *expr.Node {
	stepping := c.going()
	if c.Ticks {
		stepping = c.And(stepping, c.Lt(c.elapsed, c.Var(c.places.Period)))
	}
	if c.instants() {
		stepping = c.And(stepping, c.positive(c.moving))
	}
	return stepping
}

// snap stretches a step that would leave only a rounding error before a tick.
const snap = 1 + 1e-6

// limited returns the step, ended at the next jump, waking or tick. None of them needs this step's noise.
func (c *course) limited() *expr.Node {
	h := c.h
	for _, t := range c.thresholds {
		if c.Locate && t.rest != nil {
			h = c.Select(c.awake(t), h, c.Min(h, t.rest))
		}
	}
	c.toJump, c.toTick = c.Bool(false), c.Bool(false)
	if c.Ticks {
		left := c.Sub(c.Var(c.places.Period), c.elapsed)
		c.toTick = c.Le(left, c.Scale(snap, h))
		h = c.Select(c.toTick, left, h)
	}
	if c.Locate && len(c.jumps) > 0 && !c.exact {
		rate := c.total(c.rates(c.t))
		c.toJump = c.Lt(c.hazard, c.Mul(h, rate))
		h, c.toTick = c.Select(c.toJump, c.Div(c.hazard, rate), h), c.And(c.toTick, c.Not(c.toJump))
	}
	return c.Select(c.stepping(), h, c.Const(0))
}

// shorten sets the step, and returns the weight of the current state.
func (c *course) shorten(b *builder) *expr.Node {
	switch {
	case c == nil:
		return b.weight()
	case c.exact:
		return c.wait()
	}
	if len(c.jumps) > 0 {
		c.checkRates()
		c.rate = c.keep(c.total(c.rates(c.t)))
	}
	if c.options.Method.Constant {
		return c.weight()
	}
	h, toJump, toTick := c.scratch(), c.scratch(), c.scratch()
	limited, stepping := c.limited(), c.stepping()
	c.statements = append(c.statements, block(set(h, limited)))
	c.toJump, c.toTick = c.remember(toJump, c.And(stepping, c.toJump)), c.remember(toTick, c.And(stepping, c.toTick))
	c.h, c.root = h, c.Sqrt(h)
	return c.weight()
}

// remember keeps a condition in a variable, unless it is never true.
func (c *course) remember(variable, condition *expr.Node) *expr.Node {
	if condition == c.Bool(false) {
		return condition
	}
	c.statements = append(c.statements, block(set(variable, c.Indicator(condition))))
	return c.positive(variable)
}

// sampleWeight returns the weight of the current state in histograms. The trapezoid rule would put
// a spike at each threshold and each reset, so those two states pass their weights to their neighbours.
func (c *course) sampleWeight(b *builder) *expr.Node {
	switch {
	case c == nil || !c.Locate && !c.exact:
		return b.weight()
	case c.exact:
		return c.meanWait()
	}
	c.h = c.limited()
	if len(c.thresholds) == 0 {
		return c.weight()
	}
	return c.Select(c.Or(c.anyDue(), c.Lt(c.owed, c.Const(0))), c.Const(0), c.Add(c.weight(), c.owed))
}

// cut returns the state at the end of the step, and sets the step to the part of it that is taken.
func (c *course) cut(next []*expr.Node) []*expr.Node {
	if c == nil || c.exact {
		return next
	}
	c.variates = c.program.Noises
	if c.Locate && len(c.thresholds)+len(c.Stops) > 0 {
		next = c.locate(next)
	} else if !c.Locate && c.moving != nil {
		c.beginPlain()
	}
	still := c.is(c.h, 0)
	if c.options.Method.Constant {
		still = c.Not(c.going())
	}
	ends := make([]*expr.Node, len(next))
	for i, y := range next {
		ends[i] = c.Select(still, c.x[i], y)
	}
	return ends
}

// conclude returns the statements that follow the move.
func (c *course) conclude() []kernel.Statement {
	if c == nil {
		return nil
	}
	before := c.statements
	c.statements, c.t = nil, c.Var(c.builder.layout.Time)
	if c.Ticks {
		c.tick()
	}
	switch {
	case c.exact:
	case c.instants():
		c.concludeLocated()
	case !c.Locate:
		c.concludePlain()
	}
	after := c.statements
	c.statements = before
	return after
}

// tick has a chain that has reached a tick take one step of length 0, which closes its sums, and
// then wait. The reset at a mark clears Waiting, and the first step after that starts the next period.
func (c *course) tick() {
	period, waiting := c.Var(c.places.Period), c.Var(c.places.Waiting)
	closing, released := c.Eq(c.elapsed, period), c.And(c.Lt(period, c.elapsed), c.is(waiting, 0))
	elapsed := c.Select(c.toTick, period, c.Add(c.elapsed, c.h))
	c.statements = append(c.statements, block(
		set(c.elapsed, c.Select(closing, c.Scale(2, period), c.Select(released, c.Const(0), elapsed))),
		set(waiting, c.Select(closing, c.Const(1), waiting))))
}

// TickSteps is how many steps of length 0 each tick takes.
const TickSteps = 2
