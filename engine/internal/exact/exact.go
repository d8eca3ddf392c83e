// Package exact derives a model's stationary law, as far as it can be had without
// simulation, and gives nothing rather than something doubtful.
//
// A question about some states is put to the smallest closed subsystem that holds them,
// cut into independent parts. A part is solved as a linear system, as a diffusion in one
// state, as a radial system, or by guessing a Gibbs law and verifying it. The answer is always a product of
// independent blocks, each a Gaussian or a density on a grid of up to three axes.
package exact

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// Axis is a range of one state, cut into equal bins.
type Axis struct {
	State     int
	Low, High float64
	Bins      int
}

// Result is what could be derived.
type Result struct {
	// Basis names the methods used. It is empty if nothing was derived.
	Basis string
	// Means holds the observables' means, by name.
	Means map[string]float64
	// Densities holds, for each view, the mean density in each bin, with the first axis
	// varying fastest. It is nil for a view that could not be derived.
	Densities [][]float64
}

// budget is the work allowed in all, in operations of a tape: about half a second.
const budget = 150_000_000

// Derive returns the means of a model's observables, and its densities on some views of
// one axis or two, at its parameters' values.
func Derive(m *model.Model, views [][]Axis) Result {
	result := Result{Means: map[string]float64{}, Densities: make([][]float64, len(views))}
	var bases []string
	credit := func(l *law) {
		for basis := range strings.SplitSeq(l.basis, "; ") {
			if basis != "" && !slices.Contains(bases, basis) {
				bases = append(bases, basis)
			}
		}
	}
	// A graph that outgrows its limit ends the search, and what was found by then stands.
	_ = expr.Bounded(func() {
		d := newDeriver(m)
		for i, view := range views {
			var states []int
			for _, a := range view {
				states = append(states, a.State)
			}
			if d.adopt(states, nil) {
				if result.Densities[i] = d.density(view); result.Densities[i] != nil {
					credit(d.current)
				}
			}
		}
		for _, o := range d.Observables {
			if o.Question != nil || !numeric.Autonomous(o.Value) || !d.adopt(expr.Vars(o.Value), o.Value) {
				continue
			}
			var mean float64
			d.sparing(d.work/2, func() { mean = d.mean(numeric.Replace(d.Graph, d.current.stands, o.Value)[0]) })
			if numeric.Finite(mean) && o.Value.Op != expr.Const {
				result.Means[o.Name] = mean
				credit(d.current)
			}
		}
	})
	result.Basis = strings.Join(bases, "; ")
	return result
}

// block is the law of some variables: on a grid, or else Gaussian.
type block struct {
	states []int
	grid   *grid
	*gaussian
}

// law is a product of independent blocks. A block's variables are the states themselves,
// but for those in stands, which gives the state as a function of the variables.
type law struct {
	basis     string
	blocks    []*block
	stands    map[int]*expr.Node
	variances map[int]*expr.Node // of the states that are centred Gaussians given the others
	// project replaces all of the above, for a law that is too large to hold at once.
	project func(wanted []int, f *expr.Node) *law
}

// function evaluates a node. It gives NaN once the work is used up.
type function func(x []float64) float64

type deriver struct {
	*numeric.System
	drift  []*expr.Node
	sizes  []float64
	x      []float64 // scratch
	random *rand.Rand
	work   int

	needs [][]int         // the states in each state's equation, found on demand
	parts map[string]*law // by their sets of states; nil for one that has none

	// About the law in hand.
	current *law
	home    map[int]*block
	owned   map[*expr.Node][]*block
	degrees map[*expr.Node]int
	means   map[*expr.Node]float64
}

func newDeriver(m *model.Model) *deriver {
	s := numeric.Freeze(m)
	return &deriver{System: s, drift: s.Drift(), x: make([]float64, len(s.States)), random: rand.New(rand.NewPCG(1, 2)), work: budget,
		needs: make([][]int, len(s.States)), parts: map[string]*law{}}
}

func (d *deriver) compile(n *expr.Node) function {
	tape, cost := expr.NewTape(n), numeric.Cost(n)+20
	var point expr.Point
	return func(x []float64) float64 {
		if d.work -= cost; d.work < 0 {
			return math.NaN()
		}
		point.Vars = x
		return tape.Eval(&point)[0]
	}
}

// sparing does a job with some of the work held back, so that it cannot starve later ones.
func (d *deriver) sparing(held int, job func()) {
	d.work -= held
	job()
	d.work = max(d.work, 0) + held
}

// evaluate returns the nodes' values at d.x.
func (d *deriver) evaluate(nodes ...*expr.Node) []float64 {
	return expr.NewTape(nodes...).Eval(&expr.Point{Vars: d.x})
}

func (d *deriver) equation(state int) []*expr.Node {
	nodes := []*expr.Node{d.drift[state]}
	for _, term := range d.States[state].Noise {
		nodes = append(nodes, term.Coefficient)
	}
	return nodes
}

// closure returns the states together with all that their equations involve, in order.
// It is nil if that involves t or a state that events move, or if one state hangs on more than any method can take.
func (d *deriver) closure(states []int) []int {
	all := map[int]bool{}
	for _, state := range states {
		for before, queue := len(all), []int{state}; len(queue) > 0; queue = queue[1:] {
			i := queue[0]
			if all[i] {
				continue
			}
			if all[i] = true; len(all)-before > mostLinear || d.Jumps(i) || !numeric.Autonomous(d.equation(i)...) {
				return nil
			}
			if d.needs[i] == nil {
				d.needs[i] = append(expr.Vars(d.equation(i)...), i)
			}
			queue = append(queue, d.needs[i]...)
		}
	}
	return slices.Sorted(maps.Keys(all))
}

// adopt makes a joint law of the states the one in hand, and reports whether there is one.
// If they are wanted only for a function f, a law that is right for f will do.
func (d *deriver) adopt(states []int, f *expr.Node) bool {
	closed := d.closure(states)
	nonlinear := func(i int) bool { return uint(numeric.Degree(d.drift[i])) > 1 }
	if closed == nil || len(closed) > mostLinear && slices.ContainsFunc(closed, nonlinear) {
		return false
	}
	links := func(k int) []int { // states, and sources of noise as negative numbers
		shared := slices.Clone(d.needs[closed[k]])
		for _, term := range d.States[closed[k]].Noise {
			shared = append(shared, -1-term.Source)
		}
		return shared
	}
	joint := &law{stands: map[int]*expr.Node{}, variances: map[int]*expr.Node{}}
	d.current, d.home = joint, map[int]*block{}
	d.owned, d.degrees, d.means = map[*expr.Node][]*block{}, map[*expr.Node]int{}, map[*expr.Node]float64{}
	for _, group := range connected(len(closed), links) {
		members := numeric.Pick(closed, group)
		part := d.part(members)
		if part != nil && part.project != nil {
			part = part.project(slices.DeleteFunc(slices.Clone(states), func(i int) bool { return !slices.Contains(members, i) }), f)
		}
		if part == nil {
			return false
		}
		if !strings.Contains(joint.basis, part.basis) {
			joint.basis += "; " + part.basis
		}
		maps.Copy(joint.stands, part.stands)
		maps.Copy(joint.variances, part.variances)
		for _, b := range part.blocks {
			for _, i := range b.states {
				d.home[i] = b
			}
		}
	}
	return true
}

// part returns the law of a closed and connected set of states, or nil.
func (d *deriver) part(states []int) *law {
	var key []byte
	for _, i := range states {
		key = append(key, byte(i), byte(i>>8), byte(i>>16))
	}
	found, tried := d.parts[string(key)]
	if tried || len(states) > mostLinear || d.work < 0 {
		return found
	}
	if d.sizes == nil {
		d.sizes = d.Units().Sizes
	}
	found = d.linear(states)
	if found == nil && len(states) > mostAxes {
		found = d.radial(states)
	}
	if found == nil && len(states) == 1 {
		found = d.diffusion(states[0])
	} else if found == nil {
		found = d.gibbs(states)
	}
	if d.work < 0 {
		found = nil
	}
	d.parts[string(key)] = found
	return found
}

// owners returns the blocks on which a node depends.
func (d *deriver) owners(f *expr.Node) []*block {
	expr.Walk([]*expr.Node{f}, func(n *expr.Node) bool { return n.Depends == 0 || d.owned[n] != nil }, func(n *expr.Node) {
		if n.Op == expr.Var {
			d.owned[n] = []*block{d.home[n.Index]}
			return
		}
		for _, operand := range n.Operands() {
			for _, b := range d.owned[operand] {
				// More than any quadrature can take are as good as all.
				if !slices.Contains(d.owned[n], b) && len(d.owned[n]) <= mostAxes {
					d.owned[n] = append(d.owned[n], b)
				}
			}
		}
	})
	return d.owned[f]
}

func (d *deriver) degree(f *expr.Node) int {
	if _, known := d.degrees[f]; !known {
		d.degrees[f] = numeric.Degree(f)
	}
	return d.degrees[f]
}

// connected groups the numbers below n, in order, so that two with a link in common are together.
func connected[Link comparable](n int, links func(i int) []Link) (groups [][]int) {
	leader := upTo(n)
	find := func(i int) int {
		for ; leader[i] != i; i = leader[i] {
			leader[i] = leader[leader[i]]
		}
		return i
	}
	first := map[Link]int{}
	for i := range n {
		for _, link := range links(i) {
			if j, seen := first[link]; seen {
				a, b := find(i), find(j)
				leader[max(a, b)] = min(a, b)
			} else {
				first[link] = i
			}
		}
	}
	groups = make([][]int, n)
	for i := range n {
		groups[find(i)] = append(groups[find(i)], i)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
