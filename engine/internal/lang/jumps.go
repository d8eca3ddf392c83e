package lang

import (
	"fmt"
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
)

// The derivative of a jump is a delta function, which symbolic differentiation drops. Whether
// if(x < 1, f, g) jumps depends on f and g, so it is decided with numbers: each switch is located
// along the variable, and the expression is compared on its two sides. What the search cannot
// find within its budget is accepted.

// The budget, in evaluations of a node, and the prices of what costs more than one.
const (
	jumpWork         = 8_000_000
	jumpWorkPerPlace = jumpWork / 4
	tapePrice        = 30 // of a node, to walk and compile
	callPrice        = 50
)

// suspect is an expression with switches that was differentiated with respect to some leaves.
type suspect struct {
	f         *expr.Node
	leaves    []*expr.Node
	standsFor []*expr.Node // as in the evaluator, at that time
	at        syntax.Range
	subject   string // what stands before the place in the message
}

// switchesIn returns the comparisons, floors and remainders below f that vary along a path.
func (b *builder) switchesIn(f *expr.Node) []*expr.Node {
	found, known := b.switches[f]
	if !known {
		expr.Walk([]*expr.Node{f}, (*expr.Node).Uniform, func(n *expr.Node) {
			if n.Op == expr.Lt || n.Op == expr.Le || n.Op == expr.Floor || n.Op == expr.Call && n.Func.Name == "mod" {
				found = append(found, n)
			}
		})
		b.switches[f] = found
	}
	return found
}

// differentiated records a derivative for checkJumps, which must wait for the walls and the start.
func (b *builder) differentiated(f value, leaves []*expr.Node, subject string, at syntax.Range) {
	for _, n := range b.plain(f, at) {
		if n.Depends&expr.OnNoise == 0 && b.switchesIn(n) != nil {
			b.suspects = append(b.suspects, suspect{n, leaves, b.standsFor, at, subject})
		}
	}
}

// jumpSearch evaluates suspects at a few fixed points, and counts its work.
type jumpSearch struct {
	*builder
	low, high    []float64 // of each state
	points       [3]expr.Point
	spent, limit int
}

func (b *builder) checkJumps() {
	if b.suspects == nil {
		return
	}
	j := &jumpSearch{builder: b}
	for i, state := range b.Model.States {
		low, high := state.Domain(&b.point)
		j.low, j.high = append(j.low, low), append(j.high, high)
		// The points are scattered round the start, which is often a special place.
		for k, scale := range [...]float64{0.3, 2, 7} {
			turns, start := float64(0.618034*float64(3*i+k+1)), min(max(b.point.Vars[i], low), high)
			offset := float64(scale * (turns - math.Floor(turns) - 0.5))
			for tries := 0; tries < 60 && (start+offset <= low || start+offset >= high); tries++ {
				offset *= -0.5
			}
			p := &j.points[k]
			p.Params, p.Time, p.Vars = b.point.Params, scale, append(p.Vars, start+offset)
		}
	}
	spent := map[syntax.Range]int{}
	for _, s := range b.suspects {
		before := j.spent
		j.limit = min(jumpWork, before+jumpWorkPerPlace-spent[s.at])
		j.check(s)
		spent[s.at] += j.spent - before
	}
}

// tape returns a function that evaluates one or two nodes, and the leaves below them.
// Past the limit of work it gives NaN, in which no jump is found.
func (j *jumpSearch) tape(roots ...*expr.Node) (eval func(*expr.Point) []float64, leaves []*expr.Node) {
	price := 0
	expr.Walk(roots, nil, func(n *expr.Node) {
		j.spent += tapePrice
		if price++; n.Op == expr.Call {
			price += callPrice
		} else if n.IsLeaf() && n.Op != expr.Const {
			leaves = append(leaves, n)
		}
	})
	tape, undefined := expr.NewTape(roots...), []float64{math.NaN(), math.NaN()}
	return func(p *expr.Point) []float64 {
		if j.spent >= j.limit {
			return undefined
		}
		j.spent += price
		return tape.Eval(p)
	}, leaves
}

// check refuses a suspect that jumps, unless the work reaches the limit first.
func (j *jumpSearch) check(s suspect) {
	for i, actual := range s.standsFor {
		if j.spent >= j.limit {
			return
		}
		eval, _ := j.tape(actual)
		for k := range j.points {
			p := &j.points[k]
			for len(p.Vars) <= MaxStates+i {
				p.Vars = append(p.Vars, 0)
			}
			p.Vars[MaxStates+i] = eval(p)[0]
		}
	}
	var f func(*expr.Point) []float64
	for _, n := range j.switches[s.f] {
		if j.spent >= j.limit {
			return
		}
		operands := []*expr.Node{n.A, n.B}
		if n.B == nil {
			operands[1] = n.A
		}
		eval, leaves := j.tape(operands...)
		for _, leaf := range leaves {
			if j.spent += len(s.leaves) / 8; j.spent >= j.limit || !slices.Contains(s.leaves, leaf) {
				continue
			}
			if f == nil {
				f, _ = j.tape(s.f)
			}
			name, low, high := j.variable(s, leaf)
			for k := 0; k < len(j.points) && j.spent < j.limit; k++ {
				p := &j.points[k]
				side := func(x float64) float64 { return sideOf(n, evalAt(eval, p, leaf, x)) }
				for _, x := range crossings(side, low, high) {
					if jumpsAt(func(x float64) float64 { return evalAt(f, p, leaf, x)[0] }, x, low, high) {
						j.refuse(s, name, x)
					}
				}
			}
		}
	}
}

func (j *jumpSearch) refuse(s suspect, name string, x float64) {
	if math.Abs(x) < nearZero {
		x = 0
	}
	j.Fail(s.at, "derivative",
		fmt.Sprintf("%s%s differentiates an expression that jumps where %s is %.4g. That gives a delta function, which cannot be simulated.", s.subject, j.Quote(s.at), name, x),
		"Make the pieces meet, or use a smooth step: `(1 + tanh(x/w))/2`, with a small width w, in place of `x > 0`.")
}

// variable names a leaf, and returns the interval in which it moves.
func (j *jumpSearch) variable(s suspect, leaf *expr.Node) (name string, low, high float64) {
	for leaf.Op == expr.Var && leaf.Index >= MaxStates {
		if leaf = s.standsFor[leaf.Index-MaxStates]; leaf.Uniform() {
			return "", 0, 0 // K'(2) is the slope at one point
		}
	}
	switch leaf.Op {
	case expr.Var:
		return j.Model.States[leaf.Index].Name, j.low[leaf.Index], j.high[leaf.Index]
	case expr.Time:
		return "t", 0, math.Inf(1)
	case expr.Param:
		name = j.Model.Params[leaf.Index].Name
	default:
		name = "its argument"
	}
	return name, math.Inf(-1), math.Inf(1)
}

// evalAt evaluates at a point, with one leaf moved to x.
func evalAt(eval func(*expr.Point) []float64, p *expr.Point, leaf *expr.Node, x float64) []float64 {
	own := &p.Time
	switch leaf.Op {
	case expr.Var:
		own = &p.Vars[leaf.Index]
	case expr.Param:
		own = &p.Params[leaf.Index]
	}
	old := *own
	*own = x
	values := eval(p)
	*own = old
	return values
}

// sideOf numbers the pieces of a switch, given its operands. It is NaN where they are undefined.
func sideOf(n *expr.Node, operands []float64) float64 {
	switch a, b := operands[0], operands[1]; {
	case n.Op == expr.Floor:
		return math.Floor(a)
	case n.Op == expr.Call:
		return math.Floor(a / b)
	case a < b || a == b && n.Op == expr.Le:
		return 1
	case a >= b:
		return 0
	}
	return math.NaN()
}

// nearZero is the size below which the place of a switch is taken for a rounded 0.
const nearZero = 1e-11

// crossings returns the first few places on each side of 0 where side changes. It steps outwards
// from 1e-10 to 1e10, by 7% between 0.01 and 100, and bisects.
func crossings(side func(float64) float64, low, high float64) (found []float64) {
	const most = 4
	for _, sign := range [...]float64{1, -1} {
		from := min(max(-sign*1.1e-10, low), high)
		before := side(from)
		for size, count := 1.1e-10, 0; size < 1e10 && count < most; size *= 1.07 {
			to := min(max(sign*size, low), high)
			after := side(to)
			if math.Abs(after-before) > 0 {
				inner, outer := from, to
				for range 60 {
					if middle := (inner + outer) / 2; side(middle) == before {
						inner = middle
					} else {
						outer = middle
					}
				}
				found, count = append(found, outer), count+1
			}
			if from, before = to, after; size < 0.01 || size > 100 {
				size *= 2
			}
		}
	}
	return found
}

// jumpsAt reports whether f changes more across x than over a far longer stretch on either side,
// as a root or a pole would not, and by more than rounding.
func jumpsAt(f func(float64) float64, x, low, high float64) bool {
	scale := math.Abs(x)
	if scale < nearZero {
		scale = 1
	}
	near, wide, far := float64(1e-12*scale), float64(1.2345e-4*scale), float64(0.12345*scale)
	if x-near <= low || x+near >= high {
		return false
	}
	within := func(x float64) float64 { return f(min(max(x, low), high)) }
	left, right := f(x-near), f(x+near)
	drift := math.Abs(within(x-wide)-left) + math.Abs(within(x+wide)-right)
	size := math.Abs(left) + math.Abs(right) + math.Abs(within(x-far)) + math.Abs(within(x+far))
	return math.Abs(right-left) > float64(2*drift)+float64(1e-9*size)
}
