package kernel

import (
	"maps"
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/noise"
	w "ergolab/engine/internal/wasmgen"
)

// region is where a value is kept. Each region of memory has a base address in a local.
type region uint8

const (
	inLocal region = iota
	inStatics
	inRecord
	inScratch
	inNoise
	inTable
	regions
)

// place is a local's index, or an offset into a region.
type place struct {
	region region
	at     int
}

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

// frequency is how often a function's expressions are computed. An expression that
// could be computed less often is hoisted into the function that is.
type frequency uint8

const (
	perCall frequency = iota
	perAnchor
	perStep
	perChain
)

func frequencyOf(n *expr.Node) frequency {
	switch {
	case n.Uniform():
		return perCall
	case n.Depends&^expr.OnParam == expr.OnAnchor:
		return perAnchor
	case hoistable(n):
		return perStep
	}
	return perChain
}

// emitter writes the statements of one function.
type emitter struct {
	*compiler
	f         *w.Func
	frequency frequency
	bases     [regions]w.Local
	// The code is written for width vectors at once, one operation of each in turn, so that
	// long chains of dependent operations overlap. Each vector's place is a stride further.
	width, vector int
	strides       [regions]int
	count         place // n, or its anchor, in the functions that have one
	known         map[*expr.Node]place
	temporary     map[int]place // the scratch variables
	spare         []place       // locals that templates have finished with

	rolled  bool
	uses    map[*expr.Node]int
	scratch int
}

func (c *compiler) newEmitter(f *w.Func, freq frequency, width int, all []*expr.Node, limit int) *emitter {
	e := &emitter{compiler: c, f: f, frequency: freq, width: width, known: map[*expr.Node]place{}, temporary: map[int]place{}}
	e.strides = [regions]int{inLocal: 1, inRecord: c.recordSize(), inScratch: vectorSize, inNoise: c.noiseStride}
	e.bases[inStatics] = field(f, atZero).Let(w.I32)
	e.bases[inScratch] = e.bases[inStatics]
	if e.rolled = totalCost(all, e.external) > limit; e.rolled {
		e.bases[inScratch] = field(f, atScratch).Let(w.I32)
		e.countUses(all)
	}
	return e
}

// external reports whether a node's value comes from outside this function.
func (e *emitter) external(n *expr.Node) bool { return n.IsLeaf() || frequencyOf(n) < e.frequency }

func (e *emitter) available(n *expr.Node) bool {
	_, known := e.known[n]
	return known || e.external(n)
}

// each runs emit once for each vector.
func (e *emitter) each(emit func()) {
	for e.vector = range e.width {
		emit()
	}
	e.vector = 0
}

// offset returns a place's index or offset for the current vector.
func (e *emitter) offset(p place) int { return p.at + e.vector*e.strides[p.region] }

func (e *emitter) local() place {
	p := place{inLocal, int(e.f.Local(w.V128))}
	for range e.width - 1 {
		e.f.Local(w.V128)
	}
	return p
}

// cell returns a new place in scratch memory. Whatever is assigned more than once lives in
// one, never in a local: when registers are short, wazero 1.12 can miscompile a vector local
// that has different values on two paths into a block.
func (e *emitter) cell() place {
	if !e.rolled { // few enough to go among the statics, which saves wazero a check of bounds
		p := place{inScratch, e.statics.vector(0)}
		for range e.width - 1 {
			e.statics.vector(0)
		}
		return p
	}
	p := place{inScratch, e.scratch}
	e.scratch += e.width * vectorSize
	e.scratchSize = max(e.scratchSize, e.scratch)
	return p
}

// fresh returns a new place for an intermediate value.
func (e *emitter) fresh() place {
	if e.rolled {
		return e.cell()
	}
	return e.local()
}

func (e *emitter) variable(v int) place {
	if v < e.program.Saved {
		return place{inRecord, v * vectorSize}
	}
	if _, placed := e.temporary[v]; !placed {
		e.temporary[v] = e.cell()
	}
	return e.temporary[v]
}

// placeOf says where an available node is.
func (e *emitter) placeOf(n *expr.Node) place {
	if p, known := e.known[n]; known {
		return p
	}
	switch {
	case n.Op == expr.Const:
		return place{inStatics, e.constant(math.Float64bits(n.Value))}
	case n.Op == expr.Param:
		return place{inStatics, headerSize + n.Index*vectorSize}
	case n.Op == expr.Var:
		return e.variable(n.Index)
	case n.Op == expr.Noise:
		return place{inNoise, 8 * n.Index}
	case n.Op == expr.Count && e.frequency == perStep, n.Op == expr.Anchor && e.frequency == perAnchor:
		return e.count
	case n.Op == expr.Time:
		panic("kernel: the scheme left t in its program")
	}
	// Chains read whatever varies from the table, since many anchors may pass while it lasts.
	from := frequencyOf(n)
	if from == perAnchor && e.frequency == perChain {
		from = perStep
	}
	if _, placed := e.hoisted[from][n]; !placed {
		to := place{inTable, e.tableSize}
		if from == perStep {
			e.tableSize += e.columnSize()
		} else {
			to = place{inStatics, e.statics.vector(0)}
		}
		e.hoisted[from][n], e.lifted[from] = to, append(e.lifted[from], move{to, n})
	}
	return e.hoisted[from][n]
}

// base pushes the address of a region.
func (e *emitter) base(r region) {
	size := reach
	switch r {
	case inRecord:
		size = e.width * e.recordSize()
	case inNoise:
		size = (e.width-1)*e.noiseStride + 8*e.program.Noises
	}
	e.f.Prove(e.bases[r], size).Get(e.bases[r])
}

// fetch replaces the address on the stack by the value at an offset from it.
func (e *emitter) fetch(r region, offset int) {
	switch {
	case r != inNoise:
		e.f.Mem(w.Load, offset)
	case e.program.Law == noise.Uniform:
		e.f.Mem(w.Load64Zero, offset).Op(w.ConvertLowI32)
		e.number(noise.UniformShift).Op(w.F64x2Add)
		e.number(noise.UniformScale).Op(w.F64x2Mul)
	default:
		e.f.Mem(w.Load64Zero, offset).Op(w.PromoteLow)
	}
}

func (e *emitter) load(p place) *w.Func {
	if p.region == inLocal {
		return e.f.Get(w.Local(e.offset(p)))
	}
	e.base(p.region)
	e.fetch(p.region, e.offset(p))
	return e.f
}

// store puts what value pushes into a place, for each vector; with a mask, only in the
// lanes that it selects.
func (e *emitter) store(p place, mask *place, value func()) {
	e.each(func() {
		if p.region != inLocal {
			e.base(p.region)
		}
		value()
		if mask != nil {
			e.load(p)
			e.load(*mask).Op(w.BitSelect)
		}
		if p.region == inLocal {
			e.f.Set(w.Local(e.offset(p)))
		} else {
			e.f.Mem(w.Store, e.offset(p))
		}
	})
}

// anywhere pushes whether a mask holds in some lane of some vector.
func (e *emitter) anywhere(mask place) *w.Func {
	e.each(func() {
		if e.load(mask); e.vector > 0 {
			e.f.Op(w.Or)
		}
	})
	return e.f.Op(w.AnyTrue)
}

func (e *emitter) bits(v uint64) *w.Func { return e.load(place{inStatics, e.constant(v)}) }

func (e *emitter) number(v float64) *w.Func { return e.bits(math.Float64bits(v)) }

func (e *emitter) push(n *expr.Node) { e.load(e.placeOf(n)) }

// compute makes the nodes available.
func (e *emitter) compute(nodes ...*expr.Node) {
	if e.rolled {
		e.roll(nodes, nil)
		return
	}
	expr.Walk(nodes, e.available, e.define)
}

// fewVariables is the number of saved variables up to which those in use fit in registers.
const fewVariables = 32

func (e *emitter) define(n *expr.Node) {
	for _, operand := range operands(n) {
		if _, loaded := e.known[operand]; operand.Op == expr.Var && !loaded && e.program.Saved <= fewVariables {
			held := e.local() // hosts would load it again at each use, and loads are what limits a short step
			e.store(held, nil, func() { e.push(operand) })
			e.known[operand] = held
		}
	}
	p := e.fresh()
	if n.Op == expr.Call {
		var arguments []place
		for _, operand := range operands(n) {
			arguments = append(arguments, e.placeOf(operand))
		}
		e.expand(n.Func, arguments, p)
	} else {
		e.store(p, nil, func() { e.operate(n, e.push) })
	}
	e.known[n] = p
}

func (e *emitter) statements(list []Statement, mask *place) {
	for _, s := range list {
		if s.When != nil {
			e.conditional(s, mask)
			continue
		}
		moves := make([]move, len(s.Set))
		for i, a := range s.Set {
			moves[i] = move{e.variable(a.Var), a.Value}
		}
		e.assign(moves, mask)
		e.forget([]Statement{s})
	}
}

// assign performs simultaneous moves. A value is stored as soon as nothing needs what it
// replaces, which keeps few values alive.
func (e *emitter) assign(moves []move, mask *place) {
	if e.rolled {
		e.assignRolled(moves, mask)
		return
	}
	var order []*expr.Node
	lastRead, ready := map[place]int{}, map[*expr.Node]int{}
	sources := make([]place, len(moves))
	expr.Walk(values(moves), e.available, func(n *expr.Node) {
		order = append(order, n)
		ready[n] = len(order)
		for _, operand := range n.Operands() {
			if operand != nil && operand.Op == expr.Var {
				lastRead[e.variable(operand.Index)] = len(order)
			}
		}
	})
	due := make([][]int, len(order)+1)
	for i, m := range moves {
		if m.value.Op == expr.Var {
			sources[i] = e.fresh()
			e.store(sources[i], nil, func() { e.push(m.value) })
		}
		at := max(ready[m.value], lastRead[m.to])
		due[at] = append(due[at], i)
	}
	for at, list := range due {
		if at > 0 {
			e.define(order[at-1])
		}
		for _, i := range list {
			if moves[i].value.Op != expr.Var {
				sources[i] = e.placeOf(moves[i].value)
			}
			e.store(moves[i].to, mask, func() { e.load(sources[i]) })
		}
	}
}

func (e *emitter) conditional(s Statement, outer *place) {
	mask := e.local()
	test := func() {
		e.compute(s.When)
		e.store(mask, nil, func() {
			if e.push(s.When); outer != nil {
				e.load(*outer).Op(w.And)
			}
		})
		e.anywhere(mask)
	}
	body := func() {
		before := maps.Clone(e.known)
		e.statements(s.Body, &mask)
		e.known = before
		e.forget(s.Body)
	}
	if s.Repeat == 0 {
		test()
		e.f.If(body)
		return
	}
	left := e.f.I32(s.Repeat).Let(w.I32)
	e.forget(s.Body)
	e.f.While(func() {
		test()
		e.f.I32(0).Get(left).Op(w.Choose)
	}, func() {
		body()
		e.f.Advance(left, -1)
	})
}

// forget drops the known values that depend on a variable that the statements set.
func (e *emitter) forget(list []Statement) {
	set := map[int]bool{}
	var collect func([]Statement)
	collect = func(list []Statement) {
		for _, s := range list {
			for _, a := range s.Set {
				set[a.Var] = true
			}
			collect(s.Body)
		}
	}
	collect(list)
	nodes := make([]*expr.Node, 0, len(e.known))
	for n := range e.known {
		nodes = append(nodes, n)
	}
	var stale expr.Set
	expr.Walk(nodes, hoistable, func(n *expr.Node) {
		if n.Op == expr.Var && set[n.Index] || stale.Has(n.A) || stale.Has(n.B) || stale.Has(n.C) {
			stale.Add(n)
			delete(e.known, n)
		}
	})
}
