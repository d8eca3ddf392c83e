package model

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/internal/diag"
)

// Event changes some states in an instant. It has either a Rate or a Threshold. A reaction, a
// Markov switch and the dN of an equation are all events with a rate.
type Event struct {
	// Name is empty unless the text gives one. The members of a family share theirs.
	Name string
	Span diag.Span
	// Rate is the intensity of Poisson times. It may depend on the state and on t, and only a run
	// can find it negative.
	Rate *expr.Node
	// Threshold sets the event off each time that it goes from false to true.
	Threshold *Condition
	// Changes all read the state before the event. Each state has at most one, and they come by
	// increasing state. An event that is only counted has none.
	Changes []Change
	// Draws lists the variates that each firing needs, fresh and independent. In Changes, and
	// nowhere else in a model, expr.Noise(k) stands for Draws[k].
	Draws []Draw
	// Rest, of parameters alone, is how long a threshold sleeps after it fires, or nil. Meanwhile
	// the states in Held keep the values that the event left: neither their equations nor other
	// events move them.
	Rest *expr.Node
	Held []int
}

// Change gives a state a new value.
type Change struct {
	State int
	Value *expr.Node
}

// Draw is the law of a standard variate.
type Draw uint8

// The laws.
const (
	Normal      Draw = iota // mean 0 and variance 1
	Uniform                 // between 0 and 1
	Exponential             // mean 1
)

// Condition is a set of states, which may move with t.
type Condition struct {
	Holds *expr.Node // a truth value, fit to be the first operand of Select
	// Distance is positive where the condition holds and negative where it does not: a − b for
	// a > b, and the least or the greatest of the parts for `and` and `or`. It is not scaled to
	// unit slope. It is nil if the condition has an == or a != in it.
	Distance *expr.Node
}

// Shift returns what the change adds to its state, such as a reaction's net stoichiometry, or
// nil if it is not written as the state plus or minus something.
func (c Change) Shift(g *expr.Graph) *expr.Node {
	switch own, v := g.Var(c.State), c.Value; {
	case v.Op == expr.Add && v.A == own:
		return v.B
	case v.Op == expr.Add && v.B == own:
		return v.A
	case v.Op == expr.Sub && v.A == own:
		return g.Neg(v.B)
	}
	return nil
}

// After returns expressions as they stand just after the event, in terms of the state before it
// and of the event's draws.
func (e *Event) After(g *expr.Graph, nodes ...*expr.Node) []*expr.Node {
	return g.Substitute(nodes, func(leaf *expr.Node) *expr.Node {
		i, found := slices.BinarySearchFunc(e.Changes, leaf.Index, func(c Change, state int) int { return c.State - state })
		if leaf.Op != expr.Var || !found {
			return nil
		}
		return e.Changes[i].Value
	})
}

// HasEvents reports whether anything but the equations moves the state, or is counted.
func (m *Model) HasEvents() bool { return len(m.Events) > 0 }
