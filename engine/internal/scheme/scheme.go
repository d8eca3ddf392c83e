// Package scheme turns a model and a way of stepping into a kernel program.
//
// One step of every scheme has the same outline: choose the step h from the schedule
// and the cap, add the current state to the sums, move, and note whether the chain was
// lost. A Method supplies the move. The numbers that steer a run (γ0, p, q, δ and the
// scales) are parameters of the program, so changing them compiles nothing.
package scheme

import (
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
)

// Method is a way of stepping, and what it needs.
type Method struct {
	Name, Title, Summary string
	// Order is the weak order.
	Order int
	// FourthMoment says that it needs noise whose first five moments are Gaussian.
	FourthMoment bool
	// Trapezoid says that weights by step are half of the step on each side of a state. With
	// steps that depend on the state, the left-point rule would bring the order down to 1.
	Trapezoid bool
	// Constant methods step by h to a horizon; the others follow a decreasing schedule.
	Constant bool
	Capped   bool
	// MaxStates limits the dimension, if it is not zero.
	MaxStates int

	// move returns the next state, before walls and angles are applied.
	move func(*builder) []*expr.Node
}

// Methods lists those that the user can steer by hand.
var Methods = []*Method{adaptive, Weak2, decreasing, euler, implicit, tamed, splitStep}

// Named returns a method, or nil.
func Named(name string) *Method {
	for _, m := range Methods {
		if m.Name == name {
			return m
		}
	}
	return nil
}

// Options are the choices that shape a program.
type Options struct {
	Method *Method
	Law    noise.Law
	// Caps all apply: the step is at most the least of them.
	Caps []Cap
	// ByStep weights a state by the time spent there, in place of η_n.
	ByStep bool
	// OwnWeights says that q differs from p.
	OwnWeights bool
	// Levels gives each chain a factor for its steps.
	Levels bool
	// Observables are averaged. Names has the names of those that are reported.
	Observables []*expr.Node
	Names       []string
	// Interruptions says how events are stepped, and what else ends a step or a path.
	Interruptions
}

// Knobs are the numbers that steer a program.
type Knobs struct {
	// γ_n = Gamma0 · (1 + (n−1)/Delay)^(−P), and η_n likewise with Q. A Delay of 1 gives the
	// paper's power laws. A constant-step method steps by Gamma0.
	Gamma0, P, Q, Delay float64
	Delta               float64
	// Centre and Spread give the scaled cap the place and size of each state.
	Centre, Spread []float64
}

// The knobs follow the model's parameters in this order, and then Centre and Spread.
const (
	knobGamma0 = iota
	knobP
	knobQ
	knobDelay
	knobDelta
	knobCount
)

// Layout says where a chain's variables are. The states come first.
type Layout struct {
	States, Observables int

	Taken int // the last step
	// Level multiplies the chain's steps, if Options.Levels is set; RootLevel is its root.
	Level, RootLevel int
	LastCapped       int
	// Unsolved is 1 if it was an implicit solve that lost the chain.
	LostTime, Unsolved int
	Weight             int // of the current state

	// The variables from Time up are those that the record of a run keeps at each mark.
	Time, Capped int
	LostStep     int // 0 while the chain is alive
	// These hold values at the current state: the least margin of the model's guards, γ_n for
	// the next step, and each observable.
	Margin, Schedule, Values int
	// These are sums since the last reset: of weights w, and of w·f and w·f² for each
	// observable. Sharpest is the largest 1/h of a capped step.
	Weights, Sharpest, Sums, Squares int

	CourseLayout

	Saved int
}

// newLayout leaves room for a course's own variables after the states.
func newLayout(states, own, observables int) Layout {
	l := Layout{States: states, Observables: observables, Saved: states + own}
	take := func(n int, fields ...*int) {
		for _, field := range fields {
			*field = l.Saved
			l.Saved += n
		}
	}
	take(1, &l.Taken, &l.Level, &l.RootLevel, &l.LastCapped, &l.LostTime, &l.Unsolved, &l.Weight)
	take(1, &l.Time, &l.Capped, &l.LostStep, &l.Margin, &l.Schedule)
	take(observables, &l.Values)
	take(1, &l.Weights, &l.Sharpest)
	take(observables, &l.Sums, &l.Squares)
	return l
}
