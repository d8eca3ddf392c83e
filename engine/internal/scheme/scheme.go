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
	// Mechanical methods need a model for which Positions is not nil.
	Mechanical bool
	// MaxStates limits the dimension, if it is not zero.
	MaxStates int

	// move returns the next state, before walls and angles are applied.
	move func(*builder) []*expr.Node
}

// Methods lists those that the user can steer by hand.
var Methods = []*Method{adaptive, Weak2, decreasing, euler, implicit, tamed, splitStep, baoab}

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
	// Features shorten the steps near them, and Invariants are brought back to zero after each.
	Features   []Feature
	Invariants []*expr.Node
	// Truncated says, by state, that its walls do not fold it back: the model sees the nearest point
	// within them, as it does of a positive state.
	Truncated []bool
	// Stiff lists, by row, the entries of the Jacobian that Rosenbrock's step solves with.
	// Monitored keeps the two parts of its latest move.
	Stiff     [][]int
	Monitored bool
	// Sketched lists what has a sketch: state i as i, and observable k as k after the last state.
	Sketched []int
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
	// Grain is how much of a feature's room a step of Gamma0 may use.
	Grain float64
	// Damped is how many first steps of Rosenbrock's are fully implicit.
	Damped float64
	// Units has one for each sketch. Flow is for LinearFlow.
	Units, Flow []float64
}

// The knobs follow the model's parameters in this order, and then Centre, Spread, Units and Flow.
const (
	knobGamma0 = iota
	knobP
	knobQ
	knobDelay
	knobDelta
	knobGrain
	knobDamped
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
	// These are the first of several, if the options ask for them: the cell of each sketch, and
	// for each state, the change that Rosenbrock's first iteration made and its correction.
	Sketches, Changes, Corrections int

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
func newLayout(states, own int, options Options) Layout {
	observables := len(options.Observables)
	l := Layout{States: states, Observables: observables, Saved: states + own}
	take := func(n int, fields ...*int) {
		for _, field := range fields {
			*field = l.Saved
			l.Saved += n
		}
	}
	take(1, &l.Taken, &l.Level, &l.RootLevel, &l.LastCapped, &l.LostTime, &l.Unsolved, &l.Weight)
	take(len(options.Sketched), &l.Sketches)
	if options.Monitored {
		take(states, &l.Changes, &l.Corrections)
	}
	take(1, &l.Time, &l.Capped, &l.LostStep, &l.Margin, &l.Schedule)
	take(observables, &l.Values)
	take(1, &l.Weights, &l.Sharpest)
	take(observables, &l.Sums, &l.Squares)
	return l
}
