package kernel

import (
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/ir"
)

// move is an assignment whose target has been placed.
type move struct {
	to    place
	value *expr.Node
}

func values(moves []move) []*expr.Node {
	nodes := make([]*expr.Node, len(moves))
	for i, m := range moves {
		nodes[i] = m.value
	}
	return nodes
}

// emitter writes the statements of one function.
type emitter struct {
	*compiler
	f         *ir.Func
	frequency frequency
	bases     [regions]ir.Value
	// The code is written for width vectors at once, one operation of each in turn, so that
	// long chains of dependent operations overlap. Each vector's place is a stride further.
	width   int
	strides [regions]int

	values    []bundle
	count     place // n, or its anchor, in the functions that have one
	known     knowledge
	temporary map[int]place // the scratch variables
	recent    recent
	remembers bool
	numbers   region // where its constants are
	inlines   bool   // it writes out each elementary function in place

	rolled  bool
	scratch int
}

const (
	// The constants of a function of more operations than this take one lane each, to spare the cache.
	manyOperations = 1000
	// A function with more calls than this shares one copy of each elementary function.
	manyCalls = 12
)

// newEmitter returns an emitter for a function that computes some nodes, or for one whose code
// is written by hand.
func (c *compiler) newEmitter(f *ir.Func, freq frequency, width int, all []*expr.Node) *emitter {
	e := &emitter{compiler: c, f: f, frequency: freq, width: width, temporary: map[int]place{}, numbers: inVectors}
	e.strides = [regions]int{inCells: c.vectorSize, inRecord: c.recordSize(), inScratch: c.vectorSize, inNoise: c.noiseStride}
	size, calls, count := len(all), 0, 0
	expr.Walk(all, e.external, func(n *expr.Node) {
		if size, count = size+cost(n), count+1; n.Op == expr.Call {
			calls++
		}
	})
	if size > manyOperations {
		e.numbers = inScalars
	}
	if e.rolled = size > c.rollAbove; e.rolled {
		e.bases[inScratch] = field(f, atScratch)
		e.countUses(all)
	} else {
		e.values, f.Code = make([]bundle, 0, count), slices.Grow(f.Code, 2*width*size)
	}
	e.remembers, e.inlines = !e.rolled && len(all) > 0, !e.rolled && calls <= manyCalls
	return e
}

// external reports whether a node's value comes from outside this function.
func (e *emitter) external(n *expr.Node) bool { return n.IsLeaf() || frequencyOf(n) < e.frequency }

func (e *emitter) available(n *expr.Node) bool { return e.external(n) || e.known.of(n).known }

func (e *emitter) get(n *expr.Node) bundle { return e.load(e.placeOf(n)) }

// compute makes a node available.
func (e *emitter) compute(n *expr.Node) {
	if e.rolled {
		e.roll([]*expr.Node{n}, nil)
	} else {
		expr.Walk([]*expr.Node{n}, e.available, e.define)
	}
}

func (e *emitter) define(n *expr.Node) {
	from := n.Operands()
	e.known.learn(n, e.hold(e.operate(n, e.get)), from[:])
}

// inParts runs emit for each of count things. If the function is rolled, it moves their code to
// functions of their own whenever there is enough of it.
func (e *emitter) inParts(count int, emit func(i int)) {
	start := e.f.Mark()
	for i := range count {
		if emit(i); e.rolled && e.f.Since(start) > e.partSize {
			e.f.Outline(start)
			start = e.f.Mark()
		}
	}
}

func (e *emitter) statements(list []Statement, mask *place) {
	e.inParts(len(list), func(i int) {
		s := list[i]
		if s.When != nil {
			e.conditional(s, mask)
			return
		}
		fresh := e.cell
		if mask == nil {
			fresh = e.mutable
		}
		moves := make([]move, len(s.Set))
		for i, a := range s.Set {
			moves[i] = move{e.variable(a.Var, fresh), a.Value}
		}
		e.assign(moves, mask)
		for _, a := range s.Set {
			e.known.forget(a.Var)
		}
	})
}

// assign performs simultaneous moves. A value is stored as soon as nothing needs what it
// replaces, which keeps few values alive.
func (e *emitter) assign(moves []move, mask *place) {
	if e.rolled {
		e.assignRolled(moves, mask)
		return
	}
	var order []*expr.Node
	lastRead := map[place]int{}
	for _, m := range moves {
		e.known.of(m.value).ready = 0
	}
	expr.Walk(values(moves), e.available, func(n *expr.Node) {
		order = append(order, n)
		e.known.of(n).ready = int32(len(order))
		for _, operand := range n.Operands() {
			if operand != nil && operand.Op == expr.Var {
				lastRead[e.placeOf(operand)] = len(order)
			}
		}
	})
	due, sources := make([][]int, len(order)+1), make([]bundle, len(moves))
	for i, m := range moves {
		if m.value.Op == expr.Var {
			sources[i] = e.unary(ir.Copy, e.get(m.value))
		}
		at := max(int(e.known.of(m.value).ready), lastRead[m.to])
		due[at] = append(due[at], i)
	}
	for at, list := range due {
		if at > 0 {
			e.define(order[at-1])
		}
		for _, i := range list {
			if moves[i].value.Op != expr.Var {
				sources[i] = e.get(moves[i].value)
			}
			e.store(moves[i].to, mask, sources[i])
		}
	}
}

// anywhere is the condition that a mask holds in some lane of some vector.
func (e *emitter) anywhere(mask bundle) ir.Condition { return e.f.NotZero(e.signs(ir.OrBits, mask)) }

// signs joins the masks of a bundle, and returns a bit for each lane.
func (e *emitter) signs(join ir.Op, mask bundle) ir.Value {
	all := mask[0]
	for _, m := range mask[1:e.width] {
		all = e.f.Op(join, all, m)
	}
	return e.f.Define(ir.Int, ir.Signs, all, ir.None, ir.None, 0)
}

// branch runs body if a condition holds. What that loads is not at hand afterwards.
func (e *emitter) branch(c ir.Condition, seldom bool, body func()) {
	before := e.recent
	e.f.Branch(c, seldom, body)
	e.recent = before
}

func (e *emitter) conditional(s Statement, outer *place) {
	if s.Repeat == 0 {
		e.pass(s, outer, func() {})
		return
	}
	e.forget(s.Body)
	f := e.f
	left := f.Var(f.Int(s.Repeat))
	f.Do(func() ir.Condition {
		next := f.Var(f.Int(0))
		e.pass(s, outer, func() { f.Set(next, f.With(ir.Sub, left, 1)) })
		f.Set(left, next)
		return f.NotZero(left)
	})
}

// pass tests a statement's condition once. If some lane needs it, it runs the body and then more.
func (e *emitter) pass(s Statement, outer *place, more func()) {
	var mask bundle
	var needed ir.Condition
	// The opposite of a check that seldom fails is worked out only when it does.
	failure := s.When.Op == expr.Not && outer == nil && !e.available(s.When)
	if failure {
		e.compute(s.When.A)
		mask = e.get(s.When.A)
		needed = ir.Is(e.signs(ir.AndBits, mask), ir.Differ, e.f.Int(1<<e.lanes-1))
	} else {
		e.compute(s.When)
		if mask = e.get(s.When); outer != nil {
			mask = e.op(ir.AndBits, mask, e.load(*outer))
		}
		needed = e.anywhere(mask)
	}
	e.branch(needed, s.Repeat == 0, func() {
		if failure {
			mask = e.not(mask)
		}
		held := e.hold(mask)
		e.known.within(func() { e.statements(s.Body, &held) })
		more()
	})
	e.forget(s.Body)
}

// forget drops the values at hand that the statements may change.
func (e *emitter) forget(list []Statement) {
	for _, s := range list {
		for _, a := range s.Set {
			e.known.forget(a.Var)
			e.recent.drop(place{inRecord, a.Var * e.vectorSize})
		}
		e.forget(s.Body)
	}
}
