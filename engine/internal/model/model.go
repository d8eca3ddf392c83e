// Package model holds a stochastic differential equation as the language hands it to
// the schemes and the theory: dX = b(X, t) dt + σ(X, t) dW, in Itô form, with
// independent Brownian motions, and the events that interrupt it.
// State i is expr.Var(i) and parameter i is expr.Param(i).
package model

import (
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/internal/diag"
)

// Model is a parsed model.
type Model struct {
	Graph       *expr.Graph
	Title       string
	States      []State
	Noises      int // m, the number of independent Brownian motions
	Params      []Param
	Observables []Observable // never empty: low moments stand in when none is declared
	Lyapunov    *expr.Node   // V, or nil
	Cap         *expr.Node   // χ, with V and drift2 filled in, or nil
	Hamiltonian *Hamiltonian // nil unless the equations were derived from one
	Guards      []Guard
	Events      []Event // in the order of the text
	Notices     []Notice
	// Language is the first version of the model language that accepts the text: 1 or 2.
	Language int
	// Stratonovich records how the text was read. The drift already holds the correction.
	Stratonovich bool
	// Sources says where the operations that can be undefined (roots, logarithms,
	// powers, divisions and the like) were written.
	Sources map[*expr.Node]diag.Span
}

// State is one coordinate and its equation.
type State struct {
	Name  string
	Start *expr.Node // of parameters alone
	Drift *expr.Node
	Noise []Term // the entries of this row of σ that are not zero, by increasing source
	Angle bool   // kept in [−π, π)
	// Positive asks whoever evaluates coefficients and observables to pass max(u, 0).
	// The expressions themselves do not contain the truncation.
	Positive  bool
	Low, High *expr.Node // reflecting walls, of parameters alone; nil where there is none
	// JumpOnly marks a state that has no equation. Its drift is 0, and only events change it.
	JumpOnly bool
	// Whole marks a JumpOnly state that is always a whole number, with the present parameters.
	Whole bool
	// Count marks a species of reactions that are simulated exactly. It must never fall below 0.
	Count bool
}

// Walls returns the interval to which the state is confined, at some values of the parameters.
func (s *State) Walls(at *expr.Point) (low, high float64) {
	if s.Angle {
		return -math.Pi, math.Pi
	}
	low, high = math.Inf(-1), math.Inf(1)
	if s.Low != nil {
		low = expr.Eval(s.Low, at)
	}
	if s.High != nil {
		high = expr.Eval(s.High, at)
	}
	return low, high
}

// Domain is the part of Walls that coefficients and observables see.
func (s *State) Domain(at *expr.Point) (low, high float64) {
	if low, high = s.Walls(at); s.Positive {
		low = max(low, 0)
	}
	return low, high
}

// Term is an entry of σ.
type Term struct {
	Source      int
	Coefficient *expr.Node
}

// Param is a number that the user can change without recompiling.
type Param struct {
	Name     string
	Value    float64
	Min, Max float64 // the slider's range, declared or suggested by Value
	// Structural marks a parameter that sizes an indexed family, so that changing it
	// changes the equations. Expressions hold its value, not a Param leaf.
	Structural bool
}

// Observable is a function f whose stationary mean is estimated, or else a question.
type Observable struct {
	Name     string
	Value    *expr.Node
	Exact    *expr.Node // of parameters alone, or nil; never used to compute an estimate
	Question *Question  // nil for a stationary mean
}

// Notice is a doubt about a text that was accepted, such as a definition that nothing uses.
type Notice struct {
	diag.Problem
	// Spoils says that the model is probably not the one that was meant, so that no estimate
	// from it may be called reliable.
	Spoils bool
}

// Hamiltonian describes dq = ∂H/∂p dt, dp = −(∂H/∂q + F ∂H/∂p) dt + c dW.
type Hamiltonian struct {
	Energy   *expr.Node
	Q, P     []int // indices of states
	Friction [][]*expr.Node
}

// Guard is a matrix that must stay positive definite for the model to make sense.
type Guard struct {
	Subject string // for instance "the mass matrix M"
	Span    diag.Span
	// Margins are all positive exactly where the matrix is positive definite. Each is a
	// pivot divided by the size of its diagonal entry, so it is at most 1 and has no unit.
	Margins []*expr.Node
}

// Values returns the parameters' values, in order.
func (m *Model) Values() []float64 {
	values := make([]float64, len(m.Params))
	for i, p := range m.Params {
		values[i] = p.Value
	}
	return values
}

// Drift returns b.
func (m *Model) Drift() []*expr.Node {
	drift := make([]*expr.Node, len(m.States))
	for i, s := range m.States {
		drift[i] = s.Drift
	}
	return drift
}

// Coefficients returns the entries of σ that are not zero, row by row.
func (m *Model) Coefficients() []*expr.Node {
	var entries []*expr.Node
	for _, s := range m.States {
		for _, term := range s.Noise {
			entries = append(entries, term.Coefficient)
		}
	}
	return entries
}

// Entry is an entry of σ, seen from its column.
type Entry struct {
	State       int
	Coefficient *expr.Node
}

// Columns returns σ column by column.
func (m *Model) Columns() [][]Entry {
	columns := make([][]Entry, m.Noises)
	for i, s := range m.States {
		for _, term := range s.Noise {
			columns[term.Source] = append(columns[term.Source], Entry{i, term.Coefficient})
		}
	}
	return columns
}

// Covariance returns entry (i, j) of σσᵀ.
func (m *Model) Covariance(i, j int) *expr.Node {
	var terms []*expr.Node
	other := m.States[j].Noise
	for _, a := range m.States[i].Noise {
		for len(other) > 0 && other[0].Source < a.Source {
			other = other[1:]
		}
		if len(other) > 0 && other[0].Source == a.Source {
			terms = append(terms, m.Graph.Mul(a.Coefficient, other[0].Coefficient))
		}
	}
	return m.Graph.Sum(terms...)
}
