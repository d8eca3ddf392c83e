package lang

import (
	"fmt"
	"maps"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
)

// events expands the thresholds, jumps and reactions, and takes the terms in dN out of the equations.
func (b *builder) events() {
	jumps := b.takeJumps()
	expanders := map[syntax.Role]func(*syntax.Statement, *scope){
		syntax.Event: b.event, syntax.Reaction: b.reaction,
		syntax.Counter: func(s *syntax.Statement, inner *scope) { b.counter(s, inner, jumps) },
	}
	for _, s := range b.File.Statements {
		if expand := expanders[s.Role]; expand != nil && !s.Broken {
			b.attempt(s.Range, func() { b.each(s.Loops, nil, nil, func(inner *scope) { expand(s, inner) }) })
		}
	}
	if !b.Failed() {
		b.attempt(syntax.Range{}, func() { b.checkCounters(jumps) })
		b.attempt(syntax.Range{}, b.checkLangevin)
		b.attempt(syntax.Range{}, b.clamp)
	}
}

func (b *builder) event(s *syntax.Statement, inner *scope) {
	var e model.Event
	if s.When != nil {
		e.Threshold = b.boundary(s.When, inner)
	} else {
		e.Rate = b.checkRate(b.scalar(s.Body, inner), s.Body.Range)
	}
	assigned := map[int]bool{}
	for _, a := range s.Assignments {
		states, v := b.targets(a.Target, inner), b.eval(a.Value, inner)
		v = b.broadcast(v, b.eval(a.Target, inner), a.Target.Through(a.Value.Range))
		for i, n := range b.plain(b.stored(v, a.Target.State(), a.Value.Range), a.Value.Range) {
			if assigned[states[i]] {
				b.Fail(a.Target.Range, "duplicate", "This event already assigns "+syntax.Quote(b.Model.States[states[i]].Name)+".",
					"Keep one assignment. They all read the state before the event, so their order does not matter.")
			}
			assigned[states[i]], e.Changes = true, append(e.Changes, model.Change{State: states[i], Value: n})
		}
	}
	if s.Rest != nil {
		e.Rest = b.uniform(b.scalar(s.Rest, inner), s.Rest.Range, "A rest period")
		if v := b.number(e.Rest); !finite(v) || v < 0 {
			b.Fail(s.Rest.Range, "range", fmt.Sprintf("This rest period is %v.", v), "It must be finite, and not negative.")
		}
		e.Held = b.held(&e)
	}
	b.addEvent(s, e)
}

// targets returns the states that the left-hand side of an assignment names.
func (b *builder) targets(target *syntax.Expr, inner *scope) []int {
	states := b.variables(target, inner)
	if target.Kind == syntax.Index {
		if f := b.familyOf(target.Args[0].Symbol, target.Range); f.offset(b.integers(target.Args[1:], inner), b.periodic[f.symbol]) < 0 {
			b.Fail(target.Range, "not-a-state", b.Quote(target.Range)+" is a boundary value, so an event cannot change it.", "Narrow the range.")
		}
	}
	return states
}

// held returns the states that stay still during a rest. They are those that the event tests and
// sets afresh, as v = 0 does, and not those that it only moves, as an adapting threshold is.
func (b *builder) held(e *model.Event) []int {
	var reset, moved []int
	b.chargeWalk(1, e.Threshold.Holds)
	tested := expr.Vars(e.Threshold.Holds)
	for _, c := range e.Changes {
		b.chargeWalk(1, c.Value)
		if _, found := slices.BinarySearch(tested, c.State); !found {
			continue
		}
		if slices.Contains(expr.Vars(c.Value), c.State) {
			moved = append(moved, c.State)
		} else {
			reset = append(reset, c.State)
		}
	}
	if reset == nil {
		reset = moved
	}
	slices.Sort(reset)
	return reset
}

// clamp lets the equations that are marked (unless refractory) say what a rest holds. Where several
// events rest, each holds the marked states that it tests or changes.
func (b *builder) clamp() {
	marked := map[int]bool{}
	b.lines(syntax.Equation, func(s *syntax.Statement) {
		if f := b.families[s.Symbol]; s.Clamped {
			b.charge(f.size() / 8)
			for k := range f.width() * f.size() {
				if f.cells == nil || f.cells[k/f.width()].statement == s {
					marked[f.first+k] = true
				}
			}
		}
	})
	var resting []*model.Event
	for i, e := range b.Model.Events {
		if e.Rest != nil && len(marked) > 0 {
			resting = append(resting, &b.Model.Events[i])
		}
	}
	left := maps.Clone(marked)
	for _, e := range resting {
		touched := expr.Vars(e.Threshold.Holds)
		for _, c := range e.Changes {
			touched = append(touched, c.State)
		}
		if len(resting) == 1 {
			touched = slices.Collect(maps.Keys(marked))
		}
		slices.Sort(touched)
		e.Held = slices.DeleteFunc(slices.Compact(touched), func(i int) bool { return !marked[i] })
		for _, i := range e.Held {
			delete(left, i)
		}
	}
	if resting != nil && len(left) > 0 {
		name := b.Model.States[slices.Min(slices.Collect(maps.Keys(left)))].Name
		b.Fail(b.File.Lines(syntax.Event)[0].Range, "ambiguous", syntax.Quote(name)+" is marked (unless refractory), and several events have a rest period.",
			"Assign it in the event that should hold it, as in "+syntax.Quote(name+" = "+name)+".")
	}
}

// checkRate refuses a rate that is wrong whatever the state.
func (b *builder) checkRate(rate *expr.Node, at syntax.Range) *expr.Node {
	if b.certain(rate, at).Uniform() {
		if v := b.number(rate); !finite(v) || v < 0 {
			b.Fail(at, "range", fmt.Sprintf("This rate is %v.", v), "A rate must be finite, and not negative.")
		}
	}
	return rate
}

func (b *builder) addEvent(s *syntax.Statement, e model.Event) {
	if b.charge(8 + 4*len(e.Changes)); len(b.Model.Events) == MaxEvents {
		b.Fail(s.Range, "limit", "The model has more than the limit of "+syntax.Count(MaxEvents)+" events.", "Use smaller sizes.")
	}
	e.Name, e.Span = s.Name, b.Span(s.Range)
	if e.Rest == nil { // in a rest, x = x can say that x is held
		e.Changes = slices.DeleteFunc(e.Changes, func(c model.Change) bool { return c.Value == b.g.Var(c.State) })
	}
	slices.SortFunc(e.Changes, func(x, y model.Change) int { return x.State - y.State })
	b.numberDraws(&e, s.Range)
	b.Model.Events = append(b.Model.Events, e)
}

// boundary evaluates the condition of a threshold or a question.
func (b *builder) boundary(e *syntax.Expr, s *scope) *model.Condition {
	v := b.eval(e, s)
	if !v.isScalar() {
		b.Fail(e.Range, "shape", b.Quote(e.Range)+" is "+v.shape()+" conditions, where one is needed.",
			"Test one member, as in `x[1] > 1`, or any, as in `max(x) > 1`. For an event of each, write `when x[i] > 1: x[i] = 0 for i in 1..N`.")
	}
	c := &model.Condition{Holds: b.condition(b.certain(b.asScalar(v, e.Range), e.Range), e.Range)}
	g, distances := b.g, map[*expr.Node]*expr.Node{}
	expr.Walk([]*expr.Node{c.Holds}, func(n *expr.Node) bool { return !n.IsCondition() }, func(n *expr.Node) {
		b.charge(4)
		switch x, y := distances[n.A], distances[n.B]; {
		case n.Op == expr.Eq:
			b.equalities = append(b.equalities, place{n, e.Range})
		case n.Op == expr.Lt || n.Op == expr.Le:
			distances[n] = g.Sub(n.B, n.A)
		case x != nil && n.Op == expr.Not:
			distances[n] = g.Neg(x)
		case x != nil && y != nil && n.Op == expr.And:
			distances[n] = g.Min(x, y)
		case x != nil && y != nil:
			distances[n] = g.Max(x, y)
		}
	})
	c.Distance = distances[c.Holds]
	return c
}

// checkEqualities refuses a threshold such as v == 1 on what moves continuously, since a step
// would never land on it. What is rounded, chosen or clipped first can rest on one value.
func (b *builder) checkEqualities() {
	for _, p := range b.equalities {
		expr.Walk([]*expr.Node{p.node.A, p.node.B}, func(n *expr.Node) bool {
			return n.Uniform() || n.Op == expr.Floor || n.Op == expr.Select || n.Op == expr.Min || n.Op == expr.Max
		}, func(n *expr.Node) {
			if b.charge(1); n.Op == expr.Time || n.Op == expr.Var && !b.Model.States[n.Index].JumpOnly && !b.Model.States[n.Index].Positive {
				b.Fail(p.at, "condition", b.Quote(p.at)+" tests a continuous quantity for equality, which no step would meet exactly.",
					"Write >= for a crossing from below, or <= for one from above.")
			}
		})
	}
}

// markWhole finds the states that only ever hold whole numbers. It supposes that all do which have
// no equation and start so, and strikes out those that an event could give a fraction.
func (b *builder) markWhole() {
	states := b.Model.States
	isWhole := func(v float64) bool { return v == float64(int64(v)) }
	for i := range states {
		states[i].Whole = states[i].JumpOnly && isWhole(b.point.Vars[i])
	}
	var values []*expr.Node
	for _, e := range b.Model.Events {
		for _, c := range e.Changes {
			values = append(values, c.Value)
		}
	}
	for changed := values != nil; changed; {
		whole := map[*expr.Node]bool{nil: true}
		expr.Walk(values, (*expr.Node).IsCondition, func(n *expr.Node) {
			switch b.charge(1); n.Op {
			case expr.Const:
				whole[n] = isWhole(n.Value)
			case expr.Param:
				whole[n] = isWhole(b.point.Params[n.Index])
			case expr.Var:
				whole[n] = states[n.Index].Whole
			case expr.Floor:
				whole[n] = true
			case expr.Select:
				whole[n] = whole[n.B] && whole[n.C]
			case expr.Add, expr.Sub, expr.Mul, expr.Neg, expr.Abs, expr.Min, expr.Max, expr.Call:
				whole[n] = whole[n.A] && whole[n.B] && (n.Op != expr.Call || n.Func.Name == "mod")
			}
		})
		changed = false
		for _, e := range b.Model.Events {
			for _, c := range e.Changes {
				if states[c.State].Whole && !whole[c.Value] {
					states[c.State].Whole, changed = false, true
				}
			}
		}
	}
}

// span finds the members of a family that has no equation: the smallest box that holds all those
// that events change. In a periodic family the products of reactions wrap round, and do not count.
func (b *builder) span(f *family) {
	for _, products := range []bool{false, true} {
		if products && b.periodic[f.symbol] && f.grid != nil {
			break
		}
		for _, s := range f.symbol.Lines {
			if s.Broken {
				syntax.Abandon()
			}
			b.each(s.Loops, nil, nil, func(inner *scope) {
				for _, target := range s.Changed(products) {
					if b.charge(1); target.Kind == syntax.Index && target.Args[0].Symbol == f.symbol {
						b.include(f, b.integers(target.Args[1:], inner), target.Range)
					}
				}
			})
		}
	}
	if f.grid == nil {
		b.Fail(f.symbol.At, "index", "The family "+syntax.Quote(f.symbol.Name)+" has no member: its range is empty.", "Make the upper end at least the lower end.")
	}
}
