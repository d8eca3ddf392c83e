// Package kernel runs a stepping program on many chains: compiled to WebAssembly SIMD or to
// x86-64 machine code, or in a plain evaluator. All give the same bits.
//
// A program is lowered to the intermediate form of package ir, which both back ends take. A
// group of two, four or eight chains shares each vector, and its variables live side by side
// in a record in memory. The compiled loop takes one step for each group of a small tile in
// turn, so the processor overlaps their work without the code being unrolled. What
// depends on parameters alone is computed once per task, and what depends on the step
// number alone once per step for all chains. Large programs are rolled back into loops.
//
// A task carries all of its state in and out, so any worker can run any task.
package kernel

import (
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
)

// Program is what a scheme builds: statements over the variables of one chain.
type Program struct {
	// The first Saved of the Vars variables persist. The others are scratch: a list of
	// statements must set them before it reads them.
	Vars, Saved int
	// Variables from SumsFrom up to Saved are zeroed at each mark, if the task asks.
	SumsFrom int
	Params   int
	Noises   int
	Law      noise.Law
	// Step advances a chain by one step.
	Step []Statement
	// Observe sets the variables that histograms and the host read, among them Weight,
	// for the state before step n. It uses no noise, and Step reads nothing that it sets.
	Observe []Statement
	Weight  int
}

// Statement is either a simultaneous assignment, or a body that runs where a condition
// holds. A body is skipped when no chain of the vector needs it, so it may be costly.
type Statement struct {
	Set  []Assignment
	When *expr.Node
	Body []Statement
	// Repeat, if positive, runs the body again while When holds, that many times at most.
	Repeat int
}

// Assignment gives a variable a new value.
type Assignment struct {
	Var   int
	Value *expr.Node
}

// roots returns every expression in the statements.
func roots(statements []Statement) []*expr.Node {
	var all []*expr.Node
	for _, s := range statements {
		for _, a := range s.Set {
			all = append(all, a.Value)
		}
		if s.When != nil {
			all = append(append(all, s.When), roots(s.Body)...)
		}
	}
	return all
}

// callCost is about how many operations an elementary function takes.
const callCost = 30

func cost(n *expr.Node) int {
	switch {
	case n.IsLeaf():
		return 0
	case n.Op == expr.Call:
		return callCost
	case n.Op == expr.Div || n.Op == expr.Sqrt:
		return 6
	}
	return 1
}

func totalCost(nodes []*expr.Node, skip func(*expr.Node) bool) int {
	total := 0
	expr.Walk(nodes, skip, func(n *expr.Node) { total += cost(n) })
	return total
}

// Cost estimates the operations in a typical step. It is the same on every host, so
// budgets of work can be set by it.
func (p *Program) Cost() int {
	var usual []*expr.Node
	total := 20 + 12*p.Noises
	for _, s := range p.Step {
		total += len(s.Set)
		usual = append(usual, roots([]Statement{{Set: s.Set, When: s.When}})...)
		if s.Repeat > 0 {
			total += 3 * totalCost(roots(s.Body), hoistable)
		}
	}
	return total + totalCost(usual, hoistable)
}

// hoistable reports whether a node is the same for every chain.
func hoistable(n *expr.Node) bool { return n.Depends&(expr.OnVar|expr.OnNoise) == 0 }

// Records holds the saved variables of some chains, pair by pair.
type Records struct {
	Saved  int
	Values []float64
}

// NewRecords returns zeroed records. An odd number of chains is padded with one more.
func NewRecords(saved, chains int) Records {
	return Records{saved, make([]float64, saved*2*((chains+1)/2))}
}

// Pairs is the number of pairs of chains.
func (r Records) Pairs() int { return len(r.Values) / (2 * r.Saved) }

// At points at a variable of a chain.
func (r Records) At(chain, variable int) *float64 {
	return &r.Values[(chain/2*r.Saved+variable)*2+chain%2]
}

// Slice returns a range of pairs, without copying.
func (r Records) Slice(fromPair, toPair int) Records {
	return Records{r.Saved, r.Values[fromPair*2*r.Saved : toPair*2*r.Saved]}
}

// Leg is a stretch of steps: From+1 to From+Count. Observe runs at its end.
type Leg struct {
	From  int64
	Count int
	// Stride, a power of two, adds a chain to the histograms whenever the number of steps
	// behind it is a multiple of Stride. Zero adds nothing.
	Stride int
	Trace  bool // record the first chain after each step
}

// Grid is one axis of a histogram: bin ⌊(variable − Low) · Scale⌋ of Bins.
type Grid struct {
	Var        int
	Low, Scale float64
	Bins       int
}

// Binning describes a histogram. A one-dimensional one has a Y of one bin and scale 0.
type Binning struct{ X, Y Grid }

// Cells is the histogram's size. The last cell takes what falls outside.
func (b Binning) Cells() int { return b.X.Bins*b.Y.Bins + 1 }

// Task is some legs for some chains.
type Task struct {
	Params  []float64
	Keys    []noise.Key // one for each lane of Records
	Records Records     // not modified
	Legs    []Leg       // one after another, fewer than 2³⁰ steps in all
	// After each of the steps in Marks, Observe runs and the variables from KeepFrom up are
	// returned. If Reset is set, the sums are then zeroed.
	Marks    []int64
	KeepFrom int
	Reset    bool
	Watch    []int // the variables that a trace records
	Bins     []Binning
	// A sample adds the whole number nearest to Weight · (Stride · WeightScale). Sums of
	// whole numbers do not depend on their order, and so not on the number of workers.
	WeightScale float64
	// Quick says that the task is not worth sending to another thread.
	Quick bool
	// Buffer, if not nil, is where the result goes. It is good until the next task with the same one,
	// but a task that only takes some of the same steps again spoils none of the marks that it passes.
	Buffer *Buffer
}

// Buffer is memory that one task after another can use. It grows to fit.
type Buffer struct {
	image image
	words []float64
}

// Result is what a task yields.
type Result struct {
	Final  Records
	Kept   []Records // for each mark
	Counts []int64   // the histograms, one after another
	Trace  []float64 // a row of the watched variables for each traced step
}

func (t *Task) cells() int {
	total := 0
	for _, b := range t.Bins {
		total += b.Cells()
	}
	return total
}

// Runner runs tasks, several at once if asked to.
type Runner interface {
	Run(task *Task) (Result, error)
	// Lanes is how many chains it steps for the price of one: an even number.
	Lanes() int
}

const (
	// roundingBias, added to a number in [0, 2⁵²), leaves the nearest integer in its low bits.
	roundingBias = 1 << 52
	maxWeight    = 1 << 51
)
